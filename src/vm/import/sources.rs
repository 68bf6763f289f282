//! The source text behind a code object, for tracebacks and warnings.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use super::library;
use crate::modules::posix::path::encode_os;
use crate::prelude::*;
use crate::vm::Code;

/// Code from `-c` or the REPL, which has no file, with its text.
#[derive(Default)]
struct Typed(RefCell<Vec<(Ref<Code>, Ref<Str>)>>);

fn contains(outer: &Ref<Code>, code: &Ref<Code>) -> bool {
    outer.is(code) || outer.constants.iter().filter_map(Value::exact::<Code>).any(|inner| contains(inner, code))
}

fn register(vm: &Vm, code: &Ref<Code>, source: &Ref<Str>) -> PyResult<()> {
    if let Some(linecache) = vm.imported(name!("linecache"))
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

impl Vm {
    /// Keeps the text of code that has no file.
    pub fn remember_source(&self, code: &Ref<Code>, source: Ref<Str>) -> PyResult<()> {
        register(self, code, &source)?;
        self.state::<Typed>().0.borrow_mut().push((code.clone(), source));
        Ok(())
    }

    /// The undecoded contents of a source file, which may be in the embedded library.
    pub fn read_source_file(&self, filename: &Ref<Str>) -> Option<Vec<u8>> {
        let path = encode_os(self, filename).ok()?;
        match library::file(&path) {
            Some(file) => Some(file.source().to_vec()),
            None if path.starts_with(b"<") && path.ends_with(b">") => None,
            None => std::fs::read(OsStr::from_bytes(&path)).ok(),
        }
    }

    /// The text given to `-c` or to the REPL, if `code` came from there.
    pub fn typed_source(&self, code: &Ref<Code>) -> Option<Ref<Str>> {
        let typed = self.state::<Typed>().0.borrow();
        typed.iter().rev().find(|(outer, _)| contains(outer, code)).map(|(_, source)| source.clone())
    }
}
