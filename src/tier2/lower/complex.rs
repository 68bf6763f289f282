//! Complex numbers. They stay on the heap, but their arithmetic needs no frame and has known result types.

use super::arithmetic;
use super::arithmetic::is_number;
use crate::builtins::complex::Complex;
use crate::compile::Op;
use crate::object::Payload;
use crate::object::layout_address;
use crate::prelude::*;
use crate::tier2::context::Variable;
use crate::tier2::generate::{Generator, Lowered};
use crate::tier2::generate::{Request, op};

pub fn is_complex(value: &Value) -> bool {
    value.exact::<Complex>().is_some()
}

fn making_complex(instruction: Op, inputs: &[Variable]) -> Request {
    op(instruction, inputs).caches(&[layout_address(Complex::layout())])
}

/// Whether the variable is exactly a complex number, with a guard if need be.
pub(super) fn know_complex(generator: &mut Generator, variable: Variable) -> bool {
    generator.know_if(variable, is_complex).is::<Complex>()
}

/// `BINARY_OP`, if one operand is complex and the other is any number.
pub(super) fn complex_arithmetic(generator: &mut Generator, operator: BinaryOp) -> Option<Lowered> {
    const OPERATORS: [BinaryOp; 5] =
        [BinaryOp::Add, BinaryOp::Subtract, BinaryOp::Multiply, BinaryOp::TrueDivide, BinaryOp::Power];
    let (operands, index) =
        ([generator.top(1), generator.top(0)], OPERATORS.iter().position(|&known| known == operator)?);
    let are_complex = operands.map(|operand| is_complex(&generator.live(operand)));
    let mut is_known = |operand| {
        know_complex(generator, operand)
            || is_number(&generator.live(operand)) && arithmetic::know_number(generator, operand).is_some()
    };
    if !are_complex.contains(&true) || !operands.into_iter().all(&mut is_known) {
        return None;
    }
    let request = if are_complex == [true; 2] && Op::COMBINE_COMPLEX.signature().replicas.contains(&(index as u32)) {
        making_complex(Op::COMBINE_COMPLEX, &operands).arg(index)
    } else {
        making_complex(Op::BINARY_COMPLEX, &operands).arg(operator as u32)
    };
    Some(generator.finish_freeing(request, 2))
}

/// `complex(real, imaginary)`, for two numbers whose types are known.
pub(super) fn new_complex(generator: &mut Generator, real: Variable, imaginary: Variable) -> Variable {
    let parts = [arithmetic::as_float(generator, real), arithmetic::as_float(generator, imaginary)];
    generator.emit(making_complex(Op::NEW_COMPLEX, &parts))
}

/// `LOAD_ATTR`, if it reads a part of a complex number.
pub(super) fn complex_part(generator: &mut Generator, owner: Variable, name: &Ref<Str>) -> Option<Lowered> {
    let part = [name!("real"), name!("imag")].iter().position(|part| part.is(name))?;
    generator.fact(owner).is::<Complex>().then(|| generator.finish(op(Op::COMPLEX_PART, &[owner]).arg(part), 1))
}
