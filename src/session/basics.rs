//! `std/basics.m31` with all that it loads, as the build script has checked it.
//!
//! Its judgments enter as those of a build's cache do, without being derived again.

use andromeda_driver::basics::{IMAGE, Parts};
use andromeda_vm::image::{Image, Linker, Proofs};
use andromeda_vm::{Error, Host, Machine};

use crate::prelude;

const PARTS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/basics-parts.postcard"));
const STORED: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/basics-image.postcard"));

/// `None` if the build script found an error in the sources.
pub(super) fn parts() -> Option<Parts> {
    postcard::from_bytes(PARTS).ok()
}

/// `machine` must have run the prelude.
pub(super) fn load(machine: &mut Machine, host: &mut dyn Host) -> Result<(), Error> {
    let image: Image =
        postcard::from_bytes(STORED).expect("the build script encodes the same types");
    let mut linker = Linker::new(machine, prelude::contains);
    linker
        .link(machine, &image, 0, Proofs::LeftOut)
        .expect("the image was made after the same prelude");
    linker.load(machine, IMAGE, 0, host)
}

#[cfg(test)]
mod tests {
    /// The build script only warns.
    #[test]
    fn it_is_embedded() {
        assert!(super::parts().is_some_and(|parts| !parts.is_empty()));
    }
}
