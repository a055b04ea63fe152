//! The state of one case: what has been derived so far, all of it checked.

use std::collections::BTreeMap;

use andromeda_nucleus::{Atom, Equation, Judgment, Refusal, Term};

use crate::oracle::{self, Conversions, Graph, Tree};
use crate::signature::{Signature, assume, assume_equal, equality, lambda, universe};

/// The oracle walks trees, so larger conclusions are thrown away.
const LARGEST_TREE: usize = 250;

#[derive(Default, Debug)]
pub struct Tally {
    pub judgments_checked: u64,
    pub conversions: Conversions,
    /// How often each rule gave a conclusion, and how often each refusal came.
    pub outcomes: BTreeMap<&'static str, u64>,
}

pub struct World<'a> {
    state: u64,
    pub signature: Signature,
    pub judgments: Vec<Judgment>,
    pub equations: Vec<Equation>,
    tally: &'a mut Tally,
}

impl World<'_> {
    pub fn new(seed: u64, tally: &mut Tally) -> World<'_> {
        let signature = Signature::new();
        let Signature { ty_a, ty_b, ty_c, a, a2, b, f, g, family, pick } = &signature;
        let mut judgments =
            [ty_a, ty_b, ty_c, a, a2, b, f, g, family, pick].map(Judgment::clone).to_vec();
        let variable = assume(&universe());
        let inhabitant = assume(&variable);
        let identity = lambda(&variable, &lambda(&inhabitant, &inhabitant));
        judgments.extend([universe(), equality(ty_a, ty_b), variable, inhabitant, identity]);
        let false_ones = [(ty_a, ty_b), (ty_b, ty_c), (a, a2)];
        let equations = false_ones.map(|(lhs, rhs)| assume_equal(lhs, rhs).1).to_vec();
        World { state: seed, signature, judgments, equations, tally }
    }

    /// SplitMix64, written out so that a seed means the same case for ever.
    pub fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mut bits = self.state;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((bits ^ (bits >> 31)) % bound as u64) as usize
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    /// Favours the last few, so that derivations build on each other.
    pub fn choose<T>(&mut self, mut choices: Vec<T>) -> Option<T> {
        let range = if self.one_in(3) { choices.len().min(4) } else { choices.len() };
        (range > 0).then(|| choices.swap_remove(choices.len() - 1 - self.below(range)))
    }

    fn count(&mut self, outcome: &'static str) {
        *self.tally.outcomes.entry(outcome).or_default() += 1;
    }

    fn check(&mut self, rule: &str, judgment: &Judgment) {
        self.tally.judgments_checked += 1;
        if let Err(fault) = oracle::check(judgment, &mut self.tally.conversions) {
            let (term, ty) = (Tree::of(judgment.term()), Tree::of(judgment.ty()));
            panic!("after {rule}: {fault}\nin {term:?}\nat {ty:?}");
        }
    }

    /// Counts an outcome. The atoms in a refusal are public, so they must be sound hypotheses.
    pub fn accept<T>(&mut self, rule: &'static str, outcome: Result<T, Refusal>) -> Option<T> {
        match outcome {
            Ok(conclusion) => {
                self.count(rule);
                Some(conclusion)
            }
            Err(refusal) => {
                let (name, atoms) = describe(&refusal);
                self.count(name);
                atoms.iter().for_each(|atom| self.check(name, &Judgment::atom(atom)));
                None
            }
        }
    }

    /// Checks a conclusion, and makes it a possible premise.
    pub fn keep(
        &mut self,
        rule: &'static str,
        outcome: Result<Judgment, Refusal>,
    ) -> Option<Judgment> {
        let judgment = self.accept(rule, outcome).filter(|j| are_small(&[j.term(), j.ty()]))?;
        self.check(rule, &judgment);
        self.judgments.push(judgment.clone());
        Some(judgment)
    }

    /// The witness is well typed only if both sides are and the equation holds.
    pub fn keep_equation(
        &mut self,
        rule: &'static str,
        outcome: Result<Equation, Refusal>,
    ) -> Option<Equation> {
        let equation =
            self.accept(rule, outcome).filter(|e| are_small(&[e.ty(), e.lhs(), e.rhs()]))?;
        let witness = equation.witness_by_lhs();
        self.check(rule, &witness);
        let (recorded, stated) = (witness.term().atoms(), witness.ty().atoms().as_slice());
        assert!(stated.iter().all(|x| recorded.contains(x)), "{rule} lost an atom of one side");
        self.equations.push(equation.clone());
        Some(equation)
    }
}

fn are_small(terms: &[&Term]) -> bool {
    terms.iter().all(|term| Tree::fits(term, LARGEST_TREE))
}

fn describe(refusal: &Refusal) -> (&'static str, Vec<Atom>) {
    let (name, atoms, terms): (_, &[&Atom], &[&Term]) = match refusal {
        Refusal::Differ { found, needed } => ("Differ", &[], &[found, needed]),
        Refusal::NotProduct(term) => ("NotProduct", &[], &[term]),
        Refusal::NotEquality(term) => ("NotEquality", &[], &[term]),
        Refusal::NotAtom(term) => ("NotAtom", &[], &[term]),
        Refusal::NotRedex(term) => ("NotRedex", &[], &[term]),
        Refusal::NotDefined(term) => ("NotDefined", &[], &[term]),
        Refusal::NotClosed(atom) => ("NotClosed", &[atom], &[]),
        Refusal::TwoTypes { atom, other } => ("TwoTypes", &[atom], &[other]),
        Refusal::Cycle(atom) => ("Cycle", &[atom], &[]),
        Refusal::StillNeeded { atom, by } => ("StillNeeded", &[atom, by], &[]),
        Refusal::DomainNeedsVariable(atom) => ("DomainNeedsVariable", &[atom], &[]),
        Refusal::CircularReplacement { atom, through } => {
            ("CircularReplacement", &[atom, through], &[])
        }
    };
    assert!(terms.iter().all(|term| term.loose() == 0), "{name} has a loose variable");
    let inside = terms.iter().flat_map(|term| term.atoms().as_slice());
    (name, atoms.iter().copied().chain(inside).cloned().collect())
}

/// A rule that joins `premises` succeeds only if their contexts agree, blames the contexts only if
/// they do not, and invents no hypothesis.
pub fn assert_joins(premises: &[&Judgment], outcome: Result<&Judgment, &Refusal>) {
    let union = Graph::of(premises.iter().copied());
    match outcome {
        Ok(conclusion) => {
            assert_eq!(union.check_is_context(), Ok(()), "the premises should not join");
            assert!(Graph::of([conclusion]).ages().is_subset(&union.ages()));
        }
        Err(Refusal::TwoTypes { .. } | Refusal::Cycle(_)) => {
            assert!(union.check_is_context().is_err(), "the premises should join");
        }
        Err(_) => {}
    }
}

pub fn assert_discharged(x: &Atom, conclusion: &Judgment) {
    assert!(Graph::of([conclusion]).type_of(x).is_none(), "the bound atom lingers");
    assert!(conclusion.hypothesis(x).is_none());
}
