//! What is shown for the text under the cursor.

use std::time::{Duration, Instant};

use andromeda_frontend::hir::Site;
use andromeda_frontend::syntax::{Element, SyntaxKind};
use andromeda_frontend::{DefId, Dialect, Span, TextRange, TextSize};
use andromeda_typeck::Charset;
use lsp_server::{ErrorCode, RequestId};
use lsp_types::{
    Hover, HoverContents, MarkupContent, MarkupKind, TextDocumentPositionParams as Cursor, Uri,
};
use serde_json::json;

use super::evaluator::{Evaluator, Job};
use super::names::{Meaning, Name};
use super::server::Server;
use super::transport::{self, Refusal};
use super::workspace::{FileView, Workspace};
use super::{navigation, positions};

/// How long a hover waits for evaluation to reach its command.
const PATIENCE: Duration = Duration::from_secs(2);

/// A hover that waits for the values at its place.
pub(super) struct WaitingHover {
    request: RequestId,
    cursor: Cursor,
    /// `None` once its command has been reached.
    deadline: Option<Instant>,
    /// Whether the second machine has been asked too.
    is_passed_on: bool,
}

impl WaitingHover {
    pub fn uri(&self) -> &Uri {
        &self.cursor.text_document.uri
    }
}

impl Server {
    pub fn start_hover(&mut self, request: RequestId, cursor: Cursor) {
        let deadline = Some(Instant::now() + PATIENCE);
        let hover = WaitingHover { request, cursor, deadline, is_passed_on: false };
        let Some(document) = self.document(hover.uri()) else {
            return self.answer_hover(hover, &[]);
        };
        let offset = positions::offset(&document.source, hover.cursor.position);
        document.evaluator.inspect(hover.request.clone(), offset);
        self.hovers.push(hover);
    }

    fn answer_hover(
        &mut self,
        WaitingHover { request, cursor, .. }: WaitingHover,
        computed: &[String],
    ) {
        let markdown = self.abilities.markdown;
        let answer = self.survive_request(|server| {
            let (file, offset) = server.at(&cursor)?;
            Ok(json!(hover(file, offset, computed, markdown)))
        });
        transport::respond(json!(request), answer);
    }

    fn take_hover(&mut self, request: &RequestId) -> Option<WaitingHover> {
        Some(self.hovers.remove(self.hovers.iter().position(|it| it.request == *request)?))
    }

    pub fn finish_hover(&mut self, request: &RequestId, computed: &[String]) {
        self.take_hover(request).into_iter().for_each(|it| self.answer_hover(it, computed));
    }

    pub fn cancel_hover(&mut self, request: &RequestId) {
        if self.take_hover(request).is_some() {
            let refusal = Refusal(ErrorCode::RequestCanceled, "the request was cancelled".into());
            transport::respond(json!(request), Err(refusal));
        }
    }

    pub fn be_patient_with_hover(&mut self, request: &RequestId) {
        self.hovers
            .iter_mut()
            .filter(|it| it.request == *request)
            .for_each(|it| it.deadline = None);
    }

    /// Answers these hovers without values.
    pub fn answer_hovers(&mut self, is_due: impl Fn(&WaitingHover) -> bool) {
        let due = Vec::from_iter(self.hovers.extract_if(.., |hover| is_due(hover)));
        due.into_iter().for_each(|hover| self.answer_hover(hover, &[]));
    }

    /// The command under way is never interrupted for a hover. If it is a later one, a second machine
    /// runs the file as far as the hover.
    pub fn look_after_hovers(&mut self) {
        self.answer_hovers(|hover| hover.deadline.is_some_and(|it| it <= Instant::now()));
        for hover in self.hovers.iter_mut().filter(|it| it.deadline.is_some() && !it.is_passed_on) {
            let Some(document) = self.documents.iter_mut().find(|it| it.uri == *hover.uri()) else {
                continue;
            };
            let Some(check) = document.check.as_mut().filter(|it| !it.is_finished) else {
                continue;
            };
            let offset = positions::offset(&document.source, hover.cursor.position);
            let needed = check.job.command_at(offset).map_or(0, |(position, _)| position + 1);
            if !(needed..check.job.tasks.len()).contains(&document.evaluator.position()) {
                continue;
            }
            let spawn = || Evaluator::spawn(&self.settings, self.events.clone()).ok();
            check.inspector = check.inspector.take().or_else(spawn);
            if let Some(inspector) = &check.inspector {
                // No document's job has the number 0, so what this one finds is not shown twice.
                let tasks = check.job.tasks[..needed].to_vec().into();
                inspector.run(Job { number: 0, tasks, ..check.job.clone() }, needed);
                inspector.inspect(hover.request.clone(), offset);
                hover.is_passed_on = true;
            }
        }
    }
}

