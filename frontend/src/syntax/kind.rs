//! The kinds of tokens and nodes.

use andromeda_names::OperatorClass;

macro_rules! syntax_kinds {
    ($($(#[$doc:meta])* $name:ident $(= $spelling:literal)?,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum SyntaxKind {
            $($(#[$doc])* $name,)*
        }

        impl SyntaxKind {
            pub(super) const ALL: &[SyntaxKind] = &[$(SyntaxKind::$name,)*];

            /// The usual way to write a keyword or a piece of punctuation.
            pub fn spelling(self) -> Option<&'static str> {
                match self {
                    $($(SyntaxKind::$name => Some($spelling),)?)*
                    _ => None,
                }
            }

            #[inline]
            fn from_usual_spelling(text: &str) -> Option<SyntaxKind> {
                match text {
                    $($($spelling => Some(SyntaxKind::$name),)?)*
                    _ => None,
                }
            }
        }
    };
}

syntax_kinds! {
    Whitespace, Comment, UnclosedComment, UnclosedString,
    /// A character that belongs to no token.
    Stray,
    /// Seen by the parser, but never in a tree.
    EndOfFile,
    Identifier,
    /// `Groups.one`, or `Groups.( * )`.
    QualifiedName,
    PatternVariable, StringLiteral, Numeral,

    ComparisonOperator, AppendOperator, ConsOperator, SumOperator, ProductOperator,
    PowerOperator, CompositionOperator, AndAlsoOperator, OrElseOperator, RelationOperator,
    NegationOperator, ConjunctionOperator, DisjunctionOperator, IffOperator, BinderOperator,
    PrefixOperator,

    OpenParen = "(", CloseParen = ")", OpenBracket = "[", CloseBracket = "]", Comma = ",",
    Semicolon = ";", Colon = ":", ColonGreater = ":>", ColonEquals = ":=", Equals = "=",
    Bar = "|", Bang = "!", Underscore = "_", LambdaSign = "λ", PiSign = "Π", ArrowSign = "→",
    DoubleArrow = "⇒", EquivSign = "≡", Turnstile = "⊢", OpenBrace = "{", CloseBrace = "}",

    TypeKw = "Type", AtomKw = "_atom", ConstantPatternKw = "_constant", AndKw = "and",
    AsKw = "as", AssumeKw = "assume", BetaStepKw = "beta_step", CongrApplyKw = "congr_apply",
    CongrEqKw = "congr_eq", CongrLambdaKw = "congr_lambda", CongrProdKw = "congr_prod",
    CongrReflKw = "congr_refl", ConstantKw = "constant", ContextKw = "context",
    CurrentKw = "current", DoKw = "do", DynamicKw = "dynamic", EndKw = "end",
    ExternalKw = "external", FailKw = "fail", FinallyKw = "finally", FunKw = "fun",
    HandleKw = "handle", HandlerKw = "handler", InKw = "in", JudgmentKw = "judgment",
    LetKw = "let", MatchKw = "match", MlStringKw = "mlstring", MlTypeKw = "mltype",
    MlUnitKw = "mlunit", NaturalKw = "natural", NowKw = "now", OccursKw = "occurs", OfKw = "of",
    OperationKw = "operation", RecKw = "rec", RefKw = "ref", ReflKw = "refl",
    RequireKw = "require", ValKw = "val", VerbosityKw = "verbosity", WhereKw = "where",
    WithKw = "with", YieldKw = "yield",
    // These are names in a plain file.
    ModuleKw = "module", CaseKw = "case", DecreasingKw = "decreasing", DefKw = "def",
    ElseKw = "else", HaveKw = "have", IfKw = "if", InductiveKw = "inductive",
    PrivateKw = "private", StructureKw = "structure", ThenKw = "then", TheoremKw = "theorem",

    /// A command with the comments before it.
    Item,
    /// Tokens that the parser skipped.
    Skipped,
    /// An empty node in place of a required one, so that the others keep their positions.
    Missing,

    LetCommand, ConstantCommand, DoCommand, FailCommand, DynamicCommand, NowCommand,
    OperationCommand, HandleCommand, MlTypeCommand, ExternalCommand, RequireCommand,
    VerbosityCommand, ModuleCommand, PrivateCommand, DefCommand, InductiveCommand,
    StructureCommand,

    Decreasing, Alternatives, Alternative, Fields, Scrutinee, Row, RowPatterns,
    CaseOf, If, Have, Quantifier, Braced, NamedBraced,

    OperatorName, NameBinding, PatternBinding, Parameter, Group, MatchCase, ValCase, FinallyCase,
    OperationCase, Schema, TypeDefinition, Constructors, Constructor,

    // Patterns use the kinds of the terms that they look like.
    Let, Now, Current, Assume, Match, Handler, Handle, With, Primitive, Ascribe, Sequence,
    Product, Lambda, Fun, Arrow, Where, Equality, Assign, Infix, Apply, Prefix, Refl, Yield, Ref,
    Deref, List, Parenthesised, Annotate, JudgmentPattern, AsPattern, AtomPattern,
    ConstantPattern,

    FunctionType, HandlerType, TupleType, RefType, DynamicType, NamedType, SimpleType,
    ParenthesisedType,
}

macro_rules! operator_kinds {
    ($($class:ident $kind:ident,)*) => {
        impl SyntaxKind {
            pub(super) fn of_class(class: OperatorClass) -> SyntaxKind {
                match class {
                    $(OperatorClass::$class => SyntaxKind::$kind,)*
                }
            }

            #[inline]
            pub(super) fn class(self) -> Option<OperatorClass> {
                match self {
                    $(SyntaxKind::$kind => Some(OperatorClass::$class),)*
                    _ => None,
                }
            }
        }
    };
}

operator_kinds! {
    Prefix PrefixOperator, Power PowerOperator, Composition CompositionOperator,
    Product ProductOperator, Sum SumOperator, Cons ConsOperator, Append AppendOperator,
    Comparison ComparisonOperator, AndAlso AndAlsoOperator, OrElse OrElseOperator,
    Relation RelationOperator, Negation NegationOperator, Conjunction ConjunctionOperator,
    Disjunction DisjunctionOperator, Iff IffOperator, Binder BinderOperator,
}

impl SyntaxKind {
    pub(crate) fn from_spelling(text: &str) -> Option<SyntaxKind> {
        Some(match text {
            "lambda" => Self::LambdaSign,
            "∏" | "∀" | "forall" => Self::PiSign,
            "⟶" | "->" => Self::ArrowSign,
            "⟹" | "=>" => Self::DoubleArrow,
            "==" => Self::EquivSign,
            "|-" => Self::Turnstile,
            "judgement" => Self::JudgmentKw,
            _ => return Self::from_usual_spelling(text),
        })
    }

    pub(super) fn is_only_in_modules(self) -> bool {
        (Self::ModuleKw as u8..Self::Item as u8).contains(&(self as u8))
    }

    pub(super) fn raw(self) -> rowan::SyntaxKind {
        rowan::SyntaxKind(self as u16)
    }

    pub fn is_trivia(self) -> bool {
        matches!(self, Self::Whitespace | Self::Comment)
    }

    pub fn is_keyword(self) -> bool {
        (Self::TypeKw as u8..Self::Item as u8).contains(&(self as u8))
    }

    pub fn is_operator(self) -> bool {
        (Self::ComparisonOperator as u8..=Self::PrefixOperator as u8).contains(&(self as u8))
    }

    pub(super) fn is_node(self) -> bool {
        self as u8 >= Self::Item as u8
    }

    /// Whether this starts a command and occurs nowhere else.
    pub fn only_starts_command(self) -> bool {
        use SyntaxKind::*;
        matches!(
            self,
            ConstantKw
                | DoKw
                | FailKw
                | OperationKw
                | MlTypeKw
                | ExternalKw
                | RequireKw
                | VerbosityKw
                | ModuleKw
                | PrivateKw
        ) || self.starts_declaration()
    }

    pub(crate) fn starts_declaration(self) -> bool {
        matches!(self, Self::DefKw | Self::TheoremKw | Self::InductiveKw | Self::StructureKw)
    }

    pub(super) fn can_start_command(self) -> bool {
        use SyntaxKind::*;
        self.only_starts_command() || matches!(self, LetKw | NowKw | HandleKw | DynamicKw)
    }
}
