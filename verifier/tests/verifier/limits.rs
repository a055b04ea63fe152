//! Large certificates: those within the limits, and those past them.

use andromeda_verifier::Verifier;

use super::{GROUND, check, lines, refuses, started};

#[test]
fn a_term_may_be_very_deep() {
    let deep = "fx app f fx;".repeat(100_000);
    let text = format!("{deep} t substitute fx x a; t abs a A t; theorem t 0 [ A Type0 f A→A ] t");
    let report = check(&text).unwrap().report().unwrap().concat();
    assert_eq!(report.matches("?f").count(), 100_002);
}

#[test]
fn a_term_may_be_exponential_as_a_tree() {
    let doubled = "T prod _ T T;".repeat(200);
    let text = format!("T lift A 0; {doubled} t substitute T A B; theorem t 0 [ B Type0 ] t");
    assert!(check(&text).unwrap().report().unwrap().concat().len() < 1_000_000);
}

#[test]
fn a_family_may_have_many_constructors() {
    let constructors: String = (0..300).map(|n| format!(" c{n} r{n} [ ] [ ]")).collect();
    let verifier = check(&format!("inductive T 0 ind 0 [ ] [ ]{constructors}")).unwrap();
    assert_eq!(verifier.declarations().len(), 602);
}

#[test]
fn a_few_lines_cannot_make_a_huge_term() {
    let refusal = check(&"fx substitute fx x fx;".repeat(64)).err().unwrap();
    assert_eq!(refusal.reason, "past the limit on work");
}

#[test]
fn levels_and_lines_are_limited() {
    refuses("past the limit on levels", "d type 1048576");
    refuses("past the limit on levels", "d type u0+4294967295");
    refuses("past the limit on levels", "d instance TypeU 1048576");
    refuses("past the limit on level parameters", "d type u1024");
    refuses("past the limit on level parameters", "axiom c 1025 Type0");
    // The second part of this line would be a good line of its own.
    let two_lines = format!("d type 0{}e type 0", " ".repeat((1 << 24) - 8));
    refuses("past the limit on the length of a line", &two_lines);
}

/// How often the verifier accepts a line after a text, until it is past this limit.
fn repetitions(
    mut verifier: Verifier,
    text: &str,
    line: impl Fn(usize) -> String,
    limit: &str,
) -> usize {
    lines(GROUND).chain(lines(text)).for_each(|it| verifier.read(it).unwrap());
    let refused = |n| Some((n, verifier.read(&line(n)).err()?.reason));
    let (count, reason) = (0..10_000).find_map(refused).expect("a refusal");
    assert_eq!(reason, format!("past the limit on {limit}"));
    count
}

/// The maximum of this many parameters.
fn wide(parameters: usize) -> String {
    Vec::from_iter((0..parameters).map(|it| format!("u{it}"))).join(",")
}

/// The counts are 2²² divided by what the line takes beyond the 2¹² that it brings.
#[test]
fn each_kind_of_work_is_paid_for() {
    let work = |text: &str, line: &str| repetitions(started(), text, |_| line.to_owned(), "work");
    assert_eq!(work(&"fx substitute fx x fx;".repeat(16), "d abs x A fx"), 70);
    let levels = |n| format!("d instance T {n},{}{}", wide(100), " 0".repeat(399));
    assert_eq!(repetitions(started(), &format!("T type {}", wide(400)), levels, "work"), 27);
    let joined: String =
        (0..200).map(|n| format!("v var v{n} A; v eq A v v; T prod _ v T;")).collect();
    let values: String = (0..200).map(|n| format!(" v{n} t")).collect();
    let text = format!("T lift A 0; {joined} t abs _ T a; u var u T; t app t u");
    assert_eq!(work(&text, &format!("d substitute T{values}")), 86);
}

/// With a megabyte of memory left.
fn nearly_full() -> Verifier {
    let mut verifier = started();
    let long = format!("d ?{}", " ".repeat((1 << 23) - 27));
    (0..127).for_each(|_| _ = verifier.read(&long));
    _ = verifier.read(&long[..long.len() - (1 << 18)]);
    verifier
}

#[test]
fn each_kind_of_memory_is_paid_for() {
    let memory = |text: &str, line: &dyn Fn(usize) -> String| {
        repetitions(nearly_full(), text, line, "memory")
    };
    assert_eq!(memory("", &|_| "d refl a".to_owned()), 8133);
    assert_eq!(memory("", &|n| format!("d type {n},{}", wide(20))), 175);
    let text = format!("T lift TypeU u0+1; {}", "T prod _ TypeU T;".repeat(100));
    assert_eq!(memory(&text, &|n| format!("d instance T {n}")), 101);
    assert_eq!(memory(&format!("{text} d instance T 0"), &|_| "d instance T 0".to_owned()), 6637);
}
