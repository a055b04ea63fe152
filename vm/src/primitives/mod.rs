//! The functions that Rust supplies. Those that give judgments get them from the nucleus.

mod checking;
mod context;
mod equations;
mod externals;
mod facts;
mod formers;
mod graph;
mod integers;
pub(crate) mod inversion;
mod matcher;
mod memo;
pub(crate) mod questions;
mod solving;

use andromeda_record::{Atom, Equation, Judgment, Shape, Type};

pub(crate) use externals::warn_of_discarded;

use crate::bytecode::{Piece, Primitive};
use crate::caller::Caller;
use crate::facts::Aspect;
use crate::fault::{Fault, Outcome};
use crate::value::{Object, Table, Value};
use crate::world::World;
use checking::Expected;
use memo::Keep;
use solving::released;

const MAX_ARITY: usize = 5;

fn atom(value: &Value) -> Outcome<&Atom> {
    Ok(value.judgment()?.as_atom()?)
}

fn ty(value: &Value) -> Outcome<Type> {
    Ok(value.judgment()?.as_type()?)
}

/// An equation that AML passes as its witness.
fn reflected(value: &Value) -> Outcome<Equation> {
    Ok(Equation::reflect(value.judgment()?)?)
}

/// The id of the constant or the age of the atom at the head; the two never coincide.
pub(crate) fn table_key(key: &Judgment) -> Option<u64> {
    let mut term = key.term();
    while let Shape::Apply { head, .. } = term.shape() {
        term = head;
    }
    match term.shape() {
        Shape::Constant(constant) => Some(constant.id()),
        Shape::Atom(atom) => Some(atom.age()),
        _ => None,
    }
}

/// Arguments beyond the primitive's arity are `()`.
pub(crate) fn call(
    primitive: Primitive,
    arguments: &[&Value; MAX_ARITY],
    caller: &mut Caller<'_>,
) -> Outcome<Value> {
    let [a, b, ..] = *arguments;
    match primitive {
        Primitive::Hole => return Ok(formers::hole(a.judgment_if_any()?, caller)?.into()),
        Primitive::ReportHole => formers::report_hole(a.judgment()?, b, caller)?,
        Primitive::StopTimer => return externals::stop_timer(a, b, caller),
        Primitive::Observe => externals::observe(a, caller),
        Primitive::Print => externals::print(a, caller)?,
        Primitive::PrintJson => externals::print_json(a, caller)?,
        Primitive::Warn => externals::warn(a, caller),
        Primitive::NewImplicit => return solving::create(*arguments, caller),
        _ => return compute(primitive, arguments, caller.world),
    }
    Ok(Value::UNIT)
}

