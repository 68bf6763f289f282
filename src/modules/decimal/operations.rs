//! The operations that are methods of both classes: `x.max(y, context)` is `context.max(x, y)`.

use super::number::{Env, Form, Notation, Number};
use super::{class, context, convert, current, format};
use crate::prelude::*;

type Unary<T> = fn(&Number, &mut Env) -> PyResult<T>;
type Binary<T> = fn(&Number, &Number, &mut Env) -> PyResult<T>;

/// Makes both tables of methods. Each group says how its methods take their arguments.
macro_rules! operations {
    (
        without_context { $($plain_name:literal => $plain:expr,)+ }
        unary { $($unary_name:literal => $unary:expr,)+ }
        unary_with_rounding { $($rounding_name:literal => $rounding:expr,)+ }
        binary { $($binary_name:literal => $binary:expr,)+ }
        unary_of_context_only { $($own_unary_name:literal => $own_unary:expr,)+ }
        binary_of_context_only { $($own_binary_name:literal => $own_binary:expr,)+ }
    ) => {
        pub static OF_DECIMAL: &[NativeDef] = &[
            $(def1($plain_name, |_, this| Ok(apply_plain(class::of(this), $plain))),)+
            $(def_keywords($unary_name, |vm, args| decimal_unary(vm, args, $unary_name, $unary)),)+
            $(def_keywords($rounding_name, |vm, args| decimal_rounding(vm, args, $rounding_name, $rounding)),)+
            $(def_keywords($binary_name, |vm, args| decimal_binary(vm, args, $binary_name, $binary)),)+
            def_keywords("quantize", decimal_quantize),
            def_keywords("fma", decimal_fma),
        ];

        pub static OF_CONTEXT: &[NativeDef] = &[
            $(def2($plain_name, |vm, _, a| Ok(apply_plain(&*convert::expect_operand(vm, a)?, $plain))),)+
            $(def2($unary_name, |vm, this, a| context_unary(vm, this, a, $unary)),)+
            $(def2($rounding_name, |vm, this, a| context_unary(vm, this, a, $rounding)),)+
            $(def2($own_unary_name, |vm, this, a| context_unary(vm, this, a, $own_unary)),)+
            $(def3($binary_name, |vm, this, a, b| context_binary(vm, this, a, b, $binary)),)+
            $(def3($own_binary_name, |vm, this, a, b| context_binary(vm, this, a, b, $own_binary)),)+
            def_keywords("power", context_power),
            def_positional("fma", 4, 4, |vm, args| fma(vm, &args[0], [&args[1], &args[2], &args[3]])),
        ];
    };
}

operations! {
    without_context {
        "copy_abs" => |n| n.with_sign(false),
        "copy_negate" => |n| n.with_sign(!n.negative),
        "is_finite" => Number::is_finite,
        "is_infinite" => Number::is_infinite,
        "is_nan" => Number::is_nan,
        "is_qnan" => |n| n.form == Form::QuietNan,
        "is_signed" => |n| n.negative,
        "is_snan" => Number::is_signaling,
        "is_zero" => Number::is_zero,
    }
    unary {
        "exp" => Number::exp,
        "is_normal" => |n, env| Ok(n.is_normal(&env.settings)),
        "is_subnormal" => |n, env| Ok(n.is_subnormal(&env.settings)),
        "ln" => Number::ln,
        "log10" => Number::log10,
        "logb" => Number::logb,
        "logical_invert" => Number::logical_invert,
        "next_minus" => Number::next_minus,
        "next_plus" => Number::next_plus,
        "normalize" => Number::normalize,
        "number_class" => |n, env| Ok(n.class_name(&env.settings)),
        "sqrt" => Number::sqrt,
        "to_eng_string" => |n, env| format::to_text(n, Notation::Engineering, env),
    }
    unary_with_rounding {
        "to_integral" => Number::to_integral,
        "to_integral_exact" => Number::to_integral_exact,
        "to_integral_value" => Number::to_integral,
    }
    binary {
        "compare" => Number::compare,
        "compare_signal" => Number::compare_signal,
        "compare_total" => |a, b, _| Ok(Number::from(a.total_order(b))),
        "compare_total_mag" => |a, b, _| Ok(Number::from(a.total_magnitude_order(b))),
        "copy_sign" => |a, b, _| Ok(a.with_sign(b.negative)),
        "logical_and" => Number::logical_and,
        "logical_or" => Number::logical_or,
        "logical_xor" => Number::logical_xor,
        "max" => Number::max,
        "max_mag" => Number::max_magnitude,
        "min" => Number::min,
        "min_mag" => Number::min_magnitude,
        "next_toward" => Number::next_toward,
        "remainder_near" => Number::remainder_near,
        "rotate" => Number::rotate,
        "same_quantum" => |a, b, _| Ok(a.same_quantum(b)),
        "scaleb" => Number::scaleb,
        "shift" => Number::shift,
    }
    unary_of_context_only {
        "_apply" => |n, env| env.finish(n.clone()),
        "abs" => Number::abs,
        "minus" => Number::minus,
        "plus" => Number::plus,
        "to_sci_string" => |n, env| format::to_text(n, Notation::Scientific, env),
    }
    binary_of_context_only {
        "add" => Number::add,
        "divide" => Number::divide,
        "divide_int" => Number::divide_integer,
        "divmod" => divmod,
        "multiply" => Number::multiply,
        "quantize" => Number::quantize,
        "remainder" => Number::remainder,
        "subtract" => Number::subtract,
    }
}

