//! The steps by which `λ` and `refl` are checked against a type, which may turn out to be absent.

use andromeda_nucleus::{Atom, Equation, Judgment, Part};

use super::inversion::{self, type_of};
use crate::bytecode::Piece;
use crate::fault::{Fault, Outcome};
use crate::value::Value;

pub(super) fn argument_type(head: &Value) -> Outcome<Value> {
    match head {
        Value::Judgment(function) => {
            let domain = type_of(function).part(Part::Domain);
            domain.map(Value::from).ok_or_else(|| head.is_not("a judgment with a product type"))
        }
        _ => Ok(Value::Unit),
    }
}

pub(super) fn expected(whole: &Value, piece: Piece) -> Outcome<Value> {
    match whole {
        Value::Unit => Ok(Value::Unit),
        _ => inversion::piece(whole, piece).map(Value::from),
    }
}

pub(super) fn required_domain(product: &Value) -> Outcome<Value> {
    product.judgment_if_any()?.ok_or(Fault::LambdaNeedsAnnotation)?;
    expected(product, Piece::Domain)
}

pub(super) fn codomain(
    product: &Value,
    x: &Judgment,
    domains: Option<&Equation>,
) -> Outcome<Value> {
    let Some(product) = product.judgment_if_any()? else { return Ok(Value::Unit) };
    Ok(match domains {
        Some(domains) => product.body_at(&x.convert(domains)?)?.into(),
        None => product.body_at(x)?.into(),
    })
}

pub(super) fn lambda(x: &Atom, body: &Judgment, domains: Option<&Equation>) -> Outcome<Judgment> {
    let lambda = Judgment::lambda(x, body)?;
    let Some(domains) = domains else { return Ok(lambda) };
    let codomains = Equation::reflexivity(&type_of(body));
    Ok(lambda.convert(&Equation::congr_product(x, domains, &codomains)?)?)
}

pub(super) fn refl(term: &Judgment, sides: [Option<&Equation>; 2]) -> Outcome<Judgment> {
    if sides.iter().all(Option::is_none) {
        return Ok(term.refl());
    }
    let unchanged = Equation::reflexivity(term);
    let [lhs, rhs] = sides.map(|side| side.unwrap_or(&unchanged));
    let types = Equation::reflexivity(&type_of(term));
    Ok(term.refl().convert(&Equation::congr_equality(&types, lhs, rhs)?)?)
}

/// Brings a term from the product or the equality type that `expected` unfolded to, back to
/// `expected` itself, with its names and its hypotheses.
pub(super) fn refold(
    term: &Judgment,
    expected: Option<&Judgment>,
    unfolding: Option<&Equation>,
) -> Outcome<Judgment> {
    let Some(expected) = expected else { return Ok(term.clone()) };
    let folding = match unfolding {
        Some(unfolding) => unfolding.symmetry().transitivity(&Equation::reflexivity(expected))?,
        None => Equation::reflexivity(expected),
    };
    Ok(term.convert(&folding)?)
}
