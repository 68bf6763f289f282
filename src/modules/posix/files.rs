//! Functions that make, change and remove files by name.

use std::ffi::c_char;

use super::arguments::{Folder, Id, Target, follow_flag};
use super::calls::{on_path, outcome, retry};
use super::path::{self, path_argument};
use super::status::status_at;
use crate::modules::time::{nanoseconds_argument, timespec};
use crate::prelude::*;
use crate::runtime::import::library::{self, Entry};

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return the string or bytes that a path stands for.
    fn fspath(vm: &Vm, #[named] path: &Value) -> PyResult {
        path::fspath(vm, path)
    }

    /// Return whether the file exists (`mode` F_OK), or may be read (R_OK), written (W_OK) and run (X_OK).
    fn access(
        vm: &Vm,
        #[named] path: &Value,
        #[named] mode: i32,
        #[keyword] dir_fd: Folder,
        #[keyword(False)] effective_ids: bool,
        #[keyword(True)] follow_symlinks: bool,
    ) -> PyResult<bool> {
        let path = path_argument(vm, path, "access")?;
        if let Some(entry) = library::entry(path.as_bytes()) {
            return Ok(!matches!(entry, Entry::Missing) && mode & libc::W_OK == 0);
        }
        let (path, flags) =
            (path.as_c_str(), follow_flag(follow_symlinks) | (libc::AT_EACCESS * i32::from(effective_ids)));
        // SAFETY: the path ends in a zero byte.
        Ok(vm.blocking(|| outcome(unsafe { libc::faccessat(dir_fd.0, path.as_ptr(), mode, flags) }))?.is_ok())
    }

    /// Make a directory. The umask is taken from `mode`.
    fn mkdir(vm: &Vm, #[named] path: &Value, #[named(0o777)] mode: i32, #[keyword] dir_fd: Folder) -> PyResult<()> {
        let path = path_argument(vm, path, "mkdir")?;
        // SAFETY: the path ends in a zero byte.
        on_path(vm, &path, |path| unsafe { libc::mkdirat(dir_fd.0, path, mode as libc::mode_t) }).map(drop)
    }

    /// Make a named pipe. The umask is taken from `mode`.
    fn mkfifo(vm: &Vm, #[named] path: &Value, #[named(0o666)] mode: i32, #[keyword] dir_fd: Folder) -> PyResult<()> {
        let path = path_argument(vm, path, "mkfifo")?;
        // SAFETY: the path ends in a zero byte.
        on_path(vm, &path, |path| unsafe { libc::mkfifoat(dir_fd.0, path, mode as libc::mode_t) }).map(drop)
    }

    /// Remove an empty directory.
    fn rmdir(vm: &Vm, #[named] path: &Value, #[keyword] dir_fd: Folder) -> PyResult<()> {
        remove_at(vm, "rmdir", dir_fd, path, libc::AT_REMOVEDIR)
    }

    /// Remove a file.
    fn unlink(vm: &Vm, #[named] path: &Value, #[keyword] dir_fd: Folder) -> PyResult<()> {
        remove_at(vm, "unlink", dir_fd, path, 0)
    }

    /// Remove a file, as unlink() does.
    fn remove(vm: &Vm, #[named] path: &Value, #[keyword] dir_fd: Folder) -> PyResult<()> {
        remove_at(vm, "remove", dir_fd, path, 0)
    }

    /// Give a file or a directory another name.
    fn rename(
        vm: &Vm,
        #[named] src: &Value,
        #[named] dst: &Value,
        #[keyword] src_dir_fd: Folder,
        #[keyword] dst_dir_fd: Folder,
    ) -> PyResult<()> {
        rename_at(vm, "rename", [src, dst], [src_dir_fd, dst_dir_fd])
    }

    /// Give a file or a directory another name, in place of whatever has that name.
    fn replace(
        vm: &Vm,
        #[named] src: &Value,
        #[named] dst: &Value,
        #[keyword] src_dir_fd: Folder,
        #[keyword] dst_dir_fd: Folder,
    ) -> PyResult<()> {
        rename_at(vm, "replace", [src, dst], [src_dir_fd, dst_dir_fd])
    }

    /// Make `dst` a second name of the file `src`.
    fn link(
        vm: &Vm,
        #[named] src: &Value,
        #[named] dst: &Value,
        #[keyword] src_dir_fd: Folder,
        #[keyword] dst_dir_fd: Folder,
        #[keyword(True)] follow_symlinks: bool,
    ) -> PyResult<()> {
        let flags = if follow_symlinks { libc::AT_SYMLINK_FOLLOW } else { 0 };
        // SAFETY: the paths end in zero bytes.
        on_paths(vm, "link", [src, dst], |from, to| unsafe {
            libc::linkat(src_dir_fd.0, from, dst_dir_fd.0, to, flags)
        })
    }

    /// Make `dst` a symbolic link to `src`. `target_is_directory` matters only on Windows.
    fn symlink(
        vm: &Vm,
        #[named] src: &Value,
        #[named] dst: &Value,
        #[named(False)] _target_is_directory: bool,
        #[keyword] dir_fd: Folder,
    ) -> PyResult<()> {
        // SAFETY: the paths end in zero bytes.
        on_paths(vm, "symlink", [src, dst], |from, to| unsafe { libc::symlinkat(from, dir_fd.0, to) })
    }

    /// Return the path that a symbolic link holds.
    fn readlink(vm: &Vm, #[named] path: &Value, #[keyword] dir_fd: Folder) -> PyResult {
        let (path, mut target) = (path_argument(vm, path, "readlink")?, [0_u8; libc::PATH_MAX as usize]);
        // SAFETY: the path ends in a zero byte, and the length is that of the array.
        let read = |path| unsafe { libc::readlinkat(dir_fd.0, path, target.as_mut_ptr().cast(), target.len()) };
        let length = on_path(vm, &path, read)?;
        Ok(path.same_type(&target[..length as usize]))
    }

    /// Set the permissions of a file, given by its path or its descriptor.
    fn chmod(
        vm: &Vm,
        #[named] path: &Value,
        #[named] mode: i32,
        #[keyword] dir_fd: Folder,
        #[keyword(True)] follow_symlinks: bool,
    ) -> PyResult<()> {
        let (target, mode, flags) =
            (Target::of(vm, path, "chmod")?, mode as libc::mode_t, follow_flag(follow_symlinks));
        if let Target::Path(path) = &target
            && !follow_symlinks
            && status_at(vm, dir_fd.0, path, flags)?.st_mode & libc::S_IFMT == libc::S_IFLNK
        {
            raise!(NotImplementedError, "chmod: follow_symlinks unavailable on this platform");
        }
        // SAFETY: the path ends in a zero byte.
        unsafe { target.call(vm, |path| libc::fchmodat(dir_fd.0, path, mode, flags), |fd| libc::fchmod(fd, mode)) }
    }

    /// Set the permissions of an open file.
    fn fchmod(vm: &Vm, #[named] fd: i32, #[named] mode: i32) -> PyResult<()> {
        chmod(vm, &fd.into(), mode, Folder::CURRENT, true)
    }

    /// Set the owner and the group of a file, given by its path or its descriptor. -1 leaves either as it is.
    fn chown(
        vm: &Vm,
        #[named] path: &Value,
        #[named] uid: Id,
        #[named] gid: Id,
        #[keyword] dir_fd: Folder,
        #[keyword(True)] follow_symlinks: bool,
    ) -> PyResult<()> {
        let (target, Id(user), Id(group), flags) =
            (Target::of(vm, path, "chown")?, uid, gid, follow_flag(follow_symlinks));
        // SAFETY: the path ends in a zero byte.
        unsafe {
            target.call(
                vm,
                |path| libc::fchownat(dir_fd.0, path, user, group, flags),
                |fd| libc::fchown(fd, user, group),
            )
        }
    }

    /// Set the owner and the group of an open file.
    fn fchown(vm: &Vm, #[named] fd: i32, #[named] uid: Id, #[named] gid: Id) -> PyResult<()> {
        chown(vm, &fd.into(), uid, gid, Folder::CURRENT, true)
    }

    /// Like chown(), but for a symbolic link itself.
    fn lchown(vm: &Vm, #[named] path: &Value, #[named] uid: Id, #[named] gid: Id) -> PyResult<()> {
        chown(vm, &path::path_object(vm, path, "lchown")?, uid, gid, Folder::CURRENT, false)
    }

    /// Make a file, given by its path or its descriptor, `length` bytes long.
    fn truncate(vm: &Vm, #[named] path: &Value, #[named] length: i64) -> PyResult<()> {
        let target = Target::of(vm, path, "truncate")?;
        // SAFETY: the path ends in a zero byte.
        unsafe { target.call(vm, |path| libc::truncate(path, length), |fd| libc::ftruncate(fd, length)) }
    }

    /// Set when a file was last read and written: to a pair of seconds, to a pair of nanoseconds, or else to now.
    fn utime(
        vm: &Vm,
        #[named] path: &Value,
        #[named] times: Option<&Value>,
        #[keyword(omitted)] ns: Option<&Value>,
        #[keyword] dir_fd: Folder,
        #[keyword(True)] follow_symlinks: bool,
    ) -> PyResult<()> {
        let (target, flags) = (Target::of(vm, path, "utime")?, follow_flag(follow_symlinks));
        let times = file_times(vm, times, ns)?;
        // SAFETY: the path ends in a zero byte, and there are two times.
        unsafe {
            let by_path = |path| libc::utimensat(dir_fd.0, path, times.as_ptr(), flags);
            target.call(vm, by_path, |fd| libc::futimens(fd, times.as_ptr()))
        }
    }
);

