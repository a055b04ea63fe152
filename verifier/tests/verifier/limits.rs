//! Large certificates: those within the limits, and those past them.

use super::{check, refuses, started};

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
    refuses("past the limit on the length of a line", &format!("{} type 0", "d".repeat(1 << 24)));
}

#[test]
fn memory_is_limited() {
    let (mut verifier, long) = (started(), format!("d ?{}", " ".repeat(1 << 23)));
    let reasons: Vec<_> = (0..128).map(|_| verifier.read(&long).unwrap_err().reason).collect();
    assert_eq!(reasons[126..], ["an unknown rule", "past the limit on memory"]);
}
