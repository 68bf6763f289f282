//! `collections.deque`.

use std::cell::{Cell, RefCell, RefMut};
use std::collections::VecDeque;

use super::deque_iterator;
use crate::builtins::sequence::{self, Items, comparison_methods};
use crate::builtins::slice;
use crate::object::exhaustion::can_allocate;
use crate::prelude::*;

#[derive(Default)]
pub struct Deque {
    items: RefCell<VecDeque<Value>>,
    max_len: Cell<Option<usize>>,
    /// Counts the changes that move items, which iterators and searches do not survive.
    version: Cell<u64>,
}

trace_fields!(Deque: items);
payload!(Deque, DEQUE);

impl Deque {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.items.borrow().len()
    }

    #[inline(always)]
    pub fn is_bounded(&self) -> bool {
        self.max_len.get().is_some()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn item(&self, index: usize) -> Option<Value> {
        self.items.borrow().get(index).cloned()
    }

    #[inline(always)]
    pub fn version(&self) -> u64 {
        self.version.get()
    }

    #[inline(always)]
    fn change(&self) -> RefMut<'_, VecDeque<Value>> {
        self.version.set(self.version.get() + 1);
        self.items.borrow_mut()
    }

    #[inline(always)]
    fn exceeds_limit(&self, len: usize) -> bool {
        self.max_len.get().is_some_and(|most| len > most)
    }

    /// Whether there is room for one more item, or memory to make it.
    #[inline(always)]
    pub fn can_grow(&self) -> bool {
        let items = self.items.borrow();
        items.len() < items.capacity() || can_allocate(2 * items.len() * size_of::<Value>())
    }

    /// This deque, or MemoryError if it cannot take one more item.
    #[inline(always)]
    fn with_room(&self) -> PyResult<&Deque> {
        if self.can_grow() { Ok(self) } else { Err(PyErr::bare(Exc::MemoryError)) }
    }

    #[inline]
    pub fn push_back(&self, item: Value) {
        let mut items = self.change();
        items.push_back(item);
        if self.exceeds_limit(items.len()) {
            items.pop_front();
        }
    }

    #[inline]
    pub fn push_front(&self, item: Value) {
        let mut items = self.change();
        items.push_front(item);
        if self.exceeds_limit(items.len()) {
            items.pop_back();
        }
    }

    #[inline]
    pub fn pop_back(&self) -> PyResult {
        self.take(VecDeque::pop_back).ok_or_else(popped_empty)
    }

    #[inline]
    pub fn pop_front(&self) -> PyResult {
        self.take(VecDeque::pop_front).ok_or_else(popped_empty)
    }

    /// Removes an item, and gives back most of a buffer that is three quarters empty.
    #[inline(always)]
    fn take(&self, remove: impl FnOnce(&mut VecDeque<Value>) -> Option<Value>) -> Option<Value> {
        let mut items = self.change();
        if items.len() + 32 < items.capacity() / 4 {
            shrink(&mut items);
        }
        remove(&mut items)
    }

    fn watch(&self, error: Exc) -> Watched<'_> {
        Watched { deque: self, version: self.version(), error }
    }
}

#[cold]
#[inline(never)]
fn shrink(items: &mut VecDeque<Value>) {
    items.shrink_to(items.len() * 2);
}

