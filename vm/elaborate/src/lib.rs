//! Turns recorded steps into a certificate, and has the verifier check it line by line.
//!
//! The nucleus has inversion, natural types, uniqueness of typing and `Type : Type`, and the
//! verifier has none of them. The elaborator derives each recorded step from the verifier's rules,
//! and infers the levels of the universes. It is not trusted, but for `comparison.rs`.
//!
//! | files | job |
//! |---|---|
//! | `level.rs`, `solve.rs`, `scope.rs` | level variables, their solution, and lemmas that are general in them |
//! | `term.rs`, `derivation.rs` | terms and derivations with level variables |
//! | `inversion.rs`, `typing.rs`, `equation.rs`, `congruence.rs`, `replacement.rs` | the functions of the nucleus, on derivations |
//! | `replay.rs` | from a recorded step to one of those functions |
//! | `constant.rs`, `family.rs`, `theorem.rs` | declarations |
//! | `certificate.rs`, `comparison.rs` | the text for the verifier, and the check of what it accepted |

mod certificate;
mod comparison;
mod congruence;
mod constant;
mod derivation;
mod equation;
mod failure;
mod family;
mod interner;
mod inversion;
mod level;
mod replacement;
mod replay;
mod scope;
mod solve;
mod term;
mod theorem;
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
use interner::Interner;
use level::Levels;
use scope::{Lemma, Scope};
use term::{Symbol, Terms, Variable};

/// A constant or a judgment that the verifier has accepted.
pub struct Verified {
    position: u32,
    /// Those of a judgment, each after the ones that its type needs.
    pub hypotheses: Vec<Atom>,
}

/// A postulate that the verifier takes on trust.
pub struct Axiom {
    pub constant: Constant,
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

    /// The axiom that the verifier has taken a declaration for, if it has.
    pub fn as_axiom(&mut self, declaration: &Verified) -> Option<Axiom> {
        let position = declaration.position;
        let verifier = &mut self.certificate.verifier;
        let Declaration { kind: Kind::Axiom, parameters, .. } =
            verifier.declarations()[position as usize]
        else {
            return None;
        };
        Some(Axiom {
            constant: self.symbols[self.declared[&(position as usize)]].constant.clone(),
            with_levels: (parameters > 0).then(|| verifier.statement(position)).flatten(),
        })
    }

    /// The axioms that the verifier finds these declarations to be, or to rest on.
    pub fn axioms_of<'a>(&mut self, roots: impl IntoIterator<Item = &'a Verified>) -> Vec<Axiom> {
        let roots: Vec<u32> = roots.into_iter().map(|it| it.position).collect();
        let found: Vec<_> =
            self.certificate.verifier.axioms_of(&roots).map(|it| it.position).collect();
        let axiom = |position| self.as_axiom(&Verified { position, hypotheses: Vec::new() });
        found.into_iter().filter_map(axiom).collect()
    }

    /// All that the verifier has taken on trust so far.
    pub fn assumed(&self) -> impl Iterator<Item = &Constant> {
        let is_axiom =
            |&(symbol, _): &(Symbol, _)| matches!(self.declaration(symbol).kind, Kind::Axiom);
        self.symbols.iter().filter(is_axiom).map(|(_, entry)| &entry.constant)
    }

    fn check_interruption(&self) -> Outcome<()> {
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
