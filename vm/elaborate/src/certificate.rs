//! Writes the lines of the certificate, each of which goes to the verifier at once.

use std::fmt::Write;
use std::num::NonZero;

use andromeda_verifier::{Node, Verifier};
use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Elaborator;
use crate::derivation::{Derivation as D, Rule};
use crate::failure::{Failure, Outcome};
use crate::level::{Frame, Level};
use crate::term::{Symbol, Variable};

const MOST_RECENT_STEPS: usize = 1 << 16;

#[derive(Default)]
pub(crate) struct Certificate {
    pub verifier: Verifier,
    /// The lines so far, if they are to be kept.
    pub text: Option<String>,
    steps: u32,
    /// The labels of the latest steps. Derivations that differ in their level variables are often
    /// the same once those are solved.
    recent: FxHashMap<Box<str>, u32>,
    names: FxHashSet<String>,
}

pub(crate) fn header(type_in_type: bool) -> String {
    format!("andromeda-certificate 1{}", if type_in_type { " type-in-type" } else { "" })
}

impl Certificate {
    pub fn new(type_in_type: bool) -> Certificate {
        let mut certificate = Certificate::default();
        certificate.line(&header(type_in_type)).expect("the verifier knows this format");
        certificate
    }

    pub fn line(&mut self, line: &str) -> Outcome<()> {
        self.try_line(line).map(|()| self.keep(line))
    }

    pub fn keep(&mut self, line: &str) {
        self.text.iter_mut().for_each(|text| text.extend([line, "\n"]));
    }

    /// Has the verifier check a line, and leaves it out of the text. Unless it is kept, no later
    /// line may refer to it.
    pub fn try_line(&mut self, line: &str) -> Outcome<()> {
        self.verifier.read(line).map_err(|refusal| match refusal.reason {
            limit if limit.starts_with("past the limit") => Failure::Limit(limit),
            reason => Failure::Fault(format!("the verifier refuses `{line:.80}`: {reason}")),
        })
    }

    fn step(&mut self, rule: &str) -> Outcome<u32> {
        if let Some(&known) = self.recent.get(rule) {
            return Ok(known);
        }
        if self.recent.len() == MOST_RECENT_STEPS {
            self.recent.clear();
        }
        self.steps += 1;
        self.line(&format!("{} {rule}", self.steps))?;
        self.recent.insert(rule.into(), self.steps);
        Ok(self.steps)
    }

    /// A word that no other constant has, although files may use one name for different ones.
    pub fn unique_name(&mut self, name: Option<&str>) -> String {
        let word = word(name.unwrap_or("_"));
        let numbered = (2..).map(|number| format!("{word}#{number}"));
        let mut candidates = [word.clone()].into_iter().chain(numbered);
        candidates.find(|it| self.names.insert(it.clone())).expect("there is no end of numbers")
    }

    /// `i`, if the step is at the type `Π xs, Typeᵢ`.
    fn end(&self, label: u32) -> Option<&andromeda_verifier::Level> {
        let (terms, mut ty) =
            (self.verifier.terms(), self.verifier.step(&label.to_string())?.parts().3);
        loop {
            match terms.node(ty) {
                Node::Product(_, codomain) => ty = codomain,
                Node::Universe(list) => return terms.levels(list).first(),
                _ => return None,
            }
        }
    }
}

/// A name as one word of a line, which is no bracket.
pub(crate) fn word(name: &str) -> String {
    name.replace(|it: char| it.is_ascii_whitespace() || "[]".contains(it), "_")
}

impl Elaborator {
    /// The name of a variable in the certificate. That of an atom is there for the reader.
    pub(crate) fn variable_name(&self, x: Variable) -> String {
        format!("{}#{}", word(self.variables[x].as_deref().unwrap_or_default()), x.index())
    }

    /// The label of a derivation of a solved scope. Its steps are written if they have not been.
    pub(crate) fn label(&mut self, d: D) -> Outcome<u32> {
        if let Some(known) = self.nodes[d].label {
            return Ok(known.get());
        }
        // Each is met twice: before its premises, and after them.
        let mut pending = vec![(d, false)];
        while let Some((next, is_ready)) = pending.pop() {
            if is_ready {
                self.check_limits()?;
                self.nodes[next].label = NonZero::new(self.write(next)?);
            } else if self.nodes[next].label.is_none() {
                pending.push((next, true));
                pending.extend(self.premises(next).map(|premise| (premise, false)));
            }
        }
        self.label(d)
    }

    /// Those that the verifier sees.
    fn premises(&self, d: D) -> impl Iterator<Item = D> {
        let rule = self.rule(d);
        let seen = match rule {
            Rule::At(..) | Rule::Like(..) | Rule::Argument(..) => 1,
            Rule::Convert { .. } => 2,
            _ => usize::MAX,
        };
        let values = match rule {
            Rule::Substitute(_, substitution) => &self.substitutions[substitution][..],
            _ => &[],
        };
        rule.derivations().take(seen).chain(values.iter().map(|it| it.1))
    }

