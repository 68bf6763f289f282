//! The methods that an array shares with a list.

use std::ops::Range;

use super::Array;
use crate::builtins::sequence::{comparison_methods, repeat_count};
use crate::builtins::slice::{Span, Subscript, clamped_position, position};
use crate::prelude::*;
use crate::runtime::native::{FromArgument, Place, Position};

pub(super) static COMPARISONS: &[NativeDef] = comparison_methods!(compare);

natives!(
    pub(super) static METHODS: Methods;

    fn __len__(_: &Vm, this: &Ref<Array>) -> Position {
        Position(this.len() as isize)
    }

    fn __getitem__(vm: &Vm, this: &Ref<Array>, key: &Value) -> PyResult {
        match subscript_of(vm, key)? {
            Subscript::Index(index) => this
                .item(position(index, this.len()).unwrap_or(usize::MAX))?
                .ok_or_else(|| error!(IndexError, "array index out of range")),
            Subscript::Slice(bounds) => {
                let (span, data) = (bounds.fit(this.len()), this.data.borrow());
                vm.check_allocation(span.count, this.item_size())?;
                let selected = match span.contiguous() {
                    Some(items) => data[this.bytes_of(items)].to_vec(),
                    None => span.indexes().flat_map(|index| &data[this.bytes_of(index..index + 1)]).copied().collect(),
                };
                Ok(this.with_data(selected).into())
            }
        }
    }

    fn __setitem__(vm: &Vm, this: &Ref<Array>, key: &Value, value: &Value) -> PyResult<()> {
        let index = match subscript_of(vm, key)? {
            Subscript::Index(index) => index,
            Subscript::Slice(bounds) => {
                let Some(other) = value.get::<Array>() else {
                    raise!(TypeError, "can only assign array (not \"{}\") to array slice", vm.class_of(value));
                };
                return assign_slice(vm, this, bounds.fit(this.len()), &same_kind(this, other)?.to_bytes(vm)?);
            }
        };
        let place = assigned_position(this, index)?;
        let bits = this.bits_of(vm, value)?;
        // The conversion may have shortened the array.
        let place = if place < this.len() { place } else { assigned_position(this, index)? };
        this.scalar.store(bits, &mut this.data.borrow_mut()[place * this.item_size()..]);
        Ok(())
    }

    fn __delitem__(vm: &Vm, this: &Ref<Array>, key: &Value) -> PyResult<()> {
        match subscript_of(vm, key)? {
            Subscript::Index(index) => this.remove_at(vm, assigned_position(this, index)?),
            Subscript::Slice(bounds) => assign_slice(vm, this, bounds.fit(this.len()), &[]),
        }
    }

    fn __contains__(vm: &Vm, this: &Ref<Array>, key: &Value) -> PyResult<bool> {
        Ok(find(vm, this, key, 0..usize::MAX)?.is_some())
    }

    fn __add__(vm: &Vm, this: &Ref<Array>, value: &Value) -> PyResult<Ref<Array>> {
        let Some(other) = value.get::<Array>() else {
            raise!(TypeError, "can only append array (not \"{}\") to array", vm.class_of(value));
        };
        vm.check_allocation(this.memory.len() + other.memory.len(), 1)?;
        Ok(this.with_data([&this.data.borrow()[..], &same_kind(this, other)?.data.borrow()].concat()))
    }

    fn __iadd__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        if value.get::<Array>().is_none() {
            raise!(TypeError, "can only extend array with array (not \"{}\")", vm.class_of(value));
        }
        extend(vm, this.this(), value)?;
        Ok(this.clone())
    }

    fn __mul__(vm: &Vm, this: &Ref<Array>, value: &Value) -> PyResult<Ref<Array>> {
        Ok(this.with_data(repeated(vm, this, repeat_count(vm, value)?)?))
    }

    fn __rmul__(vm: &Vm, this: &Ref<Array>, value: &Value) -> PyResult<Ref<Array>> {
        __mul__(vm, this, value)
    }

    fn __imul__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        let (array, count) = (this.this::<Array>(), repeat_count(vm, value)?);
        if count != 1 && array.len() > 0 {
            let data = repeated(vm, array, count)?;
            *array.resizable()? = data.into();
        }
        Ok(this.clone())
    }

    fn __copy__(vm: &Vm, this: &Ref<Array>) -> PyResult<Ref<Array>> {
        Ok(this.with_data(this.to_bytes(vm)?))
    }

    fn __deepcopy__(vm: &Vm, this: &Ref<Array>, _unused: &Value) -> PyResult<Ref<Array>> {
        __copy__(vm, this)
    }

    /// Add an item at the end.
    fn append(vm: &Vm, this: &Ref<Array>, v: &Value) -> PyResult<()> {
        this.push_bits(vm, this.bits_of(vm, v)?)
    }

    /// Add the items of an iterable at the end. If that is an array, it must have the same typecode.
    fn extend(vm: &Vm, this: &Ref<Array>, bb: &Value) -> PyResult<()> {
        match bb.get::<Array>() {
            None => this.extend_from_items(vm, bb),
            Some(other) if other.code != this.code => raise!(TypeError, "can only extend with array of same kind"),
            Some(other) => this.extend_from_bytes(vm, &other.to_bytes(vm)?),
        }
    }

    /// Add an item before the one at index `i`.
    fn insert(vm: &Vm, this: &Ref<Array>, i: isize, v: &Value) -> PyResult<()> {
        append(vm, this, v)?;
        let start = clamped_position(i, this.len() - 1) * this.item_size();
        this.data.borrow_mut()[start..].rotate_right(this.item_size());
        Ok(())
    }

    /// Remove the item at index `i`, by default the last, and return it.
    fn pop(vm: &Vm, this: &Ref<Array>, #[default(-1)] i: isize) -> PyResult {
        match position(i, this.len()) {
            None if this.len() == 0 => raise!(IndexError, "pop from empty array"),
            None => raise!(IndexError, "pop index out of range"),
            Some(index) => {
                let item = this.item(index)?;
                this.remove_at(vm, index).map(|()| item.into())
            }
        }
    }

    /// Remove the first item that equals `v`, or raise ValueError.
    fn remove(vm: &Vm, this: &Ref<Array>, v: &Value) -> PyResult<()> {
        match find(vm, this, v, 0..usize::MAX)? {
            Some(index) => this.remove_at(vm, index),
            None => raise!(ValueError, "array.remove(x): x not in array"),
        }
    }

    /// Remove every item.
    fn clear(vm: &Vm, this: &Ref<Array>) -> PyResult<()> {
        this.replace(vm, 0..this.len(), &[])
    }

    /// Put the items in the opposite order.
    fn reverse(_: &Vm, this: &Ref<Array>) {
        this.data.borrow_mut().reverse();
        this.swap_bytes();
    }

    /// Return the index of the first item from `start` to `stop` that equals `v`, or raise ValueError.
    fn index(
        vm: &Vm,
        this: &Ref<Array>,
        v: &Value,
        #[default(0)] start: Limit,
        #[default(omitted, "sys.maxsize")] stop: Option<Limit>,
    ) -> PyResult<Position> {
        let [start, stop] =
            [start, stop.unwrap_or(Limit(isize::MAX))].map(|limit| clamped_position(limit.0, this.len()));
        match find(vm, this, v, start..stop)? {
            Some(index) => Ok(Position(index as isize)),
            None => raise!(ValueError, "array.index(x): x not in array"),
        }
    }

    /// Return how many items equal `v`.
    fn count(vm: &Vm, this: &Ref<Array>, v: &Value) -> PyResult<Position> {
        this.items(vm, 0).map(|item| vm.same(&item?, v).map(isize::from)).sum::<PyResult<isize>>().map(Position)
    }
);

