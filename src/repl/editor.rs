//! Entries from a terminal, with line editing, history and completion.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use andromeda_typeck::Environment;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Helper};

use super::{Reader, entry};
use crate::symbols::{self, Candidates, Stem};

const PROMPT: &str = "# ";
const HISTORY_SIZE: usize = 1000;

pub(super) struct Editor {
    lines: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    pub fn new() -> rustyline::Result<Editor> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .auto_add_history(true)
            .max_history_size(HISTORY_SIZE)?;
        let mut lines = rustyline::Editor::with_config(config.build())?;
        let history = history_file();
        if let Some(path) = &history {
            // The prompt works without a history, and at first there is none.
            _ = path.parent().map(create_private_folder);
            _ = lines.load_history(path);
        }
        Ok(Editor { lines, history })
    }
}

fn history_file() -> Option<PathBuf> {
    if let Some(path) = env::var_os("ANDROMEDA_HISTORY") {
        return (!path.is_empty()).then(|| path.into());
    }
    let chosen = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let state = chosen.or_else(|| Some(env::home_dir()?.join(".local/state")))?;
    Some(state.join("andromeda/history"))
}

/// Only its owner may enter a folder that this creates.
fn create_private_folder(path: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}

impl Reader for Editor {
    fn read(&mut self, in_scope: &Environment) -> io::Result<Option<Vec<u8>>> {
        self.lines.set_helper(Some(Assistant { in_scope: in_scope.clone() }));
        match self.lines.readline(PROMPT) {
            Ok(text) => {
                _ = self.history.as_ref().map(|path| self.lines.append_history(path));
                Ok(Some(text.into_bytes()))
            }
            Err(ReadlineError::Interrupted) => Ok(Some(Vec::new())),
            Err(ReadlineError::Eof) => Ok(None),
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

struct Assistant {
    in_scope: Environment,
}

impl Assistant {
    /// Where the last word of `before` starts, and what it could become.
    fn candidates(&self, before: &str) -> (usize, Vec<Pair>) {
        if before.starts_with(':') && !before.contains(' ') {
            return (0, words_starting_with(before, entry::DIRECTIVES.into_iter()));
        }
        let stem = Stem::at_end_of(before);
        let candidates = match stem {
            Stem::Symbol(escape) => symbols_for(escape),
            Stem::Name(start) => {
                let before = &before[..before.len() - start.len()];
                words_starting_with(start, Candidates::after(before, &self.in_scope).names())
            }
        };
        (before.len() - stem.text().len(), candidates)
    }
}

fn words_starting_with<'a>(start: &str, words: impl Iterator<Item = &'a str>) -> Vec<Pair> {
    let mut words: Vec<_> = words.filter(|word| word.starts_with(start)).collect();
    words.sort_unstable();
    words.dedup();
    words.into_iter().map(|word| Pair { display: word.into(), replacement: word.into() }).collect()
}

/// The symbol that `escape` names in full or alone, or else the names to choose from.
fn symbols_for(escape: &str) -> Vec<Pair> {
    let all: Vec<_> = symbols::starting_with(escape).collect();
    match all.iter().find(|(name, _)| all.len() == 1 || escape.len() == name.len() + 1) {
        Some(&(_, symbol)) => vec![Pair { display: symbol.into(), replacement: symbol.into() }],
        None => (all.iter())
            .map(|(name, symbol)| Pair {
                display: format!("\\{name} {symbol}"),
                replacement: format!("\\{name}"),
            })
            .collect(),
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = line.get(..cursor).unwrap_or(line);
        if before.trim_start().starts_with(":l") && before.trim_start().contains(' ') {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        Ok(self.candidates(before))
    }
}

impl Validator for Assistant {
    /// An empty line ends any entry, so that there is always a way to see the error.
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let text = context.input();
        let goes_on =
            !text.ends_with('\n') && entry::is_unfinished(text, self.in_scope.viewer().dialect());
        Ok(if goes_on { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Highlighter for Assistant {}

impl Helper for Assistant {}

#[cfg(test)]
mod tests {
    use super::*;

    fn completed(before: &str) -> Vec<String> {
        let (start, candidates) = Assistant { in_scope: Environment::builtin() }.candidates(before);
        candidates.iter().map(|it| format!("{}{}", &before[..start], it.replacement)).collect()
    }

    #[test]
    fn names_and_directives_are_completed() {
        assert_eq!(completed("λ x, (coerce"), ["λ x, (coerce", "λ x, (coerce_fun"]);
        assert_eq!(completed(":u"), [":undo"]);
    }

    #[cfg(unix)]
    #[test]
    fn the_folder_of_the_history_is_private() {
        use std::os::unix::fs::PermissionsExt;

        let home = tempfile::tempdir().unwrap();
        create_private_folder(&home.path().join("state/andromeda")).unwrap();
        for made in ["state", "state/andromeda"] {
            let mode = home.path().join(made).metadata().unwrap().permissions().mode();
            assert_eq!(mode & 0o777, 0o700);
        }
    }

    #[test]
    fn a_symbol_is_inserted_once_its_name_is_clear() {
        assert_eq!(completed("A \\to"), ["A →"]);
        assert_eq!(completed("x\\_1"), ["x₁"]);
        assert_eq!(completed("\\lam"), ["λ"]);
        assert_eq!(completed("\\P"), ["\\Pi", "\\Phi", "\\Psi"]);
    }
}
