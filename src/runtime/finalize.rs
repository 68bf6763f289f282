//! The work of safe points: finalisers, weak references, signals and limits.

use std::cell::Cell;
use std::sync::atomic::Ordering;

use super::frame_object::Whereabouts;
use super::{CollectorState, Frame, FrameObject, Generator, Interrupt, weak};
use crate::object::heap::{self, growth};
use crate::object::{Age, Flags, Header, collector};
use crate::prelude::*;
use crate::runtime::collection;
use crate::runtime::exception::report;
use crate::runtime::limits;
use crate::runtime::signals;
use crate::upward::builtin;
use crate::upward::tier2;

/// Objects that die while finalisers are nested deeper than this wait for an outer one to return.
const MAX_FINALIZER_DEPTH: u32 = 16;

#[derive(Default)]
struct Finalizing {
    depth: Cell<u32>,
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

/// Takes the bits of `interrupts` and acts on them.
pub fn handle_interrupts(vm: &Vm) -> PyResult<()> {
    if vm.is_in_pure_instruction.get() {
        let has_signal = vm.interrupts.load(Ordering::Relaxed) & Interrupt::SIGNAL != 0;
        return if has_signal { Err(PyErr::bare(Exc::InterruptedError)) } else { vm.check_memory() };
    }
    let reasons = vm.interrupts.fetch_and(Interrupt::LIMITS, Ordering::Relaxed);
    limits::check(vm)?;
    if reasons & Interrupt::HEAP != 0 {
        let interrupted = &vm.state::<Finalizing>().interrupted;
        let outer = interrupted.replace(Some(vm.frames.current.get()));
        run_finalizers(vm);
        interrupted.set(outer);
        if vm.options.stress_collector || growth::wants_collection() {
            collection::collect_automatically(vm);
        }
    }
    if reasons & Interrupt::SIGNAL != 0 {
        signals::run_handlers(vm)?;
    }
    limits::check(vm)?;
    if reasons & Interrupt::HEAP != 0 && vm.state::<CollectorState>().is_short_of_memory.take() {
        return Err(PyErr::bare(Exc::MemoryError));
    }
    Ok(())
}

/// The line that a warning blames. A frame waiting for finalisers is already past the instruction that made them due.
pub fn blamed_line(vm: &Vm, frame: &FrameObject) -> u32 {
    let interrupted = vm.state::<Finalizing>().interrupted.get().map(Whereabouts::Running);
    let is_past = interrupted == Some(frame.whereabouts.get());
    frame.code().line_of(frame.instruction().saturating_sub(is_past.into()))
}

/// Deals with every object in the heap's queue of dying objects.
pub fn run_finalizers(vm: &Vm) {
    let depth = &vm.state::<Finalizing>().depth;
    if depth.get() >= MAX_FINALIZER_DEPTH {
        return;
    }
    depth.set(depth.get() + 1);
    // What an object releases goes before the objects that died after it, as it would if freeing recursed.
    // Until its turn comes, an object counts as alive.
    let mut waiting = Vec::new();
    loop {
        waiting.extend(heap::take_dying().into_iter().rev().inspect(|object| header_of(object).clear(Flags::DYING)));
        let Some(object) = waiting.pop() else { break };
        retire(vm, object);
    }
    depth.set(depth.get() - 1);
}

/// Acts on the flags of an object whose count reached zero. One that is revived keeps those not yet acted on.
fn retire(vm: &Vm, object: Value) {
    if object.is_unique() {
        finalize(vm, &object);
    }
    if object.is_unique() {
        weak::cancel(&object);
        let callbacks = sever(vm, &object);
        run_weak_callbacks(vm, callbacks);
    }
}

/// Makes generated code and weak references forget the object. Returns the references that have callbacks.
fn sever(vm: &Vm, object: &Value) -> Vec<Value> {
    if take_flag(object, Flags::WATCHED) {
        tier2::watched_object_died(vm, object);
    }
    if take_flag(object, Flags::WEAKLY_HELD) { weak::clear_references_to(object) } else { Vec::new() }
}

fn run_weak_callbacks(vm: &Vm, references: Vec<Value>) {
    for reference in references {
        let callback = weak::take_callback(&reference);
        if !callback.is_none()
            && !limits::is_stopping(vm)
            && let Err(error) = vm.call(&callback, &[reference])
        {
            report::unraisable_in(vm, error, "calling weakref callback", &callback);
        }
    }
}

/// Runs the object's finaliser, unless that has run already.
pub fn finalize(vm: &Vm, object: &Value) {
    if !take_flag(object, Flags::FINALIZE) || limits::is_stopping(vm) {
        return;
    }
    if let Some(generator) = object.exact::<Generator>() {
        return builtin::finalize_generator(vm, generator);
    }
    growth::note_finalized();
    if let Err(error) = vm.call_special(object, name!("__del__"), &[]) {
        let method = vm.lookup(&vm.class_of(object), name!("__del__")).into();
        report::unraisable_in(vm, error, "calling deallocator", &method);
    }
}

/// `None` if objects that died by their count are still queued, and would be mistaken for the collector's.
pub(super) fn collect_once(vm: &Vm, oldest: Age) -> Option<collector::Collection> {
    if vm.state::<Finalizing>().depth.get() >= MAX_FINALIZER_DEPTH {
        return None;
    }
    let _borrowed = tier2::borrowed_values(vm);
    let pass = collector::collect(oldest);
    let garbage = heap::take_dying();
    // No Python code runs until every weak reference is cleared, so that none can lead into the garbage.
    // A reference that is garbage itself loses its callback.
    garbage.iter().for_each(weak::cancel);
    let callbacks = garbage.iter().flat_map(|object| sever(vm, object)).collect();
    garbage.iter().for_each(|object| header_of(object).clear(Flags::DYING));
    run_weak_callbacks(vm, callbacks);
    garbage.iter().for_each(|object| finalize(vm, object));
    Some(pass)
}
