//! The `range` type.

use std::cell::{Cell, RefCell};

use super::sequence::{self, reduce_iterator};
use super::slice;
use crate::object::RangeIter;
use crate::prelude::*;

pub struct Range {
    /// Exact ints.
    pub start: Value,
    pub stop: Value,
    pub step: Value,
    /// The start, stop and step, when all three are small ints.
    pub small: Option<(i64, i64, i64)>,
}

// Ints refer to nothing, so a range is never part of a cycle.
trace_fields!(Range);
payload!(Range, RANGE);

/// An arithmetic progression of any size.
#[derive(Clone)]
struct Progression {
    first: IBig,
    step: IBig,
    len: IBig,
}

impl Progression {
    fn at(&self, index: &IBig) -> IBig {
        &self.first + index * &self.step
    }

    fn index_of(&self, n: &IBig) -> Option<IBig> {
        let index = (n - &self.first) / &self.step;
        (IBig::ZERO <= index && index < self.len && self.at(&index) == *n).then_some(index)
    }

    fn skip(&mut self, count: &IBig) {
        self.first = self.at(count);
        self.len -= count;
    }

    fn reduce(&self, vm: &Vm) -> PyResult {
        let range = Range::of(self.first.clone().into(), self.at(&self.len).into(), self.step.clone().into());
        reduce_iterator(vm, "iter", || Ok((range, Some(Value::NONE))))
    }
}

fn big(n: &Value) -> IBig {
    n.exact::<BigInt>().map_or_else(|| n.known_int().into(), |n| IBig::clone(n))
}

impl Range {
    /// The arguments must be exact ints, and `step` not zero.
    #[inline]
    pub fn of(start: Value, stop: Value, step: Value) -> Value {
        let small = (|| Some((start.as_small_int()?, stop.as_small_int()?, step.as_small_int()?)))();
        Ref::new(Range { start, stop, step, small }).into()
    }

    #[inline]
    fn small_iterator(&self) -> Option<RangeIter> {
        self.small.map(|(start, stop, step)| RangeIter::new(start, stop, step))
    }

    /// The items, if they are all small ints.
    #[inline]
    pub fn small_items(&self) -> Option<impl ExactSizeIterator<Item = Value> + use<>> {
        let RangeIter { next, remaining, step } = self.small_iterator()?;
        let first = next.get();
        Some((0..remaining.get() as usize).map(move |index| Value::fitting_int(first + index as i64 * step)))
    }

    fn progression(&self) -> Progression {
        let (first, step) = (big(&self.start), big(&self.step));
        let len = (big(&self.stop) - &first + &step - step.signum()) / &step;
        Progression { first, step, len: len.max(IBig::ZERO) }
    }

    /// What equality and hashing go by: the length, and the start and step where they make a difference.
    fn essence(&self) -> Value {
        let len = self.progression().len;
        let start = (len > IBig::ZERO).then(|| self.start.clone());
        let step = (len > IBig::ONE).then(|| self.step.clone());
        Value::tuple([len.into(), start.into(), step.into()])
    }
}

pub static RANGE: TypeDef = TypeDef::of::<Range>("range")
    .sequence()
    .new(&NEW)
    .properties(&[
        Property::read_only("start", |_, this| Ok(of(this).start.clone())),
        Property::read_only("stop", |_, this| Ok(of(this).stop.clone())),
        Property::read_only("step", |_, this| Ok(of(this).step.clone())),
    ])
    .methods(METHODS);

natives!(
    static NEW: Constructor;

    /// range(stop)
    /// range(start, stop[, step])
    ///
    /// The integers from start, by step, up to but not including stop.
    fn range(
        vm: &Vm,
        _: &Ref<Class>,
        start_or_stop: &Value,
        #[default(omitted)] stop: Option<&Value>,
        #[default(1)] step: &Value,
    ) -> PyResult {
        let (start, stop) = match stop {
            Some(stop) => (vm.index(start_or_stop)?, vm.index(stop)?),
            None => (Value::fitting_int(0), vm.index(start_or_stop)?),
        };
        let step = vm.index(step)?;
        if step.as_small_int() == Some(0) {
            raise!(ValueError, "range() arg 3 must not be zero");
        }
        Ok(Range::of(start, stop, step))
    }
);

