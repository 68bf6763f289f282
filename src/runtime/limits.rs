//! The limits on time and memory, which end a program with an error that it cannot catch.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::Duration;

use super::{CollectorState, Interrupt};
use crate::object::exhaustion;
use crate::object::heap::{self, growth};
use crate::prelude::*;
use crate::runtime::collection;

/// Interrupts a blocking system call when time is up. It is otherwise ignored, and seldom used.
const WAKE_SIGNAL: libc::c_int = libc::SIGURG;
const WAKE_INTERVAL: Duration = Duration::from_millis(50);
/// A second's worth.
const WAKES_OF_GRACE: u32 = 20;

impl Interrupt {
    const OUT_OF_MEMORY: usize = 1 << 8;
    /// These bits stay set, so that every later safe point raises again.
    pub(super) const LIMITS: usize = Interrupt::DEADLINE | Interrupt::OUT_OF_MEMORY;
}

/// What to do about native code that runs on past the deadline.
#[derive(Clone, Copy)]
struct Overdue {
    wakes_left: u32,
    seconds: f64,
    end: fn(f64) -> !,
}

thread_local! {
    static OVERDUE: Cell<Option<Overdue>> = const { Cell::new(None) };
}

extern "C" fn wake(_: libc::c_int) {
    match OVERDUE.get() {
        Some(Overdue { wakes_left: 0, seconds, end }) => end(seconds),
        Some(overdue) => OVERDUE.set(Some(Overdue { wakes_left: overdue.wakes_left - 1, ..overdue })),
        None => {}
    }
}

/// A thread that waits for the deadline. Dropping this ends it.
struct Timer {
    cancel: mpsc::Sender<()>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Default)]
struct RunningTimer(RefCell<Option<Timer>>);

impl Timer {
    /// # Safety
    /// `interrupts` must outlive the timer.
    unsafe fn start(interrupts: *const AtomicUsize, delay: Duration) -> std::io::Result<Timer> {
        // SAFETY: all zeros is a valid action, without `SA_RESTART`, and the handler is safe in a signal.
        // The caller keeps `interrupts` alive until `drop` has joined the thread.
        let (interrupts, interpreter) = unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = wake as extern "C" fn(libc::c_int) as usize;
            libc::sigaction(WAKE_SIGNAL, &raw const action, std::ptr::null_mut());
            (&*interrupts, libc::pthread_self() as usize)
        };
        let (cancel, cancelled) = mpsc::channel();
        let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(move || {
            let mut delay = delay;
            while cancelled.recv_timeout(delay) == Err(RecvTimeoutError::Timeout) {
                interrupts.fetch_or(Interrupt::DEADLINE, Ordering::Relaxed);
                // SAFETY: the interpreter's thread owns the timer, so is alive until it has joined this one.
                unsafe { libc::pthread_kill(interpreter as libc::pthread_t, WAKE_SIGNAL) };
                delay = WAKE_INTERVAL;
            }
        })?;
        Ok(Timer { cancel, thread: Some(thread) })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        _ = self.cancel.send(());
        _ = self.thread.take().map(JoinHandle::join);
    }
}

/// Starts the clock and the checks that `options` ask for, and forgets any limit that was passed before.
pub fn start(vm: &Vm) -> PyResult<()> {
    let running = &vm.state::<RunningTimer>().0;
    running.take();
    vm.interrupts.fetch_and(!Interrupt::LIMITS, Ordering::Relaxed);
    reset_heap_threshold(vm);
    if let Some(delay) = vm.options.max_seconds.and_then(|it| Duration::try_from_secs_f64(it.max(0.0)).ok()) {
        // SAFETY: the interpreter is boxed, and drops its states, this timer among them, before its memory goes.
        let timer = unsafe { Timer::start(&raw const vm.interrupts, delay) };
        running.replace(Some(timer.map_err(|error| vm.os_error(error, &[]))?));
    }
    Ok(())
}

/// Has a signal handler call `end` with the time limit, if no safe point comes within a second of the deadline.
pub fn end_when_overdue(vm: &Vm, end: fn(f64) -> !) {
    OVERDUE.set(vm.options.max_seconds.map(|seconds| Overdue { wakes_left: WAKES_OF_GRACE, seconds, end }));
}

