//! The `function` type.

use super::code::names_of_kind;
use super::descriptors::binding_target;
use crate::compile::unit::{flags, local_kind};
use crate::object::{CellObject, Payload};
use crate::prelude::*;
use crate::runtime::warnings;
use crate::runtime::{BoundMethod, Code, Function};

pub static FUNCTION: TypeDef = TypeDef::of::<Function>("function")
    .weakly_referable()
    .new(&NEW)
    .callable(|vm, this, args| vm.call_args(this, args))
    .methods(METHODS)
    .properties(&[
        Property::read_only("__globals__", |_, this| Ok(globals_of(of(this)))),
        Property::read_only("__builtins__", |_, this| Ok(of(this).builtins_object())),
        Property::read_only("__closure__", |_, this| Ok(of(this).closure.get().into())),
        Property::writable("__code__", |_, this| Ok(of(this).code.get().into()), set_code),
        Property::writable("__defaults__", |_, this| Ok(of(this).defaults.get().into()), set_defaults),
        Property::writable(
            "__kwdefaults__",
            |_, this| Ok(of(this).keyword_defaults.get().into()),
            set_keyword_defaults,
        ),
        Property::writable("__dict__", |vm, this| Ok(vm.own_dict_object(this).into()), set_dict),
        Property::writable("__annotations__", annotations, set_annotations),
        Property::writable("__annotate__", |_, this| Ok(of(this).annotate.get()), set_annotate),
        Property::writable("__type_params__", type_parameters, set_type_parameters),
        Property::writable(
            "__name__",
            |_, this| Ok(of(this).name.get().into()),
            |_, this, value| set_text(&of(this).name, "__name__", value),
        ),
        Property::writable(
            "__qualname__",
            |_, this| Ok(of(this).qualname.get().into()),
            |_, this, value| set_text(&of(this).qualname, "__qualname__", value),
        ),
        Property::writable("__doc__", |_, this| Ok(of(this).doc.get()), |_, this, value| set_any(&of(this).doc, value)),
        Property::writable(
            "__module__",
            |_, this| Ok(of(this).module.get()),
            |_, this, value| set_any(&of(this).module, value),
        ),
    ]);

fn of(this: &Value) -> &Ref<Function> {
    this.this()
}

/// The globals as they were given, which may be an instance of a subclass of dict.
pub fn globals_of(function: &Function) -> Value {
    function.globals_object.get().unwrap_or_else(|| function.globals.to_value())
}

/// The setter of a `__name__` or a `__qualname__`.
pub fn set_text(field: &Field<Ref<Str>>, attribute: &str, value: Option<&Value>) -> PyResult<()> {
    let Some(text) = value.and_then(Value::get::<Str>) else {
        raise!(TypeError, "{attribute} must be set to a string object");
    };
    field.set(text.clone());
    Ok(())
}

fn set_any(field: &Field, value: Option<&Value>) -> PyResult<()> {
    field.set(value.cloned().into());
    Ok(())
}

/// A `T`, or `None` for an absent value and for Python's `None`. Anything else is a TypeError with that message.
fn optional<T: Payload>(value: Option<&Value>, message: &str) -> PyResult<Option<Ref<T>>> {
    let checked = |value: &Value| value.get().cloned().ok_or_else(|| PyErr::new(Exc::TypeError, message));
    value.and_then(Value::unless_none).map(checked).transpose()
}

fn free_variable_count(code: &Code) -> usize {
    names_of_kind(code, local_kind::FREE).count()
}

natives!(
    static NEW: Constructor;

    /// Make a function that runs `code` with those globals. `closure` has a cell for each of the code's free variables.
    fn function(
        vm: &Vm,
        _: &Ref<Class>,
        #[named] code: &Ref<Code>,
        #[named] globals: &Value,
        #[named] name: Option<&Value>,
        #[named] argdefs: Option<&Value>,
        #[named] closure: Option<&Value>,
        #[named] kwdefaults: Option<&Value>,
    ) -> PyResult<Ref<Function>> {
        let namespace = globals;
        let Some(globals) = namespace.get::<Dict>() else {
            raise!(TypeError, "function() argument 'globals' must be dict, not {}", vm.class_of(namespace));
        };
        let function = match vm.current_function().filter(|_| globals.find_name(name!("__builtins__")).is_none()) {
            Some(caller) => Function::with_builtins(code.clone(), globals.clone(), caller.builtins.clone()),
            None => Function::new(vm, code.clone(), globals.clone()),
        };
        function.globals_object.set(namespace.exact::<Dict>().is_none().then(|| namespace.clone()));
        if let Some(name) = optional(name, "arg 3 (name) must be None or string")? {
            function.name.set(name);
        }
        function.defaults.set(optional(argdefs, "arg 4 (defaults) must be None or tuple")?);
        function.closure.set(checked_closure(vm, code, closure)?);
        function.keyword_defaults.set(optional(kwdefaults, "arg 6 (kwdefaults) must be None or dict")?);
        Ok(function)
    }
);