natives!(
    static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Ref<Range>) -> PyResult {
        let Range { start, stop, step, .. } = &**this;
        let shown = if step.as_small_int() == Some(1) { 2 } else { 3 };
        sequence::show(vm, "range(", &*Tuple::of([start, stop, step].into_iter().take(shown).cloned()), ")")
    }

    fn __len__(vm: &Vm, this: &Ref<Range>) -> PyResult<isize> {
        match this.small_items() {
            Some(items) => Ok(items.len() as isize),
            None => vm.to_isize(&this.progression().len.into()),
        }
    }

    fn __bool__(_: &Vm, this: &Ref<Range>) -> bool {
        this.progression().len != IBig::ZERO
    }

    fn __hash__(vm: &Vm, this: &Ref<Range>) -> PyResult<i64> {
        vm.hash(&this.essence())
    }

    fn __eq__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        compare(vm, CompareOp::Eq, this, value)
    }

    fn __ne__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        compare(vm, CompareOp::Ne, this, value)
    }

    fn __getitem__(vm: &Vm, this: &Ref<Range>, key: &Value) -> PyResult {
        if let (Some(items), Some(index)) = (this.small_iterator(), key.as_small_int())
            && let Some(position) = slice::position(index as isize, items.remaining.get() as usize)
        {
            return Ok(Value::fitting_int(items.next.get() + position as i64 * items.step));
        }
        if let (Some(items), Some(Slice { start, stop, step })) =
            (this.small_iterator(), key.exact::<Slice>().map(|slice| &**slice))
            && let Some(span) = slice::plain_span([start, stop, step], items.remaining.get() as usize)
        {
            let at = |index: isize| Value::from(i128::from(items.next.get()) + index as i128 * i128::from(items.step));
            return Ok(Range::of(at(span.start), at(span.stop), (span.step as i128 * i128::from(items.step)).into()));
        }
        let items = this.progression();
        if let Some(slice) = key.exact::<Slice>() {
            let [start, stop, step] = slice::fit_exactly(vm, slice, &items.len)?;
            return Ok(Range::of(items.at(&start).into(), items.at(&stop).into(), (step * items.step).into()));
        }
        if !vm.has_index(key) {
            raise!(TypeError, "range indices must be integers or slices, not {}", vm.class_of(key));
        }
        let mut index = vm.to_big_int(key)?;
        if index < IBig::ZERO {
            index += &items.len;
        }
        if index < IBig::ZERO || index >= items.len {
            raise!(IndexError, "range object index out of range");
        }
        Ok(items.at(&index).into())
    }

    fn __contains__(vm: &Vm, this: &Ref<Range>, key: &Value) -> PyResult<bool> {
        Ok(match (this.small, key.as_small_int()) {
            (Some((start, stop, step)), Some(n)) => {
                let within = if step > 0 { start <= n && n < stop } else { stop < n && n <= start };
                within && (step == 1 || (n - start) % step == 0)
            }
            _ => index_of(vm, this.as_value(), key)?.is_some(),
        })
    }

    fn __iter__(_: &Vm, this: &Ref<Range>) -> Value {
        this.small_iterator().map_or_else(|| long_iterator(this.progression()), |it| Ref::new(it).into())
    }

    fn __reversed__(_: &Vm, this: &Ref<Range>) -> Value {
        if let Some(RangeIter { next, remaining, step }) = this.small_iterator() {
            let last = next.get() + remaining.get().saturating_sub(1) as i64 * step;
            return Ref::new(RangeIter { next: Cell::new(last), remaining, step: -step }).into();
        }
        let items = this.progression();
        long_iterator(Progression { first: items.at(&(&items.len - 1)), step: -items.step, len: items.len })
    }

    fn __reduce__(vm: &Vm, this: &Ref<Range>) -> [Value; 2] {
        [vm.class(&RANGE).to_value(), Value::tuple([&this.start, &this.stop, &this.step].map(Value::clone))]
    }

    /// Return how many of the integers equal the object.
    fn count(vm: &Vm, this: &Value, object: &Value) -> PyResult<u64> {
        if exact_number(object).is_some() {
            return Ok(index_of(vm, this, object)?.is_some().into());
        }
        let mut count = 0;
        vm.for_each(this, |item| vm.same(&item, object).map(|same| count += u64::from(same)))?;
        Ok(count)
    }

    /// Return the index of the integer that equals the object, or raise ValueError.
    fn index(vm: &Vm, this: &Value, object: &Value) -> PyResult<IBig> {
        match (index_of(vm, this, object)?, exact_number(object)) {
            (Some(index), _) => Ok(index),
            (None, Some(_)) => raise!(ValueError, "range.index(x): x not in range"),
            (None, None) => raise!(ValueError, "sequence.index(x): x not in sequence"),
        }
    }
);

