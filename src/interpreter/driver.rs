//! Moves control between frames and between tiers, without recursing natively.

use super::generators::{enter_generator, escape_generator, move_into_generator, suspend};
use super::instruction::Transfer;
use super::switch;
use crate::compile::Op;
use crate::prelude::*;
use crate::runtime::call::without_null;
use crate::runtime::limits;
use crate::runtime::{After, Frame};
use crate::upward::tier2::{self, Ip, Site};

/// What happens next in the current frame. With a tag of one byte, copying it would stall on the stores before.
#[repr(usize)]
pub enum Next {
    /// Run it in tier 0 or 1, from its `ip`.
    Interpret,
    /// Run it in tier 2. The word is the accumulator.
    Generated(Ip, u64),
    Raise(PyErr),
    /// Raise, adding no traceback entry for this frame.
    Reraise(Value),
    /// It is a call from native code, and this is the result: yielded if the flag is false.
    Finished(Value, bool),
}

/// Runs the frame that `begin` puts after the given one, until it returns (`true`), yields or raises.
#[inline(always)]
pub(super) fn run_from_native(vm: &Vm, begin: impl FnOnce(Frame) -> PyResult<Next>) -> PyResult<(Value, bool)> {
    vm.check_native_stack()?;
    let outer = vm.frames.current.get();
    let marker = outer.end();
    if marker.address() > vm.frames.limit {
        raise!(RecursionError, "maximum recursion depth exceeded");
    }
    marker.previous.set(outer);
    marker.site.set(Site::native());
    marker.level.set(outer.level.get());
    let result = begin(marker).and_then(|next| drive(vm, marker, next));
    vm.frames.current.set(outer);
    result
}

#[inline(always)]
fn drive(vm: &Vm, marker: Frame, mut next: Next) -> PyResult<(Value, bool)> {
    // Most calls from native code, such as those of a sort key or a generator expression, start and end in tier 2.
    if let Next::Generated(ip, accumulator) = next {
        // SAFETY: whoever answers `Generated` has made the frame as that code expects it.
        match unsafe { tier2::run_for_native(vm, ip, accumulator, marker) } {
            Ok(result) => return Ok(result),
            Err(elsewhere) => next = elsewhere,
        }
    }
    drive_between_tiers(vm, next)
}

#[inline(never)]
fn drive_between_tiers(vm: &Vm, mut next: Next) -> PyResult<(Value, bool)> {
    loop {
        next = match next {
            // SAFETY: whoever answers `Generated` has made the frame as that code expects it.
            Next::Generated(ip, accumulator) => unsafe { tier2::run(vm, ip, accumulator) },
            Next::Finished(value, returned) => return Ok((value, returned)),
            Next::Interpret => switch::run(vm),
            Next::Raise(error) => unwind(vm, vm.exception_object(error), true)?,
            Next::Reraise(exception) => unwind(vm, exception, false)?,
        };
    }
}

/// Makes a frame that has just been built the current one.
#[inline(always)]
pub fn start_frame(vm: &Vm, frame: Frame) -> Next {
    vm.frames.current.set(frame);
    let code = frame.running_code();
    frame.ip.set(code.first_instruction(vm));
    if code.warm_up() { tier2::enter_function(vm, frame) } else { Next::Interpret }
}

/// Carries out a transfer for the current frame, which is in tier 1.
#[inline(always)]
pub fn transfer(vm: &Vm, frame: Frame, transfer: Transfer) -> Next {
    match transfer {
        Transfer::Call(callee, after) => {
            frame.after.set(after);
            start_frame(vm, callee)
        }
        Transfer::Construct(callee, instance) => {
            // SAFETY: the instance is the call's output.
            unsafe { frame.push(instance) };
            frame.after.set(After::Construct);
            start_frame(vm, callee)
        }
        Transfer::Resume(generator, sent, after) => {
            frame.after.set(after);
            enter_generator(vm, frame, &generator, sent).unwrap_or_else(Next::Raise)
        }
        Transfer::Return(value) => {
            let finishes_generator = frame.generator.get() != 0;
            pop_frame(vm, frame);
            deliver(vm, value, finishes_generator)
        }
        Transfer::Yield(value) => {
            suspend(vm, frame);
            deliver(vm, value, false)
        }
        Transfer::MakeGenerator => deliver(vm, move_into_generator(vm, frame), false),
        Transfer::Reraise(exception) => Next::Reraise(exception),
        Transfer::Hot(target) => {
            frame.ip.set(frame.running_code().instruction_at(target));
            tier2::enter_midway(vm, frame)
        }
        Transfer::HotAfter => {
            frame.ip.set(frame.ip.get().wrapping_add(1));
            tier2::enter_midway(vm, frame)
        }
    }
}

/// Ends the current frame, which is in tier 1.
#[inline(always)]
fn pop_frame(vm: &Vm, frame: Frame) {
    if frame.object.get() | frame.generator.get() != 0 {
        if let Some(generator) = frame.owning_generator() {
            generator.mark_finished();
        }
        frame.detach_object(vm);
    }
    vm.frames.current.set(frame.previous.get());
    frame.truncate(0);
}

