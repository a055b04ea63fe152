//! The equalities that arithmetic hands back to the graph. A solution suggests them, and another
//! solution rules out all that it breaks.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Answer, Model, Problem, Reading};
use crate::graph::{Graph, Mark, Node, Symbol};
use crate::omega::Constraint;
use crate::{Budget, Exhausted};

type Pairs = Vec<(Node, Node)>;

impl Problem {
    /// Pairs of numbers in different classes and equal in `model`, whose merging would make two
    /// applications congruent.
    pub fn coincidences<R>(&self, graph: &Graph<R>, readings: &[Reading], model: &Model) -> Pairs {
        let is_linear = |node: Node| match readings[node] {
            Reading::Product(a, b) => [a, b].iter().any(|&factor| {
                self.polynomials
                    .get(factor)
                    .and_then(Option::as_ref)
                    .is_none_or(|it| it.is_constant())
            }),
            Reading::Other | Reading::Power(..) => false,
            _ => true,
        };
        let mut is_whole = vec![true; self.polynomials.len()];
        for node in (0..is_whole.len()).filter(|&node| graph.symbol(node) == Symbol::Apply) {
            is_whole[graph.children(node)[0]] = false;
        }
        let mut calls: FxHashMap<_, (Node, Vec<Node>)> = FxHashMap::default();
        let mut pairs = Vec::new();
        for call in (0..is_whole.len()).filter(|&node| is_whole[node] && !is_linear(node)) {
            let (symbol, parts) = parts_of(graph, call);
            let key = |&part: &Node| self.value(model, part).ok_or(graph.root(part));
            let signature = (symbol, parts.iter().map(key).collect::<Vec<_>>());
            let (other, others) = calls.entry(signature).or_insert_with(|| (call, parts.clone()));
            let value = self.value(model, call);
            let agree = value.is_some() && value == self.value(model, *other);
            if graph.root(*other) != graph.root(call) && !agree {
                let both = others.iter().copied().zip(parts);
                pairs.extend(both.filter(|&(a, b)| graph.root(a) != graph.root(b)));
            }
        }
        pairs
    }

    /// The equalities that follow from the problem and that a congruence, a match or a computation
    /// may be waiting for.
    pub fn forced_equalities<R>(
        &mut self,
        graph: &Graph<R>,
        readings: &[Reading],
        model: &Model,
        breadth: usize,
        budget: &Budget,
    ) -> Result<Pairs, Exhausted> {
        let mut candidates = self.coincidences(graph, readings, model);
        candidates.extend(self.awaited(graph, readings, model));
        candidates.extend(self.matchable(graph, readings, model, breadth));
        candidates.retain(|&(a, b)| graph.root(a) != graph.root(b));
        let mut forced: Pairs = Vec::new();
        while let Some((a, b)) = candidates.pop() {
            budget.spend(candidates.len())?;
            let classes = |&(a, b): &(Node, Node)| (graph.root(a), graph.root(b));
            candidates.retain(|other| classes(other) != classes(&(a, b)));
            let difference = self.polynomial(a).minus(self.polynomial(b));
            if difference.is_constant() {
                forced.push((a, b));
                continue;
            }
            let above = self.form(&difference);
            self.constraints.push(Constraint::Either([above.lowered(), above.negated()]));
            let answer = self.solve(budget);
            self.constraints.pop();
            match answer? {
                Answer::Refuted(_) => forced.push((a, b)),
                Answer::Model(other) => {
                    candidates.retain(|&(a, b)| self.value(&other, a) == self.value(&other, b));
                }
            }
        }
        Ok(forced)
    }

    fn numbers(&self) -> impl Iterator<Item = Node> {
        (0..self.polynomials.len()).filter(|&node| self.polynomials[node].is_some())
    }

    /// Scrutinees and factors of products, each with the constructions that have its value.
    fn awaited<R>(&self, graph: &Graph<R>, readings: &[Reading], model: &Model) -> Pairs {
        let mut constructions: FxHashMap<_, Vec<Node>> = FxHashMap::default();
        for node in self.numbers() {
            if matches!(readings[node], Reading::Numeral(_) | Reading::Successor(_)) {
                constructions.entry(self.value(model, node)).or_default().push(node);
            }
        }
        let products = self.monomials.iter().filter(|monomial| monomial.len() > 1);
        let factors: FxHashSet<Node> = products.flatten().map(|it| self.unknowns[it]).collect();
        let mut pairs = Vec::new();
        for node in self.numbers().filter(|&it| graph.marked(Mark::Construction, it).is_none()) {
            let is_scrutinee = graph.marked(Mark::Scrutinee, node) == Some(node);
            let helps = |&&other: &&Node| {
                is_scrutinee
                    || factors.contains(&node) && matches!(readings[other], Reading::Numeral(_))
            };
            let equal = constructions.get(&self.value(model, node)).into_iter().flatten();
            pairs.extend(equal.filter(helps).map(|&construction| (node, construction)));
        }
        pairs
    }

    /// The arguments of functions other than the operations of polynomials, each with a term that
    /// is the same polynomial. The first `breadth` also go with the others that have their value.
    fn matchable<R>(
        &self,
        graph: &Graph<R>,
        readings: &[Reading],
        model: &Model,
        breadth: usize,
    ) -> Pairs {
        let head_of = |call: Node| parts_of(graph, call).1[0];
        let is_operation =
            |&it: &Node| !matches!(readings[it], Reading::Other | Reading::Numeral(_));
        let operations: FxHashSet<Node> =
            self.numbers().filter(is_operation).map(head_of).collect();
        let mut by_polynomial = FxHashMap::default();
        let mut by_value: FxHashMap<_, Vec<Node>> = FxHashMap::default();
        let mut classes = FxHashSet::default();
        for node in self.numbers() {
            by_polynomial.entry(self.polynomial(node)).or_insert(node);
            if classes.len() < breadth && classes.insert(graph.root(node)) {
                by_value.entry(self.value(model, node)).or_default().push(node);
            }
        }
        let mut pairs = Vec::new();
        for call in (0..self.polynomials.len()).filter(|&it| graph.symbol(it) == Symbol::Apply) {
            let argument = graph.children(call)[1];
            if let Some(polynomial) = &self.polynomials[argument]
                && !operations.contains(&head_of(call))
            {
                pairs.push((argument, by_polynomial[polynomial]));
                if classes.remove(&graph.root(argument)) {
                    let equal = by_value.get(&self.value(model, argument)).into_iter().flatten();
                    pairs.extend(equal.map(|&other| (argument, other)));
                }
            }
        }
        pairs
    }
}

/// The children of a node, with a call taken apart into its head and all its arguments.
fn parts_of<R>(graph: &Graph<R>, node: Node) -> (Symbol, Vec<Node>) {
    let (symbol, mut head, mut parts) = (graph.symbol(node), node, Vec::new());
    if !matches!(symbol, Symbol::Apply | Symbol::Leaf) {
        return (symbol, graph.children(node).to_vec());
    }
    while let (Symbol::Apply, &[function, argument]) = (graph.symbol(head), graph.children(head)) {
        parts.push(argument);
        head = function;
    }
    parts.push(head);
    parts.reverse();
    (symbol, parts)
}
