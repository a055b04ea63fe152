//! The calls that are under way, as far as they are the user's.

use rustc_hash::FxHashMap;

use super::MAX_LISTED;
use crate::bytecode::Label;
use crate::caller::Caller;
use crate::report::Call;

/// The user's calls, each once. Only an error in the library's own commands has none.
pub(super) fn trace(caller: &Caller<'_>) -> Vec<Call> {
    let Caller { program, stack, next, .. } = caller;
    let mut counts: Vec<(Label, usize)> = Vec::new();
    let mut positions = FxHashMap::default();
    let mut places = stack.places(*next).peekable();
    let innermost = places.next();
    // An operation that finds no handler has pushed its frame already, which is no repetition.
    places.next_if(|&place| Some(place) == innermost);
    for place in innermost.into_iter().chain(places) {
        let position = *positions.entry(place).or_insert(counts.len());
        match counts.get_mut(position) {
            Some((_, times)) => *times += 1,
            None => counts.push((place, 1)),
        }
    }
    let is_users = |&(place, _): &(Label, usize)| {
        !program.unit_at(place).is_library && program.site(place).expression.is_some()
    };
    if counts.iter().any(is_users) {
        counts.retain(is_users);
    }
    let call = |(place, times)| {
        let function = &program.functions[program.function_at(place).index()];
        Call {
            site: program.site(place),
            function: function.name.as_deref().map(str::to_owned),
            times,
        }
    };
    let mut trace: Vec<Call> = counts.into_iter().map(call).collect();
    trace.dedup_by_key(|call| call.site);
    // The outermost call is the command, which a reader needs most after the innermost.
    if trace.len() > MAX_LISTED {
        trace.drain(MAX_LISTED - 1..trace.len() - 1);
    }
    trace
}

/// The names of the user's functions among the innermost calls.
pub(super) fn repeating<'a>(caller: &Caller<'a>) -> Vec<&'a str> {
    let Caller { program, stack, next, .. } = *caller;
    let mut names = Vec::new();
    for place in stack.places(next).take(1_000).filter(|&it| !program.unit_at(it).is_library) {
        let name = program.functions[program.function_at(place).index()].name.as_deref();
        names.extend(name.filter(|name| !names.contains(name)));
    }
    names.truncate(MAX_LISTED);
    names
}
