//! The graph of terms behind the tactic `by`. It proposes chains, matches and refutations, and
//! `stdlib/automation/graph.m31` says what each of its functions is for.

mod numbers;
mod patterns;
mod propositions;
mod terms;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use andromeda_record::{Equation, Judgment};
use andromeda_search::Budget;
use andromeda_search::arithmetic::{Bound, Model, Problem, Reading};
use andromeda_search::graph::{Graph, Mark, Node};
use andromeda_search::matching::Values;
use dashu_int::IBig;
use rustc_hash::FxHashMap;

use crate::bytecode::{ConstructorId, Primitive};
use crate::fault::Outcome;
use crate::value::{Fields, Object, Value};
use numbers::Vocabulary;
use terms::Key;

/// So a search ends before the command reaches its own limit.
const STEPS_FOR_A_REDUCTION: usize = 4;

/// What all the copies of a graph have in common.
struct Shared {
    budget: Budget,
    /// The steps of reduction that the command had taken when the budget was last charged for them.
    reductions: Cell<u64>,
    vocabulary: Vocabulary,
    /// AML's constructors for [`Mark::ALL`].
    marks: Vec<ConstructorId>,
}

#[derive(Clone)]
struct TermGraph {
    shared: Rc<Shared>,
    graph: Graph<Rc<Equation>>,
    nodes: FxHashMap<Key, Node>,
    /// For each node, its term and whether that has been more than the head of a call.
    terms: Vec<(Value, bool)>,
    readings: Vec<Reading>,
    /// The terms that AML has not been given yet, each after its age.
    unseen: BTreeSet<(u32, Node)>,
    /// The age that new nodes get.
    age: u32,
    /// Older nodes are neither given to AML nor matched.
    horizon: u32,
    evidence: FxHashMap<(Mark, Node), Value>,
    /// For a quantified fact and a number of its variables, the values that they have been given.
    instances: FxHashMap<(Node, usize), Vec<Values>>,
    bounds: Vec<(Value, Bound)>,
    solution: Option<Rc<(RefCell<Problem>, Model)>>,
}

fn construct(constructor: ConstructorId, fields: Vec<Value>) -> Value {
    Object::Data(Fields::new(constructor, fields.into_iter())).into()
}

fn tuple<const N: usize>(fields: [Value; N]) -> Value {
    construct(ConstructorId::TUPLE, fields.into())
}

fn fields<const N: usize>(value: &Value) -> Outcome<&[Value; N]> {
    value.constructed().and_then(|it| it.1.try_into().ok()).ok_or_else(|| value.is_not("a tuple"))
}

fn count(value: &Value) -> Outcome<u32> {
    value.integer()?.try_into().map_err(|_| value.is_not("a count"))
}

fn constructors(samples: &Value) -> Vec<ConstructorId> {
    samples.items().filter_map(|sample| Some(sample.constructed()?.0)).collect()
}

fn flag(holds: bool) -> Value {
    holds.then_some(Value::UNIT).into()
}

pub(super) fn new(
    [constants, marks, samples, steps, _]: [&Value; 5],
    reductions: u64,
) -> Outcome<Value> {
    let reductions = Cell::new(reductions);
    let (budget, vocabulary) =
        (Budget::new(count(steps)?.into()), Vocabulary::new(constants, samples)?);
    Ok(Value::scratch(RefCell::new(TermGraph {
        shared: Rc::new(Shared { budget, reductions, vocabulary, marks: constructors(marks) }),
        graph: Graph::default(),
        nodes: FxHashMap::default(),
        terms: Vec::new(),
        readings: Vec::new(),
        unseen: BTreeSet::new(),
        age: 0,
        horizon: 0,
        evidence: FxHashMap::default(),
        instances: FxHashMap::default(),
        bounds: Vec::new(),
        solution: None,
    })))
}

