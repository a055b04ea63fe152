//! Why a rule did not apply.

use crate::{Atom, Term};

/// The terms in a refusal have no loose bound variables.
#[derive(Clone)]
pub enum Refusal {
    /// The rule needs these two terms or types to be α-equal.
    Differ {
        found: Term,
        needed: Term,
    },
    NotProduct(Term),
    NotEquality(Term),
    NotAtom(Term),
    /// Not the application of a λ with the same annotation.
    NotRedex(Term),
    /// Not a constant with a definition.
    NotDefined(Term),
    /// The type or the definition of a constant depends on this atom.
    NotClosed(Atom),
    /// The premises give the atom its own type and `other`.
    TwoTypes {
        atom: Atom,
        other: Term,
    },
    /// The joined contexts make the atom depend on itself.
    Cycle(Atom),
    /// The atom cannot be bound, because the type of another hypothesis depends on it.
    StillNeeded {
        atom: Atom,
        by: Atom,
    },
    /// The equation between the domains depends on the atom being bound.
    DomainNeedsVariable(Atom),
    /// The replacement for `atom` depends on a hypothesis which depends on `atom`.
    CircularReplacement {
        atom: Atom,
        through: Atom,
    },
}

#[inline]
pub(crate) fn same(found: &Term, needed: &Term) -> Result<(), Refusal> {
    if found.alpha_equal(needed) {
        return Ok(());
    }
    Err(Refusal::Differ { found: found.clone(), needed: needed.clone() })
}

/// The domain and the codomain of a type that has to be a product.
#[inline]
pub(crate) fn product(ty: &Term) -> Result<(&Term, &Term), Refusal> {
    ty.as_product().ok_or_else(|| Refusal::NotProduct(ty.clone()))
}
