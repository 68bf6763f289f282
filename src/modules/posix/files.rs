//! Functions that make, change and remove files by name.

use super::calls::{self, int_argument, perform};
use super::path::{OsPath, fspath, path_argument};
use super::status::status_at;
use super::{Target, folder_argument, follow_argument, numeric};
use crate::prelude::*;
use crate::runtime::import::library::{self, Entry};

pub(super) static FUNCTIONS: &[NativeDef] = &[
    def_keywords("fspath", |vm, args| fspath(vm, args.bind("fspath", ["path"], [])?.0[0])),
    def_keywords("access", access),
    def_keywords("mkdir", |vm, args| create(vm, args, "mkdir", 0o777, libc::mkdirat)),
    def_keywords("mkfifo", |vm, args| create(vm, args, "mkfifo", 0o666, libc::mkfifoat)),
    def_keywords("rmdir", |vm, args| remove(vm, args, "rmdir", libc::AT_REMOVEDIR)),
    def_keywords("unlink", |vm, args| remove(vm, args, "unlink", 0)),
    def_keywords("remove", |vm, args| remove(vm, args, "remove", 0)),
    def_keywords("rename", |vm, args| rename(vm, args, "rename")),
    def_keywords("replace", |vm, args| rename(vm, args, "replace")),
    def_keywords("link", link),
    def_keywords("symlink", symlink),
    def_keywords("readlink", readlink),
    def_keywords("chmod", chmod),
    numeric!("fchmod", fchmod(fd, mode)),
    def_keywords("chown", |vm, args| {
        let ([path, user, group], [folder, follow]) =
            args.bind("chown", ["path", "uid", "gid"], ["*dir_fd", "*follow_symlinks"])?;
        chown(vm, path, [user, group], folder, follow)
    }),
    def3("fchown", |vm, descriptor, user, group| chown(vm, descriptor, [user, group], None, None)),
    def3("lchown", |vm, path, user, group| chown(vm, path, [user, group], None, Some(&Value::FALSE))),
    def_keywords("truncate", truncate),
    def_keywords("utime", utime),
];

fn access(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([path, mode], [folder, effective, follow]) =
        args.bind("access", ["path", "mode"], ["*dir_fd", "*effective_ids", "*follow_symlinks"])?;
    let (path, mode, folder) =
        (path_argument(vm, path, "access")?, int_argument(vm, mode)?, folder_argument(vm, folder)?);
    let effective = if effective.map_or(Ok(false), |flag| vm.truth(flag))? { libc::AT_EACCESS } else { 0 };
    let flags = effective | follow_argument(vm, follow)?;
    Ok(Value::bool(match library::entry(path.as_bytes()) {
        Some(entry) => !matches!(entry, Entry::Missing) && mode & libc::W_OK == 0,
        // SAFETY: the path ends in a zero byte.
        None => unsafe { libc::faccessat(folder, path.as_ptr(), mode, flags) == 0 },
    }))
}

type Create = unsafe extern "C" fn(i32, *const libc::c_char, libc::mode_t) -> i32;

fn create(vm: &Vm, args: Args<'_>, function: &str, default_mode: i32, call: Create) -> PyResult {
    let ([path], [mode, folder]) = args.bind(function, ["path"], ["mode", "*dir_fd"])?;
    let (path, folder) = (path_argument(vm, path, function)?, folder_argument(vm, folder)?);
    let mode = mode.map_or(Ok(default_mode), |mode| int_argument(vm, mode))?;
    // SAFETY: the path ends in a zero byte.
    perform(vm, path.names(), || unsafe { call(folder, path.as_ptr(), mode as libc::mode_t) })
}

fn remove(vm: &Vm, args: Args<'_>, function: &str, flags: i32) -> PyResult {
    let ([path], [folder]) = args.bind(function, ["path"], ["*dir_fd"])?;
    let (path, folder) = (path_argument(vm, path, function)?, folder_argument(vm, folder)?);
    // SAFETY: the path ends in a zero byte.
    perform(vm, path.names(), || unsafe { libc::unlinkat(folder, path.as_ptr(), flags) })
}

/// A source and a destination, and the two as the file names of an error.
fn two_paths(vm: &Vm, [from, to]: [&Value; 2], function: &str) -> PyResult<(OsPath, OsPath, [Value; 2])> {
    let (from, to) = (path_argument(vm, from, function)?, path_argument(vm, to, function)?);
    let names = [from.object.clone(), to.object.clone()];
    Ok((from, to, names))
}

fn rename(vm: &Vm, args: Args<'_>, function: &str) -> PyResult {
    let (paths, [from_folder, to_folder]) = args.bind(function, ["src", "dst"], ["*src_dir_fd", "*dst_dir_fd"])?;
    let (from, to, names) = two_paths(vm, paths, function)?;
    let (from_folder, to_folder) = (folder_argument(vm, from_folder)?, folder_argument(vm, to_folder)?);
    // SAFETY: the paths end in zero bytes.
    perform(vm, &names, || unsafe { libc::renameat(from_folder, from.as_ptr(), to_folder, to.as_ptr()) })
}

fn link(vm: &Vm, args: Args<'_>) -> PyResult {
    let (paths, [from_folder, to_folder, follow]) =
        args.bind("link", ["src", "dst"], ["*src_dir_fd", "*dst_dir_fd", "*follow_symlinks"])?;
    let (from, to, names) = two_paths(vm, paths, "link")?;
    let (from_folder, to_folder) = (folder_argument(vm, from_folder)?, folder_argument(vm, to_folder)?);
    let flags = if follow_argument(vm, follow)? == 0 { libc::AT_SYMLINK_FOLLOW } else { 0 };
    // SAFETY: the paths end in zero bytes.
    perform(vm, &names, || unsafe { libc::linkat(from_folder, from.as_ptr(), to_folder, to.as_ptr(), flags) })
}

