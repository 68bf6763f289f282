//! What the numeric types have in common, and the built-in functions on numbers.

pub mod half;
pub mod numeral;
pub mod scalar;

use super::format::{self, Spec};
use super::{float, int};
use crate::prelude::*;

natives!(
    pub static FUNCTIONS: Functions;

    /// Return an integer's digits in base 2, after `0b`.
    ///
    /// >>> bin(-6)
    /// '-0b110'
    #[plain]
    fn bin(vm: &Vm, number: &Value) -> PyResult<Ref<Str>> {
        with_prefix(vm, number, 'b')
    }

    /// Return an integer's digits in base 16, after `0x`.
    ///
    /// >>> hex(48879)
    /// '0xbeef'
    #[plain]
    fn hex(vm: &Vm, number: &Value) -> PyResult<Ref<Str>> {
        with_prefix(vm, number, 'x')
    }

    /// Return an integer's digits in base 8, after `0o`.
    ///
    /// >>> oct(493)
    /// '0o755'
    #[plain]
    fn oct(vm: &Vm, number: &Value) -> PyResult<Ref<Str>> {
        with_prefix(vm, number, 'o')
    }

    /// Return the nearest integer, or the nearest number with `ndigits` decimal places. A tie goes to the even one.
    ///
    /// A negative `ndigits` rounds to tens, hundreds and so on.
    #[plain]
    fn round(vm: &Vm, #[named] number: &Value, #[named] ndigits: Option<&Value>) -> PyResult {
        match number.kind() {
            Kind::Float => float::round(vm, number, ndigits),
            Kind::Int => int::round(vm, number, ndigits),
            _ => vm
                .call_special(number, name!("__round__"), ndigits.map_or(&[], std::slice::from_ref))?
                .ok_or_else(|| error!(TypeError, "type {} doesn't define __round__ method", vm.class_of(number))),
        }
    }
);

fn with_prefix(vm: &Vm, n: &Value, kind: char) -> PyResult<Ref<Str>> {
    let n = vm.index(n)?;
    let spec = Spec { alternate: true, kind: Some(kind), ..Spec::EMPTY };
    format::build(|out| format::write_int(vm, out, &n, &spec))
}

#[cold]
pub fn division_by_zero() -> PyErr {
    error!(ZeroDivisionError, "division by zero")
}

/// Through `__index__`; OverflowError if it does not fit.
#[inline]
pub fn to_c_int(vm: &Vm, value: &Value) -> PyResult<i32> {
    i32::try_from(vm.to_isize_clamped(value)?)
        .map_err(|_| error!(OverflowError, "Python int too large to convert to C int"))
}

/// Calls a conversion such as `__int__`, if the class has it, and checks that the result is a `target`.
pub(super) fn convert_by(
    vm: &Vm,
    value: &Value,
    method: &Ref<Str>,
    target: &'static TypeDef,
) -> PyResult<Option<Value>> {
    let Some(result) = vm.call_special(value, method, &[])? else { return Ok(None) };
    let class = vm.class_of(&result);
    if class.is(vm.class(target)) {
        return Ok(Some(result));
    }
    let name = target.name;
    let owner = if name == "float" { format!("{}.", vm.class_of(value)) } else { String::new() };
    let complaint = format!("{owner}{method} returned non-{name} (type {class})");
    vm.tolerate_subclass(vm.is_a(&result, target), &complaint, name)?;
    Ok(Some(int::exact(&result)))
}

/// Finishes an alternative constructor, which makes instances of a subclass by calling the subclass.
pub fn as_instance_of(vm: &Vm, class: &Value, number: Value) -> PyResult {
    if class.is(vm.class_of(&number).as_value()) { Ok(number) } else { vm.call(class, &[number]) }
}

/// The arguments of a constructor, less the keywords that are meant for a subclass's `__init__`.
pub fn without_init_keywords<'a>(vm: &Vm, class: &Class, base: &'static TypeDef, args: Args<'a>) -> Args<'a> {
    let init = |class| vm.lookup(class, name!("__init__")).map(|method| method.bits());
    if args.names.is_empty() || init(class) == init(vm.class(base)) { args } else { Args::of(args.positional()) }
}

/// Declares `OPERATORS`: binary operator methods and their reflections, all served by one function.
macro_rules! operator_methods {
    ($binary:path: $($op:ident $method:ident $reflected:ident),+ $(,)?) => {
        natives!(
            static OPERATORS: Methods;
            $(
                fn $method(vm: &Vm, this: &Value, value: &Value) -> PyResult {
                    $binary(vm, BinaryOp::$op, this, value)
                }

                fn $reflected(vm: &Vm, this: &Value, value: &Value) -> PyResult {
                    $binary(vm, BinaryOp::$op, value, this)
                }
            )+
        );
    };
}

/// Declares `POWERS`: `__pow__` and its reflection, from a function that takes a base, an exponent and any modulus.
macro_rules! power_methods {
    ($power:path) => {
        natives!(
            static POWERS: Methods;

            fn __pow__(vm: &Vm, this: &Value, value: &Value, r#mod: Option<&Value>) -> PyResult {
                $power(vm, this, value, r#mod)
            }

            fn __rpow__(vm: &Vm, this: &Value, value: &Value, r#mod: Option<&Value>) -> PyResult {
                $power(vm, value, this, r#mod)
            }
        );
    };
}
pub(super) use {operator_methods, power_methods};
