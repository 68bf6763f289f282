//! `list.sort`.
//!
//! Keys that are all numbers or all strings, or tuples that begin so, are first reduced to 64-bit
//! ranks, which sort without a look at the heap. Only keys of equal rank are then compared.

use smallvec::SmallVec;

use super::merge_sort::merge_sort;
use crate::builtins::sequence::{check_room, plain_common_prefix};
use crate::prelude::*;
use crate::runtime::builtin_type_of;
use crate::runtime::plain_less;

/// Ties are ranked again by the tuples' next items, up to this far in.
const MAX_RANKED_COLUMNS: usize = 4;

#[derive(Clone, Copy)]
struct Entry {
    /// Of two entries, that with the lower rank has the lesser key.
    rank: i64,
    index: usize,
}

/// What equal ranks say about two values.
#[derive(Clone, Copy, PartialEq)]
enum Ties {
    AreEqual,
    AreOpen,
}

/// The list looks empty meanwhile, and is left partly sorted if a comparison raises.
pub fn sort(vm: &Vm, list: &List, key: Option<&Value>, reverse: bool) -> PyResult<()> {
    let mut items = list.take();
    // The keys' finalisers run here, while the list still looks empty.
    let outcome = sort_items(vm, &mut items, key, reverse).and_then(|()| vm.poll());
    let was_changed = list.replace(items).capacity() != 0;
    outcome?;
    if was_changed {
        raise!(ValueError, "list modified during sort");
    }
    Ok(())
}

fn sort_items(vm: &Vm, items: &mut Vec<Value>, key: Option<&Value>, reverse: bool) -> PyResult<()> {
    let mut computed = Vec::new();
    if let Some(key) = key {
        vm.reserve(&mut computed, items.len())?;
        for item in items.iter() {
            computed.push(vm.call(key, std::slice::from_ref(item))?);
            vm.poll()?;
        }
    } else if items.iter().all(Value::is_small_int) {
        check_room(vm, items.len() / 2)?;
        items.sort_by_key(|item| item.bits() as i64);
        if reverse {
            items.reverse();
        }
        return Ok(());
    }
    let keys = if key.is_some() { &computed } else { &*items };
    // Beside the entries there is scratch space for half of them, and later the list in its new order.
    vm.check_allocation(keys.len(), size_of::<Entry>() + size_of::<Value>())?;
    let mut entries: SmallVec<[Entry; 16]> = (0..keys.len()).map(|index| Entry { rank: 0, index }).collect();
    // Reversing before and after keeps equal items in their order.
    if reverse {
        entries.reverse();
    }
    let outcome = sort_entries(vm, keys, &mut entries);
    if reverse {
        entries.reverse();
    }
    *items = entries.iter().map(|entry| std::mem::take(&mut items[entry.index])).collect();
    outcome
}

fn sort_entries(vm: &Vm, keys: &[Value], entries: &mut [Entry]) -> PyResult<()> {
    if let Some(ties) = rank(entries, |index| Some(&keys[index])) {
        return sort_by_rank(entries, |tied| if ties == Ties::AreEqual { Ok(()) } else { compare(vm, keys, tied) });
    }
    if keys.iter().all(|key| key.exact::<Tuple>().is_some_and(|tuple| tuple.iter().all(is_totally_ordered))) {
        return sort_tuples(vm, keys, entries, 0);
    }
    rank(entries, |index| keys[index].exact::<Tuple>()?.first());
    compare(vm, keys, entries)
}

fn is_totally_ordered(value: &Value) -> bool {
    match value.kind() {
        Kind::Float => value.as_float().is_some_and(|x| !x.is_nan()),
        kind => matches!(kind, Kind::Int | Kind::Str | Kind::Bool | Kind::BigInt | Kind::Bytes),
    }
}

