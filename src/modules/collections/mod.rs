//! The `_collections` module.

pub mod default_dict;
pub mod deque;
mod deque_iterator;
mod ordered_dict;

use std::ops::ControlFlow;

pub use deque::Deque;

use crate::builtins::dict::DICT;
use crate::interpreter::instruction::fast;
use crate::prelude::*;
use crate::runtime::{Consumer, GO_ON};

pub static MODULE: ModuleDef = ModuleDef::named("_collections")
    .doc("The native parts of the collections module.")
    .functions(&[def2("_count_elements", count_elements).doc("Add one to the mapping's count of each item.")])
    .types(&[
        &default_dict::DEFAULT_DICT,
        &deque::DEQUE,
        &deque_iterator::DEQUE_ITERATOR,
        &deque_iterator::DEQUE_REVERSE_ITERATOR,
        &ordered_dict::ORDERED_DICT,
        &TUPLE_GETTER,
    ]);

/// The dict in `mapping`, unless its class overrides one of these methods of dict.
fn dict_unless_overridden<'a>(vm: &Vm, mapping: &'a Value, methods: &[&Ref<Str>]) -> Option<&'a Ref<Dict>> {
    let (class, find) = (vm.class_of(mapping), |class: &Class, name| vm.lookup(class, name).map(|found| found.bits()));
    mapping.get().filter(|_| methods.iter().all(|name| find(&class, name) == find(vm.class(&DICT), name)))
}

fn count_elements(vm: &Vm, counts: &Value, iterable: &Value) -> PyResult {
    let (zero, one) = (Value::fitting_int(0), Value::fitting_int(1));
    let Some(dict) = dict_unless_overridden(vm, counts, &[name!("get"), name!("__setitem__")]) else {
        let get = vm.getattr(counts, name!("get"))?;
        let count = |item: Value| {
            let count = vm.call(&get, &[item.clone(), zero.clone()])?;
            vm.setitem(counts, &item, vm.binary(BinaryOp::Add, &count, &one)?)
        };
        return vm.for_each(iterable, count).map(Value::from);
    };
    vm.consume(iterable, &mut Tally(dict)).map(|_| Value::NONE)
}

struct Tally<'a>(&'a Ref<Dict>);

impl Tally<'_> {
    /// Counts an item that has been looked up, unless its count so far is not a small int or memory is short.
    #[inline(always)]
    fn add(&self, item: &Value, hash: i64, position: Option<usize>) -> bool {
        match position.map(|position| (position, self.0.value_at(position).as_small_int())) {
            None if self.0.can_grow() => self.0.push(hash, item.clone(), Value::fitting_int(1)),
            Some((position, Some(count))) => drop(self.0.replace_at(position, Value::int(count + 1))),
            _ => return false,
        }
        true
    }
}

impl Consumer for Tally<'_> {
    #[inline(always)]
    fn take_plain(&mut self, item: &Value) -> bool {
        !self.0.is_watched() && fast::find(self.0, item).is_some_and(|(hash, position)| self.add(item, hash, position))
    }

    fn take_any(&mut self, vm: &Vm, item: Value) -> PyResult<ControlFlow<()>> {
        let (hash, position) = vm.dict_find(self.0, &item)?;
        if !self.add(&item, hash, position) {
            let position = position.ok_or_else(|| PyErr::bare(Exc::MemoryError))?;
            let count = vm.binary(BinaryOp::Add, &self.0.value_at(position), &Value::fitting_int(1))?;
            vm.dict_set_hashed(self.0, hash, &item, count)?;
        }
        Ok(GO_ON)
    }
}

/// The descriptor of a field of a named tuple.
pub struct TupleGetter {
    pub index: usize,
    doc: Field,
}

trace_fields!(TupleGetter: doc);
payload!(TupleGetter, TUPLE_GETTER);

pub static TUPLE_GETTER: TypeDef = TypeDef::of::<TupleGetter>("collections._tuplegetter")
    .constructor(|vm, _, args| {
        let args = args.only_positional("_tuplegetter", 2, 2)?;
        Ok(Ref::new(TupleGetter { index: vm.to_isize(&args[0])? as usize, doc: Field::new(args[1].clone()) }).into())
    })
    .properties(&[Property::writable(
        "__doc__",
        |_, this| Ok(this.this::<TupleGetter>().doc.get()),
        |_, this, doc| {
            this.this::<TupleGetter>().doc.set(doc.cloned().into());
            Ok(())
        },
    )])
    .methods(&[
        def_positional("__get__", 2, 3, |vm, args| match args[1].unless_none() {
            Some(object) => args[0].this::<TupleGetter>().get(vm, object),
            None => Ok(args[0].clone()),
        }),
        def3("__set__", |_, _, _, _| raise!(AttributeError, "can't set attribute")),
        def2("__delete__", |_, _, _| raise!(AttributeError, "can't delete attribute")),
        def1("__reduce__", |vm, this| Ok(Value::tuple([vm.class_of(this).into(), TupleGetter::arguments(this)]))),
        def1("__repr__", |vm, this| {
            Ok(Str::concat(name!("_tuplegetter"), &*vm.repr(&TupleGetter::arguments(this))?).into())
        }),
    ]);

impl TupleGetter {
    #[inline]
    pub fn get(&self, vm: &Vm, object: &Value) -> PyResult {
        let Some(tuple) = object.get::<Tuple>() else {
            let (index, class) = (self.index, vm.class_of(object));
            raise!(TypeError, "descriptor for index '{index}' for tuple subclasses doesn't apply to '{class}' object")
        };
        tuple.get(self.index).cloned().ok_or_else(|| error!(IndexError, "tuple index out of range"))
    }

    fn arguments(this: &Value) -> Value {
        let getter = this.this::<TupleGetter>();
        Value::tuple([(getter.index as isize).into(), getter.doc.get()])
    }
}
