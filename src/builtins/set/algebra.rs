//! Union, intersection and the other operations on sets, each with any iterable.
//!
//! Which operand is walked, and when a table is copied or grown, follows CPython: it decides the order of the result.

use std::ops::ControlFlow;

use super::{SetTable, table_of};
use crate::builtins::dict;
use crate::prelude::*;
use crate::runtime::{Consumer, GO_ON};

/// The hash of a value that is to be a set's element.
#[inline]
pub fn element_hash(vm: &Vm, key: &Value) -> PyResult<i64> {
    vm.hash_as(key, "set element")
}

/// The keys of a set or of an exact dict, which come with their hashes.
pub fn hashed_keys(source: &Value) -> Option<impl Iterator<Item = (i64, Value)>> {
    let (table, dict, mut from) = (table_of(source), source.exact::<Dict>(), 0);
    let next = move || {
        let (index, hash, key) = match dict {
            Some(dict) => dict.next_position(from).map(|at| (at, dict.hash_at(at), dict.key_at(at)))?,
            None => table?.next_entry(from)?,
        };
        from = index + 1;
        Some((hash, key))
    };
    (table.is_some() || dict.is_some()).then(|| std::iter::from_fn(next))
}

/// Whether `test` passes the hash and value of every item, stopping at the first that it does not.
fn all_items(vm: &Vm, iterable: &Value, mut test: impl FnMut(i64, &Value) -> PyResult<bool>) -> PyResult<bool> {
    let iterator = vm.iter(iterable)?;
    while let Some(key) = vm.next(&iterator)? {
        if !test(element_hash(vm, &key)?, &key)? {
            return Ok(false);
        }
        vm.poll()?;
    }
    Ok(true)
}

impl SetTable {
    pub fn of(vm: &Vm, iterable: &Value) -> PyResult<SetTable> {
        let table = SetTable::default();
        table.update(vm, iterable)?;
        Ok(table)
    }

    #[inline]
    pub fn add(&self, vm: &Vm, key: &Value) -> PyResult<()> {
        self.add_hashed(vm, element_hash(vm, key)?, key)
    }

    /// `self |= iterable`.
    pub fn update(&self, vm: &Vm, iterable: &Value) -> PyResult<()> {
        if let Some(other) = table_of(iterable) {
            self.merge(vm, other)
        } else if let (Some(dict), Some(mut keys)) = (iterable.exact::<Dict>(), hashed_keys(iterable)) {
            self.reserve(dict.len());
            keys.try_for_each(|(hash, key)| self.add_hashed(vm, hash, &key))
        } else {
            vm.consume(iterable, &mut &*self).map(drop)
        }
    }

    /// A table of the keys that `keep` accepts.
    fn filter(&self, vm: &Vm, keep: impl Fn(i64, &Value) -> PyResult<bool>) -> PyResult<SetTable> {
        let kept = SetTable::default();
        for (hash, key) in self.entries() {
            if keep(hash, &key)? {
                kept.add_hashed(vm, hash, &key)?;
            }
        }
        Ok(kept)
    }

    /// A table of the keys that `other` has, or of those that it lacks.
    fn select(&self, vm: &Vm, shared: bool, other: &SetTable) -> PyResult<SetTable> {
        match self.select_plain(shared, other) {
            Some(selected) => Ok(selected),
            None => self.filter(vm, |hash, key| Ok(other.contains_hashed(vm, hash, key)? == shared)),
        }
    }

