//! The methods that an array shares with a list.

use std::ops::Range;

use super::Array;
use crate::builtins::sequence::repeat_count;
use crate::builtins::slice::{Span, Subscript, clamped_position, position};
use crate::prelude::*;

pub(super) static METHODS: &[NativeDef] = &[
    def1("__len__", |_, this| Ok(this.this::<Array>().len().into())),
    def2("__getitem__", |vm, this, key| this.this::<Array>().subscript(vm, key)),
    def3("__setitem__", |vm, this, key, value| this.this::<Array>().assign(vm, key, Some(value)).map(Value::from)),
    def2("__delitem__", |vm, this, key| this.this::<Array>().assign(vm, key, None).map(Value::from)),
    def2("__contains__", |vm, this, item| Ok(this.this::<Array>().find(vm, item, 0..usize::MAX)?.is_some().into())),
    def2("__add__", concatenate),
    def2("__iadd__", |vm, this, other| match other.get::<Array>() {
        Some(_) => extend(vm, this, other).map(|_| this.clone()),
        None => raise!(TypeError, "can only extend array with array (not \"{}\")", vm.class_of(other)),
    }),
    def2("__mul__", repeat),
    def2("__rmul__", repeat),
    def2("__imul__", |vm, this, count| {
        let array = this.this::<Array>();
        let count = repeat_count(vm, count)?;
        if count != 1 && array.len() > 0 {
            let data = array.repeated(vm, count)?;
            *array.resizable()? = data.into();
        }
        Ok(this.clone())
    }),
    def2("__lt__", |vm, this, other| compare(vm, CompareOp::Lt, this, other)),
    def2("__le__", |vm, this, other| compare(vm, CompareOp::Le, this, other)),
    def2("__eq__", |vm, this, other| compare(vm, CompareOp::Eq, this, other)),
    def2("__ne__", |vm, this, other| compare(vm, CompareOp::Ne, this, other)),
    def2("__gt__", |vm, this, other| compare(vm, CompareOp::Gt, this, other)),
    def2("__ge__", |vm, this, other| compare(vm, CompareOp::Ge, this, other)),
    def1("__copy__", |vm, this| this.this::<Array>().copy(vm)),
    def2("__deepcopy__", |vm, this, _| this.this::<Array>().copy(vm)),
    def2("append", |vm, this, item| {
        let array = this.this::<Array>();
        array.push_bits(vm, array.bits_of(vm, item)?).map(Value::from)
    }),
    def2("extend", extend),
    def3("insert", insert),
    def_positional("pop", 1, 2, pop),
    def2("remove", |vm, this, item| {
        let array = this.this::<Array>();
        match array.find(vm, item, 0..usize::MAX)? {
            Some(index) => array.remove_at(vm, index).map(Value::from),
            None => raise!(ValueError, "array.remove(x): x not in array"),
        }
    }),
    def1("clear", |vm, this| {
        let array = this.this::<Array>();
        array.replace(vm, 0..array.len(), &[]).map(Value::from)
    }),
    def1("reverse", |_, this| {
        let array = this.this::<Array>();
        array.data.borrow_mut().reverse();
        array.swap_bytes();
        Ok(Value::NONE)
    }),
    def_positional("index", 2, 4, index),
    def2("count", |vm, this, wanted| {
        let matches = this.this::<Array>().items(vm, 0).map(|item| vm.same(&item?, wanted).map(usize::from));
        matches.sum::<PyResult<usize>>().map(Value::from)
    }),
];

impl Array {
    fn copy(&self, vm: &Vm) -> PyResult {
        Ok(self.with_data(vm.copy_of(&self.data.borrow())?))
    }

    fn bytes_of(&self, items: Range<usize>) -> Range<usize> {
        items.start * self.item_size()..items.end * self.item_size()
    }

