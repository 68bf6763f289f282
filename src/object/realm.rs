//! All that one interpreter's objects have in common, behind the one thread-local pointer.
//!
//! Several interpreters can run at once, so none of this is global; and each may have several threads, which must agree
//! on ids, hashes and interned strings, so none of it is a thread's own.

use std::cell::{Cell, OnceCell, RefCell};

use super::heap::Heap;
use super::heap::growth::Growth;
use super::names::Names;
use super::string::SharedStrings;
use super::weak_table::WeakTable;
use super::{Ref, Tuple};

#[repr(C)]
pub struct Realm {
    pub(super) heap: Heap,
    pub(super) growth: Growth,
    pub(super) hash_seed: u64,
    pub(super) empty_tuple: OnceCell<Ref<Tuple>>,
    pub(super) strings: SharedStrings,
    pub weak_table: RefCell<WeakTable>,
    pub(super) shape_ids: Counter,
    pub(super) keys_versions: Counter,
    pub class_versions: Counter,
    pub(super) names: Names,
}

/// Gives out numbers, from one up, that are never reused.
#[derive(Default)]
pub struct Counter(Cell<u64>);

impl Counter {
    pub fn next(&self) -> u64 {
        self.0.update(|last| last + 1);
        self.0.get()
    }
}

thread_local! {
    static CURRENT: Cell<Option<&'static Realm>> = const { Cell::new(None) };
}

impl Realm {
    /// Gives this thread a new realm, which lasts as long as the process. It must come before the thread's first object.
    pub fn enter(hash_seed: u64) {
        assert!(CURRENT.get().is_none(), "the thread's objects would be freed into another realm");
        CURRENT.set(Some(Box::leak(Box::new(Realm {
            heap: Heap::new(),
            growth: Growth::new(),
            hash_seed,
            empty_tuple: OnceCell::new(),
            strings: SharedStrings::new(),
            weak_table: RefCell::default(),
            shape_ids: Counter::default(),
            keys_versions: Counter::default(),
            class_versions: Counter::default(),
            names: Names::new(),
        }))));
    }

    /// `None` on a thread that runs no interpreter. The global allocator serves those too.
    #[inline(always)]
    pub(super) fn of_thread() -> Option<&'static Realm> {
        CURRENT.get()
    }
}

#[inline(always)]
pub fn realm() -> &'static Realm {
    debug_assert!(Realm::of_thread().is_some(), "an object was used before `Realm::enter`");
    // SAFETY: the crate uses objects only on threads that `api` or `cli` has given a realm, and they cannot leave those.
    unsafe { Realm::of_thread().unwrap_unchecked() }
}
