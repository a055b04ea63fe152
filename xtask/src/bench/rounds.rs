//! Runs the single files in rounds, each of which has every run once. A machine whose speed drifts
//! then slows both sides of a ratio alike.

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use super::Bench;
use super::measure::{self, Cost};
use super::workloads::Workload;

pub const LARGE_SCALE: f64 = 10.0;

const COQ_WITH_ALL_ITS_STACK: &str =
    r#"ulimit -s "$(ulimit -H -s)"; exec coqc -impredicative-set "$0""#;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Checker {
    Ours,
    Reference,
    Coq,
}

pub struct Rounds<'a> {
    bench: &'a Bench,
    pub reference: Option<PathBuf>,
    pub has_coq: bool,
    /// By checker, workload and the bits of the scale.
    costs: HashMap<(Checker, &'static str, u64), Vec<Cost>>,
}

impl<'a> Rounds<'a> {
    pub fn new(bench: &'a Bench, reference: Option<PathBuf>) -> Rounds<'a> {
        Rounds { bench, reference, has_coq: measure::is_installed("coqc"), costs: HashMap::new() }
    }

    pub fn run(&mut self, workloads: &[&Workload], scale: f64) -> Result<()> {
        for _ in 0..self.bench.runs {
            for workload in workloads {
                for (checker, scale) in self.runs_of(workload, scale) {
                    let cost = measure::on_processor(&mut self.command(checker, workload, scale)?)?;
                    let key = (checker, workload.name, scale.to_bits());
                    self.costs.entry(key).or_default().push(cost);
                }
            }
        }
        Ok(())
    }

    /// All that the tables need to know about `workload`, when the first is at `scale`.
    fn runs_of(&self, workload: &Workload, scale: f64) -> Vec<(Checker, f64)> {
        let has_reference = self.reference.is_some() && !workload.is_hard();
        let candidates = [
            (Checker::Ours, 1.0, true),
            (Checker::Ours, scale, scale != 1.0),
            (Checker::Ours, LARGE_SCALE, workload.scales() && scale != LARGE_SCALE),
            (Checker::Reference, 1.0, has_reference),
            (Checker::Reference, scale, has_reference && scale != 1.0),
        ];
        let twins = workload.recorded_coq.iter().map(|&(at, _)| (Checker::Coq, at, self.has_coq));
        let needed = candidates.into_iter().chain(twins).filter(|&(.., is_needed)| is_needed);
        needed.map(|(checker, scale, _)| (checker, scale)).collect()
    }

    /// Writes the workload, and gives the command that checks it.
    pub fn command(&self, checker: Checker, workload: &Workload, scale: f64) -> Result<Command> {
        workload.write(&self.bench.scratch, scale)?;
        let ours = self.bench.andromeda.clone();
        let (program, arguments, extension): (_, &[&str], _) =
            match (checker, &self.reference, workload.is_hard()) {
                (Checker::Coq, _, false) => ("coqc".into(), &[], "v"),
                (Checker::Coq, _, true) => ("sh".into(), &["-c", COQ_WITH_ALL_ITS_STACK], "v"),
                (Checker::Reference, Some(path), _) => (path.clone(), &[], "m31"),
                (.., false) => (ours, &["run"], "m31"),
                (.., true) => (ours, &["run", "--max-steps", "1000000000"], "m31"),
            };
        let mut command = Command::new(program);
        command.args(arguments).arg(format!("{}.{extension}", workload.name));
        command.current_dir(&self.bench.scratch);
        Ok(command)
    }

    /// `None` for a checker that was not run.
    pub fn median(&self, checker: Checker, workload: &Workload, scale: f64) -> Option<Cost> {
        self.costs.get(&(checker, workload.name, scale.to_bits())).map(|costs| Cost::median(costs))
    }
}
