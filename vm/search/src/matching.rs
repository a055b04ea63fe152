//! Matching modulo the equations of a graph.
//!
//! Complete among the nodes up to a given age: it finds, up to their classes, all values at which
//! each pattern is equal to a node.

use smallvec::SmallVec;

use crate::graph::{Graph, Mark, Node, Symbol};
use crate::{Budget, Exhausted, deeper};

pub enum Pattern {
    Any,
    Variable(usize),
    Ground(Node),
    Compound(Symbol, Vec<Pattern>),
}

pub enum Condition {
    InSight(Pattern),
    Proved(Pattern),
    Equal(Pattern, Pattern),
    /// The variable is one of these.
    Among(usize, Vec<Node>),
}

pub type Values = SmallVec<[Node; 6]>;

/// Calls `found` with each choice of `variables` values that meets all the conditions, and with
/// the age of the oldest node that it rests on.
pub fn matches<R>(
    graph: &Graph<R>,
    variables: usize,
    conditions: &[Condition],
    horizon: u32,
    budget: &Budget,
    found: &mut dyn FnMut(Values, u32),
) -> Result<(), Exhausted> {
    let (values, goals) = (vec![None; variables], Vec::new());
    Matcher { graph, horizon, budget, values, goals, found }.solve(conditions, 0)
}

struct Matcher<'a, R> {
    graph: &'a Graph<R>,
    horizon: u32,
    budget: &'a Budget,
    values: Vec<Option<Node>>,
    /// The patterns that must still match, each in the class of its node. The last is next.
    goals: Vec<(&'a Pattern, Node)>,
    found: &'a mut dyn FnMut(Values, u32),
}

type Searched = Result<(), Exhausted>;

impl<'a, R> Matcher<'a, R> {
    fn solve(&mut self, conditions: &'a [Condition], age: u32) -> Searched {
        self.budget.spend(1)?;
        if let Some(goal) = self.goals.pop() {
            deeper(|| self.match_in_class(goal, conditions, age))?;
            self.goals.push(goal);
        } else if let Some((first, later)) = conditions.split_first() {
            self.start(first, later, age)?;
        } else if let Some(values) = self.values.iter().copied().collect() {
            (self.found)(values, age);
        }
        Ok(())
    }

    fn start(&mut self, condition: &'a Condition, later: &'a [Condition], age: u32) -> Searched {
        let graph = self.graph;
        let (first, second) = match condition {
            Condition::Among(variable, nodes) => {
                return nodes.iter().try_for_each(|&node| match graph.age(node) {
                    own if own > self.horizon => Ok(()),
                    own => self.bind(*variable, node, later, age.max(own)),
                });
            }
            Condition::InSight(pattern) | Condition::Proved(pattern) => (pattern, None),
            Condition::Equal(a, b) if self.class_of(b).is_some() => (b, Some(a)),
            Condition::Equal(a @ (Pattern::Any | Pattern::Variable(_)), b) => (b, Some(a)),
            Condition::Equal(a, b) => (a, Some(b)),
        };
        if let Some(node) = self.class_of(first).filter(|_| second.is_some()) {
            return self.with_goals(second.map(|pattern| (pattern, node)), later, age);
        }
        self.budget.spend(graph.nodes().len() / 8)?;
        let needs_proof = matches!(condition, Condition::Proved(_));
        for node in graph.nodes() {
            if !self.may_match(first, node)
                || needs_proof && graph.marked(Mark::Proved, node).is_none()
            {
                continue;
            }
            let outside = self.goals.len();
            self.goals.extend(second.map(|pattern| (pattern, node)));
            self.match_node(first, node, later, age)?;
            self.goals.truncate(outside);
        }
        Ok(())
    }

    fn class_of(&self, pattern: &Pattern) -> Option<Node> {
        match pattern {
            Pattern::Variable(variable) => self.values[*variable],
            Pattern::Ground(node) => Some(*node),
            Pattern::Any | Pattern::Compound(..) => None,
        }
    }

    /// A quick look, which most nodes fail.
    fn may_match(&self, pattern: &Pattern, node: Node) -> bool {
        let graph = self.graph;
        let Pattern::Compound(symbol, parts) = pattern else { return graph.root(node) == node };
        *symbol == graph.symbol(node)
            && !graph.is_redundant(node)
            && graph.age(node) <= self.horizon
            && parts.len() == graph.children(node).len()
            && parts
                .first()
                .and_then(|first| self.class_of(first))
                .is_none_or(|first| graph.root(first) == graph.root(graph.children(node)[0]))
    }

    fn match_in_class(
        &mut self,
        (pattern, node): (&'a Pattern, Node),
        later: &'a [Condition],
        age: u32,
    ) -> Searched {
        if !matches!(pattern, Pattern::Compound(..)) {
            return self.match_node(pattern, node, later, age);
        }
        for member in self.graph.members(node) {
            self.budget.spend(1)?;
            if self.may_match(pattern, member) {
                self.match_node(pattern, member, later, age)?;
            }
        }
        Ok(())
    }

    fn match_node(
        &mut self,
        pattern: &'a Pattern,
        node: Node,
        later: &'a [Condition],
        age: u32,
    ) -> Searched {
        let graph = self.graph;
        match pattern {
            Pattern::Variable(variable) => self.bind(*variable, node, later, age),
            Pattern::Ground(own) if graph.root(*own) == graph.root(node) => self.solve(later, age),
            Pattern::Ground(_) => Ok(()),
            Pattern::Any => self.solve(later, age),
            Pattern::Compound(symbol, parts) => {
                let (children, age) = (graph.children(node), age.max(graph.age(node)));
                self.with_goals(parts.iter().zip(children.iter().copied()).rev(), later, age)?;
                match (symbol, children) {
                    (Symbol::Equality, &[ty, lhs, rhs]) => {
                        self.with_goals(parts.iter().zip([ty, rhs, lhs]).rev(), later, age)
                    }
                    _ => Ok(()),
                }
            }
        }
    }

    fn with_goals(
        &mut self,
        goals: impl IntoIterator<Item = (&'a Pattern, Node)>,
        later: &'a [Condition],
        age: u32,
    ) -> Searched {
        let outside = self.goals.len();
        self.goals.extend(goals);
        self.solve(later, age)?;
        self.goals.truncate(outside);
        Ok(())
    }

    fn bind(&mut self, variable: usize, node: Node, later: &'a [Condition], age: u32) -> Searched {
        match self.values[variable] {
            Some(value) if self.graph.root(value) == self.graph.root(node) => {
                self.solve(later, age)
            }
            Some(_) => Ok(()),
            None => {
                self.values[variable] = Some(node);
                self.solve(later, age)?;
                self.values[variable] = None;
                Ok(())
            }
        }
    }
}
