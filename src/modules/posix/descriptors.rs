//! Functions on file descriptors.

use std::borrow::Cow;
use std::ptr::{null, null_mut};

use super::arguments::{Fileno, Folder};
use super::calls::{self, check, retry};
use super::path::path_argument;
use crate::modules::locale::startup;
use crate::prelude::*;

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Open a file, and return its descriptor. `flags` are O_RDONLY and its like, and `mode` is for a new file.
    fn open(
        vm: &Vm,
        #[named] path: &Value,
        #[named] flags: i32,
        #[named(0o777)] mode: i32,
        #[keyword] dir_fd: Folder,
    ) -> PyResult<i32> {
        calls::open(vm, dir_fd.0, &path_argument(vm, path, "open")?, flags | libc::O_CLOEXEC, mode)
    }

    /// Close a descriptor.
    fn close(vm: &Vm, #[named] fd: i32) -> PyResult<()> {
        calls::close(vm, fd)
    }

    /// Close the descriptors from `fd_low` up to, and not including, `fd_high`. Errors are ignored.
    fn closerange(_: &Vm, fd_low: i32, fd_high: i32) {
        super::subprocess::close_range(fd_low.max(0), fd_high);
    }

    /// Read up to `length` bytes. The result is empty at the end of the file.
    fn read(vm: &Vm, fd: i32, length: isize) -> PyResult<Vec<u8>> {
        let mut data = Vec::new();
        calls::read(vm, fd, &mut data, size_of_read(vm, length)?).map(|_| data)
    }

    /// Read into `buffer`, and return the number of bytes.
    fn readinto(vm: &Vm, fd: i32, buffer: &Value) -> PyResult<Option<usize>> {
        crate::modules::io::read_into(vm, buffer, |room| read(vm, fd, room as isize).map(Some))
    }

    /// Read up to `length` bytes from `offset`. The position stays.
    fn pread(vm: &Vm, fd: i32, length: isize, offset: i64) -> PyResult<Vec<u8>> {
        let (size, mut data) = (size_of_read(vm, length)?, Vec::new());
        // SAFETY: the call writes at most `size` bytes, and says how many.
        unsafe { calls::read_with(vm, &mut data, size, |room| libc::pread(fd, room, size, offset)) }?;
        Ok(data)
    }

    /// Write some of the bytes, and return how many.
    fn write(vm: &Vm, fd: i32, data: Cow<'_, [u8]>) -> PyResult<usize> {
        calls::write(vm, fd, &data)
    }

    /// Write some of the bytes at `offset`, and return how many. The position stays.
    fn pwrite(vm: &Vm, fd: i32, buffer: Cow<'_, [u8]>, offset: i64) -> PyResult<usize> {
        calls::write_at(vm, fd, &buffer, offset)
    }

    /// Move to `position` from where `whence` says (SEEK_SET, SEEK_CUR or SEEK_END), and return the new position.
    fn lseek(vm: &Vm, fd: i32, position: i64, whence: i32) -> PyResult<i64> {
        calls::seek(vm, fd, position, whence)
    }

    /// Make the file `length` bytes long.
    fn ftruncate(vm: &Vm, fd: i32, length: i64) -> PyResult<()> {
        calls::truncate(vm, fd, length)
    }

    /// Wait until the file is on the disk.
    fn fsync(vm: &Vm, #[named] fd: Fileno) -> PyResult<()> {
        // SAFETY: the call takes no pointer.
        retry(vm, &[], || unsafe { libc::fsync(fd.0) }).map(drop)
    }

    /// Wait until the file's contents are on the disk, if not its times.
    fn fdatasync(vm: &Vm, #[named] fd: Fileno) -> PyResult<()> {
        // SAFETY: the call takes no pointer.
        retry(vm, &[], || unsafe { libc::fdatasync(fd.0) }).map(drop)
    }

    /// Return a new descriptor for the same open file.
    fn dup(vm: &Vm, fd: i32) -> PyResult<i32> {
        calls::duplicate(vm, fd)
    }

    /// Make `fd2` a descriptor for the same open file as `fd`, and return it.
    fn dup2(vm: &Vm, #[named] fd: i32, #[named] fd2: i32, #[named(True)] inheritable: bool) -> PyResult<i32> {
        // SAFETY: the call takes no pointer.
        retry(vm, &[], || unsafe { libc::dup2(fd, fd2) })?;
        calls::set_inheritable(vm, fd2, inheritable).map(|()| fd2)
    }

    /// Make a pipe, and return the descriptors to read and to write it.
    fn pipe(vm: &Vm) -> PyResult<[Value; 2]> {
        pipe2(vm, libc::O_CLOEXEC)
    }

    /// Like pipe(), with the flags O_NONBLOCK and O_CLOEXEC to choose.
    fn pipe2(vm: &Vm, flags: i32) -> PyResult<[Value; 2]> {
        let mut ends = [0; 2];
        // SAFETY: the call fills an array of two.
        check(vm, unsafe { libc::pipe2(ends.as_mut_ptr(), flags) })?;
        Ok(ends.map(Value::from))
    }

    /// Make a pseudo-terminal, and return the descriptors of its controlling end and of its terminal end.
    fn openpty(vm: &Vm) -> PyResult<[Value; 2]> {
        let (mut primary, mut secondary) = (0, 0);
        // SAFETY: the call fills the two numbers, and the other arguments may be null.
        check(vm, unsafe { libc::openpty(&raw mut primary, &raw mut secondary, null_mut(), null(), null()) })?;
        calls::set_inheritable(vm, primary, false)?;
        calls::set_inheritable(vm, secondary, false)?;
        Ok([primary.into(), secondary.into()])
    }

    /// Return whether the descriptor is open on a terminal.
    fn isatty(_: &Vm, fd: i32) -> bool {
        calls::is_terminal(fd)
    }

    /// Return the encoding of a terminal, or None for anything else.
    fn device_encoding(_: &Vm, #[named] fd: i32) -> Option<String> {
        calls::is_terminal(fd).then(startup::default_encoding)
    }

    /// Return whether the descriptor stays open in a program that this one starts.
    fn get_inheritable(vm: &Vm, fd: i32) -> PyResult<bool> {
        calls::is_inheritable(vm, fd)
    }

    /// Say whether the descriptor stays open in a program that this one starts.
    fn set_inheritable(vm: &Vm, fd: i32, inheritable: bool) -> PyResult<()> {
        calls::set_inheritable(vm, fd, inheritable)
    }

    /// Return whether reading and writing the descriptor may wait.
    fn get_blocking(vm: &Vm, fd: i32) -> PyResult<bool> {
        calls::is_blocking(vm, fd)
    }

    /// Say whether reading and writing the descriptor may wait.
    fn set_blocking(vm: &Vm, fd: i32, blocking: bool) -> PyResult<()> {
        calls::set_blocking(vm, fd, blocking)
    }
);

fn size_of_read(vm: &Vm, length: isize) -> PyResult<usize> {
    usize::try_from(length).map_err(|_| calls::error_number(vm, libc::EINVAL, &[]))
}
