//! The limits on time and memory, which end a program with an error that it cannot catch.

use std::cell::RefCell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::Duration;

use super::{CollectorState, Interrupt};
use crate::object::heap;
use crate::prelude::*;

/// Interrupts a blocking system call when time is up. It is otherwise ignored, and seldom used.
const WAKE_SIGNAL: libc::c_int = libc::SIGURG;
const WAKE_INTERVAL: Duration = Duration::from_millis(50);

impl Interrupt {
    const OUT_OF_MEMORY: usize = 1 << 8;
    /// These bits stay set, so that every later safe point raises again.
    pub(super) const LIMITS: usize = Interrupt::DEADLINE | Interrupt::OUT_OF_MEMORY;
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
        extern "C" fn wake(_: libc::c_int) {}
        // SAFETY: all zeros is a valid action, without `SA_RESTART`, and the handler does nothing.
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

impl Vm {
    /// Starts the clock and the checks that `options` ask for, and forgets any limit that was passed before.
    pub fn start_limits(&self) -> PyResult<()> {
        let running = &self.state::<RunningTimer>().0;
        running.take();
        self.interrupts.fetch_and(!Interrupt::LIMITS, Ordering::Relaxed);
        self.reset_heap_threshold();
        if let Some(delay) = self.options.max_seconds.and_then(|it| Duration::try_from_secs_f64(it.max(0.0)).ok()) {
            // SAFETY: the interpreter is boxed, and drops its states, this timer among them, before its memory goes.
            let timer = unsafe { Timer::start(&raw const self.interrupts, delay) };
            running.replace(Some(timer.map_err(|error| self.os_error(error, &[]))?));
        }
        Ok(())
    }

    /// Stops the clock until the limits are next started.
    pub fn stop_clock(&self) {
        self.state::<RunningTimer>().0.take();
    }

    /// Whether a limit is ending the program: no `except` or `finally` clause may run.
    #[inline]
    pub fn is_stopping(&self) -> bool {
        self.interrupts.load(Ordering::Relaxed) & Interrupt::LIMITS != 0
    }

    pub(super) fn check_limits(&self) -> PyResult<()> {
        let reasons = self.interrupts.load(Ordering::Relaxed);
        if reasons & Interrupt::OUT_OF_MEMORY != 0 {
            raise!(MemoryError, "the program passed its limit of {} bytes", self.options.max_memory.unwrap_or(0));
        }
        if reasons & Interrupt::DEADLINE != 0 {
            raise!(TimeoutError, "the program passed its limit of {} seconds", self.options.max_seconds.unwrap_or(0.0));
        }
        Ok(())
    }

    /// Decides when the heap next asks for a safe point, and stops the program if it holds too much already.
    pub(super) fn reset_heap_threshold(&self) {
        let limit = self.options.max_memory.unwrap_or(usize::MAX);
        self.state::<CollectorState>().is_short_of_memory.set(!heap::reset_threshold(limit));
        if heap::bytes_in_use() > limit {
            self.interrupt(Interrupt::OUT_OF_MEMORY);
        }
        if self.options.stress_collector {
            self.interrupt(Interrupt::HEAP);
        }
    }
}
