//! `collections.OrderedDict`. Its order is that of the dict itself, so lookups and stores are dict's own.

use super::dict_unless_overridden;
use crate::builtins::dict::{self, DICT, DictIter, Part};
use crate::builtins::sequence::{class_name, same_then_poll, show, show_once};
use crate::prelude::*;

pub static ORDERED_DICT: TypeDef = TypeDef::core("collections.OrderedDict")
    .base(&DICT)
    .subclassable()
    .with_dict()
    .weakly_referable()
    .unhashable()
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    /// A dict whose order can be changed, and counts when two of them are compared.
    #[called("OrderedDict")]
    fn __init__(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        match args.positional().len() {
            given @ 2.. => raise!(TypeError, "expected at most 1 argument, got {given}"),
            _ => update(vm, this, args),
        }
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult {
        let name = class_name(vm, this);
        if of(this).is_empty() {
            return Ok(format!("{name}()").into());
        }
        show_once(vm, this, "...", || {
            let items = Dict::empty();
            vm.dict_update(&items, this)?;
            show(vm, &format!("{name}("), &*Tuple::of([items.into()]), ")")
        })
    }

    fn __iter__(_: &Vm, this: &Ref<Dict>) -> Value {
        OrderedIter::over(this, Part::Keys, false)
    }

    fn __reversed__(_: &Vm, this: &Ref<Dict>) -> Value {
        OrderedIter::over(this, Part::Keys, true)
    }

    fn __eq__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        compare(vm, true, this, value)
    }

    fn __ne__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        compare(vm, false, this, value)
    }

    fn __or__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        union(vm, this, value)
    }

    fn __ror__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        union(vm, value, this)
    }

    fn __ior__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        update_from(vm, this, value).map(|()| this.clone())
    }

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult<[Value; 5]> {
        let state = vm.call_method(this, name!("__getstate__"), &[])?;
        let items = vm.iter(&vm.call_method(this, name!("items"), &[])?)?;
        Ok([vm.class_of(this).into(), Tuple::empty().into(), state, Value::NONE, items])
    }

    fn __sizeof__(vm: &Vm, this: &Value) -> PyResult {
        let inner = vm.call_method(this.unwrapped(), name!("__sizeof__"), &[])?;
        vm.binary(BinaryOp::Add, &inner, &this.header().map_or(0, crate::object::heap::size_of_object).into())
    }

    /// Return a set-like view of the keys.
    fn keys(vm: &Vm, this: &Ref<Dict>) -> PyResult {
        vm.instantiate(vm.class(&KEYS), dict::view(this, Part::Keys))
    }

    /// Return a view of the values.
    fn values(vm: &Vm, this: &Ref<Dict>) -> PyResult {
        vm.instantiate(vm.class(&VALUES), dict::view(this, Part::Values))
    }

    /// Return a set-like view of the pairs of key and value.
    fn items(vm: &Vm, this: &Ref<Dict>) -> PyResult {
        vm.instantiate(vm.class(&ITEMS), dict::view(this, Part::Items))
    }

    /// Add the items of a mapping or an iterable of pairs, and then the keyword arguments.
    fn update(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        match args.positional() {
            [] => {}
            [source] => update_from(vm, this, source)?,
            many => raise!(TypeError, "update() takes at most 1 positional argument ({} given)", many.len()),
        }
        args.given_keywords().try_for_each(|(name, value)| vm.setitem(this, name, value.clone()))
    }

    /// Return the key's value, after storing the default under it if it was absent.
    fn setdefault(vm: &Vm, this: &Value, #[named] key: &Value, #[named(None)] default: &Value) -> PyResult {
        let accessors = [name!("__contains__"), name!("__getitem__"), name!("__setitem__")];
        if let Some(dict) = dict_unless_overridden(vm, this, &accessors) {
            dict::set_default(vm, dict, key, default)
        } else if vm.contains(this, key)? {
            vm.getitem(this, key)
        } else {
            vm.setitem(this, key, default.clone()).map(|()| default.clone())
        }
    }

    /// Remove the key and return its value. If it is absent, return the default, or without one raise KeyError.
    fn pop(vm: &Vm, this: &Ref<Dict>, #[named] key: &Value, #[named(omitted)] default: Option<&Value>) -> PyResult {
        vm.dict_remove(this, key)?.or_else(|| default.cloned()).ok_or_else(|| dict::key_error(key))
    }

    /// Remove and return the last key and its value, or the first.
    fn popitem(_: &Vm, this: &Ref<Dict>, #[named(True)] last: bool) -> PyResult<[Value; 2]> {
        let item = if last { this.pop_last() } else { this.next_position(0).map(|at| this.remove_at(at)) };
        item.map(Into::into).ok_or_else(|| error!(KeyError, "dictionary is empty"))
    }

    /// Make the key the last, or the first. Raise KeyError if it is absent.
    fn move_to_end(vm: &Vm, this: &Ref<Dict>, #[named] key: &Value, #[named(True)] last: bool) -> PyResult<()> {
        let position = if this.is_empty() { None } else { vm.dict_find(this, key)?.1 };
        let position = position.ok_or_else(|| dict::key_error(key))?;
        if last {
            this.move_to_back(position);
        } else if this.next_position(0) != Some(position) {
            this.move_to_front(position);
        }
        Ok(())
    }

    /// Return a shallow copy, of the same class.
    fn copy(vm: &Vm, this: &Value) -> PyResult {
        let class = vm.class_of(this);
        if class.is(vm.class(&ORDERED_DICT)) {
            return vm.instantiate(&class, dict::copy_table(vm, of(this))?);
        }
        let (copy, keys) = (vm.call(class.as_value(), &[])?, OrderedIter::new(this.this(), Part::Keys, false));
        while let Some(key) = keys.next()? {
            vm.setitem(&copy, &key, vm.getitem(this, &key)?)?;
            keys.check_order()?;
            vm.poll()?;
        }
        Ok(copy)
    }

    /// Return an ordered dict with the iterable's items as keys, all with the one value.
    #[classmethod]
    fn fromkeys(vm: &Vm, class: &Value, #[named] iterable: &Value, #[named(None)] value: &Value) -> PyResult {
        dict::from_keys(vm, class, iterable, value)
    }
);

