//! Facts about the system, and the environment.

use std::os::unix::ffi::OsStringExt;

use super::calls::{self, fetch, int_argument, perform};
use super::path::{OsPath, c_text, path_argument};
use crate::modules::record::Record;
use crate::prelude::*;

pub(super) const TERMINAL_SIZE: Record = Record::new("os.terminal_size", "columns lines");
pub(super) const TIMES: Record = Record::new("posix.times_result", "user system children_user children_system elapsed");
pub(super) const UNAME: Record = Record::new("posix.uname_result", "sysname nodename release version machine");

pub(super) static FUNCTIONS: &[NativeDef] = &[
    def0("_create_environ", environment),
    def2("putenv", |vm, name, value| {
        let (name, value) = (variable_name(vm, name)?, path_argument(vm, value, "")?);
        // SAFETY: the strings end in zero bytes, and no other thread reads the environment.
        perform(vm, &[], || unsafe { libc::setenv(name.as_ptr(), value.as_ptr(), 1) })
    }),
    def1("unsetenv", |vm, name| {
        let name = path_argument(vm, name, "")?;
        // SAFETY: the name ends in a zero byte, and no other thread reads the environment.
        perform(vm, &[], || unsafe { libc::unsetenv(name.as_ptr()) })
    }),
    def1("strerror", |vm, number| {
        let number = int_argument(vm, number)?;
        // SAFETY: the call returns a string for any number.
        Ok(unsafe { c_text(libc::strerror(number)) })
    }),
    def0("getlogin", |vm| {
        // SAFETY: the call returns a string or null.
        let name = unsafe { libc::getlogin().as_ref().map(|name| c_text(name)) };
        name.ok_or_else(|| vm.os_error(std::io::Error::last_os_error(), &[]))
    }),
    def0("cpu_count", |_| Ok(configured(libc::_SC_NPROCESSORS_ONLN).into())),
    def1("sysconf", sysconf),
    def0("getloadavg", |vm| {
        // SAFETY: the call fills an array of three.
        let loads: [f64; 3] = unsafe { fetch(vm, &[], |loads: *mut [f64; 3]| libc::getloadavg(loads.cast(), 3)) }?;
        Ok(Value::tuple(loads.map(Value::from)))
    }),
    def0("uname", uname),
    def0("times", times),
    def1("urandom", urandom),
    def_positional("get_terminal_size", 0, 1, |vm, arguments| {
        let descriptor =
            arguments.first().map_or(Ok(libc::STDOUT_FILENO), |descriptor| int_argument(vm, descriptor))?;
        // SAFETY: the request fills this structure.
        let size: libc::winsize = unsafe { fetch(vm, &[], |size| libc::ioctl(descriptor, libc::TIOCGWINSZ, size)) }?;
        TERMINAL_SIZE.of(vm, [size.ws_col.into(), size.ws_row.into()])
    }),
];

pub(super) fn environment(vm: &Vm) -> PyResult {
    let variables = Dict::with_capacity(32);
    for (name, value) in std::env::vars_os() {
        vm.dict_set(&variables, &Value::bytes(name.into_vec()), Value::bytes(value.into_vec()))?;
    }
    Ok(variables.into())
}

pub(super) fn variable_name(vm: &Vm, name: &Value) -> PyResult<OsPath> {
    let name = path_argument(vm, name, "")?;
    if name.as_bytes().contains(&b'=') { raise!(ValueError, "illegal environment variable name") } else { Ok(name) }
}

fn configured(setting: i32) -> i64 {
    // SAFETY: the call takes no pointer.
    unsafe { libc::sysconf(setting) }
}

fn sysconf(vm: &Vm, name: &Value) -> PyResult {
    let Some(name) = name.get::<Str>() else { return Ok(configured(int_argument(vm, name)?).into()) };
    let setting = match name.as_bytes() {
        b"SC_ARG_MAX" => libc::_SC_ARG_MAX,
        b"SC_AVPHYS_PAGES" => libc::_SC_AVPHYS_PAGES,
        b"SC_CLK_TCK" => libc::_SC_CLK_TCK,
        b"SC_IOV_MAX" => libc::_SC_IOV_MAX,
        b"SC_NPROCESSORS_CONF" => libc::_SC_NPROCESSORS_CONF,
        b"SC_NPROCESSORS_ONLN" => libc::_SC_NPROCESSORS_ONLN,
        b"SC_OPEN_MAX" => libc::_SC_OPEN_MAX,
        b"SC_PAGESIZE" | b"SC_PAGE_SIZE" => libc::_SC_PAGESIZE,
        b"SC_PHYS_PAGES" => libc::_SC_PHYS_PAGES,
        _ => raise!(ValueError, "unrecognized configuration name"),
    };
    Ok(configured(setting).into())
}

fn uname(vm: &Vm) -> PyResult {
    // SAFETY: the call fills the structure with strings that end in zero bytes.
    unsafe {
        let libc::utsname { sysname, nodename, release, version, machine, .. } =
            fetch(vm, &[], |names| libc::uname(names))?;
        UNAME.of(vm, [sysname, nodename, release, version, machine].map(|name| c_text(name.as_ptr())))
    }
}

fn times(vm: &Vm) -> PyResult {
    let mut used = libc::tms { tms_utime: 0, tms_stime: 0, tms_cutime: 0, tms_cstime: 0 };
    // SAFETY: the call fills the structure that it is given.
    let elapsed = calls::retry(vm, &[], || unsafe { libc::times(&raw mut used) })?;
    let ticks = [used.tms_utime, used.tms_stime, used.tms_cutime, used.tms_cstime, elapsed];
    TIMES.of(vm, ticks.map(|ticks| (ticks as f64 / configured(libc::_SC_CLK_TCK) as f64).into()))
}

fn urandom(vm: &Vm, size: &Value) -> PyResult {
    let Ok(size) = usize::try_from(vm.to_isize(size)?) else { raise!(ValueError, "negative argument not allowed") };
    let mut bytes = Vec::new();
    while let missing @ 1.. = size - bytes.len() {
        // SAFETY: the call writes at most `missing` bytes, and says how many.
        unsafe { calls::read_with(vm, &mut bytes, missing, |room| libc::getrandom(room, missing, 0)) }?;
    }
    Ok(Value::bytes(bytes))
}
