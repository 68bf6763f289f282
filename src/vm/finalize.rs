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
