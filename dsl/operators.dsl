// Operators on values of any type. `ints.dsl` and `floats.dsl` have their specialisations.

/// `oparg` is a `BinaryOp`, plus 13 for the in-place form.
inst(BINARY_OP, (left, right -- result)) checks(2) {
    let op = BinaryOp::of_oparg(oparg);
    result = if oparg as usize >= BinaryOp::ALL.len() { vm.in_place(op, left, right) } else { vm.binary(op, left, right) }?;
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

/// `is`, or `is not` if `oparg` is 1.
inst(IS_OP, (left, right -- result: Bool)) pure replicate(0..2) immediate(right) {
    result = (left.is(right) == (oparg == 0)).into();
}

/// `in`, or `not in` if `oparg` is 1.
inst(CONTAINS_OP, (item, container -- result: Bool)) checks(1) {
    result = (vm.contains(container, item)? == (oparg == 0)).into();
}
