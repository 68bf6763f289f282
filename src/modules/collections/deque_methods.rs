//! `collections.deque` as Python sees it.

use std::collections::VecDeque;

use super::deque_iterator;
use crate::builtins::deque::Deque;
use crate::builtins::sequence::{self, Items, Limit, StrictInt, comparison_methods};
use crate::builtins::slice;
use crate::prelude::*;
use crate::runtime::native::Position;

pub static DEQUE: TypeDef = TypeDef::of::<Deque>("collections.deque")
    .subclassable()
    .weakly_referable()
    .unhashable()
    .generic()
    .sequence()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(Deque::default())))
    .properties(&[Property::read_only("maxlen", |_, this| Ok(of(this).max_len.get().into()))])
    .method_tables(&[comparison_methods!(compare)])
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    /// A sequence that grows and shrinks quickly at both ends. Beyond maxlen, items fall off the far end.
    #[called("deque")]
    fn __init__(
        vm: &Vm,
        this: &Value,
        #[named(omitted, "()")] iterable: Option<&Value>,
        #[named] maxlen: Option<StrictInt>,
    ) -> PyResult<()> {
        let max_len = maxlen.map(|StrictInt(most)| usize::try_from(most)).transpose();
        of(this).max_len.set(max_len.map_err(|_| error!(ValueError, "maxlen must be non-negative"))?);
        clear(vm, this.this());
        iterable.map_or(Ok(()), |iterable| extend(vm, this, iterable))
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult {
        let open = format!("{}([", sequence::class_name(vm, this));
        let close = of(this).max_len.get().map_or("])".into(), |most| format!("], maxlen={most})"));
        sequence::show_once(vm, this, "[...]", || sequence::show(vm, &open, &*List::of(vm.collect(this)?), &close))
    }

    #[pure]
    fn __len__(_: &Vm, this: &Ref<Deque>) -> Position {
        Position(this.len() as isize)
    }

    fn __iter__(_: &Vm, this: &Ref<Deque>) -> Value {
        deque_iterator::forwards(this, 0)
    }

    fn __reversed__(_: &Vm, this: &Ref<Deque>) -> Value {
        deque_iterator::backwards(this, 0)
    }

    fn __getitem__(vm: &Vm, this: &Value, key: &Value) -> PyResult<Option<Value>> {
        Ok(of(this).item(position(vm, this, key)?))
    }

    fn __setitem__(vm: &Vm, this: &Value, key: &Value, value: &Value) -> PyResult<()> {
        position(vm, this, key).map(|position| of(this).items.borrow_mut()[position] = value.clone())
    }

    fn __delitem__(vm: &Vm, this: &Value, key: &Value) -> PyResult<()> {
        position(vm, this, key).map(|position| drop(of(this).take(|items| items.remove(position))))
    }

    fn __contains__(vm: &Vm, this: &Value, key: &Value) -> PyResult<bool> {
        sequence::contains(vm, &watched(this), key)
    }

    fn __add__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        if value.get::<Deque>().is_none() {
            return Err(sequence::concatenation_error(vm, "deque", value));
        }
        __iadd__(vm, &copy(vm, this)?, value)
    }

    fn __iadd__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        extend(vm, this, value).map(|()| this.clone())
    }

    fn __mul__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        let times = sequence::repeat_count(vm, value)?;
        repeat_in_place(vm, &copy(vm, this)?, times)
    }

    fn __rmul__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        __mul__(vm, this, value)
    }

    fn __imul__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        repeat_in_place(vm, this, sequence::repeat_count(vm, value)?)
    }

    fn __copy__(vm: &Vm, this: &Value) -> PyResult {
        copy(vm, this)
    }

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult<[Value; 4]> {
        let arguments = match of(this).max_len.get() {
            Some(most) => Value::tuple([Tuple::empty().into(), most.into()]),
            None => Tuple::empty().into(),
        };
        let state = vm.call_method(this, name!("__getstate__"), &[])?;
        Ok([vm.class_of(this).into(), arguments, state, vm.iter(this)?])
    }

    fn __sizeof__(_: &Vm, this: &Ref<Deque>) -> usize {
        16 + size_of::<Deque>() + 8 * this.items.borrow().capacity()
    }

    /// Add an item on the right.
    fn append(_: &Vm, this: &Ref<Deque>, item: &Value) -> PyResult<()> {
        this.with_room().map(|deque| deque.push_back(item.clone()))
    }

    /// Add an item on the left.
    fn appendleft(_: &Vm, this: &Ref<Deque>, item: &Value) -> PyResult<()> {
        this.with_room().map(|deque| deque.push_front(item.clone()))
    }

    /// Remove and return the rightmost item.
    fn pop(_: &Vm, this: &Ref<Deque>) -> PyResult {
        this.pop_back()
    }

    /// Remove and return the leftmost item.
    fn popleft(_: &Vm, this: &Ref<Deque>) -> PyResult {
        this.pop_front()
    }

    /// Add each item on the right.
    fn extend(vm: &Vm, this: &Value, iterable: &Value) -> PyResult<()> {
        push_each(vm, this, iterable, Deque::push_back)
    }

    /// Add each item on the left, which reverses their order.
    fn extendleft(vm: &Vm, this: &Value, iterable: &Value) -> PyResult<()> {
        push_each(vm, this, iterable, Deque::push_front)
    }

    /// Remove all items.
    fn clear(_: &Vm, this: &Ref<Deque>) {
        *this.change() = VecDeque::new();
    }

    /// Return a shallow copy, with the same maxlen.
    fn copy(vm: &Vm, this: &Value) -> PyResult {
        if let Some(deque) = this.exact::<Deque>() {
            return sequence::check_room(vm, deque.len()).map(|()| Ref::new(deque.copy()).into());
        }
        let class = vm.class_of(this);
        let arguments: Vec<_> = [this.clone()].into_iter().chain(of(this).max_len.get().map(Value::from)).collect();
        let copy = vm.call(class.as_value(), &arguments)?;
        if copy.get::<Deque>().is_none() {
            raise!(TypeError, "{class}() must return a deque, not {}", vm.class_of(&copy));
        }
        Ok(copy)
    }

    /// Return how many items equal the value.
    fn count(vm: &Vm, this: &Value, value: &Value) -> PyResult<Position> {
        sequence::occurrences(vm, &watched(this), value)
    }

    /// Return the first index of the value between start and stop, or raise ValueError.
    fn index(
        vm: &Vm,
        this: &Value,
        value: &Value,
        #[default(0)] start: Limit,
        #[default(omitted, "sys.maxsize")] stop: Option<Limit>,
    ) -> PyResult<Position> {
        sequence::index_of(vm, &watched(this), value, (start, stop), "deque")
    }

    /// Put an item before the index, or raise IndexError if the deque is full.
    fn insert(_: &Vm, this: &Ref<Deque>, index: isize, value: &Value) -> PyResult<()> {
        if this.exceeds_limit(this.len() + 1) {
            raise!(IndexError, "deque already at its maximum size");
        }
        let position = slice::clamped_position(index, this.len());
        this.with_room().map(|deque| deque.change().insert(position, value.clone()))
    }

    /// Remove the first item that equals the value, or raise ValueError.
    fn remove(vm: &Vm, this: &Value, value: &Value) -> PyResult<()> {
        let found = sequence::find(vm, &Watched { error: Exc::IndexError, ..watched(this) }, value, 0..usize::MAX)?;
        let position = found.ok_or_else(|| error!(ValueError, "deque.remove(x): x not in deque"))?;
        of(this).take(|items| items.remove(position));
        Ok(())
    }

    /// Reverse the items in place.
    fn reverse(_: &Vm, this: &Ref<Deque>) {
        this.change().make_contiguous().reverse();
    }

    /// Move n items from the right end to the left, or the other way if n is negative.
    fn rotate(_: &Vm, this: &Ref<Deque>, #[default(1)] n: isize) {
        if let len @ 2.. = this.len() {
            this.change().rotate_right(n.rem_euclid(len as isize) as usize);
        }
    }
);

