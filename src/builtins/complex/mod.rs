//! The `complex` type.

mod arithmetic;
mod convert;

pub use arithmetic::{binary, power};
pub use convert::to_complex;

use super::float;
use super::format::{self, Spec};
use super::number::{self, comparison_methods, operator_methods};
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
    .doc("Create a complex number from a string, a number, or a real and an imaginary part.")
    .subclassable()
    .constructor(convert::construct)
    .methods(METHODS)
    .method_tables(&[OPERATORS, COMPARISONS])
    .properties(&[
        Property::read_only("real", |_, this| Ok(known(this).re.into())),
        Property::read_only("imag", |_, this| Ok(known(this).im.into())),
    ]);

static OPERATORS: &[NativeDef] =
    operator_methods!(binary: Add "add", Subtract "sub", Multiply "mul", TrueDivide "truediv");

static COMPARISONS: &[NativeDef] = comparison_methods!(compare);

static METHODS: &[NativeDef] = &[
    def_positional("__pow__", 2, 3, |vm, args| power_method(vm, &args[0], &args[1], args.get(2))),
    def_positional("__rpow__", 2, 3, |vm, args| power_method(vm, &args[1], &args[0], args.get(2))),
    def1("__neg__", |_, this| Ok(new(-known(this).re, -known(this).im))),
    def1("__pos__", |_, this| Ok(this.unwrapped().clone())),
    def1("__complex__", |_, this| Ok(this.unwrapped().clone())),
    def1("__abs__", |_, this| match known(this).checked_abs() {
        Some(length) => Ok(length.into()),
        None => raise!(OverflowError, "absolute value too large"),
    }),
    def1("__bool__", |_, this| Ok((known(this) != Complex::ZERO).into())),
    def1("__hash__", |_, this| Ok(hash_of(this).into())),
    def1("__repr__", repr),
    def2("__format__", |vm, this, spec| {
        let Complex { re, im } = known(this);
        Ok(format::format_complex(vm, this, re, im, vm.expect_str(spec, "__format__() argument")?)?.into())
    }),
    def1("__getnewargs__", |_, this| Ok(Value::tuple([known(this).re.into(), known(this).im.into()]))),
    def1("conjugate", |_, this| Ok(new(known(this).re, -known(this).im))),
    def2("from_number", |vm, class, value| number::as_instance_of(vm, class, convert::from_number(vm, value)?))
        .class_method(),
];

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

fn hash_of(this: &Value) -> i64 {
    let [re, im] = [known(this).re, known(this).im].map(|part| float::hash_within(part, this));
    hash::finish(re.wrapping_add(im.wrapping_mul(IMAGINARY_HASH_FACTOR)))
}

fn repr(_: &Vm, this: &Value) -> PyResult {
    let text = format::build(|out| {
        format::write_complex(out, known(this).re, known(this).im, &Spec::EMPTY);
        Ok(())
    });
    Ok(text?.into())
}

fn compare(op: CompareOp, this: &Value, other: &Value) -> Option<bool> {
    let z = known(this);
    let is_equal = match other.get::<Complex>() {
        Some(other) => z == **other,
        None => float::compare(CompareOp::Eq, z.re, other)? && z.im == 0.0,
    };
    matches!(op, CompareOp::Eq | CompareOp::Ne).then_some(is_equal == (op == CompareOp::Eq))
}

fn power_method(vm: &Vm, base: &Value, exponent: &Value, modulus: Option<&Value>) -> PyResult {
    let is_number = |value: &Value| value.get::<Complex>().is_some() || !matches!(float::operand(value), Ok(None));
    if modulus.and_then(Value::unless_none).is_some() && is_number(base) && is_number(exponent) {
        raise!(ValueError, "complex modulo");
    }
    binary(vm, BinaryOp::Power, base, exponent)
}
