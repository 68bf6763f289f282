// Ints of 63 bits. A result that needs more fails the instruction's guard, and the generic one makes a big int.

family(BINARY_OP) = {
    BINARY_OP_ADD_INT, BINARY_OP_SUBTRACT_INT, BINARY_OP_MULTIPLY_INT, BINARY_OP_OTHER_INT,
    BINARY_OP_ADD_FLOAT, BINARY_OP_SUBTRACT_FLOAT, BINARY_OP_MULTIPLY_FLOAT, BINARY_OP_MIXED,
    BINARY_OP_APPEND_STR,
};

family(COMPARE_OP) = { COMPARE_OP_INT, COMPARE_OP_FLOAT, COMPARE_OP_STR };

macro_inst(BINARY_OP_ADD_INT, (left, right -- sum)) pure {
    U_INST(GUARD_INT, (left --));
    U_INST(GUARD_INT, (right --));
    U_INST(ADD_INT, (left, right -- sum));
}

macro_inst(BINARY_OP_SUBTRACT_INT, (left, right -- difference)) pure {
    U_INST(GUARD_INT, (left --));
    U_INST(GUARD_INT, (right --));
    U_INST(SUBTRACT_INT, (left, right -- difference));
}

macro_inst(BINARY_OP_MULTIPLY_INT, (left, right -- product)) pure {
    U_INST(GUARD_INT, (left --));
    U_INST(GUARD_INT, (right --));
    U_INST(MULTIPLY_INT, (left, right -- product));
}

macro_inst(BINARY_OP_OTHER_INT, (operator/1, left, right -- result)) pure {
    U_INST(GUARD_INT, (left --));
    U_INST(GUARD_INT, (right --));
    match BinaryOp::ALL[operator as usize] {
        BinaryOp::FloorDivide => { U_INST(FLOOR_DIVIDE_INT, (left, right -- result)); }
        BinaryOp::Remainder => { U_INST(REMAINDER_INT, (left, right -- result)); }
        BinaryOp::And => { U_INST(AND_INT, (left, right -- result)); }
        BinaryOp::Or => { U_INST(OR_INT, (left, right -- result)); }
        BinaryOp::Xor => { U_INST(XOR_INT, (left, right -- result)); }
        BinaryOp::LeftShift => { U_INST(SHIFT_LEFT_INT, (left, right -- result)); }
        BinaryOp::RightShift => { U_INST(SHIFT_RIGHT_INT, (left, right -- result)); }
        BinaryOp::Power => { U_INST(POWER_INT, (left, right -- result)); }
        _ => {
            U_INST(DIVIDE_INT, (left, right -- quotient));
            result = Value::float(quotient);
        }
    }
}

macro_inst(COMPARE_OP_INT, (left, right -- result)) pure {
    U_INST(GUARD_INT, (left --));
    U_INST(GUARD_INT, (right --));
    U_INST(COMPARE_INT, (left, right -- result));
}

// An int's word is twice the int plus one, so most operations need not undo that.

u_inst(ADD_INT, (left: Int, right: Int -- sum: Int)) hot immediate(right) {
    sum = Value::from_bits(OR_DEOPT((left.bits() as i64).checked_add(right.bits() as i64 - 1)) as u64);
}

u_inst(SUBTRACT_INT, (left: Int, right: Int -- difference: Int)) hot immediate(left, right) {
    difference = Value::from_bits(OR_DEOPT((left.bits() as i64).checked_sub(right.bits() as i64 - 1)) as u64);
}

u_inst(MULTIPLY_INT, (left: Int, right: Int -- product: Int)) hot immediate(right) {
    product = Value::from_bits(OR_DEOPT((left.bits() as i64 - 1).checked_mul(right.known_int())) as u64 | 1);
}

u_inst(FLOOR_DIVIDE_INT, (left: Int, right: Int -- quotient: Int)) hot immediate(right) {
    DEOPT_IF(right.known_int() == 0);
    quotient = OR_DEOPT(Value::small_int(int::small_floor_divide(left.known_int(), right.known_int())));
}

