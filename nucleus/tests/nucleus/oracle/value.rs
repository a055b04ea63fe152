//! βη-conversion, by evaluation. Applications and λs are compared without their annotations.

use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use andromeda_nucleus::{Shape, Term};

/// β-steps for one evaluation. Under a false equation, a term may have no normal form.
const FUEL: u32 = 300;

#[derive(Clone)]
pub enum Value {
    Universe,
    Neutral(Head, Vec<Value>),
    Product(Rc<Binder>),
    Lambda(Rc<Binder>),
    Equality(Rc<[Value; 3]>),
    Refl(Rc<Value>),
    /// What an ill-typed or endless evaluation gives. It equals nothing.
    Junk,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Head {
    Constant(u64),
    Atom(u64),
    Opened(u64),
}

pub struct Binder {
    pub domain: Value,
    body: Term,
    scope: Vec<Value>,
}

impl Binder {
    pub fn at(&self, argument: &Value) -> Value {
        self.enter(argument, &mut { FUEL })
    }

    fn enter(&self, argument: &Value, fuel: &mut u32) -> Value {
        let scope = [&self.scope[..], std::slice::from_ref(argument)].concat();
        evaluate(&self.body, &scope, fuel)
    }
}

impl Value {
    /// `scope` has the values of the bound variables, outermost first.
    pub fn of(term: &Term, scope: &[Value]) -> Value {
        evaluate(term, scope, &mut { FUEL })
    }

    pub fn fresh() -> Value {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Value::Neutral(Head::Opened(NEXT.fetch_add(1, Ordering::Relaxed)), Vec::new())
    }

    fn apply(&self, argument: &Value, fuel: &mut u32) -> Value {
        match self {
            Value::Lambda(binder) if *fuel > 0 => {
                *fuel -= 1;
                binder.enter(argument, fuel)
            }
            Value::Neutral(head, arguments) => {
                Value::Neutral(*head, [&arguments[..], std::slice::from_ref(argument)].concat())
            }
            _ => Value::Junk,
        }
    }

    /// Whether a hypothesis of this type might prove an equation that βη does not.
    pub fn can_yield_equation(&self) -> bool {
        let (mut result, mut parameters) = (self.clone(), Vec::new());
        while let Value::Product(binder) = result {
            let parameter = Value::fresh();
            result = binder.at(&parameter);
            parameters.push(parameter);
        }
        match result {
            Value::Equality(parts) => !Theory::default().equates(&parts[1], &parts[2]),
            // The caller chooses this type, and may choose an equality.
            Value::Neutral(head, _) => {
                parameters.iter().any(|p| matches!(p, Value::Neutral(chosen, _) if *chosen == head))
            }
            Value::Universe => false,
            _ => true,
        }
    }

    /// The two sides, if this is the type `c ≡ d` for constants `c` and `d`.
    pub fn as_equation_of_constants(&self) -> Option<[Head; 2]> {
        let Value::Equality(parts) = self else { return None };
        let constant = |side: &Value| match side {
            Value::Neutral(head @ Head::Constant(_), spine) if spine.is_empty() => Some(*head),
            _ => None,
        };
        Some([constant(&parts[1])?, constant(&parts[2])?])
    }
}

fn evaluate(term: &Term, scope: &[Value], fuel: &mut u32) -> Value {
    let binder = |domain, body: &Term, fuel: &mut u32| {
        let domain = evaluate(domain, scope, fuel);
        Rc::new(Binder { domain, body: body.clone(), scope: scope.to_vec() })
    };
    match term.shape() {
        Shape::Universe => Value::Universe,
        Shape::Atom(atom) => Value::Neutral(Head::Atom(atom.age()), Vec::new()),
        Shape::Constant(constant) => match constant.definition() {
            Some(definition) => evaluate(definition, &[], fuel),
            None => Value::Neutral(Head::Constant(constant.id()), Vec::new()),
        },
        Shape::Bound(index) => scope[scope.len() - 1 - *index as usize].clone(),
        Shape::Product { domain, codomain, .. } => Value::Product(binder(domain, codomain, fuel)),
        Shape::Lambda { ty, body } => match ty.shape() {
            Shape::Product { domain, .. } => Value::Lambda(binder(domain, body, fuel)),
            _ => Value::Junk,
        },
        Shape::Apply { head, argument, .. } => {
            let argument = evaluate(argument, scope, fuel);
            evaluate(head, scope, fuel).apply(&argument, fuel)
        }
        Shape::Equality { ty, lhs, rhs } => {
            Value::Equality(Rc::new([ty, lhs, rhs].map(|part| evaluate(part, scope, fuel))))
        }
        Shape::Refl { term, .. } => Value::Refl(Rc::new(evaluate(term, scope, fuel))),
    }
}

/// What makes two values equal. The default is βη alone.
#[derive(Default)]
pub struct Theory {
    identified: Vec<[Head; 2]>,
    /// Whether anything is equal under a binder that can yield an equation.
    trusts_binders: bool,
}

impl Theory {
    pub fn trusting_binders() -> Theory {
        Theory { identified: Vec::new(), trusts_binders: true }
    }

    pub fn identify(&mut self, constants: [Head; 2]) {
        let merged = constants.map(|constant| self.representative(constant));
        self.identified.push(merged);
    }

    fn representative(&self, head: Head) -> Head {
        self.identified.iter().fold(head, |head, &[from, to]| if head == from { to } else { head })
    }

    fn trusts(&self, binder: &Binder) -> bool {
        self.trusts_binders && binder.domain.can_yield_equation()
    }

    pub fn equates(&self, left: &Value, right: &Value) -> bool {
        match (left, right) {
            (Value::Universe, Value::Universe) => true,
            (Value::Neutral(f, xs), Value::Neutral(g, ys)) => {
                self.representative(*f) == self.representative(*g) && self.equates_all(xs, ys)
            }
            (Value::Product(a), Value::Product(b)) => {
                let x = Value::fresh();
                self.equates(&a.domain, &b.domain)
                    && (self.trusts(a) || self.equates(&a.at(&x), &b.at(&x)))
            }
            (Value::Lambda(binder), other) | (other, Value::Lambda(binder)) => {
                let x = Value::fresh();
                self.trusts(binder) || self.equates(&binder.at(&x), &other.apply(&x, &mut { FUEL }))
            }
            (Value::Equality(a), Value::Equality(b)) => self.equates_all(&a[..], &b[..]),
            (Value::Refl(a), Value::Refl(b)) => self.equates(a, b),
            _ => false,
        }
    }

    fn equates_all(&self, left: &[Value], right: &[Value]) -> bool {
        left.len() == right.len() && left.iter().zip(right).all(|(a, b)| self.equates(a, b))
    }
}
