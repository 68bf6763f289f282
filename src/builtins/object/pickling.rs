//! How any object describes itself to `pickle` and `copy`.

use super::OBJECT;
use crate::builtins::module::MODULE;
use crate::prelude::*;
use crate::runtime::NativeFunction;
use crate::runtime::import;
use crate::runtime::native::is_method;

natives!(
    pub(super) static METHODS: Methods;

    /// Return the instance's attributes as a dict, or None; paired with those in its `__slots__`, if any are set.
    fn __getstate__(vm: &Vm, this: &Value) -> PyResult {
        let Some(instance) = this.exact::<Instance>() else { return Ok(Value::NONE) };
        let state = Value::from(Some(instance.attributes_copy()).filter(|attributes| !attributes.is_empty()));
        let members = Dict::empty();
        for name in slot_names(vm, &vm.class_of(this))? {
            if let Some(value) = vm.getattr_optional(this, &vm.attribute_name(&name)?)? {
                vm.dict_set(&members, &name, value)?;
            }
        }
        Ok(if members.is_empty() { state } else { Value::tuple([state, members.into()]) })
    }

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult {
        reduce(vm, this, 0)
    }

    fn __reduce_ex__(vm: &Vm, this: &Value, protocol: i32) -> PyResult {
        let inherited = vm.getattr(vm.class_of(this).as_value(), name!("__reduce__"))?;
        if !is_method(&inherited, &OBJECT, "__reduce__")
            && let Some(method) = vm.getattr_optional(this, name!("__reduce__"))?
        {
            return vm.call(&method, &[]);
        }
        reduce(vm, this, protocol.into())
    }
);

fn reduce(vm: &Vm, object: &Value, protocol: i64) -> PyResult {
    if protocol < 2 {
        return vm.call(&import::attribute(vm, "copyreg", "_reduce_ex")?, &[object.clone(), protocol.into()]);
    }
    let class = vm.class_of(object);
    let new_arguments = new_arguments(vm, object)?;
    let (is_list, is_dict) = (object.get::<List>().is_some(), object.get::<Dict>().is_some());
    let state = state(vm, object, new_arguments.is_some() || is_list || is_dict)?;
    let (function, arguments) = match new_arguments.unwrap_or_else(|| (Tuple::empty(), None)) {
        (positional, Some(keywords)) if !keywords.is_empty() => {
            ("__newobj_ex__", vec![class.into(), positional.into(), keywords.into()])
        }
        (positional, _) => ("__newobj__", [&[class.into()], &positional[..]].concat()),
    };
    let items = is_list.then(|| vm.iter(object)).transpose()?;
    let entries = is_dict.then(|| vm.iter(&vm.call_method(object, name!("items"), &[])?)).transpose()?;
    let function = import::attribute(vm, "copyreg", function)?;
    Ok(Value::tuple([function, Value::tuple(arguments), state, items.into(), entries.into()]))
}

type NewArguments = (Ref<Tuple>, Option<Ref<Dict>>);

/// What the object wants passed to its class's `__new__`.
fn new_arguments(vm: &Vm, object: &Value) -> PyResult<Option<NewArguments>> {
    let wrong = |expectation: &str, value: &Value| error!(TypeError, "{expectation}, not '{}'", vm.class_of(value));
    if let Some(result) = vm.call_special(object, name!("__getnewargs_ex__"), &[])? {
        let pair = result.get::<Tuple>().ok_or_else(|| wrong("__getnewargs_ex__ should return a tuple", &result))?;
        let [positional, keywords] = &pair[..] else {
            raise!(ValueError, "__getnewargs_ex__ should return a tuple of len 2, not {}", pair.len());
        };
        let wrong_item = |position, kind, item| {
            wrong(&format!("{position} item of the tuple returned by __getnewargs_ex__ must be a {kind}"), item)
        };
        let positional = positional.get::<Tuple>().ok_or_else(|| wrong_item("first", "tuple", positional))?;
        let keywords = keywords.get::<Dict>().ok_or_else(|| wrong_item("second", "dict", keywords))?;
        return Ok(Some((positional.clone(), Some(keywords.clone()))));
    }
    let Some(result) = vm.call_special(object, name!("__getnewargs__"), &[])? else { return Ok(None) };
    let positional = result.get::<Tuple>().ok_or_else(|| wrong("__getnewargs__ should return a tuple", &result))?;
    Ok(Some((positional.clone(), None)))
}

/// `object.__getstate__()`. The default method cannot see native data, which must be `saved_otherwise`.
fn state(vm: &Vm, object: &Value, saved_otherwise: bool) -> PyResult {
    let method = vm.getattr(object, name!("__getstate__"))?;
    let is_default =
        method.exact::<NativeFunction>().is_some_and(|method| method.is_declared_as(&OBJECT, "__getstate__"));
    let class = vm.class_of(object);
    if is_default && !saved_otherwise && (class.layout.native_base.is_some() || vm.is_a(object, &MODULE)) {
        raise!(TypeError, "cannot pickle '{class}' object");
    }
    vm.call(&method, &[])
}

fn slot_names(vm: &Vm, class: &Ref<Class>) -> PyResult<Vec<Value>> {
    let names = match class.dict.get_name(name!("__slotnames__")) {
        Some(names) => names,
        None if vm.lookup(class, name!("__slots__")).is_none() => Value::NONE,
        None => vm.call(&import::attribute(vm, "copyreg", "_slotnames")?, &[class.to_value()])?,
    };
    match names.get::<List>() {
        Some(names) => Ok(names.to_vec()),
        None if names.is_none() => Ok(Vec::new()),
        None => raise!(TypeError, "{class}.__slotnames__ should be a list or None, not {}", vm.class_of(&names)),
    }
}
