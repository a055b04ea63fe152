//! Has the verifier check what files claim.
//!
//! The claims come from a file's artifact, with their derivations. A thread has one verifier, which
//! takes nothing from another: it checks for itself whatever a file uses of the files below it.

use std::collections::BTreeSet;

use andromeda_elaborate::{Axiom, Elaborator, Failure, Verified};
use andromeda_frontend::FileId;
use andromeda_vm::image::{Claim, Claimed, Origin};
use andromeda_vm::{Constant, Report};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::worker::FrontEnd;
use super::{LoadError, Loader, Message, Results, Settings};
use crate::bug;
use crate::development::FileIndex;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
pub(crate) enum Theory {
    Universes,
    TypeInType,
}

/// What has been verified, and what that takes on trust.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Verdict {
    /// The constants and judgments of the user's files.
    pub declarations: usize,
    /// Each with the file that declares it.
    pub axioms: Vec<(FileId, Trusted)>,
    pub assumptions: Vec<(Option<Origin>, Trusted)>,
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
            sum.axioms.extend(verdict.axioms.iter().filter(|it| axioms.insert(*it)).cloned());
            let is_new = |&(origin, it): &&'a (Option<Origin>, Trusted)| {
                assumptions.insert((origin, &it.ty))
            };
            sum.assumptions.extend(verdict.assumptions.iter().filter(is_new).cloned());
        }
        sum
    }
}

pub(crate) enum Unverified {
    NotLoaded(LoadError),
    Refused(Box<Report>),
    Interrupted,
}

impl Unverified {
    fn of(claim: &Claim, failure: Failure) -> Unverified {
        let what =
            claim.name.as_ref().map_or("this judgment".to_owned(), |name| format!("`{name}`"));
        let (message, notes) = match failure {
            Failure::Interrupted => return Unverified::Interrupted,
            Failure::Universes(cycle) => (
                format!("{what} needs `Type : Type`: a universe would have to be below itself"),
                vec![
                    cycle.to_string(),
                    "a variable has one universe, whereas a constant gets new ones at each use".to_owned(),
                    "`--type-in-type` checks the derivation without universes, in an inconsistent theory".to_owned(),
                ],
            ),
            Failure::Limit(limit) => (format!("the derivation of {what} takes the verifier {limit}"), Vec::new()),
            Failure::Fault(fault) => {
                (format!("Andromeda has failed to verify {what}"), vec![bug::BLAME.to_owned(), fault])
            }
        };
        Unverified::Refused(Box::new(Report {
            notes,
            ..Report::about_command(claim.command, message)
        }))
    }

    /// The error of `file`. `None` after an interruption.
    pub fn message(
        self,
        file: FileIndex,
        results: &Results,
        settings: &Settings,
    ) -> Option<Message> {
        let mut front_end = FrontEnd::new(None, results, settings);
        front_end.prepare(file, results);
        let sources = &front_end.sources;
        let error = match self {
            Unverified::NotLoaded(error) => {
                error.diagnostic(file, &results.development, sources)?
            }
            Unverified::Refused(report) => sources.locate(*report, None),
            Unverified::Interrupted => return None,
        };
        Some(Message::diagnostic(&error, sources, settings.colour))
    }
}

/// One verifier, for the machine of one loader.
pub(crate) struct Verification {
    elaborator: Elaborator,
    /// For each file, whether the elaborator has been told of its constants.
    is_announced: Vec<bool>,
    /// By the id of a postulate, the file that declares it, unless that is the prelude.
    owners: FxHashMap<u64, FileIndex>,
}

impl Verification {
    pub fn new(theory: Theory, settings: &Settings) -> Verification {
        let (signals, type_in_type) =
            (settings.options.signals.clone(), theory == Theory::TypeInType);
        let elaborator = Elaborator::new(type_in_type, move || signals.is_interrupted());
        Verification { elaborator, is_announced: Vec::new(), owners: FxHashMap::default() }
    }

    /// From the start, and for `finish`.
    pub fn keep_certificate(&mut self) {
        self.elaborator.keep_certificate();
    }

    pub fn finish(self) -> Option<String> {
        self.elaborator.finish()
    }

    /// The claims of a file that has its artifact.
    pub fn claims(
        &mut self,
        file: FileIndex,
        loader: &mut Loader,
    ) -> Result<Vec<Claim>, Unverified> {
        loader.link_below(file).and_then(|()| loader.link(file)).map_err(Unverified::NotLoaded)?;
        let development = &loader.results.development;
        let claims = |file: FileIndex| loader.linker.claims(development.files[file].id);
        self.is_announced.resize(development.files.len(), false);
        for file in development.below(file, |it| self.is_announced[it]).into_iter().chain([file]) {
            if !std::mem::replace(&mut self.is_announced[file], true) {
                let postulates: Vec<_> =
                    claims(file).iter().filter_map(postulate).cloned().collect();
                self.owners.extend(postulates.iter().map(|it| (it.id(), file)));
                self.elaborator.announce(&postulates);
            }
        }
        Ok(claims(file).to_vec())
    }

