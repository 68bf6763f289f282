//! The `timedelta` type.

use super::calendar::{DAY, SECOND, SECONDS_PER_DAY};
use super::{define_limits, delta_arithmetic, text};
use crate::builtins::int::{self, Int};
use crate::builtins::number::to_c_int;
use crate::builtins::sequence::comparison_methods;
use crate::object::hash::{self, TupleHasher};
use crate::prelude::*;

const MAX_DAYS: i32 = 999_999_999;

/// Only `days` can be negative, and the other fields are less than the next larger unit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Delta {
    pub days: i32,
    pub seconds: i32,
    pub microseconds: i32,
}

trace_fields!(Delta);
payload!(Delta, TIMEDELTA);

impl Delta {
    pub const ZERO: Delta = Delta::of(0);
    pub const MICROSECOND: Delta = Delta::of(1);

    /// Any such number of microseconds is in range.
    #[inline]
    pub const fn of(microseconds: i64) -> Delta {
        let rest = microseconds.rem_euclid(DAY);
        let days = microseconds.div_euclid(DAY) as i32;
        Delta { days, seconds: (rest / SECOND) as i32, microseconds: (rest % SECOND) as i32 }
    }

    #[inline]
    pub fn checked(microseconds: i128) -> PyResult<Delta> {
        if let Ok(microseconds) = i64::try_from(microseconds) {
            return Ok(Delta::of(microseconds));
        }
        let days = i32::try_from(microseconds.div_euclid(DAY.into())).map_err(|_| too_many_days())?;
        if !(-MAX_DAYS..=MAX_DAYS).contains(&days) {
            raise!(OverflowError, "days={days}; must have magnitude <= {MAX_DAYS}");
        }
        Ok(Delta { days, ..Delta::of(microseconds.rem_euclid(DAY.into()) as i64) })
    }

    /// From a Python int, or from whatever the operators of a subclass of int have made.
    pub fn from_number(vm: &Vm, microseconds: &Value) -> PyResult<Delta> {
        if matches!(microseconds.kind(), Kind::Int | Kind::BigInt) {
            return Delta::checked(Int::known(microseconds).to_i128().ok_or_else(too_many_days)?);
        }
        let (seconds, microseconds) = carry(vm, microseconds, SECOND)?;
        let (days, seconds) = carry(vm, &seconds, SECONDS_PER_DAY)?;
        Delta::checked(i128::from(to_c_int(vm, &days)?) * i128::from(DAY) + i128::from(seconds * SECOND + microseconds))
    }

    /// The microseconds apart from the whole days.
    #[inline]
    pub fn within_day(self) -> i64 {
        i64::from(self.seconds) * SECOND + i64::from(self.microseconds)
    }

    /// In microseconds.
    #[inline]
    pub fn total(self) -> i128 {
        i128::from(self.days) * i128::from(DAY) + i128::from(self.within_day())
    }

    pub fn total_seconds(self, vm: &Vm) -> PyResult {
        int::binary(vm, BinaryOp::TrueDivide, &self.total().into(), &SECOND.into())
    }

    fn fields(self) -> [i32; 3] {
        [self.days, self.seconds, self.microseconds]
    }

    /// That of the tuple of the fields.
    pub fn hash(self) -> i64 {
        let mut hasher = TupleHasher::START;
        self.fields().into_iter().for_each(|field| hasher.add(hash::of_int(field.into())));
        hasher.finish(3)
    }
}

/// `divmod(count, unit)`, whose result a program may have chosen.
fn carry(vm: &Vm, count: &Value, unit: i64) -> PyResult<(Value, i64)> {
    let result = vm.divmod(count, &unit.into())?;
    let Some(parts) = result.get::<Tuple>() else {
        raise!(TypeError, "divmod() returned non-tuple (type {})", vm.class_of(&result));
    };
    let [whole, rest] = &parts[..] else { raise!(TypeError, "divmod() returned a tuple of size {}", parts.len()) };
    match to_c_int(vm, rest)?.into() {
        rest if (0..unit).contains(&rest) => Ok((whole.clone(), rest)),
        _ => raise!(TypeError, "divmod() returned a value out of range"),
    }
}

#[cold]
fn too_many_days() -> PyErr {
    error!(OverflowError, "Python int too large to convert to C int")
}

pub static TIMEDELTA: TypeDef = TypeDef::of::<Delta>("datetime.timedelta")
    .subclassable()
    .ranks(super::ranks::TIMEDELTA)
    .new(&NEW)
    .method_tables(&[delta_arithmetic::OPERATORS, comparison_methods!(compare)])
    .methods(METHODS)
    .properties(&[
        Property::field("days", |_, this| Ok(known(this).days.into())),
        Property::field("seconds", |_, this| Ok(known(this).seconds.into())),
        Property::field("microseconds", |_, this| Ok(known(this).microseconds.into())),
    ])
    .setup(|_, class| {
        let (min, max) = (Delta { days: -MAX_DAYS, ..Delta::ZERO }, Delta { days: MAX_DAYS, ..Delta::of(DAY - 1) });
        define_limits(class, min, max, Delta::MICROSECOND);
    });

