//! Dicts: entries in insertion order, and an open-addressed index into them.
//!
//! Comparing keys can run Python code, which can change the dict, so searches take the comparison as
//! a closure and start again if the keys changed under them.

use std::cell::{Cell, UnsafeCell};

use super::exhaustion::can_allocate;
use super::heap::{self, Change};
use super::reference::core_payload;
use super::{Ref, Str, Trace, Tracer, Value};

/// Up to this many entries are searched in order, with no index.
const MAX_UNINDEXED: usize = 8;

/// A removed entry keeps its place, with an unbound key, until the table is rebuilt. Its hash is then a position from
/// which all the entries up to it are removed ones.
#[derive(Clone)]
struct Entry {
    hash: i64,
    key: Value,
    value: Value,
}

#[derive(Clone, Default)]
struct Table {
    entries: Vec<Entry>,
    /// Zero for an empty bucket. Otherwise the bits under the mask are an entry's position plus one, or zero once it is
    /// removed; and the rest are bits of its hash, which spare most visits to the wrong entry.
    index: Box<[u32]>,
    len: u32,
    /// Buckets ever filled since the last rebuild. Removal lets one be used again, but does not empty it.
    filled: u32,
    /// No entry before this one is live, which keeps taking the oldest entry cheap.
    first_live: u32,
}

#[derive(Default)]
pub struct Dict {
    table: UnsafeCell<Table>,
    /// Zero, or a number that no other set of keys has had. Adding or removing a key resets it.
    keys_version: Cell<u32>,
    watched: Cell<bool>,
    /// The address of the class whose attributes these are, or zero.
    owner: Cell<u64>,
}

core_payload!(Dict, Dict);

