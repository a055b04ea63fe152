//! The tests of the nucleus, all through its public interface.

mod examples;
mod oracle;
mod random;
mod signature;
