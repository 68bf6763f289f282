//! The barrier, which revokes the code that made an assumption when that is about to break.

use super::assume::{Aspect, Cause, Storage, address_of};
use super::block::{Event, UnitId};
use super::rebuild_all;
use crate::object::Flags;
use crate::object::heap::Change;
use crate::prelude::*;

fn take_dependents(vm: &Vm, object: &Value, broken: impl Fn(Aspect) -> bool, only: &[Aspect]) -> Vec<UnitId> {
    if object.header().is_some_and(|header| header.has(Flags::WATCHED)) {
        vm.tier2.state.borrow_mut().take_dependents(object.bits(), broken, only)
    } else {
        Vec::new()
    }
}

fn break_aspects(vm: &Vm, object: &Value, aspects: &[Aspect], cause: impl FnOnce() -> Cause) {
    revoke(vm, take_dependents(vm, object, |_| true, aspects), cause);
}

fn break_stored_type(vm: &Vm, storage: Storage, name: impl FnOnce() -> String) {
    let (object, aspect) = storage.key();
    break_aspects(vm, &object, &[aspect], || Cause::Retyped(name()));
}

/// The barrier for namespaces and shapes.
pub fn assumption_breaking(vm: &Vm, change: Change<'_>) {
    change.dict().and_then(Dict::owner).inspect(|class| builtin_type_changing(vm, class.this::<Class>()));
    match change {
        Change::Rebound(dict, position, value) => {
            let (key, storage) = (dict.key_at(position), Storage::Entry(dict, dict.value_address(position)));
            let Some(name) = key.get::<Str>() else { return };
            release_constant(vm, dict, name);
            if vm.tier2.state.borrow_mut().note_store(storage, value) {
                break_stored_type(vm, storage, || name.to_string());
            }
        }
        Change::Membership(dict, key) => {
            let Some(name) = key.get::<Str>() else { return };
            let aspects = [Aspect::Value(name.hash()), Aspect::Address(name.hash())];
            break_aspects(vm, &address_of(dict), &aspects, || Cause::Defined(name.to_string()));
        }
        Change::Moved(dict) => {
            let units = take_dependents(vm, &address_of(dict), |aspect| matches!(aspect, Aspect::Address(_)), &[]);
            revoke(vm, units, || Cause::NamespaceMoved);
        }
        Change::Cleared(dict) => break_aspects(vm, &address_of(dict), &[], || Cause::NamespaceMoved),
        Change::ShapeLeft(shape) => break_aspects(vm, shape.class(), &[Aspect::Shape(shape.id)], || {
            Cause::ShapeLeft(shape.class().this::<Class>().to_string())
        }),
        Change::Retyped(shape, slot) => break_stored_type(vm, Storage::Slot(shape, slot), || {
            let name = slot.checked_sub(shape.fixed as usize).and_then(|index| shape.names().get(index));
            format!("{}.{}", shape.class().this::<Class>(), name.map_or("…".into(), |name| name.to_string()))
        }),
    }
}

/// Revokes generated code that has looked inside a function, a class or a descriptor that is about to change.
pub fn object_changing(vm: &Vm, object: &Value) {
    break_aspects(vm, object, &[], || Cause::Redefined);
}

/// A program can reach a built-in type's dict, through `gc` for one. Plain calls would then run its Python code.
fn builtin_type_changing(vm: &Vm, class: &Class) {
    let is_plain = class.def.is_some_and(|def| matches!(def.name, "object" | "str" | "int" | "float" | "NoneType"));
    if is_plain && !vm.tier2.plain_types_changed.replace(true) {
        let units = vm.tier2.state.borrow().units.keys().collect();
        revoke(vm, units, || Cause::Redefined);
    }
}

/// Revokes generated code that holds the address of a dying object with `Flags::WATCHED`.
pub fn watched_object_died(vm: &Vm, object: &Value) {
    let units = vm.tier2.state.borrow_mut().take_dependents(object.bits(), |_| true, &[]);
    revoke(vm, units, || Cause::Died);
    vm.tier2.state.borrow_mut().forget(object);
}

/// Revokes the code that takes `name` for a constant, so that generated code may store to it directly.
pub(super) fn release_constant(vm: &Vm, dict: &Dict, name: &Ref<Str>) {
    break_aspects(vm, &address_of(dict), &[Aspect::Value(name.hash())], || Cause::Rebound(name.to_string()));
}

/// Drops the units and those that call into them. No frame stays in tier 2, so their memory is free at once.
pub(super) fn revoke(vm: &Vm, units: Vec<UnitId>, cause: impl FnOnce() -> Cause) {
    if units.is_empty() {
        return;
    }
    rebuild_all(vm);
    vm.tier2.epoch.update(|epoch| epoch + 1);
    let (mut state, cause) = (vm.tier2.state.borrow_mut(), cause());
    let mut pending: std::collections::VecDeque<_> = units.into_iter().map(|unit| (unit, cause.clone())).collect();
    while let Some((unit, cause)) = pending.pop_front() {
        if state.is_live(unit) {
            pending.extend(state.units[unit].callers.iter().map(|&caller| (caller, Cause::CalleeRevoked)));
            state.record(vm, Event::Revoked(unit, cause.clone()));
            state.remove_unit(vm, unit, cause);
        }
    }
}
