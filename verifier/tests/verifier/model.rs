//! A finite part of the set-theoretic model, as an oracle. `None` is the answer for what it cannot
//! compute: constants, and products and functions over a universe or over too large a set.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use andromeda_verifier::{Hypothesis, Judgment, Node, Term, Terms, Variable};

const LARGEST_SET: usize = 64;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    Point(u8),
    Set(BTreeSet<Value>),
    Function(BTreeMap<Value, Value>),
    Universe(u32),
}

const PROOF: Value = Value::Point(0);

/// Whether the judgment held under each valuation that could be tried, if there was one.
pub fn holds(terms: &Terms, judgment: &Judgment) -> Option<bool> {
    Model { terms, free: HashMap::new(), bound: Vec::new() }.for_all(judgment.parts().0, judgment)
}

struct Model<'a> {
    terms: &'a Terms,
    free: HashMap<Variable, Value>,
    bound: Vec<Value>,
}

impl Model<'_> {
    fn for_all(&mut self, open: &[Hypothesis], judgment: &Judgment) -> Option<bool> {
        if open.is_empty() {
            let (_, left, right, ty) = judgment.parts();
            let value = self.value(left)?;
            let is_equal = self.value(right.unwrap_or(left))? == value;
            return Some(is_equal && is_member(&value, &self.value(ty)?));
        }
        let (index, ty) = (0..open.len()).find_map(|it| Some((it, self.value(open[it].1)?)))?;
        let (x, rest) = (open[index].0, [&open[..index], &open[index + 1..]].concat());
        if let Some(value) = self.free.get(&x) {
            return is_member(value, &ty).then(|| self.for_all(&rest, judgment))?;
        }
        let samples = match ty {
            Value::Set(members) => members,
            Value::Universe(_) => {
                (0..3).map(|n| Value::Set((0..n).map(Value::Point).collect())).collect()
            }
            _ => return None,
        };
        let verdicts = samples.into_iter().filter_map(|sample| {
            self.free.insert(x, sample);
            self.for_all(&rest, judgment)
        });
        let verdict = verdicts.min();
        self.free.remove(&x);
        verdict
    }

    fn value(&mut self, term: Term) -> Option<Value> {
        Some(match self.terms.node(term) {
            Node::Universe(list) => Value::Universe(self.terms.levels(list)[0].least),
            Node::Free(x) => self.free.get(&x)?.clone(),
            Node::Bound(index) => self.bound[self.bound.len() - 1 - index as usize].clone(),
            Node::Constant(..) => return None,
            Node::Product(a, b) => {
                let mut graphs = vec![BTreeMap::new()];
                for (argument, results) in self.graph(a, b)? {
                    let Value::Set(results) = results else { return None };
                    let extended = |graph: &BTreeMap<_, _>, result: &Value| {
                        graph
                            .clone()
                            .into_iter()
                            .chain([(argument.clone(), result.clone())])
                            .collect()
                    };
                    (graphs.len() * results.len() <= LARGEST_SET).then_some(())?;
                    graphs = graphs
                        .iter()
                        .flat_map(|it| results.iter().map(|r| extended(it, r)))
                        .collect();
                }
                Value::Set(graphs.into_iter().map(Value::Function).collect())
            }
            Node::Lambda(product, body) => {
                let Node::Product(a, _) = self.terms.node(product) else { unreachable!() };
                Value::Function(self.graph(a, body)?)
            }
            Node::Apply(_, function, argument) => match self.value(function)? {
                Value::Function(mut graph) => graph.remove(&self.value(argument)?)?,
                _ => return None,
            },
            Node::Equality(_, left, right) => Value::Set(
                (self.value(left)? == self.value(right)?).then_some(PROOF).into_iter().collect(),
            ),
            Node::Refl(..) => PROOF,
        })
    }

    fn graph(&mut self, domain: Term, body: Term) -> Option<BTreeMap<Value, Value>> {
        let Value::Set(arguments) = self.value(domain)? else { return None };
        let pair = |argument| {
            self.bound.push(argument);
            let result = self.value(body);
            self.bound.pop().zip(result)
        };
        arguments.into_iter().map(pair).collect()
    }
}

fn is_member(value: &Value, ty: &Value) -> bool {
    match (value, ty) {
        (_, Value::Set(members)) => members.contains(value),
        (Value::Universe(i), Value::Universe(j)) => i < j,
        (Value::Set(_), Value::Universe(_)) => true,
        _ => false,
    }
}
