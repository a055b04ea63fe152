//! What an empty module costs, and how each form of a module scales.

use std::fs;
use std::process::Command;

use anyhow::Result;

use super::Bench;
use super::measure::{self, Cost, median_cost};
use super::table::{Table, Target, duration, memory, times};

/// A module that is large in one way.
struct Shape {
    counted: &'static str,
    size: usize,
    text: fn(usize) -> String,
    /// How many times longer ten times the size may take.
    allowed: f64,
}

const LINEAR: f64 = 15.0;

/// An eliminator has a case for each constructor, and each of its rules has all the cases. Likewise
/// each projection of a structure has all the fields.
const QUADRATIC: f64 = 150.0;

const SHAPES: [Shape; 6] = [
    Shape { counted: "constructors", size: 200, text: constructors, allowed: QUADRATIC },
    Shape { counted: "rows of constructors", size: 200, text: enumeration, allowed: QUADRATIC },
    Shape { counted: "rows of numerals", size: 200, text: numeral_rows, allowed: LINEAR },
    Shape { counted: "fields", size: 100, text: fields, allowed: QUADRATIC },
    Shape { counted: "items of a list", size: 10_000, text: items, allowed: LINEAR },
    Shape { counted: "declarations", size: 5_000, text: declarations, allowed: LINEAR },
];

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|i| line(i) + "\n").collect()
}

fn numerals(count: usize) -> String {
    (0..count).map(|i| i.to_string()).collect::<Vec<_>>().join(", ")
}

fn constructors(n: usize) -> String {
    let arguments = ["", "(x : A)", "(x : nat) (rest : t A)"];
    format!(
        "inductive t (A : Type) =\n{}end\n",
        lines(n, |i| format!("| c{i} {}", arguments[i % 3]))
    )
}

fn enumeration(n: usize) -> String {
    let (names, rows) = (lines(n, |i| format!("| c{i}")), lines(n, |i| format!("| c{i} ⇒ {i}")));
    format!(
        "inductive t =\n{names}end\ndef f (x : t) : nat = case x of\n{rows}end\n\
         theorem last : f c{0} ≡ {0} = by_computation\n",
        n - 1
    )
}

fn numeral_rows(n: usize) -> String {
    format!(
        "def f (x : nat) : nat = case x of\n{}| _ ⇒ 0 end\ntheorem last : f {} ≡ {n} = by_computation\n",
        lines(n, |i| format!("| {i} ⇒ {}", i + 1)),
        n - 1
    )
}

fn fields(n: usize) -> String {
    format!(
        "structure s =\n{}end\ndef v : s = ({})\ntheorem last : f{2} v ≡ {2} = by_computation\n",
        lines(n, |i| format!("(f{i} : nat)")),
        numerals(n),
        n - 1
    )
}

fn items(n: usize) -> String {
    format!("def v = [{}]\ntheorem size : length v ≡ {n} = by_computation\n", numerals(n))
}

fn declarations(n: usize) -> String {
    lines(n / 2, |i| {
        format!(
            "def f{i} {{A}} (xs : list A) : nat = case xs of | [] ⇒ {i} | _ :: r ⇒ succ (f{i} r) end\n\
             theorem t{i} : f{i} [true] ≡ {} = by_computation",
            i + 1
        )
    })
}

fn cost_of_module(bench: &Bench, declarations: &str) -> Result<Cost> {
    let file = bench.scratch.join("module.m31");
    fs::write(&file, format!("module Measured\n{declarations}"))?;
    median_cost(bench.runs, |_| measure::once(Command::new(&bench.andromeda).arg("run").arg(&file)))
}

fn coq_startup(bench: &Bench) -> Result<Cost> {
    let file = bench.scratch.join("empty.v");
    fs::write(&file, "")?;
    median_cost(bench.runs, |_| measure::once(Command::new("coqc").arg(&file)))
}

pub fn report(bench: &Bench) -> Result<()> {
    let (empty, mut targets) = (cost_of_module(bench, "")?.seconds, Table::of_targets());
    println!("An empty module takes {}.\n", duration(empty));
    if measure::is_installed("coqc") {
        let coq = coq_startup(bench)?.seconds;
        let title = format!("an empty module, of `coqc`'s start-up of {}", duration(coq));
        targets.judge(&title, empty / coq, Target::AtMost { must: 0.33, aim: 0.33 });
    }
    let mut table = Table::new(&["a module with", "a tenth of them", "time", "growth", "memory"]);
    for Shape { counted, size, text, allowed } in SHAPES {
        let small = cost_of_module(bench, &text(size / 10))?;
        let large = cost_of_module(bench, &text(size))?;
        let (title, growth) = (format!("{size} {counted}"), large.seconds / small.seconds);
        let target = Target::AtMost { must: allowed, aim: LINEAR };
        targets.judge(&format!("time for {title}, of that for a tenth"), growth, target);
        let (small, time) = (duration(small.seconds), duration(large.seconds));
        table.add([title, small, time, times(growth), memory(large.megabytes)]);
    }
    println!("{table}\n{targets}");
    Ok(())
}
