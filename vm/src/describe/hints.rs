//! Hints, as the profile and the error for endless rewriting name them.

use andromeda_record::{Judgment, Shape};
use rustc_hash::FxHashMap;

use crate::meter::Tally;
use crate::program::Program;
use crate::world::World;

/// Each hint as `name : statement`, where a definition gives it a name, with its count. A module
/// is not told of the rules that the library has made for itself.
pub(crate) fn hints(tally: &Tally, program: &Program, world: &World) -> Vec<(String, u64)> {
    let judgments = program.definitions.iter().rev().filter_map(|(named, value)| {
        value.judgment().ok().map(|judgment| (judgment.term().hash(), &named.name))
    });
    let names: FxHashMap<_, _> = judgments.collect();
    let describe = |(hint, count): (Judgment, u64)| {
        let text = world.message(program, |printer| {
            match (names.get(&hint.term().hash()), hint.as_atom()) {
                (Some(name), _) => format!("{name} : {}", printer.term(hint.ty())),
                (None, Ok(_)) => printer.typed(hint.term(), hint.ty()),
                (None, Err(_)) => printer.term(hint.ty()),
            }
        });
        (text, count)
    };
    let is_users = |(hint, _): &(Judgment, u64)| match (&world.scope, hint.term().shape()) {
        (Some(scope), Shape::Constant(rule)) => {
            rule.name().text().is_some_and(|name| !scope.meanings(name).is_empty())
        }
        _ => true,
    };
    tally.most_frequent_first().into_iter().filter(is_users).map(describe).collect()
}
