//! A constant is qualified where its bare name would mean something else.

use andromeda_names::OperatorClass;
use andromeda_names::text::{Kind, escaped};
use andromeda_record::{Constant, Shape, Term};

use super::{Meaning, Visibility, id_of};
use crate::page::Page;
use crate::term::spine;

/// `Algebra.Groups` has the tails `Groups` and `Algebra.Groups`.
fn tails(module: &str) -> impl Iterator<Item = &str> {
    module.rmatch_indices('.').map(|(dot, _)| &module[dot + 1..]).chain([module])
}

/// What a type comes to at its head.
#[derive(PartialEq)]
enum Former {
    Universe,
    Product,
    Equality,
    Constant(u64),
    /// A variable, which is no other former but may be any variable.
    Variable,
}

/// `None` if it takes more than unfolding to tell.
fn former(ty: &Term) -> Option<Former> {
    let (mut head, is_closed) = (spine(ty).0, ty.loose() == 0 && ty.atoms().is_empty());
    let mut is_unfolded = false;
    loop {
        head = match head.shape() {
            Shape::Constant(constant) => match constant.definition() {
                Some(definition) => definition,
                // This may be an eliminator, which a closed term is not stuck on.
                None if is_unfolded && is_closed && !spine(ty).1.is_empty() => return None,
                None => return Some(Former::Constant(constant.id())),
            },
            Shape::Lambda { body: inner, .. } | Shape::Apply { head: inner, .. } => inner,
            Shape::Universe => return Some(Former::Universe),
            Shape::Product { .. } => return Some(Former::Product),
            Shape::Equality { .. } => return Some(Former::Equality),
            _ => return (!is_unfolded).then_some(Former::Variable),
        };
        is_unfolded = true;
    }
}

/// The type at which each argument of `call` is taken.
fn domains(mut call: &Term) -> Vec<&Term> {
    let mut domains = Vec::new();
    while let Shape::Apply { head, ty, .. } = call.shape() {
        domains.extend(ty.as_product().map(|(domain, _)| domain));
        call = head;
    }
    domains.reverse();
    domains
}

impl Page<'_, '_, '_> {
    /// What to call the head of `call`.
    pub(super) fn spelling(&mut self, call: &Term) -> Option<String> {
        let (head, _) = spine(call);
        let constant = match head.shape() {
            Shape::Constant(constant) => constant,
            Shape::Atom(own) => return Some(escaped(own.name().text()?, Kind::Name).into_owned()),
            _ => return None,
        };
        // This also keeps variables from taking its name.
        let unique = self.name(|names, avoided| names.constant(constant, avoided));
        Some(self.spelling_in_scope(constant, &domains(call)).unwrap_or(unique))
    }

    /// `domains` are the types of its arguments.
    pub(super) fn spelling_in_scope(
        &self,
        constant: &Constant,
        domains: &[&Term],
    ) -> Option<String> {
        let (name, notation) = (constant.name().text()?, self.notation()?);
        let meanings = notation.meanings(name);
        let is_it = |it: &Meaning| matches!(it.constant, Some((id, _)) if id == constant.id());
        let (newer, own) = meanings.split_at(meanings.iter().position(is_it)?);
        let rivals = newer.iter().filter(|it| self.may_fit(it, constant.id(), domains));
        let (rivals, shown) = (Vec::from_iter(rivals), self.printer.names.spelling(Some(name)));
        if rivals.is_empty() && !notation.is_reserved(name) {
            return Some(shown.into_owned());
        }
        let module = own[0].module?;
        let answers =
            |rival: &Meaning, tail| rival.module.is_some_and(|it| tails(it).any(|it| it == tail));
        let tail = tails(module).find(|&tail| !rivals.iter().any(|rival| answers(rival, tail)));
        let qualifier = escaped(tail.unwrap_or(module), Kind::Name);
        Some(match OperatorClass::in_module(name) {
            Some(_) => format!("{qualifier}.( {shown} )"),
            None => format!("{qualifier}.{shown}"),
        })
    }

    /// Whether `++` would mean the head of `call`, which is the bundled `concat`.
    pub(super) fn is_append(&self, call: &Term) -> bool {
        let (Some(notation), Some(own)) = (self.notation(), id_of(spine(call).0)) else {
            return false;
        };
        let mut rivals =
            notation.meanings("++").into_iter().filter(|it| it.module != Some("Std.List"));
        !rivals.any(|rival| self.may_fit(&rival, own, &domains(call)))
    }

    /// Whether `rival` might take the arguments that `own` has, which are of the types `domains`.
    fn may_fit(&self, rival: &Meaning, own: u64, domains: &[&Term]) -> bool {
        let Some((rival, ref ty)) = rival.constant else { return true };
        let products = std::iter::successors(ty.as_product(), |(_, it)| it.as_product());
        let wanted = self.explicit(rival, products.map(|(domain, _)| domain));
        wanted.zip(self.explicit(own, domains.iter().copied())).all(|(wanted, given)| {
            match (former(wanted), former(given)) {
                (None | Some(Former::Variable), _) | (_, None) => true,
                (wanted, given) => wanted == given,
            }
        })
    }

    /// Of `items`, one for each binder of `constant`, those of the explicit ones.
    fn explicit<T>(
        &self,
        constant: u64,
        items: impl Iterator<Item = T>,
    ) -> impl Iterator<Item = T> {
        let marks = self.notation().and_then(|it| it.marks(constant)).unwrap_or_default();
        let mut marks = marks.into_iter();
        items.filter(move |_| marks.next().is_none_or(|(_, it)| it == Visibility::Explicit))
    }
}
