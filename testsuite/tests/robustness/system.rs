//! What the operating system can put in place of a file, or do to a process.

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::{Answer, andromeda, folder_with};

#[test]
fn what_cannot_be_read_is_a_plain_error() {
    let folder = folder_with("");
    let path = |name: &str| folder.path().join(name);
    fs::create_dir(path("folder.m31")).unwrap();
    symlink("nowhere.m31", path("dangling.m31")).unwrap();
    symlink("loop.m31", path("loop.m31")).unwrap();
    fs::write(path("secret.m31"), "do Type").unwrap();
    fs::set_permissions(path("secret.m31"), Permissions::from_mode(0o000)).unwrap();
    let mut names = vec!["missing.m31", "folder.m31", "dangling.m31", "loop.m31"];
    // Permissions do not stop the superuser.
    names.extend(fs::read(path("secret.m31")).is_err().then_some("secret.m31"));

    for name in names {
        Answer::of(&mut andromeda(folder.path(), &["run", name])).assert_refused(&["error", name]);
        fs::write(path("input.m31"), format!("do Type\nrequire \"{name}\"")).unwrap();
        let answer = Answer::of(&mut andromeda(folder.path(), &["run", "input.m31"]));
        answer.assert_refused(&[name, "input.m31:2:9"]);
        assert_eq!(answer.stdout, "");
    }
}

#[test]
fn a_file_reached_through_a_link_runs_once() {
    let folder = folder_with("require \"base.m31\" \"here/here/base.m31\"\ndo A");
    fs::write(folder.path().join("base.m31"), "constant A : Type").unwrap();
    symlink(".", folder.path().join("here")).unwrap();
    let answer = Answer::of(&mut andromeda(folder.path(), &["run", "input.m31"]));
    assert_eq!(answer.accepted(), "⊢ A : Type");
}

#[test]
fn a_loop_of_links_does_not_hang_a_build() {
    let folder = folder_with("constant A : Type");
    fs::create_dir(folder.path().join("inner")).unwrap();
    symlink("..", folder.path().join("inner/outer")).unwrap();
    let build = || {
        let arguments = ["build", "--no-cache", "--message-format", "json"];
        Answer::of(&mut andromeda(folder.path(), &arguments))
    };
    let answer = build();
    assert_eq!((answer.status, answer.stdout.matches("\"checked\"").count()), (Some(0), 1));

    symlink("loop.m31", folder.path().join("loop.m31")).unwrap();
    let answer = build();
    assert_eq!(answer.status, Some(1));
    assert!(
        answer.stdout.contains("\"checked\"") && answer.stdout.contains("loop.m31"),
        "{answer:?}"
    );
}

#[test]
fn a_dash_is_standard_input() {
    let folder = folder_with("do Type\ndo Type Type");
    let input = fs::File::open(folder.path().join("input.m31")).unwrap();
    let answer = Answer::of(andromeda(folder.path(), &["run", "-"]).stdin(input));
    answer.assert_refused(&["<stdin>:2:4"]);
    assert_eq!(answer.stdout.trim_end(), "⊢ Type : Type");
}

/// Starts `input.m31`, and waits until it has printed `"started"`.
fn start(folder: &Path) -> (Child, BufReader<ChildStdout>) {
    let mut command = andromeda(folder, &["run", "input.m31"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdout = BufReader::new(child.stdout.take().unwrap());
    assert!(stdout.by_ref().lines().any(|line| line.unwrap() == "\"started\""));
    (child, stdout)
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = folder_with("let rec talk _ = print \"started\"; talk ()\ndo talk ()");
    let (child, stdout) = start(folder.path());
    drop(stdout);
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(141), ""));
}

#[test]
fn ctrl_c_stops_any_loop_and_says_where() {
    for (definition, command) in [
        ("let rec spin x = spin x", "do"),
        ("let rec spin x = spin x", "fail"),
        ("operation tick : mlunit let rec spin x = tick; spin x", "do"),
    ] {
        let body = "handle print \"started\"; spin () with val ?v ⇒ v end";
        let default = definition.contains("tick").then_some("handle tick ⇒ () end");
        let source = format!("{definition} {}\n{command} {body}", default.unwrap_or_default());
        let folder = folder_with(source);
        let (child, _stdout) = start(folder.path());
        kill(Pid::from_raw(child.id().cast_signed()), Signal::SIGINT).unwrap();
        let output = child.wait_with_output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.signal(), Some(Signal::SIGINT as i32), "{message}");
        assert!(message.contains("interrupted") && message.contains("input.m31:"), "{message}");
    }
}

/// A shell goes on with its loop after a program that exits, whatever the status.
#[test]
fn ctrl_c_makes_every_command_die_of_the_signal() {
    let folder = folder_with("let rec spin x = spin x\ndo print \"started\"; spin ()");
    // A build shows a file's output when it is done with it, so this one warns while the other spins.
    fs::write(folder.path().join("first.m31"), "do ()\ndo (\"started\"; ())").unwrap();
    for (arguments, says_it_on_stderr) in [
        (&["repl"][..], false),
        (&["dump", "hir", "first.m31", "-l", "input.m31"], false),
        (&["build", "--no-cache", "-j2"], true),
        (&["build", "--no-cache", "-j2", "--watch"], true),
        (&["axioms", "--no-cache", "-j2"], true),
    ] {
        let mut command = andromeda(folder.path(), arguments);
        command.stdin(fs::File::open(folder.path().join("input.m31")).unwrap());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let said: &mut dyn Read = match says_it_on_stderr {
            true => child.stderr.as_mut().unwrap(),
            false => child.stdout.as_mut().unwrap(),
        };
        assert!(BufReader::new(said).lines().any(|line| line.unwrap().contains("started")));
        kill(Pid::from_raw(child.id().cast_signed()), Signal::SIGINT).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(Signal::SIGINT as i32), "{arguments:?}");
    }
}
