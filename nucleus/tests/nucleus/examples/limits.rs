//! Terms that are very deep, or exponential as trees, on a thread with the default stack.
//! A traversal that recursed plainly would overflow, and one that ignored sharing would not end.

use std::collections::BTreeSet;

use andromeda_nucleus::{Constant, Equation, Judgment, Name, Part, Refusal, Term};

use super::part;
use crate::signature::*;

const MILLION: usize = 1_000_000;
const LONG_CHAIN: usize = 100_000;
const DOUBLINGS: usize = 200;

fn iterate(times: usize, start: &Judgment, step: impl Fn(&Judgment) -> Judgment) -> Judgment {
    (0..times).fold(start.clone(), |term, _| step(&term))
}

fn distinct_nodes(term: &Term) -> usize {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![term]);
    while let Some(next) = pending.pop() {
        if seen.insert(next.address()) {
            next.shape().for_each_child(|child, _| pending.push(child));
        }
    }
    seen.len()
}

#[test]
fn a_million_nested_applications() {
    let Signature { ty_a, a, f, .. } = &Signature::new();
    let x = assume(ty_a);
    let [open, closed] = [&x, a].map(|start| iterate(MILLION, start, |t| apply(f, [t])));
    assert!(!open.term().alpha_equal(closed.term()));
    assert!(substitute(&open, &x, a).term().alpha_equal(closed.term()));
    let step = derived(Equation::beta(&apply(&lambda(&x, &open), [a])));
    assert!(step.rhs().alpha_equal(closed.term()));
}

#[test]
fn a_million_nested_binders() {
    let Signature { ty_a, a, family, .. } = &Signature::new();
    let x = assume(ty_a);
    let telescope = |end| iterate(MILLION, &apply(family, [end]), |ty| arrow(ty_a, ty));
    let (open, closed) = (telescope(&x), telescope(a));
    assert!(substitute(&open, &x, a).term().alpha_equal(closed.term()));
    assert!(derived(product(&x, &open).body_at(a)).term().alpha_equal(closed.term()));
}

#[test]
fn a_long_chain_of_dependent_atoms() {
    let Signature { ty_a, a, f, family, .. } = &Signature::new();
    let next = |previous: &Judgment| {
        // As a part of `P previous`, it has the plain type `A` and so brings only itself along.
        let previous = part(&apply(family, [previous]), Part::Argument);
        assume(&depending_on(ty_a, &previous))
    };
    let first = assume(ty_a);
    let last = iterate(LONG_CHAIN, &first, next);
    assert_eq!(last.context().hypotheses().count(), LONG_CHAIN + 1);
    assert!(matches!(Judgment::lambda(atom(&first), &last), Err(Refusal::StillNeeded { .. })));
    let circular = last.substitute(atom(&first), &last);
    assert!(matches!(circular, Err(Refusal::CircularReplacement { .. })));
    let retyped = apply(f, [&substitute(&last, &first, a)]);
    assert_eq!(retyped.context().hypotheses().filter(|x| x.is_retyped()).count(), LONG_CHAIN);
}

#[test]
fn a_long_chain_of_definitions() {
    let define = |t: &Judgment| Judgment::constant(&derived(Constant::define(Name::default(), t)));
    let last = iterate(LONG_CHAIN, &universe(), define);
    let first = iterate(LONG_CHAIN, &last, |c| derived(Equation::unfold(c)).right());
    assert!(first.term().alpha_equal(universe().term()));
}

#[test]
fn a_term_that_doubles_stays_shared() {
    let Signature { ty_a, a, g, .. } = &Signature::new();
    let x = assume(ty_a);
    let h = assume(&type_of(g));
    let doubled = |head, start| iterate(DOUBLINGS, start, |t| apply(head, [t, t]));
    let expected = doubled(g, a);
    let y = assume(ty_a);
    let expanded = lambda(&x, &lambda(&y, &apply(g, [&x, &y])));
    for result in [
        substitute(&doubled(g, &x), &x, a),
        derived(lambda(&x, &doubled(g, &x)).body_at(a)),
        derived(doubled(&h, a).substitute_and_reduce(atom(&h), &expanded, 2)),
    ] {
        assert!(result.term().alpha_equal(expected.term()));
        assert!(distinct_nodes(result.term()) < 4 * distinct_nodes(expected.term()));
    }
    assert!(!doubled(g, &x).term().alpha_equal(expected.term()));
}

#[test]
fn a_type_that_doubles_across_binders_stays_shared() {
    let Signature { ty_a, .. } = &Signature::new();
    let variable = assume(&universe());
    let doubled = |start| iterate(DOUBLINGS, start, |ty| arrow(ty, ty));
    let (open, expected) = (doubled(&variable), doubled(ty_a));
    let substituted = substitute(&open, &variable, ty_a);
    assert!(substituted.term().alpha_equal(expected.term()));
    assert_eq!(distinct_nodes(substituted.term()), distinct_nodes(expected.term()));
    assert!(derived(product(&variable, &open).body_at(ty_a)).term().alpha_equal(expected.term()));
}

#[test]
fn annotations_that_double_stay_shared() {
    let Signature { ty_a, a, .. } = &Signature::new();
    let x = assume(ty_a);
    let [open, closed] = [&x, a].map(|start| iterate(DOUBLINGS, start, Judgment::refl));
    assert!(substitute(&open, &x, a).ty().alpha_equal(closed.ty()));
    assert!(apply(&lambda(&x, &open), [a]).ty().alpha_equal(closed.ty()));
}
