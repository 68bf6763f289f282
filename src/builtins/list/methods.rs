//! The `list` type as Python sees it.

use std::cell::Cell;

use super::{iterator, release_spare_room, reserve};
use crate::builtins::sequence::{self, Limit, comparison_methods};
use crate::builtins::slice::{self, Subscript};
use crate::object::ListIter;
use crate::prelude::*;
use crate::runtime::native::{DeclaredConstructor, Interface, Parameter, Passing, Position, TableKind};

pub static LIST: TypeDef = TypeDef::core("list")
    .subclassable()
    .unhashable()
    .generic()
    .sequence()
    .new(&NEW)
    .contains(|vm, list, key| sequence::contains(vm, &**list.this::<List>(), key))
    .methods(METHODS)
    .method_tables(&[comparison_methods!(compare)]);

/// It states the signature on behalf of `__init__`, which must let a subclass's keywords pass.
static NEW: DeclaredConstructor = DeclaredConstructor {
    interface: &Interface::new(
        TableKind::Constructor,
        "list",
        "A mutable sequence: empty, or with the items of the iterable given.",
        &[Parameter::new("iterable", Passing::Positional, Some("()"))],
    ),
    construct: |vm, class, _| vm.instantiate(class, List::of(Vec::new())),
};

natives!(
    static METHODS: Methods;

    fn __init__(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        if !args.names.is_empty() && !sequence::overrides(vm, &vm.class_of(this), &LIST, name!("__new__")) {
            raise!(TypeError, "list() takes no keyword arguments");
        }
        let source = sequence::optional_source("list", args)?;
        of(this).take();
        source.map_or(Ok(()), |source| super::extend(vm, of(this), source))
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult {
        sequence::show_once(vm, this, "[...]", || sequence::show(vm, "[", of(this), "]"))
    }

    #[pure]
    fn __len__(_: &Vm, this: &Ref<List>) -> Position {
        Position(this.len() as isize)
    }

    fn __getitem__(vm: &Vm, this: &Ref<List>, key: &Value) -> PyResult {
        let subscript = Subscript::expect(vm, key, "list")?;
        let items = this.borrow();
        match subscript {
            Subscript::Index(index) => match slice::position(index, items.len()) {
                Some(position) => Ok(items[position].clone()),
                None => raise!(IndexError, "list index out of range"),
            },
            Subscript::Slice(bounds) => {
                let span = bounds.fit(items.len());
                sequence::check_room(vm, span.count).map(|()| Value::list(span.select(&items)))
            }
        }
    }

    fn __setitem__(vm: &Vm, this: &Value, key: &Value, value: &Value) -> PyResult<()> {
        let list = this.this::<List>();
        match Subscript::expect(vm, key, "list")? {
            Subscript::Index(index) => {
                let position = assigned_position(index, list)?;
                list.borrow_mut()[position] = value.clone();
            }
            Subscript::Slice(bounds) => {
                let new = match value.exact::<List>() {
                    Some(other) => copy(vm, other)?,
                    None if value.is(this) => copy(vm, list)?,
                    None if !vm.is_iterable(value) => raise!(TypeError, "must assign iterable to extended slice"),
                    // It is the iterator that is asked for its length.
                    None if value.kind() == Kind::Instance => vm.collect(&vm.iter(value)?)?,
                    None => vm.collect(value)?,
                };
                let span = bounds.fit(list.len());
                reserve(vm, list, new.len().saturating_sub(span.count))?;
                span.assign(&mut list.borrow_mut(), new, "sequence")?;
                release_spare_room(&mut list.borrow_mut());
            }
        }
        Ok(())
    }

    fn __delitem__(vm: &Vm, this: &Ref<List>, key: &Value) -> PyResult<()> {
        match Subscript::expect(vm, key, "list")? {
            Subscript::Index(index) => {
                let position = assigned_position(index, this)?;
                this.borrow_mut().remove(position);
            }
            Subscript::Slice(bounds) => bounds.fit(this.len()).delete(&mut this.borrow_mut()),
        }
        release_spare_room(&mut this.borrow_mut());
        Ok(())
    }

    fn __contains__(vm: &Vm, this: &Ref<List>, key: &Value) -> PyResult<bool> {
        sequence::contains(vm, &**this, key)
    }

    fn __iter__(_: &Vm, this: &Ref<List>) -> Ref<ListIter> {
        Ref::new(ListIter { list: this.clone(), index: Cell::new(0) })
    }

    fn __reversed__(_: &Vm, this: &Ref<List>) -> Value {
        iterator::reversed(this)
    }

    fn __add__(vm: &Vm, this: &Ref<List>, value: &Value) -> PyResult<Vec<Value>> {
        let Some(other) = value.get::<List>() else { return Err(sequence::concatenation_error(vm, "list", value)) };
        sequence::check_room(vm, this.len() + other.len())?;
        Ok([&this.borrow()[..], &other.borrow()[..]].concat())
    }

    fn __iadd__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        super::extend(vm, of(this), value).map(|()| this.clone())
    }

    fn __mul__(vm: &Vm, this: &Ref<List>, value: &Value) -> PyResult<Vec<Value>> {
        let times = sequence::repeat_count(vm, value)?;
        sequence::repeat(vm, &this.borrow(), times)
    }

    fn __rmul__(vm: &Vm, this: &Ref<List>, value: &Value) -> PyResult<Vec<Value>> {
        __mul__(vm, this, value)
    }

    fn __imul__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        let times = sequence::repeat_count(vm, value)?;
        if times != 1 {
            let repeated = sequence::repeat(vm, &of(this).borrow(), times)?;
            of(this).replace(repeated);
        }
        Ok(this.clone())
    }

    fn __sizeof__(_: &Vm, this: &Ref<List>) -> usize {
        40 + 8 * this.borrow().capacity()
    }

    /// Add an item at the end.
    fn append(vm: &Vm, this: &Ref<List>, object: &Value) -> PyResult<()> {
        reserve(vm, this, 1).map(|()| this.push(object.clone()))
    }

    /// Add the iterable's items at the end.
    fn extend(vm: &Vm, this: &Ref<List>, iterable: &Value) -> PyResult<()> {
        super::extend(vm, this, iterable)
    }

    /// Put an item before the index.
    fn insert(vm: &Vm, this: &Ref<List>, index: isize, object: &Value) -> PyResult<()> {
        let position = slice::clamped_position(index, this.len());
        reserve(vm, this, 1).map(|()| this.borrow_mut().insert(position, object.clone()))
    }

    /// Remove and return the item at the index, by default the last.
    fn pop(_: &Vm, this: &Ref<List>, #[default(omitted, "-1")] index: Option<isize>) -> PyResult {
        let mut items = this.borrow_mut();
        release_spare_room(&mut items);
        match index {
            Some(index) if !items.is_empty() => match slice::position(index, items.len()) {
                Some(position) => Ok(items.remove(position)),
                None => raise!(IndexError, "pop index out of range"),
            },
            _ => items.pop().ok_or_else(|| error!(IndexError, "pop from empty list")),
        }
    }

    /// Remove the first item that equals the value, or raise ValueError.
    fn remove(vm: &Vm, this: &Ref<List>, value: &Value) -> PyResult<()> {
        let Some(position) = sequence::find(vm, &**this, value, 0..usize::MAX)? else {
            raise!(ValueError, "list.remove(x): x not in list")
        };
        if position < this.len() {
            this.borrow_mut().remove(position);
            release_spare_room(&mut this.borrow_mut());
        }
        Ok(())
    }

    /// Remove all items.
    fn clear(_: &Vm, this: &Ref<List>) {
        this.take();
    }

    /// Return a shallow copy.
    fn copy(vm: &Vm, this: &Ref<List>) -> PyResult<Vec<Value>> {
        sequence::check_room(vm, this.len()).map(|()| this.to_vec())
    }

    /// Reverse the items in place.
    fn reverse(_: &Vm, this: &Ref<List>) {
        this.borrow_mut().reverse();
    }

    /// Return how many items equal the value.
    fn count(vm: &Vm, this: &Ref<List>, value: &Value) -> PyResult<Position> {
        sequence::occurrences(vm, &**this, value)
    }

    /// Return the first index of the value between start and stop, or raise ValueError.
    fn index(
        vm: &Vm,
        this: &Ref<List>,
        value: &Value,
        #[default(0)] start: Limit,
        #[default(omitted, "sys.maxsize")] stop: Option<Limit>,
    ) -> PyResult<Position> {
        sequence::index_of(vm, &**this, value, (start, stop), "list")
    }

    /// Sort in place, by the key function's results if there is one. Equal items keep their order.
    fn sort(
        vm: &Vm,
        this: &Ref<List>,
        #[keyword] key: Option<&Value>,
        #[keyword(False)] reverse: bool,
    ) -> PyResult<()> {
        super::sort(vm, this, key, reverse)
    }
);

#[inline(always)]
fn of(this: &Value) -> &List {
    this.this::<List>()
}

fn assigned_position(index: isize, list: &List) -> PyResult<usize> {
    slice::position(index, list.len()).ok_or_else(|| error!(IndexError, "list assignment index out of range"))
}

fn is_identical(left: &[Value], right: &[Value]) -> bool {
    left.len() == right.len() && left.iter().zip(right).all(|(a, b)| a.is(b))
}

fn compare(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    match other.get::<List>() {
        Some(other)
            if matches!(op, CompareOp::Eq | CompareOp::Ne) && is_identical(&of(this).borrow(), &other.borrow()) =>
        {
            Ok((op == CompareOp::Eq).into())
        }
        Some(other) => sequence::compare(vm, op, of(this), other),
        None => Ok(Value::NOT_IMPLEMENTED),
    }
}
