//! Diagnostics, as the text changes.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use super::client::{Client, position, range};

const NONE: [Value; 0] = [];

fn lines(diagnostics: &[Value]) -> Vec<u64> {
    diagnostics.iter().map(|it| it["range"]["start"]["line"].as_u64().unwrap()).collect()
}

#[test]
fn static_errors_come_first_and_evaluation_goes_on_past_errors() {
    let mut client = Client::start(&[]);
    client.open("a.m31", "do (Type Type)\ndo )\ndo \"a\" : Type\ndo (_ : Type)");
    assert_eq!(lines(&client.published("a.m31")), [1, 2]);
    assert_eq!(lines(&client.checked("a.m31")), [1, 2, 0, 3]);
}

#[test]
fn positions_count_utf16_units_in_edits_and_diagnostics() {
    let mut text = "\u{FEFF}constant 𝔹 : Type\r\ndo Π (𝕩 : 𝔹), 𝔹 → oops".to_owned();
    let mut client = Client::start(&[]);
    client.open("é b.m31", &text);
    assert_eq!(client.checked("é b.m31")[0]["range"], range(&text, "oops"));
    client.edit("é b.m31", &mut text, "oops", "𝔹");
    assert_eq!(client.checked("é b.m31"), NONE);
}

#[test]
fn evaluation_resumes_from_the_last_unchanged_command() {
    let mut text =
        "do Type Type\nlet r = ref Type\ndo r := (Type → Type)\ndo (Type : !r)".to_owned();
    let mut client = Client::start(&[]);
    client.open("a.m31", &text);
    assert_eq!(lines(&client.checked("a.m31")), [0, 3]);
    client.edit("a.m31", &mut text, "do r := (Type → Type)", "");
    // What the first command reported is there before anything has run.
    assert_eq!(lines(&client.published("a.m31")), [0]);
    assert_eq!(lines(&client.checked("a.m31")), [0]);
    client.edit("a.m31", &mut text, "do Type", "(* moved *)\ndo Type");
    assert_eq!(lines(&client.published("a.m31")), [1]);
}

#[test]
fn an_endless_loop_yields_to_questions_other_files_and_the_next_edit() {
    let mut text = "let rec spin x = spin x\ndo spin ()\ndo Type Type".to_owned();
    let mut client = Client::start(&[("c.m31", "")]);
    client.open("b.m31", "require \"c.m31\" do Type Type");
    assert_eq!(client.checked("b.m31").len(), 1);
    client.open("a.m31", &text);
    client.await_progress();
    let hover = client.ask("hover", "a.m31", json!({ "position": position(&text, "spin") }));
    assert!(hover.to_string().contains("spin :> "), "{hover}");
    fs::write(client.path("c.m31"), "do )").unwrap();
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert!(client.checked("b.m31")[0]["message"].as_str().unwrap().contains("c.m31"));
    client.edit("a.m31", &mut text, "spin ()", "()");
    assert_eq!(lines(&client.checked("a.m31")), [2]);
}

#[test]
fn an_endless_loop_in_a_required_file_holds_up_neither_syntax_errors_nor_edits() {
    let mut text = "require \"lib.m31\"\ndo spin\ndo )".to_owned();
    let mut client = Client::start(&[("lib.m31", "let rec spin x = spin x do spin ()")]);
    client.open("main.m31", &text);
    assert_eq!(lines(&client.published("main.m31")), [2]);
    let target =
        client.ask("definition", "main.m31", json!({ "position": position(&text, "spin") }));
    assert_eq!(target["uri"], client.uri("lib.m31"));
    client.edit("main.m31", &mut text, "require \"lib.m31\"", "");
    let mut all = std::iter::repeat_with(|| lines(&client.published("main.m31")));
    assert_eq!(all.find(|lines| lines != &[2]), Some(vec![1, 2]));
}

