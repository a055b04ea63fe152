//! The AML sources of the standard library.

/// An embedded AML file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Source {
    /// As diagnostics show it: `FOLDER/NAME.m31`.
    pub path: &'static str,
    pub text: &'static str,
}

macro_rules! source {
    ($path:expr) => {
        Source { path: $path, text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $path)) }
    };
}

macro_rules! sources {
    ($folder:literal: $($name:literal),*) => {
        &[$(source!(concat!($folder, "/", $name, ".m31"))),*]
    };
}

/// The files of the prelude, in the order in which they run.
pub const PRELUDE: &[Source] = sources!("prelude":
    "basics", "nucleus", "judgments", "index", "implicits", "effort", "behaviour", "rewrite", "unfolding",
    "reduce", "solve", "general_hints", "extensionality", "shortcuts", "compare", "hints", "search",
    "waiting", "explain", "operations"
);

/// The modules that a file may require.
pub const MODULES: &[Source] = include!(concat!(env!("OUT_DIR"), "/modules.rs"));

/// The machinery of modules and automation, which `std/basics.m31` loads. These files see the
/// hidden names of the prelude and of each other, and only bundled files may require them.
pub const INTERNAL: &[Source] = include!(concat!(env!("OUT_DIR"), "/internal.rs"));

/// What every module starts with.
pub const BASICS: &str = "std/basics.m31";

/// The bundled modules that `std/basics.m31` loads.
pub const BASIC_MODULES: &[&str] = &["tactics", "logic", "bool", "nat", "list", "mlint"];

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

const PUBLIC_LISTS: &[Source] = &[source!("modules/public.txt"), source!("automation/public.txt")];

/// The names of the [`INTERNAL`] files that other files see, besides their constants.
pub fn public_internal_names() -> impl Iterator<Item = &'static str> {
    let lines = PUBLIC_LISTS.iter().flat_map(|it| it.text.lines());
    lines.filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace)
}

/// The bundled module called `name`.
pub fn module(name: &str) -> Option<&'static Source> {
    file(&format!("std/{name}.m31"))
}

/// The bundled module or the internal file at `path`.
pub fn file(path: &str) -> Option<&'static Source> {
    MODULES.iter().chain(INTERNAL).find(|source| source.path == path)
}
