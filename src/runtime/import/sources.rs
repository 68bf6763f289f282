//! The source text behind a code object, for tracebacks and warnings.

use std::cell::RefCell;
use std::path::Path;

use super::library;
use crate::prelude::*;
use crate::runtime::Code;
use crate::runtime::import;

/// Code from `-c` or the REPL, which has no file, with its text.
#[derive(Default)]
struct Typed(RefCell<Vec<(Ref<Code>, Ref<Str>)>>);

fn register(vm: &Vm, code: &Ref<Code>, source: &Ref<Str>) -> PyResult<()> {
    if let Some(linecache) = import::imported(vm, name!("linecache"))
        && let Some(register) = vm.getattr_optional(&linecache, name!("_register_code"))?
    {
        vm.call(&register, &[code.to_value(), source.to_value(), code.filename.to_value()])?;
    }
    Ok(())
}

/// Tells `linecache`, which was just imported, of the code typed so far.
pub(super) fn share_with_linecache(vm: &Vm) -> PyResult<()> {
    let typed = vm.state::<Typed>().0.borrow().clone();
    typed.iter().try_for_each(|(code, source)| register(vm, code, source))
}

/// Keeps the text of code that has no file.
pub fn remember(vm: &Vm, code: &Ref<Code>, source: Ref<Str>) -> PyResult<()> {
    register(vm, code, &source)?;
    vm.state::<Typed>().0.borrow_mut().push((code.clone(), source));
    Ok(())
}

/// The remembered text that `code` was compiled from.
pub fn remembered(vm: &Vm, code: &Code) -> Option<Ref<Str>> {
    let typed = vm.state::<Typed>().0.borrow();
    typed.iter().rfind(|(outer, _)| outer.filename.is(&code.filename) && contains(outer, code)).map(|it| it.1.clone())
}

fn contains(outer: &Code, code: &Code) -> bool {
    std::ptr::eq(outer, code) || outer.constants.iter().filter_map(Value::exact::<Code>).any(|it| contains(it, code))
}

/// The undecoded contents of a source file, which may be in the embedded library.
pub fn read_source_file(filename: &Str) -> Option<Vec<u8>> {
    library::file(filename.as_bytes()).map(|file| file.source().to_vec()).or_else(|| {
        // Reading a pipe or a terminal again could block.
        std::fs::read(filename.as_str().map(Path::new).filter(|path| path.is_file())?).ok()
    })
}
