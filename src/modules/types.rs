//! The `_types` module: names for the built-in types that have none in `builtins`.

use crate::builtins::{self, descriptors, generator, native_function, singletons};
use crate::prelude::*;

pub static MODULE: ModuleDef =
    ModuleDef::named("_types").doc("Define names for built-in types.").setup(|vm, namespace| {
        TYPES.iter().for_each(|(name, def)| namespace.define(name, vm.class(def).clone()));
        Ok(())
    });

/// It has no instances, since only C extensions make them.
static CAPSULE: TypeDef = TypeDef::core("PyCapsule");

static TYPES: &[(&str, &TypeDef)] = &[
    ("AsyncGeneratorType", &generator::ASYNC_GENERATOR),
    ("BuiltinFunctionType", &native_function::BUILTIN_FUNCTION),
    ("BuiltinMethodType", &native_function::BUILTIN_FUNCTION),
    ("CapsuleType", &CAPSULE),
    ("CellType", &builtins::cell::CELL),
    ("ClassMethodDescriptorType", &native_function::CLASS_METHOD_DESCRIPTOR),
    ("CodeType", &builtins::code::CODE),
    ("CoroutineType", &generator::COROUTINE),
    ("EllipsisType", &singletons::ELLIPSIS_TYPE),
    ("FrameType", &builtins::frame::FRAME),
    ("FunctionType", &builtins::function::FUNCTION),
    ("GeneratorType", &generator::GENERATOR),
    ("GenericAlias", &builtins::generic_alias::GENERIC_ALIAS),
    ("GetSetDescriptorType", &descriptors::GETSET_DESCRIPTOR),
    ("LambdaType", &builtins::function::FUNCTION),
    ("MappingProxyType", &builtins::mapping_proxy::MAPPING_PROXY),
    ("MemberDescriptorType", &descriptors::MEMBER_DESCRIPTOR),
    ("MethodDescriptorType", &native_function::METHOD_DESCRIPTOR),
    ("MethodType", &builtins::method::METHOD),
    ("MethodWrapperType", &native_function::METHOD_WRAPPER),
    ("ModuleType", &builtins::module::MODULE),
    ("NoneType", &singletons::NONE_TYPE),
    ("NotImplementedType", &singletons::NOT_IMPLEMENTED_TYPE),
    ("SimpleNamespace", &builtins::simple_namespace::SIMPLE_NAMESPACE),
    ("TracebackType", &builtins::traceback::TRACEBACK),
    ("UnionType", &builtins::union::UNION),
    ("WrapperDescriptorType", &native_function::WRAPPER_DESCRIPTOR),
];
