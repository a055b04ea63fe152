//! Numerals, lists, tuples, and the binders that are constants.

use andromeda_names::OperatorClass;
use andromeda_names::text::shortened;
use andromeda_record::{Shape, Term};
use dashu_int::UBig;
use pretty::DocAllocator;

use super::{Look, Shown, id_of};
use crate::page::{Doc, ELLIPSIS, Head, Page};
use crate::precedence::Level;
use crate::term::{Mode, binder, spine};

impl<'d> Page<'_, '_, 'd> {
    /// `term` has all its arguments, and these are the ones to show.
    pub(super) fn literal(
        &mut self,
        term: &Term,
        shown: &[&Term],
        allowed: Level,
    ) -> Option<Doc<'d>> {
        match (self.look_of(spine(term).0)?, shown) {
            (Look::Zero | Look::Digit { .. }, _) => self.numeral(term),
            (Look::Nil, []) => Some(self.leaf("[]")),
            (Look::Cons, [_, _]) => Some(self.list(term, allowed)),
            (Look::Concat, [_, _]) if self.is_append(term) => {
                let head = Head::Operator("++".to_owned(), OperatorClass::Cons);
                Some(self.application(head, shown, allowed, Self::term))
            }
            (Look::Tuple, [_, _]) => {
                let (mut items, last) = self.links(term, |look| matches!(look, Look::Tuple));
                items.push(last);
                Some(self.items(&items).parens())
            }
            _ => None,
        }
    }

    fn numeral(&mut self, mut rest: &Term) -> Option<Doc<'d>> {
        let mut digits = Vec::new();
        while let Shape::Apply { head, argument, .. } = rest.shape()
            && !self.findings.not_numerals.contains(&rest.address())
            && let Some(Look::Digit { factor, summand }) = self.look_of(head)
        {
            digits.push((rest.address(), factor, summand));
            rest = argument;
        }
        if !matches!(self.look_of(rest), Some(Look::Zero)) {
            self.findings.not_numerals.extend(digits.iter().map(|&(address, ..)| address));
            return None;
        }
        let value =
            digits.iter().rfold(UBig::ZERO, |it, &(_, factor, summand)| it * factor + summand);
        Some(self.leaf(shortened(&value.to_string(), self.allowance.max_string_bytes).into_owned()))
    }

    /// The first parts of the pairs that `rest` nests to the right, and the last second part.
    fn links<'t>(
        &mut self,
        mut rest: &'t Term,
        is_link: fn(Look) -> bool,
    ) -> (Vec<&'t Term>, &'t Term) {
        let mut items = Vec::new();
        loop {
            let (head, arguments) = spine(rest);
            let is_whole = self.signature(head).is_some_and(|it| it.arity() == arguments.len());
            match arguments[..] {
                [.., first, second] if is_whole && self.look_of(head).is_some_and(is_link) => {
                    items.push(first);
                    rest = second;
                }
                _ => return (items, rest),
            }
        }
    }

    fn list(&mut self, list: &Term, allowed: Level) -> Doc<'d> {
        let (items, rest) = self.links(list, |look| matches!(look, Look::Cons));
        if matches!(self.look_of(spine(rest).0), Some(Look::Nil)) {
            return self.items(&items).brackets();
        }
        let (left, right) = Level::of_operands(OperatorClass::Cons);
        let doc = self.separated(&items, left, " ::") + " ::" + self.block(0, self.line());
        let doc = doc + self.term(rest, right);
        self.enclosed(self.block(0, doc), right, allowed)
    }

    fn items(&mut self, items: &[&Term]) -> Doc<'d> {
        let doc = self.separated(items, Level::ANY, ",");
        self.aligned(doc)
    }

    fn separated(&mut self, items: &[&Term], allowed: Level, separator: &'static str) -> Doc<'d> {
        let mut doc = self.arena.nil();
        for (position, item) in items.iter().enumerate() {
            if position == 0 {
                doc = self.term(item, allowed);
            } else if self.allowance.is_spent() || position == self.allowance.max_items {
                return doc + separator + " " + ELLIPSIS;
            } else {
                let item = self.term(item, allowed);
                doc = doc + separator + self.block(0, self.line() + item);
            }
        }
        doc
    }

    /// The constant `head`, whose name is a binder such as `∃`, applied to `shown`.
    pub(super) fn quantifier(
        &mut self,
        name: String,
        head: &Term,
        shown: &[&Term],
        allowed: Level,
    ) -> Doc<'d> {
        let mut next = match shown {
            [only] if matches!(only.shape(), Shape::Lambda { .. }) => binder(only),
            _ => None,
        };
        let Some((.., mut rest)) = next else {
            let head = Head::Other(self.arena.text(format!("( {name} )")));
            return self.application(head, shown, allowed, Self::term);
        };
        let (mut doc, mut count) = (self.arena.text(name), 0);
        while let Some((name, domain, body)) = next {
            doc += self.group(count, name, domain, body);
            (rest, count) = (body, count + 1);
            next = self
                .abstraction_under(head, rest)
                .filter(|_| self.allowance.admits(rest.address()));
        }
        let body = self.term(rest, Level::ANY);
        self.binders.pop(count);
        let doc = self.block(0, doc + "," + self.block(2, self.line() + body));
        self.enclosed(doc, Level::BINDER, allowed)
    }

    /// The parts of the λ, if `term` shows as `head` applied to one.
    fn abstraction_under<'t>(
        &mut self,
        head: &Term,
        term: &'t Term,
    ) -> Option<(&'t andromeda_record::Name, &'t Term, &'t Term)> {
        let (inner, arguments) = spine(term);
        let signature = self.signature(inner).filter(|_| id_of(inner) == id_of(head))?;
        let last = arguments.last().filter(|it| matches!(it.shape(), Shape::Lambda { .. }))?;
        let shown = self.shown_arguments(term, &signature, Mode::Checked);
        binder(last).filter(|_| matches!(shown[..], [Shown::Explicit(_)]))
    }
}
