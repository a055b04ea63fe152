//! The language server.
//!
//! | module | its job |
//! |---|---|
//! | `transport`, `server`, `requests` | read messages, and decide what to do next |
//! | `files`, `positions`, `diagnostics`, `progress` | translate to and from the protocol |
//! | `document`, `evaluation` | check an open file through the build, command by command |
//! | `index`, `names` | know what each name means, without running anything |
//! | `hover`, `navigation`, `completion`, `tokens` | answer questions |
//!
//! One thread does all the work, because a machine cannot leave its thread. A message interrupts
//! the command that is running, which leaves no trace and starts again afterwards.

mod completion;
mod diagnostics;
mod document;
mod evaluation;
mod files;
mod hover;
mod index;
mod names;
mod navigation;
mod positions;
mod progress;
mod requests;
mod server;
mod tokens;
mod transport;

pub(crate) use server::serve;
