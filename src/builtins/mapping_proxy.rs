//! The `mappingproxy` type: a read-only view of a mapping.

use super::sequence::comparison_methods;
use crate::prelude::*;

pub struct MappingProxy(Value);

trace_fields!(MappingProxy: 0);
payload!(MappingProxy, MAPPING_PROXY);

pub static MAPPING_PROXY: TypeDef = TypeDef::of::<MappingProxy>("mappingproxy")
    .mapping()
    .generic()
    .new(&NEW)
    .methods(METHODS)
    .method_tables(&[comparison_methods!(compare)]);

natives!(
    static NEW: Constructor;

    /// A view of a mapping through which it cannot be changed.
    fn mappingproxy(vm: &Vm, _: &Ref<Class>, #[named] mapping: &Value) -> PyResult {
        let is_sequence = matches!(mapping.unwrapped().kind(), Kind::List | Kind::Tuple);
        if is_sequence || !vm.has_special(mapping, name!("__getitem__")) {
            raise!(TypeError, "mappingproxy() argument must be a mapping, not {}", vm.class_of(mapping));
        }
        Ok(new(mapping.clone()))
    }
);

natives!(
    static METHODS: Methods;

    fn __getitem__(vm: &Vm, this: &Value, key: &Value) -> PyResult {
        vm.getitem(mapping(vm, this)?, key)
    }

    fn __contains__(vm: &Vm, this: &Value, key: &Value) -> PyResult<bool> {
        vm.contains(mapping(vm, this)?, key)
    }

    fn __len__(vm: &Vm, this: &Value) -> PyResult<usize> {
        vm.len(mapping(vm, this)?)
    }

    fn __iter__(vm: &Vm, this: &Value) -> PyResult {
        vm.iter(mapping(vm, this)?)
    }

    fn __hash__(vm: &Vm, this: &Value) -> PyResult<i64> {
        vm.hash(mapping(vm, this)?)
    }

    fn __str__(vm: &Vm, this: &Value) -> PyResult {
        vm.str_object(mapping(vm, this)?)
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<String> {
        Ok(format!("mappingproxy({})", vm.repr(mapping(vm, this)?)?))
    }

    /// Return the key's value, or the default if the key is absent.
    fn get(vm: &Vm, this: &Value, key: &Value, #[default(None)] default: &Value) -> PyResult {
        vm.call_method(mapping(vm, this)?, name!("get"), &[key.clone(), default.clone()])
    }

    /// Return a view of the mapping's keys.
    fn keys(vm: &Vm, this: &Value) -> PyResult {
        vm.call_method(mapping(vm, this)?, name!("keys"), &[])
    }

    /// Return a view of the mapping's values.
    fn values(vm: &Vm, this: &Value) -> PyResult {
        vm.call_method(mapping(vm, this)?, name!("values"), &[])
    }

    /// Return a view of the mapping's pairs of key and value.
    fn items(vm: &Vm, this: &Value) -> PyResult {
        vm.call_method(mapping(vm, this)?, name!("items"), &[])
    }

    /// Return a shallow copy of the mapping itself.
    fn copy(vm: &Vm, this: &Value) -> PyResult {
        vm.call_method(mapping(vm, this)?, name!("copy"), &[])
    }

    fn __reversed__(vm: &Vm, this: &Value) -> PyResult {
        vm.call_method(mapping(vm, this)?, name!("__reversed__"), &[])
    }

    fn __or__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        vm.binary(BinaryOp::Or, &operand(this), &operand(value))
    }

    fn __ror__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        __or__(vm, value, this)
    }

    fn __ior__(_: &Vm, _this: &Value, _value: &Value) -> PyResult {
        raise!(TypeError, "'|=' is not supported by mappingproxy; use '|' instead")
    }
);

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
