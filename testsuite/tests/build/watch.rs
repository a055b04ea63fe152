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

#[test]
fn a_missing_file_that_appears_and_a_folder_that_moves_are_noticed() {
    let project = Project::new(&[("Top.m31", r#"require ".deps/lib/A.m31" do A"#)]);
    let watch = Watch::start(&project);
    watch.wait_for("Top.m31: failed");
    project.write(".deps/lib/A.m31", "constant A : Type");
    watch.wait_for("Top.m31: checked");
    fs::rename(project.folder.join(".deps"), project.folder.join(".gone")).unwrap();
    watch.wait_for("Top.m31: failed");
}

#[cfg(unix)]
#[test]
fn a_link_that_is_replaced_or_removed_is_noticed() {
    let project = Project::new(&[
        (".old/A.m31", r#"let a = "old""#),
        (".new/A.m31", r#"let a = "new""#),
        ("Top.m31", r#"require ".lib/A.m31" do print a"#),
    ]);
    let [link, next] = [".lib", ".next"].map(|name| project.folder.join(name));
    std::os::unix::fs::symlink(".old", &link).unwrap();
    let watch = Watch::start(&project);
    watch.wait_for("\"old\"");
    std::os::unix::fs::symlink(".new", &next).unwrap();
    fs::rename(&next, &link).unwrap();
    watch.wait_for("\"new\"");
    fs::remove_file(&link).unwrap();
    watch.wait_for("Top.m31: failed");
}
