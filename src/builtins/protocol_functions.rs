//! The built-in functions that apply one of the object protocols, or look into a namespace.

use crate::builtins::{frame, function, list};
use crate::prelude::*;

natives!(
    pub static FUNCTIONS: Functions;

    /// Return the magnitude of a number.
    fn abs(vm: &Vm, x: &Value) -> PyResult {
        vm.unary(UnaryOp::Absolute, x)
    }

    /// Call sys.breakpointhook, which by default enters the debugger here.
    fn breakpoint(vm: &Vm, #[rest] args: &[Value], #[keywords] kws: Args<'_>) -> PyResult {
        vm.call_with_dict(&vm.sys_attribute(name!("breakpointhook"))?, args, Some(&kws.keywords_dict()))
    }

    /// Return whether the object can be called.
    #[pure]
    fn callable(vm: &Vm, obj: &Value) -> bool {
        vm.is_callable(obj)
    }

    /// Delete the object's attribute of that name, as `del obj.name` does.
    fn delattr(vm: &Vm, obj: &Value, name: &Value) -> PyResult<()> {
        vm.delattr(obj, &vm.attribute_name(name)?)
    }

    /// Return the sorted names of an object's attributes, or of the current scope's variables.
    fn dir(vm: &Vm, #[default(omitted)] object: Option<&Value>) -> PyResult<Ref<List>> {
        let names = match object {
            Some(object) => vm.call_special(object, name!("__dir__"), &[])?,
            None => Some(vm.call_method(&locals(vm)?, name!("keys"), &[])?),
        };
        let names = List::of(vm.collect(&names.ok_or_else(|| error!(TypeError, "object does not provide __dir__"))?)?);
        list::sort(vm, &names, None, false)?;
        Ok(names)
    }

    /// Return the quotient and the remainder, `(x // y, x % y)`.
    fn divmod(vm: &Vm, x: &Value, y: &Value) -> PyResult {
        vm.divmod(x, y)
    }

    /// Return the value as text, in the way that the specification asks of its type's `__format__`.
    fn format(vm: &Vm, value: &Value, #[default("")] format_spec: &Value) -> PyResult {
        vm.expect_str(format_spec, "format() argument 2")?;
        vm.format_object(value, format_spec)
    }

    /// Return the object's attribute of that name, or the default if one is given and there is no such attribute.
    fn getattr(vm: &Vm, object: &Value, name: &Value, #[default(omitted)] default: Option<&Value>) -> PyResult {
        let name = vm.attribute_name(name)?;
        match default {
            Some(default) => Ok(vm.getattr_optional(object, &name)?.unwrap_or_else(|| default.clone())),
            None => vm.getattr(object, &name),
        }
    }

    /// Return the dict that holds the current module's variables.
    fn globals(vm: &Vm) -> PyResult {
        Ok(function::globals_of(&*vm.current_function().ok_or_else(no_frame)?))
    }

    /// Return whether reading the object's attribute of that name raises no AttributeError.
    fn hasattr(vm: &Vm, obj: &Value, name: &Value) -> PyResult<bool> {
        Ok(vm.getattr_optional(obj, &vm.attribute_name(name)?)?.is_some())
    }

    /// Return the object's hash, an int that is the same for objects that are equal.
    #[plain]
    fn hash(vm: &Vm, obj: &Value) -> PyResult<i64> {
        vm.hash(obj)
    }

    /// Return an int that no other object has for as long as this one lives.
    fn id(_: &Vm, obj: &Value) -> u64 {
        obj.bits()
    }

    /// Return whether the object is an instance of the class, or of any class in a tuple or a union.
    fn isinstance(vm: &Vm, obj: &Value, class_or_tuple: &Value) -> PyResult<bool> {
        vm.isinstance(obj, class_or_tuple)
    }

    /// Return whether `cls` is the class or derives from it, or from any class in a tuple or a union.
    fn issubclass(vm: &Vm, cls: &Value, class_or_tuple: &Value) -> PyResult<bool> {
        vm.issubclass(cls, class_or_tuple)
    }

    /// Return how many items a container has.
    fn len(vm: &Vm, obj: &Value) -> PyResult<usize> {
        vm.len(obj)
    }

    /// Return a mapping of the current scope's variables. In a function it is a copy.
    fn locals(vm: &Vm) -> PyResult {
        frame::locals_of(vm, &vm.frame_at_depth(0).ok_or_else(no_frame)?)
    }

    /// Return `base ** exp`, or `base ** exp % mod` computed with no larger number than the modulus needs.
    #[plain]
    fn pow(vm: &Vm, #[named] base: &Value, #[named] exp: &Value, #[named(None)] r#mod: &Value) -> PyResult {
        vm.power_modulo(base, exp, r#mod)
    }

    /// Return text that shows the object to a programmer: where possible, an expression that makes it.
    #[plain]
    fn repr(vm: &Vm, obj: &Value) -> PyResult {
        vm.repr_object(obj)
    }

    /// Set the object's attribute of that name, as `obj.name = value` does.
    fn setattr(vm: &Vm, obj: &Value, name: &Value, value: &Value) -> PyResult<()> {
        vm.setattr(obj, &vm.attribute_name(name)?, value.clone())
    }

    /// Return an object's `__dict__`, or what locals() does.
    fn vars(vm: &Vm, #[default(omitted)] object: Option<&Value>) -> PyResult {
        let Some(object) = object else { return locals(vm) };
        let dict = vm.getattr_optional(object, name!("__dict__"))?;
        dict.ok_or_else(|| error!(TypeError, "vars() argument must have __dict__ attribute"))
    }
);

fn no_frame() -> PyErr {
    error!(SystemError, "frame does not exist")
}
