// Floats. Tier 2 computes on raw ones, and boxes a result only where it must.

macro_inst(BINARY_OP_ADD_FLOAT, (left, right -- sum)) pure {
    U_INST(GUARD_FLOAT, (left -- x));
    U_INST(GUARD_FLOAT, (right -- y));
    U_INST(ADD_FLOAT, (x, y -- raw));
    U_INST(BOX_ANY_FLOAT, (raw -- sum));
}

macro_inst(BINARY_OP_SUBTRACT_FLOAT, (left, right -- difference)) pure {
    U_INST(GUARD_FLOAT, (left -- x));
    U_INST(GUARD_FLOAT, (right -- y));
    U_INST(SUBTRACT_FLOAT, (x, y -- raw));
    U_INST(BOX_ANY_FLOAT, (raw -- difference));
}

macro_inst(BINARY_OP_MULTIPLY_FLOAT, (left, right -- product)) pure {
    U_INST(GUARD_FLOAT, (left -- x));
    U_INST(GUARD_FLOAT, (right -- y));
    U_INST(MULTIPLY_FLOAT, (x, y -- raw));
    U_INST(BOX_ANY_FLOAT, (raw -- product));
}

/// One of the four basic operations, on a float and a float or an int.
macro_inst(BINARY_OP_MIXED, (operator/1, left, right -- result)) pure checks(2) {
    DEOPT_IF(left.is_small_int() && right.is_small_int());
    let (x, y) = (OR_DEOPT(fast::inline_number(left)), OR_DEOPT(fast::inline_number(right)));
    result = Value::float(match BinaryOp::ALL[operator as usize] {
        BinaryOp::Add => { U_INST(ADD_FLOAT, (x, y -- raw)); raw }
        BinaryOp::Subtract => { U_INST(SUBTRACT_FLOAT, (x, y -- raw)); raw }
        BinaryOp::Multiply => { U_INST(MULTIPLY_FLOAT, (x, y -- raw)); raw }
        _ => { U_INST(DIVIDE_FLOAT, (x, y -- raw)); raw }
    });
}

macro_inst(COMPARE_OP_FLOAT, (left, right -- result)) pure {
    U_INST(GUARD_FLOAT, (left -- x));
    U_INST(GUARD_FLOAT, (right -- y));
    U_INST(COMPARE_FLOAT, (x, y -- result));
}

u_inst(ADD_FLOAT, (left: RawFloat, right: RawFloat -- sum: RawFloat)) hot immediate(left, right) {
    sum = left + right;
}

u_inst(SUBTRACT_FLOAT, (left: RawFloat, right: RawFloat -- difference: RawFloat)) hot immediate(left, right) {
    difference = left - right;
}

u_inst(MULTIPLY_FLOAT, (left: RawFloat, right: RawFloat -- product: RawFloat)) hot immediate(left, right) {
    product = left * right;
}

u_inst(DIVIDE_FLOAT, (left: RawFloat, right: RawFloat -- quotient: RawFloat)) hot immediate(left, right) {
    DEOPT_IF(right == 0.0);
    quotient = left / right;
}

u_inst(FLOOR_DIVIDE_FLOAT, (left: RawFloat, right: RawFloat -- quotient: RawFloat)) pure inline immediate(right) {
    DEOPT_IF(right == 0.0);
    quotient = float::floor_divide(left, right);
}

u_inst(REMAINDER_FLOAT, (left: RawFloat, right: RawFloat -- remainder: RawFloat)) pure inline immediate(right) {
    DEOPT_IF(right == 0.0);
    remainder = float::remainder(left, right);
}

u_inst(POWER_FLOAT, (base: RawFloat, exponent: RawFloat -- power: RawFloat)) pure inline immediate(exponent) {
    power = OR_DEOPT(float::plain_power(base, exponent));
}

u_inst(NEGATE_FLOAT, (value: RawFloat -- negated: RawFloat)) hot {
    negated = -value;
}

u_inst(ABS_FLOAT, (value: RawFloat -- magnitude: RawFloat)) hot {
    magnitude = value.abs();
}

/// `min`, or `max` if `oparg` is 1. The result is one of the operands, so it must be one without an identity.
u_inst(EXTREME_FLOAT, (left: RawFloat, right: RawFloat -- result: RawFloat)) hot replicate(0..2) immediate(left, right) {
    let replaces = if oparg == 1 { right > left } else { right < left };
    result = if replaces { right } else { left };
    DEOPT_IF(!fast::fits_inline(result));
}

u_inst(SQUARE_ROOT, (value: RawFloat -- root: RawFloat)) hot {
    DEOPT_IF(value < 0.0);
    root = value.sqrt();
}

/// Calls a function of `math`. A result that is not finite may stand for an error.
u_inst(MATH_FUNCTION, (function/4, value: RawFloat -- result: RawFloat)) pure inline {
    result = std::mem::transmute::<usize, fn(f64) -> f64>(function as usize)(value);
    DEOPT_IF(!result.is_finite());
}

/// Rounds towards zero, down or up, for an `oparg` of 0, 1 or 2.
u_inst(FLOAT_TO_INT, (value: RawFloat -- number: Int)) hot replicate(0..3) {
    DEOPT_IF(!(value.abs() < 4e18));
    let truncated: i64 = value.to_int_unchecked();
    let correction = i64::from(oparg == 2 && (truncated as f64) < value) - i64::from(oparg == 1 && truncated as f64 > value);
    number = Value::fitting_int(truncated + correction);
}

u_inst(INT_TO_FLOAT, (number: Int -- value: RawFloat)) hot {
    value = number.known_int() as f64;
}

/// For comparisons, which must not round.
u_inst(INT_TO_EXACT_FLOAT, (number: Int -- value: RawFloat)) hot {
    DEOPT_IF(number.known_int().unsigned_abs() > 1 << 53);
    value = number.known_int() as f64;
}

/// Reads a float that may be on the heap, and leaves it boxed: it has an identity.
u_inst(UNBOX_FLOAT, (value: Float -- raw: RawFloat)) hot {
    raw = value.as_float().unwrap_unchecked();
}

u_inst(BOX_FLOAT, (raw: RawFloat -- value: Float)) hot {
    value = OR_DEOPT(Value::inline_float(raw));
}

u_inst(BOX_ANY_FLOAT, (raw: RawFloat -- value: Float)) pure inline {
    value = Value::float(raw);
}

/// Passes if boxing the float would give it no identity, so that copies of it may be boxed separately.
u_inst(GUARD_INLINE_FLOAT, (raw: RawFloat -- raw)) hot {
    DEOPT_IF(!fast::fits_inline(raw));
}

/// `oparg` is a `CompareOp`.
u_inst(COMPARE_FLOAT, (left: RawFloat, right: RawFloat -- result: Bool)) hot replicate(0..6) immediate(right) {
    result = CompareOp::ALL[oparg as usize].holds(&left, &right).into();
}

/// Compares and branches: passes if the `CompareOp` in `oparg` holds, or, from 6 on, if it does not.
u_inst(TEST_FLOAT, (left: RawFloat, right: RawFloat --)) hot loops replicate(0..12) immediate(right) {
    DEOPT_IF(CompareOp::ALL[oparg as usize % 6].holds(&left, &right) != (oparg < 6));
}
