//! What `sys.unraisablehook` is given, and what it does by default.

use std::cell::OnceCell;

use crate::builtins::struct_sequence;
use crate::prelude::*;
use crate::runtime::exception::write_unraisable;

#[derive(Default)]
struct HookArgumentsClass(OnceCell<Ref<Class>>);

fn hook_arguments_class(vm: &Vm) -> PyResult<&Ref<Class>> {
    let cell = &vm.state::<HookArgumentsClass>().0;
    if let Some(class) = cell.get() {
        return Ok(class);
    }
    let fields = ["exc_type", "exc_value", "exc_traceback", "err_msg", "object"];
    let class = struct_sequence::new_class(vm, "builtins.UnraisableHookArgs", &fields, fields.len())?;
    Ok(cell.get_or_init(|| class))
}

/// The default `sys.unraisablehook`.
pub fn default_unraisable_hook(vm: &Vm, arguments: &Value) -> PyResult {
    let is_hook_arguments = vm.class_of(arguments).is(hook_arguments_class(vm)?);
    match arguments.get::<Tuple>().filter(|_| is_hook_arguments).map(|fields| &fields[..]) {
        Some([_, exception, _, message, object]) => write_unraisable(vm, exception, message, object),
        _ => raise!(TypeError, "sys.unraisablehook argument type must be UnraisableHookArgs"),
    }
    Ok(Value::NONE)
}

pub fn hook_arguments(vm: &Vm, exception: &Value, message: Value, object: Value) -> PyResult {
    let fields = vm.exception_triple(exception.clone()).into_iter().chain([message, object]).collect();
    struct_sequence::new(vm, hook_arguments_class(vm)?, fields)
}
