//! The requests, in a module.

use serde_json::json;

use super::client::{apply, range};
use super::requests::{FILE, all, at, opened, rename};

const LAMPS: &str = "module Home.Lamps
inductive lamp = off | on end
def toggle (l : lamp) : lamp = case l of off ⇒ on | on ⇒ off end
def ( ⊕ ) (a b : lamp) : lamp = a
private def hidden : nat = 1
";

#[test]
fn hover_shows_constants_terms_and_goals_in_the_notation_of_modules() {
    let text = "module M
(* How many. *)
def size {A} (xs : list A) : nat = length  xs
theorem small : size [1, 2] <= 2 ∧ unit = _";
    let mut client = opened(&[], text);
    for (needle, expected) in [
        ("size [", "⊢ size : Π (A : Type), list A → nat\n```\n\nHow many."),
        ("  xs", "⊢ length xs : nat"),
        ("[1", "⊢ [1, 2] : list nat"),
        ("_", "size [1, 2] <= 2 ∧ unit"),
        ("def", "size : Π (A : Type), list A → nat"),
    ] {
        let hover = client.ask("hover", FILE, at(text, needle));
        let shown = hover["contents"]["value"].as_str().unwrap_or_default();
        assert!(shown.contains(expected) && !shown.contains(":>"), "{needle}: {shown}");
    }
}

#[test]
fn a_definition_is_found_through_a_qualifier_and_an_overloaded_name_has_several() {
    let text = "module M require \"lamps.m31\"
def toggle (b : bool) : bool = b
do (Lamps.toggle on, toggle true, lamp_ind)
def f (n : nat) : nat = case n of 0 ⇒ 0 | succ length ⇒ length + 1 end";
    let mut client = opened(&[("lamps.m31", LAMPS)], text);
    let mut find = |needle| client.ask("definition", FILE, at(text, needle));
    assert_eq!(find("toggle on")["range"], range(LAMPS, "toggle"));
    assert_eq!(find("lamp_ind")["range"], range(LAMPS, "lamp"));
    assert_eq!(find("length +")["range"], range(text, "length"));
    let both = find("toggle true");
    assert_eq!(
        [&both[0]["range"], &both[1]["range"]],
        [&range(text, "toggle"), &range(LAMPS, "toggle")]
    );
}

#[test]
fn rename_reaches_patterns_qualified_names_and_generated_ones() {
    let text = "module M
inductive tree = leaf | node (left right : tree) end
structure pot = (plant : tree) end
def trim (t : tree) : tree = case t of leaf ⇒ leaf | node first _ ⇒ M.trim first end
def ( ⊕ ) (a : pot) : tree = plant a
do (tree_ind_leaf, tree_ind, trim_eq, pot_make, pot_ind_pot_make, M.( ⊕ ))";
    let mut client = opened(&[], text);
    for (old, new) in [
        ("tree", "bush"),
        ("leaf", "tip"),
        ("pot", "tub"),
        ("plant", "flower"),
        ("trim", "cut"),
        ("first", "one"),
        ("⊕", "∪"),
    ] {
        let changes = &rename(&mut client, text, old, new)["changes"][client.uri(FILE)];
        assert_eq!(apply(text, changes), text.replace(old, new));
    }
}

#[test]
fn rename_refuses_a_generated_name_and_one_that_is_used_overloaded() {
    let text = "module M\ndef length (b : bool) : nat = 0\ndo (length true, length_eq)";
    let mut client = opened(&[], text);
    for (needle, reason) in [("length_eq", "named after `length`"), ("length (", "overloaded at")] {
        let refusal = rename(&mut client, text, needle, "size").to_string();
        assert!(refusal.contains(reason), "{refusal}");
    }
}

#[test]
fn the_outline_leaves_out_generated_names() {
    let mut client = opened(&[], LAMPS);
    let symbols = client.ask("documentSymbol", FILE, json!({}));
    assert_eq!(all(&symbols, "name"), ["lamp", "off", "on", "toggle", "( ⊕ )", "hidden"]);
}

#[test]
fn completion_follows_a_qualifier_and_knows_the_variables_of_a_declaration() {
    let text = "module M require \"lamps.m31\"
def f (zz_binder : nat) : nat = case 1 of succ zz_other ⇒ 0 | zz_row ⇒ zz end
do Home.L
do Lamps.( ⊕ )
do Lamps.hid
do \\opl";
    let mut client = opened(&[("lamps.m31", LAMPS)], text);
    let mut offered = |needle| {
        let list =
            client.ask("completion", FILE, json!({ "position": range(text, needle)["end"] }));
        let items = list["items"].as_array().unwrap().iter();
        Vec::from_iter(items.map(|it| it["textEdit"]["newText"].as_str().unwrap().to_owned()))
    };
    assert_eq!(offered("⇒ zz"), ["zz_binder", "zz_row"]);
    assert_eq!(offered("Home.L"), ["Lamps"]);
    assert!(["toggle", "( ⊕ )"].iter().all(|&it| offered("do Lamps.").contains(&it.to_owned())));
    assert_eq!(offered("Lamps.hid"), [""; 0]);
    assert_eq!(offered("\\opl"), ["⊕"]);
}

#[test]
fn a_quick_fix_writes_the_missing_rows() {
    for (rows, mended) in [
        ("\n  | red ⇒ 0\n  end", "\n  | red ⇒ 0\n  | amber ⇒ _\n  | green ⇒ _\n  end"),
        (" amber ⇒ 0 | red ⇒ 1 end", " amber ⇒ 0 | red ⇒ 1 | green ⇒ _ end"),
    ] {
        let start = "module M inductive light = red | amber | green end
def wait (l : light) : nat =\n  case l of";
        let text = format!("{start}{rows}");
        let mut client = opened(&[], &text);
        let request = json!({ "range": range(&text, "case"), "context": { "diagnostics": [] } });
        let edits =
            &client.ask("codeAction", FILE, request)[0]["edit"]["changes"][client.uri(FILE)];
        assert_eq!(apply(&text, edits), format!("{start}{mended}"));
    }
}

#[test]
fn a_quick_fix_puts_a_require_after_the_name_of_the_module() {
    let text = "module M\ndo El";
    let mut client = opened(&[], text);
    let request = json!({ "range": range(text, "El"), "context": { "diagnostics": [] } });
    let fixes = client.ask("codeAction", FILE, request);
    let edits = &fixes.as_array().unwrap().last().unwrap()["edit"]["changes"][client.uri(FILE)];
    assert_eq!(apply(text, edits), "module M\nrequire \"std/universe.m31\"\ndo El");
}
