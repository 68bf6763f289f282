//! Facts about the system, and the environment.

use std::os::unix::ffi::OsStringExt;

use super::calls::{self, check, fetch, int_argument};
use super::path::{OsPath, c_text, path_argument};
use crate::modules::record::Record;
use crate::prelude::*;

pub(super) const TERMINAL_SIZE: Record = Record::new("os.terminal_size", "columns lines");
pub(super) const TIMES: Record = Record::new("posix.times_result", "user system children_user children_system elapsed");
pub(super) const UNAME: Record = Record::new("posix.uname_result", "sysname nodename release version machine");

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return a setting of the system, by its name or its number.
    fn sysconf(vm: &Vm, name: &Value) -> PyResult<i64> {
        let Some(name) = name.get::<Str>() else { return Ok(configured(int_argument(vm, name)?)) };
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
        Ok(configured(setting))
    }

    /// Return the names of the operating system, its version and the machine.
    fn uname(vm: &Vm) -> PyResult {
        // SAFETY: the call fills the structure with strings that end in zero bytes.
        unsafe {
            let libc::utsname { sysname, nodename, release, version, machine, .. } =
                fetch(vm, &[], |names| libc::uname(names))?;
            UNAME.of(vm, [sysname, nodename, release, version, machine].map(|name| c_text(name.as_ptr())))
        }
    }

    /// Return the seconds of processor time that this process and its children have used.
    fn times(vm: &Vm) -> PyResult {
        let mut used = libc::tms { tms_utime: 0, tms_stime: 0, tms_cutime: 0, tms_cstime: 0 };
        // SAFETY: the call fills the structure that it is given.
        let elapsed = check(vm, unsafe { libc::times(&raw mut used) })?;
        let ticks = [used.tms_utime, used.tms_stime, used.tms_cutime, used.tms_cstime, elapsed];
        TIMES.of(vm, ticks.map(|ticks| (ticks as f64 / configured(libc::_SC_CLK_TCK) as f64).into()))
    }

    /// Return `size` random bytes that are fit for cryptography.
    fn urandom(vm: &Vm, size: isize) -> PyResult<Vec<u8>> {
        let Ok(size) = usize::try_from(size) else { raise!(ValueError, "negative argument not allowed") };
        let mut bytes = Vec::new();
        while let missing @ 1.. = size - bytes.len() {
            // SAFETY: the call writes at most `missing` bytes, and says how many.
            unsafe { calls::read_with(vm, &mut bytes, missing, |room| libc::getrandom(room, missing, 0)) }?;
        }
        Ok(bytes)
    }

    /// Return the environment as it is now, as a dict of bytes.
    #[name("_create_environ")]
    pub(super) fn environment(vm: &Vm) -> PyResult {
        let variables = Dict::with_capacity(32);
        for (name, value) in std::env::vars_os() {
            vm.dict_set(&variables, &Value::bytes(name.into_vec()), Value::bytes(value.into_vec()))?;
        }
        Ok(variables.into())
    }

    /// Set a variable of the environment. os.environ does not see that.
    fn putenv(vm: &Vm, name: &Value, value: OsPath) -> PyResult<()> {
        let name = variable_name(vm, name)?;
        // SAFETY: the strings end in zero bytes, and no other thread reads the environment.
        check(vm, unsafe { libc::setenv(name.as_ptr(), value.as_ptr(), 1) }).map(drop)
    }

    /// Remove a variable from the environment. os.environ does not see that.
    fn unsetenv(vm: &Vm, name: OsPath) -> PyResult<()> {
        // SAFETY: the name ends in a zero byte, and no other thread reads the environment.
        check(vm, unsafe { libc::unsetenv(name.as_ptr()) }).map(drop)
    }

    /// Return the message for an error number.
    fn strerror(_: &Vm, code: i32) -> Value {
        // SAFETY: the call returns a string for any number.
        unsafe { c_text(libc::strerror(code)) }
    }

    /// Return the name of the user who logged in at this process's terminal.
    fn getlogin(vm: &Vm) -> PyResult {
        // SAFETY: the call returns a string or null.
        let name = unsafe { libc::getlogin().as_ref().map(|name| c_text(name)) };
        name.ok_or_else(|| vm.os_error(std::io::Error::last_os_error(), &[]))
    }

    /// Return the number of processors.
    fn cpu_count(_: &Vm) -> i64 {
        configured(libc::_SC_NPROCESSORS_ONLN)
    }

    /// Return the mean number of processes that wanted to run, over the last 1, 5 and 15 minutes.
    fn getloadavg(vm: &Vm) -> PyResult<[Value; 3]> {
        let mut loads = [0.0; 3];
        // SAFETY: the call fills an array of three.
        check(vm, unsafe { libc::getloadavg(loads.as_mut_ptr(), 3) })?;
        Ok(loads.map(Value::from))
    }

    /// Return the columns and lines of a terminal: by default, that of standard output.
    fn get_terminal_size(vm: &Vm, #[default(omitted)] fd: Option<i32>) -> PyResult {
        let descriptor = fd.unwrap_or(libc::STDOUT_FILENO);
        // SAFETY: the request fills this structure.
        let size: libc::winsize = unsafe { fetch(vm, &[], |size| libc::ioctl(descriptor, libc::TIOCGWINSZ, size)) }?;
        TERMINAL_SIZE.of(vm, [size.ws_col.into(), size.ws_row.into()])
    }
);

pub(super) fn variable_name(vm: &Vm, name: &Value) -> PyResult<OsPath> {
    let name = path_argument(vm, name, "")?;
    if name.as_bytes().contains(&b'=') { raise!(ValueError, "illegal environment variable name") } else { Ok(name) }
}

fn configured(setting: i32) -> i64 {
    // SAFETY: the call takes no pointer.
    unsafe { libc::sysconf(setting) }
}
