//! The server's life, and messages that are wrong.

use serde_json::{Value, json};

use super::client::Client;

#[test]
fn it_serves_between_initialize_and_shutdown() {
    let mut client = Client::spawn();
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32002);
    let answer = client.request("initialize", json!({ "capabilities": {} }));
    assert_eq!(answer["result"]["capabilities"]["textDocumentSync"]["change"], 2);
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    assert_eq!(client.exit(), Some(0));
    assert_eq!(Client::start(&[]).exit(), Some(1));
}

#[test]
fn a_malformed_request_gets_an_error_and_the_server_lives_on() {
    let mut client = Client::start(&[]);
    for (payload, id, code) in [
        ("{ not json", Value::Null, -32700),
        ("[]", Value::Null, -32600),
        (r#"{"id": 7, "method": 3}"#, json!(7), -32600),
        (r#"{"id": "a", "method": "no/such"}"#, json!("a"), -32601),
        (
            r#"{"id": 8, "method": "textDocument/hover", "params": {"position": -1}}"#,
            json!(8),
            -32602,
        ),
    ] {
        client.send(payload);
        let response = client.response();
        assert_eq!((&response["id"], &response["error"]["code"]), (&id, &json!(code)));
    }
    client.notify("textDocument/didChange", json!(3));
    client.open("a.m31", "do Type");
    client.open(".", "(* a folder *)");
    assert_eq!(client.checked("a.m31"), [] as [Value; 0]);
}

#[test]
fn every_position_of_a_broken_text_gets_an_answer() {
    let text = "let ( + ) 𝔹 ?x = match 𝔹 with | ⊢ λ y, ?z ⇒ (z, _\nconstant , : \\\ndo \"é (*";
    let mut client = Client::start(&[]);
    client.open("a.m31", text);
    let lines = [0, 1, 2, u32::MAX].into_iter();
    for (line, character) in lines.flat_map(|line| (0..55).map(move |column| (line, column))) {
        let position = json!({ "line": line, "character": character });
        for method in ["hover", "definition", "completion", "references"] {
            let parameters =
                json!({ "position": position, "context": { "includeDeclaration": true } });
            assert_eq!(client.ask(method, "a.m31", parameters).get("code"), None);
        }
    }
    assert!(client.ask("semanticTokens/full", "a.m31", json!({}))["data"].is_array());
}

#[test]
fn a_refused_token_gets_no_progress() {
    let mut client = Client::start(&[]);
    client.refuses = true;
    client.open("a.m31", "do Type Type");
    while client.published("a.m31").is_empty() {}
    assert!(!client.methods_so_far().contains(&json!("$/progress")));
}

#[test]
fn a_client_gets_only_what_it_has_said_it_can_take() {
    let hover = json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } } });
    let mut client = Client::start_with(&[], hover);
    client.open("a.m31", "mltype t = Foo end\ndo zero");
    client.published("a.m31");
    let at = json!({ "line": 0, "character": 12 });
    let hover = client.ask("hover", "a.m31", json!({ "position": at }));
    assert_eq!(hover["contents"]["kind"], "plaintext");
    assert!(!hover.to_string().contains("```"), "{hover}");
    let symbols = client.ask("documentSymbol", "a.m31", json!({}));
    let is_old_style = |it: &Value| it["location"].is_object() && it["kind"].as_u64() <= Some(18);
    assert!(is_old_style(&symbols[0]) && is_old_style(&symbols[1]), "{symbols}");
    let at = json!({ "line": 1, "character": 3 });
    let range = json!({ "range": { "start": at, "end": at }, "context": { "diagnostics": [] } });
    assert!(!client.ask("codeAction", "a.m31", range).to_string().contains("\"edit\""));
}

#[test]
fn a_cancellation_ends_the_request_that_it_names_and_no_other() {
    let mut client = Client::start(&[]);
    client.open("a.m31", "let rec spin x = spin x\ndo spin ()\ndo Type");
    client.await_progress();
    let place = json!({
        "textDocument": { "uri": client.uri("a.m31") },
        "position": { "line": 2, "character": 4 },
    });
    for id in [7, 8] {
        let hover = json!({ "id": id, "method": "textDocument/hover", "params": place });
        client.send(&hover.to_string());
    }
    client.notify("$/cancelRequest", json!({ "id": 8 }));
    let mut answers = [client.response(), client.response()];
    answers.sort_by_key(|it| it["id"].as_u64());
    assert!(answers[0].get("result").is_some(), "{answers:?}");
    assert_eq!(answers[1]["error"]["code"], -32800);
}

#[cfg(unix)]
#[test]
fn each_name_of_a_file_keeps_the_text_that_the_client_gave_it() {
    let mut client = Client::start(&[("real.m31", "do   Type\n")]);
    std::os::unix::fs::symlink("real.m31", client.path("[link].m31")).unwrap();
    client.open("[link].m31", "do Type\n");
    client.open("real.m31", "do   Type\n");
    let twin = json!({ "textDocument": { "uri": client.uri("real.m31") } });
    client.notify("textDocument/didClose", twin);
    let options = json!({ "options": { "tabSize": 2, "insertSpaces": true } });
    assert_eq!(client.ask("formatting", "[link].m31", options), json!([]));
}
