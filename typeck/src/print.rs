//! ML types as text, with minimal parentheses.

use std::fmt::Write;

use andromeda_frontend::limits::with_stack;
use rustc_hash::FxHashMap;

use crate::scheme::{Head, Node, Scheme, WeakId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Charset {
    #[default]
    Unicode,
    Ascii,
}

/// From loose to tight.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Arrow,
    Tuple,
    Application,
    Atom,
}

/// Names the variables of all the types that it prints from one sequence.
pub(crate) struct Printer {
    charset: Charset,
    names_used: u32,
    first_parameter: u32,
    weak_names: FxHashMap<WeakId, u32>,
    /// After this many bytes the rest of a type is left out.
    room: usize,
    out: String,
}

impl Printer {
    pub(crate) fn new(charset: Charset) -> Printer {
        let (weak_names, out) = Default::default();
        Printer { charset, names_used: 0, first_parameter: 0, weak_names, room: usize::MAX, out }
    }

    pub(crate) fn scheme(&mut self, scheme: &Scheme) -> String {
        self.first_parameter = self.names_used;
        self.names_used += scheme.parameters;
        if scheme.parameters > 0 {
            self.sign("∀", "forall");
            for name in self.first_parameter..self.names_used {
                self.out.push(' ');
                self.variable(name);
            }
            self.out.push_str(", ");
        }
        self.body(scheme)
    }

    /// Types that share `parameters` variables, each cut short at about `room` bytes.
    pub(crate) fn for_open_types(charset: Charset, parameters: u32, room: usize) -> Printer {
        Printer { names_used: parameters, room, ..Printer::new(charset) }
    }

    /// The type without its quantifier.
    pub(crate) fn body(&mut self, scheme: &Scheme) -> String {
        self.node(&scheme.nodes, scheme.nodes.len().wrapping_sub(1) as u32, Level::Arrow);
        std::mem::take(&mut self.out)
    }

    fn sign(&mut self, unicode: &str, ascii: &str) {
        self.out.push_str(if self.charset == Charset::Ascii { ascii } else { unicode });
    }

    fn variable(&mut self, number: u32) {
        const LETTERS: [(&str, &str); 5] =
            [("α", "a"), ("β", "b"), ("γ", "c"), ("δ", "d"), ("ε", "e")];
        let (greek, latin) = LETTERS[number as usize % LETTERS.len()];
        self.sign(greek, latin);
        match (number as usize / LETTERS.len(), self.charset) {
            (0, _) => {}
            (round, Charset::Ascii) => self.out.push_str(&format!("_{round}")),
            (round, Charset::Unicode) => {
                let subscript = |digit: char| char::from_u32(u32::from('₀') + digit.to_digit(10)?);
                self.out.extend(round.to_string().chars().filter_map(subscript));
            }
        }
    }

    fn node(&mut self, nodes: &[Node], index: u32, context: Level) {
        match nodes.get(index as usize).filter(|_| self.out.len() < self.room) {
            None => self.sign("…", "..."),
            Some(Node::Parameter(index)) => self.variable(self.first_parameter + index),
            Some(Node::Rigid(name)) => self.out.push_str(name.as_str()),
            Some(Node::Weak(weak)) => {
                let name = *self.weak_names.entry(*weak).or_insert(self.names_used);
                self.names_used = self.names_used.max(name + 1);
                self.out.push('_');
                self.variable(name);
            }
            Some(Node::Apply(head, arguments)) => {
                let level = match head {
                    _ if arguments.is_empty() => Level::Atom,
                    Head::Function | Head::Handler => Level::Arrow,
                    Head::Tuple => Level::Tuple,
                    _ => Level::Application,
                };
                self.out.extend((level < context).then_some('('));
                with_stack(|| self.apply(&nodes[..index as usize], *head, arguments));
                self.out.extend((level < context).then_some(')'));
            }
        }
    }

    fn apply(&mut self, nodes: &[Node], head: Head, arguments: &[u32]) {
        let (separator, level, arguments) = match (head, arguments) {
            (Head::Function | Head::Handler, [from, to]) => {
                self.node(nodes, *from, Level::Tuple);
                match head {
                    Head::Function => self.sign(" → ", " -> "),
                    _ => self.sign(" ⇒ ", " => "),
                }
                return self.node(nodes, *to, Level::Arrow);
            }
            (Head::Tuple, [first, rest @ ..]) => {
                self.node(nodes, *first, Level::Application);
                (" * ", Level::Application, rest)
            }
            _ => {
                self.head(head);
                (" ", Level::Atom, arguments)
            }
        };
        for &argument in arguments {
            let is_last_shown = self.out.len() >= self.room;
            self.out.push_str(separator);
            self.node(nodes, argument, level);
            if is_last_shown {
                break;
            }
        }
    }

    fn head(&mut self, head: Head) {
        let word = match head {
            Head::Judgment => "judgment",
            Head::String => "mlstring",
            Head::Tuple => "mlunit",
            Head::Ref => "ref",
            Head::Dynamic => "dynamic",
            Head::Error | Head::Function | Head::Handler => "_",
            Head::Sum(global) | Head::Alias(global) => {
                let _ = write!(self.out, "{}", global.name.standalone());
                return;
            }
        };
        self.out.push_str(word);
    }
}
