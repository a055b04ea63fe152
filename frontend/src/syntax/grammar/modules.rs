//! The declarations and the terms that only a module has.

use super::commands::command;
use super::operators::{Binders, variables};
use super::patterns::pattern;
use super::terms::{binder, double_arrow, term};
use super::{Parser, at_id, at_name, cases, id, name, token};
use crate::syntax::SyntaxKind::{self, *};

pub(super) fn module(p: &mut Parser) {
    if p.current_text().ends_with(')') || !p.eat(QualifiedName) {
        token(p, Identifier, "the name of the module");
    }
}

pub(super) fn private(p: &mut Parser) {
    let binds_names = p.current().starts_declaration()
        || matches!(p.current(), LetKw | ConstantKw | DynamicKw)
        || matches!(p.current(), OperationKw | MlTypeKw | ExternalKw);
    if binds_names { command(p) } else { p.missing("a command that binds names") }
}

/// The binders in the head of a declaration.
pub(super) fn head_binders(p: &mut Parser) {
    loop {
        match p.current() {
            _ if at_id(p) => p.node(Group, |p| variables(p, Binders::MaybeTyped)),
            OpenParen => group(p, CloseParen),
            OpenBrace => group(p, CloseBrace),
            _ => break,
        }
    }
}

fn group(p: &mut Parser, closer: SyntaxKind) {
    p.keyword_node(Group, |p| {
        p.closed_by(closer, |p| {
            variables(p, Binders::MaybeTyped);
            if closer == CloseParen || !p.at(closer) {
                p.expect(Colon);
                binder(p);
            }
        });
    });
}

/// `name binders [":" term]`.
fn head(p: &mut Parser, needs_type: bool) {
    name(p);
    head_binders(p);
    if needs_type || p.at(Colon) {
        p.expect(Colon);
        p.before_equals(binder);
    }
}

fn equals(p: &mut Parser) {
    super::terms::expect_instead_of(p, Equals, ColonEquals);
}

/// A `def` or a `theorem`.
pub(super) fn definition(p: &mut Parser) {
    let is_theorem = p.at(TheoremKw);
    p.keyword_node(DefCommand, |p| {
        head(p, is_theorem);
        if p.at(DecreasingKw) {
            p.keyword_node(Decreasing, |p| p.before_equals(binder));
        }
        equals(p);
        term(p);
    });
}

pub(super) fn inductive(p: &mut Parser) {
    head(p, false);
    equals(p);
    p.node(Alternatives, |p| cases(p, |p| p.node(Alternative, |p| head(p, false))));
}

pub(super) fn structure(p: &mut Parser) {
    name(p);
    head_binders(p);
    equals(p);
    p.node(Fields, |p| p.closed_by(EndKw, head_binders));
}

/// What follows `case`.
pub(super) fn case_of(p: &mut Parser) {
    p.closed_by(OfKw, |p| {
        commas(p, |p| {
            p.node(Scrutinee, |p| {
                term(p);
                if p.eat(AsKw) {
                    id(p);
                }
            });
        });
    });
    cases(p, |p| {
        p.node(Row, |p| {
            p.node(RowPatterns, |p| commas(p, pattern));
            double_arrow(p);
            term(p);
        });
    });
}

fn commas(p: &mut Parser, element: fn(&mut Parser)) {
    element(p);
    while p.eat(Comma) {
        element(p);
    }
}

/// What follows `if`.
pub(super) fn conditional(p: &mut Parser) {
    p.closed_by(ThenKw, term);
    p.closed_by(ElseKw, term);
    term(p);
}

/// What is between `have` and `in`.
pub(super) fn have(p: &mut Parser) {
    pattern(p);
    if p.eat(Colon) {
        p.before_equals(binder);
    }
    equals(p);
    term(p);
}

/// `{a}` or `{x = a}`.
pub(super) fn braced(p: &mut Parser) {
    let mark = p.start();
    let mut kind = Braced;
    p.bump();
    p.closed_by(CloseBrace, |p| {
        let after_name = if p.at(OpenParen) { 3 } else { 1 };
        if at_name(p) && p.peek(after_name) == Equals {
            kind = NamedBraced;
            name(p);
            p.bump();
        }
        term(p);
    });
    p.finish(mark, kind);
}
