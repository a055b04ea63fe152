//! The classes of the graph as formulas of propositional logic.

use andromeda_record::{Judgment, Shape};
use andromeda_search::graph::{Mark, Node, Symbol};
use andromeda_search::logic::{Derivation, Formula, Lemma, Literal, Reason, prove};
use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::{TermGraph, construct, constructors, tuple};
use crate::bytecode::ConstructorId;
use crate::fault::Outcome;
use crate::value::Value;

/// For each formula its node, which has a logical form if any in its class does.
#[derive(Default)]
struct Numbering {
    nodes: Vec<Node>,
    numbers: FxHashMap<Node, usize>,
}

impl Numbering {
    fn number(&mut self, terms: &TermGraph, node: Node) -> usize {
        *self.numbers.entry(terms.graph.root(node)).or_insert_with(|| {
            self.nodes.push(terms.graph.marked(Mark::Connective, node).unwrap_or(node));
            self.nodes.len() - 1
        })
    }
}

impl TermGraph {
    /// The lemmas that lead from the hypotheses to the goal, which is the first of `statements`.
    pub(super) fn entail(
        &mut self,
        connectives: &Value,
        samples: &Value,
        statements: &Value,
    ) -> Outcome<Option<Value>> {
        let mut nodes = |terms: &Value| -> Outcome<Vec<Node>> {
            Ok(terms.judgments::<Vec<_>>()?.iter().map(|term| self.add(term)).collect())
        };
        let (known, statements) = (nodes(connectives)?, nodes(statements)?);
        let known = known.try_into().map_err(|_| connectives.is_not("four connectives"))?;
        let samples =
            constructors(samples).try_into().map_err(|_| samples.is_not("eight constructions"))?;
        let (mut numbering, mut formulas) = (Numbering::default(), Vec::new());
        let stated: Vec<_> = statements.iter().map(|&it| numbering.number(self, it)).collect();
        while let Some(&node) = numbering.nodes.get(formulas.len()) {
            formulas.push(self.formula(known, node, |part| numbering.number(self, part)));
        }
        let Some((&goal, hypotheses)) = stated.split_first() else { return Ok(None) };
        let lemmas = prove(&formulas, hypotheses, goal, &self.shared.budget).ok().flatten();
        let writer = Writer { terms: self, nodes: numbering.nodes, samples };
        Ok(lemmas.map(|lemmas| Value::list(lemmas.iter().map(|lemma| writer.lemma(lemma)))))
    }

    fn formula(
        &self,
        [unit, empty, prod, sum]: [Node; 4],
        node: Node,
        mut number: impl FnMut(Node) -> usize,
    ) -> Formula {
        let graph = &self.graph;
        let is_arrow = |term: &Judgment| matches!(term.term().shape(), Shape::Product { codomain, .. } if codomain.loose() == 0);
        match (graph.symbol(node), graph.children(node)) {
            _ if node == unit => Formula::True,
            _ if node == empty => Formula::False,
            (Symbol::Apply, &[partial, b]) => match *graph.children(partial) {
                [head, a] if head == prod => Formula::And(number(a), number(b)),
                [head, a] if head == sum => Formula::Or(number(a), number(b)),
                _ => Formula::Atom,
            },
            (_, &[a, b]) if self.terms[node].0.judgment().is_ok_and(is_arrow) => {
                Formula::Implies(number(a), number(b))
            }
            _ => Formula::Atom,
        }
    }
}

struct Writer<'a> {
    terms: &'a TermGraph,
    nodes: Vec<Node>,
    /// The constructors for the three reasons, and then for the five laws.
    samples: [ConstructorId; 8],
}

impl Writer<'_> {
    fn formula(&self, formula: usize) -> Value {
        self.terms.term(self.nodes[formula])
    }

    fn literal(&self, literal: &Literal) -> Value {
        tuple([self.formula(literal.formula), IBig::from(u8::from(literal.holds)).into()])
    }

    fn derivation(&self, derivation: &Derivation) -> Value {
        let step =
            |(clause, it): &(usize, _)| tuple([IBig::from(*clause).into(), self.literal(it)]);
        tuple([Value::list(derivation.steps.iter().map(step)), IBig::from(derivation.last).into()])
    }

    fn lemma(&self, (number, literals, reason): &Lemma) -> Value {
        let [by_law, derived, implication, laws @ ..] = self.samples;
        let reason = match reason {
            Reason::Law(formula, law) => {
                construct(by_law, vec![self.formula(*formula), Value::tag(laws[*law as usize])])
            }
            Reason::Derived(derivation) => construct(derived, vec![self.derivation(derivation)]),
            Reason::Implication(formula, derivation) => {
                construct(implication, vec![self.formula(*formula), self.derivation(derivation)])
            }
        };
        let literals = Value::list(literals.iter().map(|literal| self.literal(literal)));
        tuple([IBig::from(*number).into(), literals, reason])
    }
}
