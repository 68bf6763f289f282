//! Matching a call's arguments to a native's parameters, with CPython's messages. All natives share this code.

use smallvec::SmallVec;

use super::{FromArgument, Interface, Parameter, Passing, TableKind};
use crate::prelude::*;
use crate::runtime::arguments::{count_error, plural};
use crate::runtime::resolve::arguments::suggestion;

/// Arguments that are known to suit a native's parameters.
pub struct Bound<'a> {
    /// It has keyword arguments only for a native that takes any.
    args: Args<'a>,
    /// By parameter: those that are not among the positional ones of `args`. It may be short.
    others: &'a [Option<&'a Value>],
}

impl<'a> Bound<'a> {
    #[inline(always)]
    pub(super) fn of_each(arguments: &'a [Option<&'a Value>]) -> Bound<'a> {
        Bound { args: Args::EMPTY, others: arguments }
    }

    #[inline(always)]
    pub fn read<'vm>(&self, vm: &'vm Vm, interface: &'static Interface) -> Reader<'vm, 'a> {
        Reader { args: self.args, others: self.others, place: Place { vm, interface, index: 0 } }
    }
}

/// Which parameter of which native an argument is for.
#[derive(Clone, Copy)]
pub struct Place<'vm> {
    pub vm: &'vm Vm,
    interface: &'static Interface,
    index: usize,
}

impl Place<'_> {
    /// "split() argument 'sep' must be `expected`, not int".
    #[inline(always)]
    pub fn refuse(self, expected: &str, given: &Value) -> PyErr {
        self.interface.wrong_type(self.vm, self.index, expected, given)
    }
}

/// Hands out the arguments, in the order of the parameters.
pub struct Reader<'vm, 'a> {
    args: Args<'a>,
    others: &'a [Option<&'a Value>],
    place: Place<'vm>,
}

impl<'vm, 'a> Reader<'vm, 'a> {
    #[inline(always)]
    fn next(&mut self, positional: &'a [Value]) -> Given<'vm, 'a> {
        let place = self.place;
        self.place.index += 1;
        Given { value: positional.get(place.index).or_else(|| *self.others.get(place.index)?), place }
    }

    #[inline(always)]
    pub fn by_position(&mut self) -> Given<'vm, 'a> {
        self.next(self.args.values)
    }

    #[inline(always)]
    pub fn by_name(&mut self) -> Given<'vm, 'a> {
        self.next(&[])
    }

    #[inline(always)]
    pub fn rest(&mut self) -> &'a [Value] {
        self.place.index += 1;
        self.args.positional().get(self.place.index - 1..).unwrap_or_default()
    }

    #[inline(always)]
    pub fn keywords(&self) -> Args<'a> {
        self.args.only_keywords()
    }

    #[inline(always)]
    pub fn forward(&self) -> Args<'a> {
        Args { values: &self.args.values[self.place.index..], names: self.args.names }
    }
}

/// One parameter's argument, if there is one.
pub struct Given<'vm, 'a> {
    value: Option<&'a Value>,
    place: Place<'vm>,
}

impl<'a> Given<'_, 'a> {
    /// For a parameter that has no default, or that of its type.
    #[inline(always)]
    pub fn required<T: FromArgument<'a>>(self) -> PyResult<T> {
        match self.value {
            Some(value) => T::from_argument(value, self.place),
            None => Ok(T::absent().expect("binding has checked that required arguments are given")),
        }
    }

    #[inline(always)]
    pub fn if_given<T: FromArgument<'a>>(self) -> PyResult<Option<T>> {
        self.value.map(|value| T::from_argument(value, self.place)).transpose()
    }

    #[inline(always)]
    pub fn or<T: FromArgument<'a>>(self, default: &'a Value) -> PyResult<T> {
        T::from_argument(self.value.unwrap_or(default), self.place)
    }

    #[inline(always)]
    pub fn or_made<T: FromArgument<'a>>(
        self,
        room: &'a mut Option<Value>,
        default: impl FnOnce() -> Value,
    ) -> PyResult<T> {
        T::from_argument(self.value.unwrap_or_else(|| room.insert(default())), self.place)
    }
}

