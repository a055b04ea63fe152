//! The way in and out of the solver: schemes, and the weak variables that they mention.

use andromeda_frontend::CommandId;
use andromeda_frontend::limits::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::store::COPY_COST;
use super::{Age, Arguments, Clash, Constraint, Shape, Solver, Ty};
use crate::scheme::{Head, Node, Scheme, WeakId};
use crate::weak_facts::{Waiting, WeakFacts};

pub(super) struct WeakVariables<'a> {
    known: &'a WeakFacts,
    settlements: FxHashMap<WeakId, &'a Scheme>,
    nodes: FxHashMap<WeakId, Ty>,
    /// Those that were unsettled when the solver met them, in that order.
    open: Vec<(WeakId, Ty)>,
    ids: FxHashMap<Ty, WeakId>,
    next_ordinal: u32,
}

impl<'a> WeakVariables<'a> {
    pub(super) fn new(known: &'a WeakFacts) -> Self {
        let settlements = known.settled.iter().map(|(weak, scheme)| (*weak, scheme)).collect();
        let (nodes, open, ids) = Default::default();
        WeakVariables { known, settlements, nodes, open, ids, next_ordinal: 0 }
    }

    pub(super) fn is_weak(&self, unknown: Ty) -> bool {
        self.ids.contains_key(&unknown)
    }

    fn register(&mut self, weak: WeakId, unknown: Ty) {
        self.nodes.insert(weak, unknown);
        self.ids.insert(unknown, weak);
        self.open.push((weak, unknown));
    }

    /// Makes `unknown` a weak variable of `command`, unless it is weak already.
    fn name(&mut self, unknown: Ty, command: CommandId) -> WeakId {
        self.ids.get(&unknown).copied().unwrap_or_else(|| {
            let weak = WeakId { command, ordinal: self.next_ordinal };
            self.next_ordinal += 1;
            self.register(weak, unknown);
            weak
        })
    }
}

/// Numbers variables in the order in which they are met.
#[derive(Default)]
pub(crate) struct Parameters(FxHashMap<Ty, u32>);

impl Parameters {
    pub(crate) fn number(&mut self, variable: Ty) -> Node {
        let next = self.count();
        Node::Parameter(*self.0.entry(variable).or_insert(next))
    }

    pub(crate) fn count(&self) -> u32 {
        self.0.len() as u32
    }
}

