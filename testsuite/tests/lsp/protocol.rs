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
