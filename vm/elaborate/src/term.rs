//! Terms with level variables. They serve to find the levels that must be equal: wherever the
//! nucleus has compared two terms, the elaborator unifies theirs.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::deeper;
use crate::failure::{Outcome, fault};
use crate::interner::key;
use crate::level::{Frame, Level, Levels};

key!(Term);
key!(
    /// An atom, or a variable that the elaborator has made to go under a binder.
    Variable
);
key!(
    /// A constant of the certificate.
    Symbol
);

impl Variable {
    /// What a binder binds if nothing under it uses its variable.
    pub const UNUSED: Variable = Variable(0);

    pub fn bit(self) -> u64 {
        1 << (self.0 % 64)
    }
}

/// As in the verifier, the first child of a `Lambda` or an `Apply` is the product that annotates it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Universe(Level),
    Free(Variable),
    Bound(u32),
    Constant(Symbol, Frame),
    Product(Term, Term),
    Lambda(Term, Term),
    Apply(Term, Term, Term),
    Equality(Term, Term, Term),
    Refl(Term, Term),
}

impl Shape {
    /// Replaces each child. `f` also gets the number of variables that the shape binds in it.
    pub fn map(self, mut f: impl FnMut(Term, u32) -> Term) -> Shape {
        match self {
            Shape::Product(a, b) => Shape::Product(f(a, 0), f(b, 1)),
            Shape::Lambda(a, b) => Shape::Lambda(f(a, 0), f(b, 1)),
            Shape::Apply(a, b, c) => Shape::Apply(f(a, 0), f(b, 0), f(c, 0)),
            Shape::Equality(a, b, c) => Shape::Equality(f(a, 0), f(b, 0), f(c, 0)),
            Shape::Refl(a, b) => Shape::Refl(f(a, 0), f(b, 0)),
            leaf => leaf,
        }
    }

    pub fn children(self) -> impl DoubleEndedIterator<Item = Term> {
        let children = match self {
            Shape::Product(a, b) | Shape::Lambda(a, b) | Shape::Refl(a, b) => {
                [Some(a), Some(b), None]
            }
            Shape::Apply(a, b, c) | Shape::Equality(a, b, c) => [Some(a), Some(b), Some(c)],
            _ => [None; 3],
        };
        children.into_iter().flatten()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub shape: Shape,
    /// The same term without levels. Two terms are α-equal to the nucleus if they agree in this.
    pub erased: Term,
    /// `i`, if the term is `Π xs, Typeᵢ`.
    end: PackedOption<Level>,
    /// All its loose de Bruijn indices are below this.
    pub loose: u32,
    /// Has the `bit` of each of its free variables.
    pub variables: u64,
    /// Leads to the representative of the terms that were unified with this one.
    unified: Term,
    /// The first term whose newest child is this one. It is in no table.
    parent: PackedOption<Term>,
}

impl Entry {
    pub fn end(&self) -> Option<Level> {
        self.end.expand()
    }
}

#[derive(Default)]
pub(crate) struct Terms {
    entries: PrimaryMap<Term, Entry>,
    without_levels: FxHashMap<Shape, Term>,
    /// Those of the scope at hand. No other has its level variables.
    pub with_levels: FxHashMap<Shape, Term>,
}

impl std::ops::Index<Term> for Terms {
    type Output = Entry;

    fn index(&self, term: Term) -> &Entry {
        &self.entries[term]
    }
}

/// The results of one rewriting so far.
#[derive(Default)]
pub(crate) struct Memo {
    results: FxHashMap<(Term, u32), Term>,
    forgotten: u32,
}

impl Memo {
    /// Most rewritings end after a few nodes, and are quicker without a table.
    const FIRST_FORGOTTEN: u32 = 24;

    fn insert(&mut self, key: (Term, u32), result: Term) {
        if self.forgotten < Memo::FIRST_FORGOTTEN {
            self.forgotten += 1;
        } else {
            self.results.insert(key, result);
        }
    }

    pub fn is_worth_keeping(&self) -> bool {
        !self.results.is_empty()
    }
}

impl Terms {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn make(&mut self, shape: Shape) -> Term {
        self.make_with(shape, None)
    }

