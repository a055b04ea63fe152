//! The steps that conclude an equation, or turn one into a judgment.

use andromeda_nucleus::{Atom, Equation, Judgment, Part, Refusal, Shape};

use super::Step;
use super::premises::same;
use super::world::{World, assert_discharged, assert_joins};
use crate::oracle::Tree;
use crate::signature::{type_of, universe};

pub const STEPS: &[Step] = &[
    symmetry,
    transitivity,
    convert,
    reflect,
    reflect_applied,
    unique_typing,
    beta,
    beta_through,
    unfold,
    to_judgment,
    to_judgment,
    congr_product,
    congr_lambda,
    congr_apply,
    congr_call,
    congr_equality,
    congr_refl,
    beta_step,
];

/// Keeps the conclusion of a rule that joins all its premises.
fn keep_joined(
    world: &mut World,
    rule: &'static str,
    premises: &[&Equation],
    outcome: Result<Equation, Refusal>,
) -> Option<()> {
    let premises: Vec<Judgment> = premises.iter().map(|e| e.witness_by_lhs()).collect();
    let witness = outcome.clone().map(|e| e.witness_by_lhs());
    assert_joins(&Vec::from_iter(&premises), witness.as_ref());
    world.keep_equation(rule, outcome).map(drop)
}

fn symmetry(world: &mut World) -> Option<()> {
    let equation = world.any_equation()?;
    keep_joined(world, "symmetry", &[&equation], Ok(equation.symmetry()))
}

fn transitivity(world: &mut World) -> Option<()> {
    let first = world.any_equation()?;
    let second = world.equation_from(&first.right(), None)?;
    keep_joined(world, "transitivity", &[&first, &second], first.transitivity(&second))
}

fn convert(world: &mut World) -> Option<()> {
    let equation = world.any_equation()?;
    let types = world.equation_from(&type_of(&equation.left()), None)?;
    keep_joined(world, "convert_equation", &[&equation, &types], equation.convert(&types))
}

fn reflect(world: &mut World) -> Option<()> {
    let proof = world.such_that(|j| matches!(j.ty().shape(), Shape::Equality { .. }))?;
    world.keep_equation("reflect", Equation::reflect(&proof)).map(drop)
}

/// Compares the shortcut with applying the proof and then reflecting it.
fn reflect_applied(world: &mut World) -> Option<()> {
    let proof = world.such_that(|j| {
        let mut result = j.ty();
        while let Some((_, codomain)) = result.as_product() {
            result = codomain;
        }
        matches!(result.shape(), Shape::Equality { .. }) && j.ty().as_product().is_some()
    })?;
    let (mut arguments, mut applied) = (Vec::new(), Ok(proof.clone()));
    while let Ok(head) = &applied
        && head.ty().as_product().is_some()
        && arguments.len() < 4
    {
        let argument = world.term_of(&type_of(head).part(Part::Domain)?)?;
        applied = head.apply(&argument);
        arguments.push(argument);
    }
    let outcome = Equation::reflect_applied(&proof, &arguments);
    let shortcut = world.keep_equation("reflect_applied", outcome)?;
    let Ok(applied) = applied else { panic!("the shortcut took an argument that does not fit") };
    assert_eq!(Tree::of(shortcut.witness_by_lhs().ty()), Tree::of(applied.ty()));
    Some(())
}

fn unique_typing(world: &mut World) -> Option<()> {
    let first = world.such_that(|j| !j.term().atoms().is_empty())?;
    if world.one_in(2) {
        return world.keep_equation("natural", Equation::natural(&first)).map(drop);
    }
    let second = world.such_that(|j| same(j.term(), first.term()))?;
    let outcome = Equation::unique_typing(&first, &second);
    assert_joins(&[&first, &second], outcome.clone().map(|e| e.witness_by_lhs()).as_ref());
    world.keep_equation("unique_typing", outcome).map(drop)
}

fn beta(world: &mut World) -> Option<()> {
    let is_lambda = |j: &Judgment| matches!(j.term().shape(), Shape::Lambda { .. });
    let redex = if world.one_in(2) {
        let head = world.such_that(is_lambda)?;
        let argument = world.term_of(&type_of(&head).part(Part::Domain)?)?;
        world.keep("apply", head.apply(&argument))?
    } else {
        let sides = world.equations.iter().map(Equation::left);
        let all = sides.chain(world.judgments.iter().cloned());
        world.choose(all.filter(|j| j.part(Part::Head).is_some_and(|f| is_lambda(&f))).collect())?
    };
    world.keep_equation("beta", Equation::beta(&redex)).map(drop)
}

