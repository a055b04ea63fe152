//! `andromeda fmt`, as a program. The style is tested in the formatter's crate.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use tempfile::TempDir;

const UNTIDY: &str = "do   f(x)";
const TIDY: &str = "do f (x)\n";

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn command(folder: &Path) -> Command {
    let mut command = Command::new(crate::PROGRAM);
    command.current_dir(folder).arg("fmt");
    command
}

fn fmt(folder: &TempDir, arguments: &[&str]) -> Output {
    command(folder.path()).args(arguments).output().unwrap()
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn it_rewrites_the_aml_files_of_visible_folders() {
    let names = ["a.m31", "sub/b.m31", ".hidden/c.m31", "notes.txt"];
    let folder = folder(&names.map(|name| (name, UNTIDY)));
    assert!(fmt(&folder, &[]).status.success());
    assert_eq!(names.map(|name| read(&folder, name)), [TIDY, TIDY, UNTIDY, UNTIDY]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4, "a draft was left behind");
}

#[test]
fn check_lists_what_would_change_and_writes_nothing() {
    let folder = folder(&[("tidy.m31", TIDY), ("untidy.m31", UNTIDY)]);
    let output = fmt(&folder, &["--check"]);
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b"untidy.m31\n"[..]));
    assert_eq!(read(&folder, "untidy.m31"), UNTIDY);
    assert!(fmt(&folder, &["--check", "tidy.m31"]).status.success());
}

#[test]
fn a_bad_file_is_untouched_and_does_not_stop_the_others() {
    let folder = folder(&[("a.m31", "do  (x"), ("b.m31", UNTIDY)]);
    let output = fmt(&folder, &["missing.m31", "a.m31", "b.m31"]);
    let errors = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        errors.contains("cannot read `missing.m31`") && errors.contains("a.m31:1:"),
        "{errors}"
    );
    assert_eq!([read(&folder, "a.m31"), read(&folder, "b.m31")], ["do  (x", TIDY]);
}

#[test]
fn a_dash_filters_standard_input() {
    let folder = folder(&[("a.m31", "\u{FEFF}do  a\r\ndo  b")]);
    let input = fs::File::open(folder.path().join("a.m31")).unwrap();
    let output = command(folder.path()).arg("-").stdin(input).output().unwrap();
    assert_eq!(output.stdout, "\u{FEFF}do a\r\ndo b\r\n".as_bytes());
}

#[cfg(unix)]
#[test]
fn a_file_is_replaced_whole_and_keeps_its_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = folder(&[("real.m31", UNTIDY)]);
    let (real, link) = (folder.path().join("real.m31"), folder.path().join("link.m31"));
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();
    let reader = fs::File::open(&real).unwrap();
    assert!(fmt(&folder, &["link.m31"]).status.success());
    assert_eq!(std::io::read_to_string(reader).unwrap(), UNTIDY);
    assert_eq!(read(&folder, "real.m31"), TIDY);
    assert!(link.is_symlink());
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn every_hard_link_gets_the_new_text_whether_it_is_longer_or_shorter() {
    for (old, new) in [("do    x\n", "do x\n"), ("do(x,y)", "do (x, y)\n")] {
        let folder = folder(&[("a.m31", old)]);
        fs::hard_link(folder.path().join("a.m31"), folder.path().join("other")).unwrap();
        assert!(fmt(&folder, &[]).status.success());
        assert_eq!([read(&folder, "a.m31"), read(&folder, "other")], [new, new]);
    }
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_owner_its_group_and_its_special_bits() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

    let folder = folder(&[("a.m31", UNTIDY)]);
    let path = folder.path().join("a.m31");
    // Only the superuser can give a file away. For others, the mode is still tested.
    _ = chown(&path, Some(1234), Some(4321));
    fs::set_permissions(&path, fs::Permissions::from_mode(0o4750)).unwrap();
    let about = || path.metadata().map(|it| (it.uid(), it.gid(), it.mode())).unwrap();
    let before = about();
    assert!(fmt(&folder, &[]).status.success());
    assert_eq!((about(), read(&folder, "a.m31")), (before, TIDY.to_owned()));
}

#[test]
fn a_warning_does_not_keep_a_file_from_being_formatted() {
    let folder = folder(&[("a.m31", "do   x\u{34F}")]);
    let output = fmt(&folder, &[]);
    assert!(output.status.success() && String::from_utf8_lossy(&output.stderr).contains("U+034F"));
    assert_eq!(read(&folder, "a.m31"), "do x\u{34F}\n");
}
