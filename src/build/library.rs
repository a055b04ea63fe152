//! A development with the modules made of it so far, which all the workers share.

use std::sync::{OnceLock, PoisonError, RwLock, RwLockReadGuard};

use andromeda_frontend::{Namespace, Symbol};
use andromeda_vm::image::Digest;
use rustc_hash::FxHashMap;

use super::development::{Development, FileIndex, Requirement};
use super::missing::Providers;
use super::module::{Declared, Module, PartInterface};

/// A part of a file that has commands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Step {
    pub file: FileIndex,
    pub part: usize,
}

/// What the `require`s of a file load, in the order in which `run` would run it.
pub(super) struct LoadOrder {
    pub steps: Vec<Step>,
    /// For each of the file's own parts, how many steps come before it.
    pub before_part: Vec<usize>,
    /// All that the file requires, each after those that it requires itself.
    pub files: Vec<FileIndex>,
}

/// Which modules have which names.
#[derive(Default)]
pub(super) struct Names {
    pub definitions: FxHashMap<(Namespace, Symbol), Vec<(Step, Digest)>>,
    pub declarations: FxHashMap<(Symbol, Declared), Vec<Step>>,
    /// For each file, its declarations that another file has too.
    pub contested: FxHashMap<FileIndex, Vec<(Symbol, Declared)>>,
}

pub(crate) struct Library {
    pub development: Development,
    modules: Vec<OnceLock<Module>>,
    names: RwLock<Names>,
    pub(super) providers: OnceLock<Providers>,
}

impl Library {
    pub(super) fn new(development: Development) -> Library {
        let modules = development.files.iter().map(|_| OnceLock::new()).collect();
        Library { development, modules, names: RwLock::default(), providers: OnceLock::new() }
    }

    /// `None` unless the file has been checked with success.
    pub(super) fn module(&self, file: FileIndex) -> Option<&Module> {
        self.modules[file].get()
    }

    pub(super) fn part(&self, step: Step) -> Option<&PartInterface> {
        self.module(step.file)?.interface.parts.get(step.part)?.as_ref()
    }

    pub(super) fn names(&self) -> RwLockReadGuard<'_, Names> {
        self.names.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn add(&self, file: FileIndex, module: Module) -> &Module {
        let module = self.modules[file].get_or_init(|| module);
        let Names { definitions, declarations, contested } =
            &mut *self.names.write().unwrap_or_else(PoisonError::into_inner);
        for (part, interface) in module.interface.parts.iter().enumerate() {
            let (step, Some(interface)) = (Step { file, part }, interface) else { continue };
            for &(namespace, name, digest) in &interface.names {
                definitions.entry((namespace, name)).or_default().push((step, digest));
            }
            for &declaration in &interface.declarations {
                let rivals = declarations.entry(declaration).or_default();
                rivals.push(step);
                let newly_contested = match rivals.len() {
                    1 => &[][..],
                    2 => rivals,
                    _ => &[step],
                };
                for rival in newly_contested {
                    contested.entry(rival.file).or_default().push(declaration);
                }
            }
        }
        module
    }

    /// Leaves out the required files that have no module.
    pub(super) fn load_order(&self, root: FileIndex) -> LoadOrder {
        let files = &self.development.files;
        let mut order = LoadOrder { steps: Vec::new(), before_part: Vec::new(), files: Vec::new() };
        let mut is_started = vec![false; files.len()];
        is_started[root] = true;
        let mut pending = vec![Step { file: root, part: 0 }];
        while let Some(step @ Step { file, part }) = pending.pop() {
            if file == root {
                order.before_part.push(order.steps.len());
            } else if self.part(step).is_some() {
                order.steps.push(step);
            }
            let Some(requirement) = files[file].requires.get(part) else {
                order.files.extend((file != root).then_some(file));
                continue;
            };
            pending.push(Step { file, part: part + 1 });
            if let Requirement::File(required) = *requirement
                && self.module(required).is_some()
                && !std::mem::replace(&mut is_started[required], true)
            {
                pending.push(Step { file: required, part: 0 });
            }
        }
        order
    }
}
