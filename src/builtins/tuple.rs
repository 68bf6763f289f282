//! The `tuple` type.

use std::cell::Cell;

use super::sequence::{self, Limit, StrictInt, comparison_methods, screened};
use super::slice::{self, Span, Subscript};
use crate::object::TupleIter;
use crate::prelude::*;
use crate::runtime::native::Position;

pub static TUPLE: TypeDef = TypeDef::core("tuple")
    .subclassable()
    .generic()
    .sequence()
    .new(screened!(NEW, sequence::without_keywords))
    .contains(|vm, tuple, key| sequence::contains(vm, &**tuple.this::<Tuple>(), key))
    .methods(METHODS)
    .method_tables(&[comparison_methods!(compare)]);

natives!(
    static NEW: Constructor;

    /// An immutable sequence: empty, or with the items of the iterable given.
    fn tuple(vm: &Vm, class: &Ref<Class>, #[default(())] iterable: &Value) -> PyResult {
        vm.instantiate(class, vm.to_tuple(iterable)?)
    }
);

natives!(
    static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Value) -> PyResult {
        let items: &Tuple = this.this::<Tuple>();
        let close = if items.len() == 1 { ",)" } else { ")" };
        sequence::show_once(vm, this, "(...)", || sequence::show(vm, "(", items, close))
    }

    fn __hash__(vm: &Vm, this: &Ref<Tuple>) -> PyResult<i64> {
        vm.hash_items(this)
    }

    #[pure]
    fn __len__(_: &Vm, this: &Ref<Tuple>) -> Position {
        Position(this.len() as isize)
    }

    fn __getitem__(vm: &Vm, this: &Ref<Tuple>, key: &Value) -> PyResult {
        match Subscript::expect(vm, key, "tuple")? {
            Subscript::Index(index) => match slice::position(index, this.len()) {
                Some(position) => Ok(this[position].clone()),
                None => raise!(IndexError, "tuple index out of range"),
            },
            Subscript::Slice(bounds) => {
                let span = bounds.fit(this.len());
                sequence::check_room(vm, span.count).map(|()| select(this, span))
            }
        }
    }

    fn __contains__(vm: &Vm, this: &Ref<Tuple>, key: &Value) -> PyResult<bool> {
        sequence::contains(vm, &**this, key)
    }

    fn __iter__(_: &Vm, this: &Ref<Tuple>) -> Ref<TupleIter> {
        Ref::new(TupleIter { tuple: this.clone(), index: Cell::new(0) })
    }

    fn __add__(vm: &Vm, this: &Ref<Tuple>, value: &Value) -> PyResult<Ref<Tuple>> {
        let Some(other) = value.get::<Tuple>() else { return Err(sequence::concatenation_error(vm, "tuple", value)) };
        if this.is_empty() || other.is_empty() {
            return Ok(if this.is_empty() { other } else { this }.clone());
        }
        let (left, right): (&[Value], &[Value]) = (this, other);
        let len = left.len() + right.len();
        sequence::check_room(vm, len)?;
        Ok(Tuple::of((0..len).map(|index| left.get(index).unwrap_or_else(|| &right[index - left.len()]).clone())))
    }

    fn __mul__(vm: &Vm, this: &Value, value: &Value) -> PyResult<Ref<Tuple>> {
        let (items, times) = (this.this::<Tuple>(), sequence::repeat_count(vm, value)?);
        if times == 1 && this.kind() == Kind::Tuple {
            return Ok(items.clone());
        }
        vm.check_allocation(times, size_of_val::<[Value]>(items))?;
        let mut cycle = items.iter().cycle().cloned();
        Ok(Tuple::of((0..items.len() * times).map(|_| cycle.next().unwrap_or_default())))
    }

    fn __rmul__(vm: &Vm, this: &Value, value: &Value) -> PyResult<Ref<Tuple>> {
        __mul__(vm, this, value)
    }

    fn __getnewargs__(_: &Vm, this: &Ref<Tuple>) -> [Value; 1] {
        [this.to_value()]
    }

    /// Return how many items equal the value.
    fn count(vm: &Vm, this: &Ref<Tuple>, value: &Value) -> PyResult<Position> {
        sequence::occurrences(vm, &**this, value)
    }

    /// Return the first index of the value between start and stop, or raise ValueError.
    fn index(
        vm: &Vm,
        this: &Ref<Tuple>,
        value: &Value,
        #[default(0)] start: Limit,
        #[default(omitted, "sys.maxsize")] stop: Option<Limit>,
    ) -> PyResult<Position> {
        sequence::index_of(vm, &**this, value, (start, stop), "tuple")
    }
);

/// `tuple[span]`.
pub fn select(tuple: &Ref<Tuple>, span: Span) -> Value {
    if span.step == 1 && span.count == tuple.len() {
        return tuple.to_value();
    }
    Value::tuple(span.indexes().map(|index| tuple[index].clone()))
}

fn compare(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    other.get::<Tuple>().map_or(Ok(Value::NOT_IMPLEMENTED), |other| vm.compare_items(op, this.this::<Tuple>(), other))
}

pub static TUPLE_ITERATOR: TypeDef = TypeDef::core("tuple_iterator")
    .iterator(|_, this| Ok(this.this::<TupleIter>().advance().cloned()))
    .methods(ITERATOR_METHODS);

natives!(
    static ITERATOR_METHODS: Methods;

    fn __length_hint__(_: &Vm, this: &Ref<TupleIter>) -> usize {
        this.tuple.len() - this.index.get()
    }

    fn __reduce__(vm: &Vm, this: &Ref<TupleIter>) -> PyResult {
        sequence::reduce_iterator(vm, "iter", || {
            Ok(match this.index.get() {
                index if index < this.tuple.len() => (this.tuple.to_value(), Some(index.into())),
                _ => (Tuple::empty().into(), None),
            })
        })
    }

    fn __setstate__(_: &Vm, this: &Ref<TupleIter>, state: StrictInt) {
        this.index.set(this.tuple.len().min(state.0.max(0) as usize));
    }
);
