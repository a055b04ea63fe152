//! A development with the modules made of it so far, which all the workers share.

use std::ops::Range;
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
#[derive(Default)]
pub(super) struct LoadOrder {
    pub steps: Vec<Step>,
    /// For each of the file's own parts, how many steps come before it.
    pub before_part: Vec<usize>,
    /// All that the file requires, each after those that it requires itself.
    pub files: Vec<FileIndex>,
    /// For each of those, the positions of the steps that are taken while it is being loaded.
    pub extents: Vec<Range<usize>>,
}

/// One of the things that loading a file does.
#[derive(Clone, Copy)]
enum Action {
    Part(u32),
    Require(u32),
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
    /// What loading each module does. Every file goes through those of all that it requires, so
    /// they are kept small and apart.
    actions: Vec<OnceLock<Box<[Action]>>>,
    names: RwLock<Names>,
    pub(super) providers: OnceLock<Providers>,
}

impl Library {
    pub(super) fn new(development: Development) -> Library {
        let modules = development.files.iter().map(|_| OnceLock::new()).collect();
        let actions = development.files.iter().map(|_| OnceLock::new()).collect();
        let (names, providers) = Default::default();
        Library { development, modules, actions, names, providers }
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
        self.actions[file].get_or_init(|| self.actions_of(file, module));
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

    fn actions_of(&self, file: FileIndex, module: &Module) -> Box<[Action]> {
        let (requires, mut actions) = (&self.development.files[file].requires, Vec::new());
        for (index, part) in module.interface.parts.iter().enumerate() {
            actions.extend(part.as_ref().map(|_| Action::Part(index as u32)));
            if let Some(&Requirement::File(required)) = requires.get(index) {
                actions.push(Action::Require(required as u32));
            }
        }
        actions.into()
    }

    /// Leaves out the required files that have no module.
    pub(super) fn load_order(&self, root: FileIndex) -> LoadOrder {
        let mut order = LoadOrder { before_part: vec![0], ..LoadOrder::default() };
        let mut is_started = vec![false; self.modules.len()];
        is_started[root] = true;
        let mut start = |file: FileIndex, position: usize| {
            let is_new = !std::mem::replace(&mut is_started[file], true);
            Some((file, position, is_new.then(|| self.actions[file].get())??.iter()))
        };
        for requirement in &self.development.files[root].requires {
            let mut pending = match *requirement {
                Requirement::File(required) => Vec::from_iter(start(required, order.steps.len())),
                _ => Vec::new(),
            };
            while let Some(&mut (file, first, ref mut actions)) = pending.last_mut() {
                match actions.next() {
                    Some(&Action::Part(part)) => {
                        order.steps.push(Step { file, part: part as usize })
                    }
                    Some(&Action::Require(required)) => {
                        pending.extend(start(required as usize, order.steps.len()))
                    }
                    None => {
                        order.files.push(file);
                        order.extents.push(first..order.steps.len());
                        pending.pop();
                    }
                }
            }
            order.before_part.push(order.steps.len());
        }
        order
    }
}
