//! The machinery under the grammar: reading tokens, building nodes, and recovering from errors.
//!
//! After an error the parser is *recovering* and reports nothing, until it meets a token that was
//! awaited by a construct opened before the error, or the next command.

use rowan::{GreenNode, GreenToken, NodeOrToken, TextRange, TextSize};
use rustc_hash::FxHashMap;

use super::SyntaxKind::{self, *};
use super::element::Root;
use super::lexer;
use crate::limits::{MAX_DEPTH, MAX_NESTING, with_stack};
use crate::{Diagnostic, FileId, Span, look_alike};

/// Shares equal tokens. Nodes are not shared: rowan's cache hashes them by recursion.
#[derive(Default)]
pub(super) struct TokenCache<'t>(FxHashMap<&'t str, GreenToken>);

#[derive(Clone, Copy)]
struct Token {
    kind: SyntaxKind,
    start: usize,
    end: usize,
}

/// Where a node starts among the finished children.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

pub(super) struct Parsed {
    pub(super) root: Root,
    pub(super) errors: Vec<Diagnostic>,
    /// How many bytes the result depends on.
    pub(super) examined: usize,
    /// See [`Parser::suspect_command_at`].
    pub(super) swallowed_command: Option<usize>,
}

/// Parses one item from the start of its text.
pub(super) struct Parser<'t, 'c> {
    file: FileId,
    text: &'t str,
    cache: &'c mut TokenCache<'t>,
    previous: Token,
    /// Between `previous` and `current`, and not yet in the tree.
    trivia: Vec<Token>,
    current: Token,
    examined: usize,
    children: Vec<NodeOrToken<GreenNode, GreenToken>>,
    errors: Vec<Diagnostic>,
    recovering: bool,
    /// For each kind of token, the number of open constructs at which it resumes parsing.
    awaited: [u32; SyntaxKind::ALL.len()],
    depth: u32,
    nesting: u32,
    command_indentation: usize,
    swallowed_command: Option<usize>,
}

impl<'t, 'c> Parser<'t, 'c> {
    pub(super) fn new(file: FileId, text: &'t str, cache: &'c mut TokenCache<'t>) -> Self {
        let nothing = Token { kind: EndOfFile, start: 0, end: 0 };
        let mut parser = Parser {
            file,
            text,
            cache,
            previous: nothing,
            trivia: Vec::new(),
            current: nothing,
            examined: 0,
            children: Vec::with_capacity(32),
            errors: Vec::new(),
            recovering: false,
            awaited: [0; SyntaxKind::ALL.len()],
            depth: 0,
            nesting: 0,
            command_indentation: 0,
            swallowed_command: None,
        };
        parser.advance();
        parser.command_indentation = parser.indentation().unwrap_or(0);
        parser
    }

    pub(super) fn into_item(mut self) -> Parsed {
        let root = Root::new(GreenNode::new(raw(Item), std::mem::take(&mut self.children)));
        if let Some(first) = self.errors.first_mut() {
            let mut tokens = root.element(TextSize::default()).tokens();
            if let Some(token) = tokens.find(|token| look_alike::is_look_alike(token.text())) {
                let span = Span { file: self.file, range: token.range() };
                *first = look_alike::explain(first.clone(), token.text(), span);
            }
        }
        let examined = self.examined.max(self.current.end) + lexer::LOOKAHEAD;
        Parsed { root, errors: self.errors, examined, swallowed_command: self.swallowed_command }
    }

    // Reading tokens.

    fn lex(&self, start: usize) -> Token {
        let (kind, length) = lexer::token(&self.text[start..]);
        Token { kind, start, end: start + length }
    }

    fn advance(&mut self) {
        self.previous = self.current;
        self.current = self.lex(self.current.end);
        while self.current.kind.is_trivia() {
            self.trivia.push(self.current);
            self.current = self.lex(self.current.end);
        }
    }

    pub(super) fn current(&self) -> SyntaxKind {
        self.current.kind
    }

