//! The values of AML.

use std::mem;
use std::rc::Rc;

use andromeda_nucleus::{Equation, Judgment, Name};
use rpds::RedBlackTreeMap;

use crate::bytecode::{ConstructorId, FunctionId, HandlerId, Primitive};
use crate::fault::{Fault, Outcome};
use crate::fields::Fields;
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
pub struct DynamicId(pub(crate) u64);

impl DynamicId {
    pub(crate) const HYPOTHESES: DynamicId = DynamicId(0);
}

/// A persistent map whose keys are constants and atoms. Each entry keeps its key.
pub type Table = RedBlackTreeMap<u64, (Judgment, Value)>;

/// A value belongs to the machine that made it.
///
/// Every variant holds at most one field, as wide as a pointer. Rust then moves a value as two
/// words in registers; anything else goes through memory, and makes the machine several times slower.
#[derive(Clone, Default)]
#[non_exhaustive]
pub enum Value {
    #[default]
    Unit,
    Tag(ConstructorId),
    Function(FunctionId),
    External(Primitive),
    Dynamic(DynamicId),
    /// The position of an instruction.
    Place(u64),
    /// Nanoseconds since the machine started.
    Time(u64),
    Data(Fields<ConstructorId>),
    Judgment(Rc<Judgment>),
    Equation(Rc<Equation>),
    Closure(Fields<FunctionId>),
    /// A function, then the arguments that it has been given so far.
    Partial(Fields<()>),
    Handler(Fields<HandlerId>),
    String(Rc<String>),
    Name(Name),
    Reference(Rc<Cell>),
    Continuation(Rc<Continuation>),
    Table(Rc<Table>),
    Bindings(Rc<Bindings>),
}

impl From<Judgment> for Value {
    fn from(judgment: Judgment) -> Value {
        Value::Judgment(Rc::new(judgment))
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
            Some(value) => Value::Data(Fields::small(
                ConstructorId::SOME,
                [value.into(), Value::Unit, Value::Unit],
                1,
            )),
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
            Value::Data(fields) => Value::Data(fields.clone()),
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
            Value::Data(fields) => drop(fields),
            Value::Judgment(judgment) => drop(judgment),
            old => drop(old),
        }
    }

    /// Reuses the old judgment's place on the heap, if nothing else has it.
    #[inline(always)]
    pub(crate) fn set_judgment(&mut self, judgment: Judgment) {
        if let Value::Judgment(old) = self
            && let Some(old) = Rc::get_mut(old)
        {
            return *old = judgment;
        }
        self.set(judgment.into());
    }

    pub(crate) fn cons(head: Value, tail: Value) -> Value {
        Value::Data(Fields::small(ConstructorId::CONS, [head, tail, Value::Unit], 2))
    }

    pub(crate) fn list<T: Into<Value>>(items: impl DoubleEndedIterator<Item = T>) -> Value {
        items.rfold(Value::Tag(ConstructorId::NIL), |tail, head| Value::cons(head.into(), tail))
    }

    /// The constructor and the fields of a tuple or of a value of a sum type.
    #[inline(always)]
    pub(crate) fn constructed(&self) -> Option<(ConstructorId, &[Value])> {
        match self {
            Value::Tag(constructor) => Some((*constructor, &[])),
            Value::Data(fields) => Some((fields.head(), fields)),
            _ => None,
        }
    }

    /// The code of a function or of a closure.
    #[inline(always)]
    pub(crate) fn function(&self) -> Option<FunctionId> {
        match self {
            Value::Function(function) => Some(*function),
            Value::Closure(captures) => Some(captures.head()),
            _ => None,
        }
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
        let mut pending: smallvec::SmallVec<[_; 8]> = smallvec::smallvec![(self, other)];
        while let Some(pair) = pending.pop() {
            let (Value::Data(left), Value::Data(right)) = pair else {
                if pair.0.same(pair.1) {
                    continue;
                }
                return false;
            };
            if left.head() != right.head() || left.len() != right.len() {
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
