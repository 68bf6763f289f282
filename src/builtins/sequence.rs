//! What lists, tuples and deques share: searching, comparing, repeating and showing their items.

use super::{object, slice};
use crate::prelude::*;
use crate::runtime::native::{FromArgument, Place, Position};

/// The six comparison methods, from a `fn(&Vm, CompareOp, &Value, &Value) -> PyResult`.
macro_rules! comparison_methods {
    ($compare:expr) => {
        $crate::builtins::sequence::comparison_methods!(
            @ $compare, __lt__ Lt, __le__ Le, __eq__ Eq, __ne__ Ne, __gt__ Gt, __ge__ Ge
        )
    };
    (@ $compare:expr, $($method:ident $op:ident),+) => {
        const {
            natives!(
                static TABLE: Methods;

                $(fn $method(vm: &Vm, this: &Value, value: &Value) -> PyResult {
                    $compare(vm, CompareOp::$op, this, value)
                })+
            );
            TABLE
        }
    };
}
pub(crate) use comparison_methods;

/// A declared constructor whose arguments first pass through a `fn(&Vm, &Class, Args) -> PyResult<Args>`.
macro_rules! screened {
    ($declared:ident, $screen:path) => {
        &$crate::runtime::native::DeclaredConstructor {
            interface: $declared.interface,
            construct: |vm, class, args| ($declared.construct)(vm, class, $screen(vm, class, args)?),
        }
    };
}
pub(crate) use screened;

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

pub fn contains(vm: &Vm, items: &impl Items, wanted: &Value) -> PyResult<bool> {
    Ok(find(vm, items, wanted, 0..usize::MAX)?.is_some())
}

/// The method `count`.
pub fn occurrences(vm: &Vm, items: &impl Items, wanted: &Value) -> PyResult<Position> {
    let (mut from, mut count) = (0, 0);
    while let Some(index) = find(vm, items, wanted, from..usize::MAX)? {
        (from, count) = (index + 1, count + 1);
    }
    Ok(Position(count))
}

/// Where a search starts or stops, counting from the end if it is negative.
pub struct Limit(isize);

impl FromArgument<'_> for Limit {
    #[inline]
    fn from_argument(value: &Value, Place { vm, .. }: Place<'_>) -> PyResult<Limit> {
        if !value.is_small_int() && !vm.has_index(value) {
            raise!(TypeError, "slice indices must be integers or have an __index__ method");
        }
        vm.to_isize_clamped(value).map(Limit)
    }
}

/// The method `index`.
pub fn index_of(
    vm: &Vm,
    items: &impl Items,
    wanted: &Value,
    (start, stop): (Limit, Option<Limit>),
    type_name: &str,
) -> PyResult<Position> {
    let fit = |Limit(index)| usize::try_from(index).unwrap_or_else(|_| slice::clamped_position(index, items.count()));
    match find(vm, items, wanted, fit(start)..stop.map_or(usize::MAX, fit))? {
        Some(index) => Ok(Position(index as isize)),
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

/// For [`screened!`]: keeps keywords from a built-in type's `__new__` if a subclass has an `__init__` to take them.
#[inline(always)]
pub fn without_keywords<'a>(vm: &Vm, class: &Class, args: Args<'a>) -> PyResult<Args<'a>> {
    let is_for_init = !args.names.is_empty() && overrides(vm, class, &object::OBJECT, name!("__init__"));
    Ok(if is_for_init { Args::of(args.positional()) } else { args })
}

/// Whether the class's attribute of that name is another than that of `base`.
pub fn overrides(vm: &Vm, class: &Class, base: &'static TypeDef, name: &Ref<Str>) -> bool {
    let find = |class: &Class| vm.lookup(class, name).map(|found| found.bits());
    find(class) != find(vm.class(base))
}

/// The positional argument of a function that takes at most one, before any keywords.
#[inline]
pub fn optional_source<'a>(function: &str, args: Args<'a>) -> PyResult<Option<&'a Value>> {
    match args.positional() {
        given @ ([] | [_]) => Ok(given.first()),
        many => raise!(TypeError, "{function} expected at most 1 argument, got {}", many.len()),
    }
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
pub struct StrictInt(pub isize);

impl FromArgument<'_> for StrictInt {
    fn from_argument(value: &Value, place: Place<'_>) -> PyResult<StrictInt> {
        if !value.is_int_like() {
            raise!(TypeError, "an integer is required");
        }
        place.vm.to_isize(value).map(StrictInt)
    }
}
