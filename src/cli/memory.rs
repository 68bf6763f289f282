//! How the process uses memory: the size of the interpreter's stack, and the set-up of the C library's heap.

/// Address space only: pages are committed as they are used.
const LARGEST_STACK: usize = 1 << 30;
pub const SMALLEST_STACK: usize = 2 << 20;

/// An eighth of the address space or data that the process may have, at most.
pub fn stack_size() -> usize {
    let limits = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the call fills the structure that it is given.
        unsafe { libc::getrlimit(resource, &raw mut limit) };
        usize::try_from(limit.rlim_cur / 8).unwrap_or(usize::MAX)
    });
    limits[0].min(limits[1]).clamp(SMALLEST_STACK, LARGEST_STACK)
}

/// Keeps `malloc` to one arena, and maps the pages that start-up needs: one call then takes the place of dozens of
/// faults. Call it before any other thread exists.
#[cfg(target_env = "gnu")]
pub fn prepare_heap() {
    use std::hint::black_box;
    const START_UP_BYTES: usize = 256 << 10;
    const PAGE: usize = 4 << 10;
    // SAFETY: no block is read or written, and the advice covers only memory of a block that is ours.
    unsafe {
        // A second arena would reserve 64 MiB of address space, and grow more slowly than the first.
        libc::mallopt(libc::M_ARENA_MAX, 1);
        // Freeing a mapped block makes `malloc` take smaller ones from its heap, and keep them there.
        libc::free(black_box(libc::malloc(4 << 20)));
        let block = black_box(libc::malloc(START_UP_BYTES + PAGE));
        if !block.is_null() {
            libc::madvise(block.byte_add(PAGE - block.addr() % PAGE), START_UP_BYTES, libc::MADV_POPULATE_WRITE);
            libc::free(block);
        }
    }
}

#[cfg(not(target_env = "gnu"))]
pub fn prepare_heap() {}
