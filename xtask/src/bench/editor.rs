//! `andromeda lsp` under edits to the last lemma of a long file.

use std::fs;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::lsp_client::Client;
use super::table::{Table, duration, memory, times, verdict};
use super::{Bench, measure, workloads};

const EDITS: u32 = 1000;
/// The allocator and the caches have reached their working size after this many edits.
const WARM_UP: u32 = 100;
/// How much memory may grow after that and still be called flat.
const FLAT: f64 = 1.1;
/// The argument in the last lemma's inductive step.
const EDITED: &str = "(S k)";

/// The part of the last line that the edits replace.
struct Place {
    line: usize,
    /// In UTF-16 code units, as the protocol counts.
    column: usize,
    length: usize,
}

impl Place {
    fn find(text: &str) -> Option<Place> {
        let (line, last) = text.lines().enumerate().last()?;
        let column = last[..last.rfind(EDITED)?].encode_utf16().count();
        Some(Place { line, column, length: EDITED.len() })
    }

    /// The change that puts the ASCII `text` here.
    fn replace(&mut self, text: &str) -> Value {
        let at = |character| json!({ "line": self.line, "character": character });
        let range = json!({ "start": at(self.column), "end": at(self.column + self.length) });
        self.length = text.len();
        json!({ "range": range, "text": text })
    }
}

pub fn report(bench: &Bench) -> Result<()> {
    let (text, path) = (workloads::lemmas(10.0).aml, bench.scratch.join("edited.m31"));
    fs::write(&path, &text)?;
    let mut run = Command::new(&bench.andromeda);
    run.arg("run").arg(&path);
    let whole = measure::median_cost(bench.runs, |_| measure::once(&mut run))?.seconds;

    let mut server = Command::new(&bench.andromeda);
    server.arg("lsp").env("ANDROMEDA_CACHE", bench.scratch.join("editor.cache"));
    let mut client = Client::start(server.current_dir(&bench.scratch))?;
    let uri = format!("file://{}", path.display());
    let document = json!({ "uri": uri, "languageId": "andromeda", "version": 0, "text": text });
    let started = Instant::now();
    client.notify("textDocument/didOpen", json!({ "textDocument": document }))?;
    ensure!(client.await_check(0)? == 0, "the server finds fault with a correct file");
    let opening = started.elapsed().as_secs_f64();

    let mut place = Place::find(&text).context("the last lemma has changed its form")?;
    let (mut delays, mut warm) = (Vec::new(), None);
    for version in 1..=EDITS {
        // No text comes twice, and every other one is a wrong proof that only evaluation refuses.
        let is_correct = version % 2 == 0;
        let argument = if is_correct { "S k" } else { "k" };
        let change = place.replace(&format!("(let x{version} = {argument} in x{version})"));
        let document = json!({ "uri": uri, "version": version });
        let started = Instant::now();
        let parameters = json!({ "textDocument": document, "contentChanges": [change] });
        client.notify("textDocument/didChange", parameters)?;
        let is_accepted = client.await_check(version)? == 0;
        delays.push(started.elapsed().as_secs_f64());
        ensure!(is_accepted == is_correct, "the server's verdict on edit {version} is wrong");
        if version == WARM_UP {
            warm = client.server_megabytes();
        }
    }
    let sizes = warm.zip(client.server_megabytes());
    client.shut_down()?;

    let (slowest, delay) = (delays.iter().copied().fold(0.0, f64::max), measure::median(delays));
    println!(
        "The editor, on `lemmas` at scale 10: a whole run takes {}, and opening the file {}.\n\
         Of {EDITS} edits to the last lemma, the median takes {} and the slowest {}.\n",
        duration(whole),
        duration(opening),
        duration(delay),
        duration(slowest),
    );
    let mut table = Table::new(&["measure", "result", "must", "verdict"]);
    let mut judge = |measure: &str, ratio: f64, must: f64| {
        let verdict = verdict(ratio <= must, false).to_owned();
        table.add([measure.to_owned(), times(ratio), format!("≤ {must}"), verdict]);
    };
    judge("an edit's diagnostics, against a whole run", delay / whole, 0.1);
    if let Some((warm, last)) = sizes {
        let (before, after) = (memory(warm), memory(last));
        let title = format!("memory from edit {WARM_UP} to edit {EDITS}: {before} to {after}");
        judge(&title, last / warm, FLAT);
    }
    println!("{table}");
    Ok(())
}
