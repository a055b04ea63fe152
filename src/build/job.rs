//! What a thread does with one file: skip it, find it in the cache, or check it.

use std::sync::Arc;

use andromeda_frontend::Diagnostic;
use andromeda_vm::image::{Digest, digest_of};

use super::cache::{Cache, Kind};
use super::check::Checked;
use super::development::{FileIndex, Requirement};
use super::inputs::{Inputs, Questions};
use super::library::Library;
use super::module::Module;
use super::outcome::{Message, Outcome, Status};
use super::worker::Worker;
use super::{Interrupted, Settings};
use crate::engine::Sources;

/// A thread of a build. It has no worker until it must parse or run something.
pub(super) struct Builder<'a> {
    settings: &'a Settings,
    library: &'a Arc<Library>,
    /// From an earlier build, if there was one.
    sources: Option<Sources>,
    worker: Option<Worker>,
}

impl<'a> Builder<'a> {
    pub fn new(
        settings: &'a Settings,
        library: &'a Arc<Library>,
        sources: Option<Sources>,
    ) -> Self {
        Builder { settings, library, sources, worker: None }
    }

    pub fn into_sources(self) -> Option<Sources> {
        if !self.settings.will_repeat {
            // The process is about to end, and freeing every term first would only take time.
            std::mem::forget(self.worker);
            return None;
        }

        self.worker.map(|worker| worker.sources).or(self.sources)
    }

    fn worker(&mut self) -> Result<&mut Worker, Interrupted> {
        let worker = match self.worker.take() {
            Some(worker) => worker,
            None => {
                let sources = self.sources.take().unwrap_or_default();
                Worker::new(sources, self.library.clone(), &self.settings.options)?
            }
        };
        Ok(self.worker.insert(worker))
    }

    /// The prerequisites of `file` must be done.
    pub fn build(&mut self, file: FileIndex) -> Result<Outcome, Interrupted> {
        let (library, colour) = (&**self.library, self.settings.colour);
        let about = &library.development.files[file];
        if let Some(failed) = about.prerequisites().find(|&it| library.module(it).is_none()) {
            let reason = format!("it requires `{}`", library.development.files[failed].name);
            return Ok(Outcome { status: Status::Skipped, reason: Some(reason), messages: vec![] });
        }
        let bytes = match &about.bytes {
            Ok(bytes) => bytes,
            Err(message) => {
                let messages = vec![Message::unplaced(&Diagnostic::error(message), colour)];
                return Ok(Outcome { status: Status::Failed, reason: None, messages });
            }
        };
        let slot = self.slot(file);
        let found = slot.as_ref().map_err(|&reason| reason.to_owned()).and_then(Slot::find);
        let reason = match found {
            Ok(module) => return self.reuse(file, module),
            Err(reason) => Some(reason),
        };
        let Checked { messages, result } = self.worker()?.check(file, bytes, colour);
        if !self.settings.will_repeat {
            self.worker()?.forget_syntax(file);
        }
        let Some((mut module, questions)) = result else {
            return match self.settings.options.signals.is_interrupted() {
                true => Err(Interrupted(messages)),
                false => Ok(Outcome { status: Status::Failed, reason, messages }),
            };
        };
        if let Ok(slot) = slot {
            slot.store(&mut module, questions);
        }
        library.add(file, module);
        Ok(Outcome { status: Status::Checked, reason, messages })
    }

    fn reuse(&mut self, file: FileIndex, module: Module) -> Result<Outcome, Interrupted> {
        let (library, colour) = (self.library, self.settings.colour);
        let messages = match &library.add(file, module).interface.warnings[..] {
            [] => Vec::new(),
            warnings => self.worker()?.recall(library.development.files[file].id, warnings, colour),
        };
        Ok(Outcome { status: Status::Fresh, reason: None, messages })
    }

    /// Where the cache has the file's results, or why it can have none.
    fn slot(&self, file: FileIndex) -> Result<Slot<'a>, &'static str> {
        let about = &self.library.development.files[file];
        let cache = self.settings.cache.as_ref().ok_or("there is no cache")?;
        let tokens = about.tokens.ok_or("it does not parse")?;
        let is_unreadable = |it: &Requirement| matches!(it, Requirement::Unreadable(_));
        if !about.cycle.is_empty() || about.requires.iter().any(is_unreadable) {
            return Err("one of its `require`s cannot be met");
        }
        let key = digest_of(&(about.id, tokens, self.settings.options.max_steps));
        Ok(Slot { cache, library: self.library, file, key })
    }
}

/// The records of one file, with its present tokens and under the present flags.
struct Slot<'a> {
    cache: &'a Cache,
    library: &'a Library,
    file: FileIndex,
    key: Digest,
}

impl Slot<'_> {
    fn inputs(&self, questions: Questions) -> Inputs {
        let answers = questions.answer(self.library, &self.library.load_order(self.file));
        Inputs { questions, answers }
    }

    /// The module that holds now, or why there is none.
    fn find(&self) -> Result<Module, String> {
        let Some(Inputs { questions, answers }) = self.cache.get(Kind::Inputs, &self.key) else {
            return Err("its text has not been checked with success before".to_owned());
        };
        let inputs = self.inputs(questions);
        let fingerprint = digest_of(&(self.key, &inputs));
        let record = self.cache.read(Kind::Module, &fingerprint);
        let module = record.and_then(|record| Module::decode(record, fingerprint));
        module.ok_or_else(|| inputs.questions.explain(&answers, &inputs.answers))
    }

    fn store(&self, module: &mut Module, questions: Questions) {
        let inputs = self.inputs(questions);
        let fingerprint = digest_of(&(self.key, &inputs));
        module.fingerprint = Some(fingerprint);
        self.cache.write(Kind::Module, &fingerprint, &module.record);
        self.cache.put(Kind::Inputs, &self.key, &inputs);
    }
}
