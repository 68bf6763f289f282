//! The `tuple` type.

use std::cell::Cell;

use super::sequence::{self, comparison_methods};
use super::slice::{self, Span, Subscript};
use crate::object::TupleIter;
use crate::prelude::*;

pub static TUPLE: TypeDef = TypeDef::core("tuple")
    .doc("An immutable sequence: empty, or with the items of the iterable given.")
    .subclassable()
    .generic()
    .sequence()
    .constructor(|vm, class, args| {
        let source = sequence::without_keywords(vm, class, &TUPLE, args).only_positional("tuple", 0, 1)?.first();
        vm.instantiate(class, source.map_or_else(|| Ok(Tuple::empty()), |source| vm.to_tuple(source))?)
    })
    .methods(&[
        def1("__repr__", repr),
        def1("__hash__", |vm, this| vm.hash_items(of(this)).map(Value::from)),
        def1("__len__", |_, this| Ok(of(this).len().into())),
        def2("__getitem__", getitem),
        def2("__contains__", |vm, this, item| sequence::contains(vm, of(this), item)),
        def1("__iter__", |_, this| {
            Ok(Ref::new(TupleIter { tuple: Ref::clone(this.this()), index: Cell::new(0) }).into())
        }),
        def2("__add__", concatenate),
        def2("__mul__", repeat),
        def2("__rmul__", repeat),
        def1("__getnewargs__", |_, this| Ok(Value::tuple([this.unwrapped().clone()]))),
        def2("count", |vm, this, item| sequence::occurrences(vm, of(this), item))
            .doc("count($self, value, /)\n--\n\nHow many items equal the value."),
        def_positional("index", 2, 4, |vm, args| sequence::index_of(vm, of(&args[0]), &args[1..], "tuple"))
            .doc("index($self, value, start=0, stop=sys.maxsize, /)\n--\n\nThe first index of the value."),
    ])
    .method_tables(&[comparison_methods!(compare)]);

#[inline(always)]
fn of(this: &Value) -> &Tuple {
    this.this::<Tuple>()
}

fn repr(vm: &Vm, this: &Value) -> PyResult {
    let close = if of(this).len() == 1 { ",)" } else { ")" };
    sequence::show_once(vm, this, "(...)", || sequence::show(vm, "(", of(this), close))
}

fn getitem(vm: &Vm, this: &Value, key: &Value) -> PyResult {
    let items = of(this);
    match Subscript::expect(vm, key, "tuple")? {
        Subscript::Index(index) => match slice::position(index, items.len()) {
            Some(position) => Ok(items[position].clone()),
            None => raise!(IndexError, "tuple index out of range"),
        },
        Subscript::Slice(bounds) => {
            let span = bounds.fit(items.len());
            sequence::check_room(vm, span.count).map(|()| select(this.this(), span))
        }
    }
}

/// `tuple[span]`.
pub fn select(tuple: &Ref<Tuple>, span: Span) -> Value {
    if span.step == 1 && span.count == tuple.len() {
        return tuple.to_value();
    }
    Value::tuple(span.indexes().map(|index| tuple[index].clone()))
}

fn concatenate(vm: &Vm, this: &Value, other: &Value) -> PyResult {
    let Some(right) = other.get::<Tuple>() else { return Err(sequence::concatenation_error(vm, "tuple", other)) };
    let left = of(this);
    if left.is_empty() || right.is_empty() {
        return Ok(if left.is_empty() { other } else { this }.unwrapped().clone());
    }
    let len = left.len() + right.len();
    sequence::check_room(vm, len)?;
    Ok(Value::tuple((0..len).map(|index| left.get(index).unwrap_or_else(|| &right[index - left.len()]).clone())))
}

fn repeat(vm: &Vm, this: &Value, times: &Value) -> PyResult {
    let (items, times) = (of(this), sequence::repeat_count(vm, times)?);
    if times == 1 && this.kind() == Kind::Tuple {
        return Ok(this.clone());
    }
    vm.check_allocation(times, size_of_val::<[Value]>(items))?;
    let mut cycle = items.iter().cycle().cloned();
    Ok(Value::tuple((0..items.len() * times).map(|_| cycle.next().unwrap_or_default())))
}

fn compare(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    other.get::<Tuple>().map_or(Ok(Value::NOT_IMPLEMENTED), |other| vm.compare_items(op, of(this), other))
}

pub static TUPLE_ITERATOR: TypeDef =
    TypeDef::core("tuple_iterator").iterator(|_, this| Ok(this.this::<TupleIter>().advance().cloned())).methods(&[
        def1("__length_hint__", |_, this| {
            let this = this.this::<TupleIter>();
            Ok((this.tuple.len() - this.index.get()).into())
        }),
        def1("__reduce__", |vm, this| {
            let this = this.this::<TupleIter>();
            sequence::reduce_iterator(vm, "iter", || {
                Ok(match this.index.get() {
                    index if index < this.tuple.len() => (this.tuple.to_value(), Some(index.into())),
                    _ => (Tuple::empty().into(), None),
                })
            })
        }),
        def2("__setstate__", |vm, this, state| {
            let this = this.this::<TupleIter>();
            this.index.set(this.tuple.len().min(sequence::int_argument(vm, state)?.max(0) as usize));
            Ok(Value::NONE)
        }),
    ]);
