//! Syntactic matching of a hint `Π (x₁ : A₁) … (xₙ : Aₙ), l ≡ r` against judgments.
//!
//! The pattern is the hint's own type, whose loose bound variables are `x₁ … xₙ`. Matching only
//! proposes their values: the caller instantiates the hint and compares the result. So the hidden
//! annotations are looked at only when what is visible leaves a variable open.

use andromeda_record::{Atom, Judgment, Part, Shape, Term};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::inversion::{fresh_variable, type_of};
use crate::deeper;
use crate::value::Value;

/// Beyond this many steps a pattern may be a large DAG, and remembering pairs starts to pay.
const STEPS_WITHOUT_MEMORY: u32 = 200;

/// The values for which the hint's left side is `term`, if they are all fixed by it.
pub(super) fn match_lhs(hint: &Judgment, term: &Judgment) -> Option<Value> {
    let (count, [ty, lhs, _]) = conclusion(hint)?;
    if !may_match(lhs, term.term()) {
        return None;
    }
    let values = Matcher::new(count).run(hint, ty, &[(lhs, term)])?;
    values.iter().all(Option::is_some).then(|| Value::list(values.into_iter().flatten()))
}

/// The values, as options, for which the hint's sides are `left` and `right`.
pub(super) fn match_equation(hint: &Judgment, left: &Judgment, right: &Judgment) -> Option<Value> {
    let (count, [ty, lhs, rhs]) = conclusion(hint)?;
    let type_may_match = !is_variable(lhs) || may_match(ty, left.ty());
    if !(type_may_match && may_match(lhs, left.term()) && may_match(rhs, right.term())) {
        return None;
    }
    let values = Matcher::new(count).run(hint, ty, &[(lhs, left), (rhs, right)])?;
    Some(Value::list(values.into_iter()))
}

/// The number of a hint's variables, and the type and the sides of its equation.
fn conclusion(hint: &Judgment) -> Option<(usize, [&Term; 3])> {
    let (mut count, mut rest) = (0, hint.ty());
    loop {
        match rest.shape() {
            Shape::Product { codomain, .. } => (count, rest) = (count + 1, codomain),
            Shape::Equality { ty, lhs, rhs } => return Some((count, [ty, lhs, rhs])),
            _ => return None,
        }
    }
}

fn is_variable(pattern: &Term) -> bool {
    matches!(pattern.shape(), Shape::Bound(_))
}

/// A quick look along the spine and at the heads of its arguments, which most misses fail.
fn may_match(mut pattern: &Term, mut term: &Term) -> bool {
    while let (Shape::Apply { head: p, argument: q, .. }, Shape::Apply { head, argument, .. }) =
        (pattern.shape(), term.shape())
    {
        if !same_kind(q, argument) {
            return false;
        }
        (pattern, term) = (p, head);
    }
    same_kind(pattern, term)
}

fn same_kind(pattern: &Term, term: &Term) -> bool {
    match pattern.shape() {
        _ if pattern.loose() == 0 => pattern.hash() == term.hash(),
        Shape::Bound(_) => true,
        shape => std::mem::discriminant(shape) == std::mem::discriminant(term.shape()),
    }
}

type Values = SmallVec<[Option<Judgment>; 8]>;

struct Matcher {
    /// Outermost first.
    values: Values,
    /// How many of the variables the pattern at hand can mention.
    in_scope: usize,
    /// The atoms for the binders that the match is under, outermost first.
    opened: Vec<Atom>,
    through_annotations: bool,
    steps: u32,
    /// The pairs matched so far. The term is kept, so that its address stays its own.
    matched: FxHashMap<(usize, usize, usize), Term>,
}

impl Matcher {
    fn new(count: usize) -> Matcher {
        Matcher {
            values: smallvec![None; count],
            in_scope: count,
            opened: Vec::new(),
            through_annotations: false,
            steps: 0,
            matched: FxHashMap::default(),
        }
    }

    fn run(mut self, hint: &Judgment, ty: &Term, sides: &[(&Term, &Judgment)]) -> Option<Values> {
        let (first_pattern, first) = sides[0];
        // A side that is a bare variable says nothing, so the type has to.
        if is_variable(first_pattern) {
            self.visit(ty, &type_of(first))?;
        }
        sides.iter().try_for_each(|(pattern, term)| self.visit(pattern, term))?;
        if self.values.iter().any(Option::is_none) {
            self.through_annotations = true;
            self.matched.clear();
            sides.iter().try_for_each(|(pattern, term)| self.visit(pattern, term))?;
            self.learn_from_types(hint, ty, first);
        }
        Some(self.values)
    }

