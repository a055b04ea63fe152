//! What a certificate has shown so far.

use std::collections::BTreeSet;
use std::io::{BufRead, Read};

use crate::hash::Map;
use crate::limits::{LEVEL_PARAMETERS, LINE_BYTES};
use crate::{Checked, Hypothesis, Judgment, Term, Terms, ensure, line::Line};

/// Why a certificate is not accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// Counted from 1.
    pub line: usize,
    pub reason: &'static str,
}

/// A constant or a theorem. It holds at all values of its level parameters.
pub struct Declaration {
    pub name: String,
    pub parameters: u32,
    pub ty: Term,
    pub kind: Kind,
    /// Among all declarations, from 0.
    pub position: u32,
    pub line: usize,
}

pub enum Kind {
    Axiom,
    Definition(Term),
    /// An inductive family, or its constructor, eliminator or computation rule.
    Inductive,
    /// A term of the type, under the hypotheses. It is no constant, and its name may be repeated.
    Theorem(Term, Vec<Hypothesis>),
}

#[derive(Default)]
pub struct Verifier {
    pub(crate) terms: Terms,
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) constants: Map<String, usize>,
    /// For each label, the latest step that has it, and its line.
    pub(crate) steps: Map<Box<str>, (Judgment, usize)>,
    /// The line of each step and constant that a line has named, and where those of each line start.
    pub(crate) uses: Vec<u32>,
    first_uses: Vec<usize>,
    pub(crate) type_in_type: bool,
    pub(crate) has_ended: bool,
}

/// Checks a whole certificate. One that ignores the universes needs `type_in_type`.
pub fn verify(mut certificate: impl BufRead, type_in_type: bool) -> Result<Verifier, Refusal> {
    let mut verifier = Verifier::default();
    loop {
        let (line, mut text) = (verifier.terms.budget.lines + 1, String::new());
        let refuse = |reason| Err(Refusal { line, reason });
        match (&mut certificate).take(LINE_BYTES as u64 + 1).read_line(&mut text) {
            Err(_) => return refuse("the line cannot be read as UTF-8"),
            Ok(0) if verifier.has_ended => return Ok(verifier),
            Ok(0) => return refuse("the certificate stops before `end`"),
            Ok(_) => verifier.read(&text)?,
        }
        if verifier.type_in_type && !type_in_type {
            return refuse("the certificate ignores the universes, and needs `--type-in-type`");
        }
    }
}

impl Verifier {
    /// Checks the next line.
    pub fn read(&mut self, text: &str) -> Result<(), Refusal> {
        self.terms.budget.lines += 1;
        self.first_uses.push(self.uses.len());
        let (line, words) = (self.terms.budget.lines, text.split_ascii_whitespace().peekable());
        let checked = Line { verifier: self, number: line, words }.check(text.len());
        checked.map_err(|reason| Refusal { line, reason })
    }

    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    pub fn declarations(&self) -> &[Declaration] {
        &self.declarations
    }

    /// What the latest step with this label has derived.
    pub fn step(&self, label: &str) -> Option<&Judgment> {
        self.steps.get(label).map(|(judgment, _)| judgment)
    }

    /// These declarations, and those that their derivations use however indirectly, in order. It
    /// does not look at what a declaration uses if that `is_last`.
    pub fn used_by(&self, roots: &[u32], is_last: impl Fn(u32) -> bool) -> Vec<&Declaration> {
        let line_of = |&position: &u32| self.declarations[position as usize].line;
        let mut pending: BTreeSet<usize> = roots.iter().map(line_of).collect();
        let (mut found, mut earlier) = (Vec::new(), &self.declarations[..]);
        while let Some(line) = pending.pop_last() {
            earlier = &earlier[..earlier.partition_point(|it| it.line <= line)];
            let here = earlier.iter().rev().take_while(|it| it.line == line);
            found.extend(here.clone());
            if !here.take(1).any(|it| is_last(it.position)) {
                let end = self.first_uses.get(line).copied().unwrap_or(self.uses.len());
                pending.extend(
                    self.uses[self.first_uses[line - 1]..end].iter().map(|&it| it as usize),
                );
            }
        }
        found.into_iter().rev().collect()
    }

    pub(crate) fn declare(&mut self, name: &str, levels: u32, ty: Term, kind: Kind) -> Checked<()> {
        ensure(levels <= LEVEL_PARAMETERS, "past the limit on level parameters")?;
        let stated = match &kind {
            Kind::Axiom | Kind::Inductive => vec![ty],
            Kind::Definition(t) => vec![ty, *t],
            Kind::Theorem(t, context) => context.iter().map(|it| it.1).chain([ty, *t]).collect(),
        };
        let is_declared = |&term: &Term| self.terms.summary(term).parameters <= levels;
        ensure(stated.iter().all(is_declared), "a level parameter is not declared")?;
        let (name, position) = (name.to_owned(), self.declarations.len());
        if !matches!(kind, Kind::Theorem(..)) {
            ensure(!self.constants.contains_key(&name), "a constant has this name already")?;
            self.constants.insert(name.clone(), position);
        }
        let (position, line) = (position as u32, self.terms.budget.lines);
        self.declarations.push(Declaration { name, parameters: levels, ty, kind, position, line });
        Ok(())
    }
}
