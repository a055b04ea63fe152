//! Random derivations over the whole interface, with every conclusion put to the oracle.
//!
//! `NUCLEUS_CASES` sets the number of cases and `NUCLEUS_SEED` the first seed.

mod equations;
mod loading;
mod premises;
mod terms;
mod world;

use std::panic::{AssertUnwindSafe, catch_unwind};

use world::{Tally, World};

const DEFAULT_CASES: u64 = 1000;
const STEPS_PER_CASE: usize = 60;

/// Applies one rule to random premises. It gives up with `None` when it finds none or is refused.
type Step = fn(&mut World) -> Option<()>;

/// The generator must reach the conclusion of each of these.
const RULES: &str = "apply as_type at_natural_type atom beta beta_step beta_through body_at congr_apply \
    congr_call congr_equality congr_lambda congr_product congr_refl convert convert_equation \
    declare define equality hypothesis lambda left load natural part product reduce reflect \
    reflect_applied refl reflexivity right substitute substitute_all symmetry transitivity type_of unfold \
    unique_typing witness_by_lhs witness_by_rhs";

/// The generator must provoke each of these.
const REFUSALS: &str = "Differ NotProduct NotEquality NotAtom NotRedex NotDefined NotClosed \
    TwoTypes Cycle StillNeeded DomainNeedsVariable CircularReplacement";

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a number"))
}

fn run_case(seed: u64, tally: &mut Tally) {
    let steps = [terms::STEPS, equations::STEPS, &[loading::reload]].concat();
    let mut world = World::new(seed, tally);
    for _ in 0..STEPS_PER_CASE {
        steps[world.below(steps.len())](&mut world);
    }
}

#[test]
fn random_derivations_keep_the_invariants() {
    let (first, cases) = (setting("NUCLEUS_SEED", 0), setting("NUCLEUS_CASES", DEFAULT_CASES));
    let mut tally = Tally::default();
    for seed in first..first + cases {
        let outcome = catch_unwind(AssertUnwindSafe(|| run_case(seed, &mut tally)));
        assert!(outcome.is_ok(), "replay with NUCLEUS_SEED={seed} NUCLEUS_CASES=1");
    }
    println!("{tally:#?}");
    if cases >= DEFAULT_CASES {
        for outcome in RULES.split_whitespace().chain(REFUSALS.split_whitespace()) {
            assert!(tally.outcomes.contains_key(outcome), "no case reached {outcome}");
        }
        assert!(tally.conversions.verified > cases, "the oracle verified too few conversions");
    }
}
