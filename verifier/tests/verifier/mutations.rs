//! Changes good certificates at random. `VERIFIER_CASES` sets the number of seeds.

use andromeda_verifier::verify;
use fastrand::Rng;

use super::{GROUND, HEADER, RULES, certificate, lines, model};

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("VERIFIER_CASES").map_or(100, |cases| cases.parse().unwrap())
}

/// Each line is a good one with a word or two changed. What is accepted replaces an earlier step,
/// so later lines build on it.
#[test]
fn what_changed_lines_derive_is_true_in_the_model() {
    let good: Vec<Vec<&str>> =
        lines(GROUND).chain(lines(RULES)).map(|it| it.split(' ').collect()).collect();
    let mut judged = 0;
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        let mut verifier = super::started();
        good.iter().for_each(|words| verifier.read(&words.join(" ")).unwrap());
        for _ in 0..600 {
            let mut words = rng.choice(&good).unwrap().clone();
            for _ in 0..rng.usize(0..3) {
                let (place, other) = (rng.usize(..words.len()), rng.choice(&good).unwrap());
                words[place] = if place == 1 { other[1] } else { other[0] };
            }
            if verifier.read(&words.join(" ")).is_ok() {
                let verdict = model::holds(verifier.terms(), verifier.step(words[0]).unwrap());
                assert_ne!(verdict, Some(false), "seed {seed}: {words:?}");
                judged += u64::from(verdict.is_some());
            }
        }
    }
    assert!(judged > 50 * seeds().end, "the model judged only {judged} steps");
}

#[test]
fn changed_bytes_are_refused_or_reported() {
    let declarations = "
        define id 1 poly; c unfold id u0,2; axiom C 1 TypeU; theorem t 0 [ A Type0 a A ] refl-a
        inductive T 0 ind 0 [ A Type0 f A→A ] [ i A ] c r [ a A [ x A ] [ fx ] ] [ a ]";
    let good = certificate(HEADER, &format!("{RULES}{declarations}")).into_bytes();
    let mut outcomes = [0, 0];
    for seed in 0..20 * seeds().end {
        let (mut rng, mut bytes) = (Rng::with_seed(seed), good.clone());
        let (place, from) = (rng.usize(..bytes.len()), rng.usize(..bytes.len() - 8));
        match rng.u8(0..3) {
            0 => bytes[place] = rng.u8(..),
            1 => drop(bytes.remove(place)),
            _ => drop(bytes.splice(place..place, good[from..][..rng.usize(1..8)].to_vec())),
        }
        let report = verify(&bytes[..], false).and_then(|mut verifier| verifier.report());
        outcomes[usize::from(report.is_ok())] += 1;
    }
    assert!(outcomes[0] > outcomes[1] && outcomes[1] > 0, "refused and accepted: {outcomes:?}");
}
