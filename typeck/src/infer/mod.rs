//! Inference for one command: a pure function of its HIR and of the names that it uses.
//!
//! The expected type is passed down, so that an error is found at the innermost place and a deeply
//! nested term takes linear time.

mod annotations;
mod bindings;
mod commands;
mod errors;
mod exprs;
mod modules;
mod patterns;

use std::sync::Arc;

use andromeda_frontend::hir::{Command, ExprId, Global, Health, LocalId, Site};
use andromeda_frontend::{DefId, ValueKind};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::definition::{Definition, MlType, NAMELESS};
use crate::print::Charset;
use crate::queries::TypingProblem;
use crate::scheme::Head;
use crate::solver::{Age, Arguments, Clash, Problem, Shape, Solver, Ty};
use crate::weak_facts::WeakFacts;
use crate::{Access, Decisions, Origin};
use errors::TypeError;

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Inference {
    pub(crate) decisions: Decisions,
    pub(crate) values: Vec<Arc<Definition>>,
    pub(crate) types: Vec<Arc<MlType>>,
    /// What it found out about weak variables. A command with errors finds out nothing.
    pub(crate) weak_facts: WeakFacts,
    pub(crate) errors: Vec<TypeError>,
}

impl Inference {
    /// Says of what it defines where that is at home, and who sees it.
    fn settle_in(&mut self, origin: &Origin, is_private: bool) {
        let access = |name, is_constant| match is_private {
            true => Access::Private,
            false => origin.access(name, is_constant),
        };
        for value in self.values.iter_mut().map(Arc::make_mut) {
            let is_constant = value.kind == ValueKind::Constant;
            (value.home, value.access) = (origin.home, access(value.name, is_constant));
        }
        for ty in self.types.iter_mut().map(Arc::make_mut) {
            (ty.home, ty.access) = (origin.home, access(ty.name, false));
        }
    }

    pub(crate) fn named_values(&self) -> impl Iterator<Item = &Arc<Definition>> {
        self.values.iter().filter(|value| value.name != *NAMELESS)
    }
}

pub(crate) fn infer(problem: &TypingProblem) -> Inference {
    let mut inferrer = Inferrer::new(problem);
    inferrer.run();
    let decisions = Decisions { forms: problem.forms.clone(), ..inferrer.solver.decisions };
    let mut result = Inference { decisions, ..inferrer.result };
    if problem.hir.health == Health::SyntaxErrors {
        result.errors.clear();
    }
    result.settle_in(&problem.origin, problem.hir.is_private);
    result
}

/// Infers the command for the sake of the type of one expression or local.
pub(crate) fn type_of(problem: &TypingProblem, site: Site, charset: Charset) -> Option<String> {
    let mut inferrer = Inferrer::new(problem);
    if let Site::Expr(expr) = site {
        inferrer.watched = Some((expr, None));
    }
    inferrer.run();
    let ty = match site {
        Site::Local(local) => inferrer.locals[local]?.ty,
        _ => inferrer.watched?.1?,
    };
    let [text] = inferrer.describe([ty], charset);
    Some(text)
}

#[derive(Clone, Copy)]
struct LocalType {
    ty: Ty,
    /// The variables younger than this are generalised.
    boundary: Age,
}

struct Inferrer<'a> {
    command: &'a Command,
    is_in_module: bool,
    globals: FxHashMap<DefId, &'a Definition>,
    type_heads: FxHashMap<DefId, Head>,
    solver: Solver<'a>,
    locals: SecondaryMap<LocalId, Option<LocalType>>,
    /// The locals of the patterns of the `let`s that are being inferred.
    bound: Vec<LocalId>,
    /// The types of the bindings that are no values, since the innermost function. They are
    /// computed once, so no `let` around them may generalise their variables.
    computed: Vec<(Ty, ExprId)>,
    /// The parameters of the locals that have a schema.
    declared: FxHashMap<LocalId, Arguments>,
    watched: Option<(ExprId, Option<Ty>)>,
    is_too_large: bool,
    result: Inference,
}

