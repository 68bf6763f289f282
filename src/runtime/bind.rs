//! Building the frame of a Python function from a call's arguments.

use smallvec::SmallVec;

use super::arguments::plural;
use super::{Code, Frame, Function};
use crate::compile::unit::flags;
use crate::prelude::*;

impl Vm {
    /// Where a frame of `code` goes, if the stack and the recursion limit have room for it.
    #[inline(always)]
    pub fn place_frame(&self, caller: Frame, code: &Code) -> PyResult<Frame> {
        let frame = caller.end();
        if caller.level.get() >= self.depth.limit() || frame.address() + code.frame_bytes as usize > self.frames.limit {
            return Err(super::depth::too_deep());
        }
        Ok(frame)
    }

    /// Builds, after `caller`, the frame of `function(first, *args)`. It must be started before any other call.
    #[inline]
    pub fn push_frame(
        &self,
        caller: Frame,
        function: &Ref<Function>,
        first: Option<&Value>,
        args: Args<'_>,
    ) -> PyResult<Frame> {
        if args.names.iter().any(|name| name.kind() != Kind::Str) {
            return self.push_frame_with_hooks(caller, function, first, args);
        }
        // SAFETY: binding runs no Python code, which alone could replace the function's code.
        let code = unsafe { function.code.peek() };
        let frame = self.place_frame(caller, code)?;
        let (count, given) = (code.local_names.len(), usize::from(first.is_some()) + args.values.len());
        let is_exact = code.exact_arity == Some(given as u32) && args.names.is_empty();
        // SAFETY: `place_frame` found room for the slots, and each is written once before it is read.
        unsafe {
            let locals = frame.slot(Frame::FIRST_LOCAL);
            (if is_exact { given } else { 0 }..count).for_each(|index| locals.add(index).write(Value::UNBOUND));
            if is_exact {
                first.into_iter().for_each(|first| locals.write(first.clone()));
                let rest = locals.add(usize::from(first.is_some()));
                args.values.iter().enumerate().for_each(|(index, value)| rest.add(index).write(value.clone()));
            } else if let Err(error) =
                bind(function, code, &ByText, first, args, std::slice::from_raw_parts_mut(locals, count))
            {
                std::ptr::slice_from_raw_parts_mut(locals, count).drop_in_place();
                return Err(error);
            }
            frame.slot(0).write(function.to_value());
        }
        frame.initialise(caller, code, Frame::FIRST_LOCAL + count);
        Ok(frame)
    }

    /// The methods of a name's class may run, so the arguments are bound before there is a frame for them to overwrite.
    #[cold]
    fn push_frame_with_hooks(
        &self,
        caller: Frame,
        function: &Ref<Function>,
        first: Option<&Value>,
        args: Args<'_>,
    ) -> PyResult<Frame> {
        let code = function.code.get();
        let mut locals = vec![Value::UNBOUND; code.local_names.len()];
        // The caller may be the mark of a call from native code, which their frames must come after.
        self.frames.current.set(caller);
        bind(function, &code, self, first, args, &mut locals)?;
        if !function.code.get().is(&code) {
            self.replaced_code.keep(code.clone());
        }
        let frame = self.place_frame(caller, &code)?;
        for (slot, value) in [function.to_value()].into_iter().chain(locals).enumerate() {
            // SAFETY: `place_frame` found room for the function and the locals.
            unsafe { frame.slot(slot).write(value) };
        }
        frame.initialise(caller, &code, Frame::FIRST_LOCAL + code.local_names.len());
        Ok(frame)
    }
}

/// How the names of keyword arguments are compared.
trait Comparison {
    fn parameter(&self, code: &Code, name: &Value) -> PyResult<Option<usize>>;
    fn add(&self, keywords: &Dict, name: &Value, value: Value) -> PyResult<()>;
}

/// For exact strings. It runs no Python code.
struct ByText;

impl Comparison for ByText {
    #[inline(always)]
    fn parameter(&self, code: &Code, name: &Value) -> PyResult<Option<usize>> {
        Ok(code.keyword_parameter(name.this()))
    }

    #[inline(always)]
    fn add(&self, keywords: &Dict, name: &Value, value: Value) -> PyResult<()> {
        keywords.set_keyword(name, value);
        Ok(())
    }
}

