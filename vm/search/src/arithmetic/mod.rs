//! The linear problem that the numbers of a graph pose.
//!
//! Terms are multiplied out, and each monomial is a variable. An equation with a monomial as one
//! side is also taken times whatever makes that side another monomial of the problem, which has
//! the effect of substituting it.

mod equalities;

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Graph, Mark, Node};
use crate::omega::{self, Constraint, Form, Refutation, Verdict};
use crate::polynomial::{Monomial, Polynomial, quotient};
use crate::{Budget, Exhausted};

/// Equations that lead in a circle would give multiples for ever.
const MAX_MULTIPLES: usize = 400;
const MAX_DEGREE: usize = 16;

/// What a node is to arithmetic.
#[derive(Clone)]
pub enum Reading {
    Numeral(IBig),
    Successor(Node),
    Sum(Node, Node),
    Product(Node, Node),
    Power(Node, usize),
    Other,
}

/// The first node is at most the second.
pub type Inequality = (Node, Node);

/// An inequality, or two of which one holds.
#[derive(Clone, Copy)]
pub struct Bound(pub Inequality, pub Option<Inequality>);

/// Where a constraint comes from.
pub enum Source {
    /// With its position among the bounds.
    Bound(usize),
    /// Two members of a class, each times the product of the factors.
    Equation { left: Node, right: Node, factors: Vec<Node> },
}

pub struct Problem {
    polynomials: Vec<Option<Polynomial>>,
    /// For each class with a member that arithmetic cannot read, that member.
    unknowns: FxHashMap<Node, Node>,
    monomials: Vec<Monomial>,
    variables: FxHashMap<Monomial, usize>,
    constraints: Vec<Constraint>,
    sources: Vec<Source>,
}

/// The value of each monomial. Those that it lacks are free.
pub struct Model(Vec<IBig>);

pub enum Answer {
    Model(Model),
    Refuted(Refutation),
}

impl Problem {
    pub fn new<R>(
        graph: &Graph<R>,
        readings: &[Reading],
        bounds: &[Bound],
        budget: &Budget,
    ) -> Result<Problem, Exhausted> {
        let (unknowns, monomials, variables, constraints, sources) = Default::default();
        let polynomials = vec![None; readings.len()];
        let mut problem =
            Problem { polynomials, unknowns, monomials, variables, constraints, sources };
        budget.spend(readings.len() / 8)?;
        let numbers = || graph.nodes().filter(|&node| graph.marked(Mark::Number, node).is_some());
        numbers().try_for_each(|node| problem.read(graph, readings, node, budget).map(drop))?;
        for (position, &Bound(first, second)) in bounds.iter().enumerate() {
            let mut form = |(a, b): Inequality| {
                let lesser = problem.read(graph, readings, a, budget)?;
                let difference = problem.read(graph, readings, b, budget)?.minus(&lesser);
                Ok(problem.form(&difference))
            };
            let constraint = match (form(first)?, second.map(form).transpose()?) {
                (first, None) => Constraint::AtLeastZero(first),
                (first, Some(second)) => Constraint::Either([first, second]),
            };
            problem.constraints.push(constraint);
            problem.sources.push(Source::Bound(position));
        }
        // What is equal to an unknown is equated with that, so that it can be substituted.
        let (mut firsts, mut seen) = (problem.unknowns.clone(), FxHashSet::default());
        let mut equations: Vec<_> =
            numbers().map(|node| (*firsts.entry(graph.root(node)).or_insert(node), node)).collect();
        equations.retain(|&(first, node)| {
            let polynomial = problem.polynomial(node);
            problem.polynomial(first) != polynomial && seen.insert((first, polynomial.clone()))
        });
        for &(left, right) in &equations {
            problem.equate(left, right, Monomial::new(), budget)?;
        }
        problem.substitute(&equations, budget)?;
        Ok(problem)
    }