/// Undoes [`end_when_overdue`], for work that is not the program's.
pub fn tolerate_overdue() {
    OVERDUE.set(None);
}

/// Stops the clock until the limits are next started.
pub fn stop_clock(vm: &Vm) {
    vm.state::<RunningTimer>().0.take();
}

/// Whether a limit is ending the program: no `except` or `finally` clause may run.
#[inline]
pub fn is_stopping(vm: &Vm) -> bool {
    vm.interrupts.load(Ordering::Relaxed) & Interrupt::LIMITS != 0
}

pub fn check(vm: &Vm) -> PyResult<()> {
    let reasons = vm.interrupts.load(Ordering::Relaxed);
    if reasons & Interrupt::OUT_OF_MEMORY != 0 {
        raise!(MemoryError, "the program passed its limit of {} bytes", vm.options.max_memory.unwrap_or(0));
    }
    if reasons & Interrupt::DEADLINE != 0 {
        tolerate_overdue();
        raise!(TimeoutError, "the program passed its limit of {} seconds", vm.options.max_seconds.unwrap_or(0.0));
    }
    Ok(())
}

/// Decides when the heap next asks for a safe point, and stops the program if it holds too much already.
pub(super) fn reset_heap_threshold(vm: &Vm) {
    let limit = vm.options.max_memory.unwrap_or(usize::MAX);
    let ceiling = if vm.options.stress_collector { 0 } else { limit };
    vm.state::<CollectorState>().is_short_of_memory.set(!growth::schedule_full_collection(ceiling));
    collection::schedule_young_collection(vm);
    if growth::bytes_in_use() > limit {
        vm.interrupt(Interrupt::OUT_OF_MEMORY);
    }
    if vm.options.stress_collector {
        vm.interrupt(Interrupt::HEAP);
    }
}

/// Under `--stress-gc` a collection is always due, and no frame would ever enter tier 2. This lets one in: the
/// collection falls due again at the next allocation.
pub fn put_off_stress_collection(vm: &Vm) {
    if vm.options.stress_collector && !heap::has_dying() {
        vm.interrupts.fetch_and(!Interrupt::HEAP, Ordering::Relaxed);
    }
}

impl Vm {
    /// `bytes.to_vec()`, or MemoryError.
    #[inline]
    pub fn copy_of(&self, bytes: &[u8]) -> PyResult<Vec<u8>> {
        self.check_allocation(bytes.len(), 1).map(|()| bytes.to_vec())
    }

    /// Raises MemoryError unless `count` items of `size` bytes can be allocated. One request can pass the limit.
    #[inline]
    pub fn check_allocation(&self, count: usize, size: usize) -> PyResult<()> {
        let bytes = count.saturating_mul(size);
        if self.options.max_memory.is_some_and(|most| bytes > most) {
            self.interrupt(Interrupt::OUT_OF_MEMORY);
            return check(self);
        }
        if exhaustion::can_allocate(bytes) { Ok(()) } else { Err(PyErr::bare(Exc::MemoryError)) }
    }

    /// For native loops that make many objects: raises MemoryError before the system runs out. It runs no Python code.
    #[inline]
    pub fn check_memory(&self) -> PyResult<()> {
        if self.is_interrupted() { self.check_growth() } else { Ok(()) }
    }

    #[cold]
    fn check_growth(&self) -> PyResult<()> {
        check(self)?;
        if growth::is_running_out() { Err(PyErr::bare(Exc::MemoryError)) } else { Ok(()) }
    }

    /// Makes room for `additional` more items, or raises MemoryError.
    #[inline]
    pub fn reserve<T>(&self, items: &mut Vec<T>, additional: usize) -> PyResult<()> {
        if additional > items.capacity() - items.len() {
            self.check_allocation(items.len().saturating_add(additional), size_of::<T>())?;
            if !exhaustion::try_reserve(items, additional) {
                return Err(PyErr::bare(Exc::MemoryError));
            }
        }
        Ok(())
    }

    /// For native recursion through data that can share its parts, and so take for ever. It runs no Python code.
    #[inline]
    pub fn check_descent(&self) -> PyResult<()> {
        if is_stopping(self) { check(self) } else { self.check_native_stack() }
    }
}
