//! A file that is open in the editor: its text, and how far it has been checked.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use andromeda_frontend::limits::MAX_FILE_SIZE;
use andromeda_frontend::{Diagnostic, FileId, SourceFile, Span, SyntaxTree, TextSize, parse};
use lsp_types::notification::PublishDiagnostics;
use lsp_types::{
    Location, PublishDiagnosticsParams, TextDocumentContentChangeEvent, TextDocumentItem, Uri,
};

use super::evaluation::Evaluation;
use super::files::{self, Files, Origin, Stamp};
use super::progress::Progress;
use super::{diagnostics, positions, transport};
use crate::build::{Build, FileIndex, Interrupted, TypedFile, Worker};

/// How long a document may first keep the others waiting.
const FIRST_TURN: Duration = Duration::from_secs(1);

/// Beyond this many commands with something to report, they are published in growing batches.
const PUBLISHED_SINGLY: usize = 16;

/// What checking needs from the server.
pub(super) struct Checker {
    pub build: Build,
    pub files: Files,
    pub reports_progress: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Edited,
    Typed,
    Finished,
}

pub(super) struct Document {
    pub uri: Uri,
    pub path: PathBuf,
    /// Its lines end in `\n`, which changes no position.
    pub source: SourceFile,
    pub has_crlf: bool,
    pub turn: Duration,
    version: i32,
    stage: Stage,
    check: Option<Check>,
    progress: Option<Progress>,
    reporting_commands: usize,
}

/// A worker that has what the document requires, and what it was opened for.
struct Check {
    evaluation: Evaluation,
    file: FileIndex,
    requires: Requires,
    others: Vec<(PathBuf, Stamp)>,
}

/// What decides which files are loaded before each part.
#[derive(PartialEq)]
struct Requires {
    paths: Vec<String>,
    before_first_command: usize,
}

impl Requires {
    fn of(worker: &Worker, file: FileIndex, typed: &TypedFile) -> Requires {
        let tree = worker.sources.analysis.syntax(worker.library.development.files[file].id);
        let paths: Vec<_> =
            tree.into_iter().flat_map(SyntaxTree::requires).map(|it| it.path.clone()).collect();
        let first_command = typed.parts.iter().position(|part| !part.commands.is_empty());
        Requires { before_first_command: first_command.unwrap_or(paths.len()), paths }
    }
}

