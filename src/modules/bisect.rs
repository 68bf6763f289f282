//! The `_bisect` module.

use crate::builtins::list;
use crate::prelude::*;
use crate::runtime::native::{FromArgument, Place};

pub static MODULE: ModuleDef =
    ModuleDef::named("_bisect").doc("Binary search in sorted sequences.").functions(FUNCTIONS);

macro_rules! searches {
    ($(#[doc = $doc:literal] $name:ident: $method:ident $side:ident -> $result:ty;)+) => {
        natives!(
            static FUNCTIONS: Functions;

            $(
                #[doc = $doc]
                fn $name(
                    vm: &Vm,
                    #[named] a: &Value,
                    #[named] x: &Value,
                    #[named(0)] lo: isize,
                    #[named] hi: Option<High>,
                    #[keyword] key: Option<&Value>,
                ) -> PyResult<$result> {
                    let high = hi.map_or(-1, |High(high)| high);
                    Search { sequence: a, item: x, low: lo, high, key }.$method(vm, Side::$side)
                }
            )+
        );
    };
}

searches! {
    /// Return the index at which x belongs in the sorted `a[lo:hi]`, before any equal items.
    bisect_left: find Left -> usize;
    /// Return the index at which x belongs in the sorted `a[lo:hi]`, after any equal items.
    bisect_right: find Right -> usize;
    /// Insert x into the sorted `a[lo:hi]`, before any equal items.
    insort_left: insert Left -> ();
    /// Insert x into the sorted `a[lo:hi]`, after any equal items.
    insort_right: insert Right -> ();
}

/// The end of the part to search.
struct High(isize);

impl FromArgument<'_> for High {
    fn from_argument(value: &Value, Place { vm, .. }: Place<'_>) -> PyResult<High> {
        if !vm.has_index(value) {
            raise!(TypeError, "argument should be integer or None, not '{}'", vm.class_of(value));
        }
        vm.to_isize_or(value, Exc::OverflowError).map(High)
    }
}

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

impl Search<'_> {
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

    fn find(&self, vm: &Vm, side: Side) -> PyResult<usize> {
        self.position(vm, side, self.item)
    }

    fn insert(&self, vm: &Vm, side: Side) -> PyResult<()> {
        let position = self.position(vm, side, &self.key_of(vm, self.item.clone())?)?;
        match self.sequence.exact::<List>().filter(|list| position <= list.len()) {
            Some(list) => {
                list::reserve(vm, list, 1)?;
                list.borrow_mut().insert(position, self.item.clone());
            }
            None => drop(vm.call_method(self.sequence, name!("insert"), &[position.into(), self.item.clone()])?),
        }
        Ok(())
    }
}
