//! The results of checking.

use std::sync::Arc;

use andromeda_frontend::hir::{Command, CommandKind, Site};
use andromeda_frontend::{
    CommandId, DefId, Diagnostic, Namespace, SourceMap, Span, Symbol, TextSize, ValueKind,
};
use rustc_hash::FxHashSet;

use crate::definition::{Definition, MlType};
use crate::infer::{self, Inference};
use crate::print::{Charset, Printer};
use crate::queries::TypingProblem;
use crate::scheme::Scheme;
use crate::{Conflict, Decisions, Environment, Exports, Home};

#[derive(Clone)]
pub struct CheckedPart {
    /// In order, those with errors included.
    pub commands: Vec<CheckedCommand>,
    /// Scope and type errors, in order. Syntax errors belong to the file's tree.
    pub diagnostics: Vec<Diagnostic>,
    /// Those among its preamble's imports, each with the position of the import that brought it.
    pub conflicts: Vec<(usize, Conflict)>,
    pub exports: Arc<Exports>,
}

impl CheckedPart {
    /// The names that it looked up in the incoming environment, with or without success: each once,
    /// in the order of first use.
    pub fn imported_names(&self) -> Vec<(Namespace, Symbol)> {
        let own: FxHashSet<_> = self.commands.iter().map(CheckedCommand::id).collect();
        let mut seen = FxHashSet::default();
        let lookups = self.commands.iter().flat_map(|command| command.typed.problem.lookups.all());
        lookups
            .filter(|(.., found)| found.is_none_or(|def| !own.contains(&def.command)))
            .map(|(namespace, name, _)| (namespace, name))
            .filter(|&name| seen.insert(name))
            .collect()
    }

    /// Those of its [`imported_names`](Self::imported_names), and of its own, for which more than
    /// the newest definition counts.
    pub fn surveyed_names(&self) -> Vec<(Namespace, Symbol)> {
        let mut seen = FxHashSet::default();
        let names = self.commands.iter().flat_map(|it| &it.typed.problem.lookups.surveyed);
        names.copied().filter(|&name| seen.insert(name)).collect()
    }

    /// The constants, constructors and operations for which it needed
    /// [`Environment::rival`] to find nothing.
    pub fn declared_names(&self) -> Vec<(Symbol, ValueKind)> {
        let declarations = self.exports.values.iter().filter(|value| value.is_declaration());
        let mut names: Vec<_> = declarations.map(|value| (value.name, value.kind)).collect();
        let attempted = self.commands.iter().flat_map(|it| attempted_constants(it.hir()));
        names.extend(attempted.map(|name| (name, ValueKind::Constant)));
        names
    }
}

/// Those of a declaration after `fail`, which are not defined but must not be taken.
fn attempted_constants(command: &Command) -> Vec<Symbol> {
    let CommandKind::Fail(inner) = &command.kind else { return Vec::new() };
    match &**inner {
        CommandKind::Constant { names, .. } => names.clone(),
        CommandKind::Declaration(declaration) => {
            declaration.names.iter().filter(|it| !it.is_member).map(|it| it.name).collect()
        }
        _ => Vec::new(),
    }
}

/// A command after name resolution and inference, wherever in its file it stands.
pub(crate) struct Typed {
    pub(crate) has_errors: bool,
    pub(crate) problem: Arc<TypingProblem>,
    pub(crate) inference: Arc<Inference>,
    pub(crate) source_map: SourceMap,
    pub(crate) scope_errors: Vec<Diagnostic>,
    pub(crate) redeclarations: Vec<Redeclaration>,
    /// That after it, if it is in a module.
    pub(crate) scope: Option<Environment>,
}

pub(crate) struct Redeclaration {
    name: Symbol,
    kind: ValueKind,
    /// Among the definitions of the command.
    index: u32,
    first: DefId,
}

impl Typed {
    /// Adds what it defines to `environment`, and notes the names that were taken.
    pub(crate) fn declare_in(&mut self, environment: &mut Environment) {
        self.inference.types.iter().for_each(|ty| environment.define_type(ty));
        for value in self.inference.named_values() {
            let Definition { name, kind, def: DefId { index, .. }, .. } = **value;
            let first = environment.define(value).map(|first| first.def);
            self.redeclarations.extend(first.map(|first| Redeclaration {
                name,
                kind,
                index,
                first,
            }));
        }
        for (name, index) in attempted_constants(&self.problem.hir).into_iter().zip(0..) {
            let kind = ValueKind::Constant;
            let def = DefId { command: self.problem.hir.id, index };
            let attempt = Definition::new(name, def, kind, Scheme::judgment());
            let attempt = Definition { home: environment.viewer, ..attempt };
            let first = environment.rival(&attempt).map(|first| first.def);
            self.redeclarations.extend(first.map(|first| Redeclaration {
                name,
                kind,
                index,
                first,
            }));
        }
        self.has_errors |= !self.redeclarations.is_empty();
        environment.weak.apply(&self.inference.weak_facts);
        self.scope = environment.viewer.is_module().then(|| environment.clone());
    }
}

