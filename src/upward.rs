//! Everything that a lower layer uses of a higher one. No other file names a layer above its own.

/// The table of built-in types. The runtime lays their values out or gives them a role; their methods are declared above.
pub mod types {
    pub use crate::builtins::descriptors::{
        CLASS_METHOD, GETSET_DESCRIPTOR, MEMBER_DESCRIPTOR, PROPERTY, STATIC_METHOD,
    };
    pub use crate::builtins::exceptions::{BASE_EXCEPTION, definition as exception};
    pub use crate::builtins::generator::{ASYNC_GENERATOR, COROUTINE, GENERATOR};
    pub use crate::builtins::list::{LIST, LIST_ITERATOR};
    pub use crate::builtins::native_function::{
        BUILTIN_FUNCTION, CLASS_METHOD_DESCRIPTOR, METHOD_DESCRIPTOR, METHOD_WRAPPER, WRAPPER_DESCRIPTOR,
    };
    pub use crate::builtins::singletons::{ELLIPSIS_TYPE, NONE_TYPE, NOT_IMPLEMENTED_TYPE};
    pub use crate::builtins::tuple::{TUPLE, TUPLE_ITERATOR};
    pub use crate::builtins::type_object::{TYPE, make_builtin_class as make_class};
    pub use crate::builtins::{
        bool::BOOL, bytearray::BYTEARRAY, bytes::BYTES, cell::CELL, code::CODE, dict::DICT, float::FLOAT, frame::FRAME,
        function::FUNCTION, generic_alias::GENERIC_ALIAS, int::INT, method::METHOD, module::MODULE, object::OBJECT,
        range::RANGE_ITERATOR, sequence_iterator::SEQUENCE_ITERATOR, slice::SLICE, str::STR, traceback::TRACEBACK,
        union::UNION,
    };
    pub use crate::modules::array::ARRAY;
    pub use crate::modules::collections::{deque_methods::DEQUE, tuple_getter::TUPLE_GETTER};
    pub use crate::modules::weakref::{CALLABLE_PROXY, PROXY, REFERENCE};
}

/// The table of native modules.
pub use crate::modules::ALL as NATIVE_MODULES;

/// What built-in types do, where the runtime cannot afford a method call, or has no value yet to call one on.
pub mod builtin {
    pub use crate::builtins::buffer::{is_bytes_like, stable_bytes};
    pub use crate::builtins::codecs::{decode, encode};
    pub use crate::builtins::complex::new as new_complex;
    pub use crate::builtins::exceptions::unraisable::hook_arguments;
    pub use crate::builtins::float::{binary as float_binary, compare as float_compare, write_repr as write_float};
    pub use crate::builtins::format::{format_float, format_int};
    pub use crate::builtins::generator::finalize as finalize_generator;
    pub use crate::builtins::int::{binary as int_binary, compare as int_compare, to_f64 as int_to_f64};
    pub use crate::builtins::set::new_frozenset;
    pub use crate::builtins::str::{checked_repr as str_repr, escape_non_ascii};
}

/// Running Python code.
pub mod run {
    pub use crate::interpreter::{
        call_delegate, call_function, resume, resume_after_delegate, resume_raising, run_body,
    };
}

/// Tier 2: its state, which is opaque below it; the ways in and out; and the barrier.
pub mod tier2 {
    pub use crate::tier2::revoke::{assumption_breaking, object_changing, watched_object_died};
    pub use crate::tier2::{CodeState, Ip, MAX_SLOTS, Site, Tier2};
    pub use crate::tier2::{borrowed_values, rebuild, rebuild_all};
    pub use crate::tier2::{enter_function, enter_midway, entry_of, run, run_for_native};
}

/// Records for the tools, made only if an option asks for them.
pub mod journal {
    pub use crate::inspect::journal::{
        block_started, code_prepared, event_happened, generic_emitted, rung_emitted, types_propagated,
    };
}
