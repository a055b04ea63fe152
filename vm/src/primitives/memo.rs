//! What the checker remembers within one question: results, and a term that it has passed.

use std::cell::RefCell;
use std::mem;

use andromeda_record::{Judgment, Term};
use rustc_hash::FxHashMap;

use crate::bytecode::ConstructorId;
use crate::fault::Outcome;
use crate::value::Value;
use crate::world::World;

/// A result that took fewer steps and look-ups than this is cheaper to find again than to keep.
const LEAST_COST: u64 = 12;

/// The memo holds at least this many of its latest results, and at most twice as many.
const GENERATION: usize = 1 << 13;

/// A reduction sets no landmark before the command has taken this many steps.
const UNWATCHED_STEPS: u64 = 64;

/// What is asked, and of which two terms.
struct Question {
    kind: ConstructorId,
    terms: [Term; 2],
}

impl Question {
    fn hash(&self) -> u64 {
        self.terms[0].hash().rotate_left(17) ^ self.terms[1].hash().wrapping_add(self.kind.0.into())
    }

    /// The answer about a term with other assumptions would bring those along.
    fn is(&self, other: &Question) -> bool {
        let same = |(a, b): (&Term, &Term)| {
            let keys = |term| Term::atoms(term).iter().map(|atom| atom.key());
            a.address() == b.address() || a.alpha_equal(b) && keys(a).eq(keys(b))
        };
        self.kind == other.kind && self.terms.iter().zip(&other.terms).all(same)
    }
}

/// A question that is being worked on.
struct Open {
    question: Question,
    started: u64,
    version: u64,
}

/// Results that hold under one version of the implicit variables. The library makes a new memo
/// whenever the hints may have changed.
#[derive(Default)]
pub(super) struct Memo {
    version: u64,
    /// The newer first.
    generations: [FxHashMap<u64, (Question, Value)>; 2],
    open: Vec<Open>,
    /// Added to the machine's steps, it gives the work that no result in the memo stands for.
    offset: u64,
}

impl Memo {
    fn clock(&self, world: &World) -> u64 {
        world.meter.steps().wrapping_add(self.offset)
    }

    fn catch_up(&mut self, world: &World) {
        let version = world.state.implicits.version();
        if mem::replace(&mut self.version, version) != version {
            self.generations = Default::default();
        }
    }
}

pub(super) fn new() -> Value {
    Value::scratch(RefCell::new(Memo::default()))
}

/// The result that is kept for a question. If there is none, the question is open until `close`.
/// Anything but a memo stands for one that keeps nothing.
pub(super) fn recall([memo, kind, a, b]: [&Value; 4], world: &World) -> Outcome<Value> {
    let Some(memo) = memo.as_scratch::<RefCell<Memo>>() else { return Ok(None::<Value>.into()) };
    let memo = &mut *memo.borrow_mut();
    let (kind, _) = kind.constructed().ok_or_else(|| kind.is_not("a constructor"))?;
    let terms = [a.judgment()?.term().clone(), b.judgment()?.term().clone()];
    let question = Question { kind, terms };
    memo.catch_up(world);
    memo.offset = memo.offset.wrapping_add(1);
    let mut candidates = memo.generations.iter().filter_map(|it| it.get(&question.hash()));
    let found = candidates.find(|(asked, _)| asked.is(&question)).map(|(_, result)| result.clone());
    if found.is_none() {
        memo.open.push(Open { question, started: memo.clock(world), version: memo.version });
    }
    Ok(found.into())
}

#[derive(Clone, Copy)]
pub(super) enum Keep {
    Never,
    Always,
    /// If it was costly, and no variable was solved meanwhile.
    IfSettled,
    /// If it was costly. It must be a result that further solutions leave right.
    IfCostly,
}

/// Ends the work on the innermost open question, and gives `result` back.
pub(super) fn close(memo: &Value, result: &Value, keep: Keep, world: &World) -> Value {
    if let Some(memo) = memo.as_scratch::<RefCell<Memo>>()
        && let memo = &mut *memo.borrow_mut()
        && let Some(Open { question, started, version }) = memo.open.pop()
    {
        let cost = memo.clock(world).wrapping_sub(started);
        let is_kept = match keep {
            Keep::Never => false,
            Keep::Always => true,
            Keep::IfSettled => cost >= LEAST_COST && version == world.state.implicits.version(),
            Keep::IfCostly => cost >= LEAST_COST,
        };
        if is_kept {
            memo.catch_up(world);
            if memo.generations[0].len() == GENERATION {
                memo.generations.swap(0, 1);
                memo.generations[0].clear();
            }
            memo.generations[0].insert(question.hash(), (question, result.clone()));
            memo.offset = memo.offset.wrapping_sub(cost);
        }
    }
    result.clone()
}

/// A term that a reduction has passed. It moves on after twice as many steps each time, so it
/// comes to lie on any cycle, and stays for long enough to be met again.
struct Landmark {
    term: Term,
    set_at: u64,
    patience: u64,
}

/// `None` if `term` is the landmark of `trail`, and otherwise the trail to go on with.
pub(super) fn pass(trail: &Value, term: &Judgment, world: &World) -> Outcome<Value> {
    let steps = world.meter.steps();
    let patience = match trail.option()?.and_then(Value::as_scratch::<Landmark>) {
        Some(landmark) if landmark.term.alpha_equal(term.term()) => return Ok(None::<Value>.into()),
        Some(landmark) if steps.wrapping_sub(landmark.set_at) >= landmark.patience => {
            landmark.patience.saturating_mul(2)
        }
        None if steps >= UNWATCHED_STEPS => 8,
        _ => return Ok(trail.clone()),
    };
    Ok(Some(Value::scratch(Landmark { term: term.term().clone(), set_at: steps, patience })).into())
}
