//! The work of safe points: finalisers, weak references, collection, signals and limits.

use std::cell::Cell;
use std::sync::atomic::Ordering;

use super::frame_object::Whereabouts;
use super::{Frame, FrameObject, Generator, Interrupt, weak};
use crate::builtins::generator;
use crate::object::{Flags, Header, collector, heap};
use crate::prelude::*;

/// Objects that die while finalisers are nested deeper than this wait for an outer one to return.
const MAX_FINALIZER_DEPTH: u32 = 16;
/// Finalisers that keep making garbage with finalisers leave the rest to the next collection.
const MAX_PASSES: usize = 4;

/// The collector's settings and totals, which the `gc` module shows.
#[derive(Default)]
pub struct CollectorState {
    /// Only explicit collections happen.
    pub is_disabled: Cell<bool>,
    /// `gc.callbacks`, once that module is imported.
    pub callbacks: Field<Option<Ref<List>>>,
    pub collections: Cell<usize>,
    pub collected: Cell<usize>,
    /// The last collection left the process with hardly any room to grow.
    pub(super) is_short_of_memory: Cell<bool>,
    is_collecting: Cell<bool>,
    finalizer_depth: Cell<u32>,
    /// The frame that waits at a safe point while finalisers run.
    interrupted: Cell<Option<Frame>>,
}

fn header_of(object: &Value) -> &Header {
    object.header().expect("only objects die")
}

/// Clears a flag, and returns whether it was set.
fn take_flag(object: &Value, flag: u8) -> bool {
    let was_set = header_of(object).has(flag);
    header_of(object).clear(flag);
    was_set
}

impl Vm {
    /// Takes the bits of `interrupts` and acts on them.
    pub fn handle_interrupts(&self) -> PyResult<()> {
        let reasons = self.interrupts.fetch_and(Interrupt::LIMITS, Ordering::Relaxed);
        self.check_limits()?;
        if reasons & Interrupt::HEAP != 0 {
            let interrupted = &self.state::<CollectorState>().interrupted;
            let outer = interrupted.replace(Some(self.frames.current.get()));
            self.run_finalizers();
            interrupted.set(outer);
            if self.options.stress_collector || heap::wants_collection() {
                self.collect_automatically();
            }
        }
        if reasons & Interrupt::SIGNAL != 0 {
            self.run_signal_handlers()?;
        }
        self.check_limits()?;
        if reasons & Interrupt::HEAP != 0 && self.state::<CollectorState>().is_short_of_memory.take() {
            return Err(PyErr::bare(Exc::MemoryError));
        }
        Ok(())
    }

    /// The line that a warning blames. A frame waiting for finalisers is already past the instruction that made them due.
    pub fn blamed_line(&self, frame: &FrameObject) -> u32 {
        let interrupted = self.state::<CollectorState>().interrupted.get().map(Whereabouts::Running);
        let is_past = interrupted == Some(frame.whereabouts.get());
        frame.code().line_of(frame.instruction().saturating_sub(is_past.into()))
    }

    fn collect_automatically(&self) {
        if self.state::<CollectorState>().is_disabled.get() || !heap::has_room(0) {
            self.reset_heap_threshold();
        } else {
            self.collect_garbage();
        }
    }

    /// Deals with every object in the heap's queue of dying objects.
    pub fn run_finalizers(&self) {
        let depth = &self.state::<CollectorState>().finalizer_depth;
        if depth.get() >= MAX_FINALIZER_DEPTH {
            return;
        }
        depth.set(depth.get() + 1);
        // What an object releases goes before the objects that died after it, as it would if freeing recursed.
        // Until its turn comes, an object counts as alive.
        let mut waiting = Vec::new();
        loop {
            waiting
                .extend(heap::take_dying().into_iter().rev().inspect(|object| header_of(object).clear(Flags::DYING)));
            let Some(object) = waiting.pop() else { break };
            self.retire(object);
        }
        depth.set(depth.get() - 1);
    }

    /// Acts on the flags of an object whose count reached zero. One that is revived keeps those not yet acted on.
    fn retire(&self, object: Value) {
        if object.is_unique() {
            self.finalize(&object);
        }
        if object.is_unique() {
            weak::cancel(&object);
            let callbacks = self.sever(&object);
            self.run_weak_callbacks(callbacks);
        }
    }

    /// Makes generated code and weak references forget the object. Returns the references that have callbacks.
    fn sever(&self, object: &Value) -> Vec<Value> {
        if take_flag(object, Flags::WATCHED) {
            self.watched_object_died(object);
        }
        if take_flag(object, Flags::WEAKLY_HELD) { weak::clear_references_to(object) } else { Vec::new() }
    }

    fn run_weak_callbacks(&self, references: Vec<Value>) {
        for reference in references {
            let callback = weak::take_callback(&reference);
            if !callback.is_none()
                && !self.is_stopping()
                && let Err(error) = self.call(&callback, &[reference])
            {
                self.report_unraisable_in(error, "calling weakref callback", &callback);
            }
        }
    }

    /// Runs the object's finaliser, unless that has run already.
    pub fn finalize(&self, object: &Value) {
        if !take_flag(object, Flags::FINALIZE) || self.is_stopping() {
            return;
        }
        if let Some(generator) = object.exact::<Generator>() {
            return generator::finalize(self, generator);
        }
        if let Err(error) = self.call_special(object, name!("__del__"), &[]) {
            let method = self.lookup(&self.class_of(object), name!("__del__")).into();
            self.report_unraisable_in(error, "calling deallocator", &method);
        }
    }

    /// A full collection, finalisers included. Returns the number of objects freed.
    pub fn collect_garbage(&self) -> usize {
        let state = self.state::<CollectorState>();
        let mut freed = 0;
        if !state.is_collecting.replace(true) {
            self.announce_collection("start", 0);
            for _ in 0..MAX_PASSES {
                self.run_finalizers();
                let Some(pass) = self.collect_once() else { break };
                freed += pass.freed;
                if pass.queued == 0 {
                    break;
                }
            }
            self.run_finalizers();
            state.collections.set(state.collections.get() + 1);
            state.collected.set(state.collected.get() + freed);
            self.announce_collection("stop", freed);
            state.is_collecting.set(false);
        }
        self.reset_heap_threshold();
        freed
    }

    /// `None` if objects that died by their count are still queued, and would be mistaken for the collector's.
    fn collect_once(&self) -> Option<collector::Collection> {
        if self.state::<CollectorState>().finalizer_depth.get() >= MAX_FINALIZER_DEPTH {
            return None;
        }
        let _borrowed = crate::tier2::borrowed_values(self);
        let pass = collector::collect();
        let garbage = heap::take_dying();
        // No Python code runs until every weak reference is cleared, so that none can lead into the garbage.
        // A reference that is garbage itself loses its callback.
        garbage.iter().for_each(weak::cancel);
        let callbacks = garbage.iter().flat_map(|object| self.sever(object)).collect();
        garbage.iter().for_each(|object| header_of(object).clear(Flags::DYING));
        self.run_weak_callbacks(callbacks);
        garbage.iter().for_each(|object| self.finalize(object));
        Some(pass)
    }

    fn announce_collection(&self, phase: &str, collected: usize) {
        for callback in self.state::<CollectorState>().callbacks.get().map_or_else(Vec::new, |list| list.to_vec()) {
            let details = Dict::empty();
            details.define("generation", 2);
            details.define("collected", collected);
            details.define("uncollectable", 0);
            if let Err(error) = self.call(&callback, &[phase.into(), details.into()]) {
                self.report_unraisable_in(error, "calling GC callback", &callback);
            }
        }
    }
}