    fn subscript(&self, vm: &Vm, key: &Value) -> PyResult {
        match subscript_of(vm, key)? {
            Subscript::Index(index) => self
                .item(position(index, self.len()).unwrap_or(usize::MAX))?
                .ok_or_else(|| error!(IndexError, "array index out of range")),
            Subscript::Slice(bounds) => {
                let (span, data) = (bounds.fit(self.len()), self.data.borrow());
                vm.check_allocation(span.count, self.item_size())?;
                Ok(self.with_data(match span.contiguous() {
                    Some(items) => data[self.bytes_of(items)].to_vec(),
                    None => span.indexes().flat_map(|index| &data[self.bytes_of(index..index + 1)]).copied().collect(),
                }))
            }
        }
    }

    /// `None` deletes.
    fn assign(&self, vm: &Vm, key: &Value, value: Option<&Value>) -> PyResult<()> {
        let index = match subscript_of(vm, key)? {
            Subscript::Index(index) => index,
            Subscript::Slice(bounds) => return self.assign_slice(vm, bounds.fit(self.len()), value),
        };
        let place =
            || position(index, self.len()).ok_or_else(|| error!(IndexError, "array assignment index out of range"));
        let (index, Some(value)) = (place()?, value) else { return self.remove_at(vm, place()?) };
        let bits = self.bits_of(vm, value)?;
        // The conversion may have shortened the array.
        let index = if index < self.len() { index } else { place()? };
        self.scalar.store(bits, &mut self.data.borrow_mut()[index * self.item_size()..]);
        Ok(())
    }

    fn assign_slice(&self, vm: &Vm, span: Span, value: Option<&Value>) -> PyResult<()> {
        let new = match value.map(|value| value.get::<Array>().ok_or(value)) {
            None => Vec::new(),
            Some(Ok(other)) => vm.copy_of(&self.same_kind(other)?.data.borrow())?,
            Some(Err(other)) => {
                raise!(TypeError, "can only assign array (not \"{}\") to array slice", vm.class_of(other))
            }
        };
        if let Some(items) = span.contiguous() {
            return self.replace(vm, items, &new);
        }
        let (given, count) = (new.len() / self.item_size(), span.count);
        if given == count {
            let mut data = self.data.borrow_mut();
            for (index, item) in span.indexes().zip(new.chunks(self.item_size())) {
                data[self.bytes_of(index..index + 1)].copy_from_slice(item);
            }
        } else if given == 0 {
            let mut data = self.resizable()?;
            let (size, mut kept) = (self.item_size(), 0);
            let first = span.indexes().min().unwrap_or(0);
            let is_deleted = |index: usize| {
                let (step, distance) = (span.step.unsigned_abs(), index.wrapping_sub(first));
                index >= first && distance.is_multiple_of(step) && distance / step < count
            };
            for index in (0..data.len() / size).filter(|&index| !is_deleted(index)) {
                data.copy_within(index * size..(index + 1) * size, kept);
                kept += size;
            }
            data.resize(vm, kept)?;
        } else {
            raise!(ValueError, "attempt to assign array of size {given} to extended slice of size {count}");
        }
        Ok(())
    }

