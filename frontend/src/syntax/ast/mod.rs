//! Typed views of the syntax tree.
//!
//! A view wraps an [`Element`], and its `kind` or `parts` method takes it apart. Where the source
//! lacks something, the view of it is there all the same and is `Missing`.

mod commands;
mod modules;
mod patterns;
mod terms;
mod types;

use std::marker::PhantomData;

use rowan::{TextRange, TextSize};
use unicode_normalization::{UnicodeNormalization, is_nfc};

pub use commands::{Command, CommandKind};
pub use modules::{Alternative, Declaration, DeclarationKind, Row, Scrutinee};
pub use patterns::{Pattern, PatternKind};
pub use terms::{Binding, BindingKind, Bindings, Case, CaseKind, Group, Parameter, Term, TermKind};
pub use types::{Constructor, Schema, Type, TypeBody, TypeDefinition, TypeKind};

use super::SyntaxKind as K;
use super::{Children, Element};
use crate::Symbol;

pub trait View<'a>: Copy {
    fn accepts(kind: K) -> bool;
    fn wrap(element: Element<'a>) -> Self;
}

macro_rules! view {
    ($(#[$doc:meta])* $name:ident, $kinds:pat) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<'a>(pub(in crate::syntax) $crate::syntax::Element<'a>);

        impl $name<'_> {
            pub fn range(self) -> rowan::TextRange {
                self.0.range()
            }
        }

        impl<'a> $crate::syntax::ast::View<'a> for $name<'a> {
            fn accepts(kind: $crate::syntax::SyntaxKind) -> bool {
                matches!(kind, $kinds)
            }

            fn wrap(element: $crate::syntax::Element<'a>) -> Self {
                $name(element)
            }
        }
    };
}
use view;

view! {
    /// A name, an operator with or without parentheses, a pattern variable or `_`.
    Name, K::Identifier | K::QualifiedName | K::OperatorName | K::PatternVariable | K::Underscore
}

impl<'a> Name<'a> {
    /// Without the parentheses, the qualifier or the `?`. `None` for `_` and for a missing name.
    pub fn text(self) -> Option<&'a str> {
        match self.0.kind() {
            K::Identifier => Some(self.0.text()),
            K::QualifiedName => Some(self.halves()?.1),
            K::PatternVariable => self.0.text().strip_prefix('?'),
            K::OperatorName => operator(self.0).text(),
            kind => kind.is_operator().then(|| self.0.text()),
        }
    }

    /// The text in normal form C, so that it does not matter how an editor stores accents.
    pub fn symbol(self) -> Option<Symbol> {
        let is_operator = !matches!(self.0.kind(), K::Identifier | K::PatternVariable);
        Some(normalised(match self.text()? {
            "≤" if is_operator => "<=",
            "≥" if is_operator => ">=",
            text => text,
        }))
    }

    /// The qualifier, the name itself, and how many bytes come after that.
    #[inline]
    fn halves(self) -> Option<(&'a str, &'a str, usize)> {
        if self.0.kind() == K::QualifiedName { halves(self.0.text()) } else { None }
    }

    #[inline]
    pub fn qualifier(self) -> Option<Symbol> {
        self.halves().map(|(qualifier, ..)| normalised(qualifier))
    }

    /// Where it is, without its qualifier.
    #[inline]
    pub fn own_range(self) -> TextRange {
        let Some((_, name, after)) = self.halves() else { return self.range() };
        let end = self.range().end() - TextSize::new(after as u32);
        TextRange::new(end - TextSize::of(name), end)
    }

    /// The whole of a name with dots.
    pub fn as_module(self) -> Option<Symbol> {
        Some(self.0.text()).filter(|text| !text.is_empty()).map(normalised)
    }

    pub fn is_pattern_variable(self) -> bool {
        self.0.kind() == K::PatternVariable
    }

    /// Whether it can be replaced by another plain name.
    pub fn is_identifier(self) -> bool {
        self.0.kind() == K::Identifier
    }
}

