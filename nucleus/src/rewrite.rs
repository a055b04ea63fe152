//! The one traversal that changes variables, and its uses on bound variables.

use std::cell::RefCell;

use crate::term::Assumed;
use crate::{Atom, Atoms, Shape, Term, deeper};

/// A change to some variables. `depth` counts the binders that the traversal has passed.
pub(crate) trait Edit: Sized {
    /// Without this `depth` stays 0, so a node has one result under any number of binders.
    const COUNTS_BINDERS: bool = true;

    /// Whether `term` mentions or assumes one of the variables.
    fn affects(&self, term: &Term, depth: u32) -> bool;

    /// What stands for `shape`, if it is one of the variables.
    fn replace(&self, shape: &Shape, depth: u32) -> Option<Term>;

    /// The same change, made to hypotheses that a node assumes.
    fn reassume(&self, assumed: &Assumed, depth: u32) -> Assumed;

    /// A last step for each changed node.
    fn finish(&self, _original: &Term, changed: Term) -> Term {
        changed
    }

    fn apply(&self, term: &Term) -> Term {
        Traversal::new(self).visit(term, 0)
    }
}

pub(crate) struct Traversal<'a, E> {
    edit: &'a E,
    /// The results for shared nodes. A node's mark is the position of its latest.
    results: Vec<Visited>,
}

struct Visited {
    original: Term,
    depth: u32,
    /// The greatest depth of this result and the earlier ones.
    deepest: u32,
    result: Term,
    earlier: Option<usize>,
}

impl<'a, E: Edit> Traversal<'a, E> {
    pub fn new(edit: &'a E) -> Self {
        Traversal { edit, results: Vec::new() }
    }

    #[inline(always)]
    pub fn visit(&mut self, term: &Term, depth: u32) -> Term {
        if self.edit.affects(term, depth) { self.visit_once(term, depth) } else { term.clone() }
    }

    #[inline(never)]
    fn visit_once(&mut self, term: &Term, depth: u32) -> Term {
        if let Some(replacement) = self.edit.replace(term.shape(), depth) {
            return self.reassume(term, replacement, depth);
        }
        // A mark may be left over from another traversal, so the entry must name this node.
        let latest = Some(term.mark().get() as usize).filter(|&mark| {
            self.results.get(mark).is_some_and(|seen| seen.original.address() == term.address())
        });
        let deepest = latest.map_or(0, |latest| self.results[latest].deepest);
        let mut position = latest.filter(|_| depth <= deepest);
        while let Some(seen) = position.map(|position| &self.results[position]) {
            if seen.depth == depth {
                return seen.result.clone();
            }
            position = seen.earlier;
        }
        let rebuilt = Term::new(deeper(|| self.visit_children(term.shape(), depth)));
        let result = self.edit.finish(term, self.reassume(term, rebuilt, depth));
        if term.is_shared() {
            term.mark().set(self.results.len() as u32);
            let (original, result, deepest) = (term.clone(), result.clone(), deepest.max(depth));
            self.results.push(Visited { original, depth, deepest, result, earlier: latest });
        }
        result
    }

    #[inline(always)]
    fn reassume(&self, original: &Term, changed: Term, depth: u32) -> Term {
        let Some(assumed) = original.assumed() else { return changed };
        let Assumed { atoms, bound } = self.edit.reassume(assumed, depth);
        changed.assuming_with_bound(&atoms, &bound)
    }

    #[inline]
    fn visit_children(&mut self, shape: &Shape, depth: u32) -> Shape {
        let mut visit =
            |child, binders| self.visit(child, if E::COUNTS_BINDERS { depth + binders } else { 0 });
        match shape {
            Shape::Universe | Shape::Atom(_) | Shape::Constant(_) | Shape::Bound(_) => {
                shape.clone()
            }
            Shape::Product { name, domain, codomain } => Shape::Product {
                name: name.clone(),
                domain: visit(domain, 0),
                codomain: visit(codomain, 1),
            },
            Shape::Lambda { ty, body } => Shape::Lambda { ty: visit(ty, 0), body: visit(body, 1) },
            Shape::Apply { head, ty, argument } => Shape::Apply {
                head: visit(head, 0),
                ty: visit(ty, 0),
                argument: visit(argument, 0),
            },
            Shape::Equality { ty, lhs, rhs } => {
                Shape::Equality { ty: visit(ty, 0), lhs: visit(lhs, 0), rhs: visit(rhs, 0) }
            }
            Shape::Refl { ty, term } => Shape::Refl { ty: visit(ty, 0), term: visit(term, 0) },
        }
    }
}

