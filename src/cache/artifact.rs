//! A checked file, as the cache stores it and as the workers hand it to each other.

use std::sync::{Arc, OnceLock};

use andromeda_frontend::{FileId, Namespace, Symbol, ValueKind};
use andromeda_typeck::{Access, CheckedPart, Environment, Exports};
use andromeda_vm::Report;
use andromeda_vm::image::{Digest, Digests, Image, digest_of};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::encode;

/// The kinds of thing of which no two may have the same name.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Declared {
    Constant,
    Constructor,
    Operation,
}

impl Declared {
    pub fn of(kind: ValueKind) -> Option<Declared> {
        match kind {
            ValueKind::Constant => Some(Declared::Constant),
            ValueKind::Constructor { .. } => Some(Declared::Constructor),
            ValueKind::Operation { .. } => Some(Declared::Operation),
            ValueKind::Variable | ValueKind::Dynamic => None,
        }
    }
}

/// All that is needed to tell whether the files that require this one are fresh.
#[derive(Serialize, Deserialize)]
pub(crate) struct Interface {
    pub parts: Vec<PartInterface>,
    pub has_atoms: bool,
    pub warnings: Vec<Report>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct PartInterface {
    /// In order, each with the digest of its ML type and its value.
    pub names: Vec<(Namespace, Symbol, Digest)>,
    pub declarations: Vec<(Symbol, Declared)>,
    /// Covers the names of its constants, if it has any.
    pub constants: Option<Digest>,
    /// Covers what loading it does that other files' replays can see, and what it settles for other
    /// files, if there is any.
    pub effects: Option<Digest>,
}

/// What is needed only to check a file that requires this one.
#[derive(Serialize, Deserialize)]
pub(crate) struct Body {
    /// For each part.
    pub exports: Vec<Arc<Exports>>,
    pub digests: Digests,
}

/// Its record is its interface, its body and its image. The last two are decoded on demand.
pub(crate) struct Artifact {
    pub interface: Interface,
    /// The key of its record, if there is a cache.
    pub fingerprint: Option<Digest>,
    pub record: Vec<u8>,
    body_start: usize,
    /// With where the image starts.
    body: OnceLock<Option<(Body, usize)>>,
}

impl Artifact {
    /// `scope` is that at the end of the file, where the most is known of its weak variables.
    pub fn new(
        (file, parts, scope): (FileId, &[CheckedPart], &Environment),
        image: Image,
        digests: Digests,
        warnings: Vec<Report>,
    ) -> Artifact {
        let interface = |(index, part): (usize, &CheckedPart)| {
            // What is written is covered by the digest of whatever reaches the reference. But an
            // earlier part can have handed that to other files, whose replays then see the write or
            // not, by the order of loading.
            let late_write = (index > 0 && image.writes_in(index)).then_some((file, index));
            let actions = (digests.replays(&image, index), late_write);
            let has_actions = !actions.0.is_empty() || late_write.is_some();
            let actions = has_actions.then(|| digest_of(&actions));
            PartInterface::new(file, &part.exports, scope, &digests, actions)
        };
        let interfaces = parts.iter().enumerate().map(interface).collect();
        let interface = Interface { parts: interfaces, has_atoms: image.has_atoms(), warnings };
        let exports = parts.iter().map(|part| part.exports.clone()).collect();
        let mut record = encode(&interface, Vec::new());
        let body_start = record.len();
        record = encode(&(Body { exports, digests }, image), record);
        record.shrink_to_fit();
        Artifact { interface, fingerprint: None, record, body_start, body: OnceLock::new() }
    }

    pub fn decode(record: Vec<u8>, fingerprint: Digest) -> Option<Artifact> {
        let (interface, rest) = postcard::take_from_bytes(&record).ok()?;
        let (fingerprint, body_start) = (Some(fingerprint), record.len() - rest.len());
        Some(Artifact { interface, fingerprint, record, body_start, body: OnceLock::new() })
    }

    fn decoded_body(&self) -> Option<&(Body, usize)> {
        let decode = || {
            let (body, rest) = postcard::take_from_bytes(&self.record[self.body_start..]).ok()?;
            Some((body, self.record.len() - rest.len()))
        };
        self.body.get_or_init(decode).as_ref()
    }

    /// `None` only for a record that this program did not write, but that bears its seal.
    pub fn body(&self) -> Option<&Body> {
        self.decoded_body().map(|(body, _)| body)
    }

    /// It is not kept: it is many times larger than its bytes, and each worker needs it only once.
    pub fn image(&self) -> Option<Image> {
        postcard::from_bytes(&self.record[self.decoded_body()?.1..]).ok()
    }
}

impl PartInterface {
    fn new(
        file: FileId,
        exports: &Exports,
        scope: &Environment,
        digests: &Digests,
        actions: Option<Digest>,
    ) -> PartInterface {
        let public = exports.values().iter().filter(|value| value.access == Access::Public);
        let mut constants = FxHashMap::default();
        let values = public.map(|value| {
            // A later binding leaves a constant among the meanings of an overloaded name.
            let contents = (digests.definition(value.def), constants.get(&value.name));
            let digest = digest_of(&(scope.meaning_of_value(value), contents));
            constants.extend((value.kind == ValueKind::Constant).then_some((value.name, digest)));
            (Namespace::Value, value.name, digest)
        });
        let types = (exports.ml_types().iter().filter(|ty| ty.access == Access::Public))
            .map(|ty| (Namespace::Type, ty.name, digest_of(&scope.meaning_of_type(ty))));
        let declarations =
            exports.values().iter().filter_map(|it| Some((it.name, Declared::of(it.kind)?)));
        let constants = exports.values().iter().filter(|it| it.kind == ValueKind::Constant);
        let constants = Vec::from_iter(constants.map(|constant| constant.name));
        let settled = scope.foreign_weak_facts(file, exports);
        PartInterface {
            names: values.chain(types).collect(),
            declarations: declarations.collect(),
            constants: (!constants.is_empty()).then(|| digest_of(&constants)),
            effects: (actions.is_some() || settled.is_some())
                .then(|| digest_of(&(actions, settled))),
        }
    }
}
