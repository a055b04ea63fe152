//! Inductive families. With parameters `ps`, indices `is`, and for each constructor `C` the
//! arguments `xs` and the indices `js` of its result, a family declares
//!
//! ```text
//! T       : Π ps is, Typeₗ
//! C       : Π ps xs, T ps js
//! T_ind   : Π ps (P : Π is, T ps is → Typeₘ) cases is (t : T ps is), P is t
//! T_ind_C : Π ps P cases xs, T_ind ps P cases js (C ps xs) ≡ case xs calls
//! ```
//!
//! The case for `C` has the type `Π xs hypotheses, P js (C ps xs)`. A recursive argument
//! `r : Π ys, T ps ks` has the hypothesis `Π ys, P ks (r ys)`, and the call
//! `λ ys, T_ind ps P cases ks (r ys)`. All that describes the family was derived before `T`
//! existed, and no derivation can name `r`. So the family is strictly positive by its form.

use crate::line::{Line, Telescope, numeral};
use crate::rewrite::{Change, Done};
use crate::{Checked, Hypothesis, Kind, Level, Node, Term, Terms, ensure, term::Typed};

struct Family {
    /// Its level parameters.
    levels: Vec<Level>,
    universe: Level,
    parameters: Telescope,
    /// `T ps`
    former: Typed,
}

struct Constructor<'a> {
    rule: &'a str,
    arguments: Telescope,
    /// `ys`, and `ks` followed by `r ys`, for each recursive argument.
    recursions: Vec<(Telescope, Vec<Typed>)>,
    /// `js` followed by `C ps xs`.
    targets: Vec<Typed>,
}

impl<'a> Line<'_, 'a> {
    pub fn inductive(&mut self) -> Checked<()> {
        let (name, count, eliminator) = (self.word()?, numeral(self.word()?)?, self.word()?);
        let levels = (0..=count).map(|index| Ok(self.in_theory(Level::parameter(index)?)));
        let levels = levels.collect::<Checked<Vec<_>>>()?;
        let (own, m) = (&levels[..count as usize], levels[count as usize].clone());
        let (universe, mut parameters) = (self.level()?, Vec::new());
        let length = self.bracketed(|line| line.entry(&mut parameters))?.len();
        self.bracketed(|line| line.entry(&mut parameters))?;
        let mut targets = parameters.split_off(length);
        let end = self.terms().universe(universe.clone())?;
        let former = self.member(name, own, &parameters, &targets, end)?;
        let family = Family { levels: own.to_vec(), universe, parameters, former };
        let constructors = self.rest(|line| line.constructor(&family))?;

        let terms = self.terms();
        let fibre = terms.call_on(former, &targets)?.0;
        targets.push((terms.hidden("element", 0), fibre));
        let end = terms.universe(m)?;
        let motive = (terms.hidden("motive", 0), terms.products(&targets, end)?);
        let (p, mut prefix) = (terms.use_of(motive)?, [family.parameters, vec![motive]].concat());
        for constructor in &constructors {
            prefix.push((terms.hidden("case", prefix.len()), terms.case_type(p, constructor)?));
        }
        let conclusion = terms.call_on(p, &targets)?.0;
        let eliminator = self.member(eliminator, &levels, &prefix, &targets, conclusion)?;

        // The rules start as the eliminator does. They share large terms, which are bound only once.
        let start = self.verifier.declarations.last().expect("it was just declared").ty;
        let domains = self.terms().domains(start).0;
        let (indices, mut done) =
            (prefix.iter().rev().map(|it| it.0).zip(0..).collect(), Done::default());
        for (constructor, &case) in constructors.iter().zip(&prefix[length + 1..]) {
            let terms = self.terms();
            let rest = terms.computation(eliminator, case, constructor)?;
            let rest = terms.rewrite(Change::BindAll(&indices), &mut done, rest)?;
            let ty = terms.over(&domains[..prefix.len()], rest)?;
            self.verifier.declare(constructor.rule, count + 1, ty, Kind::Inductive)?;
        }
        Ok(())
    }

    fn constructor(&mut self, family: &Family) -> Checked<Constructor<'a>> {
        let (name, rule, mut scope) = (self.word()?, self.word()?, family.parameters.clone());
        let mut recursions = Vec::new();
        let arguments = self.bracketed(|line| {
            let outside = scope.len();
            if line.words.peek() != Some(&"[") {
                return line.small_entry(&mut scope, family).map(|()| scope[outside]);
            }
            line.bracketed(|line| line.small_entry(&mut scope, family))?;
            let (mut targets, fibre) = line.fibre(&scope, family)?;
            let (domains, terms) = (scope.split_off(outside), line.terms());
            let r = (terms.hidden("argument", recursions.len()), terms.products(&domains, fibre)?);
            targets.push(terms.use_of(r).and_then(|r| terms.call_on(r, &domains))?);
            recursions.push((domains, targets));
            Ok(r)
        })?;
        let (mut targets, fibre) = self.fibre(&scope, family)?;
        let function = self.member(name, &family.levels, &family.parameters, &arguments, fibre)?;
        targets.push(self.terms().call_on(function, &arguments)?);
        Ok(Constructor { rule, arguments, recursions, targets })
    }

    /// An entry whose type lies in the family's universe.
    fn small_entry(&mut self, scope: &mut Telescope, family: &Family) -> Checked<()> {
        self.terms().budget.work(family.universe.size())?;
        ensure(self.entry(scope)?.is_at_most(&family.universe), "an argument is too large")
    }

    /// Reads all the indices `js`, and gives them with `T ps js`. Applying checks their types.
    fn fibre(&mut self, scope: &Telescope, family: &Family) -> Checked<(Vec<Typed>, Term)> {
        let indices = self.bracketed(|line| line.step_within(scope)?.typing())?;
        let (fibre, universe) = self.terms().call(family.former, &indices)?;
        self.terms().as_universe(universe).map(|_| (indices, fibre))
    }

    /// Declares `name : Π outer inner, end`, and gives `name outer`.
    fn member(
        &mut self,
        name: &str,
        levels: &[Level],
        outer: &Telescope,
        inner: &Telescope,
        end: Term,
    ) -> Checked<Typed> {
        let ty = self.terms().products(&[&outer[..], inner].concat(), end)?;
        self.verifier.declare(name, levels.len() as u32, ty, Kind::Inductive)?;
        let declared = self.verifier.declarations.last().expect("it was just declared");
        let constant = self.verifier.terms.constant(declared, levels)?;
        self.terms().call_on(constant.typing()?, outer)
    }
}

