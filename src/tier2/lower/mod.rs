//! Lowering: the tier 2 instructions that each bytecode instruction becomes, given what is known.
//!
//! These functions hold no state. They read the context and act through the public methods of [`Generator`].

mod arithmetic;
mod attributes;
mod branches;
mod builtin_calls;
mod calls;
mod complex;
mod construction;
mod containers;
mod iteration;
mod operators;
mod plain_calls;
mod slices;
mod spreading;
mod variables;

pub(super) use branches::not;
pub(super) use construction::needs_no_init;

use super::context::propagate;
use super::generate::{Generator, Lowered};
use crate::compile::Op;

pub(super) fn instruction(generator: &mut Generator, op: Op, oparg: u32) -> Lowered {
    match op {
        Op::STORE_FAST => generator.store_fast(oparg),
        _ if op.signature().is_virtual => {
            propagate(&mut generator.context, op, oparg, &[], false);
            generator.advance()
        }
        Op::RESUME => generator.advance(),
        Op::LOAD_FAST_CHECK | Op::DELETE_FAST => generator.use_checked_local(op, oparg),
        Op::LOAD_GLOBAL | Op::LOAD_NAME => variables::load_global(generator, op, oparg),
        Op::STORE_GLOBAL | Op::STORE_NAME => variables::store_global(generator, op, oparg),
        Op::COPY_FREE_VARS => generator.copy_free_variables(oparg),
        Op::MAKE_CELL | Op::LOAD_DEREF | Op::STORE_DEREF => variables::use_cell(generator, op, oparg),
        Op::BINARY_OP => arithmetic::binary_op(generator, oparg),
        Op::UNARY_NEGATIVE | Op::UNARY_POSITIVE | Op::UNARY_INVERT => arithmetic::unary_op(generator, op),
        Op::COMPARE_OP => branches::compare_op(generator, oparg),
        Op::IS_OP => branches::is_op(generator, oparg),
        Op::CONTAINS_OP => containers::contains_op(generator, oparg),
        Op::UNARY_NOT => branches::not(generator),
        Op::JUMP_FORWARD | Op::JUMP_BACKWARD => branches::jump(generator, oparg),
        Op::POP_JUMP_IF_FALSE | Op::POP_JUMP_IF_TRUE => branches::jump_on_truth(generator, op, oparg),
        Op::POP_JUMP_IF_NONE | Op::POP_JUMP_IF_NOT_NONE => branches::jump_on_none(generator, op, oparg),
        Op::BINARY_SUBSCR => containers::subscript(generator),
        Op::STORE_SUBSCR => containers::store_subscript(generator),
        Op::BINARY_SLICE => slices::slice(generator),
        Op::STORE_SLICE => slices::store_slice(generator),
        Op::UNPACK_SEQUENCE => containers::unpack(generator, oparg),
        Op::LIST_APPEND => containers::append_to_display(generator, oparg),
        Op::BUILD_TUPLE => containers::build_tuple(generator, oparg),
        Op::BUILD_MAP => containers::build_map(generator, oparg),
        Op::DELETE_SUBSCR => containers::delete_subscript(generator),
        Op::MAKE_FUNCTION => calls::make_function(generator),
        Op::FORMAT_SIMPLE => plain_calls::format_simple(generator),
        Op::FORMAT_WITH_SPEC => plain_calls::format_with_spec(generator),
        Op::BUILD_SLICE => slices::build_slice(generator, oparg),
        Op::LOAD_ATTR | Op::LOAD_METHOD => attributes::load_attribute(generator, op, oparg),
        Op::LOAD_SPECIAL => attributes::load_special(generator, oparg),
        Op::MATCH_CLASS => attributes::match_class(generator, oparg),
        Op::STORE_ATTR => attributes::store_attribute(generator, oparg),
        Op::LOAD_SUPER_ATTR | Op::LOAD_SUPER_METHOD => attributes::load_super_attribute(generator, op, oparg),
        Op::CALL | Op::CALL_KW => calls::call(generator, op, oparg),
        Op::CALL_FUNCTION_EX => spreading::call_spread(generator),
        Op::MAP_ADD | Op::SET_ADD => containers::add_to_display(generator, op, oparg),
        Op::RETURN_VALUE => generator.return_value(),
        Op::RETURN_GENERATOR => generator.suspend(op),
        Op::YIELD_VALUE => generator.yield_value(),
        Op::GET_ITER | Op::GET_YIELD_FROM_ITER => iteration::get_iter(generator),
        Op::FOR_ITER => iteration::for_iter(generator, oparg),
        Op::GET_AWAITABLE => iteration::get_awaitable(generator),
        Op::SEND => iteration::send(generator),
        _ => generator.generic(),
    }
}
