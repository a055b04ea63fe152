//! Messages in and out.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::Sender;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use lsp_server::{ErrorCode, Notification, Request, RequestId};
use lsp_types::Uri;
use serde_json::{Value, json};

use super::server::Event;

pub(super) enum Incoming {
    Request(Request),
    Notification(Notification),
    /// To a request of the server's, and whether it is not an error.
    Answer(RequestId, bool),
    /// With the id to reply to, which may be null.
    Malformed(Value, Refusal),
    End,
}

pub(super) struct Refusal(pub ErrorCode, pub String);

pub(super) fn read_standard_input(events: Sender<Event>) {
    thread::spawn(move || {
        while let Ok(Some(payload)) = read_payload(&mut io::stdin().lock()) {
            classify(&payload).into_iter().for_each(|it| _ = events.send(Event::Client(it)));
        }
        _ = events.send(Event::Client(Incoming::End));
    });
}

/// `lsp_server`'s own reader would allocate whatever length it is told, and loses the id of a
/// malformed request.
fn read_payload(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // After a wrong length, the header comes behind the rest of the payload before.
        if let Some((_, value)) = header.rsplit_once("content-length:") {
            length = Some(value.trim().parse().unwrap_or(0));
        } else if let Some(length) = length.filter(|_| header.trim().is_empty()) {
            let mut payload = Vec::new();
            input.take(length).read_to_end(&mut payload)?;
            return Ok(Some(payload));
        }
    }
}

fn classify(payload: &[u8]) -> Option<Incoming> {
    let malformed = |id, code, error: serde_json::Error| {
        Incoming::Malformed(id, Refusal(code, error.to_string()))
    };
    let mut message: Value = match serde_json::from_slice(payload) {
        Ok(message) => message,
        Err(error) => return Some(malformed(Value::Null, ErrorCode::ParseError, error)),
    };
    let id = message.get("id").cloned();
    if message.get("result").or(message.get("error")).is_some() {
        return Some(Incoming::Answer(
            serde_json::from_value(id?).ok()?,
            message["error"].is_null(),
        ));
    }
    mend_uris(&mut message);
    let incoming = match id {
        Some(_) => serde_json::from_value(message).map(Incoming::Request),
        None => serde_json::from_value(message).map(Incoming::Notification),
    };
    let refuse = |error| malformed(id.unwrap_or_default(), ErrorCode::InvalidRequest, error);
    Some(incoming.unwrap_or_else(refuse))
}

/// The URIs that were mended, as JSON, each with the client's own spelling.
fn spellings() -> MutexGuard<'static, Vec<(String, String)>> {
    static SPELLINGS: Mutex<Vec<(String, String)>> = Mutex::new(Vec::new());
    SPELLINGS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Some editors leave brackets, spaces or letters unescaped. They get their own spelling back.
fn mend_uris(value: &mut Value) {
    let Value::Object(fields) = value else {
        return value.as_array_mut().into_iter().flatten().for_each(mend_uris);
    };
    for (key, field) in fields {
        match field.as_str().filter(|_| key == "uri" || key == "rootUri") {
            Some(uri) if uri.parse::<Uri>().is_err() => {
                let mended = Value::String(super::uris::mended(uri));
                let (spelling, mut all) = ((mended.to_string(), field.to_string()), spellings());
                if !all.contains(&spelling) {
                    all.push(spelling);
                }
                *field = mended;
            }
            _ => mend_uris(field),
        }
    }
}

/// A client that no longer listens also closes the input, which ends the server.
fn send(mut message: Value) {
    message["jsonrpc"] = "2.0".into();
    let respell = |text: String, (mended, own): &(String, String)| text.replace(mended, own);
    let text = spellings().iter().fold(message.to_string(), respell);
    let framed = format!("Content-Length: {}\r\n\r\n{text}", text.len());
    let mut output = io::stdout().lock();
    _ = output.write_all(framed.as_bytes()).and_then(|()| output.flush());
}

/// The id may be null.
pub(super) fn respond(id: Value, answer: Result<Value, Refusal>) {
    send(match answer {
        Ok(result) => json!({ "id": id, "result": result }),
        Err(Refusal(code, message)) => {
            json!({ "id": id, "error": { "code": code as i32, "message": message } })
        }
    });
}

pub(super) fn notify<N: lsp_types::notification::Notification>(parameters: N::Params) {
    send(json!({ "method": N::METHOD, "params": parameters }));
}

pub(super) fn ask<R: lsp_types::request::Request>(id: String, parameters: R::Params) {
    send(json!({ "id": id, "method": R::METHOD, "params": parameters }));
}
