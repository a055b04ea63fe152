use andromeda_frontend::FileId;
use andromeda_typeck::{Analysis, CheckedPart, Environment};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::{FILE, check_in, transcript};

/// Checks every part, each after the one before.
fn recheck(analysis: &mut Analysis, text: &str, incoming: &Environment) -> Vec<CheckedPart> {
    let mut parts = Vec::<CheckedPart>::new();
    let requires = analysis.set_source(FILE, text).requires().len();
    for index in 0..=requires {
        let incoming = parts.last().map_or(incoming, |part| &part.outgoing);
        parts.push(analysis.check_part(FILE, index, incoming));
    }
    parts
}

/// How many commands are inferred again when `old` becomes `new` in `text`.
fn reinferred(text: &str, old: &str, new: &str) -> u64 {
    let mut analysis = Analysis::new();
    recheck(&mut analysis, text, &Environment::builtin());
    let before = analysis.inference_count();
    recheck(&mut analysis, &text.replacen(old, new, 1), &Environment::builtin());
    analysis.inference_count() - before
}

const PROGRAM: &str = "let f x = (x, \"a\")
let g y = f y
let unrelated = ()
let h = g ()
let r = ref []
do r := [\"s\"]
let first = !r";

#[test]
fn a_comment_reinfers_nothing() {
    assert_eq!(reinferred(PROGRAM, "let g y =", "(* one *) let g y (* two *)\n  ="), 0);
}

#[test]
fn an_edit_that_keeps_the_type_reinfers_one_definition() {
    assert_eq!(reinferred(PROGRAM, "(x, \"a\")", "let s = \"b\" in (x, s)"), 1);
}

#[test]
fn a_new_type_reinfers_the_users() {
    assert_eq!(reinferred(PROGRAM, "(x, \"a\")", "x"), 3);
}

#[test]
fn a_new_command_is_inferred_alone() {
    assert_eq!(reinferred(PROGRAM, "let g", "let other = f let g"), 1);
}

#[test]
fn a_new_settlement_reinfers_the_later_users_of_the_weak_variable() {
    assert_eq!(reinferred(PROGRAM, "[\"s\"]", "[()]"), 2);
}

/// Well-formed commands that affect one another in every way that we know of.
const COMMANDS: &[&str] = &[
    "let r = ref []",
    "let s = r",
    "do r := [()]",
    "do r := [Type]",
    "do fun x => r := [x]; f x",
    "let f x = x",
    "let f h x = h x",
    "let f x = (x, d)",
    "let rec f x = g x and g y = f y",
    "let g = f f",
    "do f Type",
    "do f g \"s\"",
    "constant f : Type",
    "operation f : t → _",
    "mltype t = f of _ | g end",
    "mltype t = list mlunit",
    "mltype rec t = ref t",
    "let s :> t = !r",
    "let (?f, ?g) = (g, fun (x :> t) => x)",
    "dynamic d = []",
    "now d = !r",
    "do match s with f => d | g ?x => x end",
    "do handle f s with f ?x : ?t => yield x | val (⊢ λ ?y (z : ?A), g y) => A end",
    "fail let f = ()",
    "require \"other\"",
    "(* comment *)",
];

#[derive(Clone, Debug)]
enum Edit {
    Insert(Index, &'static str),
    DeleteLine(Index),
    DeleteCharacter(Index),
    SwitchEnvironment,
}

fn edit() -> impl Strategy<Value = Edit> {
    prop_oneof![
        8 => (any::<Index>(), prop::sample::select(COMMANDS)).prop_map(|(at, it)| Edit::Insert(at, it)),
        2 => any::<Index>().prop_map(Edit::DeleteLine),
        2 => any::<Index>().prop_map(Edit::DeleteCharacter),
        1 => Just(Edit::SwitchEnvironment),
    ]
}

fn assert_same(edited: &CheckedPart, fresh: &CheckedPart) {
    assert_eq!(edited.diagnostics, fresh.diagnostics);
    assert_eq!(edited.exports, fresh.exports);
    assert!(edited.outgoing == fresh.outgoing);
    assert_eq!(transcript(edited), transcript(fresh));
    for (edited, fresh) in edited.commands.iter().zip(&fresh.commands) {
        assert_eq!((edited.hir(), edited.decisions()), (fresh.hir(), fresh.decisions()));
        assert_eq!((edited.span(), edited.source_map()), (fresh.span(), fresh.source_map()));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn checking_after_edits_equals_checking_afresh(edits in prop::collection::vec(edit(), 1..30)) {
        let mut environments = [
            "mltype t = mlunit let r = ref [] let s = () let f x = x let g h = h Type dynamic d = []",
            "mltype t = T end let r = ref [T] let s = r let f = Type let g = f dynamic d = ()",
        ]
        .map(|text| check_in(FileId(2), text, &Environment::builtin()).outgoing);
        let (mut analysis, mut lines) = (Analysis::new(), Vec::<String>::new());
        for edit in edits {
            match edit {
                Edit::Insert(at, command) => lines.insert(at.index(lines.len() + 1), command.into()),
                Edit::SwitchEnvironment => environments.reverse(),
                _ if lines.is_empty() => {}
                Edit::DeleteLine(at) => drop(lines.remove(at.index(lines.len()))),
                Edit::DeleteCharacter(at) => {
                    let line = at.get_mut(&mut lines);
                    let doomed = at.index(1000) % line.chars().count().max(1);
                    *line = line.chars().take(doomed).chain(line.chars().skip(doomed + 1)).collect();
                }
            }
            let text = lines.join("\n");
            let edited = recheck(&mut analysis, &text, &environments[0]);
            let fresh = recheck(&mut Analysis::new(), &text, &environments[0]);
            prop_assert_eq!(edited.len(), fresh.len());
            edited.iter().zip(&fresh).for_each(|(edited, fresh)| assert_same(edited, fresh));
        }
    }
}
