//! The class `Decimal`: its operators, and the methods that `Context` does not share.

use super::number::{Env, FAR_EXPONENT, Notation, Number, Rounding};
use super::{compare, context, convert, current, format, operations};
use crate::builtins::complex;
use crate::builtins::number::as_instance_of;
use crate::builtins::sequence::comparison_methods;
use crate::object::heap;
use crate::prelude::*;

trace_fields!(Number);
payload!(Number, DECIMAL);

pub static DECIMAL: TypeDef = TypeDef::of::<Number>("decimal.Decimal")
    .subclassable()
    .power_by_modulus(|vm, base, exponent, modulus| power(vm, base, exponent, Some(modulus)))
    .new(&convert::NEW)
    .methods(METHODS)
    .method_tables(&[
        OPERATORS,
        comparison_methods!(compare::compare),
        operations::OF_DECIMAL,
        operations::MORE_OF_DECIMAL,
    ])
    .properties(&[
        Property::read_only("real", |_, this| Ok(this.clone())),
        Property::read_only("imag", |_, _| Ok(Number::zero(false, 0).into())),
    ]);

macro_rules! operators {
    ($($name:ident, $reflected:ident: $operation:path;)+) => {
        natives!(
            static OPERATORS: Methods;
            $(
                fn $name(vm: &Vm, this: &Value, other: &Value) -> PyResult {
                    binary(vm, this, other, $operation)
                }

                fn $reflected(vm: &Vm, this: &Value, other: &Value) -> PyResult {
                    binary(vm, other, this, $operation)
                }
            )+
        );
    };
}

operators! {
    __add__, __radd__: Number::add;
    __sub__, __rsub__: Number::subtract;
    __mul__, __rmul__: Number::multiply;
    __truediv__, __rtruediv__: Number::divide;
    __floordiv__, __rfloordiv__: Number::divide_integer;
    __mod__, __rmod__: Number::remainder;
    __divmod__, __rdivmod__: operations::divmod;
}

