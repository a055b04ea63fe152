//! Where each variable is used for the last time.

use cranelift_entity::SecondaryMap;

use crate::cps::{Arg, Cont, Function, Transfer, Var};
use crate::sized;

/// Variables are pinned when more than this are live between two continuations. Listing them all at
/// every branch would take quadratic time.
const MAX_TRACKED: usize = 64;

pub(super) struct Liveness {
    /// For each continuation but those after a call: the variables that it needs from outside.
    pub on_entry: SecondaryMap<Cont, Vec<Var>>,
    /// For each argument of each statement and end, last first: whether its variable dies there.
    pub dies: Vec<bool>,
    pub is_used: SecondaryMap<Var, bool>,
    /// These keep a register of their own for the whole function, and are in no list.
    pub pinned: Vec<Var>,
}

/// A set of variables that is quick to change and to list.
struct Live {
    is_member: SecondaryMap<Var, bool>,
    is_pinned: SecondaryMap<Var, bool>,
    /// The members, and variables that were removed on reaching their definition.
    added: Vec<Var>,
}

impl Live {
    fn insert(&mut self, var: Var) -> bool {
        let is_new = !self.is_pinned[var] && !std::mem::replace(&mut self.is_member[var], true);
        self.added.extend(is_new.then_some(var));
        is_new
    }

    fn clear(&mut self) {
        self.added.drain(..).for_each(|var| self.is_member[var] = false);
    }

    fn members(&self) -> Vec<Var> {
        self.added.iter().copied().filter(|&var| self.is_member[var]).collect()
    }
}

pub(super) fn analyse(function: &Function, order: &[Cont]) -> Liveness {
    let mut liveness = Liveness {
        on_entry: sized(function.continuations.len()),
        dies: Vec::with_capacity(2 * function.variables as usize),
        pinned: Vec::new(),
        is_used: sized(function.variables as usize),
    };
    let mut live = Live {
        is_member: sized(function.variables as usize),
        is_pinned: SecondaryMap::new(),
        added: Vec::with_capacity(function.variables as usize),
    };
    for (position, &cont) in order.iter().enumerate().rev() {
        let continuation = &function.continuations[cont];
        // The continuation of a call comes directly after it, so `live` is right as it stands.
        if !ends_in_call(function, cont) {
            let successors = continuation.end.transfer.successors();
            live.clear();
            successors
                .iter()
                .flat_map(|&next| &liveness.on_entry[next])
                .for_each(|&var| _ = live.insert(var));
        }
        liveness.pass(&continuation.end.arguments, &mut live);
        for statement in continuation.statements.iter().rev() {
            live.is_member[statement.result] = false;
            liveness.pass(&statement.arguments, &mut live);
        }
        continuation.parameters.iter().for_each(|&parameter| live.is_member[parameter] = false);
        if position > 0 && !ends_in_call(function, order[position - 1]) {
            let mut members = live.members();
            if members.len() > MAX_TRACKED {
                members.iter().for_each(|&var| live.is_pinned[var] = true);
                liveness.pinned.append(&mut members);
            }
            liveness.on_entry[cont] = members;
        }
    }
    liveness
}

pub(super) fn ends_in_call(function: &Function, cont: Cont) -> bool {
    matches!(function.continuations[cont].end.transfer, Transfer::Invoke { then: Some(_), .. })
}

impl Liveness {
    fn pass(&mut self, arguments: &[Arg], live: &mut Live) {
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
