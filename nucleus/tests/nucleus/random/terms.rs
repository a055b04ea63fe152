//! The steps that conclude a judgment: formation, inversion and substitution.

use andromeda_nucleus::{Atom, Judgment, Name, Part, Refusal, Replacement, Shape, Type};

use super::Step;
use super::world::{World, assert_discharged, assert_joins};
use crate::makers;
use crate::oracle::{Graph, Tree};
use crate::signature::{arrow, depending_on, type_of, universe};

pub const STEPS: &[Step] = &[
    assume,
    constant,
    bind,
    bind,
    bind_fresh,
    apply,
    apply,
    equality,
    convert,
    view,
    part,
    part,
    body_at,
    substitute,
    substitute,
    substitute,
    substitute_all,
    substitute_all,
    reduce,
    rival_versions,
];

fn assume(world: &mut World) -> Option<()> {
    let ty = world.any_type()?;
    let x = world.fresh(&ty)?;
    let dependent = world.type_using(&x)?;
    world.fresh(&dependent).map(drop)
}

fn constant(world: &mut World) -> Option<()> {
    let premise = world.any()?;
    // A postulate might yield an equation, so it stays out of the derivations.
    let postulate = makers::declare(Name::default(), &premise.type_of());
    assert_eq!(postulate.is_ok(), Graph::of([&type_of(&premise)]).ages().is_empty());
    world.accept("declare", postulate);
    let constant = makers::define(Name::default(), &premise);
    assert_eq!(constant.is_ok(), Graph::of([&premise]).ages().is_empty());
    world.keep("define", constant.map(|c| Judgment::constant(&c))).map(drop)
}

fn bind(world: &mut World) -> Option<()> {
    let body = world.such_that(|j| !j.term().atoms().is_empty())?;
    let x = world.atom_of(&body)?;
    bind_in(world, &x, &body)
}

fn bind_fresh(world: &mut World) -> Option<()> {
    let domain = world.any_type()?;
    let x = world.fresh(&domain)?;
    let body = world.term_using(&x)?;
    bind_in(world, &x, &body)
}

fn bind_in(world: &mut World, x: &Atom, body: &Judgment) -> Option<()> {
    let (rule, body, outcome) = match body.as_type() {
        Ok(ty) if world.one_in(2) => {
            let outcome = Type::product(x, &ty).map(Type::into_judgment);
            ("product", ty.into_judgment(), outcome)
        }
        _ => ("lambda", body.clone(), Judgment::lambda(x, body)),
    };
    let variable = Judgment::atom(x);
    let union = Graph::of([&body, &type_of(&variable)]);
    let may_bind = union.check_is_context().is_ok()
        && !union.has_dependents(x)
        && union.type_of(x).is_none_or(|ty| ty == Tree::of(x.ty()));
    assert_eq!(outcome.is_ok(), may_bind, "{rule} misjudged its side condition");
    let binder = world.keep(rule, outcome)?;
    assert_discharged(x, &binder);
    let reopened = world.keep("body_at", binder.body_at(&variable))?;
    assert_eq!(Tree::of(reopened.term()), Tree::of(body.term()));
    assert_eq!(Tree::of(reopened.ty()), Tree::of(body.ty()));
    Some(())
}

fn apply(world: &mut World) -> Option<()> {
    let head = world.such_that(|j| j.ty().as_product().is_some())?;
    let domain = type_of(&head).part(Part::Domain).unwrap_or_else(universe);
    let argument = world.term_of(&domain)?;
    let outcome = head.apply(&argument);
    assert_joins(&[&head, &argument], outcome.as_ref());
    let application = world.keep("apply", outcome)?;
    for (part, premise) in [(Part::Head, head), (Part::Argument, argument)] {
        let recovered = application.part(part).expect("an application has both parts");
        assert_eq!(Tree::of(recovered.term()), Tree::of(premise.term()));
        let [recovered, given] = [&recovered, &premise].map(|j| j.term().atoms().as_slice());
        assert!(recovered.iter().map(Atom::key).eq(given.iter().map(Atom::key)));
    }
    Some(())
}

