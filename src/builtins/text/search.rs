//! Finding, counting and replacing.

use std::borrow::Cow;
use std::convert::Infallible;
use std::ops::Range;

use memchr::memmem;

use super::{Flavor, Outcome, Text, limit, starts_char, wrong_type};
use crate::builtins::buffer;
use crate::builtins::bytes::{byte_value, without_hooks};
use crate::builtins::slice;
use crate::prelude::*;
use crate::runtime::native::Position;

natives!(
    pub static METHODS: Methods;

    fn __contains__(vm: &Vm, this: &Value, item: &Value) -> PyResult<bool> {
        let flavor = Flavor::of(this);
        if flavor != Flavor::Str && vm.has_index(item) {
            let byte = flavor.holding(this, || byte_value(vm, item))?;
            return Ok(find_byte(&Text::of(this), byte).is_some());
        }
        let expected = || "'in <string>' requires string as left operand".into();
        let needle = flavor.holding(this, || flavor.operand(vm, item, expected))?;
        Ok(find(&Text::of(this), &needle).is_some())
    }

    /// Return where `sub` first occurs within [start:end], or -1 if it does not.
    #[plain]
    #[name("find")]
    fn find_first(
        vm: &Vm,
        this: &Value,
        sub: &Value,
        start: Option<&Value>,
        end: Option<&Value>,
    ) -> PyResult<Position> {
        Ok(locate(vm, this, sub, Window::parse(vm, start, end)?, "find", find)?.unwrap_or(Position(-1)))
    }

    /// Return where `sub` last occurs within [start:end], or -1 if it does not.
    #[plain]
    #[name("rfind")]
    fn find_last(vm: &Vm, this: &Value, sub: &Value, start: Option<&Value>, end: Option<&Value>) -> PyResult<Position> {
        Ok(locate(vm, this, sub, Window::parse(vm, start, end)?, "rfind", rfind)?.unwrap_or(Position(-1)))
    }

    /// Return where `sub` first occurs within [start:end]. Raise ValueError if it does not.
    #[plain]
    fn index(vm: &Vm, this: &Value, sub: &Value, start: Option<&Value>, end: Option<&Value>) -> PyResult<Position> {
        locate(vm, this, sub, Window::parse(vm, start, end)?, "index", find)?.ok_or_else(|| not_found(this))
    }

    /// Return where `sub` last occurs within [start:end]. Raise ValueError if it does not.
    #[plain]
    fn rindex(vm: &Vm, this: &Value, sub: &Value, start: Option<&Value>, end: Option<&Value>) -> PyResult<Position> {
        locate(vm, this, sub, Window::parse(vm, start, end)?, "rindex", rfind)?.ok_or_else(|| not_found(this))
    }

    /// Return how often `sub` occurs within [start:end], without overlaps.
    #[plain]
    fn count(vm: &Vm, this: &Value, sub: &Value, start: Option<&Value>, end: Option<&Value>) -> PyResult<Position> {
        let window = Window::parse(vm, start, end)?;
        let needle = needle(vm, this, sub, "count")?;
        let text = Text::of(this);
        let count = match window.within(&text) {
            None => 0,
            Some(range) if needle.is_empty() => text.index_at(range.end) - text.index_at(range.start) + 1,
            Some(range) => count_occurrences(&text[range], &needle, usize::MAX),
        };
        Ok(Position(count as isize))
    }

    /// Return whether the part [start:end] begins with `prefix`, or with any in a tuple of them.
    #[plain]
    fn startswith(vm: &Vm, this: &Value, prefix: &Value, start: Option<&Value>, end: Option<&Value>) -> PyResult<bool> {
        has_affix(vm, this, prefix, Window::parse(vm, start, end)?, "startswith", starts_with)
    }

    /// Return whether the part [start:end] ends with `suffix`, or with any in a tuple of them.
    #[plain]
    fn endswith(vm: &Vm, this: &Value, suffix: &Value, start: Option<&Value>, end: Option<&Value>) -> PyResult<bool> {
        has_affix(vm, this, suffix, Window::parse(vm, start, end)?, "endswith", ends_with)
    }
);

natives!(
    pub static STR: Methods;

    /// Return a copy with `new` in place of each occurrence of `old`, or of the first `count` of them.
    #[plain]
    #[name("replace")]
    fn replace_text(
        vm: &Vm,
        this: &Value,
        old: &Ref<Str>,
        new: &Ref<Str>,
        #[named(-1)] count: isize,
    ) -> PyResult<Ref<Str>> {
        replace(vm, this, old.as_bytes(), new.as_bytes(), limit(count)).map(Outcome::of)
    }
);