#[test]
fn unsaved_changes_in_a_required_file_count_until_it_is_closed() {
    let mut library = "constant A : Type".to_owned();
    let mut client = Client::start(&[("lib.m31", &library)]);
    client.open("lib.m31", &library);
    assert_eq!(client.checked("lib.m31"), NONE);
    client.open("main.m31", "require \"lib.m31\"\ndo A");
    assert_eq!(client.checked("main.m31"), NONE);
    client.edit("lib.m31", &mut library, "A", "B");
    assert_eq!(lines(&client.checked("main.m31")), [1]);
    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri("lib.m31") } }),
    );
    assert_eq!(client.checked("main.m31"), NONE);
}

#[test]
fn requires_may_come_go_and_move() {
    let mut text = "(* top *)\ndo A".to_owned();
    let mut client = Client::start(&[("lib.m31", "constant A : Type")]);
    client.open("main.m31", &text);
    assert_eq!(lines(&client.checked("main.m31")), [1]);
    for (old, new, errors) in [
        ("(* top *)", "require \"lib.m31\"", &[][..]),
        ("require", "do Type require", &[]),
        ("do Type", "do (Type, Type)", &[]),
        ("lib.m31", "missing.m31", &[0]),
    ] {
        client.edit("main.m31", &mut text, old, new);
        assert_eq!(lines(&client.checked("main.m31")), errors, "{text}");
    }
}

#[test]
fn an_error_inside_a_required_function_is_shown_at_the_call() {
    let mut client = Client::start(&[("lib.m31", "\n\n\nlet f x = (Type x, x)")]);
    client.open("main.m31", "require \"lib.m31\"\ndo (f Type, ())");
    let errors = client.checked("main.m31");
    assert_eq!(lines(&errors), [1]);
    assert_eq!(errors[0]["relatedInformation"][0]["location"]["uri"], client.uri("lib.m31"));
}

#[test]
fn the_cache_is_that_of_build() {
    let mut client = Client::start(&[("lib.m31", "constant A : Type")]);
    client.open("main.m31", "require \"lib.m31\" do A");
    assert_eq!(client.checked("main.m31"), NONE);
    let build = Command::new(crate::PROGRAM)
        .args(["build", "--message-format", "json", "--cache-dir", ".cache"])
        .current_dir(client.path(""))
        .output();
    assert!(String::from_utf8(build.unwrap().stdout).unwrap().contains("\"fresh\""));
}

#[test]
fn a_required_file_that_changes_while_it_is_built_is_built_again() {
    let mut client =
        Client::start(&[("lib.m31", "let old = () let rec spin x = spin x do spin ()")]);
    client.open("main.m31", "require \"lib.m31\"\ndo old\ndo )");
    assert_eq!(lines(&client.published("main.m31")), [2]);
    fs::write(client.path("lib.m31"), "let new = ()").unwrap();
    let mut all = std::iter::repeat_with(|| lines(&client.published("main.m31")));
    assert_eq!(all.find(|lines| lines != &[2]), Some(vec![1, 2]));
}

#[test]
fn a_folder_that_appears_or_moves_is_noticed_without_a_word_from_the_editor() {
    let mut client = Client::start(&[]);
    client.open("main.m31", "require \"vendor/lib/a.m31\"");
    assert_eq!(lines(&client.checked("main.m31")), [0]);
    fs::create_dir_all(client.path("new/lib")).unwrap();
    fs::write(client.path("new/lib/a.m31"), "").unwrap();
    fs::rename(client.path("new"), client.path("vendor")).unwrap();
    while !client.published("main.m31").is_empty() {}
    fs::rename(client.path("vendor"), client.path("gone")).unwrap();
    while client.published("main.m31").is_empty() {}
}

#[test]
fn an_edit_at_the_far_end_of_a_chain_of_aliases_reaches_its_users() {
    let mut text =
        "mltype a = mlstring mltype b = list a mltype c = list b\ndo ([[\"s\"]] :> c)".to_owned();
    let mut client = Client::start(&[]);
    client.open("a.m31", &text);
    assert_eq!(client.checked("a.m31"), NONE);
    client.edit("a.m31", &mut text, "mlstring", "judgment");
    assert_eq!(lines(&client.checked("a.m31")), [1]);
}
