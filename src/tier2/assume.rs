//! Assumptions, and the barrier that revokes the code which made one when it is about to break.
//!
//! Generated code holds no counts. Whatever it mentions is watched, and its death revokes the code too.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::block::{Event, UnitId};
use super::{State, rebuild_all};
use crate::object::heap::Change;
use crate::object::{Flags, Shape};
use crate::prelude::*;

/// A name that has been rebound under generated code this often is no longer taken for a constant.
const MAX_BREAKS: u8 = 2;

/// What is assumed about a watched object.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Aspect {
    /// It is alive. A function keeps its code and defaults, and a class its hierarchy.
    Itself,
    /// The dict keeps its value, or its lack of one, under the name with this hash.
    Value(i64),
    /// The dict keeps that name's value at the same address.
    Address(i64),
    /// No instance leaves the class's shape with this id.
    Shape(u64),
}

#[derive(Default)]
struct Assumption {
    units: SmallVec<[UnitId; 2]>,
    breaks: u8,
}

/// By the address of the watched object.
#[derive(Default)]
pub struct Assumptions(HashMap<u64, HashMap<Aspect, Assumption>>);

/// Why a unit was revoked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A global, a builtin or a class attribute of this name was given another value.
    Rebound(String),
    /// Such a name was added or deleted.
    Defined(String),
    NamespaceMoved,
    /// An instance of this class changed a shape that had been stable.
    ShapeLeft(String),
    /// A function's code or defaults, a class's hierarchy or a descriptor's contents changed.
    Redefined,
    /// An object that the code mentions died.
    Died,
    /// The unit called straight into one that was revoked.
    CalleeRevoked,
    /// All code was dropped to stay under the limit on its size.
    CodeLimit,
}

/// What generated code may rely on about a name in a namespace.
pub enum Entry {
    Absent,
    Constant(Value),
    /// It keeps changing, but stays at this address.
    At(*mut Value),
}

fn address_of(dict: &Dict) -> Value {
    // SAFETY: namespaces are heap objects.
    unsafe { Ref::containing(dict) }.into()
}

impl State {
    fn assumption(&mut self, object: &Value, aspect: Aspect) -> &mut Assumption {
        object.header().into_iter().for_each(|header| header.set(Flags::WATCHED));
        self.assumptions.0.entry(object.bits()).or_default().entry(aspect).or_default()
    }

    fn depend(&mut self, unit: UnitId, object: &Value, aspect: Aspect) {
        let mut units = std::mem::take(&mut self.assumption(object, aspect).units);
        if !units.contains(&unit) {
            if units.len() == units.capacity() {
                units.retain(|other| self.units.contains_key(*other));
            }
            units.push(unit);
            self.keep_for_reports(unit, object);
        }
        self.assumption(object, aspect).units = units;
    }

    pub(super) fn keep_for_reports(&mut self, unit: UnitId, value: &Value) {
        if self.keeps_history && value.is_object() {
            self.units[unit].kept_for_reports.push(value.clone());
        }
    }

    /// Lets `unit` mention `object`.
    pub(super) fn watch(&mut self, unit: UnitId, object: &Value) {
        if object.is_object() {
            self.depend(unit, object, Aspect::Itself);
        }
    }

    /// Lets `unit` keep knowing a shape while other code runs, if no instance has ever left it.
    pub(super) fn assume_stable(&mut self, unit: UnitId, shape: &Shape) -> bool {
        if !shape.was_left.get() {
            self.depend(unit, shape.class(), Aspect::Shape(shape.id));
        }
        !shape.was_left.get()
    }

    /// Whether generated code must read `name` anew each time.
    pub(super) fn is_variable(&mut self, dict: &Dict, name: &Ref<Str>) -> bool {
        self.assumption(&address_of(dict), Aspect::Value(name.hash())).breaks >= MAX_BREAKS
    }

    /// Gives up on `name` as a constant. Returns false if some code still takes it for one.
    pub(super) fn make_variable(&mut self, dict: &Dict, name: &Ref<Str>) -> bool {
        let assumption = self.assumption(&address_of(dict), Aspect::Value(name.hash()));
        assumption.breaks = MAX_BREAKS;
        let units = assumption.units.clone();
        !units.iter().any(|&unit| self.is_live(unit))
    }

    /// `None` if nothing can be relied on.
    pub(super) fn assume_entry(&mut self, unit: UnitId, dict: &Dict, name: &Ref<Str>) -> Option<Entry> {
        let (object, position) = (address_of(dict), dict.find_name(name));
        dict.watch();
        if !self.is_variable(dict, name) {
            self.depend(unit, &object, Aspect::Value(name.hash()));
            let value = position.map(|position| dict.value_at(position));
            value.iter().for_each(|value| self.keep_for_reports(unit, value));
            return Some(value.map_or(Entry::Absent, Entry::Constant));
        }
        let position =
            position.filter(|_| self.assumption(&object, Aspect::Address(name.hash())).breaks < 2 * MAX_BREAKS)?;
        self.depend(unit, &object, Aspect::Address(name.hash()));
        Some(Entry::At(dict.value_address(position)))
    }

