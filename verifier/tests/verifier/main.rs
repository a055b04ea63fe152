mod accepted;
mod limits;
mod model;
mod mutations;
mod program;
mod refused;

use andromeda_verifier::{Refusal, Verifier};

const HEADER: &str = "andromeda-certificate 1";

/// Steps for the tests to build on. Each label says what its step derives.
const GROUND: &str = include_str!("ground.cert");

/// Uses every rule, after `GROUND`.
const RULES: &str = include_str!("rules.cert");

/// `;` also ends a line.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split([';', '\n']).map(str::trim).filter(|line| !line.is_empty())
}

fn certificate(header: &str, text: &str) -> String {
    let lines = [header].into_iter().chain(lines(GROUND)).chain(lines(text)).chain(["end"]);
    lines.map(|line| format!("{line}\n")).collect()
}

fn check(text: &str) -> Result<Verifier, Refusal> {
    andromeda_verifier::verify(certificate(HEADER, text).as_bytes(), false)
}

/// The last line of the text is refused, and for this reason.
#[track_caller]
fn refuses(reason: &'static str, text: &str) {
    let line = 1 + lines(GROUND).count() + lines(text).count();
    assert_eq!(check(text).err(), Some(Refusal { line, reason }));
}

/// A verifier that has read the header.
fn started() -> Verifier {
    let mut verifier = Verifier::default();
    verifier.read(HEADER).unwrap();
    verifier
}
