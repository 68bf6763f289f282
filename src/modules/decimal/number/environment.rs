//! What an operation works under, and what it reports.

use super::{Form, Number, Rounding, digits};
use crate::builtins::int;
use crate::prelude::*;

pub const MAX_PRECISION: i64 = 999_999_999_999_999_999;
pub const MAX_EXPONENT: i64 = 999_999_999_999_999_999;

/// A set of the bits in [`condition`].
pub type Conditions = u16;

/// In the order in which a context's `repr` lists them.
pub mod condition {
    use super::Conditions;

    pub const CLAMPED: Conditions = 1 << 0;
    pub const CONVERSION_SYNTAX: Conditions = 1 << 1;
    pub const DIVISION_BY_ZERO: Conditions = 1 << 2;
    pub const DIVISION_IMPOSSIBLE: Conditions = 1 << 3;
    pub const DIVISION_UNDEFINED: Conditions = 1 << 4;
    pub const INEXACT: Conditions = 1 << 5;
    pub const INVALID_CONTEXT: Conditions = 1 << 6;
    pub const INVALID_OPERATION: Conditions = 1 << 7;
    pub const FLOAT_OPERATION: Conditions = 1 << 8;
    pub const OVERFLOW: Conditions = 1 << 9;
    pub const ROUNDED: Conditions = 1 << 10;
    pub const SUBNORMAL: Conditions = 1 << 11;
    pub const UNDERFLOW: Conditions = 1 << 12;

    /// All that share the signal `InvalidOperation`.
    pub const ANY_INVALID: Conditions =
        CONVERSION_SYNTAX | DIVISION_IMPOSSIBLE | DIVISION_UNDEFINED | INVALID_CONTEXT | INVALID_OPERATION;
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub precision: i64,
    /// The bounds of a normal number's adjusted exponent.
    pub min_exponent: i64,
    pub max_exponent: i64,
    pub rounding: Rounding,
    pub clamp: bool,
    pub capitals: bool,
}

impl Settings {
    pub const DEFAULT: Settings = Settings {
        precision: 28,
        min_exponent: -999_999,
        max_exponent: 999_999,
        rounding: Rounding::HalfEven,
        clamp: false,
        capitals: true,
    };

    pub const WIDEST: Settings = Settings {
        precision: MAX_PRECISION,
        min_exponent: -MAX_EXPONENT,
        max_exponent: MAX_EXPONENT,
        ..Settings::DEFAULT
    };

    /// The exponent of the least subnormal number.
    #[inline]
    pub fn tiny_exponent(&self) -> i64 {
        self.min_exponent - self.precision + 1
    }

    /// The exponent of the greatest number.
    #[inline]
    pub fn top_exponent(&self) -> i64 {
        self.max_exponent - self.precision + 1
    }

    /// The greatest exponent that a result may have.
    #[inline]
    pub fn exponent_limit(&self) -> i64 {
        if self.clamp { self.top_exponent() } else { self.max_exponent }
    }

    /// The most digits that a NaN may carry.
    pub fn payload_limit(&self) -> i64 {
        self.precision - i64::from(self.clamp)
    }
}

pub struct Env<'a> {
    pub settings: Settings,
    pub conditions: Conditions,
    /// Only asked about memory and interrupts.
    vm: &'a Vm,
}

impl<'a> Env<'a> {
    #[inline]
    pub fn new(vm: &'a Vm, settings: Settings) -> Env<'a> {
        Env { settings, conditions: 0, vm }
    }

    /// For intermediate steps, whose conditions are kept apart.
    pub(super) fn nested(&self, settings: Settings) -> Env<'a> {
        Env::new(self.vm, settings)
    }

    /// Raises MemoryError unless there is room to work on a number of that length.
    #[inline]
    pub(super) fn reserve(&self, digits: i64) -> PyResult<()> {
        if digits < 1 << 20 { Ok(()) } else { int::check_bits(self.vm, digits::to_bits(digits) as u64) }
    }

    pub(super) fn poll(&self) -> PyResult<()> {
        self.vm.poll()
    }

    /// The result of an operation that has none.
    #[cold]
    pub fn fail(&mut self, conditions: Conditions) -> Number {
        self.conditions |= conditions;
        Number::NAN
    }

    #[cold]
    pub(super) fn invalid(&mut self) -> PyResult<Number> {
        Ok(self.fail(condition::INVALID_OPERATION))
    }

    /// The result, if any operand is a NaN.
    #[inline]
    pub(super) fn propagate<const N: usize>(&mut self, operands: [&Number; N]) -> Option<Number> {
        let first = operands.into_iter().find(|operand| operand.is_nan())?;
        Some(self.quieten(operands.into_iter().find(|operand| operand.is_signaling()).unwrap_or(first)))
    }

    #[cold]
    fn quieten(&mut self, nan: &Number) -> Number {
        if nan.is_signaling() {
            self.conditions |= condition::INVALID_OPERATION;
        }
        Number { form: Form::QuietNan, ..nan.last_digits(self.settings.payload_limit()) }
    }
}

/// Returns from an operation if any of its operands is a NaN.
macro_rules! propagate_nans {
    ($env:ident: $($operand:expr),+) => {
        if let Some(nan) = $env.propagate([$($operand),+]) {
            return Ok(nan);
        }
    };
}
pub(super) use propagate_nans;
