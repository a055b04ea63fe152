//! `andromeda build` on the generated library: what an edit costs, in files and in time.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use anyhow::{Result, ensure};
use serde_json::Value;

use super::Bench;
use super::measure::{self, Cost, median_cost};
use super::table::{Table, Target, duration, estimate_unless, memory, verdict};
use super::workloads::Library;

const MODULES: usize = 100;

/// Seconds for a cold build, for one with nothing to do, and after a lemma is added to `Base`.
type Times = [f64; 3];

const RECORDED_COQ: Times = [4.5, 0.18, 4.9];
const RECORDED_AGDA: Times = [5.6, 2.1, 8.5];

pub fn report(bench: &Bench) -> Result<()> {
    println!("The library of {MODULES} modules:\n\n{}", files_checked(bench)?);
    report_times(bench)
}

/// A development with a cache of its own.
pub struct Checkout<'a> {
    bench: &'a Bench,
    pub folder: PathBuf,
    pub cache: PathBuf,
}

impl<'a> Checkout<'a> {
    pub fn new(
        bench: &'a Bench,
        name: &str,
        write: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<Checkout<'a>> {
        let folder = bench.scratch.join(name);
        write(&folder)?;
        Ok(Checkout { bench, cache: folder.with_extension("cache"), folder })
    }

    pub fn build(&self, threads: u32) -> Command {
        let mut command = Command::new(&self.bench.andromeda);
        command.args(["build", "-j", &threads.to_string(), "--cache-dir"]).arg(&self.cache);
        command.current_dir(&self.folder);
        command
    }

    fn count_checked(&self) -> Result<usize> {
        let output = self.build(2).args(["--message-format", "json"]).output()?;
        let messages = String::from_utf8(output.stdout)?;
        let errors = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "the library does not build\n{messages}{errors}");
        let messages: Vec<Value> =
            messages.lines().map(serde_json::from_str).collect::<Result<_, _>>()?;
        Ok(messages.iter().filter(|it| it["type"] == "file" && it["status"] == "checked").count())
    }

    fn cold(&self, threads: u32) -> Result<Cost> {
        median_cost(self.bench.runs, |_| {
            if self.cache.exists() {
                fs::remove_dir_all(&self.cache)?;
            }
            measure::once(&mut self.build(threads))
        })
    }

    fn idle(&self) -> Result<Cost> {
        median_cost(self.bench.runs, |_| measure::once(&mut self.build(2)))
    }

    fn after_new_lemma(&self) -> Result<Cost> {
        median_cost(self.bench.runs, |run| {
            append(&self.folder.join("Base.m31"), &format!("let extra{run} : O ≡ O = refl O\n"))?;
            measure::once(&mut self.build(2))
        })
    }
}

fn append(path: &Path, more: &str) -> Result<()> {
    Ok(fs::write(path, fs::read_to_string(path)? + more)?)
}

/// Replaces the first `old` in a file, and gives the text that the file had.
fn edit(path: &Path, old: &str, new: &str) -> Result<String> {
    let text = fs::read_to_string(path)?;
    ensure!(text.contains(old), "{} has no `{old}`", path.display());
    fs::write(path, text.replacen(old, new, 1))?;
    Ok(text)
}

fn files_checked(bench: &Bench) -> Result<Table> {
    let library = Library::new(MODULES);
    let mut checkout = Checkout::new(bench, "edited", |it| library.write(it))?;
    let mut table = Table::new(&["after", "files checked", "target", "verdict"]);
    let mut count = |checkout: &Checkout, after: &str, least: usize, most: usize| {
        let checked = checkout.count_checked()?;
        let target = if least == most { most.to_string() } else { format!("at most {most}") };
        let verdict = if (least..=most).contains(&checked) { "met" } else { "MISSED" };
        table.add([after.to_owned(), checked.to_string(), target, verdict.to_owned()]);
        anyhow::Ok(())
    };

    count(&checkout, "an empty cache", library.file_count(), library.file_count())?;
    count(&checkout, "no change", 0, 0)?;
    for entry in fs::read_dir(&checkout.folder)? {
        File::options().write(true).open(entry?.path())?.set_modified(SystemTime::now())?;
    }
    count(&checkout, "`touch` of every file", 0, 0)?;
    let moved = bench.scratch.join("moved");
    fs::rename(&checkout.folder, &moved)?;
    checkout.folder = moved;
    count(&checkout, "a move of the whole folder", 0, 0)?;

    let base = checkout.folder.join("Base.m31");
    edit(&base, "constant O : nat", "(* Zero. *)\nconstant O\n  : nat")?;
    count(&checkout, "a comment and layout changed in `Base`", 0, 1)?;
    for (what, command) in [
        ("lemma", "let one_is_one : S O ≡ S O = refl (S O)"),
        ("constant", "constant infinity : nat"),
        ("function", "let twice f x = f (f (S x))"),
    ] {
        edit(&base, "constant ind :", &format!("{command}\nconstant ind :"))?;
        count(&checkout, &format!("a new {what} in the middle of `Base`"), 1, 1)?;
    }

    let popular = (0..MODULES / 2).max_by_key(|&module| library.users(module)).unwrap_or_default();
    let (module, add) = (checkout.folder.join(format!("M{popular}.m31")), format!("add{popular}"));
    let original = edit(&module, "(refl O)", &format!("(refl ({add} O O))"))?;
    let affected = 1 + library.users(popular);
    count(&checkout, &format!("a lemma's proof changed in `M{popular}`"), affected, affected)?;
    fs::write(&module, &original)?;
    count(&checkout, "that edit undone", 0, 0)?;
    edit(&module, &format!("[{add}_O, {add}_S]"), &format!("[{add}_S, {add}_O]"))?;
    let affected = 1 + library.downstream(popular);
    count(&checkout, &format!("a top-level `now` changed in `M{popular}`"), affected, affected)?;
    fs::write(&module, &original)?;
    count(&checkout, "that edit undone", 0, 0)?;
    Ok(table)
}