    /// The types need only be equal, not alike, so where they differ nothing is learnt.
    fn learn_from_types(&mut self, hint: &Judgment, ty: &Term, term: &Judgment) {
        let products = std::iter::successors(hint.ty().as_product(), |(_, rest)| rest.as_product());
        let mut types: Vec<&Term> = products.map(|(domain, _)| domain).collect();
        types.push(ty);
        for (position, ty) in types.into_iter().enumerate().rev() {
            let value = self.values.get(position).map_or(Some(term), Option::as_ref).map(type_of);
            if let Some(value) = value
                && self.values[..position].iter().any(Option::is_none)
            {
                let before = self.values.clone();
                self.in_scope = position;
                self.opened.clear();
                self.matched.clear();
                if self.visit(ty, &value).is_none() {
                    self.values = before;
                }
            }
        }
    }

    fn visit(&mut self, pattern: &Term, term: &Judgment) -> Option<()> {
        if pattern.loose() == 0 {
            return pattern.alpha_equal(term.term()).then_some(());
        }
        if let Shape::Bound(index) = pattern.shape() {
            return self.variable(*index as usize, term);
        }
        self.steps += 1;
        if self.steps < STEPS_WITHOUT_MEMORY {
            return self.former(pattern, term);
        }
        let pair = (pattern.address(), term.term().address(), self.opened.len());
        match self.matched.insert(pair, term.term().clone()) {
            Some(_) => Some(()),
            None => deeper(|| self.former(pattern, term)),
        }
    }

    fn variable(&mut self, index: usize, term: &Judgment) -> Option<()> {
        let Some(outside) = index.checked_sub(self.opened.len()) else {
            let bound = &self.opened[self.opened.len() - 1 - index];
            return (term.as_atom().ok()?.age() == bound.age()).then_some(());
        };
        match &mut self.values[self.in_scope - 1 - outside] {
            Some(value) => value.term().alpha_equal(term.term()).then_some(()),
            open => {
                let escapes =
                    |atom| term.term().atoms().contains(atom) || term.ty().atoms().contains(atom);
                (!self.opened.iter().any(escapes)).then(|| *open = Some(term.clone()))
            }
        }
    }

    fn former(&mut self, pattern: &Term, term: &Judgment) -> Option<()> {
        match (pattern.shape(), term.term().shape()) {
            (Shape::Apply { head, ty, argument }, Shape::Apply { .. }) => {
                let function = term.part(Part::Head)?;
                self.visit(head, &function)?;
                self.visit(argument, &term.part(Part::Argument)?)?;
                if is_variable(head) {
                    return self.visit(ty, &type_of(&function));
                }
                self.annotation(ty, &function)
            }
            (Shape::Equality { ty, lhs, rhs }, Shape::Equality { .. }) => {
                let left = term.part(Part::Lhs)?;
                self.visit(lhs, &left)?;
                self.visit(rhs, &term.part(Part::Rhs)?)?;
                self.annotation(ty, &left)
            }
            (Shape::Refl { ty, term: inner }, Shape::Refl { .. }) => {
                let argument = term.part(Part::Argument)?;
                self.visit(inner, &argument)?;
                self.annotation(ty, &argument)
            }
            (Shape::Product { domain, codomain, .. }, Shape::Product { .. }) => {
                self.under_binder(domain, term, |matcher, body| matcher.visit(codomain, body))
            }
            (Shape::Lambda { ty, body: inner }, Shape::Lambda { .. }) => {
                let (domain, codomain) = ty.as_product()?;
                self.under_binder(domain, term, |matcher, body| {
                    matcher.visit(inner, body)?;
                    matcher.annotation(codomain, body)
                })
            }
            // A leaf that is loose only through what it assumes.
            _ => pattern.alpha_equal(term.term()).then_some(()),
        }
    }

    fn annotation(&mut self, pattern: &Term, annotated: &Judgment) -> Option<()> {
        if self.through_annotations { self.visit(pattern, &type_of(annotated)) } else { Some(()) }
    }

    fn under_binder(
        &mut self,
        domain: &Term,
        binder: &Judgment,
        match_body: impl FnOnce(&mut Matcher, &Judgment) -> Option<()>,
    ) -> Option<()> {
        self.visit(domain, &binder.part(Part::Domain)?)?;
        let variable = fresh_variable(binder).ok()?;
        self.opened.push(variable.as_atom().ok()?.clone());
        match_body(self, &binder.body_at(&variable).ok()?)?;
        self.opened.pop();
        Some(())
    }
}
