//! A development in a temporary folder, with a cache of its own.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub struct Project {
    home: TempDir,
    pub folder: PathBuf,
    pub cache: PathBuf,
}

/// What a build said.
#[derive(Debug)]
pub struct Built {
    pub succeeded: bool,
    pub statuses: BTreeMap<String, String>,
    pub reasons: BTreeMap<String, String>,
    /// Each as `path:line:column: severity: message`.
    pub diagnostics: Vec<String>,
    /// The diagnostics in full.
    pub rendered: String,
    pub stderr: String,
}

pub fn text(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap()
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Project {
        let home = TempDir::new().unwrap();
        let (folder, cache) = (home.path().join("development"), home.path().join("cache"));
        fs::create_dir(&folder).unwrap();
        let project = Project { home, folder, cache };
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub fn replace(&self, name: &str, old: &str, new: &str) {
        let text = fs::read_to_string(self.folder.join(name)).unwrap();
        assert!(text.contains(old), "{name} lacks {old}");
        self.write(name, &text.replacen(old, new, 1));
    }

    pub fn move_elsewhere(&mut self) {
        let folder = self.home.path().join("elsewhere");
        fs::rename(&self.folder, &folder).unwrap();
        self.folder = folder;
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(crate::PROGRAM);
        command.args(arguments).current_dir(&self.folder).env("ANDROMEDA_CACHE", &self.cache);
        command
    }

    pub fn output(&self, arguments: &[&str]) -> Output {
        self.command(arguments).output().unwrap()
    }

    pub fn build(&self) -> Built {
        self.build_with(&["-j1"])
    }

    pub fn build_with(&self, flags: &[&str]) -> Built {
        let mut command = self.command(&["build", "--explain", "--message-format", "json"]);
        Built::of(&command.args(flags).output().unwrap())
    }

    /// The files in the cache that hold something.
    pub fn records(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.cache.join("records")).unwrap().map(Result::unwrap);
        let records = entries.filter(|entry| entry.metadata().unwrap().len() > 0);
        records.map(|entry| entry.path()).collect()
    }
}

impl Built {
    pub fn of(output: &Output) -> Built {
        assert!(matches!(output.status.code(), Some(0 | 1)), "{output:?}");
        let (statuses, reasons, diagnostics, rendered) = Default::default();
        let (succeeded, stderr) = (output.status.success(), text(&output.stderr).to_owned());
        let mut built = Built { succeeded, statuses, reasons, diagnostics, rendered, stderr };
        for line in text(&output.stdout).lines() {
            let object: Value = serde_json::from_str(line).unwrap();
            let field = |key: &str| object[key].as_str().unwrap_or_default().to_owned();
            if object["type"] == "file" {
                assert_eq!(built.statuses.insert(field("path"), field("status")), None);
                built.reasons.insert(field("path"), field("reason"));
            } else if object["type"] == "diagnostic" {
                let place = format!("{}:{}:{}", field("path"), object["line"], object["column"]);
                built.diagnostics.push(format!(
                    "{place}: {}: {}",
                    field("severity"),
                    field("message")
                ));
                built.rendered += &field("rendered");
            }
        }
        built
    }

    /// The files with this status, without their extensions.
    pub fn with(&self, status: &str) -> Vec<&str> {
        let files = self.statuses.iter().filter(|(_, found)| *found == status);
        files.map(|(path, _)| path.trim_end_matches(".m31")).collect()
    }

    /// The files that were checked in a build that must have succeeded.
    #[track_caller]
    pub fn checked(&self) -> Vec<&str> {
        assert!(self.succeeded, "{self:#?}");
        self.with("checked")
    }
}

pub const NONE: [&str; 0] = [];
