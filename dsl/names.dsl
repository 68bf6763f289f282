// Globals, class namespaces and closure cells.

family(LOAD_GLOBAL) = { LOAD_GLOBAL_MODULE, LOAD_GLOBAL_BUILTIN };

inst(LOAD_GLOBAL, (-- value)) {
    value = names::load_global(vm, frame.function(), code.name_at(oparg))?;
}

macro_inst(LOAD_GLOBAL_MODULE, (position/2 -- value)) pure {
    let globals = &frame.function().globals;
    DEOPT_IF(!globals.key_is(position as usize, code.name_at(oparg).as_value()));
    value = globals.value_at(position as usize);
}

macro_inst(LOAD_GLOBAL_BUILTIN, (position/2, globals_version/2 -- value)) pure {
    let Function { globals, builtins, .. } = &**frame.function();
    DEOPT_IF(!globals.has_keys_version(globals_version));
    DEOPT_IF(!builtins.key_is(position as usize, code.name_at(oparg).as_value()));
    value = builtins.value_at(position as usize);
}

inst(STORE_GLOBAL, (value --)) {
    frame.function().globals.set_name(code.name_at(oparg), value.clone());
}

inst(DELETE_GLOBAL, (--)) {
    let name = code.name_at(oparg);
    ERROR_IF(frame.function().globals.remove_name(name).is_none(), names::undefined(name));
}

/// Looks in the namespace of a class body or of `exec`, and then in the globals and builtins.
inst(LOAD_NAME, (-- value)) {
    value = names::load_from(vm, frame.namespace().as_ref(), frame.function(), code.name_at(oparg))?;
}

inst(STORE_NAME, (value --)) {
    names::store_name(vm, frame, code.name_at(oparg), value.clone())?;
}

inst(DELETE_NAME, (--)) {
    let name = code.name_at(oparg);
    ERROR_IF(vm.delitem(&names::namespace_of(frame), name.as_value()).is_err(), names::undefined(name));
}

inst(LOAD_LOCALS, (-- namespace)) {
    namespace = names::namespace_of(frame);
}

inst(LOAD_FROM_DICT_OR_GLOBALS, (namespace -- value)) {
    value = names::load_from(vm, Some(namespace), frame.function(), code.name_at(oparg))?;
}

inst(SETUP_ANNOTATIONS, (--)) {
    if vm.getitem_optional(&names::namespace_of(frame), name!("__annotations__").as_value())?.is_none() {
        names::store_name(vm, frame, name!("__annotations__"), Dict::empty().into())?;
    }
}

inst(LOAD_BUILD_CLASS, (-- builder)) {
    let found = frame.function().find_builtin(vm, name!("__build_class__"))?;
    builder = found.ok_or_else(|| error!(NameError, "__build_class__ not found"))?;
}

inst(LOAD_COMMON_CONSTANT, (-- class)) {
    class = vm.exception_class([Exc::AssertionError, Exc::NotImplementedError][oparg as usize]).to_value();
}

inst(MAKE_CELL, (--), locals[oparg] = Cell) pure tier1_only {
    let contents = locals.replace(oparg, Value::UNBOUND);
    locals.replace(oparg, Ref::new(CellObject(Field::new(contents))).into());
}

/// Puts the function's closure in its last `oparg` locals.
inst(COPY_FREE_VARS, (--)) pure tier1_only {
    let first = code.local_names.len() as u32 - oparg;
    for (index, cell) in frame.function().closure.peek().iter().flat_map(|closure| closure.iter()).enumerate() {
        locals.replace(first + index as u32, cell.clone());
    }
}

inst(LOAD_DEREF, (-- value)) inline tier1_only {
    value = locals.cell(oparg).get();
    ERROR_IF(value.is_unbound(), names::unbound_variable(code, oparg));
}

inst(STORE_DEREF, (own value --)) pure releases tier1_only {
    locals.cell(oparg).set(value.take());
}

inst(DELETE_DEREF, (--)) tier1_only {
    ERROR_IF(locals.cell(oparg).replace(Value::UNBOUND).is_unbound(), names::unbound_variable(code, oparg));
}

inst(LOAD_FROM_DICT_OR_DEREF, (namespace -- value)) tier1_only {
    let found = vm.getitem_optional(namespace, code.local_names[oparg as usize].as_value())?;
    value = found.unwrap_or_else(|| locals.cell(oparg).get());
    ERROR_IF(value.is_unbound(), names::unbound_variable(code, oparg));
}

inst(IMPORT_NAME, (level, fromlist -- module)) {
    module = import::import_name(vm, code.name_at(oparg), &frame.function().globals, fromlist, level)?;
}

inst(IMPORT_FROM, (module -- module, value)) {
    value = import::import_from(vm, module, code.name_at(oparg))?;
}

/// Reads a global that keeps changing, at its address in the dict.
u_inst(LOAD_AT, (address/4 -- &value)) hot loops {
    value = Peeked::at(&*(address as *const Value));
}

u_inst(LOAD_FLOAT_AT, (address/4 -- raw: RawFloat)) hot {
    raw = (*(address as *const Value)).known_inline_float();
}

u_inst(STORE_AT, (address/4, own value -- replaced)) hot immediate(value) {
    replaced = (address as *mut Value).replace(value.take());
}

u_inst(LOAD_FREE, (index/2, function -- &cell: Cell)) hot {
    cell = Peeked::at(function.known::<Function>().closure.peek().as_ref().unwrap_unchecked().get_unchecked(index as usize));
}

u_inst(NEW_CELL, (own contents -- cell: Cell)) pure inline immediate(contents) {
    cell = Ref::new(CellObject(Field::new(contents.take()))).into();
}

u_inst(LOAD_CELL, (cell -- &value)) hot immediate(cell) {
    let contents = cell.known::<CellObject>().0.peek();
    DEOPT_IF(contents.is_unbound());
    value = Peeked::at(contents);
}

u_inst(STORE_CELL, (own value, cell -- replaced)) hot immediate(cell) {
    replaced = cell.known::<CellObject>().0.replace(value.take());
}
