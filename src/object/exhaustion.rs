//! Running out of memory: asking beforehand, and what happens to a request that did not ask.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;

use super::heap::{growth, pages};

/// Smaller requests fit in the reserve that the heap keeps.
pub const SMALL_REQUEST: usize = 1 << 24;

/// Ends the process, given the size of a request that the system refused. It must not allocate.
type LastResort = fn(usize) -> !;

thread_local! {
    static LAST_RESORT: Cell<Option<LastResort>> = const { Cell::new(None) };
}

/// From now on, a refused allocation on this thread calls `end` where it would have aborted.
pub fn set_last_resort(end: LastResort) {
    LAST_RESORT.set(Some(end));
}

#[cold]
pub(super) fn note_refusal(bytes: usize) {
    if let Some(end) = LAST_RESORT.take() {
        end(bytes);
    }
}

/// Gets `bytes` from the system's allocator by `allocate`, which is tried again without the idle pages. Null if refused.
#[inline(never)]
pub(super) fn from_system(bytes: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = insist(allocate);
    if block.is_null() {
        note_refusal(bytes);
    } else {
        growth::note_system_growth(bytes);
    }
    block
}

#[inline]
fn insist(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if !block.is_null() {
        return block;
    }
    pages::trim();
    allocate()
}

/// Whether an allocation of `bytes` would succeed now. Ask before making an object whose size the program chose.
#[inline]
pub fn can_allocate(bytes: usize) -> bool {
    bytes < SMALL_REQUEST || probe(bytes)
}

#[cold]
#[inline(never)]
fn probe(bytes: usize) -> bool {
    let Ok(layout) = Layout::array::<u8>(bytes) else { return false };
    // SAFETY: the size is not zero, and the block is freed with its own layout.
    unsafe {
        // The optimiser removes an allocation that nothing uses, and presumes that it succeeded.
        let block = insist(|| black_box(System.alloc(layout)));
        if !block.is_null() {
            System.dealloc(block, layout);
        }
        !block.is_null()
    }
}

/// Makes room for `additional` more items. Returns false, having changed nothing, if the system refuses.
pub fn try_reserve<T>(items: &mut Vec<T>, additional: usize) -> bool {
    let last_resort = LAST_RESORT.take();
    let has_room = items.try_reserve(additional).is_ok();
    LAST_RESORT.set(last_resort);
    has_room
}
