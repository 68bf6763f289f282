//! The `slice` type, and the subscripts that all sequences share.

use std::ops::Range;

use super::sequence::comparison_methods;
use crate::prelude::*;

/// A slice's parts as numbers, not yet fitted to a length.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub start: isize,
    pub stop: isize,
    pub step: isize,
}

/// The `count` indexes `start`, `start + step` and so on, all within the sequence.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: isize,
    pub stop: isize,
    pub step: isize,
    pub count: usize,
}

impl Bounds {
    #[inline]
    pub fn fit(self, len: usize) -> Span {
        let Bounds { start, stop, step } = self;
        let (len, lowest) = (len as isize, -isize::from(step < 0));
        let fit = |bound: isize| if bound < 0 { (bound + len).max(lowest) } else { bound.min(len + lowest) };
        let (start, stop) = (fit(start), fit(stop));
        let distance = if step < 0 { start - stop } else { stop - start }.max(0) as usize;
        let count = if step == 1 { distance } else { distance.div_ceil(step.unsigned_abs()) };
        Span { start, stop, step, count }
    }
}

impl Span {
    pub fn indexes(self) -> impl ExactSizeIterator<Item = usize> + DoubleEndedIterator {
        (0..self.count).map(move |n| (self.start + n as isize * self.step) as usize)
    }

    /// The indexes, if the step is one.
    #[inline]
    pub fn contiguous(self) -> Option<Range<usize>> {
        (self.step == 1).then(|| self.start as usize..self.start as usize + self.count)
    }

    /// `items[span]`.
    #[inline]
    pub fn select<T: Clone>(self, items: &[T]) -> Vec<T> {
        match self.contiguous() {
            Some(range) => items[range].to_vec(),
            None => self.indexes().map(|index| items[index].clone()).collect(),
        }
    }

    /// `del items[span]`.
    pub fn delete<T>(self, items: &mut Vec<T>) {
        if let Some(range) = self.contiguous() {
            items.drain(range);
        } else if let (Some(first), Some(last)) = (self.indexes().next(), self.indexes().next_back()) {
            let mut offsets = (0..self.step.unsigned_abs()).cycle();
            items.extract_if(first.min(last)..=first.max(last), |_| offsets.next() == Some(0)).for_each(drop);
        }
    }

    /// `items[span] = new`. `noun` is what the error for a wrong size calls `new`.
    pub fn assign<T>(self, items: &mut Vec<T>, new: Vec<T>, noun: &str) -> PyResult<()> {
        match self.contiguous() {
            Some(range) if range.len() != new.len() => drop(items.splice(range, new)),
            _ => self.assign_each(items, new, noun)?,
        }
        Ok(())
    }

    /// The same, where the length cannot change.
    pub fn assign_each<T>(self, items: &mut [T], new: Vec<T>, noun: &str) -> PyResult<()> {
        if self.count != new.len() {
            let (given, count) = (new.len(), self.count);
            raise!(ValueError, "attempt to assign {noun} of size {given} to extended slice of size {count}");
        }
        self.indexes().zip(new).for_each(|(index, item)| items[index] = item);
        Ok(())
    }
}

/// What stands between the brackets after a sequence.
pub enum Subscript {
    Index(isize),
    Slice(Bounds),
}

impl Subscript {
    /// `None` if `key` is neither an integer nor a slice. It may run Python code, as [`resolve`] may.
    #[inline]
    pub fn of(vm: &Vm, key: &Value) -> PyResult<Option<Subscript>> {
        Ok(if let Some(index) = key.as_small_int() {
            Some(Subscript::Index(index as isize))
        } else if let Some(slice) = key.exact::<Slice>() {
            Some(Subscript::Slice(resolve(vm, slice)?))
        } else if vm.has_index(key) {
            Some(Subscript::Index(vm.to_isize_or(key, Exc::IndexError)?))
        } else {
            None
        })
    }

    /// Like [`Subscript::of`], but raises "`sequence` indices must be integers or slices".
    #[inline]
    pub fn expect(vm: &Vm, key: &Value, sequence: &str) -> PyResult<Subscript> {
        Subscript::of(vm, key)?
            .ok_or_else(|| error!(TypeError, "{sequence} indices must be integers or slices, not {}", vm.class_of(key)))
    }
}

/// The position that `index` names, counting from the end if it is negative.
#[inline(always)]
pub fn position(index: isize, len: usize) -> Option<usize> {
    let position = if index < 0 { len.wrapping_add_signed(index) } else { index as usize };
    (position < len).then_some(position)
}

/// Like [`position`], but an index outside the sequence names its nearer end.
#[inline]
pub fn clamped_position(index: isize, len: usize) -> usize {
    if index < 0 { len.saturating_add_signed(index) } else { len.min(index as usize) }
}

/// One part of a slice, or a `start` or `end` argument that acts like one.
#[inline]
pub fn bound(vm: &Vm, part: &Value, default: isize) -> PyResult<isize> {
    match part.as_small_int() {
        Some(n) => Ok(n as isize),
        None if part.is_none() => Ok(default),
        None => vm.to_isize_clamped(checked_part(vm, part)?),
    }
}

