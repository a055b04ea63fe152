//! The results of checking.

use std::sync::Arc;

use andromeda_frontend::hir::{Command, CommandKind, Site};
use andromeda_frontend::{
    CommandId, DefId, Diagnostic, Namespace, SourceMap, Span, Symbol, TextSize, ValueKind,
};
use rustc_hash::FxHashSet;

use crate::definition::{Definition, MlType};
use crate::environment::Background;
use crate::infer::{self, Inference};
use crate::lookups::Lookups;
use crate::print::{Charset, Printer};
use crate::{Decisions, Environment, Exports};

#[derive(Clone)]
pub struct CheckedPart {
    /// In order, those with errors included.
    pub commands: Vec<CheckedCommand>,
    /// Scope and type errors, in order. Syntax errors belong to the file's tree.
    pub diagnostics: Vec<Diagnostic>,
    pub outgoing: Environment,
    pub exports: Exports,
}

impl CheckedPart {
    pub(crate) fn empty(incoming: &Environment) -> CheckedPart {
        let (commands, diagnostics, exports) = Default::default();
        CheckedPart { commands, diagnostics, outgoing: incoming.clone(), exports }
    }

    /// The names that it looked up in the incoming environment, with or without success: each once,
    /// in the order of first use.
    pub fn imported_names(&self) -> Vec<(Namespace, Symbol)> {
        let own: FxHashSet<_> = self.commands.iter().map(CheckedCommand::id).collect();
        let mut seen = FxHashSet::default();
        let lookups = self.commands.iter().flat_map(|command| command.resolved.lookups.all());
        lookups
            .filter(|(.., found)| found.is_none_or(|def| !own.contains(&def.command)))
            .map(|(namespace, name, _)| (namespace, name))
            .filter(|&name| seen.insert(name))
            .collect()
    }

    /// The constants, constructors and operations for which it needed
    /// [`Environment::declaration`] to find nothing.
    pub fn declared_names(&self) -> Vec<(Symbol, ValueKind)> {
        let declarations = self.exports.values.iter().filter(|value| value.is_declaration());
        let mut names: Vec<_> = declarations.map(|value| (value.name, value.kind)).collect();
        let attempted = self.commands.iter().flat_map(CheckedCommand::attempted_constants);
        names.extend(attempted.map(|&name| (name, ValueKind::Constant)));
        names
    }
}

/// A command after name resolution.
pub(crate) struct Resolved {
    pub(crate) hir: Arc<Command>,
    pub(crate) lookups: Arc<Lookups>,
    pub(crate) source_map: SourceMap,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// Cheap to clone, and independent of the [`Analysis`](crate::Analysis) that made it.
#[derive(Clone)]
pub struct CheckedCommand {
    pub(crate) resolved: Arc<Resolved>,
    pub(crate) inference: Arc<Inference>,
    pub(crate) background: Option<Arc<Background>>,
    pub(crate) start: TextSize,
    pub(crate) has_errors: bool,
}

impl CheckedCommand {
    pub fn id(&self) -> CommandId {
        self.resolved.hir.id
    }

    /// The same allocation for as long as edits leave it equal.
    pub fn hir(&self) -> &Arc<Command> {
        &self.resolved.hir
    }

    pub fn decisions(&self) -> &Decisions {
        &self.inference.decisions
    }

    /// Whether it has a syntax, scope or type error of its own.
    pub fn has_errors(&self) -> bool {
        self.has_errors
    }

    pub fn span(&self) -> Span {
        self.span_of(Site::Command)
    }

    pub fn span_of(&self, site: Site) -> Span {
        Span { file: self.id().file, range: self.resolved.source_map.range(site) + self.start }
    }

    /// Its ranges count from [`start`](Self::start).
    pub fn source_map(&self) -> &SourceMap {
        &self.resolved.source_map
    }

    /// Where the command starts in its file, with the comments before it.
    pub fn start(&self) -> TextSize {
        self.start
    }

    /// The values, constructors, operations and ML types of other commands that it names, each once.
    pub fn uses(&self) -> impl Iterator<Item = DefId> {
        self.resolved.lookups.all().filter_map(|(.., def)| def)
    }

    /// In the order of their indices.
    pub fn defines(&self) -> impl Iterator<Item = DefId> {
        let types = self.defined_types().iter().map(|ty| ty.def);
        types.chain(self.defined_values().iter().map(|value| value.def))
    }

    /// What `let _ = c` defines is called `_`.
    pub fn defined_values(&self) -> &[Arc<Definition>] {
        &self.inference.values
    }

    pub fn defined_types(&self) -> &[Arc<MlType>] {
        &self.inference.types
    }

    /// The lines that it prints when it succeeds, as far as they are known without running it.
    pub fn transcript(&self, charset: Charset) -> Vec<String> {
        let mut printer = Printer::new(charset);
        let mut line = |value: &Arc<Definition>| {
            let name = value.name.standalone();
            match &self.hir().kind {
                CommandKind::Let { .. } | CommandKind::LetRec(_) => {
                    Some(format!("val {name} :> {}", printer.scheme(&value.scheme)))
                }
                CommandKind::External { key, .. } => {
                    Some(format!("external {name} : {} = \"{key}\"", printer.scheme(&value.scheme)))
                }
                CommandKind::Constant { .. } => Some(format!("Constant {name} is declared.")),
                CommandKind::Operation { .. } => Some(format!("Operation {name} is declared.")),
                _ => None,
            }
        };
        let types = self.defined_types();
        if types.is_empty() {
            return self.defined_values().iter().filter_map(&mut line).collect();
        }
        let names: Vec<_> = types.iter().map(|ty| ty.name.standalone().to_string()).collect();
        let plural = if names.len() == 1 { "" } else { "s" };
        vec![format!("ML type{plural} {} declared.", names.join(" "))]
    }

    /// The ML type of an expression, a local or a defined value, as known at this command.
    ///
    /// The types of inner sites are not stored, so each such call infers the command again.
    pub fn type_of(&self, site: Site, charset: Charset) -> Option<String> {
        if let Site::Definition(index) = site {
            let value = self.defined_values().iter().find(|value| value.def.index == index)?;
            return Some(Printer::new(charset).scheme(&value.scheme));
        }
        let none = Background::default();
        let background = self.background.as_deref().unwrap_or(&none);
        infer::type_of(self.hir(), &self.resolved.lookups, background, site, charset)
    }

    /// Those of `fail constant`, which are not defined but must not be taken.
    pub(crate) fn attempted_constants(&self) -> &[Symbol] {
        if let CommandKind::Fail(inner) = &self.hir().kind
            && let CommandKind::Constant { names, .. } = &**inner
        {
            return names;
        }
        &[]
    }

    pub(crate) fn diagnostics(&self) -> Vec<Diagnostic> {
        let scope_errors =
            self.resolved.diagnostics.iter().map(|it| it.clone().shifted(self.start));
        // The type of a binder group is inferred once for each name, but written once.
        let mut seen = FxHashSet::default();
        let type_errors =
            self.inference.errors.iter().filter(|it| seen.insert(self.span_of(it.site)));
        scope_errors.chain(type_errors.map(|it| it.locate(|site| self.span_of(site)))).collect()
    }
}
