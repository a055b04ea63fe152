//! Writes the tokens of a file in order, with the gaps that the layout asks for.
//!
//! The layout never sees a comment: each gap takes the comments that stood in it.

use std::iter::Peekable;

use andromeda_frontend::SyntaxTree;
use andromeda_frontend::syntax::{Element, SyntaxKind};
use pretty::{Arena, Doc, DocAllocator, DocBuilder};

const WIDTH: usize = 100;

/// What is nested deeper is indented no further, which keeps the size of the output linear.
const MAX_INDENTATION: isize = 60;

/// What separates two tokens.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gap {
    Nothing,
    Space,
    /// A space if the enclosing group fits on its line, and otherwise a new line.
    Line,
    /// A `Break` if the author started a new line here, and otherwise a `Line`.
    Kept,
    /// A new line, after an empty one if the author left any.
    Break,
}

type Builder<'a> = DocBuilder<'a, Arena<'a>>;

pub(crate) struct Page<'a> {
    arena: &'a Arena<'a>,
    tokens: Peekable<Box<dyn Iterator<Item = Element<'a>> + 'a>>,
    /// The kind of the last token written.
    previous: Option<SyntaxKind>,
    /// The contents of the innermost open group or indentation.
    written: Builder<'a>,
    indentation: isize,
}

/// The comments that share a line.
struct CommentLine<'a> {
    /// How many line ends come before them.
    line_ends: usize,
    comments: Vec<&'a str>,
}

impl<'a> Page<'a> {
    pub fn new(arena: &'a Arena<'a>, tree: &'a SyntaxTree) -> Page<'a> {
        let tokens: Box<dyn Iterator<Item = _>> =
            Box::new(tree.items().iter().flat_map(|placed| placed.syntax().tokens()));
        let tokens = tokens.peekable();
        Page { arena, tokens, previous: None, written: arena.nil(), indentation: 0 }
    }

    pub fn finish(mut self) -> String {
        self.gap(Gap::Break);
        let mut text = self.written.pretty(WIDTH).to_string();
        text.truncate(text.trim_end().len());
        if !text.is_empty() {
            text.push('\n');
        }
        text
    }

    /// Writes the next token, directly after the last unless a gap came between.
    pub fn token(&mut self) {
        if self.tokens.peek().is_some_and(|next| next.kind().is_trivia()) {
            self.gap(Gap::Nothing);
        }
        if let Some(token) = self.tokens.next() {
            self.previous = Some(token.kind());
            self.written += token.text();
        }
    }

    /// Its own [`Gap::Line`]s are all spaces, or all new lines.
    pub fn group(&mut self, contents: impl FnOnce(&mut Self)) {
        let group = self.apart(contents).group();
        self.written += group;
    }

    pub fn indented(&mut self, columns: isize, contents: impl FnOnce(&mut Self)) {
        let columns = columns.min(MAX_INDENTATION - self.indentation);
        self.indentation += columns;
        let nested = self.apart(contents).nest(columns);
        self.indentation -= columns;
        self.written += nested;
    }

    /// The columns that a line has after its indentation.
    pub fn room(&self) -> usize {
        WIDTH.saturating_sub(self.indentation.unsigned_abs())
    }

    /// Takes the place of a `|`, if the enclosing group is broken.
    pub fn pad(&mut self) {
        self.written += self.arena.text("  ").flat_alt(self.arena.nil());
    }

    fn apart(&mut self, contents: impl FnOnce(&mut Self)) -> Builder<'a> {
        let outer = std::mem::replace(&mut self.written, self.arena.nil());
        contents(self);
        std::mem::replace(&mut self.written, outer)
    }

    /// A comment that ended a line still does, which turns any gap into a new line.
    pub fn gap(&mut self, mut gap: Gap) {
        let (finished_lines, last_line) = self.take_trivia();
        let mut at_start = self.previous.is_none();
        for line in finished_lines {
            if !at_start {
                if line.line_ends == 0 { self.overhang(" ".into()) } else { self.new_line(&line) }
            }
            self.overhang(line.comments.join(" "));
            (gap, at_start) = (Gap::Break, false);
        }
        let comments = last_line.comments.join(" ");
        let is_after_opener = matches!(
            self.previous,
            Some(SyntaxKind::OpenParen | SyntaxKind::OpenBracket | SyntaxKind::OpenBrace)
        );
        match gap {
            _ if at_start => {}
            Gap::Nothing if comments.is_empty() || is_after_opener => {}
            Gap::Nothing => return self.written += format!(" {comments}"),
            Gap::Space => self.written += " ",
            Gap::Kept if last_line.line_ends > 0 => self.new_line(&last_line),
            Gap::Line | Gap::Kept => self.written += self.arena.line(),
            Gap::Break => self.new_line(&last_line),
        }
        if !comments.is_empty() {
            self.written += comments + " ";
        }
    }

    /// The comments up to the next token: those that end a line, then those on the token's line.
    fn take_trivia(&mut self) -> (Vec<CommentLine<'a>>, CommentLine<'a>) {
        let mut finished = Vec::new();
        let mut line = CommentLine { line_ends: 0, comments: Vec::new() };
        while let Some(trivia) = self.tokens.next_if(|token| token.kind().is_trivia()) {
            if trivia.kind() == SyntaxKind::Comment {
                line.comments.push(trivia.text());
            } else if let line_ends @ 1.. = trivia.text().matches('\n').count() {
                let next = CommentLine { line_ends, comments: Vec::new() };
                finished.push(std::mem::replace(&mut line, next));
            }
        }
        if self.tokens.peek().is_none() {
            let end = CommentLine { line_ends: 1, comments: Vec::new() };
            finished.push(std::mem::replace(&mut line, end));
        }
        finished.retain(|line| !line.comments.is_empty());
        (finished, line)
    }

    fn new_line(&mut self, line: &CommentLine) {
        if line.line_ends > 1 {
            // As text, so that the empty line is not indented.
            self.overhang("\n".into());
        }
        self.written += self.arena.hardline();
    }

    /// Writes text that takes no room, so that code is not broken up to make a comment fit.
    fn overhang(&mut self, text: String) {
        let text = self.arena.alloc(Doc::OwnedText(text.into()));
        self.written += self.arena.alloc(Doc::RenderLen(0, text));
    }
}
