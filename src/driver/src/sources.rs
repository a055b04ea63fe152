//! The files that have been read, with all that is known of them before they run.

use std::sync::Arc;

use andromeda_frontend::hir::{self, ExprId};
use andromeda_frontend::{
    DecodeError, Diagnostic, Dialect, FileId, SourceFile, Span, decode, is_decoded,
};
use andromeda_typeck::{
    Analysis, CheckedPart, Home, HomeKind, Origin, PartId, Preamble, Stability,
};
use andromeda_vm::bytecode::Site;
use andromeda_vm::{Call, Report, Severity};
use rustc_hash::FxHashMap;

use crate::{origin, prelude, remedy, work};

/// The name and the text of a file.
pub struct Source {
    pub file: SourceFile,
    /// Whether it belongs to the prelude or is a bundled module.
    pub is_bundled: bool,
    origin: Origin,
    decode_error: Option<DecodeError>,
}

impl Source {
    /// Bytes that are not text make a file with an error and no commands.
    pub fn decode(name: &str, bytes: &[u8]) -> Arc<Source> {
        Source::decode_at(Home::default(), name, bytes)
    }

    /// As `decode`, for text that goes on from other text at `home`.
    pub fn decode_at(home: Home, name: &str, bytes: &[u8]) -> Arc<Source> {
        let (file, decode_error) = match decode(bytes) {
            Ok(text) => (SourceFile::new(name, text), None),
            Err(error) => (SourceFile::new(name, error.text.as_str()), Some(error)),
        };
        Arc::new(Source {
            file,
            is_bundled: false,
            origin: Origin { home, public: None },
            decode_error,
        })
    }

    /// As `decode`, without a copy of the text where that is not needed.
    pub fn of_text(name: &str, text: &Arc<str>) -> Arc<Source> {
        if !is_decoded(text) {
            return Source::decode(name, text.as_bytes());
        }
        let (file, origin) = (SourceFile::new(name, text.clone()), Origin::default());
        Arc::new(Source { file, is_bundled: false, origin, decode_error: None })
    }

    pub fn bundled(source: &andromeda_stdlib::Source) -> Arc<Source> {
        let file = SourceFile::new(source.path, source.text);
        Arc::new(Source {
            file,
            is_bundled: true,
            origin: origin::of_bundled(source.path),
            decode_error: None,
        })
    }

    /// What there is to parse.
    pub fn text(&self) -> Option<&Arc<str>> {
        self.decode_error.is_none().then(|| self.file.text())
    }
}

pub struct Sources {
    pub analysis: Analysis,
    sources: FxHashMap<FileId, Arc<Source>>,
}

impl Default for Sources {
    /// With the text of the prelude.
    fn default() -> Sources {
        let mut sources = Sources { analysis: Analysis::new(), sources: FxHashMap::default() };
        let mut preamble = Preamble::default();
        for (part, source) in prelude::files() {
            sources.set(part.file, Source::bundled(source), Stability::Stable);
            sources.analysis.set_preamble(part, &preamble);
            preamble.after = Some(part);
        }
        sources
    }
}

impl Sources {
    pub fn get(&self, file: FileId) -> Option<&Arc<Source>> {
        self.sources.get(&file)
    }

    pub fn file(&self, file: FileId) -> Option<&SourceFile> {
        self.get(file).map(|source| &source.file)
    }

    pub fn is_bundled(&self, file: FileId) -> bool {
        self.get(file).is_some_and(|source| source.is_bundled)
    }

    /// Whether it is machinery, a place in which would not help the user.
    fn is_internal(&self, file: FileId) -> bool {
        let is_internal = |source: &Arc<Source>| source.origin.home.kind == HomeKind::Internal;
        prelude::contains(file) || self.get(file).is_some_and(is_internal)
    }

    /// Adds a file, or replaces its text.
    pub fn set(&mut self, file: FileId, source: Arc<Source>, stability: Stability) {
        work::working_on(Some(&source), None);
        let text = source.text().cloned().unwrap_or_default();
        self.analysis.set_file(file, text, source.origin.clone(), stability);
        self.sources.insert(file, source);
    }

    /// What decoding and parsing have to say.
    pub fn syntax_diagnostics(&self, file: FileId) -> Vec<Diagnostic> {
        match self.get(file).and_then(|source| source.decode_error.as_ref()) {
            Some(error) => vec![error.diagnostic(file)],
            None => self.analysis.syntax(file).diagnostics().collect(),
        }
    }

    pub fn check_part(&self, part: PartId) -> CheckedPart {
        work::working_on(self.get(part.file), None);
        self.analysis.check_part(part)
    }

    /// Every part of a file, in order.
    pub fn check_file(&self, file: FileId) -> Vec<CheckedPart> {
        let parts = 0..self.analysis.syntax(file).parts().len();
        parts.map(|index| self.check_part(PartId { file, index })).collect()
    }

    pub fn span(&self, site: Site) -> Option<Span> {
        let inner = site.expression.map(|expr| hir::Site::Expr(ExprId::from_u32(expr)));
        self.analysis.span(site.command, inner.unwrap_or(hir::Site::Command))
    }

    /// `file:line:column`.
    pub fn place(&self, span: Span) -> Option<String> {
        let file = self.file(span.file)?;
        let position = file.position(span.range.start());
        Some(format!("{}:{}:{}", file.name(), position.line, position.column))
    }

    /// Gives a report of the machine its positions. It points at `command` if it has no other.
    pub fn locate(&self, report: Report, command: Option<Span>) -> Diagnostic {
        let calls = report.trace.iter().filter(|call| !self.is_internal(call.site.command.file));
        let mut calls = Vec::from_iter(calls);
        // Each part of a module's term is a call, though the user has written none.
        calls.dedup_by(|outer, inner| {
            (outer.site.command, &outer.function) == (inner.site.command, &inner.function)
                && self.analysis.syntax(inner.site.command.file).dialect() == Dialect::Module
        });
        let calls = calls.into_iter();
        let mut calls = calls.filter_map(|call| Some((call, self.span(call.site)?)));
        let mut diagnostic = match report.severity {
            Severity::Error => Diagnostic::error(report.message),
            Severity::Warning => Diagnostic::warning(report.message),
        };
        diagnostic = match calls.next() {
            Some((call, span)) if call.times > 1 => diagnostic.with_primary(span, repeats(call)),
            Some((_, span)) => diagnostic.at(span),
            None => command.into_iter().fold(diagnostic, Diagnostic::at),
        };
        for (site, role) in report.related {
            if let Some(span) = self.span(site).filter(|span| !self.is_internal(span.file)) {
                diagnostic = diagnostic.with_secondary(span, role);
            }
        }
        diagnostic.notes = report.notes;
        diagnostic.notes.extend(report.remedy.map(remedy::advice));
        diagnostic.notes.extend(calls.filter_map(|(call, span)| {
            let function = call.function.as_ref().map(|name| format!(" in `{name}`"));
            let repeats = (call.times > 1).then(|| format!(", {}", repeats(call)));
            let (function, repeats) = (function.unwrap_or_default(), repeats.unwrap_or_default());
            Some(format!("called from {}{function}{repeats}", self.place(span)?))
        }));
        diagnostic
    }

    pub fn render(&self, diagnostic: &Diagnostic, colour: bool) -> String {
        diagnostic.render(|file| self.file(file), colour)
    }
}

fn repeats(call: &Call) -> String {
    format!("{} times over", call.times)
}
