//! Arithmetic in the proleptic Gregorian calendar, and on the clock.
//!
//! Unpickling checks little, as in CPython, so nothing here may rely on any field but the month being in range.

use std::ops::RangeInclusive;

use crate::prelude::*;

pub const SECONDS_PER_DAY: i64 = 24 * 60 * 60;
/// In microseconds, as is `DAY`.
pub const SECOND: i64 = 1_000_000;
pub const DAY: i64 = SECONDS_PER_DAY * SECOND;

pub const YEARS: RangeInclusive<i64> = Date::MIN.year as i64..=Date::MAX.year as i64;
/// From 1 March of the year 0 to the day before the first ordinal. Years that start in March end with the leap day.
const DAYS_BEFORE_ORDINALS: i64 = 305;
const DAYS_PER_FOUR_YEARS: i64 = 4 * 365 + 1;
const DAYS_PER_FOUR_CENTURIES: i64 = 100 * DAYS_PER_FOUR_YEARS - 3;

#[inline]
fn check_field(name: &str, number: i64, range: RangeInclusive<i64>) -> PyResult<()> {
    if !range.contains(&number) {
        raise!(ValueError, "{name} must be in {}..{}, not {number}", range.start(), range.end());
    }
    Ok(())
}

pub fn check_year(year: i64) -> PyResult<()> {
    check_field("year", year, YEARS)
}

fn days_in_month(year: i64, month: i64) -> i64 {
    match month {
        2 => 28 + i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// The lengths of the months from March on repeat every five months, which have 153 days.
const fn days_before_month(months_since_march: i64) -> i64 {
    (153 * months_since_march + 2) / 5
}

/// The number of a day, where 1 January of the year 1 is 1.
#[inline]
pub const fn ordinal_of(year: i64, month: i64, day: i64) -> i64 {
    let (year, months_since_march) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * year + leap_days + days_before_month(months_since_march) + day - 1 - DAYS_BEFORE_ORDINALS
}

/// The year, month and day of an ordinal.
#[inline]
pub fn split_ordinal(ordinal: i64) -> [i64; 3] {
    // In quarters of a day, all centuries are equally long, and so are the years of one century.
    let quarters = 4 * (ordinal + DAYS_BEFORE_ORDINALS) + 3;
    let in_century = quarters.rem_euclid(DAYS_PER_FOUR_CENTURIES) | 3;
    let year = 100 * quarters.div_euclid(DAYS_PER_FOUR_CENTURIES) + in_century / DAYS_PER_FOUR_YEARS;
    let days_since_march = in_century % DAYS_PER_FOUR_YEARS / 4;
    let months_since_march = (5 * days_since_march + 2) / 153;
    let day = days_since_march - days_before_month(months_since_march) + 1;
    if months_since_march < 10 { [year, months_since_march + 3, day] } else { [year + 1, months_since_march - 9, day] }
}

/// Monday is 0.
pub fn weekday_of(ordinal: i64) -> i64 {
    (ordinal - 1).rem_euclid(7)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Date {
    pub year: u16,
    pub month: u8,
    pub day: u8,
}

impl Date {
    pub const MIN: Date = Date { year: 1, month: 1, day: 1 };
    pub const MAX: Date = Date { year: 9999, month: 12, day: 31 };

    #[inline]
    pub fn checked([year, month, day]: [i64; 3]) -> PyResult<Date> {
        check_year(year)?;
        check_field("month", month, 1..=12)?;
        let last = days_in_month(year, month);
        if !(1..=last).contains(&day) {
            raise!(ValueError, "day {day} must be in range 1..{last} for month {month} in year {year}");
        }
        Ok(Date { year: year as u16, month: month as u8, day: day as u8 })
    }

    pub fn from_ordinal(ordinal: i64) -> PyResult<Date> {
        Date::checked(split_ordinal(ordinal))
    }

    #[inline]
    pub fn fields(self) -> [i64; 3] {
        [self.year.into(), self.month.into(), self.day.into()]
    }

    #[inline]
    pub const fn ordinal(self) -> i64 {
        ordinal_of(self.year as i64, self.month as i64, self.day as i64)
    }

    pub fn weekday(self) -> i64 {
        weekday_of(self.ordinal())
    }

    pub fn day_of_year(self) -> i64 {
        self.ordinal() - ordinal_of(self.year.into(), 1, 0)
    }

    #[inline]
    pub fn plus_days(self, days: i64) -> PyResult<Date> {
        let [year, month, day] = match i64::from(self.day) + days {
            day @ 1..=28 => [self.year.into(), self.month.into(), day],
            _ => split_ordinal(self.ordinal() + days),
        };
        if !YEARS.contains(&year) {
            raise!(OverflowError, "date value out of range");
        }
        Ok(Date { year: year as u16, month: month as u8, day: day as u8 })
    }

    pub const fn at(self, clock: Clock) -> Reading {
        Reading { date: self, clock }
    }
}

/// A time of day.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Clock {
    pub hour: u8,
    pub minute: u8,
    pub second: u8,
    pub microsecond: u32,
}

impl Clock {
    pub const MIDNIGHT: Clock = Clock::after_midnight(0);
    pub const MAX: Clock = Clock::after_midnight(DAY - 1);

    #[inline]
    pub fn checked([hour, minute, second, microsecond]: [i64; 4]) -> PyResult<Clock> {
        check_field("hour", hour, 0..=23)?;
        check_field("minute", minute, 0..=59)?;
        check_field("second", second, 0..=59)?;
        check_field("microsecond", microsecond, 0..=SECOND - 1)?;
        Ok(Clock { hour: hour as u8, minute: minute as u8, second: second as u8, microsecond: microsecond as u32 })
    }

    /// For less than a day's worth of microseconds.
    #[inline]
    pub const fn after_midnight(microseconds: i64) -> Clock {
        let seconds = (microseconds / SECOND) as u32;
        Clock {
            hour: (seconds / 3600) as u8,
            minute: (seconds / 60 % 60) as u8,
            second: (seconds % 60) as u8,
            microsecond: (microseconds % SECOND) as u32,
        }
    }

    #[inline]
    pub fn fields(self) -> [i64; 4] {
        [self.hour.into(), self.minute.into(), self.second.into(), self.microsecond.into()]
    }

    /// Since midnight.
    #[inline]
    pub fn microseconds(self) -> i64 {
        microseconds_of(self.fields())
    }
}

#[inline]
pub fn microseconds_of([hours, minutes, seconds, microseconds]: [i64; 4]) -> i64 {
    ((hours * 60 + minutes) * 60 + seconds) * SECOND + microseconds
}

/// What a calendar and a clock show, in no particular zone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reading {
    pub date: Date,
    pub clock: Clock,
}

impl Reading {
    /// Since the start of the day whose ordinal is zero.
    #[inline]
    pub fn microseconds(self) -> i64 {
        self.date.ordinal() * DAY + self.clock.microseconds()
    }

    #[inline]
    pub fn plus(self, days: i64, microseconds: i64) -> PyResult<Reading> {
        let since_midnight = self.clock.microseconds() + microseconds;
        let date = self.date.plus_days(days + since_midnight.div_euclid(DAY))?;
        Ok(date.at(Clock::after_midnight(since_midnight.rem_euclid(DAY))))
    }
}
