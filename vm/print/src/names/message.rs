//! The names in one message. A constant keeps its name, and so does an atom that is what the name
//! means at the message's place. Any other gets a subscript that makes it the name of nothing else.

use andromeda_record::{Atom, Constant, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Avoided, Numbering, in_message, stem, subscripted, text};

/// What a message calls a variable that has no name.
pub(super) const ANONYMOUS: &str = "x";

/// What the user wrote for an implicit variable.
const IMPLICIT: &str = "?";

/// The place that a message is about.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    /// The atoms of the enclosing binders, outermost first.
    pub hypotheses: &'a [Atom],
    /// Whether an atom stands for a `?`.
    pub is_implicit: &'a dyn Fn(&Atom) -> bool,
    /// The name that an atom has in the running row of a `case`, if that is not its own.
    pub alias: &'a dyn Fn(&Atom) -> Option<&'a str>,
}

impl<'a> Surroundings<'a> {
    pub(crate) fn name_of<'x>(&self, atom: &'x Atom) -> Option<&'x str>
    where
        'a: 'x,
    {
        (self.alias)(atom).or_else(|| atom.name().text()).filter(|&name| name != "_")
    }
}

impl Default for Surroundings<'_> {
    fn default() -> Self {
        Surroundings { hypotheses: &[], is_implicit: &|_| false, alias: &|_| None }
    }
}

pub(crate) struct MessageNames<'a> {
    surroundings: Surroundings<'a>,
    /// For each name of a hypothesis, the age of the innermost one that has it.
    in_scope: FxHashMap<&'a str, u64>,
    /// By the id of a constant or the age of an atom.
    names: FxHashMap<u64, String>,
    bearers: FxHashMap<String, u64>,
    constant_ids: FxHashSet<u64>,
    last_subscripts: FxHashMap<String, usize>,
    /// These are in the order in which they were first shown.
    pub atoms: Vec<Atom>,
    constants: Vec<Constant>,
    seen: FxHashSet<u64>,
    /// The names that bound variables have asked for.
    pub bound: FxHashSet<String>,
    /// The atoms that the rehearsal showed, if there has been one.
    rehearsed: FxHashSet<u64>,
    pub numbering: Numbering,
}

impl<'a> MessageNames<'a> {
    pub fn new(surroundings: Surroundings<'a>) -> Self {
        let hypotheses = surroundings.hypotheses.iter();
        MessageNames {
            surroundings,
            in_scope: hypotheses
                .filter_map(|it| Some((surroundings.name_of(it)?, it.age())))
                .collect(),
            names: FxHashMap::default(),
            bearers: FxHashMap::default(),
            constant_ids: FxHashSet::default(),
            last_subscripts: FxHashMap::default(),
            atoms: Vec::new(),
            constants: Vec::new(),
            seen: FxHashSet::default(),
            bound: FxHashSet::default(),
            rehearsed: FxHashSet::default(),
            numbering: Numbering::default(),
        }
    }

    /// Starts again, and now that it is known what will be shown, serves the best claims first.
    pub fn after_rehearsal(self, avoided: &Avoided) -> Self {
        let MessageNames { surroundings, in_scope, mut atoms, constants, bound, seen, .. } = self;
        let mut names = MessageNames::new(Surroundings { hypotheses: &[], ..surroundings });
        (names.in_scope, names.bound, names.rehearsed) = (in_scope, bound, seen);
        for constant in &constants {
            names.name_constant(constant, avoided);
        }
        atoms.retain(|atom| !names.claim_own_name(atom, avoided));
        for atom in &atoms {
            names.name_atom(atom, avoided);
        }
        names
    }

    /// Whether `name` has been shown, or is that of a constant or of an atom of `body`.
    pub fn is_in_view(&self, name: &str, body: &Term) -> bool {
        self.bearers.get(name).is_some_and(|id| {
            self.seen.contains(id)
                || self.constant_ids.contains(id)
                || body.atoms().iter().any(|atom| atom.age() == *id)
        })
    }

    /// Whether the atom has no name, and the rehearsal found no use for one.
    pub fn needs_no_name(&self, atom: &Atom) -> bool {
        self.surroundings.name_of(atom).is_none() && !self.rehearsed.contains(&atom.age())
    }

    pub fn constant(&mut self, constant: &Constant, avoided: &Avoided) -> String {
        if self.seen.insert(constant.id()) {
            self.constants.push(constant.clone());
        }
        self.name_constant(constant, avoided);
        self.names[&constant.id()].clone()
    }

    pub fn atom(&mut self, atom: &Atom, avoided: &Avoided) -> String {
        if self.seen.insert(atom.age()) {
            self.atoms.push(atom.clone());
        }
        self.name_atom(atom, avoided);
        self.names[&atom.age()].clone()
    }

    fn name_constant(&mut self, constant: &Constant, avoided: &Avoided) {
        if self.constant_ids.insert(constant.id()) {
            let own = in_message(text(constant.name()));
            if !self.claim(constant.id(), &own, avoided) {
                self.invent(constant.id(), stem(&own), avoided);
            }
        }
    }

    fn name_atom(&mut self, atom: &Atom, avoided: &Avoided) {
        if self.names.contains_key(&atom.age()) || self.claim_own_name(atom, avoided) {
            return;
        }
        let (plain, stem) = match self.surroundings.name_of(atom).map(in_message) {
            _ if (self.surroundings.is_implicit)(atom) => (Some(IMPLICIT), IMPLICIT.to_owned()),
            Some(own) => (None, stem(&own).to_owned()),
            None => (Some(ANONYMOUS), ANONYMOUS.to_owned()),
        };
        let plain = plain.filter(|name| self.is_unused(name, avoided));
        if !plain.is_some_and(|name| self.claim(atom.age(), name, avoided)) {
            self.invent(atom.age(), &stem, avoided);
        }
    }

    fn claim_own_name(&mut self, atom: &Atom, avoided: &Avoided) -> bool {
        let own =
            self.surroundings.name_of(atom).filter(|_| !(self.surroundings.is_implicit)(atom));
        let means_it = |own: &&str| match self.in_scope.get(own) {
            Some(&age) => age == atom.age(),
            None => !(avoided.is_declared)(own),
        };
        own.filter(means_it).is_some_and(|own| self.claim(atom.age(), &in_message(own), avoided))
    }

    fn claim(&mut self, id: u64, name: &str, avoided: &Avoided) -> bool {
        let is_free = !avoided.binders.has(name) && !self.bearers.contains_key(name);
        if is_free {
            self.names.insert(id, name.to_owned());
            self.bearers.insert(name.to_owned(), id);
        }
        is_free
    }

    /// Whether the user has no variable or constant of this name.
    fn is_unused(&self, name: &str, avoided: &Avoided) -> bool {
        !(self.in_scope.contains_key(name)
            || self.bound.contains(name)
            || (avoided.is_declared)(name))
    }

    fn invent(&mut self, id: u64, stem: &str, avoided: &Avoided) {
        loop {
            let subscript = self.last_subscripts.entry(stem.to_owned()).or_default();
            *subscript += 1;
            let name = subscripted(stem, *subscript, avoided.ascii);
            if self.is_unused(&name, avoided) && self.claim(id, &name, avoided) {
                return;
            }
        }
    }
}
