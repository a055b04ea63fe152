//! The requests that the server answers.

use std::collections::HashMap;
use std::path::Path;

use andromeda_frontend::{Span, TextRange, TextSize};
use lsp_server::{ErrorCode, RequestId};
use lsp_types::request::{
    CodeActionRequest, Completion, DocumentSymbolRequest, Formatting, GotoDefinition, HoverRequest,
    PrepareRenameRequest, References, Rename, Request, SemanticTokensFullRequest,
};
use lsp_types::{
    CodeAction, CodeActionParams, CompletionList, DocumentFormattingParams, DocumentSymbolParams,
    DocumentSymbolResponse, GotoDefinitionResponse, Location, Range, ReferenceParams, RenameParams,
    SemanticTokens, SemanticTokensParams, TextDocumentPositionParams as Cursor, TextEdit, Uri,
    WorkspaceEdit,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::missing_rows;
use super::names::Meaning;
use super::navigation::{self, Occurrences};
use super::server::Server;
use super::transport::Refusal;
use super::workspace::{Contents, FileView, Workspace};
use super::{completion, diagnostics, positions, rename, tokens};
use crate::development::{self, Disk};
use crate::requires::real_path;

type Answer<T> = Result<T, Refusal>;

fn failure(message: impl Into<String>) -> Refusal {
    Refusal(ErrorCode::RequestFailed, message.into())
}

fn parameters_of<P: DeserializeOwned>(parameters: Value) -> Answer<P> {
    serde_json::from_value(parameters)
        .map_err(|it| Refusal(ErrorCode::InvalidParams, it.to_string()))
}

impl Server {
    /// `None` if the answer is sent elsewhere.
    pub fn answer(
        &mut self,
        id: &RequestId,
        method: &str,
        parameters: Value,
    ) -> Answer<Option<Value>> {
        // A file that is not open has no check, and is found in the wider workspace.
        let uri = serde_json::from_value(parameters["textDocument"]["uri"].clone());
        if let Some(uri) = uri.ok().filter(|uri| self.document(uri).is_none()) {
            self.widen(&uri, false);
        }
        match method {
            HoverRequest::METHOD => {
                self.start_hover(id.clone(), parameters_of(parameters)?);
                Ok(None)
            }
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
    ) -> Answer<Option<Value>> {
        Ok(Some(json!(handler(self, parameters_of(parameters)?)?)))
    }

    fn location(&self, uri: &Uri) -> development::Location {
        let open = self.document(uri).and_then(|document| document.location.clone());
        open.unwrap_or_else(|| self.uris.locate(uri, &mut Disk::unwatched()))
    }

    /// Puts the file at `uri` into the wider workspace, and if asked, all that may require it: the
    /// open files, and those under the client's folders, or else under the file's own.
    fn widen(&mut self, uri: &Uri, with_users: bool) {
        let (location, overlay) = (self.location(uri), self.overlay());
        let (mut files, mut folders) = (vec![location.clone()], Vec::new());
        if with_users {
            files.extend(overlay.keys().cloned());
            folders.extend(self.roots.iter().map(|root| real_path(root)));
            let outside =
                location.path().filter(|it| !folders.iter().any(|root| it.starts_with(root)));
            folders.extend(outside.and_then(Path::parent).map(Path::to_owned));
        }
        let contents = Contents { overlay: &overlay, files, folders: &folders };
        let wider = self.wider.get_or_insert_with(Workspace::new);
        wider.refresh(contents, Disk::unwatched(), &self.settings);
    }

    fn view(&self, uri: &Uri, is_wide: bool) -> Answer<FileView<'_>> {
        let wider = self.wider.as_ref().filter(|_| is_wide || self.document(uri).is_none());
        let file = wider.unwrap_or(&self.workspace).file_at(&self.location(uri));
        file.ok_or_else(|| failure("the file is not text"))
    }

    pub fn at(&self, cursor: &Cursor) -> Answer<(FileView<'_>, TextSize)> {
        let file = self.view(&cursor.text_document.uri, false)?;
        Ok((file, positions::offset(file.source, cursor.position)))
    }

    fn definition(&mut self, cursor: Cursor) -> Answer<Option<GotoDefinitionResponse>> {
        let (file, offset) = self.at(&cursor)?;
        let spans = navigation::definitions(file, offset).into_iter();
        let mut places = Vec::from_iter(spans.filter_map(|it| self.uris.place(file.workspace, it)));
        Ok(if places.len() > 1 { Some(places.into()) } else { places.pop().map(Into::into) })
    }

    /// Fills the wider workspace for a search for the name at `cursor`, and gives its offset.
    fn prepare_search(&mut self, cursor: &Cursor) -> Answer<TextSize> {
        let (file, offset) = self.at(cursor)?;
        let is_global =
            file.name_at(offset).is_some_and(|it| matches!(it.meaning, Meaning::Global(_)));
        self.widen(&cursor.text_document.uri, is_global);
        Ok(offset)
    }

    fn places(&self, workspace: &Workspace, occurrences: &Occurrences) -> Vec<Location> {
        let spans = occurrences
            .iter()
            .flat_map(|&(file, ref ranges)| ranges.iter().map(move |&range| Span { file, range }));
        spans.filter_map(|span| self.uris.place(workspace, span)).collect()
    }

    fn references(&mut self, request: ReferenceParams) -> Answer<Option<Vec<Location>>> {
        let cursor = &request.text_document_position;
        let offset = self.prepare_search(cursor)?;
        let file = self.view(&cursor.text_document.uri, true)?;
        Ok(file.name_at(offset).map(|name| {
            let found = navigation::occurrences(file, name, request.context.include_declaration);
            self.places(file.workspace, &found)
        }))
    }

    fn prepare_rename(&mut self, cursor: Cursor) -> Answer<Option<Range>> {
        let (file, offset) = self.at(&cursor)?;
        let Some(name) = file.name_at(offset) else { return Ok(None) };
        rename::check_renamable(file, name).map_err(failure)?;
        Ok(Some(positions::range(file.source, name.range)))
    }

    fn rename(&mut self, request: RenameParams) -> Answer<WorkspaceEdit> {
        let (cursor, new) = (&request.text_document_position, &request.new_name);
        let offset = self.prepare_search(cursor)?;
        let file = self.view(&cursor.text_document.uri, true)?;
        let name = file.name_at(offset).ok_or_else(|| failure("there is no name here"))?;
        rename::check_new_name(file, name, new).map_err(failure)?;
        let occurrences = rename::occurrences(file, name).map_err(failure)?;
        let affected = Vec::from_iter(navigation::reach(file, name).iter().map(|file| file.id));
        #[expect(clippy::mutable_key_type, reason = "the protocol's types have this map")]
        let mut changes = HashMap::<_, Vec<_>>::new();
        for Location { uri, range } in self.places(file.workspace, &occurrences) {
            changes.entry(uri).or_default().push(TextEdit::new(range, new.clone()));
        }
        let wider = self.wider.get_or_insert_with(Workspace::new);
        rename::try_out(wider, (&occurrences, &affected), new).map_err(failure)?;
        Ok(WorkspaceEdit::new(changes))
    }

    fn outline(&mut self, request: DocumentSymbolParams) -> Answer<DocumentSymbolResponse> {
        let uri = &request.text_document.uri;
        Ok(navigation::outline(self.view(uri, false)?, uri, &self.abilities))
    }

    fn tokens(&mut self, request: SemanticTokensParams) -> Answer<SemanticTokens> {
        let data = tokens::tokens(self.view(&request.text_document.uri, false)?);
        Ok(SemanticTokens { result_id: None, data })
    }

    fn quick_fixes(&mut self, request: CodeActionParams) -> Answer<Vec<CodeAction>> {
        let uri = &request.text_document.uri;
        let document = self.document(uri).filter(|_| self.abilities.quick_fixes);
        let Some((document, check)) = document.and_then(|it| Some((it, it.check.as_ref()?))) else {
            return Ok(Vec::new());
        };
        let mut found = check.diagnostics(&self.workspace.sources).unwrap_or_default();
        let range = positions::text_range(&document.source, request.range);
        let file = self.view(uri, false)?;
        found.iter_mut().for_each(|it| it.fixes.extend(missing_rows::fix(it, file)));
        Ok(diagnostics::quick_fixes(&found, (uri, &document.source), range, self))
    }

    fn complete(&mut self, cursor: Cursor) -> Answer<CompletionList> {
        let (file, offset) = self.at(&cursor)?;
        Ok(completion::complete(file, offset, &self.abilities))
    }

    /// `None` for a file with syntax errors.
    fn format(&mut self, request: DocumentFormattingParams) -> Answer<Option<Vec<TextEdit>>> {
        let uri = &request.text_document.uri;
        let has_crlf = self.document(uri).is_some_and(|document| document.has_crlf);
        let file = self.view(uri, false)?;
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