    /// The verdict has the axioms that a user's file declares, and the bundled ones that it uses.
    pub fn verify_file(
        &mut self,
        file: FileIndex,
        loader: &mut Loader,
    ) -> Result<Verdict, Unverified> {
        let claims = self.claims(file, loader)?;
        let (verified, assumptions) = self.verify(&claims, loader)?;
        let (postulates, others): (Vec<_>, Vec<_>) =
            claims.iter().zip(verified).partition(|(claim, _)| postulate(claim).is_some());
        let is_users = |file: FileIndex| loader.results.development.files[file].path().is_some();
        let own = postulates.iter().filter(|_| is_users(file));
        let own: Vec<_> = own.filter_map(|(_, it)| self.elaborator.as_axiom(it)).collect();
        let is_bundled =
            |it: &Constant| !self.owners.get(&it.id()).is_some_and(|&owner| is_users(owner));
        let mut axioms = Vec::new();
        if self.elaborator.assumed().any(is_bundled) {
            let roots = postulates.iter().filter(|_| is_users(file)).chain(&others);
            axioms = self.elaborator.axioms_of(roots.map(|it| &it.1));
            axioms.retain(|axiom| is_bundled(&axiom.constant));
        }
        let axioms = axioms.into_iter().chain(own).map(|it| self.describe(it, loader)).collect();
        let declarations = if is_users(file) { claims.len() } else { 0 };
        Ok(Verdict { declarations, axioms, assumptions })
    }

    /// The verdict has all that these claims rest on.
    pub fn verify_claims(
        &mut self,
        claims: &[Claim],
        loader: &Loader,
    ) -> Result<Verdict, Unverified> {
        let (verified, assumptions) = self.verify(claims, loader)?;
        let axioms = self.elaborator.axioms_of(&verified);
        let axioms = axioms.into_iter().map(|it| self.describe(it, loader)).collect();
        Ok(Verdict { declarations: claims.len(), axioms, assumptions })
    }

    fn verify(
        &mut self,
        claims: &[Claim],
        loader: &Loader,
    ) -> Result<(Vec<Verified>, Assumptions), Unverified> {
        let (mut all, mut assumptions, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
        for claim in claims {
            let verified = match &claim.claimed {
                Claimed::Constant(constant) => self.elaborator.constant(constant),
                Claimed::Judgment(it) => {
                    self.elaborator.judgment(claim.name.as_deref().unwrap_or("do"), it)
                }
            };
            let verified = verified.map_err(|failure| Unverified::of(claim, failure))?;
            let new: Vec<_> =
                verified.hypotheses.iter().filter(|it| seen.insert(it.key())).cloned().collect();
            for (atom, (name, ty)) in
                new.iter().zip(loader.runner.machine.describe_hypotheses(&new))
            {
                assumptions.push((loader.linker.origin(atom), Trusted { name, ty }));
            }
            all.push(verified);
        }
        Ok((all, assumptions))
    }

    fn describe(
        &self,
        Axiom { constant, with_levels }: Axiom,
        loader: &Loader,
    ) -> (FileId, Trusted) {
        let owner = self.owners.get(&constant.id());
        let owner = owner.map_or(FileId::BUILTIN, |&it| loader.results.development.files[it].id);
        let mut ty = loader.runner.machine.describe_term(constant.ty());
        if let Some(verified) = with_levels {
            ty = add_levels(&ty, &verified).unwrap_or(verified);
        }
        (owner, Trusted { name: constant.name().text().unwrap_or_default().to_owned(), ty })
    }
}

type Assumptions = Vec<(Option<Origin>, Trusted)>;

fn postulate(claim: &Claim) -> Option<&Constant> {
    claim.constant().filter(|constant| constant.definition().is_none())
}

/// `ty` with the levels that its `Type`s have in the verifier's text, which has lost the names of
/// the binders. `None` if the two do not show the same `Type`s.
fn add_levels(ty: &str, verified: &str) -> Option<String> {
    let mut levels =
        verified.split("Type{").skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    let is_in_name = |it: char| it.is_alphanumeric() || "_'".contains(it);
    let mut text = String::new();
    for piece in ty.split_inclusive(|it| !is_in_name(it)) {
        match piece.strip_prefix("Type").filter(|rest| !rest.starts_with(is_in_name)) {
            Some(rest) => text += &format!("Type{{{}}}{rest}", levels.next()?),
            None => text += piece,
        }
    }
    levels.next().is_none().then_some(text)
}
