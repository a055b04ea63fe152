//! The values in which a module's forms are handed to the library, as `stdlib/modules/syntax.m31`
//! declares them.

use andromeda_bytecode::{Callee, Constant, Primitive};
use andromeda_frontend::hir::{ExprId, LocalId};
use andromeda_frontend::{DefId, Symbol};
use andromeda_typeck::Form;

use super::{Lowering, text};
use crate::cps::{Arg, Args, Invocation, Op, Test, Transfer};

impl Lowering<'_> {
    pub(super) fn is_in_module(&self) -> bool {
        self.source.decisions.forms.is_some()
    }

    pub(super) fn call_library(&mut self, form: Form, arguments: &[Arg]) -> Arg {
        let Some(global) = self.source.decisions.forms.as_ref().and_then(|it| it.get(form)) else {
            return self.nothing();
        };
        let at_once = match (self.options.callee)(global.def) {
            Some(Callee::Function { arity }) if arity <= arguments.len() => arity,
            _ => 1,
        };
        let (first, later) = arguments.split_at(at_once);
        let function = self.import(global);
        std::iter::once(first)
            .chain(later.chunks(1))
            .fold(function, |function, arguments| self.call_with(function, arguments))
    }

    fn call_with(&mut self, function: Arg, arguments: &[Arg]) -> Arg {
        let kind = Invocation::Call { noted: !self.options.is_library };
        self.invoke(kind, std::iter::once(function).chain(arguments.iter().copied()))
    }

    pub(super) fn library_value(&mut self, form: Form, fields: &[Arg]) -> Arg {
        let Some(global) = self.source.decisions.forms.as_ref().and_then(|it| it.get(form)) else {
            return self.nothing();
        };
        let constructor = self.constructor(global);
        self.construct(constructor, Args::from_slice(fields))
    }

    pub(super) fn list_of<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut lower: impl FnMut(&mut Self, T) -> Arg,
    ) -> Arg {
        let items = Vec::from_iter(items.into_iter().map(|item| lower(self, item)));
        let nil = self.builtin_constructor(DefId::NIL);
        let nil = self.construct(nil, Args::new());
        items.into_iter().rfold(nil, |list, item| self.cons(item, list))
    }

    pub(super) fn cons(&mut self, item: Arg, list: Arg) -> Arg {
        let cons = self.builtin_constructor(DefId::CONS);
        self.construct(cons, [item, list].into())
    }

    /// The first `count` items of `list`.
    pub(super) fn items_of(&mut self, mut list: Arg, count: usize) -> Vec<Arg> {
        let next = |_| {
            let item = self.statement(Op::Project(0), [list]);
            list = self.statement(Op::Project(1), [list]);
            item
        };
        (0..count).map(next).collect()
    }

    pub(super) fn option_of<T>(
        &mut self,
        item: Option<T>,
        lower: impl FnOnce(&mut Self, T) -> Arg,
    ) -> Arg {
        let fields = Args::from_iter(item.map(|item| lower(self, item)));
        let constructor = if fields.is_empty() { DefId::NONE } else { DefId::SOME };
        let constructor = self.builtin_constructor(constructor);
        self.construct(constructor, fields)
    }

    /// The type of checking mode, as an `option judgment`.
    pub(super) fn expected_option(&mut self, expected: Option<Arg>) -> Arg {
        match expected {
            Some(expected) => self.primitive(Primitive::ExpectedOption, [expected]),
            None => self.option_of(None, |_, nothing| nothing),
        }
    }

    pub(super) fn string(&mut self, name: Symbol) -> Arg {
        self.constant(Constant::String(text(name)))
    }

    pub(super) fn name_of(&mut self, local: LocalId) -> Arg {
        self.string(self.source.command.locals[local].unwrap_or_else(|| Symbol::new("_")))
    }

    /// What `yes` gives if `test` holds of `value`, and otherwise what `no` gives.
    pub(super) fn choose(
        &mut self,
        (test, value): (Test, Arg),
        yes: impl FnOnce(&mut Self) -> Arg,
        no: impl FnOnce(&mut Self) -> Arg,
    ) -> Arg {
        let join = self.continuation(1);
        let otherwise = self.branch(test, [value]);
        let result = yes(self);
        self.end(Transfer::Jump(join), [result]);
        self.switch_to(otherwise);
        let result = no(self);
        self.end(Transfer::Jump(join), [result]);
        self.switch_to(join)[0]
    }

    /// A function of one argument. It makes no tail call, so that its place stays on the stack.
    pub(super) fn callback(&mut self, body: impl FnOnce(&mut Self, Arg) -> Arg) -> Arg {
        self.close(|this, id| {
            this.function(id, None, 1, |this, arguments| {
                let result = crate::deeper(|| body(this, arguments[0]));
                this.end(Transfer::Return, [result]);
            });
        })
    }

    /// A `term` that is what `evaluate` makes of the expected type, or of `()` if there is none.
    pub(super) fn term_by(&mut self, evaluate: impl FnOnce(&mut Self, Arg) -> Arg) -> Arg {
        self.callback(|this, option| {
            let is_some = (Test::Tag(this.builtin_constructor(DefId::SOME)), option);
            let content = |this: &mut Self| this.statement(Op::Project(0), [option]);
            let expected = this.choose(is_some, content, Self::nothing);
            evaluate(this, expected)
        })
    }

    pub(super) fn term(&mut self, expr: ExprId) -> Arg {
        self.term_by(|this, expected| this.checked(expr, expected))
    }

    pub(super) fn place_of(&mut self, expr: ExprId) -> Arg {
        self.at(expr, |this| {
            this.callback(|this, action| {
                let nothing = this.nothing();
                this.call_with(action, &[nothing])
            })
        })
    }
}