fn remove_at(vm: &Vm, function: &str, folder: Folder, path: &Value, flags: i32) -> PyResult<()> {
    // SAFETY: the path ends in a zero byte.
    on_path(vm, &path_argument(vm, path, function)?, |path| unsafe { libc::unlinkat(folder.0, path, flags) }).map(drop)
}

fn rename_at(vm: &Vm, function: &str, paths: [&Value; 2], [from_folder, to_folder]: [Folder; 2]) -> PyResult<()> {
    // SAFETY: the paths end in zero bytes.
    on_paths(vm, function, paths, |from, to| unsafe { libc::renameat(from_folder.0, from, to_folder.0, to) })
}

/// Like [`on_path`], for a source and a destination.
fn on_paths(
    vm: &Vm,
    function: &str,
    [from, to]: [&Value; 2],
    mut call: impl FnMut(*const c_char, *const c_char) -> i32 + Send,
) -> PyResult<()> {
    let (from, to) = (path_argument(vm, from, function)?, path_argument(vm, to, function)?);
    let (names, from, to) = ([from.object.clone(), to.object.clone()], from.as_c_str(), to.as_c_str());
    retry(vm, &names, || call(from.as_ptr(), to.as_ptr())).map(drop)
}

fn file_times(vm: &Vm, seconds: Option<&Value>, nanoseconds: Option<&Value>) -> PyResult<[libc::timespec; 2]> {
    let pair = |times: &Value| times.exact::<Tuple>().and_then(|times| <[Value; 2]>::try_from(times.to_vec()).ok());
    Ok(match (seconds.map(pair), nanoseconds.map(pair)) {
        (Some(_), Some(_)) => raise!(ValueError, "utime: you may specify either 'times' or 'ns' but not both"),
        (Some(None), _) => raise!(TypeError, "utime: 'times' must be either a tuple of two ints or None"),
        (_, Some(None)) => raise!(TypeError, "utime: 'ns' must be a tuple of two ints"),
        (Some(Some([read, written])), _) => {
            [nanoseconds_argument(vm, &read)?, nanoseconds_argument(vm, &written)?].map(timespec)
        }
        (_, Some(Some([read, written]))) => [vm.to_i64(&read)?, vm.to_i64(&written)?].map(i128::from).map(timespec),
        (None, None) => [libc::timespec { tv_sec: 0, tv_nsec: libc::UTIME_NOW }; 2],
    })
}
