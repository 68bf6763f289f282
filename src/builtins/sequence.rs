//! What lists, tuples and deques share: searching, comparing, repeating and showing their items.

use super::slice;
use crate::prelude::*;

/// The six comparison methods, from a `fn(&Vm, CompareOp, &Value, &Value) -> PyResult`.
macro_rules! comparison_methods {
    ($compare:expr) => {
        &[
            def2("__lt__", |vm, this, other| $compare(vm, CompareOp::Lt, this, other)),
            def2("__le__", |vm, this, other| $compare(vm, CompareOp::Le, this, other)),
            def2("__eq__", |vm, this, other| $compare(vm, CompareOp::Eq, this, other)),
            def2("__ne__", |vm, this, other| $compare(vm, CompareOp::Ne, this, other)),
            def2("__gt__", |vm, this, other| $compare(vm, CompareOp::Gt, this, other)),
            def2("__ge__", |vm, this, other| $compare(vm, CompareOp::Ge, this, other)),
        ]
    };
}
pub(crate) use comparison_methods;

/// Items reached by index, which Python code may change between any two calls.
pub trait Items {
    fn count(&self) -> usize;

    /// `look` must not run Python code.
    fn peek<R>(&self, index: usize, look: impl FnOnce(&Value) -> R) -> Option<R>;

    /// Called after Python code has run, by which a container can refuse to go on.
    fn check_unchanged(&self) -> PyResult<()> {
        Ok(())
    }

    #[inline]
    fn at(&self, index: usize) -> Option<Value> {
        self.peek(index, Value::clone)
    }
}

impl Items for List {
    #[inline]
    fn count(&self) -> usize {
        self.len()
    }

    #[inline]
    fn peek<R>(&self, index: usize, look: impl FnOnce(&Value) -> R) -> Option<R> {
        self.borrow().get(index).map(look)
    }
}

impl Items for Tuple {
    #[inline]
    fn count(&self) -> usize {
        self.len()
    }

    #[inline]
    fn peek<R>(&self, index: usize, look: impl FnOnce(&Value) -> R) -> Option<R> {
        self.get(index).map(look)
    }
}

/// [`Vm::same`] for a loop over items, any of which may take long to compare.
#[inline]
pub fn same_then_poll(vm: &Vm, left: &Value, right: &Value) -> PyResult<bool> {
    let same = match (left.exact::<List>(), right.exact::<List>()) {
        (Some(a), Some(b)) if a.len() != b.len() => false,
        (Some(a), Some(b)) if let Some(common) = plain_common_prefix(a, b) => common == a.len(),
        _ => vm.same(left, right)?,
    };
    vm.poll().map(|()| same)
}

/// How many leading items two lists have in common, unless finding out needs the interpreter.
#[inline]
pub fn plain_common_prefix(left: &List, right: &List) -> Option<usize> {
    let mut common = 0;
    for (a, b) in left.borrow().iter().zip(right.borrow().iter()) {
        if !a.plain_eq(b)? {
            break;
        }
        common += 1;
    }
    Some(common)
}

