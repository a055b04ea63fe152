//! A small signature to derive things in, and shorthands for derivations that must succeed.

use andromeda_nucleus::{Atom, Equation, Judgment, Name, Refusal, Type};

use crate::makers;

/// Distinct base types with some inhabitants. No constant can yield an equation.
pub struct Signature {
    pub ty_a: Judgment,
    pub ty_b: Judgment,
    pub ty_c: Judgment,
    /// `a : A`
    pub a: Judgment,
    /// `a2 : A`
    pub a2: Judgment,
    /// `b : B`
    pub b: Judgment,
    /// `f : A → A`
    pub f: Judgment,
    /// `g : A → A → A`
    pub g: Judgment,
    /// `P : A → Type`
    pub family: Judgment,
    /// `pick : Π (x : A), P x → A`
    pub pick: Judgment,
}

impl Signature {
    pub fn new() -> Signature {
        let [ty_a, ty_b, ty_c] = ["A", "B", "C"].map(|name| declare(name, &universe()));
        let family = declare("P", &arrow(&ty_a, &universe()));
        let x = assume(&ty_a);
        Signature {
            a: declare("a", &ty_a),
            a2: declare("a2", &ty_a),
            b: declare("b", &ty_b),
            f: declare("f", &arrow(&ty_a, &ty_a)),
            g: declare("g", &arrow(&ty_a, &arrow(&ty_a, &ty_a))),
            pick: declare("pick", &product(&x, &arrow(&apply(&family, [&x]), &ty_a))),
            ty_a,
            ty_b,
            ty_c,
            family,
        }
    }
}

#[track_caller]
pub fn derived<T>(conclusion: Result<T, Refusal>) -> T {
    let Ok(conclusion) = conclusion else { panic!("the nucleus refused a valid derivation") };
    conclusion
}

pub fn universe() -> Judgment {
    Type::universe().into_judgment()
}

pub fn declare(name: &str, ty: &Judgment) -> Judgment {
    Judgment::constant(&derived(makers::declare(Name::new(name), &derived(ty.as_type()))))
}

pub fn assume(ty: &Judgment) -> Judgment {
    Judgment::atom(&makers::fresh(&derived(ty.as_type())))
}

pub fn atom(x: &Judgment) -> &Atom {
    derived(x.as_atom())
}

pub fn type_of(t: &Judgment) -> Judgment {
    t.type_of().into_judgment()
}

#[track_caller]
pub fn product(x: &Judgment, codomain: &Judgment) -> Judgment {
    derived(Type::product(atom(x), &derived(codomain.as_type()))).into_judgment()
}

pub fn arrow(domain: &Judgment, codomain: &Judgment) -> Judgment {
    product(&assume(domain), codomain)
}

#[track_caller]
pub fn lambda(x: &Judgment, body: &Judgment) -> Judgment {
    derived(Judgment::lambda(atom(x), body))
}

pub fn apply<const N: usize>(head: &Judgment, arguments: [&Judgment; N]) -> Judgment {
    arguments.into_iter().fold(head.clone(), |head, argument| derived(head.apply(argument)))
}

#[track_caller]
pub fn equality(lhs: &Judgment, rhs: &Judgment) -> Judgment {
    derived(Type::equality(lhs, rhs)).into_judgment()
}

/// A new hypothesis `lhs ≡ rhs`, and its reflection.
pub fn assume_equal(lhs: &Judgment, rhs: &Judgment) -> (Judgment, Equation) {
    let proof = assume(&equality(lhs, rhs));
    let equation = derived(Equation::reflect(&proof));
    (proof, equation)
}

#[track_caller]
pub fn substitute(t: &Judgment, x: &Judgment, value: &Judgment) -> Judgment {
    derived(t.substitute(atom(x), value))
}

/// The same type, depending on `x` without mentioning it.
pub fn depending_on(ty: &Judgment, x: &Judgment) -> Judgment {
    let mention = equality(x, x);
    derived(ty.convert(&derived(Equation::natural(&mention))))
}