fn equality(world: &mut World) -> Option<()> {
    let lhs = world.any()?;
    let rhs = world.term_of(&type_of(&lhs))?;
    equate(world, &lhs, &rhs)
}

fn equate(world: &mut World, lhs: &Judgment, rhs: &Judgment) -> Option<()> {
    let outcome = Type::equality(lhs, rhs).map(Type::into_judgment);
    assert_joins(&[lhs, rhs], outcome.as_ref());
    world.keep("equality", outcome).map(drop)
}

fn convert(world: &mut World) -> Option<()> {
    let term = world.any()?;
    let types = world.equation_from(&type_of(&term), None)?;
    let outcome = term.convert(&types);
    assert_joins(&[&term, &types.witness_by_lhs()], outcome.as_ref());
    world.keep("convert", outcome).map(drop)
}

/// The rules with one premise and no side condition to speak of.
fn view(world: &mut World) -> Option<()> {
    let t = world.any()?;
    let (rule, outcome) = match world.below(5) {
        0 => ("refl", Ok(t.refl())),
        1 => ("type_of", Ok(type_of(&t))),
        2 => ("at_natural_type", Ok(t.at_natural_type())),
        3 => ("atom", t.as_atom().map(Judgment::atom)),
        _ => ("hypothesis", Ok(Judgment::atom(&t.hypothesis(&world.atom_of(&t)?)?))),
    };
    world.keep(rule, outcome).map(drop)
}

fn part(world: &mut World) -> Option<()> {
    let whole = world.any()?;
    let all = [Part::Head, Part::Argument, Part::Domain, Part::Lhs, Part::Rhs];
    let part = world.choose(all.into_iter().filter_map(|part| whole.part(part)).collect())?;
    assert_joins(&[&whole], Ok(&part));
    world.keep("part", Ok(part)).map(drop)
}

fn body_at(world: &mut World) -> Option<()> {
    let binder = world
        .such_that(|j| matches!(j.term().shape(), Shape::Lambda { .. } | Shape::Product { .. }))?;
    let argument = world.term_of(&binder.part(Part::Domain).unwrap_or_else(universe))?;
    let outcome = binder.body_at(&argument);
    assert_joins(&[&binder, &argument], outcome.as_ref());
    world.keep("body_at", outcome).map(drop)
}

fn substitute(world: &mut World) -> Option<()> {
    let target = world.such_that(|j| j.context().hypotheses().count() > 1)?;
    let source = if world.one_in(10) { world.any()? } else { target.clone() };
    let x = world.atom_of(&source)?;
    let value = world.term_of(&type_of(&Judgment::atom(&x)))?;
    if world.one_in(4) {
        let arity = world.below(4);
        return world.keep("reduce", target.substitute_and_reduce(&x, &value, arity)).map(drop);
    }
    checked_substitution(world, &target, &x, &value).map(drop)
}

/// In any order, and with values that may use the other atoms. It must agree with one at a time.
fn substitute_all(world: &mut World) -> Option<()> {
    let target = world.such_that(|j| j.context().hypotheses().count() > 1)?;
    let mut replacements: Vec<Replacement> = Vec::new();
    for _ in 0..=world.below(3) {
        let source = world.choose(replacements.iter().map(|it| it.value.clone()).collect());
        let atom = source.and_then(|it| world.atom_of(&it)).or_else(|| world.atom_of(&target))?;
        let value = world.term_of(&type_of(&Judgment::atom(&atom)))?;
        replacements.insert(0, Replacement { atom, value, arity: world.below(3) });
    }
    let result = world.keep("substitute_all", Ok(target.substitute_all(&replacements)?))?;
    replacements.iter().for_each(|it| assert_discharged(&it.atom, &result));
    let mut rest: Vec<Judgment> = replacements.iter().map(|it| it.value.clone()).collect();
    rest.push(target);
    for Replacement { atom, arity, .. } in &replacements {
        let value = rest.remove(0);
        let substituted = rest.iter().map(|it| it.substitute_and_reduce(atom, &value, *arity).ok());
        rest = substituted.collect::<Option<_>>()?;
    }
    assert_eq!(Tree::of(result.term()), Tree::of(rest[0].term()));
    assert_eq!(Tree::of(result.ty()), Tree::of(rest[0].ty()));
    Some(())
}

