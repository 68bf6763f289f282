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

const COLLECTABLE: RangeInclusive<Age> = Age::Young..=Age::Old;

pub static MODULE: ModuleDef = ModuleDef::named("gc")
    .doc("Control of the cycle collector.")
    .functions(&[
        def0("enable", |vm| set_enabled(vm, true)),
        def0("disable", |vm| set_enabled(vm, false)),
        def0("isenabled", |vm| Ok((!vm.state::<CollectorState>().is_disabled.get()).into())),
        def_keywords("collect", collect),
        def0("get_threshold", |vm| Ok(Value::tuple(vm.state::<CollectorState>().thresholds.get().map(Value::int)))),
        def_positional("set_threshold", 1, 3, set_threshold),
        def0("get_count", counts),
        def0("get_debug", |vm| Ok(vm.state::<DebugFlags>().0.get().into())),
        def1("set_debug", |vm, flags| {
            vm.state::<DebugFlags>().0.set(vm.to_i64(flags)?);
            Ok(Value::NONE)
        }),
        def0("get_stats", statistics),
        def_keywords("get_objects", get_objects),
        def_positional("get_referents", 0, usize::MAX, |_, objects| {
            Ok(Value::list(objects.iter().flat_map(visible_referents).collect()))
        }),
        def_positional("get_referrers", 0, usize::MAX, |_, targets| {
            let is_target = |referent: &Value| targets.iter().any(|target| target.is(referent));
            let mut objects = visible_objects(COLLECTABLE);
            objects.retain(|object| visible_referents(object).iter().any(is_target));
            Ok(Value::list(objects))
        }),
        def1("is_tracked", |_, object| Ok(object.header().is_some_and(|header| header.age() != Age::Untracked).into())),
        def1("is_finalized", |vm, object| {
            let has_finalizer = vm.lookup(&vm.class_of(object), name!("__del__")).is_some();
            Ok((object.kind() == Kind::Instance && has_finalizer && !has_flag(object, Flags::FINALIZE)).into())
        }),
        def0("freeze", |_| {
            collector::freeze();
            Ok(Value::NONE)
        }),
        def0("unfreeze", |_| {
            collector::unfreeze();
            Ok(Value::NONE)
        }),
        def0("get_freeze_count", |_| Ok(collector::count_aged(Age::Frozen..=Age::Frozen).into())),
    ])
    .setup(|vm, namespace| {
        let callbacks = &vm.state::<CollectorState>().callbacks;
        callbacks.set(callbacks.get().or_else(|| Some(List::of(Vec::new()))));
        namespace.define("callbacks", callbacks.get());
        namespace.define("garbage", Value::list(Vec::new()));
        for (name, bits) in [("STATS", 1), ("COLLECTABLE", 2), ("UNCOLLECTABLE", 4), ("SAVEALL", 32), ("LEAK", 38)] {
            namespace.define(&format!("DEBUG_{name}"), bits);
        }
        Ok(())
    });

#[derive(Default)]
struct DebugFlags(Cell<i64>);

fn set_enabled(vm: &Vm, is_enabled: bool) -> PyResult {
    vm.state::<CollectorState>().is_disabled.set(!is_enabled);
    Ok(Value::NONE)
}

fn generation(number: i64) -> Option<Age> {
    Age::GENERATIONS.get(usize::try_from(number).ok()?).copied()
}

fn collect(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([], [number]) = args.bind("collect", [], ["generation"])?;
    let oldest = number.map_or(Ok(Some(Age::Old)), |number| vm.to_i64(number).map(generation))?;
    Ok(vm.collect_generations(oldest.ok_or_else(|| error!(ValueError, "invalid generation"))?).into())
}

fn get_objects(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([], [number]) = args.bind("get_objects", [], ["generation"])?;
    let ages = match number.and_then(Value::unless_none).map(|number| vm.to_i64(number)).transpose()? {
        None | Some(-1) => COLLECTABLE,
        Some(..0) => raise!(ValueError, "generation parameter cannot be negative"),
        Some(number) => generation(number).map(|age| age..=age).ok_or_else(|| {
            error!(ValueError, "generation parameter must be less than the number of available generations (3)")
        })?,
    };
    Ok(Value::list(visible_objects(ages)))
}

fn set_threshold(vm: &Vm, arguments: &[Value]) -> PyResult {
    let mut thresholds = vm.state::<CollectorState>().thresholds.get();
    for (threshold, argument) in thresholds.iter_mut().zip(arguments) {
        *threshold = vm.to_i64(argument)?;
    }
    vm.state::<CollectorState>().thresholds.set(thresholds);
    vm.schedule_young_collection();
    Ok(Value::NONE)
}

fn counts(vm: &Vm) -> PyResult {
    let [_, middle, old] = vm.state::<CollectorState>().generations.each_ref().map(|it| it.younger_collections.get());
    Ok(Value::tuple([collector::count_aged(Age::Young..=Age::Young), middle, old].map(Value::from)))
}

fn statistics(vm: &Vm) -> PyResult {
    let generations = vm.state::<CollectorState>().generations.each_ref().map(|generation| {
        let totals = Dict::empty();
        totals.define("collections", generation.collections.get());
        totals.define("collected", generation.collected.get());
        totals.define("uncollectable", 0);
        totals.into()
    });
    Ok(Value::list(generations.into()))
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
