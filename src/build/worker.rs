//! What a thread does with one file: skip it, find it in the cache, or check it.

use std::sync::Arc;

use andromeda_driver::Sources;
use andromeda_frontend::{Diagnostic, Span, TextRange};
use andromeda_typeck::{PartId, Stability};
use andromeda_vm::image::{Digest, digest_of};

use super::check::FileCheck;
use super::loader::Loader;
use super::outcome::{Message, Outcome, Status};
use super::results::Results;
use super::uses::{Inputs, Uses};
use super::{Interrupted, Settings, Theory, Unverified, Verdict, Verification};
use crate::cache::{Artifact, Cache, Kind};
use crate::development::FileIndex;
use crate::prelude;

/// One thread's front end, which takes the files that are done from their artifacts.
pub(super) struct FrontEnd {
    pub sources: Sources,
    stability: Stability,
    /// For each file, whether `sources` has its exports as they are in this build.
    has_exports: Vec<bool>,
}

impl FrontEnd {
    /// `earlier` is from an earlier build, if there was one.
    pub fn new(earlier: Option<Sources>, results: &Results, settings: &Settings) -> FrontEnd {
        FrontEnd {
            sources: earlier.unwrap_or_else(prelude::sources),
            stability: if settings.will_repeat { Stability::Stable } else { Stability::Volatile },
            has_exports: vec![false; results.development.files.len()],
        }
    }

    /// Makes the sources ready for questions about `file`, whose prerequisites must be done.
    pub fn prepare(&mut self, file: FileIndex, results: &Results) {
        let development = &results.development;
        for required in development.below(file, |file| self.has_exports[file]) {
            development.describe(required, &mut self.sources, self.stability);
            let body = results.artifact(required).and_then(Artifact::body);
            for index in 0..development.files[required].part_count() {
                let exports = body.and_then(|body| body.exports.get(index)).cloned();
                let part = PartId { file: development.files[required].id, index };
                self.sources.analysis.set_stored_exports(part, exports);
            }
            self.has_exports[required] = true;
        }
        development.describe(file, &mut self.sources, self.stability);
        // Its later parts must not take the earlier ones from an earlier build.
        for index in 0..development.files[file].part_count() - 1 {
            let part = PartId { file: development.files[file].id, index };
            self.sources.analysis.set_stored_exports(part, None);
        }
    }

    /// Lets go of the syntax of a file that is done, unless another build will want it.
    pub fn finish(&mut self, file: FileIndex, results: &Results) {
        if self.stability == Stability::Volatile {
            self.sources.analysis.release(results.development.files[file].id);
        }
    }
}

/// A thread of a build. It has no front end and no machine until it needs them.
pub(super) struct Worker<'a> {
    settings: &'a Settings,
    results: &'a Arc<Results>,
    earlier: Option<Sources>,
    front_end: Option<FrontEnd>,
    loader: Option<Loader>,
    verification: Option<Verification>,
}

impl<'a> Worker<'a> {
    pub fn new(
        settings: &'a Settings,
        results: &'a Arc<Results>,
        earlier: Option<Sources>,
    ) -> Self {
        Worker { settings, results, earlier, front_end: None, loader: None, verification: None }
    }

    pub fn into_sources(self) -> Option<Sources> {
        if !self.settings.will_repeat {
            // The process is about to end, and freeing every term first would only take time.
            std::mem::forget((self.front_end, self.loader, self.verification));
            return None;
        }
        self.front_end.map(|front_end| front_end.sources).or(self.earlier)
    }

    fn with_sources<T>(&mut self, file: FileIndex, work: impl FnOnce(&Sources) -> T) -> T {
        let new = || FrontEnd::new(self.earlier.take(), self.results, self.settings);
        let front_end = self.front_end.get_or_insert_with(new);
        front_end.prepare(file, self.results);
        let outcome = work(&front_end.sources);
        front_end.finish(file, self.results);
        outcome
    }

    /// The prerequisites of `file` must be done.
    pub fn build(&mut self, file: FileIndex) -> Result<Outcome, Interrupted> {
        let outcome = self.check(file)?;
        match self.settings.verify.zip(self.results.artifact(file)) {
            Some((theory, artifact)) => self.verify(file, theory, artifact, outcome),
            None => Ok(outcome),
        }
    }

    fn is_done(&self, file: FileIndex) -> bool {
        match self.settings.verify {
            Some(_) => self.results.verdict(file).is_some(),
            None => self.results.artifact(file).is_some(),
        }
    }

    fn take_loader(&mut self) -> Result<Loader, Interrupted> {
        let new = || Loader::new(self.results.clone(), &self.settings.options);
        self.loader.take().map_or_else(new, Ok)
    }

    /// Finds the verdict on a checked file in the cache, or has it verified.
    fn verify(
        &mut self,
        file: FileIndex,
        theory: Theory,
        artifact: &Artifact,
        mut outcome: Outcome,
    ) -> Result<Outcome, Interrupted> {
        let key = artifact.fingerprint.map(|fingerprint| digest_of(&(fingerprint, theory)));
        let record = self.settings.cache.as_deref().zip(key);
        let stored = record.and_then(|(cache, key)| cache.get::<Verdict>(Kind::Verdict, &key));
        if let Some(verdict) = stored.filter(|it| it.still_holds(self.results)) {
            self.results.add_verdict(file, verdict);
            return Ok(outcome);
        }
        match self.verdict(file, theory)? {
            Ok(verdict) => {
                record.inspect(|(cache, key)| cache.put(Kind::Verdict, key, &verdict));
                self.results.add_verdict(file, verdict);
                if outcome.status == Status::Fresh {
                    outcome.reason = Some("it has not been verified as it is".to_owned());
                }
                outcome.status = Status::Checked;
            }
            Err(why) => {
                let Some(error) = why.message(file, self.results, self.settings) else {
                    return Err(Interrupted(outcome.messages));
                };
                outcome.status = Status::Failed;
                outcome.messages.push(error);
            }
        }
        Ok(outcome)
    }

