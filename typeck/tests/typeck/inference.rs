use andromeda_frontend::TextSize;
use andromeda_frontend::hir::Expr;
use andromeda_typeck::{Application, Charset};

use crate::{assert_error, assert_type, check, transcript};

#[test]
fn types_are_principal() {
    assert_type("let swap p = match p with (?a, ?b) => (b, a) end", "∀ α β, α * β → β * α");
    assert_type(
        "let rec last l = match l with [?x] => x | _ :: ?l => last l end",
        "∀ α, list α → α",
    );
    assert_type(
        "let f y = let tag x = (x, y) in (tag (), tag Type)",
        "∀ α, α → (mlunit * α) * (judgment * α)",
    );
    assert_type("let (?f, ?l) = (fun x => x, [])", "∀ β, list β");
    assert_type(
        "let f x y = (context x, occurs x y)",
        "judgment → judgment → list judgment * option judgment",
    );
    assert_error("do fun f => (f \"s\", f ())", "mismatched", "()");
    assert_error("let f x = x :: x", "mismatched", "x");
}

#[test]
fn only_values_are_generalised() {
    assert_type("let r = ref []", "ref (list _α)");
    assert_type("let f = (); let g x = x in g", "∀ α, α → α");
    assert_type("let f = let r = ref [] in fun x y => r := [x]; y", "∀ α, _β → α → α");
    assert_type("let f = let g = (let r = ref [] in r) in fun _ => g", "∀ α, α → ref (list _β)");
    assert_type("let f _ = let r = ref [] in r", "∀ α β, α → ref (list β)");
    assert_type("constant A : Type let p = (A, [])", "judgment * list _α");
    assert_error("do let r = ref [] in r := [()]; r := [Type]", "mismatched", "Type");
}

#[test]
fn later_commands_settle_weak_variables() {
    assert_type("let r = ref [] do r := [[]] let _ = r", "ref (list (list _α))");
    assert_type(
        "let r = ref [] let s = ref [] do r := !s do s := [()] let t = r",
        "ref (list mlunit)",
    );
    assert_type("operation op : _ → _ do op () let f x = op x", "mlunit → _α");
    assert_error("let r = ref [] do r := [()] do r := [Type]", "mismatched", "Type");
    assert_error("mltype t = C of _ end do C () do C Type", "mismatched", "Type");
}

#[test]
fn an_application_waits_until_something_decides_it() {
    assert_type("let app h x = h x", "_α → _β → _γ");
    assert_type("let f h = h \"s\"", "∀ α, (mlstring → α) → α");
    assert_type("let f h x = let y = h x in (refl h; y)", "judgment → judgment → judgment");
    assert_type("let app h x = h x do app Type let g = app", "judgment → judgment → judgment");
    assert_type(
        "let app h x = h x do fun h => app h () let g = app",
        "(mlunit → _α) → mlunit → _α",
    );
    assert_type(
        "let app h x = h x let on h = app h Type do on Type let g = on",
        "judgment → judgment",
    );
    assert_error("do fun h => (h Type, h \"s\")", "mismatched", "h \"s\"");
    assert_error("let app h x = h x do app \"s\"", "cannot be applied", "\"s\"");
}

#[test]
fn the_compiler_is_told_what_each_application_is() {
    let part = check("let f h = (Type Type, (fun x => x) (), h Type)");
    let command = &part.commands[0];
    let applications = command.hir().exprs.iter().filter(|it| matches!(it.1, Expr::Apply { .. }));
    let decisions: Vec<_> = applications.map(|it| command.decisions().applications[it.0]).collect();
    assert_eq!(decisions, [Application::Judgment, Application::Call, Application::Overloaded]);
}

#[test]
fn a_dynamic_variable_is_read_when_its_surroundings_need_it() {
    let reads = |text: &str| {
        let part = check(&format!("dynamic d = Type {text}"));
        assert_eq!(part.diagnostics, []);
        let command = &part.commands[1];
        let names = command.hir().exprs.iter().filter(|it| matches!(it.1, Expr::Dynamic(_)));
        names.map(|it| command.decisions().reads[it.0]).collect::<Vec<_>>()
    };
    assert_eq!(
        reads("do now d = d in (current d, refl d, d d, d)"),
        [false, true, false, true, true, true, false]
    );
    assert_eq!(reads("do let x = d in refl x"), [true]);
    assert_eq!(reads("do let x = d in x Type"), [true]);
    assert_type("let h = hypotheses", "dynamic (list judgment)");
}

