//! Hover, navigation, completion and the other requests.

use std::fs;

use serde_json::{Value, json};

use super::client::{Client, apply, position, range};

pub const FILE: &str = "main.m31";

pub fn opened(files: &[(&str, &str)], text: &str) -> Client {
    let mut client = Client::start(files);
    client.open(FILE, text);
    client.checked(FILE);
    client
}

pub fn at(text: &str, needle: &str) -> Value {
    json!({ "position": position(text, needle) })
}

pub fn rename(client: &mut Client, text: &str, needle: &str, new: &str) -> Value {
    client.ask("rename", FILE, json!({ "position": position(text, needle), "newName": new }))
}

pub fn all<'a>(items: &'a Value, key: &str) -> Vec<&'a str> {
    items.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap()).collect()
}

#[test]
fn hover_shows_types_comments_judgments_goals_and_results() {
    let text = "constant A : Type (* not this *)\n(* Does nothing. *)\nlet id x = x\n\
                constant P : A → Type\nlet family = λ (a : A), P  a\n\
                let gap : Π (b : A), P b = λ b, _\ndo print \"hello\"; id family";
    let mut client = opened(&[], text);
    for (needle, expected) in [
        ("id family", "id :> ∀ α, α → α\n```\n\nDoes nothing."),
        ("  a", "a : A\n⊢ P a : Type"),
        ("_", "P b"),
        ("do ", "hello"),
        ("do ", "⊢ λ (a : A), P a : A → Type"),
        ("family =", "⊢ λ (a : A), P a : A → Type"),
        ("print", "print :> ∀ α, α → mlunit"),
    ] {
        let hover = client.ask("hover", FILE, at(text, needle));
        let shown = hover["contents"]["value"].as_str().unwrap_or_default();
        assert!(shown.contains(expected) && !shown.contains("not this"), "{needle}: {shown}");
    }
}

#[test]
fn hovering_leaves_no_trace() {
    let mut text = "let r = ref []\nconstant A : r := [()]; Type\ndo r := []\ndo ()".to_owned();
    let mut client = opened(&[], &text);
    assert!(client.ask("hover", FILE, at(&text, "Type")).to_string().contains("⊢ Type"));
    client.edit(FILE, &mut text, "do ()", "do match !r with [] ⇒ A end");
    assert_eq!(client.checked(FILE), [] as [Value; 0]);
}

#[test]
fn definitions_are_found_in_commands_other_files_and_the_library() {
    // The hole makes the file fail, which must not hide its names.
    let library = "constant 𝔹, other : Type\ndo (_ : other)";
    let text = "require \"lib.m31\"\ndo match other with ?found ⇒ rev [found] end";
    let mut client = opened(&[("lib.m31", library)], text);
    let other = client.ask("definition", FILE, at(text, "other"));
    assert_eq!(other, json!({ "uri": client.uri("lib.m31"), "range": range(library, "other") }));
    assert_eq!(client.ask("definition", FILE, at(text, "lib"))["uri"], client.uri("lib.m31"));
    assert_eq!(client.ask("definition", FILE, at(text, "found]"))["range"], range(text, "found"));

    let rev = client.ask("definition", FILE, at(text, "rev"));
    let path = rev["uri"].as_str().unwrap().strip_prefix("file://").unwrap();
    let prelude = fs::read_to_string(path).unwrap();
    assert_eq!(rev["range"]["start"], position(&prelude, "rev items"));
    let inner = client.ask("definition", path, at(&prelude, "rev_append items []"));
    assert_eq!(inner["uri"], rev["uri"]);
}

#[test]
fn references_and_rename_reach_closed_files_and_respect_shadowing() {
    let text = "let rec f x = f x\ndo fun f ⇒ f";
    let (user, stranger) = ("require \"main.m31\"\nlet g = f", "let f = Type do f");
    let mut client = opened(&[(FILE, text), ("user.m31", user), ("stranger.m31", stranger)], text);
    let uses =
        json!({ "position": position(text, "f x"), "context": { "includeDeclaration": false } });
    assert_eq!(
        all(&client.ask("references", FILE, uses), "uri"),
        [client.uri(FILE), client.uri("user.m31")]
    );
    let changes = &rename(&mut client, text, "f x", "𝔽")["changes"];
    assert_eq!(changes.as_object().unwrap().len(), 2);
    assert_eq!(apply(text, &changes[client.uri(FILE)]), "let rec 𝔽 x = 𝔽 x\ndo fun f ⇒ f");
    assert_eq!(apply(user, &changes[client.uri("user.m31")]), user.replace("= f", "= 𝔽"));
}

