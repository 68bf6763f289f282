//! The `_collections` module.

mod counting;
pub mod default_dict;
pub mod deque;
mod deque_iterator;
mod deque_methods;
mod ordered_dict;
mod tuple_getter;

pub use deque::Deque;

use crate::builtins::dict::DICT;
use crate::builtins::sequence::overrides;
use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_collections")
    .doc("The native parts of the collections module.")
    .functions(counting::FUNCTIONS)
    .types(&[
        &default_dict::DEFAULT_DICT,
        &deque_methods::DEQUE,
        &deque_iterator::DEQUE_ITERATOR,
        &deque_iterator::DEQUE_REVERSE_ITERATOR,
        &ordered_dict::ORDERED_DICT,
        &tuple_getter::TUPLE_GETTER,
    ]);

/// The dict in `mapping`, unless its class overrides one of these methods of dict.
fn dict_unless_overridden<'a>(vm: &Vm, mapping: &'a Value, methods: &[&Ref<Str>]) -> Option<&'a Ref<Dict>> {
    let class = vm.class_of(mapping);
    mapping.get().filter(|_| !methods.iter().any(|name| overrides(vm, &class, &DICT, name)))
}

/// The descriptor of a field of a named tuple.
pub struct TupleGetter {
    pub index: usize,
    doc: Field,
}

trace_fields!(TupleGetter: doc);
payload!(TupleGetter, tuple_getter::TUPLE_GETTER);

impl TupleGetter {
    #[inline]
    pub fn get(&self, vm: &Vm, object: &Value) -> PyResult {
        let Some(tuple) = object.get::<Tuple>() else {
            let (index, class) = (self.index, vm.class_of(object));
            raise!(TypeError, "descriptor for index '{index}' for tuple subclasses doesn't apply to '{class}' object")
        };
        tuple.get(self.index).cloned().ok_or_else(|| error!(IndexError, "tuple index out of range"))
    }
}
