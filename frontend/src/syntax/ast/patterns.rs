use super::{Group, K, Many, Name, Parts, operator, view};

view! {
    /// Over ML values, or, below a `⊢`, over terms.
    Pattern, _
}

pub enum PatternKind<'a> {
    Missing,
    Wildcard,
    Variable(Name<'a>),
    Name(Name<'a>),
    /// Decimal digits.
    Numeral(&'a str),
    As {
        inner: Pattern<'a>,
        variable: Name<'a>,
    },
    /// A tuple, unless it has exactly one item.
    Parenthesised(Many<'a, Pattern<'a>>),
    List(Many<'a, Pattern<'a>>),
    Apply {
        head: Pattern<'a>,
        arguments: Many<'a, Pattern<'a>>,
    },
    Infix {
        left: Pattern<'a>,
        operator: Name<'a>,
        right: Pattern<'a>,
    },
    Prefix {
        operator: Name<'a>,
        operand: Pattern<'a>,
    },
    Judgment {
        term: Pattern<'a>,
        ty: Option<Pattern<'a>>,
    },
    Type,
    Atom(Pattern<'a>),
    Constant(Pattern<'a>),
    Product {
        groups: Many<'a, Group<'a>>,
        body: Pattern<'a>,
    },
    Lambda {
        groups: Many<'a, Group<'a>>,
        body: Pattern<'a>,
    },
    Arrow {
        domain: Pattern<'a>,
        codomain: Pattern<'a>,
    },
    Equality {
        left: Pattern<'a>,
        right: Pattern<'a>,
    },
    Refl(Pattern<'a>),
    Braced(Pattern<'a>),
}

impl<'a> Pattern<'a> {
    pub fn kind(self) -> PatternKind<'a> {
        use PatternKind as P;
        let mut p = Parts::of(self.0);
        match self.0.kind() {
            K::Underscore => P::Wildcard,
            K::PatternVariable => P::Variable(Name(self.0)),
            K::Identifier | K::QualifiedName | K::OperatorName => P::Name(Name(self.0)),
            K::Numeral => P::Numeral(self.0.text()),
            K::AsPattern => P::As { inner: p.one(), variable: p.one() },
            K::Parenthesised => P::Parenthesised(p.rest()),
            K::List => P::List(p.rest()),
            K::Apply => P::Apply { head: p.one(), arguments: p.rest() },
            K::Infix => P::Infix { left: p.one(), operator: operator(self.0), right: p.one() },
            K::Prefix => P::Prefix { operator: operator(self.0), operand: p.one() },
            K::JudgmentPattern => P::Judgment { term: p.one(), ty: p.after_colon() },
            K::TypeKw => P::Type,
            K::AtomPattern => P::Atom(p.one()),
            K::ConstantPattern => P::Constant(p.one()),
            K::Product => P::Product { groups: p.many(), body: p.one() },
            K::Lambda => P::Lambda { groups: p.many(), body: p.one() },
            K::Arrow => P::Arrow { domain: p.one(), codomain: p.one() },
            K::Equality => P::Equality { left: p.one(), right: p.one() },
            K::Refl => P::Refl(p.one()),
            K::Braced => P::Braced(p.one()),
            _ => P::Missing,
        }
    }
}
