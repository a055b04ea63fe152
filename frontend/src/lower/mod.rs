//! Name resolution: from the syntax of one command to its HIR.

mod bindings;
mod cases;
mod commands;
mod declarations;
mod names;
mod patterns;
mod terms;
mod types;

use cranelift_entity::PrimaryMap;
use rowan::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::hir::{
    Annotation, AnnotationId, Command, Expr, ExprId, Health, LocalId, ModuleExpr, Pattern,
    PatternId,
};
use crate::limits::MAX_EXPANSION;
use crate::syntax::ast::Name;
use crate::{
    CommandId, DefId, Diagnostic, Dialect, Item, Namespace, Scope, SourceMap, Span, Symbol,
};
use names::{LocalRole, Locals};

pub struct Lowered {
    pub command: Command,
    pub source_map: SourceMap,
    /// With spans that count from the start of the item. A command with syntax errors has none,
    /// since they would be guesses.
    pub diagnostics: Vec<Diagnostic>,
}

/// `None` for a `require`, which is the driver's business, and for an item without a command.
pub fn lower(item: &Item, id: CommandId, scope: &mut dyn Scope) -> Option<Lowered> {
    let command = item.command()?;
    let length = usize::from(command.range().len());
    let mut lowerer = Lowerer {
        id,
        scope,
        is_in_module: item.dialect() == Dialect::Module,
        is_private: false,
        own: None,
        futile_matches: Vec::new(),
        roles: FxHashMap::default(),
        is_quiet: !item.errors().is_empty(),
        exprs: PrimaryMap::with_capacity(length / 3),
        patterns: PrimaryMap::new(),
        local_names: PrimaryMap::new(),
        annotations: PrimaryMap::new(),
        source_map: SourceMap {
            command: command.range(),
            exprs: PrimaryMap::with_capacity(length / 3),
            ..SourceMap::default()
        },
        diagnostics: Vec::new(),
        reported: FxHashSet::default(),
        locals: Locals::default(),
        pattern_variables: FxHashMap::default(),
        type_parameters: FxHashMap::default(),
        recursive_types: FxHashMap::default(),
        being_defined: None,
        continuation: None,
        // No byte of source stands for more than two nodes, unless it is repeated.
        max_nodes: 2 * length + MAX_EXPANSION,
    };
    let kind = lowerer.command(command)?;
    lowerer.exprs.shrink_to_fit();
    lowerer.source_map.exprs.shrink_to_fit();
    let Lowerer {
        exprs,
        patterns,
        local_names,
        annotations,
        source_map,
        diagnostics,
        is_private,
        futile_matches,
        ..
    } = lowerer;
    let health = match (item.errors(), &diagnostics[..]) {
        ([], []) => Health::Sound,
        ([], _) => Health::ScopeErrors,
        _ => Health::SyntaxErrors,
    };
    let command = Command {
        id,
        kind,
        exprs,
        patterns,
        locals: local_names,
        annotations,
        health,
        is_private,
        futile_matches,
    };
    Some(Lowered { command, source_map, diagnostics })
}

struct Lowerer<'s> {
    id: CommandId,
    scope: &'s mut dyn Scope,
    is_in_module: bool,
    is_private: bool,
    /// What is being declared, once its body is reached.
    own: Option<LocalId>,
    futile_matches: Vec<ExprId>,
    /// Those of a module's locals that are bound by a form of the type theory.
    roles: FxHashMap<LocalId, LocalRole>,
    is_quiet: bool,
    exprs: PrimaryMap<ExprId, Expr>,
    patterns: PrimaryMap<PatternId, Pattern>,
    local_names: PrimaryMap<LocalId, Option<Symbol>>,
    annotations: PrimaryMap<AnnotationId, Annotation>,
    source_map: SourceMap,
    diagnostics: Vec<Diagnostic>,
    /// The type of a binder group is lowered many times, and its errors are reported once.
    reported: FxHashSet<TextRange>,
    locals: Locals,
    /// The `?x`s met so far in the current pattern, which come into scope after it.
    pattern_variables: FxHashMap<Symbol, LocalId>,
    /// Those of the current schema or type definition.
    type_parameters: FxHashMap<Symbol, u32>,
    /// The types of the current `mltype rec`, with their arities.
    recursive_types: FxHashMap<Symbol, (DefId, u32)>,
    /// The innermost function or type whose definition has no `rec`.
    being_defined: Option<(Namespace, Symbol)>,
    /// What `yield` resumes.
    continuation: Option<LocalId>,
    max_nodes: usize,
}

impl Lowerer<'_> {
    fn add_expr(&mut self, expr: Expr, range: TextRange) -> ExprId {
        self.source_map.exprs.push(range);
        self.exprs.push(expr)
    }

    fn add_module_expr(&mut self, expr: ModuleExpr, range: TextRange) -> ExprId {
        self.add_expr(Expr::Module(Box::new(expr)), range)
    }

    fn add_pattern(&mut self, pattern: Pattern, range: TextRange) -> PatternId {
        self.source_map.patterns.push(range);
        self.patterns.push(pattern)
    }

    fn add_local(&mut self, name: Option<Symbol>, range: TextRange) -> LocalId {
        self.source_map.locals.push(range);
        self.local_names.push(name)
    }

    /// A local that is not yet in scope.
    fn declare(&mut self, name: Name) -> LocalId {
        self.add_local(name.symbol(), name.range())
    }

    fn bring_into_scope(&mut self, local: LocalId) {
        if let Some(name) = self.local_names[local] {
            self.locals.bind(name, local);
        }
    }

    /// Declares a variable of the type theory, and brings it into scope.
    fn bind_variable(&mut self, name: Name, role: LocalRole) -> LocalId {
        let variable = self.declare(name);
        self.bring_into_scope(variable);
        if self.is_in_module {
            self.roles.insert(variable, role);
        }
        variable
    }

    /// Takes the locals that `lower` brings into scope out of it again.
    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.locals.len();
        let result = lower(self);
        self.locals.truncate(outside);
        result
    }

    /// Whether the type of the group at `range` may be lowered once more. Groups within the types
    /// of groups multiply, so that a short command could fill the memory.
    fn may_repeat(&mut self, range: TextRange) -> bool {
        let has_room = self.exprs.len() + self.patterns.len() < self.max_nodes;
        if !has_room {
            self.report(range, |_| {
                Diagnostic::error(format!(
                    "repeating the types of binder groups adds more than {MAX_EXPANSION} terms"
                ))
                .with_note("the type of a group is computed once for each name; bind it with `let`")
            });
            self.is_quiet = true;
        }
        has_room
    }

    fn span(&self, range: TextRange) -> Span {
        Span { file: self.id.file, range }
    }

    #[cold]
    fn report(&mut self, range: TextRange, error: impl FnOnce(&mut Self) -> Diagnostic) {
        if !self.is_quiet && self.reported.insert(range) {
            let error = error(self).at(self.span(range));
            self.diagnostics.push(error);
        }
    }
}

/// Stands in for a name that a syntax error left out.
fn symbol_or_blank(name: Name) -> Symbol {
    name.symbol().unwrap_or_else(|| Symbol::new("_"))
}
