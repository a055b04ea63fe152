//! Checks that what the verifier has accepted is, with its levels erased, what the nucleus said.
//! So a fault of the elaborator cannot put another statement in the place of the user's.

use andromeda_record::{Shape, Term};
use andromeda_verifier::{self as verifier, Kind, Node};

use crate::Elaborator;
use crate::failure::{Outcome, fault};
use crate::term::Symbol;

impl Elaborator {
    fn are_same(&self, mut pending: Vec<(verifier::Term, &Term)>) -> bool {
        let (terms, mut seen) =
            (self.certificate.verifier.terms(), rustc_hash::FxHashSet::default());
        while let Some((verified, recorded)) = pending.pop() {
            if !seen.insert((verified, recorded.address())) {
                continue;
            }
            match (terms.node(verified), recorded.shape()) {
                (Node::Universe(_), Shape::Universe) => {}
                (Node::Bound(i), Shape::Bound(j)) if i == *j => {}
                (Node::Free(x), Shape::Atom(atom))
                    if self
                        .atoms
                        .get(&atom.age())
                        .is_some_and(|&it| self.variable_name(it) == terms.name(x)) => {}
                (Node::Constant(position, _), Shape::Constant(constant))
                    if self
                        .constants
                        .get(&constant.id())
                        .is_some_and(|&it| self.symbols[it].position == position as usize) => {}
                (Node::Product(a, b), Shape::Product { domain: c, codomain: d, .. })
                | (Node::Lambda(a, b), Shape::Lambda { ty: c, body: d })
                | (Node::Refl(a, b), Shape::Refl { ty: c, term: d }) => {
                    pending.extend([(a, c), (b, d)])
                }
                (Node::Apply(a, b, c), Shape::Apply { ty: d, head: e, argument: f })
                | (Node::Equality(a, b, c), Shape::Equality { ty: d, lhs: e, rhs: f }) => {
                    pending.extend([(a, d), (b, e), (c, f)]);
                }
                _ => return false,
            }
        }
        true
    }

    pub(crate) fn check_same<'a>(
        &self,
        pairs: impl IntoIterator<Item = (verifier::Term, &'a Term)>,
    ) -> Outcome<()> {
        if self.are_same(pairs.into_iter().collect()) {
            return Ok(());
        }
        fault("the verifier has accepted another statement than the nucleus")
    }

    pub(crate) fn check_constant(&self, symbol: Symbol) -> Outcome<()> {
        let (declaration, constant) = (self.declaration(symbol), &self.symbols[symbol].constant);
        let bodies = match (&declaration.kind, constant.definition()) {
            (&Kind::Definition(verified), recorded) => recorded.map(|it| (verified, it)),
            (_, Some(_)) if !self.symbols[symbol].is_imported => {
                return fault("the verifier has taken a definition for an axiom");
            }
            _ => None,
        };
        self.check_same(bodies.into_iter().chain([(declaration.ty, constant.ty())]))
    }
}
