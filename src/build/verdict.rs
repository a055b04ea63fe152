//! What verifying a file has shown, as the cache stores it.
//!
//! Its key is that of the file's artifact, which covers every derivation that the file uses but the
//! proofs of theorems. A proof can constrain the levels of its statement, so a verdict also depends
//! on the levels of the constants that it uses.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use andromeda_elaborate::{Fingerprint, Proved};
use andromeda_frontend::CommandId;
use andromeda_vm::image::{Digest, Origin, digest_of};
use serde::{Deserialize, Serialize};

use super::Results;

/// The command that declares a constant, and how many it has declared before.
pub(crate) type ConstantKey = (CommandId, u32);

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Verdict {
    /// The constants and judgments of the user's files.
    pub declarations: usize,
    /// Each with its key, if a file declares it. The text does not tell which it is, since a module
    /// and a plain file print it differently.
    pub axioms: Vec<(Option<ConstantKey>, Trusted)>,
    pub assumptions: Vec<(Option<Origin>, Trusted)>,
    /// What the verifier means by each of the file's constants.
    pub(super) provided: BTreeMap<ConstantKey, Fingerprint>,
    pub(super) theorems: BTreeMap<ConstantKey, Arc<Proved>>,
    /// The constants of other files that it uses, and a digest of what was provided for them.
    used: Vec<ConstantKey>,
    relied_on: Digest,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Trusted {
    pub name: String,
    pub ty: String,
}

impl Verdict {
    /// All of them together, with nothing listed twice.
    pub fn sum<'a>(verdicts: impl IntoIterator<Item = &'a Verdict>) -> Verdict {
        let (mut sum, mut axioms, mut assumptions) =
            (Verdict::default(), BTreeSet::new(), BTreeSet::new());
        for verdict in verdicts {
            sum.declarations += verdict.declarations;
            let is_new =
                |&(key, it): &&'a (Option<ConstantKey>, Trusted)| axioms.insert(key.ok_or(it));
            sum.axioms.extend(verdict.axioms.iter().filter(is_new).cloned());
            let is_new = |&(origin, it): &&'a (Option<Origin>, Trusted)| {
                assumptions.insert((origin, &it.ty))
            };
            sum.assumptions.extend(verdict.assumptions.iter().filter(is_new).cloned());
        }
        sum
    }

    /// The files that declare these constants must have their verdicts.
    pub(super) fn rely_on(&mut self, used: impl Iterator<Item = ConstantKey>, results: &Results) {
        self.used = used.collect();
        self.relied_on = self.provided_by(results);
    }

    pub(super) fn still_holds(&self, results: &Results) -> bool {
        self.relied_on == self.provided_by(results)
    }

    fn provided_by(&self, results: &Results) -> Digest {
        let provided = |key: &ConstantKey| {
            results.verdict(results.development.with_id(key.0.file)?)?.provided.get(key)
        };
        digest_of(&Vec::from_iter(self.used.iter().map(provided)))
    }
}
