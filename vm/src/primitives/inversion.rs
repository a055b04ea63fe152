//! What judgment patterns ask of the nucleus.

use andromeda_record::{Judgment, Name, Part, Refusal, Shape, Term};
use rustc_hash::FxHashSet;

use crate::bytecode::{Former, Piece};
use crate::fault::Outcome;
use crate::value::Value;

#[inline(always)]
pub(crate) fn has_former(judgment: &Judgment, former: Former) -> bool {
    former
        == match judgment.term().shape() {
            Shape::Universe => Former::Universe,
            Shape::Atom(_) | Shape::Bound(_) => Former::Atom,
            Shape::Constant(_) => Former::Constant,
            Shape::Product { .. } => Former::Product,
            Shape::Lambda { .. } => Former::Lambda,
            Shape::Apply { .. } => Former::Apply,
            Shape::Equality { .. } => Former::Equality,
            Shape::Refl { .. } => Former::Refl,
        }
}

#[inline]
pub(crate) fn piece(value: &Value, piece: Piece) -> Outcome<Judgment> {
    let judgment = value.judgment()?;
    let part = match piece {
        Piece::Head => Part::Head,
        Piece::Argument => Part::Argument,
        Piece::Domain => Part::Domain,
        Piece::Lhs => Part::Lhs,
        Piece::Rhs => Part::Rhs,
        Piece::Type => return Ok(type_of(judgment)),
        Piece::Declared => return Ok(declared(judgment)),
    };
    judgment.part(part).ok_or_else(|| value.is_not("a judgment of another form"))
}

/// `None` unless the term is an application.
pub(super) fn head(judgment: &Judgment) -> Option<Judgment> {
    let mut head = judgment.part(Part::Head)?;
    while let Some(inner) = head.part(Part::Head) {
        head = inner;
    }
    Some(head)
}

pub(crate) fn type_of(judgment: &Judgment) -> Judgment {
    judgment.type_of().into_judgment()
}

fn declared(judgment: &Judgment) -> Judgment {
    let assumes = !judgment.term().assumptions().0.is_empty();
    match judgment.term().shape() {
        Shape::Atom(atom) if assumes => Judgment::atom(atom),
        Shape::Constant(constant) if assumes => Judgment::constant(constant),
        _ => judgment.at_natural_type(),
    }
}

/// A new atom with the name and the type of the variable that a Π or a λ binds.
pub(crate) fn fresh_variable(binder: &Judgment) -> Result<Judgment, Refusal> {
    let product = match binder.term().shape() {
        Shape::Lambda { ty, .. } => ty,
        _ => binder.term(),
    };
    let name = match product.shape() {
        Shape::Product { name, .. } => name.clone(),
        _ => Name::default(),
    };
    let domain = binder.part(Part::Domain).ok_or_else(|| Refusal::NotProduct(product.clone()))?;
    Ok(Judgment::atom(&domain.as_type()?.fresh(name)))
}

/// Whether the term mentions no atom. It may assume some, as one that was converted does.
pub(super) fn is_closed(term: &Term) -> bool {
    let (mut pending, mut seen) = (vec![term], FxHashSet::default());
    while let Some(term) = pending.pop() {
        match term.shape() {
            Shape::Atom(_) => return false,
            _ if term.atoms().is_empty() || !seen.insert(term.address()) => {}
            shape => shape.for_each_child(|child, _| pending.push(child)),
        }
    }
    true
}
