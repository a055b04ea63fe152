//! Well-typed programs do not go wrong, and the optimiser changes nothing that they print.

mod generator;
mod types;

use andromeda::{Options, Session, Transcript};

/// How many programs to try, unless `RANDOM_PROGRAMS` says otherwise.
const PROGRAMS: u64 = 300;

fn run(program: &str, optimise: bool) -> Transcript {
    let mut options = Options::default();
    options.optimise = optimise;
    let mut transcript = Transcript::default();
    let outcome = Session::new(options).run_text("random.m31", program, &mut transcript);
    assert!(outcome.is_ok(), "{program}\n{}", transcript.diagnostics);
    transcript
}

#[test]
fn they_run_without_error_and_print_the_same_with_and_without_optimisation() {
    let count = std::env::var("RANDOM_PROGRAMS").map_or(PROGRAMS, |it| it.parse().unwrap());
    for seed in 0..count {
        let program = generator::program(seed);
        assert_eq!(run(&program, true), run(&program, false), "seed {seed}:\n{program}");
    }
}
