//! The random derivations of the nucleus's tests, recorded and verified.
//!
//! `NUCLEUS_CASES` sets the number of cases and `NUCLEUS_SEED` the first seed.

extern crate andromeda_record as andromeda_nucleus;

#[path = "../../../nucleus/tests/nucleus/random/equations.rs"]
mod equations;
#[path = "../../../nucleus/tests/nucleus/oracle/hypotheses.rs"]
#[expect(dead_code)]
mod hypotheses;
#[path = "../../../nucleus/tests/nucleus/random/premises.rs"]
mod premises;
#[path = "../../../nucleus/tests/nucleus/signature.rs"]
#[expect(dead_code)]
mod signature;
#[path = "../../../nucleus/tests/nucleus/random/terms.rs"]
mod terms;
#[path = "../../../nucleus/tests/nucleus/oracle/tree.rs"]
mod tree;
#[path = "../../../nucleus/tests/nucleus/random/world.rs"]
mod world;

use andromeda_elaborate::{Elaborator, Failure};
use andromeda_record::{Equation, Recording};
use world::{Tally, World};

const STEPS_PER_CASE: usize = 60;

type Step = fn(&mut World) -> Option<()>;

mod makers {
    use andromeda_record::{Atom, Constant, Judgment, Name, Refusal, Type};

    pub fn fresh(ty: &Type) -> Atom {
        ty.fresh(Name::default())
    }

    pub fn declare(name: Name, ty: &Type) -> Result<Constant, Refusal> {
        ty.declare(name)
    }

    pub fn define(name: Name, body: &Judgment) -> Result<Constant, Refusal> {
        body.define(name)
    }
}

/// Here the verifier alone judges the conclusions.
mod oracle {
    pub use crate::{hypotheses::Graph, tree::Tree};

    #[derive(Default, Debug)]
    pub struct Conversions;

    pub fn check(_: &andromeda_record::Judgment, _: &mut Conversions) -> Result<(), String> {
        Ok(())
    }
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a number"))
}

/// The outcome for each conclusion of a case.
fn run_case(seed: u64, type_in_type: bool) -> Vec<Result<(), Failure>> {
    let (recording, mut tally) = (Recording::start(), Tally::default());
    let (steps, mut world) =
        ([terms::STEPS, equations::STEPS].concat(), World::new(seed, &mut tally));
    for _ in 0..STEPS_PER_CASE {
        if world.one_in(8) {
            recording.start_command();
        }
        steps[world.below(steps.len())](&mut world);
    }
    let mut elaborator = Elaborator::new(type_in_type, || false);
    let witnesses = world.equations.iter().map(Equation::witness_by_rhs);
    let conclusions = world.judgments.iter().cloned().chain(witnesses);
    conclusions.map(|it| elaborator.judgment("random", &it).map(drop)).collect()
}

/// How many conclusions were verified, and how many need `Type : Type`.
fn run_cases(type_in_type: bool) -> (u64, u64) {
    let (first, cases) = (setting("NUCLEUS_SEED", 0), setting("NUCLEUS_CASES", 200));
    let (mut verified, mut unstratified, mut faults) = (0, 0, Vec::new());
    for seed in first..first + cases {
        for outcome in run_case(seed, type_in_type) {
            match outcome {
                Ok(()) => verified += 1,
                Err(Failure::Universes(_)) => unstratified += 1,
                Err(failure) => {
                    faults.push(format!("NUCLEUS_SEED={seed}: {failure:?}"));
                    break;
                }
            }
        }
    }
    println!("{verified} verified, {unstratified} need Type : Type");
    assert!(faults.is_empty(), "{} cases fail:\n{}", faults.len(), faults.join("\n"));
    (verified, unstratified)
}

#[test]
fn with_type_in_type_every_conclusion_is_verified() {
    let (verified, unstratified) = run_cases(true);
    assert!(verified > 0 && unstratified == 0);
}

#[test]
fn with_universes_a_conclusion_is_verified_or_has_a_cycle() {
    let (verified, unstratified) = run_cases(false);
    assert!(verified > 4 * unstratified);
}
