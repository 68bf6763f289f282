//! System calls that several modules make, with errors as exceptions and retries after signals.

use std::ffi::c_char;
use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::os::fd::{FromRawFd, IntoRawFd};

use super::path::OsPath;
use crate::prelude::*;
use crate::runtime::import::library::{self, Entry};
use crate::runtime::signals;

/// The result of a call that has just been made, and returns -1 on failure.
#[inline]
pub fn outcome<T: PartialEq + From<i8>>(result: T) -> io::Result<T> {
    if result == T::from(-1) { Err(io::Error::last_os_error()) } else { Ok(result) }
}

/// Likewise, with an exception for a failure. It is for calls that never wait.
pub fn check<T: PartialEq + From<i8>>(vm: &Vm, result: T) -> PyResult<T> {
    outcome(result).map_err(|error| vm.os_error(error, &[]))
}

/// Makes a call that may wait, and returns -1 on failure, through [`Vm::blocking`].
pub fn retry<T: PartialEq + From<i8>>(vm: &Vm, filenames: &[Value], mut call: impl FnMut() -> T + Send) -> PyResult<T> {
    vm.blocking(|| outcome(call()))?.map_err(|error| vm.os_error(error, filenames))
}

/// Like [`retry`], for a call that takes a path. It is given one that ends in a zero byte.
pub fn on_path<T: PartialEq + From<i8>>(
    vm: &Vm,
    path: &OsPath,
    mut call: impl FnMut(*const c_char) -> T + Send,
) -> PyResult<T> {
    let text = path.as_c_str();
    retry(vm, path.names(), || call(text.as_ptr()))
}

/// Makes a call that never waits, and has no result.
pub fn perform(vm: &Vm, filenames: &[Value], call: impl FnOnce() -> i32) -> PyResult {
    outcome(call()).map(|_| Value::NONE).map_err(|error| vm.os_error(error, filenames))
}

/// Makes a call that never waits, and fills a structure.
///
/// # Safety
/// All zeros must be a valid `T`, as it is for C's structures.
pub unsafe fn fetch<T>(vm: &Vm, filenames: &[Value], call: impl FnOnce(*mut T) -> i32) -> PyResult<T> {
    let mut result = MaybeUninit::zeroed();
    perform(vm, filenames, || call(result.as_mut_ptr()))?;
    // SAFETY: as the caller promises.
    Ok(unsafe { result.assume_init() })
}

pub fn error_number(vm: &Vm, number: i32, filenames: &[Value]) -> PyErr {
    vm.os_error(io::Error::from_raw_os_error(number), filenames)
}

/// An argument that C takes as an `int`.
pub fn int_argument(vm: &Vm, value: &Value) -> PyResult<i32> {
    i32::try_from(vm.to_i64(value)?).map_err(|_| error!(OverflowError, "Python int too large to convert to C int"))
}

pub fn open(vm: &Vm, folder: i32, path: &OsPath, flags: i32, mode: i32) -> PyResult<i32> {
    let number = match library::entry(path.as_bytes()) {
        // SAFETY: the path ends in a zero byte.
        None => return on_path(vm, path, |path| unsafe { libc::openat(folder, path, flags, mode) }),
        Some(_) if flags & libc::O_ACCMODE != libc::O_RDONLY => libc::EROFS,
        Some(Entry::File(file)) => return open_in_memory(vm, file.source()),
        Some(Entry::Folder) => libc::EISDIR,
        Some(Entry::Missing) => libc::ENOENT,
    };
    Err(error_number(vm, number, path.names()))
}

fn open_in_memory(vm: &Vm, contents: &[u8]) -> PyResult<i32> {
    // SAFETY: the name ends in a zero byte.
    let descriptor = check(vm, unsafe { libc::memfd_create(c"pyladder".as_ptr(), libc::MFD_CLOEXEC) })?;
    // SAFETY: the descriptor is new, so nothing else owns it.
    let mut file = unsafe { std::fs::File::from_raw_fd(descriptor) };
    file.write_all(contents).map_err(|error| vm.os_error(error, &[]))?;
    seek(vm, descriptor, 0, libc::SEEK_SET).map(|_| file.into_raw_fd())
}

pub fn close(vm: &Vm, descriptor: i32) -> PyResult<()> {
    // SAFETY: the call takes no pointer.
    let close = || match outcome(unsafe { libc::close(descriptor) }) {
        // The descriptor is gone all the same, so it must not be closed again.
        Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(()),
        closed => closed.map(drop),
    };
    vm.blocking(close)?.map_err(|error| vm.os_error(error, &[]))
}

