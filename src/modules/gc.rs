//! The `gc` module.
//!
//! The debug flags are only kept for programs to read back, and so is the last threshold: a full collection is due
//! when the heap has about doubled.

use std::cell::Cell;
use std::ops::RangeInclusive;

use hashbrown::HashSet;

use crate::object::{Age, Flags, Header, collector};
use crate::prelude::*;
use crate::runtime::CollectorState;
use crate::runtime::collection;

const COLLECTABLE: RangeInclusive<Age> = Age::Young..=Age::Old;

pub static MODULE: ModuleDef =
    ModuleDef::named("gc").doc("Control of the cycle collector.").functions(FUNCTIONS).setup(|vm, namespace| {
        let callbacks = &vm.state::<CollectorState>().callbacks;
        callbacks.set(callbacks.get().or_else(|| Some(List::of(Vec::new()))));
        namespace.define("callbacks", callbacks.get());
        namespace.define("garbage", Value::list(Vec::new()));
        for (name, bits) in [("STATS", 1), ("COLLECTABLE", 2), ("UNCOLLECTABLE", 4), ("SAVEALL", 32), ("LEAK", 38)] {
            namespace.define(&format!("DEBUG_{name}"), bits);
        }
        Ok(())
    });

natives!(
    static FUNCTIONS: Functions;

    /// Let collections start by themselves.
    fn enable(vm: &Vm) {
        vm.state::<CollectorState>().is_disabled.set(false);
    }

    /// Stop collections from starting by themselves.
    fn disable(vm: &Vm) {
        vm.state::<CollectorState>().is_disabled.set(true);
    }

    /// Return whether collections start by themselves.
    fn isenabled(vm: &Vm) -> bool {
        !vm.state::<CollectorState>().is_disabled.get()
    }

    /// Free the unreachable cycles of this generation and the younger ones. Return how many objects they held.
    fn collect(vm: &Vm, #[named(2)] generation: isize) -> PyResult<usize> {
        Ok(collection::collect_generations(
            vm,
            age_of(generation).ok_or_else(|| error!(ValueError, "invalid generation"))?,
        ))
    }

    /// Return the three thresholds at which collections start.
    fn get_threshold(vm: &Vm) -> [Value; 3] {
        vm.state::<CollectorState>().thresholds.get().map(Value::int)
    }

    /// Set the thresholds at which collections start. Those that are left out stay as they are.
    fn set_threshold(
        vm: &Vm,
        threshold0: i64,
        #[default(omitted)] threshold1: Option<i64>,
        #[default(omitted)] threshold2: Option<i64>,
    ) {
        let thresholds = &vm.state::<CollectorState>().thresholds;
        thresholds.update(|[_, middle, old]| [threshold0, threshold1.unwrap_or(middle), threshold2.unwrap_or(old)]);
        collection::schedule_young_collection(vm);
    }

    /// Return how far each generation has come towards its threshold.
    fn get_count(vm: &Vm) -> [Value; 3] {
        let generations = &vm.state::<CollectorState>().generations;
        let [_, middle, old] = generations.each_ref().map(|generation| generation.younger_collections.get());
        [collector::count_aged(Age::Young..=Age::Young), middle, old].map(Value::from)
    }

    /// Return the flags that set_debug() was given.
    fn get_debug(vm: &Vm) -> i32 {
        vm.state::<DebugFlags>().0.get()
    }

    /// Keep the debugging flags for get_debug(). They have no other effect.
    fn set_debug(vm: &Vm, flags: i32) {
        vm.state::<DebugFlags>().0.set(flags);
    }

    /// Return a dict for each generation, which counts its collections and what they freed.
    fn get_stats(vm: &Vm) -> Vec<Value> {
        let generations = vm.state::<CollectorState>().generations.each_ref().map(|generation| {
            let totals = Dict::empty();
            totals.define("collections", generation.collections.get());
            totals.define("collected", generation.collected.get());
            totals.define("uncollectable", 0);
            totals.into()
        });
        generations.into()
    }

    /// Return the objects that the collector tracks: all, or those of one generation.
    fn get_objects(_: &Vm, #[named] generation: Option<isize>) -> PyResult<Vec<Value>> {
        Ok(visible_objects(match generation {
            None | Some(-1) => COLLECTABLE,
            Some(..0) => raise!(ValueError, "generation parameter cannot be negative"),
            Some(number) => age_of(number).map(|age| age..=age).ok_or_else(|| {
                error!(ValueError, "generation parameter must be less than the number of available generations (3)")
            })?,
        }))
    }

    /// Return what these objects refer to directly.
    fn get_referents(_: &Vm, #[rest] objs: &[Value]) -> Vec<Value> {
        objs.iter().flat_map(visible_referents).collect()
    }

    /// Return the tracked objects that refer directly to any of these.
    fn get_referrers(_: &Vm, #[rest] objs: &[Value]) -> Vec<Value> {
        let is_target = |referent: &Value| objs.iter().any(|target| target.is(referent));
        let mut objects = visible_objects(COLLECTABLE);
        objects.retain(|object| visible_referents(object).iter().any(is_target));
        objects
    }

    /// Return whether the collector tracks the object.
    fn is_tracked(_: &Vm, obj: &Value) -> bool {
        obj.header().is_some_and(|header| header.age() != Age::Untracked)
    }

    /// Return whether the object's `__del__` has already run.
    fn is_finalized(vm: &Vm, obj: &Value) -> bool {
        let has_finalizer = vm.lookup(&vm.class_of(obj), name!("__del__")).is_some();
        obj.kind() == Kind::Instance && has_finalizer && !has_flag(obj, Flags::FINALIZE)
    }

    /// Exempt all the objects that are now tracked from collections.
    fn freeze(_: &Vm) {
        collector::freeze();
    }

    /// Put the frozen objects back in the oldest generation.
    fn unfreeze(_: &Vm) {
        collector::unfreeze();
    }

    /// Return how many objects are frozen.
    fn get_freeze_count(_: &Vm) -> usize {
        collector::count_aged(Age::Frozen..=Age::Frozen)
    }
);

#[derive(Default)]
struct DebugFlags(Cell<i32>);

fn age_of(number: isize) -> Option<Age> {
    Age::GENERATIONS.get(usize::try_from(number).ok()?).copied()
}

fn has_flag(object: &Value, flag: u8) -> bool {
    object.header().is_some_and(|header| header.has(flag))
}

/// An object that is really a part of `object`: the value that it wraps, or a class's dict.
/// Programs must not get hold of those, since the interpreter counts on being their only user.
fn inner_part(object: &Value) -> Option<&Value> {
    let wrapped = has_flag(object, Flags::WRAPPER).then(|| object.unwrapped());
    wrapped.or_else(|| object.exact::<Class>().map(|class| class.dict.as_value()))
}

fn visible_objects(ages: RangeInclusive<Age>) -> Vec<Value> {
    // A part can be younger than its owner, or older.
    let mut objects = collector::containers(Age::Young..=Age::Frozen);
    let parts: HashSet<u64> = objects.iter().filter_map(inner_part).map(Value::bits).collect();
    let is_shown = |header: &Header| ages.contains(&header.age()) && !header.has(Flags::DYING);
    objects.retain(|object| object.header().is_some_and(is_shown) && !parts.contains(&object.bits()));
    objects
}

fn visible_referents(object: &Value) -> Vec<Value> {
    let mut referents = collector::referents(object);
    if let Some(part) = inner_part(object) {
        referents.retain(|referent| !referent.is(part));
        referents.extend(collector::referents(part));
    }
    referents
}
