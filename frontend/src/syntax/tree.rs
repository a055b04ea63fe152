//! A file as a sequence of items, of which an edit parses again only those that it touches.

use std::fmt::{self, Write};
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use rowan::TextSize;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::ast::CommandKind;
use super::token_cache::TokenCache;
use super::{Dialect, Element, Item};
use crate::{CommandId, Diagnostic, FileId, Span, Symbol};

/// Deeper elements of a dump are indented no further, which keeps its size linear.
const MAX_DUMP_INDENT: usize = 64;

#[derive(Clone)]
pub struct PlacedItem {
    /// The same allocation for as long as edits leave the item alone.
    pub item: Arc<Item>,
    pub start: TextSize,
    pub length: TextSize,
    pub id: CommandId,
    /// It spares a look at each item after every edit.
    has_diagnostics: bool,
}

impl PlacedItem {
    /// Its start and its key are still to be set.
    fn new(file: FileId, item: Item) -> PlacedItem {
        PlacedItem {
            start: TextSize::default(),
            length: item.syntax().range().len(),
            id: CommandId { file, key: 0 },
            has_diagnostics: !(item.errors().is_empty() && item.warnings().is_empty()),
            item: Arc::new(item),
        }
    }

    /// With ranges that count from the start of the file.
    pub fn syntax(&self) -> Element<'_> {
        self.item.syntax_at(self.start)
    }
}

/// One path of a `require` command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Require {
    pub path: String,
    pub span: Span,
}

impl Require {
    /// The path by which `module` requires the bundled `std/basics.m31`. No string can hold it.
    pub const BASICS: &str = "\"basics\"";
}

/// Some `require`s, and the commands from there to the next `require`. A file has at least one part,
/// and only its last can be without commands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    /// Positions among the [`requires`](SyntaxTree::requires).
    pub requires: Range<usize>,
    /// Positions among the [`items`](SyntaxTree::items).
    pub items: Range<usize>,
}

/// Prints as the text that it was parsed from.
#[derive(Clone)]
pub struct SyntaxTree {
    file: FileId,
    text: Arc<str>,
    items: Vec<PlacedItem>,
    index_of_key: FxHashMap<u64, usize>,
    requires: Vec<Require>,
    parts: Vec<Part>,
    /// That of the text before this one, if this goes on from another.
    outer_dialect: Dialect,
    dialect: Dialect,
    module: Option<(Symbol, Span)>,
    /// The `module` commands that are not the first of a module.
    misplaced: Vec<Span>,
}

/// Parses text from [`decode`](crate::decode). Errors are part of the result.
pub fn parse(file: FileId, text: impl Into<Arc<str>>) -> SyntaxTree {
    parse_in(file, text, Dialect::Plain)
}

/// As [`parse`], for text that goes on from other text of that `dialect`.
pub fn parse_in(file: FileId, text: impl Into<Arc<str>>, dialect: Dialect) -> SyntaxTree {
    let mut tree = SyntaxTree {
        file,
        text: "".into(),
        items: Vec::new(),
        index_of_key: FxHashMap::default(),
        requires: Vec::new(),
        parts: Vec::new(),
        outer_dialect: dialect,
        dialect,
        module: None,
        misplaced: Vec::new(),
    };
    tree.set_text(text.into());
    tree
}

impl SyntaxTree {
    /// Gives the same tree as [`parse`], but keeps the items before and after the change.
    pub fn set_text(&mut self, text: Arc<str>) {
        let dialect = match self.outer_dialect {
            Dialect::Plain => Dialect::of(&text),
            Dialect::Module => Dialect::Module,
        };
        if std::mem::replace(&mut self.dialect, dialect) != dialect {
            self.items.clear();
        }
        let (old, new) = (self.text.as_bytes(), text.as_bytes());
        let prefix = common_prefix(old, new);
        let suffix = common_suffix(&old[prefix..], &new[prefix..]);
        let is_touched = |it: &PlacedItem| usize::from(it.start) + it.item.examined > prefix;
        let kept = self.items.iter().position(is_touched).unwrap_or(self.items.len());
        let mut offset = self.items.get(kept).map_or(0, |it| it.start.into());
        let mut later = self.items.split_off(kept).into_iter().peekable();
        let mut cache = TokenCache::new();
        while offset < new.len() {
            // Parsing never looks back, so an old item is good wherever the same text remains.
            let remaining = new.len() - offset;
            let remaining_at = |it: &PlacedItem| old.len() - usize::from(it.start);
            while later.next_if(|it| remaining_at(it) > remaining).is_some() {}
            let unchanged =
                later.next_if(|it| remaining <= suffix && remaining_at(it) == remaining);
            let placed = unchanged.unwrap_or_else(|| {
                PlacedItem::new(
                    self.file,
                    Item::parse(self.file, &text[offset..], dialect, &mut cache),
                )
            });
            let start = TextSize::new(offset as u32);
            offset += usize::from(placed.length);
            self.items.push(PlacedItem { start, ..placed });
        }
        self.text = text;
        self.assign_keys();
        self.find_parts();
    }

