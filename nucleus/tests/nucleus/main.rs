//! The tests of the nucleus, all through its public interface.

mod examples;
mod makers;
#[expect(dead_code, reason = "the tests of the elaborator use the rest")]
mod oracle;
mod random;
mod signature;
