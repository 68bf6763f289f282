//! `time`: clocks and sleeping.

pub(super) mod calendar;

use super::posix::calls::{error_number, fetch, int_argument};
use super::posix::define_constants;
use crate::prelude::*;
use crate::runtime::NativeFunction;

const BILLION: i128 = 1_000_000_000;

pub static MODULE: ModuleDef = ModuleDef::named("time")
    .doc("Functions to read clocks and to convert times.")
    .functions(&[
        def0("time", seconds::<{ libc::CLOCK_REALTIME }>),
        def0("time_ns", nanoseconds::<{ libc::CLOCK_REALTIME }>),
        def0("monotonic", seconds::<{ libc::CLOCK_MONOTONIC }>),
        def0("monotonic_ns", nanoseconds::<{ libc::CLOCK_MONOTONIC }>),
        def0("perf_counter", seconds::<{ libc::CLOCK_MONOTONIC }>),
        def0("perf_counter_ns", nanoseconds::<{ libc::CLOCK_MONOTONIC }>),
        def0("process_time", seconds::<{ libc::CLOCK_PROCESS_CPUTIME_ID }>),
        def0("process_time_ns", nanoseconds::<{ libc::CLOCK_PROCESS_CPUTIME_ID }>),
        def0("thread_time", seconds::<{ libc::CLOCK_THREAD_CPUTIME_ID }>),
        def0("thread_time_ns", nanoseconds::<{ libc::CLOCK_THREAD_CPUTIME_ID }>),
        def1("clock_gettime", |vm, clock| read_clock(vm, int_argument(vm, clock)?).map(as_seconds)),
        def1("clock_gettime_ns", |vm, clock| read_clock(vm, int_argument(vm, clock)?).map(Value::from)),
        def1("clock_getres", |vm, clock| resolution(vm, int_argument(vm, clock)?)),
        def1("get_clock_info", clock_info),
        def1("sleep", sleep),
    ])
    .setup(|vm, namespace| {
        NativeFunction::define_all(namespace, "time", calendar::FUNCTIONS);
        define_constants!(namespace; CLOCK_REALTIME CLOCK_MONOTONIC CLOCK_MONOTONIC_RAW CLOCK_BOOTTIME
            CLOCK_PROCESS_CPUTIME_ID CLOCK_THREAD_CPUTIME_ID);
        namespace.define("_STRUCT_TM_ITEMS", 11);
        calendar::STRUCT_TIME.define(vm, namespace)?;
        calendar::define_zone(vm, namespace)
    });

/// A number of seconds, an int or a float, in nanoseconds.
pub fn nanoseconds_argument(vm: &Vm, seconds: &Value) -> PyResult<i128> {
    let too_large = || error!(OverflowError, "timestamp out of range for platform time_t");
    let Some(seconds) = seconds.unwrapped().as_float() else {
        if !vm.has_index(seconds) {
            raise!(TypeError, "'{}' object cannot be interpreted as an integer or float", vm.class_of(seconds));
        }
        return i64::try_from(vm.to_big_int(seconds)?)
            .map(|whole| i128::from(whole) * BILLION)
            .map_err(|_| too_large());
    };
    if seconds.is_nan() {
        raise!(ValueError, "Invalid value NaN (not a number)");
    }
    if seconds.abs() >= i64::MAX as f64 {
        return Err(too_large());
    }
    Ok(seconds.trunc() as i128 * BILLION + (seconds.fract() * 1e9).floor() as i128)
}

pub fn timespec(nanoseconds: i128) -> libc::timespec {
    libc::timespec { tv_sec: nanoseconds.div_euclid(BILLION) as i64, tv_nsec: nanoseconds.rem_euclid(BILLION) as i64 }
}

fn in_nanoseconds(time: libc::timespec) -> i64 {
    time.tv_sec * BILLION as i64 + time.tv_nsec
}

fn as_seconds(nanoseconds: i64) -> Value {
    (nanoseconds as f64 / 1e9).into()
}

#[inline]
pub fn read_clock(vm: &Vm, clock: i32) -> PyResult<i64> {
    // SAFETY: the call fills the structure that it is given.
    unsafe { fetch(vm, &[], |time| libc::clock_gettime(clock, time)) }.map(in_nanoseconds)
}

fn seconds<const CLOCK: i32>(vm: &Vm) -> PyResult {
    read_clock(vm, CLOCK).map(as_seconds)
}

fn nanoseconds<const CLOCK: i32>(vm: &Vm) -> PyResult {
    read_clock(vm, CLOCK).map(Value::from)
}

fn resolution(vm: &Vm, clock: i32) -> PyResult {
    // SAFETY: the call fills the structure that it is given.
    unsafe { fetch(vm, &[], |time| libc::clock_getres(clock, time)) }.map(in_nanoseconds).map(as_seconds)
}

fn clock_info(vm: &Vm, name: &Value) -> PyResult {
    let (clock, constant) = match vm.expect_str(name, "get_clock_info() argument 1")?.as_bytes() {
        b"time" => (libc::CLOCK_REALTIME, "REALTIME"),
        b"monotonic" | b"perf_counter" => (libc::CLOCK_MONOTONIC, "MONOTONIC"),
        b"process_time" => (libc::CLOCK_PROCESS_CPUTIME_ID, "PROCESS_CPUTIME_ID"),
        b"thread_time" => (libc::CLOCK_THREAD_CPUTIME_ID, "THREAD_CPUTIME_ID"),
        _ => raise!(ValueError, "unknown clock"),
    };
    Ok(crate::builtins::simple_namespace::new(
        vm,
        [
            ("adjustable", (clock == libc::CLOCK_REALTIME).into()),
            ("implementation", format!("clock_gettime(CLOCK_{constant})").into()),
            ("monotonic", (clock != libc::CLOCK_REALTIME).into()),
            ("resolution", resolution(vm, clock)?),
        ],
    ))
}

fn sleep(vm: &Vm, seconds: &Value) -> PyResult {
    let duration = nanoseconds_argument(vm, seconds)?;
    if duration < 0 {
        raise!(ValueError, "sleep length must be non-negative");
    }
    if duration > i128::from(i64::MAX) {
        raise!(OverflowError, "timestamp out of range for platform time_t");
    }
    let deadline = timespec(i128::from(read_clock(vm, libc::CLOCK_MONOTONIC)?) + duration);
    loop {
        vm.poll()?;
        // SAFETY: the call reads the deadline, and needs no room for the time left.
        match unsafe {
            libc::clock_nanosleep(libc::CLOCK_MONOTONIC, libc::TIMER_ABSTIME, &raw const deadline, std::ptr::null_mut())
        } {
            0 => return Ok(Value::NONE),
            libc::EINTR => {}
            number => return Err(error_number(vm, number, &[])),
        }
    }
}
