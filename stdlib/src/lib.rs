//! The AML sources of the standard library.

/// An embedded AML file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Source {
    /// As diagnostics show it: `prelude/NAME.m31` or `std/NAME.m31`.
    pub path: &'static str,
    pub text: &'static str,
}

macro_rules! sources {
    ($folder:literal: $($name:literal),*) => {
        &[$(Source {
            path: concat!($folder, "/", $name, ".m31"),
            text: include_str!(concat!("../", $folder, "/", $name, ".m31")),
        }),*]
    };
}

/// The files of the prelude, in the order in which they run.
pub const PRELUDE: &[Source] = sources!("prelude":
    "basics", "nucleus", "judgments", "index", "implicits", "effort", "rewrite", "unfolding",
    "reduce", "solve", "compare", "hints", "search", "waiting", "explain", "operations"
);

/// The modules that a file may require.
pub const MODULES: &[Source] = sources!("std":
    "tactics", "logic", "bool", "nat", "list", "universe", "hippy", "snf", "resolution", "mlint"
);

/// The names under which Andromeda 1.0 had the parts of its prelude.
pub const PRELUDE_ALIASES: &[&str] = &["base", "utils", "hints", "equal"];

/// The variables, constants, constructors and operations that the prelude leaves in scope.
#[rustfmt::skip]
pub const PUBLIC_NAMES: &[&str] = &[
    "print", "print_json", "exit", "debug", "!!", "|>", "failure", "warn", "explain", "message",
    "mltrue", "mlfalse", "eager", "lazy",
    "rev", "fold", "list_map", "append", "rev_append", "mem", "assoc_find", "assoc_update",
    "funext", "uip", "typeof", "convert", "convert_eq", "sym", "tran", "unfold",
    "hide_witness", "symmetry", "transitivity", "spine", "prodify", "lambdafy",
    "betas", "etas", "hints", "reducing", "add_reducing",
    "add_beta", "add_eta", "add_hint", "add_betas", "add_etas", "add_hints",
    "add_beta_to", "add_eta_to", "add_hint_to",
    "whnf", "?", "resolve", "substitute_implicits",
];

/// The ML types that the prelude leaves in scope.
pub const PUBLIC_TYPES: &[&str] = &["mlbool", "empty", "debug", "message", "eagerness"];

/// The bundled module called `name`.
pub fn module(name: &str) -> Option<&'static Source> {
    let path = format!("std/{name}.m31");
    MODULES.iter().find(|source| source.path == path)
}
