//! The `complex` type.

mod arithmetic;
mod convert;

pub use arithmetic::{binary, power};
pub use convert::to_complex;

use super::float;
use super::format::{self, Spec};
use super::number::{self, operator_methods, power_methods};
use super::sequence::comparison_methods;
use crate::object::hash;
use crate::prelude::*;

/// `sys.hash_info.imag`.
pub const IMAGINARY_HASH_FACTOR: i64 = 1_000_003;

#[derive(Clone, Copy, PartialEq, Debug)]
#[repr(C)]
pub struct Complex {
    pub re: f64,
    pub im: f64,
}

trace_fields!(Complex);
payload!(Complex, COMPLEX);

pub static COMPLEX: TypeDef = TypeDef::of::<Complex>("complex")
    .subclassable()
    .new(&convert::NEW)
    .methods(METHODS)
    .method_tables(&[OPERATORS, POWERS, comparison_methods!(compare)])
    .properties(&[
        Property::read_only("real", |_, this| Ok(known(this).re.into())),
        Property::read_only("imag", |_, this| Ok(known(this).im.into())),
    ]);

operator_methods!(binary:
    Add __add__ __radd__,
    Subtract __sub__ __rsub__,
    Multiply __mul__ __rmul__,
    TrueDivide __truediv__ __rtruediv__,
);
power_methods!(power_method);

natives!(
    static METHODS: Methods;

    fn __neg__(_: &Vm, this: &Ref<Complex>) -> Ref<Complex> {
        Ref::new(Complex::new(-this.re, -this.im))
    }

    fn __pos__(_: &Vm, this: &Ref<Complex>) -> Ref<Complex> {
        this.clone()
    }

    fn __complex__(_: &Vm, this: &Ref<Complex>) -> Ref<Complex> {
        this.clone()
    }

    fn __abs__(_: &Vm, this: &Ref<Complex>) -> PyResult<f64> {
        this.checked_abs().ok_or_else(|| error!(OverflowError, "absolute value too large"))
    }

    fn __bool__(_: &Vm, this: &Ref<Complex>) -> bool {
        **this != Complex::ZERO
    }

    fn __hash__(_: &Vm, this: &Value) -> i64 {
        let [re, im] = [known(this).re, known(this).im].map(|part| float::hash_within(part, this));
        hash::finish(re.wrapping_add(im.wrapping_mul(IMAGINARY_HASH_FACTOR)))
    }

    fn __repr__(_: &Vm, this: &Ref<Complex>) -> PyResult<Ref<Str>> {
        format::build(|out| {
            format::write_complex(out, this.re, this.im, &Spec::EMPTY);
            Ok(())
        })
    }

    fn __format__(vm: &Vm, this: &Value, format_spec: &Ref<Str>) -> PyResult<Ref<Str>> {
        format::format_complex(vm, this, known(this).re, known(this).im, format_spec)
    }

    fn __getnewargs__(_: &Vm, this: &Ref<Complex>) -> [Value; 2] {
        [this.re.into(), this.im.into()]
    }

    /// Return the number with its imaginary part negated.
    #[pure]
    fn conjugate(_: &Vm, this: &Ref<Complex>) -> Ref<Complex> {
        Ref::new(this.conjugate())
    }

    /// Return any number as a complex one. Unlike complex(), it refuses text.
    #[classmethod]
    fn from_number(vm: &Vm, class: &Value, number: &Value) -> PyResult {
        let z = if number.exact::<Complex>().is_some() { number.clone() } else { to_complex(vm, number)?.into() };
        number::as_instance_of(vm, class, z)
    }
);

#[inline]
pub fn new(real: f64, imaginary: f64) -> Value {
    Complex::new(real, imaginary).into()
}

impl From<Complex> for Value {
    #[inline]
    fn from(z: Complex) -> Value {
        Ref::new(z).into()
    }
}

#[inline]
fn known(this: &Value) -> Complex {
    **this.this::<Complex>()
}

fn compare(_: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    let z = known(this);
    let is_equal = match other.get::<Complex>() {
        _ if !matches!(op, CompareOp::Eq | CompareOp::Ne) => None,
        Some(other) => Some(z == **other),
        None => float::compare(CompareOp::Eq, z.re, other).map(|is_equal| is_equal && z.im == 0.0),
    };
    Ok(is_equal.map_or(Value::NOT_IMPLEMENTED, |is_equal| (is_equal == (op == CompareOp::Eq)).into()))
}

fn power_method(vm: &Vm, base: &Value, exponent: &Value, modulus: Option<&Value>) -> PyResult {
    let is_number = |value: &Value| value.get::<Complex>().is_some() || !matches!(float::operand(value), Ok(None));
    if modulus.is_some() && is_number(base) && is_number(exponent) {
        raise!(ValueError, "complex modulo");
    }
    binary(vm, BinaryOp::Power, base, exponent)
}