    fn write(&mut self, d: D) -> Outcome<u32> {
        match self.rule(d) {
            Rule::At(inner, _)
            | Rule::Like(inner, _)
            | Rule::Argument(inner, _)
            | Rule::Instance(inner, Frame::EMPTY) => self.label(inner),
            Rule::Lift(inner, level) => self.label(inner).and_then(|it| self.lifted(it, level)),
            Rule::Universe(level, above) => {
                let step = self.certificate.step(&format!("type {}", self.levels.value(level)))?;
                self.lifted(step, above)
            }
            Rule::Product(x, a, b, level) => {
                self.step("prod", Some(x), &[a, b]).and_then(|it| self.lifted(it, level))
            }
            Rule::Equality(a, s, t, level) => {
                self.step("eq", None, &[a, s, t]).and_then(|it| self.lifted(it, level))
            }
            Rule::Variable(x, ty) => self.step("var", Some(x), &[ty]),
            Rule::Constant(symbol, frame) => self.at_levels("constant", symbol, frame),
            Rule::Unfold(symbol, frame) => self.at_levels("unfold", symbol, frame),
            Rule::Lambda(x, a, t) => self.step("abs", Some(x), &[a, t]),
            Rule::Apply(f, a) => self.step("app", None, &[f, a]),
            Rule::Refl(t) => self.step("refl", None, &[t]),
            Rule::Convert { term: d, proof, .. } | Rule::ConvertEquation(d, proof) => {
                self.step("convert", None, &[d, proof])
            }
            Rule::Substitute(inner, substitution) => {
                let mut line = format!("substitute {}", self.label(inner)?);
                for &(x, value) in self.substitutions[substitution].clone().iter() {
                    let value = self.label(value)?;
                    _ = write!(line, " {} {value}", self.variable_name(x));
                }
                self.certificate.step(&line)
            }
            Rule::Instance(inner, frame) => {
                let line = format!("instance {}{}", self.label(inner)?, self.frame_text(frame));
                self.certificate.step(&line)
            }
            Rule::Reflexivity(t) => self.step("eq-refl", None, &[t]),
            Rule::Symmetry(e) => self.step("eq-sym", None, &[e]),
            Rule::Transitivity(first, second) => self.step("eq-trans", None, &[first, second]),
            Rule::Reflect(witness) => self.step("reflect", None, &[witness]),
            Rule::Beta(x, body, a) => self.step("beta", Some(x), &[body, a]),
            Rule::EqualityEta(s, t) => self.step("eq-eta", None, &[s, t]),
            Rule::ProductEta(x, f, g, e) => self.step("prod-eta", Some(x), &[f, g, e]),
            Rule::CongProduct(x, p, q) => self.step("cong-prod", Some(x), &[p, q]),
            Rule::CongLambda(x, p, q, s) => self.step("cong-abs", Some(x), &[p, q, s]),
            Rule::CongApply(x, p, q, h, s) => self.step("cong-app", Some(x), &[p, q, h, s]),
            Rule::CongEquality(p, s, t) => self.step("cong-eq", None, &[p, s, t]),
            Rule::CongRefl(p, s) => self.step("cong-refl", None, &[p, s]),
        }
    }

    fn step(&mut self, rule: &str, x: Option<Variable>, premises: &[D]) -> Outcome<u32> {
        let mut line =
            x.map_or_else(|| rule.to_owned(), |x| format!("{rule} {}", self.variable_name(x)));
        for &premise in premises {
            _ = write!(line, " {}", self.label(premise)?);
        }
        self.certificate.step(&line)
    }

    /// Most lifts turn out to change nothing, and take no step.
    fn lifted(&mut self, label: u32, level: Level) -> Outcome<u32> {
        let level = self.levels.value(level);
        if self.levels.type_in_type || self.certificate.end(label) == Some(level) {
            return Ok(label);
        }
        self.certificate.step(&format!("lift {label} {level}"))
    }

    fn at_levels(&mut self, rule: &str, symbol: Symbol, frame: Frame) -> Outcome<u32> {
        let declaration = self.declaration(symbol);
        // Even with `Type : Type` an eliminator takes the level of its motive.
        let zeros = " 0".repeat(declaration.parameters as usize - self.levels.frames[frame].len());
        let line = format!("{rule} {}{}{zeros}", declaration.name, self.frame_text(frame));
        self.certificate.step(&line)
    }

    fn frame_text(&self, frame: Frame) -> String {
        self.levels.frames[frame]
            .iter()
            .map(|&level| format!(" {}", self.levels.value(level)))
            .collect()
    }
}