/// Cheap to clone, and independent of the [`Analysis`](crate::Analysis) that made it.
#[derive(Clone)]
pub struct CheckedCommand {
    pub(crate) typed: Arc<Typed>,
    pub(crate) start: TextSize,
}

impl CheckedCommand {
    pub fn id(&self) -> CommandId {
        self.typed.problem.hir.id
    }

    pub fn hir(&self) -> &Arc<Command> {
        &self.typed.problem.hir
    }

    /// The module or the kind of file that it is in.
    pub fn home(&self) -> Home {
        self.typed.problem.origin.home
    }

    /// The scope just after it, if it is in a module, where that decides how terms print.
    pub fn module_scope(&self) -> Option<&Environment> {
        self.typed.scope.as_ref()
    }

    pub fn decisions(&self) -> &Decisions {
        &self.typed.inference.decisions
    }

    /// Whether it has a syntax, scope or type error of its own.
    pub fn has_errors(&self) -> bool {
        self.typed.has_errors
    }

    /// Whether the two compile to the same code, given the same earlier commands.
    pub fn is_same_as(&self, other: &CheckedCommand) -> bool {
        Arc::ptr_eq(&self.typed, &other.typed)
            || self.typed.problem == other.typed.problem && self.has_errors() == other.has_errors()
    }

    pub fn span(&self) -> Span {
        self.span_of(Site::Command)
    }

    pub fn span_of(&self, site: Site) -> Span {
        Span { file: self.id().file, range: self.typed.source_map.range(site) + self.start }
    }

    /// Its ranges count from [`start`](Self::start).
    pub fn source_map(&self) -> &SourceMap {
        &self.typed.source_map
    }

    /// Where the command starts in its file, with the comments before it.
    pub fn start(&self) -> TextSize {
        self.start
    }

    /// The values, constructors, operations and ML types of other commands that it names, each once.
    pub fn uses(&self) -> impl Iterator<Item = DefId> {
        self.typed.problem.lookups.all().filter_map(|(.., def)| def)
    }

    /// In the order of their indices.
    pub fn defines(&self) -> impl Iterator<Item = DefId> {
        let types = self.defined_types().iter().map(|ty| ty.def);
        types.chain(self.defined_values().iter().map(|value| value.def))
    }

    /// What `let _ = c` defines is called `_`.
    pub fn defined_values(&self) -> &[Arc<Definition>] {
        &self.typed.inference.values
    }

    pub fn defined_types(&self) -> &[Arc<MlType>] {
        &self.typed.inference.types
    }

    /// The lines that it prints when it succeeds, as far as they are known without running it.
    pub fn transcript(&self, charset: Charset) -> Vec<String> {
        let mut printer = Printer::new(charset);
        let mut line = |value: &Arc<Definition>| {
            let name = value.name.standalone_in(self.home().dialect());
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
        infer::type_of(&self.typed.problem, site, charset)
    }

    /// Its scope and type errors, from top to bottom.
    pub(crate) fn diagnostics(&self, locate: impl Fn(DefId) -> Option<Span>) -> Vec<Diagnostic> {
        let Typed { scope_errors, inference, redeclarations, .. } = &*self.typed;
        let mut errors =
            Vec::from_iter(scope_errors.iter().map(|it| it.clone().shifted(self.start)));
        // The type of a binder group is inferred once for each name, but written once.
        let mut seen = FxHashSet::default();
        let type_errors = inference.errors.iter().filter(|it| seen.insert(self.span_of(it.site)));
        errors.extend(type_errors.map(|it| it.locate(|site| self.span_of(site))));
        // Generated names clash whenever those that they are made from do.
        let is_first = |it: &&Redeclaration| seen.insert(self.span_of(Site::Definition(it.index)));
        errors.extend(redeclarations.iter().filter(is_first).map(
            |&Redeclaration { name, kind, index, first }| {
                let message = format!("the {} `{name}` is already declared", kind.noun());
                let error = Diagnostic::error(message).at(self.span_of(Site::Definition(index)));
                match locate(first) {
                    Some(span) => error.with_secondary(span, "first declared here"),
                    None => error,
                }
            },
        ));
        errors.sort_by_key(|it| it.span().map(|span| span.range.start()));
        errors
    }
}