#[test]
fn rename_handles_patterns_groups_and_operators() {
    let text = "let rec ( + ) a b = match a + b with (?v, ?v) ⇒ λ (S : Type) (x y : S), v end";
    let mut client = opened(&[], text);
    for (old, new) in [("+", "++"), ("v", "w"), ("S", "U")] {
        let changes = &rename(&mut client, text, old, new)["changes"][client.uri(FILE)];
        assert_eq!(apply(text, changes), text.replace(old, new));
    }
}

#[test]
fn rename_refuses_what_could_change_the_meaning() {
    let text = "let one = []\nlet two = fun x y ⇒ (x, rev one)";
    let mut client = opened(&[], text);
    for (old, new, reason) in [
        ("x y", "y", "already in use"),
        ("one", "two", "already in use"),
        ("one", "match", "not a name"),
        ("one", "a b", "not a name"),
        ("rev", "reverse", "bundled library"),
    ] {
        let error = rename(&mut client, text, old, new);
        assert!(error["message"].as_str().is_some_and(|it| it.contains(reason)), "{error}");
    }
}

#[test]
fn rename_refuses_a_capture_in_another_file_and_tokens_that_would_merge() {
    let text = "let foo = ()";
    let user = "require \"main.m31\" \"other.m31\" do foo";
    let mut client = opened(&[("other.m31", "let bar = ()"), ("user.m31", user)], text);
    let error = rename(&mut client, text, "foo", "bar");
    assert!(error["message"].as_str().is_some_and(|it| it.contains("already in use")), "{error}");
    let text = "let ( / ) x y = x\ndo (/) () ()";
    let error = rename(&mut opened(&[], text), text, "/ )", "*");
    assert!(error["message"].as_str().is_some_and(|it| it.contains("run together")), "{error}");
}

#[test]
fn the_outline_lists_what_is_defined() {
    let mut client = opened(&[], "mltype t = A | B end constant c : Type let _ = c let ( + ) = c");
    assert_eq!(
        all(&client.ask("documentSymbol", FILE, json!({})), "name"),
        ["t", "A", "B", "c", "( + )"]
    );
}

#[test]
fn semantic_tokens_are_split_at_lines_and_count_utf16_units() {
    let mut client = opened(&[], "(* a\n*) let 𝔹 x = None");
    let tokens = [
        [0, 0, 4, 1, 0],
        [1, 0, 2, 1, 0],
        [0, 3, 3, 0, 0],
        [0, 4, 2, 6, 1],
        [0, 3, 1, 5, 1],
        [0, 4, 4, 7, 4],
    ];
    assert_eq!(client.ask("semanticTokens/full", FILE, json!({}))["data"], json!(tokens.concat()));
}

#[test]
fn a_suggestion_is_a_quick_fix() {
    let text = "constant 𝔹, carrier : Type do 𝔹 → carier";
    let mut client = opened(&[], text);
    let request = json!({ "range": range(text, "carier"), "context": { "diagnostics": [] } });
    let edits = &client.ask("codeAction", FILE, request)[0]["edit"]["changes"][client.uri(FILE)];
    assert_eq!(apply(text, edits), text.replace("carier", "carrier"));
}

#[test]
fn completion_offers_the_names_in_scope() {
    let text = "require \"lib.m31\"\nlet zz_top = Type\n\
                let zz_self zz_argument = (fun zz_closed ⇒ (), let zz_local = () in zz)\nlet zz_later = ()";
    let mut client = opened(&[("lib.m31", "constant zz_far : Type")], text);
    let mut cursor = range(text, "in zz");
    let list = client.ask("completion", FILE, json!({ "position": cursor["end"].take() }));
    assert_eq!(all(&list["items"], "label"), ["zz_argument", "zz_local", "zz_far", "zz_top"]);
}

#[test]
fn completion_replaces_the_name_of_a_symbol() {
    let text = "do 𝔹 \\Pi \\lambda \\equiv x\\_1";
    let mut client = opened(&[], text);
    for (escape, symbol) in [("\\Pi", "Π"), ("\\lambda", "λ"), ("\\equiv", "≡"), ("\\_1", "₁")]
    {
        let list =
            client.ask("completion", FILE, json!({ "position": range(text, escape)["end"] }));
        assert_eq!(
            apply(text, &json!([list["items"][0]["textEdit"]])),
            text.replace(escape, symbol)
        );
    }
}

#[test]
fn formatting_keeps_the_line_ends_and_leaves_broken_text_alone() {
    let mut text = "do Type\r\ndo   Type do\r\nType\r\ndo ()\r\n".to_owned();
    let mut client = opened(&[], &text);
    let options = json!({ "options": { "tabSize": 8, "insertSpaces": false } });
    let edits = client.ask("formatting", FILE, options.clone());
    assert_eq!(apply(&text, &edits), "do Type\r\n".repeat(3) + "do ()\r\n");
    client.edit(FILE, &mut text, "()", "(");
    assert_eq!(client.ask("formatting", FILE, options), Value::Null);
}
