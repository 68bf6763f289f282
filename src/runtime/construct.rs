//! Calling a class: `__new__`, then `__init__`.

use super::native::is_method;
use crate::prelude::*;
use crate::runtime::{NativeFunction, Owner};
use crate::upward::types::{OBJECT, TYPE};

natives!(
    /// The `__new__` of every built-in type, bound to the class of that type.
    pub static NEW: Methods;

    /// Make an instance of the class that is given first. help(type) shows the other arguments.
    #[classmethod]
    fn __new__(vm: &Vm, owner: &Ref<Class>, #[forward] args: Args<'_>) -> PyResult {
        if args.positional().is_empty() {
            raise!(TypeError, "{owner}.__new__(): not enough arguments");
        }
        let (class, args) = args.receiver();
        match class.exact::<Class>() {
            Some(class) => construct(vm, owner, class, args),
            None => raise!(TypeError, "{owner}.__new__(X): X is not a type object ({})", vm.class_of(class)),
        }
    }
);

/// The built-in type whose `__new__` this is, if it is one.
#[inline]
pub fn constructor_owner(new: &Value) -> Option<&'static TypeDef> {
    match new.exact::<NativeFunction>().filter(|function| std::ptr::eq(function.def, NEW.as_ptr()))?.owner {
        Owner::Type(def) => Some(def),
        Owner::Module(_) => None,
    }
}

/// Whether `new`, the class's `__new__`, does nothing but allocate an instance.
#[inline]
fn is_plain(class: &Class, new: &Value) -> bool {
    constructor_owner(new).is_some_and(|def| std::ptr::eq(def, &OBJECT))
        && class.layout.native_base.is_none()
        && class.flags.get() & Class::ABSTRACT == 0
}

/// Runs the constructor of the built-in class `owner`, if what it makes can be an instance of `class`.
#[inline]
fn construct(vm: &Vm, owner: &Ref<Class>, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    if !class.is_subclass_of(owner) {
        raise!(TypeError, "{owner}.__new__({class}): {class} is not a subtype of {owner}");
    }
    let data = |class: &Class| class.layout.native_base.map(std::ptr::from_ref);
    let insists_on_its_own =
        !class.is(owner) && class.def.is_some_and(|def| !def.subclassable && def.constructor.is_some());
    match owner.def.and_then(|def| def.constructor) {
        Some(constructor) if data(class) == data(owner) && !insists_on_its_own => constructor(vm, class, args),
        _ => Err(unsafe_constructor(owner, class)),
    }
}

#[cold]
fn unsafe_constructor(owner: &Class, class: &Ref<Class>) -> PyErr {
    let bases = std::iter::successors(Some(class.clone()), |class| class.base.get());
    match bases.filter_map(|class| class.def).find(|def| def.constructor.is_some() && !std::ptr::eq(*def, &OBJECT)) {
        Some(def) => error!(TypeError, "{owner}.__new__({class}) is not safe, use {}.__new__()", def.name),
        None => error!(TypeError, "cannot create '{class}' instances"),
    }
}

impl Vm {
    /// `type.__call__`: `__new__`, then `__init__`.
    pub fn call_class(&self, class: &Ref<Class>, args: Args<'_>) -> PyResult {
        self.check_native_stack()?;
        let object = match class.def.and_then(|def| def.constructor) {
            Some(_) if class.is_builtin(&TYPE) && args.positional().len() != 3 => return self.type_of_argument(args),
            Some(constructor) => constructor(self, class, args)?,
            None => {
                let new = self.lookup(class, name!("__new__"));
                let new = new.ok_or_else(|| error!(TypeError, "cannot create '{class}' instances"))?;
                if is_plain(class, &new)
                    && let Some(init) = self.own_init(class)
                {
                    return self.initialize(self.new_instance(class, None).into(), &init, args);
                }
                match constructor_owner(&new) {
                    Some(def) => construct(self, self.class(def), class, args)?,
                    None => self.call_with_first(&self.bind_descriptor(new, None, class)?, class.as_value(), args)?,
                }
            }
        };
        self.initialize_new(class, object, args)
    }

    /// Calls the `__init__` of what the `__new__` of `class` has returned, if that is an instance of it.
    #[inline]
    pub fn initialize_new(&self, class: &Ref<Class>, object: Value, args: Args<'_>) -> PyResult {
        let own_class = self.class_of(&object);
        match self.own_init(&own_class).filter(|_| own_class.is_subclass_of(class)) {
            Some(init) => self.initialize(object, &init, args),
            None => Ok(object),
        }
    }

    /// The class's `__init__`, unless that is `object`'s.
    #[inline]
    pub fn own_init(&self, class: &Class) -> Option<Value> {
        self.lookup(class, name!("__init__")).filter(|init| !is_method(init, &OBJECT, "__init__"))
    }

    #[inline]
    fn initialize(&self, object: Value, init: &Value, args: Args<'_>) -> PyResult {
        let result = self.call_found(init, &object, args)?;
        if !result.is_none() {
            raise!(TypeError, "__init__() should return None, not '{}'", self.class_of(&result));
        }
        Ok(object)
    }

    fn type_of_argument(&self, args: Args<'_>) -> PyResult {
        match args.positional() {
            [object] if args.names.is_empty() => Ok(self.class_of(object).into()),
            [_] => raise!(TypeError, "type() takes no keyword arguments"),
            _ => raise!(TypeError, "type() takes 1 or 3 arguments"),
        }
    }

    /// `type(name, bases, namespace)`, where `name` may have a module in front.
    pub fn new_class(&self, name: &str, bases: &[Value], namespace: Ref<Dict>) -> PyResult<Ref<Class>> {
        let (module, name) = name.rsplit_once('.').unwrap_or(("builtins", name));
        if namespace.find_name(name!("__module__")).is_none() {
            namespace.define("__module__", module);
        }
        let arguments = [name.into(), Tuple::from_slice(bases).into(), namespace.into()];
        let class = self.call_class(self.class(&TYPE), Args::of(&arguments))?;
        class.into_exact().map_err(|_| error!(TypeError, "the metaclass of '{name}' did not make a class"))
    }
}
