//! A file that is open in the editor: its text, and what checking it has found.

use std::borrow::Cow;
use std::sync::Arc;

use andromeda_driver::Sources;
use andromeda_frontend::limits::MAX_FILE_SIZE;
use andromeda_frontend::{Diagnostic, FileId, SourceFile, is_decoded};
use andromeda_typeck::CheckedCommand;
use andromeda_vm::Report;
use andromeda_vm::image::{Digest, digest_of};
use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::evaluator::{Evaluator, Finding, Job, Status};
use super::positions;
use super::workspace::Workspace;
use crate::build::Task;
use crate::development::{Development, FileIndex, Location};

pub(super) struct Document {
    pub uri: Uri,
    /// Its lines end in `\n`, which changes no position.
    pub source: SourceFile,
    pub has_crlf: bool,
    pub version: i32,
    /// Whether its text is newer than the workspace's.
    pub is_edited: bool,
    /// Where it is in the workspace, once it is there.
    pub location: Option<Location>,
    pub check: Option<DocumentCheck>,
    pub evaluator: Evaluator,
}

/// The check of one version of a document.
pub(super) struct DocumentCheck {
    pub job: Job,
    static_diagnostics: Vec<Diagnostic>,
    /// The files that it requires directly and that fail, once they are all built.
    failed: Option<Vec<FileId>>,
    findings: Vec<(usize, Arc<Finding>)>,
    crash: Option<String>,
    pub is_finished: bool,
    /// A second machine, for hovers over what the first has passed while that is busy.
    pub inspector: Option<Evaluator>,
}

