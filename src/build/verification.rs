//! Has the verifier check what files claim.
//!
//! The claims come from a file's artifact, with their derivations. A thread has one verifier. Of
//! the files below it takes the theorems from their verdicts, and checks all else that it uses.

use std::collections::BTreeSet;
use std::sync::Arc;

use andromeda_elaborate::{Axiom, Elaborator, Failure, Verified};
use andromeda_vm::image::{Claim, Claimed, Proofs};
use andromeda_vm::{Constant, Report};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::verdict::{ConstantKey, Trusted, Verdict};
use super::worker::FrontEnd;
use super::{Interrupted, LoadError, Loader, Message, Results, Settings};
use crate::bug;
use crate::development::FileIndex;

/// So many take too little memory to be worth freeing.
const FEW_NODES: usize = 1 << 17;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
pub(crate) enum Theory {
    Universes,
    TypeInType,
}

pub(crate) enum Unverified {
    NotLoaded(LoadError),
    Refused(Box<Report>),
    /// Through a fault of ours.
    Failed(Box<Report>),
    Interrupted,
}

impl Unverified {
    fn of(claim: &Claim, failure: Failure) -> Unverified {
        let what =
            claim.name.as_ref().map_or("this command".to_owned(), |name| format!("`{name}`"));
        let kind =
            if let Failure::Fault(_) = failure { Unverified::Failed } else { Unverified::Refused };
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
        kind(Box::new(Report { notes, ..Report::about_command(claim.command, message) }))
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
            Unverified::Refused(report) | Unverified::Failed(report) => {
                sources.locate(*report, None)
            }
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
    /// By the id of a constant, where it is declared, unless that is in the prelude.
    owners: FxHashMap<u64, (FileIndex, ConstantKey)>,
    has_theorems: bool,
    /// How many of the elaborator's nodes hold proofs, which no later file needs.
    size_of_proofs: usize,
}

impl Verification {
    pub fn new(theory: Theory, settings: &Settings) -> Verification {
        let (signals, type_in_type) =
            (settings.options.signals.clone(), theory == Theory::TypeInType);
        let elaborator = Elaborator::new(type_in_type, move || signals.is_interrupted());
        let (is_announced, owners, has_theorems, size_of_proofs) = Default::default();
        Verification { elaborator, is_announced, owners, has_theorems, size_of_proofs }
    }

    /// One that takes no theorem from a verdict, with the loader that it needs.
    pub fn self_contained(
        theory: Theory,
        results: &Arc<Results>,
        settings: &Settings,
    ) -> Result<(Loader, Verification), Interrupted> {
        let mut loader = Loader::new(results.clone(), &settings.options)?;
        loader.verified_proofs = Proofs::Restored;
        Ok((loader, Verification::new(theory, settings)))
    }

