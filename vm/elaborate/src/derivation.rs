//! Derivations in the verifier's theory, as one shared graph.
//!
//! The derivation of a term has the shape of the term, with the conversions of each subterm around
//! it: where the nucleus has an assumption set, this has the equations that used those atoms. The
//! derivation of an equation is never taken apart. Substitutions stay where they were made, and
//! move inwards only as far as an inversion looks.

use std::num::NonZero;
use std::rc::Rc;

use cranelift_entity::packed_option::PackedOption;

use smallvec::{SmallVec, smallvec};

use crate::Elaborator;
use crate::deeper;
use crate::interner::key;
use crate::level::{Frame, Level};
use crate::term::{Shape, Symbol, Term, Variable};

key!(Derivation);
key!(
    /// Derivations of terms for variables, sorted by variable.
    Substitution
);
key!(
    /// A sorted set of variables.
    Support
);

impl Support {
    pub const EMPTY: Support = Support(0);
}

type D = Derivation;

/// A rule with its premises. A `Level` at the end is the universe of the conclusion.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Rule {
    Universe(Level, Level),
    /// With the derivation of its type, which is no premise.
    Variable(Variable, D),
    Constant(Symbol, Frame),
    Product(Variable, D, D, Level),
    Lambda(Variable, D, D),
    Apply(D, D),
    Equality(D, D, D, Level),
    Refl(D),
    /// `term : A` and `proof : A ≡ B : Type` at `level`. `target` derives `B`, and is no premise.
    Convert {
        term: D,
        proof: D,
        level: Level,
        target: D,
    },
    /// The first, for which the second derives the type. Of two α-equal types the nucleus keeps
    /// one, with its assumptions, and this keeps the same one.
    At(D, D),
    /// The first, `At` the type of the second.
    Like(D, D),
    /// The first, `At` the domain of the second.
    Argument(D, D),

    Lift(D, Level),
    Substitute(D, Substitution),
    /// The only way to refer to a derivation of a solved scope.
    Instance(D, Frame),

    Reflexivity(D),
    Symmetry(D),
    Transitivity(D, D),
    ConvertEquation(D, D),
    Reflect(D),
    Unfold(Symbol, Frame),
    Beta(Variable, D, D),
    EqualityEta(D, D),
    ProductEta(Variable, D, D, D),
    CongProduct(Variable, D, D),
    CongLambda(Variable, D, D, D),
    CongApply(Variable, D, D, D, D),
    CongEquality(D, D, D),
    CongRefl(D, D),
}

impl Rule {
    /// All that it names, but for the values of a substitution.
    pub fn derivations(self) -> impl Iterator<Item = D> {
        let (_, [a, b, c], [d, e]) = self.parts();
        [a, b, c, d, e].into_iter().flatten()
    }

    /// The variable that it binds, or `UNUSED`, the derivations outside that binder, and those
    /// under it.
    fn parts(self) -> (Variable, [Option<D>; 3], [Option<D>; 2]) {
        use Rule::*;
        let plain = |outside| (self::Variable::UNUSED, outside, [None; 2]);
        match self {
            Universe(..) | Constant(..) | Unfold(..) => plain([None; 3]),
            Variable(_, a) | Refl(a) | Lift(a, _) | Substitute(a, _) | Instance(a, _) => {
                plain([Some(a), None, None])
            }
            Reflexivity(a) | Symmetry(a) | Reflect(a) => plain([Some(a), None, None]),
            Apply(a, b) | At(a, b) | Like(a, b) | Argument(a, b) | Transitivity(a, b) => {
                plain([Some(a), Some(b), None])
            }
            ConvertEquation(a, b) | EqualityEta(a, b) | CongRefl(a, b) => {
                plain([Some(a), Some(b), None])
            }
            Equality(a, b, c, _)
            | CongEquality(a, b, c)
            | Convert { term: a, proof: b, target: c, .. } => plain([a, b, c].map(Some)),
            Product(x, a, b, _) | Lambda(x, a, b) | CongProduct(x, a, b) | Beta(x, b, a) => {
                (x, [Some(a), None, None], [Some(b), None])
            }
            ProductEta(x, s, t, p) => (x, [Some(s), Some(t), None], [Some(p), None]),
            CongLambda(x, p, q, s) => (x, [Some(p), None, None], [Some(q), Some(s)]),
            CongApply(x, p, q, h, s) => (x, [p, h, s].map(Some), [Some(q), None]),
        }
    }
}