natives!(
    static NEW: Constructor;

    /// A duration, to the microsecond. The arguments are ints or floats of either sign, and are added up.
    #[called("__new__")]
    fn timedelta(
        vm: &Vm,
        class: &Ref<Class>,
        #[named(omitted, "0")] days: Option<&Value>,
        #[named(omitted, "0")] seconds: Option<&Value>,
        #[named(omitted, "0")] microseconds: Option<&Value>,
        #[named(omitted, "0")] milliseconds: Option<&Value>,
        #[named(omitted, "0")] minutes: Option<&Value>,
        #[named(omitted, "0")] hours: Option<&Value>,
        #[named(omitted, "0")] weeks: Option<&Value>,
    ) -> PyResult {
        // The order decides how fractions round, and which error comes first.
        let mut sum = Sum::default();
        sum.add(vm, microseconds, 1, "microseconds")?;
        sum.add(vm, milliseconds, 1000, "milliseconds")?;
        sum.add(vm, seconds, SECOND, "seconds")?;
        sum.add(vm, minutes, 60 * SECOND, "minutes")?;
        sum.add(vm, hours, 3600 * SECOND, "hours")?;
        sum.add(vm, days, DAY, "days")?;
        sum.add(vm, weeks, 7 * DAY, "weeks")?;
        vm.instantiate(class, sum.rounded(vm)?)
    }
);

natives!(
    static METHODS: Methods;

    fn __bool__(_: &Vm, this: &Ref<Delta>) -> bool {
        **this != Delta::ZERO
    }

    fn __hash__(_: &Vm, this: &Ref<Delta>) -> i64 {
        Delta::hash(**this)
    }

    fn __repr__(vm: &Vm, this: &Value) -> String {
        let named = ["days", "seconds", "microseconds"].into_iter().zip(known(this).fields());
        let shown: Vec<_> =
            named.filter(|&(_, count)| count != 0).map(|(unit, count)| format!("{unit}={count}")).collect();
        let arguments = if shown.is_empty() { "0".into() } else { shown.join(", ") };
        format!("{}({arguments})", vm.class_of(this))
    }

    fn __str__(_: &Vm, this: &Ref<Delta>) -> PyResult<Ref<Str>> {
        text::duration(**this)
    }

    fn __reduce__(vm: &Vm, this: &Value) -> [Value; 2] {
        [vm.class_of(this).into(), Value::tuple(known(this).fields().map(Value::from))]
    }

    /// Return the duration in seconds, as a float.
    fn total_seconds(vm: &Vm, this: &Ref<Delta>) -> PyResult {
        this.total_seconds(vm)
    }
);

#[inline]
pub fn known(this: &Value) -> Delta {
    **this.this::<Delta>()
}

#[inline]
pub fn delta_in(value: &Value) -> Option<Delta> {
    value.get::<Delta>().map(|delta| **delta)
}

/// A sum of microseconds, whose whole part is exact.
#[derive(Default)]
struct Sum {
    small: i128,
    /// The terms that are huge, and may cancel, or that a subclass of int has made.
    others: Option<Value>,
    fraction: f64,
}

impl Sum {
    #[inline]
    fn add(&mut self, vm: &Vm, count: Option<&Value>, unit: i64, unit_name: &str) -> PyResult<()> {
        let Some(count) = count else { return Ok(()) };
        if let Some(count) = count.as_small_int() {
            self.small += i128::from(count) * i128::from(unit);
            Ok(())
        } else if count.is_int_like() {
            self.add_by_operators(vm, count, unit)
        } else if let Some(count) = count.unwrapped().as_float() {
            self.add_float(vm, count, unit)
        } else {
            raise!(TypeError, "unsupported type for timedelta {unit_name} component: {}", vm.class_of(count))
        }
    }

    fn add_by_operators(&mut self, vm: &Vm, count: &Value, unit: i64) -> PyResult<()> {
        let term = vm.binary(BinaryOp::Multiply, count, &unit.into())?;
        self.others = Some(vm.binary(BinaryOp::Add, &self.take_whole(vm)?, &term)?);
        Ok(())
    }

    fn take_whole(&mut self, vm: &Vm) -> PyResult {
        match (self.others.take(), std::mem::take(&mut self.small)) {
            (None, small) => Ok(small.into()),
            (Some(others), 0) => Ok(others),
            (Some(others), small) => vm.binary(BinaryOp::Add, &others, &small.into()),
        }
    }

    fn add_float(&mut self, vm: &Vm, count: f64, unit: i64) -> PyResult<()> {
        let whole = int::from_f64(count)?;
        match whole.as_small_int() {
            Some(whole) => self.small += i128::from(whole) * i128::from(unit),
            None => self.add_by_operators(vm, &whole, unit)?,
        }
        let rest = count.fract() * unit as f64;
        self.small += i128::from(rest as i64);
        self.fraction += rest.fract();
        Ok(())
    }

    #[inline]
    fn rounded(mut self, vm: &Vm) -> PyResult<Delta> {
        let whole = match self.others {
            None => self.small,
            Some(_) => match self.take_whole(vm)? {
                whole if matches!(whole.kind(), Kind::Int | Kind::BigInt) => {
                    Int::known(&whole).to_i128().ok_or_else(too_many_days)?
                }
                other => Delta::from_number(vm, &other)?.total(),
            },
        };
        if self.fraction == 0.0 {
            return Delta::checked(whole);
        }
        let nearest = whole.saturating_add((self.fraction.round() as i64).into());
        let is_odd_tie = self.fraction.fract().abs() == 0.5 && nearest % 2 != 0;
        Delta::checked(if is_odd_tie { nearest.saturating_sub(self.fraction.signum() as i128) } else { nearest })
    }
}

fn compare(_: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    Ok(delta_in(other).map_or(Value::NOT_IMPLEMENTED, |other| op.holds(&known(this), &other).into()))
}
