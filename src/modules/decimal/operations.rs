//! The operations that are methods of both classes: `x.max(y, context)` is `context.max(x, y)`.

use super::number::{Env, Form, Notation, Number};
use super::{context, convert, current, format};
use crate::prelude::*;

type Unary<T> = fn(&Number, &mut Env) -> PyResult<T>;
type Binary<T> = fn(&Number, &Number, &mut Env) -> PyResult<T>;

/// Makes a table of methods for each class. Each group says how its methods take their arguments.
macro_rules! operations {
    (
        sign_changes { $($(#[doc = $sign_doc:literal])* $sign_name:ident => $sign:expr,)+ }
        predicates { $($(#[doc = $test_doc:literal])* $test_name:ident => $test:expr,)+ }
        unary { $($(#[doc = $unary_doc:literal])* $unary_name:ident => $unary:expr,)+ }
        unary_with_rounding { $($(#[doc = $rounding_doc:literal])* $rounding_name:ident => $rounding:expr,)+ }
        binary { $($(#[doc = $binary_doc:literal])* $binary_name:ident => $binary:expr,)+ }
        unary_of_context_only { $($(#[doc = $own_unary_doc:literal])* $own_unary_name:ident => $own_unary:expr,)+ }
        binary_of_context_only { $($(#[doc = $own_binary_doc:literal])* $own_binary_name:ident => $own_binary:expr,)+ }
    ) => {
        mod of_decimal {
            use super::*;

            natives!(
                pub static METHODS: Methods;
                $(
                    $(#[doc = $sign_doc])*
                    fn $sign_name(_: &Vm, this: &Ref<Number>) -> Ref<Number> {
                        Ref::new(without_context(this, $sign))
                    }
                )+
                $(
                    $(#[doc = $test_doc])*
                    fn $test_name(_: &Vm, this: &Ref<Number>) -> bool {
                        without_context(this, $test)
                    }
                )+
                $(
                    $(#[doc = $unary_doc])*
                    fn $unary_name(vm: &Vm, this: &Value, #[named] context: Option<&Value>) -> PyResult {
                        context_unary(vm, &current::unless_given(vm, context)?, this, $unary)
                    }
                )+
                $(
                    $(#[doc = $rounding_doc])*
                    fn $rounding_name(
                        vm: &Vm,
                        this: &Ref<Number>,
                        #[named] rounding: Option<&Value>,
                        #[named] context: Option<&Value>,
                    ) -> PyResult {
                        run_with_rounding(vm, [rounding, context], |env| $rounding(this, env))
                    }
                )+
                $(
                    $(#[doc = $binary_doc])*
                    fn $binary_name(
                        vm: &Vm,
                        this: &Value,
                        #[named] other: &Value,
                        #[named] context: Option<&Value>,
                    ) -> PyResult {
                        context_binary(vm, &current::unless_given(vm, context)?, this, other, $binary)
                    }
                )+
            );
        }

        mod of_context {
            use super::*;

            natives!(
                pub static METHODS: Methods;
                $(
                    $(#[doc = $sign_doc])*
                    fn $sign_name(vm: &Vm, _this: &Value, x: &Value) -> PyResult<Ref<Number>> {
                        Ok(Ref::new(without_context(&*convert::expect_operand(vm, x)?, $sign)))
                    }
                )+
                $(
                    $(#[doc = $test_doc])*
                    fn $test_name(vm: &Vm, _this: &Value, x: &Value) -> PyResult<bool> {
                        Ok(without_context(&*convert::expect_operand(vm, x)?, $test))
                    }
                )+
                $(
                    $(#[doc = $unary_doc])*
                    fn $unary_name(vm: &Vm, this: &Value, x: &Value) -> PyResult {
                        context_unary(vm, this, x, $unary)
                    }
                )+
                $(
                    $(#[doc = $rounding_doc])*
                    fn $rounding_name(vm: &Vm, this: &Value, x: &Value) -> PyResult {
                        context_unary(vm, this, x, $rounding)
                    }
                )+
                $(
                    $(#[doc = $own_unary_doc])*
                    fn $own_unary_name(vm: &Vm, this: &Value, x: &Value) -> PyResult {
                        context_unary(vm, this, x, $own_unary)
                    }
                )+
                $(
                    $(#[doc = $binary_doc])*
                    fn $binary_name(vm: &Vm, this: &Value, x: &Value, y: &Value) -> PyResult {
                        context_binary(vm, this, x, y, $binary)
                    }
                )+
                $(
                    $(#[doc = $own_binary_doc])*
                    fn $own_binary_name(vm: &Vm, this: &Value, x: &Value, y: &Value) -> PyResult {
                        context_binary(vm, this, x, y, $own_binary)
                    }
                )+
            );
        }

        pub use of_context::METHODS as OF_CONTEXT;
        pub use of_decimal::METHODS as OF_DECIMAL;
    };
}

operations! {
    sign_changes {
        /// Return the number with a plus sign, without rounding.
        copy_abs => |n| n.with_sign(false),
        /// Return the number with the other sign, without rounding.
        copy_negate => |n| n.with_sign(!n.negative),
    }
    predicates {
        /// Return whether the number is neither infinite nor a NaN.
        is_finite => Number::is_finite,
        /// Return whether the number is an infinity of either sign.
        is_infinite => Number::is_infinite,
        /// Return whether the number is a NaN of either kind.
        is_nan => Number::is_nan,
        /// Return whether the number is a quiet NaN.
        is_qnan => |n| n.form == Form::QuietNan,
        /// Return whether the number has a minus sign, as even a zero or a NaN may.
        is_signed => |n| n.negative,
        /// Return whether the number is a signaling NaN.
        is_snan => Number::is_signaling,
        /// Return whether the number is a zero of either sign.
        is_zero => Number::is_zero,
    }
    unary {
        /// Return e raised to the power of the number, correctly rounded.
        exp => Number::exp,
        /// Return whether the number is finite, not zero, and at least `10 ** Emin` in magnitude.
        is_normal => |n, env| Ok(n.is_normal(&env.settings)),
        /// Return whether the number is not zero, but less than `10 ** Emin` in magnitude.
        is_subnormal => |n, env| Ok(n.is_subnormal(&env.settings)),
        /// Return the logarithm to the base e, correctly rounded.
        ln => Number::ln,
        /// Return the logarithm to the base 10, correctly rounded.
        log10 => Number::log10,
        /// Return the power of ten that the first digit stands for, as a Decimal.
        logb => Number::logb,
        /// Return the number with its digits, all 0 or 1, flipped across the whole precision.
        logical_invert => Number::logical_invert,
        /// Return the nearest lesser number that the context can hold.
        next_minus => Number::next_minus,
        /// Return the nearest greater number that the context can hold.
        next_plus => Number::next_plus,
        /// Return the number rounded, and without zeros at the end of its digits.
        normalize => Number::normalize,
        /// Return the name of the number's kind, such as '+Normal', '-Zero' or 'sNaN'.
        number_class => |n, env| Ok(n.class_name(&env.settings)),
        /// Return the square root, correctly rounded.
        sqrt => Number::sqrt,
        /// Return the number as text in which any exponent is a multiple of three.
        to_eng_string => |n, env| format::to_text(n, Notation::Engineering, env),
    }
    unary_with_rounding {
        /// Return what to_integral_value() does.
        to_integral => Number::to_integral,
        /// Return the number rounded to a whole one, and signal Inexact and Rounded where they apply.
        to_integral_exact => Number::to_integral_exact,
        /// Return the number rounded to a whole one, without signaling Inexact or Rounded.
        to_integral_value => Number::to_integral,
    }
    binary {
        /// Return -1, 0 or 1 as a Decimal, as the first number is less, equal or greater; or NaN if either is one.
        compare => Number::compare,
        /// Return what compare() does, but signal InvalidOperation for a quiet NaN too.
        compare_signal => Number::compare_signal,
        /// Return -1, 0 or 1 as a Decimal, by an order that includes NaNs and tells 1.0 from 1.00.
        compare_total => |a, b, _| Ok(Number::from(a.total_order(b))),
        /// Return what compare_total() does for the numbers without their signs.
        compare_total_mag => |a, b, _| Ok(Number::from(a.total_magnitude_order(b))),
        /// Return the first number with the sign of the second, without rounding.
        copy_sign => |a, b, _| Ok(a.with_sign(b.negative)),
        /// Return the `and` of two numbers whose digits are all 0 or 1, digit by digit.
        logical_and => Number::logical_and,
        /// Return the `or` of two numbers whose digits are all 0 or 1, digit by digit.
        logical_or => Number::logical_or,
        /// Return the exclusive `or` of two numbers whose digits are all 0 or 1, digit by digit.
        logical_xor => Number::logical_xor,
        /// Return the greater of two numbers, rounded. A quiet NaN loses to any other.
        max => Number::max,
        /// Return the one of two numbers that is further from zero, rounded.
        max_mag => Number::max_magnitude,
        /// Return the lesser of two numbers, rounded. A quiet NaN loses to any other.
        min => Number::min,
        /// Return the one of two numbers that is nearer to zero, rounded.
        min_mag => Number::min_magnitude,
        /// Return the neighbour of the first number on the way to the second.
        next_toward => Number::next_toward,
        /// Return the first number less the nearest multiple of the second; of two, the even one.
        remainder_near => Number::remainder_near,
        /// Return the first number with its digits moved left by the second, in a ring as wide as the precision.
        rotate => Number::rotate,
        /// Return whether two numbers have the same exponent, or are both infinite, or both NaNs.
        same_quantum => |a, b, _| Ok(a.same_quantum(b)),
        /// Return the first number times ten to the power of the second.
        scaleb => Number::scaleb,
        /// Return the first number with its digits moved left by the second, and zeros moved in.
        shift => Number::shift,
    }
    unary_of_context_only {
        /// Return x rounded by this context.
        _apply => |n, env| env.finish(n.clone()),
        /// Return `abs(x)` under this context.
        abs => Number::abs,
        /// Return `-x` under this context.
        minus => Number::minus,
        /// Return `+x` under this context, which rounds it.
        plus => Number::plus,
        /// Return `str(x)` under this context.
        to_sci_string => |n, env| format::to_text(n, Notation::Scientific, env),
    }
    binary_of_context_only {
        /// Return `x + y` under this context.
        add => Number::add,
        /// Return `x / y` under this context.
        divide => Number::divide,
        /// Return `x // y` under this context, which cuts towards zero.
        divide_int => Number::divide_integer,
        /// Return `divmod(x, y)` under this context.
        divmod => super::divmod,
        /// Return `x * y` under this context.
        multiply => Number::multiply,
        /// Return x rounded or padded to the exponent of y.
        quantize => Number::quantize,
        /// Return `x % y` under this context, which has the sign of x.
        remainder => Number::remainder,
        /// Return `x - y` under this context.
        subtract => Number::subtract,
    }
}

natives!(
    /// Those whose parameters are like no other's.
    pub static MORE_OF_DECIMAL: Methods;

    /// Return the number rounded or padded to the exponent of `exp`, such as Decimal('0.01') for cents.
    fn quantize(
        vm: &Vm,
        this: &Ref<Number>,
        #[named] exp: &Value,
        #[named] rounding: Option<&Value>,
        #[named] context: Option<&Value>,
    ) -> PyResult {
        run_with_rounding(vm, [rounding, context], |env| this.quantize(&*convert::expect_operand(vm, exp)?, env))
    }

    /// Return `self * other + third`, rounded only once.
    #[name("fma")]
    fn decimal_fma(
        vm: &Vm,
        this: &Value,
        #[named] other: &Value,
        #[named] third: &Value,
        #[named] context: Option<&Value>,
    ) -> PyResult {
        fma(vm, &current::unless_given(vm, context)?, this, other, third)
    }
);

natives!(
    pub static MORE_OF_CONTEXT: Methods;

    /// Return `a ** b` under this context, or `a ** b % modulo` exactly for whole numbers.
    fn power(
        vm: &Vm,
        this: &Value,
        #[named] a: &Value,
        #[named] b: &Value,
        #[named] modulo: Option<&Value>,
    ) -> PyResult {
        let Some(modulus) = modulo else { return context_binary(vm, this, a, b, Number::power) };
        let [a, b, modulus] = [a, b, modulus].map(|operand| convert::expect_operand(vm, operand));
        context::of(this).run(vm, |env| a?.power_modulo(&*b?, &*modulus?, env))
    }

    /// Return `x * y + z`, rounded only once.
    fn fma(vm: &Vm, this: &Value, x: &Value, y: &Value, z: &Value) -> PyResult {
        let [x, y, z] = [x, y, z].map(|operand| convert::expect_operand(vm, operand));
        context::of(this).run(vm, |env| x?.fused_multiply_add(&*y?, &*z?, env))
    }
);

pub fn divmod(dividend: &Number, divisor: &Number, env: &mut Env) -> PyResult {
    let (quotient, remainder) = dividend.divide_with_remainder(divisor, env)?;
    Ok(Value::tuple([quotient.into(), remainder.into()]))
}

fn without_context<T>(n: &Number, operation: fn(&Number) -> T) -> T {
    operation(n)
}

fn context_unary<T: Into<Value>>(vm: &Vm, context: &Value, a: &Value, operation: Unary<T>) -> PyResult {
    let a = convert::expect_operand(vm, a)?;
    context::of(context).run(vm, |env| operation(&a, env))
}

fn context_binary<T: Into<Value>>(vm: &Vm, context: &Value, a: &Value, b: &Value, operation: Binary<T>) -> PyResult {
    let (a, b) = (convert::expect_operand(vm, a)?, convert::expect_operand(vm, b)?);
    context::of(context).run(vm, |env| operation(&a, &b, env))
}

#[inline]
fn run_with_rounding(
    vm: &Vm,
    [rounding, context]: [Option<&Value>; 2],
    operation: impl FnOnce(&mut Env) -> PyResult<Number>,
) -> PyResult {
    context::of(&current::unless_given(vm, context)?).run(vm, |env| {
        if let Some(name) = rounding {
            env.settings.rounding = context::to_rounding(name)?;
        }
        operation(env)
    })
}
