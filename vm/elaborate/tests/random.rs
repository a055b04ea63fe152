//! The random derivations of the nucleus's tests, recorded and verified.
//!
//! `NUCLEUS_CASES` sets the number of cases and `NUCLEUS_SEED` the first seed.

extern crate andromeda_record as andromeda_nucleus;

#[path = "../../../nucleus/tests/nucleus/random/equations.rs"]
mod equations;
#[path = "../../../nucleus/tests/nucleus/oracle/mod.rs"]
mod judge;
#[path = "../../../nucleus/tests/nucleus/random/premises.rs"]
mod premises;
#[path = "../../../nucleus/tests/nucleus/signature.rs"]
#[expect(dead_code)]
mod signature;
#[path = "../../../nucleus/tests/nucleus/random/terms.rs"]
mod terms;
#[path = "../../../nucleus/tests/nucleus/random/world.rs"]
mod world;

use std::panic::{AssertUnwindSafe, catch_unwind};

use andromeda_elaborate::{Elaborator, Failure};
use andromeda_record::{Equation, Judgment, Part, Recording};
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

/// Lets every conclusion through to the verifier.
mod oracle {
    pub use crate::judge::{Conversions, Graph, Tree};

    pub fn check(_: &andromeda_record::Judgment, _: &mut Conversions) -> Result<(), String> {
        Ok(())
    }
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a number"))
}

fn seeds() -> std::ops::Range<u64> {
    let first = setting("NUCLEUS_SEED", 0);
    first..first + setting("NUCLEUS_CASES", 200)
}

/// Each conclusion of a case, with its outcome. `take` takes a step.
fn run_case(
    seed: u64,
    type_in_type: bool,
    take: fn(Step, &mut World),
) -> Vec<(Judgment, Result<(), Failure>)> {
    let (recording, mut tally) = (Recording::start(), Tally::default());
    let (steps, mut world) =
        ([terms::STEPS, equations::STEPS].concat(), World::new(seed, &mut tally));
    for _ in 0..STEPS_PER_CASE {
        if world.one_in(8) {
            recording.start_command();
        }
        take(steps[world.below(steps.len())], &mut world);
    }
    let mut elaborator = Elaborator::new(type_in_type, || false);
    let witnesses = world.equations.iter().map(Equation::witness_by_rhs);
    let conclusions = world.judgments.iter().cloned().chain(witnesses);
    conclusions.map(|it| (it.clone(), elaborator.judgment("random", &it).map(drop))).collect()
}

/// How many conclusions were verified, and how many need `Type : Type`.
fn run_cases(type_in_type: bool) -> (u64, u64) {
    let (mut verified, mut unstratified, mut faults) = (0, 0, Vec::new());
    for seed in seeds() {
        for (_, outcome) in run_case(seed, type_in_type, |step, world| _ = step(world)) {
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

/// Whether some subterm lacks a hypothesis that it needs. The whole judgment may still be true.
fn is_flawed(judgment: &Judgment) -> bool {
    judge::check(judgment, &mut Default::default()).is_err()
}

/// Takes a step, and takes a flawed conclusion apart, so that the flaw comes to the top.
fn take_and_exploit(step: Step, world: &mut World) {
    let (judgments, equations) = (world.judgments.len(), world.equations.len());
    // The generator checks some of the nucleus's promises itself.
    _ = catch_unwind(AssertUnwindSafe(|| step(world)));
    let sides = world.equations[equations..].iter().flat_map(|it| [it.left(), it.right()]);
    let mut pending = Vec::from_iter(sides.chain(world.judgments[judgments..].iter().cloned()));
    while let Some(judgment) = pending.pop() {
        if is_flawed(&judgment) {
            let parts = [Part::Head, Part::Argument, Part::Domain, Part::Lhs, Part::Rhs];
            let parts = Vec::from_iter(parts.into_iter().filter_map(|it| judgment.part(it)));
            let domain = judgment.part(Part::Domain).and_then(|it| it.as_type().ok());
            let body =
                domain.and_then(|it| judgment.body_at(&Judgment::atom(&makers::fresh(&it))).ok());
            pending.extend(parts.into_iter().chain(body));
            world.judgments.push(judgment);
        }
    }
}

#[test]
#[ignore = "`cargo xtask holes` runs it, on a nucleus with a hole"]
fn what_a_hole_lets_through_is_refused() {
    let (mut flawed, mut wrong, mut refused) = (0, 0, 0);
    for seed in seeds() {
        for (judgment, outcome) in run_case(seed, true, take_and_exploit) {
            let statement = judge::check_statement(&judgment, &mut Default::default());
            assert!(statement.is_ok() || outcome.is_err(), "NUCLEUS_SEED={seed}: {statement:?}");
            flawed += u64::from(is_flawed(&judgment));
            wrong += u64::from(statement.is_err());
            refused += u64::from(outcome.is_err());
        }
    }
    println!("conclusions: {flawed} flawed, {wrong} false, {refused} refused");
    assert!(refused > 0, "no case has met the hole");
}
