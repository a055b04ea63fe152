//! Terms, judgments and values as text and as JSON. It knows values only through [`Printable`].

mod form;
mod json;
mod names;
mod precedence;
mod term;
mod value;
mod variables;

use std::rc::Rc;

use andromeda_names::OperatorClass;
use andromeda_nucleus::{Atom, Judgment, Term};
use pretty::{Arena, DocAllocator, DocBuilder};
use rpds::HashTrieSet;
use rustc_hash::FxHashSet;

pub use form::{Form, Printable};
pub use json::json;
use names::AtomNames;
pub use names::Numbering;
use precedence::Level;

/// Runs one level of a recursion over values or terms, on a new stack segment when needed.
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 8 << 20, level)
}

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

/// Deeper than this, text is only wrapped: more indentation would not help a reader.
const MAX_INDENTED_DEPTH: usize = 24;

/// Keeps printing linear in the size of a DAG that is exponential as a tree.
struct Allowance {
    seen: FxHashSet<usize>,
    /// How many more nodes may be printed that have been printed before.
    repeats: usize,
    /// How many more nodes may be printed in all.
    nodes: usize,
}

impl Allowance {
    fn new(repeats: usize, nodes: usize) -> Allowance {
        Allowance { seen: FxHashSet::default(), repeats, nodes }
    }

    fn admits(&mut self, address: usize) -> bool {
        let is_repeat = !self.seen.insert(address);
        if self.nodes == 0 || is_repeat && self.repeats == 0 {
            return false;
        }
        self.nodes -= 1;
        self.repeats -= usize::from(is_repeat);
        true
    }
}

/// Prints several things in a row, with each atom under one name throughout.
pub struct Printer<'a> {
    constants: &'a HashTrieSet<Rc<str>>,
    ascii: bool,
    layout: Layout,
    /// The most nodes that one value or term may show.
    max_nodes: usize,
    names: AtomNames<'a>,
}

type Doc<'d> = DocBuilder<'d, Arena<'d>>;

/// The printing of one value or term.
struct Page<'p, 'a, 'd> {
    printer: &'p mut Printer<'a>,
    arena: &'d Arena<'d>,
    allowance: Allowance,
    depth: usize,
    binders: names::Binders,
    used: variables::LooseVariables,
}

impl<'a> Printer<'a> {
    /// Atoms carry the numbers of the session.
    pub fn for_transcript(
        constants: &'a HashTrieSet<Rc<str>>,
        layout: Layout,
        ascii: bool,
        numbering: &'a mut Numbering,
    ) -> Printer<'a> {
        let names = AtomNames::Numbered(numbering);
        Printer { constants, ascii, layout, max_nodes: usize::MAX, names }
    }

    /// Atoms carry a number only where a name would stand for two things, and terms are short.
    pub fn for_messages(
        constants: &'a HashTrieSet<Rc<str>>,
        layout: Layout,
        ascii: bool,
    ) -> Printer<'a> {
        let names = AtomNames::Plain(Default::default());
        Printer { constants, ascii, layout, max_nodes: 400, names }
    }

    fn render(&mut self, write: impl for<'d> FnOnce(&mut Page<'_, 'a, 'd>) -> Doc<'d>) -> String {
        let (arena, columns) = (Arena::new(), self.layout.columns);
        let allowance = Allowance::new(200_000, self.max_nodes);
        let (binders, used) = (names::Binders::default(), variables::LooseVariables::mentioned());
        let mut page = Page { printer: self, arena: &arena, allowance, depth: 0, binders, used };
        write(&mut page).pretty(columns).to_string()
    }

    pub fn value<'v>(&mut self, value: impl Printable<'v>) -> String {
        self.render(|page| page.value(value, Level::BINDER))
    }

    pub fn term(&mut self, term: &Term) -> String {
        self.render(|page| page.term(term, Level::BINDER))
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

    /// The innermost parts in which two terms that print alike differ, if those print unlike.
    pub fn hidden_difference(&mut self, left: &Term, right: &Term) -> Option<(String, String)> {
        let (binders, [left, right]) = term::innermost_difference(left, right);
        let [left, right] =
            [left, right].map(|part| self.render(|page| page.under(&binders, part)));
        (left != right).then_some((left, right))
    }

    /// The atoms that have been printed under plain names, in order.
    pub fn atoms_shown(&self) -> &[Atom] {
        match &self.names {
            AtomNames::Plain(names) => &names.shown,
            AtomNames::Numbered(_) => &[],
        }
    }
}

