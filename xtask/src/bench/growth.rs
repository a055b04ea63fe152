//! `andromeda build` on developments of awkward shapes, at two sizes: it must cost what the sources
//! cost.

use std::fs;
use std::path::Path;

use anyhow::Result;

use super::Bench;
use super::library::Checkout;
use super::measure::{Cost, median_cost, megabytes, on_processor};
use super::table::{Table, Target, duration, memory, times};

struct Shape {
    name: &'static str,
    /// The larger of the two sizes.
    size: usize,
    /// The text of each file, from `F0.m31` on.
    files: fn(usize) -> Vec<String>,
}

const BASE: &str = "constant A : Type constant a : A constant f : A → A → A\n";

const SHAPES: [Shape; 7] = [
    Shape { name: "a chain of files", size: 10_000, files: chain },
    Shape { name: "a chain with a hint in each", size: 10_000, files: hints },
    Shape { name: "one file requires all", size: 10_000, files: fan },
    Shape { name: "values that double", size: 10_000, files: doubling },
    Shape { name: "files over one large term", size: 1_000, files: large_term },
    Shape { name: "a chain of ML sum types", size: 10_000, files: sums },
    Shape { name: "a chain of ML aliases", size: 10_000, files: aliases },
];

/// `first`, and then files that each require the one before.
fn chained(first: &str, size: usize, next: impl Fn(usize) -> String) -> Vec<String> {
    let later = (1..size).map(|i| format!("require \"F{}.m31\"\n{}\n", i - 1, next(i)));
    std::iter::once(format!("{BASE}{first}")).chain(later).collect()
}

fn chain(size: usize) -> Vec<String> {
    chained("let t0 = a", size, |i| format!("constant t{i} : A = f t{} a", i - 1))
}

fn hints(size: usize) -> Vec<String> {
    chained("", size, |i| format!("constant c{i} : A = a now betas = add_beta (unfold c{i})"))
}

fn fan(size: usize) -> Vec<String> {
    let leaves = (1..size).map(|i| format!("require \"F0.m31\" constant c{i} : A = f a a"));
    let all = (1..size).map(|i| format!("require \"F{i}.m31\"\n")).collect();
    [BASE.to_owned()].into_iter().chain(leaves).chain([all]).collect()
}

fn doubling(size: usize) -> Vec<String> {
    let first = "let both (g :> judgment → judgment) (h :> judgment → judgment) = fun x ⇒ g (h x)\n\
        let v0 (x :> judgment) = x";
    chained(first, size, |i| format!("let v{i} = both v{} v{}", i - 1, i.saturating_sub(2)))
}

/// The term grows with the number of its users.
fn large_term(size: usize) -> Vec<String> {
    let terms: String = (0..20 * size).map(|_| "let t = f t a\n").collect();
    let users = (1..size).map(|i| format!("require \"F0.m31\" let u{i} = f t t"));
    [format!("{BASE}let t = a\n{terms}")].into_iter().chain(users).collect()
}

fn types(size: usize, body: fn(usize) -> String) -> Vec<String> {
    let later =
        (1..size).map(|i| format!("mltype t{i} = {}\nlet id{i} (x :> t{i}) = x\n", body(i)));
    vec![std::iter::once("mltype t0 = mlunit\n".to_owned()).chain(later).collect()]
}

fn sums(size: usize) -> Vec<String> {
    types(size, |i| format!("C{i} of t{} end", i - 1))
}

fn aliases(size: usize) -> Vec<String> {
    types(size, |i| format!("list t{}", i - 1))
}

struct Costs {
    cold: Cost,
    idle: Cost,
    cache_bytes: u64,
}

fn measure(bench: &Bench, files: &[String]) -> Result<Costs> {
    let write = |folder: &Path| {
        fs::create_dir(folder)?;
        let mut numbered = files.iter().enumerate();
        Ok(numbered.try_for_each(|(i, text)| fs::write(folder.join(format!("F{i}.m31")), text))?)
    };
    let checkout = Checkout::new(bench, "shape", write)?;
    let build = || on_processor(&mut checkout.build(2));
    let cold = median_cost(bench.runs, |run| {
        if run > 0 {
            fs::remove_dir_all(&checkout.cache)?;
        }
        build()
    })?;
    let idle = median_cost(bench.runs, |_| build())?;
    let records = fs::read_dir(checkout.cache.join("records"))?;
    let cache_bytes = records.map(|it| Ok(it?.metadata()?.len())).sum::<Result<u64>>()?;
    fs::remove_dir_all(&checkout.cache)?;
    fs::remove_dir_all(&checkout.folder)?;
    Ok(Costs { cold, idle, cache_bytes })
}

pub fn report(bench: &Bench) -> Result<()> {
    let mut table = Table::new(&["shape", "size", "cold", "nothing to do", "memory", "cache"]);
    let mut worst = ("", 0.0);
    for Shape { name, size, files } in SHAPES {
        let (small, large) = (measure(bench, &files(size / 10))?, measure(bench, &files(size))?);
        let mut cell = |of: fn(&Costs) -> f64, show: fn(f64) -> String| {
            let growth = of(&large) / of(&small);
            if growth > worst.1 {
                worst = (name, growth);
            }
            format!("{}, {}", show(of(&large)), times(growth))
        };
        table.add([
            name.to_owned(),
            size.to_string(),
            cell(|it| it.cold.seconds, duration),
            cell(|it| it.idle.seconds, duration),
            cell(|it| it.cold.megabytes, memory),
            cell(|it| megabytes(it.cache_bytes), memory),
        ]);
    }
    let mut targets = Table::of_targets();
    let title = format!("cost of ten times the size: the worst, {}", worst.0);
    targets.judge(&title, worst.1, Target::AtMost { must: 15.0, aim: 10.0 });
    println!(
        "Processor time on two threads. Each figure has its ratio to that at a tenth of the size:\n\n{table}\n{targets}"
    );
    Ok(())
}
