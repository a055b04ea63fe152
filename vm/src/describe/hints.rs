//! Hints, as the profile and the error for endless rewriting name them.

use andromeda_record::Judgment;
use rustc_hash::FxHashMap;

use crate::meter::Tally;
use crate::program::Program;
use crate::world::World;

/// Each hint as `name : statement`, where a definition gives it a name, with its count.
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
    tally.most_frequent_first().into_iter().map(describe).collect()
}