/// One end of a search, which may lie any distance outside the array.
struct Limit(isize);

impl FromArgument<'_> for Limit {
    fn from_argument(value: &Value, place: Place<'_>) -> PyResult<Limit> {
        if !place.vm.has_index(value) {
            raise!(TypeError, "slice indices must be integers or have an __index__ method");
        }
        place.vm.to_isize_clamped(value).map(Limit)
    }
}

#[inline]
fn subscript_of(vm: &Vm, key: &Value) -> PyResult<Subscript> {
    Subscript::of(vm, key)?.ok_or_else(|| error!(TypeError, "array indices must be integers"))
}

#[inline]
fn assigned_position(array: &Array, index: isize) -> PyResult<usize> {
    position(index, array.len()).ok_or_else(|| error!(IndexError, "array assignment index out of range"))
}

/// No bytes delete the slice, whatever its step.
fn assign_slice(vm: &Vm, array: &Array, span: Span, new: &[u8]) -> PyResult<()> {
    if let Some(items) = span.contiguous() {
        return array.replace(vm, items, new);
    }
    match (new.len() / array.item_size(), span.count) {
        (given, count) if given == count => {
            let mut data = array.data.borrow_mut();
            for (index, item) in span.indexes().zip(new.chunks(array.item_size())) {
                data[array.bytes_of(index..index + 1)].copy_from_slice(item);
            }
            Ok(())
        }
        (0, _) => delete_with_step(vm, array, span),
        (given, count) => {
            raise!(ValueError, "attempt to assign array of size {given} to extended slice of size {count}")
        }
    }
}

/// Moves only the items after the first that goes. The span is not empty.
fn delete_with_step(vm: &Vm, array: &Array, span: Span) -> PyResult<()> {
    let (len, step) = (array.len(), span.step.unsigned_abs());
    let first = span.start as usize - if span.step < 0 { (span.count - 1) * step } else { 0 };
    let (mut data, mut end) = (array.resizable()?, first * array.item_size());
    for n in 0..span.count {
        let deleted = first + n * step;
        let kept = array.bytes_of(deleted + 1..if n + 1 < span.count { deleted + step } else { len });
        data.copy_within(kept.clone(), end);
        end += kept.len();
    }
    data.resize(vm, end)
}

fn same_kind<'a>(array: &Array, other: &'a Array) -> PyResult<&'a Array> {
    if other.code == array.code { Ok(other) } else { raise!(TypeError, "bad argument type for built-in operation") }
}

fn find(vm: &Vm, array: &Array, wanted: &Value, within: Range<usize>) -> PyResult<Option<usize>> {
    for (index, item) in within.clone().zip(array.items(vm, within.start)) {
        if vm.same(&item?, wanted)? {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

fn repeated(vm: &Vm, array: &Array, count: usize) -> PyResult<Vec<u8>> {
    vm.check_allocation(count, array.memory.len())?;
    Ok(array.data.borrow().repeat(count))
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
