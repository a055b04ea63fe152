//! The grammar, as one function for each production.
//!
//! It accepts a little more than Andromeda 1.0: any term may be the last operand of an operator,
//! `match … end` and `handler … end` are atoms, and `:` and `;` take any binder on their left.

mod commands;
mod modules;
mod operators;
mod patterns;
mod terms;
mod types;

use super::SyntaxKind::{self, *};
use super::parser::Parser;

pub(super) fn item(p: &mut Parser) {
    if p.at(EndOfFile) {
        p.start();
        return;
    }
    commands::command(p);
    if !(p.at(EndOfFile) || p.current().can_start_command()) {
        p.report_leftover();
    }
    if p.is_recovering() {
        p.recover();
    }
}

fn at_operator_name(p: &mut Parser) -> bool {
    p.at(OpenParen) && p.peek(1).is_operator() && p.peek(2) == CloseParen
}

fn at_name(p: &mut Parser) -> bool {
    p.at(Identifier) || at_operator_name(p)
}

/// A name that is used, and so may be qualified.
fn at_reference(p: &mut Parser) -> bool {
    p.at(QualifiedName) || at_name(p)
}

fn reference(p: &mut Parser) {
    if !p.eat(QualifiedName) {
        name(p);
    }
}

fn at_id(p: &mut Parser) -> bool {
    p.at(Underscore) || at_name(p)
}

fn name(p: &mut Parser) {
    if at_operator_name(p) {
        p.keyword_node(OperatorName, |p| {
            p.bump();
            p.bump();
        });
    } else {
        token(p, Identifier, "a name");
    }
}

/// A name or `_`.
fn id(p: &mut Parser) {
    if !p.eat(Underscore) {
        name(p);
    }
}

fn token(p: &mut Parser, kind: SyntaxKind, description: &str) {
    if !p.eat(kind) {
        p.missing(description);
    }
}

/// Zero or more of `element`, between commas and up to `closer`.
fn comma_list(p: &mut Parser, closer: SyntaxKind, element: fn(&mut Parser)) {
    if !p.at(closer) {
        element(p);
        while p.eat(Comma) {
            element(p);
        }
    }
}

/// A node of `kind` from the current opening bracket to `closer`.
fn bracketed(p: &mut Parser, kind: SyntaxKind, closer: SyntaxKind, element: fn(&mut Parser)) {
    p.keyword_node(kind, |p| p.closed_by(closer, |p| comma_list(p, closer, element)));
}

/// `{"|" case} "end"`, where the first bar is optional.
fn cases(p: &mut Parser, case: fn(&mut Parser)) {
    p.closed_by(EndKw, |p| {
        if !p.at(EndKw) {
            p.eat(Bar);
            p.separated_by(Bar, case);
        }
    });
}
