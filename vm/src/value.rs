//! The values of AML.

use std::mem;
use std::ops::Deref;
use std::rc::Rc;

use andromeda_nucleus::{Equation, Judgment, Name};
use rpds::RedBlackTreeMap;

use crate::bytecode::{ConstructorId, FunctionId, HandlerId, Label, Primitive};
use crate::deeper;
use crate::fault::{Fault, Outcome};
use crate::stack::Continuation;
use crate::state::{Bindings, Cell};

impl ConstructorId {
    pub(crate) const TUPLE: ConstructorId = ConstructorId(0);
    pub(crate) const NONE: ConstructorId = ConstructorId(1);
    pub(crate) const SOME: ConstructorId = ConstructorId(2);
    pub(crate) const NIL: ConstructorId = ConstructorId(3);
    pub(crate) const CONS: ConstructorId = ConstructorId(4);
    pub(crate) const NOT_COERCIBLE: ConstructorId = ConstructorId(5);
    pub(crate) const CONVERTIBLE: ConstructorId = ConstructorId(6);
    pub(crate) const COERCIBLE: ConstructorId = ConstructorId(7);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DynamicId(pub(crate) u32);

impl DynamicId {
    pub(crate) const HYPOTHESES: DynamicId = DynamicId(0);
}

/// A persistent map whose keys are constants and atoms. Each entry keeps its key.
pub type Table = RedBlackTreeMap<u64, (Judgment, Value)>;

/// A value belongs to the machine that made it.
#[derive(Clone, Default)]
#[non_exhaustive]
pub enum Value {
    #[default]
    Unit,
    Tag(ConstructorId),
    Function(FunctionId),
    External(Primitive),
    Dynamic(DynamicId),
    /// A place in the code.
    Place(Label),
    /// Nanoseconds since the machine started.
    Time(u64),
    Data(ConstructorId, Fields),
    Closure(FunctionId, Fields),
    /// A function, then the arguments that it has been given so far.
    Partial(Fields),
    Handler(HandlerId, Fields),
    Judgment(Judgment),
    Equation(Rc<Equation>),
    String(Rc<str>),
    Name(Name),
    Reference(Rc<Cell>),
    Continuation(Rc<Continuation>),
    Table(Rc<Table>),
    Bindings(Bindings),
}

/// Shared, immutable values, which can be dropped however deep they nest.
#[derive(Clone)]
pub struct Fields(Rc<[Value]>);

impl Fields {
    pub(crate) fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    pub(crate) fn is_shared(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }

    /// Empties the fields, and follows the last one in a loop, since that is how lists grow.
    #[inline(never)]
    fn release(&mut self) {
        let mut tail = Fields::empty_all_but_last(self);
        while let Value::Data(_, fields) | Value::Closure(_, fields) = &mut tail {
            tail = Fields::empty_all_but_last(fields);
        }
        drop_carefully(tail);
    }

    #[inline(always)]
    fn empty_all_but_last(&mut self) -> Value {
        let Some([others @ .., last]) = Rc::get_mut(&mut self.0) else { return Value::Unit };
        others.iter_mut().for_each(|field| drop_carefully(mem::take(field)));
        mem::take(last)
    }
}

/// Drops a value that may be the only owner of a long chain.
#[inline(always)]
pub(crate) fn drop_carefully(value: Value) {
    match value {
        Value::Data(_, fields) if fields.is_shared() => drop(fields),
        Value::Judgment(judgment) => drop(judgment),
        _ if value.is_plain() => mem::forget(value),
        _ => deeper(|| drop(value)),
    }
}

impl Drop for Fields {
    #[inline(always)]
    fn drop(&mut self) {
        if !self.is_shared() && !self.iter().all(Value::is_plain) {
            self.release();
        }
    }
}

impl Deref for Fields {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl<const N: usize> From<[Value; N]> for Fields {
    #[inline(always)]
    fn from(values: [Value; N]) -> Fields {
        Fields(Rc::new(values))
    }
}

impl FromIterator<Value> for Fields {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Fields {
        Fields(values.into_iter().collect())
    }
}

impl From<Judgment> for Value {
    fn from(judgment: Judgment) -> Value {
        Value::Judgment(judgment)
    }
}

impl From<Equation> for Value {
    fn from(equation: Equation) -> Value {
        Value::Equation(Rc::new(equation))
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(option: Option<T>) -> Value {
        match option {
            Some(value) => Value::Data(ConstructorId::SOME, [value.into()].into()),
            None => Value::Tag(ConstructorId::NONE),
        }
    }
}

impl Value {
    /// Whether the value owns nothing.
    #[inline(always)]
    pub(crate) fn is_plain(&self) -> bool {
        use Value::{Dynamic, External, Function, Place, Tag, Time, Unit};
        matches!(self, Unit | Tag(_) | Function(_) | External(_) | Dynamic(_) | Place(_) | Time(_))
    }

