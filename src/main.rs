//! The `pyladder` command.

#[global_allocator]
static ALLOCATOR: pyladder::Allocator = pyladder::Allocator;

fn main() {
    pyladder::cli::main()
}
