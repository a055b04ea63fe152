//! The values of AML.

mod bindings;
mod cell;
mod continuation;
mod equality;
mod fields;
mod table;

use std::any::Any;
use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use andromeda_record::{Equation, Judgment, Name};
use dashu_int::IBig;

use crate::bytecode::{ConstructorId, DynamicId, FunctionId, HandlerId, Label, Primitive};
pub(crate) use bindings::Bindings;
pub(crate) use cell::Cell;
pub(crate) use continuation::{Continuation, Frame, Saved, Segment};
pub(crate) use fields::{Fields, drop_carefully};
pub(crate) use table::{Insertion, Table};

/// A value belongs to the machine that made it.
///
/// It is one word, and all but `()` are counted pointers, so copying or dropping a value never
/// asks what kind it is.
#[derive(Clone, Default)]
pub struct Value(Option<Rc<Object>>);

/// With the tag in a byte of its own, asking for the kind of an object is one comparison.
#[repr(u8)]
pub(crate) enum Object {
    /// A tuple, or a constructor with its fields, if it has any.
    Data(Fields<ConstructorId>),
    Judgment(Judgment),
    Equation(Equation),
    /// A function, with the values that it captures, if there are any.
    Closure(Fields<FunctionId>),
    /// A function, then the arguments that it has been given so far.
    Partial(Fields<()>),
    External(Primitive),
    Handler(Fields<HandlerId>),
    Continuation(Continuation),
    Reference(Rc<Cell>),
    Dynamic(DynamicId),
    String(Arc<str>),
    Integer(IBig),
    Table(Table),
    Name(Name),
    Bindings(Bindings),
    /// The position of an instruction.
    Place(Label),
    /// Nanoseconds since the machine started.
    Time(u64),
    /// What the checker keeps while it answers one question, such as its memo. It is never saved.
    Scratch(Box<dyn Any>),
}

impl Object {
    /// The parts of a tuple or a constructor, or what a function or a handler holds.
    pub fn fields(&self) -> &[Value] {
        match self {
            Object::Data(fields) => fields,
            Object::Closure(fields) => fields,
            Object::Partial(fields) => fields,
            Object::Handler(fields) => fields,
            _ => &[],
        }
    }
}

/// The usual kinds are told apart here, which spares them the general code for dropping an object.
#[inline(never)]
fn free(object: Rc<Object>) {
    match Rc::try_unwrap(object) {
        Ok(Object::Judgment(judgment)) => drop(judgment),
        Ok(Object::Data(fields)) => drop(fields),
        Ok(Object::Equation(equation)) => drop(equation),
        other => drop(other),
    }
}

impl From<Object> for Value {
    #[inline]
    fn from(object: Object) -> Value {
        Value(Some(Rc::new(object)))
    }
}

impl From<Judgment> for Value {
    #[inline]
    fn from(judgment: Judgment) -> Value {
        Object::Judgment(judgment).into()
    }
}

impl From<Equation> for Value {
    #[inline]
    fn from(equation: Equation) -> Value {
        Object::Equation(equation).into()
    }
}

impl From<IBig> for Value {
    #[inline]
    fn from(number: IBig) -> Value {
        Object::Integer(number).into()
    }
}

thread_local! {
    static NONE: Value = Value::tag(ConstructorId::NONE);
    static NIL: Value = Value::tag(ConstructorId::NIL);
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(option: Option<T>) -> Value {
        let Some(value) = option else { return NONE.with(Value::clone) };
        let fields = [value.into(), Value::UNIT, Value::UNIT];
        Object::Data(Fields::small(ConstructorId::SOME, fields, 1)).into()
    }
}

impl Value {
    pub(crate) const UNIT: Value = Value(None);

    /// A constructor without fields.
    pub(crate) fn tag(constructor: ConstructorId) -> Value {
        Object::Data(Fields::new(constructor, std::iter::empty())).into()
    }

    /// A function that captures nothing.
    pub(crate) fn closed(function: FunctionId) -> Value {
        Object::Closure(Fields::new(function, std::iter::empty())).into()
    }

