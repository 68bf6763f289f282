// Moving values between the stack, the locals and the constants. Tier 2 emits nothing for a `virtual`
// instruction: its annotations say all that there is to say.

inst(NOP, (--)) virtual {}

inst(POP_TOP, (value --)) virtual {}

/// Pushes the mark of an absent receiver or argument.
inst(PUSH_NULL, (-- null: Unbound)) virtual {
    null = Value::UNBOUND;
}

inst(COPY, (bottom, unused[oparg - 1] -- bottom, unused[oparg - 1], top: *bottom)) virtual {
    top = bottom.clone();
}

inst(SWAP, (own bottom, unused[oparg - 2], own top -- lower: *top, unused[oparg - 2], upper: *bottom)) virtual {
    (lower, upper) = (top.take(), bottom.take());
}

/// Loads a variable that the compiler has proved to be bound.
inst(LOAD_FAST, (-- value: locals[oparg])) virtual predicted {
    value = locals.get(oparg).clone();
}

inst(LOAD_CONST, (-- value: consts[oparg])) virtual predicted {
    value = code.constants.get_unchecked(oparg as usize).clone();
}

inst(LOAD_FAST_CHECK, (-- value: locals[oparg])) inline tier1_only {
    ERROR_IF(locals.get(oparg).is_unbound(), names::unbound_variable(code, oparg));
    value = locals.get(oparg).clone();
}

/// Saves a variable, bound or not, that an inlined comprehension is about to reuse.
inst(LOAD_FAST_AND_CLEAR, (-- value: locals[oparg]), locals[oparg] = Unbound) virtual {
    value = locals.replace(oparg, Value::UNBOUND);
}

inst(STORE_FAST, (own value --), locals[oparg] = *value) virtual releases {
    drop(locals.replace(oparg, value.take()));
}

inst(DELETE_FAST, (--), locals[oparg] = Unbound) tier1_only {
    ERROR_IF(locals.replace(oparg, Value::UNBOUND).is_unbound(), names::unbound_variable(code, oparg));
}
