//! Finding an object by the name of its module and its own.

use super::Shared;
use crate::prelude::*;
use crate::runtime::import;

/// One direction of the changes of name between Python 2 and 3.
pub(super) struct Renaming {
    globals: Value,
    modules: Value,
}

impl Renaming {
    pub fn new(vm: &Vm, globals: &str, modules: &str) -> PyResult<Renaming> {
        let table = |name| import::attribute(vm, "_compat_pickle", name);
        Ok(Renaming { globals: table(globals)?, modules: table(modules)? })
    }

    pub fn apply(&self, vm: &Vm, module: &Value, name: &Value) -> PyResult<[Value; 2]> {
        let names = [module.clone(), name.clone()];
        let renamed = match vm.getitem_optional(&self.globals, &Value::tuple(names.clone()))? {
            Some(pair) => pair,
            None => match vm.getitem_optional(&self.modules, module)? {
                Some(module) => Value::tuple([module, name.clone()]),
                None => return Ok(names),
            },
        };
        pair_of_strings(&renamed).ok_or_else(|| error!(RuntimeError, "_compat_pickle must map names to strings"))
    }
}

pub(super) fn pair_of_strings(pair: &Value) -> Option<[Value; 2]> {
    match &pair.get::<Tuple>()?[..] {
        [first, second] if first.get::<Str>().and(second.get::<Str>()).is_some() => {
            Some([first.clone(), second.clone()])
        }
        _ => None,
    }
}

/// Goes through `__import__`, which a program may have replaced.
pub(super) fn import(vm: &Vm, module: &Value) -> PyResult {
    let name = Str::interned(module.get().ok_or_else(|| error!(TypeError, "module name must be a string"))?);
    import::import_name(vm, &name, &Dict::empty(), &Value::NONE, &Value::int(0))?;
    import::absolute(vm, &name)
}

/// The parts of a dotted name.
pub(super) fn split_path(name: &Ref<Str>) -> Vec<Ref<Str>> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'.', name.as_bytes()).chain([name.as_bytes().len()]);
    ends.map(|end| name.piece(&name.text()[std::mem::replace(&mut start, end + 1)..end])).collect()
}

pub(super) fn follow_path(vm: &Vm, module: &Value, path: &[Ref<Str>]) -> PyResult {
    path.iter().try_fold(module.clone(), |parent, name| vm.getattr(&parent, &Str::interned(name)))
}

/// What `Unpickler.find_class` does unless it is overridden.
pub(super) fn find_class(vm: &Vm, module: &Value, name: &Value, protocol: u8, fixes_imports: bool) -> PyResult {
    if let Some(audit) = vm.sys.get_name(name!("audit")) {
        vm.call(&audit, &[name!("pickle.find_class").to_value(), module.clone(), name.clone()])?;
    }
    let [module_name, name] = match protocol < 3 && fixes_imports {
        true => Shared::of(vm)?.from_python2.apply(vm, module, name)?,
        false => [module.clone(), name.clone()],
    };
    let (module, attribute) = (import(vm, &module_name)?, vm.attribute_name(&name)?);
    if protocol < 4 || !attribute.as_bytes().contains(&b'.') {
        return vm.getattr(&module, &attribute);
    }
    match follow_path(vm, &module, &split_path(&attribute)) {
        Err(missing) if vm.matches(&missing, Exc::AttributeError) => {
            let (name, module) = (vm.repr(&name)?, vm.repr(&module_name)?);
            Err(vm.with_context(error!(AttributeError, "Can't resolve path {name} on module {module}"), missing))
        }
        found => found,
    }
}
