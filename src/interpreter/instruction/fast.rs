//! The small parts that several pure instructions share. None of them raises or runs Python code.

use std::cell::Cell;
use std::ops::Range;

use super::Peeked;
use crate::builtins::array::Array;
use crate::builtins::bytearray::ByteArray;
use crate::builtins::deque::Deque;
use crate::builtins::set::{FrozenSet, Set};
use crate::builtins::slice::clamped_position;
use crate::builtins::str::StrIter;
use crate::object::exhaustion::{SMALL_REQUEST, can_allocate};
use crate::object::{Flags, ListIter, RangeIter, TupleIter};
use crate::prelude::*;
use crate::runtime::NativeFunction;

/// A small int or an inline float, as a float.
#[inline(always)]
pub fn inline_number(value: &Value) -> Option<f64> {
    if value.is_inline_float() { Some(value.known_inline_float()) } else { value.as_small_int().map(|n| n as f64) }
}

#[inline(always)]
pub fn is_exact_int(value: &Value) -> bool {
    value.is_small_int() || value.exact::<BigInt>().is_some()
}

#[inline(always)]
pub fn fits_inline(x: f64) -> bool {
    Value::inline_float(x).map(Value::into_bits).is_some()
}

/// Where an int index falls in a sequence, counting from the end if it is negative.
#[inline(always)]
pub fn position(index: &Value, len: usize) -> Option<usize> {
    let index = index.known_int() as usize;
    if index < len {
        return Some(index);
    }
    rarely();
    Some(index.wrapping_add(len)).filter(|&wrapped| wrapped < len)
}

#[inline(always)]
pub fn item<'a, T>(items: &'a [T], index: &Value) -> Option<&'a T> {
    // SAFETY: a position is less than the length.
    position(index, items.len()).map(|position| unsafe { items.get_unchecked(position) })
}

/// What `[start:stop]` selects, for two small ints.
#[inline(always)]
pub fn slice_range(start: &Value, stop: &Value, len: usize) -> Range<usize> {
    let [start, stop] = [start, stop].map(|bound| clamped_position(bound.known_int() as isize, len));
    start..stop.max(start)
}

/// Whether a list has room for `additional` more items, or there is memory to make it.
///
/// # Safety
/// The list must not be borrowed mutably. None is while instructions run.
#[inline(always)]
pub unsafe fn can_grow(list: &List, additional: usize) -> bool {
    // SAFETY: as the caller promises.
    let items = unsafe { list.items_unchecked() };
    items.len() + additional <= items.capacity() || can_allocate(2 * (items.len() + additional) * size_of::<Value>())
}

/// Whether there is memory for a copy of so many items.
#[inline(always)]
pub fn can_copy(count: usize) -> bool {
    can_allocate(count * size_of::<Value>())
}

/// `None` if some comparison would need the interpreter.
#[inline]
pub fn contains(items: &[Value], wanted: &Value) -> Option<bool> {
    for item in items {
        if item.plain_eq(wanted)? {
            return Some(true);
        }
    }
    Some(false)
}

#[inline]
pub fn other_len(container: &Value) -> usize {
    None.or_else(|| container.exact::<Deque>().map(|deque| deque.len()))
        .or_else(|| container.exact::<Set>().map(|set| set.len()))
        .or_else(|| container.exact::<FrozenSet>().map(|set| set.len()))
        .or_else(|| container.exact::<Bytes>().map(|bytes| bytes.len()))
        .or_else(|| container.exact::<Array>().map(|array| array.len()))
        .unwrap_or_else(|| container.this::<ByteArray>().data.borrow().len())
}

/// The address of one of the `T`s that fill `bytes`. It may be unaligned.
#[inline(always)]
fn element<T>(bytes: &mut [u8], index: &Value) -> Option<*mut T> {
    position(index, bytes.len() / size_of::<T>()).map(|position| bytes.as_mut_ptr().cast::<T>().wrapping_add(position))
}

/// # Safety
/// The buffer must not be borrowed. None is while instructions run.
#[inline(always)]
pub unsafe fn bytearray_element(array: &ByteArray, index: &Value) -> Option<*mut u8> {
    // SAFETY: as the caller promises.
    element(unsafe { &mut *array.data.as_ptr() }, index)
}

