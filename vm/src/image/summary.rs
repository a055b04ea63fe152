//! How one digest is made, from plain data and from other digests.

use postcard::ser_flavors::Flavor;
use serde::Serialize;

pub type Digest = [u8; 32];

/// The BLAKE3 hash of the serialised form of `value`.
pub fn digest_of(value: &impl Serialize) -> Digest {
    let mut summary = Summary::default();
    summary.add(value);
    summary.finish().digest
}

/// A digest that does not yet cover the contents of the image's own references.
#[derive(Clone, Copy)]
pub(super) struct Partial {
    pub digest: Digest,
    pub reaches_own_reference: bool,
    /// How many nodes a copy would take, as a tree that ends at landmarks.
    pub weight: u32,
}

impl From<Digest> for Partial {
    fn from(digest: Digest) -> Partial {
        Partial { digest, reaches_own_reference: false, weight: 0 }
    }
}

/// What goes into one digest.
pub(super) struct Summary {
    pub bytes: Vec<u8>,
    pub weight: u32,
    pub reaches_own_reference: bool,
}

impl Flavor for &mut Summary {
    type Output = Self;

    #[inline(always)]
    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.bytes.push(byte);
        Ok(())
    }

    fn try_extend(&mut self, bytes: &[u8]) -> postcard::Result<()> {
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    fn finalize(self) -> postcard::Result<Self> {
        Ok(self)
    }
}

impl Default for Summary {
    fn default() -> Summary {
        Summary { bytes: Vec::with_capacity(256), weight: 0, reaches_own_reference: false }
    }
}

impl Summary {
    pub fn add(&mut self, value: &impl Serialize) -> &mut Summary {
        postcard::serialize_with_flavor(value, self).expect("plain data serialises into memory")
    }

    pub fn include(&mut self, part: Option<Partial>) -> &mut Summary {
        self.bytes.push(part.is_some().into());
        if let Some(part) = part {
            self.bytes.extend_from_slice(&part.digest);
            self.weight = self.weight.saturating_add(part.weight);
            self.reaches_own_reference |= part.reaches_own_reference;
        }
        self
    }

    pub fn finish(&self) -> Partial {
        let digest = blake3::hash(&self.bytes).into();
        let weight = self.weight.saturating_add(1);
        Partial { digest, reaches_own_reference: self.reaches_own_reference, weight }
    }
}

impl Partial {
    /// For what other images refer to by a name, and so never copy.
    pub fn named(self) -> Partial {
        Partial { weight: 0, ..self }
    }
}
