//! `stat` and its relatives.

use super::calls::{error_number, fetch, int_argument, status_of};
use super::path::{OsPath, path_argument};
use super::{Target, folder_argument, follow_argument};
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

pub(super) static FUNCTIONS: &[NativeDef] = &[
    def_keywords("stat", |vm, args| {
        let ([path], [folder, follow]) = args.bind("stat", ["path"], ["*dir_fd", "*follow_symlinks"])?;
        let status = match Target::of(vm, path, "stat")? {
            Target::Path(path) => status_at(vm, folder_argument(vm, folder)?, &path, follow_argument(vm, follow)?),
            Target::Descriptor(descriptor) => status_of(vm, descriptor),
        };
        stat_result(vm, &status?)
    }),
    def_keywords("lstat", |vm, args| {
        let ([path], [folder]) = args.bind("lstat", ["path"], ["*dir_fd"])?;
        let (path, folder) = (path_argument(vm, path, "lstat")?, folder_argument(vm, folder)?);
        stat_result(vm, &status_at(vm, folder, &path, libc::AT_SYMLINK_NOFOLLOW)?)
    }),
    def1("fstat", |vm, descriptor| stat_result(vm, &status_of(vm, int_argument(vm, descriptor)?)?)),
    def1("statvfs", file_system_status),
    def1("fstatvfs", file_system_status),
];

pub(super) fn status_at(vm: &Vm, folder: i32, path: &OsPath, flags: i32) -> PyResult<libc::stat> {
    let (mode, size) = match library::entry(path.as_bytes()) {
        None => {
            // SAFETY: the path ends in a zero byte, and the call fills the structure that it is given.
            return unsafe { fetch(vm, path.names(), |status| libc::fstatat(folder, path.as_ptr(), status, flags)) };
        }
        Some(Entry::File(file)) => (libc::S_IFREG | 0o444, file.source().len()),
        Some(Entry::Folder) => (libc::S_IFDIR | 0o555, 0),
        Some(Entry::Missing) => return Err(error_number(vm, libc::ENOENT, path.names())),
    };
    // SAFETY: the structure holds only numbers.
    let mut status: libc::stat = unsafe { std::mem::zeroed() };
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

fn file_system_status(vm: &Vm, path: &Value) -> PyResult {
    let status: libc::statvfs = match Target::of(vm, path, "statvfs")? {
        // SAFETY: the path ends in a zero byte, and the call fills the structure that it is given.
        Target::Path(path) => unsafe { fetch(vm, path.names(), |status| libc::statvfs(path.as_ptr(), status)) },
        // SAFETY: the call fills the structure that it is given.
        Target::Descriptor(descriptor) => unsafe { fetch(vm, &[], |status| libc::fstatvfs(descriptor, status)) },
    }?;
    let libc::statvfs { f_bsize, f_frsize, f_blocks, f_bfree, f_bavail, f_files, f_ffree, f_favail, .. } = status;
    let counts = [f_bsize, f_frsize, f_blocks, f_bfree, f_bavail, f_files, f_ffree, f_favail];
    STATVFS.of(vm, counts.into_iter().chain([status.f_flag, status.f_namemax, status.f_fsid]).map(Value::from))
}
