//! The loader's door: what it builds, and the malformed tables that it turns away.

use andromeda_nucleus::loader::{Row, load_trusted};
use andromeda_nucleus::{Equation, Judgment, Part, Refusal, Shape, Type};

use super::{assert_context, assert_term, part};
use crate::signature::*;

/// Loads rows that follow `Universe`, and gives the last of them the type in row `ty`.
fn load(rows: &[Row], ages: &[u64], ty: u32) -> Option<Judgment> {
    let table = [&[Row::Universe], rows].concat();
    Some(load_trusted(&table, &[], ages, &[(rows.len() as u32, ty)])?.0.remove(0))
}

fn atom_row(age: u32, ty: u32) -> Row {
    Row::Atom { age, name: Some("x".to_owned()), ty, retyped: false }
}

fn constant_row(ty: u32, definition: Option<u32>) -> Row {
    Row::Constant { name: "c".to_owned(), ty, definition }
}

fn product_row(domain: u32, codomain: u32) -> Row {
    Row::Product { name: None, domain, codomain }
}

#[test]
fn a_known_constant_is_itself_and_a_loaded_one_is_new() {
    let known = declare("c", &universe());
    let Shape::Constant(constant) = known.term().shape() else { panic!("expected a constant") };
    assert_eq!(constant.name().text(), Some("c"));
    let rows = [Row::Universe, Row::Known(0), constant_row(0, Some(1))];
    let load = || load_trusted(&rows, std::slice::from_ref(known.term()), &[], &[(1, 0), (2, 0)]);
    let (first, second) = (load().unwrap().0, load().unwrap().0);
    assert_term(first[0].term(), &known);
    assert_term(derived(Equation::unfold(&first[1])).rhs(), &known);
    assert!(!first[1].term().alpha_equal(second[1].term()));
}

#[test]
fn an_age_identifies_an_atom_across_tables() {
    let [x, again, other] = [7, 7, 8].map(|age| load(&[atom_row(0, 0)], &[age], 0).unwrap());
    assert_eq!(atom(&x).name().text(), Some("x"));
    assert!(!atom(&x).is_retyped());
    assert_context(&equality(&x, &again), &[&x]);
    assert!(!x.term().alpha_equal(other.term()));
    assert!(load(&[atom_row(0, 0)], &[atom(&assume(&universe())).age()], 0).is_none());
}

#[test]
fn an_atom_older_than_its_type_still_depends_on_it() {
    let older = load(&[atom_row(0, 0), atom_row(1, 1)], &[8, 7], 1).unwrap();
    let function = Judgment::lambda(atom(&type_of(&older)), &older);
    assert!(matches!(function, Err(Refusal::StillNeeded { .. })));
}

#[test]
fn a_malformed_table_is_turned_away() {
    let assuming = |atoms, bound| Row::Assuming { term: 0, atoms, bound };
    let malformed = [
        ("a row that names itself", vec![Row::Refl { ty: 0, term: 1 }]),
        ("a row that names a later one", vec![product_row(0, 2), Row::Universe]),
        ("an unknown constant", vec![Row::Known(0)]),
        ("an unknown age", vec![atom_row(2, 0)]),
        ("an age in the range of the rules", vec![atom_row(1, 0)]),
        ("a loose variable", vec![Row::Bound(0)]),
        ("a loose assumption", vec![assuming(vec![], vec![0])]),
        ("an index that overflows", vec![Row::Bound(u32::MAX)]),
        ("an assumption that overflows", vec![assuming(vec![], vec![u32::MAX])]),
        ("an assumption of no row", vec![assuming(vec![5], vec![])]),
        ("an atom with a loose type", vec![Row::Bound(0), atom_row(0, 1)]),
        ("a constant with a loose type", vec![Row::Bound(0), constant_row(1, None)]),
        ("a loose definition", vec![Row::Bound(0), constant_row(0, Some(1))]),
        ("a constant with an open type", vec![atom_row(0, 0), constant_row(1, None)]),
        ("an open definition", vec![atom_row(0, 0), constant_row(0, Some(1))]),
        ("a λ without a product", vec![Row::Lambda { ty: 0, body: 0 }]),
        ("a call without a product", vec![Row::Apply { head: 0, ty: 0, argument: 0 }]),
    ];
    for (fault, rows) in malformed {
        assert!(load(&rows, &[7, 1 << 62], 0).is_none(), "{fault} was loaded");
    }
    assert!(load(&[], &[], 1).is_none(), "a type in no row was loaded");
    assert!(load(&[Row::Bound(0), Row::Universe], &[], 1).is_none(), "a loose type was loaded");
}

/// Choosing an atom's age is the only way to make hashes collide on purpose.
#[test]
fn equal_hashes_prove_nothing() {
    const AGE_THAT_HASHES_AS_BOUND_0: u64 = 6 << 23;
    // Rows 1 and 2 are the colliding leaves, and rows 3 and 4 are products over them.
    let start = [Row::Bound(0), atom_row(0, 0), product_row(0, 1), product_row(0, 2)];
    let places: [fn(u32) -> Row; 12] = [
        |hole| product_row(hole, 0),
        |hole| product_row(0, hole),
        |hole| Row::Lambda { ty: hole, body: 0 },
        |hole| Row::Lambda { ty: 3, body: hole },
        |hole| Row::Apply { head: hole, ty: 3, argument: 0 },
        |hole| Row::Apply { head: 0, ty: hole, argument: 0 },
        |hole| Row::Apply { head: 0, ty: 3, argument: hole },
        |hole| Row::Equality { ty: hole, lhs: 0, rhs: 0 },
        |hole| Row::Equality { ty: 0, lhs: hole, rhs: 0 },
        |hole| Row::Equality { ty: 0, lhs: 0, rhs: hole },
        |hole| Row::Refl { ty: hole, term: 0 },
        |hole| Row::Refl { ty: 0, term: hole },
    ];
    for place in places {
        let rows = [&start[..], &[place(3), place(4), product_row(5, 6)]].concat();
        let pair = load(&rows, &[AGE_THAT_HASHES_AS_BOUND_0], 0).unwrap();
        let (left, right) = pair.term().as_product().unwrap();
        assert_eq!(left.hash(), right.hash(), "the age no longer collides");
        assert!(!left.alpha_equal(right));
        // Nor do two terms become equal by each being found equal to a copy of itself.
        let copy = load(&rows, &[AGE_THAT_HASHES_AS_BOUND_0], 0).unwrap();
        assert!(copy.term().alpha_equal(pair.term()));
        assert!(!part(&copy, Part::Domain).term().alpha_equal(right));
    }
}

#[test]
fn only_an_atom_that_is_out_of_order_counts_as_retyped() {
    let load = |ages| load(&[atom_row(0, 0), atom_row(1, 1)], ages, 1).unwrap();
    assert!(!atom(&load(&[7, 8])).is_retyped());
    assert!(atom(&load(&[8, 7])).is_retyped());
    let its_own_type = load(&[7, 7]);
    assert!(Type::equality(&its_own_type, &its_own_type).is_err());
}