#[inline(always)]
fn of(this: &Value) -> &Range {
    this.this::<Range>()
}

fn compare(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    match other.exact::<Range>() {
        Some(other) => vm.compare(op, &of(this).essence(), &other.essence()),
        None => Ok(Value::NOT_IMPLEMENTED),
    }
}

/// An int or a bool, whose place in a range is a matter of arithmetic.
fn exact_number(value: &Value) -> Option<IBig> {
    match value.kind() {
        Kind::Int | Kind::BigInt => Some(big(value)),
        _ => value.as_bool().map(IBig::from),
    }
}

fn index_of(vm: &Vm, this: &Value, wanted: &Value) -> PyResult<Option<IBig>> {
    if let Some(n) = exact_number(wanted) {
        return Ok(of(this).progression().index_of(&n));
    }
    Ok(vm.search(&vm.iter(this)?, wanted)?.map(IBig::from))
}

pub static RANGE_ITERATOR: TypeDef = TypeDef::core("range_iterator")
    .iterator(|_, this| Ok(this.this::<RangeIter>().advance()))
    .methods(ITERATOR_METHODS);

natives!(
    static ITERATOR_METHODS: Methods;

    fn __length_hint__(_: &Vm, this: &Ref<RangeIter>) -> u64 {
        this.remaining.get()
    }

    #[name("__reduce__")]
    fn reduce_short(vm: &Vm, this: &Ref<RangeIter>) -> PyResult {
        let RangeIter { next, remaining, step } = &**this;
        Progression { first: next.get().into(), step: (*step).into(), len: remaining.get().into() }.reduce(vm)
    }

    fn __setstate__(_: &Vm, this: &Ref<RangeIter>, state: i64) {
        let RangeIter { next, remaining, step } = &**this;
        let skipped = remaining.get().min(state.max(0) as u64);
        next.set(next.get().wrapping_add(step.wrapping_mul(skipped as i64)));
        remaining.set(remaining.get() - skipped);
    }
);

/// Holds the items still to come.
struct LongRangeIter(RefCell<Box<Progression>>);

trace_fields!(LongRangeIter);
payload!(LongRangeIter, LONG_RANGE_ITERATOR);

fn long_iterator(items: Progression) -> Value {
    Ref::new(LongRangeIter(RefCell::new(Box::new(items)))).into()
}

static LONG_RANGE_ITERATOR: TypeDef = TypeDef::of::<LongRangeIter>("longrange_iterator")
    .iterator(|_, this| {
        let mut rest = this.this::<LongRangeIter>().0.borrow_mut();
        let item = (rest.len > IBig::ZERO).then(|| rest.first.clone().into());
        rest.skip(&item.is_some().into());
        Ok(item)
    })
    .methods(LONG_ITERATOR_METHODS);

natives!(
    static LONG_ITERATOR_METHODS: Methods;

    #[name("__length_hint__")]
    fn long_length_hint(_: &Vm, this: &Ref<LongRangeIter>) -> IBig {
        this.0.borrow().len.clone()
    }

    #[name("__reduce__")]
    fn reduce_long(vm: &Vm, this: &Ref<LongRangeIter>) -> PyResult {
        let rest = this.0.borrow().clone();
        rest.reduce(vm)
    }

    #[name("__setstate__")]
    fn set_long_state(vm: &Vm, this: &Ref<LongRangeIter>, state: &Value) -> PyResult<()> {
        if !matches!(state.kind(), Kind::Int | Kind::BigInt) {
            raise!(TypeError, "state must be an int, not {}", vm.class_of(state));
        }
        let mut rest = this.0.borrow_mut();
        let skipped = big(state).clamp(IBig::ZERO, rest.len.clone());
        rest.skip(&skipped);
        Ok(())
    }
);
