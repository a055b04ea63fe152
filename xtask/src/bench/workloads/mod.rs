//! The generated workloads, with twins in Coq and Agda where the work is comparable.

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
    /// Andromeda 1.0 at scale 1, on two cores of a shared AMD EPYC machine.
    pub recorded: Cost,
    /// The seconds that Coq 8.16 took there, at scale 10.
    pub recorded_coq: Option<f64>,
}

const fn workload(
    name: &'static str,
    origin: Origin,
    (seconds, megabytes): (f64, f64),
    recorded_coq: Option<f64>,
) -> Workload {
    Workload { name, origin, recorded: Cost { seconds, megabytes }, recorded_coq }
}

const CATEGORIES: &str = "testsuite/golden/developments/categories.m31";

pub static WORKLOADS: [Workload; 11] = [
    workload("startup", Origin::Startup, (0.045, 8.0), Some(0.087)),
    workload("arithmetic", Origin::Generated(mathematics::arithmetic), (8.5, 77.0), Some(0.39)),
    workload("recursor", Origin::Generated(mathematics::recursor), (13.1, 70.0), Some(0.22)),
    workload("church", Origin::Generated(mathematics::church), (7.1, 237.0), Some(0.44)),
    workload("lemmas", Origin::Generated(mathematics::lemmas), (10.3, 33.0), Some(2.3)),
    workload("telescope", Origin::Generated(programs::telescope), (1.4, 48.0), None),
    workload("implicits", Origin::Generated(programs::implicits), (9.5, 34.0), None),
    workload("handlers", Origin::Generated(programs::handlers), (3.2, 11.0), None),
    workload("sorting", Origin::Generated(programs::sorting), (5.6, 9.0), None),
    workload("definitions", Origin::Generated(programs::definitions), (3.9, 21.0), None),
    workload("categories", Origin::File(CATEGORIES), (12.3, 846.0), None),
];

impl Workload {
    pub fn is_startup(&self) -> bool {
        matches!(self.origin, Origin::Startup)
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
    WORKLOADS.iter().try_for_each(|workload| workload.write(folder, scale))?;
    Library::new(scaled(100, scale)).write(&folder.join("library"))
}

fn scaled(size: u32, factor: f64) -> usize {
    (f64::from(size) * factor).round_ties_even() as usize
}

fn numeral(n: usize, zero: &str, successor: &str) -> String {
    format!("({successor} ").repeat(n) + zero + &")".repeat(n)
}
