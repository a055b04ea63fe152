//! Reads a line of a certificate, and checks it.

use std::{iter::Peekable, str::SplitAsciiWhitespace};

use crate::{Checked, Declaration, Hypothesis, Judgment, Kind, Level, Terms, Variable, Verifier};
use crate::{ensure, limits::LINE_BYTES, rules::Values};

pub(crate) struct Line<'v, 'a> {
    pub verifier: &'v mut Verifier,
    pub number: usize,
    /// Those that have not been read yet.
    pub words: Peekable<SplitAsciiWhitespace<'a>>,
}

/// Hypotheses in order, for distinct variables. Each type is derived from those before it.
pub(crate) type Telescope = Vec<Hypothesis>;

type ConstantRule = fn(&mut Terms, &Declaration, &[Level]) -> Checked<Judgment>;

impl<'a> Line<'_, 'a> {
    pub fn check(mut self, length: usize) -> Checked<()> {
        ensure(length <= LINE_BYTES, "past the limit on the length of a line")?;
        ensure(!self.verifier.has_ended, "a line follows `end`")?;
        self.terms().budget.memory(96 + 4 * length)?;
        match self.word()? {
            first if self.number == 1 => {
                ensure(first == "andromeda-certificate", "not a certificate")?;
                ensure(self.word()? == "1", "an unknown version of the format")?;
                self.verifier.type_in_type = self.skip("type-in-type");
            }
            "end" => self.verifier.has_ended = true,
            "inductive" => self.inductive()?,
            keyword @ ("axiom" | "define" | "theorem") => self.declaration(keyword)?,
            label => {
                let step = (self.rule()?, self.number);
                self.verifier.steps.insert(label.into(), step);
            }
        }
        ensure(self.words.next().is_none(), "the line has too many words")
    }

    fn declaration(&mut self, keyword: &str) -> Checked<()> {
        let (name, levels, mut context) = (self.word()?, numeral(self.word()?)?, Vec::new());
        if keyword == "theorem" {
            self.bracketed(|line| line.entry(&mut context))?;
        }
        let premise = self.step_within(&context)?;
        let (ty, kind) = match (keyword, premise.typing()?) {
            ("axiom", _) => (premise.as_type(self.terms())?.0, Kind::Axiom),
            ("define", (t, a)) => (a, Kind::Definition(t)),
            (_, (t, a)) => (a, Kind::Theorem(t, context)),
        };
        self.verifier.declare(name, levels, ty, kind)
    }

    fn rule(&mut self) -> Checked<Judgment> {
        // `rule!(f(a, b))` reads `a` and `b` from the line, in order, and then applies `f`.
        macro_rules! rule {
            ($f:ident($($argument:expr),*)) => { rule!($f [] $($argument,)*) };
            ($f:ident [$($read:ident)*]) => { self.terms().$f($($read),*) };
            ($f:ident [$($read:ident)*] $next:expr, $($rest:expr,)*) => {{
                let argument = $next;
                rule!($f [$($read)* argument] $($rest,)*)
            }};
        }
        match self.word()? {
            "var" => rule!(term_var(self.variable()?, self.step()?.typing()?.0)),
            "type" => rule!(ty_type(self.level()?, self.verifier.type_in_type)),
            "prod" => rule!(ty_prod(self.variable()?, &self.step()?, &self.step()?)),
            "abs" => rule!(term_abs(self.variable()?, &self.step()?, &self.step()?)),
            "app" => rule!(term_app(&self.step()?, &self.step()?)),
            "eq" => rule!(ty_eq(&self.step()?, &self.step()?, &self.step()?)),
            "refl" => rule!(term_refl(&self.step()?)),
            "convert" => rule!(convert(&self.step()?, &self.step()?)),
            "lift" => rule!(lift(&self.step()?, self.level()?)),
            "substitute" => rule!(substitute(&self.step()?, &self.values()?)),
            "instance" => rule!(instance(&self.step()?, &self.rest(Self::level)?)),
            "constant" => self.at_levels(Terms::constant),
            "unfold" => self.at_levels(Terms::unfold),
            "eq-refl" => rule!(eq_refl(&self.step()?)),
            "eq-sym" => rule!(eq_sym(&self.step()?)),
            "eq-trans" => rule!(eq_trans(&self.step()?, &self.step()?)),
            "reflect" => rule!(eq_reflection(&self.step()?)),
            "beta" => rule!(prod_beta(self.variable()?, &self.step()?, &self.step()?)),
            "eq-eta" => rule!(eq_eta(&self.step()?, &self.step()?)),
            "prod-eta" => rule!(prod_eta(self.variable()?, &self.steps()?)),
            "cong-prod" => rule!(cong_prod(self.variable()?, &self.step()?, &self.step()?)),
            "cong-abs" => rule!(cong_abs(self.variable()?, &self.steps()?)),
            "cong-app" => rule!(cong_app(self.variable()?, &self.steps()?)),
            "cong-eq" => rule!(cong_eq(&self.steps()?)),
            "cong-refl" => rule!(cong_refl(&self.step()?, &self.step()?)),
            _ => Err("an unknown rule"),
        }
    }

    fn at_levels(&mut self, rule: ConstantRule) -> Checked<Judgment> {
        let (name, levels) = (self.word()?, self.rest(Self::level)?);
        let Verifier { terms, declarations, constants, uses, .. } = &mut *self.verifier;
        let constant = &declarations[*constants.get(name).ok_or("no constant has this name")?];
        uses.push(constant.line as u32);
        rule(terms, constant, &levels)
    }

    fn values(&mut self) -> Checked<Values> {
        let pairs = self.rest(|line| Ok((line.variable()?, line.step()?)))?;
        let (count, values) = (pairs.len(), Values::from_iter(pairs));
        ensure(values.len() == count, "a variable is given two terms").map(|()| values)
    }

    /// Extends a telescope by a variable, and gives the universe of its type.
    pub fn entry(&mut self, scope: &mut Telescope) -> Checked<Level> {
        let (x, (a, level)) = (self.variable()?, self.step_within(scope)?.as_type(self.terms())?);
        ensure(scope.iter().all(|it| it.0 != x), "a variable is listed twice")?;
        scope.push((x, a));
        Ok(level)
    }

    pub fn step_within(&mut self, scope: &Telescope) -> Checked<Judgment> {
        let step = self.step()?;
        self.terms().budget.work(scope.len())?;
        let listed = scope.iter().filter(|it| step.parts().0.binary_search(it).is_ok());
        ensure(listed.count() == step.parts().0.len(), "a hypothesis is used and not listed")?;
        Ok(step)
    }

    fn step(&mut self) -> Checked<Judgment> {
        let label = self.word()?;
        let (judgment, line) = self.verifier.steps.get(label).ok_or("no step has this label")?;
        self.verifier.uses.push(*line as u32);
        Ok(judgment.clone())
    }

    fn steps<const N: usize>(&mut self) -> Checked<[Judgment; N]> {
        let steps = (0..N).map(|_| self.step()).collect::<Checked<Vec<_>>>()?;
        Ok(std::array::from_fn(|index| steps[index].clone()))
    }

    /// Parts such as `2`, `u0` and `u0+2`, with commas between them.
    pub fn level(&mut self) -> Checked<Level> {
        let mut level = Level::default();
        for part in self.word()?.split(',') {
            let parameter =
                part.strip_prefix('u').map(|it| it.split_once('+').unwrap_or((it, "0")));
            level = level.max(&match parameter {
                Some((index, offset)) => {
                    Level::parameter(numeral(index)?)?.plus(numeral(offset)?)?
                }
                None => Level::default().plus(numeral(part)?)?,
            });
        }
        Ok(self.in_theory(level))
    }

    /// With `Type : Type` every level is 0.
    pub fn in_theory(&self, level: Level) -> Level {
        if self.verifier.type_in_type { Level::default() } else { level }
    }

    fn variable(&mut self) -> Checked<Variable> {
        self.word().map(|name| self.terms().variable(name))
    }

    pub fn bracketed<T>(&mut self, mut f: impl FnMut(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        ensure(self.skip("["), "expected `[`")?;
        std::iter::from_fn(|| (!self.skip("]")).then(|| f(self))).collect()
    }

    pub fn rest<T>(&mut self, mut f: impl FnMut(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        std::iter::from_fn(|| self.words.peek().is_some().then(|| f(self))).collect()
    }

    fn skip(&mut self, word: &str) -> bool {
        self.words.next_if_eq(&word).is_some()
    }

    pub fn word(&mut self) -> Checked<&'a str> {
        self.words.next().ok_or("the line has too few words")
    }

    pub fn terms(&mut self) -> &mut Terms {
        &mut self.verifier.terms
    }
}

pub(crate) fn numeral(digits: &str) -> Checked<u32> {
    digits.parse().ok().filter(|_| !digits.starts_with('+')).ok_or("expected a numeral")
}
