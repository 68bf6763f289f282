//! The arguments of a call, and their binding to a native function's parameters.

use smallvec::SmallVec;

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

    /// The positional arguments of a function that takes from `min` to `max` of them and no keywords.
    #[inline]
    pub fn only_positional(self, function: &str, min: usize, max: usize) -> PyResult<&'a [Value]> {
        if !self.names.is_empty() {
            raise!(TypeError, "{function}() takes no keyword arguments");
        }
        if !(min..=max).contains(&self.values.len()) {
            return Err(count_error(function, min, max, self.values.len()));
        }
        Ok(self.values)
    }

    /// Binds required and optional parameters. A name that starts with `/` is positional-only, and
    /// one that starts with `*` is keyword-only:
    ///
    /// `let ([iterable], [key, reverse]) = args.bind("sorted", ["/iterable"], ["*key", "*reverse"])?;`
    #[inline]
    pub fn bind<const R: usize, const O: usize>(
        self,
        function: &str,
        required: [&str; R],
        optional: [&str; O],
    ) -> PyResult<([&'a Value; R], [Option<&'a Value>; O])> {
        let by_position = required.iter().chain(&optional).take_while(|name| !name.starts_with('*')).count();
        if self.names.is_empty() && (R..=by_position).contains(&self.values.len()) {
            return Ok((std::array::from_fn(|i| &self.values[i]), std::array::from_fn(|i| self.values.get(R + i))));
        }
        let bound = self.bind_slowly(function, &required, &optional, by_position)?;
        Ok((
            std::array::from_fn(|i| bound[i].expect("required parameters are bound")),
            std::array::from_fn(|i| bound[R + i]),
        ))
    }

    fn bind_slowly(
        self,
        function: &str,
        required: &[&str],
        optional: &[&str],
        by_position: usize,
    ) -> PyResult<SmallVec<[Option<&'a Value>; 10]>> {
        let parameters = || required.iter().chain(optional).copied();
        let (total, given) = (required.len() + optional.len(), self.positional().len());
        let needed_by_position = required.iter().filter(|name| name.starts_with('/')).count();
        if parameters().all(|name| name.starts_with('/')) {
            self.only_positional(function, required.len(), total)?;
        }
        if self.values.len() > total {
            let kind = if given == 0 { "keyword " } else { "" };
            let given = self.values.len();
            raise!(TypeError, "{function}() takes at most {total} {kind}argument{} ({given} given)", plural(total));
        }
        if given > by_position && by_position == 0 {
            raise!(TypeError, "{function}() takes no positional arguments");
        }
        if given > by_position || given < needed_by_position {
            let count = given.clamp(needed_by_position, by_position);
            let bound = match given > count {
                true if required.len() < by_position => "at most",
                false if count < by_position => "at least",
                _ => "exactly",
            };
            raise!(
                TypeError,
                "{function}() takes {bound} {count} positional argument{} ({given} given)",
                plural(count)
            );
        }
        let mut bound: SmallVec<_> = (0..total).map(|index| self.positional().get(index)).collect();
        let mut unexpected = None;
        for (name, value) in self.keywords() {
            match parameters()
                .position(|parameter| *name == parameter.trim_start_matches('*') && !parameter.starts_with('/'))
            {
                Some(index) if index < given => {
                    raise!(TypeError, "argument for {function}() given by name ('{name}') and position ({})", index + 1)
                }
                Some(index) => bound[index] = Some(value),
                None => unexpected = unexpected.or(Some(name)),
            }
        }
        if let Some(index) = bound[..required.len()].iter().position(Option::is_none) {
            let name = required[index].trim_start_matches('*');
            raise!(TypeError, "{function}() missing required argument '{name}' (pos {})", index + 1);
        }
        match unexpected {
            Some(name) => raise!(TypeError, "{function}() got an unexpected keyword argument '{name}'"),
            None => Ok(bound),
        }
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
