//! `_json`: the scanner and the encoder that `json` uses when it can.

mod encoder;
mod scanner;
mod strings;

use crate::builtins::format::build;
use crate::builtins::str::checked;
use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_json").functions(FUNCTIONS).setup(|vm, namespace| {
    namespace.define("make_scanner", vm.class(&scanner::SCANNER).clone());
    namespace.define("make_encoder", vm.class(&encoder::ENCODER).clone());
    Ok(())
});

natives!(
    static FUNCTIONS: Functions;

    /// Read the JSON string whose opening quote is just before `end`. Return it, and the index after its closing quote.
    fn scanstring(vm: &Vm, string: &Value, end: isize, #[default(True)] strict: bool) -> PyResult<[Value; 2]> {
        let document = first_argument(vm, string)?;
        let index = usize::try_from(end).ok().filter(|&index| index <= document.len());
        let mut at = document.byte_offset(index.ok_or_else(|| error!(ValueError, "end is out of bounds"))?);
        let text = strings::read_quoted(document.text(), &mut at, strict)
            .map_err(|(fault, at)| scanner::refusal(vm, document, fault, at))?;
        Ok([checked(&text)?.into(), document.char_index(at).into()])
    }

    /// Return the string as a JSON literal.
    fn encode_basestring(vm: &Vm, object: &Value) -> PyResult<Ref<Str>> {
        quote(vm, object, false)
    }

    /// Return the string as a JSON literal, with escapes for all that is not ASCII.
    fn encode_basestring_ascii(vm: &Vm, object: &Value) -> PyResult<Ref<Str>> {
        quote(vm, object, true)
    }
);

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

fn quote(vm: &Vm, text: &Value, ascii_only: bool) -> PyResult<Ref<Str>> {
    let text = first_argument(vm, text)?.text();
    build(|out| strings::write_quoted(vm, out, text, ascii_only))
}
