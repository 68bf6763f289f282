//! The hash table of sets and frozensets.
//!
//! It probes and grows exactly as CPython's does, because the order of a set's items shows in what scripts print.

use std::cell::RefCell;

use crate::builtins::sequence::same_then_poll;
use crate::object::exhaustion::can_allocate;
use crate::prelude::*;

const MIN_SLOTS: usize = 8;
/// After each jump, this many neighbouring slots are tried as well.
const LINEAR_PROBES: usize = 9;
/// The hash of a slot whose key was removed. No value has it.
const REMOVED: i64 = -1;

#[derive(Clone, Default)]
struct Slot {
    hash: i64,
    key: Option<Value>,
}

#[derive(Default)]
struct Slots {
    /// Left empty until the first key comes, and treated meanwhile as [`MIN_SLOTS`] unused slots.
    slots: Box<[Slot]>,
    len: usize,
    /// Slots that hold a key or once did.
    filled: usize,
    /// Where `pop` goes on looking.
    finger: usize,
}

#[derive(Default)]
pub struct SetTable(RefCell<Slots>);

trace_fields!(Slot: key);
trace_fields!(Slots: slots);
trace_fields!(SetTable: 0);

/// The end of a search: the slot that holds the key, or the one that would take it.
#[derive(Clone, Copy)]
enum Place {
    Taken(usize),
    Free(usize),
}

#[inline(always)]
fn probes(hash: i64, mask: usize) -> impl FnMut() -> usize {
    let (mut unused_bits, mut start) = (hash as usize, hash as usize & mask);
    let mut next = None;
    move || {
        let index = match next {
            None => start,
            Some(index) if index <= start + LINEAR_PROBES && start + LINEAR_PROBES <= mask => index,
            Some(_) => {
                unused_bits >>= 5;
                start = (start * 5 + 1).wrapping_add(unused_bits) & mask;
                start
            }
        };
        next = Some(index + 1);
        index
    }
}

impl Slots {
    #[inline(always)]
    fn mask(&self) -> usize {
        self.slots.len().max(MIN_SLOTS) - 1
    }

    /// `None` if a comparison would need the interpreter.
    #[inline(always)]
    fn find_plain(&self, hash: i64, key: &Value) -> Option<Place> {
        let (mut probe, mut removed) = (probes(hash, self.mask()), None);
        loop {
            let index = probe();
            match self.slots.get(index) {
                Some(Slot { hash: stored_hash, key: Some(stored) }) => {
                    if *stored_hash == hash && stored.plain_eq(key)? {
                        return Some(Place::Taken(index));
                    }
                }
                Some(Slot { hash: REMOVED, .. }) => removed = Some(index),
                _ => return Some(Place::Free(removed.unwrap_or(index))),
            }
        }
    }

    /// Returns false, having changed nothing, if the table would have to grow and cannot.
    #[inline(always)]
    fn fill(&mut self, index: usize, hash: i64, key: Value) -> bool {
        if self.slots.is_empty() {
            self.resize(0);
        }
        let was_unused = std::mem::replace(&mut self.slots[index], Slot { hash, key: Some(key) }).hash != REMOVED;
        self.len += 1;
        self.filled += usize::from(was_unused);
        if was_unused && self.would_be_crowded(0) && !self.grow() {
            self.slots[index] = Slot::default();
            (self.len, self.filled) = (self.len - 1, self.filled - 1);
            return false;
        }
        true
    }

    #[inline(always)]
    fn would_be_crowded(&self, additional: usize) -> bool {
        (self.filled + additional) * 5 >= self.mask() * 3
    }

    fn grow(&mut self) -> bool {
        self.try_resize(self.len * if self.len > 50_000 { 2 } else { 4 })
    }

    #[inline(never)]
    fn try_resize(&mut self, room: usize) -> bool {
        can_allocate((room + 1).next_power_of_two() * size_of::<Slot>()).then(|| self.resize(room)).is_some()
    }

    /// Moves the keys to a table of more than `room` slots.
    #[inline(never)]
    fn resize(&mut self, room: usize) {
        let size = (room + 1).next_power_of_two().max(MIN_SLOTS);
        if size == MIN_SLOTS && self.slots.len() == MIN_SLOTS && self.filled == self.len {
            return;
        }
        let old = std::mem::replace(&mut self.slots, std::iter::repeat_with(Slot::default).take(size).collect());
        self.place_distinct(old.into_iter());
    }

    /// Fills an unused table with keys that are known to differ.
    fn place_distinct(&mut self, slots: impl Iterator<Item = Slot>) {
        let mut count = 0;
        for slot in slots.filter(|slot| slot.key.is_some()) {
            let index = self.first_unused(slot.hash);
            self.slots[index] = slot;
            count += 1;
        }
        (self.len, self.filled) = (count, count);
    }

