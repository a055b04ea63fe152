//! What the client has said that it can take, and what the server offers it.

use lsp_types::{CompletionItemKind, SymbolKind, TextDocumentSyncKind};
use serde::Serialize;
use serde_json::{Value, json};

use super::tokens;

/// The kinds of symbol and of completion that every client knows go up to this.
const LAST_ORIGINAL_KIND: u64 = 18;

#[derive(Default)]
pub(super) struct Abilities {
    pub progress: bool,
    pub watching_files: bool,
    pub markdown: bool,
    pub related_information: bool,
    pub nested_symbols: bool,
    pub quick_fixes: bool,
    preparing_renames: bool,
    symbol_kinds: Value,
    completion_kinds: Value,
}

impl Abilities {
    /// Reads only what it needs, so that no other part of the client's description can be wrong.
    pub fn new(able: &Value) -> Abilities {
        let text = &able["textDocument"];
        let formats = text["hover"]["contentFormat"].as_array();
        Abilities {
            progress: able["window"]["workDoneProgress"] == true,
            watching_files: able["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"]
                == true,
            // They are listed by preference. Before there was a list, hovers were in Markdown.
            markdown: formats.is_none_or(|it| it.first().is_some_and(|it| it == "markdown")),
            related_information: text["publishDiagnostics"]["relatedInformation"] == true,
            nested_symbols: text["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            quick_fixes: text["codeAction"]["codeActionLiteralSupport"].is_object(),
            preparing_renames: text["rename"]["prepareSupport"] == true,
            symbol_kinds: text["documentSymbol"]["symbolKind"]["valueSet"].clone(),
            completion_kinds: text["completion"]["completionItemKind"]["valueSet"].clone(),
        }
    }

    pub fn offer(&self) -> Value {
        let edits = TextDocumentSyncKind::INCREMENTAL;
        let options =
            |wanted: bool, options, plain| if wanted { options } else { Value::Bool(plain) };
        json!({
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": edits, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "renameProvider": options(self.preparing_renames, json!({ "prepareProvider": true }), true),
            "documentSymbolProvider": true,
            "semanticTokensProvider": { "legend": tokens::legend(), "full": true },
            "codeActionProvider": options(self.quick_fixes, json!({ "codeActionKinds": ["quickfix"] }), false),
            "completionProvider": { "triggerCharacters": ["\\", "."] },
            "documentFormattingProvider": true,
        })
    }

    pub fn symbol_kind(&self, kind: SymbolKind) -> SymbolKind {
        if knows(&self.symbol_kinds, kind) { kind } else { SymbolKind::CONSTRUCTOR }
    }

    pub fn completion_kind(&self, kind: CompletionItemKind) -> CompletionItemKind {
        if knows(&self.completion_kinds, kind) { kind } else { CompletionItemKind::VALUE }
    }
}

fn knows(kinds: &Value, kind: impl Serialize) -> bool {
    let kind = json!(kind);
    kind.as_u64().is_some_and(|number| number <= LAST_ORIGINAL_KIND)
        || kinds.as_array().is_some_and(|kinds| kinds.contains(&kind))
}