/// Applies something that equals a λ, perhaps at another type, to a few arguments.
fn beta_through(world: &mut World) -> Option<()> {
    let function = world.such_that(|j| matches!(j.term().shape(), Shape::Lambda { .. }))?;
    let head = world.equation_from(&function, None)?.symmetry();
    let (mut call, mut count) = (head.left(), 0);
    while count == 0 || call.ty().as_product().is_some() && !world.one_in(4) {
        if world.one_in(4) {
            let types = world.equation_from(&type_of(&call), None)?;
            call = world.keep("convert", call.convert(&types))?;
        }
        let argument = world.term_of(&type_of(&call).part(Part::Domain)?)?;
        (call, count) = (world.keep("apply", call.apply(&argument))?, count + 1);
    }
    let count = if world.one_in(10) { world.below(4) } else { count };
    world.keep_equation("beta_through", Equation::beta_through(&head, &call, count)).map(drop)
}

fn unfold(world: &mut World) -> Option<()> {
    let constant = world.such_that(|j| matches!(j.term().shape(), Shape::Constant(_)))?;
    world.keep_equation("unfold", Equation::unfold(&constant)).map(drop)
}

fn to_judgment(world: &mut World) -> Option<()> {
    let equation = world.any_equation()?;
    let (rule, judgment) = match world.below(5) {
        0 => ("witness_by_lhs", equation.witness_by_lhs()),
        1 => ("witness_by_rhs", equation.witness_by_rhs()),
        2 => ("left", equation.left()),
        _ => ("right", equation.right()),
    };
    world.keep(rule, Ok(judgment)).map(drop)
}

/// The premises that the four binding rules share: `x : A`, `p : A ≡ A'`, `q : B ≡ B'`, `e : B`.
struct Binding {
    x: Atom,
    p: Equation,
    q: Equation,
    e: Judgment,
}

fn binding(world: &mut World) -> Option<Binding> {
    let x = if world.one_in(4) {
        let judgment = world.any()?;
        world.atom_of(&judgment)?
    } else {
        let domain = world.any_type()?;
        world.fresh(&domain)?
    };
    let may_need_x = world.one_in(3).then_some(&x);
    let p = world.equation_from(&type_of(&Judgment::atom(&x)), may_need_x)?;
    let e = world.term_using(&x)?;
    let q = world.equation_from(&type_of(&e), Some(&x))?;
    Some(Binding { x, p, q, e })
}

fn congr_product(world: &mut World) -> Option<()> {
    let Binding { x, p, q, .. } = binding(world)?;
    let products = world.keep_equation("congr_product", Equation::congr_product(&x, &p, &q))?;
    assert_discharged(&x, &p.witness_by_lhs());
    assert_discharged(&x, &products.witness_by_lhs());
    Some(())
}

fn congr_lambda(world: &mut World) -> Option<()> {
    let Binding { x, p, q, e } = binding(world)?;
    let s = world.equation_from(&e, Some(&x))?;
    let lambdas = world.keep_equation("congr_lambda", Equation::congr_lambda(&x, &p, &q, &s))?;
    assert_discharged(&x, &lambdas.witness_by_lhs());
    Some(())
}

fn congr_apply(world: &mut World) -> Option<()> {
    let Binding { x, p, q, e } = binding(world)?;
    let mut head = world.keep("lambda", Judgment::lambda(&x, &e))?;
    if world.one_in(2) {
        head = world.term_of(&type_of(&head))?;
    }
    let argument = world.term_of(&p.left())?;
    let (h, s) = (world.equation_from(&head, None)?, world.equation_from(&argument, None)?);
    world.keep_equation("congr_apply", Equation::congr_apply(&x, &h, &s, &p, &q)).map(drop)
}

fn congr_call(world: &mut World) -> Option<()> {
    let head = world.such_that(|j| j.ty().as_product().is_some())?;
    let argument = world.term_of(&type_of(&head).part(Part::Domain).unwrap_or_else(universe))?;
    let (h, s) = (world.equation_from(&head, None)?, world.equation_from(&argument, None)?);
    keep_joined(world, "congr_call", &[&h, &s], Equation::congr_call(&h, &s))
}

/// `p : A ≡ A'` and `s : a ≡ a'` at `A`.
fn retyping(world: &mut World) -> Option<(Equation, Equation)> {
    let term = world.any()?;
    Some((world.equation_from(&type_of(&term), None)?, world.equation_from(&term, None)?))
}

fn congr_equality(world: &mut World) -> Option<()> {
    let (p, s) = retyping(world)?;
    let other = world.term_of(&type_of(&s.left()))?;
    let t = world.equation_from(&other, None)?;
    keep_joined(world, "congr_equality", &[&p, &s, &t], Equation::congr_equality(&p, &s, &t))
}

fn congr_refl(world: &mut World) -> Option<()> {
    let (p, s) = retyping(world)?;
    keep_joined(world, "congr_refl", &[&p, &s], Equation::congr_refl(&p, &s))
}

fn beta_step(world: &mut World) -> Option<()> {
    let Binding { x, p, q, e } = binding(world)?;
    let a = world.term_of(&p.right())?;
    let step = world.keep_equation("beta_step", Equation::beta_step(&x, &p, &q, &e, &a))?;
    assert_eq!(Tree::of(step.rhs()), Tree::of(e.term()).substitute(&x, &Tree::of(a.term())));
    Some(())
}
