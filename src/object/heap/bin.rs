//! Cells of one size, carved from pages.
//!
//! Each page has a free list of its own, so that one which empties can go to any other size. Nothing counts
//! allocations: a page is used until it is full, and from then on a countdown of frees says when to look at it again.

use std::cell::Cell;
use std::ptr::{NonNull, null, null_mut};

use super::pages::{self, PAGE_BYTES};
use super::{Age, growth};

/// Cells have room for one of these. It starts with zero, where an object has its count.
#[repr(C)]
struct FreeCell {
    zero: u64,
    next: *mut FreeCell,
}

#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
enum State {
    /// Its bin allocates from it.
    Current,
    /// It has too few free cells to be worth coming back to.
    Full,
    /// It is in its bin's queue.
    Waiting,
}

/// The description of a page.
#[repr(C, align(64))]
pub struct Page {
    free: Cell<*mut FreeCell>,
    /// Frees left until [`Bin::review`] is due.
    countdown: Cell<u32>,
    /// The cells that were in use at the last review, and that will be at the next.
    used: Cell<(u16, u16)>,
    /// Whoever alone may allocate and free here.
    pub owner: Cell<*const ()>,
    previous: Cell<*const Page>,
    pub(super) next: Cell<*const Page>,
    /// For objects: where it is among the pages of its age, and whether a collection found a container in it.
    pub(super) position: Cell<u32>,
    pub(super) age: Cell<Age>,
    pub(super) holds_containers: Cell<bool>,
    state: Cell<State>,
    cell_bytes: Cell<u16>,
    capacity: Cell<u16>,
}

/// What a bin allocates from before it has a page.
struct Placeholder(Page);

// SAFETY: it has no cell, so is only ever read.
unsafe impl Sync for Placeholder {}

static PLACEHOLDER: Placeholder = Placeholder(Page {
    free: Cell::new(null_mut()),
    countdown: Cell::new(0),
    used: Cell::new((0, 0)),
    owner: Cell::new(null()),
    previous: Cell::new(null()),
    next: Cell::new(null()),
    position: Cell::new(0),
    age: Cell::new(Age::Young),
    holds_containers: Cell::new(false),
    state: Cell::new(State::Current),
    cell_bytes: Cell::new(0),
    capacity: Cell::new(0),
});

impl Page {
    pub fn cell_bytes(&self) -> usize {
        self.cell_bytes.get().into()
    }

    pub(super) fn is_current(&self) -> bool {
        self.state.get() == State::Current
    }

    pub(super) fn cells(&self) -> impl DoubleEndedIterator<Item = *mut u8> + use<> {
        let (start, size) = (pages::start_of(self), self.cell_bytes());
        (0..usize::from(self.capacity.get())).map(move |index| start.wrapping_add(index * size))
    }

    /// Returns whether its bin must now [`Bin::review`] the page.
    ///
    /// # Safety
    /// `cell` must be one of this page's, in use until now, and the caller the page's owner.
    #[inline(always)]
    pub unsafe fn push(&self, cell: *mut u8) -> bool {
        // SAFETY: as the caller promises.
        unsafe { (*cell.cast::<FreeCell>()).next = self.free.replace(cell.cast()) };
        self.countdown.update(|left| left.wrapping_sub(1));
        self.countdown.get() == 0
    }

    fn carve(&self, cell_bytes: usize, owner: *const ()) {
        self.cell_bytes.set(cell_bytes as u16);
        self.capacity.set((PAGE_BYTES / cell_bytes) as u16);
        self.used.set((0, 0));
        self.owner.set(owner);
        self.free.set(self.cells().rev().fold(null_mut(), |next, cell| {
            // SAFETY: the cell lies inside the page, which nothing uses yet.
            unsafe { cell.cast::<FreeCell>().write(FreeCell { zero: 0, next }) };
            cell.cast()
        }));
    }

    /// Has the page reviewed when one in `parts` of its cells have been freed, or all that are `used`.
    fn arm(&self, state: State, used: u16, parts: u16) {
        let step = (self.capacity.get() / parts).min(used);
        self.state.set(state);
        self.used.set((used, used - step));
        self.countdown.set(step.into());
    }
}

pub struct Bin {
    current: Cell<*const Page>,
    /// The pages that have room, in the order that they got it: the longer one waits, the more it has.
    first: Cell<*const Page>,
    last: Cell<*const Page>,
}

impl Bin {
    /// Every page has at least sixteen cells, so that an eighth of them is some.
    pub const LARGEST_CELL: usize = PAGE_BYTES / 16;

    pub const fn new() -> Bin {
        Bin { current: Cell::new(&raw const PLACEHOLDER.0), first: Cell::new(null()), last: Cell::new(null()) }
    }

    fn current(&self) -> &Page {
        // SAFETY: a bin keeps its current page.
        unsafe { &*self.current.get() }
    }

    /// `None` if it needs a [`Bin::refill`].
    #[inline(always)]
    pub fn pop(&self) -> Option<NonNull<u8>> {
        let free = &self.current().free;
        let cell = NonNull::new(free.get())?;
        // SAFETY: the list holds free cells.
        free.set(unsafe { cell.as_ref() }.next);
        Some(cell.cast())
    }

    /// Moves on from a full page. Returns the next and whether it is new, or `None` if the system has no more.
    pub fn refill(&self, cell_bytes: usize, owner: *const ()) -> Option<(&'static Page, bool)> {
        // SAFETY: the queue holds this bin's pages.
        let waiting = unsafe { self.first.get().as_ref() }.inspect(|page| self.leave_queue(page));
        let page = waiting.or_else(|| pages::take().inspect(|page| page.carve(cell_bytes, owner)))?;
        if self.current().capacity.get() != 0 {
            self.current().arm(State::Full, self.current().capacity.get(), 8);
        }
        self.current.set(page);
        page.state.set(State::Current);
        page.countdown.set(u32::MAX);
        growth::note_growth(usize::from(page.capacity.get() - page.used.get().0) * cell_bytes);
        Some((page, waiting.is_none()))
    }

    /// Acts on the end of a page's countdown. Returns true if it is empty, and no longer this bin's.
    pub fn review(&self, page: &Page) -> bool {
        let (state, (before, used)) = (page.state.get(), page.used.get());
        if state == State::Current {
            return false;
        }
        growth::note_shrinkage(usize::from(before - used) * page.cell_bytes());
        match (state, used) {
            (State::Waiting, 0) => self.leave_queue(page),
            (State::Full, 1..) => self.join_queue(page),
            _ => {}
        }
        page.arm(State::Waiting, used, 3);
        used == 0
    }

    fn join_queue(&self, page: &Page) {
        page.next.set(null());
        page.previous.set(self.last.replace(page));
        // SAFETY: the queue holds this bin's pages.
        unsafe { page.previous.get().as_ref() }.map_or(&self.first, |previous| &previous.next).set(page);
    }

    fn leave_queue(&self, page: &Page) {
        let (previous, next) = (page.previous.get(), page.next.get());
        // SAFETY: the queue holds this bin's pages.
        unsafe {
            previous.as_ref().map_or(&self.first, |previous| &previous.next).set(next);
            next.as_ref().map_or(&self.last, |next| &next.previous).set(previous);
        }
    }
}
