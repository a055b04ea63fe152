//! Tables in Markdown, aligned so that they also read well on a terminal.

use std::fmt;

pub struct Table {
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(header: &[&str]) -> Table {
        Table { rows: vec![header.iter().map(|&title| title.to_owned()).collect()] }
    }

    pub fn of_targets() -> Table {
        Table::new(&["measure", "result", "must", "aim", "verdict"])
    }

    pub fn add(&mut self, row: impl Into<Vec<String>>) {
        self.rows.push(row.into());
    }

    /// Adds a row to a table [`of_targets`](Self::of_targets).
    pub fn judge(&mut self, measure: &str, ratio: f64, target: Target) {
        let (relation, must, aim) = match target {
            Target::AtLeast { must, aim } => ("≥", must, aim),
            Target::AtMost { must, aim } => ("≤", must, aim),
        };
        let (must, aim) = (format!("{relation} {must}"), format!("{relation} {aim}"));
        self.add([measure.to_owned(), times(ratio), must, aim, target.verdict(ratio).to_owned()]);
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| self.rows.iter().map(|row| row[column].chars().count()).max();
        let widths: Vec<usize> = (0..self.rows[0].len()).filter_map(width).collect();
        let rule: Vec<String> = widths.iter().map(|&width| "-".repeat(width)).collect();
        for row in [&self.rows[0], &rule].into_iter().chain(&self.rows[1..]) {
            for (cell, &width) in row.iter().zip(&widths) {
                write!(f, "| {cell:width$} ")?;
            }
            writeln!(f, "|")?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub enum Target {
    AtLeast { must: f64, aim: f64 },
    AtMost { must: f64, aim: f64 },
}

impl Target {
    fn verdict(self, result: f64) -> &'static str {
        match self {
            Target::AtLeast { must, aim } => verdict(result >= must, result >= aim),
            Target::AtMost { must, aim } => verdict(result <= must, result <= aim),
        }
    }
}

pub fn verdict(meets_must: bool, meets_aim: bool) -> &'static str {
    match (meets_must, meets_aim) {
        (false, _) => "MISSED",
        (true, false) => "must met",
        (true, true) => "aim met",
    }
}

/// With three significant digits, or all those before the point.
fn rounded(value: f64) -> String {
    let decimals = (2.0 - value.log10().floor()).clamp(0.0, 4.0) as usize;
    format!("{value:.decimals$}")
}

pub fn times(ratio: f64) -> String {
    format!("{}×", rounded(ratio))
}

pub fn duration(seconds: f64) -> String {
    if seconds < 1.0 {
        format!("{} ms", rounded(seconds * 1e3))
    } else {
        format!("{} s", rounded(seconds))
    }
}

pub fn memory(megabytes: f64) -> String {
    format!("{megabytes:.0} MB")
}

/// Marks a ratio to a recorded figure as what it is.
pub fn estimate_unless(was_run: bool) -> &'static str {
    if was_run { "" } else { " (estimate)" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn targets_are_judged_in_their_own_direction() {
        let mut table = Table::of_targets();
        table.judge("faster", 123.4, Target::AtLeast { must: 100.0, aim: 300.0 });
        table.judge("slower", 3.5, Target::AtMost { must: 3.0, aim: 1.0 });
        let expected = "\
            | measure | result | must  | aim   | verdict  |\n\
            | ------- | ------ | ----- | ----- | -------- |\n\
            | faster  | 123×   | ≥ 100 | ≥ 300 | must met |\n\
            | slower  | 3.50×  | ≤ 3   | ≤ 1   | MISSED   |\n";
        assert_eq!(table.to_string(), expected);
    }
}
