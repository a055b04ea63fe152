//! Commands with their names resolved and their sugar removed. Nothing here holds a text offset.

mod dump;
mod modules;

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use serde::{Deserialize, Serialize};

use crate::{CommandId, DefId, Symbol};
pub use modules::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ExprId(u32);
entity_impl!(ExprId, "e");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PatternId(u32);
entity_impl!(PatternId, "p");

/// A variable bound inside a command. Each is bound at exactly one place.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LocalId(u32);
entity_impl!(LocalId, "v");

/// An ML type as it was written.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AnnotationId(u32);
entity_impl!(AnnotationId, "t");

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Command {
    pub id: CommandId,
    pub kind: CommandKind,
    pub exprs: PrimaryMap<ExprId, Expr>,
    pub patterns: PrimaryMap<PatternId, Pattern>,
    /// The name of each local; `None` for `_`.
    pub locals: PrimaryMap<LocalId, Option<Symbol>>,
    pub annotations: PrimaryMap<AnnotationId, Annotation>,
    pub health: Health,
    pub is_private: bool,
    /// The `match`es that try a bound variable against a constant, where `case` was likely meant.
    pub futile_matches: Vec<ExprId>,
}

impl Command {
    pub fn declaration(&self) -> Option<&Declaration> {
        match &self.kind {
            CommandKind::Declaration(declaration) => Some(declaration),
            _ => None,
        }
    }
}

/// What the front end had to report about a command. Only a `Sound` one may be compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Health {
    Sound,
    ScopeErrors,
    /// The tree is a guess, good for the names that it binds and little else.
    SyntaxErrors,
}

/// Something in a command that has a place in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    Command,
    Expr(ExprId),
    Pattern(PatternId),
    Local(LocalId),
    Annotation(AnnotationId),
    /// The name of the definition with this index.
    Definition(u32),
}

