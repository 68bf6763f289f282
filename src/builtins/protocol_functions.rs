//! The built-in functions that apply one of the object protocols, or look into a namespace.

use crate::builtins::{frame, list};
use crate::prelude::*;

pub static FUNCTIONS: &[NativeDef] = &[
    def1("abs", |vm, x| vm.unary(UnaryOp::Absolute, x))
        .doc("abs($module, x, /)\n--\n\nReturn the absolute value of the argument."),
    def_keywords("breakpoint", breakpoint).doc("Call sys.breakpointhook(*args, **kws)."),
    def1("callable", |vm, object| Ok(vm.is_callable(object).into())).doc("Return whether the object can be called."),
    def2("delattr", |vm, object, name| vm.delattr(object, &vm.attribute_name(name)?).map(Value::from))
        .doc("delattr($module, obj, name, /)\n--\n\nDelete the named attribute from the given object."),
    def_positional("dir", 0, 1, dir).doc("Return the sorted names of an object's attributes, or of the current scope."),
    def2("divmod", Vm::divmod).doc("divmod($module, x, y, /)\n--\n\nReturn the tuple (x//y, x%y)."),
    def_positional("format", 1, 2, format)
        .doc("format($module, value, format_spec='', /)\n--\n\nReturn type(value).__format__(value, format_spec)"),
    def_positional("getattr", 2, 3, getattr).doc("Get a named attribute from an object, or else the default."),
    def0("globals", globals).doc("Return the dictionary containing the current scope's global variables."),
    def2("hasattr", |vm, object, name| Ok(vm.getattr_optional(object, &vm.attribute_name(name)?)?.is_some().into()))
        .doc("hasattr($module, obj, name, /)\n--\n\nReturn whether the object has an attribute with the given name."),
    def1("hash", |vm, object| Ok(vm.hash(object)?.into())).doc("Return the hash value for the given object."),
    def1("id", |_, object| Ok(object.bits().into())).doc("Return the identity of an object."),
    def2("isinstance", |vm, object, classes| Ok(vm.isinstance(object, classes)?.into())).doc(
        "isinstance($module, obj, class_or_tuple, /)\n--\n\n\
         Return whether an object is an instance of a class or of a subclass thereof.",
    ),
    def2("issubclass", |vm, class, classes| Ok(vm.issubclass(class, classes)?.into())).doc(
        "issubclass($module, cls, class_or_tuple, /)\n--\n\n\
         Return whether 'cls' is derived from another class or is the same class.",
    ),
    def1("len", |vm, container| Ok(vm.len(container)?.into())).doc("Return the number of items in a container."),
    def0("locals", locals).doc("Return a dictionary containing the current scope's local variables."),
    def_keywords("pow", |vm, args| {
        let ([base, exponent], [modulus]) = args.bind("pow", ["base", "exp"], ["mod"])?;
        vm.power_modulo(base, exponent, modulus.unwrap_or(&Value::NONE))
    })
    .doc("pow($module, /, base, exp, mod=None)\n--\n\nEquivalent to base**exp, or to base**exp % mod."),
    def1("repr", Vm::repr_object).doc("Return the canonical string representation of the object."),
    def3("setattr", |vm, object, name, value| {
        vm.setattr(object, &vm.attribute_name(name)?, value.clone()).map(Value::from)
    })
    .doc("setattr($module, obj, name, value, /)\n--\n\nSet the named attribute on the given object."),
    def_positional("vars", 0, 1, vars).doc("Return an object's __dict__, or the current scope's local variables."),
];

fn breakpoint(vm: &Vm, args: Args<'_>) -> PyResult {
    let Some(hook) = vm.sys.get_name(name!("breakpointhook")) else { raise!(RuntimeError, "lost sys.breakpointhook") };
    vm.call_args(&hook, args)
}

fn dir(vm: &Vm, arguments: &[Value]) -> PyResult {
    let names = match arguments.first() {
        Some(object) => vm.call_special(object, name!("__dir__"), &[])?,
        None => Some(vm.call_method(&locals(vm)?, name!("keys"), &[])?),
    };
    let names = List::of(vm.collect(&names.ok_or_else(|| error!(TypeError, "object does not provide __dir__"))?)?);
    list::sort(vm, &names, None, false)?;
    Ok(names.into())
}

fn format(vm: &Vm, arguments: &[Value]) -> PyResult {
    let spec = arguments.get(1).unwrap_or(name!("").as_value());
    vm.expect_str(spec, "format() argument 2")?;
    vm.format_object(&arguments[0], spec)
}

fn getattr(vm: &Vm, arguments: &[Value]) -> PyResult {
    let (object, name) = (&arguments[0], vm.attribute_name(&arguments[1])?);
    match arguments.get(2) {
        Some(default) => Ok(vm.getattr_optional(object, &name)?.unwrap_or_else(|| default.clone())),
        None => vm.getattr(object, &name),
    }
}

fn no_frame() -> PyErr {
    error!(SystemError, "frame does not exist")
}

fn globals(vm: &Vm) -> PyResult {
    let function = vm.current_function().ok_or_else(no_frame)?;
    Ok(function.globals_object.get().unwrap_or_else(|| function.globals.to_value()))
}

fn locals(vm: &Vm) -> PyResult {
    frame::locals_of(vm, &vm.frame_at_depth(0).ok_or_else(no_frame)?)
}

fn vars(vm: &Vm, arguments: &[Value]) -> PyResult {
    let Some(object) = arguments.first() else { return locals(vm) };
    let dict = vm.getattr_optional(object, name!("__dict__"))?;
    dict.ok_or_else(|| error!(TypeError, "vars() argument must have __dict__ attribute"))
}
