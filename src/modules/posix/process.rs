//! Starting, replacing, signalling and waiting for processes.

use std::cell::RefCell;
use std::ffi::CString;

use super::arguments::Id;
use super::calls::{check, perform, retry};
use super::path::{OsPath, StringArray, path_argument};
use crate::prelude::*;
use crate::runtime::exception::report;
use crate::runtime::signals;

/// Declares the functions that take a wait status apart.
macro_rules! status_parts {
    ($(#[doc = $doc:literal] $name:ident($function:ident) -> $result:ty;)+) => {
        natives!(
            pub(super) static STATUS_PARTS: Functions;
            $(
                #[doc = $doc]
                #[name(stringify!($name))]
                fn $function(_: &Vm, #[named] status: i32) -> $result {
                    libc::$name(status)
                }
            )+
        );
    };
}

status_parts! {
    /// Return whether a wait status says that the process dumped core.
    WCOREDUMP(dumped_core) -> bool;
    /// Return whether a wait status says that the process went on after a stop.
    WIFCONTINUED(continued) -> bool;
    /// Return whether a wait status says that the process ended by itself.
    WIFEXITED(exited) -> bool;
    /// Return whether a wait status says that a signal ended the process.
    WIFSIGNALED(was_signalled) -> bool;
    /// Return whether a wait status says that the process is stopped.
    WIFSTOPPED(stopped) -> bool;
    /// Return the exit code in a wait status.
    WEXITSTATUS(exit_code) -> i32;
    /// Return the signal that stopped the process, from a wait status.
    WSTOPSIG(stopping_signal) -> i32;
    /// Return the signal that ended the process, from a wait status.
    WTERMSIG(ending_signal) -> i32;
}

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return the id of this process.
    fn getpid(_: &Vm) -> i32 {
        // SAFETY: the call takes no pointer.
        unsafe { libc::getpid() }
    }

    /// Return the id of this process's parent.
    fn getppid(_: &Vm) -> i32 {
        // SAFETY: the call takes no pointer.
        unsafe { libc::getppid() }
    }

    /// Return the id of this process's group.
    fn getpgrp(_: &Vm) -> i32 {
        // SAFETY: the call takes no pointer.
        unsafe { libc::getpgrp() }
    }

    /// Return the id of the real user.
    fn getuid(_: &Vm) -> u32 {
        // SAFETY: the call takes no pointer.
        unsafe { libc::getuid() }
    }

    /// Return the id of the user whose rights apply.
    fn geteuid(_: &Vm) -> u32 {
        // SAFETY: the call takes no pointer.
        unsafe { libc::geteuid() }
    }

    /// Return the id of the real group.
    fn getgid(_: &Vm) -> u32 {
        // SAFETY: the call takes no pointer.
        unsafe { libc::getgid() }
    }

    /// Return the id of the group whose rights apply.
    fn getegid(_: &Vm) -> u32 {
        // SAFETY: the call takes no pointer.
        unsafe { libc::getegid() }
    }

    /// Return the id of a process's group. 0 is this process.
    fn getpgid(vm: &Vm, #[named] pid: i32) -> PyResult<i32> {
        // SAFETY: the call takes no pointer.
        check(vm, unsafe { libc::getpgid(pid) })
    }

    /// Return the id of a process's session. 0 is this process.
    fn getsid(vm: &Vm, pid: i32) -> PyResult<i32> {
        // SAFETY: the call takes no pointer.
        check(vm, unsafe { libc::getsid(pid) })
    }

    /// Move a process into the group `pgrp`.
    fn setpgid(vm: &Vm, pid: i32, pgrp: i32) -> PyResult<()> {
        // SAFETY: the call takes no pointer.
        check(vm, unsafe { libc::setpgid(pid, pgrp) }).map(drop)
    }

    /// Make this process the leader of a new session.
    fn setsid(vm: &Vm) -> PyResult<()> {
        // SAFETY: the call takes no pointer.
        check(vm, unsafe { libc::setsid() }).map(drop)
    }

    /// Set the user of this process.
    fn setuid(vm: &Vm, uid: Id) -> PyResult<()> {
        // SAFETY: the call takes no pointer.
        check(vm, unsafe { libc::setuid(uid.0) }).map(drop)
    }

    /// Set the group of this process.
    fn setgid(vm: &Vm, gid: Id) -> PyResult<()> {
        // SAFETY: the call takes no pointer.
        check(vm, unsafe { libc::setgid(gid.0) }).map(drop)
    }

    /// Set the permissions that new files are denied, and return those that were.
    fn umask(_: &Vm, mask: i32) -> u32 {
        // SAFETY: the call takes no pointer.
        unsafe { libc::umask(mask as libc::mode_t) }
    }

    /// Send a signal to every process of a group.
    fn killpg(vm: &Vm, pgid: i32, signal: i32) -> PyResult<()> {
        // SAFETY: the call takes no pointer.
        check(vm, unsafe { libc::killpg(pgid, signal) }).map(drop)
    }

    /// Send a signal to a process.
    fn kill(vm: &Vm, pid: i32, signal: i32) -> PyResult<()> {
        // SAFETY: the call takes no pointer.
        check(vm, unsafe { libc::kill(pid, signal) })?;
        vm.poll()
    }

    /// End the process at once: nothing is flushed, and no clean-up runs.
    fn _exit(_: &Vm, #[named] status: i32) {
        // SAFETY: the call takes no pointer.
        unsafe { libc::_exit(status) }
    }

    /// End the process at once, by SIGABRT.
    fn abort(_: &Vm) {
        std::process::abort()
    }

    /// Run a command in the shell, and return its wait status.
    fn system(vm: &Vm, #[named] command: OsPath) -> PyResult<i32> {
        let command = command.as_c_str();
        // SAFETY: the command ends in a zero byte.
        Ok(vm.blocking(|| Ok(unsafe { libc::system(command.as_ptr()) }))?.unwrap_or(-1))
    }

    /// Make a copy of this process. Return 0 in the copy, and the copy's id in the original.
    fn fork(vm: &Vm) -> PyResult<i32> {
        let ForkHooks { before, in_child, in_parent } = vm.state::<ForkHooks>();
        run_hooks(vm, before);
        // SAFETY: the only other threads are idle, and hold no lock.
        let child = check(vm, unsafe { libc::fork() });
        run_hooks(vm, if matches!(child, Ok(0)) { in_child } else { in_parent });
        child
    }

    /// Have fork() call these. Those for `before` run newest first, and the others oldest first.
    fn register_at_fork(
        vm: &Vm,
        #[keyword(omitted)] before: Option<&Value>,
        #[keyword(omitted)] after_in_child: Option<&Value>,
        #[keyword(omitted)] after_in_parent: Option<&Value>,
    ) -> PyResult<()> {
        if before.or(after_in_child).or(after_in_parent).is_none() {
            raise!(TypeError, "At least one argument is required.");
        }
        for (name, hook) in
            [("before", before), ("after_in_child", after_in_child), ("after_in_parent", after_in_parent)]
        {
            if let Some(hook) = hook.filter(|hook| !vm.is_callable(hook)) {
                raise!(TypeError, "'{name}' must be callable, not {}", vm.class_of(hook));
            }
        }
        let hooks = vm.state::<ForkHooks>();
        hooks.before.borrow_mut().splice(..0, before.cloned());
        hooks.in_child.borrow_mut().extend(after_in_child.cloned());
        hooks.in_parent.borrow_mut().extend(after_in_parent.cloned());
        Ok(())
    }

    /// Run the program at `path` in place of this one, with `argv` as its name and arguments.
    fn execv(vm: &Vm, path: &Value, argv: &Value) -> PyResult {
        execute(vm, path, argv, None)
    }

    /// Like execv(), with the mapping `env` as the program's environment.
    fn execve(vm: &Vm, #[named] path: &Value, #[named] argv: &Value, #[named] env: &Value) -> PyResult {
        execute(vm, path, argv, Some(env))
    }

    /// Wait for any child to end, and return its id and its wait status.
    fn wait(vm: &Vm) -> PyResult<[Value; 2]> {
        waitpid(vm, -1, 0)
    }

    /// Wait for a child, and return its id and its wait status. With WNOHANG, the id is 0 if it is still running.
    fn waitpid(vm: &Vm, pid: i32, options: i32) -> PyResult<[Value; 2]> {
        let mut status = 0;
        signals::run_handlers(vm)?;
        // SAFETY: the call fills the number that it is given.
        let process = retry(vm, &[], || unsafe { libc::waitpid(pid, &raw mut status, options) })?;
        Ok([process.into(), status.into()])
    }

    /// Return a descriptor that stands for a process, and can be read once that has ended.
    fn pidfd_open(vm: &Vm, #[named] pid: i32, #[named(0)] flags: i32) -> PyResult<i64> {
        // SAFETY: the call takes no pointer.
        check(vm, unsafe { libc::syscall(libc::SYS_pidfd_open, pid, flags) })
    }

    /// Return the exit code in a wait status, or minus the signal that ended the process.
    fn waitstatus_to_exitcode(_: &Vm, #[named] status: i32) -> PyResult<i32> {
        match status {
            _ if libc::WIFEXITED(status) => Ok(libc::WEXITSTATUS(status)),
            _ if libc::WIFSIGNALED(status) => Ok(-libc::WTERMSIG(status)),
            _ if libc::WIFSTOPPED(status) => {
                raise!(ValueError, "process stopped by delivery of signal {}", libc::WSTOPSIG(status))
            }
            _ => raise!(ValueError, "unknown wait status: {status}"),
        }
    }
);

