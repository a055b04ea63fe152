//! Each way in which a rule says no, and what it blames.

use andromeda_nucleus::{Atom, Constant, Equation, Judgment, Name, Part, Refusal, Type};

use super::{assert_context, assert_term};
use crate::signature::*;

/// `refused!(outcome, pattern => check)`
macro_rules! refused {
    ($outcome:expr, $pattern:pat => $check:expr) => {
        match $outcome {
            Err($pattern) => $check,
            _ => panic!("expected the refusal {}", stringify!($pattern)),
        }
    };
}

#[track_caller]
fn assert_atom(found: &Atom, expected: &Judgment) {
    assert_eq!(found.age(), atom(expected).age());
}

#[track_caller]
fn assert_differ<T>(outcome: Result<T, Refusal>, has: &Judgment, wants: &Judgment) {
    let Err(Refusal::Differ { found, needed }) = outcome else { panic!("expected Differ") };
    assert_term(&found, has);
    assert_term(&needed, wants);
}

#[test]
fn term_rules_do_not_coerce() {
    let Signature { ty_a, ty_b, a, b, f, .. } = &Signature::new();
    let x = assume(ty_a);
    assert_differ(f.apply(b), ty_b, ty_a);
    assert_differ(Type::equality(a, b), ty_b, ty_a);
    assert_differ(a.as_type(), ty_a, &universe());
    assert_differ(a.convert(&Equation::reflexivity(ty_b)), ty_b, ty_a);
    assert_differ(a.convert(&Equation::reflexivity(a)), ty_a, &universe());
    assert_differ(lambda(&x, &x).body_at(b), ty_b, ty_a);
    assert_differ(x.substitute(atom(&x), b), ty_b, ty_a);
}

#[test]
fn equality_rules_do_not_coerce() {
    let Signature { ty_a, ty_b, a, a2, b, .. } = &Signature::new();
    let [same_a, same_a2, same_ty_b] = &[a, a2, ty_b].map(Equation::reflexivity);
    let a_at_b = derived(same_a.convert(&assume_equal(ty_a, ty_b).1));
    let x = assume(ty_a);
    assert_differ(same_a.transitivity(same_a2), a2, a);
    assert_differ(same_a.transitivity(&a_at_b), ty_b, ty_a);
    assert_differ(same_a.convert(same_ty_b), ty_b, ty_a);
    assert_differ(same_a.convert(same_a), ty_a, &universe());
    assert_differ(Equation::unique_typing(a, b), b, a);
    let lemma = lambda(&x, &x.refl());
    assert_differ(Equation::reflect_applied(&lemma, std::slice::from_ref(b)), ty_b, ty_a);
}

#[test]
fn congruence_rules_do_not_coerce() {
    let Signature { ty_a, ty_b, a, b, f, g, .. } = &Signature::new();
    let [p, s, t, h, binary] = &[ty_a, a, b, f, g].map(Equation::reflexivity);
    let variable = assume(ty_a);
    let x = atom(&variable);
    assert_differ(Equation::congr_product(x, s, p), ty_a, &universe());
    assert_differ(Equation::congr_product(x, p, s), ty_a, &universe());
    assert_differ(Equation::congr_lambda(x, p, p, t), ty_b, ty_a);
    assert_differ(Equation::congr_apply(x, binary, s, p, p), &type_of(g), &type_of(f));
    assert_differ(Equation::congr_apply(x, h, t, p, p), ty_b, ty_a);
    assert_differ(Equation::congr_call(h, t), ty_b, ty_a);
    assert_differ(Equation::congr_equality(s, s, s), ty_a, &universe());
    assert_differ(Equation::congr_equality(p, t, s), ty_b, ty_a);
    assert_differ(Equation::congr_equality(p, s, t), ty_b, ty_a);
    assert_differ(Equation::congr_refl(s, s), ty_a, &universe());
    assert_differ(Equation::congr_refl(p, t), ty_b, ty_a);
    assert_differ(Equation::beta_step(x, p, p, b, a), ty_b, ty_a);
    assert_differ(Equation::beta_step(x, p, p, a, b), ty_b, ty_a);
}

