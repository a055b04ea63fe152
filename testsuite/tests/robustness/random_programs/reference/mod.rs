//! Evaluates the HIR of a random program directly, as the manual describes it. It shares nothing
//! with the compiler or the machine, and uses no ML type.

mod patterns;
mod values;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use andromeda_frontend::hir::{
    Binding, Case, Command, CommandKind, Expr, ExprId, Global, Handler, LocalId, OperationCase,
    Parameter, RecFunction,
};
use andromeda_frontend::{DefId, FileId};
use andromeda_typeck::{Analysis, PartId, Stability};
use values::{Term, Value};

type Dynamics = Rc<HashMap<DefId, Value>>;

/// A computation has a value, or has come to an operation.
enum Outcome {
    Value(Value),
    Performed(Operation, Box<dyn FnOnce(Value) -> Outcome>),
}

struct Operation {
    def: DefId,
    /// With the expected type last.
    arguments: Vec<Value>,
    dynamics: Dynamics,
}

impl Outcome {
    fn then(self, next: impl FnOnce(Value) -> Outcome + 'static) -> Outcome {
        match self {
            Outcome::Value(value) => next(value),
            Outcome::Performed(operation, resume) => {
                Outcome::Performed(operation, Box::new(|answer| resume(answer).then(next)))
            }
        }
    }

    fn map(self, next: impl FnOnce(Value) -> Value + 'static) -> Outcome {
        self.then(|value| Outcome::Value(next(value)))
    }
}

#[derive(Default)]
struct World {
    globals: RefCell<HashMap<DefId, Value>>,
    atoms: Cell<u32>,
    words: RefCell<Vec<String>>,
}

/// Where an expression is evaluated.
#[derive(Clone)]
struct Frame {
    world: Rc<World>,
    command: &'static Command,
    locals: Rc<HashMap<LocalId, Value>>,
    dynamics: Dynamics,
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Inferring,
    Checking,
}

use Mode::{Checking, Inferring};

fn inserted<K: std::hash::Hash + Eq + Clone>(
    map: &HashMap<K, Value>,
    key: K,
    value: Value,
) -> Rc<HashMap<K, Value>> {
    Rc::new(map.clone().into_iter().chain([(key, value)]).collect())
}

impl Frame {
    fn with(&self, local: LocalId, value: Value) -> Frame {
        Frame { locals: inserted(&self.locals, local, value), ..self.clone() }
    }

    fn under(&self, dynamics: &Dynamics) -> Frame {
        Frame { dynamics: dynamics.clone(), ..self.clone() }
    }

    fn global(&self, global: &Global) -> Value {
        self.world.globals.borrow()[&global.def].clone()
    }

    fn fresh_atom(&self) -> Term {
        Term::Atom(self.world.atoms.replace(self.world.atoms.get() + 1))
    }

    /// Infers each in turn, and goes on with their values.
    fn all(&self, items: &[ExprId], next: impl FnOnce(Vec<Value>) -> Outcome + 'static) -> Outcome {
        let Some((&last, before)) = items.split_last() else { return next(Vec::new()) };
        let frame = self.clone();
        let next: Box<dyn FnOnce(Vec<Value>) -> Outcome> = Box::new(move |values| {
            frame.eval(last, Inferring).then(|value| next([values, vec![value]].concat()))
        });
        self.all(before, next)
    }

