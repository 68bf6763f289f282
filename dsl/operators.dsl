// Operators on values of any type. `ints.dsl` and `floats.dsl` have their specialisations.

/// `oparg` is a `BinaryOp`, plus 13 for the in-place form.
inst(BINARY_OP, (left, right -- result)) checks(2) {
    result = vm.binary_op(oparg, left, right)?;
}

/// `BINARY_OP`, with the left operand's native method found already.
u_inst(BINARY_NATIVE, (function/4, left, right -- result)) inline checks(1) {
    let answer = std::mem::transmute::<usize, fn(&Vm, &Value, &Value) -> PyResult>(function as usize)(vm, left, right)?;
    result = if answer.is_not_implemented() { vm.binary_op(oparg, left, right)? } else { answer };
}

/// `&`, `|` or `^`, for an `oparg` of 0, 1 or 2.
u_inst(COMBINE_BOOLS, (left: Bool, right: Bool -- result: Bool)) hot replicate(0..3) {
    let (left, right) = (left.is_true(), right.is_true());
    result = [left & right, left | right, left ^ right][oparg as usize].into();
}

inst(UNARY_NEGATIVE, (operand -- result)) checks(1) {
    result = vm.unary(UnaryOp::Negative, operand)?;
}

inst(UNARY_POSITIVE, (operand -- result)) checks(1) {
    result = vm.unary(UnaryOp::Positive, operand)?;
}

inst(UNARY_INVERT, (operand -- result)) checks(1) {
    result = vm.unary(UnaryOp::Invert, operand)?;
}

inst(UNARY_NOT, (operand -- result: Bool)) checks(1) {
    result = (!vm.truth(operand)?).into();
}

/// `oparg` is a `CompareOp`.
inst(COMPARE_OP, (left, right -- result)) checks(2) {
    result = vm.compare(CompareOp::ALL[oparg as usize], left, right)?;
}

/// `COMPARE_OP`, with the left operand's native method found already.
u_inst(COMPARE_NATIVE, (function/4, left, right -- result)) inline checks(1) {
    let answer = std::mem::transmute::<usize, fn(&Vm, &Value, &Value) -> PyResult>(function as usize)(vm, left, right)?;
    result = if answer.is_not_implemented() { vm.compare(CompareOp::ALL[oparg as usize], left, right)? } else { answer };
}

/// `is`, or `is not` if `oparg` is 1.
inst(IS_OP, (left, right -- result: Bool)) pure replicate(0..2) immediate(right) {
    result = (left.is(right) == (oparg == 0)).into();
}

/// `in`, or `not in` if `oparg` is 1.
inst(CONTAINS_OP, (item, container -- result: Bool)) checks(1) {
    result = (vm.contains(container, item)? == (oparg == 0)).into();
}
