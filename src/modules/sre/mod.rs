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

const MAX_GROUPS: usize = i32::MAX as usize / 2;

pub static MODULE: ModuleDef = ModuleDef::named("_sre")
    .functions(&[
        def_keywords("compile", pattern::compile),
        def2("template", substitute::make_template),
        def0("getcodesize", |_| Ok(CODESIZE.into())),
        def1("ascii_iscased", |vm, c| Ok(u8::try_from(code(vm, c)?).is_ok_and(|c| c.is_ascii_alphabetic()).into())),
        def1("ascii_tolower", |vm, c| Ok(lower_ascii(code(vm, c)?).into())),
        def1("unicode_iscased", |vm, c| Ok(is_cased(code(vm, c)?).into())),
        def1("unicode_tolower", |vm, c| Ok(Case::Lower.first_of(code(vm, c)?).into())),
    ])
    .setup(|_, namespace| {
        namespace.define("MAGIC", SRE_MAGIC);
        namespace.define("CODESIZE", CODESIZE);
        namespace.define("MAXREPEAT", MAXREPEAT);
        namespace.define("MAXGROUPS", MAX_GROUPS);
        Ok(())
    });

/// By the full mappings, which also give a case to ligatures.
fn is_cased(c: u32) -> bool {
    Case::Lower.first_of(c) != c || Case::Upper.first_of(c) != c
}

/// One word of a pattern's code.
fn code(vm: &Vm, value: &Value) -> PyResult<u32> {
    u32::try_from(vm.to_isize_clamped(value)?)
        .map_err(|_| error!(OverflowError, "regular expression code size limit exceeded"))
}

/// `__copy__` and `__deepcopy__`, for objects that never change.
const COPIES: &[NativeDef] =
    &[def1("__copy__", |_, this| Ok(this.clone())), def2("__deepcopy__", |_, this, _| Ok(this.clone()))];
