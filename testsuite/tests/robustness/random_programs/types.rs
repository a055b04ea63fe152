//! The ML types of random programs.

use std::fmt;

use fastrand::Rng;

#[derive(Clone, PartialEq)]
pub enum Type {
    Unit,
    Text,
    Nat,
    /// A judgment of the type `A`.
    Term,
    List(Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Function(Box<Type>, Box<Type>),
    /// Never holds a function, which could then call itself for ever.
    Reference(Box<Type>),
}

impl Type {
    pub fn random(random: &mut Rng, depth: u32) -> Type {
        let choice = random.u32(..if depth == 0 { 4 } else { 9 });
        let mut part = |depth| Box::new(Type::random(random, depth));
        match choice {
            0 => Type::Unit,
            1 => Type::Text,
            2 => Type::Nat,
            3 => Type::Term,
            4 => Type::List(part(depth - 1)),
            5 => Type::Pair(part(depth - 1), part(depth - 1)),
            6 => Type::Reference(part(0)),
            _ => Type::Function(part(depth - 1), part(depth - 1)),
        }
    }

    pub fn to(&self, result: &Type) -> Type {
        Type::Function(Box::new(self.clone()), Box::new(result.clone()))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Unit => f.write_str("mlunit"),
            Type::Text => f.write_str("mlstring"),
            Type::Nat => f.write_str("nat"),
            Type::Term => f.write_str("judgment"),
            Type::List(item) => write!(f, "(list {item})"),
            Type::Pair(first, second) => write!(f, "({first} * {second})"),
            Type::Function(argument, result) => write!(f, "({argument} → {result})"),
            Type::Reference(content) => write!(f, "(ref {content})"),
        }
    }
}
