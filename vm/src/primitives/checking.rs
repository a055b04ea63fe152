//! The steps by which `λ` and `refl` are checked against a type, which may turn out to be absent.

use andromeda_record::{Atom, Equation, Judgment, Part, Refusal};

use super::inversion::{self, type_of};
use crate::bytecode::Piece;
use crate::fault::{Fault, Outcome};
use crate::value::{Object, Value};

pub(super) fn argument_type(head: &Value) -> Outcome<Value> {
    let Some(Object::Judgment(function)) = head.object() else { return Ok(Value::UNIT) };
    let domain = type_of(function).part(Part::Domain);
    domain.map(Value::from).ok_or_else(|| head.is_not("a judgment with a product type"))
}

pub(super) fn piece_if_any(whole: &Value, piece: Piece) -> Outcome<Value> {
    if whole.is_unit() { Ok(Value::UNIT) } else { inversion::piece(whole, piece).map(Value::from) }
}

/// The type that a λ or a `refl` is checked against.
pub(super) struct Expected<'a> {
    ty: Option<&'a Judgment>,
    /// Takes the type to a product or to an equality type, unless it is one already.
    unfolding: Option<&'a Equation>,
}

impl<'a> Expected<'a> {
    #[inline]
    pub fn of(ty: &'a Value, unfolding: &'a Value) -> Outcome<Expected<'a>> {
        Ok(Expected { ty: ty.judgment_if_any()?, unfolding: unfolding.equation_if_any()? })
    }

    pub fn unfolded(&self) -> Option<Judgment> {
        self.unfolding.map(Equation::right).or_else(|| self.ty.cloned())
    }

    pub fn domain(&self) -> Outcome<Value> {
        let Some(product) = self.unfolded() else { return Ok(Value::UNIT) };
        let domain = product.part(Part::Domain);
        Ok(domain.ok_or_else(|| Refusal::NotProduct(product.term().clone()))?.into())
    }

    pub fn required_domain(&self) -> Outcome<Value> {
        self.ty.ok_or(Fault::LambdaNeedsAnnotation)?;
        self.domain()
    }

    pub fn codomain(&self, x: &Judgment, domains: Option<&Equation>) -> Outcome<Value> {
        let Some(product) = self.unfolded() else { return Ok(Value::UNIT) };
        Ok(match domains {
            Some(domains) => product.body_at(&x.convert(domains)?)?.into(),
            None => product.body_at(x)?.into(),
        })
    }

    pub fn lambda(
        &self,
        x: &Atom,
        domains: Option<&Equation>,
        body: &Judgment,
    ) -> Outcome<Judgment> {
        let lambda = Judgment::lambda(x, body)?;
        let Some(domains) = domains else { return self.refold(lambda) };
        let codomains = Equation::reflexivity(&type_of(body));
        self.refold(lambda.convert(&Equation::congr_product(x, domains, &codomains)?)?)
    }

    pub fn refl(&self, term: &Judgment, sides: [Option<&Equation>; 2]) -> Outcome<Judgment> {
        if sides.iter().all(Option::is_none) {
            return self.refold(term.refl());
        }
        let unchanged = Equation::reflexivity(term);
        let [lhs, rhs] = sides.map(|side| side.unwrap_or(&unchanged));
        let types = Equation::reflexivity(&type_of(term));
        self.refold(term.refl().convert(&Equation::congr_equality(&types, lhs, rhs)?)?)
    }

    /// Brings a term from the unfolded type back to the expected one, with its names and its
    /// hypotheses.
    fn refold(&self, term: Judgment) -> Outcome<Judgment> {
        let Some(expected) = self.ty.map(Equation::reflexivity) else { return Ok(term) };
        let folding = match self.unfolding {
            Some(unfolding) => unfolding.symmetry().transitivity(&expected)?,
            None => expected,
        };
        Ok(term.convert(&folding)?)
    }
}