natives!(
    pub static BINARY: Methods;

    /// Return a copy with the bytes `new` in place of each occurrence of `old`, or of the first `count` of them.
    #[name("replace")]
    fn replace_bytes(
        vm: &Vm,
        this: &Value,
        old: Cow<'_, [u8]>,
        new: Cow<'_, [u8]>,
        #[default(-1)] count: isize,
    ) -> PyResult {
        replace(vm, this, &old, &new, limit(count))
    }
);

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
    fn parse(vm: &Vm, start: Option<&Value>, end: Option<&Value>) -> PyResult<Window> {
        let bound = |part: Option<&Value>, default| part.map_or(Ok(default), |part| slice::bound(vm, part, default));
        Ok(Window(if start.or(end).is_none() { None } else { Some((bound(start, 0)?, bound(end, isize::MAX)?)) }))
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
    if flavor == Flavor::Str || buffer::is_bytes_like(vm, value) {
        flavor.holding(receiver, || flavor.operand(vm, value, || format!("{method}() argument 1 must be str")))
    } else if vm.has_index(value) {
        Ok(Cow::Owned(vec![flavor.holding(receiver, || byte_value(vm, value))?]))
    } else {
        raise!(TypeError, "argument should be integer or bytes-like object, not '{}'", vm.class_of(value))
    }
}

#[inline(always)]
fn locate(
    vm: &Vm,
    this: &Value,
    sub: &Value,
    window: Window,
    method: &str,
    search: impl Fn(&[u8], &[u8]) -> Option<usize>,
) -> PyResult<Option<Position>> {
    let needle = needle(vm, this, sub, method)?;
    let text = Text::of(this);
    let offset = window.within(&text).and_then(|range| Some(range.start + search(&text[range], &needle)?));
    Ok(offset.map(|offset| Position(text.index_at(offset) as isize)))
}

#[cold]
fn not_found(receiver: &Value) -> PyErr {
    error!(ValueError, "{} not found", if Flavor::of(receiver) == Flavor::Str { "substring" } else { "subsection" })
}

#[inline(always)]
fn has_affix(
    vm: &Vm,
    this: &Value,
    affix: &Value,
    window: Window,
    method: &str,
    test: impl Fn(&[u8], &[u8]) -> bool,
) -> PyResult<bool> {
    if let (Some(this), Some(affix), None) = (this.exact::<Str>(), affix.exact::<Str>(), window.0) {
        return Ok(test(this.as_bytes(), affix.as_bytes()));
    }
    let flavor = Flavor::of(this);
    let affixes = match affix.get::<Tuple>() {
        Some(tuple) => &tuple[..],
        None if flavor == Flavor::Str && affix.get::<Str>().is_some() => std::slice::from_ref(affix),
        None if flavor != Flavor::Str && buffer::is_bytes_like(vm, affix) => std::slice::from_ref(affix),
        None => {
            let kind = if flavor == Flavor::Str { "str" } else { "bytes" };
            return Err(wrong_type(vm, &format!("{method} first arg must be {kind} or a tuple of {kind}"), affix));
        }
    };
    for affix in affixes {
        let expected = || format!("tuple for {method} must only contain str");
        let affix = flavor.holding(this, || flavor.operand(vm, without_hooks::<Bytes>(affix), expected))?;
        let text = Text::of(this);
        if window.within(&text).is_some_and(|range| test(&text[range], &affix)) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn replace(vm: &Vm, this: &Value, old: &[u8], new: &[u8], limit: usize) -> PyResult {
    let text = Text::of(this);
    let (bytes, flavor) = (&*text, text.flavor());
    let times = if old.is_empty() { limit.min(text.count() + 1) } else { count_occurrences(bytes, old, limit) };
    if times == 0 || old == new {
        return text.whole(vm);
    }
    let resized =
        |total: usize, old: usize, new: usize| (total - times * old).saturating_add(times.saturating_mul(new));
    let size = resized(bytes.len(), old.len(), new.len());
    flavor.assemble(vm, size, resized(text.count(), flavor.count(old), flavor.count(new)), |out| {
        if let ([old], [new], usize::MAX) = (old, new, limit) {
            return out
                .room
                .iter_mut()
                .zip(bytes)
                .for_each(|(out, byte)| *out = if byte == old { *new } else { *byte });
        }
        let mut copied = 0;
        let replace_at = |start: usize| {
            out.push(&bytes[copied..start]);
            out.push(new);
            copied = start + old.len();
        };
        if old.is_empty() {
            let is_boundary = |at: &usize| !text.is_str() || bytes.get(*at).is_none_or(|&byte| starts_char(byte));
            (0..=bytes.len()).filter(is_boundary).take(times).for_each(replace_at);
        } else {
            for_each_occurrence(bytes, old, times, replace_at);
        }
        out.push(&bytes[copied..]);
    })
}
