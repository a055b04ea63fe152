//! The shapes of trees, syntax errors, and the properties of the parser.

use andromeda_frontend::syntax::{Element, SyntaxKind};
use andromeda_frontend::{FileId, SourceFile, SyntaxTree, limits, parse};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn tree(text: &str) -> SyntaxTree {
    parse(FileId(1), text)
}

/// The tokens, with braces around each node of more than one.
fn bracket(element: Element) -> String {
    let children = element.children().filter(|child| !child.kind().is_trivia());
    match &children.map(bracket).collect::<Vec<_>>()[..] {
        [] => element.text().to_owned(),
        [only] => only.clone(),
        many => format!("{{{}}}", many.join(" ")),
    }
}

#[track_caller]
fn assert_commands(text: &str, expected: &[&str]) {
    let tree = tree(text);
    assert_eq!(errors(text), [""; 0]);
    assert_eq!(tree.items().iter().map(|it| bracket(it.syntax())).collect::<Vec<_>>(), expected);
}

#[track_caller]
fn assert_groups(term: &str, expected: &str) {
    assert_commands(&format!("do {term}"), &[&format!("{{do {expected}}}")]);
}

fn errors(text: &str) -> Vec<String> {
    let file = SourceFile::new("", text);
    let tree = tree(text);
    let lines = tree.diagnostics().map(|error| {
        let position = file.position(error.span().unwrap().range.start());
        format!("{}:{} {}", position.line, position.column, error.message)
    });
    lines.collect()
}

fn tokens(text: &str) -> Vec<(SyntaxKind, String)> {
    let tree = tree(text);
    let all = tree.items().iter().flat_map(|item| item.syntax().tokens());
    all.filter(|it| !it.kind().is_trivia()).map(|it| (it.kind(), it.text().to_owned())).collect()
}

#[test]
fn the_longest_token_wins() {
    use SyntaxKind::*;
    let expected = [
        ("λx", Identifier),
        ("λ", LambdaSign),
        ("a₁²'", Identifier),
        ("×", Identifier),
        ("¬", Identifier),
        ("?", Identifier),
        ("?x", PatternVariable),
        ("??", PrefixOperator),
        ("->", ArrowSign),
        ("->>", SumOperator),
        ("|-", Turnstile),
        ("|->", ComparisonOperator),
        ("**.", PowerOperator),
        ("_", Underscore),
        ("_atoms", Identifier),
        ("=\u{338}", Identifier),
        ("≡\u{338}", Identifier),
        ("\"(* \\\"", StringLiteral),
    ];
    for (text, kind) in expected {
        assert_eq!(tokens(text), [(kind, text.to_owned())]);
    }
    let texts = |text| tokens(text).into_iter().map(|it| it.1).collect::<Vec<_>>();
    assert_eq!(
        texts("x::!r×y(*a(*b*)*)\u{A0}?→:=:"),
        ["x", "::", "!", "r", "×", "y", "?", "→", ":=", ":"]
    );
}

#[test]
fn operators_group_by_their_first_character() {
    assert_groups("a < b @ c :: d + e * f ** g", "{a < {b @ {c :: {d + {e * {f ** g}}}}}}");
    assert_groups("a - b + c", "{{a - b} + c}");
    assert_groups("a ^ b @ c", "{a ^ {b @ c}}");
    assert_groups("~ f !r x", "{{~ f} {! r} x}");
    assert_groups("r := a + b ; c", "{{r := {a + b}} ; c}");
}

#[test]
fn binders_reach_to_the_right() {
    assert_groups("λ x : A, a ; b : T", "{λ {x : A} , {a ; {b : T}}}");
    assert_groups("a ≡ b → Π (x y : A), B", "{{a ≡ b} → {Π {( x y : A )} , B}}");
    assert_groups("a ≡ b where x = c where y = d", "{{{a ≡ b} where x = c} where y = d}");
    assert_groups("a :: current d", "{a :: {current d}}");
}

#[test]
fn commands_need_no_terminator() {
    assert_commands("do f let x = a handle end", &["{do f}", "{let {x = a}}", "{handle end}"]);
    assert_commands("do handle f with end", &["{do {handle f with end}}"]);
    assert_commands("constant x : T = c", &["{constant x : T = c}"]);
    assert_commands(
        "mltype t = u mltype t = u end",
        &["{mltype {t = u}}", "{mltype {t = {u end}}}"],
    );
}

