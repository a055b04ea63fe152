//! How much source the front end takes before it refuses, and how it recurses that far.

/// The bytes of one file. Offsets are 32 bits wide.
pub const MAX_FILE_SIZE: usize = 1 << 30;

/// Constructs open at once that wait for a closing token: brackets, `match … end`, `let … in`.
pub const MAX_NESTING: u32 = 50_000;

/// Constructs of any kind open at once, which includes the links of a chain of `let … in`, `;`,
/// `→` or right-associative operators.
pub const MAX_DEPTH: u32 = 250_000;

/// The terms and patterns that repeating the types of binder groups may add to one command.
pub const MAX_EXPANSION: usize = 1_000_000;

/// Runs one step of a recursion whose depth the input decides, on a new stack if need be.
#[inline]
pub fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, step)
}