    /// Whether a new one would free more than it has to do again.
    pub fn is_spent(&self) -> bool {
        self.size_of_proofs > FEW_NODES.max(self.elaborator.size() / 2)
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
                let verdict = loader
                    .results
                    .verdict(file)
                    .filter(|_| loader.verified_proofs == Proofs::LeftOut);
                self.announce(file, claims(file), verdict);
            }
        }
        Ok(claims(file).to_vec())
    }

    fn announce(&mut self, file: FileIndex, claims: &[Claim], verdict: Option<&Verdict>) {
        for command in claims.chunk_by(|one, next| one.command == next.command) {
            for (constant, index) in command.iter().filter_map(Claim::constant).zip(0..) {
                self.owners.insert(constant.id(), (file, (command[0].command, index)));
            }
        }
        for (theorem, statement) in
            claims.iter().filter_map(|it| it.constant().zip(it.statement.as_ref()))
        {
            let proved = verdict.and_then(|it| it.theorems.get(&self.key(theorem)?));
            self.elaborator.seal(theorem, statement, proved.cloned());
            self.has_theorems = true;
        }
        self.elaborator.announce(&Vec::from_iter(claims.iter().filter_map(postulate).cloned()));
    }

    fn owner(&self, constant: &Constant) -> Option<FileIndex> {
        self.owners.get(&constant.id()).map(|&(file, _)| file)
    }

    fn key(&self, constant: &Constant) -> Option<ConstantKey> {
        self.owners.get(&constant.id()).map(|&(_, key)| key)
    }

    /// The verdict has the axioms that a user's file declares, and the bundled ones that a file
    /// uses itself. The verdicts on the files below it have the rest.
    pub fn verify_file(
        &mut self,
        file: FileIndex,
        loader: &mut Loader,
    ) -> Result<Verdict, Unverified> {
        let claims = self.claims(file, loader)?;
        let (verified, mut verdict) = self.verify(&claims, loader)?;
        let is_users = |file: FileIndex| loader.results.development.files[file].path().is_some();
        let is_bundled = |it: &Constant| !self.owner(it).is_some_and(is_users);
        let is_foreign = |it: &Constant| self.owner(it).is_some_and(|owner| owner != file);
        let mut used = Vec::new();
        if self.has_theorems || self.elaborator.assumed().any(is_bundled) {
            let roots = claims
                .iter()
                .zip(&verified)
                .filter(|it| is_users(file) || postulate(it.0).is_none());
            used = self
                .elaborator
                .used_by(roots.map(|it| it.1), |it| is_foreign(it) && it.definition().is_some());
        }
        let foreign = used.iter().filter(|it| is_foreign(it)).filter_map(|it| self.key(it));
        verdict.rely_on(foreign, &loader.results);
        used.retain(is_bundled);
        if is_users(file) {
            used.extend(claims.iter().filter_map(postulate).cloned());
        } else {
            verdict.declarations = 0;
        }
        verdict.axioms = self.axioms_among(used, loader);
        claims.iter().filter_map(Claim::constant).for_each(|it| self.provide(it, &mut verdict));
        if loader.verified_proofs == Proofs::LeftOut {
            let (linker, id) = (&loader.linker, loader.results.development.files[file].id);
            self.size_of_proofs +=
                linker.proofs(id).iter().map(|it| self.elaborator.size_of(it)).sum::<usize>();
            linker.forget_proofs(&loader.runner.machine, id);
        }
        Ok(verdict)
    }

    fn provide(&mut self, constant: &Constant, verdict: &mut Verdict) {
        let Some(key) = self.key(constant) else { return };
        verdict.provided.extend(self.elaborator.fingerprint(constant).map(|it| (key, it)));
        verdict.theorems.extend(self.elaborator.proved(constant).map(|it| (key, Arc::new(it))));
    }

    /// The verdict has all that these claims rest on.
    pub fn verify_claims(
        &mut self,
        claims: &[Claim],
        loader: &Loader,
    ) -> Result<Verdict, Unverified> {
        let (verified, mut verdict) = self.verify(claims, loader)?;
        let used = self.elaborator.used_by(&verified, |_| false);
        verdict.axioms = self.axioms_among(used, loader);
        Ok(verdict)
    }

    /// The verdict has no axioms yet.
    fn verify(
        &mut self,
        claims: &[Claim],
        loader: &Loader,
    ) -> Result<(Vec<Verified>, Verdict), Unverified> {
        let (mut all, mut verdict, mut seen) = (Vec::new(), Verdict::default(), BTreeSet::new());
        let is_helper = |claim: &Claim| claim.constant().is_some() && claim.name.is_none();
        verdict.declarations = claims.iter().filter(|it| !is_helper(it)).count();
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
                verdict.assumptions.push((loader.linker.origin(atom), Trusted { name, ty }));
            }
            all.push(verified);
        }
        Ok((all, verdict))
    }

    /// By file and then by age, since the order in which a verifier meets them depends on its thread.
    fn axioms_among(
        &mut self,
        mut constants: Vec<Constant>,
        loader: &Loader,
    ) -> Vec<(Option<ConstantKey>, Trusted)> {
        constants.sort_by_key(|it| (self.owner(it), it.id()));
        constants.iter().filter_map(|it| self.axiom(it, loader)).collect()
    }

    /// `None` unless the verifier takes the constant on trust.
    fn axiom(
        &mut self,
        constant: &Constant,
        loader: &Loader,
    ) -> Option<(Option<ConstantKey>, Trusted)> {
        let Axiom { with_levels } = self.elaborator.as_axiom(constant)?;
        let mut ty = loader.runner.machine.describe_term(constant.ty());
        if let Some(verified) = with_levels {
            ty = add_levels(&ty, &verified).unwrap_or(verified);
        }
        Some((
            self.key(constant),
            Trusted { name: constant.name().text().unwrap_or_default().to_owned(), ty },
        ))
    }
}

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
