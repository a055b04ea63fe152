//! `andromeda run --profile`.

use std::cmp::Reverse;
use std::time::Duration;

use andromeda_vm::Signals;

use crate::Session;

const SAMPLING_INTERVAL: Duration = Duration::from_micros(250);
const ROWS: usize = 10;

pub(super) fn start_sampling(signals: &Signals) {
    let signals = signals.clone();
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(SAMPLING_INTERVAL);
            signals.sample();
        }
    });
}

fn table(title: &str, rows: impl Iterator<Item = (String, String)>) -> String {
    let rows: String = rows.map(|(figure, what)| format!("{figure:>12}  {what}\n")).collect();
    format!("{title}\n{}\n", if rows.is_empty() { "        none\n" } else { &rows })
}

fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub(super) fn report(session: &Session) -> String {
    let (sources, profile) = (&session.sources, session.runner.machine.profile());
    let mut timings = session.timings.clone().unwrap_or_default();
    timings.retain(|(span, _)| !sources.is_bundled(span.file));
    timings.sort_by_key(|&(_, time)| Reverse(time));
    let commands = timings.iter().take(ROWS).filter_map(|&(span, time)| {
        let first_line = sources.file(span.file)?.text()[span.range].lines().next()?;
        let start: String = first_line.chars().filter(|it| !it.is_control()).take(48).collect();
        Some((
            format!("{:.3} ms", time.as_secs_f64() * 1e3),
            format!("{}  {start}", sources.place(span)?),
        ))
    });
    let samples: u64 = profile.functions.iter().map(|&(.., samples)| samples).sum();
    let functions = profile.functions.iter().take(ROWS).filter_map(|(name, site, own)| {
        let share = format!("{:.1} %", 100.0 * *own as f64 / samples as f64);
        let name = name.as_deref().unwrap_or("(top level)");
        Some((share, format!("{name}  {}", sources.place(sources.span(*site)?)?)))
    });
    let beta =
        (profile.beta_steps > 0).then(|| (profile.beta_steps.to_string(), "(β-steps)".to_owned()));
    let hints = profile.hints.iter().map(|(hint, count)| (count.to_string(), on_one_line(hint)));
    table("Slowest commands", commands)
        + &table(&format!("Functions, by share of {samples} samples"), functions)
        + &table("Hints, by times fired", hints.chain(beta))
}