fn checked_part<'a>(vm: &Vm, part: &'a Value) -> PyResult<&'a Value> {
    if !vm.has_index(part) {
        raise!(TypeError, "slice indices must be integers or None or have an __index__ method");
    }
    Ok(part)
}

fn zero_step() -> PyErr {
    error!(ValueError, "slice step cannot be zero")
}

/// Converts the three parts, which may run Python code: read the sequence's length only afterwards.
#[inline]
pub fn resolve(vm: &Vm, slice: &Slice) -> PyResult<Bounds> {
    let step = bound(vm, &slice.step, 1)?.max(-isize::MAX);
    let (first, last) = match step {
        0 => return Err(zero_step()),
        1.. => (0, isize::MAX),
        _ => (isize::MAX, isize::MIN),
    };
    Ok(Bounds { start: bound(vm, &slice.start, first)?, stop: bound(vm, &slice.stop, last)?, step })
}

/// The start, stop and step for a sequence of any length, however large.
pub fn fit_exactly(vm: &Vm, slice: &Slice, len: &IBig) -> PyResult<[IBig; 3]> {
    let number = |part: &Value| part.unless_none().map(|part| vm.to_big_int(checked_part(vm, part)?)).transpose();
    let step = number(&slice.step)?.unwrap_or(IBig::ONE);
    if step == IBig::ZERO {
        return Err(zero_step());
    }
    let backwards = step < IBig::ZERO;
    let (lowest, highest) = if backwards { (IBig::NEG_ONE, len - 1) } else { (IBig::ZERO, len.clone()) };
    let fit = |bound: Option<IBig>, at_top: bool| match bound {
        None if at_top => highest.clone(),
        None => lowest.clone(),
        Some(bound) if bound < IBig::ZERO => (bound + len).max(lowest.clone()),
        Some(bound) => bound.min(highest.clone()),
    };
    Ok([fit(number(&slice.start)?, backwards), fit(number(&slice.stop)?, !backwards), step])
}

pub static SLICE: TypeDef = TypeDef::core("slice")
    .new(&NEW)
    .properties(&[
        Property::read_only("start", |_, this| Ok(this.this::<Slice>().start.clone())),
        Property::read_only("stop", |_, this| Ok(this.this::<Slice>().stop.clone())),
        Property::read_only("step", |_, this| Ok(this.this::<Slice>().step.clone())),
    ])
    .methods(METHODS)
    .method_tables(&[comparison_methods!(compare)]);

natives!(
    static NEW: Constructor;

    /// slice(stop)
    /// slice(start, stop[, step])
    ///
    /// The indexes that `sequence[start:stop:step]` selects.
    fn slice(
        _: &Vm,
        _: &Ref<Class>,
        start_or_stop: &Value,
        #[default(omitted)] stop: Option<&Value>,
        #[default(None)] step: &Value,
    ) -> Ref<Slice> {
        let (start, stop) = stop.map_or((Value::NONE, start_or_stop), |stop| (start_or_stop.clone(), stop));
        Ref::new(Slice { start, stop: stop.clone(), step: step.clone() })
    }
);

natives!(
    static METHODS: Methods;

    /// Return the start, stop and step of the range of indexes that it selects from a sequence of that length.
    fn indices(vm: &Vm, this: &Ref<Slice>, object: IBig) -> PyResult<[Value; 3]> {
        if object < IBig::ZERO {
            raise!(ValueError, "length should not be negative");
        }
        Ok(fit_exactly(vm, this, &object)?.map(Value::from))
    }

    fn __repr__(vm: &Vm, this: &Ref<Slice>) -> PyResult<Ref<Str>> {
        Ok(Str::concat(name!("slice"), &*vm.repr(&parts(this))?))
    }

    fn __hash__(vm: &Vm, this: &Ref<Slice>) -> PyResult<i64> {
        vm.hash(&parts(this))
    }

    fn __reduce__(vm: &Vm, this: &Ref<Slice>) -> [Value; 2] {
        [vm.class(&SLICE).to_value(), parts(this)]
    }
);

fn parts(slice: &Ref<Slice>) -> Value {
    Value::tuple([slice.start.clone(), slice.stop.clone(), slice.step.clone()])
}

fn compare(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    match other.exact::<Slice>() {
        Some(other) => vm.compare(op, &parts(this.this()), &parts(other)),
        None => Ok(Value::NOT_IMPLEMENTED),
    }
}

/// What `[start:stop:step]` selects, if each part is a small int or `None`.
#[inline(always)]
pub fn plain_span([start, stop, step]: [&Value; 3], len: usize) -> Option<Span> {
    let part =
        |part: &Value, default| if part.is_none() { Some(default) } else { part.as_small_int().map(|n| n as isize) };
    let step = part(step, 1).filter(|&step| step != 0)?;
    let (first, last) = if step > 0 { (0, isize::MAX) } else { (isize::MAX, isize::MIN) };
    Some(Bounds { start: part(start, first)?, stop: part(stop, last)?, step }.fit(len))
}
