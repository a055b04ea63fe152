//! Putting solutions in the place of their variables.

use andromeda_record::{Atom, Equation, Judgment, Name, Replacement, Type};
use rustc_hash::FxHashSet;

use super::{Entry, Implicits, atoms_in, atoms_of};
use crate::deeper;
use crate::value::Value;

/// Gathers the replacements for one judgment, each after those that it depends on.
struct Collector<'a> {
    implicits: &'a mut Implicits,
    /// With a binder that is closing, only the variables that are local to it are replaced.
    closing: Option<&'a Atom>,
    seen: FxHashSet<u64>,
    replacements: Vec<Replacement>,
}

impl Collector<'_> {
    fn visit_all<'t>(&mut self, atoms: impl Iterator<Item = &'t Atom>) {
        // A variable that is local to a binder is newer than its atom.
        let closing = self.closing.map(Atom::age);
        atoms.filter(|atom| Some(atom.age()) > closing).for_each(|atom| self.visit(atom));
    }

    fn visit(&mut self, atom: &Atom) {
        if !self.seen.insert(atom.age()) {
            return;
        }
        if let (Some(x), Some(entry)) = (self.closing, self.implicits.entry(atom)) {
            if !entry.scope.iter().flat_map(atoms_in).any(|it| it.age() == x.age()) {
                return;
            }
            if entry.solution.is_none() {
                let entry = entry.clone();
                deeper(|| self.implicits.raise(atom, entry, x));
            }
        }
        deeper(|| self.visit_all(atom.ty().atoms().iter()));
        let entry = self.implicits.entry(atom);
        if let Some((solution, arity)) = entry.and_then(|it| Some((it.solution.clone()?, it.arity)))
        {
            deeper(|| self.visit_all(atoms_of(&solution.value)));
            let (atom, value) = (atom.clone(), solution.value.clone());
            self.replacements.push(Replacement { atom, value, arity });
        }
    }
}

impl Implicits {
    fn collector<'a>(&'a mut self, closing: Option<&'a Atom>) -> Collector<'a> {
        Collector { implicits: self, closing, seen: FxHashSet::default(), replacements: Vec::new() }
    }

    /// `judgment` without its solved variables. Those in the types of `hypotheses` stay, since the
    /// binders of those are still to be closed. `None` if the nucleus refuses.
    pub fn resolve(&mut self, judgment: &Judgment, hypotheses: &Value) -> Option<Judgment> {
        let mut collector = self.collector(None);
        collector.visit_all(atoms_in(hypotheses));
        for kept in std::mem::take(&mut collector.replacements) {
            let solution = collector.implicits.entry(&kept.atom)?.solution.as_ref()?;
            collector.seen.extend(solution.xi.as_ref().map(Atom::age));
        }
        collector.visit_all(atoms_of(judgment));
        judgment.substitute_all(&collector.replacements)
    }

    /// `body` without the variables that are local to `x`, so that `x` can be bound or replaced.
    /// `None` if there is nothing to do, or nothing that helps.
    #[inline]
    pub fn release(&mut self, x: &Atom, body: &Judgment) -> Option<Judgment> {
        if self.newest_local < x.age() {
            return None;
        }
        let mut collector = self.collector(Some(x));
        for atoms in [body.term().atoms(), body.ty().atoms()] {
            collector.visit_all(atoms.iter().take_while(|atom| atom.age() > x.age()));
        }
        let replacements = collector.replacements;
        if replacements.is_empty() { None } else { body.substitute_all(&replacements) }
    }

    /// Solves a local variable with a new one that is applied to its scope as far out as `x`.
    fn raise(&mut self, variable: &Atom, entry: Entry, x: &Atom) -> Option<()> {
        let own_type = Judgment::atom(variable).type_of().into_judgment();
        let (mut ty, mut scope, mut arguments) =
            (own_type.clone(), entry.scope.as_ref()?, Vec::new());
        while arguments.last().is_none_or(|y: &&Atom| y.age() != x.age()) {
            let (_, [y, outer]) = scope.constructed()? else { return None };
            scope = outer;
            let Some(y) = y.judgment().ok().and_then(|y| y.as_atom().ok()) else { continue };
            let codomain = self.release(y, &ty).unwrap_or(ty);
            ty = Type::product(y, &codomain.as_type().ok()?).ok()?.into_judgment();
            arguments.push(y);
        }
        let raised = ty.as_type().ok()?.fresh(Name::clone(variable.name()));
        let (scope, arity) = (Some(scope.clone()), entry.arity + arguments.len());
        self.add(&raised, Entry { site: entry.site, scope, arity, solution: None });
        let mut call = Judgment::atom(&raised);
        for y in arguments.into_iter().rev() {
            call = call.apply(&Judgment::atom(y)).ok()?;
        }
        let new_type = call.type_of().into_judgment();
        if !new_type.term().alpha_equal(own_type.term()) {
            let statement = Type::equality(&new_type, &own_type).ok()?;
            let unsolved = self.unsolved_in(&own_type);
            let same = self.assume(&statement, new_type.refl(), entry.scope.clone(), unsolved);
            call = call.convert(&Equation::reflect(&Judgment::atom(&same)).ok()?).ok()?;
        }
        self.solve(variable, &call).ok()
    }
}
