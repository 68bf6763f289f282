//! Finding, counting and replacing.

use std::borrow::Cow;
use std::convert::Infallible;
use std::ops::Range;

use memchr::memmem;

use super::{Flavor, Text, limit, starts_char, wrong_type};
use crate::builtins::bytes::{byte_value, without_hooks};
use crate::builtins::slice;
use crate::prelude::*;

pub const SEARCH: &[NativeDef] = &[
    def2("__contains__", contains),
    def_positional("find", 2, 4, |vm, args| Ok(or_minus_one(locate(vm, args, "find", find)?))),
    def_positional("rfind", 2, 4, |vm, args| Ok(or_minus_one(locate(vm, args, "rfind", rfind)?))),
    def_positional("index", 2, 4, |vm, args| or_error(&args[0], locate(vm, args, "index", find)?)),
    def_positional("rindex", 2, 4, |vm, args| or_error(&args[0], locate(vm, args, "rindex", rfind)?)),
    def_positional("count", 2, 4, count),
    def_positional("startswith", 2, 4, |vm, args| has_affix(vm, args, "startswith", starts_with)),
    def_positional("endswith", 2, 4, |vm, args| has_affix(vm, args, "endswith", ends_with)),
    def_keywords("replace", replace),
];

/// Up to this length, a plain scan beats preparing a searcher.
const SHORT_HAYSTACK: usize = 128;

#[inline(always)]
pub fn find_byte(haystack: &[u8], byte: u8) -> Option<usize> {
    if haystack.len() < 16 { haystack.iter().position(|&other| other == byte) } else { memchr::memchr(byte, haystack) }
}

#[inline]
pub fn find(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    match *needle {
        [] => Some(0),
        [byte] => find_byte(haystack, byte),
        [first, second, ..] if haystack.len() <= SHORT_HAYSTACK => haystack
            .windows(needle.len())
            .position(|window| window[0] == first && window[1] == second && window == needle),
        _ if needle.len() > haystack.len() => None,
        _ => memmem::find(haystack, needle),
    }
}

#[inline]
pub fn rfind(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    match *needle {
        [byte] => memchr::memrchr(byte, haystack),
        _ if needle.len() > haystack.len() => None,
        _ => memmem::rfind(haystack, needle),
    }
}

/// Visits the first `limit` places, not overlapping, where a needle that is not empty starts.
#[inline(always)]
pub(super) fn try_each_occurrence<E>(
    haystack: &[u8],
    needle: &[u8],
    limit: usize,
    mut visit: impl FnMut(usize) -> Result<(), E>,
) -> Result<(), E> {
    if needle.len() > 1 && haystack.len() > SHORT_HAYSTACK.max(needle.len()) {
        return memmem::find_iter(haystack, needle).take(limit).try_for_each(visit);
    }
    let mut from = 0;
    for _ in 0..limit {
        let Some(distance) = find(&haystack[from..], needle) else { break };
        visit(from + distance)?;
        from += distance + needle.len();
    }
    Ok(())
}

#[inline(always)]
fn for_each_occurrence(haystack: &[u8], needle: &[u8], limit: usize, mut visit: impl FnMut(usize)) {
    let Ok(()) = try_each_occurrence::<Infallible>(haystack, needle, limit, |start| {
        visit(start);
        Ok(())
    });
}

fn count_occurrences(haystack: &[u8], needle: &[u8], limit: usize) -> usize {
    if let ([byte], usize::MAX) = (needle, limit) {
        return memchr::memchr_iter(*byte, haystack).count();
    }
    let mut count = 0;
    for_each_occurrence(haystack, needle, limit, |_| count += 1);
    count
}

// Comparing one byte first spares most calls of `memcmp`.
#[inline(always)]
fn starts_with(text: &[u8], prefix: &[u8]) -> bool {
    prefix.is_empty() || text.first() == prefix.first() && text.starts_with(prefix)
}

#[inline(always)]
fn ends_with(text: &[u8], suffix: &[u8]) -> bool {
    suffix.is_empty() || text.last() == suffix.last() && text.ends_with(suffix)
}

/// The optional `start` and `end` arguments.
#[derive(Clone, Copy)]
struct Window(Option<(isize, isize)>);

impl Window {
    #[inline(always)]
    fn parse(vm: &Vm, args: &[Value]) -> PyResult<Window> {
        let bound = |index: usize, default| args.get(index).map_or(Ok(default), |part| slice::bound(vm, part, default));
        Ok(Window(if args.is_empty() { None } else { Some((bound(0, 0)?, bound(1, isize::MAX)?)) }))
    }

    /// The bytes to search; `None` if the start is past the end, where not even an empty needle is found.
    #[inline(always)]
    fn within(self, text: &Text<'_>) -> Option<Range<usize>> {
        let Some((start, end)) = self.0 else { return Some(0..text.len()) };
        let count = text.count();
        let from_front = |bound: isize| if bound < 0 { count.saturating_add_signed(bound) } else { bound as usize };
        let (start, end) = (from_front(start), from_front(end).min(count));
        (start <= end).then(|| text.offset_of(start)..text.offset_of(end))
    }
}

