//! The longer parts of the instructions behind `def`, `with`, `super()` and `yield from`.

use super::names;
use crate::builtins;
use crate::builtins::super_object;
use crate::compile::Intrinsic1;
use crate::compile::unit::flags;
use crate::prelude::*;
use crate::runtime::import;
use crate::runtime::{Code, Frame, Function, Generator, GeneratorKind};

/// `which` is the argument of `SET_FUNCTION_ATTRIBUTE`.
#[inline]
pub fn set_function_attribute(function: &Function, which: u32, attribute: &Value) {
    match which {
        1 => function.defaults.set(attribute.exact().cloned()),
        2 => function.keyword_defaults.set(attribute.exact().cloned()),
        4 => function.annotations.set(attribute.clone()),
        8 => function.closure.set(attribute.exact().cloned()),
        _ => function.annotate.set(attribute.clone()),
    }
}

pub fn intrinsic_1(vm: &Vm, frame: Frame, which: Intrinsic1, value: &Value) -> PyResult {
    match which {
        Intrinsic1::Print => {
            let hook =
                vm.sys.get_name(name!("displayhook")).ok_or_else(|| error!(RuntimeError, "lost sys.displayhook"))?;
            vm.call(&hook, std::slice::from_ref(value))
        }
        Intrinsic1::ImportStar => import::import_star(vm, value, &names::namespace_of(frame)).map(Value::from),
        Intrinsic1::AsyncGenWrap => Ok(builtins::generator::wrap_async_yield(value.clone())),
        Intrinsic1::ListToTuple => Ok(Value::tuple(value.this::<List>().take())),
        _ => builtins::type_parameters::intrinsic_1(vm, which, value),
    }
}

/// The first operand is whatever the name `super` is bound to.
pub fn super_attribute(vm: &Vm, [super_name, class, owner]: [&Value; 3], name: &Ref<Str>, explicit: bool) -> PyResult {
    if super_name.is(vm.class(&builtins::super_object::SUPER).as_value()) {
        return super_object::attribute(vm, class, owner, name);
    }
    let arguments = [class.clone(), owner.clone()];
    vm.getattr(&vm.call(super_name, if explicit { &arguments } else { &[] })?, name)
}

/// By the argument of `LOAD_SPECIAL`.
pub fn context_method_names() -> [&'static Ref<Str>; 4] {
    [name!("__enter__"), name!("__exit__"), name!("__aenter__"), name!("__aexit__")]
}

/// A context manager's method and its receiver, for `LOAD_SPECIAL`.
pub fn context_method(vm: &Vm, manager: &Value, which: u32) -> PyResult<(Value, Value)> {
    let names = context_method_names();
    let (name, class) = (names[which as usize], vm.class_of(manager));
    match vm.lookup(&class, name) {
        Some(method) if method.kind() == Kind::Function => return Ok((method, manager.clone())),
        Some(method) => return Ok((vm.bind_descriptor(method, Some(manager), &class)?, Value::UNBOUND)),
        None => {}
    }
    let (kind, other_kind, other_names, statement) = match which {
        0 | 1 => ("", "asynchronous ", &names[2..], "async with"),
        _ => ("asynchronous ", "", &names[..2], "with"),
    };
    let problem =
        format!("'{class}' object does not support the {kind}context manager protocol (missed {name} method)");
    if other_names.iter().all(|name| vm.lookup(&class, name).is_some()) {
        raise!(
            TypeError,
            "{problem} but it supports the {other_kind}context manager protocol. Did you mean to use '{statement}'?"
        );
    }
    raise!(TypeError, "{problem}")
}

pub fn yield_from_iterator(vm: &Vm, code: &Code, iterable: &Value) -> PyResult {
    match iterable.exact::<Generator>().map(|generator| generator.kind) {
        Some(GeneratorKind::Coroutine) if code.flags & (flags::COROUTINE | flags::ITERABLE_COROUTINE) == 0 => {
            raise!(TypeError, "cannot 'yield from' a coroutine object in a non-coroutine generator")
        }
        Some(GeneratorKind::Coroutine | GeneratorKind::Generator) => Ok(iterable.clone()),
        _ => vm.iter(iterable),
    }
}
