//! Terms as arithmetic, and refutations as values of AML.

use std::cell::RefCell;
use std::rc::Rc;

use andromeda_record::{Judgment, Part, Shape, Term};
use andromeda_search::arithmetic::{Answer, Bound, Inequality, Problem, Reading, Source};
use andromeda_search::graph::Node;
use andromeda_search::omega::{Alternative, Form, Premise, Refutation};
use dashu_int::{IBig, UBig};

use super::{TermGraph, construct, constructors, tuple};
use crate::bytecode::ConstructorId;
use crate::deeper;
use crate::fault::Outcome;
use crate::value::Value;

/// A power by a larger numeral is not multiplied out. `polynomials.m31` has the same bound.
const MAX_EXPONENT: usize = 256;

/// The library's constants for numbers, and its constructors for refutations.
pub(super) struct Vocabulary {
    nat: Term,
    zero: Term,
    bits: [Term; 2],
    succ: Term,
    plus: Term,
    times: Term,
    power: Term,
    at_most: Term,
    by_sum: ConstructorId,
    by_cases: ConstructorId,
    by_comparing: ConstructorId,
    bound: ConstructorId,
    multiple: ConstructorId,
    case: ConstructorId,
}

fn as_call(term: &Term) -> Option<(&Term, &Term)> {
    match term.shape() {
        Shape::Apply { head, argument, .. } => Some((head, argument)),
        _ => None,
    }
}

fn operands(term: &Judgment) -> Option<(Judgment, Judgment, Judgment)> {
    let partial = term.part(Part::Head)?;
    Some((partial.part(Part::Head)?, partial.part(Part::Argument)?, term.part(Part::Argument)?))
}

impl Vocabulary {
    pub fn new(constants: &Value, samples: &Value) -> Outcome<Vocabulary> {
        let terms = constants.judgments::<Vec<_>>()?.iter().map(|it| it.term().clone()).collect();
        let [nat, zero, bit0, bit1, succ, plus, times, power, at_most] =
            Vec::try_into(terms).map_err(|_| constants.is_not("the constants of arithmetic"))?;
        let [by_sum, by_cases, by_comparing, bound, multiple, case] =
            constructors(samples).try_into().map_err(|_| samples.is_not("six constructions"))?;
        let bits = [bit0, bit1];
        Ok(Vocabulary {
            nat,
            zero,
            bits,
            succ,
            plus,
            times,
            power,
            at_most,
            by_sum,
            by_cases,
            by_comparing,
            bound,
            multiple,
            case,
        })
    }

    pub fn is_number(&self, term: &Judgment) -> bool {
        term.ty().alpha_equal(&self.nat)
    }

    pub fn numeral(&self, mut term: &Term) -> Option<IBig> {
        let (mut value, mut position) = (UBig::ZERO, 0);
        while let Some((head, rest)) = as_call(term) {
            if self.bits.iter().position(|bit| bit.alpha_equal(head))? == 1 {
                value.set_bit(position);
            }
            (term, position) = (rest, position + 1);
        }
        term.alpha_equal(&self.zero).then(|| value.into())
    }
}

impl TermGraph {
    /// What `term` is to arithmetic, if it is no numeral. Its parts have been read.
    pub(super) fn reading(&self, term: &Term, node: Node) -> Reading {
        let words = &self.shared.vocabulary;
        let (Some((function, _)), &[partial, last]) = (as_call(term), self.graph.children(node))
        else {
            return Reading::Other;
        };
        match (as_call(function), self.graph.children(partial), &self.readings[last]) {
            _ if function.alpha_equal(&words.succ) => Reading::Successor(last),
            (Some((it, _)), &[_, first], _) if it.alpha_equal(&words.plus) => {
                Reading::Sum(first, last)
            }
            (Some((it, _)), &[_, first], _) if it.alpha_equal(&words.times) => {
                Reading::Product(first, last)
            }
            (Some((it, _)), &[_, base], Reading::Numeral(exponent))
                if it.alpha_equal(&words.power) =>
            {
                let small = usize::try_from(exponent).ok().filter(|&it| it <= MAX_EXPONENT);
                small.map_or(Reading::Other, |exponent| Reading::Power(base, exponent))
            }
            _ => Reading::Other,
        }
    }

    /// From a proof of `a <= b`, or of a sum of two such types.
    pub(super) fn read_bound(&mut self, proof: &Value) -> Outcome<Bound> {
        let statement = proof.judgment()?.type_of().into_judgment();
        let bound = self.inequality(&statement).map(|only| Bound(only, None)).or_else(|| {
            let (_, first, second) = operands(&statement)?;
            Some(Bound(self.inequality(&first)?, Some(self.inequality(&second)?)))
        });
        bound.ok_or_else(|| proof.is_not("a proof of an inequality"))
    }

