//! Well-typed programs do not go wrong, and print what the reference evaluator says, with and
//! without optimisation.

mod generator;
mod reference;
mod types;

use andromeda::{Options, Session, Transcript};

/// How many programs to try, unless `RANDOM_PROGRAMS` says otherwise.
const PROGRAMS: u64 = 300;

fn run(program: &str, optimise: bool) -> Transcript {
    let mut options = Options::default();
    (options.optimise, options.columns) = (optimise, 1 << 20);
    let mut transcript = Transcript::default();
    let outcome = Session::new(options).run_text("random.m31", program, &mut transcript);
    assert!(outcome.is_ok(), "{program}\n{}", transcript.diagnostics);
    transcript
}

/// The words by which a transcript is compared with the reference evaluator.
fn telling(words: impl Iterator<Item = impl AsRef<str>>) -> Vec<String> {
    let telling = Vec::from_iter("x y calm tense Z Su a b f g λ ⊢ function ref".split(' '));
    words.map(|it| it.as_ref().to_owned()).filter(|it| telling.contains(&it.as_str())).collect()
}

/// Without what the transcript says of declarations and their ML types.
fn values_in(transcript: &str) -> Vec<String> {
    let is_value = |line: &&str| !line.starts_with("val ") && !line.ends_with(" declared.");
    let lines = transcript.lines().filter(is_value);
    telling(lines.flat_map(|line| line.split(|it: char| !it.is_alphanumeric() && it != '⊢')))
}

#[test]
fn they_print_what_the_reference_evaluator_does() {
    let count = std::env::var("RANDOM_PROGRAMS").map_or(PROGRAMS, |it| it.parse().unwrap());
    for seed in 0..count {
        let program = generator::program(seed);
        let transcript = run(&program, true);
        assert_eq!(transcript, run(&program, false), "seed {seed}:\n{program}");
        let expected = telling(reference::words_of(&program).iter());
        assert_eq!(values_in(&transcript.printed), expected, "seed {seed}:\n{program}");
    }
}
