// `match` statements.

/// Pushes a tuple of the attributes that the sub-patterns need, or `None` if there is no match.
inst(MATCH_CLASS, (subject, class, names: Tuple -- attributes)) checks(1) {
    attributes = builtins::pattern::match_class(vm, subject, class, oparg as usize, names)?;
}

inst(MATCH_MAPPING, (subject -- subject, matches: Bool)) checks(1) {
    matches = (vm.class_of(subject).flags.get() & Class::MAPPING != 0).into();
}

inst(MATCH_SEQUENCE, (subject -- subject, matches: Bool)) checks(1) {
    matches = (vm.class_of(subject).flags.get() & Class::SEQUENCE != 0).into();
}

inst(MATCH_KEYS, (subject, keys: Tuple -- subject, keys, values)) {
    values = builtins::pattern::match_keys(vm, subject, keys)?;
}

inst(GET_LEN, (subject -- subject, len)) checks(1) {
    len = vm.len(subject)?.into();
}
