use andromeda_frontend::{Namespace, SourceFile, Symbol};
use andromeda_typeck::Analysis;

use crate::{FILE, assert_error, check, messages};

#[test]
fn scope_errors_point_at_their_cause() {
    assert_error("let f x = f x", "unknown name `f`", "f");
    assert_error("let x = () and y = x", "unknown name `x`", "x");
    assert_error("let x = () and (?y, ?x) = ((), ())", "bound twice", "?x");
    assert_error("mltype t = C of t end", "unknown ML type", "t");
    assert_error("do ([] :> list)", "takes 1 argument", "list");
    assert_error("do equal Type", "takes 2 arguments", "equal Type");
    assert_error("do handler equal _ _ => handler val ?x => yield x end end", "`yield`", "yield x");
    assert_error("handle equal _ _ => yield None end", "`yield`", "yield None");
    assert_error("handle as_eq (⊢ Type) => None end", "only `?x` and `_`", "⊢ Type");
    assert_error("do handler Some _ => () end", "expected an operation", "Some");
    assert_error("do match Type with ⊢ None => () end", "found the constructor", "None");
    assert_error("fail let x = () do x", "unknown name `x`", "x");
    assert_error("do λ (x y z : nope), x", "unknown name", "nope");
}

#[test]
fn a_declaration_holds_its_name_against_its_own_kind_only() {
    assert_error("constant c : Type let c = () constant d, c : Type", "already declared", "c");
    assert_error("constant c : Type fail constant c : Type", "already declared", "c");
    assert_error("mltype t = Some end", "constructor `Some` is already", "Some");
    assert_eq!(check("constant c : Type operation c : _ mltype c = c end").diagnostics, []);
}

#[test]
fn unknown_names_come_with_fixes() {
    let fixes = |text| {
        let [error] = &check(text).diagnostics[..] else { panic!("{text}") };
        error.fixes.iter().map(|fix| fix.replacement.clone()).collect::<Vec<_>>()
    };
    assert_eq!(fixes("let length = () do lenght"), ["length"]);
    assert_eq!(fixes("do fun (x :> string) => x"), ["mlstring"]);
    assert_eq!(fixes("do match None with Some x => x end"), ["?x"]);
    assert_eq!(fixes("do Type ∶ Type"), [":"]);
    let unknown = check("do nope").diagnostics[0].unknown_name;
    assert_eq!(unknown, Some((Namespace::Value, Symbol::new("nope"))));
}

#[test]
fn a_mismatch_shows_where_both_types_came_from() {
    let text = "let f (x :> list mlstring) (y :> list mlunit) =\n  [x, y]";
    let file = SourceFile::new("a.m31", text);
    let expected = "error: mismatched ML types
  ┌─ a.m31:2:7
  │
1 │ let f (x :> list mlstring) (y :> list mlunit) =
  │                  --------             ------ `mlunit` comes from here
  │                  │                     
  │                  `mlstring` comes from here
2 │   [x, y]
  │       ^ expected `list mlstring`, found `list mlunit`
  │
  = `mlunit` is not `mlstring`

";
    assert_eq!(check(text).diagnostics[0].render(|_| Some(&file), false), expected);
}

#[test]
fn every_error_is_reported_and_none_cascades() {
    let text = "let a = nope
let b = [(), Type]
let c = ) and lost = ()
let r = ref []
do r := [()]; refl ()
do (a (), a Type, refl b, b (), c c, lost, r := [Type])
do (refl \"s\", other)";
    let mut analysis = Analysis::new();
    crate::set(&mut analysis, 1, text, &[]);
    assert_eq!(analysis.syntax(FILE).diagnostics().count(), 1);
    let part = analysis.check_part(crate::part(1));
    let mismatch = "mismatched ML types";
    let expected = ["unknown name `nope`", mismatch, mismatch, mismatch, "unknown name `other`"];
    assert_eq!(messages(&part.diagnostics), expected);
    let failed: Vec<_> = part.commands.iter().map(|command| command.has_errors()).collect();
    assert_eq!(failed, [true, true, true, false, true, false, true]);
}
