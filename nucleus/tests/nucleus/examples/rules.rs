//! What the rules conclude. The oracle would also accept a true conclusion that is the wrong one.

use andromeda_nucleus::{Atom, Constant, Equation, Judgment, Name, Part, Shape, Type};

use super::{assert_context, assert_term, part};
use crate::signature::*;

#[track_caller]
fn assert_equation(equation: &Equation, lhs: &Judgment, rhs: &Judgment) {
    assert_term(equation.witness_by_lhs().ty(), &equality(lhs, rhs));
}

#[test]
fn names_are_kept_and_have_no_bearing() {
    let [x, y] = ["x", "y"].map(|name| Atom::fresh(Name::new(name), &Type::universe()));
    let [first, second] = [&x, &y].map(|x| derived(Type::product(x, &Type::universe())));
    let Shape::Product { name, .. } = first.term().shape() else { panic!("expected a product") };
    assert_eq!((name.text(), Name::default().text()), (Some("x"), None));
    assert!(first.term().alpha_equal(second.term()));
    assert!(!declare("c", &universe()).term().alpha_equal(declare("c", &universe()).term()));
}

#[test]
fn alpha_equality_ignores_assumptions_but_not_annotations() {
    let Signature { ty_a, ty_b, a, .. } = &Signature::new();
    let converted = derived(a.convert(&assume_equal(ty_a, ty_b).1));
    assert!(converted.term().alpha_equal(a.term()));
    assert!(!converted.refl().term().alpha_equal(a.refl().term()));
}

#[test]
fn hashes_tell_small_terms_apart() {
    let Signature { a, a2, f, g, .. } = &Signature::new();
    let mut terms = vec![a.clone(), a2.clone()];
    for _ in 0..3 {
        let pairs = terms.iter().flat_map(|x| terms.iter().map(move |y| apply(g, [x, y])));
        terms = pairs.chain(terms.iter().map(|x| apply(f, [x]))).collect();
    }
    let hashes: std::collections::BTreeSet<u64> = terms.iter().map(|t| t.term().hash()).collect();
    assert_eq!(hashes.len(), terms.len());
}

#[test]
fn equality_is_an_equivalence() {
    let Signature { ty_a, ty_b, ty_c, .. } = &Signature::new();
    let ((p, first), (q, second)) = (assume_equal(ty_a, ty_b), assume_equal(ty_b, ty_c));
    let both = derived(first.transitivity(&second));
    assert_equation(&both.symmetry(), ty_c, ty_a);
    assert_term(both.witness_by_lhs().term(), &ty_a.refl());
    assert_term(both.witness_by_rhs().term(), &ty_c.refl());
    assert_context(&both.witness_by_rhs(), &[&p, &q]);
    assert_context(&both.right(), &[]);
}

#[test]
fn the_natural_type_undoes_a_conversion() {
    let Signature { ty_a, ty_b, a, .. } = &Signature::new();
    let (p, types) = assume_equal(ty_a, ty_b);
    let converted = derived(a.convert(&types));
    assert_term(converted.at_natural_type().ty(), ty_a);
    let natural = derived(Equation::natural(&converted));
    assert_equation(&natural, ty_a, ty_b);
    assert_context(&natural.witness_by_lhs(), &[&p]);
}

#[test]
fn a_binder_gives_its_domain_and_its_body() {
    let Signature { ty_a, a, family, .. } = &Signature::new();
    let x = assume(ty_a);
    let body = apply(family, [&x]);
    for binder in [product(&x, &body), lambda(&x, &body)] {
        assert_term(part(&binder, Part::Domain).term(), ty_a);
        assert_term(derived(binder.body_at(a)).term(), &apply(family, [a]));
    }
}

#[test]
fn beta_reduces_one_redex() {
    let Signature { ty_a, a, g, .. } = &Signature::new();
    let x = assume(ty_a);
    let redex = apply(&lambda(&x, &apply(g, [&x, &x])), [a]);
    assert_equation(&derived(Equation::beta(&redex)), &redex, &apply(g, [a, a]));
}

