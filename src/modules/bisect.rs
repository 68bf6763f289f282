//! The `_bisect` module.

use crate::builtins::list;
use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_bisect").doc("Binary search in sorted sequences.").functions(&[
    def_keywords("bisect_left", |vm, args| Search::new(vm, "bisect_left", args)?.find(vm, Side::Left))
        .doc("bisect_left($module, /, a, x, lo=0, hi=None, *, key=None)\n--\n\nWhere x belongs, before equal items."),
    def_keywords("bisect_right", |vm, args| Search::new(vm, "bisect_right", args)?.find(vm, Side::Right))
        .doc("bisect_right($module, /, a, x, lo=0, hi=None, *, key=None)\n--\n\nWhere x belongs, after equal items."),
    def_keywords("insort_left", |vm, args| Search::new(vm, "insort_left", args)?.insert(vm, Side::Left))
        .doc("insort_left($module, /, a, x, lo=0, hi=None, *, key=None)\n--\n\nInsert x, before equal items."),
    def_keywords("insort_right", |vm, args| Search::new(vm, "insort_right", args)?.insert(vm, Side::Right))
        .doc("insort_right($module, /, a, x, lo=0, hi=None, *, key=None)\n--\n\nInsert x, after equal items."),
]);

/// Which side of the items equal to the target is wanted.
#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
}

struct Search<'a> {
    sequence: &'a Value,
    item: &'a Value,
    low: isize,
    /// -1 for the end.
    high: isize,
    key: Option<&'a Value>,
}

/// A built-in mapping will not do, but any class of the program's with `__getitem__` will.
fn check_indexable(vm: &Vm, sequence: &Value) -> PyResult<()> {
    let class = vm.class_of(sequence);
    if !vm.has_special(sequence, name!("__getitem__")) {
        raise!(TypeError, "'{class}' object does not support indexing");
    }
    if class.def.is_some() && !vm.is_sequence(sequence) {
        raise!(TypeError, "{class} is not a sequence");
    }
    Ok(())
}

impl<'a> Search<'a> {
    #[inline]
    fn new(vm: &Vm, function: &str, args: Args<'a>) -> PyResult<Search<'a>> {
        let ([sequence, item], [low, high, key]) = args.bind(function, ["a", "x"], ["lo", "hi", "*key"])?;
        let low = low.map_or(Ok(0), |low| vm.to_isize(low))?;
        let high = match high.and_then(Value::unless_none) {
            Some(high) if vm.has_index(high) => vm.to_isize_or(high, Exc::OverflowError)?,
            Some(high) => raise!(TypeError, "argument should be integer or None, not '{}'", vm.class_of(high)),
            None => -1,
        };
        Ok(Search { sequence, item, low, high, key: key.and_then(Value::unless_none) })
    }

    #[inline]
    fn key_of(&self, vm: &Vm, item: Value) -> PyResult {
        match self.key {
            Some(key) => vm.call(key, &[item]),
            None => Ok(item),
        }
    }

    #[inline]
    fn position(&self, vm: &Vm, side: Side, target: &Value) -> PyResult<usize> {
        let mut low = usize::try_from(self.low).map_err(|_| error!(ValueError, "lo must be non-negative"))?;
        let mut high = if self.high == -1 { vm.len(self.sequence)? } else { self.high.max(0) as usize };
        let list = self.sequence.exact::<List>();
        if list.is_none() {
            check_indexable(vm, self.sequence)?;
        }
        while low < high {
            let middle = low.midpoint(high);
            let item = list.and_then(|list| list.item(middle));
            let probe = self.key_of(vm, item.map_or_else(|| vm.getitem(self.sequence, &middle.into()), Ok)?)?;
            let is_beyond = match side {
                Side::Left => vm.less(&probe, target)?,
                Side::Right => !vm.less(target, &probe)?,
            };
            (low, high) = if is_beyond { (middle + 1, high) } else { (low, middle) };
        }
        Ok(low)
    }

    fn find(&self, vm: &Vm, side: Side) -> PyResult {
        self.position(vm, side, self.item).map(Value::from)
    }

    fn insert(&self, vm: &Vm, side: Side) -> PyResult {
        let position = self.position(vm, side, &self.key_of(vm, self.item.clone())?)?;
        match self.sequence.exact::<List>().filter(|list| position <= list.len()) {
            Some(list) => {
                list::reserve(vm, list, 1)?;
                list.borrow_mut().insert(position, self.item.clone());
            }
            None => drop(vm.call_method(self.sequence, name!("insert"), &[position.into(), self.item.clone()])?),
        }
        Ok(Value::NONE)
    }
}
