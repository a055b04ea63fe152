//! Compiles matches to decision trees.
//!
//! Each node tests the next part that the first remaining row needs, and tells all rows what it
//! found. A part of a value is fetched only on the paths that look at it, so a judgment pattern
//! asks the nucleus for just the sub-judgments that its branch uses.

use andromeda_bytecode::{Constant, Former, OperationId, Piece, Primitive};
use andromeda_frontend::DefId;
use andromeda_frontend::hir::{BinderPattern, Expr, ExprId, Global, LocalId, Pattern, PatternId};
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::cps::{Arg, Args, Cont, Invocation, Op, Test, Transfer};

/// Trees can grow exponentially. Past this many nodes for each row, rows are tried one by one.
const NODES_PER_ROW: usize = 16;

/// How many rows have a say in which constructor is tested first.
const ROWS_COMPARED: usize = 4;

pub(super) enum Scrutinee {
    Value(Arg),
    /// A tuple written in place, which is built only if a pattern needs the whole of it.
    Tuple(Args),
}

/// What to do when no row matches.
#[derive(Clone, Copy)]
pub(super) enum Otherwise {
    Fail,
    /// Pass the operation on to the next handler.
    Forward(OperationId),
}

/// A part of a scrutinee: a position in `Tree::paths`.
type Path = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Access {
    Scrutinee(usize),
    Field(Path, u32),
    Piece(Path, Piece),
    /// The fresh atom that opens a binder.
    Variable(Path),
    Body(Path),
}

#[derive(Clone, Copy)]
enum Condition {
    /// Once `test` holds, the parts of `pattern` are matched; in a list, those from `item` on.
    Shape {
        test: Test,
        pattern: PatternId,
        item: usize,
    },
    SameAsLocal(LocalId),
    SameAsGlobal(Global),
    SameAsConstant(Arg),
    /// These two fail only where ML typing has been defeated.
    IsUnit,
    IsJudgment,
}

#[derive(Clone)]
struct Row {
    /// In the order in which they are to be made.
    conditions: Vec<(Path, Condition)>,
    bindings: Vec<(LocalId, Path)>,
    index: usize,
}

struct Tree<'t, 'a> {
    lowering: &'t mut Lowering<'a>,
    scrutinees: &'t [Scrutinee],
    paths: Vec<Access>,
    path_of: FxHashMap<Access, Path>,
    /// The parts fetched on the way to the node being built, and the order in which they were.
    fetched: FxHashMap<Path, Arg>,
    fetch_order: Vec<Path>,
    /// For each row that can match, its branch and the locals that the branch takes.
    branches: Vec<Option<(Cont, Vec<LocalId>)>>,
    nodes_left: usize,
}

impl Lowering<'_> {
    pub(super) fn scrutinee(&mut self, expr: ExprId) -> Scrutinee {
        match self.expr(expr) {
            Expr::Tuple(items) if !self.is_term(expr) => Scrutinee::Tuple(self.values(items)),
            _ => Scrutinee::Value(self.value(expr)),
        }
    }

    /// A row has a pattern for each scrutinee, or for the first few. `lower_branch` is called for
    /// each row that can match, with that row's variables bound.
    pub(super) fn match_rows(
        &mut self,
        scrutinees: &[Scrutinee],
        rows: &[Vec<PatternId>],
        otherwise: Otherwise,
        mut lower_branch: impl FnMut(&mut Self, usize),
    ) {
        let failure = self.continuation(0);
        let mut tree = Tree {
            lowering: self,
            scrutinees,
            paths: Vec::new(),
            path_of: FxHashMap::default(),
            fetched: FxHashMap::default(),
            fetch_order: Vec::new(),
            branches: vec![None; rows.len()],
            nodes_left: NODES_PER_ROW * (rows.len() + 4),
        };
        let rows =
            rows.iter().enumerate().map(|(index, patterns)| tree.row(index, patterns)).collect();
        tree.node(rows, failure);
        tree.failure(failure, otherwise);
        for (index, branch) in tree.branches.into_iter().enumerate() {
            let Some((cont, locals)) = branch else { continue };
            for (local, value) in locals.into_iter().zip(self.switch_to(cont)) {
                self.bind(local, value);
            }
            lower_branch(self, index);
        }
    }
}

