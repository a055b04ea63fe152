//! Terms without names, assumptions or sharing, on which α-equality is `==`.

use std::fmt;
use std::mem::discriminant;

use andromeda_nucleus::{Atom, Shape, Term};

#[derive(Clone, PartialEq, Eq)]
pub enum Tree {
    Universe,
    Atom(u64),
    Constant(u64),
    Bound(u32),
    Node(&'static str, Vec<Tree>),
}

/// The children of a term, each with the number of binders that it is under.
pub fn children(term: &Term) -> Vec<(&Term, u32)> {
    match term.shape() {
        Shape::Universe | Shape::Atom(_) | Shape::Constant(_) | Shape::Bound(_) => vec![],
        Shape::Product { domain, codomain, .. } => vec![(domain, 0), (codomain, 1)],
        Shape::Lambda { ty, body } => vec![(ty, 0), (body, 1)],
        Shape::Apply { head, ty, argument } => vec![(head, 0), (ty, 0), (argument, 0)],
        Shape::Equality { ty, lhs, rhs } => vec![(ty, 0), (lhs, 0), (rhs, 0)],
        Shape::Refl { ty, term } => vec![(ty, 0), (term, 0)],
    }
}

impl Tree {
    pub fn of(term: &Term) -> Tree {
        let former = match term.shape() {
            Shape::Universe => return Tree::Universe,
            Shape::Atom(atom) => return Tree::Atom(atom.age()),
            Shape::Constant(constant) => return Tree::Constant(constant.id()),
            Shape::Bound(index) => return Tree::Bound(*index),
            Shape::Product { .. } => "Π",
            Shape::Lambda { .. } => "λ",
            Shape::Apply { .. } => "@",
            Shape::Equality { .. } => "≡",
            Shape::Refl { .. } => "refl",
        };
        Tree::Node(former, children(term).into_iter().map(|(child, _)| Tree::of(child)).collect())
    }

    /// `==` on the two trees, which are built only if the outermost formers agree.
    pub fn same(left: &Term, right: &Term) -> bool {
        discriminant(left.shape()) == discriminant(right.shape())
            && Tree::of(left) == Tree::of(right)
    }

    /// Whether the tree of `term` has at most `limit` nodes, without building it.
    pub fn fits(term: &Term, limit: usize) -> bool {
        let mut pending = vec![term];
        for _ in 0..=limit {
            let Some(next) = pending.pop() else { return true };
            next.shape().for_each_child(|child, _| pending.push(child));
        }
        false
    }

    /// Replaces `x` with `value`, which has no loose bound variables.
    pub fn substitute(&self, x: &Atom, value: &Tree) -> Tree {
        match self {
            Tree::Atom(age) if *age == x.age() => value.clone(),
            Tree::Node(former, children) => {
                Tree::Node(former, children.iter().map(|c| c.substitute(x, value)).collect())
            }
            leaf => leaf.clone(),
        }
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        // The low digits are enough to tell apart the serial numbers of one test.
        match self {
            Tree::Universe => write!(out, "Type"),
            Tree::Atom(age) => write!(out, "x{}", age % 10_000),
            Tree::Constant(id) => write!(out, "c{}", id % 10_000),
            Tree::Bound(index) => write!(out, "#{index}"),
            Tree::Node(former, children) => write!(out, "{former}{children:?}"),
        }
    }
}
