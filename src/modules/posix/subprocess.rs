//! `_posixsubprocess`: the fork and exec under the `subprocess` module.

use std::io;

use super::arguments::Id;
use super::calls::{self, int_argument};
use super::path::{OsPath, StringArray, path_argument};
use crate::prelude::*;

pub static MODULE: ModuleDef =
    ModuleDef::named("_posixsubprocess").doc("The native half of the subprocess module.").functions(FUNCTIONS);

/// Everything that the child needs, converted before the fork.
struct Child {
    arguments: StringArray,
    executables: StringArray,
    environment: Option<StringArray>,
    folder: Option<OsPath>,
    closes_others: bool,
    /// Sorted.
    kept: Vec<i32>,
    /// What become descriptors 0, 1 and 2, or -1 to leave one as it is.
    streams: [i32; 3],
    parent_ends: [i32; 4],
    restores_signals: bool,
    starts_session: bool,
    process_group: i32,
    group: Option<u32>,
    groups: Option<Vec<u32>>,
    user: Option<u32>,
    umask: i32,
    prepare: Option<Value>,
}

/// The start of what `subprocess` expects on the error pipe, and its end.
type Failure = (String, &'static str);

natives!(
    static FUNCTIONS: Functions;

    /// Start the first program of `executable_list` that can be run, as subprocess.Popen asks, and return its id.
    ///
    /// A child that cannot start its program writes why to `errpipe_write`.
    fn fork_exec(
        vm: &Vm,
        args: &Value,
        executable_list: &Value,
        close_fds: bool,
        pass_fds: &Value,
        cwd: &Value,
        env: &Value,
        p2cread: i32,
        p2cwrite: i32,
        c2pread: i32,
        c2pwrite: i32,
        errread: i32,
        errwrite: i32,
        errpipe_read: i32,
        errpipe_write: i32,
        restore_signals: bool,
        call_setsid: bool,
        pgid_to_set: i32,
        gid: &Value,
        extra_groups: &Value,
        uid: &Value,
        child_umask: i32,
        preexec_fn: &Value,
    ) -> PyResult<i32> {
        let id = |id: &Value| Id::of(vm, id).map(|id| id.0);
        let child = Child {
            arguments: StringArray::of(vm, args)?,
            executables: StringArray::of(vm, executable_list)?,
            closes_others: close_fds,
            kept: vm.collect(pass_fds)?.iter().map(|kept| int_argument(vm, kept)).collect::<PyResult<_>>()?,
            folder: cwd.unless_none().map(|folder| path_argument(vm, folder, "")).transpose()?,
            environment: env.unless_none().map(|environment| StringArray::of(vm, environment)).transpose()?,
            streams: [p2cread, c2pwrite, errwrite],
            parent_ends: [p2cwrite, c2pread, errread, errpipe_read],
            restores_signals: restore_signals,
            starts_session: call_setsid,
            process_group: pgid_to_set,
            group: gid.unless_none().map(id).transpose()?,
            groups: extra_groups
                .unless_none()
                .map(|groups| vm.collect(groups)?.iter().map(id).collect())
                .transpose()?,
            user: uid.unless_none().map(id).transpose()?,
            umask: child_umask,
            prepare: preexec_fn.unless_none().cloned(),
        };
        // SAFETY: the only other threads are idle, and hold no lock.
        let process = calls::check(vm, unsafe { libc::fork() })?;
        if process == 0 {
            let Err((kind, detail)) = child.run(vm, errpipe_write);
            _ = calls::write(vm, errpipe_write, format!("{kind}:{detail}").as_bytes());
            // SAFETY: the call takes no pointer.
            unsafe { libc::_exit(255) }
        }
        Ok(process)
    }
);

fn last_error() -> i32 {
    io::Error::last_os_error().raw_os_error().unwrap_or(0)
}

fn check(result: i32, stage: &'static str) -> Result<i32, Failure> {
    if result == -1 { Err((format!("OSError:{:x}", last_error()), stage)) } else { Ok(result) }
}

/// Closes the descriptors from `low` up to, and not including, `high`.
pub(super) fn close_range(low: i32, high: i32) {
    // SAFETY: the calls take no pointer.
    unsafe {
        if low < high && libc::syscall(libc::SYS_close_range, low, high - 1, 0) != 0 {
            let limit = libc::sysconf(libc::_SC_OPEN_MAX).clamp(256, 1 << 16) as i32;
            (low..high.min(limit)).for_each(|descriptor| _ = libc::close(descriptor));
        }
    }
}

impl Child {
    /// Returns only if the program could not be started.
    fn run(&self, vm: &Vm, error_pipe: i32) -> Result<std::convert::Infallible, Failure> {
        self.arrange_descriptors(error_pipe)?;
        self.arrange_process()?;
        if self.prepare.as_ref().is_some_and(|prepare| vm.call(prepare, &[]).is_err()) {
            return Err(("SubprocessError:0".into(), "Exception occurred in preexec_fn."));
        }
        if self.closes_others {
            let kept = self.kept.iter().copied().filter(|&descriptor| descriptor > 2);
            kept.chain([i32::MAX]).fold(3, |low, high| {
                close_range(low, high);
                high.saturating_add(1)
            });
        }
        let mut number = libc::ENOENT;
        for executable in self.executables.strings() {
            // SAFETY: the strings end in zero bytes, and the arrays in null.
            unsafe {
                match &self.environment {
                    Some(environment) => {
                        libc::execve(executable.as_ptr(), self.arguments.as_ptr(), environment.as_ptr())
                    }
                    None => libc::execv(executable.as_ptr(), self.arguments.as_ptr()),
                };
            }
            // The first error other than "no such file" is the one worth reporting.
            if matches!(number, libc::ENOENT | libc::ENOTDIR) {
                number = last_error();
            }
        }
        Err((format!("OSError:{number:x}"), ""))
    }

    fn arrange_descriptors(&self, error_pipe: i32) -> Result<(), Failure> {
        // SAFETY: none of these calls takes a pointer.
        unsafe {
            for &descriptor in self.kept.iter().filter(|&&descriptor| descriptor != error_pipe) {
                check(libc::fcntl(descriptor, libc::F_SETFD, 0), "noexec")?;
            }
            self.parent_ends.iter().filter(|&&end| end != -1).for_each(|&end| _ = libc::close(end));
            let mut streams = self.streams;
            // Move sources out of the way first, so that placing one stream cannot overwrite the source of another.
            for source in streams.iter_mut().filter(|source| (0..3).contains(*source)) {
                *source = check(libc::fcntl(*source, libc::F_DUPFD_CLOEXEC, 3), "noexec")?;
            }
            for (source, target) in streams.into_iter().zip(0..).filter(|&(source, _)| source != -1) {
                check(libc::dup2(source, target), "noexec")?;
            }
        }
        Ok(())
    }

    fn arrange_process(&self) -> Result<(), Failure> {
        // SAFETY: the folder ends in a zero byte, the groups are a slice, and no other call takes a pointer.
        unsafe {
            check(self.folder.as_ref().map_or(0, |folder| libc::chdir(folder.as_ptr())), "noexec:chdir")?;
            if self.umask >= 0 {
                libc::umask(self.umask as libc::mode_t);
            }
            if self.restores_signals {
                libc::signal(libc::SIGPIPE, libc::SIG_DFL);
                libc::signal(libc::SIGXFSZ, libc::SIG_DFL);
            }
            check(if self.starts_session { libc::setsid() } else { 0 }, "noexec")?;
            check(if self.process_group >= 0 { libc::setpgid(0, self.process_group) } else { 0 }, "noexec")?;
            check(self.groups.as_ref().map_or(0, |groups| libc::setgroups(groups.len(), groups.as_ptr())), "noexec")?;
            check(self.group.map_or(0, |group| libc::setregid(group, group)), "noexec")?;
            check(self.user.map_or(0, |user| libc::setreuid(user, user)), "noexec").map(drop)
        }
    }
}
