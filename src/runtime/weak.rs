//! The links from weak references to their targets.

use std::cell::Cell;

use slotmap::DefaultKey;
use smallvec::SmallVec;

use crate::object::Flags;
use crate::object::realm;
pub use crate::object::weak_table::Rank;
use crate::object::weak_table::WeakTable;
use crate::prelude::*;
use crate::upward::types;

fn with_table<T>(action: impl FnOnce(&mut WeakTable) -> T) -> T {
    action(&mut realm().weak_table.borrow_mut())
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
        table.owners(target.bits()).take(most).map(|owner| unsafe { object_at(owner) }).collect()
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
