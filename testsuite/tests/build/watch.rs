//! `andromeda build --watch`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use super::project::Project;

/// Only so that a broken watch fails the test and does not hang it.
const PATIENCE: Duration = Duration::from_secs(120);

struct Watch {
    child: Child,
    lines: Receiver<String>,
}

impl Watch {
    fn start(project: &Project) -> Watch {
        let mut command = project.command(&["build", "--watch", "--explain", "-j1"]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let (output, (sender, lines)) = (child.stdout.take().unwrap(), mpsc::channel());
        let mut output = BufReader::new(output).lines().map_while(Result::ok);
        std::thread::spawn(move || output.try_for_each(|line| sender.send(line)));
        Watch { child, lines }
    }

    #[track_caller]
    fn wait_for(&self, start: &str) {
        let mut seen = Vec::new();
        while let Ok(line) = self.lines.recv_timeout(PATIENCE) {
            if line.starts_with(start) {
                return;
            }
            seen.push(line);
        }
        panic!("no line starts with {start:?} in {seen:#?}");
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn edited_new_renamed_and_deleted_files_are_noticed() {
    let project =
        Project::new(&[("A.m31", "let a = Type"), ("B.m31", r#"require "A.m31" do print a"#)]);
    let watch = Watch::start(&project);
    watch.wait_for("2 files: 2 checked");
    project.write("A.m31", r#"let a = "edited""#);
    watch.wait_for("\"edited\"");
    project.write("new/folder/C.m31", "do Type");
    watch.wait_for("3 files");
    fs::rename(project.folder.join("A.m31"), project.folder.join("D.m31")).unwrap();
    watch.wait_for("B.m31: failed");
    fs::remove_dir_all(project.folder.join("new")).unwrap();
    watch.wait_for("2 files");
}

#[test]
fn an_edit_cancels_the_check_under_way() {
    let endless = r#"require "A.m31" let rec spin x = spin x do spin ()"#;
    let project = Project::new(&[("A.m31", ""), ("B.m31", endless)]);
    let watch = Watch::start(&project);
    watch.wait_for("A.m31: checked");
    project.write("B.m31", r#"do print "mended""#);
    watch.wait_for("\"mended\"");
}
