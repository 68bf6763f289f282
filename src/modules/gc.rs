//! The `gc` module.
//!
//! The collector has one generation, and runs when the heap has grown. Thresholds and debug flags are
//! kept for programs to read back; only a first threshold of zero has an effect, which is to disable it.

use std::cell::Cell;

use hashbrown::HashSet;

use crate::object::{Flags, collector};
use crate::prelude::*;
use crate::vm::CollectorState;

const GENERATIONS: i64 = 3;
const DEFAULT_THRESHOLDS: [i64; 3] = [2000, 10, 0];

pub static MODULE: ModuleDef = ModuleDef::named("gc")
    .doc("Control of the cycle collector.")
    .functions(&[
        def0("enable", |vm| Ok(Settings::change(vm, |settings| settings.is_disabled.set(false)))),
        def0("disable", |vm| Ok(Settings::change(vm, |settings| settings.is_disabled.set(true)))),
        def0("isenabled", |vm| Ok((!vm.state::<Settings>().is_disabled.get()).into())),
        def_keywords("collect", collect),
        def0("get_threshold", |vm| Ok(Value::tuple(vm.state::<Settings>().thresholds().map(Value::int)))),
        def_positional("set_threshold", 1, 3, set_threshold),
        def0("get_count", |_| Ok(Value::tuple([0, 0, 0].map(Value::int)))),
        def0("get_debug", |vm| Ok(vm.state::<Settings>().debug.get().into())),
        def1("set_debug", |vm, flags| {
            vm.to_i64(flags).map(|flags| Settings::change(vm, |settings| settings.debug.set(flags)))
        }),
        def0("get_stats", statistics),
        def_keywords("get_objects", |_, args| {
            args.bind("get_objects", [], ["generation"]).map(|_| Value::list(visible_objects()))
        }),
        def_positional("get_referents", 0, usize::MAX, |_, objects| {
            Ok(Value::list(objects.iter().flat_map(visible_referents).collect()))
        }),
        def_positional("get_referrers", 0, usize::MAX, |_, targets| {
            let is_target = |referent: &Value| targets.iter().any(|target| target.is(referent));
            let mut objects = visible_objects();
            objects.retain(|object| visible_referents(object).iter().any(is_target));
            Ok(Value::list(objects))
        }),
        def1("is_tracked", |_, object| Ok(has_flag(object, Flags::CONTAINER).into())),
        def1("is_finalized", |vm, object| {
            let has_finalizer = vm.lookup(&vm.class_of(object), name!("__del__")).is_some();
            Ok((object.kind() == Kind::Instance && has_finalizer && !has_flag(object, Flags::FINALIZE)).into())
        }),
        def0("freeze", |vm| Ok(Settings::change(vm, |settings| settings.frozen.set(collector::containers().len())))),
        def0("unfreeze", |vm| Ok(Settings::change(vm, |settings| settings.frozen.set(0)))),
        def0("get_freeze_count", |vm| Ok(vm.state::<Settings>().frozen.get().into())),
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
struct Settings {
    is_disabled: Cell<bool>,
    thresholds: Cell<Option<[i64; 3]>>,
    debug: Cell<i64>,
    /// How many objects there were at `freeze()`. They are still collected.
    frozen: Cell<usize>,
}

impl Settings {
    fn thresholds(&self) -> [i64; 3] {
        self.thresholds.get().unwrap_or(DEFAULT_THRESHOLDS)
    }

    fn change(vm: &Vm, change: impl FnOnce(&Settings)) -> Value {
        let settings = vm.state::<Settings>();
        change(settings);
        vm.state::<CollectorState>().is_disabled.set(settings.is_disabled.get() || settings.thresholds()[0] == 0);
        Value::NONE
    }
}

fn collect(vm: &Vm, args: Args<'_>) -> PyResult {
    if let ([], [Some(generation)]) = args.bind("collect", [], ["generation"])?
        && !(0..GENERATIONS).contains(&vm.to_i64(generation)?)
    {
        raise!(ValueError, "invalid generation");
    }
    Ok(vm.collect_garbage().into())
}

fn set_threshold(vm: &Vm, arguments: &[Value]) -> PyResult {
    let mut thresholds = vm.state::<Settings>().thresholds();
    for (threshold, argument) in thresholds.iter_mut().zip(arguments) {
        *threshold = vm.to_i64(argument)?;
    }
    Ok(Settings::change(vm, |settings| settings.thresholds.set(Some(thresholds))))
}

/// Every collection counts as one of the oldest generation.
fn statistics(vm: &Vm) -> PyResult {
    let state = vm.state::<CollectorState>();
    let generations = [(0, 0), (0, 0), (state.collections.get(), state.collected.get())].map(|(collections, freed)| {
        let totals = Dict::empty();
        totals.define("collections", collections);
        totals.define("collected", freed);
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

fn visible_objects() -> Vec<Value> {
    let mut objects = collector::containers();
    let parts: HashSet<u64> = objects.iter().filter_map(inner_part).map(Value::bits).collect();
    objects.retain(|object| !parts.contains(&object.bits()) && !has_flag(object, Flags::DYING));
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
