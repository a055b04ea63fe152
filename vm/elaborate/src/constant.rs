//! Constants: their declarations in the certificate, and their uses.

use std::rc::Rc;

use andromeda_record::{Constant, Step};
use andromeda_verifier::Declaration;

use crate::derivation::{Derivation as D, Rule};
use crate::equation::Equation;
use crate::failure::{Outcome, fault};
use crate::inversion::Binder;
use crate::level::{Frame, Scheme};
use crate::scope::Lemma;
use crate::term::{Shape, Symbol, Term};
use crate::{Elaborator, deeper};

pub(crate) struct Entry {
    pub constant: Constant,
    /// Of its declaration in the verifier.
    pub position: usize,
    pub scheme: Scheme,
    pub ty: Term,
    pub type_derivation: TypeDerivation,
    pub body: Option<D>,
    /// Whether it is a theorem that another verifier has accepted.
    pub is_imported: bool,
}

#[derive(Clone)]
pub(crate) enum TypeDerivation {
    /// In the scope of the constant's scheme.
    Own(D),
    /// This step derives a type that is like it, for a theorem or a member of a family.
    Recorded(Rc<Step>),
    /// What has been made of that step.
    Lemma(Rc<Lemma>),
}

impl Elaborator {
    pub(crate) fn declaration(&self, symbol: Symbol) -> &Declaration {
        &self.certificate.verifier.declarations()[self.symbols[symbol].position]
    }

    pub(crate) fn step_of(&self, constant: &Constant) -> Outcome<Rc<Step>> {
        let step = andromeda_record::step_of_constant(constant);
        step.map_or_else(|| fault("the derivation of a constant was not recorded"), Ok)
    }

    /// The constant in the certificate. It is declared there if it has not been.
    pub(crate) fn symbol(&mut self, constant: &Constant) -> Outcome<Symbol> {
        if let Some(family) = self.families.remove(&constant.id()) {
            deeper(|| self.declare_family(&family))?;
        }
        match self.constants.get(&constant.id()) {
            Some(&known) => Ok(known),
            None => match self.sealed.get(&constant.id()).cloned() {
                Some(sealed) => deeper(|| self.declare_sealed(constant, &sealed)),
                None => deeper(|| self.declare(constant)),
            },
        }
    }

    pub(crate) fn use_constant(&mut self, constant: &Constant) -> Outcome<D> {
        if let Some((_, variable)) = self.scope.family.filter(|it| it.0 == constant.id()) {
            return Ok(variable);
        }
        let symbol = self.symbol(constant)?;
        let frame = self.levels.instantiate(&self.symbols[symbol].scheme);
        Ok(self.node(Rule::Constant(symbol, frame)))
    }

    pub(crate) fn unfold(&mut self, constant: &Constant) -> Outcome<Equation> {
        let left = self.use_constant(constant)?;
        if let Rule::Constant(symbol, frame) = self.rule(left)
            && let Some(body) = self.symbols[symbol].body
        {
            let proof = self.node(Rule::Unfold(symbol, frame));
            return Ok(Equation { proof, left, right: self.instance(body, frame) });
        }
        fault("a constant has no definition to unfold")
    }

    pub(crate) fn type_of_constant(&mut self, symbol: Symbol, frame: Frame) -> Outcome<D> {
        let lemma = match self.symbols[symbol].type_derivation.clone() {
            TypeDerivation::Own(ty) => return Ok(self.instance(ty, frame)),
            TypeDerivation::Recorded(step) => {
                Rc::new(deeper(|| self.recorded_type_of(symbol, &step))?)
            }
            TypeDerivation::Lemma(lemma) => lemma,
        };
        self.symbols[symbol].type_derivation = TypeDerivation::Lemma(lemma.clone());
        let derived = self.use_lemma(&lemma)?.term()?;
        let (own, wanted) = (self.term(derived), self.through(frame, self.symbols[symbol].ty));
        self.unify(own, wanted).map(|()| derived)
    }

    /// The type of a constant from a step, as general as the one that the verifier has.
    fn recorded_type_of(&mut self, symbol: Symbol, step: &Step) -> Outcome<Lemma> {
        self.generalise(None, |this, statement| {
            let derived = this.derive_root(step)?;
            let frame = this.levels.instantiate(&this.symbols[symbol].scheme);
            let (own, wanted) =
                (this.term(derived.term()?), this.through(frame, this.symbols[symbol].ty));
            statement.parameters.extend(this.levels.frames[frame].iter());
            this.unify(own, wanted).map(|()| derived)
        })
    }

