//! The awaitables that run an asynchronous generator to its next `yield`: those of `asend`, `athrow` and `aclose`.

use std::cell::Cell;

use super::asynchronous::{AsyncState, AsyncYield};
use super::control::{self, Thrown};
use super::{CONTROL_METHODS, ITERATOR_METHODS};
use crate::object::Flags;
use crate::prelude::*;
use crate::runtime::warnings;
use crate::runtime::{Generator, GeneratorState, Resumed};

/// What the generator is resumed with when the step is first awaited.
pub enum Request {
    Send(Value),
    Throw(Ref<Tuple>),
    Close,
}

impl Trace for Request {
    fn trace(&self, tracer: &mut Tracer) {
        match self {
            Request::Send(value) => value.trace(tracer),
            Request::Throw(arguments) => arguments.trace(tracer),
            Request::Close => {}
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Unstarted,
    Started,
    Done,
}

struct Step {
    generator: Ref<Generator>,
    state: Ref<AsyncState>,
    request: Request,
    progress: Cell<Progress>,
}

struct SendStep(Step);
struct ThrowStep(Step);

trace_fields!(Step: generator, state, request);
trace_fields!(SendStep: 0);
trace_fields!(ThrowStep: 0);
payload!(SendStep, SEND_STEP);
payload!(ThrowStep, THROW_STEP);

static SEND_STEP: TypeDef =
    TypeDef::of::<SendStep>("async_generator_asend").method_tables(&[ITERATOR_METHODS, CONTROL_METHODS, METHODS]);
static THROW_STEP: TypeDef =
    TypeDef::of::<ThrowStep>("async_generator_athrow").method_tables(&[ITERATOR_METHODS, CONTROL_METHODS, METHODS]);

natives!(
    static METHODS: Methods;

    fn __await__(_: &Vm, this: &Value) -> Value {
        this.clone()
    }

    fn __del__(vm: &Vm, this: &Value) -> PyResult<()> {
        let step = Step::of(this);
        if step.progress.get() == Progress::Unstarted {
            let method = match step.request {
                Request::Send(_) => "asend",
                Request::Throw(_) => "athrow",
                Request::Close => "aclose",
            };
            let message =
                format!("coroutine method '{method}' of '{}' was never awaited", step.generator.qualname.get());
            warnings::warn(vm, Exc::RuntimeWarning, &message, 1)?;
        }
        Ok(())
    }
);

pub fn new(generator: Ref<Generator>, state: Ref<AsyncState>, request: Request) -> Value {
    let step = Step { generator, state, request, progress: Cell::new(Progress::Unstarted) };
    let step: Value = match step.request {
        Request::Send(_) => Ref::new(SendStep(step)).into(),
        _ => Ref::new(ThrowStep(step)).into(),
    };
    step.header().inspect(|header| header.set(Flags::FINALIZE));
    step
}

#[inline]
pub fn is_step(value: &Value) -> bool {
    value.exact::<SendStep>().is_some() || value.exact::<ThrowStep>().is_some()
}

impl Step {
    fn of(this: &Value) -> &Step {
        this.exact::<SendStep>().map_or_else(|| &this.this::<ThrowStep>().0, |step| &step.0)
    }

    fn check_not_done(&self) -> PyResult<()> {
        match (self.progress.get(), &self.request) {
            (Progress::Done, Request::Send(_)) => {
                raise!(RuntimeError, "cannot reuse already awaited __anext__()/asend()")
            }
            (Progress::Done, _) => raise!(RuntimeError, "cannot reuse already awaited aclose()/athrow()"),
            _ => Ok(()),
        }
    }

    /// Refuses to start while another step of the same generator is under way.
    fn check_turn(&self) -> PyResult<()> {
        if self.progress.get() != Progress::Unstarted || !self.state.is_awaited.get() {
            return Ok(());
        }
        self.progress.set(Progress::Done);
        let method = match self.request {
            Request::Send(_) => "anext(): ",
            Request::Throw(_) => "athrow(): ",
            Request::Close => "aclose(): ",
        };
        raise!(RuntimeError, "{method}asynchronous generator is already running")
    }

    /// Resumes the generator with `resume`, and turns what it does into what the awaiter sees.
    fn advance(&self, vm: &Vm, this: &Value, resume: impl FnOnce() -> PyResult<Resumed>) -> PyResult<Resumed> {
        this.header().inspect(|header| header.clear(Flags::FINALIZE));
        self.progress.set(Progress::Started);
        self.state.is_awaited.set(true);
        let result = match resume() {
            Ok(Resumed::Yielded(value)) => match value.exact::<AsyncYield>() {
                Some(item) => Ok(item.0.clone()),
                None => return Ok(Resumed::Yielded(value)),
            },
            Ok(Resumed::Returned(_)) => Err(PyErr::bare(Exc::StopAsyncIteration)),
            Err(error) => Err(error),
        };
        self.progress.set(Progress::Done);
        self.state.is_awaited.set(false);
        let has_ended = result.as_ref().is_err_and(|error| is_end(vm, error));
        self.state.is_closed.set(self.state.is_closed.get() || has_ended);
        match (&self.request, result) {
            (Request::Close, Ok(_)) => raise!(RuntimeError, "async generator ignored GeneratorExit"),
            (Request::Close, Err(_)) if has_ended => Ok(Resumed::Returned(Value::NONE)),
            (_, result) => result.map(Resumed::Returned),
        }
    }
}

fn is_end(vm: &Vm, error: &PyErr) -> bool {
    vm.matches(error, Exc::StopAsyncIteration) || vm.matches(error, Exc::GeneratorExit)
}

pub fn send(vm: &Vm, this: &Value, value: Value) -> PyResult<Resumed> {
    let step = Step::of(this);
    step.check_not_done()?;
    if !matches!(step.request, Request::Send(_)) && step.generator.state.get() == GeneratorState::Finished {
        step.progress.set(Progress::Done);
        return Ok(Resumed::Returned(Value::NONE));
    }
    step.check_turn()?;
    let resume = |value| step.advance(vm, this, || control::resume(vm, &step.generator, value));
    let throw = |arguments: &[Value]| {
        step.advance(vm, this, || control::throw(vm, &step.generator, Thrown { arguments, closes_delegate: false }))
    };
    match &step.request {
        _ if step.progress.get() == Progress::Started => resume(value),
        Request::Send(first) => resume(if value.is_none() { first.clone() } else { value }),
        _ if step.state.is_closed.get() => {
            step.progress.set(Progress::Done);
            Err(PyErr::bare(Exc::StopAsyncIteration))
        }
        _ if !value.is_none() => raise!(RuntimeError, "can't send non-None value to a just-started coroutine"),
        Request::Throw(arguments) => throw(arguments),
        Request::Close => {
            step.state.is_closed.set(true);
            throw(&[vm.exception_class(Exc::GeneratorExit).to_value()])
        }
    }
}

pub fn throw(vm: &Vm, this: &Value, thrown: Thrown<'_>) -> PyResult<Resumed> {
    let step = Step::of(this);
    step.check_not_done()?;
    step.check_turn()?;
    step.advance(vm, this, || control::throw(vm, &step.generator, thrown))
}

pub fn close(vm: &Vm, this: &Value) -> PyResult<()> {
    if Step::of(this).progress.get() == Progress::Done {
        return Ok(());
    }
    let arguments = &[vm.exception_class(Exc::GeneratorExit).to_value()];
    match throw(vm, this, Thrown { arguments, closes_delegate: true }) {
        Ok(Resumed::Yielded(_)) => raise!(RuntimeError, "coroutine ignored GeneratorExit"),
        Err(error) if !is_end(vm, &error) => Err(error),
        _ => Ok(()),
    }
}
