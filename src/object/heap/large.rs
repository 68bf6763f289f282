//! Objects too large for a page, each of which is a block of the system's allocator.

use std::alloc::{GlobalAlloc, Layout, System, handle_alloc_error};

use super::{growth, heap};
use crate::object::{Age, Header, exhaustion};

/// What stands before a large object.
#[repr(C)]
pub(super) struct Prefix {
    pub size: usize,
    /// Among the large objects of its age.
    pub position: usize,
}

pub(super) fn prefix(object: *const Header) -> *mut Prefix {
    object.cast::<Prefix>().wrapping_sub(1).cast_mut()
}

fn layout(size: usize) -> Layout {
    Layout::from_size_align(size + size_of::<Prefix>(), 8).expect("sizes are checked before allocating")
}

#[inline(never)]
pub(super) fn allocate(size: usize, age: Age) -> *mut Header {
    let layout = layout(size);
    // SAFETY: the size is not zero, and the block starts with room for the prefix.
    unsafe {
        let block = exhaustion::from_system(layout.size(), || System.alloc(layout)).cast::<Prefix>();
        if block.is_null() {
            handle_alloc_error(layout);
        }
        (*block).size = size;
        heap().census.add_large(block.add(1).cast(), age);
        block.add(1).cast()
    }
}

/// # Safety
/// `object` must be a large object, and dead.
#[inline(never)]
pub(super) unsafe fn deallocate(object: *mut Header) {
    // SAFETY: as the caller promises.
    unsafe {
        let layout = layout((*prefix(object)).size);
        heap().census.remove_large(object);
        growth::note_shrinkage(layout.size());
        System.dealloc(prefix(object).cast(), layout);
    }
}
