//! A global allocator for the buffers of lists, dicts and big integers.
//!
//! The established fast allocators need a C compiler to build. This one only keeps free lists for small
//! sizes in front of the system's, and tells the heap how much memory is in use.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;

use super::{exhaustion, heap};

const STEP: usize = 16;
const MAX_SMALL: usize = if cfg!(feature = "system-allocator") { 0 } else { 512 };
const CHUNK: Layout = Layout::new::<[u128; 256]>();

thread_local! {
    static FREE: [Cell<*mut u8>; MAX_SMALL / STEP + 1] = const { [const { Cell::new(null_mut()) }; _] };
    static IDLE: Cell<usize> = const { Cell::new(0) };
}

/// The bytes on this thread's free lists, which the heap counts as in use.
pub(super) fn idle_bytes() -> usize {
    IDLE.get()
}

/// Install it with `#[global_allocator]` to make the interpreter faster and its memory limit exact.
pub struct Allocator;

#[inline(always)]
fn size_class(size: usize, align: usize) -> Option<usize> {
    (size <= MAX_SMALL && align <= STEP).then(|| size.div_ceil(STEP))
}

/// Chunks are never returned, so a block may be freed by a thread other than its own.
#[cold]
fn new_chunk(class: usize) -> *mut u8 {
    // SAFETY: the size is not zero.
    let chunk = counted(unsafe { System.alloc(CHUNK) }, CHUNK.size());
    if chunk.is_null() {
        return chunk;
    }
    let size = class * STEP;
    IDLE.set(IDLE.get() + CHUNK.size() / size * size);
    (0..CHUNK.size() / size).rev().fold(null_mut(), |next: *mut u8, index| {
        let block = chunk.wrapping_add(index * size);
        // SAFETY: the block lies inside the chunk.
        unsafe { block.cast::<*mut u8>().write(next) };
        block
    })
}

fn counted(memory: *mut u8, size: usize) -> *mut u8 {
    if memory.is_null() {
        exhaustion::note_refusal(size);
    } else {
        heap::note_growth(size);
    }
    memory
}

// SAFETY: a small block is handed out once until it is freed, has its class's size, and is aligned to `STEP`.
// Other requests go to the system's allocator, and the layout tells the two apart.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(class) = size_class(layout.size(), layout.align()) else {
            // SAFETY: the caller's promises are passed on.
            return counted(unsafe { System.alloc(layout) }, layout.size());
        };
        FREE.with(|free| {
            let block = if free[class].get().is_null() { new_chunk(class) } else { free[class].get() };
            if !block.is_null() {
                // SAFETY: a free block starts with the address of the next.
                free[class].set(unsafe { block.cast::<*mut u8>().read() });
                IDLE.set(IDLE.get().wrapping_sub(class * STEP));
            }
            block
        })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on, and only the new block is written.
        unsafe {
            if size_class(layout.size(), layout.align()).is_none() {
                return counted(System.alloc_zeroed(layout), layout.size());
            }
            let block = self.alloc(layout);
            if !block.is_null() {
                block.write_bytes(0, layout.size());
            }
            block
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match size_class(layout.size(), layout.align()) {
            Some(class) => {
                IDLE.set(IDLE.get().wrapping_add(class * STEP));
                // SAFETY: the block is ours again, and holds at least a pointer.
                FREE.with(|free| unsafe { block.cast::<*mut u8>().write(free[class].replace(block)) });
            }
            None => {
                heap::note_shrinkage(layout.size());
                // SAFETY: a block of this layout came from the system.
                unsafe { System.dealloc(block, layout) }
            }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are passed on; the copy stays within both blocks.
        unsafe {
            match (size_class(layout.size(), layout.align()), size_class(size, layout.align())) {
                (None, None) => {
                    let moved = System.realloc(block, layout, size);
                    if !moved.is_null() {
                        heap::note_shrinkage(layout.size());
                    }
                    counted(moved, size)
                }
                (old, new) if old == new => block,
                _ => {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}
