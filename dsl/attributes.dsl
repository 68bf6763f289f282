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

// Tier 1 guards on the numbers of a shape and of its class's version, which outlive both.

family(LOAD_ATTR) = { LOAD_ATTR_SLOT, LOAD_ATTR_DICT, LOAD_ATTR_CONSTANT, LOAD_ATTR_DATA, LOAD_ATTR_PROPERTY };

family(LOAD_METHOD) = { LOAD_METHOD_INSTANCE, LOAD_METHOD_BUILTIN, LOAD_METHOD_DICT };

family(STORE_ATTR) = { STORE_ATTR_SLOT, STORE_ATTR_NEW };

u_inst(GUARD_SHAPE, (shape/2, version/2, owner -- owner: <<= Instance)) pure checks(1) {
    let own = OR_DEOPT(owner.exact::<Instance>()).shape();
    DEOPT_IF(own.id != shape.into() || !own.class().known::<Class>().has_version(version.into()));
}

macro_inst(LOAD_ATTR_SLOT, (shape/2, version/2, slot/2, owner -- value)) pure {
    U_INST(GUARD_SHAPE, (owner --));
    U_INST(LOAD_MEMBER, (owner -- value));
}

macro_inst(LOAD_ATTR_DICT, (shape/2, version/2, position/2, owner -- value)) pure {
    let name = code.name_at(oparg).as_value().bits();
    U_INST(GUARD_SHAPE, (owner --));
    U_INST(LOAD_FROM_DICT, (owner -- value));
}

macro_inst(LOAD_ATTR_CONSTANT, (shape/2, version/2, constant/4, owner -- value)) pure {
    U_INST(GUARD_SHAPE, (owner --));
    value = Value::clone(&Value::view(constant));
}

/// A class attribute that can be rebound without a new version.
macro_inst(LOAD_ATTR_DATA, (shape/2, version/2, address/4, owner -- value)) pure {
    U_INST(GUARD_SHAPE, (owner --));
    U_INST(LOAD_AT, (-- value));
}

macro_inst(LOAD_ATTR_PROPERTY, (shape/2, version/2, property/4, owner -- value)) inline {
    U_INST(GUARD_SHAPE, (owner --));
    let getter = OR_DEOPT(Value::view(property).known::<PropertyObject>().getter.get().into_exact::<Function>().ok());
    TRANSFER(Transfer::Call(vm.push_frame(frame, &getter, Some(owner), Args::EMPTY)?, After::Push));
    value = Value::NONE;
}

macro_inst(LOAD_METHOD_INSTANCE, (shape/2, version/2, method/4, own owner -- callable, receiver)) pure {
    U_INST(GUARD_SHAPE, (owner --));
    (callable, receiver) = (Value::clone(&Value::view(method)), owner.take());
}

macro_inst(LOAD_METHOD_BUILTIN, (layout/4, method/4, own owner -- callable, receiver)) pure {
    U_INST(GUARD_LAYOUT, (owner --));
    (callable, receiver) = (Value::clone(&Value::view(method)), owner.take());
}

/// A function in a module.
macro_inst(LOAD_METHOD_DICT, (shape/2, version/2, position/2, owner -- callable, receiver)) pure {
    let name = code.name_at(oparg).as_value().bits();
    U_INST(GUARD_SHAPE, (owner --));
    U_INST(LOAD_FROM_DICT, (owner -- callable));
    receiver = Value::UNBOUND;
}

macro_inst(STORE_ATTR_SLOT, (shape/2, version/2, slot/2, value, owner --)) pure releases {
    U_INST(GUARD_SHAPE, (owner --));
    DEOPT_IF(!owner.known::<Instance>().shape().stored_type(slot as usize).get().admits(value));
    U_INST(STORE_SLOT, (value, owner -- replaced));
}

macro_inst(STORE_ATTR_NEW, (shape/2, version/2, next/4, value, owner --)) pure {
    U_INST(GUARD_SHAPE, (owner --));
    let slot = owner.known::<Instance>().shape().len;
    DEOPT_IF(!owner.known::<Instance>().shape().stored_type(slot as usize).get().admits(value));
    U_INST(ADD_ATTRIBUTE, (value, owner --));
}

u_inst(LOAD_SLOT, (slot/2, owner: Instance -- &value)) hot loops immediate(owner) {
    value = Peeked::at(&*owner.slot_address(slot as usize));
}

/// A member named by `__slots__` may be unset.
u_inst(LOAD_MEMBER, (slot/2, owner: Instance -- &value)) hot {
    DEOPT_IF((*owner.slot_address(slot as usize)).is_unbound());
    value = Peeked::at(&*owner.slot_address(slot as usize));
}

// These two are for slots that are known to hold inline floats.

u_inst(LOAD_FLOAT_SLOT, (slot/2, owner: Instance -- raw: RawFloat)) hot immediate(owner) {
    raw = (*owner.slot_address(slot as usize)).known_inline_float();
}

u_inst(LOAD_FLOAT_MEMBER, (slot/2, owner: Instance -- raw: RawFloat)) hot {
    DEOPT_IF((*owner.slot_address(slot as usize)).is_unbound());
    raw = (*owner.slot_address(slot as usize)).known_inline_float();
}

/// Here and in `ADD_ATTRIBUTE`, the slot's stored type must admit the value.
u_inst(STORE_SLOT, (slot/2, own value, owner: Instance -- replaced)) hot immediate(value) {
    replaced = owner.slot_address(slot as usize).replace(value.take());
}

/// Moves the instance to the shape `next`, which has one more attribute.
u_inst(ADD_ATTRIBUTE, (next/4, slot/2, own value, owner: Instance --)) hot immediate(value) {
    owner.add_attribute(next as *const Shape, slot as usize, value.take());
}

/// For an instance whose attributes are in a dict, where `name` was last seen at `position`.
u_inst(LOAD_FROM_DICT, (name/4, position/2, owner: Instance -- &value)) pure {
    let (dict, position) = OR_DEOPT(fast::find_attribute(owner, name, position));
    value = Peeked::at(&*dict.value_address(position));
}

u_inst(STORE_IN_DICT, (name/4, position/2, own value, owner: Instance -- replaced)) pure {
    let (dict, position) = OR_DEOPT(fast::find_attribute(owner, name, position));
    DEOPT_IF(dict.is_watched());
    replaced = dict.replace_at(position, value.take());
}

/// Calls the getter of a built-in type's attribute, whose name is that of `oparg`.
u_inst(LOAD_NATIVE_PROPERTY, (getter/4, owner -- value)) inline {
    let found = std::mem::transmute::<usize, fn(&Vm, &Value) -> PyResult>(getter as usize)(vm, owner);
    value = found.map_err(|error| vm.add_attribute_context(error, owner, code.name_at(oparg)))?;
}

u_inst(BIND_METHOD, (function, own receiver -- method)) pure immediate(function) {
    method = BoundMethod::of(function.clone(), receiver.take());
}
