//! Terms: shared, fully annotated, with de Bruijn indices for bound variables.

use std::cell::Cell;
use std::mem;
use std::rc::Rc;

use crate::{Atom, Atoms, Constant, RED_ZONE, deeper, next_serial};

/// What a binder, an atom or a constant is called. It has no bearing on any rule.
#[derive(Clone, Default)]
pub struct Name(Option<Rc<String>>);

impl Name {
    pub fn new(text: &str) -> Name {
        Name(Some(Rc::new(text.to_owned())))
    }

    /// `None` for the anonymous name, which is the default.
    pub fn text(&self) -> Option<&str> {
        self.0.as_deref().map(String::as_str)
    }
}

/// The outermost former of a term. The `ty` of a `Lambda` or an `Apply` is always a `Product`.
#[derive(Clone)]
pub enum Shape {
    Universe,
    Atom(Atom),
    Constant(Constant),
    Bound(u32),
    Product { name: Name, domain: Term, codomain: Term },
    Lambda { ty: Term, body: Term },
    Apply { head: Term, ty: Term, argument: Term },
    Equality { ty: Term, lhs: Term, rhs: Term },
    Refl { ty: Term, term: Term },
}

impl Shape {
    /// Calls `visit` on each child, with the number of binders that it is under.
    #[inline]
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Term, u32)) {
        match self {
            Shape::Universe | Shape::Atom(_) | Shape::Constant(_) | Shape::Bound(_) => {}
            Shape::Product { domain: a, codomain: b, .. } | Shape::Lambda { ty: a, body: b } => {
                visit(a, 0);
                visit(b, 1);
            }
            Shape::Apply { head: a, ty: b, argument: c }
            | Shape::Equality { ty: a, lhs: b, rhs: c } => {
                visit(a, 0);
                visit(b, 0);
                visit(c, 0);
            }
            Shape::Refl { ty, term } => {
                visit(ty, 0);
                visit(term, 0);
            }
        }
    }
}

/// Hypotheses that a term does not mention, but needs in order to have the type of its place.
#[derive(Clone, Default)]
pub(crate) struct Assumed {
    pub atoms: Atoms,
    /// Indices of enclosing binders, ascending.
    pub bound: Vec<u32>,
}

#[derive(Clone)]
pub struct Term(Rc<Node>);

struct Node {
    shape: Shape,
    assumed: Option<Rc<Assumed>>,
    /// All the atoms that the term mentions or assumes, at any depth.
    atoms: Atoms,
    /// Every loose bound variable, mentioned or assumed, is below this.
    loose: u32,
    /// Equal for α-equal terms.
    hash: u64,
    /// Nodes with the same class, other than 0, have been found α-equal.
    class: Cell<u64>,
    /// Where the traversal under way may have put its result for this node.
    mark: Cell<u32>,
}

impl Drop for Node {
    fn drop(&mut self) {
        if stacker::remaining_stack().is_none_or(|left| left < RED_ZONE) {
            let shape = mem::replace(&mut self.shape, Shape::Universe);
            deeper(|| drop((shape, self.assumed.take(), mem::take(&mut self.atoms))));
        }
    }
}

