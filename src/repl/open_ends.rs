//! What the tokens alone say about whether an entry can end, so that a long one need not be parsed
//! again after each line.

use andromeda_frontend::syntax::SyntaxKind::{self, *};
use andromeda_frontend::syntax::{Dialect, tokens_in};

#[derive(Default)]
pub(super) struct OpenEnds {
    brackets: usize,
    /// What would open the comments or the string that the last line ended in.
    unclosed: String,
    last: Option<SyntaxKind>,
    /// The parser has found the entry unfinished where a term could end, so it waits for a keyword
    /// or for punctuation, and none has come since.
    awaits_keyword: bool,
}

impl OpenEnds {
    pub fn read_line(&mut self, line: &str, dialect: Dialect) {
        let text = std::mem::take(&mut self.unclosed) + line;
        for (kind, token) in tokens_in(&text, dialect).filter(|(kind, _)| !kind.is_trivia()) {
            match kind {
                UnclosedComment => return self.unclosed = "(* ".repeat(comment_depth(token)),
                UnclosedString => return self.unclosed.push('"'),
                OpenParen | OpenBracket => self.brackets += 1,
                CloseParen | CloseBracket => self.brackets = self.brackets.saturating_sub(1),
                Identifier | QualifiedName | StringLiteral | Numeral | TypeKw => {}
                _ if kind.is_operator() || self.brackets > 0 => {}
                _ => self.awaits_keyword = false,
            }
            self.last = Some(kind);
        }
    }

    /// If not, then the entry is unfinished or has an error.
    pub fn may_end(&self) -> bool {
        self.is_after_term() && !self.awaits_keyword
    }

    /// Whether the entry ends inside a comment or a string.
    pub fn is_quoting(&self) -> bool {
        !self.unclosed.is_empty()
    }

    pub fn found_unfinished(&mut self) {
        self.awaits_keyword |= self.is_after_term();
    }

    fn is_after_term(&self) -> bool {
        let wants_more = |kind: SyntaxKind| {
            kind.is_operator()
                || matches!(kind, InKw | Comma | Semicolon | ArrowSign | DoubleArrow | EquivSign)
                || matches!(kind, Equals | Colon | ColonEquals | WithKw | AndKw | Bar | OfKw)
        };
        self.brackets == 0 && self.unclosed.is_empty() && !self.last.is_some_and(wants_more)
    }
}

/// How many comments are open at the end of `text`.
fn comment_depth(text: &str) -> usize {
    let (mut rest, mut depth) = (text.as_bytes(), 0_usize);
    loop {
        (rest, depth) = match rest {
            [] => return depth,
            [b'(', b'*', rest @ ..] => (rest, depth + 1),
            [b'*', b')', rest @ ..] => (rest, depth.saturating_sub(1)),
            [_, rest @ ..] => (rest, depth),
        };
    }
}
