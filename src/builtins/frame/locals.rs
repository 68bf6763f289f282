//! A frame's variables as a mapping: `locals()`, and the write-through proxy of `f_locals` (PEP 667).

use crate::builtins::cell;
use crate::builtins::function::globals_of;
use crate::compile::unit::{flags, local_kind};
use crate::object::CellObject;
use crate::prelude::*;
use crate::runtime::FrameObject;

struct LocalsProxy(Ref<FrameObject>);

trace_fields!(LocalsProxy: 0);
payload!(LocalsProxy, LOCALS_PROXY);

static LOCALS_PROXY: TypeDef =
    TypeDef::of::<LocalsProxy>("FrameLocalsProxy").mapping().unhashable().new(&NEW).methods(METHODS);

natives!(
    static NEW: Constructor;

    /// A mapping that reads and writes the variables of a frame.
    #[name("FrameLocalsProxy")]
    fn new(vm: &Vm, _: &Ref<Class>, frame: &Value) -> PyResult<Ref<LocalsProxy>> {
        let Some(frame) = frame.exact::<FrameObject>() else {
            raise!(TypeError, "expect frame, not {}", vm.class_of(frame))
        };
        Ok(Ref::new(LocalsProxy(frame.clone())))
    }
);

natives!(
    static METHODS: Methods;

    fn __len__(vm: &Vm, this: &Ref<LocalsProxy>) -> PyResult<usize> {
        Ok(snapshot(vm, &this.0)?.len())
    }

    fn __iter__(vm: &Vm, this: &Ref<LocalsProxy>) -> PyResult {
        vm.iter(&Value::list(keys(vm, this)?))
    }

    fn __reversed__(vm: &Vm, this: &Ref<LocalsProxy>) -> PyResult<Vec<Value>> {
        Ok(keys(vm, this)?.into_iter().rev().collect())
    }

    fn __repr__(vm: &Vm, this: &Ref<LocalsProxy>) -> PyResult {
        let text = vm.guard_repr(this.as_value(), || vm.repr(snapshot(vm, &this.0)?.as_value()))?;
        Ok(text.map_or_else(|| "{...}".into(), Value::from))
    }

    fn __contains__(vm: &Vm, this: &Ref<LocalsProxy>, key: &Value) -> PyResult<bool> {
        Ok(lookup(vm, &this.0, key)?.is_some())
    }

    fn __getitem__(vm: &Vm, this: &Ref<LocalsProxy>, key: &Value) -> PyResult {
        match lookup(vm, &this.0, key)? {
            Some(value) => Ok(value),
            None => raise!(KeyError, "local variable '{}' is not defined", vm.repr(key)?),
        }
    }

    fn __setitem__(vm: &Vm, this: &Ref<LocalsProxy>, key: &Value, value: &Value) -> PyResult<()> {
        set(vm, &this.0, key, value.clone())
    }

    fn __delitem__(vm: &Vm, this: &Ref<LocalsProxy>, key: &Value) -> PyResult<()> {
        pop(vm, this, key, None).map(drop)
    }

    fn __eq__(vm: &Vm, this: &Ref<LocalsProxy>, value: &Value) -> PyResult {
        match value.exact::<LocalsProxy>() {
            Some(other) => Ok(this.0.is(&other.0).into()),
            None if value.get::<Dict>().is_some() => {
                vm.compare(CompareOp::Eq, snapshot(vm, &this.0)?.as_value(), value)
            }
            None => Ok(Value::NOT_IMPLEMENTED),
        }
    }

    fn __or__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        merged(vm, this, value)
    }

    fn __ror__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        merged(vm, value, this)
    }

    fn __ior__(vm: &Vm, this: &Ref<LocalsProxy>, value: &Value) -> PyResult {
        Ok(if set_all(vm, &this.0, value)? { this.to_value() } else { Value::NOT_IMPLEMENTED })
    }

    /// Return a list of the names of the variables that have values.
    fn keys(vm: &Vm, this: &Ref<LocalsProxy>) -> PyResult<Vec<Value>> {
        Ok(snapshot(vm, &this.0)?.iter().map(|(key, _)| key).collect())
    }

    /// Return a list of the variables' values.
    fn values(vm: &Vm, this: &Ref<LocalsProxy>) -> PyResult<Vec<Value>> {
        Ok(snapshot(vm, &this.0)?.iter().map(|(_, value)| value).collect())
    }

    /// Return a list of pairs of a name and its value.
    fn items(vm: &Vm, this: &Ref<LocalsProxy>) -> PyResult<Vec<Value>> {
        Ok(snapshot(vm, &this.0)?.iter().map(|(key, value)| Value::tuple([key, value])).collect())
    }

    /// Return a dict of the variables as they are now.
    fn copy(vm: &Vm, this: &Ref<LocalsProxy>) -> PyResult<Ref<Dict>> {
        snapshot(vm, &this.0)
    }

    /// Return the variable's value, or the default if it has none.
    fn get(vm: &Vm, this: &Ref<LocalsProxy>, key: &Value, #[default(None)] default: &Value) -> PyResult {
        Ok(lookup(vm, &this.0, key)?.unwrap_or_else(|| default.clone()))
    }

    /// Remove and return an entry that was added to the mapping. The code's own variables cannot be removed.
    fn pop(vm: &Vm, this: &Ref<LocalsProxy>, key: &Value, #[default(omitted)] default: Option<&Value>) -> PyResult {
        if writable_slot(vm, &this.0, key)?.is_some() {
            raise!(ValueError, "cannot remove local variables from FrameLocalsProxy");
        }
        let removed = this.0.extra_locals.get().map_or(Ok(None), |extra| vm.dict_remove(&extra, key))?;
        removed.or_else(|| default.cloned()).ok_or_else(|| PyErr::new(Exc::KeyError, key.clone()))
    }

    /// Return the variable's value, after setting it to the default if it has none.
    fn setdefault(vm: &Vm, this: &Ref<LocalsProxy>, key: &Value, #[default(None)] default: &Value) -> PyResult {
        match lookup(vm, &this.0, key)? {
            Some(value) => Ok(value),
            None => set(vm, &this.0, key, default.clone()).map(|()| default.clone()),
        }
    }

    /// Set variables from a dict, or from another frame's.
    fn update(vm: &Vm, this: &Ref<LocalsProxy>, object: &Value) -> PyResult<()> {
        if !set_all(vm, &this.0, object)? {
            raise!(TypeError, "update() argument must be dict or another FrameLocalsProxy");
        }
        Ok(())
    }
);

