//! The requests that the server answers.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};
use std::time::Duration;

use andromeda_frontend::{TextRange, TextSize};
use lsp_server::ErrorCode;
use lsp_types::request::{
    CodeActionRequest, Completion, DocumentSymbolRequest, Formatting, GotoDefinition, HoverRequest,
    PrepareRenameRequest, References, Rename, Request, SemanticTokensFullRequest,
};
use lsp_types::{
    CodeAction, CodeActionParams, CompletionList, DocumentFormattingParams, DocumentSymbol,
    DocumentSymbolParams, Hover, Location, Range, ReferenceParams, RenameParams, SemanticTokens,
    SemanticTokensParams, TextDocumentPositionParams as Cursor, TextDocumentSyncKind, TextEdit,
    Uri, WorkspaceEdit,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::document::Document;
use super::files::{Files, Origin};
use super::index::IndexedFile;
use super::names::Meaning;
use super::navigation::{self, Search};
use super::server::Server;
use super::transport::YieldsTo;
use super::{completion, diagnostics, hover, positions, tokens};
use crate::build;

/// How long an answer waits for evaluation to reach the place that it is about.
const PATIENCE: Duration = Duration::from_secs(2);

pub(super) struct Refusal(pub ErrorCode, pub String);

type Answer<T> = Result<T, Refusal>;

fn failure(message: impl Into<String>) -> Refusal {
    Refusal(ErrorCode::RequestFailed, message.into())
}

pub(super) fn capabilities() -> Value {
    let edits = TextDocumentSyncKind::INCREMENTAL;
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": edits, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentSymbolProvider": true,
        "semanticTokensProvider": { "legend": tokens::legend(), "full": true },
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
        "completionProvider": { "triggerCharacters": ["\\"] },
        "documentFormattingProvider": true,
    })
}

impl Server {
    pub fn answer(&mut self, method: &str, parameters: Value) -> Answer<Value> {
        match method {
            HoverRequest::METHOD => self.call(Server::hover, parameters),
            GotoDefinition::METHOD => self.call(Server::definition, parameters),
            References::METHOD => self.call(Server::references, parameters),
            PrepareRenameRequest::METHOD => self.call(Server::prepare_rename, parameters),
            Rename::METHOD => self.call(Server::rename, parameters),
            DocumentSymbolRequest::METHOD => self.call(Server::outline, parameters),
            SemanticTokensFullRequest::METHOD => self.call(Server::tokens, parameters),
            CodeActionRequest::METHOD => self.call(Server::quick_fixes, parameters),
            Completion::METHOD => self.call(Server::complete, parameters),
            Formatting::METHOD => self.call(Server::format, parameters),
            _ => Err(Refusal(ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        }
    }

    fn call<P: DeserializeOwned, R: Serialize>(
        &mut self,
        handler: fn(&mut Server, P) -> Answer<R>,
        parameters: Value,
    ) -> Answer<Value> {
        let parameters = serde_json::from_value(parameters)
            .map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))?;
        serde_json::to_value(handler(self, parameters)?)
            .map_err(|error| Refusal(ErrorCode::InternalError, error.to_string()))
    }

    fn indexed(&mut self, uri: &Uri) -> Answer<(&Files, IndexedFile<'_>)> {
        let files = &self.checker.files;
        let found =
            LazyCell::force_mut(&mut self.index).update(files, vec![files.origin(uri)]).pop();
        Ok((files, found.ok_or_else(|| failure("the file is not text"))?))
    }

    fn at(&mut self, cursor: &Cursor) -> Answer<(&Files, IndexedFile<'_>, TextSize)> {
        let (files, file) = self.indexed(&cursor.text_document.uri)?;
        Ok((files, file, positions::offset(file.source, cursor.position)))
    }

    /// The open document, checked up to `offset` unless that takes too long.
    fn checked_to(&mut self, uri: &Uri, offset: TextSize) -> Option<&mut Document> {
        let document = self.documents.iter_mut().find(|it| it.uri == *uri)?;
        let check = || document.check_to(offset, &mut self.checker);
        _ = self.inbox.attend(YieldsTo::Changes, Some(PATIENCE), check);
        Some(document)
    }

    fn hover(&mut self, cursor: Cursor) -> Answer<Option<Hover>> {
        let (inbox, offset) = (self.inbox.clone(), self.at(&cursor)?.2);
        let document = self.checked_to(&cursor.text_document.uri, offset);
        let computed = document.and_then(Document::evaluation).map(|evaluation| {
            inbox.attend(YieldsTo::Changes, None, || evaluation.computed_at(offset))
        });
        let (_, file, offset) = self.at(&cursor)?;
        Ok(hover::hover(file, offset, computed.unwrap_or_default()))
    }

    fn definition(&mut self, cursor: Cursor) -> Answer<Option<Location>> {
        let (files, file, offset) = self.at(&cursor)?;
        Ok(navigation::definition(files, file, offset))
    }