fn popped_empty() -> PyErr {
    error!(IndexError, "pop from an empty deque")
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

pub static DEQUE: TypeDef = TypeDef::of::<Deque>("collections.deque")
    .doc("deque(iterable=(), maxlen=None)\n\nA sequence that grows and shrinks quickly at both ends.")
    .subclassable()
    .weakly_referable()
    .unhashable()
    .generic()
    .sequence()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(Deque::default())))
    .properties(&[Property::read_only("maxlen", |_, this| Ok(of(this).max_len.get().into()))])
    .method_tables(&[comparison_methods!(compare)])
    .methods(&[
        def_keywords("__init__", init),
        def1("__repr__", repr),
        def1("__len__", |_, this| Ok(of(this).len().into())),
        def1("__iter__", |_, this| Ok(deque_iterator::forwards(this.this(), 0))),
        def1("__reversed__", |_, this| Ok(deque_iterator::backwards(this.this(), 0))),
        def2("__getitem__", |vm, this, index| Ok(of(this).item(position(vm, this, index)?).into())),
        def3("__setitem__", |vm, this, index, item| {
            let position = position(vm, this, index)?;
            of(this).items.borrow_mut()[position] = item.clone();
            Ok(Value::NONE)
        }),
        def2("__delitem__", |vm, this, index| {
            let position = position(vm, this, index)?;
            of(this).take(|items| items.remove(position));
            Ok(Value::NONE)
        }),
        def2("__contains__", |vm, this, item| sequence::contains(vm, &watched(this), item)),
        def2("__add__", concatenate),
        def2("__iadd__", |vm, this, other| extend(vm, this, other, Deque::push_back).map(|_| this.clone())),
        def2("__mul__", repeat),
        def2("__rmul__", repeat),
        def2("__imul__", |vm, this, times| repeat_in_place(vm, this, sequence::repeat_count(vm, times)?)),
        def1("__copy__", copy),
        def1("__reduce__", reduce),
        def1("__sizeof__", |_, this| Ok((16 + size_of::<Deque>() + 8 * of(this).items.borrow().capacity()).into())),
        def2("append", |_, this, item| {
            of(this).with_room()?.push_back(item.clone());
            Ok(Value::NONE)
        })
        .doc("append($self, item, /)\n--\n\nAdd an item on the right."),
        def2("appendleft", |_, this, item| {
            of(this).with_room()?.push_front(item.clone());
            Ok(Value::NONE)
        })
        .doc("appendleft($self, item, /)\n--\n\nAdd an item on the left."),
        def1("pop", |_, this| of(this).pop_back()).doc("pop($self, /)\n--\n\nRemove and return the rightmost item."),
        def1("popleft", |_, this| of(this).pop_front())
            .doc("popleft($self, /)\n--\n\nRemove and return the leftmost item."),
        def2("extend", |vm, this, iterable| extend(vm, this, iterable, Deque::push_back))
            .doc("extend($self, iterable, /)\n--\n\nAdd each item on the right."),
        def2("extendleft", |vm, this, iterable| extend(vm, this, iterable, Deque::push_front))
            .doc("extendleft($self, iterable, /)\n--\n\nAdd each item on the left."),
        def1("clear", |_, this| {
            *of(this).change() = VecDeque::new();
            Ok(Value::NONE)
        }),
        def1("copy", copy),
        def2("count", |vm, this, item| sequence::occurrences(vm, &watched(this), item)),
        def_positional("index", 2, 4, |vm, args| sequence::index_of(vm, &watched(&args[0]), &args[1..], "deque")),
        def3("insert", insert),
        def2("remove", remove),
        def1("reverse", |_, this| {
            of(this).change().make_contiguous().reverse();
            Ok(Value::NONE)
        }),
        def_positional("rotate", 1, 2, rotate)
            .doc("rotate($self, n=1, /)\n--\n\nMove n items from the right end to the left."),
    ]);

#[inline(always)]
fn of(this: &Value) -> &Deque {
    this.this::<Deque>()
}

fn watched(this: &Value) -> Watched<'_> {
    of(this).watch(Exc::RuntimeError)
}

fn init(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([], [iterable, max_len]) = args.bind("deque", [], ["iterable", "maxlen"])?;
    let max_len =
        max_len.and_then(Value::unless_none).map(|max_len| sequence::int_argument(vm, max_len)).transpose()?;
    let max_len = max_len.map(usize::try_from).transpose();
    of(this).max_len.set(max_len.map_err(|_| error!(ValueError, "maxlen must be non-negative"))?);
    *of(this).change() = VecDeque::new();
    iterable.map_or(Ok(Value::NONE), |iterable| extend(vm, this, iterable, Deque::push_back))
}

