use std::sync::Arc;

use andromeda_frontend::{Namespace, Symbol, ValueKind};
use andromeda_typeck::{Analysis, Charset, CheckedPart, Conflict, Environment, Exports};

use crate::{FILE, check, messages, part, set, transcript};

/// Checks `text` in the scope of `exports`, as if those came from a cache.
fn check_after(exports: &Exports, text: &str) -> CheckedPart {
    let (mut analysis, bytes) = (Analysis::new(), postcard::to_stdvec(exports).unwrap());
    analysis.set_stored_exports(part(1), Some(Arc::new(postcard::from_bytes(&bytes).unwrap())));
    set(&mut analysis, 2, text, &[1]);
    analysis.check_part(part(2))
}

/// Checks `left` and `right` apart, each after `base`, and imports all three.
fn diamond(base: &str, left: &str, right: &str) -> Result<Environment, Conflict> {
    let mut analysis = Analysis::new();
    for (file, text, imports) in [(1, base, &[][..]), (2, left, &[1]), (3, right, &[1])] {
        set(&mut analysis, file, text, imports);
        assert_eq!(analysis.check_part(part(file)).diagnostics, []);
    }
    set(&mut analysis, 4, "", &[1, 2, 3]);
    match analysis.check_part(part(4)).conflicts.pop() {
        Some((_, conflict)) => Err(conflict),
        None => Ok(analysis.scope_at_end(part(4))),
    }
}

fn type_of(environment: &Environment, name: &str) -> String {
    environment.type_of(environment.value(Symbol::new(name)).unwrap(), Charset::Unicode)
}

#[test]
fn settlements_of_two_files_add_up() {
    let base = "let r = ref None";
    let both = diamond(base, "do r := Some ((), [])", "do fun x => r := Some (x, [Type])").unwrap();
    assert_eq!(type_of(&both, "r"), "ref (option (mlunit * list judgment))");
    let both =
        diamond("let app h x = h x", "do fun h => app h Type", "do fun h x => () :: app h x");
    assert_eq!(type_of(&both.unwrap(), "app"), "(judgment → list mlunit) → judgment → list mlunit");
}

#[test]
fn disagreements_are_conflicts() {
    let weak = diamond("let r = ref []", "do r := [()]", "do r := [Type]");
    assert!(matches!(weak, Err(Conflict::WeakType { origin }) if origin.file == FILE));
    let waiting =
        diamond("let r = ref []", "let f _ = match !r with [?h] => h Type end", "do r := [()]");
    assert!(matches!(waiting, Err(Conflict::WeakType { .. })));
    let clash = diamond("", "constant c : Type let c = ()", "constant c : Type").err().unwrap();
    assert_eq!(clash.to_string(), "the constant `c` is already declared");
}

#[test]
fn exports_do_not_depend_on_layout_or_bodies() {
    let bytes = |text| postcard::to_stdvec(&check(text).exports).unwrap();
    assert_eq!(
        bytes("let r = ref [] let f x = (x, x, [()], [()])"),
        bytes("(* moved *) do () let r = ref [] let f y = let l = [()] in (y, y, l, l)")
    );
}

#[test]
fn hidden_names_are_free_again_and_hidden_types_still_work() {
    let prelude = "mltype secret = Secret end mltype alias = list secret operation helper : mlunit
                   let None = () let public :> alias = [Secret] constant kept : Type";
    let public = check(prelude).exports.only(|_, name| ["public", "kept"].contains(&name.as_str()));
    let text = "mltype secret = Secret end operation helper : mlunit
                let x = match public with ?x :: _ => Some x | _ => None end";
    let part = check_after(&public, text);
    assert_eq!(part.diagnostics, []);
    assert_eq!(transcript(&part).last().unwrap(), "val x :> option secret");
    let part = check_after(&public, "do Secret constant kept : Type");
    let expected = ["unknown name `Secret`", "the constant `kept` is already declared"];
    assert_eq!(messages(&part.diagnostics), expected);
}

#[test]
fn a_part_says_what_it_depends_on() {
    let base = check("mltype t = T end mltype u = U of t end let v = U T").exports;
    let part = check_after(&base, "let w :> u = v constant c : Type do (w, c, v)");
    let (u, v) = (Symbol::new("u"), Symbol::new("v"));
    assert_eq!(part.imported_names(), [(Namespace::Value, v), (Namespace::Type, u)]);
    assert_eq!(part.declared_names(), [(Symbol::new("c"), ValueKind::Constant)]);
}

#[test]
fn definitions_are_found_where_they_are_named() {
    let text = "mltype t = A | B end let (?x, ?y) = (A, B) do (y, B)";
    let mut analysis = Analysis::new();
    set(&mut analysis, 1, text, &[]);
    let part = analysis.check_part(part(1));
    let spans = part.commands[2].uses().map(|def| analysis.definition_span(def).unwrap());
    let places: Vec<_> = spans.map(|span| usize::from(span.range.start())).collect();
    assert_eq!(places, [text.find("?y").unwrap(), text.find('B').unwrap()]);
}

#[test]
fn results_can_move_between_threads() {
    let mut analysis = Analysis::new();
    set(&mut analysis, 1, "let x = ()", &[]);
    let worker = std::thread::spawn(move || analysis.check_part(part(1)));
    assert_eq!(transcript(&worker.join().unwrap()), ["val x :> mlunit"]);
}
