//! Terms, with their annotations hidden and as few parentheses as will do.

use andromeda_names::is_subscript_digit;
use andromeda_record::{Atom, Name, Shape, Term};
use pretty::DocAllocator;

use crate::names::{Avoided, Names};
use crate::page::{Doc, Head, Page};
use crate::precedence::Level;
use crate::{Printer, Style};

/// Whether the reader knows the type of a term before reading it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Checked,
    Inferred,
}

impl<'d> Page<'_, '_, 'd> {
    pub(crate) fn term(&mut self, term: &Term, allowed: Level) -> Doc<'d> {
        self.term_in(term, allowed, Mode::Checked)
    }

    pub(crate) fn term_in(&mut self, term: &Term, allowed: Level, mode: Mode) -> Doc<'d> {
        if let Some(solution) = self.solution_of(term) {
            return crate::deeper(|| self.term_in(solution, allowed, mode));
        }
        if !matches!(term.shape(), Shape::Apply { .. })
            && let Some(doc) = self.call(term, allowed, mode)
        {
            return doc;
        }
        if let Some(head) = self.variable(term) {
            return self.alone(head);
        }
        self.node(term.address(), |page| {
            let (doc, level) = match term.shape() {
                Shape::Apply { .. } => {
                    let call = page.call(term, allowed, mode);
                    return call.unwrap_or_else(|| page.applied(term, allowed));
                }
                Shape::Refl { term, .. } => {
                    let head = Head::Other(page.arena.text("refl"));
                    let write = |page: &mut Self, term, allowed| page.term_in(term, allowed, mode);
                    return page.application(head, &[term], allowed, write);
                }
                Shape::Equality { lhs, rhs, .. } => (page.equality(lhs, rhs), Level::EQUALITY),
                Shape::Product { codomain, .. } if !page.used.binds(codomain) => {
                    (page.arrows(term), Level::BINDER)
                }
                _ => (page.abstraction(term, mode), Level::BINDER),
            };
            page.enclosed(doc, level, allowed)
        })
    }

    /// `Type`, a constant, an atom or a bound variable.
    fn variable(&mut self, term: &Term) -> Option<Head<'d>> {
        let name = match term.shape() {
            Shape::Universe => "Type".to_owned(),
            Shape::Atom(atom) => self.name(|names, avoided| names.atom(atom, avoided)),
            Shape::Constant(it) => self.name(|names, avoided| names.constant(it, avoided)),
            Shape::Bound(index) => self.binders.get(*index).to_owned(),
            _ => return None,
        };
        Some(self.head(name))
    }

    pub(crate) fn name(&mut self, choose: impl FnOnce(&mut Names, &Avoided) -> String) -> String {
        let style @ Style { ascii, .. } = self.printer.style;
        let is_declared = &|name: &str| style.is_taken(name);
        choose(&mut self.printer.names, &Avoided { is_declared, binders: &self.binders, ascii })
    }

    pub(crate) fn atom(&mut self, atom: &Atom) -> Doc<'d> {
        let name = self.name(|names, avoided| names.atom(atom, avoided));
        let head = self.head(name);
        self.alone(head)
    }

    fn applied(&mut self, term: &Term, allowed: Level) -> Doc<'d> {
        let (term, arguments) = spine(term);
        let head = if self.solution_of(term).is_some() { None } else { self.variable(term) };
        let other = || Head::Other(self.term_in(term, Level::APPLICATION, Mode::Inferred));
        let head = head.unwrap_or_else(other);
        self.application(head, &arguments, allowed, Self::term)
    }

    pub(crate) fn equality(&mut self, lhs: &Term, rhs: &Term) -> Doc<'d> {
        let mode = if self.is_inferable(rhs) { Mode::Checked } else { Mode::Inferred };
        let (lhs, rhs) = (self.term_in(lhs, Level::INFIX, mode), self.term(rhs, Level::INFIX));
        self.block(0, lhs + " " + self.symbol("≡", "==") + self.line() + rhs)
    }

    fn arrows(&mut self, mut term: &Term) -> Doc<'d> {
        let (mut doc, mut count) = (self.arena.nil(), 0);
        while let Some((domain, codomain)) = term.as_product()
            && !self.used.binds(codomain)
            && (count == 0 || self.allowance.admits(term.address()))
        {
            doc = doc
                + self.term(domain, Level::CONNECTIVE)
                + " "
                + self.symbol("→", "->")
                + self.line();
            self.binders.push_unused();
            (term, count) = (codomain, count + 1);
        }
        doc += self.term(term, Level::BINDER);
        self.binders.pop(count);
        self.block(0, doc)
    }

    /// A run of λs, or of Πs whose variables are used.
    fn abstraction(&mut self, mut term: &Term, mode: Mode) -> Doc<'d> {
        let is_lambda = matches!(term.shape(), Shape::Lambda { .. });
        let mut doc =
            if is_lambda { self.symbol("λ", "lambda") } else { self.symbol("Π", "forall") };
        let mut count = 0;
        while let Some((name, domain, body)) = binder(term)
            && is_lambda == matches!(term.shape(), Shape::Lambda { .. })
            && (is_lambda || self.used.binds(body))
            && (count == 0 || self.allowance.admits(term.address()))
        {
            doc += self.group(count, name, domain, body);
            (term, count) = (body, count + 1);
        }
        let body = self.term_in(term, Level::ANY, mode);
        self.binders.pop(count);
        self.block(0, doc + "," + self.block(2, self.line() + body))
    }

    /// `(x : A)`, as the binder at `position` in a run. It leaves the variable bound.
    pub(crate) fn group(
        &mut self,
        position: usize,
        name: &Name,
        domain: &Term,
        body: &Term,
    ) -> Doc<'d> {
        let domain = self.term(domain, Level::ANY);
        let group = (self.bind_if_used(name, body) + " : " + self.block(2, domain)).parens();
        if position == 0 { self.arena.space() + group } else { self.block(2, self.line() + group) }
    }

    fn bind_if_used(&mut self, name: &Name, body: &Term) -> Doc<'d> {
        if self.used.binds(body) {
            return self.bind(name, body);
        }
        self.binders.push_unused();
        self.arena.text("_")
    }

    pub(crate) fn bind(&mut self, name: &Name, body: &Term) -> Doc<'d> {
        let Printer { style, names, .. } = &mut *self.printer;
        let wanted = names.spelling(name.text());
        // The declared names are not escaped.
        let is_declared =
            |it: &str| style.is_taken(name.text().filter(|_| it == wanted).unwrap_or(it));
        // Digits after a subscript would make `x₀0` beside the atom `x₀`.
        let base = match names.is_in_view(&wanted, body) {
            true => wanted.trim_end_matches(is_subscript_digit),
            false => &wanted,
        };
        let shown = self.binders.push(base, |it| is_declared(it) || names.is_in_view(it, body));
        if let Names::Message(names) = names {
            names.bound.insert(wanted.into_owned());
        }
        let head = self.head(shown);
        self.alone(head)
    }

    /// A term whose loose variables are called `binders`, outermost first.
    pub(crate) fn under(&mut self, binders: &[&Name], term: &Term) -> Doc<'d> {
        binders.iter().for_each(|name| drop(self.bind(name, term)));
        self.term(term, Level::ANY)
    }

    pub(crate) fn typed(&mut self, term: &Term, ty: &Term) -> Doc<'d> {
        let term = self.term(term, Level::ANY);
        self.ascribed(term, ty)
    }

    pub(crate) fn binding(&mut self, term: &Term, ty: &Term) -> Doc<'d> {
        match (term.shape(), &self.printer.names) {
            (Shape::Atom(atom), Names::Message(names)) if names.needs_no_name(atom) => {
                self.ascribed(self.arena.text("_"), ty)
            }
            _ => self.typed(term, ty),
        }
    }

    fn ascribed(&mut self, term: Doc<'d>, ty: &Term) -> Doc<'d> {
        let ty = self.term(ty, Level::ANY);
        self.block(0, term + self.line() + ": " + ty.nest(2))
    }
}