fn extend(vm: &Vm, this: &Value, iterable: &Value, push: fn(&Deque, Value)) -> PyResult {
    let snapshot = if iterable.is(this) { Some(Value::list(vm.collect(iterable)?)) } else { None };
    vm.for_each(snapshot.as_ref().unwrap_or(iterable), |item| {
        push(of(this).with_room()?, item);
        Ok(())
    })
    .map(Value::from)
}

fn repr(vm: &Vm, this: &Value) -> PyResult {
    let open = format!("{}([", sequence::class_name(vm, this));
    let close = of(this).max_len.get().map_or("])".into(), |most| format!("], maxlen={most})"));
    sequence::show_once(vm, this, "[...]", || sequence::show(vm, &open, &*List::of(vm.collect(this)?), &close))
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

fn copy(vm: &Vm, this: &Value) -> PyResult {
    if let Some(deque) = this.exact::<Deque>() {
        sequence::check_room(vm, deque.len())?;
        let copy = Deque { items: deque.items.clone(), max_len: deque.max_len.clone(), version: Cell::new(0) };
        return Ok(Ref::new(copy).into());
    }
    let class = vm.class_of(this);
    let arguments: Vec<_> = [this.clone()].into_iter().chain(of(this).max_len.get().map(Value::from)).collect();
    let copy = vm.call(class.as_value(), &arguments)?;
    if copy.get::<Deque>().is_none() {
        raise!(TypeError, "{class}() must return a deque, not {}", vm.class_of(&copy));
    }
    Ok(copy)
}

fn concatenate(vm: &Vm, this: &Value, other: &Value) -> PyResult {
    if other.get::<Deque>().is_none() {
        return Err(sequence::concatenation_error(vm, "deque", other));
    }
    let joined = copy(vm, this)?;
    extend(vm, &joined, other, Deque::push_back).map(|_| joined)
}

fn repeat(vm: &Vm, this: &Value, times: &Value) -> PyResult {
    let times = sequence::repeat_count(vm, times)?;
    repeat_in_place(vm, &copy(vm, this)?, times)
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

fn reduce(vm: &Vm, this: &Value) -> PyResult {
    let arguments = match of(this).max_len.get() {
        Some(most) => Value::tuple([Tuple::empty().into(), most.into()]),
        None => Tuple::empty().into(),
    };
    let state = vm.call_method(this, name!("__getstate__"), &[])?;
    Ok(Value::tuple([vm.class_of(this).into(), arguments, state, vm.iter(this)?]))
}

fn insert(vm: &Vm, this: &Value, index: &Value, item: &Value) -> PyResult {
    let (deque, index) = (of(this), vm.to_isize(index)?);
    if deque.exceeds_limit(deque.len() + 1) {
        raise!(IndexError, "deque already at its maximum size");
    }
    let position = slice::clamped_position(index, deque.len());
    deque.with_room()?.change().insert(position, item.clone());
    Ok(Value::NONE)
}

fn remove(vm: &Vm, this: &Value, item: &Value) -> PyResult {
    match sequence::find(vm, &of(this).watch(Exc::IndexError), item, 0..usize::MAX)? {
        Some(position) => {
            of(this).take(|items| items.remove(position));
            Ok(Value::NONE)
        }
        None => raise!(ValueError, "deque.remove(x): x not in deque"),
    }
}

fn rotate(vm: &Vm, args: &[Value]) -> PyResult {
    let (deque, steps) = (of(&args[0]), args.get(1).map_or(Ok(1), |steps| vm.to_isize(steps))?);
    if let len @ 2.. = deque.len() {
        deque.change().rotate_right(steps.rem_euclid(len as isize) as usize);
    }
    Ok(Value::NONE)
}
