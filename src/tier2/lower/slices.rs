//! Slices of lists, tuples and strings, with no slice object.

use crate::compile::Op;
use crate::prelude::*;
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;
use crate::tier2::generate::op;
use crate::tier2::generate::{Generator, Lowered};

fn is_bound(value: &Value) -> bool {
    value.is_small_int() || value.is_none()
}

/// A slice's start and stop as ints, with `None` replaced by an int beyond the end that it stands for.
fn know_bounds(generator: &mut Generator, bounds: [Variable; 2], is_backwards: bool) -> Option<[Variable; 2]> {
    if generator.is_careful() || !bounds.iter().all(|&bound| is_bound(&generator.live(bound))) {
        return None;
    }
    let defaults = if is_backwards { [Value::MAX_SMALL_INT, Value::MIN_SMALL_INT] } else { [0, Value::MAX_SMALL_INT] };
    let [start, stop] = [0, 1].map(|end| match generator.know(bounds[end]).ty {
        Type::Int => Some(bounds[end]),
        Type::None => Some(generator.int(defaults[end])),
        _ => None,
    });
    Some([start?, stop?])
}

fn know_list(generator: &mut Generator, variable: Variable) -> bool {
    generator.know_if(variable, |value| value.kind() == Kind::List).ty == Type::List
}

pub(super) fn slice(generator: &mut Generator) -> Lowered {
    let container = generator.top(2);
    let instruction = match generator.know(container).ty {
        Type::List => Op::LIST_SLICE,
        Type::Str => Op::STR_SLICE,
        Type::Tuple => Op::TUPLE_SLICE,
        _ => return generator.generic(),
    };
    match know_bounds(generator, [generator.top(1), generator.top(0)], false) {
        Some([start, stop]) => generator.finish(op(instruction, &[container, start, stop]), 3),
        None => generator.generic(),
    }
}

/// `BUILD_SLICE` with a constant step, together with the subscript that follows it.
pub(super) fn build_slice(generator: &mut Generator, count: u32) -> Lowered {
    let step = generator.context.known_value(generator.top(0)).and_then(|step| step.as_small_int());
    let Some(step) = step.filter(|&step| count == 3 && step != 0 && generator.followed_by(Op::BINARY_SUBSCR).is_some())
    else {
        return generator.generic();
    };
    let container = generator.top(3);
    let is_ascii = |value: &Value| value.exact::<Str>().is_some_and(|text| text.is_ascii());
    let instruction = match generator.know(container).ty {
        Type::List => Op::LIST_STEPPED_SLICE,
        Type::Str if is_ascii(&generator.live(container)) => Op::STR_STEPPED_SLICE,
        _ => return generator.generic(),
    };
    let Some([start, stop]) = know_bounds(generator, [generator.top(2), generator.top(1)], step < 0) else {
        return generator.generic();
    };
    generator.finish(op(instruction, &[container, start, stop, generator.top(0)]), 4)?;
    generator.advance()
}

pub(super) fn store_slice(generator: &mut Generator) -> Lowered {
    let (source, list) = (generator.top(3), generator.top(2));
    let are_lists = know_list(generator, list) && know_list(generator, source);
    let Some([start, stop]) =
        are_lists.then(|| know_bounds(generator, [generator.top(1), generator.top(0)], false)).flatten()
    else {
        return generator.generic();
    };
    // The replaced items are released in the instruction.
    generator.retain_peeked();
    generator.emit_last(op(Op::STORE_LIST_SLICE, &[source, list, start, stop]), 4);
    generator.advance_before_ending();
    generator.stop_if_diverged()?;
    generator.poll()
}
