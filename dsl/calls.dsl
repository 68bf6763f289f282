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
        Intrinsic2::PrepReraiseStar => except_star::prepare_reraise_star(vm, first, second)?,
        which => builtins::type_parameters::intrinsic_2(vm, which, first, second)?,
    };
}

family(CALL) = { CALL_PYTHON, CALL_BUILTIN, CALL_CLASS };

macro_inst(CALL_PYTHON, (callable, arguments[oparg + 1] -- result)) inline checks(1) {
    let function = OR_DEOPT(callable.exact::<Function>());
    TRANSFER(Transfer::Call(vm.push_frame(frame, function, None, Args::of(without_null(arguments)))?, After::Push));
    result = Value::NONE;
}

macro_inst(CALL_BUILTIN, (callable, arguments[oparg + 1] -- result)) checks(1) {
    let native = OR_DEOPT(callable.exact::<NativeFunction>());
    vm.check_native_stack()?;
    result = vm.call_native(native, Args::of(without_null(arguments)))?;
}

/// A class with no `__new__` of its own, and a Python function for `__init__`.
macro_inst(CALL_CLASS, (version/4, init/4, callable, arguments[oparg + 1] -- result)) checks(1) {
    let class = OR_DEOPT(callable.exact::<Class>().filter(|class| class.has_version(version)));
    DEOPT_IF(class.flags.get() & Class::ABSTRACT != 0 || class.metaclass.is_some());
    let instance = Value::from(Instance::of(class.root_shape(), None));
    let callee = vm.push_frame(frame, Value::view(init).known(), Some(&instance), Args::of(without_null(arguments)))?;
    TRANSFER(Transfer::Construct(callee, instance));
    result = Value::NONE;
}

/// `__getitem__` in Python.
macro_inst(BINARY_SUBSCR_METHOD, (shape/2, version/2, method/4, container, key -- item)) {
    U_INST(GUARD_SHAPE, (container --));
    let callee = vm.push_frame(frame, Value::view(method).known(), Some(container), Args::of(std::slice::from_ref(key)))?;
    TRANSFER(Transfer::Call(callee, After::Push));
    item = Value::NONE;
}

/// `__setitem__` in Python.
macro_inst(STORE_SUBSCR_METHOD, (shape/2, version/2, method/4, value, container, key --)) {
    U_INST(GUARD_SHAPE, (container --));
    let callee = vm.push_frame(frame, Value::view(method).known(), Some(container), Args::of(&[key.clone(), value.clone()]))?;
    TRANSFER(Transfer::Call(callee, After::Discard));
}

u_inst(NEW_INSTANCE, (shape/4 -- instance: shape)) pure inline {
    instance = Instance::of(&*(shape as *const Shape), None).into();
}

/// An instance of a subclass of a built-in type.
u_inst(NEW_WRAPPER, (shape/4, own wrapped -- instance: shape)) pure inline {
    instance = Instance::of(&*(shape as *const Shape), Some(wrapped.take())).into();
}

u_inst(MAKE_INNER_FUNCTION, (outer, body -- function: Function)) pure immediate(body) {
    function = outer.known::<Function>().make_inner(body.known::<Code>().clone()).into();
}

u_inst(UNBIND_METHOD, (method -- &function, &receiver)) hot {
    let method = method.known::<BoundMethod>();
    (function, receiver) = (Peeked::at(&method.function), Peeked::at(&method.receiver));
}

/// Accepts the native method `definition` of the type `owner`, bound to any receiver.
u_inst(UNBIND_NATIVE, (definition/4, owner/4, method -- &receiver)) hot checks(1) {
    let native = OR_DEOPT(method.exact::<NativeFunction>());
    DEOPT_IF(!std::ptr::eq(native.def, definition as *const _));
    DEOPT_IF(!matches!(native.owner, Owner::Type(def) if std::ptr::eq(def, owner as *const _)));
    receiver = Peeked::at(OR_DEOPT(native.receiver.as_ref()));
}

// Calls of a native function that is known, as is the type of its receiver.

u_inst(CALL_NATIVE_1, (function/4, argument -- result)) inline checks(1) {
    result = std::mem::transmute::<usize, fn(&Vm, &Value) -> PyResult>(function as usize)(vm, argument)?;
}

u_inst(CALL_NATIVE_2, (function/4, first, second -- result)) inline checks(1) {
    result = std::mem::transmute::<usize, fn(&Vm, &Value, &Value) -> PyResult>(function as usize)(vm, first, second)?;
}

/// The last arguments are named by the tuple `names`, which is copied because the call may free this instruction.
u_inst(CALL_NATIVE, (native/4, names/4, arguments[oparg] -- result)) inline checks(1) {
    let (native, names) = (Value::clone(&Value::view(native)), Value::clone(&Value::view(names)));
    result = vm.call_checked_native(native.known::<NativeFunction>(), Args { values: arguments, names: names.known::<Tuple>() })?;
}

// These are for functions that have no effect, and run no Python code for arguments of the types that are known.

u_inst(CALL_PLAIN_1, (native/4, argument -- result)) pure {
    result = OR_DEOPT(fast::call_plain(vm, native, [argument]));
}

u_inst(CALL_PLAIN_2, (native/4, first, second -- result)) pure immediate(first, second) {
    result = OR_DEOPT(fast::call_plain(vm, native, [first, second]));
}

u_inst(CALL_PLAIN_3, (native/4, first, second, third -- result)) pure immediate(second, third) {
    result = OR_DEOPT(fast::call_plain(vm, native, [first, second, third]));
}

/// Calls a built-in type: its constructor, and then the native function `init` unless that is zero.
u_inst(CALL_BUILTIN_CLASS, (class/4, init/4, arguments[oparg] -- result)) inline checks(1) {
    let (class, args) = (Value::view(class), Args::of(arguments));
    result = class.known::<Class>().def.and_then(|def| def.constructor).unwrap_unchecked()(vm, class.known(), args)?;
    if init != 0 {
        prepend(&result, args, |args| vm.call_checked_native(Value::view(init).known::<NativeFunction>(), args))?;
    }
}
