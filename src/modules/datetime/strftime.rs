//! `strftime`, `strptime` and the other bridges to the `time` module.

use super::calendar::{Clock, Date, Reading};
use super::date_time::DateTime;
use super::text::Writer;
use super::time::Time;
use super::{date, iso_week, tzinfo};
use crate::modules::time::calendar::{STRUCT_TIME, blank, describe};
use crate::prelude::*;
use crate::runtime::import;

/// The date that a time alone is formatted with.
const DEFAULT_DATE: Date = Date { year: 1900, month: 1, day: 1 };

/// The nine fields that `time.strftime` takes.
fn time_fields(Reading { date, clock }: Reading, is_dst: Option<bool>) -> [Value; 9] {
    let ([year, month, day], [hour, minute, second, _]) = (date.fields(), clock.fields());
    let is_dst = is_dst.map_or(-1, i64::from);
    [year, month, day, hour, minute, second, date.weekday(), date.day_of_year(), is_dst].map(Value::from)
}

pub fn struct_time(vm: &Vm, reading: Reading, is_dst: Option<bool>) -> PyResult {
    STRUCT_TIME.of(vm, time_fields(reading, is_dst).into_iter().chain([Value::NONE, Value::NONE]))
}

pub fn ctime(Reading { date, clock }: Reading) -> PyResult<Ref<Str>> {
    let [tm_mday, tm_hour, tm_min, tm_sec] = [date.day, clock.hour, clock.minute, clock.second].map(i32::from);
    let (tm_mon, tm_wday) = (i32::from(date.month) - 1, (date.weekday() as i32 + 1) % 7);
    let text = describe(&libc::tm { tm_mon, tm_mday, tm_hour, tm_min, tm_sec, tm_wday, ..blank() });
    // Unlike `time.ctime`, this pads the year.
    Writer::new().text(&text[..text.len() - "1900".len()]).number(date.year, 4).finish()
}

/// A class method `strptime`, by its function in `_strptime`.
pub fn parse(vm: &Vm, function: &Ref<Str>, [class, text, format]: [&Value; 3]) -> PyResult {
    vm.expect_str(text, "strptime() argument 1")?;
    vm.expect_str(format, "strptime() argument 2")?;
    vm.call_method(&import::absolute(vm, name!("_strptime"))?, function, &[class, text, format].map(Value::clone))
}

/// `__format__`.
pub fn format(vm: &Vm, this: &Value, spec: &Value) -> PyResult {
    if vm.expect_str(spec, "__format__() argument 1")?.is_empty() {
        return vm.str_object(this);
    }
    vm.call_method(this, name!("strftime"), std::slice::from_ref(spec))
}

/// `strftime` of a date or a datetime.
pub fn of_date(vm: &Vm, this: &Value, format: &Value) -> PyResult {
    let format = vm.expect_str(format, "strftime() argument 1")?;
    let subject = match this.get::<DateTime>() {
        Some(moment) => Subject { reading: moment.reading, zone: &moment.zone, moment: this },
        None => Subject { reading: date::known(this).at(Clock::MIDNIGHT), zone: &Value::NONE, moment: this },
    };
    // A subclass may override `timetuple`.
    let is_exact = this.exact::<Instance>().is_none();
    if is_exact && let Some(text) = subject.write_numbers(format) {
        return text;
    }
    let fields = if is_exact && subject.zone.is_none() {
        Value::tuple(time_fields(subject.reading, None))
    } else {
        vm.call_method(this, name!("timetuple"), &[])?
    };
    subject.write(vm, format, fields)
}

pub fn of_time(vm: &Vm, this: &Value, format: &Value) -> PyResult {
    let format = vm.expect_str(format, "strftime() argument 1")?;
    let time = this.this::<Time>();
    let subject = Subject { reading: DEFAULT_DATE.at(time.clock), zone: &time.zone, moment: &Value::NONE };
    match subject.write_numbers(format) {
        Some(text) => text,
        None => subject.write(vm, format, Value::tuple(time_fields(subject.reading, None))),
    }
}

