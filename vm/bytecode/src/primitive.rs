//! The table of functions that Rust supplies.

use serde::{Deserialize, Serialize};

macro_rules! primitives {
    ($($(#[$doc:meta])* $name:ident / $arity:literal $(= $external:literal)?,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Primitive {
            $($(#[$doc])* $name,)*
        }

        impl Primitive {
            #[inline]
            pub fn arity(self) -> usize {
                match self {
                    $(Primitive::$name => $arity,)*
                }
            }

            /// The primitive that `external … = "name"` stands for.
            pub fn external(name: &str) -> Option<Primitive> {
                match name {
                    $($($external => Some(Primitive::$name),)?)*
                    _ => None,
                }
            }
        }
    };
}

impl Primitive {
    /// Whether it prints or reports, and so needs the host or the call stack.
    pub fn is_action(self) -> bool {
        use Primitive::{
            Hole, NewImplicit, Observe, Print, PrintJson, ReportHole, StopTimer, Warn,
        };
        matches!(
            self,
            Hole | NewImplicit | Observe | Print | PrintJson | ReportHole | StopTimer | Warn
        )
    }
}

// An expected type may be `()`, for none, and so may an equation that was not needed.
primitives! {
    /// `name, A`
    Fresh / 2 = "nucleus.fresh",
    /// `x, B`
    Product / 2 = "nucleus.bind_product",
    /// `x, [B, …]`
    Products / 2 = "nucleus.bind_products",
    /// `x, e`
    Lambda / 2 = "nucleus.bind_lambda",
    /// `f, a`
    Apply / 2,
    /// `a, b`
    Equality / 2,
    Refl / 1,
    /// `e, x, a`
    Substitute / 3,
    /// `e, x, a, n`: also takes the β-steps where `x` had at most `n` arguments.
    SubstituteAndReduce / 4 = "nucleus.substitute_and_reduce",
    /// `x, e`: the type at which to check a replacement for `x` in `e`.
    ReplacementType / 2,
    Occurs / 2,
    Context / 1,
    Natural / 1,
    BetaStep / 5,
    CongrApply / 5,
    CongrEq / 3,
    CongrLambda / 4,
    CongrProd / 3,
    CongrRefl / 2,
    /// A fresh atom for the binder of a Π or a λ.
    OpenBinder / 1,
    /// `binder, a`
    BodyAt / 2 = "nucleus.body_at",
    /// `name, T`
    Declare / 2 = "nucleus.declare",
    /// `name, T, e`
    Define / 3 = "nucleus.define",
    /// `T`: reports a hole, and stands for it.
    Hole / 1,

    /// `f`: the type at which to check its argument, if it is a judgment.
    ArgumentType / 1,
    /// An expected type as an `option judgment`.
    ExpectedOption / 1,
    /// `T`, `T ≡ Π (y : A), B`: gives `A`.
    ExpectedDomain / 2,
    /// As `ExpectedDomain`, for a λ that has no annotation to fall back on.
    RequiredDomain / 2,
    /// `T`, `T ≡ Π (y : A), B`, `x : U`, `U ≡ A`: gives `B[x]`.
    ExpectedCodomain / 4,
    /// `T`, `T ≡ Π (y : A), B`, `x : U`, `U ≡ A`, `e`: gives the λ at the type `T`.
    CheckedLambda / 5,
    /// `T, T ≡ U`: gives `U`.
    Unfolded / 2,
    ExpectedLhs / 1,
    ExpectedRhs / 1,
    /// The type of a judgment, or `()` for `()`.
    ExpectedTypeOf / 1,
    /// `T`, `T ≡ (a ≡ b)`, `e`, `e ≡ a`, `e ≡ b`: gives `refl e : T`.
    CheckedRefl / 5,

    NewReference / 1,
    Read / 1,
    Write / 2,
    /// Looks an external up by its name.
    External / 1,
    /// `digits`
    SetVerbosity / 1,
    /// Shows the value to the host.
    Observe / 1,

    Print / 1 = "print",
    PrintJson / 1 = "print_json",
    StartTimer / 1 = "time",
    StopTimer / 2,
    Config / 1 = "config",
    Exit / 1 = "exit",
    Magic / 1 = "magic",

    Failure / 1 = "report.failure",
    /// `imp, message`: fails at the place where the implicit variable was made.
    FailureAt / 2 = "report.failure_at",
    /// `T, hypotheses`: reports a hole. Each hypothesis is an atom and the type to show for it.
    ReportHole / 2 = "report.hole",
    Warn / 1 = "report.warn",
    Explain / 1 = "report.explain",
    /// Counts a step for each item of a list.
    CountSteps / 1 = "report.steps",
    /// `e`: stops, since the reduction of `e` has come back to it.
    ReportCycle / 1 = "report.cycle",
    /// `x`: `None` for an atom that has no name.
    IsNamed / 1 = "report.named",

    Reflexivity / 1 = "nucleus.reflexivity",
    Symmetry / 1 = "nucleus.symmetry",
    /// Transitivity, with uniqueness of typing to bring the second equation to the first's type.
    Chain / 2 = "nucleus.chain",
    /// `e, p`: chains `e ≡ e` with `p`.
    Restate / 2 = "nucleus.restate",
    Convert / 2 = "nucleus.convert",
    ConvertEquation / 2 = "nucleus.convert_equation",
    Reflect / 1 = "nucleus.reflect",
    /// `hint, arguments`: `None` unless each argument has exactly the type that the hint takes.
    Instantiate / 2 = "nucleus.instantiate",
    Witness / 1 = "nucleus.witness",
    Left / 1 = "nucleus.left",
    Right / 1 = "nucleus.right",
    /// `None` unless the two annotations are α-equal.
    Beta / 1 = "nucleus.beta",
    CongrCall / 2 = "nucleus.congr_call",
    /// `None` unless the constant has a definition.
    Unfold / 1 = "nucleus.unfold",
    /// As `Product`, but `None` if the atom cannot be bound.
    TryProduct / 2 = "nucleus.product",
    TryLambda / 2 = "nucleus.lambda",
    /// `f ≡ g, f a₁ … aₙ`: puts `g` for `f`, and takes the β-steps that its λs allow.
    RewriteHead / 2 = "nucleus.rewrite_head",

    /// The head of an application to any number of arguments.
    Head / 1 = "match.head",
    /// `f ≡ g, f a₁ … aₙ`: `f` with the arguments that the λs of `g` take, if there are more.
    InnerCall / 2 = "match.inner_call",
    /// `f ≡ g, f a₁ … aₙ`: `None` if `g` has more λs than there are arguments.
    Saturates / 2 = "match.saturates",
    /// `None` if the term depends on a hypothesis.
    IsClosed / 1 = "match.closed",
    MatchLhs / 2 = "match.lhs",
    MatchEquation / 3 = "match.equation",

    Add / 2 = "integer.add",
    Subtract / 2 = "integer.subtract",
    Multiply / 2 = "integer.multiply",
    /// The remainder is never negative.
    Divide / 2 = "integer.divide",
    Remainder / 2 = "integer.remainder",
    Power / 2 = "integer.power",
    /// Gives -1, 0 or 1.
    Compare / 2 = "integer.compare",
    IntegerToString / 1 = "integer.to_string",
    IntegerOfString / 1 = "integer.of_string",

    EmptyTable / 1 = "table.empty",
    /// `table, e, default`. A term is filed under its head.
    Find / 3 = "table.find",
    Insert / 3 = "table.insert",

    /// `aspect, e`
    GetFact / 2 = "facts.get",
    /// `aspect, e, value`
    SetFact / 3 = "facts.set",
    NameOf / 1 = "facts.name",
    JoinText / 1 = "text.join",

    /// `stdlib/automation/graph.m31` describes this group.
    NewGraph / 4 = "graph.new",
    GraphCopy / 1 = "graph.copy",
    GraphSpend / 2 = "graph.spend",
    GraphAdd / 2 = "graph.add",
    GraphClass / 2 = "graph.class",
    GraphMembers / 2 = "graph.members",
    GraphAge / 2 = "graph.age",
    GraphSetAge / 2 = "graph.set_age",
    GraphSetHorizon / 2 = "graph.set_horizon",
    GraphMerge / 2 = "graph.merge",
    GraphJustify / 2 = "graph.justify",
    GraphChain / 3 = "graph.chain",
    GraphNextTerm / 1 = "graph.next_term",
    GraphNextCollision / 1 = "graph.next_collision",
    GraphMark / 4 = "graph.mark",
    GraphMarked / 3 = "graph.marked",
    GraphMatches / 5 = "graph.matches",
    GraphBound / 2 = "graph.bound",
    GraphRefute / 2 = "graph.refute",
    GraphValue / 2 = "graph.value",
    GraphForced / 2 = "graph.forced",
    GraphEntail / 4 = "graph.entail",
    GraphCoincidences / 1 = "graph.coincidences",

    NewMemo / 1 = "memo.new",
    /// `memo, kind, a, b`
    Recall / 4 = "memo.recall",
    /// `memo, result`, like the next three: answers the question that `Recall` last left open.
    Forget / 2 = "memo.forget",
    Keep / 2 = "memo.keep",
    KeepIfSettled / 2 = "memo.keep_if_settled",
    KeepIfCostly / 2 = "memo.keep_if_costly",
    /// `trail, e`
    Pass / 2 = "memo.pass",

    /// `name, parent, scope, atoms, T`
    NewImplicit / 5 = "implicit.new",
    ImplicitStatus / 1 = "implicit.status",
    ImplicitScope / 1 = "implicit.scope",
    HasImplicits / 1 = "implicit.any",
    UnsolvedImplicits / 1 = "implicit.unsolved",
    /// `imp, arguments, hypotheses, e`
    Obstacle / 4 = "implicit.obstacle",
    /// `imp, arguments, e`
    Abstraction / 3 = "implicit.abstraction",
    /// `imp, e`
    Solve / 2 = "implicit.solve",
    /// `e, hypotheses`
    Resolve / 2 = "implicit.resolve",
    SaveImplicits / 1 = "implicit.save",
    RestoreImplicits / 1 = "implicit.restore",
    ReadNotes / 1 = "implicit.notes",
    /// Gives the old notes.
    WriteNotes / 1 = "implicit.swap_notes",
    /// This and the next bracket the argument of `resolve`.
    EnterResolve / 1 = "implicit.enter",
    LeaveResolve / 1 = "implicit.leave",
    IsResolving / 1 = "implicit.resolving",
}