/// What `locals()` returns in that frame.
pub fn locals_of(vm: &Vm, frame: &Ref<FrameObject>) -> PyResult {
    let Some(namespace) = namespace_of(frame) else { return Ok(snapshot(vm, frame)?.into()) };
    if !is_in_comprehension(vm, frame) {
        return Ok(namespace);
    }
    let all = Dict::empty();
    vm.dict_update(&all, &namespace)?;
    vm.dict_update(&all, snapshot(vm, frame)?.as_value())?;
    Ok(all.into())
}

/// `f_locals`.
pub fn view(vm: &Vm, frame: &Ref<FrameObject>) -> Value {
    let namespace = namespace_of(frame).filter(|_| !is_in_comprehension(vm, frame));
    namespace.unwrap_or_else(|| Ref::new(LocalsProxy(frame.clone())).into())
}

/// Where a module or class body keeps its names; `None` for a function.
fn namespace_of(frame: &FrameObject) -> Option<Value> {
    frame.namespace().or_else(|| (frame.code().flags & flags::OPTIMIZED == 0).then(|| globals_of(&frame.function())))
}

/// Whether a module or class body is running a comprehension, whose variables are not in its namespace.
fn is_in_comprehension(vm: &Vm, frame: &FrameObject) -> bool {
    let is_bound_hidden =
        |(slot, kind): (usize, &u8)| kind & local_kind::HIDDEN != 0 && read(vm, frame, slot).is_some();
    frame.code().local_kinds.iter().enumerate().any(is_bound_hidden)
}

