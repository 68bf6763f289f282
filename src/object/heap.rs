//! The object heap: one per thread, made of pages that each hold objects of one size.
//!
//! Allocation pops a free list. The collector finds objects by walking the pages, so an object
//! carries no links for it. A free cell has a count of zero, and the next free cell where its layout was.

use std::alloc::{self, handle_alloc_error};
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::ptr::null_mut;

use super::exhaustion::{self, can_allocate};
use super::{Dict, Flags, Header, Instance, Kind, Layout, Shape, Tuple, Value};

/// Under `system-allocator` every object is an allocation of its own, which memory checkers can follow.
const MAX_WORDS: usize = if cfg!(feature = "system-allocator") { 0 } else { 64 };
const PAGE: alloc::Layout = alloc::Layout::new::<[u64; 1020]>();
/// A large object is preceded by its size and its index in `Heap::large`.
const LARGE_PREFIX: usize = 16;
/// Deeper chains of dead objects are freed from a queue instead of by recursion.
const MAX_FREE_DEPTH: u32 = 100;
const MIN_GROWTH: usize = 512 << 10;
/// About this much of any heap is code and tables, which cost a collection little.
const CHEAP_BYTES: usize = 2 << 20;
/// MemoryError is raised while this much is still to be had, for its handlers to run in.
const LAST_RESERVE: usize = 32 << 20;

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

