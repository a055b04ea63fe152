//! Where each variable is used for the last time.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use crate::cps::{Arg, Cont, Function, Transfer, Var};
use crate::sized;

pub(super) struct Liveness {
    /// For each continuation but those after a call: the variables that it needs from outside.
    pub on_entry: SecondaryMap<Cont, Vec<Var>>,
    /// For each argument of each step and end, last first: whether its variable dies there.
    pub dies: Vec<bool>,
    pub is_used: SecondaryMap<Var, bool>,
}

pub(super) fn analyse(function: &Function, order: &[Cont]) -> Liveness {
    let mut liveness = Liveness {
        on_entry: sized(function.continuations.len()),
        dies: Vec::new(),
        is_used: sized(function.variables as usize),
    };
    let mut live = FxHashSet::default();
    for (position, &cont) in order.iter().enumerate().rev() {
        let continuation = &function.continuations[cont];
        // The continuation of a call comes directly after it, so `live` is right as it stands.
        if !ends_in_call(function, cont) {
            let successors = continuation.end.transfer.successors();
            live = successors.iter().flat_map(|&next| &liveness.on_entry[next]).copied().collect();
        }
        liveness.pass(&continuation.end.arguments, &mut live);
        for step in continuation.steps.iter().rev() {
            live.remove(&step.result);
            liveness.pass(&step.arguments, &mut live);
        }
        continuation.parameters.iter().for_each(|parameter| _ = live.remove(parameter));
        if position > 0 && !ends_in_call(function, order[position - 1]) {
            liveness.on_entry[cont] = live.iter().copied().collect();
        }
    }
    liveness
}

pub(super) fn ends_in_call(function: &Function, cont: Cont) -> bool {
    matches!(function.continuations[cont].end.transfer, Transfer::Invoke { then: Some(_), .. })
}

impl Liveness {
    fn pass(&mut self, arguments: &[Arg], live: &mut FxHashSet<Var>) {
        for argument in arguments.iter().rev() {
            self.dies.push(match *argument {
                Arg::Var(var) => {
                    self.is_used[var] = true;
                    live.insert(var)
                }
                Arg::Constant(_) => false,
            });
        }
    }
}
