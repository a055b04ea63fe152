//! `case`, `if` and `have`.

use andromeda_names::OperatorClass;
use andromeda_record::{Constant, Name, Shape, Term};
use pretty::DocAllocator;

use super::{Look, Visibility};
use crate::page::{Doc, Head, Page};
use crate::precedence::Level;
use crate::term::{Mode, binder, spine};

/// What those that have no name are called.
const VARIABLE: &str = "x";
const EQUATION: &str = "h";

/// The name and the body of a λ.
type Variable<'t> = (&'t Name, &'t Term);

/// A branch of a `case`, under the λs for its variables and its equations.
struct Branch<'t> {
    constructor: &'t Constant,
    variables: Vec<Variable<'t>>,
    equations: Vec<Variable<'t>>,
    body: &'t Term,
}

/// The next `count` λs of `rest`, which goes under them.
fn lambdas<'t>(rest: &mut &'t Term, count: usize) -> Option<Vec<Variable<'t>>> {
    let next = |_| {
        let (name, _, body) =
            binder(rest).filter(|_| matches!(rest.shape(), Shape::Lambda { .. }))?;
        *rest = body;
        Some((name, body))
    };
    (0..count).map(next).collect()
}

fn arity(constant: &Constant) -> usize {
    std::iter::successors(constant.ty().as_product(), |(_, rest)| rest.as_product()).count()
}