/// Gives the current frame the result that it waits for. `finished` marks the end of a generator.
#[inline(always)]
pub fn deliver(vm: &Vm, value: Value, finished: bool) -> Next {
    let frame = vm.frames.current.get();
    if !frame.is_interpreted() {
        if frame.is_native() {
            return Next::Finished(value, finished);
        }
        if !vm.is_interrupted() {
            return frame.site().resume_with(frame, value, finished);
        }
        tier2::rebuild(vm, frame);
    }
    let (mut next, after) = (frame.ip.get().wrapping_add(1), frame.after.get());
    if after == After::Next {
        return finish_special_method(vm, frame, if finished { After::Exhausted } else { after }, value);
    }
    if finished {
        // SAFETY: `ip` points to the `FOR_ITER` or `SEND` that resumed the generator.
        next = frame.running_code().instruction_at(unsafe { (*frame.ip.get()).oparg });
    }
    match after {
        After::Construct if !value.is_none() => {
            return Next::Raise(error!(TypeError, "__init__() should return None, not '{}'", vm.class_of(&value)));
        }
        After::Construct | After::Discard => {}
        After::Iterate if finished => {}
        // SAFETY: the value is the waiting instruction's output.
        After::Push | After::Iterate | After::Send => unsafe { frame.push(value) },
        _ => return finish_special_method(vm, frame, after, value),
    }
    frame.ip.set(next);
    Next::Interpret
}

/// Completes an instruction for which tier 2 called a special method, which has returned `result`.
#[inline(never)]
fn finish_special_method(vm: &Vm, frame: Frame, after: After, result: Value) -> Next {
    let (op, oparg) = frame.running_code().instructions[frame.instruction_index() as usize];
    let result = match after {
        After::Length | After::TruthByLength => vm.checked_len(result).map(Value::from),
        After::Truth => vm.checked_truth(result).map(Value::from),
        After::Membership => vm.truth(&result).map(|truth| (truth == (oparg == 0)).into()),
        After::Attribute => {
            frame.pop();
            Ok(result)
        }
        After::Next | After::Exhausted => {
            let default = (oparg == 2 && after == After::Exhausted).then(|| frame.pop());
            let rest = After::inputs_of_call((op, oparg)) - usize::from(default.is_some());
            frame.truncate(frame.live.get() as usize - rest);
            if after == After::Next { Ok(result) } else { default.ok_or_else(|| vm.stop_iteration(result)) }
        }
        After::New => finish_new(vm, frame, (op, oparg), result),
        _ => match (frame.pop(), frame.pop()) {
            _ if !result.is_not_implemented() => Ok(result),
            (right, left) if op == Op::COMPARE_OP => {
                vm.compare_reflected(CompareOp::ALL[oparg as usize], &left, &right)
            }
            (right, left) => vm.binary_after_refusal(after, oparg, &left, &right),
        },
    };
    result.map_or_else(Next::Raise, |result| {
        // SAFETY: the result is the instruction's output, or takes the place of its input.
        unsafe { frame.push(result) };
        let runs_again = matches!(after, After::Truth | After::TruthByLength);
        frame.ip.set(frame.ip.get().wrapping_add(usize::from(!runs_again)));
        Next::Interpret
    })
}

/// Pops the inputs of a call of a class, whose `__new__` has returned `object`.
fn finish_new(vm: &Vm, frame: Frame, call: (Op, u32), object: Value) -> PyResult {
    let mut inputs: Vec<Value> = (0..After::inputs_of_call(call)).map(|_| frame.pop()).collect();
    inputs.reverse();
    let names = inputs.pop_if(|_| call.0 == Op::CALL_KW).unwrap_or_else(|| Tuple::empty().into());
    let args = Args { values: without_null(&inputs[1..]), names: names.this::<Tuple>() };
    vm.initialize_new(inputs[0].this(), object, args)
}

/// Shows an exception to the instruction whose call it has left. Returns whether it only ends an iteration.
fn intercept(vm: &Vm, frame: Frame, exception: &Value) -> bool {
    let (op, oparg) = frame.running_code().instructions[frame.instruction_index() as usize];
    if op == Op::FOR_ITER && vm.is_exception_of(exception, Exc::StopIteration) {
        return true;
    }
    tier2::rebuild(vm, frame);
    if frame.after.get() == After::Attribute {
        let name = frame.running_code().name_at(oparg);
        vm.add_attribute_context(PyErr::resume(exception.clone()), &frame.pop(), name);
    }
    false
}

/// Pops frames until one has a handler. The error is for the native code that called them.
#[inline(always)]
fn unwind(vm: &Vm, mut exception: Value, mut add_entry: bool) -> PyResult<Next> {
    let mut is_from_callee = false;
    loop {
        let frame = vm.frames.current.get();
        if frame.is_native() {
            return Err(PyErr::resume(exception));
        }
        if std::mem::replace(&mut is_from_callee, true) && intercept(vm, frame, &exception) {
            drop(exception);
            return Ok(deliver(vm, Value::NONE, true));
        }
        tier2::rebuild(vm, frame);
        let (code, index) = (frame.running_code(), frame.instruction_index());
        if std::mem::replace(&mut add_entry, true) {
            vm.add_traceback_entry(&exception, frame.frame_object(vm), index);
        }
        let handler = code.handler_for(index).filter(|_| !limits::is_stopping(vm));
        let kept = Frame::FIRST_LOCAL + code.local_names.len() + handler.map_or(0, |handler| handler.depth as usize);
        frame.truncate(kept);
        if let Some(handler) = handler {
            frame.existing_object().inspect(|object| object.note_raise(index, handler.target));
            // SAFETY: the compiler left room for the exception.
            unsafe { frame.push(exception) };
            frame.ip.set(code.instruction_at(handler.target));
            return Ok(if code.warm_up() { tier2::enter_midway(vm, frame) } else { Next::Interpret });
        }
        // What is thrown into a generator that has not started never was in its body.
        if let Some(generator) = frame.owning_generator()
            && code.instructions[index as usize].0 != Op::RETURN_GENERATOR
        {
            exception = escape_generator(vm, generator.kind, exception);
        }
        pop_frame(vm, frame);
    }
}