/// The cell in a slot, if the variable is shared with inner functions.
fn cell_in(vm: &Vm, frame: &FrameObject, slot: usize) -> Option<Ref<CellObject>> {
    let is_shared = frame.code().local_kinds[slot] & (local_kind::CELL | local_kind::FREE) != 0;
    is_shared.then(|| frame.local(vm, slot)?.into_exact().ok()).flatten()
}

fn read(vm: &Vm, frame: &FrameObject, slot: usize) -> Option<Value> {
    cell_in(vm, frame, slot).map_or_else(|| frame.local(vm, slot), |cell| cell::contents(&cell))
}

fn snapshot(vm: &Vm, frame: &FrameObject) -> PyResult<Ref<Dict>> {
    let variables = Dict::empty();
    for (slot, name) in frame.code().local_names.iter().enumerate() {
        if let Some(value) = read(vm, frame, slot).filter(|_| variables.find_name(name).is_none()) {
            variables.set_name(name, value);
        }
    }
    if let Some(extra) = frame.extra_locals.get() {
        vm.dict_update(&variables, extra.as_value())?;
    }
    Ok(variables)
}

/// The first slot that is named `key` and that `accepts` agrees to.
fn find_slot(vm: &Vm, frame: &FrameObject, key: &Value, accepts: impl Fn(usize) -> bool) -> PyResult<Option<usize>> {
    let hash = vm.hash(key)?;
    for (slot, name) in frame.code().local_names.iter().enumerate() {
        if name.hash() == hash && vm.same(name.as_value(), key)? && accepts(slot) {
            return Ok(Some(slot));
        }
    }
    Ok(None)
}

fn writable_slot(vm: &Vm, frame: &FrameObject, key: &Value) -> PyResult<Option<usize>> {
    find_slot(vm, frame, key, |slot| frame.code().local_kinds[slot] & local_kind::HIDDEN == 0)
}

fn lookup(vm: &Vm, frame: &FrameObject, key: &Value) -> PyResult<Option<Value>> {
    match find_slot(vm, frame, key, |slot| read(vm, frame, slot).is_some())? {
        Some(slot) => Ok(read(vm, frame, slot)),
        None => frame.extra_locals.get().map_or(Ok(None), |extra| vm.dict_get(&extra, key)),
    }
}

fn set(vm: &Vm, frame: &FrameObject, key: &Value, value: Value) -> PyResult<()> {
    let Some(slot) = writable_slot(vm, frame, key)? else {
        let extra = frame.extra_locals.get().unwrap_or_else(Dict::empty);
        frame.extra_locals.set(Some(extra.clone()));
        return vm.dict_set(&extra, key, value);
    };
    match cell_in(vm, frame, slot) {
        Some(cell) => cell.0.set(value),
        None => frame.set_local(vm, slot, value),
    }
    Ok(())
}

/// A new dict with the entries of a dict or a proxy; `None` for any other value.
fn entries_of(vm: &Vm, mapping: &Value) -> PyResult<Option<Ref<Dict>>> {
    if let Some(proxy) = mapping.exact::<LocalsProxy>() {
        return snapshot(vm, &proxy.0).map(Some);
    }
    let entries = Dict::empty();
    mapping.get::<Dict>().map(|_| vm.dict_update(&entries, mapping).map(|()| entries)).transpose()
}

/// Returns false if `other` is of the wrong type.
fn set_all(vm: &Vm, frame: &FrameObject, other: &Value) -> PyResult<bool> {
    let Some(entries) = entries_of(vm, other)? else { return Ok(false) };
    entries.iter().try_for_each(|(key, value)| set(vm, frame, &key, value)).map(|()| true)
}

fn merged(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    match (entries_of(vm, left)?, entries_of(vm, right)?) {
        (Some(left), Some(right)) => vm.dict_update(&left, right.as_value()).map(|()| left.into()),
        _ => Ok(Value::NOT_IMPLEMENTED),
    }
}
