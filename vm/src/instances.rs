//! Hints at the first few of their values.
//!
//! A recursion uses one rule many times over with the same parameters, motive and cases. Once the
//! rule is applied to those, all that mentions only them is shared, and no longer built at each step.

use andromeda_record::{Equation, Judgment, Refusal, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) type Values = SmallVec<[Judgment; 8]>;

/// A hint with fewer variables has too little to share.
const FEWEST_VARIABLES: usize = 3;

/// How many uses in a row must have the same first values.
const PATIENCE: u32 = 4;

/// By the address of a hint's statement. They last for one command.
#[derive(Default)]
pub(crate) struct Instances(FxHashMap<usize, Uses>);

struct Uses {
    hint: Judgment,
    last_values: Values,
    /// The hint applied to so many of `last_values`.
    applied: (Judgment, usize),
    /// How many uses in a row have shared more values than that, and the fewest that they have.
    streak: (u32, usize),
}

fn is_same(a: &Judgment, b: &Judgment) -> bool {
    let keys = |term| Term::atoms(term).iter().map(|atom| atom.key());
    let (s, t) = (a.ty(), b.ty());
    a.term().address() == b.term().address()
        && (s.address() == t.address() || s.alpha_equal(t) && keys(s).eq(keys(t)))
}

impl Uses {
    fn new(hint: &Judgment) -> Uses {
        let (last_values, applied) = (Values::new(), (hint.clone(), 0));
        Uses { hint: hint.clone(), last_values, applied, streak: (0, usize::MAX) }
    }

    fn note(&mut self, values: Values) {
        let pairs = values.iter().zip(&self.last_values).take(values.len() - 1);
        let shared = pairs.take_while(|(new, old)| is_same(new, old)).count();
        if shared < self.applied.1 {
            self.applied = (self.hint.clone(), 0);
        }
        let ((function, taken), (uses, fewest)) = (&self.applied, self.streak);
        self.streak =
            if shared > *taken { (uses + 1, fewest.min(shared)) } else { (0, usize::MAX) };
        if let (PATIENCE, count) = self.streak {
            let mut more = values[*taken..count].iter();
            if let Ok(applied) = more.try_fold(function.clone(), |head, value| head.apply(value)) {
                self.applied = (applied, count);
            }
            self.streak = (0, usize::MAX);
        }
        self.last_values = values;
    }
}

impl Instances {
    /// The equation that `hint` states for `values`.
    #[inline]
    pub fn of(&mut self, hint: &Judgment, values: Values) -> Result<Equation, Refusal> {
        if values.len() < FEWEST_VARIABLES {
            return Equation::reflect_applied(hint, &values);
        }
        let uses = self.0.entry(hint.ty().address()).or_insert_with(|| Uses::new(hint));
        if !is_same(&uses.hint, hint) {
            *uses = Uses::new(hint);
        }
        uses.note(values);
        let (function, taken) = &uses.applied;
        Equation::reflect_applied(function, &uses.last_values[*taken..])
    }
}
