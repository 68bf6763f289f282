//! The conversion of the arguments that several constructors and methods share.

use smallvec::SmallVec;

use crate::prelude::*;
use crate::runtime::native::{DeclaredConstructor, FromArgument, Place};

/// Calls the constructor of a `date`, a `time` or a `datetime` that takes its fields.
#[inline]
pub fn from_fields(vm: &Vm, declared: &DeclaredConstructor, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    (declared.construct)(vm, class, args).map_err(|error| binding_error(vm, declared, args).unwrap_or(error))
}

/// Why the arguments do not suit the parameters, if they do not. CPython does not name these constructors in that.
#[cold]
fn binding_error(
    vm: &Vm,
    DeclaredConstructor { interface, .. }: &DeclaredConstructor,
    args: Args<'_>,
) -> Option<PyErr> {
    let error = interface.bind(args, &|_| Ok(Value::NONE)).err()?;
    // An argument of the wrong type is reported before a missing one.
    let required = interface.parameters.iter().filter(|parameter| parameter.default.is_none()).count();
    let too_few = Some(args.positional()).filter(|given| given.len() < required).unwrap_or_default();
    if let Some(error) = too_few.iter().find_map(|value| field(vm, value).err()) {
        return Some(error);
    }
    let message = error.pending()?.arguments.first()?.exact::<Str>()?.to_string();
    let name = format!("{}()", interface.called);
    let message = message.replacen(&format!("{name} got"), "this function got", 1).replacen(&name, "function", 1);
    Some(PyErr::new(Exc::TypeError, message))
}

/// A number that must fit a C `int`. It differs from an `i32` in the words of its errors.
pub struct CInt(pub i64);

impl FromArgument<'_> for CInt {
    #[inline]
    fn from_argument(value: &Value, place: Place<'_>) -> PyResult<CInt> {
        field(place.vm, value).map(CInt)
    }
}

#[inline]
pub fn field(vm: &Vm, value: &Value) -> PyResult<i64> {
    match vm.to_i64(value)? {
        number if number > i32::MAX.into() => raise!(OverflowError, "signed integer is greater than maximum"),
        number if number < i32::MIN.into() => raise!(OverflowError, "signed integer is less than minimum"),
        number => Ok(number),
    }
}

/// The numbers given to `replace`, with the `current` ones for the rest.
#[inline]
pub fn replaced<const N: usize>(current: [i64; N], given: [Option<i32>; N]) -> [i64; N] {
    std::array::from_fn(|index| given[index].map_or(current[index], i64::from))
}

/// `__replace__`: calls the `replace` of that built-in type, whatever a subclass has put in its place.
pub fn replace_as(vm: &Vm, def: &'static TypeDef, this: &Value, changes: Args<'_>) -> PyResult {
    let values: SmallVec<[Value; 4]> = std::iter::once(this).chain(changes.values).cloned().collect();
    vm.call_args(&vm.getattr(vm.class(def).as_value(), name!("replace"))?, Args { values: &values, ..changes })
}

#[inline]
pub fn checked_fold(fold: i64) -> PyResult<bool> {
    match fold {
        0 | 1 => Ok(fold == 1),
        _ => raise!(ValueError, "fold must be either 0 or 1, not {fold}"),
    }
}

#[cold]
pub fn wrong_type(vm: &Vm, what: &str, expected: &str, value: &Value) -> PyErr {
    let found = if value.is_none() { "None".into() } else { vm.class_of(value).to_string() };
    error!(TypeError, "{what} must be {expected}, not {found}")
}
