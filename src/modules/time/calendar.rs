//! The calendar half of `time`: `struct_time`, time zones and formatting.

use std::ffi::CString;

use super::{nanoseconds_argument, read_clock, timespec};
use crate::builtins::number::to_c_int;
use crate::modules::posix::path::{c_text, decode_os};
use crate::modules::record::Record;
use crate::prelude::*;
use crate::runtime::import;

pub const STRUCT_TIME: Record = Record::new(
    "time.struct_time",
    "tm_year tm_mon tm_mday tm_hour tm_min tm_sec tm_wday tm_yday tm_isdst | tm_zone tm_gmtoff",
);

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return the struct_time in UTC of a timestamp, or of the present.
    fn gmtime(vm: &Vm, seconds: Option<&Value>) -> PyResult {
        struct_time(vm, &split(vm, moment(vm, seconds)?, libc::gmtime_r)?)
    }

    /// Return the struct_time in the local zone of a timestamp, or of the present.
    fn localtime(vm: &Vm, seconds: Option<&Value>) -> PyResult {
        struct_time(vm, &local(vm, moment(vm, seconds)?)?)
    }

    /// Return `asctime(localtime(seconds))`.
    fn ctime(vm: &Vm, seconds: Option<&Value>) -> PyResult<String> {
        Ok(describe(&local(vm, moment(vm, seconds)?)?))
    }

    /// Return a time tuple, or the local time, as text like 'Thu Jan  1 00:00:00 1970'.
    fn asctime(vm: &Vm, #[default(omitted)] t: Option<&Value>) -> PyResult<String> {
        Ok(describe(&checked_or_now(vm, t, "asctime")?.0))
    }

    /// Return the format with directives such as %Y and %H filled in from a time tuple, or from the local time.
    fn strftime(vm: &Vm, format: &Ref<Str>, #[default(omitted)] t: Option<&Value>) -> PyResult<Wtf8Buf> {
        let (mut time, zone) = checked_or_now(vm, t, "strftime")?;
        time.tm_zone = zone.as_ref().map_or(time.tm_zone, |zone| zone.as_ptr());
        // C formats the runs of ASCII. Everything else, zero bytes included, is copied.
        let is_plain = |byte: &u8| (1..128).contains(byte);
        let (mut text, mut start) = (Wtf8Buf::new(), 0);
        for run in format.as_bytes().chunk_by(|first, second| is_plain(first) == is_plain(second)) {
            match CString::new(run).ok().filter(|_| is_plain(&run[0])) {
                Some(pattern) => {
                    let mut output = vec![0_u8; 1024 + 32 * run.len()];
                    // SAFETY: the pattern ends in a zero byte, the length is the vector's, and the zone's name lives.
                    let length = unsafe {
                        libc::strftime(output.as_mut_ptr().cast(), output.len(), pattern.as_ptr(), &raw const time)
                    };
                    text.push_wtf8(decode_os(&output[..length]).text());
                }
                None => text.push_wtf8(&format.text()[start..start + run.len()]),
            }
            start += run.len();
        }
        Ok(text)
    }

    /// Return the struct_time that a string shows, read by a format like those of strftime().
    fn strptime(
        vm: &Vm,
        string: &Value,
        #[default(omitted, "'%a %b %d %H:%M:%S %Y'")] format: Option<&Value>,
    ) -> PyResult {
        let parse = import::attribute(vm, "_strptime", "_strptime_time")?;
        match format {
            Some(format) => vm.call(&parse, &[string.clone(), format.clone()]),
            None => vm.call(&parse, std::slice::from_ref(string)),
        }
    }

    /// Return the timestamp of a time tuple in the local zone, which undoes localtime().
    fn mktime(vm: &Vm, t: &Value) -> PyResult<f64> {
        // The call sets the weekday only if it succeeds; its result of -1 is also a valid time.
        let mut time = libc::tm { tm_wday: -1, ..parse(vm, t, "mktime")?.0 };
        // SAFETY: the call reads and changes only the structure.
        let seconds = unsafe { libc::mktime(&raw mut time) };
        if time.tm_wday == -1 { raise!(OverflowError, "mktime argument out of range") } else { Ok(seconds as f64) }
    }

    /// Take the local zone anew from the environment variable TZ.
    #[name("tzset")]
    fn reset_zone(vm: &Vm) -> PyResult<()> {
        import::module(vm, "time")?.exact::<Instance>().map_or(Ok(()), |module| define_zone(vm, &module.dict()))
    }
);

unsafe extern "C" {
    /// Reads `TZ` again.
    safe fn tzset();
}

/// The optional argument in whole seconds, or the present.
fn moment(vm: &Vm, seconds: Option<&Value>) -> PyResult<i64> {
    let nanoseconds = match seconds {
        Some(seconds) if seconds.unwrapped().as_float().is_some() => nanoseconds_argument(vm, seconds)?,
        Some(seconds) => nanoseconds_argument(vm, &vm.index(seconds)?)?,
        None => read_clock(vm, libc::CLOCK_REALTIME)?.into(),
    };
    Ok(timespec(nanoseconds).tv_sec)
}

pub fn blank() -> libc::tm {
    // SAFETY: the structure is valid as zeros.
    unsafe { std::mem::zeroed() }
}

type Split = unsafe extern "C" fn(*const libc::time_t, *mut libc::tm) -> *mut libc::tm;

