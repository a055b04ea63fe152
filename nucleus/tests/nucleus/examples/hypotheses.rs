//! Who takes on what. Too few hypotheses are unsound, and too many stop later abstractions.

use andromeda_nucleus::{Equation, Judgment, Part};

use super::{assert_context, assert_term, part};
use crate::signature::*;

/// `x : A`, with `p : A ≡ B`, `q : A ≡ C` and `s : a ≡ a2`, each as a proof and as an equation.
struct Premises {
    signature: Signature,
    x: Judgment,
    p: (Judgment, Equation),
    q: (Judgment, Equation),
    s: (Judgment, Equation),
}

fn premises() -> Premises {
    let signature = Signature::new();
    let Signature { ty_a, ty_b, ty_c, a, a2, .. } = &signature;
    let (p, q, s) = (assume_equal(ty_a, ty_b), assume_equal(ty_a, ty_c), assume_equal(a, a2));
    Premises { x: assume(ty_a), signature, p, q, s }
}

#[test]
fn a_conversion_is_remembered_by_the_converted_part_alone() {
    let Premises { signature: Signature { ty_b, a, b, .. }, p, .. } = &premises();
    let statement = equality(&derived(a.convert(&p.1)), b);
    assert_context(&statement, &[&p.0]);
    assert_context(&part(&statement, Part::Lhs), &[&p.0]);
    assert_context(&part(&statement, Part::Rhs), &[]);
    assert_term(part(&statement, Part::Lhs).ty(), ty_b);
}

#[test]
fn a_conversion_passes_through_binders_and_substitutions() {
    let Premises { signature: Signature { a, .. }, p, .. } = &premises();
    let function = lambda(&p.0, &derived(a.convert(&p.1)));
    assert_context(&function, &[]);
    let proof = assume(&type_of(&p.0));
    let body = derived(function.body_at(&proof));
    assert_context(&body, &[&proof]);
    assert_context(&substitute(&body, &proof, &p.0), &[&p.0]);
}

#[test]
fn congr_product_converts_each_use_of_the_variable() {
    let Premises { signature: Signature { ty_a, b, family, .. }, x, p, .. } = &premises();
    for codomain in [apply(family, [x]), depending_on(ty_a, x)] {
        let q = Equation::reflexivity(&codomain);
        let products = derived(Equation::congr_product(atom(x), &p.1, &q));
        assert_context(&products.left(), &[]);
        assert_context(&part(&products.right(), Part::Domain), &[]);
        assert_context(&derived(products.right().body_at(b)), &[&p.0]);
    }
}

#[test]
fn congr_lambda_converts_the_right_body() {
    let Premises { signature: Signature { a2, b, .. }, x, p, q, s } = &premises();
    let lambdas = derived(Equation::congr_lambda(atom(x), &p.1, &q.1, &s.1));
    let body = derived(lambdas.right().body_at(b));
    assert_term(body.term(), a2);
    assert_context(&body, &[&q.0]);
    assert_context(&lambdas.left(), &[]);
    assert_context(&lambdas.right(), &[&p.0, &q.0]);
    assert_context(&lambdas.witness_by_lhs(), &[&p.0, &q.0, &s.0]);
}

#[test]
fn congr_apply_converts_the_right_head_and_argument() {
    let Premises { signature: Signature { a, f, .. }, x, p, q, s } = &premises();
    let h = assume_equal(f, f);
    let calls = derived(Equation::congr_apply(atom(x), &h.1, &s.1, &p.1, &q.1));
    assert_term(calls.lhs(), &apply(f, [a]));
    assert_context(&calls.left(), &[]);
    assert_context(&part(&calls.right(), Part::Head), &[&p.0, &q.0]);
    assert_context(&part(&calls.right(), Part::Argument), &[&p.0]);
    assert_context(&calls.right(), &[&p.0, &q.0, &s.0]);
    assert_context(&calls.witness_by_lhs(), &[&p.0, &q.0, &s.0, &h.0]);
}

#[test]
fn congr_call_converts_the_right_call() {
    let Premises { signature: Signature { a, a2, pick, .. }, s, .. } = &premises();
    let calls = derived(Equation::congr_call(&Equation::reflexivity(pick), &s.1));
    assert_term(calls.rhs(), &apply(pick, [a2]));
    assert_term(calls.ty(), &type_of(&apply(pick, [a])));
    assert_context(&calls.right(), &[&s.0]);
    assert_context(&part(&calls.right(), Part::Argument), &[]);
}

