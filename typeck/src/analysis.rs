//! The database as its users see it: set the inputs, and ask about parts and positions.

use std::cell::RefCell;
use std::sync::Arc;

use andromeda_frontend::hir::Site;
use andromeda_frontend::{CommandId, DefId, FileId, Span, Symbol, SyntaxTree, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};
use salsa::{Durability, Setter};

use crate::inputs::{Database, Db, Executions, File, Part};
use crate::queries::{self, check_section, sections, written_exports};
use crate::{CheckedCommand, CheckedPart, Environment, Exports, Origin};

/// salsa recurses from a part to those before it, and offers no place to grow the stack on the way.
const STACK_FOR_EACH_PART: usize = 32 << 10;

/// A [part](andromeda_frontend::syntax::Part) of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PartId {
    pub file: FileId,
    pub index: usize,
}

/// What the `require`s before a part come to. No part may lead back to itself through these.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Preamble {
    /// The part at whose end the scope is taken. Without one it has the built-in names.
    pub after: Option<PartId>,
    /// The parts whose exports are then added, in order.
    pub imports: Vec<PartId>,
}

/// How often a text changes. After a change to a volatile one, what depends on stable ones alone
/// is not even looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stability {
    Stable,
    Volatile,
}

impl Stability {
    fn durability(self) -> Durability {
        match self {
            Stability::Stable => Durability::MEDIUM,
            Stability::Volatile => Durability::LOW,
        }
    }
}

/// The files being checked, with all that can be used again after an edit.
///
/// A file that has not been given is empty, and a part has the default preamble until it is set.
#[derive(Default)]
pub struct Analysis {
    db: Database,
    files: RefCell<FxHashMap<FileId, (File, Stability)>>,
    parts: RefCell<FxHashMap<PartId, Part>>,
}

impl Analysis {
    pub fn new() -> Analysis {
        Analysis::default()
    }

    /// Adds a file or replaces its text, which comes from [`decode`](andromeda_frontend::decode).
    pub fn set_text(&mut self, id: FileId, text: Arc<str>, stability: Stability) {
        self.set_file(id, text, Origin::default(), stability);
    }

    /// As [`set_text`](Self::set_text), for a file that need not be the user's or start afresh.
    pub fn set_file(&mut self, id: FileId, text: Arc<str>, origin: Origin, stability: Stability) {
        let Some(&(file, was)) = self.files.get_mut().get(&id) else {
            self.new_file(id, text, origin, stability);
            return;
        };
        if *file.origin(&self.db) != origin {
            file.set_origin(&mut self.db).to(origin);
        }
        // A setter counts as a change even when the value is the same.
        if was != stability || *file.text(&self.db) != text {
            let earlier = queries::syntax(&self.db, file).clone();
            self.files.get_mut().insert(id, (file, stability));
            self.replace_text(id, text, Some(earlier));
        }
    }

    fn replace_text(&mut self, id: FileId, text: Arc<str>, earlier: Option<Arc<SyntaxTree>>) {
        let (file, stability) = self.files.get_mut()[&id];
        file.set_text(&mut self.db).with_durability(stability.durability()).to(text);
        file.set_earlier(&mut self.db).with_durability(stability.durability()).to(earlier);
    }

    pub fn set_preamble(&mut self, id: PartId, preamble: &Preamble) {
        let after = preamble.after.map(|after| self.part(after));
        let imports = preamble.imports.iter().map(|&import| self.part(import)).collect();
        let Some(&part) = self.parts.get_mut().get(&id) else {
            self.new_part(id, after, imports);
            return;
        };
        if part.after(&self.db) != after {
            part.set_after(&mut self.db).to(after);
        }
        if *part.imports(&self.db) != imports {
            part.set_imports(&mut self.db).to(imports);
        }
    }

    /// Gives the exports that a check of the part has found, here or elsewhere. Other parts take
    /// them on trust, so its file is parsed only if a position in it is asked for.
    pub fn set_stored_exports(&mut self, id: PartId, exports: Option<Arc<Exports>>) {
        let part = self.part(id);
        // Storing those of one part must not have salsa look at all that were stored before.
        let durability = if exports.is_some() { Durability::HIGH } else { Durability::MEDIUM };
        if *part.stored(&self.db) != exports {
            part.set_stored(&mut self.db).with_durability(durability).to(exports);
        }
    }

    /// Frees the syntax and the types of a file. They are made again if they are asked for.
    pub fn release(&mut self, id: FileId) {
        let (text, parts) = (self.file(id).text(&self.db).clone(), self.syntax(id).parts().len());
        self.replace_text(id, "".into(), None);
        for index in 0..parts {
            sections(&self.db, self.part(PartId { file: id, index }));
        }
        self.replace_text(id, text, None);
    }

    fn new_file(&self, id: FileId, text: Arc<str>, origin: Origin, stability: Stability) -> File {
        let builder = File::builder(id, text, origin, None).durability(stability.durability());
        let file = builder.id_durability(Durability::HIGH).new(&self.db);
        self.files.borrow_mut().insert(id, (file, stability));
        file
    }

