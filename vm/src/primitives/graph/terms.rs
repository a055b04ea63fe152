//! Terms as nodes. Hidden annotations play no part in a node's children.

use std::hash::{Hash, Hasher};

use andromeda_record::{Atom, Judgment, Part, Shape, Term};
use andromeda_search::arithmetic::Reading;
use andromeda_search::graph::{Mark, Node, Symbol};
use rustc_hash::FxHasher;

use super::TermGraph;
use crate::deeper;
use crate::primitives::inversion::{fresh_variable, type_of};

/// A binder whose variables reach into more nodes than this is a leaf.
const MAX_SKELETON: usize = 200;

#[derive(Clone)]
pub(super) struct Key(pub Term);

impl PartialEq for Key {
    fn eq(&self, other: &Key) -> bool {
        self.0.alpha_equal(&other.0)
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.hash());
    }
}

/// A binder is a function of its largest subterms that do not depend on its variables, so
/// congruence and matching reach under it.
pub(super) fn decompose(term: &Judgment) -> (Symbol, Vec<Judgment>) {
    let parts = |parts: [Part; 2]| parts.into_iter().filter_map(|part| term.part(part));
    match term.term().shape() {
        Shape::Apply { .. } => (Symbol::Apply, parts([Part::Head, Part::Argument]).collect()),
        Shape::Equality { .. } => {
            let mut children: Vec<_> = parts([Part::Lhs, Part::Rhs]).collect();
            children.insert(0, type_of(&children[0]));
            (Symbol::Equality, children)
        }
        Shape::Product { .. } | Shape::Lambda { .. } => {
            let mut skeleton = Skeleton::default();
            match skeleton.former(term) {
                Some(()) => (Symbol::Other(skeleton.hasher.finish()), skeleton.holes),
                None => (Symbol::Leaf, Vec::new()),
            }
        }
        _ => (Symbol::Leaf, Vec::new()),
    }
}

#[derive(Default)]
struct Skeleton {
    hasher: FxHasher,
    size: usize,
    opened: Vec<Atom>,
    holes: Vec<Judgment>,
}

impl Skeleton {
    fn visit(&mut self, term: Judgment) -> Option<()> {
        let depends = |atom| term.term().atoms().contains(atom) || term.ty().atoms().contains(atom);
        if self.opened.iter().any(depends) {
            return self.former(&term);
        }
        self.hasher.write_u8(u8::MAX);
        self.holes.push(term);
        Some(())
    }

    fn former(&mut self, term: &Judgment) -> Option<()> {
        self.size = Some(self.size + 1).filter(|&size| size <= MAX_SKELETON)?;
        let shape = term.term().shape();
        std::mem::discriminant(shape).hash(&mut self.hasher);
        for part in [Part::Domain, Part::Head, Part::Argument, Part::Lhs, Part::Rhs] {
            term.part(part).map_or(Some(()), |part| self.visit(part))?;
        }
        match shape {
            Shape::Product { .. } | Shape::Lambda { .. } => {
                let variable = fresh_variable(term).ok()?;
                self.opened.push(variable.as_atom().ok()?.clone());
                self.visit(term.body_at(&variable).ok()?)?;
                self.opened.pop();
            }
            Shape::Atom(atom) => {
                let index = self.opened.iter().position(|opened| opened.age() == atom.age());
                self.hasher.write_u64(index.map_or(term.term().hash(), |index| index as u64));
            }
            Shape::Constant(_) => self.hasher.write_u64(term.term().hash()),
            _ => {}
        }
        Some(())
    }
}

impl TermGraph {
    pub(super) fn find(&self, term: &Judgment) -> Option<Node> {
        self.nodes.get(&Key(term.term().clone())).copied()
    }

    pub(super) fn add(&mut self, term: &Judgment) -> Node {
        let node = self.add_head(term);
        if !std::mem::replace(&mut self.terms[node].1, true) {
            self.unseen.insert((self.age, node));
        }
        if self.shared.vocabulary.is_number(term) {
            self.graph.mark(Mark::Number, node);
        }
        node
    }

    /// Adds a term without bringing it to AML's attention.
    fn add_head(&mut self, term: &Judgment) -> Node {
        if let Some(node) = self.find(term) {
            return node;
        }
        _ = self.shared.budget.spend(4);
        let numeral = self.shared.vocabulary.numeral(term.term());
        let (symbol, parts) =
            if numeral.is_some() { (Symbol::Leaf, Vec::new()) } else { decompose(term) };
        let add_part = |(position, part)| match (symbol, position) {
            (Symbol::Apply, 0) => deeper(|| self.add_head(part)),
            _ => deeper(|| self.add(part)),
        };
        let children = parts.iter().enumerate().map(add_part).collect();
        let node = self.graph.add(symbol, children, self.age);
        self.readings
            .push(numeral.map_or_else(|| self.reading(term.term(), node), Reading::Numeral));
        self.terms.push((term.clone().into(), false));
        self.nodes.insert(Key(term.term().clone()), node);
        node
    }
}
