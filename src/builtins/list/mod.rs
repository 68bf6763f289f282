//! The `list` type.

mod iterator;
mod merge_sort;
mod sort;

use std::cell::Cell;
use std::ops::ControlFlow;

pub use iterator::LIST_ITERATOR;
pub use sort::sort;

use super::dict::{Part, view_parts};
use super::range::Range;
use super::sequence::{self, comparison_methods};
use super::set;
use super::slice::{self, Subscript};
use crate::object::ListIter;
use crate::prelude::*;
use crate::runtime::{Consumer, GO_ON};

pub static LIST: TypeDef = TypeDef::core("list")
    .doc("A mutable sequence: empty, or with the items of the iterable given.")
    .subclassable()
    .unhashable()
    .generic()
    .sequence()
    .constructor(|vm, class, _| vm.instantiate(class, List::of(Vec::new())))
    .methods(&[
        def_keywords("__init__", init),
        def1("__repr__", |vm, this| sequence::show_once(vm, this, "[...]", || sequence::show(vm, "[", of(this), "]"))),
        def1("__len__", |_, this| Ok(of(this).len().into())),
        def2("__getitem__", getitem),
        def3("__setitem__", setitem),
        def2("__delitem__", delitem),
        def2("__contains__", |vm, this, item| sequence::contains(vm, of(this), item)),
        def1(
            "__iter__",
            |_, this| Ok(Ref::new(ListIter { list: Ref::clone(this.this()), index: Cell::new(0) }).into()),
        ),
        def1("__reversed__", |_, this| Ok(iterator::reversed(this.this()))),
        def2("__add__", concatenate),
        def2("__iadd__", |vm, this, other| extend(vm, of(this), other).map(|()| this.clone())),
        def2("__mul__", repeat),
        def2("__rmul__", repeat),
        def2("__imul__", repeat_in_place),
        def1("__sizeof__", |_, this| Ok((40 + 8 * of(this).borrow().capacity()).into())),
        def2("append", |vm, this, item| {
            reserve(vm, of(this), 1)?;
            of(this).push(item.clone());
            Ok(Value::NONE)
        })
        .doc("append($self, object, /)\n--\n\nAdd an item at the end."),
        def2("extend", |vm, this, iterable| extend(vm, of(this), iterable).map(Value::from))
            .doc("extend($self, iterable, /)\n--\n\nAdd the iterable's items at the end."),
        def3("insert", insert).doc("insert($self, index, object, /)\n--\n\nPut an item before the index."),
        def_positional("pop", 1, 2, pop).doc("pop($self, index=-1, /)\n--\n\nRemove and return the item at the index."),
        def2("remove", remove).doc("remove($self, value, /)\n--\n\nRemove the first item that equals the value."),
        def1("clear", |_, this| {
            of(this).take();
            Ok(Value::NONE)
        })
        .doc("clear($self, /)\n--\n\nRemove all items."),
        def1("copy", |vm, this| copy_items(vm, of(this)).map(Value::list)).doc("copy($self, /)\n--\n\nA shallow copy."),
        def1("reverse", |_, this| {
            of(this).borrow_mut().reverse();
            Ok(Value::NONE)
        })
        .doc("reverse($self, /)\n--\n\nReverse the items in place."),
        def2("count", |vm, this, item| sequence::occurrences(vm, of(this), item))
            .doc("count($self, value, /)\n--\n\nHow many items equal the value."),
        def_positional("index", 2, 4, |vm, args| sequence::index_of(vm, of(&args[0]), &args[1..], "list"))
            .doc("index($self, value, start=0, stop=sys.maxsize, /)\n--\n\nThe first index of the value."),
        def_keywords("sort", |vm, args| {
            let (this, args) = args.receiver();
            sort_with_arguments(vm, of(this), args).map(Value::from)
        })
        .doc("sort($self, /, *, key=None, reverse=False)\n--\n\nSort in place, keeping equal items in order."),
    ])
    .method_tables(&[comparison_methods!(compare)]);

#[inline(always)]
fn of(this: &Value) -> &List {
    this.this::<List>()
}