/// One run of each kind, since these take seconds.
fn twin_times(check: &mut Command, base: &Path, lemma: &str) -> Result<Times> {
    let (cold, idle) = (measure::once(check)?, measure::once(check)?);
    append(base, lemma)?;
    Ok([cold.seconds, idle.seconds, measure::once(check)?.seconds])
}

fn coq_times(folder: &Path) -> Result<Option<Times>> {
    if !measure::is_installed("coqc") || !measure::is_installed("make") {
        return Ok(None);
    }
    let modules = (0..MODULES).map(|module| format!("M{module}.v"));
    let mut configure = Command::new("coq_makefile");
    configure.args(["-R", ".", "Lib", "-o", "Makefile", "Base.v", "All.v"]).args(modules);
    measure::once(configure.current_dir(folder))?;
    let lemma = "Definition extra : O = O := eq_refl.\n";
    let mut make = Command::new("make");
    twin_times(make.arg("-j2").current_dir(folder), &folder.join("Base.v"), lemma).map(Some)
}

fn agda_times(folder: &Path) -> Result<Option<Times>> {
    let mut agda = Command::new("agda");
    // Agda prints and reads in the locale's encoding.
    agda.arg("All.agda").env("LC_ALL", "C.UTF-8").current_dir(folder);
    let lemma = "extra : O ≡ O\nextra = refl\n";
    let measured = || twin_times(&mut agda, &folder.join("Base.agda"), lemma);
    measure::is_installed("agda").then(measured).transpose()
}

fn report_times(bench: &Bench) -> Result<()> {
    let small = Checkout::new(bench, "small", |it| Library::new(MODULES).write(it))?;
    let (cold, idle, edited) = (small.cold(2)?, small.idle()?, small.after_new_lemma()?);
    let (coq, agda) = (coq_times(&small.folder)?, agda_times(&small.folder)?);
    let large = Checkout::new(bench, "large", |it| Library::new(10 * MODULES).write(it))?;
    let (large_alone, large_cold, large_idle) = (large.cold(1)?, large.cold(2)?, large.idle()?);

    let mut times = Table::new(&["checker", "cold", "nothing to do", "a lemma added to `Base`"]);
    let both = |cost: Cost| format!("{}, {}", duration(cost.seconds), memory(cost.megabytes));
    times.add(["Andromeda, 2 threads".to_owned(), both(cold), both(idle), both(edited)]);
    let mut add_twin = |name: &str, measured: Option<Times>, recorded: Times| {
        let name = format!("{name}{}", if measured.is_some() { "" } else { " (recorded)" });
        let seconds = measured.unwrap_or(recorded);
        times.add([vec![name], seconds.map(duration).to_vec()].concat());
        seconds
    };
    let [coq_cold, coq_idle, coq_edited] = add_twin("Coq, `make -j2`", coq, RECORDED_COQ);
    let [agda_cold, _, agda_edited] = add_twin("Agda", agda, RECORDED_AGDA);
    let large_title = |threads| format!("Andromeda, 1,000 modules, {threads}");
    times.add([large_title("2 threads"), both(large_cold), both(large_idle), String::new()]);
    times.add([large_title("1 thread"), both(large_alone), String::new(), String::new()]);
    println!("{times}");

    let mut targets = Table::of_targets();
    let estimate = estimate_unless(coq.is_some() && agda.is_some());
    let at_least = |must, aim| Target::AtLeast { must, aim };
    let title = format!("cold: faster than the better of Coq and Agda{estimate}");
    targets.judge(&title, coq_cold.min(agda_cold) / cold.seconds, at_least(10.0, 30.0));
    let title = format!("nothing to do: faster than `make`{}", estimate_unless(coq.is_some()));
    targets.judge(&title, coq_idle / idle.seconds, at_least(5.0, 20.0));
    let title = format!("a lemma added: faster than the better of Coq and Agda{estimate}");
    targets.judge(&title, coq_edited.min(agda_edited) / edited.seconds, at_least(100.0, 300.0));
    for (what, large, small) in [("cold", large_cold, cold), ("nothing to do", large_idle, idle)] {
        let title = format!("{what}: time for 1,000 modules against 100");
        targets.judge(
            &title,
            large.seconds / small.seconds,
            Target::AtMost { must: 20.0, aim: 10.0 },
        );
    }
    let peak = large_cold.megabytes.max(large_idle.megabytes);
    let (title, verdict) = ("memory for 1,000 modules", verdict(peak < 1024.0, false));
    targets.add([title, &memory(peak), "< 1 GB", "", verdict].map(str::to_owned));
    let title = "cold, 1,000 modules: 2 threads faster than 1";
    targets.judge(title, large_alone.seconds / large_cold.seconds, at_least(1.4, 1.9));
    println!("{targets}");
    Ok(())
}