    fn assign_keys(&mut self) {
        self.index_of_key.clear();
        self.index_of_key.reserve(self.items.len());
        let mut repeats = FxHashMap::<u64, u64>::default();
        for (index, placed) in self.items.iter_mut().enumerate() {
            let identity = placed.item.identity;
            let mut key = identity;
            while self.index_of_key.contains_key(&key) {
                let occurrence = repeats.entry(identity).or_default();
                *occurrence += 1;
                key = FxBuildHasher.hash_one((identity, *occurrence));
            }
            self.index_of_key.insert(key, index);
            placed.id.key = key;
        }
    }

    fn find_parts(&mut self) {
        self.requires.clear();
        self.parts.clear();
        self.misplaced.clear();
        self.module = None;
        let (mut part, mut has_commands) = (Part { requires: 0..0, items: 0..0 }, false);
        for (index, placed) in self.items.iter().enumerate() {
            if !placed.item.is_require {
                has_commands = has_commands || placed.item.command().is_some();
            } else if let Some(CommandKind::Module(name)) =
                placed.item.command().map(|it| it.kind())
            {
                let span = Span { file: self.file, range: name.range() + placed.start };
                if index == 0 {
                    self.module =
                        Some((name.as_module().unwrap_or_else(|| Symbol::new("_")), span));
                    self.requires.push(Require { path: Require::BASICS.to_owned(), span });
                } else {
                    self.misplaced.push(span);
                }
            } else if let Some(CommandKind::Require(paths)) =
                placed.item.command().map(|it| it.kind())
            {
                if std::mem::take(&mut has_commands) {
                    let first = part.requires.end;
                    let next = Part { requires: first..first, items: index..index };
                    self.parts.push(std::mem::replace(&mut part, next));
                }
                self.requires.extend(paths.map(|path| {
                    let span = Span { file: self.file, range: path.range() + placed.start };
                    Require { path: path.value().to_owned(), span }
                }));
            }
            (part.requires.end, part.items.end) = (self.requires.len(), index + 1);
        }
        self.parts.push(part);
    }

    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The name after `module`, and its place.
    pub fn module(&self) -> Option<(Symbol, Span)> {
        self.module
    }

    pub fn items(&self) -> &[PlacedItem] {
        &self.items
    }

    pub fn item(&self, id: CommandId) -> Option<&PlacedItem> {
        self.position(id).map(|index| &self.items[index])
    }

    /// The place of a command among the items.
    pub fn position(&self, id: CommandId) -> Option<usize> {
        self.index_of_key.get(&id.key).copied()
    }

    /// The errors and the warnings, command by command.
    pub fn diagnostics(&self) -> impl Iterator<Item = Diagnostic> {
        let of_items = self.items.iter().filter(|it| it.has_diagnostics).flat_map(
            |PlacedItem { item, start, .. }| {
                item.warnings().iter().chain(item.errors()).map(|it| it.clone().shifted(*start))
            },
        );
        of_items.chain(self.misplaced.iter().map(|&span| {
            let error = Diagnostic::error("a file is one module, named by its first command");
            error.at(span).with_note("give this module a file of its own")
        }))
    }

    pub fn errors(&self) -> impl Iterator<Item = Diagnostic> {
        self.diagnostics().filter(Diagnostic::is_error)
    }

    pub fn requires(&self) -> &[Require] {
        &self.requires
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// A line for each node and token.
    pub fn dump(&self) -> String {
        let mut out = String::new();
        for (depth, element) in self.items.iter().flat_map(|it| it.syntax().descendants()) {
            let indent = 2 * depth.min(MAX_DUMP_INDENT);
            let _ = write!(out, "{:indent$}{:?}@{:?}", "", element.kind(), element.range());
            if !element.kind().is_node() {
                let _ = write!(out, " {:?}", element.text());
            }
            out.push('\n');
        }
        out
    }
}

impl fmt::Display for SyntaxTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tokens = self.items.iter().flat_map(|it| it.syntax().tokens());
        tokens.try_for_each(|token| f.write_str(token.text()))
    }
}

/// Comparing whole blocks first is many times faster than comparing bytes.
const BLOCK: usize = 256;

fn common_prefix(old: &[u8], new: &[u8]) -> usize {
    let whole = BLOCK * matching(old.chunks_exact(BLOCK), new.chunks_exact(BLOCK));
    whole + matching(old[whole..].iter(), new[whole..].iter())
}

fn common_suffix(old: &[u8], new: &[u8]) -> usize {
    let whole = BLOCK * matching(old.rchunks_exact(BLOCK), new.rchunks_exact(BLOCK));
    whole + matching(old.iter().rev().skip(whole), new.iter().rev().skip(whole))
}

fn matching<T: PartialEq>(old: impl Iterator<Item = T>, new: impl Iterator<Item = T>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).count()
}