    fn declare(&mut self, constant: &Constant) -> Outcome<Symbol> {
        let step = self.step_of(constant)?;
        let ((ty, type_term, body), scheme) =
            self.in_scope(constant.name().text(), |this, statement| {
                let root = this.derive_root(&step)?.term()?;
                let (ty, body) = match constant.definition() {
                    Some(_) => (this.type_of(root)?, Some(root)),
                    None => (root, this.by_extensionality(root)?),
                };
                let type_term = this.term(ty);
                match body {
                    Some(body) => this.state(statement, body),
                    None => {
                        this.forbid_resizing(type_term);
                        this.state_type(statement, type_term);
                    }
                }
                Ok((ty, type_term, body))
            })?;
        let (keyword, premise) = body.map_or(("axiom", ty), |body| ("define", body));
        let position = self.declaration_line(keyword, constant, &scheme, premise)?;
        let (constant, type_derivation) = (constant.clone(), TypeDerivation::Own(ty));
        let symbol = self.enter(Entry {
            constant,
            position,
            scheme,
            ty: type_term,
            type_derivation,
            body,
            is_imported: false,
        });
        self.check_constant(symbol).map(|()| symbol)
    }

    /// Declares a constant to the verifier, and gives its position there.
    pub(crate) fn declaration_line(
        &mut self,
        keyword: &str,
        constant: &Constant,
        scheme: &Scheme,
        premise: D,
    ) -> Outcome<usize> {
        let (premise, name) =
            (self.label(premise)?, self.certificate.unique_name(constant.name().text()));
        self.certificate
            .line(&format!("{keyword} {name} {} {premise}", scheme.parameters.len()))?;
        Ok(self.certificate.verifier.declarations().len() - 1)
    }

    pub(crate) fn enter(&mut self, entry: Entry) -> Symbol {
        let (id, position) = (entry.constant.id(), entry.position);
        let symbol = self.symbols.push(entry);
        self.constants.insert(id, symbol);
        self.declared.insert(position, symbol);
        symbol
    }

    /// A postulated type former lands no lower than the types and families that it takes.
    fn forbid_resizing(&mut self, ty: Term) {
        let Some(result) = self.terms[ty].end() else { return };
        for domain in self.terms.telescope(ty).0 {
            self.terms[domain].end().inspect(|&taken| self.levels.require(taken, 0, result));
        }
    }

    /// A term of the type, if that says what eq-eta or prod-eta says: `Π xs, s ≡ t`, where the
    /// sides are proofs of an equation, or else functions of which the last of `xs` says that
    /// they agree everywhere.
    fn by_extensionality(&mut self, ty: D) -> Outcome<Option<D>> {
        let statement = self.term(ty);
        let Shape::Equality(at, ..) = self.terms[self.terms.telescope(statement).1].shape else {
            return Ok(None);
        };
        if !matches!(self.terms[at].shape, Shape::Equality(..) | Shape::Product(..)) {
            return Ok(None);
        }
        let (binders, end) = self.open_products(ty)?;
        let Rule::Equality(at, lhs, right, _) = self.former(end) else { return Ok(None) };
        let (left, at) = (self.at(lhs, at)?, self.term(at));
        let proof = match (self.terms[at].shape, binders.last()) {
            (Shape::Equality(..), _) => Some(self.node(Rule::EqualityEta(left, right))),
            (Shape::Product(..), Some(&(_, last))) => self.by_product_eta(left, right, last)?,
            _ => None,
        };
        let Some(proof) = proof else { return Ok(None) };
        let witness = self.witness(Equation { proof, left, right }, true)?;
        let witness = self.at(witness, end)?;
        let body = binders
            .iter()
            .rfold(witness, |body, &(binder, _)| self.lambda(Binder { body, ..binder }));
        self.at(body, ty).map(Some)
    }

    fn by_product_eta(&mut self, f: D, g: D, pointwise: D) -> Outcome<Option<D>> {
        let domain = self.annotation(f)?.domain;
        let (x, variable) = self.fresh_variable(domain);
        let (fx, gx) = (self.apply(f, variable)?, self.apply(g, variable)?);
        let equality = self.type_of(fx).map(|ty| self.equality(ty, fx, gx))?;
        let needed = self.product(Binder { x, domain, body: equality })?;
        let (needed, given) = (self.term(needed), self.ty(pointwise));
        if !self.terms.are_alike(needed, given) {
            return Ok(None);
        }
        self.unify(needed, given)?;
        let at_x = self.apply(pointwise, variable)?;
        let at_x = self.node(Rule::Reflect(at_x));
        Ok(Some(self.node(Rule::ProductEta(x, f, g, at_x))))
    }

    /// Opens all the products of `Π xs, B`: each with its new variable, and then `B`.
    pub(crate) fn open_products(&mut self, mut ty: D) -> Outcome<(Vec<(Binder, D)>, D)> {
        let mut binders = Vec::new();
        while let Rule::Product(..) = self.former(ty) {
            let (binder, variable) = self.open_anew(ty)?;
            binders.push((binder, variable));
            ty = binder.body;
        }
        Ok((binders, ty))
    }
}
