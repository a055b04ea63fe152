//! Contexts: the unordered set of hypotheses that a derivation used.

use std::rc::Rc;

use crate::{Checked, Hypothesis, Term, Terms, Variable, ensure};

/// Sorted, and without repetition.
pub(crate) type Context = Rc<[Hypothesis]>;

impl Terms {
    pub(crate) fn context(&mut self, mut hypotheses: Vec<Hypothesis>) -> Checked<Context> {
        self.budget.work(hypotheses.len())?;
        hypotheses.sort();
        hypotheses.dedup();
        self.budget.memory(size_of_val(&hypotheses[..])).map(|()| hypotheses.into())
    }

    /// Weakens the premises of a rule to one context.
    pub(crate) fn join(&mut self, contexts: &[&Context]) -> Checked<Context> {
        let largest = *contexts.iter().max_by_key(|it| it.len()).expect("a rule has a premise");
        let mut new = Vec::new();
        for context in contexts.iter().filter(|context| !Rc::ptr_eq(context, largest)) {
            self.budget.work(context.len())?;
            new.extend(context.iter().filter(|it| largest.binary_search(it).is_err()));
        }
        if new.is_empty() {
            Ok(largest.clone())
        } else {
            self.context([largest, &new[..]].concat())
        }
    }

    /// `Γ`, if the context can be read as `Γ, x : a`. It need not have used `x`.
    pub(crate) fn discharge(&mut self, context: &Context, (x, a): Hypothesis) -> Checked<Context> {
        self.lacks(a, x, "the bound variable occurs in its own type")?;
        let rest: Vec<_> = context.iter().copied().filter(|&it| it != (x, a)).collect();
        for &(y, b) in &rest {
            ensure(y != x, "the bound variable has another type than its binder")?;
            self.lacks(b, x, "another hypothesis mentions the bound variable")?;
        }
        self.context(rest)
    }

    pub(crate) fn lacks(&mut self, t: Term, x: Variable, otherwise: &'static str) -> Checked<()> {
        ensure(self.bind(x, t)? == t, otherwise)
    }
}
