//! `andromeda lsp`, through the protocol.

mod checking;
mod client;
mod modules;
mod protocol;
mod requests;
