//! Terms with variables, matched against the graph.

use andromeda_record::{Judgment, Part};
use andromeda_search::graph::{Node, Symbol};
use andromeda_search::matching::{Condition, Pattern, Values, matches};
use rustc_hash::FxHashSet;

use super::terms::decompose;
use super::{TermGraph, fields};
use crate::deeper;
use crate::fault::Outcome;
use crate::value::Value;

impl TermGraph {
    /// The values that meet one of the triggers and are new for `fact`, youngest first.
    pub(super) fn matches(
        &mut self,
        fact: &Value,
        variables: &Value,
        triggers: &Value,
        limit: usize,
    ) -> Outcome<Value> {
        let variables: Vec<Judgment> = variables.judgments()?;
        let fact = (self.add(fact.judgment()?), variables.len());
        let earlier = self.instances.get(&fact).map_or(&[][..], Vec::as_slice);
        let classes = |values: &Values| values.iter().map(|&it| self.graph.root(it)).collect();
        let mut seen: FxHashSet<Values> = earlier.iter().map(classes).collect();
        let mut found = Vec::new();
        for trigger in triggers.items() {
            let [in_sight, known] = fields(trigger)?;
            let conditions = self.conditions(&variables, in_sight.judgments()?, known.judgments()?);
            let Some(conditions) = conditions else { continue };
            let mut note = |values, age| {
                found.extend(seen.insert(classes(&values)).then_some((age, values)));
            };
            // What a search has found by the end of its steps is still of use.
            _ = self.shared.budget.with_part(16, |budget| {
                matches(&self.graph, variables.len(), &conditions, self.horizon, budget, &mut note)
            });
        }
        found.sort_by_key(|(age, _)| *age);
        let found: Vec<Values> = found.into_iter().take(limit).map(|(_, values)| values).collect();
        let terms = |values: &Values| Value::list(values.iter().map(|&node| self.term(node)));
        let answer = Value::list(found.iter().map(terms));
        self.instances.entry(fact).or_default().extend(found);
        Ok(answer)
    }

    /// `None` if some pattern cannot match at all.
    fn conditions(
        &self,
        variables: &[Judgment],
        in_sight: Vec<Judgment>,
        known: Vec<Judgment>,
    ) -> Option<Vec<Condition>> {
        let in_sight = in_sight.iter().map(|term| match self.pattern(variables, term)? {
            Pattern::Variable(variable) => Some(Condition::Among(variable, self.like(term))),
            pattern => Some(Condition::InSight(pattern)),
        });
        let known = known.iter().map(|term| {
            let side = |side| self.pattern(variables, &term.part(side)?);
            match term.part(Part::Lhs) {
                Some(_) => Some(Condition::Equal(side(Part::Lhs)?, side(Part::Rhs)?)),
                None => self.pattern(variables, term).map(Condition::Proved),
            }
        });
        in_sight.chain(known).collect()
    }

    /// The nodes with the type of `variable`.
    fn like(&self, variable: &Judgment) -> Vec<Node> {
        let has_type = |&node: &Node| {
            self.terms[node].0.judgment().is_ok_and(|term| term.ty().alpha_equal(variable.ty()))
        };
        self.graph.nodes().filter(has_type).collect()
    }

    fn pattern(&self, variables: &[Judgment], term: &Judgment) -> Option<Pattern> {
        self.shared.budget.spend(1).ok()?;
        if let Some(variable) = variables.iter().position(|it| it.term().alpha_equal(term.term())) {
            return Some(Pattern::Variable(variable));
        }
        if let Some(node) = self.find(term) {
            return Some(Pattern::Ground(node));
        }
        if term.as_atom().is_ok() {
            return Some(Pattern::Any);
        }
        let (symbol, parts) = Some(decompose(term)).filter(|it| it.0 != Symbol::Leaf)?;
        let parts = parts.iter().map(|part| deeper(|| self.pattern(variables, part)));
        Some(Pattern::Compound(symbol, parts.collect::<Option<_>>()?))
    }
}
