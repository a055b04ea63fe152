//! The way from text to the machine. `run`, `build`, the REPL, the editor and the build script that
//! embeds the prelude all take it, and differ in what they pass.
//!
//! - [`walk`] goes through a file, its parts and its `require`s, in the order in which they load.
//! - [`Sources`] has the texts, the queries about them, and the positions for what the machine says.
//! - [`Meaning`] says what each kind of command is to a driver.
//! - [`Runner`] compiles and runs a command.
//!
//! It knows nothing of the file system.

pub mod basics;
mod meaning;
mod origin;
pub mod prelude;
mod remedy;
mod runner;
mod scope;
mod sources;
mod walk;
mod work;

pub use meaning::{Meaning, OnFailure, Replay};
pub use runner::{Done, Runner};
pub use sources::{Source, Sources};
pub use walk::{Walker, walk};
pub use work::current_work;
