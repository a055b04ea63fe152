//! `andromeda axioms`.

use super::build::{Reporter, Selection};
use super::terminal::Terminal;
use crate::build::{Axiom, Message};
use crate::{Output, Stop};

pub(super) fn main(selection: &Selection) -> Result<(), Stop> {
    let mut reporter = Reporter::of_diagnostics();
    let (mut build, library) = selection.build(&mut reporter)?;
    let mut worker = build.worker(library).map_err(|_| Stop::Interrupted)?;
    let axioms = worker.axioms().map_err(|error| {
        reporter.show(Message::unplaced(&error, reporter.wants_colour()), "");
        Stop::Refused
    })?;
    axioms.iter().try_for_each(|axiom| Terminal.print(&describe(axiom)))?;
    reporter.verdict().inspect_err(|_| {
        Terminal.diagnostic("error: the list leaves out the files that failed or were skipped\n");
    })
}

fn describe(Axiom { place, name, ty, hypotheses }: &Axiom) -> String {
    let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let keyword = if hypotheses.is_empty() { "constant" } else { "let" };
    let assumed = hypotheses.iter().map(|it| format!("  assuming {}\n", one_line(it)));
    format!("{place}: {keyword} {name} : {}\n{}", one_line(ty), String::from_iter(assumed))
}
