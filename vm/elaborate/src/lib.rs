//! Turns recorded steps into a certificate, and has the verifier check it line by line.
//!
//! The nucleus has inversion, natural types, uniqueness of typing and `Type : Type`, and the
//! verifier has none of them. The elaborator derives each recorded step from the verifier's rules,
//! and infers the levels of the universes. It is not trusted, but for `comparison.rs` and
//! `fingerprint.rs`.
//!
//! | files | job |
//! |---|---|
//! | `level.rs`, `solve.rs`, `scope.rs` | level variables, their solution, and lemmas that are general in them |
//! | `term.rs`, `derivation.rs` | terms and derivations with level variables |
//! | `inversion.rs`, `typing.rs`, `equation.rs`, `congruence.rs`, `replacement.rs` | the functions of the nucleus, on derivations |
//! | `schema.rs`, `hint.rs` | hints and β-steps, which are derived once for all their arguments |
//! | `traversal.rs`, `replay.rs` | the order of the recorded steps, and from each to one of those functions |
//! | `constant.rs`, `family.rs`, `sealed.rs`, `theorem.rs` | declarations |
//! | `certificate.rs`, `comparison.rs` | the text for the verifier, and the check of what it accepted |
//! | `proved.rs`, `fingerprint.rs` | a theorem's levels for another elaborator, and whether two verifiers mean the same by it |

mod certificate;
mod comparison;
mod congruence;
mod constant;
mod derivation;
mod equation;
mod failure;
mod family;
mod fingerprint;
mod hint;
mod interner;
mod inversion;
mod level;
mod proved;
mod replacement;
mod replay;
mod schema;
mod scope;
mod sealed;
mod solve;
mod term;
mod theorem;
mod traversal;
mod typing;

use std::rc::Rc;

use andromeda_record::{Atom, Constant, Judgment};
use andromeda_verifier::{Declaration, Kind};
use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use certificate::Certificate;
use derivation::{Derivation, Node, Substitution, Support};
use failure::Outcome;
pub use failure::{Cycle, Failure, Link};
use family::Family;
pub use fingerprint::Fingerprint;
use fingerprint::Fingerprints;
use interner::Interner;
use level::Levels;
pub use proved::Proved;
use scope::{Lemma, Scope};
use sealed::Sealed;
use term::{Symbol, Terms, Variable};

/// About 4 GiB, as in the verifier.
const MOST_NODES_AND_TERMS: usize = 60_000_000;

/// A constant or a judgment that the verifier has accepted.
pub struct Verified {
    position: u32,
    /// Those of a judgment, each after the ones that its type needs.
    pub hypotheses: Vec<Atom>,
}

/// A postulate that the verifier takes on trust.
pub struct Axiom {
    /// Its type as the verifier prints it, if that has level parameters.
    pub with_levels: Option<String>,
}

/// Verifies what was derived under its thread's recording, each thing once and after all that it
/// uses. After a [`Failure`] it can go on with other declarations.
pub struct Elaborator {
    is_interrupted: Box<dyn Fn() -> bool>,
    certificate: Certificate,

    levels: Levels,
    terms: Terms,
    nodes: PrimaryMap<Derivation, Node>,
    substitutions: Interner<Substitution, Rc<[(Variable, Derivation)]>>,
    supports: Interner<Support, Rc<[Variable]>>,
    unions: FxHashMap<(Support, Support), Support>,
    scope: Scope,
    /// By the serial number of a step.
    lemmas: FxHashMap<u64, Rc<Lemma>>,

    /// The name of each variable that is an atom with a name, and the variable of each age.
    variables: PrimaryMap<Variable, Option<Rc<str>>>,
    atoms: FxHashMap<u64, Variable>,

    symbols: PrimaryMap<Symbol, constant::Entry>,
    /// By the id of a constant, and by the position of a declaration in the verifier.
    constants: FxHashMap<u64, Symbol>,
    declared: FxHashMap<usize, Symbol>,
    /// By the id of each member, the families that are not declared yet.
    families: FxHashMap<u64, Rc<Family>>,
    /// By their ids, the constants that are never unfolded.
    sealed: FxHashMap<u64, Sealed>,
    fingerprints: Fingerprints,
}

