//! `andromeda verify`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use andromeda_frontend::Diagnostic;
use andromeda_vm::image::Claim;
use clap::Args;
use serde_json::json;

use super::build::{Format, Reporter, Selection, run_once};
use super::terminal::Terminal;
use crate::build::{
    Loader, Message, Observer, Outcome, Results, Settings, Status, Theory, Trusted, Unchanged,
    Unverified, Verdict, Verification,
};
use crate::development::FileIndex;
use crate::{Output, Stop};

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// Also write a certificate for `andromeda-verifier`; this uses no cache
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Check the derivations and ignore the universes, which proves nothing by itself
    #[arg(long)]
    type_in_type: bool,
    /// List only what this declaration rests on
    #[arg(long, value_name = "NAME")]
    axioms_of: Option<String>,
    /// Say why each file is checked again
    #[arg(long)]
    explain: bool,
    /// How to report
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    message_format: Format,
}

pub(super) fn main(arguments: &Arguments) -> Result<(), Stop> {
    let theory = if arguments.type_in_type { Theory::TypeInType } else { Theory::Universes };
    let mut reporter = Reporter::of_diagnostics(arguments.message_format, arguments.explain);
    let mut build = arguments.selection.start(arguments.certificate.is_none(), &mut reporter);
    (build.settings.verify, build.settings.options.records) = (Some(theory), true);
    let (results, settings) = (arguments.selection.discover(&build), build.settings.clone());
    let unchanged =
        Unchanged::of(&results.development, &settings).filter(|_| arguments.axioms_of.is_none());
    if let Some(verdict) = unchanged.as_ref().and_then(Unchanged::verdict) {
        for file in &results.development.files {
            reporter.outcome(
                file,
                Outcome { status: Status::Fresh, reason: None, messages: Vec::new() },
            );
        }
        report(&verdict, theory, arguments.message_format, &mut reporter);
        return reporter.verdict();
    }
    run_once(&mut build, &results, &mut reporter)?;
    if let Err(stop) = reporter.verdict() {
        reporter.say(&format!("not verified; {}", reporter.tally()));
        return Err(stop);
    }
    let mut pass = Pass { results: &results, settings: &settings, theory, reporter: &mut reporter };
    let verdict = match &arguments.axioms_of {
        Some(name) => pass.axioms_of(name)?,
        None => Verdict::sum(pass.files().filter_map(|file| results.verdict(file))),
    };
    unchanged.inspect(|it| it.store(&verdict, &results));
    if let Some(path) = &arguments.certificate {
        pass.write_certificate(path)?;
    }
    report(&verdict, theory, arguments.message_format, &mut reporter);
    // The process is about to end, and freeing everything first would only take time.
    std::mem::forget((build, results));
    reporter.verdict()
}

fn report(verdict: &Verdict, theory: Theory, format: Format, reporter: &mut Reporter) {
    let axioms = verdict.axioms.iter().map(|(_, it)| ("axiom", it));
    for (kind, Trusted { name, ty }) in
        axioms.chain(verdict.assumptions.iter().map(|(_, it)| ("assumption", it)))
    {
        let ty = ty.split_whitespace().collect::<Vec<_>>().join(" ");
        reporter.write(&match format {
            Format::Human => format!("{kind} {name} : {ty}"),
            Format::Json => json!({"type": kind, "name": name, "statement": ty}).to_string(),
        });
    }
    let (declarations, axioms, assumptions) =
        (verdict.declarations, verdict.axioms.len(), verdict.assumptions.len());
    let type_in_type = theory == Theory::TypeInType;
    reporter.write(&match format {
        Format::Human => {
            let counts =
                [(declarations, "declaration"), (axioms, "axiom"), (assumptions, "assumption")];
            let counts = counts.map(|(count, noun)| {
                format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
            });
            let how = if type_in_type { " with Type : Type, ignoring the universes" } else { "" };
            format!("verified{how}: {}", counts.join(", "))
        }
        Format::Json => json!({
            "type": "verified",
            "declarations": declarations,
            "axioms": axioms,
            "assumptions": assumptions,
            "type_in_type": type_in_type,
        })
        .to_string(),
    });
}

/// Goes through a verified development once more, with one verifier and in the order of the files,
/// so that its result does not depend on the threads.
struct Pass<'a> {
    results: &'a Arc<Results>,
    settings: &'a Settings,
    theory: Theory,
    reporter: &'a mut Reporter,
}

impl Pass<'_> {
    fn files(&self) -> std::ops::Range<FileIndex> {
        0..self.results.development.files.len()
    }

    fn start(&self) -> Result<(Loader, Verification), Stop> {
        Verification::self_contained(self.theory, self.results, self.settings)
            .map_err(|_| Stop::Interrupted)
    }

    fn refuse(&mut self, file: FileIndex, why: Unverified) -> Stop {
        let Some(message) = why.message(file, self.results, self.settings) else {
            return Stop::Interrupted;
        };
        self.reporter.show(message, &self.results.development.files[file].name);
        Stop::Refused
    }

    /// Several files may have the name. Those of the user hide the bundled ones.
    fn axioms_of(&mut self, name: &str) -> Result<Verdict, Stop> {
        let (mut loader, mut verification) = self.start()?;
        let mut found = Vec::new();
        for file in self.files() {
            let mut claims =
                verification.claims(file, &mut loader).map_err(|it| self.refuse(file, it))?;
            claims.retain(|claim| is_called(claim, name));
            found.extend((!claims.is_empty()).then_some((file, claims)));
        }
        let is_users = |file: FileIndex| self.results.development.files[file].path().is_some();
        if found.iter().any(|it| is_users(it.0)) {
            found.retain(|it| is_users(it.0));
        }
        if found.is_empty() {
            Terminal.diagnostic(&format!("error: no constant or judgment is called `{name}`\n"));
            return Err(Stop::WrongCall);
        }
        let verdict = |(file, claims): (_, Vec<_>)| {
            verification.verify_claims(&claims, &loader).map_err(|it| self.refuse(file, it))
        };
        Ok(Verdict::sum(&found.into_iter().map(verdict).collect::<Result<Vec<_>, _>>()?))
    }

    fn write_certificate(&mut self, path: &Path) -> Result<(), Stop> {
        let (mut loader, mut verification) = self.start()?;
        verification.keep_certificate();
        for file in self.files() {
            verification.verify_file(file, &mut loader).map_err(|it| self.refuse(file, it))?;
        }
        std::fs::write(path, verification.finish().unwrap_or_default()).map_err(|why| {
            let error = Diagnostic::error(format!("cannot write `{}`: {why}", path.display()));
            self.reporter.show(Message::unplaced(&error, self.settings.colour), "");
            Stop::Refused
        })
    }
}

/// A module's name may be left out.
fn is_called(claim: &Claim, name: &str) -> bool {
    let prefix = claim.name.as_deref().and_then(|own| own.strip_suffix(name));
    prefix.is_some_and(|prefix| prefix.is_empty() || prefix.ends_with('.'))
}