fn source_of(text: &str) -> SourceFile {
    // Offsets are 32 bits wide.
    let text = &text[..text.floor_char_boundary(MAX_FILE_SIZE + 1)];
    if is_decoded(text) {
        return SourceFile::new("", text);
    }
    let mut text = Cow::from(text);
    // The build would drop a byte-order mark, and so move every offset.
    if let Some(rest) = text.strip_prefix('\u{FEFF}') {
        text = format!(" {rest}").into();
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    SourceFile::new("", text)
}

impl Document {
    pub fn new(
        TextDocumentItem { uri, version, text, .. }: TextDocumentItem,
        evaluator: Evaluator,
    ) -> Self {
        let (source, has_crlf) = (source_of(&text), text.contains("\r\n"));
        Document {
            uri,
            source,
            has_crlf,
            version,
            is_edited: true,
            location: None,
            check: None,
            evaluator,
        }
    }

    pub fn edit(&mut self, version: i32, changes: &[TextDocumentContentChangeEvent]) {
        for change in changes {
            self.has_crlf = change.text.contains("\r\n") || self.has_crlf && change.range.is_some();
            self.source = match change.range.map(|it| positions::text_range(&self.source, it)) {
                Some(range) => {
                    let old = self.source.text();
                    let (before, after) =
                        (&old[..range.start().into()], &old[range.end().into()..]);
                    source_of(&[before, &change.text, after].concat())
                }
                None => source_of(&change.text),
            };
        }
        self.version = version;
        self.is_edited = true;
    }

    /// Brings the check up to date with the workspace, in which the document is `file`. Says whether
    /// it has started again, as the job `number`.
    pub fn recheck(
        &mut self,
        workspace: &Workspace,
        file: FileIndex,
        number: u64,
        is_edited: bool,
    ) -> bool {
        let (development, old) = (&workspace.development, self.check.take());
        let requires = match &old {
            Some(old) if Arc::ptr_eq(&old.job.development, development) => old.job.requires,
            _ => digest_of_requires(development, file),
        };
        let old = old.filter(|old| old.job.requires == requires);
        let has_none = development.files[file].prerequisites().next().is_none();
        let failed = old.as_ref().and_then(|old| old.failed.clone()).or(has_none.then(Vec::new));
        let has_failed =
            |it: FileIndex| failed.iter().any(|all| all.contains(&development.files[it].id));
        let typed = development.type_file(file, &workspace.sources, has_failed);
        let tasks = Arc::new(Task::all(typed.parts.into_iter().filter(|_| typed.has_its_requires)));
        let (development, source) = (development.clone(), typed.source);
        let mut job = Job { number, development, file, requires, source, tasks };
        let static_diagnostics = typed.diagnostics;
        let kept = old.as_ref().map_or(0, |old| old.job.shared_with(&job));
        match old {
            Some(old) if !is_edited && (kept == job.tasks.len() || job.tasks.is_empty()) => {
                job.number = old.job.number;
                self.check = Some(DocumentCheck { job, static_diagnostics, ..old });
                false
            }
            _ => {
                // Required files that are being built are still wanted.
                self.evaluator.run(job.clone(), kept.max(usize::from(old.is_some())));
                let mut findings = old.map(|old| old.findings).unwrap_or_default();
                findings.retain(|&(position, _)| position < kept);
                let (crash, is_finished, inspector) = Default::default();
                self.check = Some(DocumentCheck {
                    job,
                    static_diagnostics,
                    failed,
                    findings,
                    crash,
                    is_finished,
                    inspector,
                });
                true
            }
        }
    }
}

/// Comments and layout do not count, since no result has positions.
fn digest_of_requires(development: &Development, file: FileIndex) -> Digest {
    let describe = |other: FileIndex| {
        let about = &development.files[other];
        let required = (0..about.requires.len()).map(|index| about.required_at(index));
        let required = Vec::from_iter(required.map(|it| it.map(|it| development.files[it].id)));
        let tokens = about.outline.tokens.filter(|_| other != file);
        (about.id, tokens, &about.outline.requires, required, about.cycle.is_empty())
    };
    let files = development.below(file, |_| false).into_iter().chain([file]);
    digest_of(&Vec::from_iter(files.map(describe)))
}

impl DocumentCheck {
    /// Says whether there is anything new to show.
    pub fn take_status(&mut self, status: Status, workspace: &Workspace) -> bool {
        let Job { development, file, .. } = &self.job;
        if self.failed.is_none() && !status.failed.is_empty() {
            let has_failed = |it: FileIndex| status.failed.contains(&development.files[it].id);
            self.static_diagnostics =
                development.type_file(*file, &workspace.sources, has_failed).diagnostics;
        }
        let has_news = self.failed.replace(status.failed).is_none()
            || self.findings.len() != status.findings.len();
        (self.findings, self.is_finished) = (status.findings, status.is_finished);
        has_news || self.is_finished
    }

    pub fn take_crash(&mut self, message: String) {
        (self.crash, self.is_finished) = (Some(message), true);
    }

    /// The static errors, and what has been reported so far, each pointing into this file. `None`
    /// while the required files are being built, unless something is wrong already.
    pub fn diagnostics(&self, sources: &Sources) -> Option<Vec<Diagnostic>> {
        let mut all = self.static_diagnostics.clone();
        for (position, finding) in &self.findings {
            match (&**finding, self.job.tasks.get(*position)) {
                (Finding::NotEntered(error), _) => {
                    all.extend(error.diagnostic(self.job.file, &self.job.development, sources));
                }
                (Finding::Reports(reports), Some(Task::Run(command))) => {
                    all.extend(reports.iter().map(|report| locate(report, command, sources)));
                }
                (Finding::Reports(_), _) => {}
            }
        }
        all.extend(self.crash.iter().map(Diagnostic::error));
        Some(all).filter(|all| self.failed.is_some() || !all.is_empty())
    }
}

/// An error inside a function of another file is shown at the call.
fn locate(report: &Report, command: &CheckedCommand, sources: &Sources) -> Diagnostic {
    let (mut diagnostic, file) =
        (sources.locate(report.clone(), Some(command.span())), command.id().file);
    let Some(elsewhere) = diagnostic.primary.take_if(|it| it.span.file != file) else {
        return diagnostic;
    };
    let own = report.trace.iter().filter(|call| call.site.command.file == file);
    let call = own.filter_map(|call| sources.span(call.site)).next();
    diagnostic.at(call.unwrap_or(command.span())).with_secondary(elsewhere.span, "raised here")
}