    /// `erasure` is that of the term, if it is known.
    fn make_with(&mut self, shape: Shape, erasure: Option<Term>) -> Term {
        let new = self.entries.next_key();
        let beside = shape.children().max().map(|child| {
            let parent = &mut self.entries[child].parent;
            *parent = parent.expand().unwrap_or(new).into();
            parent.unwrap()
        });
        if let Some(known) = beside.filter(|&it| it != new && self[it].shape == shape) {
            return known;
        }
        let erased = match shape {
            Shape::Universe(_) => Shape::Universe(Level::ONLY),
            Shape::Constant(symbol, _) => Shape::Constant(symbol, Frame::EMPTY),
            _ => shape.map(|child, _| self[child].erased),
        };
        let table = if erased == shape { &mut self.without_levels } else { &mut self.with_levels };
        let found = if beside == Some(new) { new } else { *table.entry(shape).or_insert(new) };
        if found == new {
            self.entries.push(self.entry(shape, new));
            if erased != shape {
                self.entries[new].erased = erasure.unwrap_or_else(|| self.make(erased));
            }
        }
        found
    }

    fn entry(&self, shape: Shape, term: Term) -> Entry {
        let (mut loose, mut variables, mut end, parent) = (0, 0, None.into(), None.into());
        shape.map(|child, binders| {
            loose = self[child].loose.saturating_sub(binders).max(loose);
            variables |= self[child].variables;
            child
        });
        match shape {
            Shape::Universe(level) => end = PackedOption::from(level),
            Shape::Free(x) => variables = x.bit(),
            Shape::Bound(index) => loose = index + 1,
            Shape::Product(_, codomain) => end = self[codomain].end,
            _ => {}
        }
        Entry { shape, erased: term, end, loose, variables, unified: term, parent }
    }

    /// Whether the nucleus takes the two for the same.
    pub fn are_alike(&self, one: Term, other: Term) -> bool {
        self[one].erased == self[other].erased
    }

    /// Rebuilds the term, but for the subterms to which `replace` gives an answer. It gets the
    /// number of binders above a subterm, times `weight`.
    fn rewrite(
        &mut self,
        (term, depth): (Term, u32),
        weight: u32,
        memo: &mut Memo,
        replace: &mut impl FnMut(&mut Terms, Term, u32) -> Option<Term>,
    ) -> Term {
        // Terms that differed only in levels, and have been unified, are shared again from here on.
        let term = self.representative(term);
        if let Some(result) =
            replace(self, term, depth).or_else(|| memo.results.get(&(term, depth)).copied())
        {
            return result;
        }
        let old = self[term].shape;
        let shape = deeper(|| {
            let child =
                |it, binders| self.rewrite((it, depth + weight * binders), weight, memo, replace);
            old.map(child)
        });
        let is_alike = |(new, old)| self.are_alike(new, old);
        let erasure = shape.children().zip(old.children()).all(is_alike).then(|| self[term].erased);
        let result = self.make_with(shape, erasure);
        memo.insert((term, depth), result);
        result
    }

    /// The term as the body of a binder for `x`.
    pub fn bind(&mut self, x: Variable, term: Term) -> Term {
        self.rewrite(
            (term, 0),
            1,
            &mut Memo::default(),
            &mut |terms, term, depth| match terms[term].shape {
                _ if x == Variable::UNUSED || terms[term].variables & x.bit() == 0 => Some(term),
                Shape::Free(y) if x == y => Some(terms.make(Shape::Bound(depth))),
                _ => None,
            },
        )
    }

    /// The body of a binder, with a value for its variable.
    pub fn open(&mut self, body: Term, value: Term) -> Term {
        self.rewrite(
            (body, 0),
            1,
            &mut Memo::default(),
            &mut |terms, term, depth| match terms[term].shape {
                _ if terms[term].loose <= depth => Some(term),
                Shape::Bound(_) => Some(value),
                _ => None,
            },
        )
    }

    /// `values` is sorted.
    pub fn substitute(&mut self, term: Term, values: &[(Variable, Term)], memo: &mut Memo) -> Term {
        let bits = values.iter().fold(0, |bits, (x, _)| bits | x.bit());
        self.rewrite((term, 0), 0, memo, &mut |terms, term, _| match terms[term].shape {
            _ if terms[term].variables & bits == 0 => Some(term),
            Shape::Free(x) => {
                values.binary_search_by_key(&x, |it| it.0).ok().map(|it| values[it].1)
            }
            _ => None,
        })
    }

