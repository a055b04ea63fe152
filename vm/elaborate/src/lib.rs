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

use andromeda_record::{Atom, Constant, Judgment, Recording};
use cranelift_entity::PrimaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use certificate::Certificate;
use derivation::{Derivation, Node, Substitution, Support};
use failure::Outcome;
pub use failure::{Cycle, Failure, Link};
use family::Family;
use interner::Interner;
use level::Levels;
use scope::{Lemma, Scope};
use term::{Symbol, Terms, Variable};

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Ignore the universes.
    pub type_in_type: bool,
    /// Keep the text of the certificate, for [`Elaborator::finish`].
    pub keep_certificate: bool,
}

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

/// Records the steps that its thread takes, for as long as it lives. After a [`Failure`] it can
/// go on with other declarations.
pub struct Elaborator {
    recording: Recording,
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
    /// The ids of the library's postulates, and the families among them that are not declared yet.
    library: FxHashSet<u64>,
    families: FxHashMap<u64, Rc<Family>>,
}

impl Elaborator {
    pub fn new(options: Options) -> Elaborator {
        let mut certificate = Certificate::default();
        certificate.text = options.keep_certificate.then(String::new);
        let theory = if options.type_in_type { " type-in-type" } else { "" };
        certificate.line(&format!("andromeda-certificate 1{theory}")).expect("the header is right");
        let mut supports = Interner::default();
        supports.intern(Rc::from([]));
        Elaborator {
            recording: Recording::start(),
            certificate,
            levels: Levels::new(options.type_in_type),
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
            library: FxHashSet::default(),
            families: FxHashMap::default(),
        }
    }

    pub fn recording(&self) -> &Recording {
        &self.recording
    }

    /// Says that the library has declared these constants, in this order. A postulate among them
    /// is no axiom if the verifier derives it: as an η-rule, or as part of an inductive family.
    pub fn library(&mut self, constants: &[Constant]) {
        let postulates: Vec<_> =
            constants.iter().filter(|it| it.definition().is_none()).cloned().collect();
        self.library.extend(postulates.iter().map(Constant::id));
        for family in
            (0..postulates.len()).filter_map(|start| Family::at_start_of(&postulates[start..]))
        {
            let family = Rc::new(family);
            self.families.extend(family.members.iter().map(|member| (member.id(), family.clone())));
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

    /// The axioms that the verifier finds these declarations to be, or to rest on.
    pub fn axioms_of<'a>(&mut self, roots: impl IntoIterator<Item = &'a Verified>) -> Vec<Axiom> {
        let verifier = &mut self.certificate.verifier;
        let roots: Vec<u32> = roots.into_iter().map(|it| it.position).collect();
        let axioms: Vec<_> =
            verifier.axioms_of(&roots).map(|it| (it.position, it.parameters > 0)).collect();
        let axiom = |(position, has_levels): (u32, bool)| Axiom {
            constant: self.symbols[self.declared[&(position as usize)]].constant.clone(),
            with_levels: has_levels.then(|| verifier.statement(position)).flatten(),
        };
        axioms.into_iter().map(axiom).collect()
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