pub fn divmod(dividend: &Number, divisor: &Number, env: &mut Env) -> PyResult {
    let (quotient, remainder) = dividend.divide_with_remainder(divisor, env)?;
    Ok(Value::tuple([quotient.into(), remainder.into()]))
}

fn apply_plain<T: Into<Value>>(n: &Number, operation: fn(&Number) -> T) -> Value {
    operation(n).into()
}

fn context_unary<T: Into<Value>>(vm: &Vm, context: &Value, a: &Value, operation: Unary<T>) -> PyResult {
    let a = convert::expect_operand(vm, a)?;
    context::of(context).run(vm, |env| operation(&a, env))
}

fn context_binary<T: Into<Value>>(vm: &Vm, context: &Value, a: &Value, b: &Value, operation: Binary<T>) -> PyResult {
    let (a, b) = (convert::expect_operand(vm, a)?, convert::expect_operand(vm, b)?);
    context::of(context).run(vm, |env| operation(&a, &b, env))
}

fn context_power(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([a, b], [modulus]) = args.bind("power", ["a", "b"], ["modulo"])?;
    let Some(modulus) = modulus.and_then(Value::unless_none) else {
        return context_binary(vm, this, a, b, Number::power);
    };
    let [a, b, modulus] = [a, b, modulus].map(|operand| convert::expect_operand(vm, operand));
    context::of(this).run(vm, |env| a?.power_modulo(&*b?, &*modulus?, env))
}

fn fma(vm: &Vm, context: &Value, operands: [&Value; 3]) -> PyResult {
    let [a, b, c] = operands.map(|operand| convert::expect_operand(vm, operand));
    context::of(context).run(vm, |env| a?.fused_multiply_add(&*b?, &*c?, env))
}

fn decimal_unary<T: Into<Value>>(vm: &Vm, args: Args<'_>, name: &str, operation: Unary<T>) -> PyResult {
    let (this, args) = args.receiver();
    let [context] = args.bind(name, [], ["context"])?.1;
    context_unary(vm, &current::unless_given(vm, context)?, this, operation)
}

fn decimal_binary<T: Into<Value>>(vm: &Vm, args: Args<'_>, name: &str, operation: Binary<T>) -> PyResult {
    let (this, args) = args.receiver();
    let ([other], [context]) = args.bind(name, ["other"], ["context"])?;
    context_binary(vm, &current::unless_given(vm, context)?, this, other, operation)
}

fn decimal_fma(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([other, third], [context]) = args.bind("fma", ["other", "third"], ["context"])?;
    fma(vm, &current::unless_given(vm, context)?, [this, other, third])
}

fn decimal_rounding(vm: &Vm, args: Args<'_>, name: &str, operation: Unary<Number>) -> PyResult {
    let (this, args) = args.receiver();
    run_with_rounding(vm, args.bind(name, [], ["rounding", "context"])?.1, |env| operation(class::of(this), env))
}

fn decimal_quantize(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([model], options) = args.bind("quantize", ["exp"], ["rounding", "context"])?;
    run_with_rounding(vm, options, |env| class::of(this).quantize(&*convert::expect_operand(vm, model)?, env))
}

#[inline]
fn run_with_rounding(
    vm: &Vm,
    [rounding, context]: [Option<&Value>; 2],
    operation: impl FnOnce(&mut Env) -> PyResult<Number>,
) -> PyResult {
    context::of(&current::unless_given(vm, context)?).run(vm, |env| {
        if let Some(name) = rounding.and_then(Value::unless_none) {
            env.settings.rounding = context::to_rounding(name)?;
        }
        operation(env)
    })
}
