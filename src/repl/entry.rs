//! What the user's text asks for, and whether there must be more of it.

use std::path::{Path, PathBuf};

use andromeda_frontend::{Dialect, FileId, Item, SyntaxTree, TextSize, parse_in};

pub(super) const DIRECTIVES: [&str; 5] = [":type", ":load", ":undo", ":help", ":quit"];

const DO: &str = "do ";

pub(super) enum Entry<'a> {
    /// The text of each, so that one can fail without the others.
    Commands(Vec<String>),
    Type(&'a str),
    Load(PathBuf),
    Undo,
    Help,
    Quit,
    Mistake(String),
}

impl Entry<'_> {
    pub fn new(text: &str, dialect: Dialect) -> Entry<'_> {
        let Some((word, argument)) = directive(text) else {
            return Entry::Commands(commands(&as_commands(text, dialect)));
        };
        match (DIRECTIVES.into_iter().find(|name| name.starts_with(word)), argument) {
            (Some(":type"), "") => Entry::Mistake("`:type` needs a term".to_owned()),
            (Some(":type"), term) => Entry::Type(term),
            (Some(":load"), "") => Entry::Mistake("`:load` needs a file".to_owned()),
            (Some(":load"), path) => Entry::Load(file_name(path)),
            (Some(":undo"), "") => Entry::Undo,
            (Some(":help"), "") => Entry::Help,
            (Some(":quit"), "") => Entry::Quit,
            (Some(name), _) => Entry::Mistake(format!("`{name}` takes no argument")),
            (None, _) => {
                Entry::Mistake(format!("there is no `{word}`; `:help` lists what there is"))
            }
        }
    }
}

/// Undoes the quoting of completion, which is the shell's, unless there is a file of the very name.
fn file_name(written: &str) -> PathBuf {
    let in_quotes = |quote| {
        let rest = written.strip_prefix(quote)?;
        Some(rest.strip_suffix(quote).unwrap_or(rest))
    };
    if let Some(name) = in_quotes('\'') {
        return if Path::new(written).exists() { written } else { name }.into();
    }
    let name = in_quotes('"').unwrap_or(written);
    let unescaped = rustyline::completion::unescape(name, cfg!(unix).then_some('\\'));
    if Path::new(&*unescaped).exists() || !Path::new(name).exists() { &*unescaped } else { name }
        .into()
}

/// A colon with a word, and what follows it.
pub(super) fn directive(text: &str) -> Option<(&str, &str)> {
    let text = text.trim();
    text.strip_prefix(':').filter(|rest| rest.starts_with(char::is_alphabetic))?;
    let (word, argument) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    Some((word, argument.trim_start()))
}

/// Whether `text` stops in the middle of a command, a comment or a string.
pub(super) fn is_unfinished(text: &str, dialect: Dialect) -> bool {
    let tree = match directive(text) {
        None => as_commands(text, dialect),
        Some((word, term)) if ":type".starts_with(word) && !term.is_empty() => {
            as_term(term, dialect)
        }
        Some(_) => return false,
    };
    tree.items().last().is_some_and(|last| last.item.is_unfinished())
}

/// `let`, `now` and `handle` start both commands and terms, so the reading that gets further wins.
fn as_commands(text: &str, dialect: Dialect) -> SyntaxTree {
    let first_error = |tree: &SyntaxTree| Some(tree.errors().next()?.span()?.range.start());
    let commands = parse_in(FileId(0), text.trim(), dialect);
    let Some(error) = first_error(&commands) else { return commands };
    let term = as_term(text.trim(), dialect);
    let first = commands.items().first().map(|first| &first.item);
    let starts_no_command = first.is_some_and(|it| it.command().is_none() && !it.is_unfinished());
    let gets_further = first_error(&term).is_none_or(|it| it > error + TextSize::of(DO));
    if starts_no_command || gets_further { term } else { commands }
}

fn as_term(text: &str, dialect: Dialect) -> SyntaxTree {
    parse_in(FileId(0), [DO, text].concat(), dialect)
}

fn has_something_to_say(item: &Item) -> bool {
    !(item.errors().is_empty() && item.warnings().is_empty())
}

fn commands(tree: &SyntaxTree) -> Vec<String> {
    let items = tree.items().iter();
    items
        .filter(|placed| placed.item.command().is_some() || has_something_to_say(&placed.item))
        .map(|placed| tree.text()[placed.syntax().range()].trim().to_owned())
        .collect()
}
