//! The abstract `tzinfo` type, and the checked calls of a zone's methods.

use std::cell::Cell;

use super::calendar::DAY;
use super::date_time::{self, DateTime};
use super::delta::delta_in;
use super::timezone::Timezone;
use crate::prelude::*;

pub static TZINFO: TypeDef = TypeDef::plain("datetime.tzinfo")
    .doc("The abstract base class of time zones.")
    .subclassable()
    .constructor(|vm, class, _| Ok(vm.new_instance(class, None).into()))
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    /// Return how far local time is ahead of UTC at a datetime. A subclass must define this.
    #[name("utcoffset")]
    fn abstract_utcoffset(_: &Vm, _this: &Value, _dt: &Value) -> PyResult {
        left_to_subclass("utcoffset")
    }

    /// Return how much of the offset at a datetime is daylight saving. A subclass must define this.
    #[name("dst")]
    fn abstract_dst(_: &Vm, _this: &Value, _dt: &Value) -> PyResult {
        left_to_subclass("dst")
    }

    /// Return the name of the zone at a datetime. A subclass must define this.
    #[name("tzname")]
    fn abstract_tzname(_: &Vm, _this: &Value, _dt: &Value) -> PyResult {
        left_to_subclass("tzname")
    }

    /// Return the local time of a datetime in this zone whose fields are those of UTC.
    fn fromutc(vm: &Vm, zone: &Value, dt: &Value) -> PyResult {
        // Moves to standard time, and then adds the daylight saving that applies there.
        check_from_utc_argument(zone, dt)?;
        let saving_at = |dt| dst(vm, zone, dt).map(|saving| microseconds_in(&saving));
        let Some(offset) = offset(vm, zone, dt)? else {
            raise!(ValueError, "fromutc: non-None utcoffset() result required");
        };
        let Some(saving) = saving_at(dt)? else { raise!(ValueError, "fromutc: non-None dst() result required") };
        let standard = date_time::shifted(vm, dt, 0, offset - saving)?;
        match saving_at(&standard)? {
            None => raise!(ValueError, "fromutc: tz.dst() gave inconsistent results; cannot convert"),
            Some(0) => Ok(standard.clone()),
            Some(saving) if standard.get::<DateTime>().is_some() => date_time::shifted(vm, &standard, 0, saving),
            Some(_) => raise!(TypeError, "fromutc: a subclass of datetime made a '{}' object", vm.class_of(&standard)),
        }
    }

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult<[Value; 3]> {
        let arguments = match vm.getattr_optional(this, name!("__getinitargs__"))? {
            Some(method) => vm.call(&method, &[])?,
            None => Tuple::empty().into(),
        };
        Ok([vm.class_of(this).into(), arguments, vm.call_method(this, name!("__getstate__"), &[])?])
    }
);

fn left_to_subclass(method: &str) -> PyResult {
    raise!(NotImplementedError, "a tzinfo subclass must implement {method}()")
}

pub fn check_from_utc_argument(zone: &Value, moment: &Value) -> PyResult<()> {
    match moment.get::<DateTime>() {
        Some(moment) if moment.zone.is(zone) => Ok(()),
        Some(_) => raise!(ValueError, "fromutc: dt.tzinfo is not self"),
        None => raise!(TypeError, "fromutc: argument must be a datetime"),
    }
}

#[inline]
pub fn is_zone_or_none(vm: &Vm, value: &Value) -> bool {
    value.is_none() || value.exact::<Timezone>().is_some() || vm.is_a(value, &TZINFO)
}

/// An optional `tzinfo` argument.
#[inline]
pub fn argument(vm: &Vm, given: Option<&Value>) -> PyResult {
    match given {
        Some(zone) if !is_zone_or_none(vm, zone) => {
            raise!(TypeError, "tzinfo argument must be None or of a tzinfo subclass, not type '{}'", vm.class_of(zone))
        }
        _ => Ok(given.cloned().into()),
    }
}

/// The length of a timedelta that is known to be short.
#[inline]
fn microseconds_in(offset: &Value) -> Option<i64> {
    delta_in(offset).map(|offset| offset.total() as i64)
}

/// The microseconds of a timedelta, which must be less than a day either way.
pub fn checked_offset(vm: &Vm, offset: &Value) -> PyResult<i64> {
    match delta_in(offset).map(|offset| offset.total()) {
        Some(microseconds) if microseconds.abs() < DAY.into() => Ok(microseconds as i64),
        _ => raise!(
            ValueError,
            "offset must be a timedelta strictly between -timedelta(hours=24) and timedelta(hours=24), not {}",
            vm.repr(offset)?
        ),
    }
}

fn ask_for_offset(vm: &Vm, zone: &Value, method: &Ref<Str>, moment: &Value) -> PyResult {
    if zone.is_none() {
        return Ok(Value::NONE);
    }
    let answer = vm.call_method(zone, method, std::slice::from_ref(moment))?;
    if delta_in(&answer).is_some() {
        checked_offset(vm, &answer)?;
    } else if !answer.is_none() {
        raise!(TypeError, "tzinfo.{method}() must return None or timedelta, not '{}'", vm.class_of(&answer));
    }
    Ok(answer)
}

/// `zone.utcoffset(moment)`. Here and below, the zone may be `None`, and so is the result then.
pub fn utcoffset(vm: &Vm, zone: &Value, moment: &Value) -> PyResult {
    match zone.exact::<Timezone>() {
        Some(fixed) => Ok(fixed.offset.clone()),
        None => ask_for_offset(vm, zone, name!("utcoffset"), moment),
    }
}

/// Like [`utcoffset`], in microseconds.
#[inline]
pub fn offset(vm: &Vm, zone: &Value, moment: &Value) -> PyResult<Option<i64>> {
    match zone.exact::<Timezone>() {
        Some(fixed) => Ok(Some(fixed.microseconds)),
        None if zone.is_none() => Ok(None),
        None => Ok(microseconds_in(&utcoffset(vm, zone, moment)?)),
    }
}

pub fn dst(vm: &Vm, zone: &Value, moment: &Value) -> PyResult {
    ask_for_offset(vm, zone, name!("dst"), moment)
}

pub fn tzname(vm: &Vm, zone: &Value, moment: &Value) -> PyResult {
    if zone.is_none() {
        return Ok(Value::NONE);
    }
    let name = vm.call_method(zone, name!("tzname"), std::slice::from_ref(moment))?;
    if !name.is_none() && name.get::<Str>().is_none() {
        raise!(TypeError, "tzinfo.tzname() must return None or a string, not '{}'", vm.class_of(&name));
    }
    Ok(name)
}

pub fn compare_naive_with_aware(op: CompareOp, kind: &str) -> PyResult {
    match op {
        CompareOp::Eq | CompareOp::Ne => Ok((op == CompareOp::Ne).into()),
        _ => raise!(TypeError, "can't compare offset-naive and offset-aware {kind}"),
    }
}

#[cold]
pub fn cannot_subtract() -> PyErr {
    error!(TypeError, "can't subtract offset-naive and offset-aware datetimes")
}

/// A hash that depends on a zone. It is kept, since the zone may be slow to answer, or change its mind.
#[derive(Default)]
pub struct KeptHash(Cell<i64>);

impl KeptHash {
    #[inline]
    pub fn get_or(&self, compute: impl FnOnce() -> PyResult<i64>) -> PyResult<i64> {
        if self.0.get() == 0 {
            self.0.set(compute()?);
        }
        Ok(self.0.get())
    }
}
