// Subscripts and slices.

inst(BINARY_SUBSCR, (container, key -- item)) checks(2) {
    item = vm.getitem(container, key)?;
}

inst(STORE_SUBSCR, (value, container, key --)) checks(2) {
    vm.setitem(container, key, value.clone())?;
}

inst(DELETE_SUBSCR, (container, key --)) checks(2) {
    vm.delitem(container, key)?;
}

inst(BINARY_SLICE, (container, start, stop -- part)) checks(3) {
    part = vm.getslice(container, start, stop)?;
}

inst(STORE_SLICE, (value, container, start, stop --)) checks(3) {
    vm.setitem(container, &displays::slice(start, stop, &Value::NONE), value.clone())?;
}

inst(BUILD_SLICE, (own parts[oparg] -- slice)) pure replicate(2..4) {
    let step = if oparg == 3 { parts.take(2) } else { Value::NONE };
    slice = Ref::new(Slice { start: parts.take(0), stop: parts.take(1), step }).into();
}
