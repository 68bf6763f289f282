//! How much memory is in use, and what its growth calls for: a collection, a trim, or a MemoryError.

use std::cell::Cell;

use super::{listener, pages};
use crate::object::exhaustion::{SMALL_REQUEST, can_allocate};
use crate::object::{Realm, realm};

const MIN_GROWTH: usize = 512 << 10;
/// About this much of any heap is code and tables, which cost a collection little.
const CHEAP_BYTES: usize = 2 << 20;
/// MemoryError is raised while this much is still to be had, for its handlers to run in.
const LAST_RESERVE: usize = 32 << 20;
/// So many more objects with finalisers call for a collection, however small they are: each may hold a file open.
const FINALIZABLE_ALLOWANCE: usize = 256;

pub(in crate::object) struct Growth {
    bytes: Cell<usize>,
    peak: Cell<usize>,
    /// Beyond this some collection is due, and beyond the other a full one.
    threshold: Cell<usize>,
    full_threshold: Cell<usize>,
    /// The bytes in use after the last collection, and after the last full one.
    base: Cell<usize>,
    full_base: Cell<usize>,
    /// How many times the least stride apart young collections are. It grows while they find little.
    patience: Cell<usize>,
    finalizable_left: Cell<usize>,
    /// The bytes in use when the system last had room to spare.
    probed_at: Cell<usize>,
}

impl Growth {
    pub const fn new() -> Growth {
        Growth {
            bytes: Cell::new(0),
            peak: Cell::new(0),
            threshold: Cell::new(CHEAP_BYTES + MIN_GROWTH),
            full_threshold: Cell::new(CHEAP_BYTES + MIN_GROWTH),
            base: Cell::new(0),
            full_base: Cell::new(0),
            patience: Cell::new(1),
            finalizable_left: Cell::new(FINALIZABLE_ALLOWANCE),
            probed_at: Cell::new(0),
        }
    }
}

#[inline(always)]
fn growth() -> &'static Growth {
    &realm().growth
}

/// Bytes held by objects, and by their buffers too when [`crate::Allocator`] is the global allocator.
pub fn bytes_in_use() -> usize {
    growth().bytes.get()
}

pub fn wants_collection() -> bool {
    bytes_in_use() > growth().threshold.get()
}

pub fn wants_full_collection() -> bool {
    bytes_in_use() > growth().full_threshold.get()
}

fn ask_if_due() {
    if wants_collection()
        && let Some(listener) = listener()
    {
        listener.request_safe_point();
    }
}

/// The allocator calls this and the next two on any thread, but only an interpreter's counts.
#[inline]
pub(in crate::object) fn note_growth(bytes: usize) {
    if let Some(Realm { growth, .. }) = Realm::of_thread() {
        growth.bytes.update(|used| used + bytes);
        growth.peak.update(|peak| peak.max(growth.bytes.get()));
        ask_if_due();
    }
}

/// For memory of the system's allocator, which cannot use idle pages: they must not add much to the peak.
#[inline]
pub(in crate::object) fn note_system_growth(bytes: usize) {
    note_growth(bytes);
    let Some(Realm { growth: Growth { bytes, peak, .. }, .. }) = Realm::of_thread() else { return };
    if bytes.get() + pages::idle_bytes() > peak.get() + (peak.get() / 8).max(2 * MIN_GROWTH) {
        pages::trim();
    }
}

#[inline]
pub(in crate::object) fn note_shrinkage(bytes: usize) {
    Realm::of_thread().inspect(|realm| realm.growth.bytes.update(|used| used.saturating_sub(bytes)));
}

/// An instance with a finaliser was made.
pub fn note_finalizable() {
    growth().finalizable_left.update(|left| left.saturating_sub(1));
    if growth().finalizable_left.get() == 0 {
        growth().threshold.set(0);
        ask_if_due();
    }
}

/// Such an instance was finalised.
pub fn note_finalized() {
    growth().finalizable_left.update(|left| if left < FINALIZABLE_ALLOWANCE { left + 1 } else { left });
}

/// Whether the heap could grow by `bytes` in small steps.
fn can_grow(bytes: usize) -> bool {
    can_allocate(bytes.saturating_sub(pages::spare_bytes()).max(SMALL_REQUEST))
}

/// Whether the heap could grow by so much and still be collected. A failed allocation cannot be recovered from.
pub fn has_room(growth: usize) -> bool {
    bytes_in_use() < LAST_RESERVE || can_grow(growth + LAST_RESERVE + (bytes_in_use() + growth) / 3)
}

/// Whether growth must stop now. It asks the system only once for every so much growth.
pub fn is_running_out() -> bool {
    const STRIDE: usize = LAST_RESERVE / 4;
    if bytes_in_use().abs_diff(growth().probed_at.get()) < STRIDE {
        return false;
    }
    let has_room = can_grow(STRIDE + LAST_RESERVE);
    if has_room {
        growth().probed_at.set(bytes_in_use());
    }
    !has_room
}

/// Learns from a collection that began with `before` bytes in use whether young ones are worth their cost.
pub fn note_collection(before: usize, was_full: bool) {
    let Growth { base, full_base, patience, .. } = growth();
    let grown = before.saturating_sub(if was_full { full_base.get() } else { base.get() });
    let found_much = before.saturating_sub(bytes_in_use()) >= grown / 4;
    match (was_full, found_much) {
        _ if grown < MIN_GROWTH => {}
        (true, true) => patience.set(1),
        // This outgrows the heap, so a program without cycles soon has only full collections.
        (false, false) => patience.update(|times| times.saturating_mul(4)),
        _ => {}
    }
}

/// Lets the heap grow by about what is live, but not pass `ceiling`, before it next asks for a full collection.
/// Returns false if the system has hardly any more to give.
pub fn schedule_full_collection(ceiling: usize) -> bool {
    let bytes = bytes_in_use();
    let live = bytes.saturating_sub(CHEAP_BYTES);
    // A small heap is quick to collect, and much of it may be generated code.
    let wanted = (live - (live / 2).min(CHEAP_BYTES)).max(MIN_GROWTH);
    let halves = std::iter::successors(Some(wanted), |growth| Some(growth / 2));
    let room = halves.take_while(|&growth| growth >= MIN_GROWTH.max(live / 32)).find(|&growth| has_room(growth));
    growth().full_base.set(bytes);
    growth().full_threshold.set((bytes + room.unwrap_or(MIN_GROWTH)).max(CHEAP_BYTES + MIN_GROWTH).min(ceiling));
    room.is_some()
}

/// Asks for a young collection after `stride` more bytes, or later if they have been finding little. Each also costs
/// something for every one of the running `frames`.
pub fn schedule_young_collection(stride: usize, frames: usize) {
    let Growth { threshold, full_threshold, base, patience, finalizable_left, .. } = growth();
    let stride = if stride < MIN_GROWTH { stride } else { stride.saturating_mul(patience.get()) };
    base.set(bytes_in_use());
    threshold.set(bytes_in_use().saturating_add(stride.max(frames * 128)).min(full_threshold.get()));
    finalizable_left.set(FINALIZABLE_ALLOWANCE + frames);
}
