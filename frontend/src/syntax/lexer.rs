//! Tokens. The lexer has no state, so it can start at any token boundary.

use std::sync::LazyLock;

use andromeda_names::{OperatorClass, is_operator_character, is_subscript_digit};
use regex_syntax::hir::{Class, HirKind};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::SyntaxKind::{self, *};

/// The most bytes after a token's end that can decide where it ends.
pub(super) const LOOKAHEAD: usize = 8;

/// The stroke that `≠`, `≮` and `≯` have after an ASCII character when they are decomposed.
const NEGATION: char = '\u{338}';

/// A module has more reserved words and more operators than a plain file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Plain,
    Module,
}

impl Dialect {
    /// That of a whole file.
    pub fn of(text: &str) -> Dialect {
        match tokens_in(text, Dialect::Module).find(|(kind, _)| !kind.is_trivia()) {
            Some((ModuleKw, _)) => Dialect::Module,
            _ => Dialect::Plain,
        }
    }
}

/// The kind and length of the first token of `text`.
#[inline(always)]
pub(super) fn token(text: &str, dialect: Dialect) -> (SyntaxKind, usize) {
    // These are half of all tokens.
    match text.as_bytes() {
        [b' ', b'!'..=b'~', ..] => (Whitespace, 1),
        [b')', ..] => (CloseParen, 1),
        _ => token_in(text, dialect),
    }
}

fn token_in(text: &str, dialect: Dialect) -> (SyntaxKind, usize) {
    match (any_token(text), dialect) {
        ((kind, length), Dialect::Plain) if kind.is_only_in_modules() => (Identifier, length),
        ((OpenBrace | CloseBrace, length), Dialect::Plain) => (Stray, length),
        ((kind @ (Identifier | SumOperator | ComparisonOperator), length), Dialect::Module) => {
            (class_in_module(&text[..length]).map_or(kind, SyntaxKind::of_class), length)
        }
        (token, _) => token,
    }
}

fn class_in_module(name: &str) -> Option<OperatorClass> {
    match name.contains(is_accent) {
        true => OperatorClass::in_module(&name.nfc().collect::<String>()),
        false => OperatorClass::in_module(name),
    }
}

fn any_token(text: &str) -> (SyntaxKind, usize) {
    match text.as_bytes() {
        [] => (EndOfFile, 0),
        [b' ' | b'\n', ..] => whitespace(text),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => maybe_qualified(text, word(text)),
        [b'(', b'*', ..] => comment(text.as_bytes()),
        [b'(', ..] => (OpenParen, 1),
        [b'[', ..] => (OpenBracket, 1),
        [b']', ..] => (CloseBracket, 1),
        [b'{', ..] => (OpenBrace, 1),
        [b'}', ..] => (CloseBrace, 1),
        [b',', ..] => (Comma, 1),
        [b';', ..] => (Semicolon, 1),
        [b':', b':', ..] => (ConsOperator, 2),
        [b':', b'>', ..] => (ColonGreater, 2),
        [b':', b'=', ..] => (ColonEquals, 2),
        [b':', ..] => (Colon, 1),
        [b'"', ..] => match text[1..].find('"') {
            Some(length) => (StringLiteral, length + 2),
            None => (UnclosedString, text.len()),
        },
        [b'0'..=b'9', ..] => (Numeral, span(text, |it| it.is_ascii_digit())),
        [b'?', ..] => pattern_variable(text).unwrap_or_else(|| operator(text)),
        [b'<' | b'=' | b'>', ..] if text[1..].starts_with(NEGATION) => math_sign(text, 1),
        [b'.', ..] => (Stray, 1),
        [first, ..] if is_operator_character(char::from(*first)) => operator(text),
        _ => match text.chars().next() {
            Some(first) if is_space(first) => whitespace(text),
            _ => name(text)
                .map_or((Stray, text.ceil_char_boundary(1)), |it| maybe_qualified(text, it)),
        },
    }
}

/// The tokens of a whole file, with white space and comments.
pub fn tokens(text: &str) -> impl Iterator<Item = (SyntaxKind, &str)> {
    tokens_in(text, Dialect::of(text))
}

pub fn tokens_in(mut text: &str, dialect: Dialect) -> impl Iterator<Item = (SyntaxKind, &str)> {
    std::iter::from_fn(move || {
        let (kind, length) = token(text, dialect);
        let (first, rest) = text.split_at(length);
        text = rest;
        (kind != EndOfFile).then_some((kind, first))
    })
}

/// Whether a name must be put in parentheses to stand alone.
pub(crate) fn is_operator(name: &str, dialect: Dialect) -> bool {
    token(name, dialect).0.is_operator()
}

/// The length of the run of characters that belong. Only one that leaves ASCII is decoded.
#[inline]
fn span(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    let ascii = text.bytes().take_while(|&byte| byte.is_ascii() && belongs(byte.into())).count();
    if text.as_bytes().get(ascii).is_none_or(u8::is_ascii) {
        return ascii;
    }
    text[ascii..].find(|character| !belongs(character)).map_or(text.len(), |rest| ascii + rest)
}

