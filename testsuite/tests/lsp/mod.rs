//! `andromeda lsp`, through the protocol.

mod checking;
mod client;
mod protocol;
mod requests;