/// `call`, for a primitive that is no action.
#[inline(always)]
pub(crate) fn compute(
    primitive: Primitive,
    arguments: &[&Value; MAX_ARITY],
    world: &mut World,
) -> Outcome<Value> {
    let [a, b, c, d, e] = *arguments;
    let witnessed = |equation: Equation| Value::from(equation.witness_by_lhs());
    Ok(match primitive {
        Primitive::Fresh => Judgment::atom(&ty(b)?.fresh(a.name()?)).into(),
        Primitive::Product => {
            Type::product(atom(a)?, &released(a, b, world)?.as_type()?)?.into_judgment().into()
        }
        Primitive::Products => {
            let codomains: Vec<_> = b.items().map(ty).collect::<Outcome<_>>()?;
            Value::list(Type::products(atom(a)?, &codomains)?.into_iter().map(Type::into_judgment))
        }
        Primitive::Lambda => Judgment::lambda(atom(a)?, &released(a, b, world)?)?.into(),
        Primitive::Apply => a.judgment()?.apply(b.judgment()?)?.into(),
        Primitive::Equality => Type::equality(a.judgment()?, b.judgment()?)?.into_judgment().into(),
        Primitive::Refl => a.judgment()?.refl().into(),
        Primitive::Substitute => released(b, a, world)?.substitute(atom(b)?, c.judgment()?)?.into(),
        Primitive::SubstituteAndReduce => {
            let arity = usize::try_from(d.integer()?).map_err(|_| d.is_not("a count"))?;
            a.judgment()?.substitute_and_reduce(atom(b)?, c.judgment()?, arity)?.into()
        }
        Primitive::ReplacementType => {
            context::replacement_type(a.judgment()?, b.judgment()?)?.into()
        }
        Primitive::Occurs => context::occurs(atom(a)?, b.judgment()?).into(),
        Primitive::Context => Value::list(context::listed(a.judgment()?).into_iter()),
        Primitive::Natural => witnessed(Equation::natural(a.judgment()?)?),
        Primitive::BetaStep => {
            let (x, p, q) = (atom(a)?, reflected(b)?, reflected(c)?);
            world.meter.step(None)?;
            witnessed(Equation::beta_step(x, &p, &q, d.judgment()?, e.judgment()?)?)
        }
        Primitive::CongrApply => {
            let (x, h, s) = (atom(a)?, reflected(b)?, reflected(c)?);
            witnessed(Equation::congr_apply(x, &h, &s, &reflected(d)?, &reflected(e)?)?)
        }
        Primitive::CongrEq => {
            witnessed(Equation::congr_equality(&reflected(a)?, &reflected(b)?, &reflected(c)?)?)
        }
        Primitive::CongrLambda => {
            let (x, p) = (atom(a)?, reflected(b)?);
            witnessed(Equation::congr_lambda(x, &p, &reflected(c)?, &reflected(d)?)?)
        }
        Primitive::CongrProd => {
            witnessed(Equation::congr_product(atom(a)?, &reflected(b)?, &reflected(c)?)?)
        }
        Primitive::CongrRefl => witnessed(Equation::congr_refl(&reflected(a)?, &reflected(b)?)?),
        Primitive::OpenBinder => inversion::fresh_variable(a.judgment()?)?.into(),
        Primitive::BodyAt => a.judgment()?.body_at(b.judgment()?)?.into(),
        Primitive::Declare => formers::declare(a.name()?, &ty(b)?, world)?.into(),
        Primitive::Define => {
            formers::define(a.name()?, b.judgment()?, c.judgment()?, world)?.into()
        }

        Primitive::ArgumentType => checking::argument_type(a)?,
        Primitive::ExpectedOption => a.judgment_if_any()?.cloned().into(),
        Primitive::ExpectedDomain => Expected::of(a, b)?.domain()?,
        Primitive::RequiredDomain => Expected::of(a, b)?.required_domain()?,
        Primitive::ExpectedCodomain => {
            Expected::of(a, b)?.codomain(c.judgment()?, d.equation_if_any()?)?
        }
        Primitive::CheckedLambda => Expected::of(a, b)?
            .lambda(atom(c)?, d.equation_if_any()?, &released(c, e, world)?)?
            .into(),
        Primitive::Unfolded => Expected::of(a, b)?.unfolded().map_or(Value::UNIT, Value::from),
        Primitive::ExpectedLhs => checking::piece_if_any(a, Piece::Lhs)?,
        Primitive::ExpectedRhs => checking::piece_if_any(a, Piece::Rhs)?,
        Primitive::ExpectedTypeOf => checking::piece_if_any(a, Piece::Type)?,
        Primitive::CheckedRefl => {
            let sides = [d.equation_if_any()?, e.equation_if_any()?];
            Expected::of(a, b)?.refl(c.judgment()?, sides)?.into()
        }

        Primitive::NewReference => Object::Reference(world.trail.new_cell(a.clone())).into(),
        Primitive::Read => a.reference()?.get(),
        Primitive::External => externals::look_up(a.string()?)?,
        Primitive::StartTimer => externals::start_timer(world),
        Primitive::Magic => a.clone(),

        Primitive::Reflexivity => Equation::reflexivity(a.judgment()?).into(),
        Primitive::Symmetry => a.equation()?.symmetry().into(),
        Primitive::Chain => equations::chain(a.equation()?, b.equation()?)?.into(),
        Primitive::Restate => equations::restate(a.judgment()?, b.equation()?)?.into(),
        Primitive::Convert => a.judgment()?.convert(b.equation()?)?.into(),
        Primitive::ConvertEquation => a.equation()?.convert(b.equation()?)?.into(),
        Primitive::Reflect => reflected(a)?.into(),
        Primitive::Instantiate => equations::instantiate(a.judgment()?, b, world)?.into(),
        Primitive::Witness => a.equation()?.witness_by_rhs().into(),
        Primitive::Left => a.equation()?.left().into(),
        Primitive::Right => a.equation()?.right().into(),
        Primitive::Beta => equations::beta(a.judgment()?, world)?.into(),
        Primitive::CongrCall => Equation::congr_call(a.equation()?, b.equation()?)?.into(),
        Primitive::Unfold => match world.state.facts.about(a.judgment()?, Aspect::Sealed) {
            None => Equation::unfold(a.judgment()?).ok().into(),
            Some(_) => None::<Value>.into(),
        },
        Primitive::TryProduct => {
            Type::product(atom(a)?, &ty(b)?).ok().map(Type::into_judgment).into()
        }
        Primitive::TryLambda => Judgment::lambda(atom(a)?, b.judgment()?).ok().into(),
        Primitive::RewriteHead => {
            equations::rewrite_head(a.equation()?, b.judgment()?, world)?.into()
        }

        Primitive::Head => inversion::head(a.judgment()?).map_or_else(|| a.clone(), Value::from),
        Primitive::InnerCall => equations::inner_call(a.equation()?, b.judgment()?).into(),
        Primitive::Saturates => {
            equations::saturates(a.equation()?, b.judgment()?).then_some(Value::UNIT).into()
        }
        Primitive::IsClosed => {
            inversion::is_closed(a.judgment()?.term()).then_some(Value::UNIT).into()
        }
        Primitive::MatchLhs => matcher::match_lhs(a.judgment()?, b.judgment()?).into(),
        Primitive::MatchEquation => {
            let values = matcher::match_equation(a.judgment()?, b.judgment()?, c.judgment()?);
            values.inspect(|_| world.meter.watch(a.judgment().ok())).into()
        }

        Primitive::Add => (a.integer()? + b.integer()?).into(),
        Primitive::Subtract => (a.integer()? - b.integer()?).into(),
        Primitive::Multiply => integers::multiply(a.integer()?, b.integer()?)?.into(),
        Primitive::Divide => integers::divide(a.integer()?, b.integer()?)?.0.into(),
        Primitive::Remainder => integers::divide(a.integer()?, b.integer()?)?.1.into(),
        Primitive::Power => integers::power(a.integer()?, b.integer()?)?.into(),
        Primitive::Compare => integers::compare(a.integer()?, b.integer()?).into(),
        Primitive::IntegerToString => Object::String(a.integer()?.to_string().into()).into(),
        Primitive::IntegerOfString => integers::parse(a.string()?).into(),

        Primitive::EmptyTable => Object::Table(Table::default()).into(),
        Primitive::Find => {
            let (table, key) = (a.table()?, table_key(b.judgment()?));
            key.and_then(|key| table.get(key)).unwrap_or(c).clone()
        }
        Primitive::Insert => {
            let key = table_key(b.judgment()?).ok_or_else(|| b.is_not("a constant or an atom"))?;
            Object::Table(a.table()?.insert(key, b.judgment()?.clone(), c.clone())).into()
        }

        Primitive::GetFact => facts::get(a, b, world)?,
        Primitive::SetFact => facts::set([a, b, c], world)?,
        Primitive::NameOf => facts::name_of(a.judgment()?),
        Primitive::JoinText => facts::join(a)?,

        Primitive::NewGraph => graph::new(*arguments, world.meter.steps())?,
        Primitive::GraphCopy
        | Primitive::GraphSpend
        | Primitive::GraphAdd
        | Primitive::GraphClass
        | Primitive::GraphMembers
        | Primitive::GraphAge
        | Primitive::GraphSetAge
        | Primitive::GraphSetHorizon
        | Primitive::GraphMerge
        | Primitive::GraphJustify
        | Primitive::GraphChain
        | Primitive::GraphNextTerm
        | Primitive::GraphNextCollision
        | Primitive::GraphMark
        | Primitive::GraphMarked
        | Primitive::GraphMatches
        | Primitive::GraphBound
        | Primitive::GraphRefute
        | Primitive::GraphValue
        | Primitive::GraphForced
        | Primitive::GraphEntail
        | Primitive::GraphCoincidences => {
            graph::compute(primitive, *arguments, world.meter.steps())?
        }

        Primitive::NewMemo => memo::new(),
        Primitive::Recall => memo::recall([a, b, c, d], world)?,
        Primitive::Forget => memo::close(a, b, Keep::Never, world),
        Primitive::Keep => memo::close(a, b, Keep::Always, world),
        Primitive::KeepIfSettled => memo::close(a, b, Keep::IfSettled, world),
        Primitive::KeepIfCostly => memo::close(a, b, Keep::IfCostly, world),
        Primitive::Pass => memo::pass(a, b.judgment()?, world)?,
        Primitive::IsNamed => atom(a)?.name().text().map(|_| Value::UNIT).into(),

        Primitive::Write
        | Primitive::SetVerbosity
        | Primitive::Config
        | Primitive::Explain
        | Primitive::CountSteps
        | Primitive::ReportCycle
        | Primitive::Exit
        | Primitive::FailureAt
        | Primitive::Failure => return change(primitive, a, b, world).map(|()| Value::UNIT),
        _ => return solving::compute(primitive, arguments, world),
    })
}

/// The primitives that only change the machine's state, or stop it.
fn change(primitive: Primitive, a: &Value, b: &Value, world: &mut World) -> Outcome<()> {
    match primitive {
        Primitive::Write => world.trail.write(a.reference()?, b.clone()),
        Primitive::SetVerbosity => externals::set_verbosity(a, world)?,
        Primitive::Config => externals::config(a.string()?, world)?,
        Primitive::Explain => world.explanation.set(a.clone()),
        Primitive::ReportCycle => return Err(Box::new(Fault::Cycle(a.judgment()?.clone()))),
        Primitive::CountSteps => world.meter.charge(a.items().count() as u64)?,
        Primitive::Exit => return Err(Box::new(Fault::Exit)),
        Primitive::Failure => return Err(Box::new(Fault::Failure(a.clone()))),
        Primitive::FailureAt => {
            let site = world.state.implicits.describe(atom(a)?).map(|it| it.site);
            return Err(Box::new(Fault::FailureAt(site, b.clone())));
        }
        _ => unreachable!("{primitive:?} gives a value"),
    }
    Ok(())
}
