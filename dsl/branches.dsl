// Jumps. Their `oparg` is the index of the target.

inst(JUMP_FORWARD, (--)) pure tier1_only {
    JUMP_IF(true);
}

/// A loop's back-edge: a safe point, and a way into tier 2.
inst(JUMP_BACKWARD, (--)) pure releases tier1_only {
    if code.warm_up() {
        TRANSFER(Transfer::Hot(oparg));
    }
    JUMP_IF(true);
}

inst(POP_JUMP_IF_FALSE, (condition --)) inline checks(1) {
    JUMP_IF(!condition.as_bool().map_or_else(|| vm.truth(condition), Ok)?);
}

inst(POP_JUMP_IF_TRUE, (condition --)) inline checks(1) {
    JUMP_IF(condition.as_bool().map_or_else(|| vm.truth(condition), Ok)?);
}

inst(POP_JUMP_IF_NONE, (value --)) pure tier1_only {
    JUMP_IF(value.is_none());
}

inst(POP_JUMP_IF_NOT_NONE, (value --)) pure tier1_only {
    JUMP_IF(!value.is_none());
}
