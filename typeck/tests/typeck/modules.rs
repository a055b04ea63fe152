use andromeda_frontend::{FileId, Namespace, Symbol, ValueKind};
use andromeda_typeck::{Analysis, Charset, CheckedPart, Conflict, Environment, Exports};

use crate::{FILE, check, check_in, messages, transcript};

/// Checks `left` and `right` apart, each after `base`, and imports all three.
fn diamond(base: &str, left: &str, right: &str) -> Result<Environment, Conflict> {
    let base = check(base);
    let left = check_in(FileId(2), left, &base.outgoing);
    let right = check_in(FileId(3), right, &base.outgoing);
    let mut environment = Environment::builtin();
    for part in [base, left, right] {
        assert_eq!(part.diagnostics, []);
        let bytes = postcard::to_stdvec(&part.exports).unwrap();
        environment.import(&postcard::from_bytes::<Exports>(&bytes).unwrap())?;
    }
    Ok(environment)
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
    let mut environment = Environment::builtin();
    let prelude = "mltype secret = Secret end mltype alias = list secret operation helper : mlunit
                   let None = () let public :> alias = [Secret] constant kept : Type";
    let public = check(prelude).exports.only(|_, name| ["public", "kept"].contains(&name.as_str()));
    environment.import(&public).unwrap();
    let text = "mltype secret = Secret end operation helper : mlunit
                let x = match public with ?x :: _ => Some x | _ => None end";
    let part = check_in(FileId(2), text, &environment);
    assert_eq!(part.diagnostics, []);
    assert_eq!(transcript(&part).last().unwrap(), "val x :> option secret");
    let part = check_in(FileId(2), "do Secret constant kept : Type", &environment);
    let expected = ["unknown name `Secret`", "the constant `kept` is already declared"];
    assert_eq!(messages(&part.diagnostics), expected);
}

#[test]
fn a_part_says_what_it_depends_on() {
    let base = check("mltype t = T end mltype u = U of t end let v = U T").outgoing;
    let part = check_in(FileId(2), "let w :> u = v constant c : Type do (w, c, v)", &base);
    let (u, v) = (Symbol::new("u"), Symbol::new("v"));
    assert_eq!(part.imported_names(), [(Namespace::Value, v), (Namespace::Type, u)]);
    assert_eq!(part.declared_names(), [(Symbol::new("c"), ValueKind::Constant)]);
}

#[test]
fn definitions_are_found_where_they_are_named() {
    let text = "mltype t = A | B end let (?x, ?y) = (A, B) do (y, B)";
    let mut analysis = Analysis::new();
    analysis.set_source(FILE, text);
    let part = analysis.check_part(FILE, 0, &Environment::builtin());
    let spans = part.commands[2].uses().map(|def| analysis.definition_span(def).unwrap());
    let places: Vec<_> = spans.map(|span| usize::from(span.range.start())).collect();
    assert_eq!(places, [text.find("?y").unwrap(), text.find('B').unwrap()]);
}

#[test]
fn results_can_move_between_threads() {
    fn share(part: CheckedPart) -> impl Send + Sync + std::ops::Deref<Target = CheckedPart> {
        std::sync::Arc::new(part)
    }
    let (mut analysis, base) = (Analysis::new(), share(check("let x = ()")));
    let worker = std::thread::spawn(move || {
        analysis.set_source(FileId(2), "let y = x");
        analysis.check_part(FileId(2), 0, &base.outgoing)
    });
    assert_eq!(transcript(&worker.join().unwrap()), ["val y :> mlunit"]);
}
