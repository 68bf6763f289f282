//! The `super` type.

use crate::builtins::descriptors::binding_target;
use crate::compile::unit::local_kind;
use crate::object::CellObject;
use crate::prelude::*;

#[derive(Default)]
pub struct Super {
    /// The search starts after this class.
    class: Field<Option<Ref<Class>>>,
    object: Field,
    /// The class whose MRO is searched; `None` if no object is bound.
    object_class: Field<Option<Ref<Class>>>,
}

trace_fields!(Super: class, object, object_class);
payload!(Super, SUPER);

pub static SUPER: TypeDef = TypeDef::of::<Super>("super")
    .subclassable()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(Super::default())))
    .methods(METHODS)
    .properties(&[
        Property::field("__thisclass__", |_, proxy| Ok(data(proxy).class.get().into())),
        Property::field("__self__", |_, proxy| Ok(data(proxy).object.get())),
        Property::field("__self_class__", |_, proxy| Ok(data(proxy).object_class.get().into())),
    ]);

fn data(proxy: &Value) -> &Super {
    proxy.this::<Super>()
}

natives!(
    static METHODS: Methods;

    /// A proxy that finds the attributes of `obj` in the classes that follow `type` in its method resolution order.
    ///
    /// Call it as `super(type, obj)`. In a method, `super()` takes the enclosing class and the first argument.
    #[called("super")]
    fn __init__(vm: &Vm, this: &Ref<Super>, #[forward] args: Args<'_>) -> PyResult<()> {
        let (class, object) = match args.values {
            _ if !args.names.is_empty() => raise!(TypeError, "super() takes no keyword arguments"),
            [] => implicit_arguments(vm)?,
            [class] => (class.clone(), Value::NONE),
            [class, object] => (class.clone(), object.clone()),
            more => raise!(TypeError, "super() expected at most 2 arguments, got {}", more.len()),
        };
        let Some(class) = class.exact::<Class>() else {
            raise!(TypeError, "super() argument 1 must be a type, not {}", vm.class_of(&class));
        };
        this.object_class.set(object.unless_none().map(|object| searched_class(vm, class, object)).transpose()?);
        this.class.set(Some(class.clone()));
        this.object.set(object);
        Ok(())
    }

    fn __getattribute__(vm: &Vm, this: &Value, name: &Value) -> PyResult {
        let name = vm.attribute_name(name)?;
        let Super { class, object, object_class } = data(this);
        let classes = class.get().zip(object_class.get());
        let found = classes.and_then(|(class, searched)| inherited(vm, &class, &object.get(), &searched, &name));
        found.unwrap_or_else(|| vm.generic_getattr(this, &name))
    }

    fn __get__(vm: &Vm, this: &Value, instance: &Value, owner: Option<&Value>) -> PyResult {
        match binding_target(instance, owner)?.filter(|_| data(this).object.get().is_none()) {
            Some(object) => vm.call(vm.class_of(this).as_value(), &[data(this).class.get().into(), object.clone()]),
            None => Ok(this.clone()),
        }
    }

    fn __repr__(_: &Vm, this: &Ref<Super>) -> String {
        let class = this.class.get().map_or_else(|| "NULL".to_owned(), |class| class.to_string());
        let object = this.object_class.get().map_or_else(|| "NULL".to_owned(), |class| format!("<{class} object>"));
        format!("<super: <class '{class}'>, {object}>")
    }
);

/// The running function's `__class__` and first argument.
fn implicit_arguments(vm: &Vm) -> PyResult<(Value, Value)> {
    let Some(frame) = vm.frame_at_depth(0) else { raise!(RuntimeError, "super(): no current frame") };
    let code = frame.code();
    if code.arg_count == 0 {
        raise!(RuntimeError, "super(): no arguments");
    }
    let variable = |index: usize| {
        let slot = frame.local(vm, index)?;
        let cell =
            slot.exact::<CellObject>().filter(|_| code.local_kinds[index] & (local_kind::CELL | local_kind::FREE) != 0);
        Some(cell.map_or_else(|| slot.clone(), |cell| cell.0.get())).filter(|value| !value.is_unbound())
    };
    let Some(object) = variable(0) else { raise!(RuntimeError, "super(): arg[0] deleted") };
    let is_class_cell =
        |&index: &usize| code.local_kinds[index] & local_kind::FREE != 0 && code.local_names[index] == "__class__";
    let Some(index) = (0..code.local_names.len()).find(is_class_cell) else {
        raise!(RuntimeError, "super(): __class__ cell not found");
    };
    match variable(index) {
        Some(class) if class.kind() == Kind::Class => Ok((class, object)),
        Some(other) => raise!(RuntimeError, "super(): __class__ is not a type ({})", vm.class_of(&other)),
        None => raise!(RuntimeError, "super(): empty __class__ cell"),
    }
}

/// The class whose MRO `super(class, object)` searches.
#[inline]
fn searched_class(vm: &Vm, class: &Class, object: &Value) -> PyResult<Ref<Class>> {
    let derives = |candidate: &Ref<Class>| candidate.is_subclass_of(class);
    if let Some(found) = object.exact().cloned().filter(derives).or_else(|| Some(vm.class_of(object)).filter(derives)) {
        return Ok(found);
    }
    let claimed = vm.getattr_optional(object, name!("__class__"))?;
    claimed.and_then(|claimed| claimed.into_exact().ok()).filter(derives).ok_or_else(|| unrelated(vm, class, object))
}

/// The error for an object whose MRO does not have the class.
#[cold]
pub fn unrelated(vm: &Vm, class: &Class, object: &Value) -> PyErr {
    let given = match object.exact::<Class>() {
        Some(given) => format!("type {given}"),
        None => format!("instance of {}", vm.class_of(object)),
    };
    error!(TypeError, "super(type, obj): obj ({given}) is not an instance or subtype of type ({class}).")
}

/// The first definition of `name` that comes after `class` in the MRO of `searched`.
pub fn find_after(class: &Ref<Class>, searched: &Class, name: &Ref<Str>) -> Option<Value> {
    let mro = searched.mro.get();
    let later = mro.iter().skip_while(|entry| !entry.is(class.as_value())).skip(1);
    later.filter_map(Value::exact::<Class>).find_map(|entry| entry.dict.get_name(name))
}

fn inherited(vm: &Vm, class: &Ref<Class>, object: &Value, searched: &Ref<Class>, name: &Ref<Str>) -> Option<PyResult> {
    let attribute = find_after(class, searched, name).filter(|_| !name.is(name!("__class__")))?;
    Some(vm.bind_descriptor(attribute, (!object.is(searched.as_value())).then_some(object), searched))
}

/// `super(class, object).name`.
pub fn attribute(vm: &Vm, class: &Value, object: &Value, name: &Ref<Str>) -> PyResult {
    if let (Some(class), Some(object)) = (class.exact::<Class>(), object.unless_none())
        && let Some(found) = inherited(vm, class, object, &searched_class(vm, class, object)?, name)
    {
        return found;
    }
    vm.getattr(&vm.call_class(vm.class(&SUPER), Args::of(&[class.clone(), object.clone()]))?, name)
}