fn init(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, mut args) = args.receiver();
    let new = |class: &Class| vm.lookup(class, name!("__new__")).map(|new| new.bits());
    if !args.names.is_empty() && new(&vm.class_of(this)) != new(vm.class(&LIST)) {
        args = Args::of(args.positional());
    }
    let source = args.only_positional("list", 0, 1)?.first();
    of(this).take();
    source.map_or(Ok(()), |source| extend(vm, of(this), source)).map(Value::from)
}

/// Appends each item as soon as it is made, since making the next may look at the list.
pub fn extend(vm: &Vm, list: &List, iterable: &Value) -> PyResult<()> {
    if iterable.get::<List>().is_some_and(|other| std::ptr::eq(&**other, list)) {
        reserve(vm, list, list.len())?;
        list.borrow_mut().extend_from_within(..);
    } else if let Some(other) = iterable.exact::<List>() {
        reserve(vm, list, other.len())?;
        list.borrow_mut().extend_from_slice(&other.borrow());
    } else if let Some(tuple) = iterable.exact::<Tuple>() {
        reserve(vm, list, tuple.len())?;
        list.borrow_mut().extend_from_slice(tuple);
    } else if let Some(numbers) = iterable.exact::<Range>().and_then(|range| range.small_items()) {
        reserve(vm, list, numbers.len())?;
        list.borrow_mut().extend(numbers);
    } else if let Some((dict, part)) = iterable.exact().map(|dict| (dict, Part::Keys)).or_else(|| view_parts(iterable))
    {
        reserve(vm, list, dict.len())?;
        let mut items = list.borrow_mut();
        for position in std::iter::successors(dict.next_position(0), |position| dict.next_position(position + 1)) {
            items.push(part.at(dict, position));
            vm.check_memory()?;
        }
    } else if let Some(set) = set::exact_table(iterable) {
        reserve(vm, list, set.len())?;
        list.borrow_mut().extend(set.entries().map(|(_, key)| key));
    } else if let Some(text) = iterable.exact::<Str>().filter(|text| text.is_ascii()) {
        reserve(vm, list, text.len())?;
        list.borrow_mut().extend(text.as_bytes().iter().map(|&byte| Str::ascii_char(byte).to_value()));
    } else {
        extend_by_iterating(vm, list, iterable)?;
    }
    Ok(())
}

fn extend_by_iterating(vm: &Vm, list: &List, iterable: &Value) -> PyResult<()> {
    let iterator = vm.iter(iterable)?;
    let expected = if iterable.kind() == Kind::Generator { 0 } else { vm.length_hint(iterable, 0)? };
    // A hint that overflows is taken for a lie.
    if expected <= isize::MAX as usize - list.len() {
        reserve(vm, list, expected)?;
    }
    let outcome = vm.feed(&iterator, &mut &*list);
    release_spare_room(&mut list.borrow_mut());
    outcome.map(drop)
}

impl Consumer for &List {
    #[inline(always)]
    fn take_plain(&mut self, item: &Value) -> bool {
        self.borrow_mut().take_plain(item)
    }

    fn take_any(&mut self, vm: &Vm, item: Value) -> PyResult<ControlFlow<()>> {
        reserve(vm, self, 1)?;
        self.push(item);
        Ok(GO_ON)
    }
}

/// Makes room for `additional` items, or raises MemoryError.
#[inline]
pub fn reserve(vm: &Vm, list: &List, additional: usize) -> PyResult<()> {
    vm.reserve(&mut list.borrow_mut(), additional)
}

fn copy_items(vm: &Vm, list: &List) -> PyResult<Vec<Value>> {
    sequence::check_room(vm, list.len()).map(|()| list.to_vec())
}