impl Term {
    /// Fills in the innermost loose variables, which `values` lists outermost first.
    #[inline]
    pub(crate) fn instantiate(&self, values: &[&Term]) -> Term {
        Instantiate(values).apply(self)
    }

    /// Makes the body of a binder for `atom`. Each use of the atom takes on `conversion`.
    pub(crate) fn abstracted(&self, atom: &Atom, conversion: &Atoms) -> Term {
        Abstract { atom, conversion }.apply(self)
    }

    /// The indices of the loose variables that the term mentions or assumes, in any order.
    pub(crate) fn loose_indices(&self) -> Vec<u32> {
        let collector = CollectLoose::default();
        collector.apply(self);
        collector.0.into_inner()
    }
}

struct Instantiate<'a>(&'a [&'a Term]);

impl Instantiate<'_> {
    fn value(&self, index: u32, depth: u32) -> Option<Term> {
        Some(match self.0.iter().nth_back(index.checked_sub(depth)? as usize) {
            Some(&value) if value.loose() == 0 => value.clone(),
            Some(&value) => Shift(depth).apply(value),
            // The variable belongs to a binder further out, which is now that much nearer.
            None => Term::bound(index - self.0.len() as u32),
        })
    }
}

impl Edit for Instantiate<'_> {
    fn affects(&self, term: &Term, depth: u32) -> bool {
        term.loose() > depth
    }

    fn replace(&self, shape: &Shape, depth: u32) -> Option<Term> {
        let Shape::Bound(index) = shape else { return None };
        self.value(*index, depth)
    }

    fn reassume(&self, assumed: &Assumed, depth: u32) -> Assumed {
        let mut changed = Assumed { atoms: assumed.atoms.clone(), bound: Vec::new() };
        for &index in &assumed.bound {
            match self.value(index, depth) {
                Some(value) => {
                    changed.atoms.extend(value.atoms());
                    changed.bound.extend(value.loose_indices());
                }
                None => changed.bound.push(index),
            }
        }
        changed
    }
}

pub(crate) struct Abstract<'a> {
    pub atom: &'a Atom,
    pub conversion: &'a Atoms,
}

impl Edit for Abstract<'_> {
    fn affects(&self, term: &Term, _depth: u32) -> bool {
        term.atoms().contains(self.atom)
    }

    fn replace(&self, shape: &Shape, depth: u32) -> Option<Term> {
        matches!(shape, Shape::Atom(atom) if atom.age() == self.atom.age())
            .then(|| Term::bound(depth).assuming(self.conversion))
    }

    fn reassume(&self, assumed: &Assumed, depth: u32) -> Assumed {
        let mut changed = assumed.clone();
        if assumed.atoms.contains(self.atom) {
            changed.atoms = assumed.atoms.without(self.atom);
            changed.atoms.extend(self.conversion);
            changed.bound.push(depth);
        }
        changed
    }
}

/// Moves a term under this many more binders.
struct Shift(u32);

impl Shift {
    fn index(&self, index: u32, depth: u32) -> u32 {
        if index < depth { index } else { index + self.0 }
    }
}

impl Edit for Shift {
    fn affects(&self, term: &Term, depth: u32) -> bool {
        self.0 > 0 && term.loose() > depth
    }

    fn replace(&self, shape: &Shape, depth: u32) -> Option<Term> {
        let Shape::Bound(index) = shape else { return None };
        Some(Term::bound(self.index(*index, depth)))
    }

    fn reassume(&self, assumed: &Assumed, depth: u32) -> Assumed {
        let bound = assumed.bound.iter().map(|&index| self.index(index, depth)).collect();
        Assumed { atoms: assumed.atoms.clone(), bound }
    }
}

/// Changes nothing, and notes the loose variables that it passes.
#[derive(Default)]
struct CollectLoose(RefCell<Vec<u32>>);

impl Edit for CollectLoose {
    fn affects(&self, term: &Term, depth: u32) -> bool {
        term.loose() > depth
    }

    fn replace(&self, shape: &Shape, depth: u32) -> Option<Term> {
        if let Shape::Bound(index) = shape {
            self.0.borrow_mut().extend(index.checked_sub(depth));
        }
        None
    }

    fn reassume(&self, assumed: &Assumed, depth: u32) -> Assumed {
        let loose = assumed.bound.iter().filter_map(|index| index.checked_sub(depth));
        self.0.borrow_mut().extend(loose);
        assumed.clone()
    }
}