fn symlink(vm: &Vm, args: Args<'_>) -> PyResult {
    let (paths, [_, folder]) = args.bind("symlink", ["src", "dst"], ["target_is_directory", "*dir_fd"])?;
    let ((from, to, names), folder) = (two_paths(vm, paths, "symlink")?, folder_argument(vm, folder)?);
    // SAFETY: the paths end in zero bytes.
    perform(vm, &names, || unsafe { libc::symlinkat(from.as_ptr(), folder, to.as_ptr()) })
}

fn readlink(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([path], [folder]) = args.bind("readlink", ["path"], ["*dir_fd"])?;
    let (path, folder) = (path_argument(vm, path, "readlink")?, folder_argument(vm, folder)?);
    let mut target = [0_u8; libc::PATH_MAX as usize];
    // SAFETY: the path ends in a zero byte, and the length is that of the array.
    let read = || unsafe { libc::readlinkat(folder, path.as_ptr(), target.as_mut_ptr().cast(), target.len()) };
    let length = calls::retry(vm, path.names(), read)?;
    Ok(path.same_type(&target[..length as usize]))
}

fn chmod(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([path, mode], [folder, follow]) = args.bind("chmod", ["path", "mode"], ["*dir_fd", "*follow_symlinks"])?;
    let (mode, folder) = (int_argument(vm, mode)? as libc::mode_t, folder_argument(vm, folder)?);
    let flags = follow_argument(vm, follow)?;
    match Target::of(vm, path, "chmod")? {
        Target::Path(path)
            if flags != 0 && status_at(vm, folder, &path, flags)?.st_mode & libc::S_IFMT == libc::S_IFLNK =>
        {
            raise!(NotImplementedError, "chmod: follow_symlinks unavailable on this platform")
        }

        Target::Path(path) => {
            // SAFETY: the path ends in a zero byte.
            perform(vm, path.names(), || unsafe { libc::fchmodat(folder, path.as_ptr(), mode, flags) })
        }
        // SAFETY: the call takes no pointer.
        Target::Descriptor(descriptor) => perform(vm, &[], || unsafe { libc::fchmod(descriptor, mode) }),
    }
}

fn chown(
    vm: &Vm,
    path: &Value,
    [user, group]: [&Value; 2],
    folder: Option<&Value>,
    follow: Option<&Value>,
) -> PyResult {
    let id = |id: &Value| if id.as_small_int() == Some(-1) { Ok(u32::MAX) } else { super::number_argument(vm, id) };
    let (user, group, folder, flags) =
        (id(user)?, id(group)?, folder_argument(vm, folder)?, follow_argument(vm, follow)?);
    match Target::of(vm, path, "chown")? {
        Target::Path(path) => {
            // SAFETY: the path ends in a zero byte.
            perform(vm, path.names(), || unsafe { libc::fchownat(folder, path.as_ptr(), user, group, flags) })
        }
        // SAFETY: the call takes no pointer.
        Target::Descriptor(descriptor) => perform(vm, &[], || unsafe { libc::fchown(descriptor, user, group) }),
    }
}

fn truncate(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([path, length], []) = args.bind("truncate", ["path", "length"], [])?;
    let length = vm.to_i64(length)?;
    match Target::of(vm, path, "truncate")? {
        // SAFETY: the path ends in a zero byte.
        Target::Path(path) => perform(vm, path.names(), || unsafe { libc::truncate(path.as_ptr(), length) }),
        // SAFETY: the call takes no pointer.
        Target::Descriptor(descriptor) => perform(vm, &[], || unsafe { libc::ftruncate(descriptor, length) }),
    }
}

fn utime(vm: &Vm, args: Args<'_>) -> PyResult {
    use crate::modules::time::{nanoseconds_argument, timespec};
    let ([path], [seconds, nanoseconds, folder, follow]) =
        args.bind("utime", ["path"], ["times", "*ns", "*dir_fd", "*follow_symlinks"])?;
    let pair = |times: &Value| times.exact::<Tuple>().and_then(|times| <[Value; 2]>::try_from(times.to_vec()).ok());
    let times = match (seconds.and_then(Value::unless_none).map(pair), nanoseconds.map(pair)) {
        (Some(_), Some(_)) => raise!(ValueError, "utime: you may specify either 'times' or 'ns' but not both"),
        (Some(None), _) => raise!(TypeError, "utime: 'times' must be either a tuple of two ints or None"),
        (_, Some(None)) => raise!(TypeError, "utime: 'ns' must be a tuple of two ints"),
        (Some(Some([read, written])), _) => {
            [nanoseconds_argument(vm, &read)?, nanoseconds_argument(vm, &written)?].map(timespec)
        }
        (_, Some(Some([read, written]))) => [vm.to_i64(&read)?, vm.to_i64(&written)?].map(i128::from).map(timespec),
        (None, None) => [libc::timespec { tv_sec: 0, tv_nsec: libc::UTIME_NOW }; 2],
    };
    let (folder, flags, times) = (folder_argument(vm, folder)?, follow_argument(vm, follow)?, times.as_ptr());
    match Target::of(vm, path, "utime")? {
        Target::Path(path) => {
            // SAFETY: the path ends in a zero byte, and there are two times.
            perform(vm, path.names(), || unsafe { libc::utimensat(folder, path.as_ptr(), times, flags) })
        }
        // SAFETY: there are two times.
        Target::Descriptor(descriptor) => perform(vm, &[], || unsafe { libc::futimens(descriptor, times) }),
    }
}
