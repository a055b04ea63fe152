//! The intermediate language: continuation-passing style with second-class continuations.
//!
//! Functions are closed: each reads its captured values from an environment. A function's
//! continuations form a graph without cycles, since every loop is a tail call.

use std::fmt;

use andromeda_bytecode::{
    ConstructorId, Former, FunctionId, HandlerId, Operand, OperationId, Piece, Primitive, Question,
    Unit,
};
use andromeda_frontend::hir::ExprId;
use cranelift_entity::{EntitySet, PrimaryMap, entity_impl};
use smallvec::{SmallVec, smallvec};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Var(u32);
entity_impl!(Var, "x");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Cont(u32);
entity_impl!(Cont, "k");

impl Cont {
    pub const ENTRY: Cont = Cont(0);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arg {
    Var(Var),
    /// A position among the unit's constants.
    Constant(u32),
}

pub(crate) type Args = SmallVec<[Arg; 2]>;

pub(crate) struct Program {
    /// The tables of the finished unit; its code is still empty.
    pub unit: Unit,
    pub functions: Vec<Function>,
}

#[derive(Default)]
pub(crate) struct Function {
    pub name: Option<std::sync::Arc<str>>,
    /// The entry's parameters are this many arguments, then the environment.
    pub arity: usize,
    pub continuations: PrimaryMap<Cont, Continuation>,
    pub variables: u32,
}

#[derive(Default)]
pub(crate) struct Continuation {
    pub parameters: SmallVec<[Var; 2]>,
    pub statements: Vec<Statement>,
    pub end: End,
}

/// `result = op(arguments)`.
pub(crate) struct Statement {
    pub result: Var,
    pub op: Op,
    pub arguments: Args,
    pub origin: Option<ExprId>,
}

/// Each is the instruction of the same name, without its registers.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Op {
    Construct(ConstructorId),
    Project(u32),
    Close(FunctionId),
    Sibling(FunctionId),
    MakeHandler(HandlerId),
    Captured(u32),
    Invert(Piece),
    Primitive(Primitive),
    Discard,
    Ask(Question),
    Capture,
    Current,
    Rebind,
    PushHypothesis,
    SaveBindings,
    RestoreBindings,
    RestoreOnReturn,
    KeepBindings,
    SetDefault(OperationId, FunctionId),
}

impl Op {
    /// Whether the statement may go if nothing uses its result.
    pub fn is_pure(self) -> bool {
        matches!(
            self,
            Op::Construct(_)
                | Op::Project(_)
                | Op::Close(_)
                | Op::Sibling(_)
                | Op::MakeHandler(_)
                | Op::Captured(_)
                | Op::Invert(_)
                | Op::Current
                | Op::Primitive(Primitive::OpenBinder)
        )
    }
}

#[derive(Default)]
pub(crate) struct End {
    pub transfer: Transfer,
    pub arguments: Args,
    pub origin: Option<ExprId>,
}

#[derive(Clone, Copy, Default)]
pub(crate) enum Transfer {
    Jump(Cont),
    /// Neither continuation has parameters, and nothing else leads to `yes`.
    Branch {
        test: Test,
        yes: Cont,
        no: Cont,
    },
    /// Passes the result to `then`, which nothing else leads to, or else to the function's caller.
    Invoke {
        kind: Invocation,
        then: Option<Cont>,
    },
    #[default]
    Return,
    NoMatch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    Tag(ConstructorId),
    Former(Former),
    Same,
    IsJudgment,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Invocation {
    /// `noted` says that an error in the callee should still point here after a tail call.
    Call {
        noted: bool,
    },
    Perform {
        operation: OperationId,
        noted: bool,
    },
    Handle,
    Finally,
    Resume,
}

impl Transfer {
    pub fn successors(self) -> SmallVec<[Cont; 2]> {
        match self {
            Transfer::Jump(next) | Transfer::Invoke { then: Some(next), .. } => smallvec![next],
            Transfer::Branch { yes, no, .. } => smallvec![yes, no],
            _ => SmallVec::new(),
        }
    }
}

impl Function {
    /// The closure or the handler that it is called with.
    pub fn environment(&self) -> Var {
        self.continuations[Cont::ENTRY].parameters[self.arity]
    }

