//! Verdicts against a plain sequent calculus, and each derivation replayed step by step.

use std::collections::{BTreeSet, HashMap};

use andromeda_search::Budget;
use andromeda_search::logic::{Formula, Lemma, Literal, Reason, prove};

/// Gentzen's rules, which never return to a sequent that is being tried.
fn derivable(all: &[Formula], known: u64, goal: usize, open: &mut BTreeSet<(u64, usize)>) -> bool {
    let has = |formula: usize| known >> formula & 1 == 1;
    let under = |more: usize, goal| derivable(all, known | 1 << more, goal, &mut BTreeSet::new());
    for formula in (0..all.len()).filter(|&it| has(it)) {
        match all[formula] {
            Formula::False => return true,
            _ if formula == goal => return true,
            Formula::And(a, b) if !has(a) || !has(b) => {
                return under(if has(a) { b } else { a }, goal);
            }
            Formula::Or(a, b) if !has(a) && !has(b) => return under(a, goal) && under(b, goal),
            _ => {}
        }
    }
    if !open.insert((known, goal)) {
        return false;
    }
    let mut holds = |goal| derivable(all, known, goal, open);
    let found = match all[goal] {
        Formula::And(a, b) => holds(a) && holds(b),
        Formula::Or(a, b) => holds(a) || holds(b),
        Formula::Implies(a, b) if has(a) => holds(b),
        Formula::Implies(a, b) => under(a, b),
        _ => false,
    } || (0..all.len()).any(|formula| match all[formula] {
        Formula::Implies(a, b) if has(formula) && !has(b) => holds(a) && under(b, goal),
        _ => false,
    });
    open.remove(&(known, goal));
    found
}

fn replay(all: &[Formula], lemmas: &[Lemma]) {
    let mut clauses: HashMap<usize, &[Literal]> = HashMap::new();
    for (number, literals, reason) in lemmas {
        let mut failing = literals.clone();
        if let Reason::Implication(formula, _) = *reason
            && let Formula::Implies(a, b) = all[formula]
        {
            failing.retain(|literal| !literal.holds);
            failing
                .extend([(a, false), (b, true)].map(|(formula, holds)| Literal { formula, holds }));
        }
        if let Reason::Derived(derivation) | Reason::Implication(_, derivation) = reason {
            for (clause, forced) in &derivation.steps {
                assert!(clauses[clause].iter().all(|it| it == forced || failing.contains(it)));
                failing.push(Literal { holds: !forced.holds, ..*forced });
            }
            assert!(clauses[&derivation.last].iter().all(|it| failing.contains(it)));
        }
        clauses.insert(*number, literals);
    }
}

#[test]
fn random_sequents_are_decided() {
    let (mut random, mut proved) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..4000 {
        let mut all = vec![Formula::False, Formula::Atom, Formula::Atom, Formula::Atom];
        while all.len() < 14 {
            let join =
                [Formula::And, Formula::Or, Formula::Implies, Formula::Implies][random.usize(..4)];
            all.push(join(random.usize(..all.len()), random.usize(..all.len())));
        }
        let found = prove(&all, &[11, 12], 13, &Budget::new(1_000_000)).unwrap();
        assert_eq!(found.is_some(), derivable(&all, 3 << 11, 13, &mut BTreeSet::new()), "{all:?}");
        proved += usize::from(found.is_some());
        found.iter().for_each(|lemmas| replay(&all, lemmas));
    }
    assert!((1000..3600).contains(&proved), "{proved}");
}