#[test]
fn a_rule_needs_the_right_former() {
    let Signature { ty_a, a, f, .. } = &Signature::new();
    let same_a = Equation::reflexivity(a);
    let call = apply(f, [a]);
    refused!(a.apply(a), Refusal::NotProduct(ty) => assert_term(&ty, ty_a));
    refused!(a.body_at(a), Refusal::NotProduct(term) => assert_term(&term, a));
    refused!(Equation::congr_call(&same_a, &same_a), Refusal::NotProduct(ty) => assert_term(&ty, ty_a));
    let too_many = Equation::reflect_applied(f, &[a.clone(), a.clone()]);
    refused!(too_many, Refusal::NotProduct(ty) => assert_term(&ty, &type_of(f)));
    refused!(Equation::reflect(a), Refusal::NotEquality(ty) => assert_term(&ty, ty_a));
    refused!(a.as_atom(), Refusal::NotAtom(term) => assert_term(&term, a));
    refused!(Equation::beta(&call), Refusal::NotRedex(term) => assert_term(&term, &call));
    refused!(Equation::unfold(a), Refusal::NotDefined(term) => assert_term(&term, a));
    refused!(Equation::unfold(&call), Refusal::NotDefined(term) => assert_term(&term, &call));
    assert!(call.part(Part::Lhs).is_none() && a.part(Part::Head).is_none());
}

/// Otherwise `(A → A) ≡ (A → B)` would give `a : B`.
#[test]
fn a_redex_with_two_annotations_is_stuck() {
    let Signature { ty_a, ty_b, a, .. } = &Signature::new();
    let x = assume(ty_a);
    let identity = lambda(&x, &x);
    let (_, products) = assume_equal(&type_of(&identity), &arrow(ty_a, ty_b));
    let redex = apply(&derived(identity.convert(&products)), [a]);
    refused!(Equation::beta(&redex), Refusal::NotRedex(term) => assert_term(&term, &redex));

    let h = assume(&type_of(&identity));
    let call = apply(&derived(h.convert(&products)), [a]);
    assert_term(derived(call.substitute_and_reduce(atom(&h), &identity, 1)).term(), &redex);
}

#[test]
fn a_constant_is_closed_even_in_its_assumptions() {
    let Signature { ty_a, ty_b, a, .. } = &Signature::new();
    let (e, types) = assume_equal(ty_a, ty_b);
    let open_type = derived(depending_on(ty_a, &assume(ty_a)).as_type());
    assert!(matches!(Constant::declare(Name::default(), &open_type), Err(Refusal::NotClosed(_))));
    let definition = Constant::define(Name::default(), &derived(a.convert(&types)));
    refused!(definition, Refusal::NotClosed(x) => assert_atom(&x, &e));
}

#[test]
fn an_atom_has_one_type() {
    let Signature { ty_a, ty_b, .. } = &Signature::new();
    let variable = assume(&universe());
    let t = assume(&variable);
    let [at_a, at_b] = [ty_a, ty_b].map(|ty| substitute(&t, &variable, ty));
    let pairing = declare("pairing", &arrow(ty_a, &arrow(ty_b, ty_a)));
    let pair = apply(&pairing, [&at_a]).apply(&at_b);
    refused!(pair, Refusal::TwoTypes { atom, .. } => assert_atom(&atom, &t));
    assert_context(&equality(&at_a, &substitute(&t, &variable, ty_a)), &[&t]);
}

/// `λ (X : Type) (y : X), y where X = empty` would inhabit every type.
#[test]
fn a_bound_atom_has_the_type_of_its_binder() {
    let Signature { ty_a, ty_b, family, .. } = &Signature::new();
    let variable = assume(&universe());
    let y = assume(&variable);
    let body = substitute(&y, &variable, ty_a);
    let function = Judgment::lambda(atom(&y), &body);
    refused!(function, Refusal::TwoTypes { atom, .. } => assert_atom(&atom, &y));

    let x = assume(ty_a);
    let [p, q] = &[ty_b, &apply(family, [&x])].map(Equation::reflexivity);
    let products = Equation::congr_product(atom(&x), p, q);
    refused!(products, Refusal::TwoTypes { other, .. } => assert_term(&other, ty_b));
}

#[test]
fn a_join_closes_no_cycle() {
    let Signature { ty_a, .. } = &Signature::new();
    let variable = assume(&universe());
    let [x, y] = [(); 2].map(|()| assume(&variable));
    let after = |subject, other| {
        substitute(subject, &variable, &depending_on(ty_a, &substitute(other, &variable, ty_a)))
    };
    let statement = Type::equality(&after(&x, &y), &after(&y, &x));
    refused!(statement, Refusal::Cycle(atom) => assert_atom(&atom, &x));
}

#[test]
fn an_atom_that_another_needs_cannot_be_bound() {
    let Signature { ty_a, family, .. } = &Signature::new();
    let x = assume(ty_a);
    for y in [assume(&apply(family, [&x])), assume(&depending_on(ty_a, &x))] {
        refused!(Judgment::lambda(atom(&x), &y), Refusal::StillNeeded { atom, by } => {
            assert_atom(&atom, &x);
            assert_atom(&by, &y);
        });
    }
}

