//! Short compositions of the rules of equality, for the standard library.

use andromeda_nucleus::{Equation, Judgment, Refusal, Shape};
use smallvec::SmallVec;

use crate::fault::Outcome;
use crate::value::Value;
use crate::world::World;

/// `a ≡ b : A` and `b ≡ c : B` give `a ≡ c : A`, since `b` has both types.
#[inline]
pub(super) fn chain(first: &Equation, second: &Equation) -> Result<Equation, Refusal> {
    if first.ty().alpha_equal(second.ty()) {
        return first.transitivity(second);
    }
    let types = Equation::unique_typing(&second.left(), &first.right())?;
    first.transitivity(&second.convert(&types)?)
}

pub(super) fn instantiate(
    hint: &Judgment,
    arguments: &Value,
    world: &mut World,
) -> Outcome<Option<Equation>> {
    let arguments: SmallVec<[Judgment; 8]> = arguments.judgments()?;
    match Equation::reflect_applied(hint, &arguments) {
        Ok(equation) => world.meter.step(Some(hint)).map(|()| Some(equation)),
        Err(Refusal::Differ { .. }) => Ok(None),
        Err(refusal) => Err(refusal.into()),
    }
}

pub(super) fn beta(redex: &Judgment, world: &mut World) -> Outcome<Option<Equation>> {
    let is_redex = matches!(redex.term().shape(), Shape::Apply { head, .. } if matches!(head.shape(), Shape::Lambda { .. }));
    if is_redex {
        world.meter.step(None)?;
    }
    Ok(Equation::beta(redex).ok())
}
