//! The REPL, through a pipe.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

fn start(folder: &TempDir, arguments: &[&str]) -> Child {
    Command::new(crate::PROGRAM)
        .args(arguments)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

/// The lines of the transcript that are not empty, and the diagnostics.
fn converse(arguments: &[&str], input: impl AsRef<[u8]>) -> (Vec<String>, String) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("a.m31"), "constant A : Type").unwrap();
    fs::write(folder.path().join("bad.m31"), "constant B : Type do Type Type").unwrap();
    let mut child = start(&folder, arguments);
    child.stdin.take().unwrap().write_all(input.as_ref()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    let printed = output.stdout.lines().map(Result::unwrap).filter(|line| !line.is_empty());
    (printed.collect(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn no_file_means_the_repl_unless_it_is_declined() {
    assert_eq!(converse(&[], "Type").0, ["⊢ Type : Type"]);
    assert_eq!(converse(&["--ascii", "-l", "a.m31"], "A").0, ["|- A : Type"]);
    assert_eq!(converse(&["-n"], ""), (vec![], String::new()));
}

#[test]
fn a_bare_term_means_do() {
    let (printed, errors) = converse(&["repl"], "let x = \"a\" in x\nlet y = \"b\"\n(* c *)\ny\n");
    assert_eq!(errors, "");
    assert_eq!(printed, ["\"a\"", "val y :> mlstring", "\"b\""]);
}

#[test]
fn a_command_may_take_several_lines() {
    let input = "let f x =\nmatch x with\n| ?y ⇒ y\nend\nand g = \"g\"\nf\n  g\n(* a\n\nb *) g\n";
    let (printed, errors) = converse(&["repl"], input);
    assert_eq!(errors, "");
    assert_eq!(printed[2..], ["\"g\"", "\"g\""]);
}

#[test]
fn an_error_abandons_one_command_and_leaves_no_trace() {
    let input = "let r = ref \"old\" do r := \"new\"; Type Type do !r\n\
                 do )\nnowhere\n:load bad.m31\nB\n!r\ndo (";
    let (printed, errors) = converse(&["repl"], input);
    assert_eq!(printed[1..], ["\"old\"", "Constant B is declared.", "\"old\""]);
    assert_eq!(errors.lines().filter(|line| line.starts_with("error")).count(), 6, "{errors}");
}

#[test]
fn undo_takes_back_declarations_writes_and_files() {
    let input = ":undo\nconstant A : Type\nlet r = ref \"old\"\nr := \"new\"\n:undo\n!r\n";
    let (printed, errors) = converse(&["repl", "a.m31"], input);
    assert_eq!((printed.last().unwrap().as_str(), errors.as_str()), ("\"old\"", ""));
    assert!(converse(&["repl"], ":undo").1.contains("nothing to undo"));
}

#[test]
fn type_runs_nothing() {
    assert_eq!(converse(&["repl"], ":type (print \"a\",\nType)").0, ["mlunit * judgment"]);
}

#[test]
fn directives_explain_themselves_and_quit_ends_the_loop() {
    let (printed, errors) = converse(&["repl"], b":help\n:nonsense\n\xFF\n:q\nType\n");
    assert!(printed.iter().any(|line| line.contains(":load FILE")));
    assert!(!printed.iter().any(|line| line.contains('⊢')));
    assert!(errors.contains("there is no `:nonsense`") && errors.contains("UTF-8"), "{errors}");
}

#[cfg(unix)]
#[test]
fn ctrl_c_abandons_the_running_command() {
    let folder = TempDir::new().unwrap();
    let mut child = start(&folder, &["repl"]);
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    writeln!(input, "let r = ref \"old\" let rec spin x = spin x").unwrap();
    writeln!(input, "r := \"new\"; print \"spinning\"; spin ()").unwrap();
    assert!(lines.any(|line| line.contains("spinning")));
    Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
    writeln!(input, "!r").unwrap();
    assert_eq!(lines.next().unwrap(), "\"old\"");
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[cfg(unix)]
#[test]
fn load_takes_a_name_as_completion_quotes_it_or_as_it_is() {
    for (name, written) in [
        ("my file (1).m31", r"my\ file\ \(1).m31"),
        ("my file.m31", "my file.m31"),
        ("my file.m31", "\"my file.m31"),
        ("my file.m31", "'my file.m31'"),
        ("$\"a\".m31", r#""\$\"a\".m31""#),
        (r"a\b.m31", r"a\\b.m31"),
        (r"a\b.m31", r"a\b.m31"),
    ] {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join(name), "do Type").unwrap();
        let mut child = start(&folder, &["repl", "--no-prelude"]);
        writeln!(child.stdin.take().unwrap(), ":load {written}").unwrap();
        let printed = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!(printed.trim_end(), "⊢ Type : Type", "{written}");
    }
}

#[test]
fn a_warning_does_not_stop_an_entry() {
    let (printed, errors) = converse(&["repl"], "(* \u{202E} *)\nlet x = \"a\u{200B}\" in x\n");
    assert_eq!(printed, [r#""a\u{200b}""#]);
    assert!(errors.contains("U+202E") && errors.contains("U+200B"), "{errors}");
}

#[test]
fn module_makes_the_rest_of_the_session_a_module_until_it_is_undone() {
    let input = "let def = \"a name\"\nmodule Here\nprivate def two : nat =\n2\n\
                 Here.two :: []  : list nat\ndef two = 3\n:undo\n:undo\n:undo\ndef\n";
    let (printed, errors) = converse(&["repl"], input);
    assert_eq!(printed, ["val def :> mlstring", "two : nat", "⊢ [two] : list nat", "\"a name\""]);
    assert!(errors.starts_with("error: the constant `two` is already declared"), "{errors}");
}
