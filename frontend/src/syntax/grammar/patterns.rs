//! Patterns over ML values and over judgments.

use super::operators::{self, Binders, binders, connectives, equation, equivalence, infix};
use super::{Parser, at_reference, bracketed, reference, token};
use crate::syntax::SyntaxKind::{self, *};

pub(super) fn pattern(p: &mut Parser) {
    p.deeper(|p| {
        if p.at(Turnstile) {
            return p.keyword_node(JudgmentPattern, |p| {
                tt(p);
                if p.eat(Colon) {
                    tt(p);
                }
            });
        }
        let mark = p.start();
        infix(p, application);
        while p.eat(AsKw) {
            pattern_variable(p);
            p.finish(mark, AsPattern);
        }
    });
}

/// An operation with its arguments, which reads like a constructor with its own.
pub(super) fn operation_pattern(p: &mut Parser) {
    if at_prefix(p) { infix(p, application) } else { p.missing("an operation") }
}

fn pattern_variable(p: &mut Parser) {
    token(p, PatternVariable, "a pattern variable such as `?x`");
}

fn application(p: &mut Parser) {
    operators::application(p, at_prefix, prefix);
}

fn at_prefix(p: &Parser) -> bool {
    matches!(
        p.current(),
        Underscore | PatternVariable | Identifier | OpenParen | OpenBracket | PrefixOperator
    ) || matches!(p.current(), Numeral | QualifiedName | OpenBrace)
}

fn prefix(p: &mut Parser) {
    if at_reference(p) {
        return reference(p);
    }
    match p.current() {
        Underscore | PatternVariable | Numeral => p.bump(),
        PrefixOperator => p.keyword_node(Prefix, |p| p.deeper(prefix)),
        OpenParen => bracketed(p, Parenthesised, CloseParen, pattern),
        OpenBracket => bracketed(p, List, CloseBracket, pattern),
        OpenBrace => p.keyword_node(Braced, |p| p.closed_by(CloseBrace, pattern)),
        _ => p.missing("a pattern"),
    }
}

fn tt(p: &mut Parser) {
    p.deeper(|p| equivalence(p, tt_arrow));
}

fn tt_arrow(p: &mut Parser) {
    let mark = p.start();
    connectives(p, tt_operand);
    if p.eat(ArrowSign) {
        p.deeper(tt_arrow);
        p.finish(mark, Arrow);
    }
}

fn tt_operand(p: &mut Parser) {
    let kind = match p.current() {
        LambdaSign => Lambda,
        PiSign => Product,
        NegationOperator => {
            return p.keyword_node(Prefix, |p| p.deeper(|p| equation(p, tt_operand)));
        }
        _ => return tt_application(p),
    };
    p.keyword_node(kind, |p| {
        binders(p, Binders::InPattern, tt);
        tt(p);
    });
}

fn tt_application(p: &mut Parser) {
    let mark = p.start();
    tt_prefix(p);
    loop {
        if p.eat(AsKw) {
            pattern_variable(p);
            p.finish(mark, AsPattern);
        } else if at_tt_prefix(p) {
            while at_tt_prefix(p) {
                tt_prefix(p);
            }
            p.finish(mark, Apply);
        } else {
            break;
        }
    }
}

fn tt_prefix_form(kind: SyntaxKind) -> Option<SyntaxKind> {
    Some(match kind {
        ReflKw => Refl,
        AtomKw => AtomPattern,
        ConstantPatternKw => ConstantPattern,
        PrefixOperator => Prefix,
        _ => return None,
    })
}

fn at_tt_prefix(p: &Parser) -> bool {
    matches!(p.current(), Underscore | PatternVariable | Identifier | OpenParen | TypeKw)
        || p.at(QualifiedName)
        || tt_prefix_form(p.current()).is_some()
}

fn tt_prefix(p: &mut Parser) {
    if let Some(kind) = tt_prefix_form(p.current()) {
        return p.keyword_node(kind, |p| p.deeper(tt_prefix));
    }
    if at_reference(p) {
        return reference(p);
    }
    match p.current() {
        Underscore | PatternVariable | TypeKw => p.bump(),
        OpenParen => p.keyword_node(Parenthesised, |p| p.closed_by(CloseParen, tt)),
        _ => p.missing("a pattern for a term"),
    }
}
