//! The server's life: it takes every message that waits, and then brings the checks up to date.

use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use andromeda_frontend::Diagnostic;
use lsp_server::{ErrorCode, Notification, Request, RequestId};
use lsp_types::notification::{
    Cancel, DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument,
    DidOpenTextDocument, DidSaveTextDocument, Exit, Initialized, LogMessage, Notification as _,
    PublishDiagnostics,
};
use lsp_types::request::{Initialize, RegisterCapability, Request as _, Shutdown};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    LogMessageParams, MessageType, PublishDiagnosticsParams, Registration, RegistrationParams, Uri,
};
use serde_json::{Value, from_value, json};

use super::abilities::Abilities;
use super::diagnostics;
use super::document::Document;
use super::evaluator::{Evaluator, News};
use super::hover::WaitingHover;
use super::progress::Progress;
use super::transport::{self, Incoming, Refusal};
use super::uris::{self, Uris};
use super::workspace::{Contents, Workspace};
use crate::build::{Settings, Task};
use crate::cache::Cache;
use crate::development::{Disk, Overlay};
use crate::{Options, Stop, bug};

/// How often progress is reported and waiting hovers are looked after.
const TICK: Duration = Duration::from_millis(100);

pub(super) enum Event {
    Client(Incoming),
    Evaluator(News),
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

pub(super) struct Server {
    pub settings: Settings,
    pub abilities: Abilities,
    pub events: Sender<Event>,
    pub uris: Uris,
    pub documents: Vec<Document>,
    /// The open files. Their checks and the requests about them read the same queries.
    pub workspace: Workspace,
    /// For a request about other files, which must not disturb the checks of the open ones.
    pub wider: Option<Workspace>,
    /// The folders in which references are looked for.
    pub roots: Vec<PathBuf>,
    pub hovers: Vec<WaitingHover>,
    progress: Progress,
    /// Whether files have come, gone or changed since the workspace was found.
    is_stale: bool,
    jobs: u64,
    phase: Phase,
}

/// Serves standard input and output. The protocol wants failure unless the client shuts it down.
pub(crate) fn serve(options: Options, cache_folder: Option<PathBuf>) -> Result<(), Stop> {
    let (events, inbox) = mpsc::channel();
    transport::read_standard_input(events.clone());
    let settings = Settings {
        verify: None,
        will_repeat: true,
        options,
        threads: std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN),
        cache: cache_folder.as_deref().and_then(|folder| Cache::open(folder).ok().map(Arc::new)),
        colour: false,
    };
    // The process is about to end when this does, and freeing everything would only take time.
    let server = Box::leak(Box::new(Server {
        settings,
        abilities: Abilities::default(),
        events,
        uris: Uris::new(cache_folder.as_deref()),
        documents: Vec::new(),
        workspace: Workspace::new(),
        wider: None,
        roots: Vec::new(),
        hovers: Vec::new(),
        progress: Progress::default(),
        is_stale: false,
        jobs: 0,
        phase: Phase::Starting,
    }));
    server.run(&inbox);
    if server.phase == Phase::ShutDown { Ok(()) } else { Err(Stop::Refused) }
}

fn log_error(message: String) {
    transport::notify::<LogMessage>(LogMessageParams { typ: MessageType::ERROR, message });
}

impl Server {
    fn run(&mut self, inbox: &Receiver<Event>) {
        let (mut next_tick, mut next_look) = (Instant::now(), Instant::now());
        loop {
            let event = inbox.try_recv().ok().or_else(|| {
                self.survive(Server::catch_up);
                inbox.recv_timeout(next_tick.saturating_duration_since(Instant::now())).ok()
            });
            match event {
                Some(Event::Client(Incoming::End)) => return,
                Some(Event::Client(Incoming::Notification(it))) if it.method == Exit::METHOD => {
                    return;
                }
                Some(event) => _ = self.survive(|server| server.take(event)),
                None => {}
            }
            if Instant::now() >= next_look {
                self.look_at_disk();
                next_look = Instant::now() + self.workspace.disk.pause();
            }
            if Instant::now() >= next_tick {
                self.survive(Server::tick);
                next_tick = Instant::now() + TICK;
            }
        }
    }