    pub(super) fn current_text(&self) -> &'t str {
        &self.text[self.current.start..self.current.end]
    }

    pub(super) fn offset(&self) -> usize {
        self.current.start
    }

    pub(super) fn at(&self, kind: SyntaxKind) -> bool {
        self.current.kind == kind
    }

    /// The token that comes `distance` after the current one.
    pub(super) fn peek(&mut self, distance: usize) -> SyntaxKind {
        let mut token = self.current;
        for _ in 0..distance {
            token = self.lex(token.end);
            while token.kind.is_trivia() {
                token = self.lex(token.end);
            }
        }
        self.examined = self.examined.max(token.end);
        token.kind
    }

    pub(super) fn bump(&mut self) {
        self.flush_trivia();
        self.push(self.current);
        self.advance();
    }

    pub(super) fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    pub(super) fn expect(&mut self, kind: SyntaxKind) {
        if !self.eat(kind) {
            self.expected(&quoted(kind));
        }
    }

    // Building nodes.

    fn push(&mut self, token: Token) {
        let text = &self.text[token.start..token.end];
        let make = || GreenToken::new(raw(token.kind), text);
        let green = match token.kind {
            Comment | StringLiteral => make(),
            _ => self.cache.0.entry(text).or_insert_with(make).clone(),
        };
        self.children.push(green.into());
    }

    fn flush_trivia(&mut self) {
        for index in 0..self.trivia.len() {
            self.push(self.trivia[index]);
        }
        self.trivia.clear();
    }

    /// Marks the start of the next token. A mark may be finished many times, or never.
    pub(super) fn start(&mut self) -> Mark {
        self.flush_trivia();
        Mark(self.children.len())
    }

    pub(super) fn finish(&mut self, mark: Mark, kind: SyntaxKind) {
        let node = GreenNode::new(raw(kind), self.children.drain(mark.0..));
        self.children.push(node.into());
    }

    pub(super) fn node(&mut self, kind: SyntaxKind, contents: impl FnOnce(&mut Self)) {
        let mark = self.start();
        contents(self);
        self.finish(mark, kind);
    }

    /// A node that starts with the current token.
    pub(super) fn keyword_node(&mut self, kind: SyntaxKind, rest: impl FnOnce(&mut Self)) {
        let mark = self.start();
        self.bump();
        rest(self);
        self.finish(mark, kind);
    }

    /// Every cycle in the grammar passes through here.
    pub(super) fn deeper(&mut self, production: impl FnOnce(&mut Self)) {
        if self.depth >= MAX_DEPTH {
            return self.abandon(format!("this is chained or nested more than {MAX_DEPTH} deep"));
        }
        self.depth += 1;
        with_stack(|| production(self));
        self.depth -= 1;
    }

    // Reporting errors.

    fn span(&self, start: usize, end: usize) -> Span {
        let range = TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32));
        Span { file: self.file, range }
    }

    pub(super) fn current_span(&self) -> Span {
        self.span(self.current.start, self.current.end)
    }

    pub(super) fn report(&mut self, error: Diagnostic) {
        if !self.recovering {
            self.errors.push(error);
        }
        self.recovering = true;
    }

    /// An error at the current token.
    pub(super) fn error(&mut self, message: &str, note: &str) {
        self.report(Diagnostic::error(message).at(self.current_span()).with_note(note));
    }

    pub(super) fn expected(&mut self, what: &str) {
        if !self.recovering {
            self.report(self.unexpected(what));
        }
    }

    /// Reports that `what` should stand here, and leaves a node in its place.
    pub(super) fn missing(&mut self, what: &str) {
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

    pub(super) fn unexpected(&self, what: &str) -> Diagnostic {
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
            Numeral => error.with_note("AML has no numbers: a numeral can only follow `verbosity`"),
            PatternVariable => error.with_note("`?` marks a variable only inside a pattern"),
            LambdaSign | PiSign | FunKw | CurrentKw | AssumeKw => {
                error.with_note("as an argument, this must be in parentheses")
            }
            _ => error,
        }
    }

    // Recovering.

    /// `None` unless the current token is the first on its line.
    fn indentation(&self) -> Option<usize> {
        let gap = &self.text[self.previous.end..self.current.start];
        let (_, last_line) = gap.rsplit_once('\n')?;
        Some(last_line.chars().take_while(|it| it.is_whitespace()).count())
    }

    /// Whether the layout says that a command starts here. It only ever guides recovery.
    pub(super) fn at_next_command(&self) -> bool {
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
    pub(super) fn suspect_command_at(&mut self, offset: usize) {
        if !self.recovering {
            self.swallowed_command.get_or_insert(offset);
        }
    }

    pub(super) fn is_recovering(&self) -> bool {
        self.recovering
    }

    pub(super) fn at_awaited(&self) -> bool {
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
    pub(super) fn recover(&mut self) {
        let mut open = 0_usize;
        self.skip_while(|parser| {
            if parser.at_next_command() || open == 0 && parser.at_awaited() {
                return false;
            }
            match parser.current() {
                OpenParen | OpenBracket | MatchKw | HandlerKw | HandleKw | LetKw | NowKw
                | AssumeKw => open += 1,
                CloseParen | CloseBracket | EndKw | InKw => open = open.saturating_sub(1),
                _ => {}
            }
            true
        });
    }

    /// Gives up on a command that is beyond a limit, and lets every open construct end.
    fn abandon(&mut self, message: String) {
        self.error(&message, "name some of its parts in commands of their own");
        self.skip_while(|parser| !parser.current().only_starts_command());
    }

    /// Parses `contents`, after which `kind` may come.
    pub(super) fn awaiting(&mut self, kind: SyntaxKind, contents: impl FnOnce(&mut Self)) {
        self.awaited[kind as usize] += 1;
        contents(self);
        self.awaited[kind as usize] -= 1;
    }

    /// Parses `contents` and then `closer`, which the token just read calls for.
    pub(super) fn closed_by(&mut self, closer: SyntaxKind, contents: impl FnOnce(&mut Self)) {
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
    pub(super) fn separated_by(&mut self, separator: SyntaxKind, element: impl Fn(&mut Self)) {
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
    pub(super) fn report_leftover(&mut self) {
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

fn raw(kind: SyntaxKind) -> rowan::SyntaxKind {
    rowan::SyntaxKind(kind as u16)
}

fn quoted(kind: SyntaxKind) -> String {
    format!("`{}`", kind.spelling().unwrap_or_default())
}
