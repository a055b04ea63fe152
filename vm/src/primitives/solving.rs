//! The implicit variables, as the library's solver sees them.

use andromeda_record::{Atom, Judgment};

use super::{atom, ty};
use crate::bytecode::Primitive;
use crate::caller::Caller;
use crate::fault::Outcome;
use crate::implicits::{Implicits, head_atom};
use crate::value::Value;
use crate::world::World;

/// Makes a variable that is blamed on the `?` of `parent`, or else on the user's running code.
pub(super) fn create(
    [name, parent, scope, atoms, of_type]: [&Value; 5],
    caller: &mut Caller<'_>,
) -> Outcome<Value> {
    let (program, implicits) = (caller.program, &mut caller.world.state.implicits);
    let parent = parent.option()?.map(atom).transpose()?;
    let site = parent.and_then(|it| implicits.describe(it)).map(|it| it.site).or_else(|| {
        let mut places = caller.stack.places(caller.next);
        places.find(|&place| !program.unit_at(place).is_library).map(|place| program.site(place))
    });
    let scope = scope.option()?.cloned();
    Ok(implicits.create((name.string()?, site), scope, atoms, ty(of_type)?)?.into())
}

/// `body`, ready for `x` to be bound or replaced in it.
#[inline]
pub(super) fn released(x: &Value, body: &Value, world: &mut World) -> Outcome<Judgment> {
    let body = body.judgment()?;
    Ok(world.state.implicits.release(atom(x)?, body).unwrap_or_else(|| body.clone()))
}

pub(super) fn compute(
    primitive: Primitive,
    &[a, b, c, d, _]: &[&Value; 5],
    world: &mut World,
) -> Outcome<Value> {
    let implicits = &mut world.state.implicits;
    let judgment = |atom: Atom| Judgment::atom(&atom);
    Ok(match primitive {
        Primitive::ImplicitStatus => {
            head_atom(a.judgment()?).and_then(|head| implicits.status(head)).into()
        }
        Primitive::ImplicitScope => implicits.scope(atom(a)?).into(),
        Primitive::HasImplicits => implicits.occur_in(a.judgment()?).then_some(Value::UNIT).into(),
        Primitive::UnsolvedImplicits => {
            Value::list(implicits.unsolved_in(a.judgment()?).into_iter().map(judgment))
        }
        Primitive::Obstacle => {
            let arguments: Vec<_> = b.judgments()?;
            implicits.obstacle(atom(a)?, &arguments, c, d.judgment()?).map(judgment).into()
        }
        Primitive::Abstraction => {
            let arguments: Vec<_> = b.judgments()?;
            implicits.abstraction(atom(a)?, &arguments, c.judgment()?).into()
        }
        Primitive::Solve => implicits.solve(atom(a)?, b.judgment()?).map(|()| Value::UNIT)?,
        Primitive::Resolve => implicits.resolve(a.judgment()?, b).into(),
        Primitive::SaveImplicits => Value::scratch(implicits.clone()),
        Primitive::RestoreImplicits => {
            *implicits =
                a.as_scratch::<Implicits>().ok_or_else(|| a.is_not("a saved state"))?.clone();
            Value::UNIT
        }
        Primitive::ReadNotes => implicits.notes.clone(),
        Primitive::WriteNotes => std::mem::replace(&mut implicits.notes, a.clone()),
        Primitive::IsResolving => (world.resolving > 0).then_some(Value::UNIT).into(),
        Primitive::EnterResolve => {
            world.resolving += 1;
            Value::UNIT
        }
        Primitive::LeaveResolve => {
            world.resolving = world.resolving.saturating_sub(1);
            Value::UNIT
        }
        _ => unreachable!("{primitive:?} is not about implicit variables"),
    })
}
