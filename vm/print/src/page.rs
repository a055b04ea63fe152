//! The layout that terms and values share: blocks, parentheses, and applications of operators.

use std::borrow::Cow;

use andromeda_names::OperatorClass;
use pretty::{Arena, DocAllocator, DocBuilder};

use crate::allowance::Allowance;
use crate::names::Binders;
use crate::notation::Findings;
use crate::precedence::Level;
use crate::variables::LooseVariables;
use crate::{Printer, deeper};

/// Deeper than this, text is only wrapped: more indentation would not help a reader.
const MAX_INDENTED_DEPTH: usize = 24;

/// Stands for what is left out.
pub(crate) const ELLIPSIS: &str = "...";

pub(crate) type Doc<'d> = DocBuilder<'d, Arena<'d>>;

/// The printing of one value or term.
pub(crate) struct Page<'p, 'a, 'd> {
    pub printer: &'p mut Printer<'a>,
    pub arena: &'d Arena<'d>,
    pub allowance: Allowance,
    depth: usize,
    pub binders: Binders,
    pub used: LooseVariables,
    pub findings: Findings,
}

impl<'p, 'a, 'd> Page<'p, 'a, 'd> {
    pub fn new(printer: &'p mut Printer<'a>, arena: &'d Arena<'d>, allowance: Allowance) -> Self {
        let (binders, used) = (Binders::default(), LooseVariables::mentioned());
        Page { printer, arena, allowance, depth: 0, binders, used, findings: Findings::default() }
    }

    pub fn leaf(&mut self, text: impl Into<Cow<'d, str>>) -> Doc<'d> {
        let text = text.into();
        self.allowance.charge(&text);
        self.arena.text(text)
    }

    pub fn symbol(&self, unicode: &'static str, ascii: &'static str) -> Doc<'d> {
        self.arena.text(if self.printer.style.ascii { ascii } else { unicode })
    }

    /// Prints a compound value or term, unless it is too deep or the allowance is spent.
    pub fn node(&mut self, address: usize, write: impl FnOnce(&mut Self) -> Doc<'d>) -> Doc<'d> {
        if self.depth >= self.printer.style.layout.max_depth || !self.allowance.admits(address) {
            return self.leaf(ELLIPSIS);
        }
        self.depth += 1;
        let doc = deeper(|| write(self));
        self.depth -= 1;
        doc
    }

    /// A space, or a line break if the enclosing `block` does not fit.
    pub fn line(&self) -> Doc<'d> {
        if self.depth < MAX_INDENTED_DEPTH { self.arena.line() } else { self.arena.softline() }
    }

    pub fn block(&self, indent: isize, doc: Doc<'d>) -> Doc<'d> {
        if self.depth < MAX_INDENTED_DEPTH { doc.nest(indent).group() } else { doc }
    }

    /// Starts the later lines of `doc` under its first.
    pub fn aligned(&self, doc: Doc<'d>) -> Doc<'d> {
        if self.depth < MAX_INDENTED_DEPTH / 4 { doc.align() } else { doc }
    }

    /// `doc` is at `level`, in a place that takes at most `allowed` without parentheses.
    pub fn enclosed(&self, doc: Doc<'d>, level: Level, allowed: Level) -> Doc<'d> {
        if level > allowed { doc.parens() } else { doc }
    }

    /// `head` applied to `arguments`: infix or prefix if it is an operator with enough of them.
    pub fn application<T: Copy>(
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
            (Head::Operator(name, class @ OperatorClass::Negation), [a, rest @ ..]) => {
                let level = Level::of_infix(class);
                (self.arena.text(name) + " " + write(self, *a, level), level, rest)
            }
            (Head::Operator(name, class), [a, b, rest @ ..]) if class != OperatorClass::Binder => {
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
                if !self.allowance.has_bytes() {
                    doc += self.block(2, self.line() + ELLIPSIS);
                    break;
                }
                let argument = self.line() + write(self, *argument, Level::PREFIX);
                (doc, rest) = (doc + self.block(2, argument), later);
            }
        }
        self.enclosed(doc, level, allowed)
    }

    pub fn head(&mut self, name: String) -> Head<'d> {
        self.allowance.charge(&name);
        let class = match self.notation() {
            Some(_) => OperatorClass::in_module(&name),
            None => OperatorClass::of(&name),
        };
        match class {
            Some(class) => Head::Operator(name, class),
            None => Head::Other(self.arena.text(name)),
        }
    }

    pub fn alone(&mut self, head: Head<'d>) -> Doc<'d> {
        self.application(head, &[], Level::ATOM, |page, (), _| page.arena.nil())
    }
}

pub(crate) enum Head<'d> {
    Operator(String, OperatorClass),
    Other(Doc<'d>),
}
