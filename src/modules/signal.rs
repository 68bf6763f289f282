//! `_signal`. The system's handler only notes a signal; Python handlers run at the next safe point.

use std::ptr::{null, null_mut};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI32, AtomicPtr, AtomicUsize};

use super::posix::calls::{self, fetch, perform};
use super::posix::{define_constants, path::c_text};
use crate::builtins::set;
use crate::prelude::*;
use crate::runtime::native::{FromArgument, Place};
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
        set_handler(vm, libc::SIGINT, &NativeFunction::in_module("_signal", &DEFAULT_HANDLER[0]))?;
    }
    Ok(())
}

natives!(
    static DEFAULT_HANDLER: Functions;

    /// Raise KeyboardInterrupt. This handles SIGINT until a program says otherwise.
    fn default_int_handler(_: &Vm, _signalnum: i32, _frame: &Value) -> PyResult<()> {
        Err(PyErr::bare(Exc::KeyboardInterrupt))
    }
);

pub static MODULE: ModuleDef =
    ModuleDef::named("_signal").doc("Handlers for signals, and timers.").functions(FUNCTIONS).setup(setup);

/// A number that a signal can have.
struct Signal(i32);

impl Signal {
    fn checked(number: i64) -> PyResult<Signal> {
        let number = i32::try_from(number).ok().filter(|number| (1..SIGNAL_COUNT).contains(number));
        number.map(Signal).ok_or_else(|| error!(ValueError, "signal number out of range"))
    }
}

impl FromArgument<'_> for Signal {
    fn from_argument(value: &Value, place: Place<'_>) -> PyResult<Signal> {
        Signal::checked(i32::from_argument(value, place)?.into())
    }
}

/// Seconds, rounded up to a microsecond.
struct Delay(libc::timeval);

impl FromArgument<'_> for Delay {
    fn from_argument(value: &Value, place: Place<'_>) -> PyResult<Delay> {
        let time = super::time::timespec(super::time::nanoseconds_argument(place.vm, value)? + 999);
        Ok(Delay(libc::timeval { tv_sec: time.tv_sec, tv_usec: time.tv_nsec / 1000 }))
    }
}

