//! The instruction set.

#[allow(non_camel_case_types, clippy::upper_case_acronyms)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    NOP,
    RESUME,
    COPY_FREE_VARS,
    MAKE_CELL,
    SWAP,
    DELETE_FAST,
    DELETE_DEREF,
    LOAD_FROM_DICT_OR_DEREF,
    LOAD_FROM_DICT_OR_GLOBALS,
    DELETE_NAME,
    DELETE_GLOBAL,
    LOAD_ATTR,
    UNARY_NEGATIVE,
    UNARY_POSITIVE,
    UNARY_INVERT,
    UNARY_NOT,
    JUMP_FORWARD,
    JUMP_BACKWARD,
    GET_ITER,
    GET_YIELD_FROM_ITER,
    GET_AWAITABLE,
    SEND,
    YIELD_VALUE,
    GET_AITER,
    MAKE_FUNCTION,
    SETUP_ANNOTATIONS,
    CONVERT_VALUE,
    FORMAT_SIMPLE,
    CHECK_EXC_MATCH,
    CHECK_EG_MATCH,
    CALL_INTRINSIC_1,
    RETURN_GENERATOR,
    PUSH_NULL,
    COPY,
    LOAD_CONST,
    LOAD_FAST,
    LOAD_FAST_CHECK,
    LOAD_FAST_AND_CLEAR,
    LOAD_DEREF,
    LOAD_LOCALS,
    LOAD_NAME,
    LOAD_GLOBAL,
    LOAD_METHOD,
    LOAD_SPECIAL,
    GET_ANEXT,
    LOAD_BUILD_CLASS,
    LOAD_COMMON_CONSTANT,
    IMPORT_FROM,
    PUSH_EXC_INFO,
    WITH_EXCEPT_START,
    MATCH_MAPPING,
    MATCH_SEQUENCE,
    GET_LEN,
    MATCH_KEYS,
    POP_TOP,
    STORE_FAST,
    STORE_DEREF,
    STORE_NAME,
    STORE_GLOBAL,
    DELETE_ATTR,
    LOAD_SUPER_METHOD,
    BINARY_OP,
    COMPARE_OP,
    IS_OP,
    CONTAINS_OP,
    BINARY_SUBSCR,
    POP_JUMP_IF_FALSE,
    POP_JUMP_IF_TRUE,
    POP_JUMP_IF_NONE,
    POP_JUMP_IF_NOT_NONE,
    END_SEND,
    RETURN_VALUE,
    SET_FUNCTION_ATTRIBUTE,
    LIST_APPEND,
    LIST_EXTEND,
    SET_ADD,
    SET_UPDATE,
    DICT_UPDATE,
    DICT_MERGE,
    FORMAT_WITH_SPEC,
    BUILD_TEMPLATE,
    IMPORT_NAME,
    RERAISE,
    POP_EXCEPT,
    CALL_INTRINSIC_2,
    STORE_ATTR,
    LOAD_SUPER_ATTR,
    DELETE_SUBSCR,
    BINARY_SLICE,
    END_ASYNC_FOR,
    CALL_FUNCTION_EX,
    MAP_ADD,
    BUILD_INTERPOLATION,
    MATCH_CLASS,
    STORE_SUBSCR,
    STORE_SLICE,
    BUILD_SLICE,
    BUILD_TUPLE,
    BUILD_LIST,
    BUILD_SET,
    BUILD_STRING,
    BUILD_MAP,
    FOR_ITER,
    CALL,
    CALL_KW,
    UNPACK_SEQUENCE,
    UNPACK_EX,
    RAISE_VARARGS,
}