#[test]
fn fail_takes_a_let_command_or_a_let_term() {
    let dump = |text| tree(text).dump();
    assert!(dump("fail let x = a do x").contains("LetCommand@5..14"));
    assert!(dump("fail let x = a in x").contains(" Let@5..19"));
}

#[test]
fn a_dump_shows_kinds_and_ranges() {
    let expected = "Item@0..4\n  DoCommand@0..4\n    DoKw@0..2 \"do\"\n    Whitespace@2..3 \" \"\n    \
                    Identifier@3..4 \"x\"\n";
    assert_eq!(tree("do x").dump(), expected);
}

#[test]
fn each_mistake_is_reported_once() {
    let text = "let f x = match x with | a -> b | c => ) | d => e end
let g (x : t) = x
let h =
let k = (a, [b, c)
do a ≡ b ≡ c
let x = a in b
let fail = a
do { a }
verbosity 4294967296
let m = match x with a => b
do (* open";
    let expected = [
        "1:28 expected `⇒`, found `->`",
        "1:40 expected a term, found `)`",
        "2:10 expected `:>`, found `:`",
        "4:18 expected `]`, found `)`",
        "5:10 `≡` cannot be chained",
        "6:11 expected a command, found the keyword `in`",
        "7:5 expected a name, found the keyword `fail`",
        "8:4 unexpected character `{` (U+007B)",
        "9:11 this numeral is too large",
        "10:27 expected `end` before the command ends",
        "11:4 this comment is never closed",
    ];
    let mut found = errors(text);
    assert_eq!(found.remove(3), "3:7 expected a term before the command ends");
    assert_eq!(found, expected);
}

#[test]
fn look_alikes_get_a_fix() {
    for (text, right) in [("do λ (x ∶ A), x", ":"), ("do “a”", "\""), ("do λx, x", "λ x")]
    {
        let fixes: Vec<_> = tree(text).diagnostics().flat_map(|error| error.fixes).collect();
        assert_eq!(fixes.iter().map(|fix| &fix.replacement).collect::<Vec<_>>(), [right]);
    }
    assert_eq!(errors("constant ∶, λx : Type"), [""; 0]);
}

#[test]
fn requires_separate_the_parts() {
    let tree = tree(r#"do a require "x" "y" require "z" do b do c require "w""#);
    assert_eq!(Vec::from_iter(tree.requires().iter().map(|it| &it.path)), ["x", "y", "z", "w"]);
    let parts = tree.parts().iter().map(|part| (part.requires.clone(), part.items.clone()));
    assert_eq!(Vec::from_iter(parts), [(0..0, 0..1), (0..3, 1..5), (3..4, 5..6)]);
}

#[test]
fn keys_are_unique_and_survive_edits() {
    let keys = |text| tree(text).items().iter().map(|item| item.id.key).collect::<Vec<_>>();
    let before = keys("let f = a do f do f let f = b");
    let after = keys("constant c : T let f x = (* new *) x do  f do f let f = c");
    assert_eq!(before, after[1..]);
    assert_eq!(before.iter().collect::<std::collections::HashSet<_>>().len(), 4);
}

#[test]
fn nesting_and_chains_beyond_the_limits_are_refused_once() {
    let nested = format!("do {}\ndo )", "(".repeat(limits::MAX_NESTING as usize + 1));
    let expected =
        ["1:50004 this is nested more than 50000 deep", "2:4 expected a term, found `)`"];
    assert_eq!(errors(&nested), expected);
    let chained = format!("do {}x", "! ".repeat(limits::MAX_DEPTH as usize));
    assert_eq!(errors(&chained), ["1:500002 this is chained or nested more than 250000 deep"]);
}

#[track_caller]
fn assert_groups_in_module(term: &str, expected: &str) {
    assert_commands(&format!("module M do {term}"), &["{module M}", &format!("{{do {expected}}}")]);
}

#[test]
fn a_module_has_more_operators() {
    for (term, expected) in [
        ("a ∨ ¬ b ∧ c → d", "{{a ∨ {{¬ b} ∧ c}} → d}"),
        ("a → b ↔ c → d", "{{a → b} ↔ {c → d}}"),
        ("¬ a ≡ b ∧ a ≤ b || c && d ≠ e", "{{¬ {a ≡ b}} ∧ {{{a ≤ b} || {c && d}} ≠ e}}"),
        ("a :: b ++ c ∪ d ∖ e ∩ f × g ∘ h", "{a :: {b ++ {{c ∪ d} ∖ {e ∩ {f × {g ∘ h}}}}}}"),
        ("a ∧ ∃ x, b ∨ c", "{a ∧ {∃ x , {b ∨ c}}}"),
        ("a + if b then c else d + e", "{a + {if b then c else {d + e}}}"),
        ("a =\u{338} ∅ ⊕₁ Σ₁", "{a =\u{338} {∅ ⊕₁ Σ₁}}"),
    ] {
        assert_groups_in_module(term, expected);
    }
    assert_groups("a ++ b ++ c || d && ¬ e", "{{{{a ++ b} ++ c} || d} && {¬ e}}");
}

#[test]
fn a_qualified_name_is_one_token_and_only_a_module_reserves_words() {
    use SyntaxKind::*;
    let kinds = |text| Vec::from_iter(tokens(text).into_iter().map(|(kind, _)| kind));
    assert_eq!(kinds("A.B.if A.( * ) A.(∧) A.∅"), [QualifiedName; 4]);
    assert_eq!(kinds("A . b"), [Identifier, Stray, Identifier]);
    assert_eq!(kinds("def module {"), [Identifier, Identifier, Stray]);
    assert_eq!(kinds("(* c *) module def {"), [ModuleKw, DefKw, OpenBrace]);
}

fn soup() -> impl Strategy<Value = String> {
    const PIECES: &str = "let |\nlet |rec |in |and |do |\ndo |fail |now |handle |handler |with |match |\
        end |mltype |of |constant |require |operation |dynamic |fun |λ |Π |⊢ |x |f |?x |_ |Type |(|)|[|]|\
        (*|*)|\"|, |; |: |:> |= |:= |⇒ |→ |≡ |+ |* |~|!|where |as |val |7| |\n|\u{338}|∶";
    const IN_MODULES: &str = "def |theorem |inductive |structure |private |decreasing |case |have |\
        if |then |else |{|}|.|M.|∧ |¬ |↔ |∃ |≠ |module M ";
    let pieces = PIECES.split('|').chain(IN_MODULES.split('|')).chain(["| "]);
    let pieces: Vec<_> = pieces.map(str::to_owned).collect();
    let piece =
        prop_oneof![30 => prop::sample::select(pieces), 1 => any::<char>().prop_map(String::from)];
    let start = prop::sample::select(&["", "module M "][..]);
    (start, prop::collection::vec(piece, 0..40))
        .prop_map(|(start, pieces)| start.to_owned() + &pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_tree_prints_back_to_its_text(text in soup()) {
        prop_assert_eq!(tree(&text).to_string(), text);
    }

    #[test]
    fn every_error_renders_with_its_place(text in soup()) {
        let file = SourceFile::new("soup.m31", &*text);
        for error in tree(&text).diagnostics() {
            let position = file.position(error.span().unwrap().range.start());
            let place = format!("soup.m31:{}:{}", position.line, position.column);
            prop_assert!(error.render(|_| Some(&file), false).contains(&place));
        }
    }

    #[test]
    fn parsing_after_an_edit_equals_parsing_afresh(parts in [soup(), soup(), soup(), soup()]) {
        let [before, old, new, after] = parts;
        let text = format!("{before}{new}{after}");
        let (mut edited, fresh) = (tree(&format!("{before}{old}{after}")), tree(&text));
        edited.set_text(text.into());
        prop_assert_eq!(edited.dump(), fresh.dump());
        prop_assert!(edited.diagnostics().eq(fresh.diagnostics()));
        prop_assert_eq!((edited.requires(), edited.parts()), (fresh.requires(), fresh.parts()));
        prop_assert!(edited.items().iter().map(|it| it.id).eq(fresh.items().iter().map(|it| it.id)));
    }
}