#[inline(always)]
fn of(this: &Value) -> &Dict {
    this.this::<Dict>()
}

/// Unlike `dict.update`, it goes through a subclass's `__setitem__`.
fn update_from(vm: &Vm, this: &Value, source: &Value) -> PyResult<()> {
    if let Some(dict) = source.exact::<Dict>() {
        let snapshot = dict::copy_table(vm, dict)?;
        return snapshot.iter().try_for_each(|(key, value)| vm.setitem(this, &key, value).and_then(|()| vm.poll()));
    }
    if let Some(keys) = vm.getattr_optional(source, name!("keys"))? {
        return vm.for_each(&vm.call(&keys, &[])?, |key| vm.setitem(this, &key, vm.getitem(source, &key)?));
    }
    let pairs = match vm.getattr_optional(source, name!("items"))? {
        Some(items) => vm.call(&items, &[])?,
        None => source.clone(),
    };
    vm.for_each(&pairs, |pair| {
        if let Some([key, value]) = pair.exact::<Tuple>().map(|pair| &pair[..]) {
            return vm.setitem(this, key, value.clone());
        }
        let parts = vm.iter(&pair)?;
        let Some(key) = vm.next(&parts)? else { raise!(ValueError, "need more than 0 values to unpack") };
        let Some(value) = vm.next(&parts)? else { raise!(ValueError, "need more than 1 value to unpack") };
        if vm.next(&parts)?.is_some() {
            raise!(ValueError, "too many values to unpack (expected 2)");
        }
        vm.setitem(this, &key, value)
    })
}

