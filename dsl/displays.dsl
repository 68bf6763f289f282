// Building and unpacking tuples, lists, sets, dicts and strings.

inst(BUILD_TUPLE, (own items[oparg] -- tuple: Tuple)) pure {
    tuple = Value::tuple(items.take_all());
}

inst(BUILD_LIST, (own items[oparg] -- list: List)) pure {
    list = Value::list(items.take_all().collect());
}

inst(BUILD_SET, (items[oparg] -- set)) {
    set = builtins::set::new_set(vm, items)?;
}

inst(BUILD_MAP, (items[oparg * 2] -- dict: Dict)) {
    dict = displays::dict(vm, items)?;
}

inst(BUILD_STRING, (parts[oparg] -- string: Str)) {
    string = builtins::str::concat_all(vm, parts)?;
}

inst(LIST_APPEND, (list: List, unused[oparg - 1], item -- list, unused[oparg - 1])) inline tier1_only {
    ERROR_IF(!fast::can_grow(list, 1), PyErr::bare(Exc::MemoryError));
    list.push(item.clone());
}

inst(LIST_EXTEND, (list: List, unused[oparg - 1], iterable -- list, unused[oparg - 1])) {
    displays::extend(vm, list, iterable)?;
}

inst(SET_ADD, (set, unused[oparg - 1], item -- set, unused[oparg - 1])) {
    builtins::set::add(vm, set, item)?;
}

inst(SET_UPDATE, (set, unused[oparg - 1], iterable -- set, unused[oparg - 1])) {
    builtins::set::update(vm, set, iterable)?;
}

inst(MAP_ADD, (dict: Dict, unused[oparg - 1], key, value -- dict, unused[oparg - 1])) {
    vm.dict_set(dict, key, value.clone())?;
}

inst(DICT_UPDATE, (dict: Dict, update -- dict)) {
    displays::update(vm, dict, update)?;
}

/// Adds a `**mapping` to the keyword arguments of a call.
inst(DICT_MERGE, (callable, unused, dict: Dict, update -- callable, unused, dict)) {
    displays::merge_keywords(vm, callable, dict, update)?;
}

/// The first item ends on top.
inst(UNPACK_SEQUENCE, (sequence -- items[oparg])) inline checks(1) {
    items = displays::unpack(vm, sequence, oparg as usize)?;
}

/// The low half of `oparg` counts the targets before the starred one, and the high half those after it.
inst(UNPACK_EX, (sequence -- items[(oparg & 0xFFFF) + 1 + (oparg >> 16)])) checks(1) {
    items = displays::unpack_starred(vm, sequence, oparg as usize & 0xFFFF, oparg as usize >> 16)?;
}

/// `!s`, `!r` or `!a`, for an `oparg` of 1, 2 or 3.
inst(CONVERT_VALUE, (value -- text)) checks(1) {
    text = [Vm::str_object, Vm::repr_object, Vm::ascii_object][oparg as usize - 1](vm, value)?;
}

inst(FORMAT_SIMPLE, (value -- text)) checks(1) {
    text = if value.exact::<Str>().is_some() { value.clone() } else { vm.format_object(value, name!("").as_value())? };
}

inst(FORMAT_WITH_SPEC, (value, spec -- text)) checks(1) {
    text = vm.format_object(value, spec)?;
}

inst(BUILD_INTERPOLATION, (value, expression, spec -- interpolation)) {
    interpolation = builtins::template::new_interpolation(vm, value, expression, oparg, spec)?;
}

inst(BUILD_TEMPLATE, (strings, interpolations -- template)) {
    template = builtins::template::new_template(vm, strings, interpolations)?;
}