/// A command's definitions are numbered from 0, in the order of its `defines` or `names`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CommandKind {
    Let {
        bindings: Vec<Binding>,
        /// `let _ = c` defines a nameless local, because the transcript shows its type.
        defines: Vec<LocalId>,
    },
    /// Defines its functions, in order.
    LetRec(Vec<RecFunction>),
    /// `constant a, b : ty`, or `constant a : ty = definition`.
    Constant {
        names: Vec<Symbol>,
        ty: ExprId,
        definition: Option<ExprId>,
    },
    /// What a module declares, its `constant`s included.
    Declaration(Box<Declaration>),
    Do(ExprId),
    /// Holds a `Do`, `Let`, `LetRec`, `Constant` or `Declaration`, and defines nothing.
    Fail(Box<CommandKind>),
    Dynamic {
        name: Symbol,
        annotation: Option<AnnotationId>,
        value: ExprId,
    },
    Now {
        dynamic: ExprId,
        value: ExprId,
    },
    Operation {
        name: Symbol,
        arguments: Vec<AnnotationId>,
        result: AnnotationId,
    },
    Handle(Vec<OperationCase>),
    /// Defines its types, and after them their constructors.
    MlTypes(Vec<TypeDefinition>),
    External {
        name: Symbol,
        schema: Schema,
        key: Arc<str>,
    },
    Verbosity(u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeDefinition {
    pub name: Symbol,
    pub parameters: Vec<Symbol>,
    pub body: TypeBody,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeBody {
    Alias { body: AnnotationId, recursive: bool },
    Sum(Vec<Constructor>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constructor {
    pub global: Global,
    pub arguments: Vec<AnnotationId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Annotation {
    /// Stands where an error was reported.
    Missing,
    /// `_`.
    Unknown,
    /// Counts into the parameters of the enclosing schema or type definition.
    Parameter(u32),
    Judgment,
    String,
    /// `mlunit` is the empty tuple.
    Tuple(Vec<AnnotationId>),
    Function(AnnotationId, AnnotationId),
    Handler(AnnotationId, AnnotationId),
    Ref(AnnotationId),
    Dynamic(AnnotationId),
    /// With exactly the type's arguments.
    Named(Global, Vec<AnnotationId>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schema {
    pub parameters: Vec<Symbol>,
    pub body: AnnotationId,
}

/// `let f x = c` binds a `Fun`, and `let x : T = c` binds an `Ascribe`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    pub pattern: PatternId,
    pub schema: Option<Schema>,
    pub value: ExprId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecFunction {
    pub name: LocalId,
    pub schema: Option<Schema>,
    /// At least one.
    pub parameters: Vec<Parameter>,
    pub body: ExprId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub local: LocalId,
    pub annotation: Option<AnnotationId>,
}

/// A use of a top-level name.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Global {
    pub def: DefId,
    pub name: Symbol,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    /// Stands where an error was reported.
    Missing,
    Hole,
    Local(LocalId),
    /// A name bound by `let`, `constant` or `external`.
    Global(Global),
    /// A name declared by `dynamic`: the variable or its value, as inference decides.
    Dynamic(Global),
    String(Arc<str>),
    /// An `mlint`, in decimal digits.
    Numeral(Arc<str>),
    /// Never of one item.
    Tuple(Vec<ExprId>),
    List(Vec<ExprId>),
    /// With exactly the constructor's arguments.
    Construct(Global, Vec<ExprId>),
    /// With exactly the operation's arguments.
    Perform(Global, Vec<ExprId>),
    Fun {
        parameters: Vec<Parameter>,
        body: ExprId,
    },
    Apply {
        head: ExprId,
        argument: ExprId,
    },
    Let {
        bindings: Vec<Binding>,
        body: ExprId,
    },
    LetRec {
        functions: Vec<RecFunction>,
        body: ExprId,
    },
    Sequence {
        first: ExprId,
        second: ExprId,
    },
    Match {
        scrutinee: ExprId,
        cases: Vec<Case>,
    },
    /// `(inner :> schema)`.
    Annotate {
        inner: ExprId,
        schema: Schema,
    },
    Handler(Box<Handler>),
    With {
        handler: ExprId,
        body: ExprId,
    },
    /// `continuation` is that of the operation case which this `yield` belongs to.
    Yield {
        continuation: LocalId,
        value: ExprId,
    },
    Now {
        dynamic: ExprId,
        value: ExprId,
        body: ExprId,
    },
    Current(ExprId),
    Ref(ExprId),
    Deref(ExprId),
    Assign {
        reference: ExprId,
        value: ExprId,
    },
    Type,
    Assume {
        variable: LocalId,
        ty: ExprId,
        body: ExprId,
    },
    /// One binder: a group is lowered once for each of its names. `→` binds a nameless local.
    Product {
        variable: LocalId,
        domain: ExprId,
        body: ExprId,
    },
    Lambda {
        variable: LocalId,
        domain: Option<ExprId>,
        body: ExprId,
    },
    Equality {
        left: ExprId,
        right: ExprId,
    },
    Refl(ExprId),
    /// `term : ty`.
    Ascribe {
        term: ExprId,
        ty: ExprId,
    },
    Where {
        body: ExprId,
        atom: ExprId,
        replacement: ExprId,
    },
    /// With exactly the primitive's arguments, all of them judgments.
    Primitive(Primitive, Vec<ExprId>),
    /// One of the forms that only a module has.
    Module(Box<ModuleExpr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    BetaStep,
    CongrApply,
    CongrEq,
    CongrLambda,
    CongrProd,
    CongrRefl,
    Context,
    Natural,
    Occurs,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    pub pattern: PatternId,
    pub body: ExprId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Handler {
    pub operations: Vec<OperationCase>,
    pub values: Vec<Case>,
    pub finally: Vec<Case>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OperationCase {
    pub operation: Global,
    pub arguments: Vec<PatternId>,
    /// Matches the expected type, an `option judgment`, after the arguments.
    pub expected: Option<PatternId>,
    /// `None` in a top-level `handle`.
    pub continuation: Option<LocalId>,
    pub body: ExprId,
}

/// A pattern is matched from left to right, but the type of a `Judgment` before its term, a
/// binder's domain before its atom, and the inside of an `As` before its name. In that order the
/// first `?x` is a `Bind` and every later one a `SameAsLocal`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// Stands where an error was reported.
    Missing,
    Wildcard,
    Bind(LocalId),
    SameAsLocal(LocalId),
    SameAsGlobal(Global),
    /// An `mlint`, in decimal digits.
    Numeral(Arc<str>),
    /// `name` is a `Bind` or a `SameAsLocal`.
    As {
        inner: PatternId,
        name: PatternId,
    },
    /// Never of one item.
    Tuple(Vec<PatternId>),
    List(Vec<PatternId>),
    Construct(Global, Vec<PatternId>),
    Judgment {
        term: PatternId,
        ty: Option<PatternId>,
    },
    Type,
    Atom(PatternId),
    Constant(PatternId),
    Product(BinderPattern),
    Lambda(BinderPattern),
    Apply {
        head: PatternId,
        argument: PatternId,
    },
    Equality {
        left: PatternId,
        right: PatternId,
    },
    Refl(PatternId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BinderPattern {
    /// Matches the fresh atom: a `Wildcard`, a `Bind` or a `SameAsLocal`.
    pub variable: PatternId,
    pub domain: Option<PatternId>,
    pub body: PatternId,
}
