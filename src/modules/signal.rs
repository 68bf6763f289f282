//! `_signal`. The system's handler only notes a signal; Python handlers run at the next safe point.

use std::ptr::{null, null_mut};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI32, AtomicPtr, AtomicUsize};

use super::posix::calls::{self, fetch, int_argument, perform};
use super::posix::{define_constants, numeric, path::c_text};
use crate::builtins::set;
use crate::prelude::*;
use crate::runtime::signals::{self, Handlers};
use crate::runtime::{Interrupt, NativeFunction};

const SIGNAL_COUNT: i32 = 65;

/// The interrupt word of the one interpreter that takes signals.
static INTERRUPTS: AtomicPtr<AtomicUsize> = AtomicPtr::new(null_mut());
static WAKEUP_DESCRIPTOR: AtomicI32 = AtomicI32::new(-1);

extern "C" fn note_signal(number: i32) {
    signals::note_arrival(number);
    // SAFETY: `listen` takes an interpreter that lives for ever. `write` is safe in a handler, and `errno` is put back.
    unsafe {
        INTERRUPTS.load(Relaxed).as_ref().inspect(|word| _ = word.fetch_or(Interrupt::SIGNAL, Relaxed));
        if let descriptor @ 0.. = WAKEUP_DESCRIPTOR.load(Relaxed) {
            let errno = *libc::__errno_location();
            libc::write(descriptor, [number as u8].as_ptr().cast(), 1);
            *libc::__errno_location() = errno;
        }
    }
}

/// Makes this the interpreter that takes the process's signals, with Ctrl-C as KeyboardInterrupt.
///
/// # Safety
/// Every thread must have ended, or block all signals, before the interpreter is freed.
pub unsafe fn listen(vm: &Vm) -> PyResult<()> {
    INTERRUPTS.store(std::ptr::from_ref(&vm.interrupts).cast_mut(), Relaxed);
    set_action(vm, libc::SIGXFSZ, libc::SIG_IGN)?;
    if action_of(libc::SIGINT) == libc::SIG_DFL {
        set_handler(vm, libc::SIGINT, &NativeFunction::in_module("_signal", &DEFAULT_INT_HANDLER))?;
    }
    Ok(())
}

static DEFAULT_INT_HANDLER: NativeDef = def2("default_int_handler", |_, _, _| Err(PyErr::bare(Exc::KeyboardInterrupt)));

pub static MODULE: ModuleDef = ModuleDef::named("_signal")
    .functions(&[
        def2("signal", |vm, number, handler| set_handler(vm, signal_argument(vm, number)?, handler)),
        def1("getsignal", |vm, number| Ok(handler_of(vm, signal_argument(vm, number)?))),
        def1("raise_signal", |vm, number| {
            let number = int_argument(vm, number)?;
            // SAFETY: the call takes no pointer.
            perform(vm, &[], || unsafe { libc::raise(number) })?;
            vm.poll().map(Value::from)
        }),
        def1("strsignal", |vm, number| {
            let number = signal_argument(vm, number)?;
            // SAFETY: the call returns a string for any number.
            Ok(unsafe { c_text(libc::strsignal(number)) })
        }),
        def0("pause", |vm| {
            // SAFETY: the call takes no pointer.
            unsafe { libc::pause() };
            vm.poll().map(Value::from)
        }),
        numeric!("alarm", alarm(seconds) -> int),
        def_positional("setitimer", 2, 3, set_timer),
        def1("getitimer", |vm, which| {
            let which = int_argument(vm, which)?;
            // SAFETY: the call fills the structure that it is given.
            unsafe { fetch(vm, &[], |timer| libc::getitimer(which, timer)) }.map(timer_tuple)
        }),
        def2("siginterrupt", set_interrupting),
        def_keywords("set_wakeup_fd", set_wakeup_descriptor),
        def2("pthread_sigmask", set_mask),
        def0("valid_signals", |vm| members(vm, &full_set())),
    ])
    .setup(setup);

fn setup(vm: &Vm, namespace: &Ref<Dict>) -> PyResult<()> {
    define_constants!(namespace; SIG_DFL SIG_IGN SIG_BLOCK SIG_UNBLOCK SIG_SETMASK ITIMER_REAL ITIMER_VIRTUAL ITIMER_PROF
        SIGHUP SIGINT SIGQUIT SIGILL SIGTRAP SIGABRT SIGIOT SIGBUS SIGFPE SIGKILL SIGUSR1 SIGSEGV SIGUSR2 SIGPIPE SIGALRM
        SIGTERM SIGCHLD SIGCONT SIGSTOP SIGTSTP SIGTTIN SIGTTOU SIGURG SIGXCPU SIGXFSZ SIGVTALRM SIGPROF SIGWINCH SIGIO
        SIGPOLL SIGPWR SIGSYS);
    namespace.define("SIGRTMIN", libc::SIGRTMIN());
    namespace.define("SIGRTMAX", libc::SIGRTMAX());
    namespace.define("NSIG", SIGNAL_COUNT);
    namespace.define("ItimerError", vm.exception_class(Exc::OSError).clone());
    let installed = Some(handler_of(vm, libc::SIGINT)).filter(|handler| {
        handler.exact::<NativeFunction>().is_some_and(|handler| std::ptr::eq(handler.def, &DEFAULT_INT_HANDLER))
    });
    namespace.define(
        "default_int_handler",
        installed.unwrap_or_else(|| NativeFunction::in_module("_signal", &DEFAULT_INT_HANDLER)),
    );
    Ok(())
}

fn signal_argument(vm: &Vm, number: &Value) -> PyResult<i32> {
    Some(int_argument(vm, number)?)
        .filter(|number| (1..SIGNAL_COUNT).contains(number))
        .ok_or_else(|| error!(ValueError, "signal number out of range"))
}