natives!(
    static FUNCTIONS: Functions;

    /// Set a signal's handler to SIG_IGN, SIG_DFL or a function of the number and a frame. Return the previous one.
    fn signal(vm: &Vm, signalnum: Signal, handler: &Value) -> PyResult {
        set_handler(vm, signalnum.0, handler)
    }

    /// Return a signal's handler, or None if it was not set from Python.
    fn getsignal(vm: &Vm, signalnum: Signal) -> Value {
        handler_of(vm, signalnum.0)
    }

    /// Send a signal to this process, and run its handler.
    fn raise_signal(vm: &Vm, signalnum: i32) -> PyResult<()> {
        // SAFETY: the call takes no pointer.
        perform(vm, &[], || unsafe { libc::raise(signalnum) })?;
        vm.poll()
    }

    /// Return the system's description of a signal, such as "Interrupt".
    fn strsignal(_: &Vm, signalnum: Signal) -> Value {
        // SAFETY: the call returns a string for any number.
        unsafe { c_text(libc::strsignal(signalnum.0)) }
    }

    /// Sleep until a signal has been handled.
    fn pause(vm: &Vm) -> PyResult<()> {
        // SAFETY: the call takes no pointer.
        vm.blocking(|| Ok(unsafe { libc::pause() })).map(drop)?;
        vm.poll()
    }

    /// Have SIGALRM sent in so many seconds, or never for 0. Return the seconds that the previous alarm had left.
    fn alarm(_: &Vm, seconds: i32) -> u32 {
        // SAFETY: the call takes no pointer.
        unsafe { libc::alarm(seconds as u32) }
    }

    /// Make a timer fire after `seconds`, or never for 0, and then at each `interval`. Return its previous setting.
    fn setitimer(vm: &Vm, which: i32, seconds: Delay, #[default(0.0)] interval: Delay) -> PyResult<[Value; 2]> {
        let timer = libc::itimerval { it_value: seconds.0, it_interval: interval.0 };
        // SAFETY: the call reads one structure and fills the other.
        unsafe { fetch(vm, &[], |previous| libc::setitimer(which, &raw const timer, previous)) }.map(timer_seconds)
    }

    /// Return the seconds until a timer fires, and its interval.
    fn getitimer(vm: &Vm, which: i32) -> PyResult<[Value; 2]> {
        // SAFETY: the call fills the structure that it is given.
        unsafe { fetch(vm, &[], |timer| libc::getitimer(which, timer)) }.map(timer_seconds)
    }

    /// Say whether a signal interrupts a system call. If not, the call carries on.
    fn siginterrupt(vm: &Vm, signalnum: Signal, flag: i32) -> PyResult<()> {
        let mut action = current_action(signalnum.0);
        action.sa_flags = action.sa_flags & !libc::SA_RESTART | if flag == 0 { libc::SA_RESTART } else { 0 };
        install(vm, signalnum.0, &action)
    }

    /// Have each signal's number written to a non-blocking descriptor, or to none for -1. Return the previous one.
    fn set_wakeup_fd(vm: &Vm, fd: i32, #[keyword(True)] _warn_on_full_buffer: bool) -> PyResult<i32> {
        if fd != -1 && calls::is_blocking(vm, fd)? {
            raise!(ValueError, "the fd {fd} must be in non-blocking mode");
        }
        Ok(WAKEUP_DESCRIPTOR.swap(fd, Relaxed))
    }

    /// Block or unblock the signals in `mask`, or block just those. Return the set that was blocked before.
    fn pthread_sigmask(vm: &Vm, how: i32, mask: &Value) -> PyResult {
        if ![libc::SIG_BLOCK, libc::SIG_UNBLOCK, libc::SIG_SETMASK].contains(&how) {
            return Err(calls::error_number(vm, libc::EINVAL, &[]));
        }
        // SAFETY: the call fills the set that it is given.
        let mut signals = unsafe { fetch(vm, &[], |signals| libc::sigemptyset(signals)) }?;
        for number in vm.collect(mask)? {
            let Signal(number) = Signal::checked(vm.to_isize_clamped(&number)? as i64)?;
            // SAFETY: the call changes only the set.
            unsafe { libc::sigaddset(&raw mut signals, number) };
        }
        let previous = change_mask(how, &signals);
        vm.poll()?;
        members(vm, &previous)
    }

    /// Return the set of the numbers of the signals that a program may use.
    fn valid_signals(vm: &Vm) -> PyResult {
        members(vm, &full_set())
    }
);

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
        handler.exact::<NativeFunction>().is_some_and(|handler| std::ptr::eq(handler.def, &DEFAULT_HANDLER[0]))
    });
    namespace.define(
        "default_int_handler",
        installed.unwrap_or_else(|| NativeFunction::in_module("_signal", &DEFAULT_HANDLER[0])),
    );
    Ok(())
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

fn install(vm: &Vm, number: i32, action: &libc::sigaction) -> PyResult<()> {
    // SAFETY: the action is a constant, `note_signal`, or one that was installed already.
    perform(vm, &[], || unsafe { libc::sigaction(number, action, null_mut()) }).map(drop)
}

/// Without `SA_RESTART`, so that a blocked system call returns and the Python handler can run.
fn set_action(vm: &Vm, number: i32, handler: libc::sighandler_t) -> PyResult<()> {
    // SAFETY: the structure is valid as zeros.
    install(vm, number, &libc::sigaction { sa_sigaction: handler, ..unsafe { std::mem::zeroed() } })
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

fn timer_seconds(timer: libc::itimerval) -> [Value; 2] {
    [timer.it_value, timer.it_interval].map(|time| (time.tv_sec as f64 + time.tv_usec as f64 * 1e-6).into())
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
