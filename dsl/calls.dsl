// Making, calling and returning from functions. The first of a call's `arguments` is the receiver, or unbound.

inst(CALL, (callable, arguments[oparg + 1] -- result)) checks(1) {
    match vm.begin_call(frame, callable, Args::of(without_null(arguments)))? {
        Begun::Finished(value) => result = value,
        Begun::Frame(callee) => TRANSFER(Transfer::Call(callee, After::Push)),
    }
}

inst(CALL_KW, (callable, arguments[oparg + 1], names: Tuple -- result)) checks(1) {
    match vm.begin_call(frame, callable, Args { values: without_null(arguments), names })? {
        Begun::Finished(value) => result = value,
        Begun::Frame(callee) => TRANSFER(Transfer::Call(callee, After::Push)),
    }
}

/// `callable(*iterable, **keywords)`, where `keywords` is a dict or unbound.
inst(CALL_FUNCTION_EX, (callable, iterable, keywords -- result)) checks(2) {
    let positional = displays::star_arguments(vm, callable, iterable)?;
    let keywords = keywords.exact::<Dict>().map(|dict| &**dict);
    match spread(&positional, keywords, |args| vm.begin_call(frame, callable, args))? {
        Begun::Finished(value) => result = value,
        Begun::Frame(callee) => TRANSFER(Transfer::Call(callee, After::Push)),
    }
}

inst(RETURN_VALUE, (own value --)) pure tier1_only {
    TRANSFER(Transfer::Return(value.take()));
}

inst(MAKE_FUNCTION, (body -- function: Function)) {
    function = frame.function().make_inner(body.this::<Code>().clone()).into();
}

inst(SET_FUNCTION_ATTRIBUTE, (attribute, own function -- same: *function)) pure {
    same = function.take();
    statements::set_function_attribute(same.known::<Function>(), oparg, attribute);
}

inst(CALL_INTRINSIC_1, (value -- result)) {
    result = statements::intrinsic_1(vm, frame, Intrinsic1::ALL[oparg as usize], value)?;
}

inst(CALL_INTRINSIC_2, (first, second -- result)) {
    result = match Intrinsic2::ALL[oparg as usize] {
        Intrinsic2::PrepReraiseStar => vm.prepare_reraise_star(first, second)?,
        which => builtins::type_parameters::intrinsic_2(vm, which, first, second)?,
    };
}
