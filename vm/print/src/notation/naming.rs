//! A constant is qualified where its bare name would mean something else.

use andromeda_names::OperatorClass;
use andromeda_names::text::{Kind, escaped};
use andromeda_record::{Constant, Shape, Term};

use super::{Meaning, Visibility};
use crate::page::Page;
use crate::term::spine;

/// `Algebra.Groups` has the tails `Groups` and `Algebra.Groups`.
fn tails(module: &str) -> impl Iterator<Item = &str> {
    module.rmatch_indices('.').map(|(dot, _)| &module[dot + 1..]).chain([module])
}

/// The constant that forms `ty`, unless `ty` may unfold.
fn former(ty: &Term) -> Option<u64> {
    match spine(ty).0.shape() {
        Shape::Constant(constant) if constant.definition().is_none() => Some(constant.id()),
        _ => None,
    }
}

impl Page<'_, '_, '_> {
    /// What to call `head`, which has so many arguments.
    pub(super) fn spelling(&mut self, head: &Term, arguments: usize) -> Option<String> {
        let constant = match head.shape() {
            Shape::Constant(constant) => constant,
            Shape::Atom(own) => return Some(escaped(own.name().text()?, Kind::Name).into_owned()),
            _ => return None,
        };
        // This also keeps variables from taking its name.
        let unique = self.name(|names, avoided| names.constant(constant, avoided));
        Some(self.spelling_in_scope(constant, arguments).unwrap_or(unique))
    }

    pub(super) fn spelling_in_scope(
        &self,
        constant: &Constant,
        arguments: usize,
    ) -> Option<String> {
        let (name, notation) = (constant.name().text()?, self.notation()?);
        let meanings = notation.meanings(name);
        let is_it = |meaning: &Meaning| {
            meaning.constant.as_ref().is_some_and(|it| it.id() == constant.id())
        };
        let (newer, own) = meanings.split_at(meanings.iter().position(is_it)?);
        let rivals = newer.iter().filter(|meaning| {
            meaning
                .constant
                .as_ref()
                .is_none_or(|it| !self.are_told_apart([it, constant], arguments))
        });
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

    /// Whether the types of some of the first `arguments` of the second cannot fit the first.
    fn are_told_apart(&self, constants: [&Constant; 2], arguments: usize) -> bool {
        let [rival, own] = constants;
        let rival = self.explicit_domains(rival, usize::MAX);
        let mut pairs = rival.into_iter().zip(self.explicit_domains(own, arguments));
        pairs.any(|pair| matches!(pair, (Some(rival), Some(own)) if rival != own))
    }

    /// The formers of the types of the explicit binders, among the first `count`.
    fn explicit_domains(&self, constant: &Constant, count: usize) -> Vec<Option<u64>> {
        let marks = self.notation().and_then(|it| it.marks(constant.id())).unwrap_or_default();
        let products = std::iter::successors(constant.ty().as_product(), |(_, it)| it.as_product());
        let is_explicit =
            |position| marks.get(position).is_none_or(|it: &(_, _)| it.1 == Visibility::Explicit);
        let explicit =
            products.take(count).enumerate().filter(|&(position, _)| is_explicit(position));
        explicit.map(|(_, (domain, _))| former(domain)).collect()
    }
}