    /// `group` has the functions that may call each other.
    fn function(
        &self,
        (parameters, body): (&'static [Parameter], ExprId),
        group: &'static [RecFunction],
    ) -> Value {
        let frame = self.clone();
        Value::Function(Rc::new(move |argument, dynamics| {
            let frame = frame.with_group(group).with(parameters[0].local, argument).under(dynamics);
            match &parameters[1..] {
                [] => frame.eval(body, Inferring),
                rest => Outcome::Value(frame.function((rest, body), &[])),
            }
        }))
    }

    fn with_group(&self, group: &'static [RecFunction]) -> Frame {
        let function = |it: &'static RecFunction| self.function((&it.parameters, it.body), group);
        group.iter().fold(self.clone(), |frame, it| frame.with(it.name, function(it)))
    }

    fn bind(&self, all: &[Binding], next: impl FnOnce(Frame) -> Outcome + 'static) -> Outcome {
        let (patterns, values): (Vec<_>, Vec<_>) =
            all.iter().map(|it| (it.pattern, it.value)).unzip();
        let frame = self.clone();
        self.all(&values, move |values| next(frame.matching_all(&patterns, &values).unwrap()))
    }

    /// No cases stand for the identity.
    fn cases(&self, cases: &[Case], value: Value, mode: Mode) -> Outcome {
        let taken = cases.iter().find_map(|it| Some((self.matching(it.pattern, &value)?, it.body)));
        assert!(taken.is_some() || cases.is_empty(), "no pattern matches");
        taken.map_or(Outcome::Value(value), |(frame, body)| frame.eval(body, mode))
    }

    fn case_for(
        &self,
        cases: &'static [OperationCase],
        operation: &Operation,
    ) -> Option<(Frame, &'static OperationCase)> {
        cases.iter().filter(|case| case.operation.def == operation.def).find_map(|case| {
            let patterns = Vec::from_iter(case.arguments.iter().copied().chain(case.expected));
            let frame = self.matching_all(&patterns, &operation.arguments)?;
            Some((frame.under(&operation.dynamics), case))
        })
    }

    fn handle(self, handler: &'static Handler, outcome: Outcome) -> Outcome {
        let (operation, resume) = match outcome {
            Outcome::Value(value) => return self.cases(&handler.values, value, Inferring),
            Outcome::Performed(operation, resume) => (operation, resume),
        };
        let found = self.case_for(&handler.operations, &operation);
        let resume = move |answer| self.handle(handler, resume(answer));
        let Some((frame, case)) = found else {
            return Outcome::Performed(operation, Box::new(resume));
        };
        let once = Cell::new(Some(resume));
        let continuation = Value::Function(Rc::new(move |it, _| once.take().unwrap()(it)));
        frame.with(case.continuation.unwrap(), continuation).eval(case.body, Inferring)
    }

    fn apply(self, head: Value, argument: ExprId) -> Outcome {
        match head {
            Value::Function(call) => {
                self.eval(argument, Inferring).then(move |it| call(it, &self.dynamics))
            }
            _ => self.eval(argument, Checking).map(move |it| {
                Value::Term(Term::Apply(head.term().clone().into(), it.term().clone().into()))
            }),
        }
    }

    fn eval(&self, expr: ExprId, mode: Mode) -> Outcome {
        let (frame, done) = (self.clone(), Outcome::Value);
        let infer = |expr: &ExprId| self.eval(*expr, Inferring);
        match &self.command.exprs[expr] {
            Expr::Local(local) => done(self.locals[local].clone()),
            Expr::Global(global) => done(self.global(global)),
            Expr::Dynamic(global) => done(Value::Dynamic(global.def)),
            Expr::String(text) => done(Value::Text((**text).into())),
            Expr::Tuple(items) => self.all(items, move |items| done(Value::tuple(items))),
            Expr::List(items) => self.all(items, move |items| {
                let cons = |tail, head| Value::builtin(DefId::CONS, vec![head, tail]);
                done(items.into_iter().rfold(Value::builtin(DefId::NIL, Vec::new()), cons))
            }),
            Expr::Construct(constructor, items) => {
                self.all(items, move |items| done(Value::Data(Some(*constructor), items.into())))
            }
            Expr::Perform(operation, items) => self.all(items, move |mut arguments| {
                arguments.push(match mode {
                    Checking => Value::builtin(DefId::SOME, vec![Value::Term(Term::Type)]),
                    Inferring => Value::builtin(DefId::NONE, Vec::new()),
                });
                let (def, dynamics) = (operation.def, frame.dynamics);
                Outcome::Performed(Operation { def, arguments, dynamics }, Box::new(done))
            }),
            Expr::Fun { parameters, body } => done(self.function((parameters, *body), &[])),
            Expr::Apply { head, argument } => infer(head).then(|head| frame.apply(head, *argument)),
            Expr::Yield { continuation, value } => {
                frame.apply(self.locals[continuation].clone(), *value)
            }
            Expr::Let { bindings, body } => self.bind(bindings, move |it| it.eval(*body, mode)),
            Expr::LetRec { functions, body } => self.with_group(functions).eval(*body, mode),
            Expr::Sequence { first, second } => {
                infer(first).then(move |_| frame.eval(*second, mode))
            }
            Expr::Match { scrutinee, cases } => {
                infer(scrutinee).then(move |value| frame.cases(cases, value, mode))
            }
            Expr::Annotate { inner, .. } => self.eval(*inner, mode),
            Expr::Handler(handler) => done(Value::Handler(handler, frame)),
            Expr::With { handler, body } => infer(handler).then(move |handler| {
                let Value::Handler(handler, own) = handler else { panic!("not a handler") };
                let own = own.under(&frame.dynamics);
                let handled = own.clone().handle(handler, frame.eval(*body, Inferring));
                handled.then(move |value| own.cases(&handler.finally, value, Inferring))
            }),
            Expr::Now { dynamic, value, body } => self.all(&[*dynamic, *value], move |both| {
                let dynamics = inserted(&frame.dynamics, both[0].dynamic(), both[1].clone());
                frame.under(&dynamics).eval(*body, mode)
            }),
            Expr::Current(it) => infer(it).map(move |it| frame.dynamics[&it.dynamic()].clone()),
            Expr::Ref(contents) => infer(contents).map(|it| Value::Reference(Rc::new(it.into()))),
            Expr::Deref(reference) => infer(reference).map(|it| it.cell().borrow().clone()),
            Expr::Assign { reference, value } => self.all(&[*reference, *value], move |both| {
                both[0].cell().replace(both[1].clone());
                done(Value::tuple(Vec::new()))
            }),
            Expr::Ascribe { term, .. } => self.eval(*term, Checking),
            Expr::Assume { variable, body, .. } => {
                self.with(*variable, Value::Term(self.fresh_atom())).eval(*body, mode)
            }
            Expr::Lambda { variable, body, .. } => {
                let x = self.fresh_atom();
                let body = self.with(*variable, Value::Term(x.clone())).eval(*body, mode);
                body.map(move |body| Value::Term(body.term().bind(&x)))
            }
            Expr::Where { body, atom, replacement } => self.all(&[*body, *atom], move |both| {
                let replace = move |it: Value| both[0].term().replace(both[1].term(), it.term());
                frame.eval(*replacement, Checking).map(move |it| Value::Term(replace(it)))
            }),
            other => panic!("no random program has {other:?}"),
        }
    }
}

/// What lasts from one command to the next.
#[derive(Default)]
struct TopLevel {
    world: Rc<World>,
    dynamics: Dynamics,
    defaults: Option<(Frame, &'static [OperationCase])>,
}

impl TopLevel {
    fn finish(&self, mut outcome: Outcome) -> Value {
        loop {
            outcome = match outcome {
                Outcome::Value(value) => return value,
                Outcome::Performed(operation, resume) => {
                    let (frame, cases) = self.defaults.as_ref().unwrap();
                    let (frame, case) = frame.case_for(cases, &operation).unwrap();
                    resume(self.finish(frame.eval(case.body, Inferring)))
                }
            }
        }
    }