/// The first of `indexes` that holds `wanted`.
#[inline]
pub fn find(vm: &Vm, items: &impl Items, wanted: &Value, indexes: std::ops::Range<usize>) -> PyResult<Option<usize>> {
    for index in indexes {
        let same = match items.peek(index, |item| item.plain_eq(wanted).ok_or_else(|| item.clone())) {
            None => break,
            Some(Ok(same)) => same,
            Some(Err(item)) => {
                same_then_poll(vm, &item, wanted).and_then(|same| items.check_unchanged().map(|()| same))?
            }
        };
        if same {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

pub fn contains(vm: &Vm, items: &impl Items, wanted: &Value) -> PyResult {
    Ok(find(vm, items, wanted, 0..usize::MAX)?.is_some().into())
}

/// The method `count`.
pub fn occurrences(vm: &Vm, items: &impl Items, wanted: &Value) -> PyResult {
    let (mut from, mut count) = (0, 0);
    while let Some(index) = find(vm, items, wanted, from..usize::MAX)? {
        (from, count) = (index + 1, count + 1);
    }
    Ok(Value::fitting_int(count))
}

/// The method `index`, given its arguments after the receiver.
pub fn index_of(vm: &Vm, items: &impl Items, arguments: &[Value], type_name: &str) -> PyResult {
    let mut bounds = [0, usize::MAX];
    for (bound, given) in bounds.iter_mut().zip(&arguments[1..]) {
        if !vm.has_index(given) {
            raise!(TypeError, "slice indices must be integers or have an __index__ method");
        }
        let index = vm.to_isize_clamped(given)?;
        *bound = usize::try_from(index).unwrap_or_else(|_| slice::clamped_position(index, items.count()));
    }
    match find(vm, items, &arguments[0], bounds[0]..bounds[1])? {
        Some(index) => Ok(index.into()),
        None => raise!(ValueError, "{type_name}.index(x): x not in {type_name}"),
    }
}

/// Compares mutable sequences by the first pair of items that differ, or else by length.
pub fn compare<T: Items>(vm: &Vm, op: CompareOp, left: &T, right: &T) -> PyResult {
    if matches!(op, CompareOp::Eq | CompareOp::Ne) && left.count() != right.count() {
        return Ok((op == CompareOp::Ne).into());
    }
    let mut index = 0;
    while let (Some(a), Some(b)) = (left.at(index), right.at(index)) {
        if !same_then_poll(vm, &a, &b)? && index < left.count().min(right.count()) {
            return match op {
                CompareOp::Eq | CompareOp::Ne => Ok((op == CompareOp::Ne).into()),
                _ => vm.compare(op, &a, &b),
            };
        }
        left.check_unchanged()?;
        right.check_unchanged()?;
        index += 1;
    }
    Ok(op.holds(&left.count(), &right.count()).into())
}

/// The right operand of `sequence * times`; zero if it is negative.
#[inline]
pub fn repeat_count(vm: &Vm, times: &Value) -> PyResult<usize> {
    if !times.is_small_int() && !vm.has_index(times) {
        raise!(TypeError, "can't multiply sequence by non-int of type '{}'", vm.class_of(times));
    }
    Ok(vm.to_isize_or(times, Exc::OverflowError)?.max(0) as usize)
}

/// `items * times`, or MemoryError.
pub fn repeat<T: Clone>(vm: &Vm, items: &[T], times: usize) -> PyResult<Vec<T>> {
    vm.check_allocation(times, size_of_val(items))?;
    Ok(match items {
        [] => Vec::new(),
        [item] => vec![item.clone(); times],
        _ => {
            let mut repeated = Vec::with_capacity(items.len() * times);
            (0..times).for_each(|_| repeated.extend_from_slice(items));
            repeated
        }
    })
}

/// Raises MemoryError unless there is room for a copy of `count` items.
#[inline]
pub fn check_room(vm: &Vm, count: usize) -> PyResult<()> {
    vm.check_allocation(count, size_of::<Value>())
}

/// The error for `sequence + other`, where the two are of different types.
pub fn concatenation_error(vm: &Vm, type_name: &str, other: &Value) -> PyErr {
    error!(TypeError, "can only concatenate {type_name} (not \"{}\") to {type_name}", vm.class_of(other))
}

/// Leaves room for a separator, so that it is here that the buffer grows.
#[inline]
fn push_text(vm: &Vm, out: &mut Wtf8Buf, text: &Wtf8) -> PyResult<()> {
    let room = text.len() + ", ".len();
    if room > out.capacity() - out.len() {
        vm.check_allocation((out.len() + room).max(2 * out.capacity()), 1)?;
        out.reserve(room);
    }
    out.push_wtf8(text);
    Ok(())
}

/// Appends `repr(value)`, and polls for interrupts.
pub fn write_repr(vm: &Vm, value: &Value, out: &mut Wtf8Buf) -> PyResult<()> {
    match value.as_small_int() {
        Some(n) => push_text(vm, out, Wtf8::new(itoa::Buffer::new().format(n)))?,
        None => push_text(vm, out, vm.repr(value)?.text())?,
    }
    vm.poll()?;
    // The margin leaves room for the brackets and names that callers put round the text.
    if out.len() > Str::MAX_BYTES / 2 { Err(PyErr::bare(Exc::MemoryError)) } else { Ok(()) }
}

/// The items' reprs with commas between them, inside `open` and `close`.
pub fn show(vm: &Vm, open: &str, items: &impl Items, close: &str) -> PyResult {
    let mut out = Wtf8Buf::from(open);
    for (index, item) in (0..).map_while(|index| items.at(index)).enumerate() {
        if index > 0 {
            out.push_str(", ");
        }
        write_repr(vm, &item, &mut out)?;
    }
    push_text(vm, &mut out, Wtf8::new(close))?;
    vm.check_allocation(out.len(), 1)?;
    Ok(out.into())
}

/// The result of `repr`, or `cycle` if `container` is already being shown.
pub fn show_once(vm: &Vm, container: &Value, cycle: &str, repr: impl FnOnce() -> PyResult) -> PyResult {
    vm.check_descent()?;
    Ok(vm.guard_repr(container, repr)?.unwrap_or_else(|| cycle.into()))
}

/// The `__name__` of the value's class, with which many reprs begin.
pub fn class_name(vm: &Vm, value: &Value) -> String {
    vm.class_of(value).name.get().to_string()
}

/// Refuses keywords to a built-in type's `__new__`, unless a subclass has an `__init__` to take them.
pub fn without_keywords<'a>(vm: &Vm, class: &Class, def: &'static TypeDef, args: Args<'a>) -> Args<'a> {
    let init = |class: &Class| vm.lookup(class, name!("__init__")).map(|init| init.bits());
    if args.names.is_empty() || init(class) == init(vm.class(def)) { args } else { Args::of(args.positional()) }
}

/// The `__reduce__` of an iterator that the built-in function `maker` remakes. `state` gives the argument
/// for it and the position, if any; it runs after the lookup of `maker`, which could advance the iterator.
pub fn reduce_iterator(vm: &Vm, maker: &str, state: impl FnOnce() -> PyResult<(Value, Option<Value>)>) -> PyResult {
    let maker = builtin(vm, maker)?;
    Ok(match state()? {
        (source, None) => Value::tuple([maker, Value::tuple([source])]),
        (source, Some(position)) => Value::tuple([maker, Value::tuple([source]), position]),
    })
}

pub fn builtin(vm: &Vm, name: &str) -> PyResult {
    vm.dict_get(&vm.builtins, &name.into())?.ok_or_else(|| PyErr::new(Exc::AttributeError, name))
}

/// An argument that must be an int: `__index__` will not do.
pub fn int_argument(vm: &Vm, argument: &Value) -> PyResult<isize> {
    if !argument.is_int_like() {
        raise!(TypeError, "an integer is required");
    }
    vm.to_isize(argument)
}
