//! Short compositions of the rules of equality, for the standard library.

use andromeda_record::{Equation, Judgment, Part, Refusal, Shape, Term};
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
    match world.instances.of(hint, arguments.judgments()?) {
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

fn count_arguments(mut term: &Term) -> usize {
    let mut count = 0;
    while let Shape::Apply { head, .. } = term.shape() {
        (term, count) = (head, count + 1);
    }
    count
}

fn count_lambdas(mut term: &Term, at_most: usize) -> usize {
    let mut count = 0;
    while let (Shape::Lambda { body, .. }, true) = (term.shape(), count < at_most) {
        (term, count) = (body, count + 1);
    }
    count
}

/// How many more arguments `call` has than the left side of `head`, and how many of those the λs
/// of its right side take.
fn arguments_and_taken(head: &Equation, call: &Judgment) -> (usize, usize) {
    let arguments = count_arguments(call.term()).saturating_sub(count_arguments(head.lhs()));
    (arguments, count_lambdas(head.rhs(), arguments))
}

/// The part of `call` that the right side of `head` takes, if `call` has arguments beyond it.
pub(super) fn inner_call(head: &Equation, call: &Judgment) -> Option<Judgment> {
    let (arguments, taken) = arguments_and_taken(head, call);
    (taken + 1..arguments)
        .try_fold(call.part(Part::Head).filter(|_| taken < arguments)?, |inner, _| {
            inner.part(Part::Head)
        })
}

/// Whether `call` has an argument for each λ of the right side of `head`.
pub(super) fn saturates(head: &Equation, call: &Judgment) -> bool {
    count_lambdas(head.rhs(), usize::MAX) <= arguments_and_taken(head, call).0
}

/// From `f ≡ g`, an equation from `f a₁ … aₙ` to `g a₁ … aₙ`, with the β-steps taken that the λs of
/// `g` allow. `None` if that is no progress, since `f` is `g` and no annotations agree.
pub(super) fn rewrite_head(
    head: &Equation,
    call: &Judgment,
    world: &mut World,
) -> Outcome<Option<Equation>> {
    let (arguments, taken) = arguments_and_taken(head, call);
    let mut outer: SmallVec<[Judgment; 4]> = SmallVec::new();
    let mut inner = call.clone();
    let mut equation = loop {
        let count = arguments - outer.len();
        if count == 0 {
            if arguments > 0 && head.lhs().address() == head.rhs().address() {
                return Ok(None);
            }
            break head.clone();
        }
        if count <= taken
            && let Ok(equation) = Equation::beta_through(head, &inner, count)
        {
            (0..count).try_for_each(|_| world.meter.step(None))?;
            break equation;
        }
        let Some(function) = inner.part(Part::Head) else { return Ok(None) };
        outer.push(std::mem::replace(&mut inner, function));
    };
    for call in outer.iter().rev() {
        let parts = call.part(Part::Head).zip(call.part(Part::Argument));
        let Some((function, argument)) = parts else { return Ok(None) };
        let functions = restate(&function, &equation)?;
        equation = Equation::congr_call(&functions, &Equation::reflexivity(&argument))?;
    }
    Ok(Some(equation))
}

/// `equation`, at the type of `start`, which is its left side.
#[inline]
pub(super) fn restate(start: &Judgment, equation: &Equation) -> Result<Equation, Refusal> {
    chain(&Equation::reflexivity(start), equation)
}
