//! No bytes crash the reader of the build cache or the linker, even behind a seal that is intact.

/// Whether the payload was an artifact that could be linked.
pub fn check(payload: &[u8]) -> bool {
    andromeda::build::link_cache_entry_for_fuzzing(payload)
}
