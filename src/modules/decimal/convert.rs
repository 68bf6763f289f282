//! Decimals from other values, and back.

use std::borrow::Cow;

use super::context::{self, Context};
use super::number::condition::{CONVERSION_SYNTAX, FLOAT_OPERATION, INVALID_OPERATION};
use super::number::{Env, FAR_EXPONENT, Form, MAX_EXPONENT, Number, Rounding, Settings};
use super::{current, shared};
use crate::builtins::int::Int;
use crate::builtins::number::numeral;
use crate::prelude::*;

#[inline]
fn of_int(value: &Value) -> Option<Number> {
    Int::of(value).map(|n| match n {
        Int::Small(n) => Number::of_int(n),
        Int::Big(n) => Number::of_big_int(n),
    })
}

/// A decimal or an int: what arithmetic accepts.
#[inline]
pub fn operand(value: &Value) -> Option<Cow<'_, Number>> {
    value.get::<Number>().map(|n| Cow::Borrowed(&**n)).or_else(|| of_int(value).map(Cow::Owned))
}

#[inline]
pub fn expect_operand<'a>(vm: &Vm, value: &'a Value) -> PyResult<Cow<'a, Number>> {
    operand(value)
        .ok_or_else(|| error!(TypeError, "conversion from {} to Decimal is not supported", vm.class_of(value)))
}

pub fn of_float_or_int(value: &Value) -> PyResult<Number> {
    let number = value.unwrapped().as_float().map(Number::of_float).or_else(|| of_int(value));
    number.ok_or_else(|| error!(TypeError, "argument must be int or float"))
}

/// The exact value of anything that a constructor takes; `None` for a malformed string.
#[inline]
fn read(
    vm: &Vm,
    context: &Context,
    value: &Value,
    parse: impl FnOnce(&str) -> Option<Number>,
) -> PyResult<Option<Number>> {
    if let Some(text) = value.get::<Str>() {
        return Ok(parse(&numeral::of_str(text)));
    }
    if let Some(n) = operand(value) {
        return Ok(Some(n.into_owned()));
    }
    if let Some(x) = value.unwrapped().as_float() {
        context.signal(vm, FLOAT_OPERATION)?;
        return Ok(Some(Number::of_float(x)));
    }
    match items_of(value) {
        Some(parts) => of_parts(vm, &parts).map(Some),
        None => expect_operand(vm, value).map(|n| Some(n.into_owned())),
    }
}

/// Allows underscores anywhere, and white space at the ends.
#[inline]
fn parse_leniently(text: &str) -> Option<Number> {
    let is_space = |character: char| character.is_whitespace() || ('\x1c'..='\x1f').contains(&character);
    Number::parse(text).or_else(|| Number::parse(&text.trim_matches(is_space).replace('_', "")))
}

natives!(
    pub static NEW: Constructor;

    /// A decimal floating-point number, made exactly from an int, a string, a float, a tuple or another Decimal.
    /// The context only decides what a malformed string or a float signals.
    #[name("Decimal")]
    fn construct(
        vm: &Vm,
        class: &Ref<Class>,
        #[named(omitted, "'0'")] value: Option<&Value>,
        #[named] context: Option<&Value>,
    ) -> PyResult {
        let context = current::unless_given(vm, context)?;
        let context = context::of(&context);
        let number = match value {
            None => Number::zero(false, 0),
            Some(value) if value.exact::<Number>().is_some() => return vm.instantiate(class, value.clone()),
            Some(value) => match read(vm, context, value, parse_leniently)? {
                Some(n) if n.exponent >= Settings::WIDEST.tiny_exponent() && n.adjusted() <= MAX_EXPONENT => n,
                refused => {
                    context.signal(vm, refused.map_or(CONVERSION_SYNTAX, |_| INVALID_OPERATION))?;
                    Number::NAN
                }
            },
        };
        vm.instantiate(class, number)
    }
);

/// `Context.create_decimal`.
pub fn create(vm: &Vm, context: &Context, value: Option<&Value>) -> PyResult {
    let Some(value) = value else { return Ok(Number::zero(false, 0).into()) };
    let exact = read(vm, context, value, Number::parse)?;
    context.run(vm, |env| {
        let limit = env.settings.payload_limit();
        match exact.filter(|n| !n.is_nan() || n.coefficient().is_zero() || n.digits() <= limit) {
            Some(n) => env.finish(n),
            None => Ok(env.fail(CONVERSION_SYNTAX)),
        }
    })
}

