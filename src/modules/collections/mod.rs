//! The `_collections` module.

mod counting;
pub mod default_dict;
mod deque_iterator;
pub mod deque_methods;
mod ordered_dict;
pub mod tuple_getter;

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
