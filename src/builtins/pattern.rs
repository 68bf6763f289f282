//! What `match` statements need at run time.

use crate::builtins::object::OBJECT;
use crate::builtins::{bytearray, bytes, dict, float, int, list, set, str, tuple};
use crate::prelude::*;

/// The one positional pattern of these types matches the whole subject.
static SELF_MATCHING: [&TypeDef; 10] = [
    &int::INT,
    &str::STR,
    &float::FLOAT,
    &list::LIST,
    &tuple::TUPLE,
    &dict::DICT,
    &bytes::BYTES,
    &bytearray::BYTEARRAY,
    &set::SET,
    &set::FROZENSET,
];

/// `MATCH_CLASS`: a tuple of attributes, or `None`.
pub fn match_class(vm: &Vm, subject: &Value, class: &Value, positional: usize, names: &[Value]) -> PyResult {
    let Some(class) = class.exact::<Class>() else { raise!(TypeError, "called match pattern must be a class") };
    if !vm.isinstance(subject, class.as_value())? {
        return Ok(Value::NONE);
    }
    let mut values = smallvec::SmallVec::<[Value; 6]>::new();
    let declared = if positional == 0 { None } else { positional_names(vm, class, positional)? };
    let leading = declared.as_ref().map_or(&[][..], |declared| &declared[..positional]);
    if leading.len() < positional {
        values.push(subject.clone());
    }
    for (index, name) in leading.iter().chain(names).enumerate() {
        let Some(text) = name.exact::<Str>() else {
            raise!(TypeError, "__match_args__ elements must be strings (got {})", vm.class_of(name));
        };
        if leading.iter().take(index).any(|earlier| earlier.plain_eq(name) == Some(true)) {
            raise!(TypeError, "{class}() got multiple sub-patterns for attribute {}", vm.repr(name)?);
        }
        let Some(value) = vm.getattr_optional(subject, &Str::interned(text))? else { return Ok(Value::NONE) };
        values.push(value);
    }
    Ok(Value::tuple(values))
}

/// `__match_args__`, checked to have `wanted` names; `None` if the class matches the subject itself.
fn positional_names(vm: &Vm, class: &Ref<Class>, wanted: usize) -> PyResult<Option<Ref<Tuple>>> {
    let matches_itself = |def: &TypeDef| SELF_MATCHING.iter().any(|known| std::ptr::eq(*known, def));
    let names = match vm.getattr_optional(class.as_value(), name!("__match_args__"))? {
        Some(names) => Some(names.into_exact::<Tuple>().map_err(|names| {
            error!(TypeError, "{class}.__match_args__ must be a tuple (got {})", vm.class_of(&names))
        })?),
        None if class.layout.native_base.is_some_and(matches_itself) => None,
        None => Some(Tuple::empty()),
    };
    let allowed = names.as_ref().map_or(1, |names| names.len());
    if wanted > allowed {
        let plural = if allowed == 1 { "" } else { "s" };
        raise!(TypeError, "{class}() accepts {allowed} positional sub-pattern{plural} ({wanted} given)");
    }
    Ok(names)
}

/// `MATCH_KEYS`: a tuple of values, or `None`.
pub fn match_keys(vm: &Vm, subject: &Value, keys: &[Value]) -> PyResult {
    let mut values = smallvec::SmallVec::<[Value; 6]>::new();
    for (index, key) in keys.iter().enumerate() {
        for earlier in &keys[..index] {
            if vm.same(earlier, key)? {
                raise!(ValueError, "mapping pattern checks duplicate key ({})", vm.repr(key)?);
            }
        }
        let Some(value) = get_without_default(vm, subject, key)? else { return Ok(Value::NONE) };
        values.push(value);
    }
    Ok(Value::tuple(values))
}

/// Goes through `get`, so that a `defaultdict` does not grow.
fn get_without_default(vm: &Vm, mapping: &Value, key: &Value) -> PyResult<Option<Value>> {
    if let Some(dict) = mapping.exact::<Dict>() {
        return vm.dict_get(dict, key);
    }
    let absent = Value::from(vm.new_instance(vm.class(&OBJECT), None));
    let value = vm.call_method(mapping, name!("get"), &[key.clone(), absent.clone()])?;
    Ok((!value.is(&absent)).then_some(value))
}
