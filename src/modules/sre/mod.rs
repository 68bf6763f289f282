//! `_sre`: the compiled patterns and the matches behind `re`.

mod engine;
mod matched;
mod pattern;
mod scanner;
mod subject;
mod substitute;

use rustpython_sre_engine::string::lower_ascii;
use rustpython_sre_engine::{CODESIZE, MAXREPEAT, SRE_MAGIC};

use crate::builtins::str::unicode::Case;
use crate::prelude::*;
use crate::runtime::NativeFunction;

const MAX_GROUPS: usize = i32::MAX as usize / 2;

pub static MODULE: ModuleDef = ModuleDef::named("_sre").functions(FUNCTIONS).setup(|_, namespace| {
    [pattern::FUNCTIONS, substitute::FUNCTIONS]
        .into_iter()
        .for_each(|table| NativeFunction::define_all(namespace, "_sre", table));
    namespace.define("MAGIC", SRE_MAGIC);
    namespace.define("CODESIZE", CODESIZE);
    namespace.define("MAXREPEAT", MAXREPEAT);
    namespace.define("MAXGROUPS", MAX_GROUPS);
    Ok(())
});

/// One word of a pattern's code.
fn code(vm: &Vm, value: &Value) -> PyResult<u32> {
    u32::try_from(vm.to_isize_clamped(value)?)
        .map_err(|_| error!(OverflowError, "regular expression code size limit exceeded"))
}

natives!(
    static FUNCTIONS: Functions;

    /// Return the number of bytes in one word of a pattern's code.
    fn getcodesize(_: &Vm) -> usize {
        CODESIZE
    }

    /// Return whether the code point is that of an ASCII letter.
    fn ascii_iscased(_: &Vm, character: i32) -> bool {
        u8::try_from(character).is_ok_and(|c| c.is_ascii_alphabetic())
    }

    /// Return the code point, in lower case if it is that of an ASCII letter.
    fn ascii_tolower(_: &Vm, character: i32) -> i32 {
        lower_ascii(character as u32) as i32
    }

    /// Return whether the code point changes in some case. Ligatures do.
    fn unicode_iscased(_: &Vm, character: i32) -> bool {
        [Case::Lower, Case::Upper].into_iter().any(|case| case.first_of(character as u32) != character as u32)
    }

    /// Return the first code point of the lower case of this one.
    fn unicode_tolower(_: &Vm, character: i32) -> i32 {
        Case::Lower.first_of(character as u32) as i32
    }
);

natives!(
    /// For objects that never change.
    static COPIES: Methods;

    fn __copy__(_: &Vm, this: &Value) -> Value {
        this.clone()
    }

    fn __deepcopy__(_: &Vm, this: &Value, _memo: &Value) -> Value {
        this.clone()
    }
);