impl<'a> Inferrer<'a> {
    fn new(problem: &'a TypingProblem) -> Self {
        let TypingProblem { hir: command, lookups, dependencies, origin, .. } = problem;
        let parts = command.exprs.len() + command.patterns.len() + command.annotations.len();
        let mut locals = SecondaryMap::new();
        locals.resize(command.locals.len());
        Inferrer {
            command,
            is_in_module: origin.home.is_module(),
            globals: lookups.found_values().map(|value| (value.def, &**value)).collect(),
            type_heads: lookups.found_types().map(|ty| (ty.def, ty.head())).collect(),
            solver: Solver::new(dependencies, parts),
            locals,
            bound: Vec::new(),
            computed: Vec::new(),
            declared: FxHashMap::default(),
            watched: None,
            is_too_large: false,
            result: Inference::default(),
        }
    }

    fn fresh(&mut self) -> Ty {
        self.solver.store.fresh()
    }

    /// A type that is said to come from `site`.
    fn make(&mut self, site: Site, head: Head, arguments: &[Ty]) -> Ty {
        self.solver.store.origin = site;
        self.solver.store.apply(head, arguments)
    }

    fn error_type(&mut self) -> Ty {
        self.solver.store.constant(Head::Error)
    }

    /// The type, unless making it went beyond the limits.
    fn or_too_large(&mut self, site: Site, ty: Result<Ty, Clash>) -> Ty {
        ty.unwrap_or_else(|_| {
            self.report_too_large(site);
            self.error_type()
        })
    }

    fn bind(&mut self, local: LocalId, ty: Ty) {
        self.locals[local] = Some(LocalType { ty, boundary: Age::FUTURE });
    }

    fn local(&mut self, site: Site, local: LocalId) -> Ty {
        match self.locals[local] {
            None => self.error_type(),
            Some(LocalType { ty, boundary: Age::FUTURE }) => ty,
            Some(LocalType { ty, boundary }) => {
                self.solver.store.origin = site;
                let instance = self.solver.store.instantiate(ty, boundary);
                self.or_too_large(site, instance)
            }
        }
    }

    fn global(&mut self, site: Site, global: Global) -> Ty {
        let Some(&definition) = self.globals.get(&global.def) else { return self.error_type() };
        self.solver.store.origin = site;
        let instance = self.solver.instance(&definition.scheme);
        self.or_too_large(site, instance)
    }

    /// The types of the arguments and the result of a constructor or an operation.
    fn signature(&mut self, site: Site, global: Global, arity: usize) -> (Arguments, Ty) {
        let mut rest = self.global(site, global);
        let arguments = (0..arity).map(|_| {
            let [argument, result] = self.expect_parts(site, Head::Function, rest);
            rest = result;
            argument
        });
        (arguments.collect(), rest)
    }

    fn expose(&mut self, site: Site, ty: Ty) -> Ty {
        let exposed = self.solver.expose(ty);
        self.or_too_large(site, exposed)
    }

    /// Requires what stands at `site`, whose type is `found`, to have the type `expected`.
    fn expect(&mut self, site: Site, found: Ty, expected: Ty) {
        if let Err(clash) = self.solver.unify(found, expected) {
            self.report(site, Problem::Mismatch { found, expected, clash });
        }
        self.propagate(site);
    }

    fn propagate(&mut self, site: Site) {
        self.solver.store.origin = site;
        while let Err(failure) = self.solver.propagate() {
            self.report_failure(site, failure);
        }
    }

    /// Requires `expected` to be a type with this head, as what stands at `site` is, and gives its
    /// arguments.
    fn expect_head(&mut self, site: Site, head: Head, arity: usize, expected: Ty) -> Arguments {
        let exposed = self.expose(site, expected);
        match self.solver.store.shape(exposed) {
            Shape::Apply(it, arguments) if *it == head && arguments.len() == arity => {
                arguments.clone()
            }
            Shape::Apply(Head::Error, _) => Arguments::from_elem(exposed, arity),
            _ => {
                let arguments: Arguments = (0..arity).map(|_| self.fresh()).collect();
                let found = self.make(site, head, &arguments);
                self.expect(site, found, expected);
                arguments
            }
        }
    }

    fn expect_parts<const N: usize>(&mut self, site: Site, head: Head, expected: Ty) -> [Ty; N] {
        let arguments = self.expect_head(site, head, N, expected);
        std::array::from_fn(|index| arguments[index])
    }

    /// Requires `expected` to be `judgment`, and gives that type for the parts of `site`.
    fn expect_judgment(&mut self, site: Site, expected: Ty) -> Ty {
        let judgment = self.make(site, Head::Judgment, &[]);
        self.expect(site, judgment, expected);
        judgment
    }
}