impl Tree<'_, '_> {
    fn failure(&mut self, failure: Cont, otherwise: Otherwise) {
        self.lowering.switch_to(failure);
        let paths = (0..self.scrutinees.len()).map(Access::Scrutinee);
        let values: Args = paths.map(|access| self.fetch_at(access)).collect();
        match otherwise {
            Otherwise::Fail => self.lowering.end(Transfer::NoMatch, values),
            Otherwise::Forward(operation) => {
                // An error should point at the operation, not at a handler that let it pass.
                let origin = self.lowering.origin.take();
                let kind = Invocation::Perform { operation, noted: false };
                self.lowering.end(Transfer::Invoke { kind, then: None }, values);
                self.lowering.origin = origin;
            }
        }
    }

    fn path(&mut self, access: Access) -> Path {
        *self.path_of.entry(access).or_insert_with(|| {
            self.paths.push(access);
            self.paths.len() - 1
        })
    }

    fn fetch_at(&mut self, access: Access) -> Arg {
        let path = self.path(access);
        self.fetch(path)
    }

    fn fetch(&mut self, path: Path) -> Arg {
        if let Some(&value) = self.fetched.get(&path) {
            return value;
        }
        let value = crate::deeper(|| self.fetch_anew(self.paths[path]));
        self.fetched.insert(path, value);
        self.fetch_order.push(path);
        value
    }

    fn fetch_anew(&mut self, access: Access) -> Arg {
        let (op, whole) = match access {
            Access::Scrutinee(index) => match &self.scrutinees[index] {
                Scrutinee::Value(value) => return *value,
                Scrutinee::Tuple(fields) => return self.lowering.tuple(fields.clone()),
            },
            Access::Field(whole, field) => {
                if let Access::Scrutinee(index) = self.paths[whole]
                    && let Scrutinee::Tuple(fields) = &self.scrutinees[index]
                {
                    return fields[field as usize];
                }
                (Op::Project(field), whole)
            }
            Access::Piece(whole, piece) => (Op::Invert(piece), whole),
            Access::Variable(binder) => (Op::Primitive(Primitive::OpenBinder), binder),
            Access::Body(binder) => {
                let arguments = [self.fetch(binder), self.fetch_at(Access::Variable(binder))];
                return self.lowering.primitive(Primitive::BodyAt, arguments);
            }
        };
        let whole = self.fetch(whole);
        self.lowering.statement(op, [whole])
    }

    fn row(&mut self, index: usize, patterns: &[PatternId]) -> Row {
        let mut row = Row { conditions: Vec::new(), bindings: Vec::new(), index };
        for (position, &pattern) in patterns.iter().enumerate() {
            self.add(&mut row, Access::Scrutinee(position), pattern);
        }
        row
    }

    /// Appends what it takes for the part at `access` to match `pattern`.
    fn add(&mut self, row: &mut Row, access: Access, pattern: PatternId) {
        let (path, command) = (self.path(access), self.lowering.source.command);
        let shape = |test| Condition::Shape { test, pattern, item: 0 };
        let former = |former| shape(Test::Former(former));
        // The library is well typed, and so is a tuple written in place.
        let is_trusted = self.lowering.options.is_library
            || matches!(access, Access::Scrutinee(index) if matches!(self.scrutinees[index], Scrutinee::Tuple(_)));
        if let Pattern::Judgment { term, .. } = command.patterns[pattern]
            && matches!(command.patterns[term], Pattern::Wildcard | Pattern::Bind(_))
            && !is_trusted
        {
            row.conditions.push((path, Condition::IsJudgment));
        }
        let mut add_all = |parts: &mut dyn Iterator<Item = (Access, PatternId)>| {
            parts.for_each(|(access, part)| crate::deeper(|| self.add(row, access, part)));
        };
        let check = match command.patterns[pattern] {
            Pattern::Wildcard | Pattern::Missing => return,
            Pattern::Bind(local) => return row.bindings.push((local, path)),
            Pattern::As { inner, name } => {
                return add_all(&mut [(access, inner), (access, name)].into_iter());
            }
            Pattern::Tuple(ref items) if is_trusted => return add_all(&mut fields(path, items)),
            Pattern::Tuple(ref items) if items.is_empty() => Condition::IsUnit,
            Pattern::Tuple(_) => shape(Test::Tag(self.lowering.tuple_constructor())),
            Pattern::Judgment { term, ty } => {
                let ty = ty.map(|ty| (Access::Piece(path, Piece::Type), ty));
                return add_all(&mut ty.into_iter().chain([(access, term)]));
            }
            Pattern::SameAsLocal(local) => Condition::SameAsLocal(local),
            Pattern::SameAsGlobal(global) => Condition::SameAsGlobal(global),
            Pattern::Numeral(ref digits) => {
                Condition::SameAsConstant(self.lowering.constant(Constant::Integer(digits.clone())))
            }
            Pattern::List(ref items) => self.list_condition(pattern, items.len(), 0),
            Pattern::Construct(constructor, _) => {
                shape(Test::Tag(self.lowering.constructor(constructor)))
            }
            Pattern::Type => former(Former::Universe),
            Pattern::Atom(_) => former(Former::Atom),
            Pattern::Constant(_) => former(Former::Constant),
            Pattern::Product(_) => former(Former::Product),
            Pattern::Lambda(_) => former(Former::Lambda),
            Pattern::Apply { .. } => former(Former::Apply),
            Pattern::Equality { .. } => former(Former::Equality),
            Pattern::Refl(_) => former(Former::Refl),
        };
        row.conditions.push((path, check));
    }

