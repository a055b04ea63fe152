//! What things are called in print. Two things that are shown together never share a name, and
//! every name that is made up is one token.

mod binders;
mod message;
mod numbering;

use std::borrow::Cow;

use andromeda_names::text::{Kind, escaped, shortened};
use andromeda_record::{Atom, Constant, Name, Term};

pub(crate) use binders::Binders;
pub(crate) use message::MessageNames;
pub use message::Surroundings;
pub use numbering::Numbering;

/// What a transcript calls a variable that has no name.
pub(crate) const ANONYMOUS: &str = "anon";

/// A longer name is shortened in a message.
const MAX_NAME_BYTES: usize = 200;

pub(crate) fn text(name: &Name) -> &str {
    name.text().unwrap_or(ANONYMOUS)
}

/// `name`, or a word in its place if it is an operator or a sign, to which no digit can be added.
fn stem(name: &str) -> &str {
    let is_word = name.starts_with(|first: char| first.is_alphabetic() || "_\\".contains(first));
    if is_word { name } else { "op" }
}

fn subscripted(name: &str, number: usize, ascii: bool) -> String {
    if ascii {
        return format!("{name}_{number}");
    }
    let subscript = |digit: u8| char::from_u32('₀' as u32 + u32::from(digit - b'0'));
    name.chars().chain(number.to_string().bytes().filter_map(subscript)).collect()
}

fn in_message(name: &str) -> String {
    // The spaces of an ellipsis would read as an application.
    shortened(&escaped(name, Kind::Name), MAX_NAME_BYTES).replace(' ', "")
}

/// The names that a new name for an atom or a constant must avoid, besides those of its kind.
pub(crate) struct Avoided<'a> {
    pub is_declared: &'a dyn Fn(&str) -> bool,
    pub binders: &'a Binders,
    pub ascii: bool,
}

pub(crate) enum Names<'a> {
    Transcript {
        numbering: &'a mut Numbering,
        /// The names of the atoms that this printer has shown.
        atoms: rustc_hash::FxHashSet<String>,
    },
    Message(Box<MessageNames<'a>>),
}

impl Names<'_> {
    pub fn numbering(&mut self) -> &mut Numbering {
        match self {
            Names::Transcript { numbering, .. } => numbering,
            Names::Message(names) => &mut names.numbering,
        }
    }

    pub fn atom(&mut self, atom: &Atom, avoided: &Avoided) -> String {
        match self {
            Names::Transcript { numbering, atoms } => {
                let shown = numbering.atom(atom, avoided);
                atoms.insert(shown.clone());
                shown
            }
            Names::Message(names) => names.atom(atom, avoided),
        }
    }

    pub fn constant(&mut self, constant: &Constant, avoided: &Avoided) -> String {
        match self {
            Names::Transcript { .. } => escaped(text(constant.name()), Kind::Name).into_owned(),
            Names::Message(names) => names.constant(constant, avoided),
        }
    }

    /// The name that a binder or a constructor would like.
    pub fn spelling<'n>(&self, name: Option<&'n str>) -> Cow<'n, str> {
        match self {
            Names::Transcript { .. } => escaped(name.unwrap_or(ANONYMOUS), Kind::Name),
            Names::Message(_) => in_message(name.unwrap_or(message::ANONYMOUS)).into(),
        }
    }

    /// Whether a variable called `name`, bound in `body`, could be taken for an atom or a constant.
    pub fn is_in_view(&self, name: &str, body: &Term) -> bool {
        match self {
            Names::Transcript { atoms, .. } => atoms.contains(name),
            Names::Message(names) => names.is_in_view(name, body),
        }
    }
}
