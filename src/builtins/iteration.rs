//! The built-in functions that make, advance or consume iterators.

use std::ops::ControlFlow;

use super::{generator, list, sequence, set, sum};
use crate::prelude::*;
use crate::runtime::{Consumer, GO_ON, Generator, GeneratorKind, Resumed};

pub static FUNCTIONS: &[NativeDef] = &[
    def1("all", |vm, iterable| Ok((!vm.consume(iterable, &mut Search(false))?).into()))
        .doc("all($module, iterable, /)\n--\n\nWhether every item of the iterable is true."),
    def1("any", |vm, iterable| vm.consume(iterable, &mut Search(true)).map(Value::bool))
        .doc("any($module, iterable, /)\n--\n\nWhether some item of the iterable is true."),
    def_positional("iter", 1, 2, iter)
        .doc("An iterator over an iterable, or over a callable's results until one equals the sentinel."),
    def_keywords("max", |vm, args| extreme(vm, "max", CompareOp::Gt, args))
        .doc("max(iterable, *[, default, key])\nmax(first, second, *others[, key])\n\nThe first of the largest items."),
    def_keywords("min", |vm, args| extreme(vm, "min", CompareOp::Lt, args)).doc(
        "min(iterable, *[, default, key])\nmin(first, second, *others[, key])\n\nThe first of the smallest items.",
    ),
    def_positional("next", 1, 2, next).doc("The iterator's next item, or the default if it has no more."),
    def_keywords("sorted", sorted)
        .doc("sorted($module, iterable, /, *, key=None, reverse=False)\n--\n\nA new list of the items, stably sorted."),
    def_keywords("sum", sum::sum).doc("sum($module, iterable, /, start=0)\n--\n\nThe start plus the iterable's items."),
];

/// Stops at the first item that has this truth.
struct Search(bool);

impl Consumer for Search {
    #[inline(always)]
    fn take_plain(&mut self, item: &Value) -> bool {
        item.as_bool() == Some(!self.0)
    }

    fn take_any(&mut self, vm: &Vm, item: Value) -> PyResult<ControlFlow<()>> {
        Ok(if vm.truth(&item)? == self.0 { ControlFlow::Break(()) } else { GO_ON })
    }
}

fn iter(vm: &Vm, args: &[Value]) -> PyResult {
    let [function, sentinel] = args else { return vm.iter(&args[0]) };
    if !vm.is_callable(function) {
        raise!(TypeError, "iter(v, w): v must be callable");
    }
    Ok(Ref::new(CallableIter { function: Field::new(Some(function.clone())), sentinel: sentinel.clone() }).into())
}

fn next(vm: &Vm, args: &[Value]) -> PyResult {
    let iterator = &args[0];
    if let Some(generator) = iterator.exact::<Generator>().filter(|it| it.kind == GeneratorKind::Generator) {
        return match generator::resume(vm, generator, Value::NONE)? {
            Resumed::Yielded(item) => Ok(item),
            Resumed::Returned(value) => args.get(1).cloned().ok_or_else(|| vm.stop_iteration(value)),
        };
    }
    if !vm.is_iterator(iterator) {
        raise!(TypeError, "'{}' object is not an iterator", vm.class_of(iterator));
    }
    match args.get(1) {
        Some(default) => Ok(vm.next(iterator)?.unwrap_or_else(|| default.clone())),
        None => vm.relay_next(iterator)?.ok_or_else(|| PyErr::bare(Exc::StopIteration)),
    }
}

fn sorted(vm: &Vm, args: Args<'_>) -> PyResult {
    let iterable = &Args::of(args.positional()).only_positional("sorted", 1, 1)?[0];
    let list = List::of(Vec::new());
    list::extend(vm, &list, iterable)?;
    list::sort_with_arguments(vm, &list, args.only_keywords())?;
    Ok(list.into())
}