    fn verdict(
        &mut self,
        file: FileIndex,
        theory: Theory,
    ) -> Result<Result<Verdict, Unverified>, Interrupted> {
        let mut loader = self.take_loader()?;
        let kept = self.verification.take().filter(|it| !it.is_spent());
        let mut verification = kept.unwrap_or_else(|| Verification::new(theory, self.settings));
        let verdict = verification.verify_file(file, &mut loader);
        if !matches!(verdict, Err(Unverified::Failed(_))) {
            // One that has failed may be at its limit.
            (self.loader, self.verification) =
                (Some(loader), Some(verification).filter(|_| verdict.is_ok()));
            return Ok(verdict);
        }
        // Nothing guarantees that a theorem's levels can be found again without its proof.
        drop((loader, verification));
        let (mut loader, mut verification) =
            Verification::self_contained(theory, self.results, self.settings)?;
        Ok(verification.verify_file(file, &mut loader))
    }

    fn check(&mut self, file: FileIndex) -> Result<Outcome, Interrupted> {
        let (results, colour) = (self.results, self.settings.colour);
        let about = &results.development.files[file];
        if let Some(failed) = about.prerequisites().find(|&it| !self.is_done(it)) {
            let reason = format!("it requires `{}`", results.development.files[failed].name);
            return Ok(Outcome { status: Status::Skipped, reason: Some(reason), messages: vec![] });
        }
        if let Err(message) = &about.source {
            let messages = vec![Message::unplaced(&Diagnostic::error(message), colour)];
            return Ok(Outcome { status: Status::Failed, reason: None, messages });
        }
        let records = self.records(file);
        let found = records.as_ref().map_err(|&reason| reason.to_owned()).and_then(Records::find);
        let reason = match found {
            Ok(artifact) => return Ok(self.reuse(file, artifact)),
            Err(reason) => Some(reason),
        };
        let mut loader = self.take_loader()?;
        let (result, messages) = self.with_sources(file, |sources| {
            let mut check = FileCheck::new(sources, &mut loader, colour);
            (check.run(file), check.messages)
        });
        self.loader = Some(loader);
        let Some((mut artifact, uses)) = result else {
            return match self.settings.options.signals.is_interrupted() {
                true => Err(Interrupted(messages)),
                false => Ok(Outcome { status: Status::Failed, reason, messages }),
            };
        };
        if let Ok(records) = records {
            records.store(&mut artifact, uses);
        }
        results.add(file, artifact);
        Ok(Outcome { status: Status::Checked, reason, messages })
    }

    /// Its warnings are shown again, at the positions that things have now.
    fn reuse(&mut self, file: FileIndex, artifact: Artifact) -> Outcome {
        let (results, colour) = (self.results, self.settings.colour);
        let (about, artifact) = (&results.development.files[file], results.add(file, artifact));
        let (warnings, mut messages) = (&artifact.interface.warnings, Vec::new());
        if about.outline.has_diagnostics || !warnings.is_empty() {
            messages = self.with_sources(file, |sources| {
                let top = Some(Span { file: about.id, range: TextRange::default() });
                let located = warnings.iter().map(|warning| sources.locate(warning.clone(), top));
                let all = sources.syntax_diagnostics(about.id).into_iter().chain(located);
                all.map(|warning| Message::diagnostic(&warning, sources, colour)).collect()
            });
        }
        Outcome { status: Status::Fresh, reason: None, messages }
    }

    /// Where the cache has the file's results, or why it can have none.
    fn records(&self, file: FileIndex) -> Result<Records<'a>, &'static str> {
        let about = &self.results.development.files[file];
        let cache = self.settings.cache.as_deref().ok_or("there is no cache")?;
        let tokens = about.outline.tokens.ok_or("it does not parse")?;
        if !about.cycle.is_empty() || about.requires_unreadable() {
            return Err("one of its `require`s cannot be met");
        }
        if self.results.development.two_modules(file).is_some() {
            return Err("it loads two modules with one name");
        }
        let options = &self.settings.options;
        let key = digest_of(&(about.id, tokens, options.max_steps, options.records));
        Ok(Records { cache, results: self.results, file, key })
    }
}

/// The records of one file, with its present tokens and under the present flags.
struct Records<'a> {
    cache: &'a Cache,
    results: &'a Results,
    file: FileIndex,
    key: Digest,
}

impl Records<'_> {
    fn inputs(&self, uses: Uses) -> Inputs {
        Inputs { provided: uses.provided(self.results, self.file), uses }
    }

    /// The artifact that holds now, or why there is none.
    fn find(&self) -> Result<Artifact, String> {
        let Some(Inputs { uses, provided }) = self.cache.get(Kind::Inputs, &self.key) else {
            return Err("its text has not been checked with success before".to_owned());
        };
        let inputs = self.inputs(uses);
        let fingerprint = digest_of(&(self.key, &inputs));
        let record = self.cache.read(Kind::Artifact, &fingerprint);
        let artifact = record.and_then(|record| Artifact::decode(record, fingerprint));
        artifact.ok_or_else(|| inputs.uses.explain(&provided, &inputs.provided))
    }

    fn store(&self, artifact: &mut Artifact, uses: Uses) {
        let inputs = self.inputs(uses);
        let fingerprint = digest_of(&(self.key, &inputs));
        artifact.fingerprint = Some(fingerprint);
        self.cache.write(Kind::Artifact, &fingerprint, &artifact.record);
        self.cache.put(Kind::Inputs, &self.key, &inputs);
    }
}
