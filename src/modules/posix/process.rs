//! Starting, replacing, signalling and waiting for processes.

use std::cell::RefCell;
use std::ffi::CString;

use super::calls::{int_argument, perform, retry};
use super::numeric;
use super::path::{StringArray, path_argument};
use crate::prelude::*;
use crate::runtime::signals;

/// Declares one of the functions that take a wait status apart.
macro_rules! status_part {
    ($name:ident) => {
        def1(stringify!($name), |vm, status| Ok(libc::$name(int_argument(vm, status)?).into()))
    };
}

pub(super) static FUNCTIONS: &[NativeDef] = &[
    numeric!("getpid", getpid() -> int),
    numeric!("getppid", getppid() -> int),
    numeric!("getpgrp", getpgrp() -> int),
    numeric!("getpgid", getpgid(pid) -> int),
    numeric!("getsid", getsid(pid) -> int),
    numeric!("setpgid", setpgid(pid, pgrp)),
    numeric!("setsid", setsid()),
    numeric!("getuid", getuid() -> int),
    numeric!("geteuid", geteuid() -> int),
    numeric!("getgid", getgid() -> int),
    numeric!("getegid", getegid() -> int),
    numeric!("setuid", setuid(uid)),
    numeric!("setgid", setgid(gid)),
    numeric!("umask", umask(mask) -> int),
    numeric!("killpg", killpg(pgid, signal)),
    def2("kill", |vm, process, signal| {
        let (process, signal) = (int_argument(vm, process)?, int_argument(vm, signal)?);
        // SAFETY: the call takes no pointer.
        perform(vm, &[], || unsafe { libc::kill(process, signal) })?;
        vm.poll().map(Value::from)
    }),
    def_keywords("_exit", |vm, args| {
        let status = int_argument(vm, args.bind("_exit", ["status"], [])?.0[0])?;
        // SAFETY: the call takes no pointer.
        unsafe { libc::_exit(status) }
    }),
    def0("abort", |_| std::process::abort()),
    def_keywords("system", |vm, args| {
        let command = path_argument(vm, args.bind("system", ["command"], [])?.0[0], "")?;
        // SAFETY: the command ends in a zero byte.
        Ok(unsafe { libc::system(command.as_ptr()) }.into())
    }),
    def0("fork", fork),
    def_keywords("register_at_fork", register_at_fork),
    def2("execv", |vm, path, arguments| execute(vm, path, arguments, None)),
    def3("execve", |vm, path, arguments, environment| execute(vm, path, arguments, Some(environment))),
    def0("wait", |vm| wait(vm, -1, 0)),
    def2("waitpid", |vm, process, options| wait(vm, int_argument(vm, process)?, int_argument(vm, options)?)),
    def_keywords("pidfd_open", |vm, args| {
        let ([process], [flags]) = args.bind("pidfd_open", ["pid"], ["flags"])?;
        let (process, flags) = (int_argument(vm, process)?, flags.map_or(Ok(0), |flags| int_argument(vm, flags))?);
        // SAFETY: the call takes no pointer.
        retry(vm, &[], || unsafe { libc::syscall(libc::SYS_pidfd_open, process, flags) }).map(Value::from)
    }),
    def1("waitstatus_to_exitcode", |vm, status| match int_argument(vm, status)? {
        status if libc::WIFEXITED(status) => Ok(libc::WEXITSTATUS(status).into()),
        status if libc::WIFSIGNALED(status) => Ok((-libc::WTERMSIG(status)).into()),
        status if libc::WIFSTOPPED(status) => {
            raise!(ValueError, "process stopped by delivery of signal {}", libc::WSTOPSIG(status))
        }
        status => raise!(ValueError, "unknown wait status: {status}"),
    }),
    status_part!(WCOREDUMP),
    status_part!(WEXITSTATUS),
    status_part!(WIFCONTINUED),
    status_part!(WIFEXITED),
    status_part!(WIFSIGNALED),
    status_part!(WIFSTOPPED),
    status_part!(WSTOPSIG),
    status_part!(WTERMSIG),
];

fn wait(vm: &Vm, process: i32, options: i32) -> PyResult {
    let mut status = 0;
    signals::run_handlers(vm)?;
    // SAFETY: the call fills the number that it is given.
    let process = retry(vm, &[], || unsafe { libc::waitpid(process, &raw mut status, options) })?;
    Ok(Value::tuple([process.into(), status.into()]))
}

/// Callbacks for before a fork, for the child, and for the parent.
#[derive(Default)]
struct ForkHooks([RefCell<Vec<Value>>; 3]);

fn register_at_fork(vm: &Vm, args: Args<'_>) -> PyResult {
    const NAMES: [&str; 3] = ["*before", "*after_in_child", "*after_in_parent"];
    let ([], hooks) = args.bind("register_at_fork", [], NAMES)?;
    if args.values.is_empty() {
        raise!(TypeError, "At least one argument is required.");
    }
    for (index, hook) in hooks.into_iter().enumerate().filter_map(|(index, hook)| Some((index, hook?))) {
        if !vm.is_callable(hook) {
            raise!(TypeError, "'{}' must be callable, not {}", &NAMES[index][1..], vm.class_of(hook));
        }
        let mut list = vm.state::<ForkHooks>().0[index].borrow_mut();
        let place = if index == 0 { 0 } else { list.len() };
        list.insert(place, hook.clone());
    }
    Ok(Value::NONE)
}

fn fork(vm: &Vm) -> PyResult {
    let run = |hooks: &RefCell<Vec<Value>>| {
        let hooks = hooks.borrow().clone();
        for error in hooks.iter().filter_map(|hook| vm.call(hook, &[]).err()) {
            vm.report_unraisable(error, "Exception ignored in atfork callback", None);
        }
    };
    let [before, in_child, in_parent] = &vm.state::<ForkHooks>().0;
    run(before);
    // SAFETY: the only other threads are idle, and hold no lock.
    let child = retry(vm, &[], || unsafe { libc::fork() });
    run(if matches!(child, Ok(0)) { in_child } else { in_parent });
    child.map(Value::from)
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
