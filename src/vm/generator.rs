//! Generators, coroutines and asynchronous generators: frames that can be suspended.

use super::Code;
use crate::prelude::*;
use std::cell::Cell;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GeneratorKind {
    Generator,
    Coroutine,
    AsyncGenerator,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GeneratorState {
    Created,
    Suspended,
    Running,
    Finished,
}

pub enum Resumed {
    Yielded(Value),
    Returned(Value),
}

/// One that could need closing, and every coroutine, carries `Flags::FINALIZE` until it finishes.
pub struct Generator {
    pub kind: GeneratorKind,
    /// `throw` and `close` set it to `Running`, and back, while they call a delegate.
    pub state: Cell<GeneratorState>,
    pub code: Ref<Code>,
    pub name: Field<Ref<Str>>,
    pub qualname: Field<Ref<Str>>,
    /// What only coroutines and asynchronous generators need, such as the finaliser hook. `None` at first.
    pub async_state: Field,
}

trace_fields!(Generator: code, name, qualname, async_state);
payload!(Generator, crate::builtins::generator::GENERATOR, Generator);

impl Vm {
    /// Runs a generator that is `Created` (when `sent` must be `None`) or `Suspended`. A StopIteration that escapes becomes a RuntimeError.
    pub fn resume(&self, generator: &Ref<Generator>, sent: Value) -> PyResult<Resumed> {
        todo!()
    }

    /// Raises `error` where a `Created` or `Suspended` generator stands, ignoring any delegate.
    pub fn resume_raising(&self, generator: &Ref<Generator>, error: PyErr) -> PyResult<Resumed> {
        todo!()
    }

    /// Ends the `yield from` or `await` that a generator is suspended in, with `result` as its value.
    pub fn resume_after_delegate(&self, generator: &Ref<Generator>, result: Value) -> PyResult<Resumed> {
        todo!()
    }
}

impl Generator {
    /// What a suspended generator is delegating to with `yield from` or `await`.
    pub fn delegate(&self) -> Option<Value> {
        todo!()
    }

    /// `None` once finished.
    pub fn frame_object(&self, vm: &Vm) -> Option<Ref<super::FrameObject>> {
        todo!()
    }

    /// Whether GeneratorExit would run any code: the generator is suspended in a `try` or `with`, or in a delegate.
    pub fn needs_closing(&self) -> bool {
        todo!()
    }

    /// Finishes a generator that is not running, without running any of its code.
    pub fn discard(&self, vm: &Vm) {
        todo!()
    }
}
