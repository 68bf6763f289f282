//! The contents of a `set` and of a `frozenset`.

mod algebra;
mod iterator;
mod methods;
mod table;

use std::cell::Cell;
use std::ops::Deref;

use algebra::element_hash;
pub use algebra::{compare_by_inclusion, hashed_keys};
pub use iterator::SetIter;
pub use methods::{FROZENSET, SET};
pub use table::SetTable;

use crate::prelude::*;

pub struct Set(SetTable);

/// The table comes first, so it is at the same offset as in a [`Set`].
#[repr(C)]
pub struct FrozenSet {
    table: SetTable,
    hash: Cell<Option<i64>>,
}

trace_fields!(Set: 0);
trace_fields!(FrozenSet: table);
payload!(Set, SET);
payload!(FrozenSet, FROZENSET);

impl Deref for Set {
    type Target = SetTable;

    #[inline(always)]
    fn deref(&self) -> &SetTable {
        &self.0
    }
}

impl Deref for FrozenSet {
    type Target = SetTable;

    #[inline(always)]
    fn deref(&self) -> &SetTable {
        &self.table
    }
}

impl FrozenSet {
    pub fn hash(&self) -> i64 {
        let hash = self.hash.get().unwrap_or_else(|| self.content_hash());
        self.hash.set(Some(hash));
        hash
    }
}

impl SetTable {
    pub fn into_set(self) -> Value {
        Ref::new(Set(self)).into()
    }

    pub fn into_frozenset(self) -> Value {
        Ref::new(FrozenSet { table: self, hash: Cell::new(None) }).into()
    }

    /// A set or a frozenset, whichever `model` is.
    fn into_like(self, model: &Value) -> Value {
        if model.get::<Set>().is_some() { self.into_set() } else { self.into_frozenset() }
    }

    fn of_items(vm: &Vm, items: &[Value]) -> PyResult<SetTable> {
        let table = SetTable::default();
        items.iter().try_for_each(|item| table.add(vm, item))?;
        Ok(table)
    }
}

/// The table of a set or a frozenset, or of an instance of a subclass of either.
#[inline(always)]
pub fn table_of(value: &Value) -> Option<&SetTable> {
    exact_table(value.unwrapped())
}

#[inline(always)]
pub fn exact_table(value: &Value) -> Option<&SetTable> {
    value.exact::<Set>().map(|set| &set.0).or_else(|| value.exact::<FrozenSet>().map(|set| &set.table))
}

#[inline(always)]
fn of(this: &Value) -> &SetTable {
    table_of(this).expect("the descriptor checks the receiver's type")
}

pub fn new_set(vm: &Vm, items: &[Value]) -> PyResult {
    SetTable::of_items(vm, items).map(SetTable::into_set)
}

pub fn new_frozenset(vm: &Vm, items: &[Value]) -> PyResult {
    SetTable::of_items(vm, items).map(SetTable::into_frozenset)
}

pub fn add(vm: &Vm, set: &Value, item: &Value) -> PyResult<()> {
    of(set).add(vm, item)
}

pub fn update(vm: &Vm, set: &Value, iterable: &Value) -> PyResult<()> {
    of(set).update(vm, iterable)
}

/// Like [`element_hash`], but a set stands for the frozenset that equals it.
#[inline]
fn lookup_hash(vm: &Vm, key: &Value) -> PyResult<i64> {
    match (element_hash(vm, key), key.get::<Set>()) {
        (Err(error), Some(set)) if vm.matches(&error, Exc::TypeError) => Ok(set.content_hash()),
        (hash, _) => hash,
    }
}

/// `key in set`.
pub fn contains(vm: &Vm, table: &SetTable, key: &Value) -> PyResult<bool> {
    table.contains_hashed(vm, lookup_hash(vm, key)?, key)
}
