use super::{
    K, Literal, Many, Name, Parts, Pattern, Row, Schema, Scrutinee, Type, View, keyword, operator,
    view,
};
use crate::hir::Primitive;

view!(Term, _);

pub enum TermKind<'a> {
    Missing,
    Hole,
    Type,
    Name(Name<'a>),
    String(Literal<'a>),
    /// Decimal digits.
    Numeral(&'a str),
    /// A tuple, unless it has exactly one item.
    Parenthesised(Many<'a, Term<'a>>),
    List(Many<'a, Term<'a>>),
    Annotate {
        inner: Term<'a>,
        schema: Schema<'a>,
    },
    Apply {
        head: Term<'a>,
        arguments: Many<'a, Term<'a>>,
    },
    Infix {
        left: Term<'a>,
        operator: Name<'a>,
        right: Term<'a>,
    },
    Prefix {
        operator: Name<'a>,
        operand: Term<'a>,
    },
    Fun {
        parameters: Many<'a, Parameter<'a>>,
        body: Term<'a>,
    },
    Let {
        bindings: Bindings<'a>,
        body: Term<'a>,
    },
    Sequence {
        first: Term<'a>,
        second: Term<'a>,
    },
    Match {
        scrutinee: Term<'a>,
        cases: Many<'a, Case<'a>>,
    },
    Handler(Many<'a, Case<'a>>),
    Handle {
        body: Term<'a>,
        cases: Many<'a, Case<'a>>,
    },
    With {
        handler: Term<'a>,
        body: Term<'a>,
    },
    Yield(Term<'a>),
    Now {
        dynamic: Term<'a>,
        value: Term<'a>,
        body: Term<'a>,
    },
    Current(Term<'a>),
    Ref(Term<'a>),
    Deref(Term<'a>),
    Assign {
        reference: Term<'a>,
        value: Term<'a>,
    },
    Assume {
        name: Name<'a>,
        ty: Term<'a>,
        body: Term<'a>,
    },
    Product {
        groups: Many<'a, Group<'a>>,
        body: Term<'a>,
    },
    Lambda {
        groups: Many<'a, Group<'a>>,
        body: Term<'a>,
    },
    Arrow {
        domain: Term<'a>,
        codomain: Term<'a>,
    },
    Equality {
        left: Term<'a>,
        right: Term<'a>,
    },
    Refl(Term<'a>),
    Ascribe {
        term: Term<'a>,
        ty: Term<'a>,
    },
    Where {
        body: Term<'a>,
        atom: Term<'a>,
        replacement: Term<'a>,
    },
    Primitive(Primitive, Many<'a, Term<'a>>),
    /// `∃ x, B` and its like.
    Quantifier {
        operator: Name<'a>,
        groups: Many<'a, Group<'a>>,
        body: Term<'a>,
    },
    /// `{inner}` or `{name = inner}`.
    Braced {
        name: Option<Name<'a>>,
        inner: Term<'a>,
    },
    Case {
        scrutinees: Many<'a, Scrutinee<'a>>,
        rows: Many<'a, Row<'a>>,
    },
    If {
        condition: Term<'a>,
        yes: Term<'a>,
        no: Term<'a>,
    },
    Have {
        pattern: Pattern<'a>,
        ty: Option<Term<'a>>,
        value: Term<'a>,
        body: Term<'a>,
    },
}

impl<'a> Term<'a> {
    pub fn kind(self) -> TermKind<'a> {
        use TermKind as T;
        let mut p = Parts::of(self.0);
        match self.0.kind() {
            K::Underscore => T::Hole,
            K::TypeKw => T::Type,
            K::Identifier | K::QualifiedName | K::OperatorName => T::Name(Name(self.0)),
            K::StringLiteral => T::String(Literal(self.0)),
            K::Numeral => T::Numeral(self.0.text()),
            K::Parenthesised => T::Parenthesised(p.rest()),
            K::List => T::List(p.rest()),
            K::Annotate => T::Annotate { inner: p.one(), schema: p.one() },
            K::Apply => T::Apply { head: p.one(), arguments: p.rest() },
            K::Infix => T::Infix { left: p.one(), operator: operator(self.0), right: p.one() },
            K::Prefix => T::Prefix { operator: operator(self.0), operand: p.one() },
            K::Fun => T::Fun { parameters: p.many(), body: p.one() },
            K::Let => T::Let { bindings: Bindings::take(&mut p), body: p.one() },
            K::Sequence => T::Sequence { first: p.one(), second: p.one() },
            K::Match => T::Match { scrutinee: p.one(), cases: p.rest() },
            K::Handler => T::Handler(p.rest()),
            K::Handle => T::Handle { body: p.one(), cases: p.rest() },
            K::With => T::With { handler: p.one(), body: p.one() },
            K::Yield => T::Yield(p.one()),
            K::Now => T::Now { dynamic: p.one(), value: p.one(), body: p.one() },
            K::Current => T::Current(p.one()),
            K::Ref => T::Ref(p.one()),
            K::Deref => T::Deref(p.one()),
            K::Assign => T::Assign { reference: p.one(), value: p.one() },
            K::Assume => T::Assume { name: p.one(), ty: p.one(), body: p.one() },
            K::Product => T::Product { groups: p.many(), body: p.one() },
            K::Lambda => T::Lambda { groups: p.many(), body: p.one() },
            K::Arrow => T::Arrow { domain: p.one(), codomain: p.one() },
            K::Equality => T::Equality { left: p.one(), right: p.one() },
            K::Refl => T::Refl(p.one()),
            K::Ascribe => T::Ascribe { term: p.one(), ty: p.one() },
            K::Where => T::Where { body: p.one(), atom: p.one(), replacement: p.one() },
            K::Primitive => T::Primitive(primitive(keyword(self.0)), p.rest()),
            K::Quantifier => {
                T::Quantifier { operator: operator(self.0), groups: p.many(), body: p.one() }
            }
            K::Braced => T::Braced { name: None, inner: p.one() },
            K::NamedBraced => T::Braced { name: Some(p.one()), inner: p.one() },
            K::CaseOf => T::Case { scrutinees: p.many(), rows: p.rest() },
            K::If => T::If { condition: p.one(), yes: p.one(), no: p.one() },
            K::Have => {
                T::Have { pattern: p.one(), ty: p.after_colon(), value: p.one(), body: p.one() }
            }
            _ => T::Missing,
        }
    }
}

fn primitive(keyword: K) -> Primitive {
    match keyword {
        K::BetaStepKw => Primitive::BetaStep,
        K::CongrApplyKw => Primitive::CongrApply,
        K::CongrEqKw => Primitive::CongrEq,
        K::CongrLambdaKw => Primitive::CongrLambda,
        K::CongrProdKw => Primitive::CongrProd,
        K::CongrReflKw => Primitive::CongrRefl,
        K::ContextKw => Primitive::Context,
        K::OccursKw => Primitive::Occurs,
        _ => Primitive::Natural,
    }
}

/// What follows `let`.
pub struct Bindings<'a> {
    pub recursive: bool,
    pub all: Many<'a, Binding<'a>>,
}

impl<'a> Bindings<'a> {
    pub(super) fn take(parts: &mut Parts<'a>) -> Bindings<'a> {
        Bindings { recursive: parts.is_recursive(), all: parts.many() }
    }
}

view!(Binding, K::NameBinding | K::PatternBinding);

pub enum BindingKind<'a> {
    Name {
        name: Name<'a>,
        parameters: Many<'a, Parameter<'a>>,
        /// The `T` of `let x : T = c`.
        ty: Option<Term<'a>>,
        schema: Option<Schema<'a>>,
        value: Term<'a>,
    },
    Pattern {
        pattern: Pattern<'a>,
        schema: Option<Schema<'a>>,
        value: Term<'a>,
    },
}

impl<'a> Binding<'a> {
    pub fn kind(self) -> BindingKind<'a> {
        let mut p = Parts::of(self.0);
        match self.0.kind() {
            K::NameBinding => BindingKind::Name {
                name: p.one(),
                parameters: p.many(),
                ty: p.after_colon(),
                schema: p.optional(),
                value: p.one(),
            },
            _ => BindingKind::Pattern { pattern: p.one(), schema: p.optional(), value: p.one() },
        }
    }
}

view!(Parameter, K::Parameter);

impl<'a> Parameter<'a> {
    pub fn parts(self) -> (Name<'a>, Option<Type<'a>>) {
        let mut parts = Parts::of(self.0);
        (parts.one(), parts.optional())
    }
}

view! {
    /// Binders that share a type, or that have none.
    Group, K::Group
}

impl<'a> Group<'a> {
    pub fn is_implicit(self) -> bool {
        keyword(self.0) == K::OpenBrace
    }

    /// The type is a [`Term`] in a term and a [`Pattern`] in a pattern.
    pub fn parts<T: View<'a>>(self) -> (Many<'a, Name<'a>>, Option<T>) {
        let mut parts = Parts::of(self.0);
        (parts.many(), parts.after_colon())
    }
}

view!(Case, K::MatchCase | K::ValCase | K::FinallyCase | K::OperationCase);

pub enum CaseKind<'a> {
    /// A case of a `match`, or a `val` case.
    Value(Pattern<'a>),
    Finally(Pattern<'a>),
    Operation {
        call: Pattern<'a>,
        expected: Option<Pattern<'a>>,
    },
}

impl<'a> Case<'a> {
    pub fn parts(self) -> (CaseKind<'a>, Term<'a>) {
        let mut p = Parts::of(self.0);
        let kind = match self.0.kind() {
            K::OperationCase => CaseKind::Operation { call: p.one(), expected: p.after_colon() },
            K::FinallyCase => CaseKind::Finally(p.one()),
            _ => CaseKind::Value(p.one()),
        };
        (kind, p.one())
    }
}