impl Op {
    pub fn stack_effect(self, oparg: u32, jumps: bool) -> i32 {
        let n = oparg as i32;
        match self {
            Op::NOP
            | Op::RESUME
            | Op::COPY_FREE_VARS
            | Op::MAKE_CELL
            | Op::SWAP
            | Op::DELETE_FAST
            | Op::DELETE_DEREF
            | Op::LOAD_FROM_DICT_OR_DEREF
            | Op::LOAD_FROM_DICT_OR_GLOBALS
            | Op::DELETE_NAME
            | Op::DELETE_GLOBAL
            | Op::LOAD_ATTR
            | Op::UNARY_NEGATIVE
            | Op::UNARY_POSITIVE
            | Op::UNARY_INVERT
            | Op::UNARY_NOT
            | Op::JUMP_FORWARD
            | Op::JUMP_BACKWARD
            | Op::GET_ITER
            | Op::GET_YIELD_FROM_ITER
            | Op::GET_AWAITABLE
            | Op::SEND
            | Op::YIELD_VALUE
            | Op::GET_AITER
            | Op::MAKE_FUNCTION
            | Op::SETUP_ANNOTATIONS
            | Op::CONVERT_VALUE
            | Op::FORMAT_SIMPLE
            | Op::CHECK_EXC_MATCH
            | Op::CHECK_EG_MATCH
            | Op::CALL_INTRINSIC_1 => 0,
            Op::RETURN_GENERATOR
            | Op::PUSH_NULL
            | Op::COPY
            | Op::LOAD_CONST
            | Op::LOAD_FAST
            | Op::LOAD_FAST_CHECK
            | Op::LOAD_FAST_AND_CLEAR
            | Op::LOAD_DEREF
            | Op::LOAD_LOCALS
            | Op::LOAD_NAME
            | Op::LOAD_GLOBAL
            | Op::LOAD_METHOD
            | Op::LOAD_SPECIAL
            | Op::GET_ANEXT
            | Op::LOAD_BUILD_CLASS
            | Op::LOAD_COMMON_CONSTANT
            | Op::IMPORT_FROM
            | Op::PUSH_EXC_INFO
            | Op::WITH_EXCEPT_START
            | Op::MATCH_MAPPING
            | Op::MATCH_SEQUENCE
            | Op::GET_LEN
            | Op::MATCH_KEYS => 1,
            Op::POP_TOP
            | Op::STORE_FAST
            | Op::STORE_DEREF
            | Op::STORE_NAME
            | Op::STORE_GLOBAL
            | Op::DELETE_ATTR
            | Op::LOAD_SUPER_METHOD
            | Op::BINARY_OP
            | Op::COMPARE_OP
            | Op::IS_OP
            | Op::CONTAINS_OP
            | Op::BINARY_SUBSCR
            | Op::POP_JUMP_IF_FALSE
            | Op::POP_JUMP_IF_TRUE
            | Op::POP_JUMP_IF_NONE
            | Op::POP_JUMP_IF_NOT_NONE
            | Op::END_SEND
            | Op::RETURN_VALUE
            | Op::SET_FUNCTION_ATTRIBUTE
            | Op::LIST_APPEND
            | Op::LIST_EXTEND
            | Op::SET_ADD
            | Op::SET_UPDATE
            | Op::DICT_UPDATE
            | Op::DICT_MERGE
            | Op::FORMAT_WITH_SPEC
            | Op::BUILD_TEMPLATE
            | Op::IMPORT_NAME
            | Op::RERAISE
            | Op::POP_EXCEPT
            | Op::CALL_INTRINSIC_2 => -1,
            Op::STORE_ATTR
            | Op::LOAD_SUPER_ATTR
            | Op::DELETE_SUBSCR
            | Op::BINARY_SLICE
            | Op::END_ASYNC_FOR
            | Op::CALL_FUNCTION_EX
            | Op::MAP_ADD
            | Op::BUILD_INTERPOLATION
            | Op::MATCH_CLASS => -2,
            Op::STORE_SUBSCR => -3,
            Op::STORE_SLICE => -4,
            Op::BUILD_SLICE | Op::BUILD_TUPLE | Op::BUILD_LIST | Op::BUILD_SET | Op::BUILD_STRING => 1 - n,
            Op::BUILD_MAP => 1 - 2 * n,
            Op::FOR_ITER => i32::from(!jumps),
            Op::CALL => -1 - n,
            Op::CALL_KW => -2 - n,
            Op::UNPACK_SEQUENCE => n - 1,
            Op::UNPACK_EX => (oparg & 0xffff) as i32 + (oparg >> 16) as i32,
            Op::RAISE_VARARGS => -n,
        }
    }
}

/// Names an opcode. The build script, which runs before `Op` exists, has its own definition.
macro_rules! op {
    ($name:ident) => {
        $crate::compile::Op::$name
    };
}
pub(super) use op;