fn items_of(value: &Value) -> Option<Vec<Value>> {
    value.get::<Tuple>().map(|tuple| tuple.to_vec()).or_else(|| value.get::<List>().map(|list| list.to_vec()))
}

/// What stands for the exponent of a special value in its tuple.
const SPECIAL_CODES: [(&str, Form); 3] = [("F", Form::Infinite), ("n", Form::QuietNan), ("N", Form::SignalingNan)];

fn of_parts(vm: &Vm, parts: &[Value]) -> PyResult<Number> {
    let [sign, digits, exponent] = parts else { raise!(ValueError, "argument must be a sequence of length 3") };
    let as_number = |item: &Value| item.is_int_like().then(|| vm.to_i64(item)).transpose();
    let Some(sign @ (0 | 1)) = as_number(sign)? else {
        raise!(ValueError, "sign must be an integer with the value 0 or 1");
    };
    let (form, exponent) = match exponent.get::<Str>() {
        Some(code) => match SPECIAL_CODES.iter().find(|known| known.0.as_bytes() == code.as_bytes()) {
            Some(&(_, form)) => (form, 0),
            None => raise!(ValueError, "string argument in the third position must be 'F', 'n' or 'N'"),
        },
        None if exponent.is_int_like() => {
            (Form::Finite, (vm.to_isize(exponent)? as i64).clamp(-FAR_EXPONENT, FAR_EXPONENT))
        }
        None => raise!(ValueError, "exponent must be an integer"),
    };
    let no_digits = || error!(ValueError, "coefficient must be a tuple of digits");
    let to_digit = |item| as_number(item)?.and_then(|n| char::from_digit(n.try_into().ok()?, 10)).ok_or_else(no_digits);
    let items = items_of(digits).ok_or_else(no_digits)?;
    let digits = items.iter().map(to_digit).collect::<PyResult<String>>()?;
    let mut number = Number::of_digits(sign == 1, if form == Form::Infinite { "" } else { &digits }, "", exponent);
    number.form = form;
    Ok(number)
}

pub fn to_tuple(vm: &Vm, n: &Number) -> PyResult {
    vm.check_allocation(n.digits() as usize, size_of::<Value>())?;
    let digits = if n.is_nan() && n.coefficient().is_zero() {
        Tuple::empty()
    } else {
        n.with_digits(|digits| Tuple::of(digits.bytes().map(|digit| (digit - b'0').into())))
    };
    let code = SPECIAL_CODES.iter().find(|known| known.1 == n.form);
    let exponent = code.map_or_else(|| n.exponent.into(), |code| code.0.into());
    vm.call(&shared(vm)?.decimal_tuple, &[u8::from(n.negative).into(), digits.into(), exponent])
}

fn expect_finite(n: &Number, target: &str) -> PyResult<()> {
    match n.form {
        Form::Finite => Ok(()),
        Form::Infinite => raise!(OverflowError, "cannot convert Infinity to {target}"),
        _ => raise!(ValueError, "cannot convert NaN to {target}"),
    }
}

fn with_sign_of(n: &Number, magnitude: impl Into<IBig>) -> Value {
    if n.negative { -magnitude.into() } else { magnitude.into() }.into()
}

pub fn to_int(vm: &Vm, n: &Number, rounding: Rounding) -> PyResult {
    expect_finite(n, "integer")?;
    Ok(with_sign_of(n, n.integer_magnitude(&Env::new(vm, Settings { rounding, ..Settings::WIDEST }))?))
}

pub fn to_ratio(vm: &Vm, n: &Number) -> PyResult {
    expect_finite(n, "integer ratio")?;
    let (numerator, denominator) = n.ratio(&Env::new(vm, Settings::WIDEST))?;
    Ok(Value::tuple([with_sign_of(n, numerator), IBig::from(denominator).into()]))
}

pub fn to_float(n: &Number) -> PyResult<f64> {
    if n.is_signaling() {
        raise!(ValueError, "cannot convert signaling NaN to float");
    }
    Ok(n.to_float())
}
