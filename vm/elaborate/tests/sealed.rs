//! Theorems that one elaborator has verified and another takes.

use std::sync::Arc;

use andromeda_elaborate::{Elaborator, Failure, Proved};
use andromeda_record::{Constant, Judgment, Name, Recording, Type};

/// `Π (X : Type), X → X`, or the same with a further `X`, proved by an axiom.
struct Theorem {
    statement: Judgment,
    axiom: Constant,
    theorem: Constant,
}

impl Theorem {
    fn new(recording: &Recording, arguments: usize) -> Theorem {
        recording.start_command();
        let x = Type::universe().fresh(Name::default());
        let ty = Judgment::atom(&x).as_type().ok().unwrap();
        let arrow = |to, _| Type::product(&ty.fresh(Name::default()), &to).ok().unwrap();
        let statement = Type::product(&x, &(0..arguments).fold(ty.clone(), arrow)).ok().unwrap();
        let axiom = statement.declare(Name::new("axiom")).ok().unwrap();
        let theorem = Judgment::constant(&axiom).define(Name::new("theorem")).ok().unwrap();
        Theorem { statement: statement.into_judgment(), axiom, theorem }
    }

    /// What a new elaborator makes of it, and whether that has looked at the proof.
    fn verify(&self, proved: Option<Proved>) -> (Proved, [u8; 32], bool) {
        let mut elaborator = Elaborator::new(false, || false);
        elaborator.seal(&self.theorem, &self.statement, proved.map(Arc::new));
        elaborator.constant(&self.theorem).unwrap();
        assert!(elaborator.as_axiom(&self.theorem).is_none());
        let fingerprint = elaborator.fingerprint(&self.theorem).unwrap();
        (
            elaborator.proved(&self.theorem).unwrap(),
            fingerprint,
            elaborator.as_axiom(&self.axiom).is_some(),
        )
    }
}

#[test]
fn a_proof_is_verified_once() {
    let recording = Recording::start();
    let theorem = Theorem::new(&recording, 1);
    let (proved, first, has_seen_proof) = theorem.verify(None);
    assert!(has_seen_proof);
    let (_, second, has_seen_proof) = theorem.verify(Some(proved));
    assert!(first == second && !has_seen_proof);
}

#[test]
fn what_was_proved_of_another_statement_does_not_serve() {
    let recording = Recording::start();
    let (proved, ..) = Theorem::new(&recording, 1).verify(None);
    let Theorem { theorem, statement, .. } = Theorem::new(&recording, 2);
    let mut elaborator = Elaborator::new(false, || false);
    elaborator.seal(&theorem, &statement, Some(Arc::new(proved)));
    assert!(
        matches!(elaborator.constant(&theorem), Err(Failure::Fault(it)) if it.contains("other levels"))
    );
}