    /// Looks in the files of the workspace that have the name at `cursor`, or `other`, in their text.
    fn search(
        &mut self,
        cursor: &Cursor,
        other: Option<&str>,
    ) -> Answer<(&Files, Option<Search<'_>>)> {
        let (_, file, offset) = self.at(cursor)?;
        let global = file.name_at(offset).filter(|it| matches!(it.meaning, Meaning::Global(_)));
        let Some(name) = global.map(|it| it.text.to_owned()) else {
            let (files, file) = self.indexed(&cursor.text_document.uri)?;
            return Ok((files, Search::new(vec![file], offset)));
        };
        let origin = file.origin().clone();
        let (files, mut folders) = (&self.checker.files, self.roots.clone());
        if let Origin::Disk(path) = &origin
            && !folders.iter().any(|root| path.starts_with(root))
        {
            folders.extend(path.parent().map(Path::to_owned));
        }
        let may_have_name = |path: &PathBuf| {
            let text = andromeda_frontend::decode(&files.read(path)).unwrap_or_default();
            // An accent can be written in two ways.
            [name.as_str()].into_iter().chain(other).any(|it| !it.is_ascii() || text.contains(it))
        };
        let saved = build::sources_under(&folders).into_iter().map(|found| found.path);
        let paths = saved.chain(files.overlay.keys().cloned()).filter(may_have_name);
        let origins = std::iter::once(origin).chain(paths.map(Origin::Disk)).collect();
        Ok((
            files,
            Search::new(LazyCell::force_mut(&mut self.index).update(files, origins), offset),
        ))
    }

    fn references(&mut self, request: ReferenceParams) -> Answer<Option<Vec<Location>>> {
        let (files, search) = self.search(&request.text_document_position, None)?;
        Ok(search.map(|search| search.references(files, request.context.include_declaration)))
    }

    fn prepare_rename(&mut self, cursor: Cursor) -> Answer<Option<Range>> {
        let (_, file, offset) = self.at(&cursor)?;
        let Some(name) = file.name_at(offset) else { return Ok(None) };
        navigation::check_renamable(file, name).map_err(failure)?;
        Ok(Some(positions::range(file.source, name.range)))
    }

    fn rename(&mut self, request: RenameParams) -> Answer<WorkspaceEdit> {
        let (files, search) =
            self.search(&request.text_document_position, Some(&request.new_name))?;
        let search = search.ok_or_else(|| failure("there is no name here"))?;
        search.rename(files, &request.new_name).map_err(failure)
    }

    fn outline(&mut self, request: DocumentSymbolParams) -> Answer<Vec<DocumentSymbol>> {
        Ok(navigation::outline(self.indexed(&request.text_document.uri)?.1))
    }

    fn tokens(&mut self, request: SemanticTokensParams) -> Answer<SemanticTokens> {
        let data = tokens::tokens(self.indexed(&request.text_document.uri)?.1);
        Ok(SemanticTokens { result_id: None, data })
    }

    fn quick_fixes(&mut self, request: CodeActionParams) -> Answer<Vec<CodeAction>> {
        let uri = &request.text_document.uri;
        let Some(document) = self.checked_to(uri, TextSize::default()) else { return Ok(vec![]) };
        let errors = document.evaluation().map(|it| it.typed().diagnostics.clone());
        let range = positions::text_range(&document.source, request.range);
        Ok(diagnostics::quick_fixes(&errors.unwrap_or_default(), (uri, &document.source), range))
    }

    fn complete(&mut self, cursor: Cursor) -> Answer<CompletionList> {
        let (_, file, offset) = self.at(&cursor)?;
        Ok(completion::complete(file, offset))
    }

    /// `None` for a file with syntax errors.
    fn format(&mut self, request: DocumentFormattingParams) -> Answer<Option<Vec<TextEdit>>> {
        let uri = &request.text_document.uri;
        let has_crlf = self.documents.iter().any(|it| it.uri == *uri && it.has_crlf);
        let (_, file) = self.indexed(uri)?;
        let Some(new) = andromeda_format::format(file.tree) else { return Ok(None) };
        let (range, text) = difference(file.source.text(), &new);
        let text = if has_crlf { text.replace('\n', "\r\n") } else { text.to_owned() };
        let is_needed = !range.is_empty() || !text.is_empty();
        let edit = is_needed.then(|| TextEdit::new(positions::range(file.source, range), text));
        Ok(Some(edit.into_iter().collect()))
    }
}

/// The lines of `old` from the first to the last that differ, and what `new` has in their place.
fn difference<'a>(old: &str, new: &'a str) -> (TextRange, &'a str) {
    fn shared<'t>(pairs: impl Iterator<Item = (&'t str, &'t str)>) -> usize {
        pairs.take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
    }
    let start = shared(old.split_inclusive('\n').zip(new.split_inclusive('\n')));
    let (old_lines, new_lines) =
        (old[start..].split_inclusive('\n'), new[start..].split_inclusive('\n'));
    let tail = shared(old_lines.rev().zip(new_lines.rev()));
    let range = TextRange::new(TextSize::of(&old[..start]), TextSize::of(&old[..old.len() - tail]));
    (range, &new[start..new.len() - tail])
}
