//! The format of compiled commands.
//!
//! A function's arguments arrive in its first registers, followed by the closure or the handler
//! that holds its captured values. A call's registers start at the caller's `window`.

mod bounds;
mod instruction;
mod listing;
pub mod packed;
mod primitive;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use andromeda_names::{
    CommandId, ConstructorId, DefId, DynamicId, FileId, OperationId, builtins,
};
pub use instruction::*;
pub use primitive::Primitive;

/// Where code came from. Only the front end can turn it into a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Site {
    pub command: CommandId,
    /// `None` for the command as a whole.
    pub expression: Option<u32>,
}

/// A constructor, an operation or a variable, with the name that it prints as.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Named {
    pub key: DefId,
    pub name: Arc<str>,
}

impl Named {
    /// One of the table of built-ins.
    pub fn builtin(def: DefId) -> Named {
        Named { key: def, name: builtins::name(def).into() }
    }
}

/// What the compiler may know about calling a definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Function { arity: usize },
    Primitive(Primitive),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Constant {
    Unit,
    /// `⊢ Type : Type`.
    Universe,
    String(Arc<str>),
    /// Decimal digits.
    Integer(Arc<str>),
    /// The name of a binder, or `None` for an anonymous one.
    Name(Option<Arc<str>>),
    /// A constructor without arguments.
    Tag(ConstructorId),
    /// A function that captures nothing.
    Function(FunctionId),
    /// The value of an earlier definition.
    Import(Named),
    /// A dynamic variable that this command declares.
    Dynamic(DefId),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Function {
    pub name: Option<Arc<str>>,
    pub entry: Label,
    pub arity: u32,
    /// At least one more than the arity.
    pub registers: u32,
    /// Otherwise a call need not pass the closure.
    pub reads_closure: bool,
}

/// The functions for a handler's cases. An operation's takes the expected type last.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Handler {
    pub operations: Vec<(OperationId, FunctionId)>,
    pub value: Option<FunctionId>,
    pub finally: Option<FunctionId>,
}

/// One compiled command. Its ids and labels count from 0, and function 0 runs it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unit {
    pub command: CommandId,
    /// Errors point past the library's code, at the user's call.
    pub is_library: bool,
    pub code: Vec<Instruction>,
    /// For each instruction, the expression that it belongs to.
    pub expressions: Vec<Option<u32>>,
    pub operands: Vec<Operand>,
    pub constants: Vec<Constant>,
    pub functions: Vec<Function>,
    pub handlers: Vec<Handler>,
    pub constructors: Vec<Named>,
    pub operations: Vec<Named>,
    /// The command's value is the tuple of these definitions' values, unless there are none.
    pub defines: Vec<Named>,
}

impl Unit {
    pub fn empty(command: CommandId, is_library: bool) -> Unit {
        Unit {
            command,
            is_library,
            code: Vec::new(),
            expressions: Vec::new(),
            operands: Vec::new(),
            constants: Vec::new(),
            functions: Vec::new(),
            handlers: Vec::new(),
            constructors: Vec::new(),
            operations: Vec::new(),
            defines: Vec::new(),
        }
    }
}
