//! Shows how a build goes, to a person or as JSON.

use std::io;
use std::time::Duration;

use andromeda_frontend::Diagnostic;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use super::Format;
use crate::build::{Message, Observer, Outcome, Rendered, Status};
use crate::cli::terminal::Terminal;
use crate::development::{Development, File};
use crate::{Output, Stop};

pub(in crate::cli) struct Reporter {
    format: Format,
    explains: bool,
    /// Whether what files print is shown.
    prints: bool,
    /// It draws only on a terminal.
    bar: ProgressBar,
    /// Of the user's files in the build under way.
    statuses: Vec<Status>,
    has_warned_of_cache: bool,
    output_error: Option<io::Error>,
}

impl Reporter {
    pub fn new(format: Format, explains: bool) -> Reporter {
        Reporter {
            format,
            explains,
            prints: true,
            bar: ProgressBar::hidden(),
            statuses: Vec::new(),
            has_warned_of_cache: false,
            output_error: None,
        }
    }

    /// One that leaves out what the files print.
    pub fn of_diagnostics(format: Format, explains: bool) -> Reporter {
        Reporter { prints: false, ..Reporter::new(format, explains) }
    }

    pub fn wants_colour(&self) -> bool {
        self.format == Format::Human && Terminal.wants_colour()
    }

    pub fn start(&mut self, development: &Development) {
        self.statuses.clear();
        if self.format == Format::Human {
            let files = development.files.iter().filter(|file| file.path().is_some());
            let style = ProgressStyle::with_template("[{bar:30}] {pos}/{len} {wide_msg}");
            let style =
                style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
            self.bar = ProgressBar::new(files.count() as u64).with_style(style);
            self.bar.tick();
        }
    }

    pub fn stop(&mut self) {
        self.bar.finish_and_clear();
    }

    pub fn write(&mut self, line: &str) {
        if let Err(error) = self.bar.suspend(|| Terminal.print(&format!("{line}\n"))) {
            self.output_error.get_or_insert(error);
        }
    }

    /// A line for people, which must stay out of the JSON.
    pub fn say(&mut self, line: &str) {
        match self.format {
            Format::Human => self.write(line),
            Format::Json => Terminal.diagnostic(&format!("{line}\n")),
        }
    }

    /// `file` is the one whose check gave the message.
    pub fn show(&mut self, message: Message, file: &str) {
        match (message, self.format) {
            (Message::Printed(line), _) if self.prints => self.say(&line),
            (Message::Printed(_), _) => {}
            (Message::Diagnostic(it), Format::Json) => self.write(&as_json(it, file).to_string()),
            (Message::Diagnostic(it), Format::Human) => {
                self.bar.suspend(|| Terminal.diagnostic(&it.text));
            }
        }
    }

    /// It concerns no file, so it is not among the JSON objects.
    pub fn warn_of_cache(&mut self, trouble: &str) {
        if !std::mem::replace(&mut self.has_warned_of_cache, true) {
            let warning = Diagnostic::warning(trouble);
            Terminal.diagnostic(&warning.render(|_| None, self.wants_colour()));
        }
    }

    pub fn summarise(&mut self, time: Duration) {
        self.say(&format!("{} in {:.2} s", self.tally(), time.as_secs_f64()));
    }

    /// How many of the user's files have each status.
    pub fn tally(&self) -> String {
        let count = |status| self.statuses.iter().filter(|&&it| it == status).count();
        let counts = Status::ALL.map(|status| format!("{} {}", count(status), status.word()));
        let total = self.statuses.len();
        let files = if total == 1 { "file" } else { "files" };
        format!("{total} {files}: {}", counts.join(", "))
    }

    pub fn verdict(&mut self) -> Result<(), Stop> {
        self.output_error.take().map_or(Ok(()), Err)?;
        let is_good = |status: &Status| matches!(status, Status::Checked | Status::Fresh);
        if self.statuses.iter().all(is_good) { Ok(()) } else { Err(Stop::Refused) }
    }
}

impl Observer for Reporter {
    fn progress(&mut self, file: &File) {
        if !self.bar.is_hidden() {
            self.bar.set_message(file.name.clone());
            self.bar.inc(file.path().is_some().into());
        }
    }

    fn outcome(&mut self, file: &File, Outcome { status, reason, messages }: Outcome) {
        messages.into_iter().for_each(|message| self.show(message, &file.name));
        if file.path().is_none() {
            return;
        }
        self.statuses.push(status);
        let reason = reason.filter(|_| self.explains);
        if self.format == Format::Json {
            let mut object = json!({"type": "file", "path": file.name, "status": status.word()});
            reason.into_iter().for_each(|reason| object["reason"] = reason.into());
            self.write(&object.to_string());
        } else if let Some(reason) = reason {
            self.write(&format!("{}: {}, because {reason}", file.name, status.word()));
        }
    }
}

fn as_json(diagnostic: Rendered, file: &str) -> serde_json::Value {
    let Rendered { is_error, message, notes, place, text } = diagnostic;
    let (path, line, column) =
        place.as_ref().map_or((file, 1, 1), |(path, at)| (path.as_str(), at.line, at.column));
    json!({
        "type": "diagnostic",
        "severity": if is_error { "error" } else { "warning" },
        "message": message,
        "path": path,
        "line": line,
        "column": column,
        "notes": notes,
        "file": file,
        "rendered": text,
    })
}
