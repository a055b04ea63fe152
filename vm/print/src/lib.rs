//! Terms, judgments and values as text and as JSON. It knows values only through [`Printable`].
//!
//! A term that is printed in full reads back as the same term, once its atoms have been assumed
//! under the names that they are shown with.

mod allowance;
mod form;
mod json;
mod names;
mod notation;
mod page;
mod precedence;
mod term;
mod value;
mod variables;

use std::rc::Rc;

use andromeda_record::{Atom, Judgment, Term};
use pretty::Arena;
use rpds::HashTrieSet;
use rustc_hash::FxHashSet;

use allowance::Allowance;
pub use form::{Form, Printable};
pub use json::json;
use names::{Avoided, Binders, MessageNames, Names};
pub use names::{Numbering, Surroundings};
pub use notation::{Look, Meaning, Notation, Visibility};
use page::{Doc, Page};
use precedence::Level;

/// How wide and how deep printed values may be.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub columns: usize,
    /// What is nested deeper prints as `...`.
    pub max_depth: usize,
}

impl Default for Layout {
    fn default() -> Layout {
        Layout { columns: 78, max_depth: usize::MAX }
    }
}

/// What printing depends on, besides the thing that is printed.
#[derive(Clone, Copy)]
pub struct Style<'a> {
    /// The names of the constants that have been declared, which no variable is given.
    pub constants: &'a HashTrieSet<Rc<str>>,
    pub layout: Layout,
    pub ascii: bool,
    /// Only a module has one.
    pub notation: Option<&'a dyn Notation>,
}

impl Style<'_> {
    /// Whether no variable may be called so.
    fn is_taken(&self, name: &str) -> bool {
        match self.notation {
            Some(it) => {
                it.is_reserved(name) || it.meanings(name).iter().any(|it| it.constant.is_some())
            }
            None => self.constants.contains(name),
        }
    }
}

/// Prints several things in a row, with each atom under one name throughout.
pub struct Printer<'a> {
    style: Style<'a>,
    names: Names<'a>,
    /// The addresses of the applications whose argument is shown even if it is implicit.
    contrasted: FxHashSet<usize>,
}

impl<'a> Printer<'a> {
    /// Atoms carry the numbers of the session.
    pub fn for_transcript(style: Style<'a>, numbering: &'a mut Numbering) -> Printer<'a> {
        let names = Names::Transcript { numbering, atoms: Default::default() };
        Printer { style, names, contrasted: FxHashSet::default() }
    }

    /// Gives what `write` makes of a printer that keeps things short, and numbers an atom only where
    /// its name would mean something else. `write` runs twice, the first time to see what it shows.
    pub fn message<T>(
        style: Style<'a>,
        surroundings: Surroundings<'a>,
        mut write: impl FnMut(&mut Printer<'a>) -> T,
    ) -> T {
        let names = Names::Message(Box::new(MessageNames::new(surroundings)));
        let mut printer = Printer { style, names, contrasted: FxHashSet::default() };
        write(&mut printer);
        if let Names::Message(names) = printer.names {
            let is_declared = &|name: &str| style.is_taken(name);
            let avoided = Avoided { is_declared, binders: &Binders::default(), ascii: style.ascii };
            printer.names = Names::Message(Box::new(names.after_rehearsal(&avoided)));
        }
        write(&mut printer)
    }

    fn render(&mut self, write: impl for<'d> FnOnce(&mut Page<'_, 'a, 'd>) -> Doc<'d>) -> String {
        let (arena, columns) = (Arena::new(), self.style.layout.columns);
        let allowance = match self.names {
            Names::Transcript { .. } => Allowance::for_transcript(),
            Names::Message(_) => Allowance::for_message(),
        };
        write(&mut Page::new(self, &arena, allowance)).pretty(columns).to_string()
    }

    pub fn value<'v>(&mut self, value: impl Printable<'v>) -> String {
        self.render(|page| page.value(value, Level::ANY))
    }

    pub fn term(&mut self, term: &Term) -> String {
        self.render(|page| page.term(term, Level::ANY))
    }

    /// As `term`, but an operator on its own has no parentheses.
    pub fn mention(&mut self, term: &Term) -> String {
        let text = self.term(term);
        let bare = text.strip_prefix("( ").and_then(|rest| rest.strip_suffix(" )"));
        bare.filter(|name| !name.contains(' ')).map_or_else(|| text.clone(), str::to_owned)
    }

    /// `term : type`.
    pub fn typed(&mut self, term: &Term, ty: &Term) -> String {
        self.render(|page| page.typed(term, ty))
    }

    /// As `typed`, on one line.
    pub fn declared(&mut self, constant: &Term, ty: &Term) -> String {
        let columns = std::mem::replace(&mut self.style.layout.columns, isize::MAX as usize);
        let line = self.typed(constant, ty);
        self.style.layout.columns = columns;
        line
    }

    /// As `typed`, but an atom without a name is `_` unless the message mentions it elsewhere.
    pub fn binding(&mut self, term: &Term, ty: &Term) -> String {
        self.render(|page| page.binding(term, ty))
    }

    /// `lhs ≡ rhs`.
    pub fn equation(&mut self, lhs: &Term, rhs: &Term) -> String {
        self.render(|page| page.equality(lhs, rhs))
    }

    pub fn atom(&mut self, atom: &Atom) -> String {
        self.render(|page| page.atom(atom))
    }

    /// A line for each hypothesis of the judgment.
    pub fn context(&mut self, judgment: &Judgment) -> Vec<String> {
        let atoms = value::in_dependency_order(judgment);
        atoms.iter().map(|atom| self.render(|page| page.hypothesis(atom))).collect()
    }

    /// The innermost parts in which two terms that print alike differ, if those print unlike. From
    /// now on, an implicit argument in which they differ is shown.
    pub fn hidden_difference(&mut self, left: &Term, right: &Term) -> Option<(String, String)> {
        let contrast = |application: &Term| _ = self.contrasted.insert(application.address());
        let (binders, [left, right]) = term::innermost_difference(left, right, contrast);
        let [left, right] =
            [left, right].map(|part| self.render(|page| page.under(&binders, part)));
        (left != right).then_some((left, right))
    }

    /// The atoms that a message has shown so far, in order.
    pub fn atoms_shown(&self) -> &[Atom] {
        match &self.names {
            Names::Message(names) => &names.atoms,
            Names::Transcript { .. } => &[],
        }
    }
}

/// Runs one level of a recursion over values or terms, on a new stack segment when needed.
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 8 << 20, level)
}