/// Each list is in the order that it runs in.
#[derive(Default)]
struct ForkHooks {
    before: RefCell<Vec<Value>>,
    in_child: RefCell<Vec<Value>>,
    in_parent: RefCell<Vec<Value>>,
}

fn run_hooks(vm: &Vm, hooks: &RefCell<Vec<Value>>) {
    let hooks = hooks.borrow().clone();
    for error in hooks.iter().filter_map(|hook| vm.call(hook, &[]).err()) {
        report::unraisable(vm, error, "Exception ignored in atfork callback", None);
    }
}

fn execute(vm: &Vm, path: &Value, arguments: &Value, environment: Option<&Value>) -> PyResult {
    let path = path_argument(vm, path, "execv")?;
    if arguments.get::<List>().is_none() && arguments.get::<Tuple>().is_none() {
        raise!(TypeError, "execv() arg 2 must be a tuple or list");
    }
    let arguments = StringArray::of(vm, arguments)?;
    match arguments.strings().first() {
        None => raise!(ValueError, "execv() arg 2 must not be empty"),
        Some(first) if first.is_empty() => raise!(ValueError, "execv() arg 2 first element cannot be empty"),
        Some(_) => {}
    }
    let environment = environment.map(|mapping| assignments(vm, mapping)).transpose()?;
    // SAFETY: the strings end in zero bytes, and the arrays in null.
    perform(vm, path.names(), || unsafe {
        match &environment {
            Some(environment) => libc::execve(path.as_ptr(), arguments.as_ptr(), environment.as_ptr()),
            None => libc::execv(path.as_ptr(), arguments.as_ptr()),
        }
    })
}

fn assignments(vm: &Vm, mapping: &Value) -> PyResult<StringArray> {
    let assignment = |key: &Value| {
        let (name, value) =
            (super::system::variable_name(vm, key)?, path_argument(vm, &vm.getitem(mapping, key)?, "")?);
        Ok(CString::new([name.as_bytes(), b"=", value.as_bytes()].concat()).unwrap_or_default())
    };
    let keys = vm.collect(&vm.call_method(mapping, name!("keys"), &[])?)?;
    keys.iter().map(assignment).collect::<PyResult<_>>().map(StringArray::new)
}
