//! The links from weak references to their targets.
//!
//! A table on the side lists the references to each target, so an object pays one flag bit for being referable.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::modules::weakref::link_of;
use crate::object::Flags;
use crate::prelude::*;

/// From a target's address to those of the references to it, none of them counted. Shared references come first.
type Table = HashMap<u64, SmallVec<[u64; 2]>>;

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
    /// The object that Python code knows as this reference, which owns the link.
    owner: Cell<u64>,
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
        if target == 0 {
            return;
        }
        with_table(|table| {
            let references = table.get_mut(&target).expect("a link with a target is in the table");
            if let Some(position) = references.iter().rposition(|&owner| owner == self.owner.get()) {
                references.remove(position);
            }
            if references.is_empty() {
                table.remove(&target);
                // SAFETY: the target was in the table until now.
                unsafe { Value::view(target) }.header().inspect(|header| header.clear(Flags::WEAKLY_HELD));
            }
        });
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.detach();
    }
}

/// Points the new, unattached `reference` at `target`, a heap object. `is_shared` says that it is handed out again.
pub fn attach(reference: &Value, target: &Value, callback: Value, is_shared: bool) {
    let (Some(link), Some(own), Some(header)) = (link_of(reference), reference.header(), target.header()) else {
        return;
    };
    if !callback.is_none() {
        // The flag makes the collector report a reference that is garbage itself, whose callback must not run.
        own.set(Flags::FINALIZE);
    }
    header.set(Flags::WEAKLY_HELD);
    link.target.set(target.bits());
    link.owner.set(reference.bits());
    link.callback.set(callback);
    with_table(|table| {
        let references = table.entry(target.bits()).or_default();
        references.insert(if is_shared { 0 } else { references.len() }, reference.bits());
    });
}

/// At most `most` of the live references to an object, the shared ones first.
pub fn references_to(target: &Value, most: usize) -> SmallVec<[Value; 2]> {
    if !target.header().is_some_and(|header| header.has(Flags::WEAKLY_HELD)) {
        return SmallVec::new();
    }
    let mut references: SmallVec<[Value; 2]> = with_table(|table| {
        // SAFETY: the addresses are in the table.
        table[&target.bits()].iter().take(most).map(|&owner| unsafe { object_at(owner) }).collect()
    });
    references.retain(|reference| !is_dying(reference));
    references
}

/// Kills every reference to `target`. Returns those with a callback, the newest first.
pub(super) fn clear_references_to(target: &Value) -> Vec<Value> {
    let owners = with_table(|table| table.remove(&target.bits())).unwrap_or_default();
    // SAFETY: the addresses were in the table, and nothing has been freed since.
    let references = owners.into_iter().rev().map(|owner| unsafe { object_at(owner) });
    references
        .filter(|reference| {
            link_of(reference).inspect(|link| link.target.set(0)).is_some_and(|link| !link.callback.get().is_none())
        })
        .collect()
}

pub(super) fn take_callback(reference: &Value) -> Value {
    link_of(reference).map(|link| link.callback.take()).into()
}

/// If the dead object is a weak reference, makes sure that its callback never runs.
pub(super) fn cancel(object: &Value) {
    if let Some(link) = link_of(object) {
        link.detach();
    }
}
