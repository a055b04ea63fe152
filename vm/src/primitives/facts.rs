//! Reading and writing the [facts](crate::facts), and the names that declarations are made of.

use andromeda_record::{Judgment, Shape};

use crate::facts::{Aspect, Fact};
use crate::fault::Outcome;
use crate::value::{Object, Value};
use crate::world::World;

fn aspect(name: &Value) -> Outcome<Aspect> {
    Aspect::named(name.string()?).ok_or_else(|| name.is_not("the name of a kind of fact"))
}

#[inline]
pub(super) fn get(name: &Value, subject: &Value, world: &World) -> Outcome<Value> {
    let facts = &world.state.facts;
    if facts.is_empty() {
        return Ok(None::<Value>.into());
    }
    Ok(facts.about(subject.judgment()?, aspect(name)?).cloned().into())
}

pub(super) fn set([name, subject, value]: [&Value; 3], world: &mut World) -> Outcome<Value> {
    let term = subject.judgment()?;
    let head = super::inversion::head(term).unwrap_or_else(|| term.clone());
    let fact = Fact { subject: head, aspect: aspect(name)?, value: value.clone() };
    world.state.facts.insert(fact).ok_or_else(|| subject.is_not("a constant or an atom"))?;
    Ok(Value::UNIT)
}

/// The name of a constant, an atom or the variable of a Π, and otherwise `_`.
pub(super) fn name_of(subject: &Judgment) -> Value {
    let name = match subject.term().shape() {
        Shape::Constant(constant) => constant.name().text(),
        Shape::Atom(atom) => atom.name().text(),
        Shape::Product { name, .. } => name.text(),
        _ => None,
    };
    Object::String(name.unwrap_or("_").into()).into()
}

pub(super) fn join(texts: &Value) -> Outcome<Value> {
    let joined: String = texts.items().map(Value::string).collect::<Outcome<_>>()?;
    Ok(Object::String(joined.as_str().into()).into())
}
