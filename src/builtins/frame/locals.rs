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
    TypeDef::of::<LocalsProxy>("FrameLocalsProxy").mapping().unhashable().constructor(new).methods(&[
        def1("__len__", |vm, this| Ok(snapshot(vm, frame_of(this))?.len().into())),
        def1("__iter__", |vm, this| vm.iter(&listing(vm, this, |(key, _)| key)?)),
        def1("__reversed__", |vm, this| {
            listing(vm, this, |(key, _)| key).inspect(|keys| keys.this::<List>().borrow_mut().reverse())
        }),
        def1("__repr__", |vm, this| {
            let text = vm.guard_repr(this, || vm.repr(snapshot(vm, frame_of(this))?.as_value()))?;
            Ok(text.map_or_else(|| "{...}".into(), Value::from))
        }),
        def2("__contains__", |vm, this, key| Ok(get(vm, frame_of(this), key)?.is_some().into())),
        def2("__getitem__", |vm, this, key| match get(vm, frame_of(this), key)? {
            Some(value) => Ok(value),
            None => raise!(KeyError, "local variable '{}' is not defined", vm.repr(key)?),
        }),
        def3("__setitem__", |vm, this, key, value| set(vm, frame_of(this), key, value.clone()).map(Value::from)),
        def2("__delitem__", |vm, this, key| pop(vm, &[this.clone(), key.clone()]).map(|_| Value::NONE)),
        def2("__eq__", equals),
        def2("__or__", merged),
        def2("__ror__", |vm, this, other| merged(vm, other, this)),
        def2("__ior__", |vm, this, other| {
            Ok(if update(vm, this, other)? { this.clone() } else { Value::NOT_IMPLEMENTED })
        }),
        def1("keys", |vm, this| listing(vm, this, |(key, _)| key)),
        def1("values", |vm, this| listing(vm, this, |(_, value)| value)),
        def1("items", |vm, this| listing(vm, this, |(key, value)| Value::tuple([key, value]))),
        def1("copy", |vm, this| Ok(snapshot(vm, frame_of(this))?.into())),
        def_positional("get", 2, 3, |vm, arguments| {
            Ok(get(vm, frame_of(&arguments[0]), &arguments[1])?.or_else(|| arguments.get(2).cloned()).into())
        }),
        def_positional("pop", 2, 3, pop),
        def_positional("setdefault", 2, 3, set_default),
        def2("update", |vm, this, other| match update(vm, this, other)? {
            true => Ok(Value::NONE),
            false => raise!(TypeError, "update() argument must be dict or another FrameLocalsProxy"),
        }),
    ]);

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

fn frame_of(this: &Value) -> &FrameObject {
    &this.this::<LocalsProxy>().0
}

fn new(vm: &Vm, _: &Ref<Class>, args: Args<'_>) -> PyResult {
    let frame = &args.only_positional("FrameLocalsProxy", 1, 1)?[0];
    let Some(frame) = frame.exact::<FrameObject>() else {
        raise!(TypeError, "expect frame, not {}", vm.class_of(frame))
    };
    Ok(Ref::new(LocalsProxy(frame.clone())).into())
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

fn listing(vm: &Vm, this: &Value, item: fn((Value, Value)) -> Value) -> PyResult {
    Ok(Value::list(snapshot(vm, frame_of(this))?.iter().map(item).collect()))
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

fn get(vm: &Vm, frame: &FrameObject, key: &Value) -> PyResult<Option<Value>> {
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

fn pop(vm: &Vm, arguments: &[Value]) -> PyResult {
    let (frame, key) = (frame_of(&arguments[0]), &arguments[1]);
    if writable_slot(vm, frame, key)?.is_some() {
        raise!(ValueError, "cannot remove local variables from FrameLocalsProxy");
    }
    let removed = frame.extra_locals.get().map_or(Ok(None), |extra| vm.dict_remove(&extra, key))?;
    removed.or_else(|| arguments.get(2).cloned()).ok_or_else(|| PyErr::new(Exc::KeyError, key.clone()))
}

fn set_default(vm: &Vm, arguments: &[Value]) -> PyResult {
    let (frame, key, default) = (frame_of(&arguments[0]), &arguments[1], Value::from(arguments.get(2).cloned()));
    match get(vm, frame, key)? {
        Some(value) => Ok(value),
        None => set(vm, frame, key, default.clone()).map(|()| default),
    }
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
fn update(vm: &Vm, this: &Value, other: &Value) -> PyResult<bool> {
    let Some(entries) = entries_of(vm, other)? else { return Ok(false) };
    entries.iter().try_for_each(|(key, value)| set(vm, frame_of(this), &key, value)).map(|()| true)
}

fn merged(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    match (entries_of(vm, left)?, entries_of(vm, right)?) {
        (Some(left), Some(right)) => vm.dict_update(&left, right.as_value()).map(|()| left.into()),
        _ => Ok(Value::NOT_IMPLEMENTED),
    }
}

fn equals(vm: &Vm, this: &Value, other: &Value) -> PyResult {
    match other.exact::<LocalsProxy>() {
        Some(other) => Ok(std::ptr::eq(frame_of(this), &*other.0).into()),
        None if other.get::<Dict>().is_some() => {
            vm.compare(CompareOp::Eq, snapshot(vm, frame_of(this))?.as_value(), other)
        }
        None => Ok(Value::NOT_IMPLEMENTED),
    }
}
