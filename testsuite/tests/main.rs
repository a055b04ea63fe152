//! Tests that drive the program as its users do. They are one binary, so that they run side by side.

mod automation;
mod build;
mod fmt;
mod fuzzers;
mod lsp;
mod memos;
mod profile;
mod read_back;
mod read_back_in_modules;
mod repl;
mod robustness;

const PROGRAM: &str = env!("CARGO_BIN_EXE_andromeda-under-test");
