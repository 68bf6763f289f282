//! Freeing an interpreter with all its objects, and finding those that a wrong count keeps alive.

use std::collections::BTreeMap;

use crate::modules::io::console;
use crate::object::{Age, Flags, collector, heap};
use crate::prelude::*;
use crate::runtime::{builtin_type_of, weak};

/// Runs no Python code: finalisers have had their turn in [`super::lifecycle::shut_down`].
pub fn tear_down(vm: Box<Vm>) {
    let notifying = collector::objects_with(Flags::NOTIFY);
    for object in &notifying {
        weak::clear_references_to(object);
    }
    // What died before now is among them.
    for header in notifying.iter().filter_map(Value::header) {
        header.clear(Flags::NOTIFY | Flags::DYING);
    }
    drop((notifying, heap::take_dying()));
    console::forget_output();
    drop(vm);
    collector::unfreeze();
    while collector::collect(Age::Old).freed > 0 {}
}

/// After [`tear_down`], how many objects of each type remain, apart from those that the thread shares.
pub fn leaked_objects() -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for object in collector::objects_where(|header| !header.has(Flags::INTERNED)) {
        if !object.is(Tuple::empty().as_value()) {
            let name = builtin_type_of(&object).map_or_else(|| format!("{:?}", object.kind()), |def| def.name.into());
            *counts.entry(name).or_default() += 1;
        }
    }
    counts
}
