//! The process's supply of pages, which objects and small buffers of every size share.
//!
//! ```text
//! segment (4 MiB, aligned to its size):  a description of each page | page | page | ...
//! ```
//! So the address of a cell leads to its page's description with no lookup.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use super::bin::Page;

pub const PAGE_BYTES: usize = 8 << 10;
const SEGMENT_BYTES: usize = 4 << 20;
const PAGES: usize = SEGMENT_BYTES / PAGE_BYTES;
/// The pages before this one hold the [`Segment`] itself.
const FIRST_PAGE: usize = size_of::<Segment>().div_ceil(PAGE_BYTES);
/// One system call maps this many pages, in place of a fault for each.
const BATCH: usize = 16;
/// Later segments ask for huge pages, which would make a small heap much larger.
const SMALL_SEGMENTS: usize = 4;
/// So much may lie idle in any heap, as a program that has dropped one structure often builds another.
const IDLE_ALLOWANCE: usize = 16 << 20;

#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
enum Use {
    /// It takes no memory. Zero, like a new mapping.
    Vacant,
    /// It takes memory, and is on the supply's stack.
    Idle,
    Taken,
}

#[repr(C)]
struct Segment {
    pages: [Page; PAGES],
    uses: [Cell<Use>; PAGES],
    next: Cell<*mut Segment>,
    /// It is a block of the system's allocator, which had room when no new mapping could be made.
    is_borrowed: bool,
}

struct Supply {
    /// A stack, linked through the descriptions.
    idle: *const Page,
    segments: *mut Segment,
    segment_count: usize,
    taken: usize,
    /// No page before this one is vacant.
    search_from: (*mut Segment, usize),
}

// SAFETY: the pointers lead to segments, and to pages that no thread owns. Both are used only under the lock.
unsafe impl Send for Supply {}

static SUPPLY: Mutex<Supply> = Mutex::new(Supply {
    idle: std::ptr::null(),
    segments: null_mut(),
    segment_count: 0,
    taken: 0,
    search_from: (null_mut(), 0),
});
/// Changed only under the lock.
static IDLE_PAGES: AtomicUsize = AtomicUsize::new(0);

fn supply() -> MutexGuard<'static, Supply> {
    SUPPLY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Holds the lock across every `fork`, or a child could inherit it from a thread that the child does not have.
fn guard_forks() {
    thread_local! {
        static HELD: Cell<Option<ManuallyDrop<MutexGuard<'static, Supply>>>> = const { Cell::new(None) };
    }
    extern "C" fn lock() {
        HELD.set(Some(ManuallyDrop::new(supply())));
    }
    extern "C" fn unlock() {
        drop(HELD.take().map(ManuallyDrop::into_inner));
    }
    static ONCE: Once = Once::new();
    // SAFETY: the handlers only take and release the lock.
    ONCE.call_once(|| _ = unsafe { libc::pthread_atfork(Some(lock), Some(unlock), Some(unlock)) });
}

fn segment_of<T>(address: *const T) -> *mut Segment {
    address.map_addr(|address| address & !(SEGMENT_BYTES - 1)).cast_mut().cast()
}

/// The description of the page that holds `cell`.
///
/// # Safety
/// `cell` must lie in a page that is taken, and the result be used no longer than that lasts.
#[inline(always)]
pub unsafe fn page_of<T>(cell: *const T) -> &'static Page {
    // SAFETY: a segment starts with the descriptions of its pages.
    unsafe { &*segment_of(cell).cast::<Page>().add(cell.addr() % SEGMENT_BYTES / PAGE_BYTES) }
}

fn number_of(page: *const Page) -> usize {
    page.addr() % SEGMENT_BYTES / size_of::<Page>()
}

/// The memory that `page` describes.
pub fn start_of(page: &Page) -> *mut u8 {
    segment_of(page).cast::<u8>().wrapping_add(number_of(page) * PAGE_BYTES)
}

/// `None` if the system has no more to give.
pub fn take() -> Option<&'static Page> {
    guard_forks();
    let mut supply = supply();
    if supply.idle.is_null() {
        supply.map_batch()?;
    }
    supply.taken += 1;
    supply.pop_idle(Use::Taken)
}

/// # Safety
/// The page must have come from [`take`], and nothing may use it or its memory again.
pub unsafe fn give_back(page: &Page) {
    let mut supply = supply();
    supply.taken -= 1;
    supply.push_idle(page);
    if idle_bytes() > IDLE_ALLOWANCE.max(supply.taken * PAGE_BYTES / 4) {
        supply.trim();
    }
}

/// Memory that is mapped, and that nothing uses.
pub fn idle_bytes() -> usize {
    IDLE_PAGES.load(Relaxed) * PAGE_BYTES
}

/// How much could be taken without asking the system for more address space.
pub fn spare_bytes() -> usize {
    let supply = supply();
    (supply.segment_count * (PAGES - FIRST_PAGE) - supply.taken) * PAGE_BYTES
}

/// Returns every idle page to the system.
pub fn trim() {
    supply().trim();
}

/// Gives the kernel advice about some pages of a segment. Nothing depends on its being taken.
///
/// # Safety
/// If the advice discards their contents, nothing may be using those.
unsafe fn advise(segment: *mut Segment, first: usize, count: usize, advice: libc::c_int) {
    // SAFETY: as the caller promises.
    unsafe { libc::madvise(segment.byte_add(first * PAGE_BYTES).cast(), count * PAGE_BYTES, advice) };
}