    /// A bug of ours in one piece of work does not end the session.
    fn survive<T>(&mut self, work: impl FnOnce(&mut Server) -> T) -> Option<T> {
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self)));
        outcome.inspect_err(|_| log_error(bug::summary())).ok()
    }

    pub fn survive_request<T>(
        &mut self,
        work: impl FnOnce(&mut Server) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        self.survive(work).unwrap_or_else(|| Err(Refusal(ErrorCode::InternalError, bug::summary())))
    }

    fn take(&mut self, event: Event) {
        match event {
            Event::Client(Incoming::Notification(notification)) => self.notification(notification),
            Event::Client(Incoming::Request(request)) => self.request(request),
            Event::Client(Incoming::Answer(id, has_agreed)) => {
                self.progress.answered(&id, has_agreed)
            }
            Event::Client(Incoming::Malformed(id, refusal)) => transport::respond(id, Err(refusal)),
            Event::Client(Incoming::End) => {}
            Event::Evaluator(news) => self.hear(news),
        }
    }

    fn request(&mut self, Request { id, method, params }: Request) {
        let refuse = |code, message| Err(Refusal(code, message));
        let answer = match (self.phase, method.as_str()) {
            (Phase::Starting, Initialize::METHOD) => Ok(Some(self.initialize(&params))),
            (Phase::Starting, _) => {
                refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first".into())
            }
            (Phase::ShutDown, _) | (_, Initialize::METHOD) => {
                refuse(ErrorCode::InvalidRequest, format!("it is too late for `{method}`"))
            }
            (Phase::Serving, Shutdown::METHOD) => {
                self.answer_hovers(|_| true);
                (self.phase, self.documents) = (Phase::ShutDown, Vec::new());
                Ok(Some(Value::Null))
            }
            (Phase::Serving, _) => {
                self.survive(Server::catch_up);
                self.survive_request(|server| server.answer(&id, &method, params))
            }
        };
        answer.transpose().into_iter().for_each(|answer| transport::respond(json!(id), answer));
    }

    fn initialize(&mut self, client: &Value) -> Value {
        self.abilities = Abilities::new(&client["capabilities"]);
        let folders = client["workspaceFolders"].as_array().into_iter().flatten();
        let uris = folders.map(|folder| &folder["uri"]).chain([&client["rootUri"]]);
        self.roots =
            uris.filter_map(|it| Some(uris::path_of(&it.as_str()?.parse().ok()?))).collect();
        self.phase = Phase::Serving;
        let about = json!({ "name": "andromeda", "version": env!("CARGO_PKG_VERSION") });
        json!({ "capabilities": self.abilities.offer(), "serverInfo": about })
    }

    fn notification(&mut self, Notification { method, params }: Notification) {
        if self.phase != Phase::Serving {
            return;
        }
        let outcome = match method.as_str() {
            Initialized::METHOD if self.abilities.watching_files => return watch_files(),
            Cancel::METHOD => {
                from_value(params["id"].clone()).map(|id: RequestId| self.cancel_hover(&id))
            }
            DidOpenTextDocument::METHOD => from_value(params).map(|it| self.open(it)),
            DidChangeTextDocument::METHOD => from_value(params).map(|it| self.change(it)),
            DidCloseTextDocument::METHOD => from_value(params).map(|it| self.close(it)),
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => Ok(()),
            _ => return,
        };
        outcome.unwrap_or_else(|error| log_error(format!("`{method}` is malformed: {error}")));
        self.look_at_disk();
    }

    fn look_at_disk(&mut self) {
        self.is_stale = self.is_stale || self.workspace.disk.has_changed();
    }

    pub fn document(&self, uri: &Uri) -> Option<&Document> {
        self.documents.iter().find(|document| document.uri == *uri)
    }

    fn remove(&mut self, uri: &Uri) -> Option<Document> {
        let position = self.documents.iter().position(|it| it.uri == *uri)?;
        self.answer_hovers(|hover| hover.uri() == uri);
        let document = self.documents.remove(position);
        document.check.iter().for_each(|check| self.progress.end(check.job.number));
        self.is_stale = true;
        Some(document)
    }

    /// A copy of a bundled file needs no checking, and a folder cannot be checked as a file.
    fn open(&mut self, DidOpenTextDocumentParams { text_document }: DidOpenTextDocumentParams) {
        let location = self.uris.locate(&text_document.uri, &mut Disk::unwatched());
        if location.path().is_some_and(|path| !path.is_dir()) {
            self.remove(&text_document.uri);
            match Evaluator::spawn(&self.settings, self.events.clone()) {
                Ok(evaluator) => self.documents.push(Document::new(text_document, evaluator)),
                Err(error) => log_error(format!("cannot start a thread to check a file: {error}")),
            }
            self.is_stale = true;
        }
    }

    fn change(&mut self, change: DidChangeTextDocumentParams) {
        let uri = &change.text_document.uri;
        self.answer_hovers(|hover| hover.uri() == uri);
        if let Some(document) = self.documents.iter_mut().find(|it| it.uri == *uri) {
            document.edit(change.text_document.version, &change.content_changes);
        }
    }

    /// It takes its diagnostics back.
    fn close(&mut self, DidCloseTextDocumentParams { text_document }: DidCloseTextDocumentParams) {
        if let Some(Document { uri, version, .. }) = self.remove(&text_document.uri) {
            let parameters = PublishDiagnosticsParams::new(uri, Vec::new(), Some(version));
            transport::notify::<PublishDiagnostics>(parameters);
        }
    }

    /// The text of the open files, by where they are.
    pub fn overlay(&self) -> Overlay {
        let text = |it: &Document| Some((it.location.clone()?, it.source.text().clone()));
        self.documents.iter().filter_map(text).collect()
    }

    /// Gives the workspace the edits and the changes on disk, and starts the checks that they need.
    fn catch_up(&mut self) {
        let mut edited = Vec::new();
        for (index, document) in self.documents.iter_mut().enumerate() {
            // If we crash on this text, we do so once.
            if !std::mem::take(&mut document.is_edited) {
                continue;
            }
            let file = document.location.as_ref().and_then(|it| self.workspace.development.at(it));
            let is_all = |file| self.workspace.edit(file, document.source.text());
            self.is_stale = self.is_stale || !file.is_some_and(is_all);
            edited.push(index);
        }
        let is_stale = std::mem::take(&mut self.is_stale);
        if is_stale {
            self.refresh();
        }
        for index in (0..self.documents.len()).filter(|it| is_stale || edited.contains(it)) {
            if self.survive(|server| server.recheck(index, edited.contains(&index))).is_none() {
                self.show(index, &[Diagnostic::error(bug::summary())]);
            }
        }
    }

    fn refresh(&mut self) {
        let mut disk = Disk::watched();
        let uris = self.documents.iter().map(|document| &document.uri);
        let files = self.uris.locate_open_files(uris, &mut disk);
        for (document, location) in self.documents.iter_mut().zip(&files) {
            document.location = Some(location.clone());
        }
        let contents = Contents { overlay: &self.overlay(), files, folders: &[] };
        self.workspace.refresh(contents, disk, &self.settings);
    }

    fn recheck(&mut self, index: usize, is_edited: bool) {
        let document = &mut self.documents[index];
        let location = document.location.as_ref();
        let Some(file) = location.and_then(|it| self.workspace.development.at(it)) else { return };
        let before = document.check.as_ref().map(|check| check.job.number);
        self.jobs += 1;
        if document.recheck(&self.workspace, file, self.jobs, is_edited) {
            before.into_iter().for_each(|job| self.progress.end(job));
            if self.abilities.progress {
                let name = uris::path_of(&document.uri);
                let title = format!("Checking {}", name.file_name().unwrap_or_default().display());
                self.progress.begin(self.jobs, title);
            }
            let uri = document.uri.clone();
            self.answer_hovers(|hover| *hover.uri() == uri);
        }
        self.publish(index);
    }

    fn hear(&mut self, news: News) {
        let job = match &news {
            News::Status(status) => status.job,
            News::Crashed(job, _) => *job,
            News::Inspecting(request) => return self.be_patient_with_hover(request),
            News::Inspected(request, computed) => return self.finish_hover(request, computed),
        };
        let is_its = |it: &Document| it.check.as_ref().is_some_and(|it| it.job.number == job);
        // What is found in a text that has been edited since would be shown in the wrong place.
        let Some(index) = self.documents.iter().position(|it| is_its(it) && !it.is_edited) else {
            return;
        };
        let Some(check) = &mut self.documents[index].check else { return };
        let has_news = match news {
            News::Status(status) => check.take_status(status, &self.workspace),
            News::Crashed(_, message) => {
                check.take_crash(message);
                true
            }
            News::Inspecting(_) | News::Inspected(..) => false,
        };
        let is_finished = check.is_finished;
        if has_news {
            self.publish(index);
        }
        if is_finished {
            self.progress.end(job);
        }
    }

    fn publish(&self, index: usize) {
        let check = self.documents[index].check.as_ref();
        let found = check.and_then(|check| check.diagnostics(&self.workspace.sources));
        found.iter().for_each(|found| self.show(index, found));
    }

    fn show(&self, index: usize, found: &[Diagnostic]) {
        let document = &self.documents[index];
        let convert = |it| diagnostics::convert(it, &document.source, self);
        let (uri, all) = (document.uri.clone(), found.iter().map(convert).collect());
        let parameters = PublishDiagnosticsParams::new(uri, all, Some(document.version));
        transport::notify::<PublishDiagnostics>(parameters);
    }

    fn tick(&mut self) {
        for document in &self.documents {
            let Some(check) = document.check.as_ref().filter(|it| !it.is_finished) else {
                continue;
            };
            if let Some(Task::Run(command)) = check.job.tasks.get(document.evaluator.position()) {
                let (file, reached) = (&check.job.source.file, command.span().range.start());
                let percentage = 100 * usize::from(reached) / file.text().len().max(1);
                self.progress.report(
                    check.job.number,
                    file.position(reached).line,
                    percentage as u32,
                );
            }
        }
        self.look_after_hovers();
    }
}

/// The server looks at the disk by itself, but the editor may know sooner.
fn watch_files() {
    let registrations = vec![Registration {
        id: "sources".to_owned(),
        method: DidChangeWatchedFiles::METHOD.to_owned(),
        register_options: Some(json!({ "watchers": [{ "globPattern": "**/*.m31" }] })),
    }];
    transport::ask::<RegisterCapability>("watch".to_owned(), RegistrationParams { registrations });
}