fn split(vm: &Vm, seconds: i64, convert: Split) -> PyResult<libc::tm> {
    let mut time = blank();
    // SAFETY: the call reads the number and fills the structure.
    let failed = unsafe { convert(&raw const seconds, &raw mut time) }.is_null();
    if failed { Err(vm.os_error(std::io::Error::last_os_error(), &[])) } else { Ok(time) }
}

pub fn local(vm: &Vm, seconds: i64) -> PyResult<libc::tm> {
    split(vm, seconds, libc::localtime_r)
}

/// The name of the zone of a time that `split` made.
pub fn zone_name(time: &libc::tm) -> Value {
    // SAFETY: the C library points the field at a string that it keeps.
    unsafe { time.tm_zone.as_ref().map(|name| c_text(name)) }.into()
}

fn struct_time(vm: &Vm, time: &libc::tm) -> PyResult {
    let libc::tm { tm_mon, tm_mday, tm_hour, tm_min, tm_sec, tm_wday, tm_yday, tm_isdst, .. } = *time;
    let rest =
        [tm_mon + 1, tm_mday, tm_hour, tm_min, tm_sec, (tm_wday + 6) % 7, tm_yday + 1, tm_isdst].map(Value::from);
    let year = Value::from(i64::from(time.tm_year) + 1900);
    STRUCT_TIME.of(vm, [year].into_iter().chain(rest).chain([zone_name(time), time.tm_gmtoff.into()]))
}

/// Sets `timezone`, `altzone`, `daylight` and `tzname`, from this year's January and July.
pub(super) fn define_zone(vm: &Vm, namespace: &Dict) -> PyResult<()> {
    const YEAR: i64 = (365 * 24 + 6) * 3600;
    tzset();
    let january = moment(vm, None)? / YEAR * YEAR;
    let mut halves = [local(vm, january)?, local(vm, january + YEAR / 2)?];
    halves.sort_by_key(|time| time.tm_gmtoff);
    let [standard, summer] = &halves;
    namespace.define("timezone", -standard.tm_gmtoff);
    namespace.define("altzone", -summer.tm_gmtoff);
    namespace.define("daylight", i32::from(standard.tm_gmtoff != summer.tm_gmtoff));
    namespace.define("tzname", Value::tuple([zone_name(standard), zone_name(summer)]));
    Ok(())
}

/// A time from a tuple, and the name of its zone if it is a `struct_time` that has one.
fn parse(vm: &Vm, value: &Value, function: &str) -> PyResult<(libc::tm, Option<CString>)> {
    let Some(items) = value.get::<Tuple>() else { raise!(TypeError, "Tuple or struct_time argument required") };
    let numbers = items.iter().take(10).map(|item| to_c_int(vm, item)).collect::<PyResult<Vec<_>>>()?;
    let [year, month, tm_mday, tm_hour, tm_min, tm_sec, weekday, yearday, tm_isdst] = numbers[..] else {
        raise!(TypeError, "{function}(): illegal time tuple argument");
    };
    let Some(tm_year) = year.checked_sub(1900) else { raise!(OverflowError, "year out of range") };
    let (tm_mon, tm_wday, tm_yday) =
        (month.saturating_sub(1), weekday.saturating_add(1) % 7, yearday.saturating_sub(1));
    let mut time =
        libc::tm { tm_year, tm_mon, tm_mday, tm_hour, tm_min, tm_sec, tm_wday, tm_yday, tm_isdst, ..blank() };
    if !vm.class_of(value).is(&STRUCT_TIME.class(vm)?) {
        return Ok((time, None));
    }
    time.tm_gmtoff = vm.getattr(value, name!("tm_gmtoff"))?.as_small_int().unwrap_or(0);
    Ok((time, vm.getattr(value, name!("tm_zone"))?.get::<Str>().and_then(|zone| CString::new(zone.as_bytes()).ok())))
}

/// Like [`parse`], with every field in its range; the present for `None`.
fn checked_or_now(vm: &Vm, value: Option<&Value>, function: &str) -> PyResult<(libc::tm, Option<CString>)> {
    let Some(value) = value else { return Ok((local(vm, moment(vm, None)?)?, None)) };
    let (mut time, zone) = parse(vm, value, function)?;
    let limits = [
        (time.tm_mon, -1..=11, "month"),
        (time.tm_mday, 0..=31, "day of month"),
        (time.tm_hour, 0..=23, "hour"),
        (time.tm_min, 0..=59, "minute"),
        (time.tm_sec, 0..=61, "seconds"),
        (time.tm_wday, 0..=6, "day of week"),
        (time.tm_yday, -1..=365, "day of year"),
    ];
    if let Some((_, _, field)) = limits.iter().find(|(number, range, _)| !range.contains(number)) {
        raise!(ValueError, "{field} out of range");
    }
    // Zero is allowed for the fields that count from one.
    (time.tm_mon, time.tm_mday, time.tm_yday) = (time.tm_mon.max(0), time.tm_mday.max(1), time.tm_yday.max(0));
    time.tm_isdst = time.tm_isdst.signum();
    Ok((time, zone))
}

pub fn describe(time: &libc::tm) -> String {
    let weekday = &"SunMonTueWedThuFriSat"[3 * time.tm_wday as usize..][..3];
    let month = &"JanFebMarAprMayJunJulAugSepOctNovDec"[3 * time.tm_mon as usize..][..3];
    let (libc::tm { tm_mday, tm_hour, tm_min, tm_sec, .. }, year) = (time, i64::from(time.tm_year) + 1900);
    format!("{weekday} {month}{tm_mday:3} {tm_hour:02}:{tm_min:02}:{tm_sec:02} {year}")
}
