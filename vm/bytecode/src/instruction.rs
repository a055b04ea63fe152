//! The table of opcodes.

use std::fmt;

use andromeda_names::{ConstructorId, OperationId};
use serde::{Deserialize, Serialize};

use crate::primitive::Primitive;

macro_rules! indices {
    ($($(#[$doc:meta])* $name:ident $prefix:literal,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, concat!($prefix, "{}"), self.0)
            }
        }
    )*};
}

indices! {
    Register "r",
    /// The position of an instruction.
    Label "@",
    FunctionId "f",
    HandlerId "h",
}

/// Where an instruction finds a value: a register to copy, a register to empty, or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Operand(pub(crate) u32);

impl Operand {
    // The flags are the lowest bits, so that an operand is stored in few bytes.
    const CONSTANT: u32 = 1;
    const LAST_USE: u32 = 2;
    const FLAG_BITS: u32 = 2;

    pub fn copy(register: Register) -> Operand {
        Operand(register.0 << Operand::FLAG_BITS)
    }

    /// The register is dead afterwards, so its value may be moved out.
    pub fn last_use(register: Register) -> Operand {
        Operand(register.0 << Operand::FLAG_BITS | Operand::LAST_USE)
    }

    pub fn constant(index: u32) -> Operand {
        Operand(index << Operand::FLAG_BITS | Operand::CONSTANT)
    }

    #[inline(always)]
    pub fn is_constant(self) -> bool {
        self.0 & Operand::CONSTANT != 0
    }

    #[inline(always)]
    pub fn is_last_use(self) -> bool {
        self.0 & Operand::LAST_USE != 0
    }

    /// The number of the register or of the constant.
    #[inline(always)]
    pub fn index(self) -> usize {
        (self.0 >> Operand::FLAG_BITS) as usize
    }
}

/// A run of entries in the table of operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Operands {
    pub start: u32,
    pub len: u32,
}

impl Operands {
    #[inline(always)]
    pub fn of(self, table: &[Operand]) -> &[Operand] {
        &table[self.start as usize..self.start as usize + self.len as usize]
    }
}

/// The outermost former of a judgment's term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Former {
    Universe,
    Atom,
    Constant,
    Product,
    Lambda,
    Apply,
    Equality,
    Refl,
}

/// A judgment that inversion gets from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Piece {
    Head,
    Argument,
    Domain,
    Lhs,
    Rhs,
    Type,
    /// The same term at its natural type; an atom or a constant sheds its assumptions too.
    Declared,
}

/// What checking mode asks when α-equality does not answer. An expected type may be absent, as
/// `()`, and then nothing is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Question {
    /// `e, T`: gives `e` at the type `T`.
    Coerce,
    /// `f`: gives `f` at a product type. Any value but a judgment stays as it is.
    CoerceFun,
    /// `f, a`: gives `f a`, with `a` coerced to the domain of the product that is the type of `f`.
    Apply,
    /// `a, b`: gives the equation `a ≡ b`, or `()` if none is needed. A third subject is the goal
    /// that an error should show.
    Equal,
    /// `T`: gives an equation from `T` to a product, or `()` if none is needed.
    AsProd,
    /// `T`: gives an equation from `T` to an equality type, or `()` if none is needed.
    AsEq,
}

impl Question {
    /// The operation that is performed to ask it.
    pub fn operation(self) -> OperationId {
        match self {
            Question::Coerce | Question::Apply => OperationId::COERCE,
            Question::CoerceFun => OperationId::COERCE_FUN,
            Question::Equal => OperationId::EQUAL,
            Question::AsProd => OperationId::AS_PROD,
            Question::AsEq => OperationId::AS_EQ,
        }
    }
}