/// # Safety
/// `array` must be exactly an array.
#[inline(always)]
pub unsafe fn array_element<T>(array: &Value, code: u8, index: &Value) -> Option<*mut T> {
    // SAFETY: as the caller promises.
    let array = unsafe { array.known::<Array>() };
    // SAFETY: no buffer is borrowed while instructions run.
    if array.code == code { element(unsafe { &mut *array.data.as_ptr() }.as_unshifted(), index) } else { None }
}

/// The typecodes of the arrays of ints that have instructions.
pub const ARRAY_INT_CODES: [u8; 6] = *b"bBiIlq";

/// Reads an item of an array whose typecode is `ARRAY_INT_CODES[which]`, or writes `new` there if it fits.
///
/// # Safety
/// `array` must be exactly an array.
#[inline(always)]
pub unsafe fn array_int(array: &Value, which: u32, index: &Value, new: Option<i64>) -> Option<i64> {
    #[inline(always)]
    unsafe fn access<T: TryFrom<i64> + Into<i64>>(
        array: &Value,
        code: u8,
        index: &Value,
        new: Option<i64>,
    ) -> Option<i64> {
        // SAFETY: the element is within the array, whose typecode says that it is a `T`.
        unsafe {
            let element = array_element::<T>(array, code, index)?;
            let Some(new) = new else { return Some(element.read_unaligned().into()) };
            element.write_unaligned(T::try_from(new).ok()?);
            Some(new)
        }
    }
    // SAFETY: as the caller promises.
    unsafe {
        match ARRAY_INT_CODES[which as usize] {
            b'b' => access::<i8>(array, b'b', index, new),
            b'B' => access::<u8>(array, b'B', index, new),
            b'i' => access::<i32>(array, b'i', index, new),
            b'I' => access::<u32>(array, b'I', index, new),
            code => access::<i64>(array, code, index, new),
        }
    }
}

/// Finds an attribute in an instance's dict, trying the position `hint` first.
///
/// # Safety
/// The instance's shape must have a dict, and `name` be a live string.
#[inline(always)]
pub unsafe fn find_attribute(instance: &Instance, name: u64, hint: u32) -> Option<(&Dict, usize)> {
    // SAFETY: as the caller promises.
    let (dict, name) = unsafe {
        ((*instance.slot_address(instance.shape().fixed as usize)).unwrapped().known::<Dict>(), Value::view(name))
    };
    if dict.key_is(hint as usize, &name) {
        return Some((dict, hint as usize));
    }
    // SAFETY: as above.
    Some((dict, dict.find_name(unsafe { name.known() })?))
}

/// Calls a native function that runs no Python code for these arguments. `None` if it raises.
///
/// # Safety
/// `native` must be a live unbound native function that accepts the first argument, if it is a method.
#[inline(always)]
pub unsafe fn call_plain<const N: usize>(vm: &Vm, native: u64, arguments: [&Value; N]) -> Option<Value> {
    // SAFETY: the borrows keep the arguments alive, `ManuallyDrop` is transparent, and the rest is promised.
    unsafe {
        let views = arguments.map(|argument| Value::view(argument.bits()));
        let arguments = std::slice::from_raw_parts(views.as_ptr().cast(), N);
        vm.plainly(|| vm.call_checked_native(Value::view(native).known::<NativeFunction>(), Args::of(arguments)))
    }
}

/// Longer results take the generic path, which checks that there is memory for them.
#[inline(always)]
pub fn may_concatenate(left: &Str, right: &Str) -> bool {
    left.as_bytes().len() + right.as_bytes().len() < SMALL_REQUEST
}

/// Whether there is memory for [`append`]. A large string asks the system only when it has to move.
#[inline(always)]
pub fn may_append(text: &Ref<Str>, suffix: &Str) -> bool {
    let size = text.as_bytes().len() + suffix.as_bytes().len();
    size < SMALL_REQUEST || size <= Str::MAX_BYTES && (Str::has_room_for(text, suffix) || can_allocate(size + size / 2))
}