    /// Where a new key goes in a table from which none was removed.
    #[inline(always)]
    fn first_unused(&self, hash: i64) -> usize {
        let mut probe = probes(hash, self.mask());
        loop {
            let index = probe();
            if self.slots.get(index).is_none_or(|slot| slot.key.is_none()) {
                return index;
            }
        }
    }

    #[inline(always)]
    fn entries(&self) -> impl Iterator<Item = (i64, &Value)> {
        self.slots.iter().filter_map(|slot| Some((slot.hash, slot.key.as_ref()?))).take(self.len)
    }

    #[inline]
    fn remove(&mut self, index: usize) -> Option<Value> {
        self.len -= 1;
        std::mem::replace(&mut self.slots[index], Slot { hash: REMOVED, key: None }).key
    }
}

impl SetTable {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.0.borrow().len
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// `None` if that would need the interpreter.
    #[inline]
    pub fn contains_plain(&self, key: &Value) -> Option<bool> {
        Some(matches!(self.0.borrow().find_plain(key.plain_hash()?, key)?, Place::Taken(_)))
    }

    /// Whether `other` has each of these keys, or lacks each; `None` if finding out would need the interpreter.
    pub fn plain_membership_is(&self, expected: bool, other: &SetTable) -> Option<bool> {
        let (own, other) = (self.0.borrow(), other.0.borrow());
        for (hash, key) in own.entries() {
            if matches!(other.find_plain(hash, key)?, Place::Taken(_)) != expected {
                return Some(false);
            }
        }
        Some(true)
    }

    /// The keys that `other` has, or those that it lacks; `None` if that would need the interpreter or more memory.
    pub fn select_plain(&self, shared: bool, other: &SetTable) -> Option<SetTable> {
        let (own, other, mut selected) = (self.0.borrow(), other.0.borrow(), Slots::default());
        for (hash, key) in own.entries() {
            if matches!(other.find_plain(hash, key)?, Place::Taken(_)) == shared {
                selected.fill(selected.first_unused(hash), hash, key.clone()).then_some(())?;
            }
        }
        Some(SetTable(RefCell::new(selected)))
    }

    /// The largest or the smallest key, if there are keys and all are small ints.
    pub fn extreme_small_int(&self, largest: bool) -> Option<Value> {
        let (slots, mut lowest, mut highest) = (self.0.borrow(), i64::MAX, i64::MIN);
        for (_, key) in slots.entries() {
            let number = key.as_small_int()?;
            (lowest, highest) = (lowest.min(number), highest.max(number));
        }
        (slots.len > 0).then(|| Value::fitting_int(if largest { highest } else { lowest }))
    }

    /// Returns false, having done nothing, if adding the key would need the interpreter.
    #[inline]
    pub fn add_plain(&self, key: &Value) -> bool {
        let Some(hash) = key.plain_hash() else { return false };
        let mut slots = self.0.borrow_mut();
        match slots.find_plain(hash, key) {
            Some(Place::Free(index)) => slots.fill(index, hash, key.clone()),
            place => place.is_some(),
        }
    }

    #[inline(always)]
    fn find(&self, vm: &Vm, hash: i64, key: &Value) -> PyResult<Place> {
        let place = self.0.borrow().find_plain(hash, key);
        place.map_or_else(|| self.find_by_comparing(vm, hash, key), Ok)
    }

