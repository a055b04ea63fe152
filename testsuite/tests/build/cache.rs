//! A cache that is damaged, shared, unwritable or old, and `andromeda clean`.

use std::fs::{self, File};
use std::process::Stdio;
use std::time::{Duration, SystemTime};

use super::project::{Built, NONE, Project};

const FILES: [(&str, &str); 2] = [
    ("A.m31", "constant A : Type let id x = x let r = ref [A] do warn \"kept\""),
    ("B.m31", r#"require "A.m31" let b = id A"#),
];

fn built() -> Project {
    let project = Project::new(&FILES);
    assert_eq!(project.build().checked(), ["A", "B"]);
    project
}

#[test]
fn damaged_records_are_ignored_and_made_again() {
    let damages: [fn(&mut Vec<u8>); 4] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes.truncate(1),
        |bytes| *bytes.last_mut().unwrap() ^= 1,
        |bytes| *bytes = b"something else entirely, and long enough to have a seal".to_vec(),
    ];
    let project = built();
    for damage in damages {
        for record in project.records() {
            let mut bytes = fs::read(&record).unwrap();
            damage(&mut bytes);
            fs::write(record, bytes).unwrap();
        }
        assert_eq!(project.build().checked(), ["A", "B"]);
        assert_eq!(project.build().checked(), NONE);
    }
}

#[test]
fn a_record_under_the_name_of_another_is_ignored() {
    let project = built();
    let records = project.records();
    let contents: Vec<_> = records.iter().map(|record| fs::read(record).unwrap()).collect();
    for (record, bytes) in records.iter().zip(contents.iter().cycle().skip(1)) {
        fs::write(record, bytes).unwrap();
    }
    assert_eq!(project.build().checked(), ["A", "B"]);
}

#[test]
fn a_cache_that_cannot_be_written_gives_one_warning() {
    let project = Project::new(&FILES);
    fs::write(&project.cache, "a file, where a folder should be").unwrap();
    let built = project.build_with(&["-j2"]);
    assert_eq!(built.checked(), ["A", "B"]);
    assert_eq!(built.stderr.matches("warning: cannot write to the cache").count(), 1);
}

#[test]
fn no_cache_reads_and_writes_none() {
    let project = Project::new(&FILES);
    project.build_with(&["--no-cache"]).checked();
    assert!(!project.cache.exists());
    project.build().checked();
    assert_eq!(project.build_with(&["--no-cache"]).checked(), ["A", "B"]);
}

#[test]
fn the_flag_wins_over_the_environment() {
    let project = Project::new(&FILES);
    project.build_with(&["--cache-dir", "../other"]).checked();
    assert!(!project.cache.exists() && project.cache.with_file_name("other").exists());
}

#[test]
fn builds_at_once_and_killed_builds_leave_a_good_cache() {
    let project = Project::new(&FILES);
    let start = || {
        let mut command = project.command(&["build", "--message-format", "json"]);
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    let [mut killed, first, second] = [start(), start(), start()];
    while !project.cache.exists() && killed.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    killed.kill().unwrap();
    killed.wait().unwrap();
    for build in [first, second] {
        let built = Built::of(&build.wait_with_output().unwrap());
        assert!(built.succeeded && !built.stderr.contains("warning"), "{built:?}");
    }
    assert_eq!(project.build().checked(), NONE);
}

#[test]
fn records_long_unused_are_dropped_and_those_in_use_stay() {
    let project = built();
    let in_use = project.records().len();
    project.write("B.m31", "do Type");
    project.build().checked();
    assert!(project.records().len() > in_use);
    let long_ago = SystemTime::now() - Duration::from_secs(40 * 24 * 60 * 60);
    for entry in fs::read_dir(project.cache.join("records")).unwrap() {
        File::open(entry.unwrap().path()).unwrap().set_modified(long_ago).unwrap();
    }
    assert_eq!(project.build().checked(), NONE);
    assert_eq!(project.records().len(), in_use);
    assert_eq!(project.build().checked(), NONE);
}

#[test]
fn clean_removes_what_builds_wrote_and_nothing_else() {
    let project = built();
    let others = [project.cache.join("notes"), project.cache.join("records/notes")];
    others.iter().for_each(|path| fs::write(path, "mine").unwrap());
    assert!(project.output(&["clean"]).status.success());
    assert!(others[0].exists());
    assert_eq!(project.records(), others[1..]);
    assert_eq!(project.build().checked(), ["A", "B"]);
    assert!(Project::new(&[]).output(&["clean"]).status.success());
}

#[cfg(unix)]
#[test]
fn the_folder_is_private() {
    use std::os::unix::fs::PermissionsExt;
    let project = built();
    for folder in [&project.cache, &project.cache.join("records")] {
        assert_eq!(fs::metadata(folder).unwrap().permissions().mode() & 0o777, 0o700);
    }
}

fn size_after_build(project: &Project) -> u64 {
    project.build().checked();
    project.records().iter().map(|record| fs::metadata(record).unwrap().len()).sum()
}

/// `first` binds `v0` and `v1`. In `next`, `#` is the number of the file, and `<` and `«` are
/// the two before it.
#[track_caller]
fn assert_grows_linearly(first: &str, next: &str) {
    let project = Project::new(&[("F1.m31", first)]);
    let [shorter, longer] = [2..40, 40..80].map(|files| {
        for file in files {
            let numbers = [("#", file), ("<", file - 1), ("«", file - 2)];
            let text = numbers.iter().fold(format!("require \"F<.m31\" {next}"), |text, it| {
                text.replace(it.0, &it.1.to_string())
            });
            project.write(&format!("F{file}.m31"), &text);
        }
        size_after_build(&project)
    });
    assert!(longer < shorter * 5 / 2, "{next}: {shorter} bytes, and then {longer}");
}

#[test]
fn a_file_does_not_store_what_those_before_it_own() {
    let closures = "let both f g = fun x ⇒ f (g x) let v0 x = x let v1 x = x";
    assert_grows_linearly(closures, "let v# = both v< v«");
    let terms = "constant A : Type constant v0, v1 : A constant f : A → A → A";
    assert_grows_linearly(terms, "let v# = f v< v«");
    let hypotheses = "let v0 = Type let v1 = assume T : Type in assume x : T in x where T = Type";
    assert_grows_linearly(hypotheses, "let v# = assume y : v< → v« in y ≡ y");
    assert_grows_linearly("mltype t0 = mlunit mltype t1 = t0", "mltype t# = list t<");
}

#[test]
fn a_large_term_is_stored_once() {
    let term = format!("{}a{}", "f (".repeat(3000), ")".repeat(3000));
    let base = format!("constant A : Type constant a : A constant f : A → A let t = {term}");
    let project = Project::new(&[("Base.m31", &base)]);
    let alone = size_after_build(&project);
    (0..5).for_each(|it| project.write(&format!("U{it}.m31"), r#"require "Base.m31" let u = f t"#));
    assert!(size_after_build(&project) < alone * 3 / 2);
}