#[test]
fn congr_equality_converts_both_right_sides() {
    let Premises { p, s, .. } = &premises();
    let types = derived(Equation::congr_equality(&p.1, &s.1, &s.1.symmetry()));
    assert_term(types.lhs(), &type_of(&s.0));
    assert_context(&types.left(), &[]);
    assert_context(&part(&types.right(), Part::Lhs), &[&p.0]);
    assert_context(&part(&types.right(), Part::Rhs), &[&p.0]);
}

#[test]
fn congr_refl_converts_the_right_proof_and_its_subject() {
    let Premises { signature: Signature { a, .. }, p, s, .. } = &premises();
    let proofs = derived(Equation::congr_refl(&p.1, &s.1));
    assert_term(proofs.lhs(), &a.refl());
    assert_context(&part(&proofs.right(), Part::Argument), &[&p.0]);
    assert_context(&proofs.right(), &[&p.0, &s.0]);
}

#[test]
fn beta_step_converts_the_lambda_and_the_reduct() {
    let Premises { signature: Signature { ty_b, ty_c, a, f, .. }, x, p, q, .. } = &premises();
    let argument = assume(ty_b);
    let step = derived(Equation::beta_step(atom(x), &p.1, &q.1, &apply(f, [x]), &argument));
    assert_term(step.ty(), ty_c);
    assert_context(&part(&step.left(), Part::Head), &[&p.0, &q.0]);
    assert_context(&part(&step.left(), Part::Argument), &[&argument]);
    assert_context(&part(&step.right(), Part::Argument), &[&p.0, &argument]);
    assert_context(&step.right(), &[&p.0, &q.0, &argument]);
    let constant = derived(Equation::beta_step(atom(x), &p.1, &q.1, a, &argument));
    assert_context(&constant.right(), &[&p.0, &q.0]);
}

#[test]
fn an_equation_about_the_variable_follows_it_to_the_argument() {
    let Premises { signature: Signature { ty_a, ty_b, a, .. }, x, .. } = &premises();
    let lemma = assume(&arrow(ty_a, &equality(ty_a, ty_b)));
    let q = derived(Equation::reflect(&apply(&lemma, [x])));
    let argument = assume(ty_a);
    let p = Equation::reflexivity(ty_a);
    let step = derived(Equation::beta_step(atom(x), &p, &q, a, &argument));
    assert_context(&part(&step.left(), Part::Head), &[&lemma]);
    assert_context(&step.right(), &[&lemma, &argument]);
}

#[test]
fn a_reduct_keeps_the_hypotheses_of_a_discarded_argument() {
    let Premises { signature: Signature { ty_a, a, .. }, x, .. } = &premises();
    let h = assume(&arrow(ty_a, ty_a));
    let target = lambda(x, &apply(&h, [x]));
    let reduced = derived(target.substitute_and_reduce(atom(&h), &lambda(x, a), 1));
    assert_term(reduced.term(), &lambda(x, a));
    assert_context(&derived(reduced.body_at(x)), &[x]);
}

#[test]
fn a_join_keeps_the_dependencies_of_both_versions() {
    let Premises { signature: Signature { ty_a, .. }, x, .. } = &premises();
    let variable = assume(&universe());
    let y = assume(&variable);
    let [plain, dependent] = [ty_a, &depending_on(ty_a, x)].map(|ty| substitute(&y, &variable, ty));
    assert_context(&plain, &[&y]);
    let both = equality(&plain, &dependent);
    assert_context(&both, &[x, &y]);
    assert!(Judgment::lambda(atom(x), &both).is_err());
}

#[test]
fn a_reduced_argument_keeps_the_binder_that_converts_it() {
    let Premises { signature: Signature { ty_b, a, b, .. }, x, p, .. } = &premises();
    let y = assume(ty_b);
    let reduce = |body: &Judgment| {
        let value = lambda(&y, &lambda(x, body));
        let h = assume(&type_of(&value));
        let target = lambda(&p.0, &apply(&h, [&derived(a.convert(&p.1))]));
        derived(derived(target.substitute_and_reduce(atom(&h), &value, 1)).body_at(&p.0))
    };
    assert_context(&derived(reduce(&y).body_at(a)), &[&p.0]);
    assert_context(&reduce(b), &[&p.0]);
}