    /// Whether `other` has each of these keys, or lacks each.
    fn membership_is(&self, vm: &Vm, expected: bool, other: &SetTable) -> PyResult<bool> {
        if let Some(answer) = self.plain_membership_is(expected, other) {
            return Ok(answer);
        }
        for (hash, key) in self.entries() {
            if other.contains_hashed(vm, hash, &key)? != expected {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn smaller_first<'a>(&'a self, other: &'a SetTable) -> (&'a SetTable, &'a SetTable) {
        if other.len() > self.len() { (self, other) } else { (other, self) }
    }

    pub fn intersection(&self, vm: &Vm, iterable: &Value) -> PyResult<SetTable> {
        match table_of(iterable) {
            Some(other) if std::ptr::eq(self, other) => self.copy(vm),
            Some(other) => {
                let (smaller, larger) = self.smaller_first(other);
                smaller.select(vm, true, larger)
            }
            None => {
                let common = SetTable::default();
                all_items(vm, iterable, |hash, key| {
                    if !self.contains_hashed(vm, hash, key)? {
                        return Ok(true);
                    }
                    common.add_hashed(vm, hash, key)?;
                    Ok(common.len() < self.len())
                })?;
                Ok(common)
            }
        }
    }

    pub fn difference(&self, vm: &Vm, iterable: &Value) -> PyResult<SetTable> {
        let is_large = |len: usize| self.len() / 4 <= len;
        if let Some(other) = table_of(iterable).filter(|other| is_large(other.len())) {
            self.select(vm, false, other)
        } else if let Some(dict) = iterable.exact::<Dict>().filter(|dict| is_large(dict.len())) {
            self.filter(vm, |hash, key| Ok(dict::find_hashed(vm, dict, hash, key)?.is_none()))
        } else {
            let rest = self.copy(vm)?;
            rest.subtract(vm, iterable)?;
            Ok(rest)
        }
    }

    /// `self -= iterable`.
    pub fn subtract(&self, vm: &Vm, iterable: &Value) -> PyResult<()> {
        let discard = |hash, key: &Value| self.discard_hashed(vm, hash, key).map(drop);
        let discard_all = |other: &SetTable| other.entries().try_for_each(|(hash, key)| discard(hash, &key));
        match table_of(iterable) {
            Some(other) if std::ptr::eq(self, other) => self.clear(),
            Some(other) if other.len() / 8 > self.len() => discard_all(&self.intersection(vm, iterable)?)?,
            Some(other) => discard_all(other)?,
            None => vm.for_each(iterable, |key| discard(element_hash(vm, &key)?, &key))?,
        }
        self.tidy();
        Ok(())
    }

    pub fn symmetric_difference(&self, vm: &Vm, iterable: &Value) -> PyResult<SetTable> {
        let result = SetTable::of(vm, iterable)?;
        result.toggle_each(vm, self.entries())?;
        Ok(result)
    }

    /// `self ^= iterable`.
    pub fn toggle(&self, vm: &Vm, iterable: &Value) -> PyResult<()> {
        if table_of(iterable).is_some_and(|other| std::ptr::eq(self, other)) {
            self.clear();
            return Ok(());
        }
        match hashed_keys(iterable) {
            Some(keys) => self.toggle_each(vm, keys),
            None => self.toggle_each(vm, SetTable::of(vm, iterable)?.entries()),
        }
    }

    fn toggle_each(&self, vm: &Vm, keys: impl Iterator<Item = (i64, Value)>) -> PyResult<()> {
        for (hash, key) in keys {
            if !self.discard_hashed(vm, hash, &key)? {
                self.add_hashed(vm, hash, &key)?;
            }
        }
        Ok(())
    }

    pub fn is_within(&self, vm: &Vm, other: &SetTable) -> PyResult<bool> {
        Ok(self.len() <= other.len() && self.membership_is(vm, true, other)?)
    }

    pub fn is_subset(&self, vm: &Vm, iterable: &Value) -> PyResult<bool> {
        match table_of(iterable) {
            Some(other) => self.is_within(vm, other),
            None => Ok(self.intersection(vm, iterable)?.len() == self.len()),
        }
    }

    pub fn is_superset(&self, vm: &Vm, iterable: &Value) -> PyResult<bool> {
        match table_of(iterable) {
            Some(other) => other.is_within(vm, self),
            None => all_items(vm, iterable, |hash, key| self.contains_hashed(vm, hash, key)),
        }
    }

    pub fn is_disjoint(&self, vm: &Vm, iterable: &Value) -> PyResult<bool> {
        match table_of(iterable).filter(|_| iterable.kind() != Kind::Instance) {
            Some(other) => {
                let (smaller, larger) = self.smaller_first(other);
                smaller.membership_is(vm, false, larger)
            }
            None => all_items(vm, iterable, |hash, key| Ok(!self.contains_hashed(vm, hash, key)?)),
        }
    }
}

/// Compares two set-like things, each given with its length.
pub fn compare_by_inclusion<T>(
    op: CompareOp,
    (left, left_len): (T, usize),
    (right, right_len): (T, usize),
    is_within: impl FnOnce(T, T) -> PyResult<bool>,
) -> PyResult {
    Ok(Value::bool(match op {
        CompareOp::Ne => left_len != right_len || !is_within(left, right)?,
        CompareOp::Gt | CompareOp::Ge => op.holds(&left_len, &right_len) && is_within(right, left)?,
        _ => op.holds(&left_len, &right_len) && is_within(left, right)?,
    }))
}

impl Consumer for &SetTable {
    #[inline(always)]
    fn take_plain(&mut self, key: &Value) -> bool {
        self.add_plain(key)
    }

    fn take_any(&mut self, vm: &Vm, key: Value) -> PyResult<ControlFlow<()>> {
        self.add(vm, &key).map(|()| GO_ON)
    }
}