/// Appends up to `size` bytes to `out`.
pub fn read(vm: &Vm, descriptor: i32, out: &mut Vec<u8>, size: usize) -> PyResult<usize> {
    // SAFETY: the call writes at most `size` bytes, and says how many.
    unsafe { read_with(vm, out, size, |room| libc::read(descriptor, room, size)) }
}

/// # Safety
/// `call` must write at most `size` bytes at the address it is given, and return their number or -1.
pub unsafe fn read_with(
    vm: &Vm,
    out: &mut Vec<u8>,
    size: usize,
    mut call: impl FnMut(*mut libc::c_void) -> isize + Send,
) -> PyResult<usize> {
    vm.reserve(out, size)?;
    // A signal that came just before the call would not interrupt it.
    signals::run_handlers(vm)?;
    let room = out.spare_capacity_mut();
    let count = retry(vm, &[], || call(room.as_mut_ptr().cast()))? as usize;
    // SAFETY: the call initialised that many of the reserved bytes.
    unsafe { out.set_len(out.len() + count) };
    Ok(count)
}

pub fn write(vm: &Vm, descriptor: i32, data: &[u8]) -> PyResult<usize> {
    // SAFETY: the pointer and the length are those of a slice.
    retry(vm, &[], || unsafe { libc::write(descriptor, data.as_ptr().cast(), data.len()) }).map(|count| count as usize)
}

/// Leaves the position where it is.
pub fn write_at(vm: &Vm, descriptor: i32, data: &[u8], offset: i64) -> PyResult<usize> {
    // SAFETY: the pointer and the length are those of a slice.
    let write = || unsafe { libc::pwrite(descriptor, data.as_ptr().cast(), data.len(), offset) };
    retry(vm, &[], write).map(|count| count as usize)
}

pub fn truncate(vm: &Vm, descriptor: i32, length: i64) -> PyResult<()> {
    // SAFETY: the call takes no pointer.
    retry(vm, &[], || unsafe { libc::ftruncate(descriptor, length) }).map(drop)
}

pub fn seek(vm: &Vm, descriptor: i32, offset: i64, whence: i32) -> PyResult<i64> {
    // SAFETY: the call takes no pointer.
    retry(vm, &[], || unsafe { libc::lseek(descriptor, offset, whence) })
}

pub(super) fn blank_status() -> libc::stat {
    // SAFETY: the structure holds only numbers.
    unsafe { std::mem::zeroed() }
}

pub fn status_of(vm: &Vm, descriptor: i32) -> PyResult<libc::stat> {
    let mut status = blank_status();
    // SAFETY: the call fills the structure that it is given.
    retry(vm, &[], || unsafe { libc::fstat(descriptor, &raw mut status) })?;
    Ok(status)
}

pub fn is_terminal(descriptor: i32) -> bool {
    // SAFETY: the call takes no pointer.
    unsafe { libc::isatty(descriptor) == 1 }
}

/// `fcntl`, for the commands that read or write a set of flags.
fn control(vm: &Vm, descriptor: i32, command: i32, argument: i32) -> PyResult<i32> {
    // SAFETY: these commands take no pointer.
    check(vm, unsafe { libc::fcntl(descriptor, command, argument) })
}

pub fn is_inheritable(vm: &Vm, descriptor: i32) -> PyResult<bool> {
    Ok(control(vm, descriptor, libc::F_GETFD, 0)? & libc::FD_CLOEXEC == 0)
}

pub fn set_inheritable(vm: &Vm, descriptor: i32, inheritable: bool) -> PyResult<()> {
    control(vm, descriptor, libc::F_SETFD, if inheritable { 0 } else { libc::FD_CLOEXEC }).map(drop)
}

pub fn is_blocking(vm: &Vm, descriptor: i32) -> PyResult<bool> {
    Ok(control(vm, descriptor, libc::F_GETFL, 0)? & libc::O_NONBLOCK == 0)
}

pub fn set_blocking(vm: &Vm, descriptor: i32, blocking: bool) -> PyResult<()> {
    let others = control(vm, descriptor, libc::F_GETFL, 0)? & !libc::O_NONBLOCK;
    control(vm, descriptor, libc::F_SETFL, if blocking { others } else { others | libc::O_NONBLOCK }).map(drop)
}

pub fn duplicate(vm: &Vm, descriptor: i32) -> PyResult<i32> {
    control(vm, descriptor, libc::F_DUPFD_CLOEXEC, 0)
}
