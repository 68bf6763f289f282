//! The class `Decimal`: its operators, and the methods that `Context` does not share.

use super::number::{Env, FAR_EXPONENT, Notation, Number, Rounding};
use super::{compare, context, convert, current, format, operations};
use crate::builtins::complex;
use crate::object::heap;
use crate::prelude::*;

trace_fields!(Number);
payload!(Number, DECIMAL);

pub static DECIMAL: TypeDef = TypeDef::of::<Number>("decimal.Decimal")
    .doc("A decimal floating-point number, made exactly from an int, a string, a float, a tuple or another Decimal.")
    .subclassable()
    .power_by_modulus(|vm, base, exponent, modulus| power(vm, base, exponent, Some(modulus)))
    .constructor(convert::construct)
    .methods(METHODS)
    .method_tables(&[OPERATORS, COMPARISONS, operations::OF_DECIMAL])
    .properties(&[
        Property::read_only("real", |_, this| Ok(this.clone())),
        Property::read_only("imag", |_, _| Ok(Number::zero(false, 0).into())),
    ]);

macro_rules! operators {
    ($($name:literal $operation:path),+ $(,)?) => {
        &[$(
            def2(concat!("__", $name, "__"), |vm, this, other| binary(vm, this, other, $operation)),
            def2(concat!("__r", $name, "__"), |vm, this, other| binary(vm, other, this, $operation)),
        )+]
    };
}

static OPERATORS: &[NativeDef] = operators! {
    "add" Number::add,
    "sub" Number::subtract,
    "mul" Number::multiply,
    "truediv" Number::divide,
    "floordiv" Number::divide_integer,
    "mod" Number::remainder,
    "divmod" operations::divmod,
};

static COMPARISONS: &[NativeDef] = &[
    def2("__lt__", |vm, this, other| compare::compare(vm, CompareOp::Lt, this, other)),
    def2("__le__", |vm, this, other| compare::compare(vm, CompareOp::Le, this, other)),
    def2("__eq__", |vm, this, other| compare::compare(vm, CompareOp::Eq, this, other)),
    def2("__ne__", |vm, this, other| compare::compare(vm, CompareOp::Ne, this, other)),
    def2("__gt__", |vm, this, other| compare::compare(vm, CompareOp::Gt, this, other)),
    def2("__ge__", |vm, this, other| compare::compare(vm, CompareOp::Ge, this, other)),
];

static METHODS: &[NativeDef] = &[
    def_positional("__pow__", 2, 3, |vm, args| power(vm, &args[0], &args[1], args.get(2))),
    def_positional("__rpow__", 2, 3, |vm, args| power(vm, &args[1], &args[0], args.get(2))),
    def1("__neg__", |vm, this| run(vm, |env| of(this).minus(env))),
    def1("__pos__", |vm, this| run(vm, |env| of(this).plus(env))),
    def1("__abs__", |vm, this| run(vm, |env| of(this).abs(env))),
    def1("__bool__", |_, this| Ok((!of(this).is_zero()).into())),
    def1("__hash__", |_, this| compare::hash(this).map(Value::from)),
    def1("__int__", |vm, this| convert::to_int(vm, of(this), Rounding::Down)),
    def1("__trunc__", |vm, this| convert::to_int(vm, of(this), Rounding::Down)),
    def1("__floor__", |vm, this| convert::to_int(vm, of(this), Rounding::Floor)),
    def1("__ceil__", |vm, this| convert::to_int(vm, of(this), Rounding::Ceiling)),
    def_positional("__round__", 1, 2, |vm, args| round(vm, of(&args[0]), args.get(1))),
    def1("__float__", |_, this| convert::to_float(of(this)).map(Value::from)),
    def1("__complex__", |_, this| Ok(complex::new(convert::to_float(of(this))?, 0.0))),
    def1("__str__", |vm, this| run(vm, |env| format::to_text(of(this), Notation::Scientific, env))),
    def1("__repr__", |vm, this| run(vm, |env| format::repr(of(this), env))),
    def_positional("__format__", 2, 3, |vm, args| format::by_spec(vm, &args[0], &args[1], args.get(2))),
    def1("__reduce__", |vm, this| {
        let text = run(vm, |env| format::to_text(of(this), Notation::Scientific, env))?;
        Ok(Value::tuple([vm.class_of(this).into(), Value::tuple([text])]))
    }),
    def1("__copy__", |_, this| Ok(this.clone())),
    def2("__deepcopy__", |_, this, _| Ok(this.clone())),
    def1("__sizeof__", |_, this| {
        let digits = size_of_val(of(this).coefficient().as_words());
        let outside = if digits > size_of::<u128>() { digits } else { 0 };
        Ok((heap::size_of_object(this.this::<Number>().header()) + outside).into())
    }),
    def1("adjusted", |_, this| Ok(if of(this).is_finite() { of(this).adjusted() } else { 0 }.into())),
    def1("as_tuple", |vm, this| convert::to_tuple(vm, of(this))),
    def1("as_integer_ratio", |vm, this| convert::to_ratio(vm, of(this))),
    def1("canonical", |_, this| Ok(this.clone())),
    def1("conjugate", |_, this| Ok(this.clone())),
    def1("is_canonical", |_, _| Ok(true.into())),
    def1("radix", |_, _| Ok(Number::of_int(10).into())),
    def2("from_float", convert::from_float).class_method(),
    def2("from_number", convert::from_number).class_method(),
];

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

fn round(vm: &Vm, n: &Number, places: Option<&Value>) -> PyResult {
    let Some(places) = places else { return convert::to_int(vm, n, Rounding::HalfEven) };
    if !places.is_int_like() {
        raise!(TypeError, "optional arg must be an integer");
    }
    let exponent = -(vm.to_isize(places)? as i64).clamp(-FAR_EXPONENT, FAR_EXPONENT);
    run(vm, |env| n.quantize(&Number::unit(false, exponent), env))
}
