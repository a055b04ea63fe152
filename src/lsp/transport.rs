//! Messages in and out. A thread reads them, so that one can interrupt the work under way.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use andromeda_vm::Signals;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{Cancel, DidChangeTextDocument, Exit, Notification as _};
use serde_json::{Value, json};

pub(super) enum Incoming {
    Request(Request),
    Notification(Notification),
    /// With the id to reply to, which may be null.
    Malformed(Value, ErrorCode, String),
    End,
}

/// What may interrupt some work.
#[derive(Clone, Copy, Default)]
pub(super) enum YieldsTo {
    #[default]
    Anything,
    /// What makes an answer useless: an edit, a cancellation, or the end.
    Changes,
}

impl YieldsTo {
    fn includes(self, incoming: &Incoming) -> bool {
        match (self, incoming) {
            (YieldsTo::Anything, _) | (_, Incoming::End) => true,
            (_, Incoming::Notification(Notification { method, .. })) => {
                [DidChangeTextDocument::METHOD, Cancel::METHOD, Exit::METHOD].contains(&&**method)
            }
            _ => false,
        }
    }
}

#[derive(Default)]
struct Queue {
    waiting: VecDeque<Incoming>,
    work: YieldsTo,
}

#[derive(Default)]
pub(super) struct Inbox {
    queue: Mutex<Queue>,
    arrival: Condvar,
    pub signals: Signals,
}

impl Inbox {
    pub fn of_standard_input() -> Arc<Inbox> {
        let inbox = Arc::new(Inbox::default());
        let for_reader = inbox.clone();
        thread::spawn(move || {
            while let Ok(Some(payload)) = read_payload(&mut io::stdin().lock()) {
                classify(&payload).into_iter().for_each(|incoming| for_reader.put(incoming));
            }
            for_reader.put(Incoming::End);
        });
        inbox
    }

    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn put(&self, incoming: Incoming) {
        let mut queue = self.lock();
        if queue.work.includes(&incoming) {
            self.signals.interrupt();
        }
        queue.waiting.push_back(incoming);
        self.arrival.notify_one();
    }

    pub fn next(&self, may_wait: bool) -> Option<Incoming> {
        let queue = self.arrival.wait_while(self.lock(), |it| may_wait && it.waiting.is_empty());
        queue.unwrap_or_else(PoisonError::into_inner).waiting.pop_front()
    }

    /// Does `work`, which the signals interrupt when it must yield or `limit` has passed.
    pub fn attend<T>(
        &self,
        yields_to: YieldsTo,
        limit: Option<Duration>,
        work: impl FnOnce() -> T,
    ) -> T {
        let mut queue = self.lock();
        queue.work = yields_to;
        self.signals.reset();
        if queue.waiting.iter().any(|incoming| yields_to.includes(incoming)) {
            self.signals.interrupt();
        }
        drop(queue);
        let Some(limit) = limit else { return work() };
        thread::scope(|scope| {
            let (_working, finished) = mpsc::channel::<()>();
            scope.spawn(move || {
                if finished.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                    self.signals.interrupt();
                }
            });
            work()
        })
    }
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

/// `None` for a response, since the server waits for none.
fn classify(payload: &[u8]) -> Option<Incoming> {
    let malformed =
        |id, code, error: serde_json::Error| Incoming::Malformed(id, code, error.to_string());
    let message: Value = match serde_json::from_slice(payload) {
        Ok(message) => message,
        Err(error) => return Some(malformed(Value::Null, ErrorCode::ParseError, error)),
    };
    if message.get("result").or(message.get("error")).is_some() {
        return None;
    }
    let id = message.get("id").cloned();
    let incoming = match id {
        Some(_) => serde_json::from_value(message).map(Incoming::Request),
        None => serde_json::from_value(message).map(Incoming::Notification),
    };
    let refuse = |error| malformed(id.unwrap_or_default(), ErrorCode::InvalidRequest, error);
    Some(incoming.unwrap_or_else(refuse))
}

/// A client that no longer listens also closes the input, which ends the server.
fn send(message: impl Into<Message>) {
    _ = message.into().write(&mut io::stdout().lock());
}

pub(super) fn respond(response: Response) {
    send(response);
}

pub(super) fn notify<N: lsp_types::notification::Notification>(parameters: N::Params) {
    send(Notification::new(N::METHOD.to_owned(), parameters));
}

pub(super) fn ask<R: lsp_types::request::Request>(id: String, parameters: R::Params) {
    send(Request::new(id.into(), R::METHOD.to_owned(), parameters));
}

/// A [`Response`] cannot have a null id.
pub(super) fn refuse_malformed(id: Value, code: ErrorCode, message: String) {
    let error = json!({ "code": code as i32, "message": message });
    let text = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
    let mut output = io::stdout().lock();
    _ = write!(output, "Content-Length: {}\r\n\r\n{text}", text.len()).and(output.flush());
}
