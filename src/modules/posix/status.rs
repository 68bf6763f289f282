//! `stat` and its relatives.

use super::arguments::{Folder, Target, follow_flag};
use super::calls::{blank_status, error_number, on_path, retry, status_of};
use super::path::{OsPath, path_argument};
use crate::modules::record::Record;
use crate::prelude::*;
use crate::runtime::import::library::{self, Entry};

/// The times are whole seconds by index, and floats by name.
pub(super) const STAT: Record = Record::new(
    "os.stat_result",
    "st_mode st_ino st_dev st_nlink st_uid st_gid st_size _ _ _ | st_atime st_mtime st_ctime \
     st_atime_ns st_mtime_ns st_ctime_ns st_blksize st_blocks st_rdev",
);

pub(super) const STATVFS: Record = Record::new(
    "os.statvfs_result",
    "f_bsize f_frsize f_blocks f_bfree f_bavail f_files f_ffree f_favail f_flag f_namemax | f_fsid",
);

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return the size, mode, times and so on of a file, given by its path or its descriptor.
    fn stat(
        vm: &Vm,
        #[named] path: &Value,
        #[keyword] dir_fd: Folder,
        #[keyword(True)] follow_symlinks: bool,
    ) -> PyResult {
        match Target::of(vm, path, "stat")? {
            Target::Path(path) => stat_result(vm, &status_at(vm, dir_fd.0, &path, follow_flag(follow_symlinks))?),
            Target::Descriptor(descriptor) => fstat(vm, descriptor),
        }
    }

    /// Like stat(), but for a symbolic link itself.
    fn lstat(vm: &Vm, #[named] path: &Value, #[keyword] dir_fd: Folder) -> PyResult {
        stat_result(vm, &status_at(vm, dir_fd.0, &path_argument(vm, path, "lstat")?, follow_flag(false))?)
    }

    /// Like stat(), for an open file.
    fn fstat(vm: &Vm, #[named] fd: i32) -> PyResult {
        stat_result(vm, &status_of(vm, fd)?)
    }

    /// Return the size, free space and so on of the file system that holds a file.
    fn statvfs(vm: &Vm, #[named] path: &Value) -> PyResult {
        // SAFETY: the structure holds only numbers.
        let mut status: libc::statvfs = unsafe { std::mem::zeroed() };
        match Target::of(vm, path, "statvfs")? {
            // SAFETY: the path ends in a zero byte, and the call fills the structure that it is given.
            Target::Path(path) => on_path(vm, &path, |path| unsafe { libc::statvfs(path, &raw mut status) }),
            // SAFETY: the call fills the structure that it is given.
            Target::Descriptor(fd) => retry(vm, &[], || unsafe { libc::fstatvfs(fd, &raw mut status) }),
        }?;
        let libc::statvfs { f_bsize, f_frsize, f_blocks, f_bfree, f_bavail, f_files, f_ffree, f_favail, .. } = status;
        let counts = [f_bsize, f_frsize, f_blocks, f_bfree, f_bavail, f_files, f_ffree, f_favail];
        STATVFS.of(vm, counts.into_iter().chain([status.f_flag, status.f_namemax, status.f_fsid]).map(Value::from))
    }

    /// Like statvfs(), for an open file.
    fn fstatvfs(vm: &Vm, fd: i32) -> PyResult {
        statvfs(vm, &fd.into())
    }
);

pub(super) fn status_at(vm: &Vm, folder: i32, path: &OsPath, flags: i32) -> PyResult<libc::stat> {
    let mut status = blank_status();
    let (mode, size) = match library::entry(path.as_bytes()) {
        None => {
            // SAFETY: the path ends in a zero byte, and the call fills the structure that it is given.
            on_path(vm, path, |path| unsafe { libc::fstatat(folder, path, &raw mut status, flags) })?;
            return Ok(status);
        }
        Some(Entry::File(file)) => (libc::S_IFREG | 0o444, file.source().len()),
        Some(Entry::Folder) => (libc::S_IFDIR | 0o555, 0),
        Some(Entry::Missing) => return Err(error_number(vm, libc::ENOENT, path.names())),
    };
    let inode = crate::object::hash::of_bytes(path.as_bytes()).unsigned_abs();
    (status.st_mode, status.st_size, status.st_nlink, status.st_ino) = (mode, size as i64, 1, inode);
    Ok(status)
}

pub(super) fn stat_result(vm: &Vm, status: &libc::stat) -> PyResult {
    let libc::stat { st_mode, st_ino, st_dev, st_nlink, st_uid, st_gid, st_size, .. } = *status;
    let basics =
        [st_mode.into(), st_ino.into(), st_dev.into(), st_nlink.into(), st_uid.into(), st_gid.into(), st_size.into()];
    let times = [
        (status.st_atime, status.st_atime_nsec),
        (status.st_mtime, status.st_mtime_nsec),
        (status.st_ctime, status.st_ctime_nsec),
    ];
    let fields = (basics.into_iter())
        .chain(times.map(|(seconds, _)| seconds.into()))
        .chain(times.map(|(seconds, nanoseconds)| (seconds as f64 + nanoseconds as f64 * 1e-9).into()))
        .chain(
            times.map(|(seconds, nanoseconds)| (i128::from(seconds) * 1_000_000_000 + i128::from(nanoseconds)).into()),
        )
        .chain([status.st_blksize.into(), status.st_blocks.into(), status.st_rdev.into()]);
    STAT.of(vm, fields)
}
