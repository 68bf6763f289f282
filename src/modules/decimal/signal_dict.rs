//! The mappings `Context.flags` and `Context.traps`.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::number::Conditions;
use super::shared;
use super::signals::{self, SIGNALS};
use crate::prelude::*;
use crate::runtime::import;

/// A context's flags, or its traps.
pub struct SignalSet {
    conditions: Rc<Cell<Conditions>>,
    /// Made when it is first asked for.
    mapping: OnceCell<Value>,
}

/// Empty if Python code made it, since it then belongs to no context.
struct Mapping(Option<Rc<Cell<Conditions>>>);

trace_fields!(SignalSet: mapping);
trace_fields!(Mapping);
payload!(Mapping, MIXIN);

static MIXIN: TypeDef = TypeDef::of::<Mapping>("decimal.SignalDictMixin")
    .subclassable()
    .unhashable()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(Mapping(None))))
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __len__(_: &Vm, this: &Value) -> PyResult<usize> {
        cell_of(this).map(|_| SIGNALS.len())
    }

    fn __iter__(vm: &Vm, this: &Value) -> PyResult {
        cell_of(this).and_then(|_| vm.iter(&shared(vm)?.exceptions.list(!0)))
    }

    fn __getitem__(vm: &Vm, this: &Value, signal: &Value) -> PyResult<bool> {
        Ok(cell_of(this)?.get() & shared(vm)?.exceptions.conditions_of(signal)? != 0)
    }

    fn __setitem__(vm: &Vm, this: &Value, signal: &Value, value: &Value) -> PyResult<()> {
        let (cell, conditions) = (cell_of(this)?, shared(vm)?.exceptions.conditions_of(signal)?);
        let is_set = vm.truth(value)?;
        cell.update(|old| if is_set { old | conditions } else { old & !conditions });
        Ok(())
    }

    fn __delitem__(_: &Vm, _this: &Value, _signal: &Value) -> PyResult<()> {
        raise!(ValueError, "signal keys cannot be deleted")
    }

    fn __eq__(vm: &Vm, this: &Value, other: &Value) -> PyResult {
        Ok(equals(vm, this, other)?.map_or(Value::NOT_IMPLEMENTED, Value::bool))
    }

    fn __repr__(_: &Vm, this: &Value) -> PyResult<String> {
        let set = cell_of(this)?.get();
        let truth = |conditions: Conditions| if set & conditions == 0 { "False" } else { "True" };
        let items = SIGNALS.map(|(name, conditions)| format!("<class 'decimal.{name}'>:{}", truth(conditions)));
        Ok(format!("{{{}}}", items.join(", ")))
    }

    /// Return a dict that says of each signal whether it is set.
    fn copy(vm: &Vm, this: &Value) -> PyResult<Ref<Dict>> {
        let (set, copy) = (cell_of(this)?.get(), Dict::empty());
        for (signal, conditions) in shared(vm)?.exceptions.signals() {
            vm.dict_set(&copy, signal.as_value(), (set & conditions != 0).into())?;
        }
        Ok(copy)
    }
);

/// The class `SignalDict`, which takes the rest of its methods from `MutableMapping`.
pub fn new_class(vm: &Vm) -> PyResult<Ref<Class>> {
    let bases = [vm.class(&MIXIN).to_value(), import::attribute(vm, "collections.abc", "MutableMapping")?];
    vm.new_class("abc.SignalDict", &bases, Dict::empty())
}

impl SignalSet {
    pub fn new(conditions: Conditions) -> SignalSet {
        SignalSet { conditions: Rc::new(conditions.into()), mapping: OnceCell::new() }
    }

    #[inline]
    pub fn get(&self) -> Conditions {
        self.conditions.get()
    }

    #[inline]
    pub fn set(&self, conditions: Conditions) {
        self.conditions.set(conditions);
    }

    pub fn mapping(&self, vm: &Vm) -> PyResult {
        if let Some(mapping) = self.mapping.get() {
            return Ok(mapping.clone());
        }
        let mapping = vm.instantiate(&shared(vm)?.signal_dict, Ref::new(Mapping(Some(self.conditions.clone()))))?;
        Ok(self.mapping.get_or_init(|| mapping).clone())
    }

    /// Sets it from a mapping with a truth value for every signal.
    pub fn assign(&self, vm: &Vm, mapping: &Value) -> PyResult<()> {
        self.set(read_mapping(vm, mapping)?);
        Ok(())
    }

    /// Like `assign`, but also takes a list of signals.
    pub fn initialize(&self, vm: &Vm, source: &Value) -> PyResult<()> {
        let Some(list) = source.get::<List>() else { return self.assign(vm, source) };
        let exceptions = &shared(vm)?.exceptions;
        self.set(
            list.to_vec().iter().try_fold(0, |all, signal| exceptions.conditions_of(signal).map(|one| all | one))?,
        );
        Ok(())
    }
}

fn invalid(class: Exc) -> PyErr {
    PyErr::new(class, "invalid signal dict")
}

fn cell_of(mapping: &Value) -> PyResult<&Cell<Conditions>> {
    mapping.this::<Mapping>().0.as_deref().ok_or_else(|| invalid(Exc::ValueError))
}

fn read_mapping(vm: &Vm, mapping: &Value) -> PyResult<Conditions> {
    if mapping.get::<Mapping>().is_some() {
        return Ok(cell_of(mapping)?.get());
    }
    let dict = mapping.get::<Dict>().ok_or_else(|| error!(TypeError, "argument must be a signal dict"))?;
    if dict.len() != SIGNALS.len() {
        return Err(invalid(Exc::KeyError));
    }
    shared(vm)?.exceptions.signals().try_fold(0, |all, (signal, conditions)| {
        let value = vm.dict_get(dict, signal.as_value())?.ok_or_else(signals::unknown_signal)?;
        Ok(if vm.truth(&value)? { all | conditions } else { all })
    })
}

fn equals(vm: &Vm, this: &Value, other: &Value) -> PyResult<Option<bool>> {
    let own = cell_of(this)?;
    if other.get::<Mapping>().is_none() && other.get::<Dict>().is_none() {
        return Ok(None);
    }
    let by_signal = |set: Conditions| SIGNALS.map(|(_, conditions)| set & conditions != 0);
    Ok(vm.catch(Exc::KeyError, read_mapping(vm, other))?.map(|other| by_signal(other) == by_signal(own.get())))
}