#[inline(always)]
fn beats(vm: &Vm, op: CompareOp, challenger: &Value, best: &Value) -> PyResult<bool> {
    match (challenger.as_small_int(), best.as_small_int()) {
        (Some(challenger), Some(best)) => Ok(op.holds(&challenger, &best)),
        _ => vm.compare_truth(op, challenger, best),
    }
}

/// A search for the smallest or the largest item.
struct Contest<'a> {
    op: CompareOp,
    key: Option<&'a Value>,
    /// The best item so far, and its key if there is a key function.
    best: Option<(Value, Option<Value>)>,
}

impl Consumer for Contest<'_> {
    #[inline(always)]
    fn take_plain(&mut self, item: &Value) -> bool {
        let is_better = match &self.best {
            None if self.key.is_none() => true,
            Some((best, None)) if item.is_small_int() && best.is_small_int() => {
                self.op.holds(&item.known_int(), &best.known_int())
            }
            Some((best, None)) if item.is_inline_float() && best.is_inline_float() => {
                self.op.holds(&item.known_inline_float(), &best.known_inline_float())
            }
            _ => return false,
        };
        if is_better {
            self.best = Some((item.clone(), None));
        }
        true
    }

    fn take_any(&mut self, vm: &Vm, item: Value) -> PyResult<ControlFlow<()>> {
        let score = self.key.map(|key| vm.call(key, std::slice::from_ref(&item))).transpose()?;
        let is_better = match &self.best {
            Some((best, record)) => {
                beats(vm, self.op, score.as_ref().unwrap_or(&item), record.as_ref().unwrap_or(best))?
            }
            None => true,
        };
        if is_better {
            self.best = Some((item, score));
        }
        Ok(GO_ON)
    }
}

#[inline(always)]
fn extreme(vm: &Vm, function: &str, op: CompareOp, args: Args<'_>) -> PyResult {
    if let Args { values: [first, second], names: [] } = args {
        return Ok(if beats(vm, op, second, first)? { second } else { first }.clone());
    }
    if let Args { values: [only], names: [] } = args
        && let Some(best) = set::exact_table(only).and_then(|table| table.extreme_small_int(op == CompareOp::Gt))
    {
        return Ok(best);
    }
    let candidates = Args::of(args.positional()).only_positional(function, 1, usize::MAX)?;
    let ([], [key, default]) = args.only_keywords().bind(function, [], ["*key", "*default"])?;
    let mut contest = Contest { op, key: key.and_then(Value::unless_none), best: None };
    match candidates {
        [iterable] => _ = vm.consume(iterable, &mut contest)?,
        _ if default.is_none() => {
            candidates.iter().try_for_each(|item| contest.take_any(vm, item.clone()).map(drop))?
        }
        _ => raise!(TypeError, "Cannot specify a default for {function}() with multiple positional arguments"),
    }
    let best = contest.best.map(|(item, _)| item).or_else(|| default.cloned());
    best.ok_or_else(|| error!(ValueError, "{function}() iterable argument is empty"))
}

struct CallableIter {
    /// `None` once the end was seen.
    function: Field<Option<Value>>,
    sentinel: Value,
}

trace_fields!(CallableIter: function, sentinel);
payload!(CallableIter, CALLABLE_ITERATOR);

static CALLABLE_ITERATOR: TypeDef = TypeDef::of::<CallableIter>("callable_iterator")
    .iterator(|vm, this| {
        let this = this.this::<CallableIter>();
        let Some(function) = this.function.get() else { return Ok(None) };
        if let Some(item) = vm.catch(Exc::StopIteration, vm.call(&function, &[]))?
            && this.function.is_some()
            && !vm.same(&this.sentinel, &item)?
        {
            return Ok(Some(item));
        }
        this.function.set(None);
        Ok(None)
    })
    .methods(&[def1("__reduce__", |vm, this| {
        let (iter, this) = (sequence::builtin(vm, "iter")?, this.this::<CallableIter>());
        let arguments = match this.function.get() {
            Some(function) => Value::tuple([function, this.sentinel.clone()]),
            None => Value::tuple([Tuple::empty().into()]),
        };
        Ok(Value::tuple([iter, arguments]))
    })]);