impl<'d> Page<'_, '_, 'd> {
    fn symbol(&self, unicode: &'static str, ascii: &'static str) -> Doc<'d> {
        self.arena.text(if self.printer.ascii { ascii } else { unicode })
    }

    /// Prints a compound value or term, unless it is too deep or the allowance is spent.
    fn node(&mut self, address: usize, write: impl FnOnce(&mut Self) -> Doc<'d>) -> Doc<'d> {
        if self.depth >= self.printer.layout.max_depth || !self.allowance.admits(address) {
            return self.arena.text("...");
        }
        self.depth += 1;
        let doc = deeper(|| write(self));
        self.depth -= 1;
        doc
    }

    /// A space, or a line break if the enclosing `block` does not fit.
    fn line(&self) -> Doc<'d> {
        if self.depth < MAX_INDENTED_DEPTH { self.arena.line() } else { self.arena.softline() }
    }

    fn block(&self, indent: isize, doc: Doc<'d>) -> Doc<'d> {
        if self.depth < MAX_INDENTED_DEPTH { doc.nest(indent).group() } else { doc }
    }

    /// Starts the later lines of `doc` under its first.
    fn aligned(&self, doc: Doc<'d>) -> Doc<'d> {
        if self.depth < MAX_INDENTED_DEPTH / 4 { doc.align() } else { doc }
    }

    /// `doc` is at `level`, in a place that takes at most `allowed` without parentheses.
    fn enclosed(&self, doc: Doc<'d>, level: Level, allowed: Level) -> Doc<'d> {
        if level > allowed { doc.parens() } else { doc }
    }

    /// `head` applied to `arguments`: infix or prefix if it is an operator with enough of them.
    fn application<T: Copy>(
        &mut self,
        head: Head<'d>,
        arguments: &[T],
        allowed: Level,
        write: impl Fn(&mut Self, T, Level) -> Doc<'d>,
    ) -> Doc<'d> {
        let (mut doc, mut level, mut rest) = match (head, arguments) {
            (Head::Operator(name, OperatorClass::Prefix), [a, rest @ ..]) => {
                (self.arena.text(name) + " " + write(self, *a, Level::PREFIX), Level::PREFIX, rest)
            }
            (Head::Operator(name, class), [a, b, rest @ ..]) => {
                let (left, right) = Level::of_operands(class);
                let (a, b) = (write(self, *a, left), write(self, *b, right));
                (self.block(0, a + " " + name + self.line() + b), Level::of_infix(class), rest)
            }
            (Head::Operator(name, _), _) => {
                (self.arena.text(format!("( {name} )")), Level::ATOM, arguments)
            }
            (Head::Other(doc), _) => (doc, Level::ATOM, arguments),
        };
        if !rest.is_empty() {
            (doc, level) = (self.enclosed(doc, level, Level::APPLICATION), Level::APPLICATION);
            while let [argument, later @ ..] = rest {
                let argument = self.line() + write(self, *argument, Level::PREFIX);
                (doc, rest) = (doc + self.block(2, argument), later);
            }
        }
        self.enclosed(doc, level, allowed)
    }

    /// `name` decides the fixity; `shown` is the name with any number that it carries.
    fn head(&self, name: &str, shown: String) -> Head<'d> {
        match OperatorClass::of(name) {
            Some(class) => Head::Operator(shown, class),
            None => Head::Other(self.arena.text(shown)),
        }
    }

    fn alone(&mut self, head: Head<'d>) -> Doc<'d> {
        self.application(head, &[], Level::ATOM, |page, (), _| page.arena.nil())
    }
}

enum Head<'d> {
    Operator(String, OperatorClass),
    Other(Doc<'d>),
}
