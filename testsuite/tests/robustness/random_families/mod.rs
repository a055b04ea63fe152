//! Random inductive types and recursive definitions. The valid ones are accepted and compute what
//! an evaluator in Rust does, and each with a flaw is refused for that flaw.

mod definitions;
mod families;

use andromeda::{Options, Session, Transcript};
use fastrand::Rng;

use definitions::{DEFINITION_FLAWS, Definition};
use families::{FAMILY_FLAWS, Family};

/// How many types to try, unless `RANDOM_FAMILIES` says otherwise.
const FAMILIES: u64 = 16;

const HEADER: &str = "module Random
def same (X : Type) : Type = X
def refuting (X : Type) : Type = X → empty
";

/// A module, and a part of the message of each `fail` in it.
#[derive(Default)]
struct Script {
    text: String,
    refusals: Vec<&'static str>,
}

impl Script {
    fn accept(&mut self, command: &str) {
        self.text += &format!("{command}\n");
    }

    fn refuse(&mut self, command: &str, reason: &'static str) {
        self.text += &format!("fail {command}\n");
        self.refusals.push(reason);
    }

    /// A flawed declaration comes first, so the valid one shows that it left its names free.
    fn add(&mut self, seed: u64) {
        let mut random = Rng::with_seed(seed);
        let family = Family::new(format!("t{seed}"), &mut random);
        for (flaw, reason) in FAMILY_FLAWS {
            self.refuse(&family.declaration(Some(flaw), &mut random), reason);
        }
        self.accept(&family.declaration(None, &mut random));

        let definition = Definition::new(format!("f{seed}"), &family, &mut random);
        for (flaw, reason) in DEFINITION_FLAWS {
            self.refuse(&definition.declaration(Some(flaw), &mut random), reason);
        }
        self.accept(&definition.declaration(None, &mut random));
        self.accept(&definition.defining_equation());
        for sample in 0..3 {
            let (value, k) = (family.value(3, &mut random), random.u64(..5));
            let call = format!("f{seed} {{nat}} {} {k}", family.text_of(&value));
            let claim = |n| format!("theorem s{seed}_{sample} : {call} ≡ {n} = by_computation");
            let result = definition.evaluate(&value, k);
            self.refuse(&claim(result + 1), "cannot show that the two sides are equal");
            self.accept(&claim(result));
        }
    }
}

#[test]
fn the_valid_ones_satisfy_their_equations_and_no_other_is_accepted() {
    let count = std::env::var("RANDOM_FAMILIES").map_or(FAMILIES, |it| it.parse().unwrap());
    let mut script = Script { text: HEADER.to_owned(), ..Script::default() };
    (0..count).for_each(|seed| script.add(seed));

    let mut transcript = Transcript::default();
    let outcome =
        Session::new(Options::default()).run_text("random.m31", &script.text, &mut transcript);
    assert!(outcome.is_ok() && transcript.diagnostics.is_empty(), "{}", transcript.diagnostics);
    let messages: Vec<_> = transcript.printed.split("Successfully failed").skip(1).collect();
    assert_eq!(messages.len(), script.refusals.len());
    for (message, reason) in messages.iter().zip(&script.refusals) {
        assert!(message.contains(reason), "no `{reason}` in:{message}");
    }
}
