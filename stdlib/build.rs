//! Lists the AML files of the bundled folders, so that a new file needs no line of Rust.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    for (list, folders) in [("modules", &["std"][..]), ("internal", &["modules", "automation"])] {
        let mut paths = Vec::new();
        for folder in folders {
            println!("cargo::rerun-if-changed={folder}");
            for entry in fs::read_dir(folder)? {
                paths.push(format!("{folder}/{}", entry?.file_name().display()));
            }
        }
        paths.retain(|path| path.ends_with(".m31"));
        paths.sort();
        let mut text = String::new();
        for path in paths {
            _ = write!(text, "source!({path:?}),");
        }
        let folder = env::var_os("OUT_DIR").unwrap_or_default();
        fs::write(Path::new(&folder).join(format!("{list}.rs")), format!("&[{text}]"))?;
    }
    Ok(())
}
