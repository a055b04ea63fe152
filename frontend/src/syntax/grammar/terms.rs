//! Terms, from the loosest production to the tightest.

use super::operators::{self, Binders, binders, infix};
use super::patterns::{operation_pattern, pattern};
use super::types::{ml_type, schema};
use super::{Parser, at_id, at_name, at_operator_name, bracketed, cases, id, modules, name};
use crate::syntax::SyntaxKind::{self, *};

pub(super) fn term(p: &mut Parser) {
    let mark = p.start();
    binder(p);
    if p.eat(Colon) {
        binder(p);
        p.finish(mark, Ascribe);
        if p.at(Colon) {
            p.error("`:` cannot be chained", "put the first ascription in parentheses");
        }
    }
    if p.eat(Semicolon) {
        p.deeper(term);
        p.finish(mark, Sequence);
    }
}

pub(super) fn binder(p: &mut Parser) {
    p.deeper(|p| operators::equivalence(p, arrow));
}

fn arrow(p: &mut Parser) {
    let mark = p.start();
    connectives(p);
    if p.eat(ArrowSign) {
        p.deeper(arrow);
        return p.finish(mark, Arrow);
    }
    while p.eat(WhereKw) {
        atom(p);
        p.expect(Equals);
        connectives(p);
        p.finish(mark, Where);
        if p.at(ArrowSign) {
            p.error("`→` cannot follow `where`", "use parentheses to say which comes first");
        }
    }
}

fn connectives(p: &mut Parser) {
    operators::connectives(p, operand);
}

/// An application, or one of the forms that reach as far to the right as they can.
fn operand(p: &mut Parser) {
    match p.current() {
        LetKw => local_form(p, Let, bindings),
        NowKw => local_form(p, Now, |p| {
            atom(p);
            p.expect(Equals);
            term(p);
        }),
        AssumeKw => local_form(p, Assume, |p| {
            id(p);
            p.expect(Colon);
            binder(p);
        }),
        CurrentKw => p.keyword_node(Current, term),
        HandleKw => handle(p),
        WithKw => p.keyword_node(With, |p| {
            term(p);
            p.expect(HandleKw);
            term(p);
        }),
        PiSign if p.is_in_module() => abstraction(p, Product, Binders::MaybeTyped),
        PiSign => abstraction(p, Product, Binders::Typed),
        BinderOperator => abstraction(p, Quantifier, Binders::MaybeTyped),
        NegationOperator => {
            p.keyword_node(Prefix, |p| p.deeper(|p| operators::equation(p, operand)));
        }
        IfKw => p.keyword_node(If, modules::conditional),
        HaveKw => local_form(p, Have, modules::have),
        LambdaSign => abstraction(p, Lambda, Binders::MaybeTyped),
        FunKw => p.keyword_node(Fun, |p| {
            parameter(p);
            parameters(p);
            double_arrow(p);
            term(p);
        }),
        _ => assignment(p),
    }
}

/// `keyword header "in" term`.
fn local_form(p: &mut Parser, kind: SyntaxKind, header: fn(&mut Parser)) {
    let (offset, looks_like_command) = (p.offset(), p.at_next_command());
    p.keyword_node(kind, |p| {
        p.closed_by(InKw, |p| {
            header(p);
            if looks_like_command && p.at_next_command() {
                p.suspect_command_at(offset);
            }
        });
        if !(p.is_recovering() && p.at_next_command()) {
            term(p);
        }
    });
}

fn handle(p: &mut Parser) {
    if matches!(p.peek(1), Bar | EndKw) && p.at_next_command() {
        return p.missing("a term");
    }
    p.keyword_node(Handle, |p| {
        p.closed_by(WithKw, term);
        cases(p, handler_case);
    });
}

fn abstraction(p: &mut Parser, kind: SyntaxKind, style: Binders) {
    p.keyword_node(kind, |p| {
        binders(p, style, binder);
        term(p);
    });
}

fn assignment(p: &mut Parser) {
    let mark = p.start();
    application(p);
    if !p.is_before_equals() && p.eat(ColonEquals) {
        p.deeper(|p| infix(p, operand));
        p.finish(mark, Assign);
    }
}

fn application(p: &mut Parser) {
    let arity = match p.current() {
        BetaStepKw | CongrApplyKw => 5,
        CongrLambdaKw => 4,
        CongrProdKw | CongrEqKw => 3,
        CongrReflKw | OccursKw => 2,
        ContextKw => 1,
        _ => return operators::application(p, at_prefix, prefix),
    };
    p.keyword_node(Primitive, |p| (0..arity).for_each(|_| prefix(p)));
}