    fn inequality(&mut self, statement: &Judgment) -> Option<Inequality> {
        let (relation, a, b) = operands(statement)?;
        let is_order = relation.term().alpha_equal(&self.shared.vocabulary.at_most);
        is_order.then(|| (self.add(&a), self.add(&b)))
    }

    /// Without a refutation, and with nothing `supposed`, it keeps the solution that it found.
    pub(super) fn refute(&mut self, supposed: &Value) -> Outcome<Option<Value>> {
        let mut bounds = self.bounds.clone();
        for proof in supposed.items() {
            bounds.push((proof.clone(), self.read_bound(proof)?));
        }
        let (proofs, bounds): (Vec<_>, Vec<_>) = bounds.into_iter().unzip();
        let solved = self.shared.budget.with_part(2, |budget| {
            let problem = Problem::new(&self.graph, &self.readings, &bounds, budget).ok()?;
            Some((problem.solve(budget).ok()?, problem))
        });
        let solution = match solved {
            Some((Answer::Refuted(refutation), problem)) => {
                return Ok(Some(Writer { graph: self, problem, proofs }.refutation(&refutation)));
            }
            Some((Answer::Model(model), problem)) => Some(Rc::new((RefCell::new(problem), model))),
            None => None,
        };
        if bounds.len() == self.bounds.len() {
            self.solution = solution;
        }
        Ok(None)
    }

    pub(super) fn value(&self, term: &Judgment) -> Option<IBig> {
        let (problem, model) = self.solution.as_deref()?;
        problem.borrow().value(model, self.find(term)?)
    }

    pub(super) fn coincidences(&self) -> Vec<(Node, Node)> {
        let Some((problem, model)) = self.solution.as_deref() else { return Vec::new() };
        problem.borrow().coincidences(&self.graph, &self.readings, model)
    }

    pub(super) fn forced(&self, breadth: usize) -> Vec<(Node, Node)> {
        let Some((problem, model)) = self.solution.as_deref() else { return Vec::new() };
        let search = |budget: &_| {
            problem.borrow_mut().forced_equalities(
                &self.graph,
                &self.readings,
                model,
                breadth,
                budget,
            )
        };
        self.shared.budget.with_part(4, search).unwrap_or_default()
    }
}

struct Writer<'a> {
    graph: &'a TermGraph,
    problem: Problem,
    proofs: Vec<Value>,
}

impl Writer<'_> {
    fn refutation(&self, refutation: &Refutation) -> Value {
        let words = &self.graph.shared.vocabulary;
        match refutation {
            Refutation::Sum { premises, slack } => {
                let scaled = |(premise, factor): &(_, IBig)| {
                    tuple([factor.clone().into(), self.premise(*premise)])
                };
                let premises = Value::list(premises.iter().map(scaled));
                construct(words.by_sum, vec![premises, self.polynomial(slack)])
            }
            Refutation::Split { case, on, branches } => {
                let (constructor, on) = match on {
                    Alternative::Given(position) => {
                        (words.by_cases, self.proofs[*position].clone())
                    }
                    Alternative::Sign(form) => (words.by_comparing, self.polynomial(form)),
                };
                let [first, second] = branches.each_ref().map(|it| deeper(|| self.refutation(it)));
                construct(constructor, vec![IBig::from(*case).into(), on, first, second])
            }
        }
    }

    fn premise(&self, premise: Premise) -> Value {
        let (words, term) = (&self.graph.shared.vocabulary, |node| self.graph.term(node));
        match premise {
            Premise::Case(case) => construct(words.case, vec![IBig::from(case).into()]),
            Premise::Given(constraint) => match self.problem.source(constraint) {
                Source::Bound(position) => {
                    construct(words.bound, vec![self.proofs[*position].clone()])
                }
                Source::Equation { left, right, factors } => {
                    let factors = Value::list(factors.iter().copied().map(term));
                    construct(words.multiple, vec![term(*left), term(*right), factors])
                }
            },
        }
    }

    /// A list of coefficients, each with its factors.
    fn polynomial(&self, form: &Form) -> Value {
        let terms = form.terms.iter().map(|(variable, coefficient)| {
            let factors = self.problem.factors(*variable).map(|node| self.graph.term(node));
            tuple([coefficient.clone().into(), Value::list(factors)])
        });
        Value::list(terms.chain([tuple([form.constant.clone().into(), Value::nil()])]))
    }
}
