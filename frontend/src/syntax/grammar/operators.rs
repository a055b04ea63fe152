//! The productions that terms and patterns have in common.

use super::{Parser, at_id, at_name, id};
use crate::syntax::SyntaxKind::{self, *};

/// An infix operator's level, from loose to tight, and whether it groups to the right.
fn fixity(kind: SyntaxKind) -> Option<(u8, bool)> {
    Some(match kind {
        ComparisonOperator => (0, false),
        AppendOperator => (1, true),
        ConsOperator => (2, true),
        SumOperator => (3, false),
        ProductOperator => (4, false),
        PowerOperator => (5, true),
        _ => return None,
    })
}

pub(super) fn infix(p: &mut Parser, operand: fn(&mut Parser)) {
    infix_from(p, 0, operand);
}

fn infix_from(p: &mut Parser, loosest: u8, operand: fn(&mut Parser)) {
    let mark = p.start();
    operand(p);
    while let Some((level, to_the_right)) = fixity(p.current())
        && level >= loosest
    {
        p.bump();
        p.deeper(|p| infix_from(p, if to_the_right { level } else { level + 1 }, operand));
        p.finish(mark, Infix);
    }
}

/// One `operand`, or an application of several.
#[inline]
pub(super) fn application(
    p: &mut Parser,
    at_operand: fn(&Parser) -> bool,
    operand: fn(&mut Parser),
) {
    let mark = p.start();
    operand(p);
    if at_operand(p) {
        while at_operand(p) {
            operand(p);
        }
        p.finish(mark, Apply);
    }
}

pub(super) fn equation(p: &mut Parser, operand: fn(&mut Parser)) {
    let mark = p.start();
    infix(p, operand);
    if p.eat(EquivSign) {
        infix(p, operand);
        p.finish(mark, Equality);
        if p.at(EquivSign) {
            p.error("`≡` cannot be chained", "put one of the equations in parentheses");
        }
    }
}

/// What the binders of a `λ` or `Π` may look like.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Binders {
    Typed,
    MaybeTyped,
    InPattern,
}

/// The binders after `λ` or `Π`, and their comma.
pub(super) fn binders(p: &mut Parser, style: Binders, domain: fn(&mut Parser)) {
    let mut is_first = true;
    loop {
        if p.at(OpenParen) && !at_name(p) {
            p.keyword_node(Group, |p| {
                p.closed_by(CloseParen, |p| {
                    variables(p, style);
                    p.expect(Colon);
                    domain(p);
                });
            });
        } else if is_first || style != Binders::Typed && at_variable(p, style) {
            let mark = p.start();
            variables(p, style);
            let is_typed = is_first && (style == Binders::Typed || p.at(Colon));
            if is_typed {
                p.expect(Colon);
                domain(p);
            }
            p.finish(mark, Group);
            if is_typed {
                break;
            }
        } else {
            break;
        }
        is_first = false;
    }
    p.expect(Comma);
}

fn at_variable(p: &mut Parser, style: Binders) -> bool {
    at_id(p) || style == Binders::InPattern && p.at(PatternVariable)
}

fn variables(p: &mut Parser, style: Binders) {
    loop {
        if !(style == Binders::InPattern && p.eat(PatternVariable)) {
            id(p);
        }
        if !at_variable(p, style) {
            break;
        }
    }
}