natives!(
    static METHODS: Methods;

    fn __pow__(vm: &Vm, this: &Value, other: &Value, r#mod: Option<&Value>) -> PyResult {
        power(vm, this, other, r#mod)
    }

    fn __rpow__(vm: &Vm, this: &Value, other: &Value, r#mod: Option<&Value>) -> PyResult {
        power(vm, other, this, r#mod)
    }

    fn __neg__(vm: &Vm, this: &Ref<Number>) -> PyResult {
        run(vm, |env| this.minus(env))
    }

    fn __pos__(vm: &Vm, this: &Ref<Number>) -> PyResult {
        run(vm, |env| this.plus(env))
    }

    fn __abs__(vm: &Vm, this: &Ref<Number>) -> PyResult {
        run(vm, |env| this.abs(env))
    }

    fn __bool__(_: &Vm, this: &Ref<Number>) -> bool {
        !this.is_zero()
    }

    fn __hash__(_: &Vm, this: &Value) -> PyResult<i64> {
        compare::hash(this)
    }

    fn __int__(vm: &Vm, this: &Ref<Number>) -> PyResult {
        convert::to_int(vm, this, Rounding::Down)
    }

    fn __trunc__(vm: &Vm, this: &Ref<Number>) -> PyResult {
        convert::to_int(vm, this, Rounding::Down)
    }

    fn __floor__(vm: &Vm, this: &Ref<Number>) -> PyResult {
        convert::to_int(vm, this, Rounding::Floor)
    }

    fn __ceil__(vm: &Vm, this: &Ref<Number>) -> PyResult {
        convert::to_int(vm, this, Rounding::Ceiling)
    }

    fn __round__(vm: &Vm, this: &Ref<Number>, #[default(omitted)] ndigits: Option<&Value>) -> PyResult {
        let Some(places) = ndigits else { return convert::to_int(vm, this, Rounding::HalfEven) };
        if !places.is_int_like() {
            raise!(TypeError, "optional arg must be an integer");
        }
        let exponent = -(vm.to_isize(places)? as i64).clamp(-FAR_EXPONENT, FAR_EXPONENT);
        run(vm, |env| this.quantize(&Number::unit(false, exponent), env))
    }

    fn __float__(_: &Vm, this: &Ref<Number>) -> PyResult<f64> {
        convert::to_float(this)
    }

    fn __complex__(_: &Vm, this: &Ref<Number>) -> PyResult {
        Ok(complex::new(convert::to_float(this)?, 0.0))
    }

    fn __str__(vm: &Vm, this: &Ref<Number>) -> PyResult {
        run(vm, |env| format::to_text(this, Notation::Scientific, env))
    }

    fn __repr__(vm: &Vm, this: &Ref<Number>) -> PyResult {
        run(vm, |env| format::repr(this, env))
    }

    fn __format__(
        vm: &Vm,
        this: &Value,
        format_spec: &Value,
        #[default(omitted)] conventions: Option<&Value>,
    ) -> PyResult {
        format::by_spec(vm, this, format_spec, conventions)
    }

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult<[Value; 2]> {
        Ok([vm.class_of(this).into(), Value::tuple([__str__(vm, this.this())?])])
    }

    fn __copy__(_: &Vm, this: &Value) -> Value {
        this.clone()
    }

    fn __deepcopy__(_: &Vm, this: &Value, _memo: &Value) -> Value {
        this.clone()
    }

    fn __sizeof__(_: &Vm, this: &Ref<Number>) -> usize {
        let digits = size_of_val(this.coefficient().as_words());
        let outside = if digits > size_of::<u128>() { digits } else { 0 };
        heap::size_of_object(this.header()) + outside
    }

    /// Return the power of ten that the first digit stands for.
    fn adjusted(_: &Vm, this: &Ref<Number>) -> i64 {
        if this.is_finite() { this.adjusted() } else { 0 }
    }

    /// Return the sign, the digits and the exponent, as a named tuple.
    fn as_tuple(vm: &Vm, this: &Ref<Number>) -> PyResult {
        convert::to_tuple(vm, this)
    }

    /// Return the numerator and the positive denominator of the equal fraction, in lowest terms.
    fn as_integer_ratio(vm: &Vm, this: &Ref<Number>) -> PyResult {
        convert::to_ratio(vm, this)
    }

    /// Return the number itself, as it has only one encoding.
    fn canonical(_: &Vm, this: &Value) -> Value {
        this.clone()
    }

    /// Return the number itself, as it has no imaginary part.
    fn conjugate(_: &Vm, this: &Value) -> Value {
        this.clone()
    }

    /// Return True, as a Decimal has only one encoding.
    fn is_canonical(_: &Vm, _this: &Value) -> bool {
        true
    }

    /// Return Decimal(10), the base of the arithmetic.
    fn radix(_: &Vm, _this: &Value) -> Ref<Number> {
        Ref::new(Number::of_int(10))
    }

    /// Return the exact value of a float or an int. That of 0.1 has 55 digits.
    #[classmethod]
    fn from_float(vm: &Vm, class: &Value, f: &Value) -> PyResult {
        as_instance_of(vm, class, convert::of_float_or_int(f)?.into())
    }

    /// Return the exact value of a float, an int or a Decimal.
    #[classmethod]
    fn from_number(vm: &Vm, class: &Value, number: &Value) -> PyResult {
        let decimal = match number.unwrapped().as_float() {
            Some(x) => Number::of_float(x).into(),
            None if number.exact::<Number>().is_some() => number.clone(),
            None => convert::expect_operand(vm, number)?.into_owned().into(),
        };
        as_instance_of(vm, class, decimal)
    }
);

impl From<Number> for Value {
    #[inline]
    fn from(n: Number) -> Value {
        Ref::new(n).into()
    }
}

#[inline]
pub fn of(this: &Value) -> &Number {
    this.this::<Number>()
}

/// Runs an operation in the current context.
#[inline]
fn run<T: Into<Value>>(vm: &Vm, operation: impl FnOnce(&mut Env) -> PyResult<T>) -> PyResult {
    context::of(&current::get(vm)?).run(vm, operation)
}

fn binary<T: Into<Value>>(
    vm: &Vm,
    left: &Value,
    right: &Value,
    operation: fn(&Number, &Number, &mut Env) -> PyResult<T>,
) -> PyResult {
    match (convert::operand(left), convert::operand(right)) {
        (Some(left), Some(right)) => run(vm, |env| operation(&left, &right, env)),
        _ => Ok(Value::NOT_IMPLEMENTED),
    }
}

fn power(vm: &Vm, base: &Value, exponent: &Value, modulus: Option<&Value>) -> PyResult {
    let Some(modulus) = modulus.and_then(Value::unless_none) else { return binary(vm, base, exponent, Number::power) };
    match [base, exponent, modulus].map(convert::operand) {
        [Some(base), Some(exponent), Some(modulus)] => run(vm, |env| base.power_modulo(&exponent, &modulus, env)),
        _ => Ok(Value::NOT_IMPLEMENTED),
    }
}
