//! What the printer is told in a module: the library's facts, and the names in scope.

use andromeda_print::{Look, Meaning, Notation, Visibility};
use andromeda_record::{Atom, Constant, Shape, Term};

use crate::bytecode::DefId;
use crate::facts::{Aspect, Facts};
use crate::implicits::Implicits;
use crate::program::Program;
use crate::value::Value;

/// The names in scope at a command of a module.
pub trait ModuleScope {
    /// What a name may mean, the newest first, each with the full name of its module. A binding
    /// that is no constant is `None`.
    fn meanings(&self, name: &str) -> Vec<(Option<DefId>, Option<&'static str>)>;

    fn is_reserved(&self, word: &str) -> bool;
}

pub(crate) struct InModule<'a> {
    pub scope: &'a dyn ModuleScope,
    pub facts: &'a Facts,
    pub implicits: &'a Implicits,
    pub program: &'a Program,
}

fn constant(value: &Value) -> Option<Constant> {
    match value.judgment().ok()?.term().shape() {
        Shape::Constant(constant) => Some(constant.clone()),
        _ => None,
    }
}

fn count(value: &Value) -> Option<usize> {
    u32::try_from(value.integer().ok()?).ok().map(|count| count as usize)
}

impl InModule<'_> {
    /// The name of a value's constructor, and its fields.
    fn parts<'v>(&self, value: &'v Value) -> Option<(&str, &'v [Value])> {
        let (constructor, fields) = value.constructed()?;
        Some((&self.program.constructors.entries[constructor.index()].name, fields))
    }

    fn mark(&self, mark: &Value) -> Option<(String, Visibility)> {
        let (_, [name, visibility]) = self.parts(mark)? else { return None };
        let visibility = match self.parts(visibility)?.0 {
            "Implicit" => Visibility::Implicit,
            "Hidden" => Visibility::Hidden,
            _ => Visibility::Explicit,
        };
        Some((name.string().ok()?.to_owned(), visibility))
    }
}

impl Notation for InModule<'_> {
    fn marks(&self, id: u64) -> Option<Vec<(String, Visibility)>> {
        self.facts.get(id, Aspect::Marks)?.items().map(|mark| self.mark(mark)).collect()
    }

    fn solution(&self, atom: &Atom) -> Option<&Term> {
        Some(self.implicits.describe(atom)?.solution?.term())
    }

    fn look(&self, id: u64) -> Option<Look> {
        Some(match self.parts(self.facts.get(id, Aspect::Look)?)? {
            ("LooksLike", [notation]) => match notation.string().ok()? {
                "zero" => Look::Zero,
                "succ" => Look::Digit { factor: 1, summand: 1 },
                "bit0" => Look::Digit { factor: 2, summand: 0 },
                "bit1" => Look::Digit { factor: 2, summand: 1 },
                "nil" => Look::Nil,
                "cons" => Look::Cons,
                "concat" => Look::Concat,
                "tuple" => Look::Tuple,
                _ => return None,
            },
            ("LooksLikeCase", [parameters, indices, constructors]) => Look::Case {
                parameters: count(parameters)?,
                indices: count(indices)?,
                constructors: constructors.items().map(constant).collect::<Option<_>>()?,
            },
            ("LooksRefuted", []) => Look::Refuted,
            ("LooksLikeHave", []) => Look::Have,
            _ => return None,
        })
    }

    fn meanings(&self, name: &str) -> Vec<Meaning> {
        let typed =
            |def| constant(self.program.definition(def)?).map(|it| (it.id(), it.ty().clone()));
        let meaning = |(def, module)| match def {
            // One that has no value is being declared, or has failed to be.
            Some(def) => Some(Meaning { constant: Some(typed(def)?), module }),
            None => Some(Meaning { constant: None, module }),
        };
        let own = self.facts.stand_in.iter().filter(|atom| atom.name().text() == Some(name));
        let own =
            own.map(|it| Meaning { constant: Some((it.age(), it.ty().clone())), module: None });
        own.chain(self.scope.meanings(name).into_iter().filter_map(meaning)).collect()
    }

    fn is_reserved(&self, word: &str) -> bool {
        self.scope.is_reserved(word)
    }
}