impl Comparison for Vm {
    fn parameter(&self, code: &Code, name: &Value) -> PyResult<Option<usize>> {
        for index in code.keyword_parameters() {
            if self.same(name, code.local_names[index].as_value())? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    fn add(&self, keywords: &Dict, name: &Value, value: Value) -> PyResult<()> {
        self.dict_set(keywords, name, value)
    }
}

/// Fills the parameters among `locals`, which start unbound.
#[inline(never)]
fn bind(
    function: &Function,
    code: &Code,
    names: &impl Comparison,
    first: Option<&Value>,
    args: Args<'_>,
    locals: &mut [Value],
) -> PyResult<()> {
    let (by_position, named) = (code.arg_count as usize, (code.arg_count + code.keyword_only_count) as usize);
    let given = usize::from(first.is_some()) + args.positional().len();
    let mut positional = first.into_iter().chain(args.positional()).cloned();
    locals[..by_position].iter_mut().zip(&mut positional).for_each(|(local, value)| *local = value);
    let has_varargs = code.flags & flags::VARARGS != 0;
    if has_varargs {
        locals[named] =
            Value::tuple((by_position..given.max(by_position)).map(|_| positional.next().unwrap_or_default()));
    }
    let extra_keywords = (code.flags & flags::VAR_KEYWORDS != 0).then(Dict::empty);
    for (given, value) in args.given_keywords() {
        let name = given.this::<Str>();
        match (names.parameter(code, given)?, &extra_keywords) {
            (Some(index), _) if locals[index].is_unbound() => locals[index] = value.clone(),
            (Some(_), _) => {
                raise!(TypeError, "{}() got multiple values for argument '{name}'", function.qualname.get())
            }
            (None, Some(extra)) => names.add(extra, given, value.clone())?,
            (None, None) => return Err(unexpected_keyword(function, code, name, args)),
        }
    }
    if let Some(extra) = extra_keywords {
        locals[named + usize::from(has_varargs)] = extra.into();
    }
    if given > by_position && !has_varargs {
        return Err(too_many_positional(function, code, given, &locals[by_position..named]));
    }
    if let Some(defaults) = function.defaults.get() {
        for (local, default) in locals[..by_position].iter_mut().rev().zip(defaults.iter().rev()) {
            if local.is_unbound() {
                *local = default.clone();
            }
        }
    }
    require(function, "positional", &code.local_names, &locals[..by_position])?;
    if let Some(defaults) = function.keyword_defaults.get() {
        for (local, name) in locals.iter_mut().zip(&code.local_names).take(named).skip(by_position) {
            if local.is_unbound() {
                *local = defaults.get_name(name).unwrap_or(Value::UNBOUND);
            }
        }
    }
    require(function, "keyword-only", &code.local_names[by_position..], &locals[by_position..named])
}

impl Code {
    fn keyword_parameters(&self) -> std::ops::Range<usize> {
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
fn require(function: &Function, kind: &str, names: &[Ref<Str>], parameters: &[Value]) -> PyResult<()> {
    if !parameters.iter().any(Value::is_unbound) {
        return Ok(());
    }
    let missing = names.iter().zip(parameters).filter(|(_, value)| value.is_unbound());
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
fn unexpected_keyword(function: &Function, code: &Code, name: &Ref<Str>, args: Args<'_>) -> PyErr {
    let callee = function.qualname.get();
    let (positional_only, named) = code.local_names[..(code.arg_count + code.keyword_only_count) as usize]
        .split_at(code.positional_only_count as usize);
    let misused = positional_only.iter().filter(|parameter| args.keywords().any(|(name, _)| **name == ***parameter));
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
fn too_many_positional(function: &Function, code: &Code, given: usize, keyword_only: &[Value]) -> PyErr {
    let (most, defaults) = (code.arg_count as usize, function.defaults.get().map_or(0, |defaults| defaults.len()));
    let takes = match defaults {
        0 => format!("{most} positional argument{}", plural(most)),
        _ => format!("from {} to {most} positional arguments", most.saturating_sub(defaults)),
    };
    let got = match keyword_only.iter().filter(|value| !value.is_unbound()).count() {
        0 => format!("{given} {}", if given == 1 { "was" } else { "were" }),
        named => format!(
            "{given} positional argument{} (and {named} keyword-only argument{}) were",
            plural(given),
            plural(named)
        ),
    };
    error!(TypeError, "{}() takes {takes} but {got} given", function.qualname.get())
}