    /// The reachable continuations, each after all that lead to it, and where it can, directly
    /// after the one whose first successor it is.
    pub fn order(&self) -> Vec<Cont> {
        let successors = |cont: Cont| self.continuations[cont].end.transfer.successors();
        let (mut finished, mut seen) = (Vec::new(), EntitySet::new());
        let mut path = vec![(Cont::ENTRY, successors(Cont::ENTRY))];
        while let Some((cont, pending)) = path.last_mut() {
            match pending.pop() {
                Some(next) if seen.insert(next) => path.push((next, successors(next))),
                Some(_) => {}
                None => {
                    finished.push(*cont);
                    path.pop();
                }
            }
        }
        finished.reverse();
        finished
    }
}

fn list<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Program {
    fn arguments(&self, arguments: &[Arg]) -> String {
        list(arguments.iter().map(|argument| match *argument {
            Arg::Var(var) => var.to_string(),
            Arg::Constant(index) => self.unit.operand(Operand::constant(index)),
        }))
    }

    fn op(&self, op: Op) -> String {
        match op {
            Op::Construct(id) => format!("Construct {}", self.unit.constructors[id.index()].name),
            Op::Project(index) => format!("Project {index}"),
            Op::Captured(index) => format!("Captured {index}"),
            Op::Close(function) => format!("Close {function}"),
            Op::Sibling(function) => format!("Sibling {function}"),
            Op::MakeHandler(handler) => format!("MakeHandler {handler}"),
            Op::Invert(piece) => format!("Invert {piece:?}"),
            Op::Primitive(primitive) => format!("{primitive:?}"),
            Op::Ask(question) => format!("Ask {question:?}"),
            Op::SetDefault(id, case) => {
                format!("SetDefault {} {case}", self.unit.operations[id.index()].name)
            }
            _ => format!("{op:?}"),
        }
    }

    fn end(&self, end: &End) -> String {
        let arguments = self.arguments(&end.arguments);
        match end.transfer {
            Transfer::Jump(cont) => format!("{cont}({arguments})"),
            Transfer::Return => format!("return({arguments})"),
            Transfer::NoMatch => format!("NoMatch({arguments})"),
            Transfer::Branch { test, yes, no } => {
                let test = match test {
                    Test::Tag(id) => format!("Is {}", self.unit.constructors[id.index()].name),
                    Test::Former(former) => format!("Is {former:?}"),
                    _ => format!("{test:?}"),
                };
                format!("if {test}({arguments}) then {yes} else {no}")
            }
            Transfer::Invoke { kind, then } => {
                let kind = match kind {
                    Invocation::Call { .. } => "Call".to_owned(),
                    Invocation::Perform { operation, .. } => {
                        format!("Perform {}", self.unit.operations[operation.index()].name)
                    }
                    _ => format!("{kind:?}"),
                };
                format!(
                    "{kind}({arguments}) → {}",
                    then.map_or("return".to_owned(), |k| k.to_string())
                )
            }
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (id, function) in self.functions.iter().enumerate() {
            writeln!(f, "f{id} {}/{}", function.name.as_deref().unwrap_or("_"), function.arity)?;
            for cont in function.order() {
                let Continuation { parameters, statements, end } = &function.continuations[cont];
                writeln!(f, "  {cont}({}):", list(parameters))?;
                for Statement { result, op, arguments, .. } in statements {
                    writeln!(f, "    {result} = {}({})", self.op(*op), self.arguments(arguments))?;
                }
                writeln!(f, "    {}", self.end(end))?;
            }
        }
        Ok(())
    }
}