fn checked_substitution(
    world: &mut World,
    target: &Judgment,
    x: &Atom,
    value: &Judgment,
) -> Option<Judgment> {
    let (outcome, before) = (target.substitute(x, value), Graph::of([target]));
    if let Err(Refusal::CircularReplacement { through, .. }) = &outcome {
        assert!(before.has_dependents(x) && Graph::of([value]).type_of(through).is_some());
    }
    let result = world.keep("substitute", outcome)?;
    let (replacement, after) = (Tree::of(value.term()), Graph::of([&result]));
    assert_eq!(Tree::of(result.term()), Tree::of(target.term()).substitute(x, &replacement));
    assert_eq!(Tree::of(result.ty()), Tree::of(target.ty()).substitute(x, &replacement));
    for y in before.versions().filter(|y| y.age() != x.age()) {
        let expected = Tree::of(y.ty()).substitute(x, &replacement);
        assert!(after.type_of(y).is_none_or(|ty| ty == expected), "a hypothesis is mistyped");
    }
    if Graph::of([value]).type_of(x).is_none() {
        assert_discharged(x, &result);
    }
    Some(result)
}

/// Applies an atom to variables, binds some of them, and replaces the atom with a λ.
fn reduce(world: &mut World) -> Option<()> {
    let domain = world.any_type()?;
    let parameters: Vec<Atom> =
        (0..=world.below(3)).map(|_| world.fresh(&domain)).collect::<Option<_>>()?;
    let used = world.choose(parameters.clone())?;
    let mut value = world.term_using(&used)?;
    for parameter in parameters.iter().rev() {
        value = world.keep("lambda", Judgment::lambda(parameter, &value))?;
    }
    let x = world.fresh(&type_of(&value))?;
    let mut target = Judgment::atom(&x);
    for _ in &parameters {
        let mut argument = Judgment::atom(&world.choose(parameters.clone())?);
        if world.one_in(3) && domain.as_type().is_ok() {
            argument = world.converted_to(&domain, Some(&used))?;
        }
        target = world.keep("apply", target.apply(&argument))?;
    }
    if world.one_in(2) {
        let types = world.equation_from(&type_of(&target), Some(&used))?;
        target = world.keep("convert", target.convert(&types))?;
    }
    if world.one_in(4) && target.as_type().is_ok() {
        target = Judgment::atom(&world.fresh(&target)?);
    }
    for parameter in &parameters {
        if !world.one_in(3) {
            target = world.keep("lambda", Judgment::lambda(parameter, &target))?;
        }
    }
    let arity = world.below(4);
    world.keep("reduce", target.substitute_and_reduce(&x, &value, arity)).map(drop)
}

/// Retypes two atoms so that each may depend on the other, which chance alone seldom does.
fn rival_versions(world: &mut World) -> Option<()> {
    let ty = world.any_type().filter(|ty| ty.as_type().is_ok())?;
    let variable = world.fresh(&universe())?;
    let [x, y] = [(); 2].map(|()| world.fresh(&Judgment::atom(&variable)));
    let [x, y] = [x?, y?].map(|atom| Judgment::atom(&atom));
    let mut retype = |subject: &Judgment, other: &Judgment| {
        let other = checked_substitution(world, other, &variable, &ty)?;
        let ty = match world.below(4) {
            0 => ty.clone(),
            1 => arrow(&ty, &ty),
            _ => depending_on(&ty, &other),
        };
        checked_substitution(world, subject, &variable, &ty)
    };
    let (x, y) = (retype(&x, &y)?, retype(&y, &x)?);
    equate(world, &x, &y)
}
