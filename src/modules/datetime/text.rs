//! Writing the formats of ISO 8601, and the results of `repr` and `str`.

use super::calendar::{Clock, Date};
use super::delta::Delta;
use crate::prelude::*;

/// The last unit that is written of a time.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    /// Microseconds if there are any, or else seconds.
    Auto,
    Hours,
    Minutes,
    Seconds,
    Milliseconds,
    Microseconds,
}

impl Precision {
    /// From a `timespec`.
    pub fn from_argument(vm: &Vm, timespec: Option<&Value>, what: &str) -> PyResult<Precision> {
        let Some(timespec) = timespec else { return Ok(Precision::Auto) };
        let name = vm.expect_str(timespec, what)?;
        Ok(match name.as_bytes() {
            b"auto" => Precision::Auto,
            b"hours" => Precision::Hours,
            b"minutes" => Precision::Minutes,
            b"seconds" => Precision::Seconds,
            b"milliseconds" => Precision::Milliseconds,
            b"microseconds" => Precision::Microseconds,
            other => {
                // CPython takes it as a C string, and so objects to surrogates and zeros first.
                vm.call_method(name.as_value(), name!("encode"), &[])?;
                raise!(
                    ValueError,
                    "{}",
                    if other.contains(&0) { "embedded null character" } else { "Unknown timespec value" }
                )
            }
        })
    }
}

pub struct Writer(Wtf8Buf);

impl Writer {
    pub fn new() -> Writer {
        Writer(Wtf8Buf::with_capacity(48))
    }

    #[inline]
    pub fn text(&mut self, text: &(impl AsRef<Wtf8> + ?Sized)) -> &mut Writer {
        self.0.push_wtf8(text.as_ref());
        self
    }

    /// Zeros in front make up the width.
    #[inline]
    pub fn number(&mut self, number: impl Into<i64>, width: usize) -> &mut Writer {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(number.into());
        (digits.len()..width).for_each(|_| self.0.push_str("0"));
        self.0.push_str(digits);
        self
    }

    pub fn date(&mut self, date: Date) -> &mut Writer {
        self.number(date.year, 4).text("-").number(date.month, 2).text("-").number(date.day, 2)
    }

    pub fn clock(&mut self, clock: Clock, precision: Precision) -> &mut Writer {
        self.number(clock.hour, 2).after_hour(clock, precision, ":")
    }

    fn after_hour(&mut self, clock: Clock, precision: Precision, separator: &str) -> &mut Writer {
        if precision != Precision::Hours {
            self.text(separator).number(clock.minute, 2);
        }
        if !matches!(precision, Precision::Hours | Precision::Minutes) {
            self.text(separator).number(clock.second, 2);
        }
        match precision {
            Precision::Auto if clock.microsecond == 0 => self,
            Precision::Auto | Precision::Microseconds => self.text(".").number(clock.microsecond, 6),
            Precision::Milliseconds => self.text(".").number(clock.microsecond / 1000, 3),
            _ => self,
        }
    }

    /// An offset from UTC in microseconds, if there is one.
    pub fn offset(&mut self, offset: Option<i64>, separator: &str) -> &mut Writer {
        let Some(offset) = offset else { return self };
        let clock = Clock::after_midnight(offset.abs());
        let precision = if clock.second == 0 && clock.microsecond == 0 { Precision::Minutes } else { Precision::Auto };
        self.text(if offset < 0 { "-" } else { "+" }).number(clock.hour, 2).after_hour(clock, precision, separator)
    }

    /// The keyword argument in a `repr`, if it is needed.
    pub fn zone(&mut self, vm: &Vm, zone: &Value) -> PyResult<&mut Writer> {
        Ok(if zone.is_none() { self } else { self.text(", tzinfo=").text(vm.repr(zone)?.text()) })
    }

    /// The keyword argument in a `repr`, if it is needed.
    pub fn fold(&mut self, fold: bool) -> &mut Writer {
        if fold { self.text(", fold=1") } else { self }
    }

    pub fn finish(&self) -> PyResult<Ref<Str>> {
        if self.0.len() > Str::MAX_BYTES { Err(PyErr::bare(Exc::MemoryError)) } else { Ok(Str::of(&self.0)) }
    }

    pub fn finish_call(&mut self) -> PyResult<Ref<Str>> {
        self.text(")").finish()
    }
}

/// Starts a `repr` with the class and the numbers. After the first `required`, zeros at the end are left out.
pub fn call(vm: &Vm, this: &Value, fields: &[i64], required: usize) -> Writer {
    let shown = fields.iter().rposition(|&field| field != 0).map_or(0, |last| last + 1).max(required);
    let mut writer = Writer::new();
    writer.text(vm.class_of(this).to_string().as_str());
    for (index, &field) in fields[..shown].iter().enumerate() {
        writer.text(if index == 0 { "(" } else { ", " }).number(field, 1);
    }
    writer
}

/// `str` of a timedelta.
pub fn duration(delta: Delta) -> PyResult<Ref<Str>> {
    let (mut writer, clock) = (Writer::new(), Clock::after_midnight(delta.within_day()));
    if delta.days != 0 {
        writer.number(delta.days, 1).text(if delta.days.abs() == 1 { " day, " } else { " days, " });
    }
    writer.number(clock.hour, 1).after_hour(clock, Precision::Auto, ":").finish()
}