impl Interface {
    /// The arguments as they are, if that is how the function takes them.
    #[inline(always)]
    pub fn accept<'a>(&self, args: Args<'a>) -> Option<Bound<'a>> {
        let given = args.values.len() - args.names.len();
        let fits = self.fewest as usize <= given && given <= self.most as usize;
        (fits && (args.names.is_empty() || self.takes_any_keywords)).then_some(Bound { args, others: &[] })
    }

    /// Calls a constructor.
    #[inline(always)]
    pub fn bind(&self, args: Args<'_>, call: &dyn Fn(&Bound<'_>) -> PyResult) -> PyResult {
        self.accept(args).map_or_else(|| self.bind_slowly("", args, call), |bound| call(&bound))
    }

    /// For arguments that [`Interface::accept`] did not. `owner` is the module or the type, as errors show it.
    #[inline(never)]
    pub fn bind_slowly(&self, owner: &str, args: Args<'_>, call: &dyn Fn(&Bound<'_>) -> PyResult) -> PyResult {
        if !self.parameters.iter().any(Parameter::has_name) {
            return Err(self.wrong_count(owner, args));
        }
        let given = args.positional().len();
        let mut others = SmallVec::<[Option<&Value>; 12]>::from_elem(None, self.parameters.len());
        let mut is_sound = given <= self.most as usize;
        for (name, value) in args.keywords() {
            match self.parameters.iter().position(|parameter| parameter.has_name() && *name == parameter.name) {
                Some(index) if index >= given || self.parameters[index].passing == Passing::Keyword => {
                    others[index] = Some(value);
                }
                _ => is_sound = false,
            }
        }
        if !is_sound || self.first_missing(given, &others).is_some() {
            return Err(self.wrong_arguments(args, &others));
        }
        call(&Bound { args: Args::of(args.positional()), others: &others })
    }

    fn first_missing(&self, given: usize, others: &[Option<&Value>]) -> Option<usize> {
        self.parameters.iter().zip(others).enumerate().position(|(index, (parameter, other))| {
            let is_given = other.is_some() || index < given && parameter.passing != Passing::Keyword;
            !is_given && parameter.default.is_none() && parameter.passing != Passing::Rest
        })
    }

    /// For a function that has only positional parameters.
    #[cold]
    fn wrong_count(&self, owner: &str, args: Args<'_>) -> PyErr {
        let (name, is_class) = (self.called, self.table_kind == TableKind::Constructor || self.called != self.name);
        let is_slot = !is_class && self.receivers() == 1 && super::special::is_slot(name);
        let qualified = if owner.is_empty() || is_class { name.into() } else { format!("{owner}.{name}") };
        if !args.names.is_empty() && !self.takes_any_keywords {
            let qualified = if is_slot { format!("wrapper {name}") } else { qualified };
            return error!(TypeError, "{qualified}() takes no keyword arguments");
        }
        let counts = [self.fewest as usize, self.most as usize, args.positional().len()];
        match counts.map(|count| count.saturating_sub(self.receivers())) {
            [fewest @ (0 | 1), most, given] if is_slot && fewest == most => {
                error!(TypeError, "expected {fewest} argument{}, got {given}", plural(fewest))
            }
            [1, 2, given] if is_slot && name.ends_with("pow__") => {
                error!(TypeError, "expected 1 or 2 arguments, got {given}")
            }
            [0, 0, _] if self.takes_any_keywords => error!(TypeError, "{name}() takes no positional arguments"),
            [0, 0, _] if is_class => error!(TypeError, "{name}() takes no arguments"),
            [0, 0, given] => error!(TypeError, "{qualified}() takes no arguments ({given} given)"),
            [1, 1, given] if !is_class => error!(TypeError, "{qualified}() takes exactly one argument ({given} given)"),
            [fewest, most, given] => count_error(name, fewest, most, given),
        }
    }

    /// For a function that has parameters with names. Of several faults, it reports the one that CPython does.
    #[cold]
    fn wrong_arguments(&self, args: Args<'_>, others: &[Option<&Value>]) -> PyErr {
        let (function, receivers) = (self.called, self.receivers());
        let (parameters, given) = (&self.parameters[receivers..], args.positional().len().saturating_sub(receivers));
        let count = |is_counted: fn(&Parameter) -> bool| parameters.iter().filter(|&it| is_counted(it)).count();
        let (total, has_rest) = (parameters.len(), self.most == u32::MAX);
        if given + args.names.len() > total && !has_rest {
            let (kind, given) = (if given == 0 { "keyword " } else { "" }, given + args.names.len());
            return error!(
                TypeError,
                "{function}() takes at most {total} {kind}argument{} ({given} given)",
                plural(total)
            );
        }
        let most = if has_rest { usize::MAX } else { count(|it| it.passing <= Passing::Named) };
        let fewest = count(|it| it.passing == Passing::Positional && it.default.is_none());
        if given > most && most == 0 {
            return error!(TypeError, "{function}() takes no positional arguments");
        }
        if !(fewest..=most).contains(&given) {
            let limit = given.clamp(fewest, most);
            let bound = match given > limit {
                true if count(|it| it.passing <= Passing::Named && it.default.is_none()) < most => "at most",
                false if limit < most => "at least",
                _ => "exactly",
            };
            return error!(
                TypeError,
                "{function}() takes {bound} {limit} positional argument{} ({given} given)",
                plural(limit)
            );
        }
        if let Some(index) = self.first_missing(given + receivers, others) {
            let (name, position) = (self.parameters[index].name, index + 1 - receivers);
            return error!(TypeError, "{function}() missing required argument '{name}' (pos {position})");
        }
        let is_given = |parameter: &Parameter| args.keywords().any(|(name, _)| *name == parameter.name);
        if let Some(index) = parameters.iter().take(given).position(|it| it.passing == Passing::Named && is_given(it)) {
            let (name, position) = (parameters[index].name, index + 1);
            return error!(TypeError, "argument for {function}() given by name ('{name}') and position ({position})");
        }
        let names: Vec<_> = parameters.iter().filter(|it| it.has_name()).map(|it| Str::of(it.name)).collect();
        match args.keywords().find(|(name, _)| names.iter().all(|known| **known != ***name)) {
            Some((name, _)) => {
                error!(
                    TypeError,
                    "{function}() got an unexpected keyword argument '{name}'{}",
                    suggestion(name, &names)
                )
            }
            None => error!(TypeError, "invalid keyword argument for {function}()"),
        }
    }

    #[cold]
    #[inline(never)]
    fn wrong_type(&self, vm: &Vm, index: usize, expected: &str, given: &Value) -> PyErr {
        let which = match &self.parameters[index] {
            parameter if parameter.has_name() => format!(" '{}'", parameter.name),
            _ if self.exact_arity() == Some(self.receivers() + 1) && self.table_kind != TableKind::Constructor => {
                String::new()
            }
            _ => format!(" {}", index + 1 - self.receivers()),
        };
        let class = if given.is_none() { "None".into() } else { vm.class_of(given).to_string() };
        error!(TypeError, "{}() argument{which} must be {expected}, not {class}", self.called)
    }
}

impl Parameter {
    fn has_name(&self) -> bool {
        matches!(self.passing, Passing::Named | Passing::Keyword)
    }
}
