//! The conversion of the arguments that several constructors and methods share.

use crate::builtins::number::to_c_int;
use crate::prelude::*;

/// [`Args::bind`] for the constructors of `date`, `time` and `datetime`, whose required parameters are ints.
#[inline]
pub fn bind_constructor<'a, const R: usize, const O: usize>(
    vm: &Vm,
    args: Args<'a>,
    required: [&str; R],
    optional: [&str; O],
) -> PyResult<([&'a Value; R], [Option<&'a Value>; O])> {
    args.bind("function", required, optional).map_err(|error| {
        // An argument of the wrong type is reported before a missing one.
        let too_few = Some(args.positional()).filter(|given| given.len() < R).unwrap_or_default();
        too_few.iter().find_map(|value| field(vm, value).err()).unwrap_or_else(|| without_name(error))
    })
}

/// Rewords an error in binding arguments, because CPython does not name these constructors in it.
#[cold]
fn without_name(error: PyErr) -> PyErr {
    let Some(message) = error.pending().and_then(|pending| pending.arguments.first()?.exact::<Str>()) else {
        return error;
    };
    let message = message.to_string().replacen("function() got", "this function() got", 1);
    PyErr::new(Exc::TypeError, message.replacen("function()", "function", 1))
}

/// An argument that must fit a C `int`.
#[inline]
pub fn field(vm: &Vm, value: &Value) -> PyResult<i64> {
    match vm.to_i64(value)? {
        number if number > i32::MAX.into() => raise!(OverflowError, "signed integer is greater than maximum"),
        number if number < i32::MIN.into() => raise!(OverflowError, "signed integer is less than minimum"),
        number => Ok(number),
    }
}

/// The numbers given to a constructor, with zero for the rest.
#[inline]
pub fn fields<const N: usize>(vm: &Vm, given: [Option<&Value>; N]) -> PyResult<[i64; N]> {
    overlay([0; N], given, |value| field(vm, value))
}

/// The numbers given to `replace`, with the `current` ones for the rest.
#[inline]
pub fn replaced<const N: usize>(vm: &Vm, current: [i64; N], given: [Option<&Value>; N]) -> PyResult<[i64; N]> {
    overlay(current, given, |value| to_c_int(vm, value).map(i64::from))
}

#[inline]
fn overlay<const N: usize>(
    mut numbers: [i64; N],
    given: [Option<&Value>; N],
    convert: impl Fn(&Value) -> PyResult<i64>,
) -> PyResult<[i64; N]> {
    for (number, value) in numbers.iter_mut().zip(given) {
        if let Some(value) = value {
            *number = convert(value)?;
        }
    }
    Ok(numbers)
}

/// The `fold` given to a constructor.
#[inline]
pub fn fold(vm: &Vm, given: Option<&Value>) -> PyResult<bool> {
    checked_fold(fields(vm, [given])?)
}

/// The `fold` given to `replace`.
#[inline]
pub fn replaced_fold(vm: &Vm, current: bool, given: Option<&Value>) -> PyResult<bool> {
    checked_fold(replaced(vm, [current.into()], [given])?)
}

#[inline]
fn checked_fold([fold]: [i64; 1]) -> PyResult<bool> {
    match fold {
        fold @ (0 | 1) => Ok(fold == 1),
        fold => raise!(ValueError, "fold must be either 0 or 1, not {fold}"),
    }
}

#[cold]
pub fn wrong_type(vm: &Vm, what: &str, expected: &str, value: &Value) -> PyErr {
    let found = if value.is_none() { "None".into() } else { vm.class_of(value).to_string() };
    error!(TypeError, "{what} must be {expected}, not {found}")
}
