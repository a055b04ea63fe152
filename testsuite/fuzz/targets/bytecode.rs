#![no_main]

#[path = "../checks/bytecode.rs"]
mod bytecode;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = bytecode::check(bytes);
});