impl Terms {
    /// `Π xs hypotheses, P js (C ps xs)`
    fn case_type(&mut self, p: Typed, constructor: &Constructor) -> Checked<Term> {
        let mut ty = self.call(p, &constructor.targets)?.0;
        for (domains, targets) in constructor.recursions.iter().rev() {
            let hypothesis = self.call(p, targets).and_then(|it| self.products(domains, it.0))?;
            ty = self.make(Node::Product(hypothesis, ty))?;
        }
        self.products(&constructor.arguments, ty)
    }

    /// `Π xs, eliminator js (C ps xs) ≡ case xs calls`
    fn computation(
        &mut self,
        eliminator: Typed,
        case: Hypothesis,
        c: &Constructor,
    ) -> Checked<Term> {
        let (left, ty) = self.call(eliminator, &c.targets)?;
        let mut right = self.use_of(case).and_then(|case| self.call_on(case, &c.arguments))?;
        for (domains, targets) in &c.recursions {
            let body = self.call(eliminator, targets)?;
            let call = domains.iter().try_rfold(body, |body, &y| self.lambda(y, body))?;
            right = self.apply(right, call)?;
        }
        self.make(Node::Equality(ty, left, right.0)).and_then(|it| self.products(&c.arguments, it))
    }

    fn call(&mut self, function: Typed, arguments: &[Typed]) -> Checked<Typed> {
        arguments.iter().try_fold(function, |function, &argument| self.apply(function, argument))
    }

    fn call_on(&mut self, function: Typed, variables: &[Hypothesis]) -> Checked<Typed> {
        variables.iter().try_fold(function, |f, &x| self.use_of(x).and_then(|x| self.apply(f, x)))
    }

    fn products(&mut self, variables: &[Hypothesis], body: Term) -> Checked<Term> {
        variables.iter().try_rfold(body, |body, &x| self.product(x, body))
    }

    fn use_of(&mut self, (x, a): Hypothesis) -> Checked<Typed> {
        Ok((self.make(Node::Free(x))?, a))
    }

    /// A variable that no certificate can name, since the name has a space.
    fn hidden(&mut self, role: &str, number: usize) -> crate::Variable {
        self.variable(&format!("{role} {number}"))
    }
}
