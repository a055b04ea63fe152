//! ML types and their definitions.

use super::{Parser, at_id, at_name, at_operator_name, at_reference, cases, id, name, reference};
use crate::syntax::SyntaxKind::*;

pub(super) fn schema(p: &mut Parser) {
    p.node(Schema, |p| {
        if p.eat(PiSign) {
            name(p);
            while at_name(p) {
                name(p);
            }
            p.expect(Comma);
        }
        ml_type(p);
    });
}

pub(super) fn ml_type(p: &mut Parser) {
    p.deeper(|p| {
        let mark = p.start();
        ml_product(p);
        let kind = match p.current() {
            ArrowSign => FunctionType,
            DoubleArrow => HandlerType,
            _ => return,
        };
        p.bump();
        ml_type(p);
        p.finish(mark, kind);
    });
}

pub(super) fn ml_product(p: &mut Parser) {
    let mark = p.start();
    ml_application(p);
    if p.current_text() == "*" {
        while p.current_text() == "*" {
            p.bump();
            ml_application(p);
        }
        p.finish(mark, TupleType);
    }
}

fn ml_application(p: &mut Parser) {
    if at_reference(p) {
        return p.node(NamedType, |p| {
            reference(p);
            while at_ml_atom(p) {
                ml_atom(p);
            }
        });
    }
    match p.current() {
        RefKw => p.keyword_node(RefType, ml_atom),
        DynamicKw => p.keyword_node(DynamicType, ml_atom),
        _ => ml_atom(p),
    }
}

fn at_ml_atom(p: &Parser) -> bool {
    matches!(p.current(), Identifier | JudgmentKw | MlUnitKw | MlStringKw | Underscore | OpenParen)
        || p.at(QualifiedName)
}

fn ml_atom(p: &mut Parser) {
    if at_reference(p) {
        return p.node(NamedType, reference);
    }
    match p.current() {
        JudgmentKw | MlUnitKw | MlStringKw | Underscore => p.node(SimpleType, Parser::bump),
        OpenParen => p.keyword_node(ParenthesisedType, |p| p.closed_by(CloseParen, ml_type)),
        _ => p.missing("an ML type"),
    }
}

pub(super) fn type_definition(p: &mut Parser) {
    p.node(TypeDefinition, |p| {
        name(p);
        while at_id(p) {
            id(p);
        }
        p.expect(Equals);
        if at_constructors(p) {
            p.node(Constructors, |p| cases(p, constructor));
        } else {
            ml_type(p);
        }
    });
}

fn at_constructors(p: &mut Parser) -> bool {
    let after_name = if at_operator_name(p) { 3 } else { 1 };
    matches!(p.current(), Bar | EndKw)
        || at_name(p) && matches!(p.peek(after_name), OfKw | Bar | EndKw)
}

fn constructor(p: &mut Parser) {
    p.node(Constructor, |p| {
        name(p);
        if p.eat(OfKw) {
            ml_type(p);
            while p.eat(AndKw) {
                ml_type(p);
            }
        }
    });
}
