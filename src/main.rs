//! The `andromeda` program.

// Checking allocates and frees small nodes all the time, which the system allocator does slowly.
// On Linux mimalloc replaces `malloc` itself, which takes half the steps of its aligned allocation.
#[cfg(target_os = "linux")]
use mimalloc as _;
#[cfg(not(target_os = "linux"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    andromeda::cli::main()
}
