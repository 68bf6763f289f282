//! Writes an object as the name under which its module holds it.

use super::names::{self, follow_path, split_path};
use super::opcodes::*;
use super::pickling_error;
use super::save::Saver;
use crate::builtins::codecs;
use crate::builtins::type_object::TYPE;
use crate::prelude::*;
use crate::runtime::import;

impl Saver<'_> {
    pub fn save_class(&mut self, class: &Value) -> PyResult<()> {
        let vm = self.vm;
        // No module holds the classes of these.
        let singletons = [Value::NONE, Value::ELLIPSIS, Value::NOT_IMPLEMENTED];
        match singletons.into_iter().find(|singleton| vm.class_of(singleton).as_value().is(class)) {
            Some(singleton) => self.save_as_call(class, vm.class(&TYPE).as_value(), &[singleton]),
            None => self.save_global(class, None),
        }
    }

    #[inline(never)]
    pub fn save_global(&mut self, object: &Value, name: Option<Value>) -> PyResult<()> {
        let vm = self.vm;
        let name =
            match name.map_or_else(|| vm.getattr_optional(object, name!("__qualname__")), |name| Ok(Some(name)))? {
                Some(name) => name,
                None => vm.getattr(object, name!("__name__"))?,
            };
        let path = split_path(vm.expect_str(&name, "__qualname__")?);
        if path.iter().any(|part| *part == "<locals>") {
            return Err(pickling_error(vm, format!("Can't pickle local object {}", vm.repr(object)?)));
        }
        let module = match vm.getattr_optional(object, name!("__module__"))?.filter(|module| !module.is_none()) {
            Some(module) => module,
            None => search_modules(vm, object, &path)?,
        };
        check_reachable(vm, object, &module, &name, &path)?;

        if self.protocol >= 2
            && let key = Value::tuple([module.clone(), name.clone()])
            && let Some(code) = vm.getitem_optional(&self.shared.extension_codes, &key)?
        {
            return self.write_extension(vm.to_i64(&code)?);
        }
        if self.protocol >= 4 {
            self.save(&module)?;
            self.save(&name)?;
            self.out.op(STACK_GLOBAL);
        } else {
            self.write_path(&module, &path)?;
        }
        self.memoize(object);
        Ok(())
    }

    fn write_extension(&mut self, code: i64) -> PyResult<()> {
        match code {
            1..=0xFF => self.out.op_with(EXT1, [code as u8]),
            0x100..=0xFFFF => self.out.op_with(EXT2, (code as u16).to_le_bytes()),
            0x1_0000..=0x7FFF_FFFF => self.out.op_with(EXT4, (code as u32).to_le_bytes()),
            _ => raise!(RuntimeError, "extension code {code} is out of range"),
        }
        Ok(())
    }

    /// Before protocol 4 a name has no dots, so each further part becomes a call of `getattr`.
    fn write_path(&mut self, module: &Value, path: &[Ref<Str>]) -> PyResult<()> {
        let (vm, outermost, attributes) = (self.vm, path[0].as_value(), &path[1..]);
        for _ in attributes {
            self.save(&import::attribute(vm, "builtins", "getattr")?)?;
            if self.protocol < 2 {
                self.out.op(MARK);
            }
        }
        let [module, name] = match self.settings.fixes_imports {
            true => self.shared.to_python2.apply(vm, module, outermost)?,
            false => [module.clone(), outermost.clone()],
        };
        self.out.op(GLOBAL);
        self.write_identifier("module", &module)?;
        self.write_identifier("global", &name)?;
        for attribute in attributes {
            self.save(attribute.as_value())?;
            self.out.raw(&[if self.protocol < 2 { TUPLE } else { TUPLE2 }, REDUCE]);
        }
        Ok(())
    }

    fn write_identifier(&mut self, role: &str, identifier: &Value) -> PyResult<()> {
        let (vm, protocol) = (self.vm, self.protocol);
        match codecs::encode(
            vm,
            vm.expect_str(identifier, role)?,
            if protocol == 3 { "utf-8" } else { "ascii" },
            "strict",
        ) {
            Ok(encoded) => self.out.raw(&encoded),
            Err(cause) if vm.matches(&cause, Exc::UnicodeEncodeError) => {
                let identifier = vm.repr(identifier)?;
                let message = format!("can't pickle {role} identifier {identifier} using pickle protocol {protocol}");
                return Err(vm.with_context(pickling_error(vm, message), cause));
            }
            Err(error) => return Err(error),
        }
        self.out.op(b'\n');
        Ok(())
    }
}

/// The name of a module that holds an object which does not say where it belongs.
fn search_modules(vm: &Vm, object: &Value, path: &[Ref<Str>]) -> PyResult {
    for (name, module) in vm.modules.copy().iter() {
        let is_main = name.get::<Str>().is_some_and(|name| *name == "__main__" || *name == "__mp_main__");
        if !is_main
            && !module.is_none()
            && vm.catch(Exc::AttributeError, follow_path(vm, &module, path))?.is_some_and(|found| found.is(object))
        {
            return Ok(name);
        }
    }
    Ok(name!("__main__").to_value())
}

/// Makes sure that loading the name would give this very object.
fn check_reachable(vm: &Vm, object: &Value, module_name: &Value, name: &Value, path: &[Ref<Str>]) -> PyResult<()> {
    let refusal = |reason: &Wtf8| -> PyResult<PyErr> {
        let mut message = Wtf8Buf::from(format!("Can't pickle {}: ", vm.repr(object)?));
        message.push_wtf8(reason);
        Ok(pickling_error(vm, message))
    };
    let misplaced = |relation: &str| {
        let mut reason = Wtf8Buf::from(format!("it's not {relation} as "));
        reason.push_wtf8(vm.str(module_name)?.text());
        reason.push_str(".");
        reason.push_wtf8(vm.str(name)?.text());
        refusal(&reason)
    };
    let module = match names::import(vm, module_name) {
        Err(cause) if vm.matches(&cause, Exc::ImportError) || vm.matches(&cause, Exc::ValueError) => {
            let cause = vm.exception_object(cause);
            return Err(vm.with_context(refusal(vm.str(&cause)?.text())?, PyErr::resume(cause)));
        }
        module => module?,
    };
    match follow_path(vm, &module, path) {
        Ok(found) if found.is(object) => Ok(()),
        Ok(_) => Err(misplaced("the same object")?),
        Err(cause) if vm.matches(&cause, Exc::AttributeError) => Err(vm.with_context(misplaced("found")?, cause)),
        Err(error) => Err(error),
    }
}
