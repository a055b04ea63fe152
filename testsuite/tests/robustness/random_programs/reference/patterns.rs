//! Matching, one pattern after another and from left to right.

use andromeda_frontend::DefId;
use andromeda_frontend::hir::{Pattern, PatternId};

use super::Frame;
use super::values::{Term, Value};

impl Frame {
    pub fn matching_all(&self, patterns: &[PatternId], values: &[Value]) -> Option<Frame> {
        let mut pairs = patterns.iter().zip(values);
        pairs.try_fold(self.clone(), |frame, (&pattern, value)| frame.matching(pattern, value))
    }

    /// The frame with the pattern's variables, if `value` matches.
    pub fn matching(&self, pattern: PatternId, value: &Value) -> Option<Frame> {
        let when = |holds: bool| holds.then(|| self.clone());
        let part = |term: &Term| Value::Term(term.clone());
        match &self.command.patterns[pattern] {
            Pattern::Wildcard => when(true),
            Pattern::Bind(local) => Some(self.with(*local, value.clone())),
            Pattern::SameAsLocal(local) => when(self.locals[local].is_same(value)),
            Pattern::SameAsGlobal(global) => when(self.global(global).is_same(value)),
            Pattern::As { inner, name } => self.matching(*inner, value)?.matching(*name, value),
            Pattern::Tuple(items) => self.matching_all(items, value.fields(None)?),
            Pattern::Construct(it, items) => self.matching_all(items, value.fields(Some(it.def))?),
            Pattern::List(items) => {
                let (mut frame, mut rest) = (self.clone(), value);
                for &item in items {
                    let fields = rest.fields(Some(DefId::CONS))?;
                    (frame, rest) = (frame.matching(item, &fields[0])?, &fields[1]);
                }
                rest.fields(Some(DefId::NIL)).map(|_| frame)
            }
            // The only type in a pattern is `A`, which the term has.
            Pattern::Judgment { term, .. } => self.matching(*term, value),
            Pattern::Atom(inner) => {
                when(matches!(value.term(), Term::Atom(_)))?.matching(*inner, value)
            }
            Pattern::Apply { head, argument } => {
                let Term::Apply(f, x) = value.term() else { return None };
                self.matching_all(&[*head, *argument], &[part(f), part(x)])
            }
            Pattern::Lambda(binder) => {
                let (Term::Lambda(body), x) = (value.term(), self.fresh_atom()) else {
                    return None;
                };
                self.matching_all(
                    &[binder.variable, binder.body],
                    &[part(&x), part(&body.open(&x))],
                )
            }
            other => panic!("no random program has {other:?}"),
        }
    }
}