/// What to search for, which in binary types may also be the value of one byte.
#[inline(always)]
fn needle<'a>(vm: &Vm, receiver: &Value, value: &'a Value, method: &str) -> PyResult<Cow<'a, [u8]>> {
    let flavor = Flavor::of(receiver);
    if flavor == Flavor::Str || vm.is_bytes_like(value) {
        flavor.operand(vm, value, || format!("{method}() argument 1 must be str"))
    } else if vm.has_index(value) {
        Ok(Cow::Owned(vec![byte_value(vm, value)?]))
    } else {
        raise!(TypeError, "argument should be integer or bytes-like object, not '{}'", vm.class_of(value))
    }
}

fn contains(vm: &Vm, this: &Value, item: &Value) -> PyResult {
    let flavor = Flavor::of(this);
    if flavor != Flavor::Str && vm.has_index(item) {
        let byte = byte_value(vm, item)?;
        return Ok(find_byte(&Text::of(this), byte).is_some().into());
    }
    let needle = flavor.operand(vm, item, || "'in <string>' requires string as left operand".into())?;
    Ok(find(&Text::of(this), &needle).is_some().into())
}

#[inline(always)]
fn locate(
    vm: &Vm,
    args: &[Value],
    method: &str,
    search: impl Fn(&[u8], &[u8]) -> Option<usize>,
) -> PyResult<Option<usize>> {
    let window = Window::parse(vm, &args[2..])?;
    let needle = needle(vm, &args[0], &args[1], method)?;
    let text = Text::of(&args[0]);
    Ok(window.within(&text).and_then(|range| Some(text.index_at(range.start + search(&text[range], &needle)?))))
}

fn or_minus_one(index: Option<usize>) -> Value {
    Value::fitting_int(index.map_or(-1, |index| index as i64))
}

fn or_error(receiver: &Value, index: Option<usize>) -> PyResult {
    match index {
        Some(index) => Ok(index.into()),
        None if Flavor::of(receiver) == Flavor::Str => raise!(ValueError, "substring not found"),
        None => raise!(ValueError, "subsection not found"),
    }
}

fn count(vm: &Vm, args: &[Value]) -> PyResult {
    let window = Window::parse(vm, &args[2..])?;
    let needle = needle(vm, &args[0], &args[1], "count")?;
    let text = Text::of(&args[0]);
    Ok(Value::from(match window.within(&text) {
        None => 0,
        Some(range) if needle.is_empty() => text.index_at(range.end) - text.index_at(range.start) + 1,
        Some(range) => count_occurrences(&text[range], &needle, usize::MAX),
    }))
}

#[inline(always)]
fn has_affix(vm: &Vm, args: &[Value], method: &str, test: impl Fn(&[u8], &[u8]) -> bool) -> PyResult {
    if let [this, affix] = args
        && let (Some(this), Some(affix)) = (this.exact::<Str>(), affix.exact::<Str>())
    {
        return Ok(test(this.as_bytes(), affix.as_bytes()).into());
    }
    let (flavor, window) = (Flavor::of(&args[0]), Window::parse(vm, &args[2..])?);
    let affixes = match args[1].get::<Tuple>() {
        Some(tuple) => &tuple[..],
        None if flavor == Flavor::Str && args[1].get::<Str>().is_some() => &args[1..2],
        None if flavor != Flavor::Str && vm.is_bytes_like(&args[1]) => &args[1..2],
        None => {
            let kind = if flavor == Flavor::Str { "str" } else { "bytes" };
            return Err(wrong_type(vm, &format!("{method} first arg must be {kind} or a tuple of {kind}"), &args[1]));
        }
    };
    for affix in affixes {
        let affix = flavor
            .operand(vm, without_hooks::<Bytes>(affix), || format!("tuple for {method} must only contain str"))?;
        let text = Text::of(&args[0]);
        if window.within(&text).is_some_and(|range| test(&text[range], &affix)) {
            return Ok(Value::TRUE);
        }
    }
    Ok(Value::FALSE)
}

fn replace(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let flavor = Flavor::of(this);
    let count_name = if flavor == Flavor::Str { "count" } else { "/count" };
    let ([old, new], [count]) = args.bind("replace", ["/old", "/new"], [count_name])?;
    let old = flavor.operand(vm, old, || "replace() argument 1 must be str".into())?;
    let new = flavor.operand(vm, new, || "replace() argument 2 must be str".into())?;
    let limit = limit(vm, count)?;
    let text = Text::of(this);
    let bytes = &*text;
    let times = if old.is_empty() { limit.min(text.count() + 1) } else { count_occurrences(bytes, &old, limit) };
    if times == 0 || old == new {
        return text.whole(vm);
    }
    let resized =
        |total: usize, old: usize, new: usize| (total - times * old).saturating_add(times.saturating_mul(new));
    let size = resized(bytes.len(), old.len(), new.len());
    flavor.assemble(vm, size, resized(text.count(), flavor.count(&old), flavor.count(&new)), |out| {
        if let ([old], [new], usize::MAX) = (&*old, &*new, limit) {
            return out
                .room
                .iter_mut()
                .zip(bytes)
                .for_each(|(out, byte)| *out = if byte == old { *new } else { *byte });
        }
        let mut copied = 0;
        let replace_at = |start: usize| {
            out.push(&bytes[copied..start]);
            out.push(&new);
            copied = start + old.len();
        };
        if old.is_empty() {
            let is_boundary = |at: &usize| !text.is_str() || bytes.get(*at).is_none_or(|&byte| starts_char(byte));
            (0..=bytes.len()).filter(is_boundary).take(times).for_each(replace_at);
        } else {
            for_each_occurrence(bytes, &old, times, replace_at);
        }
        out.push(&bytes[copied..]);
    })
}
