//! Terms. Bound variables are de Bruijn indices and each node is stored once, so `==` on terms is
//! α-equality, with annotations and levels.

use std::hash::Hash;

use crate::hash::Map;
use crate::{Checked, Level, ensure, limits::Budget, rewrite::Done};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

/// A free variable. It has no type of its own: a hypothesis gives it one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub(crate) u32);

/// `x : A`
pub type Hypothesis = (Variable, Term);

/// `t : A`
pub(crate) type Typed = (Term, Term);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// `Type`, with the number of a list of one level.
    Universe(u32),
    Free(Variable),
    Bound(u32),
    /// The position of its declaration, and the number of a list of levels for its parameters.
    Constant(u32, u32),
    /// `Π (x : A), B`, as `A` and `B`.
    Product(Term, Term),
    /// `λ (x : A).B, t`, as `Π (x : A), B` and `t`.
    Lambda(Term, Term),
    /// `s @(x : A, B) t`, as `Π (x : A), B`, `s` and `t`.
    Apply(Term, Term, Term),
    /// `s ≡ t` at `A`, as `A`, `s` and `t`.
    Equality(Term, Term, Term),
    /// `refl t` at `A`, as `A` and `t`.
    Refl(Term, Term),
}

impl Node {
    /// Replaces each child. `f` also gets the number of variables that the node binds in it.
    pub(crate) fn map(self, mut f: impl FnMut(Term, u32) -> Term) -> Node {
        match self {
            Node::Universe(_) | Node::Free(_) | Node::Bound(_) | Node::Constant(..) => self,
            Node::Product(a, b) => Node::Product(f(a, 0), f(b, 1)),
            Node::Lambda(product, t) => Node::Lambda(f(product, 0), f(t, 1)),
            Node::Apply(product, s, t) => Node::Apply(f(product, 0), f(s, 0), f(t, 0)),
            Node::Equality(a, s, t) => Node::Equality(f(a, 0), f(s, 0), f(t, 0)),
            Node::Refl(a, t) => Node::Refl(f(a, 0), f(t, 0)),
        }
    }
}

/// Bounds on what occurs in a term, by which a traversal skips it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Summary {
    /// All its loose de Bruijn indices are below this.
    pub loose: u32,
    /// All its level parameters are below this.
    pub parameters: u32,
    /// Has the `bit` of each of its free variables.
    pub variables: u64,
}

pub(crate) fn bit(x: Variable) -> u64 {
    1 << (x.0 % 64)
}

/// Values by their numbers, and numbers by their values.
type Table<T> = (Vec<T>, Map<T, u32>);

/// The value's number, and whether it is new.
fn store<T: Clone + Eq + Hash>((values, numbers): &mut Table<T>, value: T) -> (u32, bool) {
    let next = values.len() as u32;
    let number = *numbers.entry(value.clone()).or_insert(next);
    values.extend((number == next).then_some(value));
    (number, number == next)
}

/// All the terms of a certificate.
#[derive(Default)]
pub struct Terms {
    nodes: Table<Node>,
    summaries: Vec<Summary>,
    lists: Table<Vec<Level>>,
    names: Table<String>,
    /// For each list of levels, the terms that it has been put into.
    pub(crate) instances: Map<u32, Done>,
    pub(crate) budget: Budget,
}

impl Terms {
    pub fn node(&self, term: Term) -> Node {
        self.nodes.0[term.0 as usize]
    }

    pub fn levels(&self, list: u32) -> &[Level] {
        &self.lists.0[list as usize]
    }

    pub fn name(&self, x: Variable) -> &str {
        &self.names.0[x.0 as usize]
    }

    pub(crate) fn summary(&self, term: Term) -> Summary {
        self.summaries[term.0 as usize]
    }

    pub(crate) fn make(&mut self, node: Node) -> Checked<Term> {
        self.budget.work(1)?;
        let (number, is_new) = store(&mut self.nodes, node);
        if is_new {
            self.summaries.push(self.summarise(node));
            self.budget.memory(64)?;
        }
        Ok(Term(number))
    }

    fn summarise(&self, node: Node) -> Summary {
        let mut all = Summary::default();
        match node {
            Node::Free(x) => all.variables = bit(x),
            Node::Bound(index) => all.loose = index + 1,
            Node::Universe(list) | Node::Constant(_, list) => {
                let parameters = self.levels(list).iter().flat_map(|level| level.offsets.keys());
                all.parameters = parameters.max().map_or(0, |index| index + 1);
            }
            _ => {}
        }
        node.map(|child, binders| {
            all.loose = all.loose.max(self.summary(child).loose.saturating_sub(binders));
            all.parameters = all.parameters.max(self.summary(child).parameters);
            all.variables |= self.summary(child).variables;
            child
        });
        all
    }

    pub(crate) fn variable(&mut self, name: &str) -> Variable {
        Variable(store(&mut self.names, name.to_owned()).0)
    }

    pub(crate) fn list(&mut self, levels: Vec<Level>) -> Checked<u32> {
        let size = levels.iter().map(Level::size).sum();
        let (number, is_new) = store(&mut self.lists, levels);
        self.budget.memory(if is_new { 128 * size } else { 0 })?;
        self.budget.work(size).map(|()| number)
    }

    pub(crate) fn universe(&mut self, level: Level) -> Checked<Term> {
        self.list(vec![level]).and_then(|list| self.make(Node::Universe(list)))
    }

    pub(crate) fn as_universe(&self, term: Term) -> Checked<Level> {
        let Node::Universe(list) = self.node(term) else { return Err("expected a universe") };
        Ok(self.levels(list)[0].clone())
    }

    pub(crate) fn as_product(&self, term: Term) -> Checked<(Term, Term)> {
        let Node::Product(a, b) = self.node(term) else { return Err("expected a product") };
        Ok((a, b))
    }

    /// The types of `xs`, and `B`, in `Π xs, B`. They keep their de Bruijn indices.
    pub(crate) fn domains(&self, mut term: Term) -> (Vec<Term>, Term) {
        let mut domains = Vec::new();
        while let Node::Product(a, b) = self.node(term) {
            domains.push(a);
            term = b;
        }
        (domains, term)
    }

    /// The converse of `domains`.
    pub(crate) fn over(&mut self, domains: &[Term], end: Term) -> Checked<Term> {
        domains.iter().try_rfold(end, |b, &a| self.make(Node::Product(a, b)))
    }

    /// `Π (x : a), b`
    pub(crate) fn product(&mut self, (x, a): Hypothesis, b: Term) -> Checked<Term> {
        self.bind(x, b).and_then(|b| self.make(Node::Product(a, b)))
    }

    /// `λ (x : a).b, t` and its type.
    pub(crate) fn lambda(&mut self, x: Hypothesis, (t, b): Typed) -> Checked<Typed> {
        let (product, t) = (self.product(x, b)?, self.bind(x.0, t)?);
        Ok((self.make(Node::Lambda(product, t))?, product))
    }

    /// `s t` and its type.
    pub(crate) fn apply(&mut self, (s, product): Typed, (t, a): Typed) -> Checked<Typed> {
        let (domain, b) = self.as_product(product)?;
        ensure(a == domain, "the argument does not have the type of the domain")?;
        Ok((self.make(Node::Apply(product, s, t))?, self.open(b, t)?))
    }
}