/// The head of an application, and its arguments.
pub(crate) fn spine(mut term: &Term) -> (&Term, Vec<&Term>) {
    let mut arguments = Vec::new();
    while let Shape::Apply { head, argument, .. } = term.shape() {
        arguments.push(argument);
        term = head;
    }
    arguments.reverse();
    (term, arguments)
}

/// The variable's name, the domain and the body of a Π or a λ.
pub(crate) fn binder(term: &Term) -> Option<(&Name, &Term, &Term)> {
    match term.shape() {
        Shape::Product { name, domain, codomain } => Some((name, domain, codomain)),
        Shape::Lambda { ty, body } => binder(ty).map(|(name, domain, _)| (name, domain, body)),
        _ => None,
    }
}

/// The first, innermost subterms that differ, and the names of the binders above them. `passes`
/// hears of each application above them whose argument they are in.
pub(crate) fn innermost_difference<'t>(
    left: &'t Term,
    right: &'t Term,
    mut passes: impl FnMut(&Term),
) -> (Vec<&'t Name>, [&'t Term; 2]) {
    let children = |term: &'t Term| {
        let mut children = Vec::new();
        term.shape().for_each_child(|child, binders| children.push((child, binders)));
        children
    };
    let (mut names, mut pair) = (Vec::new(), [left, right]);
    while std::mem::discriminant(pair[0].shape()) == std::mem::discriminant(pair[1].shape())
        && let Some(((left, binders), (right, _))) =
            (children(pair[0]).into_iter().zip(children(pair[1])))
                .find(|((left, _), (right, _))| !left.alpha_equal(right))
    {
        names.extend(binder(pair[0]).filter(|_| binders > 0).map(|(name, ..)| name));
        if matches!(pair[0].shape(), Shape::Apply { argument, .. } if std::ptr::eq(argument, left))
        {
            pair.into_iter().for_each(&mut passes);
        }
        pair = [left, right];
    }
    (names, pair)
}