fn checked_closure(vm: &Vm, code: &Code, closure: Option<&Value>) -> PyResult<Option<Ref<Tuple>>> {
    let closure = optional::<Tuple>(closure, "arg 5 (closure) must be None or tuple")?;
    let needed = free_variable_count(code);
    let Some(cells) = &closure else {
        return if needed == 0 { Ok(None) } else { Err(error!(TypeError, "arg 5 (closure) must be tuple")) };
    };
    if cells.len() != needed {
        raise!(ValueError, "{} requires closure of length {needed}, not {}", code.name, cells.len());
    }
    if let Some(other) = cells.iter().find(|cell| cell.exact::<CellObject>().is_none()) {
        raise!(TypeError, "arg 5 (closure) expected cell, found {}", vm.class_of(other));
    }
    Ok(closure)
}

natives!(
    static METHODS: Methods;

    fn __repr__(_: &Vm, this: &Ref<Function>) -> String {
        format!("<function {} at {:#x}>", this.qualname.get(), this.as_value().bits())
    }

    fn __get__(_: &Vm, this: &Value, instance: &Value, owner: Option<&Value>) -> PyResult {
        let instance = binding_target(instance, owner)?;
        Ok(instance.map_or_else(|| this.clone(), |instance| BoundMethod::of(this.clone(), instance.clone())))
    }
);

fn set_code(vm: &Vm, this: &Value, value: Option<&Value>) -> PyResult<()> {
    let Some(code) = value.and_then(Value::exact::<Code>) else {
        raise!(TypeError, "__code__ must be set to a code object");
    };
    let function = of(this);
    let (cells, needed) = (function.closure.get().map_or(0, |cells| cells.len()), free_variable_count(code));
    if cells != needed {
        raise!(ValueError, "{}() requires a code object with {cells} free vars, not {needed}", function.name.get());
    }
    if (function.code.get().flags ^ code.flags) & (flags::GENERATOR | flags::COROUTINE | flags::ASYNC_GENERATOR) != 0 {
        let message =
            "Assigning a code object of non-matching type is deprecated (e.g., from a generator to a plain function)";
        warnings::warn(vm, Exc::DeprecationWarning, message, 1)?;
    }
    vm.function_changing(function);
    function.code.set(code.clone());
    Ok(())
}

fn set_defaults(vm: &Vm, this: &Value, value: Option<&Value>) -> PyResult<()> {
    let defaults = optional(value, "__defaults__ must be set to a tuple object")?;
    vm.function_changing(of(this));
    of(this).defaults.set(defaults);
    Ok(())
}

fn set_keyword_defaults(vm: &Vm, this: &Value, value: Option<&Value>) -> PyResult<()> {
    let defaults = optional(value, "__kwdefaults__ must be set to a dict object")?;
    vm.function_changing(of(this));
    of(this).keyword_defaults.set(defaults);
    Ok(())
}

fn set_dict(vm: &Vm, this: &Value, value: Option<&Value>) -> PyResult<()> {
    let Some(value) = value else { raise!(TypeError, "cannot delete __dict__") };
    if value.get::<Dict>().is_none() {
        raise!(TypeError, "__dict__ must be set to a dictionary, not a '{}'", vm.class_of(value));
    }
    of(this).dict.set(Some(value.clone()));
    Ok(())
}

fn annotations(vm: &Vm, this: &Value) -> PyResult {
    let function = of(this);
    if function.annotations.get().is_none() {
        function.annotations.set(super::annotations::evaluate(vm, &function.annotate.get())?);
    }
    Ok(function.annotations.get())
}

fn set_annotations(_: &Vm, this: &Value, value: Option<&Value>) -> PyResult<()> {
    optional::<Dict>(value, "__annotations__ must be set to a dict object")?;
    of(this).annotate.set(Value::NONE);
    set_any(&of(this).annotations, value)
}

fn set_annotate(vm: &Vm, this: &Value, value: Option<&Value>) -> PyResult<()> {
    match value {
        None => raise!(TypeError, "__annotate__ cannot be deleted"),
        Some(annotate) if annotate.is_none() => {}
        Some(annotate) if vm.is_callable(annotate) => of(this).annotations.set(Value::NONE),
        Some(_) => raise!(TypeError, "__annotate__ must be callable or None"),
    }
    set_any(&of(this).annotate, value)
}

fn type_parameters(_: &Vm, this: &Value) -> PyResult {
    let parameters = of(this).type_params.get();
    Ok(if parameters.is_none() { Tuple::empty().into() } else { parameters })
}

fn set_type_parameters(_: &Vm, this: &Value, value: Option<&Value>) -> PyResult<()> {
    if value.and_then(Value::get::<Tuple>).is_none() {
        raise!(TypeError, "__type_params__ must be set to a tuple");
    }
    set_any(&of(this).type_params, value)
}
