//! Solves the constraints of a scope, and chooses its parameters.
//!
//! Making a level a parameter lets each use choose it, and costs each use a variable. So:
//!
//! - A level that the statement does not hold takes its least value.
//! - A `Type` that shows in the type of the statement is a parameter. So is such a parameter of a
//!   constant there, unless it is bounded below by another parameter.
//! - The other levels of the statement are *hidden*. They share a parameter if they have the same
//!   least value. The least solution satisfies that, so it adds no constraint between those above.

use andromeda_verifier::Level as NormalForm;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::deeper;
use crate::failure::{Cycle, Link};
use crate::level::{Constraint, Level, Levels, Problem, Scheme, Value};

/// The most parameters that are not shared. Without a bound, a chain of definitions could double
/// them at each link.
const MOST_PARAMETERS: usize = 32;

/// Keeps a declaration within the verifier's limit.
const MOST_SHARED: usize = 960;

/// The levels of a statement, in order of occurrence.
#[derive(Default)]
pub(crate) struct Occurrences {
    /// How many at the start of `universes` are to be parameters in any case.
    pub required: usize,
    /// Of each `Type` that shows in its type.
    pub universes: Vec<Level>,
    /// Of each constant that shows in its type, but for its hidden ones.
    pub of_constants: Vec<Level>,
    /// Those and all others: in annotations, and in its term.
    pub all: Vec<Level>,
}

/// The constraints, between the representatives of variables that no cycle joins.
struct Graph {
    /// Each after its lower bounds.
    order: Vec<Level>,
    bounds: Bounds,
}

/// The constraints that have a variable as their upper side.
type Bounds = FxHashMap<Level, Vec<Constraint>>;

impl Levels {
    /// The error is a strict constraint that lies on a cycle.
    pub fn solve(
        &mut self,
        problem: &Problem,
        statement: &Occurrences,
    ) -> Result<Scheme, Constraint> {
        let mut graph = self.condense(problem)?;
        let mut parameters = self.candidates(&statement.universes, &[]);
        parameters.truncate(MOST_PARAMETERS.max(statement.required));
        self.add_lowest(&graph, &statement.of_constants, &mut parameters);
        let mut values = self.least_values(&graph, &parameters);
        let shown = parameters.len();
        let others = self.candidates(&statement.all, &parameters);
        if !others.is_empty() {
            let mut shared = FxHashMap::default();
            for level in others {
                if let Some(&first) = shared.get(&values[&level]) {
                    self.unify(first, level);
                } else if shared.len() < MOST_SHARED {
                    shared.insert(values[&level], level);
                    parameters.push(level);
                }
            }
            graph = self.condense(problem)?;
            parameters = parameters.into_iter().map(|level| self.find(level)).collect();
            values = self.least_values(&graph, &parameters);
        }
        let parameters: Vec<Value> = parameters.iter().map(|level| values[level]).collect();
        for &level in &problem.variables {
            let value = values[&self.find(level)];
            let parameter = parameters.iter().position(|&it| it == value).map(|index| index as u32);
            self.variables[level].solution = Some((value, parameter));
        }
        Ok(Scheme {
            hidden: parameters.len() - shown,
            parameters: parameters.into(),
            ..Scheme::default()
        })
    }

    /// The representatives of those levels that could be further parameters.
    fn candidates(&mut self, levels: &[Level], chosen: &[Level]) -> Vec<Level> {
        let mut seen: FxHashSet<Level> = chosen.iter().copied().collect();
        let mut found: Vec<Level> = levels.iter().map(|&level| self.find(level)).collect();
        found.retain(|&level| !self.variables[level].is_rigid && seen.insert(level));
        found
    }

    /// Makes parameters of those `levels` that no parameter bounds below.
    fn add_lowest(&mut self, graph: &Graph, levels: &[Level], parameters: &mut Vec<Level>) {
        let candidates = FxHashSet::from_iter(self.candidates(levels, parameters));
        let mut bounded = FxHashSet::from_iter(parameters.iter().copied());
        for &level in graph.order.iter().take_while(|_| !candidates.is_empty()) {
            if graph.bounds.get(&level).into_iter().flatten().any(|it| bounded.contains(&it.lower))
            {
                bounded.insert(level);
            } else if candidates.contains(&level) && parameters.len() < MOST_PARAMETERS {
                bounded.insert(level);
                parameters.push(level);
            }
        }
    }

    fn least_values(&mut self, graph: &Graph, parameters: &[Level]) -> FxHashMap<Level, Value> {
        let mut values: FxHashMap<Level, Value> = FxHashMap::default();
        for (index, &level) in parameters.iter().enumerate() {
            values.insert(level, self.parameter(index as u32));
        }
        let mut maxima = FxHashMap::default();
        for &level in &graph.order {
            let mut value = values.get(&level).copied().unwrap_or(Value::ZERO);
            let bounds = graph.bounds.get(&level).into_iter().flatten();
            let bounds = bounds.map(|bound| (values[&bound.lower], bound.gap));
            for (lower, gap) in bounds.chain([(Value::ZERO, self.variables[level].at_least)]) {
                if gap > 0 || (lower != value && lower != Value::ZERO) {
                    let maximum =
                        || self.values.intern(max(&self.values[value], &self.values[lower], gap));
                    value = *maxima.entry((value, lower, gap)).or_insert_with(maximum);
                }
            }
            values.insert(level, value);
        }
        values
    }

