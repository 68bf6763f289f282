//! Finding the type variables in the arguments of an alias or a union, and replacing them.

use std::cell::OnceCell;

use super::as_tuple;
use crate::prelude::*;

/// The type variables in `arguments`, in order of first appearance. They are kept in `cache`.
pub fn parameters_of(vm: &Vm, arguments: &[Value], cache: &OnceCell<Ref<Tuple>>) -> PyResult<Ref<Tuple>> {
    let mut found = Vec::new();
    if cache.get().is_none() {
        gather(vm, arguments, &mut found)?;
    }
    Ok(cache.get_or_init(|| Tuple::of(found)).clone())
}

fn gather(vm: &Vm, arguments: &[Value], found: &mut Vec<Value>) -> PyResult<()> {
    vm.check_native_stack()?;
    for argument in arguments.iter().filter(|argument| argument.kind() != Kind::Class) {
        let own = if vm.getattr_optional(argument, name!("__typing_subst__"))?.is_some() {
            Some(Tuple::of([argument.clone()]))
        } else {
            inner_parameters(vm, argument)?
        };
        if own.is_none() && is_nested(argument) {
            gather(vm, &vm.collect(argument.unwrapped())?, found)?;
        }
        for parameter in own.iter().flat_map(|own| own.iter()) {
            if !found.iter().any(|known| known.is(parameter)) {
                found.push(parameter.clone());
            }
        }
    }
    Ok(())
}

/// A list or a tuple of types, as in `Callable[[T], int]`.
fn is_nested(argument: &Value) -> bool {
    matches!(argument.unwrapped().kind(), Kind::List | Kind::Tuple)
}

fn tuple_attribute(vm: &Vm, object: &Value, name: &Ref<Str>) -> PyResult<Option<Ref<Tuple>>> {
    Ok(vm.getattr_optional(object, name)?.and_then(|value| value.get().cloned()))
}

fn inner_parameters(vm: &Vm, argument: &Value) -> PyResult<Option<Ref<Tuple>>> {
    tuple_attribute(vm, argument, name!("__parameters__"))
}

/// The arguments of `generic[subscript]`, given those of `generic` and the type variables in them.
pub fn substitute(
    vm: &Vm,
    generic: &Value,
    arguments: &[Value],
    parameters: &Ref<Tuple>,
    subscript: &Value,
) -> PyResult<Vec<Value>> {
    if parameters.is_empty() {
        raise!(TypeError, "{} is not a generic class", vm.repr(generic)?);
    }
    let mut values = spread_unpacked_tuples(vm, &as_tuple(subscript))?;
    for parameter in parameters.iter() {
        let prepare = vm.getattr_optional(parameter, name!("__typing_prepare_subst__"))?;
        if let Some(prepare) = prepare.filter(|prepare| !prepare.is_none()) {
            values = as_tuple(&vm.call(&prepare, &[generic.clone(), values.into()])?);
        }
    }
    let (actual, expected) = (values.len(), parameters.len());
    if actual != expected {
        let amount = if actual > expected { "many" } else { "few" };
        raise!(TypeError, "Too {amount} arguments for {}; actual {actual}, expected {expected}", vm.repr(generic)?);
    }
    Substitution { vm, parameters, values: &values }.apply_to_all(arguments)
}

/// Replaces each `*tuple[A, B]` of fixed length by `A, B`.
fn spread_unpacked_tuples(vm: &Vm, items: &[Value]) -> PyResult<Ref<Tuple>> {
    let mut spread = Vec::with_capacity(items.len());
    for item in items {
        let name = name!("__typing_unpacked_tuple_args__");
        let inner = if item.kind() == Kind::Class { None } else { tuple_attribute(vm, item, name)? };
        match inner.filter(|inner| inner.last().is_none_or(|last| last.kind() != Kind::Ellipsis)) {
            Some(inner) => spread.extend_from_slice(&inner),
            None => spread.push(item.clone()),
        }
    }
    Ok(Tuple::of(spread))
}

struct Substitution<'a> {
    vm: &'a Vm,
    parameters: &'a [Value],
    values: &'a [Value],
}

impl Substitution<'_> {
    fn value_of(&self, parameter: &Value) -> Option<&Value> {
        self.parameters.iter().position(|known| known.is(parameter)).map(|index| &self.values[index])
    }

    fn apply_to_all(&self, arguments: &[Value]) -> PyResult<Vec<Value>> {
        let vm = self.vm;
        vm.check_native_stack()?;
        let mut results = Vec::with_capacity(arguments.len());
        for argument in arguments {
            if argument.kind() == Kind::Class {
                results.push(argument.clone());
            } else if is_nested(argument) {
                let inner = self.apply_to_all(&vm.collect(argument.unwrapped())?)?;
                results.push(if argument.get::<List>().is_some() { Value::list(inner) } else { Value::tuple(inner) });
            } else {
                let spreads = vm.getattr_optional(argument, name!("__typing_is_unpacked_typevartuple__"))?;
                let (spreads, result) = (vm.truth(&spreads.into())?, self.apply(argument)?);
                match result.get::<Tuple>() {
                    Some(items) if spreads => results.extend_from_slice(items),
                    None if spreads => {
                        let (kind, given) = (vm.class_of(argument), vm.class_of(&result));
                        raise!(TypeError, "expected __typing_subst__ of {kind} objects to return a tuple, not {given}")
                    }
                    _ => results.push(result),
                }
            }
        }
        Ok(results)
    }

    fn apply(&self, argument: &Value) -> PyResult {
        let vm = self.vm;
        if let Some(method) = vm.getattr_optional(argument, name!("__typing_subst__"))? {
            let Some(value) = self.value_of(argument) else {
                let shown = vm.repr(argument)?;
                raise!(TypeError, "argument {shown} with __typing_subst__ was not found in __parameters__");
            };
            return vm.call(&method, std::slice::from_ref(value));
        }
        let Some(inner) = inner_parameters(vm, argument)?.filter(|inner| !inner.is_empty()) else {
            return Ok(argument.clone());
        };
        let mut subscript = Vec::with_capacity(inner.len());
        for parameter in inner.iter() {
            let value = self.value_of(parameter).unwrap_or(parameter);
            match value.get::<Tuple>().filter(|_| vm.has_special(parameter, name!("__iter__"))) {
                Some(several) => subscript.extend_from_slice(several),
                None => subscript.push(value.clone()),
            }
        }
        vm.getitem(argument, &Value::tuple(subscript))
    }
}
