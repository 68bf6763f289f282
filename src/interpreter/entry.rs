//! Running a Python function for native code.

use super::driver::{Next, run_from_native, start_frame};
use crate::prelude::*;
use crate::runtime::{Frame, Function};
use crate::upward::tier2::{self, Ip};

#[inline]
pub fn call_function(vm: &Vm, function: &Ref<Function>, first: Option<&Value>, args: Args<'_>) -> PyResult {
    // SAFETY: nothing runs before the last use.
    let code = unsafe { function.code.peek() };
    let given = (usize::from(first.is_some()) + args.values.len()) as u32;
    match tier2::entry_of(function, code) {
        Some(entry)
            if args.names.is_empty()
                && code.exact_arity == Some(given)
                && vm.tier2.has_room_after(vm.frames.current.get()) =>
        {
            call_in_tier2(vm, entry, function, first, args.values)
        }
        _ => bind_and_call(vm, function, first, args),
    }
}

/// A sort key or a mapped function is soon hot, and tier 2 needs only a small part of a frame.
#[inline(never)]
fn call_in_tier2(vm: &Vm, entry: Ip, function: &Ref<Function>, first: Option<&Value>, rest: &[Value]) -> PyResult {
    let begin = |marker: Frame| {
        let frame = marker.offset_by(Frame::HEADER_BYTES);
        frame.previous.set(marker);
        frame.level.set(marker.level.get() + 1);
        // SAFETY: tier 2 has room for the frame, whose entry expects a slot for the function and each parameter.
        unsafe {
            frame.slot(0).write(function.to_value());
            first.into_iter().for_each(|first| frame.slot(Frame::FIRST_LOCAL).write(first.clone()));
            let locals = frame.slot(Frame::FIRST_LOCAL + usize::from(first.is_some()));
            rest.iter().enumerate().for_each(|(index, value)| locals.add(index).write(value.clone()));
        }
        vm.frames.current.set(frame);
        Ok(Next::Generated(entry, 0))
    };
    run_from_native(vm, begin).map(|(value, _)| value)
}

#[inline(never)]
fn bind_and_call(vm: &Vm, function: &Ref<Function>, first: Option<&Value>, args: Args<'_>) -> PyResult {
    run_from_native(vm, |caller| Ok(start_frame(vm, vm.push_frame(caller, function, first, args)?)))
        .map(|(value, _)| value)
}

/// Runs a function without parameters, such as a class body, with the mapping `locals` as its namespace.
pub fn run_body(vm: &Vm, function: &Ref<Function>, locals: Value) -> PyResult {
    let begin = |caller| {
        let frame = vm.push_frame(caller, function, None, Args::EMPTY)?;
        if !locals.is(function.globals.as_value()) {
            frame.attach_object(Some(locals));
        }
        Ok(start_frame(vm, frame))
    };
    run_from_native(vm, begin).map(|(value, _)| value)
}
