//! `andromeda lsp`.

use clap::Args;

use super::build::CacheFolder;
use crate::{Options, Stop, lsp};

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    cache: CacheFolder,
    /// How many β-steps and uses of hints one command may take
    #[arg(long, value_name = "N", default_value_t = Options::default().max_steps)]
    max_steps: u64,
    /// Some editors pass this to every server.
    #[arg(long, hide = true)]
    stdio: bool,
}

pub(super) fn main(Arguments { cache, max_steps, .. }: Arguments) -> Result<(), Stop> {
    lsp::serve(Options { max_steps, ..Options::default() }, cache.path().ok())
}
