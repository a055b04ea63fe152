//! How a module prints terms.
//!
//! | module | its job |
//! |---|---|
//! | `implicits` | which implicit arguments a reader could find again |
//! | `naming` | which constants need a qualifier |
//! | `literals`, `cases` | numerals, lists, tuples and binders; `case`, `if` and `have` |

mod cases;
mod implicits;
mod literals;
mod naming;

use std::rc::Rc;

use andromeda_names::OperatorClass;
use andromeda_record::{Atom, Constant, Shape, Term};
use pretty::DocAllocator;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::page::{Doc, Head, Page};
use crate::precedence::Level;
use crate::term::{Mode, spine};
use implicits::Signature;

/// What the library and the scope say about constants. An `id` is that of a constant, or the age of
/// the atom that stands for one in its own body.
pub trait Notation {
    /// One for each of its declared binders.
    fn marks(&self, id: u64) -> Option<Vec<(String, Visibility)>>;

    fn look(&self, id: u64) -> Option<Look>;

    /// What an implicit variable has been found to be.
    fn solution(&self, atom: &Atom) -> Option<&Term>;

    /// What a name may mean, the newest first.
    fn meanings(&self, name: &str) -> Vec<Meaning>;

    fn is_reserved(&self, word: &str) -> bool;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    Explicit,
    Implicit,
    /// It is the library's business, and never shown.
    Hidden,
}

pub struct Meaning {
    /// Its id and its type, unless it is a value of AML.
    pub constant: Option<(u64, Term)>,
    /// The full name of its module.
    pub module: Option<&'static str>,
}

/// The form that the calls of a constant stand for.
pub enum Look {
    Zero,
    /// It takes `n` to `factor * n + summand`.
    Digit {
        factor: u8,
        summand: u8,
    },
    Nil,
    Cons,
    Concat,
    Tuple,
    /// It takes the parameters, the indices, the scrutinee, the result's type and the branches. A
    /// branch takes its constructor's arguments, and an equation for each index and the scrutinee.
    Case {
        parameters: usize,
        indices: usize,
        constructors: Vec<Constant>,
    },
    /// A branch that no row stands for.
    Refuted,
    /// It takes a type, its element, the result's type, and a function of the element and of an
    /// equation.
    Have,
}

/// What has been worked out for one page. Terms go by their addresses.
#[derive(Default)]
pub(crate) struct Findings {
    signatures: FxHashMap<u64, Option<Rc<Signature>>>,
    inferable: FxHashMap<usize, bool>,
    not_numerals: FxHashSet<usize>,
}

/// An argument as it is shown.
#[derive(Clone, Copy)]
enum Shown<'t> {
    Explicit(&'t Term),
    /// With its name, unless it is the next implicit one.
    Braced(Option<&'t str>, &'t Term),
}

fn id_of(head: &Term) -> Option<u64> {
    match head.shape() {
        Shape::Constant(constant) => Some(constant.id()),
        Shape::Atom(atom) => Some(atom.age()),
        _ => None,
    }
}

impl<'a, 'd> Page<'_, 'a, 'd> {
    pub(crate) fn notation(&self) -> Option<&'a dyn Notation> {
        self.printer.style.notation
    }

    /// The solution of `term`, if it is an implicit variable that has one.
    pub(crate) fn solution_of(&self, term: &Term) -> Option<&'a Term> {
        let Shape::Atom(atom) = term.shape() else { return None };
        self.notation()?.solution(atom)
    }

    fn look_of(&self, head: &Term) -> Option<Look> {
        self.notation()?.look(id_of(head)?)
    }

    /// `term` as a module shows it, if it is a constant or the call of one.
    pub(crate) fn call(&mut self, term: &Term, allowed: Level, mode: Mode) -> Option<Doc<'d>> {
        self.notation()?;
        let (head, arguments) = spine(term);
        let signature = self.signature(head)?;
        if let Some(doc) = self.control(head, &arguments, allowed, mode) {
            return Some(doc);
        }
        let shown = self.shown_arguments(term, &signature, mode);
        let explicit = shown.iter().map(|it| match *it {
            Shown::Explicit(argument) => Some(argument),
            Shown::Braced(..) => None,
        });
        let name = self.spelling(term)?;
        let Some(explicit) = explicit.collect::<Option<Vec<_>>>() else {
            let head = self.head(name);
            let head = Head::Other(self.alone(head));
            return Some(self.application(head, &shown, allowed, Self::argument));
        };
        let is_saturated = arguments.len() == signature.arity();
        if is_saturated && let Some(doc) = self.literal(term, &explicit, allowed) {
            return Some(doc);
        }
        Some(match self.head(name) {
            Head::Operator(name, OperatorClass::Binder) => {
                self.quantifier(name, head, &explicit, allowed)
            }
            head => self.application(head, &explicit, allowed, Self::term),
        })
    }

    fn argument(&mut self, shown: Shown, allowed: Level) -> Doc<'d> {
        match shown {
            Shown::Explicit(argument) => self.term(argument, allowed),
            Shown::Braced(name, argument) => {
                let name = name.map_or(self.arena.nil(), |name| self.leaf(format!("{name} = ")));
                (name + self.term(argument, Level::ANY)).braces()
            }
        }
    }
}