fn prefix_form(kind: SyntaxKind) -> Option<SyntaxKind> {
    Some(match kind {
        ReflKw => Refl,
        YieldKw => Yield,
        NaturalKw => Primitive,
        RefKw => Ref,
        Bang => Deref,
        PrefixOperator => Prefix,
        _ => return None,
    })
}

fn at_prefix(p: &Parser) -> bool {
    matches!(
        p.current(),
        Identifier
            | OpenParen
            | OpenBracket
            | TypeKw
            | StringLiteral
            | Numeral
            | Underscore
            | MatchKw
            | HandlerKw
            | QualifiedName
            | CaseKw
            | OpenBrace
    ) || prefix_form(p.current()).is_some()
}

fn prefix(p: &mut Parser) {
    match prefix_form(p.current()) {
        Some(kind) => p.keyword_node(kind, |p| p.deeper(prefix)),
        None => atom(p),
    }
}

fn atom(p: &mut Parser) {
    match p.current() {
        Identifier | QualifiedName | TypeKw | StringLiteral | Numeral | Underscore => p.bump(),
        CaseKw => p.keyword_node(CaseOf, modules::case_of),
        OpenBrace => modules::braced(p),
        OpenParen => parenthesised(p),
        OpenBracket => bracketed(p, List, CloseBracket, binder),
        MatchKw => p.keyword_node(Match, |p| {
            p.closed_by(WithKw, term);
            cases(p, |p| p.node(MatchCase, case));
        }),
        HandlerKw => p.keyword_node(Handler, |p| cases(p, handler_case)),
        _ => p.missing("a term"),
    }
}

fn parenthesised(p: &mut Parser) {
    if at_operator_name(p) {
        return name(p);
    }
    let mark = p.start();
    let mut kind = Parenthesised;
    p.bump();
    p.closed_by(CloseParen, |p| {
        if p.at(CloseParen) {
            return;
        }
        term(p);
        if p.eat(ColonGreater) {
            kind = Annotate;
            return schema(p);
        }
        while p.eat(Comma) {
            term(p);
        }
    });
    p.finish(mark, kind);
}

/// What follows `let`.
pub(super) fn bindings(p: &mut Parser) {
    let binding = if p.eat(RecKw) { function } else { binding };
    p.separated_by(AndKw, binding);
}

fn binding(p: &mut Parser) {
    if p.at(OpenParen) && !at_name(p) {
        return p.node(PatternBinding, |p| {
            bracketed(p, Parenthesised, CloseParen, pattern);
            annotated_value(p);
        });
    }
    p.node(NameBinding, |p| {
        id(p);
        if p.eat(Colon) {
            binder(p);
            p.expect(Equals);
            term(p);
        } else {
            parameters(p);
            annotated_value(p);
        }
    });
}

fn function(p: &mut Parser) {
    p.node(NameBinding, |p| {
        id(p);
        if p.at(Equals) || p.at(ColonGreater) {
            p.error("`let rec` defines functions", "name at least one argument before this");
        }
        parameter(p);
        parameters(p);
        annotated_value(p);
    });
}

fn annotated_value(p: &mut Parser) {
    if p.eat(ColonGreater) {
        schema(p);
    }
    p.expect(Equals);
    term(p);
}

fn parameters(p: &mut Parser) {
    while p.at(OpenParen) || at_id(p) {
        parameter(p);
    }
}

fn parameter(p: &mut Parser) {
    if !p.at(OpenParen) || at_name(p) {
        return p.node(Parameter, id);
    }
    p.keyword_node(Parameter, |p| {
        p.closed_by(CloseParen, |p| {
            id(p);
            expect_instead_of(p, ColonGreater, Colon);
            ml_type(p);
        });
    });
}

fn handler_case(p: &mut Parser) {
    match p.current() {
        ValKw => p.keyword_node(ValCase, case),
        FinallyKw => p.keyword_node(FinallyCase, case),
        _ => operation_case(p),
    }
}

pub(super) fn operation_case(p: &mut Parser) {
    p.node(OperationCase, |p| {
        operation_pattern(p);
        if p.eat(Colon) {
            pattern(p);
        }
        double_arrow(p);
        term(p);
    });
}

fn case(p: &mut Parser) {
    pattern(p);
    double_arrow(p);
    term(p);
}

pub(super) fn double_arrow(p: &mut Parser) {
    expect_instead_of(p, DoubleArrow, ArrowSign);
}

/// Expects `right`, and offers it in place of what other languages write here.
pub(super) fn expect_instead_of(p: &mut Parser, right: SyntaxKind, mistaken: SyntaxKind) {
    if !p.at(mistaken) {
        return p.expect(right);
    }
    let right = right.spelling().unwrap_or_default();
    let error = p.unexpected(&format!("`{right}`"));
    p.report(error.with_fix(format!("write `{right}`"), p.current_span(), right));
    p.bump();
}
