//! The files, and the walk that checks the commands of a part in order.

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use andromeda_frontend::hir::{Health, Site};
use andromeda_frontend::syntax::PlacedItem;
use andromeda_frontend::{
    CommandId, DefId, Diagnostic, FileId, Item, Span, Symbol, SyntaxTree, ValueKind, lower, parse,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Environment;
use crate::checked::{CheckedCommand, CheckedPart, Resolved};
use crate::definition::NAMELESS;
use crate::lookups::Recorder;
use crate::query::{CommandInput, Queries};

/// How many unknown names in a part get a suggestion.
const SUGGESTIONS: u32 = 50;

/// The files being checked, with all that can be used again after an edit.
#[derive(Default)]
pub struct Analysis {
    files: FxHashMap<FileId, File>,
    queries: Queries,
}

struct File {
    tree: SyntaxTree,
    /// By the key of the command.
    slots: FxHashMap<u64, Slot>,
    /// The index of the first item that the latest edit touched.
    edited: Option<usize>,
    bookmark: Option<Bookmark>,
}

/// The state just before an edited command, since the next edit is likely to be there too.
struct Bookmark {
    part: usize,
    incoming: Environment,
    item: usize,
    /// It has no errors, whose messages could depend on more than the items before.
    so_far: CheckedPart,
}

/// What is kept from the last time that a command was checked.
struct Slot {
    item: Arc<Item>,
    resolved: Arc<Resolved>,
    input: CommandInput,
}

impl Analysis {
    pub fn new() -> Analysis {
        Analysis::default()
    }

    /// Adds a file or replaces its text, which comes from [`decode`](andromeda_frontend::decode).
    /// The tree has the file's syntax errors and its requires.
    pub fn set_source(&mut self, file: FileId, text: impl Into<Arc<str>>) -> &SyntaxTree {
        match self.files.entry(file) {
            Entry::Vacant(entry) => {
                let tree = parse(file, text);
                let slots = FxHashMap::with_capacity_and_hasher(tree.items().len(), <_>::default());
                &entry.insert(File { tree, slots, edited: None, bookmark: None }).tree
            }
            Entry::Occupied(entry) => {
                let File { tree, slots, edited, bookmark } = entry.into_mut();
                let unchanged = *edited.insert(tree.set_text(text.into()));
                bookmark.take_if(|bookmark| bookmark.item > unchanged);
                let deleted =
                    slots.extract_if(|&key, _| tree.item(CommandId { file, key }).is_none());
                deleted.for_each(|(_, slot)| self.queries.release(slot.input));
                tree
            }
        }
    }

    pub fn remove_source(&mut self, file: FileId) {
        for slot in self.files.remove(&file).into_iter().flat_map(|file| file.slots.into_values()) {
            self.queries.release(slot.input);
        }
    }

    pub fn syntax(&self, file: FileId) -> Option<&SyntaxTree> {
        self.files.get(&file).map(|file| &file.tree)
    }

    /// Where a site of a command is, if that command has been checked since it was last edited.
    pub fn span(&self, command: CommandId, site: Site) -> Option<Span> {
        let file = self.files.get(&command.file)?;
        let placed = file.tree.item(command)?;
        let slot = file.slots.get(&command.key).filter(|it| Arc::ptr_eq(&it.item, &placed.item))?;
        Some(Span {
            file: command.file,
            range: slot.resolved.source_map.range(site) + placed.start,
        })
    }

    /// Where a definition is named. Those that are built in are named nowhere.
    pub fn definition_span(&self, def: DefId) -> Option<Span> {
        self.span(def.command, Site::Definition(def.index))
    }

    /// How many times a command has been inferred, as opposed to found up to date.
    pub fn inference_count(&self) -> u64 {
        self.queries.inferences()
    }

    /// Checks the commands between require `index - 1` and require `index`. A part that does not
    /// exist is empty.
    pub fn check_part(
        &mut self,
        file: FileId,
        index: usize,
        incoming: &Environment,
    ) -> CheckedPart {
        let (items, mut part) = match self.files.get_mut(&file) {
            Some(file) => file.start_part(index, incoming),
            None => return CheckedPart::empty(incoming),
        };
        let first = items.start;
        let mut suggestions_left = SUGGESTIONS;
        // A command with a syntax error may have been meant to define any name that it mentions.
        let mut doubtful = FxHashSet::<Symbol>::default();
        for item in items {
            let Some(File { tree, slots, edited, bookmark }) = self.files.get_mut(&file) else {
                break;
            };
            if *edited == Some(item)
                && item > first
                && part.diagnostics.is_empty()
                && doubtful.is_empty()
            {
                let (incoming, so_far) = (incoming.clone(), part.clone());
                *bookmark = Some(Bookmark { part: index, incoming, item, so_far });
            }
            let placed = &tree.items()[item];
            if !placed.item.errors().is_empty() {
                doubtful.extend(placed.item.names());
            }
            let checked =
                check(&mut self.queries, slots, placed, &part.outgoing, &mut suggestions_left);
            let Some(mut command) = checked else { continue };
            let mut diagnostics = command.diagnostics();
            self.declare(&command, &mut part, &mut diagnostics);
            command.has_errors = !diagnostics.is_empty() || command.hir().health != Health::Sound;
            diagnostics.retain(|it| it.unknown_name.is_none_or(|(_, it)| !doubtful.contains(&it)));
            diagnostics.sort_by_key(|it| it.span().map(|span| span.range.start()));
            part.diagnostics.append(&mut diagnostics);
            part.commands.push(command);
        }
        part
    }

    /// Adds what `command` defines to the part's environment and exports.
    fn declare(
        &self,
        command: &CheckedCommand,
        part: &mut CheckedPart,
        errors: &mut Vec<Diagnostic>,
    ) {
        let mut redeclared = |name, kind: ValueKind, index, earlier| {
            let mut error =
                Diagnostic::error(format!("the {} `{name}` is already declared", kind.noun()))
                    .at(command.span_of(Site::Definition(index)));
            if let Some(span) = self.definition_span(earlier) {
                error = error.with_secondary(span, "first declared here");
            }
            errors.push(error);
        };
        let inference = &command.inference;
        for ty in &inference.types {
            part.outgoing.define_type(ty);
            part.exports.types.push(ty.clone());
        }
        for value in inference.values.iter().filter(|value| value.name != *NAMELESS) {
            if let Some(earlier) = part.outgoing.define(value) {
                redeclared(value.name, value.kind, value.def.index, earlier);
            }
            part.exports.values.push(value.clone());
        }
        for (&name, index) in command.attempted_constants().iter().zip(0..) {
            if let Some(earlier) = part.outgoing.declaration(name, ValueKind::Constant) {
                redeclared(name, ValueKind::Constant, index, earlier.def);
            }
        }
        part.outgoing.weak.apply(&inference.links);
        part.exports.links.extend(&inference.links);
    }
}

impl File {
    /// The items of a part that are left to check, and the result of those before them.
    fn start_part(&mut self, part: usize, incoming: &Environment) -> (Range<usize>, CheckedPart) {
        let items = self.tree.part(part);
        self.bookmark.take_if(|it| it.part == part && it.incoming != *incoming);
        match &self.bookmark {
            Some(it) if it.part == part => (it.item..items.end, it.so_far.clone()),
            _ => (items, CheckedPart::empty(incoming)),
        }
    }
}

/// `None` for an item that has no HIR.
fn check(
    queries: &mut Queries,
    slots: &mut FxHashMap<u64, Slot>,
    placed: &PlacedItem,
    environment: &Environment,
    suggestions_left: &mut u32,
) -> Option<CheckedCommand> {
    let slot = slots.get(&placed.id.key);
    // A scope error is made afresh, because its suggestion depends on every name in scope.
    let reusable = slot.filter(|slot| {
        Arc::ptr_eq(&slot.item, &placed.item)
            && slot.resolved.diagnostics.is_empty()
            && slot.resolved.lookups.hold_in(environment)
    });
    let resolved = match reusable {
        Some(slot) => slot.resolved.clone(),
        None => {
            let mut scope = Recorder::new(environment, suggestions_left);
            let lowered = lower(&placed.item, placed.id, &mut scope)?;
            let previous = slot.map(|slot| &slot.resolved);
            Arc::new(Resolved {
                hir: shared_if_equal(lowered.command, previous.map(|it| &it.hir)),
                lookups: shared_if_equal(scope.lookups, previous.map(|it| &it.lookups)),
                source_map: lowered.source_map,
                diagnostics: lowered.diagnostics,
            })
        }
    };
    let background = resolved.lookups.background(environment);
    let (input, inference) =
        queries.infer(slot.map(|slot| slot.input), &resolved.hir, &resolved.lookups, &background);
    if reusable.is_none() {
        let slot = Slot { item: placed.item.clone(), resolved: resolved.clone(), input };
        slots.insert(placed.id.key, slot);
    }
    let background = (background != <_>::default()).then(|| Arc::new(background));
    Some(CheckedCommand { resolved, inference, background, start: placed.start, has_errors: false })
}

/// Keeps the old allocation when nothing changed, so that later comparisons stop at the pointer.
fn shared_if_equal<T: PartialEq>(new: T, old: Option<&Arc<T>>) -> Arc<T> {
    old.filter(|old| ***old == new).map_or_else(|| Arc::new(new), Arc::clone)
}
