//! `andromeda axioms`.

use super::build::{Format, Reporter, Selection};
use super::terminal::Terminal;
use crate::build::{Axiom, Message, axioms};
use crate::{Output, Stop};

pub(super) fn main(selection: &Selection) -> Result<(), Stop> {
    let mut reporter = Reporter::of_diagnostics(Format::Human, false);
    let (build, results) = selection.build(&mut reporter)?;
    let axioms = axioms(&results, &build.settings).map_err(|error| {
        let Some(error) = error else { return Stop::Interrupted };
        reporter.show(Message::unplaced(&error, reporter.wants_colour()), "");
        Stop::Refused
    })?;
    axioms.iter().try_for_each(|axiom| Terminal.print(&describe(axiom)))?;
    reporter.verdict().inspect_err(|_| {
        Terminal.diagnostic("error: the list leaves out the files that failed or were skipped\n");
    })
}

fn describe(Axiom { place, keyword, name, assumed, constructors }: &Axiom) -> String {
    let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let ty = assumed.ty.as_ref().map(|ty| format!(" : {}", one_line(ty))).unwrap_or_default();
    let hypotheses = assumed.hypotheses.iter().map(|it| format!("  assuming {}\n", one_line(it)));
    let name = name.as_ref().map(|name| format!(" {name}")).unwrap_or_default();
    let (sign, constructors) =
        (if constructors.is_empty() { "" } else { " = " }, constructors.join(" | "));
    format!("{place}: {keyword}{name}{ty}{sign}{constructors}\n{}", String::from_iter(hypotheses))
}
