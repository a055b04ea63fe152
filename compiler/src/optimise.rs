//! Shrinking rewrites: inlines continuations that are jumped to once, reads the fields of known
//! tuples and constructors directly, and drops the statements whose results nothing uses.

use std::mem;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::cps::{Arg, Args, Cont, Function, Op, Transfer, Var};
use crate::sized;

pub(crate) fn function(function: &mut Function) {
    let mut order = function.order();
    // Only a match makes anything to simplify, and each jumps to its branches.
    let jumps =
        |&cont: &Cont| matches!(function.continuations[cont].end.transfer, Transfer::Jump(_));
    if order.iter().any(jumps) {
        order = Simplifier::default().run(function, &order);
    }
    drop_dead_steps(function, &order);
}

#[derive(Default)]
struct Simplifier {
    aliases: FxHashMap<Var, Arg>,
    /// The fields of the variables that hold a value built in this function.
    fields: FxHashMap<Var, Args>,
}

impl Simplifier {
    /// Gives the continuations that are left, in the same order.
    fn run(&mut self, function: &mut Function, order: &[Cont]) -> Vec<Cont> {
        let mut predecessors: SecondaryMap<Cont, u32> = sized(function.continuations.len());
        for &cont in order {
            let successors = function.continuations[cont].end.transfer.successors();
            successors.into_iter().for_each(|next| predecessors[next] += 1);
        }
        let (mut left, mut inlined) = (Vec::new(), EntitySet::new());
        for &cont in order {
            if inlined.contains(cont) {
                continue;
            }
            let mut current = mem::take(&mut function.continuations[cont]);
            self.simplify(&mut current);
            while let Transfer::Jump(target) = current.end.transfer
                && predecessors[target] == 1
            {
                let mut next = mem::take(&mut function.continuations[target]);
                self.aliases.extend(next.parameters.iter().copied().zip(current.end.arguments));
                self.simplify(&mut next);
                current.statements.append(&mut next.statements);
                current.end = next.end;
                inlined.insert(target);
            }
            function.continuations[cont] = current;
            left.push(cont);
        }
        left
    }

    fn simplify(&mut self, continuation: &mut crate::cps::Continuation) {
        continuation.statements.retain_mut(|statement| {
            self.rename(&mut statement.arguments);
            match (statement.op, &statement.arguments[..]) {
                (Op::Construct(_), _) => {
                    drop(self.fields.insert(statement.result, statement.arguments.clone()))
                }
                (Op::Project(index), [Arg::Var(whole)]) => {
                    if let Some(&field) =
                        self.fields.get(whole).and_then(|all| all.get(index as usize))
                    {
                        self.aliases.insert(statement.result, field);
                        return false;
                    }
                }
                _ => {}
            }
            true
        });
        self.rename(&mut continuation.end.arguments);
    }

    fn rename(&self, arguments: &mut [Arg]) {
        for argument in arguments {
            if let Arg::Var(var) = argument
                && let Some(&alias) = self.aliases.get(var)
            {
                *argument = alias;
            }
        }
    }
}

fn drop_dead_steps(function: &mut Function, order: &[Cont]) {
    let mut used = sized(function.variables as usize);
    let note = |used: &mut SecondaryMap<Var, bool>, arguments: &[Arg]| {
        for argument in arguments {
            if let Arg::Var(var) = argument {
                used[*var] = true;
            }
        }
    };
    for &cont in order.iter().rev() {
        let continuation = &mut function.continuations[cont];
        note(&mut used, &continuation.end.arguments);
        for statement in continuation.statements.iter().rev() {
            if !statement.op.is_pure() || used[statement.result] {
                note(&mut used, &statement.arguments);
            }
        }
        continuation
            .statements
            .retain(|statement| !statement.op.is_pure() || used[statement.result]);
    }
}