/// What is being formatted.
struct Subject<'a> {
    reading: Reading,
    zone: &'a Value,
    /// The argument for the zone's methods.
    moment: &'a Value,
}

impl Subject<'_> {
    /// Formats without the C library. `None` unless every directive is a plain number, which no locale changes.
    fn write_numbers(&self, format: &Str) -> Option<PyResult> {
        let Reading { date, clock } = self.reading;
        let (mut writer, mut rest) = (Writer::new(), format.text());
        while let Some(start) = memchr::memchr(b'%', rest.as_bytes()) {
            writer.text(&rest[..start]);
            match rest.as_bytes().get(start + 1)? {
                b'Y' => writer.number(date.year, 4),
                b'y' => writer.number(date.year % 100, 2),
                b'm' => writer.number(date.month, 2),
                b'd' => writer.number(date.day, 2),
                b'H' => writer.number(clock.hour, 2),
                b'M' => writer.number(clock.minute, 2),
                b'S' => writer.number(clock.second, 2),
                b'f' => writer.number(clock.microsecond, 6),
                _ => return None,
            };
            rest = &rest[start + 2..];
        }
        Some(writer.text(rest).finish().map(Value::from))
    }

    /// Fills in the directives that the C library lacks or does not pad, and leaves the others to `time.strftime`.
    fn write(&self, vm: &Vm, format: &Str, fields: Value) -> PyResult {
        let Reading { date, clock } = self.reading;
        let (mut offset, mut zone_name, mut names_length) = (None, None, 0);
        let (mut writer, mut rest) = (Writer::new(), format.text());
        while let Some(start) = memchr::memchr(b'%', rest.as_bytes()) {
            writer.text(&rest[..start]);
            let mut length = 2;
            match rest.as_bytes()[start + 1..] {
                [b'f', ..] => writer.number(clock.microsecond, 6),
                [first @ b'z', ..] | [first @ b':', b'z', ..] => {
                    let separator = if first == b':' { ":" } else { "" };
                    length += separator.len();
                    writer.offset(*once(&mut offset, || tzinfo::offset(vm, self.zone, self.moment))?, separator)
                }
                [b'Z', ..] => {
                    let name = once(&mut zone_name, || self.escaped_zone_name(vm))?;
                    // A long name, many times over, can be too much.
                    names_length += name.as_bytes().len();
                    vm.check_allocation(names_length, 1)?;
                    writer.text(name.text())
                }
                [b'Y', ..] if date.year < 1000 => writer.number(date.year, 4),
                [b'G', ..] if date.year < 1000 => writer.number(iso_week::fields_of(date)[0], 4),
                [b'C', ..] if date.year < 1000 => writer.number(date.year / 100, 2),
                [b'F', ..] if date.year < 1000 => writer.date(date),
                [b'%', ..] => writer.text("%%"),
                _ => {
                    length = 1;
                    writer.text("%")
                }
            };
            rest = &rest[start + length..];
        }
        let format = writer.text(rest).finish()?.into();
        vm.call_method(&import::absolute(vm, name!("time"))?, name!("strftime"), &[format, fields])
    }

    fn escaped_zone_name(&self, vm: &Vm) -> PyResult<Ref<Str>> {
        let name = tzinfo::tzname(vm, self.zone, self.moment)?;
        if name.is_none() {
            return Ok(Str::of(""));
        }
        let escaped = vm.call_method(&name, name!("replace"), &["%".into(), "%%".into()])?;
        escaped.get().cloned().ok_or_else(|| error!(TypeError, "tzname.replace() did not return a string"))
    }
}

/// Asks a zone only the first time that its answer is needed.
fn once<T>(answer: &mut Option<T>, ask: impl FnOnce() -> PyResult<T>) -> PyResult<&T> {
    match answer {
        Some(answer) => Ok(answer),
        None => Ok(answer.insert(ask()?)),
    }
}
