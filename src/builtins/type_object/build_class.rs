//! The `class` statement.

use super::{TYPE, hierarchy};
use crate::object::CellObject;
use crate::prelude::*;
use crate::runtime::Function;
use crate::upward::run;

natives!(
    pub static BUILD_CLASS: Functions;

    /// Carry out a `class` statement, given its body as a function, its name, its bases and its keywords.
    fn __build_class__(vm: &Vm, #[forward] args: Args<'_>) -> PyResult {
        let [body, name, written_bases @ ..] = args.positional() else {
            raise!(TypeError, "__build_class__: not enough arguments");
        };
        let Some(body) = body.exact::<Function>() else {
            raise!(TypeError, "__build_class__: func must be a function")
        };
        if name.get::<Str>().is_none() {
            raise!(TypeError, "__build_class__: name is not a string");
        }
        let written_bases = Tuple::from_slice(written_bases);
        let bases = resolve_bases(vm, &written_bases)?;
        let keywords = args.keywords_dict();
        let mut metaclass = keywords.remove_name(name!("metaclass")).unwrap_or_else(|| {
            bases.first().map_or_else(|| vm.class(&TYPE).clone(), |first| vm.class_of(first)).into()
        });
        if let Some(named) = metaclass.exact::<Class>() {
            metaclass = hierarchy::most_derived_metaclass(vm, named, &bases)?.into();
        }
        let namespace = prepare(vm, &metaclass, &[name.clone(), bases.to_value()], &keywords)?;
        let cell = run::run_body(vm, body, namespace.clone())?;
        if !bases.is(&written_bases) {
            vm.setitem(&namespace, name!("__orig_bases__").as_value(), written_bases.into())?;
        }
        let class = vm.call_with_dict(&metaclass, &[name.clone(), bases.into(), namespace], Some(&keywords))?;
        if let (Kind::Class, Some(cell)) = (class.kind(), cell.exact::<CellObject>()) {
            check_class_cell(vm, &cell.0.get(), name, &class)?;
        }
        Ok(class)
    }
);

/// Replaces each base that is not a class by its `__mro_entries__`. The same tuple if there is none.
fn resolve_bases(vm: &Vm, written: &Ref<Tuple>) -> PyResult<Ref<Tuple>> {
    let (mut bases, mut changed) = (Vec::new(), false);
    for base in written.iter() {
        let hook = if base.kind() == Kind::Class { None } else { vm.getattr_optional(base, name!("__mro_entries__"))? };
        let Some(hook) = hook else {
            bases.push(base.clone());
            continue;
        };
        let entries = vm.call(&hook, &[written.to_value()])?;
        let Some(entries) = entries.get::<Tuple>() else { raise!(TypeError, "__mro_entries__ must return a tuple") };
        bases.extend_from_slice(entries);
        changed = true;
    }
    Ok(if changed { Tuple::of(bases) } else { written.clone() })
}

fn prepare(vm: &Vm, metaclass: &Value, arguments: &[Value], keywords: &Dict) -> PyResult {
    let Some(hook) = vm.getattr_optional(metaclass, name!("__prepare__"))? else { return Ok(Dict::empty().into()) };
    let namespace = vm.call_with_dict(&hook, arguments, Some(keywords))?;
    if !vm.has_special(&namespace, name!("__getitem__")) {
        let owner = metaclass.exact::<Class>().map_or_else(|| "<metaclass>".to_owned(), ToString::to_string);
        raise!(TypeError, "{owner}.__prepare__() must return a mapping, not {}", vm.class_of(&namespace));
    }
    Ok(namespace)
}

fn check_class_cell(vm: &Vm, contents: &Value, name: &Value, class: &Value) -> PyResult<()> {
    if contents.is(class) {
        return Ok(());
    }
    let (name, class) = (vm.repr(name)?, vm.repr(class)?);
    if contents.is_unbound() {
        raise!(
            RuntimeError,
            "__class__ not set defining {name} as {class}. Was __classcell__ propagated to type.__new__?"
        );
    }
    raise!(TypeError, "__class__ set to {} defining {name} as {class}", vm.repr(contents)?)
}