fn whitespace(text: &str) -> (SyntaxKind, usize) {
    (Whitespace, span(text, is_space))
}

fn comment(bytes: &[u8]) -> (SyntaxKind, usize) {
    let (mut depth, mut length) = (1_usize, 2);
    while depth > 0 {
        match bytes[length..] {
            [] => return (UnclosedComment, length),
            [b'(', b'*', ..] => (depth, length) = (depth + 1, length + 2),
            [b'*', b')', ..] => (depth, length) = (depth - 1, length + 2),
            _ => length += 1,
        }
    }
    (Comment, length)
}

/// A name, or a keyword or sign that is spelt like one.
fn name(text: &str) -> Option<(SyntaxKind, usize)> {
    match text.chars().next()? {
        // The usual signs come first, which spares most files the Unicode tables.
        first @ ('→' | '⟶' | '⇒' | '⟹' | '≡' | '⊢' | '∏' | '∀') => {
            Some(math_sign(text, first.len_utf8()))
        }
        first if matches!(first, '_' | 'λ' | 'Π') || first.is_alphabetic() => Some(word(text)),
        first if !first.is_ascii() && is_math(first) => Some(math_sign(text, first.len_utf8())),
        _ => None,
    }
}

/// `first`, or the qualified name that starts with it.
#[inline(always)]
fn maybe_qualified(text: &str, first: (SyntaxKind, usize)) -> (SyntaxKind, usize) {
    if text.as_bytes().get(first.1) == Some(&b'.') { qualified(text, first) } else { first }
}

fn qualified(text: &str, mut token: (SyntaxKind, usize)) -> (SyntaxKind, usize) {
    while let Some(rest) = text[token.1..].strip_prefix('.')
        && text[..token.1].ends_with(continues_word)
        && let Some(length) = name(rest).map(|it| it.1).or_else(|| operator_name(rest))
    {
        token = (QualifiedName, token.1 + 1 + length);
    }
    token
}

/// The length of an operator in parentheses.
fn operator_name(text: &str) -> Option<usize> {
    let inner = text.strip_prefix('(').filter(|it| !it.starts_with('*'))?.trim_start_matches(' ');
    let (_, length) = match inner.chars().next()? {
        first if is_operator_character(first) => operator(inner),
        'Σ' => word(inner),
        first if is_math(first) => name(inner)?,
        _ => return None,
    };
    Some(text.len() - inner[length..].trim_start_matches(' ').strip_prefix(')')?.len())
}

fn word(text: &str) -> (SyntaxKind, usize) {
    name_or_keyword(&text[..span(text, continues_word)])
}

fn math_sign(text: &str, length: usize) -> (SyntaxKind, usize) {
    let length = length + span(&text[length..], is_accent);
    name_or_keyword(&text[..length + span(&text[length..], is_subscript_digit)])
}

fn name_or_keyword(text: &str) -> (SyntaxKind, usize) {
    (SyntaxKind::from_spelling(text).unwrap_or(Identifier), text.len())
}

fn pattern_variable(text: &str) -> Option<(SyntaxKind, usize)> {
    let (kind, length) = name(&text[1..])?;
    let is_sign = matches!(kind, ArrowSign | DoubleArrow | EquivSign | Turnstile);
    (!is_sign).then_some((PatternVariable, length + 1))
}

fn operator(text: &str) -> (SyntaxKind, usize) {
    let mut length = span(text, is_operator_character);
    if text[length..].starts_with(NEGATION) && text[..length].ends_with(['<', '=', '>']) {
        length -= 1;
    }
    length += span(&text[length..], is_subscript_digit);
    let run = &text[..length];
    let class = || OperatorClass::of(run).map_or(Identifier, SyntaxKind::of_class);
    let kind = SyntaxKind::from_spelling(run).unwrap_or_else(class);
    (kind, length)
}

fn is_space(character: char) -> bool {
    // Joining files leaves byte-order marks in the middle.
    character.is_whitespace() || character == '\u{FEFF}'
}

fn is_accent(character: char) -> bool {
    !character.is_ascii() && is_combining_mark(character)
}

fn continues_word(character: char) -> bool {
    if character.is_ascii() {
        return character.is_ascii_alphanumeric() || matches!(character, '_' | '\'');
    }
    matches!(character, 'λ' | 'Π' | '¹' | '²' | '³' | '\u{2070}'..='\u{209F}')
        || character.is_alphabetic()
        || is_accent(character)
}

/// Unicode's Math property, which the standard library does not offer.
fn is_math(character: char) -> bool {
    static RANGES: LazyLock<Vec<(char, char)>> =
        LazyLock::new(|| match regex_syntax::parse(r"\p{Math}").map(|hir| hir.into_kind()) {
            Ok(HirKind::Class(Class::Unicode(class))) => {
                class.iter().map(|range| (range.start(), range.end())).collect()
            }
            _ => Vec::new(),
        });
    let index = RANGES.partition_point(|&(_, last)| last < character);
    RANGES.get(index).is_some_and(|&(first, _)| first <= character)
}
