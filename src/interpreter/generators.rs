//! Resuming and suspending the frames of generators.

use super::driver::{Next, run_from_native};
use crate::builtins::generator::record_origin;
use crate::prelude::*;
use crate::runtime::{Frame, Generator, GeneratorKind, GeneratorState, Resumed};
use crate::upward::tier2::Site;

/// Runs a generator that is `Created` (when `sent` must be `None`) or `Suspended`. A StopIteration
/// that escapes becomes a RuntimeError.
#[inline]
pub fn resume(vm: &Vm, generator: &Ref<Generator>, sent: Value) -> PyResult<Resumed> {
    run_generator(vm, |caller| enter_generator(vm, caller, generator, sent))
}

/// Raises `error` where a `Created` or `Suspended` generator stands, ignoring any delegate.
pub fn resume_raising(vm: &Vm, generator: &Ref<Generator>, error: PyErr) -> PyResult<Resumed> {
    run_generator(vm, |caller| {
        let frame = restore_for_tier1(vm, caller, generator)?;
        Ok(Next::Raise(match frame.existing_object().and_then(|object| object.handled.get()) {
            Some(handled) => vm.with_context(error, PyErr::resume(handled)),
            None => error,
        }))
    })
}

/// Calls a suspended generator's delegate with the generator running, and its frame on the stack.
pub fn call_delegate<T>(vm: &Vm, generator: &Ref<Generator>, call: impl FnOnce() -> T) -> PyResult<T> {
    vm.check_native_stack()?;
    let frame = restore_for_tier1(vm, vm.frames.current.get(), generator)?;
    let result = call();
    suspend(vm, frame);
    Ok(result)
}

/// Ends the `yield from` or `await` that a generator is suspended in, with `result` as its value.
pub fn resume_after_delegate(vm: &Vm, generator: &Ref<Generator>, result: Value) -> PyResult<Resumed> {
    assert!(generator.delegate().is_some());
    let (_, end) = generator.code.instructions[generator.instruction_index() as usize - 1];
    run_generator(vm, |caller| {
        let frame = restore_for_tier1(vm, caller, generator)?;
        // SAFETY: the result is the output of the `SEND` before the yield, on its jump.
        unsafe { frame.push(result) };
        frame.ip.set(generator.code.instruction_at(end));
        Ok(Next::Interpret)
    })
}

#[inline(always)]
fn run_generator(vm: &Vm, begin: impl FnOnce(Frame) -> PyResult<Next>) -> PyResult<Resumed> {
    let (value, returned) = run_from_native(vm, begin)?;
    Ok(if returned { Resumed::Returned(value) } else { Resumed::Yielded(value) })
}

#[inline(always)]
fn restore_frame(vm: &Vm, caller: Frame, generator: &Ref<Generator>) -> PyResult<(Frame, usize)> {
    let frame = vm.place_frame(caller, &generator.code)?;
    // SAFETY: there is room for the frame.
    Ok((frame, unsafe { Generator::restore_with_object(vm, generator, frame, caller) }))
}

fn restore_for_tier1(vm: &Vm, caller: Frame, generator: &Ref<Generator>) -> PyResult<Frame> {
    let (frame, live) = restore_frame(vm, caller, generator)?;
    frame.site.set(Site::interpreted());
    frame.live.set(live as u32);
    frame.code.set(&*generator.code);
    frame.ip.set(generator.ip());
    Ok(frame)
}

/// Makes a generator's frame the current one, in the tier that suspended it.
#[inline(always)]
pub(super) fn enter_generator(vm: &Vm, caller: Frame, generator: &Ref<Generator>, sent: Value) -> PyResult<Next> {
    if let Some(site) = generator.site(vm).filter(|_| vm.tier2.has_room_after(caller)) {
        let (frame, _) = restore_frame(vm, caller, generator)?;
        frame.site.set(site);
        return Ok(frame.site().resume_with(frame, sent, false));
    }
    let frame = restore_for_tier1(vm, caller, generator)?;
    // SAFETY: the value is the output of the instruction that suspended the frame.
    unsafe { frame.push(sent) };
    frame.ip.set(frame.ip.get().wrapping_add(1));
    Ok(Next::Interpret)
}

fn save_from_tier1(vm: &Vm, frame: Frame, generator: &Generator) {
    // SAFETY: the frame is in tier 1, and is left here.
    unsafe { generator.save(frame, frame.live.get(), frame.ip.get(), Site::interpreted(), 0) };
    if frame.object.get() != 0 {
        generator.save_object(vm, frame);
    }
    vm.frames.current.set(frame.previous.get());
}

/// Suspends the current frame, which is in tier 1.
pub(super) fn suspend(vm: &Vm, frame: Frame) {
    let generator = frame.owning_generator().expect("only a generator's frame yields");
    generator.state.set(GeneratorState::Suspended);
    save_from_tier1(vm, frame, generator);
}

/// Moves the current frame, which is in tier 1, into a new generator.
pub(super) fn move_into_generator(vm: &Vm, frame: Frame) -> Value {
    let generator = Generator::for_frame(frame, frame.running_code());
    save_from_tier1(vm, frame, &generator);
    if generator.kind == GeneratorKind::Coroutine {
        record_origin(vm, &generator);
    }
    generator.into()
}

/// The exception that leaves a generator: one that would look like its normal end is wrapped.
pub(super) fn escape_generator(vm: &Vm, kind: GeneratorKind, exception: Value) -> Value {
    let error = PyErr::resume(exception);
    let name = ["generator", "coroutine", "async generator"][kind as usize];
    let mut ends = [Exc::StopIteration]
        .into_iter()
        .chain((kind == GeneratorKind::AsyncGenerator).then_some(Exc::StopAsyncIteration));
    vm.exception_object(match ends.find(|&end| vm.matches(&error, end)) {
        Some(end) => vm.chain(error!(RuntimeError, "{name} raised {}", end.name()), error),
        None => error,
    })
}
