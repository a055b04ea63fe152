//! The single files, beside Andromeda 1.0 and Coq.

use std::path::PathBuf;

use anyhow::Result;

use super::Bench;
use super::measure::{self, Cost, geometric_mean};
use super::rounds::{Checker, LARGE_SCALE, Rounds};
use super::table::{Table, Target, duration, estimate_unless, memory, times, verdict};
use super::workloads::Workload;

/// Less memory than this is little enough, whatever Andromeda 1.0 takes.
const SMALL_MEGABYTES: f64 = 30.0;

/// What a hard workload that Coq does not finish may cost at the large scale.
const ALLOWED_WITHOUT_TWIN: Cost = Cost { seconds: 0.1, megabytes: 50.0 };

pub fn report(
    bench: &Bench,
    workloads: &[&Workload],
    reference: Option<PathBuf>,
    scale: f64,
    count_instructions: bool,
) -> Result<()> {
    let mut rounds = Rounds::new(bench, reference);
    println!("Processor time and peak memory: the median of {} runs.", bench.runs);
    if rounds.reference.is_none() {
        println!("Andromeda 1.0's figures are recorded ones, so ratios to them are estimates.");
    }
    if !rounds.has_coq {
        println!("`coqc` is not installed: Coq's times are recorded, and ratios estimates.");
    }
    rounds.run(workloads, scale)?;
    let (files, mut targets) = (Files { workloads, rounds }, Table::of_targets());
    files.print_costs(scale, count_instructions)?;
    files.judge_speed(&mut targets);
    files.judge_against_coq(&mut targets);
    files.judge_without_twin(&mut targets);
    files.judge_memory(&mut targets);
    files.judge_growth(&mut targets);
    println!("{targets}");
    Ok(())
}

fn time_and_memory(cost: Cost) -> String {
    format!("{}, {}", duration(cost.seconds), memory(cost.megabytes))
}

struct Files<'a> {
    workloads: &'a [&'a Workload],
    rounds: Rounds<'a>,
}