fn halves(qualified: &str) -> Option<(&str, &str, usize)> {
    let Some((qualifier, rest)) = qualified.split_once(".(") else {
        return qualified.rsplit_once('.').map(|(qualifier, name)| (qualifier, name, 0));
    };
    let name = rest.trim_matches([' ', ')']);
    Some((qualifier, name, rest.trim_start().len() - name.len()))
}

#[inline]
fn normalised(text: &str) -> Symbol {
    #[inline(never)]
    fn beyond_ascii(text: &str) -> Symbol {
        if is_nfc(text) { Symbol::new(text) } else { Symbol::new(&text.nfc().collect::<String>()) }
    }
    if text.is_ascii() { Symbol::new(text) } else { beyond_ascii(text) }
}

view!(Literal, K::StringLiteral);

impl<'a> Literal<'a> {
    /// Without the quotes.
    pub fn value(self) -> &'a str {
        self.0.text().trim_matches('"')
    }
}

/// The children of a node that carry meaning, read from left to right.
#[derive(Clone)]
struct Parts<'a>(Children<'a>);

impl<'a> Iterator for Parts<'a> {
    type Item = Element<'a>;

    #[inline]
    fn next(&mut self) -> Option<Element<'a>> {
        self.next_if(|_| true)
    }
}

#[inline]
fn carries_meaning(kind: K) -> bool {
    match kind {
        K::Identifier | K::QualifiedName | K::PatternVariable | K::StringLiteral | K::Numeral => {
            true
        }
        K::Underscore | K::TypeKw => true,
        // These two tell what the parts after them are.
        K::Colon | K::RecKw => true,
        K::Skipped => false,
        kind => kind.is_node(),
    }
}

impl<'a> Parts<'a> {
    fn of(node: Element<'a>) -> Parts<'a> {
        Parts(node.children())
    }

    #[inline]
    fn next_if(&mut self, accepts: impl Fn(K) -> bool) -> Option<Element<'a>> {
        if accepts(self.0.skip_to(carries_meaning)?) { self.0.next() } else { None }
    }

    fn one<T: View<'a>>(&mut self) -> T {
        self.0.skip_to(|kind| kind != K::Colon && carries_meaning(kind));
        T::wrap(self.0.next().unwrap_or_else(|| self.0.missing()))
    }

    /// The parts of the next child.
    fn inner(&mut self) -> Parts<'a> {
        Parts::of(self.one::<Term>().0)
    }

    fn optional<T: View<'a>>(&mut self) -> Option<T> {
        self.next_if(T::accepts).map(T::wrap)
    }

    fn after_colon<T: View<'a>>(&mut self) -> Option<T> {
        self.next_if(|kind| kind == K::Colon).map(|_| self.one())
    }

    fn is_recursive(&mut self) -> bool {
        self.next_if(|kind| kind == K::RecKw).is_some()
    }

    /// The run of `T`s that comes next.
    fn many<T: View<'a>>(&mut self) -> Many<'a, T> {
        let many = self.clone().rest();
        while self.next_if(T::accepts).is_some() {}
        many
    }

    fn rest<T: View<'a>>(self) -> Many<'a, T> {
        Many(self, PhantomData)
    }
}

/// A run of children of one type.
#[derive(Clone)]
pub struct Many<'a, T>(Parts<'a>, PhantomData<T>);

impl<'a, T: View<'a>> Iterator for Many<'a, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.0.optional()
    }
}

impl<'a, T: View<'a>> Many<'a, T> {
    /// The element, if there is exactly one.
    pub fn only(&self) -> Option<T> {
        let mut all = self.clone();
        all.next().filter(|_| all.next().is_none())
    }
}

fn operator(node: Element) -> Name {
    let mut children = node.children();
    Name(children.find(|it| it.kind().is_operator()).unwrap_or_else(|| children.missing()))
}

/// The token that a node starts with.
fn keyword(node: Element) -> K {
    node.children().next().map_or(K::Missing, Element::kind)
}
