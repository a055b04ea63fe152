//! Output, settings and reports.

use std::time::Duration;

use crate::bytecode::Primitive;
use crate::caller::Caller;
use crate::describe;
use crate::fault::{Fault, Outcome};
use crate::value::{Fields, Object, Value};
use crate::world::World;

pub(super) fn look_up(name: &str) -> Outcome<Value> {
    let unknown = || Box::new(Fault::UnknownExternal(name.to_owned()));
    Primitive::external(name).map(|it| Object::External(it).into()).ok_or_else(unknown)
}

fn write_line(line: &str, caller: &mut Caller<'_>) -> Outcome<()> {
    caller.host.print(line).map_err(|error| Box::new(Fault::Output(error)))
}

pub(super) fn print(value: &Value, caller: &mut Caller<'_>) -> Outcome<()> {
    let text =
        caller.world.transcribe(caller.program, |it| it.value(caller.program.printable(value)));
    write_line(&text, caller)
}

pub(super) fn print_json(value: &Value, caller: &mut Caller<'_>) -> Outcome<()> {
    let World { numbering, state, .. } = caller.world;
    let value = caller.program.printable(value);
    let text = andromeda_print::json(value, numbering, state.settings.json_location);
    write_line(&text, caller)
}

pub(super) fn observe(value: &Value, caller: &mut Caller<'_>) {
    let text = caller.message(|printer| printer.value(caller.program.printable(value)));
    caller.host.observe(text);
}

fn now(world: &World) -> u64 {
    world.started.elapsed().as_nanos() as u64
}

pub(super) fn start_timer(world: &World) -> Value {
    let parts = [Object::External(Primitive::StopTimer), Object::Time(now(world))];
    Object::Partial(Fields::new((), parts.into_iter().map(Value::from))).into()
}

pub(super) fn stop_timer(start: &Value, result: &Value, caller: &mut Caller<'_>) -> Outcome<Value> {
    let Some(&Object::Time(start)) = start.object() else { return Err(start.is_not("a time")) };
    let elapsed = Duration::from_nanos(now(caller.world).saturating_sub(start));
    write_line(&format!("Time used: {:.6}s", elapsed.as_secs_f64()), caller)?;
    Ok(result.clone())
}

pub(super) fn config(setting: &str, world: &mut World) -> Outcome<()> {
    let settings = &mut world.state.settings;
    match setting {
        "ascii" => settings.ascii = true,
        "no-ascii" => settings.ascii = false,
        "json-location" => settings.json_location = true,
        "no-json-location" => settings.json_location = false,
        _ => return Err(Box::new(Fault::UnknownSetting(setting.to_owned()))),
    }
    Ok(())
}

pub(super) fn set_verbosity(digits: &Value, world: &mut World) -> Outcome<()> {
    let level = digits.string()?.parse().map_err(|_| digits.is_not("a numeral"))?;
    world.state.settings.verbosity = level;
    Ok(())
}

fn warns(world: &World) -> bool {
    world.state.settings.verbosity >= 2
}

pub(crate) fn warn_of_discarded(value: &Value, caller: &mut Caller<'_>) {
    if warns(caller.world) {
        let report = describe::discarded(value, caller);
        caller.host.report(report);
    }
}

pub(super) fn warn(message: &Value, caller: &mut Caller<'_>) {
    if warns(caller.world) {
        let report = describe::warning(message, caller);
        caller.host.report(report);
    }
}
