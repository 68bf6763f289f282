// Complex numbers. `layout` is that of their type.

u_inst(NEW_COMPLEX, (layout/4, real: RawFloat, imaginary: RawFloat -- number: layout)) pure inline {
    number = complex::new(real, imaginary);
}

/// `+`, `-` or `*` of two complex numbers, for an `oparg` of 0, 1 or 2.
u_inst(COMBINE_COMPLEX, (layout/4, own left, own right -- result: layout)) pure replicate(0..3) {
    let (left, right) = (**left.take().known::<Complex>(), **right.take().known::<Complex>());
    result = [Complex::plus, Complex::minus, Complex::times][oparg as usize](left, right).into();
}

/// Any operator that a complex number has, with another or with a real. An error is left to the generic instruction.
u_inst(BINARY_COMPLEX, (layout/4, own left, own right -- result: layout)) pure immediate(left, right) checks(2) {
    result = OR_DEOPT(complex::binary(vm, BinaryOp::ALL[oparg as usize], &left, &right).ok());
    drop((left.take(), right.take()));
}

u_inst(ABS_COMPLEX, (number -- magnitude: RawFloat)) pure inline {
    magnitude = OR_DEOPT(number.known::<Complex>().checked_abs());
}

/// The real part, or the imaginary one if `oparg` is 1.
u_inst(COMPLEX_PART, (number -- part: RawFloat)) hot replicate(0..2) {
    let Complex { re, im } = **number.known::<Complex>();
    part = if oparg == 1 { im } else { re };
}
