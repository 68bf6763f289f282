//! When the cycle collector runs and over which generations, and the record that the `gc` module shows.

use std::cell::Cell;

use crate::object::Age;
use crate::object::heap::growth;
use crate::prelude::*;
use crate::runtime::exception::report;
use crate::runtime::finalize;
use crate::runtime::limits;

/// Finalisers that keep making garbage with finalisers leave the rest to the next collection.
const MAX_PASSES: usize = 4;
/// The heap counts bytes, where CPython's first threshold counts objects.
const BYTES_PER_OBJECT: usize = 264;

#[derive(Default)]
pub struct Generation {
    pub collections: Cell<usize>,
    pub collected: Cell<usize>,
    /// Collections of the generation before this one, since this one's last.
    pub younger_collections: Cell<usize>,
}

pub struct CollectorState {
    /// Only explicit collections happen.
    pub is_disabled: Cell<bool>,
    pub thresholds: Cell<[i64; 3]>,
    /// `gc.callbacks`, once that module is imported.
    pub callbacks: Field<Option<Ref<List>>>,
    pub generations: [Generation; 3],
    /// The last collection left the process with hardly any room to grow.
    pub(super) is_short_of_memory: Cell<bool>,
    is_collecting: Cell<bool>,
}

impl Default for CollectorState {
    fn default() -> CollectorState {
        CollectorState {
            is_disabled: Cell::new(false),
            thresholds: Cell::new([2000, 10, 10]),
            callbacks: Field::default(),
            generations: Default::default(),
            is_short_of_memory: Cell::new(false),
            is_collecting: Cell::new(false),
        }
    }
}

impl CollectorState {
    fn is_automatic(&self) -> bool {
        !self.is_disabled.get() && self.thresholds.get()[0] != 0
    }

    fn record(&self, oldest: Age, freed: usize) {
        let (collected, older) = self.generations.split_at(oldest as usize + 1);
        collected.iter().for_each(|generation| generation.younger_collections.set(0));
        older.first().inspect(|generation| generation.younger_collections.update(|count| count + 1));
        collected[oldest as usize].collections.update(|count| count + 1);
        collected[oldest as usize].collected.update(|count| count + freed);
    }
}

/// Acts on the heap's having passed a threshold.
pub(super) fn collect_automatically(vm: &Vm) {
    let state = vm.state::<CollectorState>();
    let young_collections = state.generations[Age::Middle as usize].younger_collections.get();
    if vm.options.stress_collector {
        // A young collection must be as safe as a full one, which then finds the rest.
        state.is_automatic().then(|| (collect_generations(vm, Age::Young), collect_garbage(vm)));
        limits::reset_heap_threshold(vm);
    } else if growth::wants_full_collection() {
        if state.is_automatic() && growth::has_room(0) {
            collect_garbage(vm);
        } else {
            limits::reset_heap_threshold(vm);
        }
    } else if state.is_automatic() {
        let is_middle_due = young_collections as i64 > state.thresholds.get()[1];
        collect_generations(vm, if is_middle_due { Age::Middle } else { Age::Young });
    } else {
        schedule_young_collection(vm);
    }
}

/// Takes up the first of the thresholds.
pub fn schedule_young_collection(vm: &Vm) {
    let objects = usize::try_from(vm.state::<CollectorState>().thresholds.get()[0]).unwrap_or(1);
    let stride = if objects == 0 { usize::MAX } else { objects.saturating_mul(BYTES_PER_OBJECT) };
    growth::schedule_young_collection(stride, vm.frames.current.get().level.get() as usize);
}

/// A full collection, finalisers included. Returns the number of objects freed.
pub fn collect_garbage(vm: &Vm) -> usize {
    collect_generations(vm, Age::Old)
}

/// Like [`collect_garbage`], for the generations up to `oldest`.
pub fn collect_generations(vm: &Vm, oldest: Age) -> usize {
    let state = vm.state::<CollectorState>();
    let mut freed = 0;
    if !state.is_collecting.replace(true) {
        let before = growth::bytes_in_use();
        announce_collection(vm, "start", oldest, 0);
        for _ in 0..MAX_PASSES {
            finalize::run_finalizers(vm);
            let Some(pass) = finalize::collect_once(vm, oldest) else { break };
            freed += pass.freed;
            if pass.queued == 0 {
                break;
            }
        }
        finalize::run_finalizers(vm);
        state.record(oldest, freed);
        growth::note_collection(before, oldest == Age::Old);
        announce_collection(vm, "stop", oldest, freed);
        state.is_collecting.set(false);
    }
    if oldest == Age::Old {
        limits::reset_heap_threshold(vm)
    } else {
        schedule_young_collection(vm)
    }
    freed
}

fn announce_collection(vm: &Vm, phase: &str, oldest: Age, collected: usize) {
    for callback in vm.state::<CollectorState>().callbacks.get().map_or_else(Vec::new, |list| list.to_vec()) {
        let details = Dict::empty();
        details.define("generation", oldest as usize);
        details.define("collected", collected);
        details.define("uncollectable", 0);
        if let Err(error) = vm.call(&callback, &[phase.into(), details.into()]) {
            report::unraisable_in(vm, error, "calling GC callback", &callback);
        }
    }
}