/// # Safety
/// `text` must be exactly a string.
#[inline]
pub unsafe fn append(text: Value, suffix: &Str) -> Value {
    // SAFETY: as the caller promises.
    let mut text = unsafe { Ref::from_value(text) };
    Str::append(&mut text, suffix);
    text.into()
}

/// Makes no call, so that the handlers that use it save no registers.
#[inline(always)]
pub fn same_text(left: &Ref<Str>, right: &Ref<Str>) -> bool {
    let (first, second) = (left.as_bytes(), right.as_bytes());
    let both_interned = left.header().has(Flags::INTERNED) && right.header().has(Flags::INTERNED);
    left.is(right)
        || !both_interned
            && first.len() == second.len()
            && (0..first.len()).all(|index| first.get(index) == second.get(index))
}

/// # Safety
/// `table` must be the address of the 128 one-character strings, and `byte` be ASCII.
#[inline(always)]
pub unsafe fn character(table: u64, byte: u8) -> Peeked {
    // SAFETY: as the caller promises.
    Peeked::at(unsafe { &*(table as *const Value).add(byte.into()) })
}

/// The item that an iterator over a list or a tuple would give next, and the iterator's position.
///
/// # Safety
/// The list must not be borrowed mutably. None is while instructions run.
#[inline(always)]
pub unsafe fn upcoming_item(iterator: &Value) -> Option<(Peeked, &Cell<usize>)> {
    let (items, position) = match iterator.exact::<ListIter>() {
        // SAFETY: as the caller promises.
        Some(inner) => (&unsafe { inner.list.items_unchecked() }[..], &inner.index),
        None => iterator.exact::<TupleIter>().map(|inner| (&inner.tuple[..], &inner.index))?,
    };
    Some((Peeked::at(items.get(position.get())?), position))
}

/// The item that an iterator over a list, a tuple, a range or ASCII text would give next.
#[inline(always)]
pub fn upcoming(iterator: &Value) -> Option<Peeked> {
    // SAFETY: no list is borrowed while instructions run.
    if let Some((item, _)) = unsafe { upcoming_item(iterator) } {
        Some(item)
    } else if let Some(inner) = iterator.exact::<RangeIter>() {
        (inner.remaining.get() > 0).then(|| Peeked::at(&Value::fitting_int(inner.next.get())))
    } else {
        upcoming_character(iterator)
    }
}

#[inline(never)]
fn upcoming_character(iterator: &Value) -> Option<Peeked> {
    let inner = iterator.exact::<StrIter>()?;
    let byte = *inner.string.as_bytes().get(inner.offset.get()).filter(|byte| byte.is_ascii())?;
    Some(Peeked::at(Str::ascii_char(byte).as_value()))
}

/// Passes over the item that [`upcoming`] has just found.
#[inline(always)]
pub fn skip(iterator: &Value) {
    if let Some(inner) = iterator.exact::<ListIter>() {
        inner.index.update(|index| index + 1);
    } else if let Some(inner) = iterator.exact::<TupleIter>() {
        inner.index.update(|index| index + 1);
    } else if let Some(inner) = iterator.exact::<RangeIter>() {
        inner.advance().map(Value::into_bits);
    } else if let Some(inner) = iterator.exact::<StrIter>() {
        inner.offset.update(|offset| offset + 1);
    }
}

/// Marks a path as rare, and keeps it a branch: a conditional move would make the next handler wait for its condition.
#[inline(always)]
pub fn rarely() {
    std::hint::cold_path();
    #[cfg(threaded)]
    // SAFETY: there is no instruction.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

/// Like [`Value::with_items`], with no check.
///
/// # Safety
/// The list must not be borrowed, and `read` must not change it.
#[inline(always)]
pub unsafe fn with_items<T>(sequence: &Value, read: impl FnOnce(&[Value]) -> T) -> Option<T> {
    match sequence.exact::<List>() {
        // SAFETY: as the caller promises.
        Some(list) => Some(read(unsafe { list.items_unchecked() })),
        None => sequence.exact::<Tuple>().map(|tuple| read(tuple)),
    }
}
