//! The server's life: it takes every message that waits, and checks documents in between.

use std::cell::LazyCell;
use std::collections::VecDeque;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use andromeda_frontend::TextSize;
use lsp_server::{ErrorCode, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Exit, Initialized, LogMessage, Notification as _,
};
use lsp_types::request::{Initialize, RegisterCapability, Request as _, Shutdown};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    LogMessageParams, MessageType, Registration, RegistrationParams, Uri,
};
use serde_json::{Value, from_value, json};

use super::document::{Checker, Document};
use super::files::{self, Files, Origin};
use super::index::Index;
use super::requests::{self, Refusal};
use super::transport::{self, Inbox, Incoming, YieldsTo};
use crate::build::{Build, Cache, Settings};
use crate::{Options, Stop};

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

pub(super) struct Server {
    pub inbox: Arc<Inbox>,
    pub checker: Checker,
    pub index: LazyCell<Index>,
    /// In the order in which they are checked: the one edited last comes first.
    pub documents: VecDeque<Document>,
    /// The folders in which references are looked for.
    pub roots: Vec<PathBuf>,
    can_watch_files: bool,
    phase: Phase,
}

/// Serves standard input and output. The protocol wants failure unless the client shuts it down.
pub(crate) fn serve(options: Options, cache_folder: Option<PathBuf>) -> Result<(), Stop> {
    let inbox = Inbox::of_standard_input();
    let build = Build::new(Settings {
        will_repeat: true,
        options: Options { signals: inbox.signals.clone(), ..options },
        threads: std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN),
        cache: cache_folder.as_deref().and_then(|folder| Cache::open(folder).ok()),
        colour: false,
    });
    let files = Files::new(cache_folder.as_deref());
    // The process is about to end when this does, and freeing every term would only take time.
    let server = Box::leak(Box::new(Server {
        inbox,
        checker: Checker { build, files, reports_progress: false },
        index: LazyCell::new(Index::new),
        documents: VecDeque::new(),
        roots: Vec::new(),
        can_watch_files: false,
        phase: Phase::Starting,
    }));
    server.run();
    if server.phase == Phase::ShutDown { Ok(()) } else { Err(Stop::Refused) }
}

impl Server {
    fn run(&mut self) {
        loop {
            let is_idle =
                self.phase != Phase::Serving || self.documents.iter().all(Document::is_finished);
            match self.inbox.next(is_idle) {
                None => self.check_next(),
                Some(Incoming::End) => return,
                Some(Incoming::Notification(it)) if it.method == Exit::METHOD => return,
                Some(Incoming::Notification(notification)) => self.notification(notification),
                Some(Incoming::Request(request)) => self.request(request),
                Some(Incoming::Malformed(id, code, message)) => {
                    transport::refuse_malformed(id, code, message);
                }
            }
        }
    }

    /// Documents take turns, so that an endless loop in one does not hold up the rest. The turns
    /// grow, so that any command that ends gets the time for it.
    fn check_next(&mut self) {
        let Some(first) = self.documents.iter().position(|it| !it.is_finished()) else { return };
        let has_rivals = self.documents.iter().skip(first + 1).any(|it| !it.is_finished());
        let (document, started) = (&mut self.documents[first], Instant::now());
        let outcome =
            self.inbox.attend(YieldsTo::Anything, has_rivals.then_some(document.turn), || {
                document.check_to(TextSize::new(u32::MAX), &mut self.checker)
            });
        if outcome.is_err() && has_rivals && started.elapsed() >= document.turn {
            document.turn = document.turn.saturating_mul(2);
            self.documents.rotate_left(first + 1);
        }
    }

    fn request(&mut self, Request { id, method, params }: Request) {
        let answer = match (self.phase, method.as_str()) {
            (Phase::Starting, Initialize::METHOD) => Ok(self.initialize(&params)),
            (Phase::Starting, _) => {
                Err(Refusal(ErrorCode::ServerNotInitialized, "`initialize` comes first".into()))
            }
            (Phase::ShutDown, _) | (_, Initialize::METHOD) => {
                Err(Refusal(ErrorCode::InvalidRequest, format!("it is too late for `{method}`")))
            }
            (Phase::Serving, Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (Phase::Serving, _) => self.answer(&method, params),
        };
        transport::respond(match answer {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal(code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    /// Reads only what it needs, so that no other part of the client's description can be wrong.
    fn initialize(&mut self, client: &Value) -> Value {
        let able = &client["capabilities"];
        self.checker.reports_progress = able["window"]["workDoneProgress"] == true;
        self.can_watch_files =
            able["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true;
        let folders = client["workspaceFolders"].as_array().into_iter().flatten();
        let uris = folders.map(|folder| &folder["uri"]).chain([&client["rootUri"]]);
        self.roots =
            uris.filter_map(|it| Some(files::path_of(&it.as_str()?.parse().ok()?))).collect();
        self.phase = Phase::Serving;
        let about = json!({ "name": "andromeda", "version": env!("CARGO_PKG_VERSION") });
        json!({ "capabilities": requests::capabilities(), "serverInfo": about })
    }

    fn notification(&mut self, Notification { method, params }: Notification) {
        if self.phase != Phase::Serving {
            return;
        }
        let outcome = match method.as_str() {
            Initialized::METHOD if self.can_watch_files => return watch_files(),
            DidOpenTextDocument::METHOD => from_value(params).map(|it| self.open(it)),
            DidChangeTextDocument::METHOD => from_value(params).map(|it| self.change(it)),
            DidCloseTextDocument::METHOD => from_value(params).map(|it| self.close(it)),
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => Ok(()),
            _ => return,
        };
        if let Err(error) = outcome {
            let message = format!("`{method}` is malformed: {error}");
            return transport::notify::<LogMessage>(LogMessageParams {
                typ: MessageType::ERROR,
                message,
            });
        }
        for document in &mut self.documents {
            document.notice_changes(&mut self.checker, method != DidChangeTextDocument::METHOD);
        }
    }

    fn take_document(&mut self, uri: &Uri) -> Option<Document> {
        self.documents.remove(self.documents.iter().position(|it| it.uri == *uri)?)
    }

    fn put_first(&mut self, document: Document) {
        self.checker.files.open(&document.path, &document.uri, document.source.text().clone());
        self.documents.push_front(document);
    }

    /// A copy of a bundled file needs no checking, and a folder cannot be checked as a file.
    fn open(&mut self, DidOpenTextDocumentParams { text_document }: DidOpenTextDocumentParams) {
        if let Origin::Disk(path) = self.checker.files.origin(&text_document.uri)
            && !path.is_dir()
        {
            self.take_document(&text_document.uri);
            self.put_first(Document::new(text_document, path));
        }
    }

    fn change(&mut self, change: DidChangeTextDocumentParams) {
        if let Some(mut document) = self.take_document(&change.text_document.uri) {
            document.edit(change.text_document.version, &change.content_changes);
            self.put_first(document);
        }
    }

    fn close(&mut self, DidCloseTextDocumentParams { text_document }: DidCloseTextDocumentParams) {
        if let Some(document) = self.take_document(&text_document.uri) {
            self.checker.files.close(&document.path);
            document.close();
        }
    }
}

fn watch_files() {
    let registrations = vec![Registration {
        id: "sources".to_owned(),
        method: DidChangeWatchedFiles::METHOD.to_owned(),
        register_options: Some(json!({ "watchers": [{ "globPattern": "**/*.m31" }] })),
    }];
    transport::ask::<RegisterCapability>("watch".to_owned(), RegistrationParams { registrations });
}
