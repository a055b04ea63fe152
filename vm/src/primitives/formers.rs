//! Constants and holes.

use andromeda_record::{Constant, Equation, Judgment, Name, Refusal, Type};

use crate::caller::Caller;
use crate::describe;
use crate::fault::{Fault, Outcome};
use crate::value::Value;
use crate::world::World;

fn enter(constant: &Constant, world: &mut World) -> Judgment {
    world.state.constants.insert_mut(constant.name().text().unwrap_or_default().into());
    Judgment::constant(constant)
}

/// Of the hypotheses that keep a judgment from being closed, an unsolved `?` is the one to show.
fn blame_unsolved(refusal: Refusal, open: &Judgment, world: &World) -> Refusal {
    world.state.implicits.unsolved_in(open).into_iter().next().map_or(refusal, Refusal::NotClosed)
}

pub(super) fn declare(name: Name, ty: &Type, world: &mut World) -> Outcome<Judgment> {
    let blame = |refusal| blame_unsolved(refusal, &ty.clone().into_judgment(), world);
    let constant = ty.declare(name).map_err(blame)?;
    world.postulates.push(constant.clone());
    Ok(enter(&constant, world))
}

/// A definition with a hole in it, which has been reported, is postulated so that checking goes on.
pub(super) fn define(
    name: Name,
    ty: &Judgment,
    body: &Judgment,
    world: &mut World,
) -> Outcome<Judgment> {
    let body = body.convert(&Equation::reflexivity(ty))?;
    let has_hole = || body.context().hypotheses().any(|atom| world.holes.contains(&atom.age()));
    match body.define(name.clone()) {
        Ok(constant) => Ok(enter(&constant, world)),
        Err(Refusal::NotClosed(_)) if has_hole() => declare(name, &ty.as_type()?, world),
        Err(refusal) => Err(blame_unsolved(refusal, &body, world).into()),
    }
}

/// Reports the goal, and assumes it as a function of the atoms that it is under, so that their
/// binders can still be closed.
pub(super) fn hole(goal: Option<&Judgment>, caller: &mut Caller<'_>) -> Outcome<Judgment> {
    let goal = goal.ok_or(Fault::HoleNeedsType)?;
    let report = describe::hole(goal, &caller.listed_hypotheses(), caller);
    caller.host.report(report);
    let mut ty = goal.as_type()?;
    let mut arguments = Vec::new();
    for atom in caller.hypotheses().into_iter().rev().filter_map(|x| x.as_atom().ok()) {
        if let Ok(product) = Type::product(atom, &ty) {
            ty = product;
            arguments.push(Judgment::atom(atom));
        }
    }
    let hole = ty.fresh(Name::new("hole"));
    caller.world.holes.push(hole.age());
    Ok(arguments.iter().rev().try_fold(Judgment::atom(&hole), |head, x| head.apply(x))?)
}

/// Only reports a hole, under a list of atoms with the types to show for them.
pub(super) fn report_hole(goal: &Judgment, under: &Value, caller: &mut Caller<'_>) -> Outcome<()> {
    let hypotheses = under.items().map(|pair| match pair.constructed() {
        Some((_, [x, ty])) => Ok((x.judgment()?.term(), ty.judgment()?.term())),
        _ => Err(pair.is_not("a pair")),
    });
    let report = describe::hole(goal, &hypotheses.collect::<Outcome<Vec<_>>>()?, caller);
    caller.host.report(report);
    Ok(())
}
