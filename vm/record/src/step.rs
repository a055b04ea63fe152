//! The steps of a derivation.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::{Atom, Constant, Part};

/// One use of a function of the nucleus.
pub struct Step {
    /// Larger than those of all earlier steps.
    pub serial: u64,
    /// The number of the command that took the step.
    pub command: u32,
    pub rule: Rule,
    pub premises: SmallVec<[Rc<Step>; 2]>,
}

/// Unless it says otherwise, a rule has the premises of the function of that name, in order.
///
/// An atom that is bound stands in the rule, by its age. Any other is a premise: the step `Fresh`
/// or `Retyped` of its version, whose conclusion is `x : A ⊢ x : A`.
pub enum Rule {
    Universe,
    Constant(Constant),
    Fresh(Atom),
    /// The version that a `Substitute` step, the premise, made of its retyped atom of this index.
    Retyped(usize),
    Product,
    Lambda,
    Apply,
    Equality,
    Refl,
    Convert,
    TypeOf,
    Part(Part),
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
    BetaStep(u64),
    Unfold(Constant),
    CongrProduct(u64),
    CongrLambda(u64),
    CongrApply(u64),
    CongrCall,
    CongrEquality,
    CongrRefl,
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
