//! Particular derivations, for what the random ones cannot say or cannot reach.

mod hypotheses;
mod limits;
mod loader;
mod refusals;
mod rules;

use std::collections::BTreeSet;

use andromeda_nucleus::{Atom, Judgment, Part, Term};

use crate::oracle::{self, Conversions, Tree};
use crate::signature::atom;

#[track_caller]
fn assert_term(found: &Term, expected: &Judgment) {
    assert_eq!(Tree::of(found), Tree::of(expected.term()));
}

/// The judgment passes the oracle, and its context is exactly `hypotheses`.
#[track_caller]
fn assert_context(judgment: &Judgment, hypotheses: &[&Judgment]) {
    assert_eq!(oracle::check(judgment, &mut Conversions::default()), Ok(()));
    let found: BTreeSet<u64> = judgment.context().hypotheses().map(Atom::age).collect();
    assert_eq!(found, hypotheses.iter().map(|x| atom(x).age()).collect());
}

#[track_caller]
fn part(whole: &Judgment, part: Part) -> Judgment {
    whole.part(part).expect("the term has this part")
}
