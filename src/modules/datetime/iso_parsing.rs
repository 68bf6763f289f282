//! `fromisoformat`. It is lenient where CPython's is, as about a space before the offset.

use super::calendar::{Clock, Date, SECOND, microseconds_of, split_ordinal};
use super::date_time::DateTime;
use super::delta::Delta;
use super::time::Time;
use super::{iso_week, timezone};
use crate::prelude::*;

const FRACTION_DIGITS: usize = 6;

pub fn date(vm: &Vm, text: &Value) -> PyResult<Date> {
    Date::checked(scan(vm, text, |text| matches!(text.len(), 7 | 8 | 10).then(|| date_fields(text))?)?)
}

pub fn time(vm: &Vm, text: &Value) -> PyResult<Time> {
    let time = scan(vm, text, |text| TimeText::of(text.strip_prefix(b"T").unwrap_or(text)))?;
    let zone = time.zone(vm)?;
    Ok(Time::new(time.clock()?, false, zone))
}

pub fn date_time(vm: &Vm, text: &Value) -> PyResult<DateTime> {
    let (date, time) = scan(vm, text, |text| {
        let (date, rest) = text.split_at_checked(date_length(text))?;
        let time = match rest {
            [] => TimeText::default(),
            // The separator is any one character, of however many bytes.
            [first, ..] => TimeText::of(rest.get(first.leading_ones().max(1) as usize..)?)?,
        };
        Some((date_fields(date)?, time))
    })?;
    let (zone, mut date) = (time.zone(vm)?, Date::checked(date)?);
    let clock = time.clock()?;
    if time.is_end_of_day() {
        date = Date::from_ordinal(date.ordinal() + 1)?;
    }
    Ok(DateTime::new(date.at(clock), false, zone))
}

/// Runs `read` on the bytes of the argument. It returns `None` for bad syntax.
fn scan<T>(vm: &Vm, text: &Value, read: impl FnOnce(&[u8]) -> Option<T>) -> PyResult<T> {
    let Some(string) = text.get::<Str>() else { raise!(TypeError, "fromisoformat: argument must be str") };
    match read(string.as_bytes()) {
        Some(result) => Ok(result),
        None => raise!(ValueError, "Invalid isoformat string: {}", vm.repr(text)?),
    }
}

/// The text that is still to be read.
struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    fn skip(&mut self, expected: u8) -> bool {
        self.0.strip_prefix(&[expected]).map(|rest| self.0 = rest).is_some()
    }

    fn number(&mut self, width: usize) -> Option<i64> {
        let digits = self.0.split_off(..width)?;
        digits.iter().try_fold(0, |sum, digit| digit.is_ascii_digit().then(|| 10 * sum + i64::from(digit - b'0')))
    }

    /// A number, after a dash if the format has them.
    fn date_field(&mut self, has_dashes: bool, width: usize) -> Option<i64> {
        (!has_dashes || self.skip(b'-')).then(|| self.number(width))?
    }

    /// In microseconds. Further digits are dropped.
    fn fraction(&mut self) -> Option<i64> {
        let width = self.0.len().min(FRACTION_DIGITS);
        let fraction = self.number(width)? * 10_i64.pow((FRACTION_DIGITS - width) as u32);
        self.0 = &self.0[leading_digits(self.0)..];
        Some(fraction)
    }

    /// The hour, minute, second and microsecond, of which all but the first may be missing.
    fn clock_fields(&mut self) -> Option<[i64; 4]> {
        let mut fields = [self.number(2)?, 0, 0, 0];
        let has_colons = self.0.starts_with(b":");
        for field in &mut fields[1..3] {
            if self.0.len() < 2 {
                break;
            }
            *field = (!has_colons || self.skip(b':')).then(|| self.number(2))??;
        }
        if matches!(self.0, b"." | b",") {
            return None;
        }
        if self.0.len() >= 2 {
            fields[3] = (self.skip(b'.') || self.skip(b',') || !has_colons).then(|| self.fraction())??;
        }
        Some(fields)
    }
}

fn leading_digits(text: &[u8]) -> usize {
    text.iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// The year, month and day of a calendar date or a week date.
fn date_fields(text: &[u8]) -> Option<[i64; 3]> {
    let mut cursor = Cursor(text);
    let (year, has_dashes) = (cursor.number(4)?, cursor.skip(b'-'));
    if !cursor.skip(b'W') {
        return Some([year, cursor.number(2)?, cursor.date_field(has_dashes, 2)?]);
    }
    let week = cursor.number(2)?;
    let weekday = if cursor.0.is_empty() { 1 } else { cursor.date_field(has_dashes, 1)? };
    iso_week::ordinal([year, week, weekday]).ok().map(split_ordinal)
}

/// Where the date ends. That takes a guess for a week date, whose weekday is optional, since the separator may
/// itself be a dash or a digit.
fn date_length(text: &[u8]) -> usize {
    match text.get(4..).unwrap_or_default() {
        [b'-', b'W', _, _, b'-', _, b'0'..=b'9', ..] => 8,
        [b'-', b'W', _, _, b'-', ..] => 10,
        [b'-', b'W', ..] => 8,
        [b'-', ..] => 10,
        // A time has an even number of digits.
        [b'W', _, _, rest @ ..] => match leading_digits(rest) {
            count @ (0 | 1) => 7 + count,
            count => 8 - count % 2,
        },
        _ => 8,
    }
}

/// A time whose syntax is right, but whose numbers may be out of range.
#[derive(Default)]
struct TimeText {
    fields: [i64; 4],
    /// In microseconds.
    offset: Option<i64>,
}

impl TimeText {
    fn of(text: &[u8]) -> Option<TimeText> {
        let (clock, zone) = text.split_at(memchr::memchr3(b'Z', b'+', b'-', text).unwrap_or(text.len()));
        let whole = |text| {
            let mut cursor = Cursor(text);
            cursor.clock_fields().filter(|_| cursor.0.is_empty())
        };
        let offset = match zone {
            [] => return Some(TimeText { fields: whole(clock)?, offset: None }),
            b"Z" => 0,
            [b'+', rest @ ..] => microseconds_of(whole(rest)?),
            [b'-', rest @ ..] => -microseconds_of(whole(rest)?),
            _ => return None,
        };
        Some(TimeText { fields: Cursor(clock).clock_fields()?, offset: Some(offset) })
    }

    fn zone(&self, vm: &Vm) -> PyResult {
        match self.offset {
            None => Ok(Value::NONE),
            // CPython looks only at the whole seconds.
            Some(offset) if offset.abs() < SECOND => Ok(timezone::utc(vm)),
            Some(offset) => timezone::new(vm, Delta::of(offset).into(), None),
        }
    }

    fn is_end_of_day(&self) -> bool {
        self.fields[0] == 24
    }

    fn clock(&self) -> PyResult<Clock> {
        if !self.is_end_of_day() {
            return Clock::checked(self.fields);
        }
        if self.fields[1..] != [0; 3] {
            raise!(ValueError, "minute, second, and microsecond must be 0 when hour is 24");
        }
        Ok(Clock::MIDNIGHT)
    }
}