impl Solver<'_> {
    /// The type of a scheme, with new unknowns for its parameters.
    pub(crate) fn instance(&mut self, scheme: &Scheme) -> Result<Ty, Clash> {
        if let [Node::Apply(Head::Judgment, _)] = *scheme.nodes {
            return Ok(self.store.constant(Head::Judgment));
        }
        self.store.spend(COPY_COST * scheme.parameters as usize)?;
        let arguments: Arguments = (0..scheme.parameters).map(|_| self.store.fresh()).collect();
        self.substitute(scheme, &arguments)
    }

    pub(super) fn substitute(&mut self, scheme: &Scheme, arguments: &[Ty]) -> Result<Ty, Clash> {
        self.store.spend(COPY_COST * scheme.nodes.len())?;
        let mut types = SmallVec::<[Ty; 16]>::new();
        for node in scheme.nodes.iter() {
            // A table that came from a damaged cache may point anywhere.
            let ty = match node {
                Node::Parameter(index) => arguments.get(*index as usize).copied(),
                Node::Rigid(_) => None,
                Node::Weak(weak) => Some(self.weak_node(*weak)?),
                Node::Apply(head, indices) => {
                    self.store.spend(indices.len())?;
                    let parts = indices.iter().map(|&index| types.get(index as usize).copied());
                    parts.collect::<Option<Arguments>>().map(|it| self.store.apply(*head, &it))
                }
            };
            types.push(ty.unwrap_or_else(|| self.store.constant(Head::Error)));
        }
        Ok(types.pop().unwrap_or_else(|| self.store.constant(Head::Error)))
    }

    fn weak_node(&mut self, weak: WeakId) -> Result<Ty, Clash> {
        if let Some(&ty) = self.weak.nodes.get(&weak) {
            return Ok(ty);
        }
        let Some(scheme) = self.weak.settlements.get(&weak).copied() else {
            let unknown = self.store.unknown(Age::WEAK);
            self.weak.register(weak, unknown);
            return Ok(unknown);
        };
        let ty = with_stack(|| self.substitute(scheme, &[]))?;
        self.weak.nodes.insert(weak, ty);
        Ok(ty)
    }

    /// Takes up a constraint of an earlier command.
    pub(super) fn resume(&mut self, waiting: Waiting) {
        let mut node = |weak: Option<WeakId>| match weak.map(|weak| self.weak_node(weak)) {
            None => self.store.constant(Head::Judgment),
            Some(ty) => ty.unwrap_or_else(|_| self.store.constant(Head::Error)),
        };
        let [head, argument, result] =
            [Some(waiting.head), waiting.argument, waiting.result].map(&mut node);
        self.require(Constraint::Application { head, argument, result, expr: None });
    }

    /// Adds what was found out elsewhere, or names a variable for which that is impossible.
    pub(crate) fn assume(&mut self, weak_facts: &WeakFacts) -> Result<(), WeakId> {
        for &(weak, ref scheme) in &weak_facts.settled {
            let (variable, ty) = (self.weak_node(weak), self.instance(scheme));
            variable.and_then(|variable| self.unify(variable, ty?)).map_err(|_| weak)?;
            self.propagate().map_err(|_| weak)?;
        }
        weak_facts.waiting.iter().try_for_each(|&waiting| {
            self.resume(waiting);
            self.propagate().map_err(|_| waiting.head)
        })
    }

    /// The scheme of `ty`, whose parameters are `declared` and then the variables younger than
    /// `boundary`. The other unknowns become weak variables of `owner`, or errors without one.
    pub(crate) fn generalise(
        &mut self,
        ty: Ty,
        declared: &[Ty],
        boundary: Age,
        owner: Option<CommandId>,
    ) -> Result<Scheme, Clash> {
        let mut parameters = Parameters::default();
        for &parameter in declared {
            parameters.number(parameter);
        }
        let scheme = self.store.freeze(ty, &mut |store, variable| {
            if store.age(variable) > boundary || matches!(store.shape(variable), Shape::Rigid(_)) {
                return parameters.number(variable);
            }
            let weak = match owner {
                Some(command) => Some(self.weak.name(variable, command)),
                None => self.weak.ids.get(&variable).copied(),
            };
            weak.map_or(Node::Apply(Head::Error, SmallVec::new()), Node::Weak)
        })?;
        Ok(Scheme { parameters: parameters.count(), ..scheme })
    }

    /// `scheme` with what is known of its weak variables filled in.
    pub(crate) fn restate(&mut self, scheme: &Scheme) -> Option<Scheme> {
        let ty = self.instance(scheme).ok()?;
        self.generalise(ty, &[], Age::WEAK, None).ok()
    }

    /// A picture of `ty` for the user, in which parameters of annotations keep their names.
    pub(crate) fn snapshot(
        &mut self,
        ty: Ty,
        parameters: &mut Parameters,
    ) -> Result<Scheme, Clash> {
        self.store.freeze(ty, &mut |store, variable| match store.shape(variable) {
            Shape::Rigid(name) => Node::Rigid(*name),
            _ => match self.weak.ids.get(&variable) {
                Some(&weak) => Node::Weak(weak),
                None => parameters.number(variable),
            },
        })
    }

    /// What the solver found out about weak variables, to be called after all generalising.
    /// Constraints that no weak variable leads to can never be decided, and are forgotten.
    pub(crate) fn new_weak_facts(&mut self, owner: CommandId) -> Result<WeakFacts, Clash> {
        let mut changes = WeakFacts::default();
        let mut seen: FxHashSet<_> = self.weak.known.waiting.iter().copied().collect();
        self.shorten_chains(owner, &mut changes)?;
        let mut next = 0;
        // The list grows as settlements and constraints bring more variables to light.
        while let Some(&(weak, ty)) = self.weak.open.get(next) {
            next += 1;
            let Shape::Unknown(watchers) = self.store.shape(ty) else {
                changes.settled.push((weak, self.generalise(ty, &[], Age::FUTURE, Some(owner))?));
                continue;
            };
            for id in watchers.clone() {
                if let Some(Constraint::Application { head, argument, result, .. }) =
                    self.constraints.get(id)
                    && let Some(head) = self.name_if_unknown(head, owner)?
                {
                    let argument = self.name_if_unknown(argument, owner)?;
                    let waiting =
                        Waiting { head, argument, result: self.name_if_unknown(result, owner)? };
                    changes.waiting.extend(seen.insert(waiting).then_some(waiting));
                }
            }
        }
        Ok(changes)
    }

    /// Restates each variable that was settled as another settled one, so that no later command
    /// has to follow the chain.
    fn shorten_chains(&mut self, owner: CommandId, changes: &mut WeakFacts) -> Result<(), Clash> {
        for (weak, scheme) in &self.weak.known.settled {
            if let [Node::Weak(next)] = &scheme.nodes[..]
                && self.weak.settlements.contains_key(next)
            {
                let ty = self.weak_node(*weak)?;
                changes.settled.push((*weak, self.generalise(ty, &[], Age::FUTURE, Some(owner))?));
            }
        }
        Ok(())
    }

    fn name_if_unknown(&mut self, ty: Ty, owner: CommandId) -> Result<Option<WeakId>, Clash> {
        let ty = self.expose(ty)?;
        Ok(matches!(self.store.shape(ty), Shape::Unknown(_)).then(|| self.weak.name(ty, owner)))
    }
}
