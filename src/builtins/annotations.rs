//! What the deferred annotations of classes, modules and functions have in common.

use crate::prelude::*;

/// The value being assigned to `__annotate__`.
pub fn checked_annotate<'a>(vm: &Vm, value: Option<&'a Value>) -> PyResult<&'a Value> {
    match value {
        None => raise!(TypeError, "cannot delete __annotate__ attribute"),
        Some(function) if function.is_none() || vm.is_callable(function) => Ok(function),
        Some(_) => raise!(TypeError, "__annotate__ must be callable or None"),
    }
}

/// The dict of annotations that `annotate` computes; an empty one if it is not callable.
pub fn evaluate(vm: &Vm, annotate: &Value) -> PyResult {
    if !vm.is_callable(annotate) {
        return Ok(Dict::empty().into());
    }
    let annotations = vm.call(annotate, &[1.into()])?;
    if annotations.get::<Dict>().is_none() {
        raise!(TypeError, "__annotate__ returned non-dict of type '{}'", vm.class_of(&annotations));
    }
    Ok(annotations)
}
