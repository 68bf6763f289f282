// Raising and handling exceptions. A handler starts with the exception pushed.

inst(RAISE_VARARGS, (parts[oparg] --)) {
    match parts {
        [exception, cause] => ERROR_IF(true, vm.raise_from(exception, cause)),
        [exception] => ERROR_IF(true, vm.raise(exception)),
        _ => {
            let handled = vm.handled_exception().ok_or_else(|| error!(RuntimeError, "No active exception to reraise"))?;
            TRANSFER(Transfer::Reraise(handled));
        }
    }
}

/// Raises again, adding no entry to the traceback.
inst(RERAISE, (exception --)) {
    TRANSFER(Transfer::Reraise(exception.clone()));
}

/// Makes the exception the one being handled, and saves the frame's previous one, or `None`.
inst(PUSH_EXC_INFO, (exception -- previous, same)) {
    previous = frame.replace_handled(vm, exception);
    same = exception.clone();
}

inst(POP_EXCEPT, (previous --)) {
    frame.replace_handled(vm, previous);
}

inst(CHECK_EXC_MATCH, (exception, classes -- exception, matches: Bool)) checks(1) {
    matches = vm.exception_matches(exception, classes)?.into();
}

inst(CHECK_EG_MATCH, (exception, classes -- rest, matched)) {
    (rest, matched) = except_star::split_for_except_star(vm, exception, classes)?;
    if !matched.is_none() {
        frame.replace_handled(vm, &matched);
    }
}

/// Calls `__exit__` with the exception.
inst(WITH_EXCEPT_START, (exit, receiver, unused, exception -- exit, receiver, unused, exception, result)) {
    let arguments = [receiver.clone(), vm.class_of(exception).into(), exception.clone(), vm.traceback_of(exception)];
    result = vm.call(exit, without_null(&arguments))?;
}
