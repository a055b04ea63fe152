//! The `andromeda` program.

// Checking allocates and frees small nodes all the time, which the system allocator does slowly.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    andromeda::cli::main()
}