impl<'d> Page<'_, '_, 'd> {
    pub(super) fn control(
        &mut self,
        head: &Term,
        arguments: &[&Term],
        allowed: Level,
        mode: Mode,
    ) -> Option<Doc<'d>> {
        let ((doc, level), surplus) = match (self.look_of(head)?, arguments) {
            (Look::Have, &[ty, value, _, function, ref surplus @ ..]) => {
                ((self.have(ty, value, function, mode)?, Level::BINDER), surplus)
            }
            (Look::Case { parameters, indices, constructors }, _) => {
                let [scrutinee, _, later @ ..] = arguments.get(parameters + indices..)? else {
                    return None;
                };
                let (functions, surplus) = later.split_at_checked(constructors.len())?;
                let mut branches = Vec::new();
                for (constructor, mut body) in constructors.iter().zip(functions.iter().copied()) {
                    if !self.is_refuted(body) {
                        let variables =
                            lambdas(&mut body, arity(constructor).checked_sub(parameters)?)?;
                        let equations = lambdas(&mut body, indices + 1)?;
                        branches.push(Branch { constructor, variables, equations, body });
                    }
                }
                (self.case(scrutinee, &branches, mode), surplus)
            }
            _ => return None,
        };
        if surplus.is_empty() {
            return Some(self.enclosed(doc, level, allowed));
        }
        Some(self.application(Head::Other(doc.parens()), surplus, allowed, Self::term))
    }

    /// The types of a branch's equations mention all its variables, so only its body can tell.
    fn uses(&mut self, body: &Term, index: usize) -> bool {
        self.used.of(body).binary_search(&(index as u32)).is_ok()
    }

    fn bind_variable(&mut self, (name, scope): Variable, default: &str, is_used: bool) -> Doc<'d> {
        if !is_used {
            self.binders.push_unused();
            return self.arena.text("_");
        }
        self.bind(&Name::new(name.text().unwrap_or(default)), scope)
    }

    fn is_refuted(&self, mut branch: &Term) -> bool {
        while let Shape::Lambda { body, .. } = branch.shape() {
            branch = body;
        }
        matches!(self.look_of(spine(branch).0), Some(Look::Refuted))
    }

    fn have(&mut self, ty: &Term, value: &Term, mut body: &Term, mode: Mode) -> Option<Doc<'d>> {
        let variable = lambdas(&mut body, 2)?[0];
        let ty = match self.is_inferable(value) {
            true => self.arena.nil(),
            false => self.arena.text(" : ") + self.term(ty, Level::ANY),
        };
        let value = self.term(value, Level::ANY);
        let is_used = self.uses(body, 1);
        let variable = self.bind_variable(variable, VARIABLE, is_used);
        self.binders.push_unused();
        let body = self.term_in(body, Level::ANY, mode);
        self.binders.pop(2);
        let binding =
            self.arena.text("have ") + variable + ty + " =" + self.block(2, self.line() + value);
        Some(self.block(0, binding + " in" + self.line() + body))
    }

    fn case(&mut self, scrutinee: &Term, branches: &[Branch], mode: Mode) -> (Doc<'d>, Level) {
        let scrutinee = self.term_in(scrutinee, Level::ANY, Mode::Inferred);
        let (mut equation, mut rows) = (None, Vec::new());
        for branch in branches {
            let pattern = self.pattern(branch);
            if let [indices @ .., last] = &branch.equations[..] {
                indices.iter().for_each(|_| self.binders.push_unused());
                let is_used = self.uses(branch.body, 0);
                let name = self.bind_variable(*last, EQUATION, is_used);
                equation = equation.or(is_used.then_some(name));
            }
            let mode = if rows.is_empty() { mode } else { Mode::Checked };
            rows.push((pattern, self.term_in(branch.body, Level::ANY, mode)));
            self.binders.pop(branch.variables.len() + branch.equations.len());
        }
        if let (None, Some(yes)) = (&equation, self.true_branch(branches)) {
            let part = |word, body: &Doc<'d>| self.line() + word + body.clone().nest(2);
            let doc = self.arena.text("if ") + scrutinee;
            let doc = doc + part("then ", &rows[yes].1) + part("else ", &rows[1 - yes].1);
            return (self.aligned(self.block(0, doc)), Level::BINDER);
        }
        let equation = equation.map_or(self.arena.nil(), |name| self.arena.text(" as ") + name);
        let mut doc = self.arena.text("case ") + scrutinee + equation + " of";
        for (position, (pattern, body)) in rows.into_iter().enumerate() {
            let bar = self.arena.text("| ");
            let bar = if position == 0 { bar.flat_alt(self.arena.nil()) } else { bar };
            let body = self.symbol("⇒", "=>") + self.block(2, self.line() + body);
            doc = doc + self.line() + bar + pattern + " " + body;
        }
        (self.aligned(self.block(0, doc + self.line() + "end")), Level::APPLICATION)
    }

    /// The position of the branch for `true`, if the two are those of `bool`.
    fn true_branch(&self, branches: &[Branch]) -> Option<usize> {
        let meanings = self.notation()?.meanings("true");
        let (bundled, _) =
            meanings.into_iter().find(|it| it.module == Some("Std.Bool"))?.constant?;
        branches
            .iter()
            .position(|it| it.constructor.id() == bundled)
            .filter(|_| branches.len() == 2)
    }

    /// It leaves the variables bound.
    fn pattern(&mut self, branch: &Branch) -> Doc<'d> {
        let (constructor, notation) = (branch.constructor, self.notation());
        let marks = notation.and_then(|it| it.marks(constructor.id())).unwrap_or_default();
        let parameters = arity(constructor) - branch.variables.len();
        let is_implicit = |position: usize| {
            marks.get(parameters + position).is_some_and(|it| it.1 != Visibility::Explicit)
        };
        let count = branch.variables.len() + branch.equations.len();
        let used = Vec::from_iter((0..count).rev().map(|index| self.uses(branch.body, index)));
        let uses_implicit = (0..branch.variables.len()).any(|it| is_implicit(it) && used[it]);
        let mut shown = Vec::new();
        for (position, &variable) in branch.variables.iter().enumerate() {
            let variable = self.bind_variable(variable, VARIABLE, used[position]);
            match is_implicit(position) {
                true => shown.extend(uses_implicit.then(|| variable.braces())),
                false => shown.push(variable),
            }
        }
        // The type of the scrutinee tells which constructor a bare name is.
        let name = match constructor.name().text() {
            Some(name) if notation.is_some_and(|it| it.is_reserved(name)) => {
                self.spelling_in_scope(constructor, &[]).unwrap_or_else(|| name.to_owned())
            }
            name => self.printer.names.spelling(name).into_owned(),
        };
        let head = match (notation.and_then(|it| it.look(constructor.id())), &shown[..]) {
            (Some(Look::Zero), []) => return self.leaf("0"),
            (Some(Look::Nil), []) => return self.leaf("[]"),
            (Some(Look::Tuple), [a, b]) => return (a.clone() + ", " + b.clone()).parens(),
            (Some(Look::Cons), [_, _]) => Head::Operator("::".to_owned(), OperatorClass::Cons),
            _ if !uses_implicit => self.head(name),
            _ => {
                let head = self.head(name);
                Head::Other(self.alone(head))
            }
        };
        let positions = Vec::from_iter(0..shown.len());
        self.application(head, &positions, Level::ANY, |_, position, _| shown[position].clone())
    }
}
