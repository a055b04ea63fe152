//! Values and judgments.

use andromeda_nucleus::{Atom, Context, Judgment};
use pretty::DocAllocator;
use rustc_hash::FxHashSet;

use super::{Doc, Level, Page};
use crate::bytecode::ConstructorId;
use crate::deeper;
use crate::value::{Object, Value};

impl<'d> Page<'_, '_, 'd> {
    pub(super) fn value(&mut self, value: &Value, allowed: Level) -> Doc<'d> {
        let Some(object) = value.object() else { return self.arena.text("()") };
        let word = match object {
            Object::Data(tag) if tag.is_empty() => {
                return self.constructed(tag.head(), &[], allowed);
            }
            Object::Data(fields) => {
                return self.node(value.address(), |page| match fields.head() {
                    ConstructorId::TUPLE => page.sequence(fields.iter()).parens(),
                    ConstructorId::CONS => page.sequence(value.items()).brackets(),
                    constructor => page.constructed(constructor, fields, allowed),
                });
            }
            Object::Judgment(judgment) => {
                let doc = self.judgment(judgment);
                return self.enclosed(doc, Level::Binder, allowed);
            }
            Object::Reference(cell) => {
                let number = self.printer.names.numbering().reference(cell);
                let doc = self.arena.text(format!("ref<{number}>"));
                return self.enclosed(doc, Level::Application, allowed);
            }
            Object::Dynamic(dynamic) => {
                let number = self.printer.names.numbering().dynamic(*dynamic);
                let doc = self.arena.text(format!("dyn<{number}>"));
                return self.enclosed(doc, Level::Application, allowed);
            }
            Object::String(text) => return self.arena.text(format!("\"{text}\"")),
            Object::Closure(..) | Object::Partial(_) | Object::External(_) => "<function>",
            Object::Handler(..) => "<handler>",
            Object::Equation(_) => "<equation>",
            Object::Table(_) => "<table>",
            Object::Continuation(_)
            | Object::Bindings(_)
            | Object::Name(_)
            | Object::Place(_)
            | Object::Time(_) => "<internal>",
        };
        self.arena.text(word)
    }

    fn constructed(
        &mut self,
        constructor: ConstructorId,
        fields: &[Value],
        allowed: Level,
    ) -> Doc<'d> {
        let name = &self.printer.program.constructors.entries[constructor.index()].name;
        let (head, fields) = (self.head(name, name.to_string()), Vec::from_iter(fields));
        self.application(head, &fields, allowed, Self::value)
    }

    /// Judgments go one to a line when they do not all fit on one; other items fill the lines.
    fn sequence<'v>(&mut self, items: impl Iterator<Item = &'v Value>) -> Doc<'d> {
        let (mut doc, mut after_judgment) = (self.arena.nil(), false);
        for (position, item) in items.enumerate() {
            let is_judgment = item.is_judgment();
            let item = self.value(item, Level::Binder);
            doc += match position {
                0 => item,
                _ if is_judgment || after_judgment => self.arena.text(",") + self.line() + item,
                _ => self.arena.text(",") + self.block(0, self.line() + item),
            };
            after_judgment = is_judgment;
            if self.allowance.nodes == 0 {
                doc += ", ...";
                break;
            }
        }
        self.aligned(self.block(0, doc))
    }

    fn judgment(&mut self, judgment: &Judgment) -> Doc<'d> {
        let mut doc = self.arena.nil();
        for atom in in_dependency_order(judgment) {
            doc = doc + self.hypothesis(&atom) + self.arena.hardline();
        }
        let conclusion = self.typed(judgment.term(), judgment.ty()).nest(2);
        self.aligned(doc + self.symbol("⊢", "|-") + " " + conclusion)
    }

    pub(super) fn hypothesis(&mut self, atom: &Atom) -> Doc<'d> {
        let name = self.atom(atom);
        name + " : " + self.term(atom.ty(), Level::Binder).nest(4)
    }
}

/// The hypotheses, oldest first, but each after those that its type mentions.
pub(super) fn in_dependency_order(judgment: &Judgment) -> Vec<Atom> {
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
