//! `andromeda clean`.

use indicatif::HumanBytes;

use super::build::CacheFolder;
use super::terminal::Terminal;
use crate::{Output, Stop};

pub(super) fn main(folder: &CacheFolder) -> Result<(), Stop> {
    let outcome = folder.path().and_then(|path| match crate::cache::clean(&path) {
        Ok(freed) => Ok(format!("Removed {} from `{}`.\n", HumanBytes(freed), path.display())),
        Err(error) => Err(format!("cannot clean `{}`: {error}", path.display())),
    });
    match outcome {
        Ok(line) => Ok(Terminal.print(&line)?),
        Err(message) => {
            Terminal.diagnostic(&format!("error: {message}\n"));
            Err(Stop::Refused)
        }
    }
}
