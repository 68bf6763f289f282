//! Which argument or default each parameter of a Python function gets.

use smallvec::SmallVec;

use crate::compile::unit::flags;
use crate::prelude::*;
use crate::runtime::arguments::plural;
use crate::runtime::{Code, Function};

/// What parameters are bound to: values when a call is made, or descriptions of them when code is generated for one.
pub trait Binder {
    type Bound;

    fn is_unset(parameter: &Self::Bound) -> bool;
    /// The index of the parameter that a keyword argument names.
    fn parameter(&mut self, code: &Code, name: &Value) -> PyResult<Option<usize>>;
    /// The tuple of `*args`.
    fn rest(items: impl ExactSizeIterator<Item = Self::Bound>) -> Self::Bound;
    /// The dict of `**kwargs`, empty.
    fn no_keywords() -> Self::Bound;
    fn add_keyword(&mut self, keywords: &mut Self::Bound, name: &Value, argument: Self::Bound) -> PyResult<()>;
    fn default(value: &Value) -> Self::Bound;
    fn keyword_default(&mut self, defaults: &Dict, name: &Ref<Str>) -> Option<Self::Bound>;
}

/// Fills the parameters among `locals`, which start unset. There are `count` arguments, and `names` are of the last.
#[inline(always)]
pub fn bind<B: Binder>(
    binder: &mut B,
    (function, code): (&Function, &Code),
    (count, argument): (usize, impl Fn(usize) -> B::Bound),
    names: &[Value],
    locals: &mut [B::Bound],
) -> PyResult<()> {
    let (by_position, named) = (code.arg_count as usize, (code.arg_count + code.keyword_only_count) as usize);
    let given = count - names.len();
    locals[..by_position.min(given)].iter_mut().enumerate().for_each(|(index, local)| *local = argument(index));
    let has_varargs = code.flags & flags::VARARGS != 0;
    if has_varargs {
        locals[named] = B::rest((by_position..given.max(by_position)).map(&argument));
    }
    let extra = (code.flags & flags::VAR_KEYWORDS != 0).then_some(named + usize::from(has_varargs));
    if let Some(extra) = extra {
        locals[extra] = B::no_keywords();
    }
    for (name, position) in names.iter().zip(given..) {
        match (binder.parameter(code, name)?, extra) {
            (Some(index), _) if B::is_unset(&locals[index]) => locals[index] = argument(position),
            (Some(_), _) => {
                raise!(
                    TypeError,
                    "{}() got multiple values for argument '{}'",
                    function.qualname.get(),
                    name.this::<Str>()
                )
            }
            (None, Some(extra)) => binder.add_keyword(&mut locals[extra], name, argument(position))?,
            (None, None) => return Err(unexpected_keyword(function, code, name.this(), names)),
        }
    }
    if given > by_position && !has_varargs {
        let keywords = locals[by_position..named].iter().filter(|local| !B::is_unset(local)).count();
        return Err(too_many_positional(function, code, given, keywords));
    }
    if let Some(defaults) = function.defaults.get() {
        for (local, default) in locals[..by_position].iter_mut().rev().zip(defaults.iter().rev()) {
            if B::is_unset(local) {
                *local = B::default(default);
            }
        }
    }
    require::<B>(function, "positional", &code.local_names, &locals[..by_position])?;
    if let Some(defaults) = function.keyword_defaults.get() {
        for (local, name) in locals.iter_mut().zip(&code.local_names).take(named).skip(by_position) {
            if B::is_unset(local)
                && let Some(default) = binder.keyword_default(&defaults, name)
            {
                *local = default;
            }
        }
    }
    require::<B>(function, "keyword-only", &code.local_names[by_position..], &locals[by_position..named])
}

impl Code {
    pub fn keyword_parameters(&self) -> std::ops::Range<usize> {
        self.positional_only_count as usize..(self.arg_count + self.keyword_only_count) as usize
    }

    /// The index of the parameter that a keyword argument names.
    pub fn keyword_parameter(&self, name: &Ref<Str>) -> Option<usize> {
        let mut named = self.keyword_parameters();
        named
            .clone()
            .find(|&index| self.local_names[index].is(name))
            .or_else(|| named.find(|&index| *self.local_names[index] == **name))
    }
}