    fn list_condition(&mut self, pattern: PatternId, length: usize, item: usize) -> Condition {
        let def = if item < length { DefId::CONS } else { DefId::NIL };
        Condition::Shape { test: Test::Tag(self.lowering.builtin_constructor(def)), pattern, item }
    }

    /// Appends the conditions on the parts of a pattern whose own test has held.
    fn add_parts(&mut self, row: &mut Row, path: Path, pattern: PatternId, item: usize) {
        let piece = |piece, part| (Access::Piece(path, piece), part);
        let parts: Vec<(Access, PatternId)> = match self.lowering.source.command.patterns[pattern] {
            Pattern::List(ref items) if item < items.len() => {
                self.add(row, Access::Field(path, 0), items[item]);
                let rest = self.path(Access::Field(path, 1));
                return row
                    .conditions
                    .push((rest, self.list_condition(pattern, items.len(), item + 1)));
            }
            Pattern::Construct(_, ref items) | Pattern::Tuple(ref items) => {
                fields(path, items).collect()
            }
            Pattern::Atom(inner) | Pattern::Constant(inner) => vec![piece(Piece::Declared, inner)],
            Pattern::Refl(inner) => vec![piece(Piece::Argument, inner)],
            Pattern::Apply { head, argument } => {
                vec![piece(Piece::Head, head), piece(Piece::Argument, argument)]
            }
            Pattern::Equality { left, right } => {
                vec![piece(Piece::Lhs, left), piece(Piece::Rhs, right)]
            }
            Pattern::Product(BinderPattern { variable, domain, body })
            | Pattern::Lambda(BinderPattern { variable, domain, body }) => {
                let domain = domain.map(|domain| piece(Piece::Domain, domain));
                domain
                    .into_iter()
                    .chain([(Access::Variable(path), variable), (Access::Body(path), body)])
                    .collect()
            }
            _ => Vec::new(),
        };
        parts.into_iter().for_each(|(access, part)| self.add(row, access, part));
    }

    /// Builds the tree for `rows` in the current continuation, and forgets what it fetched.
    fn node(&mut self, rows: Vec<Row>, failure: Cont) {
        let fetched_before = self.fetch_order.len();
        crate::deeper(|| self.decide(rows, failure));
        for path in self.fetch_order.drain(fetched_before..) {
            self.fetched.remove(&path);
        }
    }