#[inline(always)]
fn tag(hash: i64) -> u32 {
    ((hash as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

/// The buckets for a hash. The first is the hash's low bits, so that consecutive ints stay close together.
#[inline(always)]
fn buckets(hash: i64, mask: usize) -> impl Iterator<Item = usize> {
    let (mut bucket, mut unused) = (hash as usize, hash as usize);
    std::iter::from_fn(move || {
        let current = bucket & mask;
        unused >>= 5;
        bucket = current.wrapping_mul(5).wrapping_add(unused).wrapping_add(1);
        Some(current)
    })
}

impl Table {
    /// The position of the first entry with this hash whose key `accept`s.
    #[inline(always)]
    fn search(&self, hash: i64, mut accept: impl FnMut(&Value) -> bool) -> Option<usize> {
        let mut matches = |entry: &Entry| entry.hash == hash && !entry.key.is_unbound() && accept(&entry.key);
        if self.index.is_empty() {
            return self.entries.iter().position(matches);
        }
        let mask = self.index.len() - 1;
        for bucket in buckets(hash, mask) {
            let word = self.index[bucket];
            if word == 0 {
                break;
            }
            let position = (word as usize & mask).wrapping_sub(1);
            if (word ^ tag(hash)) as usize <= mask && self.entries.get(position).is_some_and(&mut matches) {
                return Some(position);
            }
        }
        None
    }

    #[inline(always)]
    fn link(&mut self, hash: i64, position: usize) {
        let mask = self.index.len() - 1;
        if let Some(bucket) = buckets(hash, mask).find(|&bucket| self.index[bucket] as usize & mask == 0) {
            self.filled += u32::from(self.index[bucket] == 0);
            self.index[bucket] = tag(hash) & !(mask as u32) | (position as u32 + 1);
        }
    }

    /// Were its bucket left alone, a key that is removed and added again would lengthen its own search each time.
    #[inline(always)]
    fn unlink(&mut self, hash: i64, position: usize) {
        let Some(mask) = self.index.len().checked_sub(1) else { return };
        if let Some(bucket) = buckets(hash, mask).find(|&bucket| self.index[bucket] as usize & mask == position + 1) {
            self.index[bucket] = !(mask as u32);
        }
    }

    /// The position of the last live entry before `end`. It shortens the way there for the next search.
    #[inline]
    fn last_live_before(&mut self, end: usize) -> Option<usize> {
        let mut start = end;
        while start > self.first_live as usize && self.entries[start - 1].key.is_unbound() {
            start = self.entries[start - 1].hash as usize;
        }
        if start != end {
            self.entries[end - 1].hash = start as i64;
        }
        (start > self.first_live as usize).then(|| start - 1)
    }

    #[inline(always)]
    fn is_full(&self) -> bool {
        self.entries.len() == self.entries.capacity() || self.filled as usize * 3 > self.index.len() * 2
    }

    /// Drops removed entries, and makes room for at least `wanted` live ones.
    fn rebuild(&mut self, wanted: usize) {
        if self.len as usize != self.entries.len() {
            self.entries.retain(|entry| !entry.key.is_unbound());
        }
        let buckets = if wanted <= MAX_UNINDEXED { 0 } else { (wanted * 3).div_ceil(2).next_power_of_two() };
        let capacity = if buckets == 0 { wanted.next_multiple_of(4) } else { buckets * 2 / 3 };
        self.entries.shrink_to(capacity);
        self.entries.reserve_exact(capacity - self.entries.len());
        (self.index, self.filled, self.first_live) = (Box::default(), 0, 0);
        if buckets != 0 {
            self.index = vec![0; buckets].into();
            (0..self.entries.len()).for_each(|position| self.link(self.entries[position].hash, position));
        }
    }

    /// The copy of a table that has been much larger is only as large as it needs to be.
    fn copy(&self) -> Table {
        if self.index.len() <= 8 * (self.len as usize).max(MAX_UNINDEXED) {
            return self.clone();
        }
        let live = self.entries[self.first_live as usize..].iter().filter(|entry| !entry.key.is_unbound());
        let mut copy = Table { entries: live.cloned().collect(), len: self.len, ..Table::default() };
        copy.rebuild(self.len as usize);
        copy
    }

    /// Puts removed entries in front of a table that was just rebuilt with room for them.
    fn open_gap(&mut self, gap: usize) {
        self.entries.splice(..0, vec![Entry { hash: 0, key: Value::UNBOUND, value: Value::NONE }; gap]);
        self.index.iter_mut().filter(|word| **word != 0).for_each(|word| *word += gap as u32);
        self.first_live = gap as u32;
    }
}

impl Dict {
    /// The most that a table which has just grown takes.
    pub const BYTES_PER_KEY: usize = 2 * size_of::<Entry>() + 12;

    #[inline]
    pub fn empty() -> Ref<Dict> {
        Ref::new(Dict::default())
    }

    #[inline]
    pub fn with_capacity(capacity: usize) -> Ref<Dict> {
        let dict = Dict::empty();
        match capacity {
            0 => {}
            1..=MAX_UNINDEXED => dict.change(|table| table.entries = Vec::with_capacity(capacity.next_multiple_of(4))),
            _ => dict.reserve(capacity),
        }
        dict
    }

    #[inline(always)]
    fn table(&self) -> &Table {
        // SAFETY: no method lets a reference into the table live across a change or a call to outside code.
        unsafe { &*self.table.get() }
    }

    /// `change` must not reach this dict again.
    #[inline(always)]
    fn change<R>(&self, change: impl FnOnce(&mut Table) -> R) -> R {
        // SAFETY: as for `table`; every closure passed here only moves values.
        change(unsafe { &mut *self.table.get() })
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.table().len as usize
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// One past the last position in use.
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.table().entries.len()
    }

    /// The position of `key`. `equal` is called with the stored keys that [`Value::plain_eq`] cannot judge.
    #[inline(always)]
    pub fn find<E>(
        &self,
        hash: i64,
        key: &Value,
        equal: impl FnMut(&Value) -> Result<bool, E>,
    ) -> Result<Option<usize>, E> {
        match self.find_plain(hash, key) {
            Some(position) => Ok(position),
            None => self.find_by_comparing(hash, key, equal),
        }
    }

    /// Like [`Dict::find`], but `None` where that would have to call `equal`.
    #[inline(always)]
    pub fn find_plain(&self, hash: i64, key: &Value) -> Option<Option<usize>> {
        let mut certain = true;
        let position = self.table().search(hash, |stored| {
            stored.plain_eq(key).unwrap_or_else(|| {
                certain = false;
                true
            })
        });
        certain.then_some(position)
    }

    #[inline(never)]
    fn find_by_comparing<E>(
        &self,
        hash: i64,
        key: &Value,
        mut equal: impl FnMut(&Value) -> Result<bool, E>,
    ) -> Result<Option<usize>, E> {
        'search: loop {
            let (index, size) = (self.table().index.as_ptr(), self.table().index.len());
            let (mut buckets, mut in_order) = (buckets(hash, size.wrapping_sub(1)), 0..self.end());
            loop {
                let next = match size {
                    0 => in_order.next(),
                    _ => buckets
                        .next()
                        .map(|bucket| self.table().index[bucket])
                        .filter(|&word| word != 0)
                        .map(|word| (word as usize & (size - 1)).wrapping_sub(1)),
                };
                let Some(position) = next else { return Ok(None) };
                let entry = self.table().entries.get(position);
                let Some(entry) = entry.filter(|entry| entry.hash == hash && !entry.key.is_unbound()) else { continue };
                let stored = entry.key.clone();
                let is_equal = stored.is(key) || equal(&stored)?;
                let has_same_index = (self.table().index.as_ptr(), self.table().index.len()) == (index, size);
                if !has_same_index || !self.key_is(position, &stored) {
                    continue 'search;
                }
                if is_equal {
                    return Ok(Some(position));
                }
                in_order.end = self.end();
            }
        }
    }

    /// A key's hash, and its position if it is there; `None` if finding out would need the interpreter.
    #[inline(always)]
    pub fn locate(&self, key: &Value) -> Option<(i64, Option<usize>)> {
        let hash = key.plain_hash()?;
        Some((hash, self.find_plain(hash, key)?))
    }

    #[inline(always)]
    pub fn key_is(&self, position: usize, key: &Value) -> bool {
        self.table().entries.get(position).is_some_and(|entry| entry.key.is(key))
    }

    /// The position of a string key, compared by text alone.
    #[inline]
    pub fn find_name(&self, name: &Ref<Str>) -> Option<usize> {
        let same = |stored: &Value| stored.is(name.as_value()) || stored.get::<Str>().is_some_and(|s| **s == **name);
        self.table().search(name.hash(), same)
    }

    #[inline]
    pub fn get_name(&self, name: &Ref<Str>) -> Option<Value> {
        self.find_name(name).map(|position| self.value_at(position))
    }

    pub fn set_name(&self, name: &Ref<Str>, value: Value) {
        match self.find_name(name) {
            Some(position) => drop(self.replace_at(position, value)),
            None => self.push(name.hash(), name.to_value(), value),
        }
    }

    /// Like [`Dict::set_name`], and a new key stays the instance of a subclass of str that `name` may be.
    #[inline]
    pub fn set_keyword(&self, name: &Value, value: Value) {
        match self.find_name(name.this()) {
            Some(position) => drop(self.replace_at(position, value)),
            None => self.push(name.this::<Str>().hash(), name.clone(), value),
        }
    }

    pub fn remove_name(&self, name: &Ref<Str>) -> Option<Value> {
        self.find_name(name).map(|position| self.remove_at(position).1)
    }

    /// For filling namespaces: `dict.define("pi", PI)`.
    pub fn define(&self, name: &str, value: impl Into<Value>) {
        self.set_name(&Str::intern(name), value.into());
    }

    /// The value at a position that a search just returned.
    #[inline(always)]
    pub fn value_at(&self, position: usize) -> Value {
        self.table().entries[position].value.clone()
    }

    /// Where the value at `position` is stored, until the next [`Change`] other than `Rebound`.
    #[inline(always)]
    pub fn value_address(&self, position: usize) -> *mut Value {
        self.change(|table| &raw mut table.entries[position].value)
    }

    /// Replaces the value at a position that a search just returned.
    #[inline(always)]
    pub fn replace_at(&self, position: usize, value: Value) -> Value {
        if self.watched.get() && !self.table().entries[position].value.is(&value) {
            heap::report(Change::Rebound(self, position, &value));
        }
        self.change(|table| std::mem::replace(&mut table.entries[position].value, value))
    }

    /// Whether there is room for one more key, or memory to make it.
    #[inline(always)]
    pub fn can_grow(&self) -> bool {
        !self.table().is_full() || can_allocate(2 * self.buffer_size())
    }

    /// Adds a key that a search just found absent.
    #[inline]
    pub fn push(&self, hash: i64, key: Value, value: Value) {
        self.keys_changing(&key);
        if self.table().is_full() {
            self.reserve(self.len() / 2 + 1);
        }
        self.change(|table| {
            if !table.index.is_empty() {
                table.link(hash, table.entries.len());
            }
            table.entries.push(Entry { hash, key, value });
            table.len += 1;
        });
    }

    /// Makes room for `additional` more keys. Positions change.
    #[inline(never)]
    pub fn reserve(&self, additional: usize) {
        if self.watched.get() {
            heap::report(Change::Moved(self));
        }
        self.keys_version.set(0);
        self.change(|table| match table.entries.capacity() {
            0 if additional <= MAX_UNINDEXED => table.entries = Vec::with_capacity(additional.next_multiple_of(4)),
            _ => table.rebuild(table.len as usize + additional),
        });
    }

    /// Removes the entry at a position that a search just returned.
    pub fn remove_at(&self, position: usize) -> (Value, Value) {
        self.keys_changing(&self.table().entries[position].key.clone());
        self.change(|table| {
            let entry = &mut table.entries[position];
            let pair = (std::mem::replace(&mut entry.key, Value::UNBOUND), std::mem::take(&mut entry.value));
            let hash = std::mem::replace(&mut entry.hash, position as i64);
            table.unlink(hash, position);
            table.len -= 1;
            let first = (table.first_live as usize).min(table.entries.len());
            table.first_live =
                (first + table.entries[first..].iter().take_while(|e| e.key.is_unbound()).count()) as u32;
            pair
        })
    }

    /// Removes the newest entry. Only this frees positions for reuse, which an iterator would not notice.
    pub fn pop_last(&self) -> Option<(Value, Value)> {
        let position = self.previous_position(self.end())?;
        let pair = self.remove_at(position);
        self.change(|table| {
            table.entries.truncate(position);
            table.first_live = table.first_live.min(position as u32);
        });
        Some(pair)
    }

    /// Makes the entry at `position` the newest. Positions change.
    pub fn move_to_back(&self, position: usize) {
        if self.previous_position(self.end()) != Some(position) {
            let (hash, (key, value)) = (self.hash_at(position), self.remove_at(position));
            self.push(hash, key, value);
        }
    }

    /// Makes the entry at `position` the oldest, in amortised constant time. Positions change.
    pub fn move_to_front(&self, position: usize) {
        let (hash, (key, value)) = (self.hash_at(position), self.remove_at(position));
        let gap = self.len() / 2 + 1;
        if self.table().first_live == 0 || self.table().is_full() {
            self.reserve(2 * gap);
            self.change(|table| table.open_gap(gap));
        }
        self.change(|table| {
            table.first_live -= 1;
            table.entries[table.first_live as usize] = Entry { hash, key, value };
            table.len += 1;
            if !table.index.is_empty() {
                table.link(hash, table.first_live as usize);
            }
        });
    }

    pub fn clear(&self) {
        if self.watched.get() {
            heap::report(Change::Cleared(self));
        }
        self.keys_version.set(0);
        drop(self.change(std::mem::take));
    }

    #[inline(always)]
    fn keys_changing(&self, key: &Value) {
        self.keys_version.set(0);
        if self.watched.get() {
            heap::report(Change::Membership(self, key));
        }
    }

    /// The position of the first live entry at or after `from`.
    #[inline(always)]
    pub fn next_position(&self, from: usize) -> Option<usize> {
        let table = self.table();
        (from.max(table.first_live as usize)..table.entries.len()).find(|&at| !table.entries[at].key.is_unbound())
    }

    /// The position of the last live entry before `end`.
    pub fn previous_position(&self, end: usize) -> Option<usize> {
        self.change(|table| table.last_live_before(end.min(table.entries.len())))
    }

    #[inline(always)]
    pub fn key_at(&self, position: usize) -> Value {
        self.table().entries[position].key.clone()
    }

    #[inline(always)]
    pub fn hash_at(&self, position: usize) -> i64 {
        self.table().entries[position].hash
    }

    /// The keys and values. Changing the dict meanwhile is safe, but may skip or repeat entries.
    pub fn iter(&self) -> impl Iterator<Item = (Value, Value)> {
        let mut from = 0;
        std::iter::from_fn(move || {
            let position = self.next_position(from)?;
            from = position + 1;
            Some((self.key_at(position), self.value_at(position)))
        })
    }

    pub fn copy(&self) -> Ref<Dict> {
        Ref::new(Dict { table: self.table().copy().into(), ..Dict::default() })
    }

    /// Copies the whole table of `source` at once, if this dict has never had a key and that one has few gaps.
    pub fn become_copy_of(&self, source: &Dict) -> bool {
        let is_quicker = self.table().entries.capacity() == 0 && !self.is_watched() && source.end() <= 2 * source.len();
        if is_quicker {
            let copy = source.table().copy();
            self.keys_version.set(0);
            self.change(|table| *table = copy);
        }
        is_quicker
    }

    /// Bytes in the entries and the index.
    pub fn buffer_size(&self) -> usize {
        self.table().entries.capacity() * size_of::<Entry>() + self.table().index.len() * 4
    }

    /// Equal numbers from two calls mean the same dict with the same keys in the same positions.
    /// `None` once the numbers have run out.
    pub fn keys_version(&self) -> Option<u32> {
        if self.keys_version.get() == 0 {
            self.keys_version.set(super::realm().keys_versions.next().try_into().ok()?);
        }
        Some(self.keys_version.get())
    }

    #[inline(always)]
    pub fn has_keys_version(&self, version: u32) -> bool {
        self.keys_version.get() == version
    }

    /// From now on, reports every change to the heap's listener.
    pub fn watch(&self) {
        self.watched.set(true);
    }

    /// Makes this the watched namespace of a class, or, for `None`, of none any more.
    ///
    /// # Safety
    /// The class must give the dict up before it is freed.
    pub unsafe fn set_owner(&self, class: Option<&Value>) {
        self.watch();
        self.owner.set(class.map_or(0, Value::bits));
    }

    pub fn owner(&self) -> Option<Value> {
        // SAFETY: see `set_owner`.
        (self.owner.get() != 0).then(|| Value::clone(&*unsafe { Value::view(self.owner.get()) }))
    }

    #[inline(always)]
    pub fn is_watched(&self) -> bool {
        self.watched.get()
    }
}

impl Trace for Dict {
    fn trace(&self, tracer: &mut Tracer) {
        for entry in &self.table().entries {
            entry.key.trace(tracer);
            entry.value.trace(tracer);
        }
    }
}
