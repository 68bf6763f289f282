//! The arguments of a call.

use crate::prelude::*;

/// Borrowed arguments. The last `names.len()` values are keyword arguments.
#[derive(Clone, Copy)]
pub struct Args<'a> {
    pub values: &'a [Value],
    /// Strings.
    pub names: &'a [Value],
}

impl<'a> Args<'a> {
    pub const EMPTY: Args<'static> = Args { values: &[], names: &[] };

    #[inline(always)]
    pub fn of(values: &'a [Value]) -> Args<'a> {
        Args { values, names: &[] }
    }

    #[inline(always)]
    pub fn positional(self) -> &'a [Value] {
        &self.values[..self.values.len() - self.names.len()]
    }

    pub fn keywords(self) -> impl ExactSizeIterator<Item = (&'a Ref<Str>, &'a Value)> {
        self.names.iter().map(Value::this::<Str>).zip(&self.values[self.positional().len()..])
    }

    /// Like [`Args::keywords`], with each name as it was given: it may be an instance of a subclass of str.
    pub fn given_keywords(self) -> impl ExactSizeIterator<Item = (&'a Value, &'a Value)> {
        self.names.iter().zip(&self.values[self.positional().len()..])
    }

    /// The same call without its positional arguments.
    #[inline(always)]
    pub fn only_keywords(self) -> Args<'a> {
        Args { values: &self.values[self.positional().len()..], names: self.names }
    }

    /// The keyword arguments as a new dict.
    pub fn keywords_dict(self) -> Ref<Dict> {
        let dict = Dict::with_capacity(self.names.len());
        self.given_keywords().for_each(|(name, value)| dict.set_keyword(name, value.clone()));
        dict
    }

    /// Splits off a method's receiver, whose presence its descriptor has checked.
    #[inline(always)]
    pub fn receiver(self) -> (&'a Value, Args<'a>) {
        (&self.values[0], Args { values: &self.values[1..], names: self.names })
    }
}

pub(super) fn plural(count: usize) -> &'static str {
    if count == 1 { "" } else { "s" }
}

#[cold]
pub(super) fn count_error(function: &str, min: usize, max: usize, given: usize) -> PyErr {
    let count = given.clamp(min, max);
    let bound = if min == max {
        ""
    } else if given < min {
        "at least "
    } else {
        "at most "
    };
    error!(TypeError, "{function} expected {bound}{count} argument{}, got {given}", plural(count))
}
