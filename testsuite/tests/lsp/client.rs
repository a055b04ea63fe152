//! A small editor, with a folder and a cache of its own.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

pub struct Client {
    folder: TempDir,
    server: Child,
    output: BufReader<ChildStdout>,
    /// Every version of every document has its own number.
    version: u32,
    /// What came while a response was awaited.
    unread: Vec<Value>,
    /// Whether it answers the server's requests with an error.
    pub refuses: bool,
}

/// The position of the first `needle` in `text`.
pub fn position(text: &str, needle: &str) -> Value {
    let before = &text[..text.find(needle).expect("the needle is in the text")];
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    json!({ "line": before.matches('\n').count(), "character": column })
}

/// The range of the first `needle` in `text`. It must have no line end.
pub fn range(text: &str, needle: &str) -> Value {
    let (start, mut end) = (position(text, needle), position(text, needle));
    end["character"] =
        json!(end["character"].as_u64().unwrap() + needle.encode_utf16().count() as u64);
    json!({ "start": start, "end": end })
}

pub fn apply(text: &str, edits: &Value) -> String {
    let offset = |at: &Value| {
        let lines = text.split_inclusive('\n').take(at["line"].as_u64().unwrap() as usize);
        lines.flat_map(str::encode_utf16).count() + at["character"].as_u64().unwrap() as usize
    };
    let mut units: Vec<_> = text.encode_utf16().collect();
    for edit in edits.as_array().unwrap().iter().rev() {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        units.splice(range, edit["newText"].as_str().unwrap().encode_utf16());
    }
    String::from_utf16(&units).unwrap()
}

impl Client {
    /// A server that has not been initialised.
    pub fn spawn() -> Client {
        let folder = TempDir::new().unwrap();
        let mut server = Command::new(crate::PROGRAM)
            .arg("lsp")
            .env("ANDROMEDA_CACHE", folder.path().join(".cache"))
            .current_dir(&folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        Client { folder, server, output, version: 0, unread: Vec::new(), refuses: false }
    }

    /// With all the capabilities that the server knows of.
    pub fn start(files: &[(&str, &str)]) -> Client {
        let kinds = json!({ "valueSet": Vec::from_iter(1..=26) });
        let text = json!({
            "publishDiagnostics": { "relatedInformation": true },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": kinds },
            "completion": { "completionItemKind": kinds },
            "codeAction": { "codeActionLiteralSupport": {} },
            "rename": { "prepareSupport": true },
        });
        let window = json!({ "workDoneProgress": true });
        Client::start_with(files, json!({ "window": window, "textDocument": text }))
    }

    pub fn start_with(files: &[(&str, &str)], capabilities: Value) -> Client {
        let mut client = Client::spawn();
        files.iter().for_each(|(name, text)| fs::write(client.path(name), text).unwrap());
        client.request(
            "initialize",
            json!({ "rootUri": client.uri(""), "capabilities": capabilities }),
        );
        client.notify("initialized", json!({}));
        client
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}", self.path(name).display()).replace(' ', "%20").replace('é', "%C3%A9")
    }

    pub fn send(&mut self, payload: &str) {
        let input = self.server.stdin.as_mut().unwrap();
        write!(input, "Content-Length: {}\r\n\r\n{payload}", payload.len()).unwrap();
    }

    fn read(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert!(self.output.read_line(&mut header).unwrap() > 0, "the server has gone");
        }
        let length = header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
        let message: Value = serde_json::from_reader(self.output.by_ref().take(length)).unwrap();
        if let (Some(id), Some(_)) = (message.get("id"), message.get("method")) {
            let answer = match self.refuses {
                true => json!({ "id": id, "error": { "code": -32603, "message": "no" } }),
                false => json!({ "id": id, "result": null }),
            };
            self.send(&answer.to_string());
        }
        message
    }

    pub fn response(&mut self) -> Value {
        loop {
            let message = self.read();
            if message.get("method").is_none() {
                return message;
            }
            self.unread.push(message);
        }
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(
            &json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }).to_string(),
        );
        self.response()
    }

    /// The result of a `textDocument` request, or its error.
    pub fn ask(&mut self, method: &str, name: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri(name) });
        let response = self.request(&format!("textDocument/{method}"), params);
        response.get("error").unwrap_or(&response["result"]).clone()
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.version += 1;
        let document = json!({
            "uri": self.uri(name), "languageId": "aml", "version": self.version, "text": text,
        });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    /// Replaces the first `old` in the document, whose text is `text`.
    pub fn edit(&mut self, name: &str, text: &mut String, old: &str, new: &str) {
        self.version += 1;
        let document = json!({ "uri": self.uri(name), "version": self.version });
        let changes = json!([{ "range": range(text, old), "text": new }]);
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        );
        *text = text.replacen(old, new, 1);
    }

    /// The methods of all that has come before the answer to a request.
    pub fn methods_so_far(&mut self) -> Vec<Value> {
        self.request("no/such", Value::Null);
        self.unread.drain(..).map(|message| message["method"].clone()).collect()
    }

    /// The parameters of the next notification.
    fn notification(&mut self) -> Value {
        let message = if self.unread.is_empty() { self.read() } else { self.unread.remove(0) };
        message["params"].clone()
    }

    /// The next diagnostics of a document.
    pub fn published(&mut self, name: &str) -> Vec<Value> {
        loop {
            let params = self.notification();
            if params["uri"] == self.uri(name) {
                return params["diagnostics"].as_array().unwrap().clone();
            }
        }
    }

    /// The last diagnostics of the next check of a document.
    pub fn checked(&mut self, name: &str) -> Vec<Value> {
        let mut latest = self.published(name);
        loop {
            let params = self.notification();
            if params["uri"] == self.uri(name) {
                latest = params["diagnostics"].as_array().unwrap().clone();
            } else if params["value"]["kind"] == "end" {
                return latest;
            }
        }
    }

    /// Waits until the next check is about to run its first command.
    pub fn await_progress(&mut self) {
        while self.notification()["value"]["kind"] != "report" {}
    }

    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}