    /// Starts again whenever a comparison has changed the part of the table that the search relies on.
    #[inline(never)]
    fn find_by_comparing(&self, vm: &Vm, hash: i64, key: &Value) -> PyResult<Place> {
        let slot_at = |index: usize| self.0.borrow().slots.get(index).cloned().unwrap_or_default();
        'search: loop {
            let mask = self.0.borrow().mask();
            let (mut probe, mut removed) = (probes(hash, mask), None);
            loop {
                let index = probe();
                match slot_at(index) {
                    Slot { hash: stored_hash, key: Some(stored) } if stored_hash == hash => {
                        let same = same_then_poll(vm, &stored, key)?;
                        if self.0.borrow().mask() != mask || !slot_at(index).key.is_some_and(|now| now.is(&stored)) {
                            continue 'search;
                        }
                        if same {
                            return Ok(Place::Taken(index));
                        }
                    }
                    Slot { key: Some(_), .. } => {}
                    Slot { hash: REMOVED, .. } => removed = Some(index),
                    _ => return Ok(Place::Free(removed.filter(|&at| slot_at(at).hash == REMOVED).unwrap_or(index))),
                }
            }
        }
    }

    #[inline(always)]
    pub fn contains_hashed(&self, vm: &Vm, hash: i64, key: &Value) -> PyResult<bool> {
        Ok(matches!(self.find(vm, hash, key)?, Place::Taken(_)))
    }

    pub fn add_hashed(&self, vm: &Vm, hash: i64, key: &Value) -> PyResult<()> {
        match self.find(vm, hash, key)? {
            Place::Free(index) if !self.0.borrow_mut().fill(index, hash, key.clone()) => {
                Err(PyErr::bare(Exc::MemoryError))
            }
            _ => Ok(()),
        }
    }

    /// Returns whether the key was there.
    pub fn discard_hashed(&self, vm: &Vm, hash: i64, key: &Value) -> PyResult<bool> {
        Ok(match self.find(vm, hash, key)? {
            Place::Taken(index) => self.0.borrow_mut().remove(index).is_some(),
            Place::Free(_) => false,
        })
    }

    pub fn pop(&self) -> Option<Value> {
        let mut slots = self.0.borrow_mut();
        if slots.len == 0 {
            return None;
        }
        let mask = slots.mask();
        let index = (slots.finger..).map(|index| index & mask).find(|&index| slots.slots[index].key.is_some())?;
        slots.finger = index + 1;
        slots.remove(index)
    }

    pub fn clear(&self) {
        self.replace(SetTable::default());
    }

    /// Takes over the keys of `other`.
    pub fn replace(&self, other: SetTable) {
        let finger = self.0.borrow().finger;
        self.0.replace(Slots { finger, ..other.0.into_inner() });
    }

    /// The index, hash and key of the first used slot at or after `from`.
    #[inline]
    pub fn next_entry(&self, from: usize) -> Option<(usize, i64, Value)> {
        let slots = self.0.borrow();
        slots
            .slots
            .get(from..)?
            .iter()
            .zip(from..)
            .find_map(|(slot, index)| Some((index, slot.hash, slot.key.clone()?)))
    }

    /// The hashes and keys. Changing the table meanwhile is safe, but may skip or repeat keys.
    pub fn entries(&self) -> impl Iterator<Item = (i64, Value)> {
        let mut from = 0;
        std::iter::from_fn(move || {
            let (index, hash, key) = self.next_entry(from)?;
            from = index + 1;
            Some((hash, key))
        })
    }

    pub fn to_vec(&self) -> Vec<Value> {
        let mut keys = Vec::with_capacity(self.len());
        keys.extend(self.0.borrow().slots.iter().filter_map(|slot| slot.key.clone()));
        keys
    }

    /// Grows once, ahead of adding that many keys, if there is memory for it.
    pub fn reserve(&self, additional: usize) {
        let mut slots = self.0.borrow_mut();
        if slots.would_be_crowded(additional) {
            let room = (slots.len + additional) * 2;
            slots.try_resize(room);
        }
    }

    /// Rebuilds the table if more than a quarter of it is slots whose keys were removed.
    pub fn tidy(&self) {
        let mut slots = self.0.borrow_mut();
        if slots.filled - slots.len > slots.mask() / 4 {
            slots.grow();
        }
    }

    /// Adds the keys of `other`.
    pub fn merge(&self, vm: &Vm, other: &SetTable) -> PyResult<()> {
        if std::ptr::eq(self, other) || other.is_empty() {
            return Ok(());
        }
        if self.0.borrow().filled == 0 {
            self.replace(other.copy(vm)?);
            return Ok(());
        }
        self.reserve(other.len());
        other.entries().try_for_each(|(hash, key)| self.add_hashed(vm, hash, &key))
    }

    pub fn copy(&self, vm: &Vm) -> PyResult<SetTable> {
        let (source, mut copy) = (self.0.borrow(), Slots::default());
        let room = if copy.would_be_crowded(source.len) { source.len * 2 } else { MIN_SLOTS - 1 };
        vm.check_allocation((room + 1).next_power_of_two(), size_of::<Slot>())?;
        if (room + 1).next_power_of_two() == source.slots.len() && source.filled == source.len {
            copy = Slots { slots: source.slots.clone(), finger: 0, ..*source };
        } else if source.len > 0 {
            copy.resize(room);
            copy.place_distinct(source.slots.iter().cloned());
        }
        Ok(SetTable(RefCell::new(copy)))
    }

    /// The hash of a frozenset with these keys, in whatever order.
    pub fn content_hash(&self) -> i64 {
        let slots = self.0.borrow();
        let scatter = |hash: u64| (hash ^ 89_869_747 ^ (hash << 16)).wrapping_mul(3_644_798_167);
        let keys = slots.slots.iter().filter(|slot| slot.key.is_some());
        let mut hash = keys.fold(0, |hash, slot| hash ^ scatter(slot.hash as u64));
        hash ^= (slots.len as u64 + 1).wrapping_mul(1_927_868_237);
        hash ^= (hash >> 11) ^ (hash >> 25);
        match hash.wrapping_mul(69_069).wrapping_add(907_133_923) as i64 {
            -1 => 590_923_713,
            hash => hash,
        }
    }

    pub fn buffer_size(&self) -> usize {
        (self.0.borrow().mask() + 1) * size_of::<Slot>()
    }
}
