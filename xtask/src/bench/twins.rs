//! Six developments that lean on `by`, beside the same in Coq with `lia` and its kin.

use std::fs;
use std::process::Command;

use anyhow::Result;

use super::Bench;
use super::measure::{self, Cost};
use super::table::{Table, Target, duration, estimate_unless};
use crate::project::root;

/// Each with the CPU seconds that Coq 8.16 took, on two cores of a shared AMD EPYC machine.
const TWINS: [(&str, f64); 6] = [
    ("gauss_parity", 0.47),
    ("groups", 0.10),
    ("insertion_sort", 0.53),
    ("sqrt_two", 0.53),
    ("stack_compiler", 0.23),
    ("trees", 0.52),
];

pub fn report(bench: &Bench) -> Result<()> {
    let (has_coq, mut targets) = (measure::is_installed("coqc"), Table::of_targets());
    for (name, recorded) in TWINS {
        let mut ours = Command::new(&bench.andromeda);
        ours.arg("run").arg(root().join(format!("testsuite/golden/automation/{name}.m31")));
        let twin = format!("{name}.v");
        fs::copy(root().join("xtask/twins").join(&twin), bench.scratch.join(&twin))?;
        let mut coq = Command::new("coqc");
        coq.arg(twin).current_dir(&bench.scratch);
        // By turns, so that a machine whose speed drifts slows both alike.
        let (mut our_costs, mut coq_costs) = (Vec::new(), Vec::new());
        for _ in 0..bench.runs {
            our_costs.push(measure::once(&mut ours)?);
            coq_costs.extend(has_coq.then(|| measure::once(&mut coq)).transpose()?);
        }
        let ours = Cost::median(&our_costs).seconds;
        let coq = if has_coq { Cost::median(&coq_costs).seconds } else { recorded };
        let (estimate, both) =
            (estimate_unless(has_coq), [ours, coq].map(duration).join(" against "));
        let title = format!("of `coqc`'s time{estimate}: `{name}`, {both}");
        targets.judge(&title, ours / coq, Target::AtMost { must: 1.0, aim: 0.2 });
    }
    println!("{targets}");
    Ok(())
}
