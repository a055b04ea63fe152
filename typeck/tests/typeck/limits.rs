use std::fmt::Write;

use crate::{check, messages};

const DEEP: usize = 10_000;
const LONG: usize = 100_000;

#[track_caller]
fn assert_accepted(text: &str) {
    assert_eq!(messages(&check(text).diagnostics), [""; 0], "{}", &text[..40]);
}

/// `step` for each number up to `count` and its successor.
fn numbered(count: usize, step: fn(usize, usize) -> String) -> String {
    (0..count).fold(String::new(), |mut text, index| {
        let _ = writeln!(text, "{}", step(index, index + 1));
        text
    })
}

#[test]
fn source_may_be_nested_ten_thousand_deep() {
    let nestings = [
        ("let x = ", "(", "Type", ")", ""),
        ("let x = ", "[", "", "]", ""),
        ("let x = ", "Some (", "None", ")", ""),
        ("let f x = [x] let x = ", "f (", "[]", ")", ""),
        ("let x = ", "let x = ", "[]", " in x", ""),
        ("let x = ", "match () with _ => ", "()", " end", ""),
        ("let f y = match y with ", "Some (", "?x", ")", " => x end"),
        ("let x :> ", "list (", "mlunit", ")", " = []"),
    ];
    for (before, open, inside, close, after) in nestings {
        assert_accepted(&[before, &open.repeat(DEEP), inside, &close.repeat(DEEP), after].concat());
    }
}

#[test]
fn chains_may_have_a_hundred_thousand_links() {
    let chains = [
        ("do [", "[], ", "[]]"),
        ("do let x = () in ", "let x = x in ", "x"),
        ("do ", "(); ", "()"),
        ("do ", "Type → ", "Type"),
        ("let (+) x y = x do ", "() + ", "()"),
        ("do λ ", "x ", ": Type, x"),
    ];
    for (before, link, after) in chains {
        assert_accepted(&[before, &link.repeat(LONG), after].concat());
    }
}

#[test]
fn a_file_may_have_a_hundred_thousand_commands() {
    assert_eq!(check(&"do Type\n".repeat(LONG)).commands.len(), LONG);
}

#[test]
fn chains_of_weak_variables_stay_short() {
    let steps =
        numbered(3_000, |old, new| format!("let r{new} = ref [] do r{new} := !r{old}; !r0"));
    assert_accepted(&format!("let r0 = ref [] {steps}"));
}

#[test]
fn exploding_types_are_refused_once() {
    let pairs = |old, new| format!("let x{new} = (x{old}, x{old})");
    let local_pairs = |old, new| format!("let x{new} = (x{old}, x{old}) in");
    let twice = |old, new| format!("let f{new} x = f{old} (f{old} x)");
    for text in [
        format!("let x0 = () {}", numbered(100, pairs)),
        format!("do let x0 = () in {} x100", numbered(100, local_pairs)),
        format!("do let x0 = [] in {} x100", numbered(100, local_pairs)),
        format!("let f0 x = (x, x) {}", numbered(100, twice)),
    ] {
        assert_eq!(messages(&check(&text).diagnostics), ["the ML types here are too large"]);
    }
}

#[test]
fn exploding_binder_groups_are_refused_once() {
    let text = format!("do {}Type{}", "λ (x y : ".repeat(60), "), x".repeat(60));
    let expected = ["repeating the types of binder groups adds more than 1000000 terms"];
    assert_eq!(messages(&check(&text).diagnostics), expected);
}
