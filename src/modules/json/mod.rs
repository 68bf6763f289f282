//! `_json`: the scanner and the encoder that `json` uses when it can.

mod encoder;
mod scanner;
mod strings;

use crate::builtins::format::build;
use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_json")
    .functions(&[
        def_positional("scanstring", 2, 3, scanner::scan_string),
        def1("encode_basestring", |vm, text| quote(vm, text, false)),
        def1("encode_basestring_ascii", |vm, text| quote(vm, text, true)),
    ])
    .setup(|vm, namespace| {
        namespace.define("make_scanner", vm.class(&scanner::SCANNER).clone());
        namespace.define("make_encoder", vm.class(&encoder::ENCODER).clone());
        Ok(())
    });

/// Deeper nesting is refused, whatever the size of the native stack.
const MAX_DEPTH: usize = 20_000;

/// Raises RecursionError unless values may be nested `depth` deep.
#[inline]
pub(super) fn check_depth(vm: &Vm, depth: usize, activity: &str) -> PyResult<()> {
    if depth > MAX_DEPTH {
        raise!(RecursionError, "maximum recursion depth exceeded while {activity}");
    }
    vm.check_native_stack()
}

fn first_argument<'a>(vm: &Vm, value: &'a Value) -> PyResult<&'a Ref<Str>> {
    value.get().ok_or_else(|| error!(TypeError, "first argument must be a string, not {}", vm.class_of(value)))
}

fn quote(vm: &Vm, text: &Value, ascii_only: bool) -> PyResult {
    let text = first_argument(vm, text)?.text();
    Ok(build(|out| strings::write_quoted(vm, out, text, ascii_only))?.into())
}