    fn run(&mut self, command: &'static Command) {
        let (world, dynamics) = (self.world.clone(), self.dynamics.clone());
        let frame = Frame { world: world.clone(), command, locals: Rc::default(), dynamics };
        let value_of = |expr: &ExprId| self.finish(frame.eval(*expr, Inferring));
        let def = |index| DefId { command: command.id, index };
        let define = |index, value| drop(world.globals.borrow_mut().insert(def(index), value));
        match &command.kind {
            CommandKind::Let { bindings, .. } => define(0, value_of(&bindings[0].value)),
            CommandKind::Do(expr) => value_of(expr).words(&mut world.words.borrow_mut()),
            CommandKind::Constant { names, .. } => {
                for (&name, index) in names.iter().zip(0..) {
                    define(index, Value::Term(Term::Constant(Global { def: def(index), name })));
                }
            }
            CommandKind::Dynamic { value, .. } => {
                self.dynamics = inserted(&self.dynamics, def(0), value_of(value));
            }
            CommandKind::Now { dynamic, value } => {
                self.dynamics =
                    inserted(&self.dynamics, value_of(dynamic).dynamic(), value_of(value));
            }
            CommandKind::Handle(cases) => self.defaults = Some((frame.clone(), cases)),
            CommandKind::External { .. } => {
                let world = world.clone();
                let print = move |value: Value, _: &Dynamics| {
                    value.words(&mut world.words.borrow_mut());
                    Outcome::Value(Value::tuple(Vec::new()))
                };
                define(0, Value::Function(Rc::new(print)));
            }
            CommandKind::MlTypes(_) | CommandKind::Operation { .. } => {}
            other => panic!("no random program has {other:?}"),
        }
    }
}

/// The [words](Value::words) of all that the program prints, and of the results of its `do`s.
pub fn words_of(program: &str) -> Vec<String> {
    let (mut analysis, mut top) = (Analysis::new(), TopLevel::default());
    analysis.set_text(FileId(1), program.into(), Stability::Stable);
    for command in analysis.check_part(PartId { file: FileId(1), index: 0 }).commands {
        top.run(Box::leak(Box::new(command)).hir());
    }
    top.world.words.take()
}
