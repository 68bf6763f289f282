//! The `mappingproxy` type: a read-only view of a mapping.

use super::sequence::comparison_methods;
use crate::prelude::*;

pub struct MappingProxy(Value);

trace_fields!(MappingProxy: 0);
payload!(MappingProxy, MAPPING_PROXY);

pub static MAPPING_PROXY: TypeDef = TypeDef::of::<MappingProxy>("mappingproxy")
    .doc("mappingproxy(mapping)\n--\n\nRead-only proxy of a mapping.")
    .mapping()
    .generic()
    .constructor(|vm, _, args| {
        let ([mapping], []) = args.bind("mappingproxy", ["mapping"], [])?;
        if !vm.has_special(mapping, name!("__getitem__"))
            || matches!(mapping.unwrapped().kind(), Kind::List | Kind::Tuple)
        {
            raise!(TypeError, "mappingproxy() argument must be a mapping, not {}", vm.class_of(mapping));
        }
        Ok(new(mapping.clone()))
    })
    .methods(&[
        def2("__getitem__", |vm, proxy, key| vm.getitem(mapping(vm, proxy)?, key)),
        def2("__contains__", |vm, proxy, key| Ok(vm.contains(mapping(vm, proxy)?, key)?.into())),
        def1("__len__", |vm, proxy| Ok(vm.len(mapping(vm, proxy)?)?.into())),
        def1("__iter__", |vm, proxy| vm.iter(mapping(vm, proxy)?)),
        def1("__hash__", |vm, proxy| Ok(vm.hash(mapping(vm, proxy)?)?.into())),
        def1("__str__", |vm, proxy| vm.str_object(mapping(vm, proxy)?)),
        def1("__repr__", |vm, proxy| Ok(format!("mappingproxy({})", vm.repr(mapping(vm, proxy)?)?).into())),
        def_positional("get", 2, 3, |vm, arguments| {
            let key_and_default = [arguments[1].clone(), arguments.get(2).cloned().into()];
            vm.call_method(mapping(vm, &arguments[0])?, name!("get"), &key_and_default)
        }),
        def1("keys", |vm, proxy| vm.call_method(mapping(vm, proxy)?, name!("keys"), &[])),
        def1("values", |vm, proxy| vm.call_method(mapping(vm, proxy)?, name!("values"), &[])),
        def1("items", |vm, proxy| vm.call_method(mapping(vm, proxy)?, name!("items"), &[])),
        def1("copy", |vm, proxy| vm.call_method(mapping(vm, proxy)?, name!("copy"), &[])),
        def1("__reversed__", |vm, proxy| vm.call_method(mapping(vm, proxy)?, name!("__reversed__"), &[])),
        def2("__or__", |vm, proxy, other| vm.binary(BinaryOp::Or, &operand(proxy), &operand(other))),
        def2("__ror__", |vm, proxy, other| vm.binary(BinaryOp::Or, &operand(other), &operand(proxy))),
        def2("__ior__", |_, _, _| raise!(TypeError, "'|=' is not supported by mappingproxy; use '|' instead")),
    ])
    .method_tables(&[comparison_methods!(compare)]);

pub fn new(mapping: Value) -> Value {
    Ref::new(MappingProxy(mapping)).into()
}

/// Proxies of proxies can nest without limit.
fn mapping<'a>(vm: &Vm, proxy: &'a Value) -> PyResult<&'a Value> {
    vm.check_native_stack().map(|()| &proxy.this::<MappingProxy>().0)
}

fn compare(vm: &Vm, op: CompareOp, proxy: &Value, other: &Value) -> PyResult {
    let (left, right) = (mapping(vm, proxy)?, other.exact::<MappingProxy>().map_or(other, |other| &other.0));
    if left.kind() == Kind::Dict && matches!(right.kind(), Kind::Dict | Kind::None) {
        // No method of the program's gets to see either, so they need no copy.
        return vm.compare(op, left, right);
    }
    vm.compare(op, &operand(proxy), other)
}

/// What stands for a value in an operation. The other operand's methods get to see it, so a dict,
/// which may be that of a class, is copied.
fn operand(value: &Value) -> Value {
    let Some(proxy) = value.exact::<MappingProxy>() else { return value.clone() };
    proxy.0.exact::<Dict>().map_or_else(|| proxy.0.clone(), |dict| dict.copy().into())
}
