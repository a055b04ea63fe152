//! Semantic tokens, which give an editor its colours.

use andromeda_frontend::ValueKind;
use andromeda_frontend::syntax::SyntaxKind::{self, *};
use lsp_types::{Position, SemanticToken, SemanticTokenType, SemanticTokensLegend};

use super::names::{Meaning, Name};
use super::workspace::FileView;

/// In the order of the legend.
#[derive(Clone, Copy)]
enum Class {
    Keyword,
    Comment,
    String,
    Number,
    Operator,
    Local,
    Global,
    Constructor,
    Operation,
    MlType,
}

const DECLARATION: u32 = 1;
const CONSTANT: u32 = 2;
const LIBRARY: u32 = 4;

pub(super) fn legend() -> SemanticTokensLegend {
    let types = [
        "keyword",
        "comment",
        "string",
        "number",
        "operator",
        "parameter",
        "variable",
        "enumMember",
        "function",
        "type",
    ];
    SemanticTokensLegend {
        token_types: types.map(SemanticTokenType::new).into(),
        token_modifiers: ["declaration", "readonly", "defaultLibrary"].map(Into::into).into(),
    }
}

pub(super) fn tokens(file: FileView) -> Vec<SemanticToken> {
    let mut names = file.commands().flat_map(|command| file.names_in(&command)).peekable();
    let (mut tokens, mut here, mut previous) =
        (Vec::new(), Position::default(), Position::default());
    for token in file.tree.items().iter().flat_map(|placed| placed.syntax().tokens()) {
        let class = match names.next_if(|name| name.range.end() <= token.range().end()) {
            Some(name) => Some(class_of_name(file, name)),
            None => class_of_token(token.kind()).map(|class| (class, 0)),
        };
        // Not every editor takes a token of several lines.
        for (index, line) in token.text().split('\n').enumerate() {
            if index > 0 {
                here = Position::new(here.line + 1, 0);
            }
            let length = line.encode_utf16().count() as u32;
            if let Some((class, token_modifiers_bitset)) = class.filter(|_| length > 0) {
                let delta_line = here.line - previous.line;
                let origin = if delta_line == 0 { previous.character } else { 0 };
                tokens.push(SemanticToken {
                    delta_line,
                    delta_start: here.character - origin,
                    length,
                    token_type: class as u32,
                    token_modifiers_bitset,
                });
                previous = here;
            }
            here.character += length;
        }
    }
    tokens
}

fn class_of_name(file: FileView, name: Name) -> (Class, u32) {
    let declaration = if name.is_binder { DECLARATION } else { 0 };
    let Meaning::Global(def) = name.meaning else { return (Class::Local, declaration) };
    let modifiers =
        declaration | if file.workspace.is_users(def.command.file) { 0 } else { LIBRARY };
    match file.workspace.kind(def) {
        _ if name.kind.is_operator() => (Class::Operator, modifiers),
        Some(ValueKind::Variable | ValueKind::Dynamic) => (Class::Global, modifiers),
        Some(ValueKind::Constant) => (Class::Global, modifiers | CONSTANT),
        Some(ValueKind::Constructor { .. }) => (Class::Constructor, modifiers),
        Some(ValueKind::Operation { .. }) => (Class::Operation, modifiers),
        None => (Class::MlType, modifiers),
    }
}

fn class_of_token(kind: SyntaxKind) -> Option<Class> {
    Some(match kind {
        Comment | UnclosedComment => Class::Comment,
        StringLiteral | UnclosedString => Class::String,
        Numeral => Class::Number,
        JudgmentKw | MlStringKw | MlUnitKw => Class::MlType,
        LambdaSign | PiSign => Class::Keyword,
        ArrowSign | DoubleArrow | EquivSign | Turnstile | ColonEquals | Bang => Class::Operator,
        _ if kind.is_keyword() => Class::Keyword,
        _ if kind.is_operator() => Class::Operator,
        _ => return None,
    })
}
