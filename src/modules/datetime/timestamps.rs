//! POSIX timestamps, the system's local time, and conversion between zones.

use super::calendar::{Clock, DAY, Date, Reading, SECOND, SECONDS_PER_DAY, ordinal_of, split_ordinal};
use super::date_time::{DATETIME, DateTime, known, offset_of};
use super::delta::Delta;
use super::timezone::{self, Timezone};
use super::{is_exactly, tzinfo};
use crate::modules::posix::calls::error_number;
use crate::modules::time::calendar::{local, zone_name};
use crate::modules::time::{nanoseconds_argument, read_clock, timespec};
use crate::prelude::*;
use crate::runtime::warnings;

const EPOCH_ORDINAL: i64 = ordinal_of(1970, 1, 1);
/// No zone has moved its clocks by more seconds than this at once.
const LONGEST_JUMP: i64 = SECONDS_PER_DAY;

natives!(
    /// Those of `datetime`.
    pub static METHODS: Methods;

    /// Return the present, in the zone `tz` or else in naive local time.
    #[classmethod]
    fn now(vm: &Vm, class: &Value, #[named] tz: Option<&Value>) -> PyResult {
        Timestamp::now(vm)?.in_zone(vm, class, tzinfo::argument(vm, tz)?)
    }

    /// Return the moment of a POSIX timestamp, in the zone `tz` or else in naive local time.
    #[classmethod]
    fn fromtimestamp(vm: &Vm, class: &Value, #[named] timestamp: &Value, #[named] tz: Option<&Value>) -> PyResult {
        let zone = tzinfo::argument(vm, tz)?;
        Timestamp::from_argument(vm, timestamp)?.in_zone(vm, class, zone)
    }

    /// Return the present in naive UTC. Deprecated: use `now(UTC)`.
    #[classmethod]
    fn utcnow(vm: &Vm, class: &Value) -> PyResult {
        warn_of_naive_utc(vm, "utcnow", "now(datetime.UTC)")?;
        DateTime::new(Timestamp::now(vm)?.in_utc(vm)?, false, Value::NONE).into_class(vm, class)
    }

    /// Return the moment of a POSIX timestamp in naive UTC. Deprecated: use `fromtimestamp(timestamp, UTC)`.
    #[classmethod]
    fn utcfromtimestamp(vm: &Vm, class: &Value, timestamp: &Value) -> PyResult {
        warn_of_naive_utc(vm, "utcfromtimestamp", "fromtimestamp(timestamp, datetime.UTC)")?;
        DateTime::new(Timestamp::from_argument(vm, timestamp)?.in_utc(vm)?, false, Value::NONE).into_class(vm, class)
    }

    /// Return the POSIX timestamp, as a float. A naive datetime is taken as local time.
    fn timestamp(vm: &Vm, this: &Value) -> PyResult {
        let DateTime { reading, fold, ref zone, .. } = *known(this);
        if zone.is_none() {
            let fraction = f64::from(reading.clock.microsecond) / SECOND as f64;
            return Ok((local_timestamp(vm, reading, fold)? as f64 + fraction).into());
        }
        let offset = offset_of(vm, this)?.ok_or_else(tzinfo::cannot_subtract)?;
        Delta::of(reading.microseconds() - offset - EPOCH_ORDINAL * DAY).total_seconds(vm)
    }

    /// Return the same moment in the zone `tz`, or else in the local zone.
    fn astimezone(vm: &Vm, this: &Value, #[named] tz: Option<&Value>) -> PyResult {
        let (moment, target) = (known(this), tzinfo::argument(vm, tz)?);
        if !target.is_none() && target.is(&moment.zone) {
            return Ok(this.clone());
        }
        let offset = offset_of(vm, this)?.map_or_else(|| assumed_offset(vm, moment), Ok)?;
        let in_utc = moment.reading.plus(0, -offset)?;
        let target = if target.is_none() { local_zone(vm, in_utc)? } else { target };
        from_utc(vm, vm.class_of(this).as_value(), in_utc, target)
    }
);

fn warn_of_naive_utc(vm: &Vm, method: &str, replacement: &str) -> PyResult<()> {
    let message = format!(
        "datetime.datetime.{method}() is deprecated and scheduled for removal in a future version. \
         Use timezone-aware objects to represent datetimes in UTC: datetime.datetime.{replacement}."
    );
    warnings::warn(vm, Exc::DeprecationWarning, &message, 1)
}

#[derive(Clone, Copy)]
struct Timestamp {
    seconds: i64,
    microsecond: i64,
}

impl Timestamp {
    fn now(vm: &Vm) -> PyResult<Timestamp> {
        let microseconds = read_clock(vm, libc::CLOCK_REALTIME)?.div_euclid(1000);
        Ok(Timestamp { seconds: microseconds.div_euclid(SECOND), microsecond: microseconds.rem_euclid(SECOND) })
    }

    /// A float goes to the nearest microsecond; of two, the even one.
    fn from_argument(vm: &Vm, value: &Value) -> PyResult<Timestamp> {
        let float = value.unwrapped().as_float();
        if float.is_none() && !vm.has_index(value) {
            raise!(TypeError, "argument must be int or float, not {}", vm.class_of(value).full_name());
        }
        let floor = whole_seconds(vm, value)?;
        let Some(float) = float else { return Ok(Timestamp { seconds: floor, microsecond: 0 }) };
        let fraction = (float.fract() * SECOND as f64).round_ties_even() as i64;
        Ok(Timestamp { seconds: float as i64 + fraction.div_euclid(SECOND), microsecond: fraction.rem_euclid(SECOND) })
    }

