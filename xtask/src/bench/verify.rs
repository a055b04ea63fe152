//! What `andromeda verify` costs beside `andromeda build`.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::Bench;
use super::measure::{self, Cost, median_cost};
use super::rounds::LARGE_SCALE;
use super::table::{Table, Target, duration, memory, times};
use super::workloads::WORKLOADS;
use crate::project::root;

pub fn report(bench: &Bench) -> Result<()> {
    let (examples, mut targets) = (root().join("examples"), Table::of_targets());
    let cache = bench.scratch.join("verify.cache").display().to_string();
    for (state, flags, target) in [
        ("no cache", &["--no-cache"][..], Target::AtMost { must: 20.0, aim: 5.0 }),
        ("nothing changed", &["--cache-dir", &cache], Target::AtMost { must: 2.0, aim: 1.5 }),
    ] {
        let [build, verify] = ["build", "verify"].map(|task| {
            measure::once(&mut command(bench, task, flags, &examples))?;
            cost(bench, task, flags, &examples).map(|it| it.seconds)
        });
        let (build, verify) = (build?, verify?);
        let both = format!("{} against {}", duration(verify), duration(build));
        targets.judge(
            &format!("of `build`'s time on `examples/`, {state}: {both}"),
            verify / build,
            target,
        );
    }
    let growths = report_workloads(bench)?;
    if let Some((name, growth)) = growths.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
        let title = format!("time for ten times the work: the worst, `{name}`");
        targets.judge(&title, growth, Target::AtMost { must: 15.0, aim: 10.0 });
    }
    println!("{targets}");
    Ok(())
}

/// Gives how much longer each takes at the large scale.
fn report_workloads(bench: &Bench) -> Result<Vec<(&'static str, f64)>> {
    let mut table =
        Table::new(&["workload", "time", "of `build`'s", "at scale 10", "growth", "memory"]);
    let mut growths = Vec::new();
    for workload in WORKLOADS.iter().filter(|it| it.scales()) {
        // In rounds and by processor time, like the single files.
        let mut costs = [const { Vec::new() }; 3];
        for _ in 0..bench.runs {
            let runs = [("build", 1.0), ("verify", 1.0), ("verify", LARGE_SCALE)];
            for ((task, scale), costs) in runs.into_iter().zip(&mut costs) {
                let folder = bench.scratch.join(format!("verify-{}-{scale}", workload.name));
                workload.write(&folder, scale)?;
                costs.push(measure::on_processor(&mut command(
                    bench,
                    task,
                    &["--no-cache"],
                    &folder,
                ))?);
            }
        }
        let [build, small, large] = costs.map(|costs| Cost::median(&costs));
        let growth = large.seconds / small.seconds;
        growths.push((workload.name, growth));
        table.add([
            workload.name.to_owned(),
            duration(small.seconds),
            times(small.seconds / build.seconds),
            duration(large.seconds),
            times(growth),
            memory(large.megabytes),
        ]);
    }
    println!("`andromeda verify --no-cache`:\n\n{table}");
    Ok(growths)
}

fn command(bench: &Bench, task: &str, flags: &[&str], folder: &Path) -> Command {
    let mut command = Command::new(&bench.andromeda);
    command.args([task, "-j2"]).args(flags).arg(folder);
    command
}

fn cost(bench: &Bench, task: &str, flags: &[&str], folder: &Path) -> Result<Cost> {
    median_cost(bench.runs, |_| measure::once(&mut command(bench, task, flags, folder)))
}
