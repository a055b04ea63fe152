//! What the compiler promises about the code that it makes. What the code computes is tested with
//! the whole program.

use andromeda_bytecode::{Callee, Instruction, Unit};
use andromeda_compiler::{Options, compile};
use andromeda_frontend::FileId;
use andromeda_typeck::{Analysis, PartId, Stability};

/// The last command of `text`.
fn compiled(text: &str, options: Options<'_>) -> Unit {
    let mut analysis = Analysis::new();
    analysis.set_text(FileId(1), text.into(), Stability::Stable);
    let part = analysis.check_part(PartId { file: FileId(1), index: 0 });
    assert!(part.diagnostics.is_empty(), "{:?}", part.diagnostics);
    let command = part.commands.last().unwrap();
    let unit = compile(command.hir(), command.decisions(), options);
    assert!(unit.is_within_bounds(), "{unit}");
    unit
}

fn count(unit: &Unit, opcodes: &[&str]) -> usize {
    unit.code.iter().map(Instruction::name).filter(|name| opcodes.contains(name)).count()
}

#[test]
fn a_function_that_calls_itself_last_is_a_loop() {
    let text = "let rec last x l = match l with [] ⇒ x | ?y :: ?l ⇒ last y l end";
    let unit = compiled(text, Options::default());
    assert_eq!((count(&unit, &["Loop"]), count(&unit, &["Call", "TailCall"])), (1, 0), "{unit}");
}

#[test]
fn a_known_function_gets_all_its_arguments_at_once() {
    let text = "let rec spin x = spin x let pick x y z = y do [pick (spin ()) (spin ()) (spin ())]";
    let calls = |options| count(&compiled(text, options), &["Call"]);
    let arity = |def: andromeda_frontend::DefId| {
        let first = compiled("let rec spin x = spin x", Options::default()).command;
        Some(Callee::Function { arity: if def.command == first { 1 } else { 3 } })
    };
    assert_eq!(calls(Options::default()), 6);
    assert_eq!(calls(Options { callee: &arity, ..Options::default() }), 4);
}

#[test]
fn a_match_tests_each_constructor_once() {
    let rows =
        "([], []) ⇒ \"a\" | ([], _ :: _) ⇒ \"b\" | (_ :: _, []) ⇒ \"c\" | (_ :: _, _ :: _) ⇒ \"d\"";
    let unit = compiled(&format!("let f x y = match (x, y) with {rows} end"), Options::default());
    assert!(count(&unit, &["UnlessTag", "Unpack"]) <= 6, "{unit}");
}

#[test]
fn a_match_that_would_explode_as_a_tree_stays_small() {
    let size = |width: usize| {
        let row = |row| (0..2 * width).map(move |at| if at / 2 == row { "[]" } else { "_" });
        let rows = (0..width).map(|it| format!("| ({}) ⇒ ()", Vec::from_iter(row(it)).join(", ")));
        let text = format!("let f x = match x with {} end", String::from_iter(rows));
        compiled(&text, Options::default()).code.len()
    };
    assert!(size(40) < 10 * size(20));
}

#[test]
fn a_case_captures_its_continuation_only_if_it_must() {
    let captures = |case: &str| {
        let text = format!("operation ask : mlstring do handle [ask] with ask ⇒ {case} end");
        count(&compiled(&text, Options::default()), &["Capture"])
    };
    assert_eq!((captures("yield \"s\""), captures("\"t\" :: yield \"s\"")), (0, 1));
}

#[test]
fn the_optimiser_drops_what_is_never_used() {
    let text = "let f x = let unused = (x, [x]) in x";
    let made =
        |optimise| count(&compiled(text, Options { optimise, ..<_>::default() }), &["Construct"]);
    assert_eq!(made(false) - made(true), 2);
}
