// The rungs of ladders. Tier 1's macro-instructions start with them too.

u_inst(GUARD_INT, (value -- value: <<= Int)) hot checks(1) {
    DEOPT_IF(!value.is_small_int());
}

u_inst(GUARD_INTEGER, (value -- value: <<= Integer)) hot checks(1) {
    DEOPT_IF(!fast::is_exact_int(value));
}

/// Accepts an inline float, and unboxes it in its slot: so for every variable of its tree at once.
u_inst(GUARD_FLOAT, (value -- raw: {<<= Float, <<= RawFloat})) hot checks(1) {
    DEOPT_IF(!value.is_inline_float());
    raw = value.known_inline_float();
}

u_inst(GUARD_BOOL, (value -- value: <<= Bool)) hot checks(1) {
    DEOPT_IF(value.as_bool().is_none());
}

u_inst(GUARD_NONE, (value -- value: <<= None)) hot checks(1) {
    DEOPT_IF(!value.is_none());
}

/// Accepts the objects of one exact built-in type, or the instances of one shape.
u_inst(GUARD_LAYOUT, (layout/4, value -- value: <<= layout)) hot loops checks(1) {
    DEOPT_IF(value.header().is_none_or(|header| layout_address(header.layout()) != layout));
}

u_inst(GUARD_IDENTITY, (expected/4, value -- value)) hot checks(1) {
    DEOPT_IF(value.bits() != expected);
}

/// Accepts any function with this code and these namespaces.
u_inst(GUARD_CODE, (body/4, globals/4, builtins/4, function -- function: <<= Function)) hot checks(1) {
    let function = OR_DEOPT(function.exact::<Function>());
    DEOPT_IF(function.code.peek().as_value().bits() != body);
    DEOPT_IF(function.globals.as_value().bits() != globals || function.builtins.as_value().bits() != builtins);
}

/// Passes if the two are the same object and `oparg` is 1, or are not and it is 0.
u_inst(TEST_IS, (left, right --)) hot loops replicate(0..2) immediate(right) {
    DEOPT_IF(left.is(right) != (oparg == 1));
}