fn getitem(vm: &Vm, this: &Value, key: &Value) -> PyResult {
    let subscript = Subscript::expect(vm, key, "list")?;
    let items = of(this).borrow();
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

fn assigned_position(index: isize, list: &List) -> PyResult<usize> {
    slice::position(index, list.len()).ok_or_else(|| error!(IndexError, "list assignment index out of range"))
}

fn setitem(vm: &Vm, this: &Value, key: &Value, value: &Value) -> PyResult {
    let list = of(this);
    match Subscript::expect(vm, key, "list")? {
        Subscript::Index(index) => {
            let position = assigned_position(index, list)?;
            list.borrow_mut()[position] = value.clone();
        }
        Subscript::Slice(bounds) => {
            let new = match value.exact::<List>() {
                Some(other) => copy_items(vm, other)?,
                None if value.is(this) => copy_items(vm, list)?,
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
    Ok(Value::NONE)
}

fn delitem(vm: &Vm, this: &Value, key: &Value) -> PyResult {
    let list = of(this);
    match Subscript::expect(vm, key, "list")? {
        Subscript::Index(index) => {
            let position = assigned_position(index, list)?;
            list.borrow_mut().remove(position);
        }
        Subscript::Slice(bounds) => bounds.fit(list.len()).delete(&mut list.borrow_mut()),
    }
    release_spare_room(&mut list.borrow_mut());
    Ok(Value::NONE)
}

/// For every operation that shortens a list: shrinks a buffer that is under half full, by enough to be worth it.
#[inline(always)]
pub fn release_spare_room(items: &mut Vec<Value>) {
    if has_spare_room(items) {
        shrink(items);
    }
}

#[inline(always)]
pub fn has_spare_room(items: &Vec<Value>) -> bool {
    items.len() + 8 < items.capacity() / 2
}

/// The room that is left keeps a list whose length wavers from being moved at every step.
#[cold]
#[inline(never)]
fn shrink(items: &mut Vec<Value>) {
    items.shrink_to(items.len() + items.len() / 4);
}

fn concatenate(vm: &Vm, this: &Value, other: &Value) -> PyResult {
    let Some(other) = other.get::<List>() else { return Err(sequence::concatenation_error(vm, "list", other)) };
    sequence::check_room(vm, of(this).len() + other.len())?;
    Ok(Value::list([&of(this).borrow()[..], &other.borrow()[..]].concat()))
}

fn repeat(vm: &Vm, this: &Value, times: &Value) -> PyResult {
    let times = sequence::repeat_count(vm, times)?;
    sequence::repeat(vm, &of(this).borrow(), times).map(Value::list)
}

fn repeat_in_place(vm: &Vm, this: &Value, times: &Value) -> PyResult {
    let times = sequence::repeat_count(vm, times)?;
    if times != 1 {
        let repeated = sequence::repeat(vm, &of(this).borrow(), times)?;
        of(this).replace(repeated);
    }
    Ok(this.clone())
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

fn insert(vm: &Vm, this: &Value, index: &Value, item: &Value) -> PyResult {
    let position = slice::clamped_position(vm.to_isize(index)?, of(this).len());
    reserve(vm, of(this), 1)?;
    of(this).borrow_mut().insert(position, item.clone());
    Ok(Value::NONE)
}

fn pop(vm: &Vm, args: &[Value]) -> PyResult {
    let index = args.get(1).map(|index| vm.to_isize(index)).transpose()?;
    let mut items = of(&args[0]).borrow_mut();
    release_spare_room(&mut items);
    match index {
        Some(index) if !items.is_empty() => match slice::position(index, items.len()) {
            Some(position) => Ok(items.remove(position)),
            None => raise!(IndexError, "pop index out of range"),
        },
        _ => items.pop().ok_or_else(|| error!(IndexError, "pop from empty list")),
    }
}

fn remove(vm: &Vm, this: &Value, item: &Value) -> PyResult {
    let list = of(this);
    let Some(position) = sequence::find(vm, list, item, 0..usize::MAX)? else {
        raise!(ValueError, "list.remove(x): x not in list")
    };
    if position < list.len() {
        list.borrow_mut().remove(position);
        release_spare_room(&mut list.borrow_mut());
    }
    Ok(Value::NONE)
}

/// `list.sort(**args)`.
pub fn sort_with_arguments(vm: &Vm, list: &List, args: Args<'_>) -> PyResult<()> {
    let ([], [key, reverse]) = args.bind("sort", [], ["*key", "*reverse"])?;
    let reverse = reverse.map_or(Ok(false), |reverse| vm.truth(reverse))?;
    sort(vm, list, key.and_then(Value::unless_none), reverse)
}
