//! Digests of what the verifier means by a constant, levels included.
//!
//! Two verifiers that have checked a constant against the nucleus's agree on it but for its levels.
//! If the fingerprints are the same they agree on those too, in all that the constant mentions. Only
//! then does one take a theorem that the other has accepted.

use std::mem;

use andromeda_verifier::{Declaration, Kind, Node, Term};
use rustc_hash::FxHashMap;

use crate::{Elaborator, deeper};

pub type Fingerprint = [u8; 32];

#[derive(Default)]
pub(crate) struct Fingerprints {
    /// By their positions.
    declarations: FxHashMap<usize, Fingerprint>,
    terms: FxHashMap<Term, Fingerprint>,
}

fn digest(what: &str, parts: &[Fingerprint]) -> Fingerprint {
    let mut hasher = blake3::Hasher::new();
    hasher.update(what.as_bytes()).update(&[0]).update(parts.as_flattened()).finalize().into()
}

impl Elaborator {
    fn declared_at(&self, position: usize) -> &Declaration {
        &self.certificate.verifier.declarations()[position]
    }

    /// It leaves out the proof, which no use can see.
    pub(crate) fn fingerprint_of_theorem(&mut self, position: usize) -> Fingerprint {
        self.statement_as("theorem", position, None)
    }

    pub(crate) fn fingerprint_at(&mut self, position: usize) -> Fingerprint {
        if let Some(&known) = self.fingerprints.declarations.get(&position) {
            return known;
        }
        let is_sealed = self.declared.get(&position).is_some_and(|&it| self.is_sealed(it));
        let fingerprint = match self.declared_at(position).kind {
            _ if is_sealed => self.fingerprint_of_theorem(position),
            Kind::Definition(body) => self.statement_as("definition", position, Some(body)),
            Kind::Inductive => return self.fingerprint_of_member(position),
            Kind::Axiom | Kind::Theorem(..) => self.statement_as("axiom", position, None),
        };
        self.fingerprints.declarations.insert(position, fingerprint);
        fingerprint
    }

    fn statement_as(&mut self, kind: &str, position: usize, body: Option<Term>) -> Fingerprint {
        let Declaration { parameters, ty, .. } = *self.declared_at(position);
        let parts = [ty].into_iter().chain(body).map(|it| self.fingerprint_of_term(it));
        digest(&format!("{kind} {parameters}"), &parts.collect::<Vec<_>>())
    }

    /// Each member covers the whole family, within which the members go by their numbers.
    fn fingerprint_of_member(&mut self, position: usize) -> Fingerprint {
        let (all, line) =
            (self.certificate.verifier.declarations(), self.declared_at(position).line);
        let members =
            all.partition_point(|it| it.line < line)..all.partition_point(|it| it.line <= line);
        let numbered = |family: &[Fingerprint]| {
            let member = |it| (it, digest(&format!("member {}", it - members.start), family));
            Vec::from_iter(members.clone().map(member))
        };
        self.fingerprints.declarations.extend(numbered(&[]));
        let outside = mem::take(&mut self.fingerprints.terms);
        let types = Vec::from_iter(members.clone().map(|it| self.statement_as("member", it, None)));
        self.fingerprints.terms = outside;
        self.fingerprints.declarations.extend(numbered(&[digest("family", &types)]));
        self.fingerprints.declarations[&position]
    }

    fn fingerprint_of_term(&mut self, term: Term) -> Fingerprint {
        if let Some(&known) = self.fingerprints.terms.get(&term) {
            return known;
        }
        let fingerprint = deeper(|| match self.certificate.verifier.terms().node(term) {
            Node::Universe(list) => digest(&self.with_levels("Type", list), &[]),
            Node::Bound(index) => digest(&format!("bound {index}"), &[]),
            Node::Free(_) => unreachable!("a constant is closed"),
            Node::Constant(position, list) => digest(
                &self.with_levels("constant", list),
                &[self.fingerprint_at(position as usize)],
            ),
            Node::Product(a, b) => self.former_of("product", [a, b]),
            Node::Lambda(a, b) => self.former_of("lambda", [a, b]),
            Node::Apply(a, b, c) => self.former_of("apply", [a, b, c]),
            Node::Equality(a, b, c) => self.former_of("equality", [a, b, c]),
            Node::Refl(a, b) => self.former_of("refl", [a, b]),
        });
        self.fingerprints.terms.insert(term, fingerprint);
        fingerprint
    }

    fn with_levels(&self, what: &str, list: u32) -> String {
        let levels = self.certificate.verifier.terms().levels(list);
        levels.iter().fold(what.to_owned(), |text, level| format!("{text} {level}"))
    }

    fn former_of<const N: usize>(&mut self, what: &str, children: [Term; N]) -> Fingerprint {
        digest(what, &children.map(|it| self.fingerprint_of_term(it)))
    }
}