    pub(crate) fn scratch(contents: impl Any) -> Value {
        Object::Scratch(Box::new(contents)).into()
    }

    #[inline]
    pub(crate) fn as_scratch<T: Any>(&self) -> Option<&T> {
        if let Some(Object::Scratch(contents)) = self.object() {
            contents.downcast_ref()
        } else {
            None
        }
    }

    pub(crate) fn nil() -> Value {
        NIL.with(Value::clone)
    }

    pub(crate) fn cons(head: Value, tail: Value) -> Value {
        Object::Data(Fields::small(ConstructorId::CONS, [head, tail, Value::UNIT], 2)).into()
    }

    pub(crate) fn list<T: Into<Value>>(items: impl DoubleEndedIterator<Item = T>) -> Value {
        items.rfold(Value::nil(), |tail, head| Value::cons(head.into(), tail))
    }

    #[inline(always)]
    pub(crate) fn is_unit(&self) -> bool {
        self.0.is_none()
    }

    /// `None` for `()`.
    #[inline(always)]
    pub(crate) fn object(&self) -> Option<&Object> {
        self.0.as_deref()
    }

    /// The object, if no other value has it.
    #[inline(always)]
    pub(crate) fn unshared(&mut self) -> Option<&mut Object> {
        self.0.as_mut().filter(|object| Rc::strong_count(object) == 1).and_then(Rc::get_mut)
    }

    fn is_shared(&self) -> bool {
        self.0.as_ref().is_some_and(|object| Rc::strong_count(object) > 1)
    }

    /// Identifies the object for as long as it lives.
    pub(crate) fn address(&self) -> usize {
        self.0.as_ref().map_or(0, |object| Rc::as_ptr(object).addr())
    }

    /// Assignment, in a form that keeps both values in the processor's registers.
    #[inline(always)]
    pub(crate) fn set(&mut self, value: Value) {
        if let Value(Some(old)) = mem::replace(self, value)
            && Rc::strong_count(&old) == 1
        {
            free(old);
        }
    }

    /// Reuses the old judgment's place on the heap, if nothing else has it.
    #[inline(always)]
    pub(crate) fn set_judgment(&mut self, judgment: Judgment) {
        match self.unshared() {
            Some(Object::Judgment(old)) => *old = judgment,
            _ => self.set(judgment.into()),
        }
    }

    /// The contents of a tuple or of a value of a sum type.
    #[inline(always)]
    pub(crate) fn data(&self) -> Option<&Fields<ConstructorId>> {
        if let Some(Object::Data(fields)) = self.object() { Some(fields) } else { None }
    }

    #[inline(always)]
    pub(crate) fn constructed(&self) -> Option<(ConstructorId, &[Value])> {
        self.data().map(|fields| (fields.head(), &**fields))
    }

    #[inline(always)]
    pub(crate) fn closure(&self) -> Option<&Fields<FunctionId>> {
        if let Some(Object::Closure(captures)) = self.object() { Some(captures) } else { None }
    }

    /// The code of a closure.
    #[inline(always)]
    pub(crate) fn function(&self) -> Option<FunctionId> {
        self.closure().map(Fields::head)
    }

    pub(crate) fn handler(&self) -> Option<&Fields<HandlerId>> {
        if let Some(Object::Handler(captures)) = self.object() { Some(captures) } else { None }
    }

    pub(crate) fn place(&self) -> Option<Label> {
        if let Some(&Object::Place(place)) = self.object() { Some(place) } else { None }
    }

    #[inline(always)]
    pub(crate) fn is_judgment(&self) -> bool {
        matches!(self.object(), Some(Object::Judgment(_)))
    }

    /// The items of a list, up to the first cell that is not one.
    pub(crate) fn items(&self) -> impl Iterator<Item = &Value> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let (ConstructorId::CONS, [head, tail]) = rest.constructed()? else { return None };
            rest = tail;
            Some(head)
        })
    }

    pub(crate) fn is_list(&self) -> bool {
        matches!(self.constructed(), Some((ConstructorId::NIL | ConstructorId::CONS, _)))
    }
}
