//! The steps of a derivation.

use std::rc::Rc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::{Atom, Constant, Name, Part};

/// One use of a function of the nucleus.
pub struct Step {
    /// Tells it from all other steps of its thread.
    pub serial: u64,
    /// The same for all the steps that one command took.
    pub command: u32,
    pub rule: Rule,
    pub subject: Subject,
    pub premises: Premises,
}

pub type Premises = SmallVec<[Rc<Step>; 2]>;

/// What a step is about, besides its premises.
#[derive(Clone)]
pub enum Subject {
    None,
    Constant(Constant),
    /// With its age.
    Atom(u64, Name),
}

impl Subject {
    pub(crate) fn of(atom: &Atom) -> Subject {
        Subject::Atom(atom.age(), atom.name().clone())
    }
}

/// Unless it says otherwise, a rule has the premises of the function of that name, in order.
///
/// An atom that a congruence or `BetaStep` binds is the subject. Any other is a premise: the step
/// `Fresh` or `Retyped` of its version, whose conclusion is `x : A ⊢ x : A`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Rule {
    Universe,
    Constant,
    Fresh,
    /// The version that a `Substitute` step, the premise, made of its retyped atom of this index.
    Retyped(usize),
    Product,
    Lambda,
    Apply,
    Equality,
    Refl,
    Convert,
    TypeOf,
    Part(#[serde(with = "StoredPart")] Part),
    BodyAt,
    AtNaturalType,
    /// The premises are the judgment, then the atom and the value of each replacement, then the
    /// old version of each atom that is retyped. The rule has the arities of the replacements.
    Substitute(Box<[usize]>),
    WitnessByLhs,
    WitnessByRhs,
    Left,
    Right,

    Reflexivity,
    Symmetry,
    Transitivity,
    ConvertEquation,
    Reflect,
    /// The premises are the hint and its arguments.
    ReflectApplied {
        is_closed: bool,
    },
    UniqueTyping,
    Natural,
    Beta,
    BetaThrough(usize),
    BetaStep,
    Unfold,
    CongrProduct,
    CongrLambda,
    CongrApply,
    CongrCall,
    CongrEquality,
    CongrRefl,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Part")]
enum StoredPart {
    Head,
    Argument,
    Domain,
    Lhs,
    Rhs,
}

/// A derivation may be millions of steps deep, so it is not dropped by recursion.
impl Drop for Step {
    fn drop(&mut self) {
        while let Some(premise) = self.premises.pop() {
            if let Some(mut last_use) = Rc::into_inner(premise) {
                self.premises.append(&mut last_use.premises);
            }
        }
    }
}
