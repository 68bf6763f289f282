//! The built-in functions that make, advance or consume iterators.

use std::ops::ControlFlow;

use super::sum::Total;
use super::{generator, list, sequence, set};
use crate::prelude::*;
use crate::runtime::{Consumer, GO_ON, Generator, GeneratorKind, Resumed};

natives!(
    pub static FUNCTIONS: Functions;

    /// Return whether every item of the iterable is true.
    fn all(vm: &Vm, iterable: &Value) -> PyResult<bool> {
        Ok(!vm.consume(iterable, &mut Search(false))?)
    }

    /// Return whether some item of the iterable is true.
    fn any(vm: &Vm, iterable: &Value) -> PyResult<bool> {
        vm.consume(iterable, &mut Search(true))
    }

    /// Return an iterator over an iterable, or over a callable's results until one equals the sentinel.
    fn iter(vm: &Vm, object: &Value, #[default(omitted)] sentinel: Option<&Value>) -> PyResult {
        let Some(sentinel) = sentinel else { return vm.iter(object) };
        if !vm.is_callable(object) {
            raise!(TypeError, "iter(v, w): v must be callable");
        }
        Ok(Ref::new(CallableIter { function: Field::new(Some(object.clone())), sentinel: sentinel.clone() }).into())
    }

    /// max(iterable, *[, default, key])
    /// max(first, second, *others[, key])
    ///
    /// Return the first of the largest items, judged by the key function's results if there is one.
    fn max(
        vm: &Vm,
        #[rest] args: &[Value],
        #[keyword(omitted)] default: Option<&Value>,
        #[keyword] key: Option<&Value>,
    ) -> PyResult {
        extreme(vm, "max", CompareOp::Gt, args, default, key)
    }

    /// min(iterable, *[, default, key])
    /// min(first, second, *others[, key])
    ///
    /// Return the first of the smallest items, judged by the key function's results if there is one.
    fn min(
        vm: &Vm,
        #[rest] args: &[Value],
        #[keyword(omitted)] default: Option<&Value>,
        #[keyword] key: Option<&Value>,
    ) -> PyResult {
        extreme(vm, "min", CompareOp::Lt, args, default, key)
    }

    /// Return the iterator's next item. If it has no more, return the default, or without one raise StopIteration.
    fn next(vm: &Vm, iterator: &Value, #[default(omitted)] default: Option<&Value>) -> PyResult {
        if let Some(generator) = iterator.exact::<Generator>().filter(|it| it.kind == GeneratorKind::Generator) {
            return match generator::resume(vm, generator, Value::NONE)? {
                Resumed::Yielded(item) => Ok(item),
                Resumed::Returned(value) => default.cloned().ok_or_else(|| vm.stop_iteration(value)),
            };
        }
        if !vm.is_iterator(iterator) {
            raise!(TypeError, "'{}' object is not an iterator", vm.class_of(iterator));
        }
        match default {
            Some(default) => Ok(vm.next(iterator)?.unwrap_or_else(|| default.clone())),
            None => vm.relay_next(iterator)?.ok_or_else(|| PyErr::bare(Exc::StopIteration)),
        }
    }

    /// Return a new list of the items, sorted as by `list.sort`.
    fn sorted(
        vm: &Vm,
        iterable: &Value,
        #[keyword] key: Option<&Value>,
        #[keyword(False)] reverse: bool,
    ) -> PyResult<Ref<List>> {
        let list = List::of(Vec::new());
        list::extend(vm, &list, iterable)?;
        list::sort(vm, &list, key, reverse)?;
        Ok(list)
    }

    /// Return the start plus all the iterable's items. It refuses to join strings.
    fn sum(vm: &Vm, iterable: &Value, #[named(0)] start: &Value) -> PyResult {
        let mut total = Total::starting_at(vm, start)?;
        vm.consume(iterable, &mut total)?;
        Ok(total.value())
    }
);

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
fn extreme(
    vm: &Vm,
    function: &str,
    op: CompareOp,
    candidates: &[Value],
    default: Option<&Value>,
    key: Option<&Value>,
) -> PyResult {
    if let ([first, second], None, None) = (candidates, default, key) {
        return Ok(if beats(vm, op, second, first)? { second } else { first }.clone());
    }
    if let ([only], None) = (candidates, key)
        && let Some(best) = set::exact_table(only).and_then(|table| table.extreme_small_int(op == CompareOp::Gt))
    {
        return Ok(best);
    }
    let mut contest = Contest { op, key, best: None };
    match candidates {
        [] => raise!(TypeError, "{function} expected at least 1 argument, got 0"),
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
    .methods(CALLABLE_ITERATOR_METHODS);

natives!(
    static CALLABLE_ITERATOR_METHODS: Methods;

    fn __reduce__(vm: &Vm, this: &Ref<CallableIter>) -> PyResult<[Value; 2]> {
        let iter = sequence::builtin(vm, "iter")?;
        let arguments = match this.function.get() {
            Some(function) => Value::tuple([function, this.sentinel.clone()]),
            None => Value::tuple([Tuple::empty().into()]),
        };
        Ok([iter, arguments])
    }
);