u_inst(REMAINDER_INT, (left: Int, right: Int -- remainder: Int)) hot immediate(right) {
    DEOPT_IF(right.known_int() == 0);
    remainder = Value::fitting_int(int::small_remainder(left.known_int(), right.known_int()));
}

u_inst(DIVIDE_INT, (left: Int, right: Int -- quotient: RawFloat)) hot immediate(left, right) {
    quotient = OR_DEOPT(int::small_true_divide(left.known_int(), right.known_int()));
}

u_inst(POWER_INT, (base: Int, exponent: Int -- power: Int)) pure immediate(base, exponent) {
    power = OR_DEOPT(int::small_power(base.known_int(), exponent.known_int()).and_then(Value::small_int));
}

u_inst(AND_INT, (left: Int, right: Int -- result: Int)) hot immediate(right) {
    result = Value::from_bits(left.bits() & right.bits());
}

u_inst(OR_INT, (left: Int, right: Int -- result: Int)) hot immediate(right) {
    result = Value::from_bits(left.bits() | right.bits());
}

u_inst(XOR_INT, (left: Int, right: Int -- result: Int)) hot immediate(right) {
    result = Value::from_bits(left.bits() ^ right.bits() | 1);
}

u_inst(SHIFT_LEFT_INT, (left: Int, right: Int -- result: Int)) hot immediate(left, right) {
    let (doubled, count) = (left.bits() as i64 - 1, right.known_int() as u64);
    DEOPT_IF(count >= 63 || doubled << count >> count != doubled);
    result = Value::from_bits((doubled << count) as u64 | 1);
}

u_inst(SHIFT_RIGHT_INT, (left: Int, right: Int -- result: Int)) hot immediate(right) {
    DEOPT_IF(right.known_int() < 0);
    result = Value::from_bits((left.bits() as i64 >> right.known_int().min(63)) as u64 | 1);
}

/// Any operator but `/` and `**`, on ints of any size: the rung after an overflow. An error is left to the generic one.
u_inst(BINARY_BIG_INT, (own left: Integer, own right: Integer -- result: Integer)) pure immediate(left, right) {
    let operator = BinaryOp::ALL[oparg as usize];
    result = OR_DEOPT(int::double_word(operator, &left, &right).or_else(|| vm.plainly(|| int::binary(vm, operator, &left, &right))));
    drop((left.take(), right.take()));
}

u_inst(ABS_INT, (value: Int -- magnitude: Int)) hot {
    magnitude = OR_DEOPT(Value::small_int(value.known_int().abs()));
}

/// `min`, or `max` if `oparg` is 1.
u_inst(EXTREME_INT, (left: Int, right: Int -- result: Int)) hot replicate(0..2) immediate(left, right) {
    let (left, right) = (left.bits() as i64, right.bits() as i64);
    result = Value::from_bits(if oparg == 1 { left.max(right) } else { left.min(right) } as u64);
}

u_inst(BOOL_TO_INT, (truth: Bool -- number: Int)) hot {
    number = Value::fitting_int(truth.is_true().into());
}

u_inst(INT_TO_STR, (number: Int -- text: Str)) pure {
    text = itoa::Buffer::new().format(number.known_int()).into();
}

/// `oparg` is a `CompareOp`.
u_inst(COMPARE_INT, (left: Int, right: Int -- result: Bool)) hot replicate(0..6) immediate(right) {
    result = CompareOp::ALL[oparg as usize].holds(&(left.bits() as i64), &(right.bits() as i64)).into();
}

/// Compares and branches: passes if the `CompareOp` in `oparg` holds.
u_inst(TEST_INT, (left: Int, right: Int --)) hot loops replicate(0..6) immediate(right) {
    DEOPT_IF(!CompareOp::ALL[oparg as usize].holds(&(left.bits() as i64), &(right.bits() as i64)));
}