/// `computed` is what evaluation has to say about this place.
fn hover(file: FileView, offset: TextSize, computed: &[String], markdown: bool) -> Option<Hover> {
    let command = file.command_at(offset)?;
    let (range, signature, comment) =
        match file.name_at(offset).filter(|it| it.range.end() > offset) {
            Some(name) => {
                let comment = match name.meaning {
                    Meaning::Global(def) => comment_on(file.workspace, def),
                    Meaning::Local(_) => None,
                };
                // In a module, a judgment says more than that it is one.
                let says_more = file.tree.dialect() == Dialect::Module && !computed.is_empty();
                let is_needed = |text: &String| !(says_more && text.ends_with(" :> judgment"));
                (name.range, signature(file, name).filter(is_needed), comment)
            }
            None => {
                let site = command.source_map().site_at(offset - command.start())?;
                let ty = command.type_of(site, Charset::Unicode);
                // A judgment says more than that it is one.
                let ty = ty.filter(|ty| computed.is_empty() || ty != "judgment");
                (command.span_of(site).range, ty.map(|ty| format!(":> {ty}")), None)
            }
        };
    let fenced = |text: String| if markdown { format!("```aml\n{text}\n```") } else { text };
    let listings = signature.into_iter().chain(computed.iter().cloned()).map(fenced);
    let kind = if markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    let value = listings.chain(comment).collect::<Vec<_>>().join("\n\n");
    (!value.is_empty()).then(|| Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: Some(positions::range(file.source, range)),
    })
}

fn signature(file: FileView, name: Name) -> Option<String> {
    let ty = match name.meaning {
        Meaning::Local(_) => {
            let command = file.command_at(name.range.start())?;
            command.type_of(Site::Local(name.local?), Charset::Unicode)?
        }
        Meaning::Global(def) => {
            let Some(value) = file.workspace.value(def) else {
                let written = file
                    .workspace
                    .sources
                    .analysis
                    .command(def.command)
                    .and_then(|it| text_of(file.workspace, it.span()));
                return Some(
                    written.map_or_else(|| format!("mltype {}", name.text), str::to_owned),
                );
            };
            file.workspace
                .sources
                .analysis
                .scope_after(file.part_at(name.range.start()))
                .type_of(&value, Charset::Unicode)
        }
    };
    let text = name.text;
    Some(if name.kind.is_operator() {
        format!("( {text} ) :> {ty}")
    } else {
        format!("{text} :> {ty}")
    })
}

fn text_of(workspace: &Workspace, span: Span) -> Option<&str> {
    workspace.file(span.file)?.source.text().get(std::ops::Range::from(span.range))
}

/// The comments that have the lines just above a definition to themselves.
fn comment_on(workspace: &Workspace, def: DefId) -> Option<String> {
    let (file, name) = navigation::binder_of(workspace, def)?;
    let tokens = file.tree.item(def.command)?.syntax().tokens();
    let before: Vec<_> = tokens.take_while(|it| it.range().end() <= name.range.start()).collect();
    let line_ends = |token: &Element| match token.kind() {
        SyntaxKind::Whitespace => token.text().matches('\n').count(),
        _ => 0,
    };
    let starts_line = |range: TextRange| {
        let before = file.source.text()[..range.start().into()].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    };
    let above = before.iter().rev().skip_while(|token| line_ends(token) == 0);
    let mut comments: Vec<_> = above
        .take_while(|token| token.kind().is_trivia() && line_ends(token) < 2)
        .filter(|token| token.kind() == SyntaxKind::Comment && starts_line(token.range()))
        .filter_map(|token| token.text().strip_prefix("(*")?.strip_suffix("*)"))
        .collect();
    comments.reverse();
    let lines = comments.into_iter().flat_map(|text| text.trim_matches('*').trim().lines());
    Some(lines.map(str::trim).collect::<Vec<_>>().join("\n")).filter(|text| !text.is_empty())
}