#[inline]
fn require<B: Binder>(function: &Function, kind: &str, names: &[Ref<Str>], parameters: &[B::Bound]) -> PyResult<()> {
    if !parameters.iter().any(B::is_unset) {
        return Ok(());
    }
    let missing = names.iter().zip(parameters).filter(|(_, parameter)| B::is_unset(parameter));
    let missing: SmallVec<[_; 4]> = missing.map(|(name, _)| format!("'{name}'")).collect();
    let (count, name) = (missing.len(), function.qualname.get());
    let list = match &missing[..] {
        [first, second] => format!("{first} and {second}"),
        [earlier @ .., last] if count > 2 => format!("{}, and {last}", earlier.join(", ")),
        _ => missing.concat(),
    };
    raise!(TypeError, "{name}() missing {count} required {kind} argument{}: {list}", plural(count))
}

#[cold]
fn unexpected_keyword(function: &Function, code: &Code, name: &Ref<Str>, names: &[Value]) -> PyErr {
    let callee = function.qualname.get();
    let (positional_only, named) = code.local_names[..(code.arg_count + code.keyword_only_count) as usize]
        .split_at(code.positional_only_count as usize);
    let misused =
        positional_only.iter().filter(|parameter| names.iter().any(|name| **name.this::<Str>() == ***parameter));
    let misused = misused.map(|name| name.to_string()).collect::<Vec<_>>().join(", ");
    if !misused.is_empty() {
        return error!(
            TypeError,
            "{callee}() got some positional-only arguments passed as keyword arguments: '{misused}'"
        );
    }
    error!(TypeError, "{callee}() got an unexpected keyword argument '{name}'{}", suggestion(name, named))
}

/// The end of the message about an unexpected keyword.
pub fn suggestion(name: &Str, parameters: &[Ref<Str>]) -> String {
    closest(name, parameters).map_or(String::new(), |parameter| format!(". Did you mean '{parameter}'?"))
}

/// The candidate that `name` is most likely a misspelling of, by CPython's measure: an edit costs two, or
/// one if it only changes case, and about a third of the letters may differ.
fn closest<'a>(name: &Str, candidates: &'a [Ref<Str>]) -> Option<&'a Ref<Str>> {
    let distance = |from: &[u8], to: &[u8]| {
        let mut row: Vec<usize> = (0..=to.len()).map(|inserted| 2 * inserted).collect();
        for letter in from {
            let mut diagonal = row[0];
            row[0] += 2;
            for (index, other) in to.iter().enumerate() {
                let replaced =
                    diagonal + usize::from(letter != other) + usize::from(!letter.eq_ignore_ascii_case(other));
                diagonal = row[index + 1];
                row[index + 1] = replaced.min(diagonal + 2).min(row[index] + 2);
            }
        }
        row[to.len()]
    };
    let short = candidates.iter().filter(|candidate| candidate.len().max(name.len()) <= 40);
    let scored = short.map(|candidate| (distance(name.as_bytes(), candidate.as_bytes()), candidate));
    let near = scored.filter(|(cost, candidate)| *cost <= (name.len() + candidate.len() + 3) / 3);
    near.min_by_key(|(cost, _)| *cost).map(|(_, candidate)| candidate)
}

#[cold]
fn too_many_positional(function: &Function, code: &Code, given: usize, keywords: usize) -> PyErr {
    let (most, defaults) = (code.arg_count as usize, function.defaults.get().map_or(0, |defaults| defaults.len()));
    let takes = match defaults {
        0 => format!("{most} positional argument{}", plural(most)),
        _ => format!("from {} to {most} positional arguments", most.saturating_sub(defaults)),
    };
    let got = match keywords {
        0 => format!("{given} {}", if given == 1 { "was" } else { "were" }),
        named => format!(
            "{given} positional argument{} (and {named} keyword-only argument{}) were",
            plural(given),
            plural(named)
        ),
    };
    error!(TypeError, "{}() takes {takes} but {got} given", function.qualname.get())
}
