//! What is printed reads back as the same term, with names that are chosen to collide.

use std::fmt::Write;
use std::fs;
use std::process::Command;

use andromeda::{Options, Session, Transcript};
use fastrand::Rng;

/// Among them are the names that the printer makes up from the others.
const NAMES: &[&str] = &[
    "x", "x", "x", "x₀", "x₁", "x₂", "x₁₀", "x₁₁", "x0", "x1", "x₀0", "x_0", "x_1", "anon", "?",
    "op0", "op₁", "op_0", "¬", "¬₀", "( + )", "( + )", "( +₁ )", "( * )", "( ** )", "( @ )",
    "( < )", "( ~ )", "( :: )",
];

/// By their number of arguments.
const TYPES: [&str; 3] = ["A", "A → A", "A → A → A"];

/// The arities of the variables that a case has free.
const FREE: [usize; 5] = [0, 0, 0, 1, 2];

const SIGNATURE: &str = "
    constant A : Type
    constant P : A → Type
    constant F : (A → A) → A
    constant R : Π (z : A), z ≡ z → Type
    constant keep : A → A → A → (A → A) → (A → A → A) → Type → Type
";

/// Writes terms in which every variable goes by an alias, so that shadowing hides none.
struct Generator {
    rng: Rng,
    /// The arity of the variable or constant whose alias is `v` with each position.
    scope: Vec<usize>,
    /// Gives the constants their names again, where hypotheses may have taken them.
    constants: String,
}

impl Generator {
    fn name(&mut self) -> &'static str {
        self.rng.choice(NAMES).unwrap()
    }

    fn variable(&mut self, arity: usize) -> String {
        let candidates =
            Vec::from_iter((0..self.scope.len()).filter(|&it| self.scope[it] == arity));
        // The later of two draws favours variables over constants.
        let mut draw = || self.rng.usize(..candidates.len());
        format!("v{}", candidates[draw().max(draw())])
    }

    fn bind(&mut self, sign: &str, arity: usize, body: impl FnOnce(&mut Self) -> String) -> String {
        let (name, alias) = (self.name(), self.scope.len());
        self.scope.push(arity);
        let body = body(self);
        self.scope.pop();
        format!("({sign} ({name} : {}), let v{alias} = {name} in {body})", TYPES[arity])
    }

    fn element(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.variable(0) };
        match self.rng.usize(..6) {
            0 => self.variable(0),
            1 => format!("({} {})", self.variable(1), self.element(depth)),
            2 => format!("(F {})", self.bind("λ", 0, |it| it.element(depth))),
            3 => {
                let arity = self.rng.usize(..3);
                format!(
                    "({} {})",
                    self.bind("λ", arity, |it| it.element(depth)),
                    self.variable(arity)
                )
            }
            _ => format!("({} {} {})", self.variable(2), self.element(depth), self.element(depth)),
        }
    }

    fn ty(&mut self, depth: usize) -> String {
        match self.rng.usize(..if depth == 0 { 3 } else { 8 }) {
            0 => format!("(P {})", self.element(3)),
            1 => format!("({} ≡ {})", self.element(2), self.element(2)),
            2 => format!("(let e = {} in R e (refl e))", self.element(1)),
            3 => format!("({} → {})", self.ty(depth - 1), self.ty(depth - 1)),
            _ => {
                let arity = self.rng.usize(..3);
                self.bind("Π", arity, |it| it.ty(depth - 1))
            }
        }
    }

    /// Declares some of the names as constants.
    fn signature(&mut self) -> String {
        let (mut text, mut declared) = (SIGNATURE.to_owned(), Vec::new());
        while declared.len() < 5 {
            let (name, alias) = (self.name(), declared.len());
            if !declared.contains(&name) {
                let arity = self.rng.usize(..3);
                writeln!(text, "constant {name} : {} let v{alias} = {name}", TYPES[arity]).unwrap();
                self.scope.push(arity);
                write!(self.constants, "let {name} = v{alias} in ").unwrap();
                declared.push(name);
            }
        }
        text
    }

    /// Each free variable comes from an `assume`, or if `may_bind`, perhaps from a λ.
    fn case(&mut self, may_bind: bool) -> Case {
        let mut case = Case::default();
        for arity in FREE {
            let (name, ty, alias) = (self.name(), TYPES[arity], format!("v{}", self.scope.len()));
            let is_bound = may_bind && self.rng.usize(..3) > 0;
            case.prefix += &match is_bound {
                true => format!("λ ({name} : {ty}), let {alias} = {name} in "),
                false => format!("let {alias} = assume {name} : {ty} in {name} in "),
            };
            case.free.push((alias, is_bound.then_some(name)));
            self.scope.push(arity);
        }
        let aliases = Vec::from_iter(case.free.iter().map(|(alias, _)| alias.as_str())).join(" ");
        case.constants.clone_from(&self.constants);
        case.ty = format!("keep {aliases} {}", self.ty(3));
        self.scope.truncate(self.scope.len() - FREE.len());
        case
    }
}

