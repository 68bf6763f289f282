//! Complex numbers. They stay on the heap, but their arithmetic needs no frame and has known result types.

use super::arithmetic::is_number;
use super::emit::{Request, op};
use super::{Generator, Lowered};
use crate::builtins::complex::Complex;
use crate::compile::Op;
use crate::object::Payload;
use crate::object::layout_address;
use crate::prelude::*;
use crate::tier2::context::Variable;

pub fn is_complex(value: &Value) -> bool {
    value.exact::<Complex>().is_some()
}

fn making_complex(instruction: Op, inputs: &[Variable]) -> Request {
    op(instruction, inputs).caches(&[layout_address(Complex::layout())])
}

impl Generator<'_> {
    /// Whether the variable is exactly a complex number, with a guard if need be.
    pub(super) fn know_complex(&mut self, variable: Variable) -> bool {
        self.know_if(variable, is_complex).is::<Complex>()
    }

    /// `BINARY_OP`, if one operand is complex and the other is any number.
    pub(super) fn complex_arithmetic(&mut self, operator: BinaryOp) -> Option<Lowered> {
        const OPERATORS: [BinaryOp; 5] =
            [BinaryOp::Add, BinaryOp::Subtract, BinaryOp::Multiply, BinaryOp::TrueDivide, BinaryOp::Power];
        let (operands, index) = ([self.top(1), self.top(0)], OPERATORS.iter().position(|&known| known == operator)?);
        let are_complex = operands.map(|operand| is_complex(&self.live(operand)));
        let mut is_known = |operand| {
            self.know_complex(operand) || is_number(&self.live(operand)) && self.know_number(operand).is_some()
        };
        if !are_complex.contains(&true) || !operands.into_iter().all(&mut is_known) {
            return None;
        }
        let request = if are_complex == [true; 2] && Op::COMBINE_COMPLEX.signature().replicas.contains(&(index as u32))
        {
            making_complex(Op::COMBINE_COMPLEX, &operands).arg(index)
        } else {
            making_complex(Op::BINARY_COMPLEX, &operands).arg(operator as u32)
        };
        Some(self.finish_freeing(request, 2))
    }

    /// `complex(real, imaginary)`, for two numbers whose types are known.
    pub(super) fn new_complex(&mut self, real: Variable, imaginary: Variable) -> Variable {
        let parts = [self.as_float(real), self.as_float(imaginary)];
        self.emit(making_complex(Op::NEW_COMPLEX, &parts))
    }

    /// `LOAD_ATTR`, if it reads a part of a complex number.
    pub(super) fn complex_part(&mut self, owner: Variable, name: &Ref<Str>) -> Option<Lowered> {
        let part = [name!("real"), name!("imag")].iter().position(|part| part.is(name))?;
        self.fact(owner).is::<Complex>().then(|| self.finish(op(Op::COMPLEX_PART, &[owner]).arg(part), 1))
    }
}