#[test]
fn handlers_relate_their_three_stages() {
    let with_op = |text: &str, expected| {
        assert_type(&format!("operation op : mlstring → mlunit {text}"), expected)
    };
    with_op("let h = handler op _ : Some _ => yield () end", "∀ α, α ⇒ α");
    with_op("let h = handler op ?s => s :: yield () | val _ => [] end", "∀ α, α ⇒ list mlstring");
    with_op(
        "let h = handler val ?x => [x] | finally ?l => (l, ()) end",
        "∀ α, α ⇒ list α * mlunit",
    );
    assert_error("operation op : mlunit handle op => Type end", "mismatched", "Type");
}

#[test]
fn schemas_are_checked_and_kept() {
    assert_type("let f x y :> ∀ a b, b → a → b = x", "∀ α β, β → α → β");
    assert_type("let f (x :> list _) = x", "∀ α, list α → list α");
    assert_type("let l = ([] :> ∀ a, list a)", "∀ α, list α");
    assert_type("let rec f x :> ∀ a, a → a = f (); f Type; x", "∀ α, α → α");
    assert_error("let f x y :> ∀ a b, a → b → a = y", "mismatched", "y");
    assert_error("do fun y => (fun x => y :> ∀ a, a → a)", "mismatched", "y");
    assert_error(
        "let r :> ∀ a, ref a = ref (match () with end)",
        "not a value",
        "ref (match () with end)",
    );
    assert_error("let r :> ∀ a, ref (list a) = let c = ref [] in c", "not a value", "ref []");
}

#[test]
fn a_blank_in_a_recursive_schema_cannot_smuggle_a_parameter() {
    assert_error("let rec f x :> ∀ a, a → _ = let y = f () in x", "mismatched", "x");
}

#[test]
fn aliases_unfold_but_print_as_written() {
    assert_type(
        "mltype two a = a * a let f (p :> two _) = match p with (?x, ()) => p end",
        "two mlunit → two mlunit",
    );
    assert_type("mltype j = judgment let f (h :> j) x = refl (h x)", "j → judgment → judgment");
    assert_type(
        "mltype k a = mlunit let f (x :> k judgment) = (x :> k mlstring)",
        "k judgment → k mlstring",
    );
    assert_type("mltype id a = a let f x = (x :> id _) let y = f ()", "id mlunit");
    assert_type("mltype rec s = list s and t = list (list t) let f (x :> s) = (x :> t)", "s → t");
    assert_error("mltype id a = a mltype rec t = id u and u = t", "unfolds to itself", "t");
}

#[test]
fn every_declaration_has_its_line() {
    let part = check(
        "constant A, ( + ) : Type operation op : mlunit mltype rec t = C of u end and u = t
         external id : ∀ a, a → a = \"magic\" dynamic d = () fail let x = A let f x = x and _ = []",
    );
    let expected = [
        "Constant A is declared.",
        "Constant ( + ) is declared.",
        "Operation op is declared.",
        "ML types t u declared.",
        "external id : ∀ α, α → α = \"magic\"",
        "val f :> ∀ α, α → α",
        "val _ :> ∀ β, list β",
    ];
    assert_eq!(transcript(&part), expected);
    let part = check("let f a b c d e g = handler val _ => g end");
    let expected = "val f :> forall a b c d e a_1 b_1, a -> b -> c -> d -> e -> a_1 -> b_1 => a_1";
    assert_eq!(part.commands[0].transcript(Charset::Ascii), [expected]);
}

#[test]
fn an_editor_can_ask_for_the_type_at_any_place() {
    let text = "let r = ref [] let f x = let pair = (x, !r) in Some pair";
    let command = &check(text).commands[1];
    let type_at = |needle| {
        let offset = TextSize::new(text.find(needle).unwrap() as u32) - command.start();
        command.type_of(command.source_map().site_at(offset).unwrap(), Charset::Unicode).unwrap()
    };
    assert_eq!(type_at("pair"), "α * list _β");
    assert_eq!(type_at("!r"), "list _α");
    assert_eq!(type_at("Some"), "option (α * list _β)");
}
