//! What a module declares.

use rowan::TextRange;

use super::names::LocalRole;
use super::{Lowerer, symbol_or_blank};
use crate::hir::{
    Alternative, Binder, CommandKind, Declaration, DeclarationBody, DeclaredName, ExprId, LocalId,
    ModuleExpr,
};
use crate::syntax::ast::{self, DeclarationKind, Group, Many, Name, Term, TermKind};
use crate::syntax::is_operator;
use crate::{Dialect, Symbol};

/// The names of a declaration, each with the place of the name that it is made from.
#[derive(Default)]
struct Names(Vec<(DeclaredName, TextRange)>);

impl Names {
    fn written(&mut self, name: Symbol, range: TextRange, is_member: bool) {
        self.0.push((DeclaredName { name, is_member }, range));
    }

    fn generated(&mut self, name: String, range: TextRange) {
        self.written(Symbol::new(&name), range, false);
    }
}

impl Lowerer<'_> {
    pub(super) fn constants<'a>(
        &mut self,
        written: Many<'a, Name<'a>>,
        binders: Many<'a, Group<'a>>,
        ty: Term,
        definition: Option<Term>,
    ) -> CommandKind {
        let mut names = Names::default();
        written.for_each(|name| names.written(symbol_or_blank(name), name.range(), false));
        let (binders, ty) = (self.head_binders(binders), self.term(ty));
        let definition = definition.map(|definition| self.term(definition));
        self.finish(names, binders, DeclarationBody::Constant { ty, definition })
    }

    pub(super) fn declaration(&mut self, declaration: ast::Declaration) -> CommandKind {
        let (written, binders, kind) = declaration.parts();
        let (name, range, mut names) =
            (symbol_or_blank(written), written.range(), Names::default());
        names.written(name, range, false);
        let binders = self.head_binders(binders);
        let body = match kind {
            DeclarationKind::Definition { is_theorem, ty, measure, body } => {
                let is_word = name.as_str().starts_with(|it: char| it.is_alphabetic() || it == '_')
                    && !is_operator(name.as_str(), Dialect::Module);
                if !is_theorem && is_word && !binders.is_empty() {
                    names.generated(format!("{name}_eq"), range);
                }
                let ty = ty.map(|ty| self.term(ty));
                let measure = measure.map(|it| self.components(it)).unwrap_or_default();
                let own = self.own(written, ty.is_some());
                DeclarationBody::Definition { is_theorem, ty, measure, own, body: self.term(body) }
            }
            DeclarationKind::Inductive { ty, alternatives } => {
                let (ty, own) = (ty.map(|ty| self.term(ty)), self.own(written, true));
                let constructors = alternatives.clone().map(|it| it.parts().0);
                let constructors = constructors.map(|it| (symbol_or_blank(it), it.range()));
                constructors.clone().for_each(|(it, range)| names.written(it, range, true));
                names.generated(format!("{name}_ind"), range);
                constructors
                    .for_each(|(it, range)| names.generated(format!("{name}_ind_{it}"), range));
                let alternatives = alternatives.map(|it| self.alternative(it)).collect();
                DeclarationBody::Inductive { ty, own, alternatives }
            }
            DeclarationKind::Structure { fields } => {
                for suffix in ["make", "ind", &format!("ind_{name}_make")] {
                    names.generated(format!("{name}_{suffix}"), range);
                }
                let fields = self.head_binders(fields);
                for &Binder { variable, .. } in &fields {
                    let field = self.local_names[variable].unwrap_or_else(|| Symbol::new("_"));
                    names.written(field, self.source_map.locals[variable], true);
                }
                DeclarationBody::Structure { fields }
            }
        };
        self.finish(names, binders, body)
    }

    fn finish(&mut self, names: Names, binders: Vec<Binder>, body: DeclarationBody) -> CommandKind {
        let (names, ranges): (_, Vec<_>) = names.0.into_iter().unzip();
        self.source_map.definitions.extend(ranges);
        CommandKind::Declaration(Box::new(Declaration { names, binders, body }))
    }

    /// The local that stands for what is being declared. A binder of the same name hides it.
    fn own(&mut self, name: Name, is_in_scope: bool) -> LocalId {
        let own = self.declare(name);
        self.own = Some(own);
        if is_in_scope {
            self.roles.insert(own, LocalRole::Own);
            if name.symbol().is_some_and(|name| self.locals.get(name).is_none()) {
                self.bring_into_scope(own);
            }
        }
        own
    }

    /// It leaves them in scope.
    fn head_binders<'a>(&mut self, groups: Many<'a, Group<'a>>) -> Vec<Binder> {
        let mut binders = Vec::new();
        for group in groups {
            let (names, ty) = group.parts::<Term>();
            for (index, name) in names.enumerate() {
                let ty = ty.filter(|_| index == 0 || self.may_repeat(group.range()));
                let range = if ty.is_some() { group.range() } else { name.range() };
                binders.push(Binder {
                    ty: ty.map(|ty| self.term(ty)),
                    place: self.add_module_expr(ModuleExpr::Place, range),
                    variable: self.bind_variable(name, LocalRole::Bound),
                    is_implicit: group.is_implicit(),
                });
            }
        }
        binders
    }

    fn alternative(&mut self, alternative: ast::Alternative) -> Alternative {
        let (name, binders, ty) = alternative.parts();
        self.scoped(|this| Alternative {
            place: this.add_module_expr(ModuleExpr::Place, alternative.range()),
            name: symbol_or_blank(name),
            binders: this.head_binders(binders),
            ty: ty.map(|ty| this.term(ty)),
        })
    }

    fn components(&mut self, measure: Term) -> Vec<ExprId> {
        match measure.kind() {
            TermKind::Parenthesised(items) if items.clone().nth(1).is_some() => self.terms(items),
            _ => vec![self.term(measure)],
        }
    }
}
