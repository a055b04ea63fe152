//! One command's syntax, which does not depend on where in its file it stands.

use std::hash::{Hash, Hasher};

use rowan::TextSize;
use rustc_hash::FxHasher;

use super::SyntaxKind::*;
use super::element::Root;
use super::parser::{Parsed, Parser};
use super::token_cache::TokenCache;
use super::{Dialect, Element, ast, grammar, invisible};
use crate::{Diagnostic, FileId, Symbol};

/// A command with the comments before it. Ranges count from the start of the item.
pub struct Item {
    root: Root,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    is_unfinished: bool,
    dialect: Dialect,
    /// How many bytes from its start decided how it was parsed.
    pub(super) examined: usize,
    /// What its `CommandId` is made from.
    pub(super) identity: u64,
    pub(super) is_require: bool,
}

impl Item {
    /// Parses the first item of `text`, which must not be empty.
    pub(super) fn parse<'t>(
        file: FileId,
        text: &'t str,
        dialect: Dialect,
        cache: &mut TokenCache<'t>,
    ) -> Item {
        let mut attempt = |text| {
            let mut parser = Parser::new(file, text, dialect, cache);
            grammar::item(&mut parser);
            parser.into_item()
        };
        let mut parsed = attempt(text);
        let examined = parsed.examined;
        if let Some(offset) = parsed.swallowed_command {
            parsed = attempt(&text[..offset]);
        }
        let command = ast::Command::of_item(parsed.root.element(TextSize::default()));
        let identity = command.map_or(0, |command| identity(command.0));
        let is_require =
            command.is_some_and(|it| matches!(it.0.kind(), RequireCommand | ModuleCommand));
        let Parsed { root, errors, is_unfinished, .. } = parsed;
        let syntax = root.element(TextSize::default());
        let warnings = invisible::warnings(file, syntax, &text[syntax.range()]);
        Item { root, errors, warnings, is_unfinished, dialect, examined, identity, is_require }
    }

    pub fn syntax(&self) -> Element<'_> {
        self.syntax_at(TextSize::default())
    }

    pub(super) fn syntax_at(&self, start: TextSize) -> Element<'_> {
        self.root.element(start)
    }

    /// `None` for the comments that end a file, and for text that starts no command.
    pub fn command(&self) -> Option<ast::Command<'_>> {
        ast::Command::of_item(self.syntax())
    }

    /// `module` counts as one, of what every module starts with.
    pub fn is_require(&self) -> bool {
        self.is_require
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    pub fn errors(&self) -> &[Diagnostic] {
        &self.errors
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Whether its first error is that the text ends too early.
    pub fn is_unfinished(&self) -> bool {
        self.is_unfinished
    }

    /// Every name that occurs in it, in whatever role.
    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        let tokens = self.syntax().tokens().filter(|&token| is_name(token));
        tokens.filter_map(|token| ast::Name(token).symbol())
    }
}

fn is_name(token: Element) -> bool {
    matches!(token.kind(), Identifier | QualifiedName | PatternVariable)
        || token.kind().is_operator()
}

/// Hashes the keyword and the first name declared, or else all the tokens.
fn identity(command: Element) -> u64 {
    let declares = !matches!(
        command.kind(),
        DoCommand | FailCommand | NowCommand | HandleCommand | RequireCommand | VerbosityCommand
    );
    let mut hasher = FxHasher::default();
    let mut in_header = declares;
    for token in command.tokens().filter(|token| !token.kind().is_trivia()) {
        token.text().hash(&mut hasher);
        in_header &= token.kind() != Equals;
        if in_header && is_name(token) {
            break;
        }
    }
    hasher.finish()
}
