//! The tests of the nucleus, all through its public interface.

mod examples;
mod makers;
mod oracle;
mod random;
mod signature;
