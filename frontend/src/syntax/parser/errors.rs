//! Reporting syntax errors, and carrying on after them.
//!
//! After an error the parser is *recovering* and reports nothing, until it meets a token that was
//! awaited by a construct opened before the error, or the next command.

use rowan::{TextRange, TextSize};

use super::{Mark, Parser, Token};
use crate::limits::MAX_NESTING;
use crate::syntax::Element;
use crate::syntax::SyntaxKind::{self, *};
use crate::{Diagnostic, Span};

impl Parser<'_, '_> {
    fn span(&self, start: usize, end: usize) -> Span {
        let range = TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32));
        Span { file: self.file, range }
    }

    pub(in crate::syntax) fn current_span(&self) -> Span {
        self.span(self.current.start, self.current.end)
    }

    pub(in crate::syntax) fn report(&mut self, error: Diagnostic) {
        self.is_unfinished |= self.errors.is_empty()
            && matches!(self.current(), EndOfFile | UnclosedComment | UnclosedString);
        if !self.recovering {
            self.errors.push(error);
        }
        self.recovering = true;
    }

    /// An error at the current token.
    pub(in crate::syntax) fn error(&mut self, message: &str, note: &str) {
        self.report(Diagnostic::error(message).at(self.current_span()).with_note(note));
    }

    pub(in crate::syntax) fn expected(&mut self, what: &str) {
        if !self.recovering {
            self.report(self.unexpected(what));
        }
    }

    /// Reports that `what` should stand here, and leaves a node in its place.
    pub(in crate::syntax) fn missing(&mut self, what: &str) {
        self.expected(what);
        self.finish(Mark(self.children.len()), Missing);
    }

    fn lexical_error(&self) -> Option<Diagnostic> {
        let Token { kind, start, end } = self.current;
        let (message, end) = match kind {
            UnclosedComment if self.current_text().starts_with("(*)") => {
                let error = Diagnostic::error("this comment is never closed");
                let span = self.span(start, start + 3);
                return Some(error.at(span).with_fix("multiplication is `( * )`", span, "( * )"));
            }
            UnclosedComment => ("this comment is never closed".to_owned(), start + 2),
            UnclosedString => ("this string is never closed".to_owned(), start + 1),
            Stray => {
                let text = self.current_text();
                let code = text.chars().next().map_or(0, u32::from);
                (format!("unexpected character `{text}` (U+{code:04X})"), end)
            }
            _ => return None,
        };
        Some(Diagnostic::error(message).at(self.span(start, end)))
    }

    pub(in crate::syntax) fn unexpected(&self, what: &str) -> Diagnostic {
        if let Some(error) = self.lexical_error() {
            return error;
        }
        if self.at_next_command() {
            let Token { start, end, .. } = self.previous;
            let error = Diagnostic::error(format!("expected {what} before the command ends"));
            return error
                .with_primary(self.span(start, end), format!("expected {what} after this"));
        }
        let found = match self.current() {
            StringLiteral => "a string".to_owned(),
            kind if kind.is_keyword() => format!("the keyword `{}`", self.current_text()),
            _ => format!("`{}`", self.current_text()),
        };
        let error =
            Diagnostic::error(format!("expected {what}, found {found}")).at(self.current_span());
        match self.current() {
            PatternVariable => error.with_note("`?` marks a variable only inside a pattern"),
            OpenBrace => error.with_note(
                "braces mark a binder in the head of a declaration, or an argument, as implicit",
            ),
            LambdaSign | PiSign | FunKw | CurrentKw | AssumeKw | IfKw | HaveKw
            | NegationOperator | BinderOperator => {
                error.with_note("as an argument, this must be in parentheses")
            }
            _ => error,
        }
    }

    /// `None` unless the current token is the first on its line.
    pub(super) fn indentation(&self) -> Option<usize> {
        let gap = &self.text[self.previous.end..self.current.start];
        let (_, last_line) = gap.rsplit_once('\n')?;
        Some(last_line.chars().take_while(|it| it.is_whitespace()).count())
    }

    /// Whether the layout says that a command starts here. It only ever guides recovery.
    pub(in crate::syntax) fn at_next_command(&self) -> bool {
        match self.current() {
            EndOfFile => true,
            kind if kind.only_starts_command() => self.indentation().is_some(),
            kind if kind.can_start_command() && self.previous.kind != InKw => {
                self.indentation().is_some_and(|it| it <= self.command_indentation)
            }
            _ => false,
        }
    }

    /// Records that the `let` or `now` at `offset`, which was read as a term and has no `in`, was
    /// more likely meant as the next command.
    pub(in crate::syntax) fn suspect_command_at(&mut self, offset: usize) {
        if !self.recovering {
            self.swallowed_command.get_or_insert(offset);
        }
    }

    pub(in crate::syntax) fn is_recovering(&self) -> bool {
        self.recovering
    }

    pub(in crate::syntax) fn at_awaited(&self) -> bool {
        self.awaited[self.current() as usize] > 0
    }

    fn skip_while(&mut self, mut skips: impl FnMut(&Self) -> bool) {
        let mut mark = None;
        while !self.at(EndOfFile) && skips(self) {
            mark.get_or_insert_with(|| self.start());
            // These hide the rest of the file, so they are reported whatever came before.
            if matches!(self.current(), UnclosedComment | UnclosedString) {
                let error = self.lexical_error();
                let is_new = self.errors.last().map(Diagnostic::span)
                    != error.as_ref().map(Diagnostic::span);
                self.errors.extend(error.filter(|_| is_new));
            }
            self.bump();
        }
        if let Some(mark) = mark {
            self.finish(mark, Skipped);
        }
    }

    /// Skips whole constructs, up to an awaited token or the next command.
    pub(in crate::syntax) fn recover(&mut self) {
        let mut open = 0_usize;
        self.skip_while(|parser| {
            if parser.at_next_command() || open == 0 && parser.at_awaited() {
                return false;
            }
            match parser.current() {
                OpenParen | OpenBracket | MatchKw | HandlerKw | HandleKw | LetKw | NowKw
                | AssumeKw | OpenBrace | CaseKw | HaveKw => open += 1,
                CloseParen | CloseBracket | CloseBrace | EndKw | InKw => {
                    open = open.saturating_sub(1)
                }
                _ => {}
            }
            true
        });
    }

    /// Gives up on a command that is beyond a limit, and lets every open construct end.
    pub(super) fn abandon(&mut self, message: String) {
        let error =
            Diagnostic::error(message).at(self.span(self.previous.start, self.previous.end));
        self.report(error.with_note("name some of its parts in commands of their own"));
        self.skip_while(|parser| !parser.current().only_starts_command());
    }

    /// Parses `contents`, after which `kind` may come.
    pub(in crate::syntax) fn awaiting(
        &mut self,
        kind: SyntaxKind,
        contents: impl FnOnce(&mut Self),
    ) {
        self.awaited[kind as usize] += 1;
        contents(self);
        self.awaited[kind as usize] -= 1;
    }

    /// Parses `contents` and then `closer`, which the token just read calls for.
    pub(in crate::syntax) fn closed_by(
        &mut self,
        closer: SyntaxKind,
        contents: impl FnOnce(&mut Self),
    ) {
        if self.nesting >= MAX_NESTING {
            return self.abandon(format!("this is nested more than {MAX_NESTING} deep"));
        }
        let (opener, was_recovering) = (self.previous, self.recovering);
        self.nesting += 1;
        self.awaiting(closer, |parser| {
            contents(parser);
            if !parser.at(closer) {
                parser.unclosed(opener, closer);
                parser.recover();
            }
        });
        self.nesting -= 1;
        if self.eat(closer) {
            self.recovering = was_recovering;
        }
    }

    #[cold]
    fn unclosed(&mut self, opener: Token, closer: SyntaxKind) {
        if self.recovering {
            return;
        }
        let mut error = self.unexpected(&quoted(closer));
        if self.lexical_error().is_none() && opener.start != self.previous.start {
            let label = format!("this needs {}", quoted(closer));
            error = error.with_secondary(self.span(opener.start, opener.end), label);
        }
        self.report(error);
    }

    /// One or more of `element`, resuming at `separator` after an error in one of them.
    pub(in crate::syntax) fn separated_by(
        &mut self,
        separator: SyntaxKind,
        element: impl Fn(&mut Self),
    ) {
        let was_recovering = self.recovering;
        self.awaited[separator as usize] += 1;
        loop {
            element(self);
            if !(self.at_awaited() || self.at(EndOfFile) || self.current().can_start_command()) {
                self.report_leftover();
            }
            if self.recovering && !was_recovering {
                self.recover();
            }
            if !self.eat(separator) {
                break;
            }
            self.recovering = was_recovering;
        }
        self.awaited[separator as usize] -= 1;
    }

    /// Reports a token that neither continues what came before nor starts anything.
    pub(in crate::syntax) fn report_leftover(&mut self) {
        if self.recovering {
            return;
        }
        let error = self.unexpected(match self.nesting {
            0 => "a command",
            _ => "the term to go on or to end",
        });
        self.report(match self.current() {
            InKw if self.nesting == 0 => error.with_note(
                "a top-level `let` or `now` has no `in`; to evaluate a term, start with `do`",
            ),
            _ => error,
        });
    }
}

/// If a line of `item` before `error` starts as a declaration would in a module, says that instead.
pub(super) fn blame_declaration(error: &mut Diagnostic, item: Element) {
    let Some(at) = error.span() else { return };
    let mut starts_line = true;
    let mut tokens = item.tokens().take_while(|it| it.range().start() <= at.range.start());
    let found = tokens.find_map(|token| {
        let is_first = std::mem::replace(&mut starts_line, token.text().ends_with('\n'));
        let span = Span { range: token.range(), ..at };
        Diagnostic::needs_module(token.text(), span).filter(|_| is_first)
    });
    if let Some(better) = found {
        *error = better;
    }
}

pub(super) fn quoted(kind: SyntaxKind) -> String {
    format!("`{}`", kind.spelling().unwrap_or_default())
}
