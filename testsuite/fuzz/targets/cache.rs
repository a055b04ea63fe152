//! No bytes crash the reader of the build cache, even behind a seal that is intact.

#![no_main]

libfuzzer_sys::fuzz_target!(|payload: &[u8]| {
    andromeda::build::read_cache_entry_for_fuzzing(payload);
});
