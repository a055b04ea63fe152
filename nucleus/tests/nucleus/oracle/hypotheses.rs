//! What a term depends on, and contexts as graphs, worked out from scratch.

use std::collections::{BTreeMap, BTreeSet};

use andromeda_nucleus::{Atom, Judgment, Shape, Term};

use super::tree::{Tree, children};

/// The atoms and the loose bound variables that a term mentions or assumes.
#[derive(Default)]
pub struct Uses {
    pub atoms: BTreeMap<(u64, u64), Atom>,
    pub bound: BTreeSet<u32>,
}

impl Uses {
    pub fn of(term: &Term) -> Uses {
        Uses::of_each_subterm(term, &mut |_, _| ())
    }

    fn of_each_subterm(term: &Term, report: &mut impl FnMut(&Term, &Uses)) -> Uses {
        let mut uses = Uses::default();
        match term.shape() {
            Shape::Atom(atom) => uses.atoms.extend([(atom.key(), atom.clone())]),
            Shape::Bound(index) => uses.bound.extend([index]),
            _ => {}
        }
        let (atoms, bound) = term.assumptions();
        uses.atoms.extend(atoms.iter().map(|atom| (atom.key(), atom.clone())));
        uses.bound.extend(bound);
        for (child, binders) in children(term) {
            let inner = Uses::of_each_subterm(child, report);
            uses.atoms.extend(inner.atoms);
            uses.bound.extend(inner.bound.iter().filter_map(|index| index.checked_sub(binders)));
        }
        report(term, &uses);
        uses
    }
}

/// Checks that `term` has no loose variable, and that each subterm knows exactly what it uses.
pub fn check_caches(term: &Term) -> Result<(), String> {
    let mut verdict = Ok(());
    let uses = Uses::of_each_subterm(term, &mut |subterm, uses| {
        let cached = subterm.atoms().as_slice().iter().map(Atom::key);
        let loose = uses.bound.last().map_or(0, |index| index + 1);
        if !cached.eq(uses.atoms.keys().copied()) || subterm.loose() != loose {
            verdict = Err(format!("{:?} misreports its hypotheses", Tree::of(subterm)));
        }
    });
    if !uses.bound.is_empty() {
        return Err(format!("{:?} has a loose variable", Tree::of(term)));
    }
    verdict
}

/// The union of the contexts of some judgments, which need not be a context itself.
pub struct Graph {
    versions: BTreeMap<(u64, u64), Atom>,
    /// For the age of each atom, those of the atoms that its types use.
    dependencies: BTreeMap<u64, BTreeSet<u64>>,
}

impl Graph {
    pub fn of<'a>(judgments: impl IntoIterator<Item = &'a Judgment>) -> Graph {
        let terms = judgments.into_iter().flat_map(|judgment| [judgment.term(), judgment.ty()]);
        let mut pending: Vec<Atom> = terms.flat_map(|t| Uses::of(t).atoms.into_values()).collect();
        let mut graph = Graph { versions: BTreeMap::new(), dependencies: BTreeMap::new() };
        while let Some(atom) = pending.pop() {
            if graph.versions.insert(atom.key(), atom.clone()).is_none() {
                let used = Uses::of(atom.ty()).atoms;
                let dependencies = graph.dependencies.entry(atom.age()).or_default();
                dependencies.extend(used.values().map(Atom::age));
                pending.extend(used.into_values());
            }
        }
        graph
    }

    pub fn versions(&self) -> impl Iterator<Item = &Atom> {
        self.versions.values()
    }

    pub fn ages(&self) -> BTreeSet<u64> {
        self.dependencies.keys().copied().collect()
    }

    pub fn type_of(&self, x: &Atom) -> Option<Tree> {
        self.versions().find(|other| other.age() == x.age()).map(|other| Tree::of(other.ty()))
    }

    pub fn has_dependents(&self, x: &Atom) -> bool {
        self.dependencies.values().any(|ages| ages.contains(&x.age()))
    }

    /// Checks that each atom has one type and that there is no cycle.
    pub fn check_is_context(&self) -> Result<(), String> {
        for (one, next) in self.versions().zip(self.versions().skip(1)) {
            if one.age() == next.age() && Tree::of(one.ty()) != Tree::of(next.ty()) {
                return Err(format!("{:?} has two types", Tree::Atom(one.age())));
            }
        }
        let mut unsorted = self.ages();
        while !unsorted.is_empty() {
            let ready = unsorted.iter().find(|age| self.dependencies[age].is_disjoint(&unsorted));
            let ready = *ready.ok_or("the context has a cycle")?;
            unsorted.remove(&ready);
        }
        Ok(())
    }

    /// Checks that the nucleus gives this very graph as the context of `judgment`.
    pub fn check_reported_by(&self, judgment: &Judgment) -> Result<(), String> {
        let context = judgment.context();
        let reported = context
            .hypotheses()
            .map(|x| (x.age(), context.dependencies(x).map(Atom::age).collect::<BTreeSet<_>>()));
        let finds = |x| judgment.hypothesis(x).is_some_and(|found| found.age() == x.age());
        if reported.eq(self.dependencies.clone()) && self.versions().all(finds) {
            return Ok(());
        }
        Err("the context is not the closure of the term and its type".to_owned())
    }
}