    /// The attribute `name` along the MRO of `class`.
    pub(super) fn assume_lookup(&mut self, unit: UnitId, class: &Ref<Class>, name: &Ref<Str>) -> Option<Entry> {
        for ancestor in class.mro.get().iter().filter_map(Value::exact::<Class>) {
            let entry = if ancestor.def.is_some() {
                ancestor.dict.get_name(name).map_or(Entry::Absent, Entry::Constant)
            } else {
                self.watch(unit, ancestor.as_value());
                self.assume_entry(unit, &ancestor.dict, name)?
            };
            if !matches!(entry, Entry::Absent) {
                return Some(entry);
            }
        }
        Some(Entry::Absent)
    }

    pub(super) fn is_live(&self, unit: UnitId) -> bool {
        self.units.get(unit).is_some_and(|unit| unit.revoked.is_none())
    }

    /// Takes the live units that rely on the aspects of `object` that `broken` picks.
    fn take_dependents(
        &mut self,
        object: u64,
        broken: impl Fn(Aspect) -> bool,
        only: Option<[Aspect; 2]>,
    ) -> Vec<UnitId> {
        let Some(aspects) = self.assumptions.0.get_mut(&object) else { return Vec::new() };
        let (units, mut dependents) = (&self.units, Vec::new());
        let mut take = |assumption: &mut Assumption| {
            assumption.units.retain(|unit| units.get(*unit).is_some_and(|unit| unit.revoked.is_none()));
            assumption.breaks = assumption.breaks.saturating_add(u8::from(!assumption.units.is_empty()));
            dependents.extend(assumption.units.drain(..));
        };
        match only {
            Some(keys) => keys
                .into_iter()
                .filter(|&key| broken(key))
                .for_each(|key| aspects.get_mut(&key).into_iter().for_each(&mut take)),
            None => {
                aspects.iter_mut().filter(|(aspect, _)| broken(**aspect)).for_each(|(_, assumption)| take(assumption))
            }
        }
        dependents.sort();
        dependents
    }
}

impl Vm {
    /// The barrier for namespaces and shapes.
    pub(crate) fn assumption_breaking(&self, change: Change<'_>) {
        let take = |object: &Value, broken: &dyn Fn(Aspect) -> bool, only| match object.header() {
            Some(header) if header.has(Flags::WATCHED) => {
                self.tier2.state.borrow_mut().take_dependents(object.bits(), broken, only)
            }
            _ => Vec::new(),
        };
        match change {
            Change::Rebound(dict, key) | Change::Membership(dict, key) => {
                let Some(name) = key.get::<Str>() else { return };
                let is_rebinding = matches!(change, Change::Rebound(..));
                let aspects = [Aspect::Value(name.hash()), Aspect::Address(name.hash())];
                let units = take(&address_of(dict), &|aspect| !is_rebinding || aspect == aspects[0], Some(aspects));
                self.revoke(units, || {
                    if is_rebinding { Cause::Rebound(name.to_string()) } else { Cause::Defined(name.to_string()) }
                });
            }
            Change::Moved(dict) => {
                self.revoke(take(&address_of(dict), &|aspect| matches!(aspect, Aspect::Address(_)), None), || {
                    Cause::NamespaceMoved
                });
            }
            Change::Cleared(dict) => self.revoke(take(&address_of(dict), &|_| true, None), || Cause::NamespaceMoved),
            Change::ShapeLeft(shape) => {
                let units = take(shape.class(), &|_| true, Some([Aspect::Shape(shape.id); 2]));
                self.revoke(units, || Cause::ShapeLeft(shape.class().this::<Class>().to_string()));
            }
        }
    }

    /// Revokes generated code that has looked inside a function, a class or a descriptor that is about to change.
    pub fn object_changing(&self, object: &Value) {
        if object.header().is_some_and(|header| header.has(Flags::WATCHED)) {
            let units = self.tier2.state.borrow_mut().take_dependents(object.bits(), |_| true, None);
            self.revoke(units, || Cause::Redefined);
        }
    }

    /// Revokes generated code that holds the address of a dying object with `Flags::WATCHED`.
    pub fn watched_object_died(&self, object: &Value) {
        let units = self.tier2.state.borrow_mut().take_dependents(object.bits(), |_| true, None);
        self.revoke(units, || Cause::Died);
        let mut state = self.tier2.state.borrow_mut();
        state.assumptions.0.remove(&object.bits());
        state.graphs.remove(&object.bits());
    }

    /// Revokes the code that takes `name` for a constant, so that generated code may store to it directly.
    pub(super) fn release_constant(&self, dict: &Dict, name: &Ref<Str>) {
        self.assumption_breaking(Change::Rebound(dict, name.as_value()));
    }

    /// Drops the units and those that call into them. No frame stays in tier 2, so their memory is free at once.
    pub(super) fn revoke(&self, units: Vec<UnitId>, cause: impl FnOnce() -> Cause) {
        if units.is_empty() {
            return;
        }
        rebuild_all(self);
        self.tier2.epoch.update(|epoch| epoch + 1);
        let (mut state, cause) = (self.tier2.state.borrow_mut(), cause());
        let mut pending: std::collections::VecDeque<_> = units.into_iter().map(|unit| (unit, cause.clone())).collect();
        while let Some((unit, cause)) = pending.pop_front() {
            if state.is_live(unit) {
                pending.extend(state.units[unit].callers.iter().map(|&caller| (caller, Cause::CalleeRevoked)));
                state.record(self, Event::Revoked(unit, cause.clone()));
                state.remove_unit(self, unit, cause);
            }
        }
    }
}