    fn read<R>(
        &mut self,
        graph: &Graph<R>,
        readings: &[Reading],
        node: Node,
        budget: &Budget,
    ) -> Result<Polynomial, Exhausted> {
        if let Some(known) = &self.polynomials[node] {
            return Ok(known.clone());
        }
        let mut read = |part| crate::deeper(|| self.read(graph, readings, part, budget));
        let one = || Polynomial::constant(IBig::ONE);
        let polynomial = match readings[node] {
            Reading::Numeral(ref value) => Polynomial::constant(value.clone()),
            Reading::Successor(a) => read(a)?.plus(&one()),
            Reading::Sum(a, b) => read(a)?.plus(&read(b)?),
            Reading::Product(a, b) => read(a)?.times(&read(b)?, budget)?,
            Reading::Power(base, exponent) => {
                let base = read(base)?;
                (0..exponent).try_fold(one(), |power, _| power.times(&base, budget))?
            }
            Reading::Other => {
                self.unknowns.entry(graph.root(node)).or_insert(node);
                Polynomial::monomial(Monomial::from_slice(&[graph.root(node)]))
            }
        };
        budget.spend(2 + 2 * polynomial.0.len())?;
        self.polynomials[node] = Some(polynomial.clone());
        Ok(polynomial)
    }

    fn polynomial(&self, node: Node) -> &Polynomial {
        self.polynomials[node].as_ref().expect("a number is read before it is used")
    }

    fn form(&mut self, polynomial: &Polynomial) -> Form {
        let mut form = Form::default();
        for (monomial, coefficient) in &polynomial.0 {
            if monomial.is_empty() {
                form.constant = coefficient.clone();
                continue;
            }
            let variable = *self.variables.entry(monomial.clone()).or_insert_with(|| {
                self.monomials.push(monomial.clone());
                self.monomials.len() - 1
            });
            form.terms.push((variable, coefficient.clone()));
        }
        form.terms.sort_unstable();
        form
    }

    fn equate(
        &mut self,
        left: Node,
        right: Node,
        factors: Monomial,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let difference = self.polynomial(right).minus(self.polynomial(left));
        let form = self.form(&difference.times(&Polynomial::monomial(factors.clone()), budget)?);
        self.constraints.push(Constraint::Zero(form));
        let factors = factors.iter().map(|class| self.unknowns[class]).collect();
        self.sources.push(Source::Equation { left, right, factors });
        Ok(())
    }

    fn substitute(&mut self, equations: &[(Node, Node)], budget: &Budget) -> Result<(), Exhausted> {
        let mut rules = Vec::new();
        for &(left, right) in equations {
            for (from, to) in [(left, right), (right, left)] {
                let mut others = self.polynomial(to).0.keys();
                if let Some(side) = self.polynomial(from).as_monomial()
                    && others.all(|other| quotient(other, side).is_none())
                {
                    rules.push((side.clone(), left, right));
                    break;
                }
            }
        }
        let limit = self.constraints.len() + MAX_MULTIPLES;
        let mut position = 0;
        while let Some(monomial) = self.monomials.get(position).cloned() {
            position += 1;
            if !(2..=MAX_DEGREE).contains(&monomial.len()) {
                continue;
            }
            budget.spend(rules.len())?;
            for (side, left, right) in &rules {
                match quotient(&monomial, side) {
                    Some(factors) if !factors.is_empty() && self.constraints.len() < limit => {
                        self.equate(*left, *right, factors, budget)?;
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    pub fn source(&self, constraint: usize) -> &Source {
        &self.sources[constraint]
    }

    /// The nodes whose product a variable stands for.
    pub fn factors(&self, variable: usize) -> impl DoubleEndedIterator<Item = Node> {
        self.monomials[variable].iter().map(|class| self.unknowns[class])
    }

    pub fn solve(&self, budget: &Budget) -> Result<Answer, Exhausted> {
        Ok(match omega::solve(self.monomials.len(), &self.constraints, budget)? {
            Verdict::Solution(values) => Answer::Model(Model(values)),
            Verdict::Refuted(refutation) => Answer::Refuted(refutation),
        })
    }

    /// `None` for a node that is no number of this problem.
    pub fn value(&self, model: &Model, node: Node) -> Option<IBig> {
        let of_variable =
            |monomial: &Monomial| model.0.get(*self.variables.get(monomial)?).cloned();
        let of_factor = |&class: &Node| of_variable(&Monomial::from_slice(&[class]));
        let of_term = |(monomial, coefficient): (&Monomial, &IBig)| {
            let product = || monomial.iter().map(|it| of_factor(it).unwrap_or_default()).product();
            coefficient * of_variable(monomial).unwrap_or_else(product)
        };
        Some(self.polynomials.get(node)?.as_ref()?.0.iter().map(of_term).sum())
    }
}
