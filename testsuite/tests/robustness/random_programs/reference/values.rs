//! The values of the reference evaluator. Its only judgments are terms over the type `A`.

use std::cell::RefCell;
use std::rc::Rc;

use andromeda_frontend::DefId;
use andromeda_frontend::hir::{Global, Handler};

use super::{Dynamics, Frame, Outcome};

type Function = dyn Fn(Value, &Dynamics) -> Outcome;

#[derive(Clone)]
pub enum Value {
    Text(Rc<str>),
    /// A tuple, if it has no constructor.
    Data(Option<Global>, Rc<[Value]>),
    Term(Term),
    Function(Rc<Function>),
    Handler(&'static Handler, Frame),
    Reference(Rc<RefCell<Value>>),
    Dynamic(DefId),
}

#[derive(Clone, PartialEq)]
pub enum Term {
    /// Any type, since no program looks into one.
    Type,
    Constant(Global),
    Atom(u32),
    Bound(u32),
    Lambda(Rc<Term>),
    Apply(Rc<Term>, Rc<Term>),
}

impl Term {
    fn map(&self, depth: u32, leaf: &impl Fn(&Term, u32) -> Option<Term>) -> Term {
        match self {
            Term::Lambda(body) => Term::Lambda(body.map(depth + 1, leaf).into()),
            Term::Apply(f, x) => Term::Apply(f.map(depth, leaf).into(), x.map(depth, leaf).into()),
            _ => leaf(self, depth).unwrap_or_else(|| self.clone()),
        }
    }

    pub fn replace(&self, atom: &Term, value: &Term) -> Term {
        self.map(0, &|it, _| (it == atom).then(|| value.clone()))
    }

    pub fn bind(&self, atom: &Term) -> Term {
        Term::Lambda(self.map(0, &|it, depth| (it == atom).then_some(Term::Bound(depth))).into())
    }

    /// For the body of a λ.
    pub fn open(&self, atom: &Term) -> Term {
        self.map(0, &|it, depth| (*it == Term::Bound(depth)).then(|| atom.clone()))
    }

    fn words(&self, words: &mut Vec<String>) {
        match self {
            Term::Constant(constant) => words.push(constant.name.to_string()),
            Term::Lambda(body) => {
                words.push("λ".to_owned());
                body.words(words);
            }
            Term::Apply(f, x) => [f, x].iter().for_each(|part| part.words(words)),
            Term::Type | Term::Atom(_) | Term::Bound(_) => {}
        }
    }
}

impl Value {
    pub fn tuple(items: Vec<Value>) -> Value {
        Value::Data(None, items.into())
    }

    pub fn builtin(def: DefId, fields: Vec<Value>) -> Value {
        Value::Data(Some(Global { def, name: andromeda_frontend::Symbol::new("") }), fields.into())
    }

    pub fn term(&self) -> &Term {
        let Value::Term(term) = self else { panic!("not a judgment") };
        term
    }

    pub fn cell(&self) -> &RefCell<Value> {
        let Value::Reference(cell) = self else { panic!("not a reference") };
        cell
    }

    pub fn dynamic(&self) -> DefId {
        let Value::Dynamic(dynamic) = self else { panic!("not a dynamic variable") };
        *dynamic
    }

    /// The fields, if it is made by this constructor.
    pub fn fields(&self, constructor: Option<DefId>) -> Option<&[Value]> {
        let Value::Data(own, fields) = self else { panic!("not data") };
        (own.map(|it| it.def) == constructor).then_some(fields)
    }

    pub fn is_same(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Text(a), Value::Text(b)) => a == b,
            (Value::Term(a), Value::Term(b)) => a == b,
            (Value::Reference(a), Value::Reference(b)) => Rc::ptr_eq(a, b),
            (Value::Data(constructor, ours), _) => (other.fields(constructor.map(|it| it.def)))
                .is_some_and(|theirs| ours.iter().zip(theirs).all(|(a, b)| a.is_same(b))),
            _ => false,
        }
    }

    /// Those of its printed form that do not depend on layout or on the names of variables.
    pub fn words(&self, words: &mut Vec<String>) {
        match self {
            Value::Text(text) => words.push(text.to_string()),
            Value::Data(constructor, fields) => {
                words.extend(constructor.map(|it| it.name.to_string()));
                fields.iter().for_each(|field| field.words(words));
            }
            Value::Term(term) => {
                words.push("⊢".to_owned());
                term.words(words);
            }
            Value::Function(_) => words.push("function".to_owned()),
            Value::Reference(_) => words.push("ref".to_owned()),
            Value::Handler(..) | Value::Dynamic(_) => panic!("no random program shows one"),
        }
    }
}