impl Supply {
    fn push_idle(&mut self, page: &Page) {
        // SAFETY: every description lies in a segment.
        unsafe { (*segment_of(page)).uses[number_of(page)].set(Use::Idle) };
        page.next.set(std::mem::replace(&mut self.idle, page));
        IDLE_PAGES.store(IDLE_PAGES.load(Relaxed) + 1, Relaxed);
    }

    fn pop_idle(&mut self, next_use: Use) -> Option<&'static Page> {
        // SAFETY: the stack holds descriptions, which lie in segments.
        let page =
            unsafe { self.idle.as_ref().inspect(|&page| (*segment_of(page)).uses[number_of(page)].set(next_use)) }?;
        self.idle = page.next.get();
        IDLE_PAGES.store(IDLE_PAGES.load(Relaxed) - 1, Relaxed);
        Some(page)
    }

    /// Makes the next run of vacant pages idle.
    #[cold]
    fn map_batch(&mut self) -> Option<()> {
        loop {
            let (address, from) = self.search_from;
            // SAFETY: it is null or on the list of segments.
            let Some(segment) = (unsafe { address.as_ref() }) else {
                self.search_from = (self.add_segment()?, FIRST_PAGE);
                continue;
            };
            let is_vacant = |&number: &usize| segment.uses[number].get() == Use::Vacant;
            let Some(first) = (from..PAGES).find(is_vacant) else {
                self.search_from = (segment.next.get(), FIRST_PAGE);
                continue;
            };
            let count = (first..PAGES).take(BATCH).take_while(is_vacant).count();
            // SAFETY: the advice discards nothing.
            unsafe { advise(address, first, count, libc::MADV_POPULATE_WRITE) };
            segment.pages[first..first + count].iter().rev().for_each(|page| self.push_idle(page));
            self.search_from = (address, first + count);
            return Some(());
        }
    }

    /// Puts a new segment at the end of the list, so that the oldest fill first and the newest can empty.
    fn add_segment(&mut self) -> Option<*mut Segment> {
        let segment = Segment::map().or_else(Segment::borrow)?;
        // SAFETY: the advice discards nothing, and the list holds only segments.
        unsafe {
            if self.segment_count >= SMALL_SEGMENTS {
                advise(segment, 0, PAGES, libc::MADV_HUGEPAGE);
            }
            let mut link = &raw mut self.segments;
            while !(*link).is_null() {
                link = (**link).next.as_ptr();
            }
            *link = segment;
        }
        self.segment_count += 1;
        Some(segment)
    }

    #[cold]
    fn trim(&mut self) {
        if self.idle.is_null() {
            return;
        }
        while self.pop_idle(Use::Idle).is_some() {}
        let mut link = &raw mut self.segments;
        // SAFETY: the list holds only segments, and one that is released has no page in use.
        unsafe {
            while let Some(segment) = (*link).as_ref() {
                if segment.uses.iter().all(|page| page.get() != Use::Taken) {
                    Segment::release(link.replace(segment.next.get()));
                    self.segment_count -= 1;
                } else {
                    segment.vacate_idle_pages();
                    link = segment.next.as_ptr();
                }
            }
        }
        self.search_from = (self.segments, FIRST_PAGE);
    }
}

impl Segment {
    const LAYOUT: Layout = match Layout::from_size_align(SEGMENT_BYTES, SEGMENT_BYTES) {
        Ok(layout) => layout,
        Err(_) => unreachable!(),
    };

    fn map() -> Option<*mut Segment> {
        let (protection, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: a new anonymous mapping disturbs nothing, and only the parts round the aligned one are unmapped.
        unsafe {
            let start = libc::mmap(null_mut(), 2 * SEGMENT_BYTES, protection, flags, -1, 0);
            if start == libc::MAP_FAILED {
                return None;
            }
            let before = SEGMENT_BYTES - start.addr() % SEGMENT_BYTES;
            libc::munmap(start, before);
            if before != SEGMENT_BYTES {
                libc::munmap(start.byte_add(before + SEGMENT_BYTES), SEGMENT_BYTES - before);
            }
            Some(start.byte_add(before).cast())
        }
    }

    fn borrow() -> Option<*mut Segment> {
        // SAFETY: the size is not zero, and all zeros is a segment of vacant pages.
        unsafe {
            let segment = std::ptr::NonNull::new(System.alloc(Segment::LAYOUT).cast::<Segment>())?.as_ptr();
            segment.write_bytes(0, 1);
            (*segment).is_borrowed = true;
            Some(segment)
        }
    }

    /// # Safety
    /// Nothing may use the segment again.
    unsafe fn release(segment: *mut Segment) {
        // SAFETY: it goes back to where it came from.
        unsafe {
            if (*segment).is_borrowed {
                System.dealloc(segment.cast(), Segment::LAYOUT);
            } else {
                libc::munmap(segment.cast(), SEGMENT_BYTES);
            }
        }
    }

    fn vacate_idle_pages(&self) {
        let mut first = 0;
        for run in self.uses.chunk_by(|one, other| one == other) {
            if run[0].get() == Use::Idle {
                // SAFETY: nothing uses an idle page.
                unsafe { advise(segment_of(self), first, run.len(), libc::MADV_DONTNEED) };
                run.iter().for_each(|page| page.set(Use::Vacant));
            }
            first += run.len();
        }
    }
}
