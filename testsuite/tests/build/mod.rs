//! `andromeda build`, `verify`, `axioms` and `clean`, as a program.

mod axioms;
mod cache;
mod errors;
mod files;
mod freshness;
mod loading;
mod project;
mod random;
mod scopes;
mod verify;
mod watch;

pub use project::Project;
