//! The object heap: one for each realm, made of pages that each hold objects of one size.
//!
//! Allocation pops a free list. The collector finds objects by walking the pages, so an object
//! carries no links for it. A free cell has a count of zero, and the next free cell where its layout was.

pub(super) mod bin;
mod census;
pub mod growth;
mod large;
pub(super) mod pages;

use std::alloc::handle_alloc_error;
use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

use bin::{Bin, Page};
use census::Census;

use super::{Age, Dict, Flags, Header, Instance, Kind, Layout, Shape, Tuple, Value, exhaustion};

/// Under `system-allocator` every object is an allocation of its own, which memory checkers can follow.
const MAX_WORDS: usize = if cfg!(feature = "system-allocator") { 0 } else { Bin::LARGEST_CELL / 8 };
/// Deeper chains of dead objects are freed from a queue instead of by recursion.
const MAX_FREE_DEPTH: u32 = 100;

/// A change that generated code may have assumed would not happen. It is reported before any
/// replaced value is released.
pub enum Change<'a> {
    /// The value at a position of a watched dict is being replaced by this one.
    Rebound(&'a Dict, usize, &'a Value),
    /// A key is being added to, or removed from, a watched dict.
    Membership(&'a Dict, &'a Value),
    /// A watched dict's entries are moving to new addresses.
    Moved(&'a Dict),
    /// A watched dict is being emptied.
    Cleared(&'a Dict),
    /// An instance is leaving a shape that none has left before.
    ShapeLeft(&'a Shape),
    /// A slot that has held one type in all instances is getting another.
    Retyped(&'a Shape, usize),
}

impl<'a> Change<'a> {
    pub fn dict(&self) -> Option<&'a Dict> {
        match *self {
            Change::Rebound(dict, ..) | Change::Membership(dict, _) | Change::Moved(dict) | Change::Cleared(dict) => {
                Some(dict)
            }
            Change::ShapeLeft(_) | Change::Retyped(..) => None,
        }
    }
}

/// The interpreter, as the heap sees it. No method may run Python code.
pub trait Listener {
    /// Asks for a safe point: finalisers are queued, or the heap has outgrown its threshold.
    fn request_safe_point(&self);
    fn changed(&self, change: Change<'_>);
    /// Whether a class has no metaclass, and so for ever hashes and compares by identity.
    fn is_plain_class(&self, class: &Value) -> bool;
}

pub(super) struct Heap {
    bins: [Bin; MAX_WORDS + 1],
    free_depth: Cell<u32>,
    has_deferred: Cell<bool>,
    listener: Cell<Option<*const dyn Listener>>,
    census: Census,
    deferred: RefCell<Vec<*mut Header>>,
    dying: RefCell<Vec<Value>>,
}

impl Heap {
    pub const fn new() -> Heap {
        Heap {
            bins: [const { Bin::new() }; _],
            free_depth: Cell::new(0),
            has_deferred: Cell::new(false),
            listener: Cell::new(None),
            census: Census::new(),
            deferred: RefCell::new(Vec::new()),
            dying: RefCell::new(Vec::new()),
        }
    }
}

#[inline(always)]
fn heap() -> &'static Heap {
    &super::realm().heap
}

/// # Safety
/// The listener must stay valid until it is replaced.
pub unsafe fn set_listener(listener: Option<*const dyn Listener>) {
    heap().listener.set(listener);
}

pub(super) fn listener() -> Option<&'static dyn Listener> {
    // SAFETY: `set_listener`'s caller keeps it valid.
    heap().listener.get().map(|listener| unsafe { &*listener })
}

#[cold]
pub(super) fn report(change: Change<'_>) {
    if let Some(listener) = listener() {
        listener.changed(change);
    }
}

/// Returns an object with a count of one and an uninitialised payload.
#[inline(always)]
pub(super) fn allocate(size: usize, kind: Kind, age: Age, layout: *const Layout) -> *mut Header {
    let mut words = size.div_ceil(8);
    let object = if words <= MAX_WORDS {
        heap().bins[words].pop().unwrap_or_else(|| refill(words)).as_ptr().cast()
    } else {
        words = 0;
        large::allocate(size, age)
    };
    let (count, flags, age, layout) = (Cell::new(1), Cell::new(0), Cell::new(age), Cell::new(layout));
    // SAFETY: the cell is unused and large enough.
    unsafe { object.write(Header { count, kind, flags, age, words: words as u8, layout }) };
    object
}

#[cold]
#[inline(never)]
fn refill(words: usize) -> NonNull<u8> {
    let Heap { bins, census, .. } = heap();
    let Some((page, is_new)) = bins[words].refill(words * 8, std::ptr::null()) else {
        exhaustion::note_refusal(words * 8);
        handle_alloc_error(std::alloc::Layout::new::<[u8; pages::PAGE_BYTES]>());
    };
    if !is_new {
        census.remove_page(page);
    }
    census.add_page(page, Age::Young);
    bins[words].pop().expect("a refilled bin has a free cell")
}

/// The bytes available to an object, header included.
pub fn size_of_object(object: &Header) -> usize {
    match object.words {
        // SAFETY: a large object has a prefix.
        0 => unsafe { (*large::prefix(object)).size },
        words => usize::from(words) * 8,
    }
}

/// # Safety
/// The object's payload must have been dropped, and its count must be zero.
#[inline(always)]
pub(super) unsafe fn deallocate(object: *mut Header) {
    // SAFETY: the header is still intact, and says where the object came from.
    unsafe {
        if (*object).words == 0 {
            return large::deallocate(object);
        }
        let page = pages::page_of(object);
        if page.push(object.cast()) {
            review(page);
        }
    }
}

#[cold]
#[inline(never)]
fn review(page: &Page) {
    if heap().bins[page.cell_bytes() / 8].review(page) {
        heap().census.remove_page(page);
        // SAFETY: the page is empty, and neither its bin nor the census has it any more.
        unsafe { pages::give_back(page) };
    }
}

/// Frees an object, or queues it for the interpreter if it has a finaliser, weak references or watchers.
///
/// # Safety
/// The object's count must just have reached zero.
#[inline(never)]
pub unsafe fn free(object: *mut Header) {
    let heap = heap();
    // SAFETY: the object is intact until its payload is dropped, and nothing else refers to it.
    unsafe {
        // Strings and range iterators die young, and hold nothing.
        if (*object).flags.get() == 0 && matches!((*object).kind, Kind::Str | Kind::RangeIter) {
            if (*object).kind == Kind::Str {
                Header::payload::<super::Str>(object).drop_in_place();
            }
            return deallocate(object);
        }
        let depth = heap.free_depth.get();
        if (*object).has(Flags::NOTIFY) || depth >= MAX_FREE_DEPTH {
            return postpone(object);
        }
        heap.free_depth.set(depth + 1);
        match (*object).kind {
            Kind::Instance => Header::payload::<Instance>(object).drop_in_place(),
            Kind::Tuple => Header::payload::<Tuple>(object).drop_in_place(),
            Kind::List => Header::payload::<super::List>(object).drop_in_place(),
            _ => ((*object).layout().drop)(object),
        }
        deallocate(object);
        heap.free_depth.set(depth);
        if heap.has_deferred.get() && depth == 0 {
            free_deferred();
        }
    }
}

#[cold]
unsafe fn postpone(object: *mut Header) {
    // SAFETY: `free` passes an intact object.
    let header = unsafe { &*object };
    if header.has(Flags::NOTIFY) {
        header.count.set(1);
        // SAFETY: the queue takes over the count that was just set.
        queue_dying(unsafe { Value::from_bits(object as u64) });
    } else {
        heap().deferred.borrow_mut().push(object);
        heap().has_deferred.set(true);
    }
}

#[cold]
fn free_deferred() {
    let heap = heap();
    heap.free_depth.set(1);
    while let Some(object) = { heap.deferred.borrow_mut().pop() } {
        // SAFETY: only objects whose count reached zero are deferred.
        unsafe { free(object) };
    }
    heap.has_deferred.set(false);
    heap.free_depth.set(0);
}

pub(super) fn queue_dying(object: Value) {
    object.header().expect("only objects die").set(Flags::DYING);
    heap().dying.borrow_mut().push(object);
    if let Some(listener) = listener() {
        listener.request_safe_point();
    }
}

/// The dead objects that carry a [`Flags::NOTIFY`] bit, oldest first. The interpreter acts on each bit
/// and clears it, with `DYING`; dropping the object then frees it, unless a finaliser revived it.
pub fn take_dying() -> Vec<Value> {
    heap().dying.take()
}

pub fn has_dying() -> bool {
    !heap().dying.borrow().is_empty()
}

/// Visits every live object up to the age `oldest`. `visit` must neither allocate nor free objects.
#[inline]
pub(super) fn for_each_object(oldest: Age, visit: impl FnMut(&Header)) {
    heap().census.for_each(oldest, visit);
}

/// Must follow any change to the ages of objects that [`for_each_object`] has just visited, before one is freed.
/// `youngest` maps the least age that a page could hold to the least that it now can.
pub(super) fn ages_changed(oldest: Age, youngest: impl Fn(Age) -> Age) {
    heap().census.refile(oldest, youngest);
}
