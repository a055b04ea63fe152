//! The productions that terms and patterns have in common.

use andromeda_names::OperatorClass;

use super::{Parser, at_id, at_name, id};
use crate::syntax::SyntaxKind::{self, *};

/// The class of an infix operator that binds tighter than `≡`.
fn infix_class(kind: SyntaxKind) -> Option<OperatorClass> {
    kind.class().filter(|class| (OperatorClass::Power..OperatorClass::Relation).contains(class))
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
    let at_relation = |p: &Parser| p.at(EquivSign) || p.at(RelationOperator);
    if at_relation(p) {
        let kind = if p.at(EquivSign) { Equality } else { Infix };
        p.bump();
        infix(p, operand);
        p.finish(mark, kind);
        if at_relation(p) {
            unchainable(p);
        }
    }
}

fn unchainable(p: &mut Parser) {
    let (sign, parts) =
        if p.at(EquivSign) { ("≡", "equations") } else { (p.current_text(), "two") };
    p.error(
        &format!("`{sign}` cannot be chained"),
        &format!("put one of the {parts} in parentheses"),
    );
}

/// Equations with `∧` and `∨` between them.
pub(super) fn connectives(p: &mut Parser, operand: fn(&mut Parser)) {
    connectives_within(p, OperatorClass::Disjunction, operand);
}

fn connectives_within(p: &mut Parser, loosest: OperatorClass, operand: fn(&mut Parser)) {
    let mark = p.start();
    equation(p, operand);
    while let Some(class) = p.current().class()
        && (OperatorClass::Conjunction..=loosest).contains(&class)
    {
        p.bump();
        p.deeper(|p| connectives_within(p, class, operand));
        p.finish(mark, Infix);
    }
}

/// One `side`, or two with `↔` between them.
#[inline]
pub(super) fn equivalence(p: &mut Parser, side: fn(&mut Parser)) {
    let mark = p.start();
    side(p);
    if p.eat(IffOperator) {
        side(p);
        p.finish(mark, Infix);
        if p.at(IffOperator) {
            unchainable(p);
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

pub(super) fn variables(p: &mut Parser, style: Binders) {
    loop {
        if !(style == Binders::InPattern && p.eat(PatternVariable)) {
            id(p);
        }
        if !at_variable(p, style) {
            break;
        }
    }
}
