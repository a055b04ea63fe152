//! The productions that terms and patterns have in common.

use andromeda_names::OperatorClass;

use super::{Parser, at_id, at_name, id};
use crate::syntax::SyntaxKind::{self, *};

fn infix_class(kind: SyntaxKind) -> Option<OperatorClass> {
    Some(match kind {
        PowerOperator => OperatorClass::Power,
        ProductOperator => OperatorClass::Product,
        SumOperator => OperatorClass::Sum,
        ConsOperator => OperatorClass::Cons,
        AppendOperator => OperatorClass::Append,
        ComparisonOperator => OperatorClass::Comparison,
        _ => return None,
    })
}

pub(super) fn infix(p: &mut Parser, operand: fn(&mut Parser)) {
    infix_after(p, None, operand);
}

/// The right operand of an operator of the class `outer`, if there is one.
fn infix_after(p: &mut Parser, outer: Option<OperatorClass>, operand: fn(&mut Parser)) {
    let mark = p.start();
    operand(p);
    while let Some(class) = infix_class(p.current())
        && outer.is_none_or(|outer| class < outer || class == outer && class.groups_to_the_right())
    {
        p.bump();
        p.deeper(|p| infix_after(p, Some(class), operand));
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