fn current_action(number: i32) -> libc::sigaction {
    // SAFETY: the structure is valid as zeros, and the call fills it.
    unsafe {
        let mut action = std::mem::zeroed();
        libc::sigaction(number, null(), &raw mut action);
        action
    }
}

fn action_of(number: i32) -> libc::sighandler_t {
    current_action(number).sa_sigaction
}

fn install(vm: &Vm, number: i32, action: &libc::sigaction) -> PyResult {
    // SAFETY: the action is a constant, `note_signal`, or one that was installed already.
    perform(vm, &[], || unsafe { libc::sigaction(number, action, null_mut()) })
}

/// Without `SA_RESTART`, so that a blocked system call returns and the Python handler can run.
fn set_action(vm: &Vm, number: i32, handler: libc::sighandler_t) -> PyResult {
    // SAFETY: the structure is valid as zeros.
    install(vm, number, &libc::sigaction { sa_sigaction: handler, ..unsafe { std::mem::zeroed() } })
}

fn set_interrupting(vm: &Vm, number: &Value, interrupts: &Value) -> PyResult {
    let number = signal_argument(vm, number)?;
    let mut action = current_action(number);
    action.sa_flags = action.sa_flags & !libc::SA_RESTART | if vm.truth(interrupts)? { 0 } else { libc::SA_RESTART };
    install(vm, number, &action)
}

fn handler_of(vm: &Vm, number: i32) -> Value {
    let known = vm.state::<Handlers>().0.borrow().get(&number).cloned();
    known.unwrap_or_else(|| Some(action_of(number)).filter(|&action| action <= libc::SIG_IGN).into())
}

/// Returns the previous handler.
fn set_handler(vm: &Vm, number: i32, handler: &Value) -> PyResult {
    if !std::ptr::eq(INTERRUPTS.load(Relaxed), &vm.interrupts) {
        raise!(ValueError, "signal only works in main thread of the main interpreter");
    }
    let action = match handler.as_small_int() {
        Some(constant @ (0 | 1)) => constant as libc::sighandler_t,
        _ if vm.is_callable(handler) => note_signal as *const () as libc::sighandler_t,
        _ => raise!(TypeError, "signal handler must be signal.SIG_IGN, signal.SIG_DFL, or a callable object"),
    };
    let previous = handler_of(vm, number);
    set_action(vm, number, action)?;
    vm.state::<Handlers>().0.borrow_mut().insert(number, handler.clone());
    Ok(previous)
}

fn set_wakeup_descriptor(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([descriptor], [_]) = args.bind("set_wakeup_fd", ["/fd"], ["*warn_on_full_buffer"])?;
    let descriptor = int_argument(vm, descriptor)?;
    if descriptor != -1 && calls::is_blocking(vm, descriptor)? {
        raise!(ValueError, "the fd {descriptor} must be in non-blocking mode");
    }
    Ok(WAKEUP_DESCRIPTOR.swap(descriptor, Relaxed).into())
}

fn timer_tuple(timer: libc::itimerval) -> Value {
    Value::tuple(
        [timer.it_value, timer.it_interval].map(|time| (time.tv_sec as f64 + time.tv_usec as f64 * 1e-6).into()),
    )
}

fn set_timer(vm: &Vm, arguments: &[Value]) -> PyResult {
    let time = |seconds: Option<&Value>| {
        let nanoseconds = seconds.map_or(Ok(0), |seconds| super::time::nanoseconds_argument(vm, seconds))?;
        let time = super::time::timespec(nanoseconds + 999);
        PyResult::Ok(libc::timeval { tv_sec: time.tv_sec, tv_usec: time.tv_nsec / 1000 })
    };
    let which = int_argument(vm, &arguments[0])?;
    let timer = libc::itimerval { it_value: time(arguments.get(1))?, it_interval: time(arguments.get(2))? };
    // SAFETY: the call reads one structure and fills the other.
    unsafe { fetch(vm, &[], |previous| libc::setitimer(which, &raw const timer, previous)) }.map(timer_tuple)
}

/// The set of all signals.
pub fn full_set() -> libc::sigset_t {
    // SAFETY: the set is valid as zeros, and the call fills it.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sigfillset(&raw mut set);
        set
    }
}

/// Changes which signals this thread blocks, and returns those that it did.
pub fn change_mask(how: i32, signals: &libc::sigset_t) -> libc::sigset_t {
    let mut previous = *signals;
    // SAFETY: the call reads one set and fills the other.
    unsafe { libc::pthread_sigmask(how, signals, &raw mut previous) };
    previous
}

fn members(vm: &Vm, signals: &libc::sigset_t) -> PyResult {
    // SAFETY: the call only reads the set.
    let numbers = (1..SIGNAL_COUNT).filter(|&number| unsafe { libc::sigismember(signals, number) } == 1);
    set::new_set(vm, &numbers.map(Value::from).collect::<Vec<_>>())
}

fn set_mask(vm: &Vm, how: &Value, numbers: &Value) -> PyResult {
    let how = int_argument(vm, how)?;
    if ![libc::SIG_BLOCK, libc::SIG_UNBLOCK, libc::SIG_SETMASK].contains(&how) {
        return Err(calls::error_number(vm, libc::EINVAL, &[]));
    }
    // SAFETY: the call fills the set that it is given.
    let mut signals = unsafe { fetch(vm, &[], |signals| libc::sigemptyset(signals)) }?;
    for number in vm.collect(numbers)? {
        let number = signal_argument(vm, &number)?;
        // SAFETY: the call changes only the set.
        unsafe { libc::sigaddset(&raw mut signals, number) };
    }
    let previous = change_mask(how, &signals);
    vm.poll()?;
    members(vm, &previous)
}