    /// A term of a solved scope, as a frame shows it.
    pub fn through(
        &mut self,
        levels: &mut Levels,
        frame: Frame,
        term: Term,
        memo: &mut Memo,
    ) -> Term {
        self.rewrite((term, frame.index() as u32), 0, memo, &mut |terms, term, _| match terms[term]
            .shape
        {
            _ if terms[term].erased == term => Some(term),
            Shape::Universe(level) => {
                Some(terms.make(Shape::Universe(levels.through(frame, level))))
            }
            Shape::Constant(symbol, inner) => {
                Some(terms.make(Shape::Constant(symbol, levels.frame_through(frame, inner))))
            }
            _ => None,
        })
    }

    /// `Π xs, Typeᵢ` with `level` for `i`.
    pub fn with_end(&mut self, arity: Term, level: Level) -> Term {
        let shape = match self[arity].shape {
            Shape::Product(a, b) => Shape::Product(a, deeper(|| self.with_end(b, level))),
            _ => Shape::Universe(level),
        };
        self.make(shape)
    }

    fn representative(&mut self, mut term: Term) -> Term {
        while self[term].unified != term {
            let next = self[self[term].unified].unified;
            self.entries[term].unified = next;
            term = next;
        }
        term
    }

    /// Makes the levels of two terms equal.
    pub fn unify(&mut self, levels: &mut Levels, one: Term, other: Term) -> Outcome<()> {
        if !self.are_alike(one, other) {
            return fault("two terms differ that the nucleus took for the same");
        }
        let mut pending = if one == other { Vec::new() } else { vec![(one, other)] };
        while let Some((one, other)) = pending.pop() {
            let pair = (self.representative(one), self.representative(other));
            let (kept, merged) = (pair.0.min(pair.1), pair.0.max(pair.1));
            if kept == merged {
                continue;
            }
            self.entries[merged].unified = kept;
            match (self[one].shape, self[other].shape) {
                (Shape::Universe(i), Shape::Universe(j)) => levels.unify(i, j),
                (Shape::Constant(_, one), Shape::Constant(_, other)) => {
                    let (one, other) = (levels.frames[one].clone(), levels.frames[other].clone());
                    one.iter().zip(other.iter()).for_each(|(&i, &j)| levels.unify(i, j));
                }
                (one, other) => pending.extend(one.children().zip(other.children())),
            }
        }
        Ok(())
    }

    /// Visits the subterms that have levels, from left to right.
    pub fn visit_leaves(&self, roots: &[Term], in_annotations: bool, mut visit: impl FnMut(Shape)) {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<Term> = roots.iter().rev().copied().collect();
        while let Some(term) = pending.pop() {
            if self[term].erased == term || !seen.insert(term) {
                continue;
            }
            visit(self[term].shape);
            match self[term].shape {
                shape if in_annotations => pending.extend(shape.children().rev()),
                Shape::Product(a, b) | Shape::Apply(_, a, b) | Shape::Equality(_, a, b) => {
                    pending.extend([b, a]);
                }
                Shape::Lambda(product, body) => {
                    pending.extend([body].into_iter().chain(self[product].shape.children().next()));
                }
                Shape::Refl(_, subject) => pending.push(subject),
                _ => {}
            }
        }
    }

    /// `l`, with its loose indices, if the term is `Π xs, l ≡ r` with this many `xs`.
    pub fn left_side(&self, term: Term, binders: usize) -> Option<Term> {
        match (self[term].shape, binders.checked_sub(1)) {
            (Shape::Equality(_, left, _), None) => Some(left),
            (Shape::Product(_, codomain), Some(rest)) => deeper(|| self.left_side(codomain, rest)),
            _ => None,
        }
    }

    /// The domains of `Π xs, B`, with their loose indices, and `B`.
    pub fn telescope(&self, mut term: Term) -> (Vec<Term>, Term) {
        let mut domains = Vec::new();
        while let Shape::Product(domain, codomain) = self[term].shape {
            domains.push(domain);
            term = codomain;
        }
        (domains, term)
    }
}