    fn new_part(&self, id: PartId, after: Option<Part>, imports: Vec<Part>) -> Part {
        let builder = Part::builder(self.file(id.file), id.index, after, imports, None);
        let builder = builder.durability(Durability::HIGH).stored_durability(Durability::MEDIUM);
        let part = builder.new(&self.db);
        self.parts.borrow_mut().insert(id, part);
        part
    }

    fn file(&self, id: FileId) -> File {
        let known = self.files.borrow().get(&id).map(|&(file, _)| file);
        known.unwrap_or_else(|| self.new_file(id, "".into(), Origin::default(), Stability::Stable))
    }

    fn part(&self, id: PartId) -> Part {
        let known = self.parts.borrow().get(&id).copied();
        known.unwrap_or_else(|| self.new_part(id, None, Vec::new()))
    }

    fn with_stack<T>(&self, ask: impl FnOnce() -> T) -> T {
        let needed = (256 << 10) + STACK_FOR_EACH_PART * self.parts.borrow().len();
        stacker::maybe_grow(needed, needed + (4 << 20), ask)
    }

    /// The part, with its sections checked.
    fn checked(&self, id: PartId) -> Part {
        let part = self.part(id);
        self.with_stack(|| written_exports(&self.db, part));
        part
    }

    /// The tree has the file's syntax errors, its requires and its parts.
    pub fn syntax(&self, file: FileId) -> &SyntaxTree {
        queries::syntax(&self.db, self.file(file))
    }

    /// The scope in which the part's first command is checked.
    pub fn scope_at_start(&self, id: PartId) -> Environment {
        let (db, part) = (&self.db, self.part(id));
        queries::seen_from(
            db,
            part,
            &self.with_stack(|| queries::scope_at_start(db, part)).environment,
        )
    }

    /// The scope that later parts get from this one, which goes by its stored exports if it has any.
    pub fn scope_after(&self, id: PartId) -> Environment {
        let (db, part) = (&self.db, self.part(id));
        queries::seen_from(db, part, self.with_stack(|| queries::scope_after(db, part)))
    }

    /// The scope after its last command, going by its text.
    pub fn scope_at_end(&self, id: PartId) -> Environment {
        match sections(&self.db, self.checked(id)).last() {
            Some(&(_, last)) => queries::scope_after_section(&self.db, last).environment,
            None => self.scope_at_start(id),
        }
    }

    /// The scope after those commands of the part that end before `offset`.
    pub fn scope_before(&self, id: PartId, offset: TextSize) -> Environment {
        let mut environment = self.scope_at_start(id);
        let commands = self.check_part(id).commands.into_iter();
        for command in commands.take_while(|it| it.span().range.end() < offset) {
            command.defined_types().iter().for_each(|ty| environment.define_type(ty));
            command.typed.inference.named_values().for_each(|it| _ = environment.define(it));
        }
        environment
    }

    pub fn check_part(&self, id: PartId) -> CheckedPart {
        let (db, part, items) = (&self.db, self.checked(id), self.syntax(id.file).items());
        let (mut commands, mut diagnostics) = (Vec::new(), Vec::new());
        // A command with a syntax error may have been meant to define any name that it mentions.
        let mut doubtful = FxHashSet::<Symbol>::default();
        for &(first, section) in sections(db, part) {
            for (typed, placed) in check_section(db, section).commands.iter().zip(&items[first..]) {
                if !placed.item.errors().is_empty() {
                    doubtful.extend(placed.item.names());
                }
                let Some(typed) = typed else { continue };
                let command = CheckedCommand { typed: typed.clone(), start: placed.start };
                if command.has_errors() {
                    let errors = command.diagnostics(|def| self.definition_span(def)).into_iter();
                    diagnostics.extend(errors.filter(|error| {
                        error.unknown_name.is_none_or(|(_, name)| !doubtful.contains(&name))
                    }));
                }
                commands.push(command);
            }
        }
        let conflicts = self.with_stack(|| queries::scope_at_start(db, part)).conflicts.clone();
        CheckedPart { commands, diagnostics, conflicts, exports: written_exports(db, part).clone() }
    }

    pub fn command(&self, id: CommandId) -> Option<CheckedCommand> {
        let tree = self.syntax(id.file);
        let position = tree.position(id)?;
        let index = tree.parts().partition_point(|part| part.items.end <= position);
        let sections = sections(&self.db, self.checked(PartId { file: id.file, index }));
        let begun = sections.partition_point(|&(first, _)| first <= position);
        let &(first, section) = sections[..begun].last()?;
        let typed = check_section(&self.db, section).commands[position - first].clone()?;
        Some(CheckedCommand { typed, start: tree.items()[position].start })
    }

    pub fn span(&self, command: CommandId, site: Site) -> Option<Span> {
        Some(self.command(command)?.span_of(site))
    }

    /// Where a definition is named. Those that are built in are named nowhere.
    pub fn definition_span(&self, def: DefId) -> Option<Span> {
        self.span(def.command, Site::Definition(def.index))
    }

    pub fn executions(&self) -> Executions {
        self.db.counters().read()
    }
}
