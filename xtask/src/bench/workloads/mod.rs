//! The generated workloads, with twins in Coq and Agda where the work is comparable.

mod hard;
mod layered;
mod mathematics;
mod programs;

use std::fs;
use std::path::Path;

use anyhow::Result;

use super::measure::Cost;
use crate::project::root;

pub use layered::Library;
pub use mathematics::lemmas;

/// The same content for each checker that has it.
#[derive(Default)]
pub struct Twins {
    pub aml: String,
    coq: Option<String>,
    agda: Option<String>,
}

impl Twins {
    fn new(aml: impl Into<String>, coq: impl Into<String>, agda: impl Into<String>) -> Twins {
        Twins { aml: aml.into(), coq: Some(coq.into()), agda: Some(agda.into()) }
    }

    fn aml(aml: String) -> Twins {
        Twins { aml, ..Twins::default() }
    }

    fn then(mut self, more: Twins) -> Twins {
        self.aml += &more.aml;
        for (text, more) in [(&mut self.coq, more.coq), (&mut self.agda, more.agda)] {
            if let Some(more) = more {
                text.get_or_insert_default().push_str(&more);
            }
        }
        self
    }

    fn write(&self, folder: &Path, name: &str) -> Result<()> {
        fs::create_dir_all(folder)?;
        let stem = folder.join(name);
        fs::write(stem.with_extension("m31"), &self.aml)?;
        if let Some(coq) = &self.coq {
            fs::write(stem.with_extension("v"), coq)?;
        }
        if let Some(agda) = &self.agda {
            fs::write(stem.with_extension("agda"), format!("module {name} where\n{agda}"))?;
        }
        Ok(())
    }
}

enum Origin {
    Startup,
    /// Made from the scale.
    Generated(fn(f64) -> Twins),
    /// A path in the checkout.
    File(&'static str),
}

pub struct Workload {
    pub name: &'static str,
    origin: Origin,
    /// Andromeda 1.0 at scale 1, on two cores of a shared AMD EPYC machine. The hard workloads have
    /// no figure, and are not compared with it.
    pub recorded: Option<Cost>,
    /// The scales at which it is compared with its twin, and the seconds that Coq 8.16 took there.
    pub recorded_coq: &'static [(f64, f64)],
}

const fn workload(
    name: &'static str,
    origin: Origin,
    (seconds, megabytes): (f64, f64),
    recorded_coq: &'static [(f64, f64)],
) -> Workload {
    Workload { name, origin, recorded: Some(Cost { seconds, megabytes }), recorded_coq }
}

const fn hard(
    name: &'static str,
    generate: fn(f64) -> Twins,
    recorded_coq: &'static [(f64, f64)],
) -> Workload {
    Workload { name, origin: Origin::Generated(generate), recorded: None, recorded_coq }
}

const CATEGORIES: &str = "testsuite/golden/developments/categories.m31";

pub static WORKLOADS: [Workload; 16] = [
    workload("startup", Origin::Startup, (0.045, 8.0), &[(1.0, 0.087)]),
    workload(
        "arithmetic",
        Origin::Generated(mathematics::arithmetic),
        (8.5, 77.0),
        &[(10.0, 0.39)],
    ),
    workload("recursor", Origin::Generated(mathematics::recursor), (13.1, 70.0), &[(10.0, 0.22)]),
    workload("church", Origin::Generated(mathematics::church), (7.1, 237.0), &[(10.0, 0.44)]),
    workload("lemmas", Origin::Generated(mathematics::lemmas), (10.3, 33.0), &[(10.0, 2.3)]),
    workload("telescope", Origin::Generated(programs::telescope), (1.4, 48.0), &[]),
    workload("implicits", Origin::Generated(programs::implicits), (9.5, 34.0), &[]),
    workload("handlers", Origin::Generated(programs::handlers), (3.2, 11.0), &[]),
    workload("sorting", Origin::Generated(programs::sorting), (5.6, 9.0), &[]),
    workload("definitions", Origin::Generated(programs::definitions), (3.9, 21.0), &[]),
    workload("categories", Origin::File(CATEGORIES), (12.3, 846.0), &[]),
    hard("encodings", hard::encodings, &[(1.0, 0.45), (10.0, 3.9)]),
    hard("vector", hard::vector, &[(1.0, 0.10), (10.0, 2.2)]),
    hard("identity", hard::identity, &[]),
    hard("tree", hard::tree, &[(1.0, 0.20), (10.0, 1.6)]),
    hard("counting", hard::counting, &[(1.0, 0.41), (10.0, 1.4)]),
];

impl Workload {
    pub fn is_startup(&self) -> bool {
        matches!(self.origin, Origin::Startup)
    }

    pub fn is_hard(&self) -> bool {
        self.recorded.is_none()
    }

    pub fn scales(&self) -> bool {
        matches!(self.origin, Origin::Generated(_))
    }

    pub fn write(&self, folder: &Path, scale: f64) -> Result<()> {
        let twins = match self.origin {
            Origin::Startup => Twins::new("do Type\n", "Check Type.\n", ""),
            Origin::Generated(generate) => generate(scale),
            Origin::File(path) => Twins::aml(fs::read_to_string(root().join(path))?),
        };
        twins.write(folder, self.name)
    }
}

pub fn write_all(folder: &Path, scale: f64) -> Result<()> {
    for workload in &WORKLOADS {
        workload.write(&folder.join(if workload.is_hard() { "hard" } else { "" }), scale)?;
    }
    Library::new(scaled(100, scale)).write(&folder.join("library"))
}

fn scaled(size: u32, factor: f64) -> usize {
    (f64::from(size) * factor).round_ties_even() as usize
}

fn numeral(n: usize, zero: &str, successor: &str) -> String {
    format!("({successor} ").repeat(n) + zero + &")".repeat(n)
}
