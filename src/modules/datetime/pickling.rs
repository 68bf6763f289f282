//! The packed bytes that stand for dates and times in pickles.
//!
//! A constructor tells them from ordinary arguments by their length and by one field, and trusts the other fields.

use super::calendar::{Clock, Date, Reading};
use super::date_time::DateTime;
use super::time::Time;
use super::tzinfo;
use crate::prelude::*;

/// Set in the hour of a time, or in the month of a datetime.
const FOLD_BIT: u8 = 0x80;

/// The first protocol whose pickles keep `fold`.
pub const PROTOCOL_WITH_FOLD: i64 = 4;

pub fn date_state(date: Date) -> [u8; 4] {
    let [high, low] = date.year.to_be_bytes();
    [high, low, date.month, date.day]
}

pub fn clock_state(clock: Clock, fold: bool) -> [u8; 6] {
    let [_, high, middle, low] = clock.microsecond.to_be_bytes();
    [clock.hour | (u8::from(fold) * FOLD_BIT), clock.minute, clock.second, high, middle, low]
}

pub fn reading_state(reading: Reading, fold: bool) -> [u8; 10] {
    let mut state = [0; 10];
    state[..4]
        .copy_from_slice(&date_state(Date { month: reading.date.month | (u8::from(fold) * FOLD_BIT), ..reading.date }));
    state[4..].copy_from_slice(&clock_state(reading.clock, false));
    state
}

/// The result of `__reduce__`.
pub fn reduced(vm: &Vm, this: &Value, state: &[u8], zone: &Value) -> Value {
    let arguments: Vec<Value> = [Bytes::of(state).into()].into_iter().chain(zone.unless_none().cloned()).collect();
    Value::tuple([vm.class_of(this).into(), Value::tuple(arguments)])
}

fn unpack_date([high, low, month, day]: [u8; 4]) -> Date {
    Date { year: u16::from_be_bytes([high, low]), month, day }
}

fn unpack_clock([hour, minute, second, high, middle, low]: [u8; 6]) -> Clock {
    Clock { hour, minute, second, microsecond: u32::from_be_bytes([0, high, middle, low]) }
}

fn is_month(byte: u8) -> bool {
    (1..=12).contains(&byte)
}

/// The bytes of a state, if `value` is one. Those that Python 2 pickled arrive as a string in Latin-1.
#[inline]
fn state_in<const N: usize>(value: &Value, kind: &str, is_state: fn(&[u8; N]) -> bool) -> PyResult<Option<[u8; N]>> {
    if let Some(bytes) = value.get::<Bytes>() {
        return Ok(<[u8; N]>::try_from(&bytes[..]).ok().filter(is_state));
    }
    let Some(text) = value.get::<Str>().filter(|text| text.len() == N) else { return Ok(None) };
    let codes: [u32; N] = std::array::from_fn(|index| text.code_point(index).map_or(0, CodePoint::to_u32));
    let state = Some(codes.map(|code| code as u8)).filter(is_state);
    if state.is_some() && codes.iter().any(|&code| code > 0xFF) {
        raise!(
            ValueError,
            "Failed to encode latin1 string when unpickling a {kind} object. \
             pickle.load(data, encoding='latin1') is assumed."
        );
    }
    Ok(state)
}

/// Like [`state_in`], for the arguments of a constructor, where a zone may follow the state.
#[inline]
fn state_and_zone<const N: usize>(
    vm: &Vm,
    arguments: &[Value],
    kind: &str,
    is_state: fn(&[u8; N]) -> bool,
) -> PyResult<Option<([u8; N], Value)>> {
    let ([state] | [state, _]) = arguments else { return Ok(None) };
    let Some(state) = state_in(state, kind, is_state)? else { return Ok(None) };
    let zone = Value::from(arguments.get(1).cloned());
    if !tzinfo::is_zone_or_none(vm, &zone) {
        raise!(TypeError, "bad tzinfo state arg");
    }
    Ok(Some((state, zone)))
}

pub fn restore_date(state: &Value) -> PyResult<Option<Date>> {
    Ok(state_in(state, "date", |state| is_month(state[2]))?.map(unpack_date))
}

#[inline]
pub fn restore_time(vm: &Vm, arguments: &[Value]) -> PyResult<Option<Time>> {
    Ok(state_and_zone(vm, arguments, "time", |state| state[0] & !FOLD_BIT < 24)?.map(|(state, zone)| {
        let clock = unpack_clock(state);
        Time::new(Clock { hour: clock.hour & !FOLD_BIT, ..clock }, clock.hour & FOLD_BIT != 0, zone)
    }))
}

#[inline]
pub fn restore_date_time(vm: &Vm, arguments: &[Value]) -> PyResult<Option<DateTime>> {
    let found = state_and_zone::<10>(vm, arguments, "datetime", |state| is_month(state[2] & !FOLD_BIT))?;
    Ok(found.map(|([high, low, month, day, clock @ ..], zone)| {
        let reading = unpack_date([high, low, month & !FOLD_BIT, day]).at(unpack_clock(clock));
        DateTime::new(reading, month & FOLD_BIT != 0, zone)
    }))
}