/// The interpreter, as the heap sees it. No method may run Python code.
pub trait Listener {
    /// Asks for a safe point: finalisers are queued, or the heap has outgrown its threshold.
    fn request_safe_point(&self);
    fn changed(&self, change: Change<'_>);
    /// Whether a class has no metaclass, and so for ever hashes and compares by identity.
    fn is_plain_class(&self, class: &Value) -> bool;
}

pub(super) struct Page {
    start: *mut u64,
    words: usize,
}

impl Page {
    fn cells(&self) -> impl DoubleEndedIterator<Item = *mut Header> + use<> {
        let Page { start, words } = *self;
        (0..PAGE.size() / 8 / words).map(move |index| start.wrapping_add(index * words).cast())
    }
}

struct Heap {
    free: [Cell<*mut Header>; MAX_WORDS + 1],
    free_depth: Cell<u32>,
    has_deferred: Cell<bool>,
    bytes: Cell<usize>,
    threshold: Cell<usize>,
    /// The bytes in use when the system last had room to spare.
    probed_at: Cell<usize>,
    listener: Cell<Option<*const dyn Listener>>,
    pages: RefCell<Vec<Page>>,
    large: RefCell<Vec<*mut Header>>,
    deferred: RefCell<Vec<*mut Header>>,
    dying: RefCell<Vec<Value>>,
}

thread_local! {
    // Without a destructor, access needs no check that the thread is still alive.
    static HEAP: ManuallyDrop<Heap> = const {
        ManuallyDrop::new(Heap {
            free: [const { Cell::new(null_mut()) }; MAX_WORDS + 1],
            free_depth: Cell::new(0),
            has_deferred: Cell::new(false),
            bytes: Cell::new(0),
            threshold: Cell::new(CHEAP_BYTES + MIN_GROWTH),
            probed_at: Cell::new(0),
            listener: Cell::new(None),
            pages: RefCell::new(Vec::new()),
            large: RefCell::new(Vec::new()),
            deferred: RefCell::new(Vec::new()),
            dying: RefCell::new(Vec::new()),
        })
    };
}

#[inline(always)]
fn heap() -> &'static Heap {
    // SAFETY: the heap is never dropped, and the reference cannot leave the thread, as `Heap` is not `Sync`.
    HEAP.with(|heap| unsafe { &*std::ptr::from_ref::<Heap>(heap) })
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

/// Bytes held by objects, and by their buffers too when [`super::Allocator`] is the global allocator.
pub fn bytes_in_use() -> usize {
    heap().bytes.get()
}

pub fn wants_collection() -> bool {
    heap().bytes.get() > heap().threshold.get()
}

/// Whether the heap could grow by so much and still be collected. A failed allocation cannot be recovered from.
pub fn has_room(growth: usize) -> bool {
    bytes_in_use() < LAST_RESERVE || can_allocate(growth + LAST_RESERVE + (bytes_in_use() + growth) / 3)
}

/// Whether growth must stop now. It asks the system only once for every so much growth.
pub fn is_running_out() -> bool {
    const STRIDE: usize = LAST_RESERVE / 4;
    let (bytes, probed) = (bytes_in_use(), &heap().probed_at);
    if bytes.abs_diff(probed.get()) < STRIDE {
        return false;
    }
    let has_room = can_allocate(STRIDE + LAST_RESERVE);
    if has_room {
        probed.set(bytes);
    }
    !has_room
}

/// Lets the heap grow by about what is live, but not pass `ceiling`, before it next asks for a collection.
/// Returns false if the system has hardly any more to give.
pub fn reset_threshold(ceiling: usize) -> bool {
    let bytes = bytes_in_use();
    // Were freed buffers taken for live ones, each collection would put the next further off.
    let live = bytes.saturating_sub(super::allocator::idle_bytes() + CHEAP_BYTES);
    // A small heap is quick to collect, and much of it may be generated code.
    let wanted = (live - (live / 2).min(CHEAP_BYTES)).max(MIN_GROWTH);
    let halves = std::iter::successors(Some(wanted), |growth| Some(growth / 2));
    let growth = halves.take_while(|&growth| growth >= MIN_GROWTH.max(live / 32)).find(|&growth| has_room(growth));
    heap().threshold.set((bytes + growth.unwrap_or(MIN_GROWTH)).max(CHEAP_BYTES + MIN_GROWTH).min(ceiling));
    growth.is_some()
}

#[inline]
pub(super) fn note_growth(bytes: usize) {
    heap().bytes.set(bytes_in_use() + bytes);
    if wants_collection()
        && let Some(listener) = listener()
    {
        listener.request_safe_point();
    }
}

#[inline]
pub(super) fn note_shrinkage(bytes: usize) {
    heap().bytes.set(bytes_in_use().saturating_sub(bytes));
}

/// Returns an object with a count of one and an uninitialised payload.
#[inline(always)]
pub(super) fn allocate(size: usize, kind: Kind, flags: u8, layout: *const Layout) -> *mut Header {
    let mut words = size.div_ceil(8);
    let object = if words <= MAX_WORDS {
        let list = &heap().free[words];
        let cell = if list.get().is_null() { add_page(words) } else { list.get() };
        // SAFETY: a free cell holds the next one in place of a layout.
        list.set(unsafe { (*cell).layout.get() }.cast_mut().cast());
        cell
    } else {
        words = 0;
        allocate_large(size)
    };
    let header =
        Header { count: Cell::new(1), kind, flags: Cell::new(flags), words: words as u16, layout: Cell::new(layout) };
    // SAFETY: the cell is unused and large enough.
    unsafe { object.write(header) };
    object
}

fn system_allocate(layout: alloc::Layout) -> *mut u8 {
    // SAFETY: no caller passes a size of zero.
    let memory = unsafe { alloc::GlobalAlloc::alloc(&alloc::System, layout) };
    if memory.is_null() {
        exhaustion::note_refusal(layout.size());
        handle_alloc_error(layout);
    }
    note_growth(layout.size());
    memory
}

/// # Safety
/// `memory` must be unused, and have come from `system_allocate(layout)`.
unsafe fn system_free(memory: *mut u8, layout: alloc::Layout) {
    note_shrinkage(layout.size());
    // SAFETY: as the caller promises.
    unsafe { alloc::GlobalAlloc::dealloc(&alloc::System, memory, layout) }
}

/// Returns the first of a new page's cells, all of which are linked.
#[cold]
#[inline(never)]
fn add_page(words: usize) -> *mut Header {
    let page = Page { start: system_allocate(PAGE).cast(), words };
    let mut next = null_mut::<Header>();
    for cell in page.cells().rev() {
        // SAFETY: the cell lies inside the page, and has room for these two words.
        unsafe { cell.cast::<[usize; 2]>().write([0, next as usize]) };
        next = cell;
    }
    heap().pages.borrow_mut().push(page);
    next
}

fn large_layout(size: usize) -> alloc::Layout {
    alloc::Layout::from_size_align(size + LARGE_PREFIX, 8).expect("sizes are checked before allocating")
}

fn large_prefix(object: *mut Header) -> *mut [usize; 2] {
    object.wrapping_byte_sub(LARGE_PREFIX).cast()
}

#[inline(never)]
fn allocate_large(size: usize) -> *mut Header {
    let object = system_allocate(large_layout(size)).wrapping_add(LARGE_PREFIX).cast();
    let mut large = heap().large.borrow_mut();
    // SAFETY: the prefix is the start of the new allocation.
    unsafe { large_prefix(object).write([size, large.len()]) };
    large.push(object);
    object
}

/// The bytes available to an object, header included.
pub fn size_of_object(object: &Header) -> usize {
    match object.words {
        // SAFETY: a large object has a prefix.
        0 => unsafe { (*large_prefix(std::ptr::from_ref(object).cast_mut()))[0] },
        words => usize::from(words) * 8,
    }
}

/// # Safety
/// The object's payload must have been dropped, and its count must be zero.
#[inline(always)]
pub(super) unsafe fn deallocate(object: *mut Header) {
    // SAFETY: the header is still intact, and `words` was at most `MAX_WORDS` when it was written.
    unsafe {
        match usize::from((*object).words) {
            0 => deallocate_large(object),
            words => (*object).layout.set(heap().free.get_unchecked(words).replace(object).cast()),
        }
    }
}

#[inline(never)]
unsafe fn deallocate_large(object: *mut Header) {
    let mut large = heap().large.borrow_mut();
    // SAFETY: every object in `large` has a prefix, and this one is dead.
    unsafe {
        let [size, index] = *large_prefix(object);
        large.swap_remove(index);
        if let Some(&moved) = large.get(index) {
            (*large_prefix(moved))[1] = index;
        }
        system_free(large_prefix(object).cast(), large_layout(size));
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

/// Visits every live object. `visit` must neither allocate nor free objects.
pub(super) fn for_each_object(mut visit: impl FnMut(&Header)) {
    let (pages, large) = (heap().pages.borrow(), heap().large.borrow());
    pages.iter().flat_map(Page::cells).chain(large.iter().copied()).for_each(|cell| {
        // SAFETY: every cell starts with a header's worth of initialised bytes.
        let header = unsafe { &*cell };
        if header.count.get() != 0 {
            visit(header);
        }
    });
}

/// Gives empty pages back to the system, and puts the free lists in address order.
pub(super) fn release_empty_pages() {
    let heap = heap();
    heap.free.iter().for_each(|list| list.set(null_mut()));
    heap.pages.borrow_mut().retain(|page| {
        let list = &heap.free[page.words];
        let (mut next, mut used) = (list.get(), false);
        for cell in page.cells().rev() {
            // SAFETY: every cell starts with a header's worth of initialised bytes.
            let header = unsafe { &*cell };
            if header.count.get() == 0 {
                header.layout.set(next.cast());
                next = cell;
            } else {
                used = true;
            }
        }
        if used {
            list.set(next)
        } else {
            // SAFETY: no object lives in the page, and no free list points into it.
            unsafe { system_free(page.start.cast(), PAGE) }
        }
        used
    });
}