/// One field of an instruction, for code that treats all opcodes alike.
pub enum Field<'a> {
    Register(&'a mut Register),
    Operand(&'a mut Operand),
    Operands(&'a mut Operands),
    Label(&'a mut Label),
    FunctionId(&'a mut FunctionId),
    HandlerId(&'a mut HandlerId),
    ConstructorId(&'a mut ConstructorId),
    OperationId(&'a mut OperationId),
    Count(&'a mut Count),
    Former(&'a mut Former),
    Piece(&'a mut Piece),
    Question(&'a mut Question),
    Primitive(&'a mut Primitive),
}

pub type Count = u32;

macro_rules! opcodes {
    ($($(#[$doc:meta])* $opcode:ident { $($field:ident: $kind:ident),* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum Instruction {
            $($(#[$doc])* $opcode { $($field: $kind),* },)*
        }

        impl Instruction {
            pub fn name(&self) -> &'static str {
                match self {
                    $(Instruction::$opcode { .. } => stringify!($opcode),)*
                }
            }

            #[inline]
            pub fn for_each_field(&mut self, mut visit: impl FnMut(Field<'_>)) {
                match self {
                    $(Instruction::$opcode { $($field),* } => {
                        $(visit(Field::$kind($field));)*
                    })*
                }
            }
        }
    };
}

// `live` is the number of registers that may hold something. The operands of a tail transfer are
// written to the first registers in order, so none may be read from a register before its own.
opcodes! {
    Move { to: Register, from: Operand }
    Construct { to: Register, constructor: ConstructorId, fields: Operands }
    /// A field of a tuple or of a constructor.
    Project { to: Register, from: Register, index: Count }
    Close { to: Register, function: FunctionId, captures: Operands }
    /// Another function of a recursive group, with the captures of `closure`.
    Sibling { to: Register, function: FunctionId, closure: Register }
    MakeHandler { to: Register, handler: HandlerId, captures: Operands }
    /// A captured value of a closure or of a handler.
    Captured { to: Register, closure: Register, index: Count }
    Invert { to: Register, from: Register, piece: Piece }
    Primitive { to: Register, primitive: Primitive, arguments: Operands }
    /// A primitive that needs the call stack or the host.
    Action { to: Register, primitive: Primitive, arguments: Operands }
    /// Warns unless the value is `()`.
    Discard { value: Operand }

    Jump { target: Label }
    UnlessTag { value: Register, constructor: ConstructorId, target: Label }
    /// `UnlessTag`, and where it holds, `Project`.
    Unpack { value: Register, constructor: ConstructorId, to: Register, index: Count, target: Label }
    UnlessFormer { value: Register, former: Former, target: Label }
    UnlessSame { left: Operand, right: Operand, target: Label }
    UnlessJudgment { value: Register, target: Label }
    NoMatch { value: Operand }

    /// With one argument, or with as many as the callee takes.
    Call { to: Register, window: Register, callee: Operand, arguments: Operands }
    TailCall { live: Count, callee: Operand, arguments: Operands }
    /// A function's tail call to itself. Arguments that are in place already are left out at the end.
    Loop { arguments: Operands, target: Label }
    /// Remembers the place of the tail call that follows, for error messages.
    NoteCall {}
    Return { live: Count, value: Operand }

    /// The last argument is the expected type, as an option.
    Perform { to: Register, window: Register, operation: OperationId, arguments: Operands }
    TailPerform { live: Count, operation: OperationId, arguments: Operands }
    /// Runs `body`, a function of no arguments, on a new stack segment.
    Handle { to: Register, window: Register, handler: Operand, body: Operand }
    TailHandle { live: Count, handler: Operand, body: Operand }
    Finally { to: Register, window: Register, handler: Operand, value: Operand }
    /// Takes the running case out of the computation that it interrupted, which becomes a value.
    Capture { to: Register, live: Count, function: FunctionId }
    Resume { to: Register, window: Register, continuation: Operand, value: Operand }
    TailResume { live: Count, continuation: Operand, value: Operand }
    /// Unless α-equality answers, performs the operation and verifies its answer.
    Ask { to: Register, window: Register, question: Question, subjects: Operands }

    Current { to: Register, dynamic: Operand }
    Rebind { dynamic: Operand, value: Operand }
    PushHypothesis { atom: Operand }
    SaveBindings { to: Register }
    RestoreBindings { from: Operand }
    /// Has the dynamic variables restored when this function, or its tail call, returns.
    RestoreOnReturn {}
    /// Makes the current dynamic variables those of the top level.
    KeepBindings {}
    SetDefault { operation: OperationId, case: FunctionId }
}