impl Elaborator {
    /// With `type_in_type` it ignores the universes.
    pub fn new(type_in_type: bool, is_interrupted: impl Fn() -> bool + 'static) -> Elaborator {
        let mut supports = Interner::default();
        supports.intern(Rc::from([]));
        Elaborator {
            is_interrupted: Box::new(is_interrupted),
            certificate: Certificate::new(type_in_type),
            levels: Levels::new(type_in_type),
            terms: Terms::default(),
            nodes: PrimaryMap::new(),
            substitutions: Interner::default(),
            supports,
            unions: FxHashMap::default(),
            scope: Scope::default(),
            lemmas: FxHashMap::default(),
            variables: PrimaryMap::from_iter([None]),
            atoms: FxHashMap::default(),
            symbols: PrimaryMap::new(),
            constants: FxHashMap::default(),
            declared: FxHashMap::default(),
            families: FxHashMap::default(),
            sealed: FxHashMap::default(),
            fingerprints: Fingerprints::default(),
        }
    }

    /// Keeps the text of the certificate for [`Elaborator::finish`]. Nothing may be verified yet.
    pub fn keep_certificate(&mut self) {
        self.certificate.text = Some(certificate::header(self.levels.type_in_type) + "\n");
    }

    /// Says that a file has postulated these constants, in this order. Consecutive ones are no
    /// axioms if the verifier derives their types as those of an inductive family.
    pub fn announce(&mut self, postulates: &[Constant]) {
        let mut rest = postulates;
        while !rest.is_empty() {
            let family = Family::at_start_of(rest).map(Rc::new);
            rest = &rest[family.as_ref().map_or(1, |it| it.members.len())..];
            if let Some(family) = family {
                self.families.extend(family.members.iter().map(|it| (it.id(), family.clone())));
            }
        }
    }

    pub fn constant(&mut self, constant: &Constant) -> Outcome<Verified> {
        let symbol = self.symbol(constant)?;
        Ok(Verified { position: self.declaration(symbol).position, hypotheses: Vec::new() })
    }

    pub fn judgment(&mut self, name: &str, judgment: &Judgment) -> Outcome<Verified> {
        let hypotheses = self.state_theorem(name, judgment)?;
        Ok(Verified {
            position: self.certificate.verifier.declarations().len() as u32 - 1,
            hypotheses,
        })
    }

    /// The constants that the verifier finds these declarations to be or to use, in the order in
    /// which it has met them. It does not look at what a constant uses if that `is_last`.
    pub fn used_by<'a>(
        &self,
        roots: impl IntoIterator<Item = &'a Verified>,
        is_last: impl Fn(&Constant) -> bool,
    ) -> Vec<Constant> {
        let constant =
            |position: u32| Some(&self.symbols[*self.declared.get(&(position as usize))?].constant);
        let roots: Vec<u32> = roots.into_iter().map(|it| it.position).collect();
        let used =
            self.certificate.verifier.used_by(&roots, |it| constant(it).is_some_and(&is_last));
        used.into_iter().filter_map(|it| constant(it.position).cloned()).collect()
    }

    /// The axiom that the verifier has taken a verified constant for, if it has.
    pub fn as_axiom(&mut self, constant: &Constant) -> Option<Axiom> {
        let symbol = *self.constants.get(&constant.id()).filter(|&&it| self.is_axiom(it))?;
        let Declaration { parameters, position, .. } = *self.declaration(symbol);
        let with_levels = (parameters > 0).then(|| self.certificate.verifier.statement(position));
        Some(Axiom { with_levels: with_levels.flatten() })
    }

    /// How many nodes it holds.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// How many of those the derivation of a verified constant took.
    pub fn size_of(&self, constant: &Constant) -> usize {
        self.constants.get(&constant.id()).map_or(0, |&it| self.symbols[it].scheme.size)
    }

    /// All that the verifier has taken on trust so far.
    pub fn assumed(&self) -> impl Iterator<Item = &Constant> {
        self.symbols.iter().filter(|it| self.is_axiom(it.0)).map(|(_, entry)| &entry.constant)
    }

    /// A theorem that another verifier has accepted is none, although this one is told so.
    fn is_axiom(&self, symbol: Symbol) -> bool {
        matches!(self.declaration(symbol).kind, Kind::Axiom) && !self.symbols[symbol].is_imported
    }

    /// Whether it may go on.
    fn check_limits(&self) -> Outcome<()> {
        if self.nodes.len() + self.terms.len() > MOST_NODES_AND_TERMS {
            return Err(Failure::Limit("past the limit on memory"));
        }
        if (self.is_interrupted)() { Err(Failure::Interrupted) } else { Ok(()) }
    }

    /// The certificate, if it was kept.
    pub fn finish(mut self) -> Option<String> {
        self.certificate.text.take().map(|text| text + "end\n")
    }
}

/// Runs one level of a recursion, on a new stack segment when this one is nearly full.
#[inline]
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 8 << 20, level)
}
