//! The tables of objects met so far, and the proxies through which programs see them.

use std::collections::BTreeMap;

use hashbrown::HashTable;

use super::pickler::Pickler;
use super::type_name;
use super::unpickler::Unpickler;
use crate::object::Payload;
use crate::prelude::*;

/// The index of each object that was written. Holding the object keeps its address from being reused.
#[derive(Default, Clone)]
pub(super) struct SavedObjects(HashTable<(Value, usize)>);

impl Trace for SavedObjects {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.iter().for_each(|(object, _)| object.trace(tracer));
    }
}

/// The table takes a position from the low bits and a tag from the high ones. Objects in one kilobyte get
/// neighbouring positions, because those made together tend to be written together.
#[inline]
fn address_hash(object: &Value) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let address = object.bits();
    let position = ((address >> 10).wrapping_mul(GOLDEN_RATIO) >> 32) + (address >> 4 & 63);
    address.wrapping_mul(GOLDEN_RATIO) & (u64::MAX << 57) | position
}

impl SavedObjects {
    #[inline]
    pub fn index_of(&self, object: &Value) -> Option<usize> {
        self.0.find(address_hash(object), |(known, _)| known.is(object)).map(|&(_, index)| index)
    }

    /// Gives the object the next index.
    #[inline]
    pub fn add(&mut self, object: &Value) -> usize {
        let index = self.0.len();
        self.set(object, index);
        index
    }

    #[inline]
    fn set(&mut self, object: &Value, index: usize) {
        let entry = self.0.entry(address_hash(object), |(known, _)| known.is(object), |(known, _)| address_hash(known));
        entry.insert((object.clone(), index));
    }

    /// For an assignment to `Pickler.memo`.
    pub fn from_value(vm: &Vm, source: &Value) -> PyResult<SavedObjects> {
        if let Some(proxy) = source.exact::<PicklerMemoProxy>() {
            return Ok(proxy.0.memo.borrow().clone());
        }
        let mut memo = SavedObjects::default();
        for (_, entry) in expect_dict(vm, source, "a PicklerMemoProxy")?.iter() {
            let Some([index, object]) = entry.get::<Tuple>().map(|pair| &pair[..]) else {
                raise!(TypeError, "'memo' values must be 2-item tuples");
            };
            memo.set(object, expect_index(vm, index)?);
        }
        Ok(memo)
    }
}

/// The object at each index. A pickle may name any index, so only the run that starts at zero is an array.
#[derive(Default, Clone)]
pub(super) struct LoadedObjects {
    leading: Vec<Value>,
    scattered: BTreeMap<usize, Value>,
}

impl Trace for LoadedObjects {
    fn trace(&self, tracer: &mut Tracer) {
        self.leading.iter().chain(self.scattered.values()).for_each(|object| object.trace(tracer));
    }
}

impl LoadedObjects {
    #[inline]
    pub fn get(&self, index: usize) -> Option<Value> {
        self.leading.get(index).or_else(|| self.scattered.get(&index)).cloned()
    }

    /// Gives the object the next index.
    #[inline]
    pub fn add(&mut self, object: Value) {
        self.set(self.leading.len() + self.scattered.len(), object);
    }

    #[inline]
    pub fn set(&mut self, index: usize, object: Value) {
        if index == self.leading.len() {
            if !self.scattered.is_empty() {
                self.scattered.remove(&index);
            }
            self.leading.push(object);
        } else if let Some(known) = self.leading.get_mut(index) {
            *known = object;
        } else {
            self.scattered.insert(index, object);
        }
    }

    /// For an assignment to `Unpickler.memo`.
    pub fn from_value(vm: &Vm, source: &Value) -> PyResult<LoadedObjects> {
        if let Some(proxy) = source.exact::<UnpicklerMemoProxy>() {
            return Ok(proxy.0.memo.borrow().clone());
        }
        let mut memo = LoadedObjects::default();
        for (index, object) in expect_dict(vm, source, "an UnpicklerMemoProxy")?.iter() {
            memo.set(expect_index(vm, &index)?, object);
        }
        Ok(memo)
    }
}

fn expect_dict<'a>(vm: &Vm, source: &'a Value, proxy: &str) -> PyResult<&'a Ref<Dict>> {
    let refusal =
        || error!(TypeError, "'memo' attribute must be {proxy} object or dict, not {}", type_name(vm, source));
    source.get().ok_or_else(refusal)
}

fn expect_index(vm: &Vm, index: &Value) -> PyResult<usize> {
    if !index.is_int_like() {
        raise!(TypeError, "memo key must be integers");
    }
    usize::try_from(vm.to_isize(index)?).map_err(|_| error!(ValueError, "memo key must be positive integers."))
}

trait MemoProxy: Payload {
    fn clear(&self);
    /// The keys and values of the dict that stands for the memo.
    fn entries(&self) -> impl Iterator<Item = (Value, Value)>;
}

pub(super) struct PicklerMemoProxy(pub Ref<Pickler>);

trace_fields!(PicklerMemoProxy: 0);
payload!(PicklerMemoProxy, PICKLER_MEMO_PROXY);

static PICKLER_MEMO_PROXY: TypeDef = proxy_type::<PicklerMemoProxy>("_pickle.PicklerMemoProxy");

impl MemoProxy for PicklerMemoProxy {
    fn clear(&self) {
        self.0.memo.take();
    }

    fn entries(&self) -> impl Iterator<Item = (Value, Value)> {
        let mut entries = Vec::from_iter(self.0.memo.borrow().0.iter().cloned());
        entries.sort_by_key(|&(_, index)| index);
        entries.into_iter().map(|(object, index)| (object.bits().into(), Value::tuple([index.into(), object])))
    }
}

pub(super) struct UnpicklerMemoProxy(pub Ref<Unpickler>);

trace_fields!(UnpicklerMemoProxy: 0);
payload!(UnpicklerMemoProxy, UNPICKLER_MEMO_PROXY);

static UNPICKLER_MEMO_PROXY: TypeDef = proxy_type::<UnpicklerMemoProxy>("_pickle.UnpicklerMemoProxy");

impl MemoProxy for UnpicklerMemoProxy {
    fn clear(&self) {
        self.0.memo.take();
    }

    fn entries(&self) -> impl Iterator<Item = (Value, Value)> {
        let LoadedObjects { leading, scattered } = self.0.memo.borrow().clone();
        leading.into_iter().enumerate().chain(scattered).map(|(index, object)| (index.into(), object))
    }
}

const fn proxy_type<T: MemoProxy>(name: &'static str) -> TypeDef {
    TypeDef::of::<T>(name).unhashable().methods(proxy_methods::<T>())
}

natives!(
    const fn proxy_methods<T: MemoProxy>() -> Methods;

    /// Empty the memo.
    fn clear<T: MemoProxy>(_: &Vm, this: &Ref<T>) {
        T::clear(this);
    }

    /// Return the memo as a new dict.
    fn copy<T: MemoProxy>(vm: &Vm, this: &Ref<T>) -> PyResult<Ref<Dict>> {
        let dict = Dict::empty();
        this.entries().try_for_each(|(key, value)| vm.dict_set(&dict, &key, value))?;
        Ok(dict)
    }

    fn __reduce__<T: MemoProxy>(vm: &Vm, this: &Ref<T>) -> PyResult<[Value; 2]> {
        let contents = Value::from(copy(vm, this)?);
        Ok([vm.class_of(&contents).into(), Value::tuple([contents])])
    }
);
