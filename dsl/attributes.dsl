// Attributes and methods.

inst(LOAD_ATTR, (owner -- value)) checks(1) {
    value = vm.getattr(owner, code.name_at(oparg))?;
}

/// Loads an attribute in order to call it. A method stays apart from its receiver, which is otherwise unbound.
inst(LOAD_METHOD, (owner -- callable, receiver)) checks(1) {
    let takes_owner;
    (callable, takes_owner) = vm.get_method(owner, code.name_at(oparg))?;
    receiver = if takes_owner { owner.clone() } else { Value::UNBOUND };
}

inst(STORE_ATTR, (value, owner --)) checks(1) {
    vm.setattr(owner, code.name_at(oparg), value.clone())?;
}

inst(DELETE_ATTR, (owner --)) checks(1) {
    vm.delattr(owner, code.name_at(oparg))?;
}

/// `super().name`. The low bit of `oparg` says that the two arguments were written out.
inst(LOAD_SUPER_ATTR, (super_name, class, owner -- value)) checks(3) {
    value = statements::super_attribute(vm, [super_name, class, owner], code.name_at(oparg >> 1), oparg & 1 == 1)?;
}

inst(LOAD_SUPER_METHOD, (super_name, class, owner -- callable, receiver)) checks(3) {
    callable = statements::super_attribute(vm, [super_name, class, owner], code.name_at(oparg >> 1), oparg & 1 == 1)?;
    receiver = Value::UNBOUND;
}

/// `__enter__`, `__exit__`, `__aenter__` or `__aexit__`.
inst(LOAD_SPECIAL, (owner -- callable, receiver)) checks(1) {
    (callable, receiver) = statements::context_method(vm, owner, oparg)?;
}