    /// Unifies the variables of each cycle, unless one of them would be below itself.
    fn condense(&mut self, problem: &Problem) -> Result<Graph, Constraint> {
        let bounds = self.bounds(problem);
        let mut search = Components::new(&bounds);
        for &level in &problem.variables {
            search.visit(self.find(level));
        }
        for component in &search.found {
            let inner = |bound: &&Constraint| search.component[&bound.lower] == component[0];
            let mut all = component.iter().filter_map(|level| bounds.get(level)).flatten();
            if let Some(&strict) = all.find(|bound| bound.gap > 0 && inner(bound)) {
                return Err(strict);
            }
        }
        let mut order = Vec::new();
        for component in &search.found {
            component.iter().for_each(|&level| self.unify(component[0], level));
            order.push(self.find(component[0]));
        }
        Ok(Graph { order, bounds: self.bounds(problem) })
    }

    fn bounds(&mut self, problem: &Problem) -> Bounds {
        let mut bounds = Bounds::default();
        for &Constraint { lower, gap, upper } in &problem.constraints {
            let (lower, upper) = (self.find(lower), self.find(upper));
            if lower != upper || gap > 0 {
                bounds.entry(upper).or_default().push(Constraint { lower, gap, upper });
            }
        }
        bounds
    }

    /// The shortest cycle through a strict constraint.
    pub fn cycle(&mut self, problem: &Problem, strict: Constraint) -> Cycle {
        let bounds = self.bounds(problem);
        let mut upwards = FxHashMap::from_iter([(strict.lower, strict)]);
        let mut queue = std::collections::VecDeque::from([strict.lower]);
        while let Some(level) = queue.pop_front() {
            for &bound in bounds.get(&level).into_iter().flatten() {
                upwards.entry(bound.lower).or_insert_with(|| {
                    queue.push_back(bound.lower);
                    bound
                });
            }
        }
        let mut origins: FxHashMap<Level, Vec<String>> = FxHashMap::default();
        for &level in &problem.variables {
            let names = origins.entry(self.find(level)).or_default();
            let origin = self.variables[level].origin.as_deref();
            names.extend(
                origin.filter(|&name| !names.iter().any(|it| it == name)).map(String::from),
            );
        }
        let next =
            |bound: &Constraint| (bound.upper != strict.lower).then(|| upwards[&bound.upper]);
        let mut links: Vec<Link> = Vec::new();
        for bound in std::iter::successors(Some(strict), next) {
            let declarations = origins.remove(&bound.lower).unwrap_or_default();
            match links.last_mut() {
                Some(last) if declarations.is_empty() => last.is_strict |= bound.gap > 0,
                _ => links.push(Link { declarations, is_strict: bound.gap > 0 }),
            }
        }
        Cycle(links)
    }
}

/// `max(one, other + gap)`
fn max(one: &NormalForm, other: &NormalForm, gap: u32) -> NormalForm {
    let mut offsets = one.offsets.clone();
    for (&index, offset) in &other.offsets {
        let own = offsets.entry(index).or_default();
        *own = (offset + gap).max(*own);
    }
    NormalForm { least: one.least.max(other.least + gap), offsets }
}

/// Tarjan's search for strongly connected components.
struct Components<'a> {
    bounds: &'a Bounds,
    /// The variables that are in no component yet, and the position of each among them.
    open: Vec<Level>,
    positions: FxHashMap<Level, usize>,
    /// The first variable of the component of each of the others.
    component: FxHashMap<Level, Level>,
    /// Each after those that hold its lower bounds.
    found: Vec<Vec<Level>>,
}

impl<'a> Components<'a> {
    fn new(bounds: &'a Bounds) -> Components<'a> {
        let (open, positions, component, found) = Default::default();
        Components { bounds, open, positions, component, found }
    }

    /// The lowest open position that the variable leads down to.
    fn visit(&mut self, level: Level) -> usize {
        if self.component.contains_key(&level) {
            return usize::MAX;
        }
        if let Some(&position) = self.positions.get(&level) {
            return position;
        }
        let position = self.open.len();
        self.positions.insert(level, position);
        self.open.push(level);
        let bounds = self.bounds.get(&level).into_iter().flatten();
        let lowest =
            bounds.map(|bound| deeper(|| self.visit(bound.lower))).fold(position, usize::min);
        if lowest == position {
            let members = self.open.split_off(position);
            self.component.extend(members.iter().map(|&member| (member, level)));
            self.found.push(members);
        }
        lowest
    }
}
