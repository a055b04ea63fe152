//! Takes a value to be of one kind. Any other is a fault, since `magic` defeats ML typing.

use std::rc::Rc;

use andromeda_record::{Equation, Judgment, Name};
use dashu_int::IBig;

use crate::bytecode::{ConstructorId, DynamicId};
use crate::fault::{Fault, Outcome};
use crate::value::{Bindings, Cell, Object, Table, Value};

impl Value {
    #[cold]
    pub(crate) fn is_not(&self, expected: &'static str) -> Box<Fault> {
        Box::new(Fault::WrongKind { expected, found: self.clone() })
    }

    #[inline(always)]
    pub(crate) fn judgment(&self) -> Outcome<&Judgment> {
        match self.object() {
            Some(Object::Judgment(judgment)) => Ok(judgment),
            _ => Err(self.is_not("a judgment")),
        }
    }

    #[inline(always)]
    pub(crate) fn equation(&self) -> Outcome<&Equation> {
        match self.object() {
            Some(Object::Equation(equation)) => Ok(equation),
            _ => Err(self.is_not("an equation of the nucleus")),
        }
    }

    /// An expected type, or another judgment that checking mode may lack.
    pub(crate) fn judgment_if_any(&self) -> Outcome<Option<&Judgment>> {
        if self.is_unit() { Ok(None) } else { self.judgment().map(Some) }
    }

    /// An equation that α-equality may have made needless.
    pub(crate) fn equation_if_any(&self) -> Outcome<Option<&Equation>> {
        if self.is_unit() { Ok(None) } else { self.equation().map(Some) }
    }

    pub(crate) fn judgments<C: FromIterator<Judgment>>(&self) -> Outcome<C> {
        if !self.is_list() {
            return Err(self.is_not("a list"));
        }
        self.items().map(|item| item.judgment().cloned()).collect()
    }

    #[inline]
    pub(crate) fn option(&self) -> Outcome<Option<&Value>> {
        match self.constructed() {
            Some((ConstructorId::SOME, [value])) => Ok(Some(value)),
            Some((ConstructorId::NONE, _)) => Ok(None),
            _ => Err(self.is_not("an option")),
        }
    }

    pub(crate) fn string(&self) -> Outcome<&str> {
        match self.object() {
            Some(Object::String(text)) => Ok(text),
            _ => Err(self.is_not("a string")),
        }
    }

    pub(crate) fn integer(&self) -> Outcome<&IBig> {
        match self.object() {
            Some(Object::Integer(number)) => Ok(number),
            _ => Err(self.is_not("an integer")),
        }
    }

    pub(crate) fn name(&self) -> Outcome<Name> {
        match self.object() {
            Some(Object::Name(name)) => Ok(name.clone()),
            Some(Object::String(text)) if &**text == "_" => Ok(Name::default()),
            Some(Object::String(text)) => Ok(Name::new(text)),
            _ => Err(self.is_not("a name")),
        }
    }

    pub(crate) fn reference(&self) -> Outcome<&Rc<Cell>> {
        match self.object() {
            Some(Object::Reference(cell)) => Ok(cell),
            _ => Err(self.is_not("a reference")),
        }
    }

    pub(crate) fn dynamic(&self) -> Outcome<DynamicId> {
        match self.object() {
            Some(Object::Dynamic(dynamic)) => Ok(*dynamic),
            _ => Err(self.is_not("a dynamic variable")),
        }
    }

    pub(crate) fn bindings(&self) -> Outcome<Bindings> {
        match self.object() {
            Some(Object::Bindings(bindings)) => Ok(bindings.clone()),
            _ => Err(self.is_not("the values of the dynamic variables")),
        }
    }

    pub(crate) fn table(&self) -> Outcome<&Table> {
        match self.object() {
            Some(Object::Table(table)) => Ok(table),
            _ => Err(self.is_not("a table")),
        }
    }
}
