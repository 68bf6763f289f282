//! Slices of lists, tuples and strings, with no slice object.

use super::emit::op;
use super::{Generator, Lowered};
use crate::compile::Op;
use crate::prelude::*;
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;

fn is_bound(value: &Value) -> bool {
    value.is_small_int() || value.is_none()
}

impl Generator<'_> {
    /// A slice's start and stop as ints, with `None` replaced by an int beyond the end that it stands for.
    fn know_bounds(&mut self, bounds: [Variable; 2], is_backwards: bool) -> Option<[Variable; 2]> {
        if self.is_careful() || !bounds.iter().all(|&bound| is_bound(&self.live(bound))) {
            return None;
        }
        let defaults =
            if is_backwards { [Value::MAX_SMALL_INT, Value::MIN_SMALL_INT] } else { [0, Value::MAX_SMALL_INT] };
        let [start, stop] = [0, 1].map(|end| match self.know(bounds[end]).ty {
            Type::Int => Some(bounds[end]),
            Type::None => Some(self.int(defaults[end])),
            _ => None,
        });
        Some([start?, stop?])
    }

    fn know_list(&mut self, variable: Variable) -> bool {
        self.know_if(variable, |value| value.kind() == Kind::List).ty == Type::List
    }

    pub(super) fn slice(&mut self) -> Lowered {
        let container = self.top(2);
        let instruction = match self.know(container).ty {
            Type::List => Op::LIST_SLICE,
            Type::Str => Op::STR_SLICE,
            Type::Tuple => Op::TUPLE_SLICE,
            _ => return self.generic(),
        };
        match self.know_bounds([self.top(1), self.top(0)], false) {
            Some([start, stop]) => self.finish(op(instruction, &[container, start, stop]), 3),
            None => self.generic(),
        }
    }

    /// `BUILD_SLICE` with a constant step, together with the subscript that follows it.
    pub(super) fn build_slice(&mut self, count: u32) -> Lowered {
        let step = self.context.known_value(self.top(0)).and_then(|step| step.as_small_int());
        let Some(step) = step.filter(|&step| count == 3 && step != 0 && self.followed_by(Op::BINARY_SUBSCR).is_some())
        else {
            return self.generic();
        };
        let container = self.top(3);
        let is_ascii = |value: &Value| value.exact::<Str>().is_some_and(|text| text.is_ascii());
        let instruction = match self.know(container).ty {
            Type::List => Op::LIST_STEPPED_SLICE,
            Type::Str if is_ascii(&self.live(container)) => Op::STR_STEPPED_SLICE,
            _ => return self.generic(),
        };
        let Some([start, stop]) = self.know_bounds([self.top(2), self.top(1)], step < 0) else { return self.generic() };
        self.finish(op(instruction, &[container, start, stop, self.top(0)]), 4)?;
        self.advance()
    }

    pub(super) fn store_slice(&mut self) -> Lowered {
        let (source, list) = (self.top(3), self.top(2));
        let are_lists = self.know_list(list) && self.know_list(source);
        let Some([start, stop]) = are_lists.then(|| self.know_bounds([self.top(1), self.top(0)], false)).flatten()
        else {
            return self.generic();
        };
        // The replaced items are released in the instruction.
        self.retain_peeked();
        self.emit_last(op(Op::STORE_LIST_SLICE, &[source, list, start, stop]), 4);
        self.advance_before_ending();
        self.stop_if_diverged()?;
        self.poll()
    }
}