/// A type that starts by naming its free variables, which is how their printed names are found.
#[derive(Default)]
struct Case {
    prefix: String,
    constants: String,
    /// The alias of each, and its name if a λ binds it.
    free: Vec<(String, Option<&'static str>)>,
    ty: String,
}

impl Case {
    fn names_in<'a>(&self, printed: &'a str) -> Vec<&'a str> {
        let mut rest = printed.strip_prefix("keep ").unwrap_or_else(|| panic!("{printed}"));
        let next = |_| {
            let end = if rest.starts_with("( ") {
                rest.find(')').unwrap() + 1
            } else {
                rest.find(' ').unwrap()
            };
            let name = &rest[..end];
            rest = &rest[end + 1..];
            name
        };
        self.free.iter().map(next).collect()
    }

    #[track_caller]
    fn assert_reads_back(&self, printed: &str, session: &mut Session) {
        let Case { prefix, constants, free, ty } = self;
        let names = self.names_in(printed).into_iter().zip(free);
        let bindings: String =
            names.map(|(name, (alias, _))| format!("let {name} = {alias} in ")).collect();
        let check = format!(
            "do {prefix} match (({constants}{bindings}{printed}), {ty}) with (?same, ?same) ⇒ A end"
        );
        let outcome = run(session, &check);
        assert_eq!(outcome.diagnostics, "", "{check}");
    }
}

fn run(session: &mut Session, text: &str) -> Transcript {
    let mut transcript = Transcript::default();
    _ = session.run_text("case.m31", text, &mut transcript);
    transcript
}

fn start(seed: u64) -> (Generator, String, Session) {
    let mut options = Options::default();
    (options.columns, options.ascii) = (10_000, seed % 4 == 3);
    let mut session = Session::new(options);
    session.load_prelude(&mut Transcript::default()).unwrap();
    let mut generator =
        Generator { rng: Rng::with_seed(seed), scope: Vec::new(), constants: String::new() };
    let signature = generator.signature();
    assert_eq!(run(&mut session, &signature).diagnostics, "");
    (generator, signature, session)
}

#[track_caller]
fn after<'a>(label: &str, text: &'a str) -> &'a str {
    let found = text.lines().find_map(|line| Some(line.split_once(label)?.1));
    found.unwrap_or_else(|| panic!("no `{label}` in:\n{text}"))
}

#[test]
fn transcripts_read_back() {
    for seed in 0..12 {
        let (mut generator, _, mut session) = start(seed);
        for _ in 0..12 {
            let case = generator.case(false);
            let shown = run(&mut session, &format!("do {}{}", case.prefix, case.ty)).printed;
            let conclusion = after(if seed % 4 == 3 { "|- " } else { "⊢ " }, &shown);
            let printed = conclusion.strip_suffix(" : Type").unwrap();
            case.assert_reads_back(printed, &mut session);
            let listed = shown.lines().take(FREE.len()).map(|it| it.split_once(" : ").unwrap().0);
            assert_eq!(Vec::from_iter(listed), case.names_in(printed));
        }
    }
}

#[test]
fn goals_and_errors_read_back_and_keep_the_names_that_are_in_scope() {
    for seed in 0..12 {
        let (mut generator, signature, mut session) = start(seed);
        for subject in ["_", "A"].repeat(6) {
            let case = generator.case(true);
            let command = format!("do {}({subject} : {})", case.prefix, case.ty);
            let message = run(&mut session, &command).diagnostics;
            let printed = after("= needed ", &message);
            case.assert_reads_back(printed, &mut session);
            for (position, shown) in case.names_in(printed).into_iter().enumerate() {
                let Some(name) = case.free[position].1 else { continue };
                assert!(message.contains(&format!("  {shown} : A")), "{message}");
                let is_shadowed = case.free[position + 1..].iter().any(|it| it.1 == Some(name));
                if !is_shadowed && !signature.contains(&format!("constant {name} ")) {
                    assert_eq!(shown, name, "{message}");
                }
            }
        }
    }
}

#[test]
fn the_list_of_axioms_reads_back() {
    for seed in 0..3 {
        let (mut generator, mut source, mut session) = start(seed);
        let cases = Vec::from_iter((0..12).map(|_| generator.case(false)));
        for (number, Case { prefix, ty, .. }) in cases.iter().enumerate() {
            writeln!(source, "let case{number} = {prefix} assume p : {ty} in p").unwrap();
        }
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("cases.m31"), source).unwrap();
        let mut command = Command::new(crate::PROGRAM);
        let output = command.args(["axioms", "--no-cache"]).current_dir(&folder).output().unwrap();
        let list = String::from_utf8(output.stdout).unwrap();
        for (number, case) in cases.iter().enumerate() {
            case.assert_reads_back(after(&format!("let case{number} : "), &list), &mut session);
        }
    }
}
