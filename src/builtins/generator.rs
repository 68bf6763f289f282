//! The `generator`, `coroutine` and `async_generator` types.

use crate::prelude::*;

pub static GENERATOR: TypeDef = TypeDef::of::<crate::vm::Generator>("generator");
pub static COROUTINE: TypeDef = TypeDef::of::<crate::vm::Generator>("coroutine");
pub static ASYNC_GENERATOR: TypeDef = TypeDef::of::<crate::vm::Generator>("async_generator");

/// `SEND`, for any receiver, with every check of a generator's state.
pub fn send(vm: &Vm, receiver: &Value, value: Value) -> PyResult<crate::vm::Resumed> {
    todo!()
}

/// `GET_AWAITABLE`; `origin` is 1 after `__aenter__` and 2 after `__aexit__`.
pub fn get_awaitable(vm: &Vm, value: &Value, origin: u32) -> PyResult {
    todo!()
}

/// `GET_AITER`.
pub fn get_aiter(vm: &Vm, iterable: &Value) -> PyResult {
    todo!()
}

/// `GET_ANEXT`.
pub fn get_anext(vm: &Vm, iterator: &Value) -> PyResult {
    todo!()
}

/// Marks a value as yielded by an asynchronous generator, not passed up from an `await`.
pub fn wrap_async_yield(value: Value) -> Value {
    todo!()
}
