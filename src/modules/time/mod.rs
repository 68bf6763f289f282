//! `time`: clocks and sleeping.

pub(super) mod calendar;

use std::ptr::null_mut;

use super::posix::calls::fetch;
use super::posix::define_constants;
use crate::prelude::*;
use crate::runtime::NativeFunction;

const BILLION: i128 = 1_000_000_000;

pub static MODULE: ModuleDef = ModuleDef::named("time")
    .doc("Functions to read clocks and to convert times.")
    .functions(FUNCTIONS)
    .setup(|vm, namespace| {
        for table in [CLOCKS, calendar::FUNCTIONS] {
            NativeFunction::define_all(namespace, "time", table);
        }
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

fn as_seconds(nanoseconds: i64) -> f64 {
    nanoseconds as f64 / 1e9
}

#[inline]
pub fn read_clock(vm: &Vm, clock: i32) -> PyResult<i64> {
    // SAFETY: the call fills the structure that it is given.
    unsafe { fetch(vm, &[], |time| libc::clock_gettime(clock, time)) }.map(in_nanoseconds)
}

macro_rules! clocks {
    ($($seconds:ident, $nanoseconds:ident: $clock:ident, $reading:literal;)+) => {
        natives!(
            static CLOCKS: Functions;
            $(
                #[doc = concat!("Return ", $reading, ", in seconds.")]
                fn $seconds(vm: &Vm) -> PyResult<f64> {
                    clock_gettime(vm, libc::$clock)
                }

                #[doc = concat!("Return ", $reading, ", in whole nanoseconds.")]
                fn $nanoseconds(vm: &Vm) -> PyResult<i64> {
                    read_clock(vm, libc::$clock)
                }
            )+
        );
    };
}

clocks! {
    time, time_ns: CLOCK_REALTIME, "the time since 1970 began in UTC";
    monotonic, monotonic_ns: CLOCK_MONOTONIC, "the reading of a clock that never goes back";
    perf_counter, perf_counter_ns: CLOCK_MONOTONIC, "the reading of the best clock for measuring durations";
    process_time, process_time_ns: CLOCK_PROCESS_CPUTIME_ID, "the processor time that this process has used";
    thread_time, thread_time_ns: CLOCK_THREAD_CPUTIME_ID, "the processor time that this thread has used";
}

natives!(
    static FUNCTIONS: Functions;

    /// Return the reading of one of the system's clocks, in seconds.
    fn clock_gettime(vm: &Vm, clk_id: i32) -> PyResult<f64> {
        read_clock(vm, clk_id).map(as_seconds)
    }

    /// Return the reading of one of the system's clocks, in whole nanoseconds.
    fn clock_gettime_ns(vm: &Vm, clk_id: i32) -> PyResult<i64> {
        read_clock(vm, clk_id)
    }

    /// Return the seconds between two ticks of one of the system's clocks.
    fn clock_getres(vm: &Vm, clk_id: i32) -> PyResult<f64> {
        // SAFETY: the call fills the structure that it is given.
        unsafe { fetch(vm, &[], |time| libc::clock_getres(clk_id, time)) }.map(in_nanoseconds).map(as_seconds)
    }

    /// Return a namespace that describes the clock behind the function of that name, such as 'monotonic'.
    fn get_clock_info(vm: &Vm, name: &Value) -> PyResult {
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
                ("resolution", clock_getres(vm, clock)?.into()),
            ],
        ))
    }

    /// Wait for at least so many seconds, unless a signal handler raises.
    fn sleep(vm: &Vm, seconds: &Value) -> PyResult<()> {
        let duration = nanoseconds_argument(vm, seconds)?;
        if duration < 0 {
            raise!(ValueError, "sleep length must be non-negative");
        }
        if duration > i128::from(i64::MAX) {
            raise!(OverflowError, "timestamp out of range for platform time_t");
        }
        let deadline = timespec(i128::from(read_clock(vm, libc::CLOCK_MONOTONIC)?) + duration);
        // SAFETY: the call reads the deadline, and needs no room for the time left.
        let wait = || match unsafe {
            libc::clock_nanosleep(libc::CLOCK_MONOTONIC, libc::TIMER_ABSTIME, &raw const deadline, null_mut())
        } {
            0 => Ok(()),
            number => Err(std::io::Error::from_raw_os_error(number)),
        };
        vm.poll()?;
        vm.blocking(wait)?.map_err(|error| vm.os_error(error, &[]))
    }
);