#[inline(always)]
fn of(this: &Value) -> &Deque {
    this.this::<Deque>()
}

pub(super) const MUTATED: &str = "deque mutated during iteration";

/// A deque that must not change while its items are compared.
struct Watched<'a> {
    deque: &'a Deque,
    version: u64,
    error: Exc,
}

impl Items for Watched<'_> {
    fn count(&self) -> usize {
        self.deque.len()
    }

    #[inline]
    fn peek<R>(&self, index: usize, look: impl FnOnce(&Value) -> R) -> Option<R> {
        self.deque.items.borrow().get(index).map(look)
    }

    fn check_unchanged(&self) -> PyResult<()> {
        if self.deque.version() == self.version { Ok(()) } else { Err(PyErr::new(self.error, MUTATED)) }
    }
}

fn watched(this: &Value) -> Watched<'_> {
    Watched { deque: of(this), version: of(this).version(), error: Exc::RuntimeError }
}

fn push_each(vm: &Vm, this: &Value, iterable: &Value, push: fn(&Deque, Value)) -> PyResult<()> {
    let snapshot = if iterable.is(this) { Some(Value::list(vm.collect(iterable)?)) } else { None };
    vm.for_each(snapshot.as_ref().unwrap_or(iterable), |item| of(this).with_room().map(|deque| push(deque, item)))
}

