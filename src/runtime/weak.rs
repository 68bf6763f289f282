//! The links from weak references to their targets.
//!
//! A table on the side lists the references to each target, so an object pays one flag bit for being referable.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

use hashbrown::HashMap;
use slotmap::{DefaultKey, SlotMap};
use smallvec::SmallVec;

use crate::object::Flags;
use crate::prelude::*;
use crate::upward::types;

/// What sort of reference it is. An object has at most one of each shared sort, which is handed out again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    SharedReference,
    SharedProxy,
    Unshared,
}

/// A place in the list of references to one target. Any of them can leave it in constant time.
struct Entry {
    /// The address of the object that Python code knows as the reference. It is not counted.
    owner: u64,
    rank: Rank,
    previous: Option<DefaultKey>,
    next: Option<DefaultKey>,
}

/// Each list is in order of rank, and then from the newest to the oldest, as in CPython.
#[derive(Default)]
struct Table {
    /// By the target's address.
    firsts: HashMap<u64, DefaultKey>,
    entries: SlotMap<DefaultKey, Entry>,
}

impl Table {
    fn list(&self, target: u64) -> impl Iterator<Item = DefaultKey> {
        std::iter::successors(self.firsts.get(&target).copied(), |&key| self.entries[key].next)
    }

    fn insert(&mut self, target: u64, owner: u64, rank: Rank) -> DefaultKey {
        let (mut previous, mut next) = (None, self.firsts.get(&target).copied());
        while let Some(key) = next.filter(|&key| self.entries[key].rank < rank) {
            (previous, next) = (next, self.entries[key].next);
        }
        let key = self.entries.insert(Entry { owner, rank, previous, next });
        self.join(target, previous, Some(key));
        self.join(target, Some(key), next);
        key
    }

    /// Returns whether it was the only one.
    fn remove(&mut self, target: u64, key: DefaultKey) -> bool {
        let Entry { previous, next, .. } = self.entries.remove(key).expect("a link with a target is in the table");
        self.join(target, previous, next);
        previous.or(next).is_none()
    }

    /// Returns the owners, in order.
    fn remove_all(&mut self, target: u64) -> SmallVec<[u64; 2]> {
        let (mut owners, mut next) = (SmallVec::new(), self.firsts.remove(&target));
        while let Some(entry) = next.and_then(|key| self.entries.remove(key)) {
            owners.push(entry.owner);
            next = entry.next;
        }
        owners
    }

    fn join(&mut self, target: u64, previous: Option<DefaultKey>, next: Option<DefaultKey>) {
        match (previous, next) {
            (Some(previous), _) => self.entries[previous].next = next,
            (None, Some(next)) => _ = self.firsts.insert(target, next),
            (None, None) => _ = self.firsts.remove(&target),
        }
        if let Some(next) = next {
            self.entries[next].previous = previous;
        }
    }
}

thread_local! {
    static TABLE: ManuallyDrop<RefCell<Table>> = ManuallyDrop::default();
}

fn with_table<T>(action: impl FnOnce(&mut Table) -> T) -> T {
    TABLE.with(|table| action(&mut table.borrow_mut()))
}

/// # Safety
/// `address` must be in the table, or in a link that has a target.
unsafe fn object_at(address: u64) -> Value {
    // SAFETY: targets clear their links, and links leave the table, before either is freed.
    Value::clone(&*unsafe { Value::view(address) })
}

fn is_dying(object: &Value) -> bool {
    object.header().is_some_and(|header| header.has(Flags::DYING))
}

/// The data of a weak reference or proxy.
#[derive(Default)]
pub struct Link {
    /// Zero once the target has died.
    target: Cell<u64>,
    entry: Cell<DefaultKey>,
    pub callback: Field,
}

trace_fields!(Link: callback);

impl Link {
    /// `None` once it is dead.
    #[inline]
    pub fn target(&self) -> Option<Value> {
        // SAFETY: the link has a target.
        (self.target.get() != 0).then(|| unsafe { object_at(self.target.get()) }).filter(|target| !is_dying(target))
    }

    fn detach(&self) {
        let target = self.target.replace(0);
        if target != 0 && with_table(|table| table.remove(target, self.entry.get())) {
            // SAFETY: the target was in the table until now.
            unsafe { Value::view(target) }.header().inspect(|header| header.clear(Flags::WEAKLY_HELD));
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.detach();
    }
}

#[derive(Default)]
pub struct Reference {
    pub link: Link,
    /// Kept so that a dead reference can still be removed from a dict.
    pub hash: Cell<Option<i64>>,
}

trace_fields!(Reference: link);
payload!(Reference, types::REFERENCE);

pub struct Proxy(pub Link);
pub struct CallableProxy(pub Link);

trace_fields!(Proxy: 0);
payload!(Proxy, types::PROXY);
trace_fields!(CallableProxy: 0);
payload!(CallableProxy, types::CALLABLE_PROXY);

/// The link of a weak reference or proxy; `None` for any other value.
#[inline]
pub fn link_of(value: &Value) -> Option<&Link> {
    value
        .get::<Reference>()
        .map(|reference| &reference.link)
        .or_else(|| value.exact::<Proxy>().map(|proxy| &proxy.0))
        .or_else(|| value.exact::<CallableProxy>().map(|proxy| &proxy.0))
}

/// Points the new, unattached `reference` at `target`, a heap object.
pub fn attach(reference: &Value, target: &Value, callback: Value, rank: Rank) {
    let (Some(link), Some(own), Some(header)) = (link_of(reference), reference.header(), target.header()) else {
        return;
    };
    if !callback.is_none() {
        // The flag makes the collector report a reference that is garbage itself, whose callback must not run.
        own.set(Flags::FINALIZE);
    }
    header.set(Flags::WEAKLY_HELD);
    link.target.set(target.bits());
    link.callback.set(callback);
    link.entry.set(with_table(|table| table.insert(target.bits(), reference.bits(), rank)));
}

/// At most `most` of the live references to an object, the shared ones first.
pub fn references_to(target: &Value, most: usize) -> SmallVec<[Value; 2]> {
    if !target.header().is_some_and(|header| header.has(Flags::WEAKLY_HELD)) {
        return SmallVec::new();
    }
    let mut references: SmallVec<[Value; 2]> = with_table(|table| {
        // SAFETY: the addresses are in the table.
        table.list(target.bits()).take(most).map(|key| unsafe { object_at(table.entries[key].owner) }).collect()
    });
    references.retain(|reference| !is_dying(reference));
    references
}

/// Kills every reference to `target`. Returns those with a callback, the newest first.
pub fn clear_references_to(target: &Value) -> Vec<Value> {
    let owners = with_table(|table| table.remove_all(target.bits()));
    // SAFETY: the addresses were in the table, and nothing has been freed since.
    let references = owners.into_iter().map(|owner| unsafe { object_at(owner) });
    references
        .filter(|reference| {
            link_of(reference).inspect(|link| link.target.set(0)).is_some_and(|link| !link.callback.get().is_none())
        })
        .collect()
}

pub fn take_callback(reference: &Value) -> Value {
    link_of(reference).map(|link| link.callback.take()).into()
}

/// If the dead object is a weak reference, makes sure that its callback never runs.
pub fn cancel(object: &Value) {
    if let Some(link) = link_of(object) {
        link.detach();
    }
}