fn union(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    if left.get::<Dict>().is_none() || right.get::<Dict>().is_none() {
        return Ok(Value::NOT_IMPLEMENTED);
    }
    let model = if vm.is_a(left, &ORDERED_DICT) { left } else { right };
    let union = vm.call(vm.class_of(model).as_value(), std::slice::from_ref(left))?;
    update_from(vm, &union, right).map(|()| union)
}

fn compare(vm: &Vm, if_equal: bool, this: &Value, other: &Value) -> PyResult {
    let Some(mut equal) = dict::equal(vm, this, other)? else { return Ok(Value::NOT_IMPLEMENTED) };
    if vm.is_a(other, &ORDERED_DICT) {
        let [left, right] = [this, other].map(|mapping| OrderedIter::new(mapping.this(), Part::Keys, false));
        while equal && let (Some(a), Some(b)) = (left.next()?, right.next()?) {
            equal = same_then_poll(vm, &a, &b)?;
            left.check_order().and(right.check_order())?;
        }
        equal &= of(this).len() == of(other).len();
    }
    Ok((equal == if_equal).into())
}

static KEYS: TypeDef = TypeDef::core("odict_keys").base(&dict::DICT_KEYS).methods(VIEW_METHODS);
static VALUES: TypeDef = TypeDef::core("odict_values").base(&dict::DICT_VALUES).methods(VIEW_METHODS);
static ITEMS: TypeDef = TypeDef::core("odict_items").base(&dict::DICT_ITEMS).methods(VIEW_METHODS);

natives!(
    static VIEW_METHODS: Methods;

    #[name("__iter__")]
    fn iterate_view(_: &Vm, this: &Value) -> Option<Value> {
        dict::view_parts(this).map(|(dict, part)| OrderedIter::over(dict, part, false))
    }

    #[name("__reversed__")]
    fn reverse_view(_: &Vm, this: &Value) -> Option<Value> {
        dict::view_parts(this).map(|(dict, part)| OrderedIter::over(dict, part, true))
    }
);

struct OrderedIter {
    entries: DictIter,
    part: Part,
    backwards: bool,
    extent: Extent,
}

trace_fields!(OrderedIter: entries);
payload!(OrderedIter, ORDERED_ITERATOR);

/// The size, first position and end of a dict. Adding, removing or moving a key changes one of them.
#[derive(PartialEq)]
struct Extent(usize, Option<usize>, usize);

impl Extent {
    fn of(dict: &Dict) -> Extent {
        Extent(dict.len(), dict.next_position(0), dict.end())
    }
}

impl OrderedIter {
    fn new(dict: &Ref<Dict>, part: Part, backwards: bool) -> OrderedIter {
        OrderedIter { entries: DictIter::new(dict, backwards), part, backwards, extent: Extent::of(dict) }
    }

    fn over(dict: &Ref<Dict>, part: Part, backwards: bool) -> Value {
        Ref::new(OrderedIter::new(dict, part, backwards)).into()
    }

    fn check_order(&self) -> PyResult<()> {
        if Extent::of(&self.entries.dict) != self.extent {
            self.entries.remaining.set(0);
            raise!(RuntimeError, "OrderedDict mutated during iteration");
        }
        Ok(())
    }

    fn next(&self) -> PyResult<Option<Value>> {
        if self.entries.remaining.get() == 0 {
            return Ok(None);
        }
        self.check_order()?;
        self.entries.next(self.part, self.backwards)
    }
}

static ORDERED_ITERATOR: TypeDef = TypeDef::of::<OrderedIter>("odict_iterator")
    .iterator(|_, this| this.this::<OrderedIter>().next())
    .methods(ITERATOR_METHODS);

natives!(
    static ITERATOR_METHODS: Methods;

    #[name("__reduce__")]
    fn reduce_iterator(vm: &Vm, this: &Ref<OrderedIter>) -> PyResult {
        this.entries.reduce(vm, this.part, this.backwards)
    }
);