    fn in_utc(self, vm: &Vm) -> PyResult<Reading> {
        let date @ [year, ..] = split_ordinal(EPOCH_ORDINAL + self.seconds.div_euclid(SECONDS_PER_DAY));
        // Where `gmtime` gives up.
        if i32::try_from(year - 1900).is_err() {
            return Err(error_number(vm, libc::EOVERFLOW, &[]));
        }
        let since_midnight = self.seconds.rem_euclid(SECONDS_PER_DAY) * SECOND + self.microsecond;
        Ok(Date::checked(date)?.at(Clock::after_midnight(since_midnight)))
    }

    fn in_local_time(self, vm: &Vm) -> PyResult<DateTime> {
        let mut reading = local_reading(vm, self.seconds)?;
        let shown = seconds_shown(reading);
        let set_back = local_offset(vm, self.seconds - LONGEST_JUMP)? - (shown - self.seconds);
        let fold = set_back > 0 && seconds_shown(local_reading(vm, self.seconds - set_back)?) == shown;
        reading.clock.microsecond = self.microsecond as u32;
        Ok(DateTime::new(reading, fold, Value::NONE))
    }

    fn in_zone(self, vm: &Vm, class: &Value, zone: Value) -> PyResult {
        if zone.is_none() {
            return self.in_local_time(vm)?.into_class(vm, class);
        }
        from_utc(vm, class, self.in_utc(vm)?, zone)
    }
}

/// Rounds down.
fn whole_seconds(vm: &Vm, timestamp: &Value) -> PyResult<i64> {
    timestamp.as_small_int().map_or_else(|| Ok(timespec(nanoseconds_argument(vm, timestamp)?).tv_sec), Ok)
}

/// The instance of `class` that `zone.fromutc` gives for a reading in UTC.
fn from_utc(vm: &Vm, class: &Value, reading: Reading, zone: Value) -> PyResult {
    if let Some(fixed) = zone.exact::<Timezone>().filter(|_| is_exactly(class, &DATETIME)) {
        return Ok(DateTime::new(reading.plus(0, fixed.microseconds)?, false, zone).into());
    }
    let moment = DateTime::new(reading, false, zone.clone()).into_class(vm, class)?;
    vm.call_method(&zone, name!("fromutc"), &[moment])
}

pub fn local_date(vm: &Vm, timestamp: &Value) -> PyResult<Date> {
    let number = if timestamp.unwrapped().as_float().is_some() { timestamp.clone() } else { vm.index(timestamp)? };
    Ok(local_reading(vm, whole_seconds(vm, &number)?)?.date)
}

fn local_reading(vm: &Vm, timestamp: i64) -> PyResult<Reading> {
    let time = local(vm, timestamp)?;
    let date = Date::checked([i64::from(time.tm_year) + 1900, (time.tm_mon + 1).into(), time.tm_mday.into()])?;
    // A leap second repeats the second before it.
    Ok(date.at(Clock::checked([time.tm_hour, time.tm_min, time.tm_sec.min(59), 0].map(i64::from))?))
}

/// The whole timestamp at which clocks in UTC show the reading.
fn seconds_shown(reading: Reading) -> i64 {
    reading.microseconds().div_euclid(SECOND) - EPOCH_ORDINAL * SECONDS_PER_DAY
}

/// The seconds by which local clocks are ahead at a timestamp.
fn local_offset(vm: &Vm, timestamp: i64) -> PyResult<i64> {
    Ok(seconds_shown(local_reading(vm, timestamp)?) - timestamp)
}

/// The whole timestamp at which local clocks show the reading. If they show it twice or never, it is
/// taken at the offset from before their jump, or with `fold` at the one from after.
fn local_timestamp(vm: &Vm, reading: Reading, fold: bool) -> PyResult<i64> {
    let shown = seconds_shown(reading);
    let guess = local_offset(vm, shown)?;
    let at_guess = local_offset(vm, shown - guess)?;
    let guess_fits = at_guess == guess;
    let towards_preferred = if fold { LONGEST_JUMP } else { -LONGEST_JUMP };
    let rival = if guess_fits { local_offset(vm, shown - guess + towards_preferred)? } else { at_guess };
    let offset = if rival == guess || local_offset(vm, shown - rival)? == rival {
        rival
    } else if guess_fits {
        guess
    } else if fold {
        guess.max(rival)
    } else {
        guess.min(rival)
    };
    Ok(shown - offset)
}

/// The offset in microseconds of a naive datetime, taken as local time.
fn assumed_offset(vm: &Vm, moment: &DateTime) -> PyResult<i64> {
    let [before, after] = [false, true].map(|fold| local_timestamp(vm, moment.reading, fold));
    let (before, after) = (before?, after?);
    // For a skipped reading, the timestamp that each offset gives lies where the other offset applies.
    let timestamp = if moment.fold { before.max(after) } else { before.min(after) };
    Ok(local(vm, timestamp)?.tm_gmtoff * SECOND)
}

/// The fixed zone that local time is in when clocks in UTC show the reading.
fn local_zone(vm: &Vm, reading: Reading) -> PyResult {
    let time = local(vm, seconds_shown(reading))?;
    timezone::new(vm, Delta::of(time.tm_gmtoff * SECOND).into(), zone_name(&time).unless_none().cloned())
}