/// A derivation, and what has been computed of it.
pub(crate) struct Node {
    pub rule: Rule,
    /// The variables that it, or any derivation that an inversion finds in it, may have free.
    pub support: Support,
    term: PackedOption<Term>,
    ty: PackedOption<Term>,
    pub exposed: PackedOption<D>,
    pub type_derivation: PackedOption<D>,
    /// The first node of its scope whose newest premise it is. Most have no second, so most nodes are found
    /// close by, and stay out of the scope's table.
    parent: PackedOption<D>,
    /// The number of its step in the certificate.
    pub label: Option<NonZero<u32>>,
}

impl Elaborator {
    /// Checks nothing: the premises must fit, levels included.
    pub(crate) fn node(&mut self, rule: Rule) -> D {
        let new = self.nodes.next_key();
        let newest = match rule {
            Rule::Instance(..) => None,
            Rule::Substitute(d, values) => {
                self.substitutions[values].iter().map(|it| it.1).chain([d]).max()
            }
            _ => rule.derivations().max(),
        };
        let beside = newest.map(|premise| {
            let parent = &mut self.nodes[premise].parent;
            *parent = parent.expand().unwrap_or(new).into();
            parent.unwrap()
        });
        let found = match beside {
            Some(parent) if parent == new || self.rule(parent) == rule => parent,
            _ => *self.scope.nodes.entry(rule).or_insert(new),
        };
        if found == new {
            let support = self.support_of(rule);
            let (term, ty, exposed, type_derivation, parent, label) = Default::default();
            self.nodes.push(Node {
                rule,
                support,
                term,
                ty,
                exposed,
                type_derivation,
                parent,
                label,
            });
            self.scope.size += 1;
        }
        found
    }

    pub(crate) fn rule(&self, d: D) -> Rule {
        self.nodes[d].rule
    }

    pub(crate) fn support(&self, d: D) -> Rc<[Variable]> {
        self.supports[self.nodes[d].support].clone()
    }

    pub(crate) fn may_use(&self, d: D, x: Variable) -> bool {
        self.supports[self.nodes[d].support].binary_search(&x).is_ok()
    }

    fn support_of(&mut self, rule: Rule) -> Support {
        if let Rule::Substitute(d, substitution) = rule {
            let values = self.substitutions[substitution].clone();
            let is_kept = |x: &Variable| values.binary_search_by_key(x, |it| it.0).is_err();
            let kept = self.supports[self.nodes[d].support].iter().copied().filter(is_kept);
            let kept = self.support_from(kept.collect());
            return values.iter().fold(kept, |all, &(_, value)| self.add_support(all, value));
        }
        let (x, outside, inside) = rule.parts();
        let mut all =
            inside.into_iter().flatten().fold(Support::EMPTY, |all, d| self.add_support(all, d));
        if self.supports[all].binary_search(&x).is_ok() {
            all =
                self.support_from(self.supports[all].iter().copied().filter(|&y| y != x).collect());
        }
        if let Rule::Variable(x, _) = rule {
            all = self.support_from(smallvec![x]);
        }
        outside.into_iter().flatten().fold(all, |all, d| self.add_support(all, d))
    }

    fn add_support(&mut self, support: Support, d: D) -> Support {
        let other = self.nodes[d].support;
        let pair = (support.min(other), support.max(other));
        if pair.0 == pair.1 || pair.0 == Support::EMPTY {
            return pair.1;
        }
        if let Some(&known) = self.unions.get(&pair) {
            return known;
        }
        let both = self.supports[support].iter().chain(self.supports[other].iter());
        let union = self.support_from(both.copied().collect());
        self.unions.insert(pair, union);
        union
    }

    fn support_from(&mut self, mut variables: SmallVec<[Variable; 16]>) -> Support {
        if variables.is_empty() {
            return Support::EMPTY;
        }
        variables.sort();
        variables.dedup();
        self.supports.intern_slice(&variables)
    }