pub(super) fn compute(
    primitive: Primitive,
    [graph, a, b, c, d]: [&Value; 5],
    reductions: u64,
) -> Outcome<Value> {
    let cell = graph.as_scratch::<RefCell<TermGraph>>().ok_or_else(|| graph.is_not("a graph"))?;
    let this = &mut *cell.borrow_mut();
    Ok(match primitive {
        Primitive::GraphCopy => {
            _ = this.shared.budget.spend(this.terms.len() / 2);
            Value::scratch(RefCell::new(this.clone()))
        }
        Primitive::GraphSpend => {
            let new = reductions.saturating_sub(this.shared.reductions.replace(reductions));
            let steps = count(a)? as usize + STEPS_FOR_A_REDUCTION * new as usize;
            flag(this.shared.budget.spend(steps).is_ok())
        }

        Primitive::GraphClass => {
            let node = this.add(a.judgment()?);
            IBig::from(this.graph.root(node)).into()
        }
        Primitive::GraphMembers => {
            let node = this.add(a.judgment()?);
            let mut members: Vec<_> = this.graph.members(node).collect();
            members.sort_unstable();
            Value::list(members.into_iter().map(|member| this.term(member)))
        }
        Primitive::GraphAge => {
            let node = this.add(a.judgment()?);
            IBig::from(this.graph.age(node)).into()
        }
        Primitive::GraphChain => this.chain(a.judgment()?, b.judgment()?).into(),
        Primitive::GraphNextTerm => this.next_unseen().into(),
        Primitive::GraphNextCollision => this.graph.next_collision().map(|it| this.pair(it)).into(),
        Primitive::GraphMarked => {
            let (mark, node) = (this.mark(a)?, this.add(b.judgment()?));
            let member = this.graph.marked(mark, node);
            let evidence = |member| Some((member, this.evidence.get(&(mark, member))?.clone()));
            let found = member.and_then(evidence);
            found.map(|(member, evidence)| tuple([this.term(member), evidence])).into()
        }
        Primitive::GraphMatches => this.matches(a, b, c, count(d)? as usize)?,
        Primitive::GraphRefute => this.refute(a)?.into(),
        Primitive::GraphEntail => this.entail(a, b, c)?.into(),
        Primitive::GraphValue => this.value(a.judgment()?).into(),
        Primitive::GraphForced => {
            Value::list(this.forced(count(a)? as usize).into_iter().map(|it| this.pair(it)))
        }
        Primitive::GraphCoincidences => {
            Value::list(this.coincidences().into_iter().map(|it| this.pair(it)))
        }
        _ => return this.change(primitive, [a, b, c]).map(|()| Value::UNIT),
    })
}

impl TermGraph {
    fn change(&mut self, primitive: Primitive, [a, b, c]: [&Value; 3]) -> Outcome<()> {
        match primitive {
            Primitive::GraphAdd => _ = self.add(a.judgment()?),
            Primitive::GraphSetAge => self.age = count(a)?,
            Primitive::GraphSetHorizon => self.horizon = count(a)?,
            Primitive::GraphMerge | Primitive::GraphJustify => {
                let equation = Rc::new(a.equation()?.clone());
                let (left, right) = (self.add(&equation.left()), self.add(&equation.right()));
                match primitive {
                    Primitive::GraphMerge => self.graph.merge(left, right, equation),
                    _ => self.graph.justify(left, right, equation),
                }
            }
            Primitive::GraphMark => {
                let (mark, node) = (self.mark(a)?, self.add(b.judgment()?));
                self.evidence.entry((mark, node)).or_insert_with(|| c.clone());
                self.graph.mark(mark, node);
            }
            Primitive::GraphBound => {
                let bound = self.read_bound(a)?;
                self.bounds.push((a.clone(), bound));
            }
            _ => unreachable!("{primitive:?} does not change a graph"),
        }
        Ok(())
    }

    fn term(&self, node: Node) -> Value {
        self.terms[node].0.clone()
    }

    fn pair(&self, (a, b): (Node, Node)) -> Value {
        tuple([self.term(a), self.term(b)])
    }

    fn mark(&self, value: &Value) -> Outcome<Mark> {
        let constructor = value.constructed().map(|it| it.0);
        let mut known = self.shared.marks.iter().zip(Mark::ALL);
        known.find(|it| Some(*it.0) == constructor).map(|it| it.1).ok_or(value.is_not("a mark"))
    }

    fn next_unseen(&mut self) -> Option<Value> {
        self.unseen.first().filter(|(age, _)| *age <= self.horizon)?;
        let (age, node) = self.unseen.pop_first()?;
        self.age = age.saturating_add(1);
        Some(self.term(node))
    }

    fn chain(&self, from: &Judgment, to: &Judgment) -> Option<Value> {
        let links = self.graph.chain(self.find(from)?, self.find(to)?)?;
        Some(Value::list(links.into_iter().map(|link| {
            let is_forward = |it: &Equation| self.nodes[&Key(it.lhs().clone())] == link.from;
            let oriented = |it: &Rc<Equation>| match is_forward(it) {
                true => Equation::clone(it),
                false => it.symmetry(),
            };
            tuple([self.term(link.from), self.term(link.to), link.reason.map(oriented).into()])
        })))
    }
}
