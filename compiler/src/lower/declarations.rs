//! The declarations of a module, as calls of the library.

use andromeda_frontend::Symbol;
use andromeda_frontend::hir::{Alternative, Binder, Declaration, DeclarationBody, ExprId, LocalId};
use andromeda_typeck::Form;

use super::Lowering;
use crate::cps::Arg;

impl Lowering<'_> {
    /// Its constants, each with its name.
    pub(super) fn declaration(&mut self, declaration: &Declaration) -> Vec<(Option<Symbol>, Arg)> {
        let Declaration { names, binders, body } = declaration;
        let mut arguments = vec![self.string(names[0].name)];
        let form = match body {
            DeclarationBody::Constant { .. } => {
                arguments[0] = self.list_of(names, |this, it| this.string(it.name));
                Form::Constant
            }
            DeclarationBody::Definition { is_theorem: true, .. } => Form::Theorem,
            DeclarationBody::Definition { .. } => {
                arguments.push(self.option_of(names.get(1), |this, it| this.string(it.name)));
                Form::Def
            }
            DeclarationBody::Inductive { .. } => Form::Inductive,
            DeclarationBody::Structure { .. } => Form::Structure,
        };
        arguments.push(self.telescope(binders, &|this| this.declaration_body(body)));
        let constants = self.call_library(form, &arguments);
        names.iter().map(|it| Some(it.name)).zip(self.items_of(constants, names.len())).collect()
    }

    fn declaration_body(&mut self, body: &DeclarationBody) -> Arg {
        let parts = match *body {
            DeclarationBody::Constant { ty, definition } => {
                vec![self.term(ty), self.option_of(definition, Self::term)]
            }
            DeclarationBody::Definition { ty, ref measure, own, body, .. } => vec![
                self.option_of(ty, Self::term),
                self.list_of(measure.iter().copied(), Self::term),
                self.given(own, |this| this.definiens(body)),
            ],
            DeclarationBody::Inductive { ty, own, ref alternatives } => vec![
                self.option_of(ty, Self::term),
                self.given(own, |this| this.list_of(alternatives, Self::alternative)),
            ],
            DeclarationBody::Structure { ref fields } => {
                return self.telescope(fields, &|this| this.nothing());
            }
        };
        self.tuple(parts.into())
    }

    /// Without a type, a bare name is the whole constant.
    fn definiens(&mut self, body: ExprId) -> Arg {
        match self.is_name(body) {
            true => self.term_by(|this, expected| this.outermost(body, Some(expected))),
            false => self.term(body),
        }
    }

    fn alternative(&mut self, alternative: &Alternative) -> Arg {
        let Alternative { place, name, ref binders, ty } = *alternative;
        let (place, name) = (self.place_of(place), self.string(name));
        let telescope = self.telescope(binders, &|this| this.option_of(ty, Self::term));
        self.library_value(Form::Alternative, &[place, name, telescope])
    }

    /// The function from a value of `local` to what `body` makes.
    fn given(&mut self, local: LocalId, body: impl FnOnce(&mut Self) -> Arg) -> Arg {
        self.callback(|this, value| {
            this.bind(local, value);
            body(this)
        })
    }

    fn telescope(&mut self, binders: &[Binder], within: &dyn Fn(&mut Self) -> Arg) -> Arg {
        let [Binder { place, variable, is_implicit, ty }, ref later @ ..] = *binders else {
            let within = within(self);
            return self.library_value(Form::Within, &[within]);
        };
        let fields = [
            self.place_of(place),
            self.name_of(variable),
            self.library_value(if is_implicit { Form::Implicit } else { Form::Explicit }, &[]),
            self.option_of(ty, Self::term),
        ];
        let binder = self.library_value(Form::Binder, &fields);
        let rest = self.given(variable, |this| this.telescope(later, within));
        self.library_value(Form::Bind, &[binder, rest])
    }
}
