//! The assumptions that generated code has made, by the object that each is about.
//!
//! Generated code holds no counts. Whatever it mentions is watched, and its death revokes the code too.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::State;
use super::block::UnitId;
use crate::object::{Flags, Shape, StoredType};
use crate::prelude::*;

/// A name that has been rebound under generated code this often is no longer taken for a constant.
const MAX_BREAKS: u8 = 2;
const RECENT_DEPENDENTS: usize = 8;

/// What is assumed about a watched object.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Aspect {
    /// It is alive. A function keeps its code and defaults, and a class its hierarchy.
    Itself,
    /// The dict keeps its value, or its lack of one, under the name with this hash.
    Value(i64),
    /// The dict keeps that name's value at the same address.
    Address(i64),
    /// No instance leaves the class's shape with this id.
    Shape(u64),
    /// The class's slot or the dict's entry, named by an address, keeps its stored type.
    StoredType(usize),
}

#[derive(Default)]
struct Assumption {
    units: SmallVec<[UnitId; 2]>,
    breaks: u8,
    /// For a dict's entry, which has no room for it.
    stored: StoredType,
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
    /// An attribute or a global that had always been of one type was given another.
    Retyped(String),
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

/// A place whose stored type is tracked.
#[derive(Clone, Copy)]
pub enum Storage<'a> {
    Slot(&'a Shape, usize),
    /// The address is that of an [`Entry::At`].
    Entry(&'a Dict, *mut Value),
}

impl Storage<'_> {
    pub fn key(self) -> (Value, Aspect) {
        match self {
            Storage::Slot(shape, slot) => {
                (shape.class().clone(), Aspect::StoredType(shape.stored_type(slot).as_ptr().addr()))
            }
            Storage::Entry(dict, address) => (address_of(dict), Aspect::StoredType(address.addr())),
        }
    }
}

pub fn address_of(dict: &Dict) -> Value {
    // SAFETY: namespaces are heap objects.
    unsafe { Ref::containing(dict) }.into()
}

impl Assumptions {
    fn entry(&mut self, object: &Value, aspect: Aspect) -> &mut Assumption {
        object.header().into_iter().for_each(|header| header.set(Flags::WATCHED));
        self.0.entry(object.bits()).or_default().entry(aspect).or_default()
    }
}

impl State {
    fn depend(&mut self, unit: UnitId, object: &Value, aspect: Aspect) {
        let units = &mut self.assumptions.entry(object, aspect).units;
        // Most units rely on some objects, such as the builtins, so repeats are only weeded out now and then.
        if units.iter().rev().take(RECENT_DEPENDENTS).any(|&other| other == unit) {
            return;
        }
        if units.len() == units.capacity() {
            units.retain(|other| self.units.contains_key(*other));
            units.sort_unstable();
            units.dedup();
            units.reserve(units.len());
        }
        units.push(unit);
        self.keep_for_reports(unit, object);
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
        self.assumptions.entry(&address_of(dict), Aspect::Value(name.hash())).breaks >= MAX_BREAKS
    }

    /// Gives up on `name` as a constant. Returns false if some code still takes it for one.
    pub(super) fn make_variable(&mut self, dict: &Dict, name: &Ref<Str>) -> bool {
        let assumption = self.assumptions.entry(&address_of(dict), Aspect::Value(name.hash()));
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
        let position = position
            .filter(|_| self.assumptions.entry(&object, Aspect::Address(name.hash())).breaks < 2 * MAX_BREAKS)?;
        self.depend(unit, &object, Aspect::Address(name.hash()));
        let (address, value) = (dict.value_address(position), dict.value_at(position));
        let storage = Storage::Entry(dict, address);
        let stored = self.stored_type(storage).with(&value);
        self.set_stored_type(storage, stored);
        Some(Entry::At(address))
    }

    pub(super) fn stored_type(&mut self, storage: Storage) -> StoredType {
        match (storage, storage.key()) {
            (Storage::Slot(shape, slot), _) => shape.stored_type(slot).get(),
            (Storage::Entry(..), (dict, aspect)) => self.assumptions.entry(&dict, aspect).stored,
        }
    }

    /// No live unit may rely on another type.
    pub(super) fn set_stored_type(&mut self, storage: Storage, stored: StoredType) {
        match (storage, storage.key()) {
            (Storage::Slot(shape, slot), _) => shape.stored_type(slot).set(stored),
            (Storage::Entry(..), (dict, aspect)) => self.assumptions.entry(&dict, aspect).stored = stored,
        }
    }

    pub(super) fn assume_stored_type(&mut self, unit: UnitId, storage: Storage) {
        let (object, aspect) = storage.key();
        self.depend(unit, &object, aspect);
    }

    pub(super) fn is_stored_type_assumed(&mut self, storage: Storage) -> bool {
        let (object, aspect) = storage.key();
        self.assumptions.entry(&object, aspect).units.clone().iter().any(|&unit| self.is_live(unit))
    }

    /// Notes a store to a dict's entry, and returns whether that has changed a type that was being tracked.
    pub(super) fn note_store(&mut self, storage: Storage, value: &Value) -> bool {
        let (dict, aspect) = storage.key();
        let tracked = self.assumptions.0.get_mut(&dict.bits()).and_then(|aspects| aspects.get_mut(&aspect));
        tracked.filter(|it| !it.stored.admits(value)).map(|it| it.stored = it.stored.with(value)).is_some()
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

    /// Drops all that is recorded about an object that has died.
    pub(super) fn forget(&mut self, object: &Value) {
        self.assumptions.0.remove(&object.bits());
        self.graphs.remove(&object.bits());
    }

    pub(super) fn is_live(&self, unit: UnitId) -> bool {
        self.units.get(unit).is_some_and(|unit| unit.revoked.is_none())
    }

    /// Takes the live units that rely on the aspects of `object` in `only`, or if that is empty, on those that `broken` picks.
    pub(super) fn take_dependents(
        &mut self,
        object: u64,
        broken: impl Fn(Aspect) -> bool,
        only: &[Aspect],
    ) -> Vec<UnitId> {
        let Some(aspects) = self.assumptions.0.get_mut(&object) else { return Vec::new() };
        let (units, mut dependents) = (&self.units, Vec::new());
        let mut take = |assumption: &mut Assumption| {
            assumption.units.retain(|unit| units.get(*unit).is_some_and(|unit| unit.revoked.is_none()));
            assumption.breaks = assumption.breaks.saturating_add(u8::from(!assumption.units.is_empty()));
            dependents.extend(assumption.units.drain(..));
        };
        if only.is_empty() {
            aspects.iter_mut().filter(|(aspect, _)| broken(**aspect)).for_each(|(_, assumption)| take(assumption));
        }
        only.iter().for_each(|key| aspects.get_mut(key).into_iter().for_each(&mut take));
        dependents.sort();
        dependents
    }
}
