//! Top-level commands.

use super::modules::{definition, head_binders, inductive, module, private, structure};
use super::terms::{bindings, operation_case, term};
use super::types::{ml_product, ml_type, schema, type_definition};
use super::{Parser, cases, name, token};
use crate::syntax::SyntaxKind::*;

pub(super) fn command(p: &mut Parser) {
    match p.current() {
        LetKw => p.keyword_node(LetCommand, bindings),
        ConstantKw => p.keyword_node(ConstantCommand, constant),
        DoKw => p.keyword_node(DoCommand, term),
        FailKw => p.keyword_node(FailCommand, fail),
        DynamicKw => p.keyword_node(DynamicCommand, dynamic),
        NowKw => p.keyword_node(NowCommand, now),
        OperationKw => p.keyword_node(OperationCommand, operation),
        HandleKw => p.keyword_node(HandleCommand, |p| cases(p, operation_case)),
        MlTypeKw => p.keyword_node(MlTypeCommand, ml_types),
        ExternalKw => p.keyword_node(ExternalCommand, external),
        RequireKw => p.keyword_node(RequireCommand, require),
        VerbosityKw => p.keyword_node(VerbosityCommand, verbosity),
        ModuleKw => p.keyword_node(ModuleCommand, module),
        PrivateKw => p.keyword_node(PrivateCommand, private),
        DefKw | TheoremKw => definition(p),
        InductiveKw => p.keyword_node(InductiveCommand, inductive),
        StructureKw => p.keyword_node(StructureCommand, structure),
        _ => p.report_leftover(),
    }
}

fn constant(p: &mut Parser) {
    name(p);
    let mut is_single = true;
    while p.eat(Comma) {
        name(p);
        is_single = false;
    }
    if p.is_in_module() {
        head_binders(p);
    }
    p.expect(Colon);
    term(p);
    if p.at(Equals) {
        if !is_single {
            p.error("a definition names one constant", "give each a `constant` command of its own");
        }
        p.bump();
        term(p);
    }
}

fn fail(p: &mut Parser) {
    match p.current() {
        kind if kind == ConstantKw || kind.starts_declaration() => command(p),
        LetKw => {
            let mark = p.start();
            p.bump();
            p.awaiting(InKw, bindings);
            let is_term = p.eat(InKw);
            if is_term {
                term(p);
            }
            p.finish(mark, if is_term { Let } else { LetCommand });
        }
        _ => term(p),
    }
}

fn dynamic(p: &mut Parser) {
    name(p);
    if p.eat(ColonGreater) {
        ml_type(p);
    }
    p.expect(Equals);
    term(p);
}

fn now(p: &mut Parser) {
    term(p);
    p.expect(Equals);
    term(p);
}

fn operation(p: &mut Parser) {
    name(p);
    p.expect(Colon);
    ml_product(p);
    while p.eat(ArrowSign) {
        ml_product(p);
    }
}

fn ml_types(p: &mut Parser) {
    p.eat(RecKw);
    type_definition(p);
    while p.eat(AndKw) {
        type_definition(p);
    }
}

fn external(p: &mut Parser) {
    name(p);
    p.expect(Colon);
    schema(p);
    p.expect(Equals);
    token(p, StringLiteral, "a string");
}

fn require(p: &mut Parser) {
    token(p, StringLiteral, "a path in quotes");
    while p.eat(StringLiteral) {}
}

fn verbosity(p: &mut Parser) {
    if p.at(Numeral) && p.current_text().parse::<u32>().is_err() {
        p.error("this numeral is too large", "a numeral must fit in 32 bits");
    }
    token(p, Numeral, "a numeral");
}
