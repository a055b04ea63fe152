//! Values and judgments.

use andromeda_names::text::{Kind, escaped, shortened};
use andromeda_record::{Atom, Context, Judgment};
use pretty::DocAllocator;
use rustc_hash::FxHashSet;

use crate::deeper;
use crate::form::{self, Form, Printable};
use crate::page::{Doc, ELLIPSIS, Page};
use crate::precedence::Level;

impl<'d> Page<'_, '_, 'd> {
    pub(crate) fn value<'v, V: Printable<'v>>(&mut self, value: V, allowed: Level) -> Doc<'d> {
        let (doc, level) = match value.form() {
            Form::Tuple(fields) if fields.is_empty() => return self.leaf("()"),
            Form::Tuple(fields) => {
                return self.node(value.address(), |page| page.sequence(fields).parens());
            }
            Form::Cons(..) => {
                let items = form::items(value);
                return self.node(value.address(), |page| page.sequence(items).brackets());
            }
            Form::Constructor(name, fields) => {
                let write = |page: &mut Self| {
                    let head = page.head(page.printer.names.spelling(Some(name)).into_owned());
                    page.application(head, &fields, allowed, Self::value)
                };
                return if fields.is_empty() {
                    write(self)
                } else {
                    self.node(value.address(), write)
                };
            }
            Form::Judgment(judgment) => (self.judgment(judgment), Level::BINDER),
            Form::Reference(cell) => {
                let number = self.printer.names.numbering().reference(&cell);
                (self.leaf(format!("ref<{number}>")), Level::APPLICATION)
            }
            Form::Dynamic(dynamic) => {
                let number = self.printer.names.numbering().dynamic(dynamic);
                (self.leaf(format!("dyn<{number}>")), Level::APPLICATION)
            }
            Form::String(text) => {
                let text = shortened(text, self.allowance.max_string_bytes);
                return self.leaf(format!("\"{}\"", escaped(&text, Kind::Prose)));
            }
            Form::Integer(digits) => {
                let doc =
                    self.leaf(shortened(&digits, self.allowance.max_string_bytes).into_owned());
                if !digits.starts_with('-') {
                    return doc;
                }
                (doc, Level::APPLICATION)
            }
            Form::Function => return self.leaf("<function>"),
            Form::Opaque(word) => return self.leaf(word),
        };
        self.enclosed(doc, level, allowed)
    }

    /// Judgments go one to a line when they do not all fit on one; other items fill the lines.
    fn sequence<'v>(&mut self, items: impl IntoIterator<Item = impl Printable<'v>>) -> Doc<'d> {
        let (mut doc, mut after_judgment) = (self.arena.nil(), false);
        for (position, item) in items.into_iter().enumerate() {
            if position > 0 && (self.allowance.is_spent() || position == self.allowance.max_items) {
                doc = doc + ", " + ELLIPSIS;
                break;
            }
            let is_judgment = matches!(item.form(), Form::Judgment(_));
            let item = self.value(item, Level::ANY);
            doc += match position {
                0 => item,
                _ if is_judgment || after_judgment => self.arena.text(",") + self.line() + item,
                _ => self.arena.text(",") + self.block(0, self.line() + item),
            };
            after_judgment = is_judgment;
        }
        self.aligned(self.block(0, doc))
    }

    fn judgment(&mut self, judgment: &Judgment) -> Doc<'d> {
        let mut doc = self.arena.nil();
        for (position, atom) in in_dependency_order(judgment).into_iter().enumerate() {
            if self.allowance.is_spent() || position == self.allowance.max_items {
                doc = doc + ELLIPSIS + self.arena.hardline();
                break;
            }
            doc = doc + self.hypothesis(&atom) + self.arena.hardline();
        }
        let conclusion = self.typed(judgment.term(), judgment.ty()).nest(2);
        self.aligned(doc + self.symbol("⊢", "|-") + " " + conclusion)
    }

    pub(crate) fn hypothesis(&mut self, atom: &Atom) -> Doc<'d> {
        let name = self.atom(atom);
        name + " : " + self.term(atom.ty(), Level::ANY).nest(4)
    }
}

/// The hypotheses, oldest first, but each after those that its type mentions.
pub(crate) fn in_dependency_order(judgment: &Judgment) -> Vec<Atom> {
    fn visit(context: &Context, atom: &Atom, seen: &mut FxHashSet<u64>, order: &mut Vec<Atom>) {
        if seen.insert(atom.age()) {
            for dependency in context.dependencies(atom) {
                deeper(|| visit(context, dependency, seen, order));
            }
            order.extend(context.get(atom).cloned());
        }
    }
    let (context, mut seen, mut order) = (judgment.context(), FxHashSet::default(), Vec::new());
    context.hypotheses().for_each(|atom| visit(&context, atom, &mut seen, &mut order));
    order
}
