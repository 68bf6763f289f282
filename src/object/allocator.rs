//! A global allocator for the buffers of lists, dicts and big integers.
//!
//! Small blocks come from the same pages as objects do, so memory that either has used serves both. Larger ones come
//! from the system. It also tells the heap how much memory is in use.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::{AtomicPtr, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::exhaustion::{self, from_system};
use super::heap::bin::{Bin, Page};
use super::heap::{growth, pages};

const STEP: usize = 16;
const MAX_SMALL: usize = if cfg!(feature = "system-allocator") { 0 } else { Bin::LARGEST_CELL };

/// One thread's small blocks. It is never freed: when its thread ends, it waits for another.
struct Cache {
    bins: [Bin; MAX_SMALL / STEP + 1],
    /// A stack of the blocks that other threads have freed.
    returned: AtomicPtr<u8>,
    next_orphan: Cell<Option<&'static Cache>>,
}

// SAFETY: only the thread that has the cache uses its bins, and `next_orphan` is used under the lock of `ORPHANS`.
unsafe impl Sync for Cache {}

/// What a thread has until it first allocates. It never gets a page.
static UNUSED: Cache = Cache::new();
static ORPHANS: Mutex<Option<&'static Cache>> = Mutex::new(None);

thread_local! {
    static OWN: Cell<&'static Cache> = const { Cell::new(&UNUSED) };
}

impl Cache {
    const fn new() -> Cache {
        Cache { bins: [const { Bin::new() }; _], returned: AtomicPtr::new(null_mut()), next_orphan: Cell::new(None) }
    }

    #[inline(always)]
    fn address(&self) -> *const () {
        std::ptr::from_ref(self).cast()
    }

    /// Gives this thread a cache, until it ends.
    #[cold]
    fn adopt() -> Option<&'static Cache> {
        static KEY: OnceLock<Option<libc::pthread_key_t>> = OnceLock::new();
        unsafe extern "C" fn abandon(_: *mut libc::c_void) {
            let (cache, mut orphans) = (OWN.replace(&UNUSED), ORPHANS.lock().unwrap_or_else(PoisonError::into_inner));
            cache.next_orphan.set(orphans.replace(cache));
        }
        let mut orphans = ORPHANS.lock().unwrap_or_else(PoisonError::into_inner);
        let orphan = orphans.inspect(|orphan| *orphans = orphan.next_orphan.get());
        // SAFETY: the new block suits a cache, and is never freed. The key's destructor takes no pointer.
        unsafe {
            let cache = orphan.or_else(|| {
                let block = NonNull::new(System.alloc(Layout::new::<Cache>()).cast())?;
                block.write(Cache::new());
                Some(block.as_ref())
            })?;
            let mut key = 0;
            let key = KEY.get_or_init(|| (libc::pthread_key_create(&raw mut key, Some(abandon)) == 0).then_some(key));
            key.inspect(|&key| _ = libc::pthread_setspecific(key, cache.address().cast()));
            OWN.set(cache);
            Some(cache)
        }
    }

    /// # Safety
    /// `block` must be an unused block of `page`, which this cache owns.
    #[inline(always)]
    unsafe fn free(&self, page: &Page, block: *mut u8) {
        // SAFETY: as the caller promises.
        if unsafe { page.push(block) } {
            self.review(page);
        }
    }

    #[inline(never)]
    fn review(&self, page: &Page) {
        if self.bins[page.cell_bytes() / STEP].review(page) {
            // SAFETY: the page is empty, and its bin has let go of it.
            unsafe { pages::give_back(page) };
        }
    }

    fn take_back_returned(&self) {
        if self.returned.load(Ordering::Relaxed).is_null() {
            return;
        }
        let mut block = self.returned.swap(null_mut(), Ordering::Acquire);
        while !block.is_null() {
            // SAFETY: `return_to_owner` stacks unused blocks of this cache, each starting with the next one's address.
            unsafe {
                let next = block.cast::<*mut u8>().read();
                self.free(pages::page_of(block), block);
                block = next;
            }
        }
    }
}

#[inline(never)]
fn refill(class: usize) -> *mut u8 {
    let cache = if std::ptr::eq(OWN.get(), &UNUSED) { Cache::adopt() } else { Some(OWN.get()) };
    let block = cache.and_then(|cache| {
        cache.take_back_returned();
        let bin = &cache.bins[class];
        bin.pop().or_else(|| bin.refill(class * STEP, cache.address()).and_then(|_| bin.pop()))
    });
    block.map(NonNull::as_ptr).unwrap_or_else(|| {
        exhaustion::note_refusal(class * STEP);
        null_mut()
    })
}

/// # Safety
/// `block` must be an unused block of `page`.
#[cold]
unsafe fn return_to_owner(page: &Page, block: *mut u8) {
    // SAFETY: the owner of a page of blocks is a cache, and does not change while one is in use.
    let returned = unsafe { &(*page.owner.get().cast::<Cache>()).returned };
    _ = returned.fetch_update(Ordering::Release, Ordering::Relaxed, |next| {
        // SAFETY: the block is ours, and holds at least a pointer.
        unsafe { block.cast::<*mut u8>().write(next) };
        Some(block)
    });
}

/// Install it with `#[global_allocator]` to make the interpreter faster and its memory limit exact.
pub struct Allocator;

#[inline(always)]
fn size_class(size: usize, align: usize) -> Option<usize> {
    (size <= MAX_SMALL && align <= STEP).then(|| size.div_ceil(STEP))
}

// SAFETY: a small block is handed out once until it is freed, has its class's size, and is aligned to `STEP`.
// Other requests go to the system's allocator, and the layout tells the two apart.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match size_class(layout.size(), layout.align()) {
            Some(class) => OWN.get().bins[class].pop().map_or_else(|| refill(class), NonNull::as_ptr),
            // SAFETY: the caller's promises are passed on.
            None => from_system(layout.size(), || unsafe { System.alloc(layout) }),
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on, and only the new block is written.
        unsafe {
            if size_class(layout.size(), layout.align()).is_none() {
                return from_system(layout.size(), || System.alloc_zeroed(layout));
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
        // SAFETY: the layout says where the block came from, and it is ours again.
        unsafe {
            if size_class(layout.size(), layout.align()).is_none() {
                growth::note_shrinkage(layout.size());
                return System.dealloc(block, layout);
            }
            let (page, cache) = (pages::page_of(block), OWN.get());
            if page.owner.get() == cache.address() { cache.free(page, block) } else { return_to_owner(page, block) }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are passed on; the copy stays within both blocks.
        unsafe {
            match (size_class(layout.size(), layout.align()), size_class(size, layout.align())) {
                (None, None) => from_system(size, || {
                    let moved = System.realloc(block, layout, size);
                    if !moved.is_null() {
                        growth::note_shrinkage(layout.size());
                    }
                    moved
                }),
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
