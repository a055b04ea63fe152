//! The uses of hints, and their levels.

use std::rc::Rc;

use andromeda_record::{Rule as Recorded, Step};
use rustc_hash::FxHashSet;

use crate::Elaborator;
use crate::derivation::{Derivation as D, Rule};
use crate::equation::Equation;
use crate::failure::Outcome;
use crate::level::{Frame, Level, Scheme};
use crate::replay::constant_of;
use crate::term::{Shape, Term};

/// A closed hint that its own command has derived in more steps keeps its levels at each use.
const MOST_STEPS_OF_A_HINT: usize = 1000;

/// A use of a hint: how many arguments it gets, and what its left side will be unified with.
#[derive(Clone, Copy)]
struct Use {
    arguments: usize,
    left: Option<Term>,
}

impl Elaborator {
    /// A closed hint is at new levels, however often the checker uses its one step. The arguments
    /// that it has been given before keep theirs, as they may come from anywhere in the command.
    pub(crate) fn replay_hint(
        &mut self,
        (mut hint, is_closed): (&Step, bool),
        last_arguments: &[Rc<Step>],
        left: Option<Term>,
    ) -> Outcome<Equation> {
        let mut arguments = Vec::from_iter(last_arguments.iter().rev());
        while let (Recorded::Apply, [f, a]) = (&hint.rule, &hint.premises[..])
            && !self.is_lemma(hint)
        {
            arguments.push(a);
            hint = f;
        }
        let is_general = is_closed || self.is_lemma(hint) || hint.premises.is_empty();
        let hint = match is_general && !self.levels.type_in_type && self.is_short(hint) {
            true => self.hint_anew(hint, Use { arguments: arguments.len(), left })?,
            false => self.term_of(hint)?,
        };
        let arguments = arguments.iter().rev().map(|it| self.term_of(it));
        let arguments = arguments.collect::<Outcome<Vec<_>>>()?;
        self.reflect_applied(hint, &arguments)
    }

    /// Whether a step is quick to derive again, in a scope of its own.
    fn is_short(&self, step: &Step) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![step]);
        while let Some(step) = pending.pop().filter(|_| seen.len() < MOST_STEPS_OF_A_HINT) {
            if !step.premises.is_empty() && !self.is_lemma(step) && seen.insert(step.serial) {
                pending.extend(step.premises.iter().map(|it| &**it));
            }
        }
        seen.len() < MOST_STEPS_OF_A_HINT
    }

    fn hint_anew(&mut self, hint: &Step, used: Use) -> Outcome<D> {
        match hint.rule {
            Recorded::Constant if self.scope.family.is_none() => {
                let symbol = self.symbol(constant_of(hint)?)?;
                let (scheme, ty) = (self.symbols[symbol].scheme.clone(), self.symbols[symbol].ty);
                let frame = self.frame_of_hint(&scheme, Some(ty), used);
                Ok(self.node(Rule::Constant(symbol, frame)))
            }
            _ if hint.premises.is_empty() => self.term_of(hint),
            _ => {
                let lemma = self.lemma(hint, None)?;
                let ty = self.stated_type(lemma.derived.term()?);
                let frame = self.frame_of_hint(&lemma.scheme, ty, used);
                self.use_lemma_at(&lemma, frame)?.term()
            }
        }
    }

    /// New levels would be unified at once with those of the term that the hint rewrites. Taking
    /// those gives the same constraints, and lets the uses share their terms and derivations.
    fn frame_of_hint(&mut self, scheme: &Scheme, ty: Option<Term>, used: Use) -> Frame {
        let mut known = vec![None; scheme.parameters.len()];
        let pattern = ty.and_then(|ty| self.terms.left_side(ty, used.arguments));
        if let Some(pair) = pattern.zip(used.left).filter(|_| !known.is_empty()) {
            self.match_levels(pair, &mut known);
        }
        self.levels.instantiate_with(scheme, &known)
    }

    /// Finds for each parameter in a term of a solved scope what an instance has in its place.
    fn match_levels(&self, pattern_and_instance: (Term, Term), known: &mut [Option<Level>]) {
        let (mut pending, mut seen) = (vec![pattern_and_instance], FxHashSet::default());
        while let Some((pattern, instance)) = pending.pop().filter(|_| known.contains(&None)) {
            if self.terms[pattern].erased == pattern || !seen.insert(pattern) {
                continue;
            }
            let mut note = |(&parameter, &level): (&Level, &Level)| {
                self.levels.parameter_of(parameter).inspect(|&index| known[index] = Some(level));
            };
            match (self.terms[pattern].shape, self.terms[instance].shape) {
                (Shape::Universe(i), Shape::Universe(j)) => note((&i, &j)),
                (Shape::Constant(_, one), Shape::Constant(_, other)) => {
                    let frames = &self.levels.frames;
                    frames[one].iter().zip(frames[other].iter()).for_each(note);
                }
                (one, other) => pending.extend(one.children().zip(other.children())),
            }
        }
    }
}