#[test]
fn an_older_atom_can_come_to_need_a_newer_one() {
    let variable = assume(&universe());
    let older = assume(&variable);
    let newer = assume(&universe());
    let function = Judgment::lambda(atom(&newer), &substitute(&older, &variable, &newer));
    refused!(function, Refusal::StillNeeded { by, .. } => assert_atom(&by, &older));
}

#[test]
fn the_domains_are_equal_without_the_bound_atom() {
    let Signature { ty_a, ty_b, a, b, f, .. } = &Signature::new();
    let variable = assume(ty_a);
    let lemma = assume(&arrow(ty_a, &equality(ty_a, ty_b)));
    let p = &derived(Equation::reflect(&apply(&lemma, [&variable])));
    let [q, s, h] = &[ty_a, a, f].map(Equation::reflexivity);
    let x = atom(&variable);
    for outcome in [
        Equation::congr_product(x, p, q),
        Equation::congr_lambda(x, p, q, s),
        Equation::congr_apply(x, h, s, p, q),
        Equation::beta_step(x, p, q, a, b),
    ] {
        refused!(outcome, Refusal::DomainNeedsVariable(atom) => assert_atom(&atom, &variable));
    }
}

#[test]
fn a_replacement_needs_no_hypothesis_that_it_retypes() {
    let Signature { ty_a, f, family, pick, .. } = &Signature::new();
    let x = assume(ty_a);
    let p = assume(&apply(family, [&x]));
    let value = apply(pick, [&x, &p]);
    refused!(p.substitute(atom(&x), &value), Refusal::CircularReplacement { atom, through } => {
        assert_atom(&atom, &x);
        assert_context(&Judgment::atom(&through), &[&x, &p]);
    });
    // Here `p` is not in the context, so it is not retyped.
    assert_context(&substitute(&apply(f, [&x]), &x, &value), &[&x, &p]);
}

#[test]
fn every_rule_joins_the_contexts_of_its_premises() {
    let Signature { ty_a, ty_b, a, f, .. } = &Signature::new();
    let variable = assume(&universe());
    let t = assume(&variable);
    let [at_a, at_b] = &[ty_a, ty_b].map(|ty| substitute(&t, &variable, ty));
    // The same judgment, depending on one of the two versions of `t`.
    let with = |version: &Judgment, subject: &Judgment| {
        let ty = Equation::reflexivity(&depending_on(&type_of(subject), version));
        derived(subject.convert(&ty))
    };
    let x = assume(ty_a);
    let (left, right, head) = (&with(at_a, a), &with(at_b, a), &with(at_a, f));
    let [s, other, h, p, plain] =
        &[left, right, head, &with(at_b, ty_a), ty_a].map(Equation::reflexivity);
    let outcomes = [
        head.apply(right).err(),
        Type::equality(left, right).err(),
        left.convert(p).err(),
        lambda(&x, left).body_at(right).err(),
        apply(head, [&x]).substitute(atom(&x), right).err(),
        s.transitivity(other).err(),
        s.convert(p).err(),
        Equation::reflect_applied(&lambda(&x, &left.refl()), std::slice::from_ref(right)).err(),
        Equation::unique_typing(left, right).err(),
        Equation::congr_product(atom(&x), p, &Equation::reflexivity(&with(at_a, ty_a))).err(),
        Equation::congr_lambda(atom(&x), p, plain, s).err(),
        Equation::congr_apply(atom(&x), h, other, plain, plain).err(),
        Equation::congr_call(h, other).err(),
        Equation::congr_equality(plain, s, other).err(),
        Equation::congr_refl(p, s).err(),
        Equation::beta_step(atom(&x), plain, plain, left, right).err(),
    ];
    for (position, refusal) in outcomes.iter().enumerate() {
        assert!(matches!(refusal, Some(Refusal::TwoTypes { .. })), "rule {position} did not join");
    }
}

#[test]
fn a_substitution_that_closes_a_cycle_blames_a_sound_hypothesis() {
    let Signature { ty_a, .. } = &Signature::new();
    let variable = assume(&universe());
    let [y, w] = [(); 2].map(|()| assume(&variable));
    let x = assume(ty_a);
    let after = |subject, other| substitute(subject, &variable, &depending_on(ty_a, other));
    let [plain_y, plain_w] = [&y, &w].map(|atom| substitute(atom, &variable, ty_a));
    // In the target `w` needs `y`, which needs `x`. Replacing `x` with `w` makes `y` need `w`.
    let target = equality(&after(&y, &x), &after(&w, &plain_y));
    refused!(target.substitute(atom(&x), &plain_w), Refusal::Cycle(blamed) => {
        assert_atom(&blamed, &y);
        assert!(!blamed.ty().atoms().contains(atom(&w)));
    });
}