impl Files<'_> {
    fn ours(&self, workload: &Workload, scale: f64) -> Cost {
        let cost = self.rounds.median(Checker::Ours, workload, scale);
        cost.expect("each round runs every scale that a table shows")
    }

    /// Ours and Andromeda 1.0's, at scale 1.
    fn pair(&self, workload: &Workload) -> Option<(Cost, Cost)> {
        Some((self.ours(workload, 1.0), self.reference_cost(workload, 1.0)?))
    }

    /// `None` at a scale for which nothing is run or recorded.
    fn reference_cost(&self, workload: &Workload, scale: f64) -> Option<Cost> {
        let recorded = workload.recorded.filter(|_| scale == 1.0 || !workload.scales());
        self.rounds.median(Checker::Reference, workload, scale).or(recorded)
    }

    fn estimate(&self) -> &'static str {
        estimate_unless(self.rounds.reference.is_some())
    }

    fn print_costs(&self, scale: f64, count_instructions: bool) -> Result<()> {
        let faster = format!("faster{}", self.estimate());
        let mut header = vec!["workload", "time", "memory", "Andromeda 1.0", &faster];
        header.extend(count_instructions.then_some("instructions"));
        let (mut table, mut ratios) = (Table::new(&header), Vec::new());
        for workload in self.workloads {
            let ours = self.ours(workload, scale);
            let theirs = self.reference_cost(workload, scale);
            let ratio = theirs.map(|theirs| theirs.seconds / ours.seconds);
            ratios.extend((!workload.is_startup() && !workload.is_hard()).then_some(ratio));
            let mut row = vec![
                workload.name.to_owned(),
                duration(ours.seconds),
                memory(ours.megabytes),
                theirs.map_or("not recorded".to_owned(), time_and_memory),
                ratio.map(times).unwrap_or_default(),
            ];
            if count_instructions {
                let count =
                    measure::instructions(&self.rounds.command(Checker::Ours, workload, scale)?)?;
                row.push(format!("{:.1} M", count as f64 / 1e6));
            }
            table.add(row);
        }
        println!("\nAt scale {scale}:\n\n{table}");
        let ratios: Option<Vec<f64>> = ratios.into_iter().collect();
        if let Some(ratios) = ratios.filter(|ratios| !ratios.is_empty()) {
            let (mean, count) = (times(geometric_mean(&ratios)), ratios.len());
            println!("Geometric mean of {count}, without `startup`: {mean} {faster}\n");
        }
        Ok(())
    }

    fn judge_speed(&self, targets: &mut Table) {
        let mut ratios = Vec::new();
        for workload in self.workloads.iter().filter(|it| !it.is_startup()) {
            let Some((ours, theirs)) = self.pair(workload) else { continue };
            ratios.push((workload.name, theirs.seconds / ours.seconds));
        }
        let Some(&(worst, lowest)) = ratios.iter().min_by(|a, b| a.1.total_cmp(&b.1)) else {
            return;
        };
        let mean = geometric_mean(&ratios.iter().map(|&(_, ratio)| ratio).collect::<Vec<_>>());
        let title = |what| format!("faster than Andromeda 1.0{}: {what}", self.estimate());
        let what = format!("geometric mean of {}", ratios.len());
        targets.judge(&title(what), mean, Target::AtLeast { must: 100.0, aim: 300.0 });
        let what = format!("the worst, `{worst}`");
        targets.judge(&title(what), lowest, Target::AtLeast { must: 20.0, aim: 50.0 });
    }

    fn judge_against_coq(&self, targets: &mut Table) {
        for workload in self.workloads {
            let target = match (workload.is_startup(), workload.is_hard()) {
                (true, _) => Target::AtMost { must: 0.2, aim: 0.05 },
                (_, true) => Target::AtMost { must: 1.0, aim: 0.2 },
                _ => Target::AtMost { must: 1.0, aim: 0.5 },
            };
            for &(scale, recorded) in workload.recorded_coq {
                let ours = self.ours(workload, scale).seconds;
                let coq = self.rounds.median(Checker::Coq, workload, scale);
                let coq = coq.map_or(recorded, |cost| cost.seconds);
                let (name, estimate) = (workload.name, estimate_unless(self.rounds.has_coq));
                let at =
                    if workload.scales() { format!(" at scale {scale}") } else { String::new() };
                let both = format!("{} against {}", duration(ours), duration(coq));
                let title = format!("of `coqc`'s time{estimate}: `{name}`{at}, {both}");
                targets.judge(&title, ours / coq, target);
            }
        }
    }

    fn judge_without_twin(&self, targets: &mut Table) {
        for workload in
            self.workloads.iter().filter(|it| it.is_hard() && it.recorded_coq.is_empty())
        {
            let (cost, allowed) = (self.ours(workload, LARGE_SCALE), ALLOWED_WITHOUT_TWIN);
            let fits = cost.seconds < allowed.seconds && cost.megabytes < allowed.megabytes;
            let is_linear = cost.seconds <= LARGE_SCALE * self.ours(workload, 1.0).seconds;
            targets.add([
                format!("`{}` at scale 10", workload.name),
                time_and_memory(cost),
                format!("< {}", time_and_memory(allowed)),
                "≤ 10× scale 1".to_owned(),
                verdict(fits, is_linear).to_owned(),
            ]);
        }
    }

    fn judge_memory(&self, targets: &mut Table) {
        let mut shares = Vec::new();
        for workload in self.workloads {
            let Some((ours, theirs)) = self.pair(workload) else { continue };
            shares.push((workload.name, ours.megabytes, ours.megabytes / theirs.megabytes));
        }
        let fits =
            |&(_, megabytes, share): &(&str, f64, f64)| share < 1.0 || megabytes < SMALL_MEGABYTES;
        // The worst is one that misses the target, if any does.
        shares.sort_by(|a, b| fits(a).cmp(&fits(b)).then(b.2.total_cmp(&a.2)));
        let Some(&worst @ (name, megabytes, share)) = shares.first() else { return };
        targets.add([
            format!("of Andromeda 1.0's memory{}: the worst, `{name}`", self.estimate()),
            format!("{}, {}", times(share), memory(megabytes)),
            format!("< 1, or < {}", memory(SMALL_MEGABYTES)),
            "≤ 0.5".to_owned(),
            verdict(fits(&worst), share <= 0.5).to_owned(),
        ]);
    }

    /// Prints the table at the large scale, and judges its worst rows.
    fn judge_growth(&self, targets: &mut Table) {
        let mut table = Table::new(&["workload", "time", "growth", "memory", "growth"]);
        let (mut in_time, mut in_memory) = (Vec::new(), Vec::new());
        for workload in self.workloads.iter().filter(|it| it.scales()) {
            let small = self.ours(workload, 1.0);
            let large = self.ours(workload, LARGE_SCALE);
            let (longer, larger) =
                (large.seconds / small.seconds, large.megabytes / small.megabytes);
            in_time.push((workload.name, longer));
            in_memory.push((workload.name, larger));
            let (time, size) = (duration(large.seconds), memory(large.megabytes));
            table.add([workload.name.to_owned(), time, times(longer), size, times(larger)]);
        }
        if !in_time.is_empty() {
            println!("At scale 10, against scale 1:\n\n{table}");
        }
        for (what, growths, must) in [("time", in_time, 15.0), ("memory", in_memory, 12.0)] {
            if let Some((name, growth)) = growths.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
                let title = format!("{what} for ten times the work: the worst, `{name}`");
                targets.judge(&title, growth, Target::AtMost { must, aim: 10.0 });
            }
        }
    }
}