    fn decide(&mut self, mut rows: Vec<Row>, failure: Cont) {
        let Some(first) = rows.first() else {
            return self.lowering.end(Transfer::Jump(failure), []);
        };
        let Some(&(path, check)) = first.conditions.first() else { return self.leaf(first) };
        let is_shape = matches!(check, Condition::Shape { .. });
        // A comparison tells the other rows nothing, so they share one tree.
        if rows.len() > 1 && (self.nodes_left == 0 || !is_shape) {
            let (others, next) = (rows.split_off(1), self.lowering.continuation(0));
            self.node(rows, next);
            self.lowering.switch_to(next);
            return self.node(others, failure);
        }
        self.nodes_left = self.nodes_left.saturating_sub(1);
        let value = self.fetch(path);
        let other = match check {
            Condition::Shape { test, .. } => {
                let test = self.likeliest_constructor(&rows, path).unwrap_or(test);
                return self.split(rows, path, test, failure);
            }
            Condition::IsJudgment => None,
            Condition::SameAsConstant(constant) => Some(constant),
            Condition::IsUnit => Some(self.lowering.nothing()),
            Condition::SameAsGlobal(global) => Some(self.lowering.import(global)),
            Condition::SameAsLocal(local) => {
                Some(match first.bindings.iter().find(|(bound, _)| *bound == local) {
                    Some(&(_, earlier)) => self.fetch(earlier),
                    None => self.lowering.local(local),
                })
            }
        };
        let differs = match other {
            Some(other) => self.lowering.branch(Test::Same, [other, value]),
            None => self.lowering.branch(Test::IsJudgment, [value]),
        };
        rows[0].conditions.remove(0);
        self.node(rows, failure);
        self.lowering.switch_to(differs);
        self.node(Vec::new(), failure);
    }

    /// The first constructor with fields that a row looks for at `path`. A recursion meets those
    /// at every step, and a constructor without fields only at its end.
    fn likeliest_constructor(&self, rows: &[Row], path: Path) -> Option<Test> {
        let patterns = &self.lowering.source.command.patterns;
        let has_fields = |pattern: PatternId, item: usize| match &patterns[pattern] {
            Pattern::Construct(_, items) | Pattern::List(items) => item < items.len(),
            _ => false,
        };
        let conditions = rows.iter().take(ROWS_COMPARED).flat_map(|row| &row.conditions);
        conditions.filter(|(at, _)| *at == path).find_map(|(_, check)| match *check {
            Condition::Shape { test, pattern, item } if has_fields(pattern, item) => Some(test),
            _ => None,
        })
    }

    fn split(&mut self, rows: Vec<Row>, path: Path, test: Test, failure: Cont) {
        let (mut passing, mut failing) = (Vec::new(), Vec::new());
        for row in rows {
            let found =
                row.conditions.iter().enumerate().find_map(|(position, check)| match *check {
                    (at, Condition::Shape { test, pattern, item }) if at == path => {
                        Some((position, test, pattern, item))
                    }
                    _ => None,
                });
            match found {
                Some((position, own, pattern, item)) if own == test => {
                    let mut row = row;
                    let later = row.conditions.split_off(position + 1);
                    row.conditions.pop();
                    self.add_parts(&mut row, path, pattern, item);
                    row.conditions.extend(later);
                    passing.push(row);
                }
                Some(_) => failing.push(row),
                None => {
                    passing.push(row.clone());
                    failing.push(row);
                }
            }
        }
        let (value, fetched_before) = (self.fetch(path), self.fetch_order.len());
        let otherwise = self.lowering.branch(test, [value]);
        // Binders are opened in the order of the pattern, since the age of atoms shows.
        if let Test::Former(Former::Product | Former::Lambda) = test {
            self.fetch_at(Access::Variable(path));
        }
        self.node(passing, failure);
        self.fetch_order.drain(fetched_before..).for_each(|path| _ = self.fetched.remove(&path));
        self.lowering.switch_to(otherwise);
        self.node(failing, failure);
    }

    fn leaf(&mut self, row: &Row) {
        let mut bindings = row.bindings.clone();
        bindings.retain(|&(local, _)| self.lowering.source.uses[local] > 0);
        bindings.sort_unstable();
        let values: Args = bindings.iter().map(|&(_, path)| self.fetch(path)).collect();
        let (branch, _) = self.branches[row.index].get_or_insert_with(|| {
            (
                self.lowering.continuation(values.len()),
                bindings.iter().map(|&(local, _)| local).collect(),
            )
        });
        self.lowering.end(Transfer::Jump(*branch), values);
    }
}

fn fields(whole: Path, items: &[PatternId]) -> impl Iterator<Item = (Access, PatternId)> {
    (0..).zip(items).map(move |(index, &item)| (Access::Field(whole, index), item))
}
