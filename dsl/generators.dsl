// Generators and coroutines.

/// Marks the start of a body (0), or the point after a `yield` (1), `yield from` (2) or `await` (3).
inst(RESUME, (--)) pure tier1_only {
    if code.is_generator() && code.warm_up() {
        TRANSFER(Transfer::HotAfter);
    }
}

/// Moves the frame into a new generator, and returns that. The output appears when it is first resumed.
inst(RETURN_GENERATOR, (-- sent)) pure tier1_only {
    TRANSFER(Transfer::MakeGenerator);
    sent = Value::NONE;
}

/// The output appears when the generator is resumed.
inst(YIELD_VALUE, (own value -- sent)) pure tier1_only {
    TRANSFER(Transfer::Yield(value.take()));
    sent = Value::NONE;
}

inst(GET_YIELD_FROM_ITER, (iterable -- iterator)) checks(1) {
    iterator = statements::yield_from_iterator(vm, code, iterable)?;
}

/// One step of `yield from` or `await`. Jumps when the receiver has finished.
inst(SEND, (receiver, value -- receiver, result)) checks(1) {
    if let Some(generator) = receiver.exact::<Generator>().filter(|generator| generator.can_be_sent(value)) {
        TRANSFER(Transfer::Resume(generator.clone(), value.clone(), After::Send));
    }
    let finished;
    (result, finished) = match builtins::generator::send(vm, receiver, value.clone())? {
        Resumed::Yielded(value) => (value, false),
        Resumed::Returned(value) => (value, true),
    };
    JUMP_IF(finished);
}

inst(END_SEND, (receiver, own value -- result: *value)) virtual {
    result = value.take();
}

inst(GET_AWAITABLE, (value -- awaitable)) checks(1) {
    awaitable = builtins::generator::get_awaitable(vm, value, oparg)?;
}

/// Passes if a coroutine has not started, so that nothing awaits it yet.
u_inst(GUARD_UNSTARTED, (coroutine -- coroutine)) hot {
    DEOPT_IF(coroutine.known::<Generator>().state.get() != GeneratorState::Created);
}

inst(GET_AITER, (iterable -- iterator)) checks(1) {
    iterator = builtins::generator::get_aiter(vm, iterable)?;
}

inst(GET_ANEXT, (iterator -- iterator, awaitable)) checks(1) {
    awaitable = builtins::generator::get_anext(vm, iterator)?;
}

inst(END_ASYNC_FOR, (iterator, exception --)) {
    if !vm.matches(&PyErr::resume(exception.clone()), Exc::StopAsyncIteration) {
        TRANSFER(Transfer::Reraise(exception.clone()));
    }
}