/// Sorts tuples whose items before `column` are equal.
fn sort_tuples(vm: &Vm, keys: &[Value], entries: &mut [Entry], column: usize) -> PyResult<()> {
    match rank(entries, |index| keys[index].exact::<Tuple>()?.get(column)) {
        Some(Ties::AreEqual) if column + 1 < MAX_RANKED_COLUMNS => {
            sort_by_rank(entries, |tied| sort_tuples(vm, keys, tied, column + 1))
        }
        _ => sort_by_rank(entries, |tied| compare(vm, keys, tied)),
    }
}

fn sort_by_rank(entries: &mut [Entry], break_ties: impl FnMut(&mut [Entry]) -> PyResult<()>) -> PyResult<()> {
    order_ranks(entries);
    entries.chunk_by_mut(|a, b| a.rank == b.rank).filter(|tied| tied.len() > 1).try_for_each(break_ties)
}

/// Not generic, so that there is one copy of the library's large sort.
fn order_ranks(entries: &mut [Entry]) {
    entries.sort_by_key(|entry| entry.rank);
}

fn compare(vm: &Vm, keys: &[Value], entries: &mut [Entry]) -> PyResult<()> {
    merge_sort(entries, |a, b| {
        if a.rank != b.rank {
            return Ok(a.rank < b.rank);
        }
        vm.poll()?;
        let (a, b) = (&keys[a.index], &keys[b.index]);
        plain_list_less(a, b).map_or_else(|| vm.less(a, b), Ok)
    })
}

/// `left < right` for two lists, unless that needs the interpreter.
#[inline]
fn plain_list_less(left: &Value, right: &Value) -> Option<bool> {
    let (left, right) = (left.exact::<List>()?, right.exact::<List>()?);
    let common = plain_common_prefix(left, right)?;
    match (left.borrow().get(common), right.borrow().get(common)) {
        (Some(a), Some(b)) => plain_less(a, b),
        (_, rest) => Some(rest.is_some()),
    }
}

/// Ranks each entry by `value(entry.index)`, or gives them all one rank if the values are not of one plain sort.
fn rank<'a>(entries: &mut [Entry], value: impl Fn(usize) -> Option<&'a Value>) -> Option<Ties> {
    let first = entries.first().and_then(|entry| value(entry.index));
    let own_ranks = first.and_then(builtin_type_of).map_or(&[][..], |def| def.ranks);
    let mut rank_all = |rank_of: fn(&Value) -> Option<i64>| {
        entries.iter_mut().all(|entry| value(entry.index).and_then(rank_of).map(|rank| entry.rank = rank).is_some())
    };
    if [Value::as_small_int, float_rank, short_text_rank].iter().chain(own_ranks).any(|&rank| rank_all(rank)) {
        Some(Ties::AreEqual)
    } else if rank_all(text_rank) {
        Some(Ties::AreOpen)
    } else {
        entries.iter_mut().for_each(|entry| entry.rank = 0);
        None
    }
}

fn float_rank(value: &Value) -> Option<i64> {
    let exact_int = || value.as_small_int().filter(|n| n.abs() <= 1 << f64::MANTISSA_DIGITS).map(|n| n as f64);
    let x = value.as_float().or_else(exact_int).filter(|x| !x.is_nan())?;
    let magnitude = x.abs().to_bits() as i64;
    Some(if x < 0.0 { -magnitude } else { magnitude })
}

/// The first eight bytes, since UTF-8 sorts as its code points do.
fn text_rank(value: &Value) -> Option<i64> {
    let bytes = value.exact::<Str>()?.as_bytes();
    let prefix = match bytes.first_chunk() {
        Some(&chunk) => u64::from_be_bytes(chunk),
        None => (0..).zip(bytes).map(|(place, &byte)| u64::from(byte) << (56 - 8 * place)).sum(),
    };
    Some(prefix as i64 ^ i64::MIN)
}

/// Up to seven bytes, and then their number.
fn short_text_rank(value: &Value) -> Option<i64> {
    let len = value.exact::<Str>()?.as_bytes().len();
    if len < 8 { Some(text_rank(value)? | len as i64) } else { None }
}