    /// `t`, if the derivation concludes `t : A`.
    pub(crate) fn term(&mut self, d: D) -> Term {
        if let Some(known) = self.nodes[d].term.expand() {
            return known;
        }
        let term = deeper(|| {
            let shape = match self.rule(d) {
                Rule::Universe(level, _) => Shape::Universe(level),
                Rule::Variable(x, _) => Shape::Free(x),
                Rule::Constant(symbol, frame) => Shape::Constant(symbol, frame),
                Rule::Product(x, a, b, _) => Shape::Product(self.term(a), self.bound_term(x, b)),
                Rule::Lambda(x, _, body) => Shape::Lambda(self.ty(d), self.bound_term(x, body)),
                Rule::Apply(f, a) => Shape::Apply(self.ty(f), self.term(f), self.term(a)),
                Rule::Equality(a, s, t, _) => {
                    Shape::Equality(self.term(a), self.term(s), self.term(t))
                }
                Rule::Refl(t) => Shape::Refl(self.ty(t), self.term(t)),
                Rule::Convert { term: inner, .. } | Rule::Lift(inner, _) => {
                    return self.term(inner);
                }
                _ => return self.inherited(d, Self::term, |node| node.term.expand()),
            };
            self.terms.make(shape)
        });
        self.nodes[d].term = term.into();
        term
    }

    /// `ty`, for the conclusion of a solved scope.
    pub(crate) fn stated_type(&self, d: D) -> Option<Term> {
        self.nodes[d].ty.expand()
    }

    /// `A`, if the derivation concludes `t : A`.
    pub(crate) fn ty(&mut self, d: D) -> Term {
        if let Some(known) = self.nodes[d].ty.expand() {
            return known;
        }
        let ty = deeper(|| match self.rule(d) {
            Rule::Universe(_, level) | Rule::Product(.., level) | Rule::Equality(.., level) => {
                self.terms.make(Shape::Universe(level))
            }
            Rule::Variable(_, ty) | Rule::Convert { target: ty, .. } => self.term(ty),
            Rule::Constant(symbol, frame) => self.through(frame, self.symbols[symbol].ty),
            Rule::Lambda(x, a, body) => {
                let (a, b) = (self.term(a), self.ty(body));
                let b = self.terms.bind(x, b);
                self.terms.make(Shape::Product(a, b))
            }
            Rule::Apply(f, a) => {
                let (product, argument) = (self.ty(f), self.term(a));
                let Shape::Product(_, codomain) = self.terms[product].shape else {
                    unreachable!("`apply` has seen a product")
                };
                self.terms.open(codomain, argument)
            }
            Rule::Refl(t) => {
                let shape = Shape::Equality(self.ty(t), self.term(t), self.term(t));
                self.terms.make(shape)
            }
            Rule::Lift(inner, level) => {
                let arity = self.ty(inner);
                self.terms.with_end(arity, level)
            }
            _ => self.inherited(d, Self::ty, |node| node.ty.expand()),
        });
        self.nodes[d].ty = ty.into();
        ty
    }

    fn bound_term(&mut self, x: Variable, body: D) -> Term {
        let body = self.term(body);
        self.terms.bind(x, body)
    }

    /// The term or the type of a derivation that treats the two alike.
    fn inherited(
        &mut self,
        d: D,
        part: fn(&mut Self, D) -> Term,
        known: fn(&Node) -> Option<Term>,
    ) -> Term {
        match self.rule(d) {
            Rule::At(inner, _) | Rule::Like(inner, _) | Rule::Argument(inner, _) => {
                part(self, inner)
            }
            Rule::Substitute(inner, substitution) => {
                let term = part(self, inner);
                let (values, bits) =
                    (self.substitutions[substitution].clone(), self.terms[term].variables);
                let values = values.iter().filter(|(x, _)| x.bit() & bits != 0);
                let values: SmallVec<[_; 8]> =
                    values.map(|&(x, value)| (x, self.term(value))).collect();
                let mut memo = self.scope.substituted.remove(&substitution).unwrap_or_default();
                let result = self.terms.substitute(term, &values, &mut memo);
                self.scope
                    .substituted
                    .extend(memo.is_worth_keeping().then_some((substitution, memo)));
                result
            }
            // Nothing is computed in a solved scope, since that could take new level variables.
            Rule::Instance(inner, frame) => match known(&self.nodes[inner]) {
                Some(term) => self.through(frame, term),
                None => {
                    let pushed = self.without_instance(d);
                    part(self, pushed)
                }
            },
            _ => unreachable!("the derivation of an equation has no term"),
        }
    }

    pub(crate) fn through(&mut self, frame: Frame, term: Term) -> Term {
        self.terms.through(&mut self.levels, frame, term, &mut self.scope.renamed)
    }
}
