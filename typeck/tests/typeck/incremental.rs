use andromeda_frontend::FileId;
use andromeda_typeck::{Analysis, CheckedPart, Executions, PartId, Preamble, Stability};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::{FILE, part, set, transcript};

/// Checks every part, each after the one before, and the first after the file `start`.
fn recheck(analysis: &mut Analysis, text: &str, start: u64) -> Vec<CheckedPart> {
    analysis.set_text(FILE, text.into(), Stability::Volatile);
    let mut after = part(start);
    let parts = (0..analysis.syntax(FILE).parts().len()).map(|index| PartId { file: FILE, index });
    let check = |id| {
        let after = Some(std::mem::replace(&mut after, id));
        analysis.set_preamble(id, &Preamble { after, imports: Vec::new() });
        analysis.check_part(id)
    };
    parts.map(check).collect()
}

/// The work of checking `user`, which requires `required`, again after `old` becomes `new` there.
fn work(required: &str, user: &str, old: &str, new: &str) -> Executions {
    let mut analysis = Analysis::new();
    let mut check = |required: &str| {
        set(&mut analysis, 1, required, &[]);
        set(&mut analysis, 2, user, &[1]);
        assert_eq!(analysis.check_part(part(2)).diagnostics, []);
        analysis.executions()
    };
    assert!(required.contains(old));
    let (before, after) = (check(required), check(&required.replacen(old, new, 1)));
    Executions {
        resolutions: after.resolutions - before.resolutions,
        inferences: after.inferences - before.inferences,
    }
}

/// How many commands are inferred again when `old` becomes `new` in `text`.
fn reinferred(text: &str, old: &str, new: &str) -> u64 {
    work(text, "do ()", old, new).inferences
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

const USER: &str = "let user = f () let bystander = () do (user, bystander)";

#[test]
fn an_edit_that_keeps_the_type_stops_in_the_required_file() {
    let work = work(r#"let f x = (x, "a")"#, USER, r#""a""#, r#"let s = "b" in s"#);
    assert_eq!(work, Executions { resolutions: 1, inferences: 1 });
}

#[test]
fn a_new_type_in_a_required_file_reinfers_only_its_users() {
    assert_eq!(work(r#"let f x = (x, "a")"#, USER, r#""a""#, "()").inferences, 3);
}

#[test]
fn an_edit_in_a_long_file_resolves_only_its_neighbours() {
    let links = (1..2000).map(|n| format!("let f{n} x = f{} (x, \"{n}\"); x\n", n - 1));
    let text = format!("let f0 x = x\n{}", String::from_iter(links));
    let work = work(&text, "do f1999 ()", r#""1000""#, r#""0001""#);
    assert!(work.inferences == 1 && work.resolutions < 200, "{work:?}");
}

#[test]
fn stored_exports_spare_the_text_and_a_released_file_keeps_its_positions() {
    let mut analysis = Analysis::new();
    set(&mut analysis, 1, "let f x = x", &[]);
    let exports = analysis.check_part(part(1)).exports;
    analysis.set_stored_exports(part(1), Some(exports.clone()));
    analysis.release(FILE);
    set(&mut analysis, 2, "do f ()", &[1]);
    assert_eq!(analysis.check_part(part(2)).diagnostics, []);
    assert_eq!(analysis.executions().resolutions, 2);
    let span = analysis.definition_span(exports.values()[0].def).unwrap();
    assert_eq!(std::ops::Range::<usize>::from(span.range), 4..5);
}

#[test]
fn an_edit_under_a_long_chain_of_files_is_followed_without_overflowing_the_stack() {
    let mut analysis = Analysis::new();
    for file in 2..=5000 {
        analysis.set_text(FileId(file), "let x = x".into(), Stability::Stable);
        analysis
            .set_preamble(part(file), &Preamble { after: Some(part(file - 1)), imports: vec![] });
    }
    for (value, ty) in [("()", "mlunit"), ("Type", "judgment")] {
        analysis.set_text(FILE, format!("let x = {value}").into(), Stability::Stable);
        assert_eq!(transcript(&analysis.check_part(part(5000))), [format!("val x :> {ty}")]);
    }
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
        let new_analysis = || {
            let mut analysis = Analysis::new();
            set(&mut analysis, 2, "mltype t = mlunit let r = ref [] let s = () let f x = x let g h = h Type dynamic d = []", &[]);
            set(&mut analysis, 3, "mltype t = T end let r = ref [T] let s = r let f = Type let g = f dynamic d = ()", &[]);
            analysis
        };
        let (mut analysis, mut lines, mut starts) = (new_analysis(), Vec::<String>::new(), [2, 3]);
        for edit in edits {
            match edit {
                Edit::Insert(at, command) => lines.insert(at.index(lines.len() + 1), command.into()),
                Edit::SwitchEnvironment => starts.reverse(),
                _ if lines.is_empty() => {}
                Edit::DeleteLine(at) => drop(lines.remove(at.index(lines.len()))),
                Edit::DeleteCharacter(at) => {
                    let line = at.get_mut(&mut lines);
                    let doomed = at.index(1000) % line.chars().count().max(1);
                    *line = line.chars().take(doomed).chain(line.chars().skip(doomed + 1)).collect();
                }
            }
            // Padding makes the sections short, so that edits move their ends.
            let text = lines.join(&" ".repeat(400));
            let edited = recheck(&mut analysis, &text, starts[0]);
            let fresh = recheck(&mut new_analysis(), &text, starts[0]);
            prop_assert_eq!(edited.len(), fresh.len());
            edited.iter().zip(&fresh).for_each(|(edited, fresh)| assert_same(edited, fresh));
        }
    }
}