fn source_of(text: &str) -> SourceFile {
    // Offsets are 32 bits wide.
    let text = &text[..text.floor_char_boundary(MAX_FILE_SIZE + 1)];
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
        path: PathBuf,
    ) -> Self {
        Document {
            uri,
            path,
            source: source_of(&text),
            has_crlf: text.contains("\r\n"),
            turn: FIRST_TURN,
            version,
            stage: Stage::Edited,
            check: None,
            progress: None,
            reporting_commands: 0,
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
        self.start_again();
    }

    fn start_again(&mut self) {
        (self.stage, self.turn, self.progress) = (Stage::Edited, FIRST_TURN, None);
    }

    /// Has it checked afresh if a file that it requires has changed, or may have appeared.
    pub fn notice_changes(&mut self, checker: &mut Checker, files_came_or_went: bool) {
        let is_stale = |check: &mut Check| {
            files_came_or_went && !check.evaluation.typed().has_its_requires
                || check.others.iter().any(|(path, stamp)| checker.files.stamp(path) != *stamp)
        };
        if let Some(check) = self.check.take_if(is_stale) {
            checker.build.close(check.evaluation.worker);
            self.start_again();
        }
    }

    pub fn is_finished(&self) -> bool {
        self.stage == Stage::Finished
    }

    /// `None` while it is not that of the present text.
    pub fn evaluation(&mut self) -> Option<&mut Evaluation> {
        let check = self.check.as_mut().filter(|_| self.stage != Stage::Edited)?;
        Some(&mut check.evaluation)
    }

    /// Checks up to the command at `offset`, and publishes what it finds.
    pub fn check_to(&mut self, offset: TextSize, checker: &mut Checker) -> Result<(), Interrupted> {
        if self.stage == Stage::Edited {
            if checker.reports_progress && self.progress.is_none() {
                let name = self.path.file_name().unwrap_or_default().display();
                self.progress = Some(Progress::begin(format!("Checking {name}")));
            }
            self.check_types(checker)?;
            (self.stage, self.reporting_commands) = (Stage::Typed, 0);
            self.publish(&checker.files);
        }
        while let Some(Check { evaluation, .. }) = &mut self.check
            && !evaluation.has_passed(offset)
        {
            if checker.build.settings.options.signals.is_interrupted() {
                return Err(Interrupted::default());
            }
            if let Some((progress, reached)) = self.progress.as_mut().zip(evaluation.position()) {
                let percentage =
                    100 * u64::from(u32::from(reached)) / self.source.text().len().max(1) as u64;
                progress.report(|| (self.source.position(reached).line, percentage as u32));
            }
            // The next command may never end, so what has been found is not kept waiting.
            if evaluation.advance()? && !evaluation.is_finished() {
                self.reporting_commands += 1;
                let count = self.reporting_commands;
                if count < PUBLISHED_SINGLY || count.is_power_of_two() {
                    self.publish(&checker.files);
                }
            }
        }
        if self.stage == Stage::Typed && self.evaluation().is_some_and(|it| it.is_finished()) {
            self.publish(&checker.files);
            (self.stage, self.progress) = (Stage::Finished, None);
        }
        Ok(())
    }

    fn check_types(&mut self, checker: &mut Checker) -> Result<(), Interrupted> {
        let bytes = self.source.text().as_bytes();
        if let Some(mut check) = self.check.take() {
            let typed = check.evaluation.worker.check_types(check.file, bytes);
            if Requires::of(&check.evaluation.worker, check.file, &typed) == check.requires {
                check.evaluation.revise(typed);
                self.check = Some(check);
                return Ok(());
            }
            checker.build.close(check.evaluation.worker);
        }
        self.publish_syntax_errors();
        let (mut worker, file) = checker.build.open(&self.path, &checker.files.overlay)?;
        let typed = worker.check_types(file, bytes);
        let paths = worker.library.development.files.iter().filter_map(|it| it.path());
        let others = paths.filter(|&path| path != self.path);
        self.check = Some(Check {
            others: others.map(|path| (path.to_owned(), checker.files.stamp(path))).collect(),
            requires: Requires::of(&worker, file, &typed),
            evaluation: Evaluation::new(worker, typed),
            file,
        });
        Ok(())
    }

    /// These need not wait for the required files to be built.
    fn publish_syntax_errors(&self) {
        let tree = parse(FileId::BUILTIN, self.source.text().clone());
        let errors: Vec<_> = tree.diagnostics().collect();
        if tree.requires().len() > 0 && !errors.is_empty() {
            self.send(&errors, |_| None);
        }
    }

    fn publish(&mut self, files: &Files) {
        let Some(all) = self.evaluation().map(Evaluation::diagnostics) else { return };
        let worker = self.check.as_ref().map(|check| &check.evaluation.worker);
        self.send(&all, |span| location(worker?, files, span));
    }

    fn send(&self, all: &[Diagnostic], locate: impl Fn(Span) -> Option<Location>) {
        let all = all.iter().map(|it| diagnostics::convert(it, &self.source, &locate)).collect();
        let parameters = PublishDiagnosticsParams::new(self.uri.clone(), all, Some(self.version));
        transport::notify::<PublishDiagnostics>(parameters);
    }

    /// Takes its diagnostics back.
    pub fn close(self) {
        self.send(&[], |_| None);
    }
}

fn location(worker: &Worker, files: &Files, span: Span) -> Option<Location> {
    let (source, development) = (worker.sources.file(span.file)?, &worker.library.development);
    let origin = match development.with_id(span.file).and_then(|it| development.files[it].path()) {
        Some(path) => Origin::Disk(path.to_owned()),
        None => Origin::Bundled(files::bundled(Path::new(source.name()))?.path),
    };
    Some(Location::new(files.uri(&origin)?, positions::range(source, span.range)))
}
