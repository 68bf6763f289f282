//! The signals that have arrived, and the Python handlers that safe points run for them.

use std::cell::RefCell;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use hashbrown::HashMap;

use super::Interrupt;
use crate::prelude::*;

/// A bit for each signal that has arrived, signal 1 lowest.
static PENDING: AtomicU64 = AtomicU64::new(0);

#[derive(Default)]
pub struct Handlers(pub RefCell<HashMap<i32, Value>>);

/// It is safe to call in the system's handler.
pub fn note_arrival(number: i32) {
    PENDING.fetch_or(1 << (number - 1), Relaxed);
}

/// Calls the Python handlers of the signals that have arrived.
pub fn run_handlers(vm: &Vm) -> PyResult<()> {
    while let pending @ 1.. = PENDING.load(Relaxed) {
        let number = pending.trailing_zeros() as i32 + 1;
        PENDING.fetch_and(!(1 << (number - 1)), Relaxed);
        let handler = vm.state::<Handlers>().0.borrow().get(&number).cloned();
        if let Some(handler) = handler.filter(|handler| !handler.is_int_like()) {
            // Any other signals keep for the next safe point.
            let outcome = vm.call(&handler, &[number.into(), vm.frame_at_depth(0).into()]);
            outcome.inspect_err(|_| vm.interrupt(Interrupt::SIGNAL))?;
        }
    }
    Ok(())
}