    /// `clone`, with the commonest kinds of value in line.
    #[inline(always)]
    pub(crate) fn copy(&self) -> Value {
        match self {
            Value::Data(constructor, fields) => Value::Data(*constructor, fields.clone()),
            Value::Judgment(judgment) => Value::Judgment(judgment.clone()),
            Value::Tag(constructor) => Value::Tag(*constructor),
            _ => self.clone(),
        }
    }

    /// Assignment, with the commonest kinds of old value in line.
    #[inline(always)]
    pub(crate) fn set(&mut self, value: Value) {
        match mem::replace(self, value) {
            old if old.is_plain() => mem::forget(old),
            Value::Data(_, fields) => drop(fields),
            old => drop(old),
        }
    }

    pub(crate) fn cons(head: Value, tail: Value) -> Value {
        Value::Data(ConstructorId::CONS, [head, tail].into())
    }

    pub(crate) fn list<T: Into<Value>>(items: impl DoubleEndedIterator<Item = T>) -> Value {
        items.rfold(Value::Tag(ConstructorId::NIL), |tail, head| Value::cons(head.into(), tail))
    }

    /// The items of a list, up to the first cell that is not one.
    pub(crate) fn items(&self) -> impl Iterator<Item = &Value> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let Value::Data(ConstructorId::CONS, cell) = rest else { return None };
            let [head, tail] = &**cell else { return None };
            rest = tail;
            Some(head)
        })
    }

    pub(crate) fn is_list(&self) -> bool {
        matches!(self, Value::Tag(ConstructorId::NIL) | Value::Data(ConstructorId::CONS, _))
    }

    #[cold]
    pub(crate) fn is_not(&self, expected: &'static str) -> Box<Fault> {
        Box::new(Fault::WrongKind { expected, found: self.clone() })
    }

    #[inline(always)]
    pub(crate) fn judgment(&self) -> Outcome<&Judgment> {
        match self {
            Value::Judgment(judgment) => Ok(judgment),
            _ => Err(self.is_not("a judgment")),
        }
    }

    #[inline(always)]
    pub(crate) fn equation(&self) -> Outcome<&Equation> {
        match self {
            Value::Equation(equation) => Ok(equation),
            _ => Err(self.is_not("an equation of the nucleus")),
        }
    }

    /// An expected type, or another judgment that checking mode may lack.
    pub(crate) fn judgment_if_any(&self) -> Outcome<Option<&Judgment>> {
        if let Value::Unit = self { Ok(None) } else { self.judgment().map(Some) }
    }

    /// An equation that α-equality may have made needless.
    pub(crate) fn equation_if_any(&self) -> Outcome<Option<&Equation>> {
        if let Value::Unit = self { Ok(None) } else { self.equation().map(Some) }
    }

    pub(crate) fn judgments<C: FromIterator<Judgment>>(&self) -> Outcome<C> {
        if !self.is_list() {
            return Err(self.is_not("a list"));
        }
        self.items().map(|item| item.judgment().cloned()).collect()
    }

    pub(crate) fn string(&self) -> Outcome<&str> {
        match self {
            Value::String(text) => Ok(text),
            _ => Err(self.is_not("a string")),
        }
    }

    pub(crate) fn name(&self) -> Outcome<Name> {
        match self {
            Value::Name(name) => Ok(name.clone()),
            _ => Err(self.is_not("a name")),
        }
    }

    pub(crate) fn reference(&self) -> Outcome<&Rc<Cell>> {
        match self {
            Value::Reference(cell) => Ok(cell),
            _ => Err(self.is_not("a reference")),
        }
    }

    pub(crate) fn dynamic(&self) -> Outcome<DynamicId> {
        match self {
            Value::Dynamic(dynamic) => Ok(*dynamic),
            _ => Err(self.is_not("a dynamic variable")),
        }
    }

    pub(crate) fn table(&self) -> Outcome<&Table> {
        match self {
            Value::Table(table) => Ok(table),
            _ => Err(self.is_not("a table")),
        }
    }

    /// The equality of patterns: judgments by their terms, references by identity, and
    /// functions never.
    #[inline]
    pub(crate) fn same(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Judgment(a), Value::Judgment(b)) => a.term().alpha_equal(b.term()),
            (Value::Data(..), Value::Data(..)) => self.same_data(other),
            (Value::Unit, Value::Unit) => true,
            (Value::Tag(a), Value::Tag(b)) => a == b,
            (Value::String(a), Value::String(b)) => a == b,
            (Value::Dynamic(a), Value::Dynamic(b)) => a == b,
            (Value::Reference(a), Value::Reference(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    fn same_data(&self, other: &Value) -> bool {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = vec![(self, other)];
        while let Some(pair) = pending.pop() {
            let (Value::Data(c, left), Value::Data(d, right)) = pair else {
                if pair.0.same(pair.1) {
                    continue;
                }
                return false;
            };
            if c != d || left.len() != right.len() {
                return false;
            }
            // Data that branches and is shared can be exponentially larger as a tree.
            let may_recur = left.len() > 1 && (left.is_shared() || right.is_shared());
            if !may_recur || seen.insert((left.address(), right.address())) {
                pending.extend(left.iter().zip(right.iter()).rev());
            }
        }
        true
    }
}
