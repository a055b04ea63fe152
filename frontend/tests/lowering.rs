//! The HIR that commands lower to.

use andromeda_frontend::{DefId, FileId, Namespace, Scope, Symbol, ValueKind, lower, parse};

/// `Some` and `+` are constructors, `op` is an operation, and `f` and `*` are constants.
struct Fixed;

impl Scope for Fixed {
    fn value(&mut self, name: Symbol) -> Option<(DefId, ValueKind)> {
        let kind = match name.as_str() {
            "Some" => ValueKind::Constructor { arity: 1 },
            "+" => ValueKind::Constructor { arity: 2 },
            "op" => ValueKind::Operation { arity: 1 },
            "f" | "*" => ValueKind::Constant,
            _ => return None,
        };
        Some((DefId::SOME, kind))
    }

    fn ml_type(&mut self, _: Symbol) -> Option<(DefId, u32)> {
        None
    }

    fn candidates(&mut self, _: Namespace) -> Option<Vec<Symbol>> {
        None
    }
}

#[track_caller]
fn assert_lowers(text: &str, expected: &[&str]) {
    let tree = parse(FileId(1), text);
    let placed = &tree.items()[0];
    let lowered = lower(&placed.item, placed.id, &mut Fixed).unwrap();
    assert_eq!(tree.diagnostics().chain(lowered.diagnostics).collect::<Vec<_>>(), []);
    assert_eq!(lowered.command.to_string().lines().map(str::trim).collect::<Vec<_>>(), expected);
}

#[test]
fn a_constructor_takes_its_arguments_and_the_rest_apply_to_the_result() {
    let expected = [
        "Do(e3)",
        "e0 = Type",
        "e1 = Construct(Some, [e0])",
        "e2 = Hole",
        "e3 = Apply { head: e1, argument: e2 }",
    ];
    assert_lowers("do Some Type _", &expected);
    assert_lowers("do ((Some) Type) _", &expected);
}

#[test]
fn an_operator_means_what_its_name_does() {
    let expected = ["Do(e2)", "e0 = Type", "e1 = Hole", "e2 = Construct(( + ), [e0, e1])"];
    assert_lowers("do Type + _", &expected);
}

#[test]
fn the_type_of_a_group_is_lowered_for_each_name_with_the_earlier_ones_in_scope() {
    let expected = [
        "Do(e4)",
        "v0 = f",
        "v1 = y",
        "e0 = Global(f)",
        "e1 = Local(v0)",
        "e2 = Local(v1)",
        "e3 = Lambda { variable: v1, domain: Some(e1), body: e2 }",
        "e4 = Lambda { variable: v0, domain: Some(e0), body: e3 }",
    ];
    assert_lowers("do λ (f y : f), y", &expected);
}

#[test]
fn a_judgment_pattern_binds_in_its_type_first() {
    let expected = [
        "Let { bindings: [Binding { pattern: p6, schema: None, value: e0 }], defines: [v1, v0] }",
        "v0 = t",
        "v1 = a",
        "p0 = Bind(v0)",
        "p1 = SameAsGlobal(( * ))",
        "p2 = Bind(v1)",
        "p3 = Apply { head: p1, argument: p2 }",
        "p4 = SameAsLocal(v0)",
        "p5 = Apply { head: p3, argument: p4 }",
        "p6 = Judgment { term: p5, ty: Some(p0) }",
        "e0 = Type",
    ];
    assert_lowers("let (⊢ ?a * ?t : ?t) = Type", &expected);
}

#[test]
fn a_plain_binder_name_is_in_scope_only_inside_its_pattern() {
    let expected = [
        "Do(e2)",
        "v0 = f",
        "p0 = Bind(v0)",
        "p1 = SameAsLocal(v0)",
        "p2 = Lambda(BinderPattern { variable: p0, domain: None, body: p1 })",
        "p3 = Judgment { term: p2, ty: None }",
        "e0 = Type",
        "e1 = Global(f)",
        "e2 = Match { scrutinee: e0, cases: [Case { pattern: p3, body: e1 }] }",
    ];
    assert_lowers("do match Type with ⊢ λ f, f => f end", &expected);
}

#[test]
fn names_are_normalised_and_strings_are_not() {
    let expected = [
        "Do(e3)",
        "v0 = é",
        "e0 = Local(v0)",
        "e1 = String(\"e\\u{301}\")",
        "e2 = Tuple([e0, e1])",
        "e3 = Lambda { variable: v0, domain: None, body: e2 }",
    ];
    assert_lowers("do λ e\u{301}, (é, \"e\u{301}\")", &expected);
}
