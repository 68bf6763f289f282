//! Locks. Only a signal handler can release one while the program waits for it.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::identity;
use crate::modules::select::{Deadline, wait};
use crate::prelude::*;

/// In seconds: what fits in 63 bits of nanoseconds.
pub const MAX_TIMEOUT: f64 = 9_223_372_036.0;

/// Whether it is held. A wait looks at that again after each signal.
#[derive(Default)]
struct Lock(AtomicBool);

/// Holds the number of acquisitions not yet released.
#[derive(Default)]
struct ReentrantLock(Cell<usize>);

trace_fields!(Lock);
trace_fields!(ReentrantLock);
payload!(Lock, LOCK);
payload!(ReentrantLock, REENTRANT_LOCK);

pub static LOCK: TypeDef =
    TypeDef::of::<Lock>("_thread.lock").weakly_referable().new(&NEW).method_tables(&[methods::<Lock>(), LOCK_METHODS]);

pub static REENTRANT_LOCK: TypeDef = TypeDef::of::<ReentrantLock>("_thread.RLock")
    .subclassable()
    .weakly_referable()
    .new(&NEW_REENTRANT)
    .method_tables(&[methods::<ReentrantLock>(), REENTRANT_METHODS]);

pub fn new() -> Value {
    Ref::new(Lock::default()).into()
}

trait Lockable: crate::object::Payload {
    /// `patience` is `None` for ever.
    fn acquire(&self, vm: &Vm, patience: Option<Duration>) -> PyResult<bool>;
    fn release(&self) -> PyResult<()>;
    fn is_held(&self) -> bool;
    fn reset(&self);

    fn state(&self) -> &'static str {
        if self.is_held() { "locked" } else { "unlocked" }
    }
}

impl Lockable for Lock {
    fn acquire(&self, vm: &Vm, patience: Option<Duration>) -> PyResult<bool> {
        if self.is_held() && patience != Some(Duration::ZERO) {
            let deadline = Deadline::after(patience);
            wait(vm, || if self.is_held() { deadline.poll(&mut []) } else { Ok(true) })?;
        }
        let was_free = !self.is_held();
        self.0.store(true, Relaxed);
        Ok(was_free)
    }

    fn release(&self) -> PyResult<()> {
        if !self.is_held() {
            raise!(RuntimeError, "release unlocked lock");
        }
        self.reset();
        Ok(())
    }

    fn is_held(&self) -> bool {
        self.0.load(Relaxed)
    }

    fn reset(&self) {
        self.0.store(false, Relaxed);
    }
}

impl Lockable for ReentrantLock {
    fn acquire(&self, _: &Vm, _: Option<Duration>) -> PyResult<bool> {
        self.0.set(self.0.get() + 1);
        Ok(true)
    }

    fn release(&self) -> PyResult<()> {
        let left = self.0.get().checked_sub(1);
        left.map(|left| self.0.set(left)).ok_or_else(|| error!(RuntimeError, "cannot release un-acquired lock"))
    }

    fn is_held(&self) -> bool {
        self.0.get() > 0
    }

    fn reset(&self) {
        self.0.set(0);
    }
}

natives!(
    static NEW: Constructor;

    /// A lock that one holder has at a time. Anyone may release it.
    fn lock(_: &Vm, _: &Ref<Class>) -> Value {
        new()
    }
);

natives!(
    static NEW_REENTRANT: Constructor;

    /// A lock that its holder may acquire again, and must release as many times.
    #[name("RLock")]
    fn reentrant_lock(vm: &Vm, class: &Ref<Class>, #[forward] _args: Args<'_>) -> PyResult {
        vm.instantiate(class, Ref::new(ReentrantLock::default()))
    }
);

natives!(
    const fn methods<T: Lockable>() -> Methods;

    /// Take the lock, and return whether that worked. If `blocking`, wait for it: `timeout` seconds, or for ever.
    fn acquire<T: Lockable>(
        vm: &Vm,
        this: &Ref<T>,
        #[named(True)] blocking: bool,
        #[named(-1)] timeout: f64,
    ) -> PyResult<bool> {
        let patience = match timeout {
            -1.0 => (!blocking).then_some(Duration::ZERO),
            _ if !blocking => raise!(ValueError, "can't specify a timeout for a non-blocking call"),
            0.0..=MAX_TIMEOUT => Some(Duration::from_secs_f64(timeout)),
            MAX_TIMEOUT.. => raise!(OverflowError, "timeout value is too large"),
            _ => raise!(ValueError, "timeout value must be a non-negative number"),
        };
        T::acquire(this, vm, patience)
    }

    /// Undo acquire(). Raise RuntimeError if the lock is not held.
    fn release<T: Lockable>(_: &Vm, this: &Ref<T>) -> PyResult<()> {
        T::release(this)
    }

    /// Return whether the lock is held.
    fn locked<T: Lockable>(_: &Vm, this: &Ref<T>) -> bool {
        T::is_held(this)
    }

    /// Free the lock, whoever holds it, for the child of a fork.
    fn _at_fork_reinit<T: Lockable>(_: &Vm, this: &Ref<T>) {
        T::reset(this);
    }

    fn __enter__<T: Lockable>(
        vm: &Vm,
        this: &Ref<T>,
        #[named(True)] blocking: bool,
        #[named(-1)] timeout: f64,
    ) -> PyResult<bool> {
        acquire(vm, this, blocking, timeout)
    }

    fn __exit__<T: Lockable>(_: &Vm, this: &Ref<T>, #[rest] _exc_info: &[Value]) -> PyResult<()> {
        T::release(this)
    }
);

natives!(
    static LOCK_METHODS: Methods;

    fn __repr__(_: &Vm, this: &Value) -> String {
        format!("<{} _thread.lock object at {:#x}>", this.this::<Lock>().state(), this.bits())
    }
);

natives!(
    static REENTRANT_METHODS: Methods;

    /// Return whether this thread holds the lock.
    fn _is_owned(_: &Vm, this: &Ref<ReentrantLock>) -> bool {
        this.is_held()
    }

    /// Return how many times this thread holds the lock.
    fn _recursion_count(_: &Vm, this: &Ref<ReentrantLock>) -> usize {
        this.0.get()
    }

    /// Release the lock as many times as it is held, and return what _acquire_restore() takes.
    fn _release_save(vm: &Vm, this: &Ref<ReentrantLock>) -> PyResult<[Value; 2]> {
        release(vm, this)?;
        Ok([(this.0.take() + 1).into(), identity().into()])
    }

    /// Undo _release_save().
    fn _acquire_restore(vm: &Vm, this: &Ref<ReentrantLock>, state: &Value) -> PyResult<()> {
        this.0.set(vm.to_isize(&vm.getitem(state, &0.into())?)?.max(0).unsigned_abs());
        Ok(())
    }

    #[name("__repr__")]
    fn reentrant_repr(vm: &Vm, this: &Value) -> String {
        let (lock, class) = (this.this::<ReentrantLock>(), vm.class_of(this));
        let (state, count, owner) = (lock.state(), lock.0.get(), if lock.is_held() { identity() } else { 0 });
        format!("<{state} {class} object owner={owner} count={count} at {:#x}>", this.bits())
    }
);