#[inline]
fn position(vm: &Vm, this: &Value, index: &Value) -> PyResult<usize> {
    if !vm.has_index(index) {
        raise!(TypeError, "sequence index must be integer, not '{}'", vm.class_of(index));
    }
    let index = vm.to_isize_or(index, Exc::IndexError)?;
    let position = if index < 0 && this.kind() == Kind::Instance {
        // The end is where a subclass's `__len__` puts it.
        vm.len(this)?.checked_add_signed(index).filter(|&position| position < of(this).len())
    } else {
        slice::position(index, of(this).len())
    };
    position.ok_or_else(|| error!(IndexError, "deque index out of range"))
}

fn compare(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    if other.get::<Deque>().is_none() {
        return Ok(Value::NOT_IMPLEMENTED);
    }
    if matches!(op, CompareOp::Eq | CompareOp::Ne) && (this.is(other) || of(this).len() != of(other).len()) {
        return Ok((this.is(other) == (op == CompareOp::Eq)).into());
    }
    if this.kind() != Kind::Instance && other.kind() != Kind::Instance {
        return sequence::compare(vm, op, &watched(this), &watched(other));
    }
    let (left, right) = (vm.iter(this)?, vm.iter(other)?);
    loop {
        match (vm.next(&left)?, vm.next(&right)?) {
            (Some(a), Some(b)) if sequence::same_then_poll(vm, &a, &b)? => {}
            (Some(a), Some(b)) => return vm.compare_truth(op, &a, &b).map(Value::bool),
            (a, b) => return Ok(op.holds(&a.is_some(), &b.is_some()).into()),
        }
    }
}

fn repeat_in_place(vm: &Vm, this: &Value, times: usize) -> PyResult {
    let (len, most) = (of(this).len(), of(this).max_len.get().unwrap_or(usize::MAX));
    if times == 0 {
        *of(this).change() = VecDeque::new();
    } else if times > 1 && len > 0 {
        if len.checked_mul(times).is_none_or(|total| total > isize::MAX as usize) {
            return Err(PyErr::bare(Exc::MemoryError));
        }
        let once = if len == 1 { Vec::from_iter(of(this).item(0)) } else { vm.collect(this)? };
        // Repetitions that would fall off the front are not made.
        let added = sequence::repeat(vm, &once, (times - 1).min(most.div_ceil(len)))?;
        let mut items = of(this).change();
        sequence::check_room(vm, items.len() + added.len())?;
        items.extend(added);
        let excess = items.len().saturating_sub(most);
        items.drain(..excess);
    }
    Ok(this.clone())
}
