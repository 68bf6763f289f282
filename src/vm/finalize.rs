//! The work of safe points: finalisers, weak references, collection, signals and limits.

use crate::prelude::*;

impl Vm {
    /// Takes the bits of `interrupts` and acts on them.
    pub fn handle_interrupts(&self) -> PyResult<()> {
        todo!()
    }

    /// Deals with every object in the heap's queue of dying objects.
    pub fn run_finalizers(&self) {
        todo!()
    }

    /// A full collection, finalisers included. Returns the number of objects freed.
    pub fn collect_garbage(&self) -> usize {
        todo!()
    }
}

impl super::Interrupt {
    /// A limit was passed. The bit stays set, so that every later safe point raises again.
    const STOPPING: usize = 1 << 8;
}

impl Vm {
    /// Whether a limit is ending the program: no `except` or `finally` clause may run.
    #[inline]
    pub fn is_stopping(&self) -> bool {
        self.interrupts.load(std::sync::atomic::Ordering::Relaxed) & super::Interrupt::STOPPING != 0
    }
}
