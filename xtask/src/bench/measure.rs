//! The time, memory and instructions of a whole process.

use std::fs;
use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

use crate::project::{spelled, succeeds};

#[derive(Clone, Copy)]
pub struct Cost {
    /// Wall time, unless it comes from [`on_processor`].
    pub seconds: f64,
    /// The peak of the resident set.
    pub megabytes: f64,
}

impl Cost {
    pub fn median(costs: &[Cost]) -> Cost {
        Cost {
            seconds: median(costs.iter().map(|cost| cost.seconds).collect()),
            megabytes: median(costs.iter().map(|cost| cost.megabytes).collect()),
        }
    }
}

pub fn is_installed(program: &str) -> bool {
    succeeds(Command::new(program).arg("--version"))
}

/// Runs a command, which must succeed.
pub fn once(command: &mut Command) -> Result<Cost> {
    run(command).map(|(cost, _)| cost)
}

/// As `once`, with the processor's time in user and kernel mode, which other work disturbs less.
pub fn on_processor(command: &mut Command) -> Result<Cost> {
    run(command).map(|(cost, seconds)| Cost { seconds, ..cost })
}

fn run(command: &mut Command) -> Result<(Cost, f64)> {
    let mut errors = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(errors.try_clone()?);
    let started = Instant::now();
    let child = command.spawn().with_context(|| format!("cannot run `{}`", spelled(command)))?;
    let ended = child.wait4()?;
    let seconds = started.elapsed().as_secs_f64();

    let mut text = Vec::new();
    errors.rewind()?;
    errors.take(4000).read_to_end(&mut text)?;
    let (status, text) = (ended.status, String::from_utf8_lossy(&text));
    ensure!(status.success(), "`{}` failed ({status})\n{text}", spelled(command));
    let on_processor = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
    Ok((Cost { seconds, megabytes: megabytes(ended.rusage.maxrss) }, on_processor))
}

pub fn megabytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

/// `run` is given the number of the run.
pub fn median_cost(runs: u32, run: impl FnMut(u32) -> Result<Cost>) -> Result<Cost> {
    Ok(Cost::median(&(0..runs).map(run).collect::<Result<Vec<_>>>()?))
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// Unlike time, this does not depend on what else the machine is doing.
pub fn instructions(command: &Command) -> Result<u64> {
    let counts = tempfile::NamedTempFile::new()?;
    once(
        Command::new("valgrind")
            .args(["--tool=cachegrind", "--cache-sim=no"])
            .arg(format!("--cachegrind-out-file={}", counts.path().display()))
            .arg(command.get_program())
            .args(command.get_args())
            .current_dir(command.get_current_dir().unwrap_or(Path::new("."))),
    )?;
    let counts = fs::read_to_string(counts)?;
    let total = counts.lines().find_map(|line| line.strip_prefix("summary:"));
    Ok(total.context("valgrind gave no count")?.trim().parse()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn averages() {
        assert_eq!(median(vec![9.0, 1.0, 2.0]), 2.0);
        assert_eq!(median(vec![9.0, 1.0, 2.0, 4.0]), 3.0);
        assert!((geometric_mean(&[10.0, 1000.0]) - 100.0).abs() < 1e-9);
    }
}
