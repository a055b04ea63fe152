//! The makers of atoms and constants. The elaborator's tests run the random derivations too, and
//! have their own, which record a step.

use andromeda_nucleus::{Atom, Constant, Judgment, Name, Refusal, Type};

pub fn fresh(ty: &Type) -> Atom {
    Atom::fresh(Name::default(), ty)
}

pub fn declare(name: Name, ty: &Type) -> Result<Constant, Refusal> {
    Constant::declare(name, ty)
}

pub fn define(name: Name, body: &Judgment) -> Result<Constant, Refusal> {
    Constant::define(name, body)
}