    fn same_kind<'a>(&self, other: &'a Array) -> PyResult<&'a Array> {
        if other.code == self.code { Ok(other) } else { raise!(TypeError, "bad argument type for built-in operation") }
    }

    fn replace(&self, vm: &Vm, items: Range<usize>, new: &[u8]) -> PyResult<()> {
        let old = self.bytes_of(items);
        if old.len() == new.len() {
            self.data.borrow_mut()[old].copy_from_slice(new);
        } else {
            self.resizable()?.splice(vm, old, new)?;
        }
        Ok(())
    }

    /// Does nothing past the end, where a comparison that changed the array may have left the index.
    fn remove_at(&self, vm: &Vm, index: usize) -> PyResult<()> {
        if index < self.len() { self.replace(vm, index..index + 1, &[]) } else { Ok(()) }
    }

    fn find(&self, vm: &Vm, wanted: &Value, within: Range<usize>) -> PyResult<Option<usize>> {
        for (index, item) in within.clone().zip(self.items(vm, within.start)) {
            if vm.same(&item?, wanted)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    fn repeated(&self, vm: &Vm, count: usize) -> PyResult<Vec<u8>> {
        vm.check_allocation(count, self.memory.len())?;
        Ok(self.data.borrow().repeat(count))
    }
}

#[inline]
fn subscript_of(vm: &Vm, key: &Value) -> PyResult<Subscript> {
    Subscript::of(vm, key)?.ok_or_else(|| error!(TypeError, "array indices must be integers"))
}

fn concatenate(vm: &Vm, this: &Value, other: &Value) -> PyResult {
    let (array, Some(other)) = (this.this::<Array>(), other.get::<Array>()) else {
        raise!(TypeError, "can only append array (not \"{}\") to array", vm.class_of(other));
    };
    vm.check_allocation(array.memory.len() + other.memory.len(), 1)?;
    Ok(array.with_data([&array.data.borrow()[..], &array.same_kind(other)?.data.borrow()].concat()))
}

fn repeat(vm: &Vm, this: &Value, count: &Value) -> PyResult {
    let array = this.this::<Array>();
    Ok(array.with_data(array.repeated(vm, repeat_count(vm, count)?)?))
}

fn compare(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    let (left, Some(right)) = (this.this::<Array>(), other.get::<Array>()) else { return Ok(Value::NOT_IMPLEMENTED) };
    if left.code == right.code && !left.scalar.is_float() && matches!(op, CompareOp::Eq | CompareOp::Ne) {
        return Ok(op.holds(&left.data.borrow()[..], &right.data.borrow()[..]).into());
    }
    for (a, b) in left.items(vm, 0).zip(right.items(vm, 0)) {
        let (a, b) = (a?, b?);
        if !vm.same(&a, &b)? {
            return vm.compare(op, &a, &b);
        }
    }
    Ok(op.holds(&left.len(), &right.len()).into())
}

fn extend(vm: &Vm, this: &Value, iterable: &Value) -> PyResult {
    let array = this.this::<Array>();
    match iterable.get::<Array>() {
        None => array.extend_from_items(vm, iterable)?,
        Some(other) if other.code != array.code => raise!(TypeError, "can only extend with array of same kind"),
        Some(other) => {
            let bytes = vm.copy_of(&other.data.borrow())?;
            array.extend_from_bytes(vm, &bytes)?;
        }
    }
    Ok(Value::NONE)
}

fn insert(vm: &Vm, this: &Value, index: &Value, item: &Value) -> PyResult {
    let (array, index) = (this.this::<Array>(), vm.to_isize(index)?);
    array.push_bits(vm, array.bits_of(vm, item)?)?;
    let start = clamped_position(index, array.len() - 1) * array.item_size();
    array.data.borrow_mut()[start..].rotate_right(array.item_size());
    Ok(Value::NONE)
}

fn pop(vm: &Vm, args: &[Value]) -> PyResult {
    let (array, index) = (args[0].this::<Array>(), args.get(1).map_or(Ok(-1), |index| vm.to_isize(index))?);
    match position(index, array.len()) {
        None if array.len() == 0 => raise!(IndexError, "pop from empty array"),
        None => raise!(IndexError, "pop index out of range"),
        Some(index) => {
            let item = array.item(index)?;
            array.remove_at(vm, index).map(|()| item.into())
        }
    }
}

fn index(vm: &Vm, args: &[Value]) -> PyResult {
    let array = args[0].this::<Array>();
    let limit = |at: usize, default: isize| {
        args.get(at).map_or(Ok(default), |part| match vm.has_index(part) {
            true => vm.to_isize_clamped(part),
            false => raise!(TypeError, "slice indices must be integers or have an __index__ method"),
        })
    };
    let [start, stop] = [limit(2, 0)?, limit(3, isize::MAX)?].map(|limit| clamped_position(limit, array.len()));
    let found = array.find(vm, &args[1], start..stop)?;
    found.map(Value::from).ok_or_else(|| error!(ValueError, "array.index(x): x not in array"))
}
