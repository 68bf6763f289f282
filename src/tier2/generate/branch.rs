//! Splitting a block on a condition. A branch is a guard whose exit is the side not taken this time.

use super::{Generator, Lowered, Request, op};
use crate::compile::Op;
use crate::tier2::block::{Instruction, Origin};
use crate::tier2::context::Variable;

/// A condition that one instruction can test.
pub enum Condition {
    Known(bool),
    /// The request passes if the condition holds; with the `oparg` beside it, it passes if it does not.
    Test(Request, u32),
}

impl Condition {
    pub fn negated_if(self, negate: bool) -> Condition {
        match self {
            Condition::Known(truth) => Condition::Known(truth != negate),
            Condition::Test(request, opposite) if negate => {
                let oparg = request.oparg;
                Condition::Test(request.arg(opposite), oparg)
            }
            test => test,
        }
    }

    pub fn flag(instruction: Op, inputs: &[Variable]) -> Condition {
        Condition::Test(op(instruction, inputs).arg(1), 0)
    }
}

impl Generator<'_> {
    /// Splits on a condition. `apply` brings the context to the start of either side.
    pub fn branch(&mut self, condition: Condition, apply: impl Fn(&mut Self, bool)) -> Lowered {
        let (mut request, opposite) = match condition {
            Condition::Known(truth) => {
                apply(self, truth);
                return Ok(());
            }
            Condition::Test(request, opposite) => (request, opposite),
        };
        self.box_inputs(&mut request);
        let is_constant = request
            .inputs
            .iter()
            .all(|&input| self.context.place(input).as_constant().is_some_and(|value| !value.is_object()));
        let length = self.instructions.len();
        let mut instruction = self.select(&request, None);
        let truth = self.diverged.is_some() || self.step(&instruction);
        if is_constant && self.diverged.is_none() {
            self.instructions.truncate(length);
        } else {
            let before = self.context.clone();
            apply(self, !truth);
            let other_side = std::mem::replace(&mut self.context, before);
            instruction.oparg = if truth { request.oparg } else { opposite };
            let exit = Some(self.stub(Origin::Branch, other_side));
            self.instructions.push(Instruction { exit, ..instruction });
        }
        apply(self, truth);
        Ok(())
    }

    /// Completes an instruction whose result is the truth of `condition`. Each side knows its bool as a
    /// constant, so that a jump on it emits nothing.
    pub fn finish_with_truth(&mut self, condition: Condition, consumed: usize) -> Lowered {
        self.branch(condition, |this, truth| drop(this.finish_with_constant(&truth.into(), consumed)))
    }
}