fn mix(hash: u64, part: u64) -> u64 {
    (hash.rotate_left(23) ^ part).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl Term {
    #[inline]
    pub(crate) fn new(shape: Shape) -> Term {
        let (mut own, mut loose) = (Atoms::default(), 0);
        let mut hash = match &shape {
            Shape::Universe => 1,
            Shape::Atom(atom) => {
                own = Atoms::single(atom);
                mix(2, atom.age())
            }
            Shape::Constant(constant) => mix(3, constant.id()),
            Shape::Bound(index) => {
                loose = index + 1;
                mix(4, u64::from(*index))
            }
            Shape::Product { .. } => 5,
            Shape::Lambda { .. } => 6,
            Shape::Apply { .. } => 7,
            Shape::Equality { .. } => 8,
            Shape::Refl { .. } => 9,
        };
        let mut largest = &own;
        shape.for_each_child(|child, binders| {
            largest = largest.larger(child.atoms());
            loose = loose.max(child.loose().saturating_sub(binders));
            hash = mix(hash, child.hash());
        });
        let mut atoms = largest.clone();
        if !atoms.is_empty() {
            shape.for_each_child(|child, _| _ = atoms.extend(child.atoms()));
        }
        let (class, mark) = Default::default();
        Term(Rc::new(Node { shape, assumed: None, atoms, loose, hash, class, mark }))
    }

    pub(crate) fn universe() -> Term {
        thread_local!(static UNIVERSE: Term = Term::new(Shape::Universe));
        UNIVERSE.with(Term::clone)
    }

    /// Nearly every bound variable has a small index, and those share their nodes.
    pub(crate) fn bound(index: u32) -> Term {
        thread_local!(static SMALL: Vec<Term> = (0..32).map(|index| Term::new(Shape::Bound(index))).collect());
        SMALL
            .with(|small| small.get(index as usize).cloned())
            .unwrap_or_else(|| Term::new(Shape::Bound(index)))
    }

    /// The same term, depending on `atoms` too.
    #[inline]
    pub(crate) fn assuming(&self, atoms: &Atoms) -> Term {
        self.assuming_with_bound(atoms, &[])
    }

    pub(crate) fn assuming_with_bound(&self, atoms: &Atoms, bound: &[u32]) -> Term {
        let mut all = self.atoms().clone();
        if !all.extend(atoms) && bound.is_empty() {
            return self.clone();
        }
        let mut assumed = self.assumed().cloned().unwrap_or_default();
        assumed.atoms.extend(atoms);
        assumed.bound.extend(bound);
        assumed.bound.sort_unstable();
        assumed.bound.dedup();
        Term(Rc::new(Node {
            shape: self.shape().clone(),
            atoms: all,
            loose: self.loose().max(assumed.bound.last().map_or(0, |index| index + 1)),
            assumed: Some(Rc::new(assumed)),
            hash: self.hash(),
            class: self.0.class.clone(),
            mark: Cell::default(),
        }))
    }

    pub fn shape(&self) -> &Shape {
        &self.0.shape
    }

    /// The atoms that the term mentions or assumes. Their types may depend on more.
    pub fn atoms(&self) -> &Atoms {
        &self.0.atoms
    }

    /// Every loose bound variable that the term mentions or assumes has an index below this.
    pub fn loose(&self) -> u32 {
        self.0.loose
    }

    /// The atoms and the bound variables that this very node assumes.
    pub fn assumptions(&self) -> (&[Atom], &[u32]) {
        self.assumed().map_or((&[], &[]), |assumed| (assumed.atoms.as_slice(), &assumed.bound))
    }

    /// Equal for α-equal terms.
    pub fn hash(&self) -> u64 {
        self.0.hash
    }

    /// Identifies the node for as long as it lives, so that a traversal can see sharing.
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    /// The domain and the codomain of a product.
    pub fn as_product(&self) -> Option<(&Term, &Term)> {
        match self.shape() {
            Shape::Product { domain, codomain, .. } => Some((domain, codomain)),
            _ => None,
        }
    }

    pub(crate) fn assumed(&self) -> Option<&Assumed> {
        self.0.assumed.as_deref()
    }

    pub(crate) fn is_shared(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }

    pub(crate) fn mark(&self) -> &Cell<u32> {
        &self.0.mark
    }

    /// Equality up to names and assumptions. Typing annotations count.
    #[inline]
    pub fn alpha_equal(&self, other: &Term) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.hash() == other.hash() && self.same_class(other)
    }

    fn same_class(&self, other: &Term) -> bool {
        let (left, right) = (&self.0.class, &other.0.class);
        if left.get() != 0 && left.get() == right.get() {
            return true;
        }
        if !deeper(|| same_shape(self.shape(), other.shape())) {
            return false;
        }
        // The older class wins, so that repeated comparisons settle on one.
        let known = [left.get(), right.get()].into_iter().filter(|&class| class != 0);
        let class = known.min().unwrap_or_else(next_serial);
        left.set(class);
        right.set(class);
        true
    }
}

fn same_shape(left: &Shape, right: &Shape) -> bool {
    use Shape::{Apply, Bound, Equality, Lambda, Product, Refl, Universe};
    match (left, right) {
        (Universe, Universe) => true,
        (Shape::Atom(x), Shape::Atom(y)) => x.age() == y.age(),
        (Shape::Constant(c), Shape::Constant(d)) => c.id() == d.id(),
        (Bound(i), Bound(j)) => i == j,
        (Product { domain: a, codomain: b, .. }, Product { domain: x, codomain: y, .. })
        | (Lambda { ty: a, body: b }, Lambda { ty: x, body: y })
        | (Refl { ty: a, term: b }, Refl { ty: x, term: y }) => {
            a.alpha_equal(x) && b.alpha_equal(y)
        }
        (Apply { head: a, ty: b, argument: c }, Apply { head: x, ty: y, argument: z })
        | (Equality { ty: a, lhs: b, rhs: c }, Equality { ty: x, lhs: y, rhs: z }) => {
            a.alpha_equal(x) && b.alpha_equal(y) && c.alpha_equal(z)
        }
        _ => false,
    }
}
