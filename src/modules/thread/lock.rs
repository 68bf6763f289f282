//! Locks. Only a signal handler can release one while the program waits for it.

use std::cell::Cell;
use std::time::Duration;

use super::identity;
use crate::modules::select::Deadline;
use crate::prelude::*;

/// In seconds: what fits in 63 bits of nanoseconds.
pub const MAX_TIMEOUT: f64 = 9_223_372_036.0;

#[derive(Default)]
struct Lock(Cell<bool>);

/// Holds the number of acquisitions not yet released.
#[derive(Default)]
struct ReentrantLock(Cell<usize>);

trace_fields!(Lock);
trace_fields!(ReentrantLock);
payload!(Lock, LOCK);
payload!(ReentrantLock, REENTRANT_LOCK);

pub static LOCK: TypeDef = TypeDef::of::<Lock>("_thread.lock")
    .weakly_referable()
    .constructor(|_, _, args| args.only_positional("lock", 0, 0).map(|_| new()))
    .methods(&[
        def_keywords("acquire", acquire),
        def_keywords("__enter__", acquire),
        def1("release", release),
        def_positional("__exit__", 1, 4, |vm, arguments| release(vm, &arguments[0])),
        def1("locked", |_, this| Ok(is_held(this).get().into())),
        def1("_at_fork_reinit", |_, this| {
            is_held(this).set(false);
            Ok(Value::NONE)
        }),
        def1("__repr__", |_, this| {
            Ok(format!("<{} _thread.lock object at {:#x}>", state(is_held(this).get()), this.bits()).into())
        }),
    ]);

pub static REENTRANT_LOCK: TypeDef = TypeDef::of::<ReentrantLock>("_thread.RLock")
    .subclassable()
    .weakly_referable()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(ReentrantLock::default())))
    .methods(&[
        def_keywords("acquire", acquire_again),
        def_keywords("__enter__", acquire_again),
        def1("release", release_once),
        def_positional("__exit__", 1, 4, |vm, arguments| release_once(vm, &arguments[0])),
        def1("locked", |_, this| Ok((count(this).get() > 0).into())),
        def1("_is_owned", |_, this| Ok((count(this).get() > 0).into())),
        def1("_recursion_count", |_, this| Ok(count(this).get().into())),
        def1("_release_save", |vm, this| {
            release_once(vm, this)?;
            Ok(Value::tuple([(count(this).take() + 1).into(), identity().into()]))
        }),
        def2("_acquire_restore", |vm, this, saved| {
            count(this).set(vm.to_isize(&vm.getitem(saved, &0.into())?)?.max(0).unsigned_abs());
            Ok(Value::NONE)
        }),
        def1("_at_fork_reinit", |_, this| {
            count(this).set(0);
            Ok(Value::NONE)
        }),
        def1("__repr__", |vm, this| {
            let (count, class) = (count(this).get(), vm.class_of(this));
            let (state, owner) = (state(count > 0), if count > 0 { identity() } else { 0 });
            Ok(format!("<{state} {class} object owner={owner} count={count} at {:#x}>", this.bits()).into())
        }),
    ]);

pub fn new() -> Value {
    Ref::new(Lock::default()).into()
}

fn is_held(this: &Value) -> &Cell<bool> {
    &this.this::<Lock>().0
}

fn count(this: &Value) -> &Cell<usize> {
    &this.this::<ReentrantLock>().0
}

fn state(is_held: bool) -> &'static str {
    if is_held { "locked" } else { "unlocked" }
}

/// How long `acquire` may wait; `None` for ever.
fn patience(vm: &Vm, args: Args<'_>) -> PyResult<Option<Duration>> {
    let ([], [blocking, timeout]) = args.bind("acquire", [], ["blocking", "timeout"])?;
    let blocks = blocking.map_or(Ok(true), |blocking| vm.truth(blocking))?;
    match timeout.map_or(Ok(-1.0), |timeout| vm.to_f64(timeout))? {
        -1.0 => Ok((!blocks).then_some(Duration::ZERO)),
        _ if !blocks => raise!(ValueError, "can't specify a timeout for a non-blocking call"),
        seconds @ 0.0..=MAX_TIMEOUT => Ok(Some(Duration::from_secs_f64(seconds))),
        MAX_TIMEOUT.. => raise!(OverflowError, "timeout value is too large"),
        _ => raise!(ValueError, "timeout value must be a non-negative number"),
    }
}

fn acquire(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let patience = patience(vm, args)?;
    if is_held(this).get() {
        let deadline = Deadline::after(patience);
        while is_held(this).get() && !deadline.has_passed() {
            deadline.wait_once(vm, &mut [])?;
        }
    }
    Ok((!is_held(this).replace(true)).into())
}

fn release(_: &Vm, this: &Value) -> PyResult {
    if is_held(this).replace(false) { Ok(Value::NONE) } else { Err(error!(RuntimeError, "release unlocked lock")) }
}

fn acquire_again(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    patience(vm, args)?;
    count(this).set(count(this).get() + 1);
    Ok(Value::TRUE)
}

fn release_once(_: &Vm, this: &Value) -> PyResult {
    let Some(left) = count(this).get().checked_sub(1) else { raise!(RuntimeError, "cannot release un-acquired lock") };
    count(this).set(left);
    Ok(Value::NONE)
}
