//! The single files, beside Andromeda 1.0 and Coq.

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use super::Bench;
use super::measure::{self, Cost, geometric_mean};
use super::table::{Table, Target, duration, estimate_unless, memory, times, verdict};
use super::workloads::Workload;

const LARGE_SCALE: f64 = 10.0;
/// Less memory than this is little enough, whatever Andromeda 1.0 takes.
const SMALL_MEGABYTES: f64 = 30.0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Checker {
    Ours,
    Reference,
    Coq,
}

pub struct Files<'a> {
    bench: &'a Bench,
    workloads: Vec<&'static Workload>,
    reference: Option<PathBuf>,
    has_coq: bool,
    /// By checker, workload and the bits of the scale, so that the tables agree.
    measured: HashMap<(Checker, &'static str, u64), Cost>,
}

impl<'a> Files<'a> {
    pub fn new(
        bench: &'a Bench,
        workloads: Vec<&'static Workload>,
        reference: Option<PathBuf>,
    ) -> Files<'a> {
        let has_coq = measure::is_installed("coqc");
        Files { bench, workloads, reference, has_coq, measured: HashMap::new() }
    }

    pub fn report(mut self, scale: f64, count_instructions: bool) -> Result<()> {
        println!("Wall time and peak memory: the median of {} runs.", self.bench.runs);
        if self.reference.is_none() {
            println!("Andromeda 1.0's figures are recorded ones, so ratios to them are estimates.");
        }
        if !self.has_coq {
            println!("`coqc` is not installed: Coq's times are recorded, and ratios estimates.");
        }
        self.print_costs(scale, count_instructions)?;
        let mut targets = Table::of_targets();
        self.judge_speed(&mut targets)?;
        self.judge_against_coq(&mut targets)?;
        self.judge_memory(&mut targets)?;
        self.judge_growth(&mut targets)?;
        println!("{targets}");
        Ok(())
    }

    /// Writes the workload, and gives the command that checks it.
    fn command(&self, checker: Checker, workload: &Workload, scale: f64) -> Result<Command> {
        workload.write(&self.bench.scratch, scale)?;
        let (program, arguments, extension): (_, &[&str], _) = match (checker, &self.reference) {
            (Checker::Coq, _) => ("coqc".into(), &[], "v"),
            (Checker::Reference, Some(path)) => (path.clone(), &[], "m31"),
            _ => (self.bench.andromeda.clone(), &["run"], "m31"),
        };
        let mut command = Command::new(program);
        command.args(arguments).arg(format!("{}.{extension}", workload.name));
        command.current_dir(&self.bench.scratch);
        Ok(command)
    }

    fn cost(&mut self, checker: Checker, workload: &Workload, scale: f64) -> Result<Cost> {
        let key = (checker, workload.name, scale.to_bits());
        if !self.measured.contains_key(&key) {
            let mut command = self.command(checker, workload, scale)?;
            let cost = measure::median_cost(self.bench.runs, |_| measure::once(&mut command))?;
            self.measured.insert(key, cost);
        }
        Ok(self.measured[&key])
    }

    /// Ours and Andromeda 1.0's, at scale 1.
    fn pair(&mut self, workload: &Workload) -> Result<(Cost, Cost)> {
        let theirs = self.reference_cost(workload, 1.0)?.unwrap_or(workload.recorded);
        Ok((self.cost(Checker::Ours, workload, 1.0)?, theirs))
    }

    /// `None` at a scale for which nothing is recorded.
    fn reference_cost(&mut self, workload: &Workload, scale: f64) -> Result<Option<Cost>> {
        match self.reference {
            Some(_) => self.cost(Checker::Reference, workload, scale).map(Some),
            None => Ok((scale == 1.0 || !workload.scales()).then_some(workload.recorded)),
        }
    }

    fn estimate(&self) -> &'static str {
        estimate_unless(self.reference.is_some())
    }

    fn print_costs(&mut self, scale: f64, count_instructions: bool) -> Result<()> {
        let faster = format!("faster{}", self.estimate());
        let mut header = vec!["workload", "time", "memory", "Andromeda 1.0", &faster];
        header.extend(count_instructions.then_some("instructions"));
        let (mut table, mut ratios) = (Table::new(&header), Vec::new());
        for workload in self.workloads.clone() {
            let ours = self.cost(Checker::Ours, workload, scale)?;
            let theirs = self.reference_cost(workload, scale)?;
            let ratio = theirs.map(|theirs| theirs.seconds / ours.seconds);
            ratios.extend((!workload.is_startup()).then_some(ratio));
            let both =
                |cost: Cost| format!("{}, {}", duration(cost.seconds), memory(cost.megabytes));
            let mut row = vec![
                workload.name.to_owned(),
                duration(ours.seconds),
                memory(ours.megabytes),
                theirs.map_or("not recorded".to_owned(), both),
                ratio.map(times).unwrap_or_default(),
            ];
            if count_instructions {
                let count =
                    measure::instructions(&self.command(Checker::Ours, workload, scale)?)?;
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

    fn judge_speed(&mut self, targets: &mut Table) -> Result<()> {
        let mut ratios = Vec::new();
        for workload in self.workloads.clone().into_iter().filter(|it| !it.is_startup()) {
            let (ours, theirs) = self.pair(workload)?;
            ratios.push((workload.name, theirs.seconds / ours.seconds));
        }
        let Some(&(worst, lowest)) = ratios.iter().min_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Ok(());
        };
        let mean = geometric_mean(&ratios.iter().map(|&(_, ratio)| ratio).collect::<Vec<_>>());
        let title = |what| format!("faster than Andromeda 1.0{}: {what}", self.estimate());
        let what = format!("geometric mean of {}", ratios.len());
        targets.judge(&title(what), mean, Target::AtLeast { must: 100.0, aim: 300.0 });
        let what = format!("the worst, `{worst}`");
        targets.judge(&title(what), lowest, Target::AtLeast { must: 20.0, aim: 50.0 });
        Ok(())
    }

    fn judge_against_coq(&mut self, targets: &mut Table) -> Result<()> {
        for workload in self.workloads.clone() {
            let Some(recorded) = workload.recorded_coq else { continue };
            let (scale, at, target) = match workload.is_startup() {
                true => (1.0, "", Target::AtMost { must: 0.2, aim: 0.05 }),
                false => (LARGE_SCALE, " at scale 10", Target::AtMost { must: 3.0, aim: 1.0 }),
            };
            let ours = self.cost(Checker::Ours, workload, scale)?.seconds;
            let coq = match self.has_coq {
                true => self.cost(Checker::Coq, workload, scale)?.seconds,
                false => recorded,
            };
            let (name, estimate) = (workload.name, estimate_unless(self.has_coq));
            let both = format!("{} against {}", duration(ours), duration(coq));
            let title = format!("of `coqc`'s time{estimate}: `{name}`{at}, {both}");
            targets.judge(&title, ours / coq, target);
        }
        Ok(())
    }

    fn judge_memory(&mut self, targets: &mut Table) -> Result<()> {
        let mut shares = Vec::new();
        for workload in self.workloads.clone() {
            let (ours, theirs) = self.pair(workload)?;
            shares.push((workload.name, ours.megabytes, ours.megabytes / theirs.megabytes));
        }
        let fits =
            |&(_, megabytes, share): &(&str, f64, f64)| share < 1.0 || megabytes < SMALL_MEGABYTES;
        // The worst is one that misses the target, if any does.
        shares.sort_by(|a, b| fits(a).cmp(&fits(b)).then(b.2.total_cmp(&a.2)));
        let worst @ (name, megabytes, share) = shares[0];
        targets.add([
            format!("of Andromeda 1.0's memory{}: the worst, `{name}`", self.estimate()),
            format!("{}, {}", times(share), memory(megabytes)),
            format!("< 1, or < {}", memory(SMALL_MEGABYTES)),
            "≤ 0.5".to_owned(),
            verdict(fits(&worst), share <= 0.5).to_owned(),
        ]);
        Ok(())
    }

    /// Prints the table at the large scale, and judges its worst rows.
    fn judge_growth(&mut self, targets: &mut Table) -> Result<()> {
        let mut table = Table::new(&["workload", "time", "growth", "memory", "growth"]);
        let (mut in_time, mut in_memory) = (Vec::new(), Vec::new());
        for workload in self.workloads.clone().into_iter().filter(|it| it.scales()) {
            let small = self.cost(Checker::Ours, workload, 1.0)?;
            let large = self.cost(Checker::Ours, workload, LARGE_SCALE)?;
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
        Ok(())
    }
}
