//! The machinery under the grammar: reading tokens and building nodes.

mod errors;

use rowan::{GreenNode, GreenToken, NodeOrToken, TextSize};

use super::SyntaxKind::{self, *};
use super::element::Root;
use super::lexer::{self, Dialect};
use super::token_cache::TokenCache;
use crate::limits::{MAX_DEPTH, with_stack};
use crate::{Diagnostic, FileId, Span, look_alike};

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
    pub(super) is_unfinished: bool,
    /// How many bytes the result depends on.
    pub(super) examined: usize,
    /// See [`Parser::suspect_command_at`].
    pub(super) swallowed_command: Option<usize>,
}

/// Parses one item from the start of its text.
pub(super) struct Parser<'t, 'c> {
    file: FileId,
    text: &'t str,
    dialect: Dialect,
    cache: &'c mut TokenCache<'t>,
    previous: Token,
    /// Between `previous` and `current`, and not yet in the tree.
    trivia: Vec<Token>,
    current: Token,
    examined: usize,
    children: Vec<NodeOrToken<GreenNode, GreenToken>>,
    errors: Vec<Diagnostic>,
    is_unfinished: bool,
    recovering: bool,
    /// For each kind of token, the number of open constructs at which it resumes parsing.
    awaited: [u32; SyntaxKind::ALL.len()],
    depth: u32,
    nesting: u32,
    /// The nesting of the type that the `=` of a declaration is to follow.
    head_nesting: Option<u32>,
    command_indentation: usize,
    swallowed_command: Option<usize>,
}

impl<'t, 'c> Parser<'t, 'c> {
    pub(super) fn new(
        file: FileId,
        text: &'t str,
        dialect: Dialect,
        cache: &'c mut TokenCache<'t>,
    ) -> Self {
        let nothing = Token { kind: EndOfFile, start: 0, end: 0 };
        let mut parser = Parser {
            file,
            text,
            dialect,
            cache,
            previous: nothing,
            trivia: Vec::new(),
            current: nothing,
            examined: 0,
            children: Vec::with_capacity(32),
            errors: Vec::new(),
            is_unfinished: false,
            recovering: false,
            awaited: [0; SyntaxKind::ALL.len()],
            depth: 0,
            nesting: 0,
            head_nesting: None,
            command_indentation: 0,
            swallowed_command: None,
        };
        parser.advance();
        parser.command_indentation = parser.indentation().unwrap_or(0);
        parser
    }

    pub(super) fn into_item(mut self) -> Parsed {
        let root = Root::new(GreenNode::new(Item.raw(), std::mem::take(&mut self.children)));
        if let Some(first) = self.errors.first_mut() {
            let mut tokens = root.element(TextSize::default()).tokens();
            first.fixes.extend(tokens.find_map(|token| {
                look_alike::fix(token.text(), Span { file: self.file, range: token.range() })
            }));
        }
        if let (Some(first), Dialect::Plain) = (self.errors.first_mut(), self.dialect) {
            errors::blame_declaration(first, root.element(TextSize::default()));
        }
        let examined = self.examined.max(self.current.end) + lexer::LOOKAHEAD;
        let Parser { errors, is_unfinished, swallowed_command, .. } = self;
        Parsed { root, errors, is_unfinished, examined, swallowed_command }
    }

    // Reading tokens.

    #[inline(always)]
    fn lex(&self, start: usize) -> Token {
        let (kind, length) = lexer::token(&self.text[start..], self.dialect);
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

    pub(super) fn is_in_module(&self) -> bool {
        self.dialect == Dialect::Module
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
            self.expected(&errors::quoted(kind));
        }
    }

    // Building nodes.

    #[inline(always)]
    fn push(&mut self, token: Token) {
        let green = self.cache.token(token.kind, &self.text[token.start..token.end]);
        self.children.push(green.into());
    }

    #[inline(always)]
    fn flush_trivia(&mut self) {
        if !self.trivia.is_empty() {
            self.push_trivia();
        }
    }

    fn push_trivia(&mut self) {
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
        let node = GreenNode::new(kind.raw(), self.children.drain(mark.0..));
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

    /// Parses the end of a declaration's head, where `:=` is no assignment but a mistaken `=`.
    pub(super) fn before_equals(&mut self, production: impl FnOnce(&mut Self)) {
        let outer = self.head_nesting.replace(self.nesting);
        production(self);
        self.head_nesting = outer;
    }

    pub(super) fn is_before_equals(&self) -> bool {
        self.head_nesting == Some(self.nesting)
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
}