#[test]
fn a_defined_constant_unfolds() {
    let Signature { a, f, .. } = &Signature::new();
    let definition = apply(f, [a]);
    let constant = Judgment::constant(&derived(Constant::define(Name::new("c"), &definition)));
    assert!(!constant.term().alpha_equal(definition.term()));
    assert_equation(&derived(Equation::unfold(&constant)), &constant, &definition);
}

#[test]
fn substitution_retypes_only_the_dependents() {
    let Signature { ty_a, a, b, f, family, pick, .. } = &Signature::new();
    let x = assume(ty_a);
    let p = assume(&apply(family, [&x]));
    let unrelated = assume(&assume(&universe()));
    let target = equality(&apply(pick, [&x, &p]), &apply(&lambda(&unrelated, a), [&unrelated]));
    let result = substitute(&target, &x, &apply(f, [&x]));
    let [retyped, kept] = [&p, &unrelated].map(|y| result.hypothesis(atom(y)).expect("it stays"));
    assert!(retyped.is_retyped() && !kept.is_retyped());
    assert_term(retyped.ty(), &apply(family, [&apply(f, [&x])]));
    assert_context(&substitute(&p, &x, a), &[&p]);
    assert_term(substitute(a, &x, b).term(), a);
}

#[test]
fn reduction_goes_as_far_as_the_arity_and_no_further() {
    let Signature { ty_a, a, f, g, .. } = &Signature::new();
    let [x, y, z] = &[(); 3].map(|()| assume(ty_a));
    let h = assume(&type_of(g));
    let flipped = lambda(x, &lambda(y, &apply(g, [y, x])));
    let bystander = apply(&lambda(x, x), [&apply(&h, [a, a])]);
    let reduce =
        |target: &Judgment, arity| derived(target.substitute_and_reduce(atom(&h), &flipped, arity));
    // The first argument mentions an enclosing binder, and lands under the binder of `y`.
    let under_binders = |body: &Judgment| lambda(z, &lambda(x, body));
    let first = apply(f, [z]);
    let target = under_binders(&apply(&h, [&first, x]));
    let halfway = apply(&lambda(y, &apply(g, [y, &first])), [x]);
    assert_term(reduce(&target, 0).term(), &under_binders(&apply(&flipped, [&first, x])));
    assert_term(reduce(&target, 1).term(), &under_binders(&halfway));
    assert_term(reduce(&target, 2).term(), &under_binders(&apply(g, [x, &first])));
    assert_term(reduce(&bystander, 3).term(), &apply(&lambda(x, x), [&apply(g, [a, a])]));
}

#[test]
fn reduction_leaves_the_redexes_of_other_atoms() {
    let Signature { ty_a, a, f, .. } = &Signature::new();
    let x = assume(ty_a);
    let redex = |argument| apply(&lambda(&x, &apply(f, [&x])), [argument]);
    assert_term(derived(redex(&x).substitute_and_reduce(atom(&x), a, 1)).term(), &redex(a));
}

#[test]
fn a_subterm_that_a_rule_does_not_change_is_not_copied() {
    let Signature { ty_a, a, f, g, .. } = &Signature::new();
    let [x, y, z] = &[(); 3].map(|()| assume(ty_a));
    let bystander = apply(g, [y, z]);
    let body = apply(g, [x, &bystander]);
    for result in [substitute(&body, x, a), derived(lambda(x, &body).body_at(a))] {
        assert_eq!(part(&result, Part::Argument).term().address(), bystander.term().address());
    }
    let needs_only_y = derived(Equation::natural(&apply(f, [y])));
    assert_eq!(
        derived(bystander.convert(&needs_only_y)).term().address(),
        bystander.term().address()
    );
    assert!(a.term().atoms().is_empty() && !y.term().atoms().is_empty());
}
