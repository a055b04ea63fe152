//! The language server.
//!
//! | module | its job |
//! |---|---|
//! | `transport`, `server`, `requests` | read messages, and decide what to do next |
//! | `abilities`, `uris`, `positions`, `diagnostics`, `progress` | translate to and from the protocol |
//! | `workspace`, `names` | the open files and all that they require, in the front end |
//! | `document`, `evaluator`, `inspection` | check an open file, and say what was computed in it |
//! | `hover`, `navigation`, `rename`, `completion`, `tokens` | answer requests |
//!
//! One thread has the front end and answers requests. It never runs AML: each open file has a
//! thread for that, which only an edit interrupts.

mod abilities;
mod completion;
mod diagnostics;
mod document;
mod evaluator;
mod hover;
mod inspection;
mod missing_rows;
mod names;
mod navigation;
mod positions;
mod progress;
mod rename;
mod requests;
mod server;
mod tokens;
mod transport;
mod uris;
mod workspace;

pub(crate) use server::serve;
