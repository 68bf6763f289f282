//! `collections.OrderedDict`. Its order is that of the dict itself, so lookups and stores are dict's own.

use super::dict_unless_overridden;
use crate::builtins::dict::{self, DICT, DictIter, Part};
use crate::builtins::sequence::{class_name, same_then_poll, show_once};
use crate::prelude::*;

pub static ORDERED_DICT: TypeDef = TypeDef::core("collections.OrderedDict")
    .doc("A dict whose order can be changed, and counts when two of them are compared.")
    .base(&DICT)
    .subclassable()
    .with_dict()
    .weakly_referable()
    .unhashable()
    .methods(&[
        def_keywords("__init__", |vm, args| match args.positional().len() - 1 {
            given @ 2.. => raise!(TypeError, "expected at most 1 argument, got {given}"),
            _ => update(vm, args),
        }),
        def1("__repr__", repr),
        def1("__iter__", |_, this| Ok(OrderedIter::over(this.this(), Part::Keys, false))),
        def1("__reversed__", |_, this| Ok(OrderedIter::over(this.this(), Part::Keys, true))),
        def2("__eq__", |vm, this, other| compare(vm, true, this, other)),
        def2("__ne__", |vm, this, other| compare(vm, false, this, other)),
        def2("__or__", |vm, this, other| union(vm, this, other)),
        def2("__ror__", |vm, this, other| union(vm, other, this)),
        def2("__ior__", |vm, this, other| update_from(vm, this, other).map(|()| this.clone())),
        def1("__reduce__", |vm, this| {
            let state = vm.call_method(this, name!("__getstate__"), &[])?;
            let items = vm.iter(&vm.call_method(this, name!("items"), &[])?)?;
            Ok(Value::tuple([vm.class_of(this).into(), Tuple::empty().into(), state, Value::NONE, items]))
        }),
        def1("__sizeof__", |vm, this| {
            let inner = vm.call_method(this.unwrapped(), name!("__sizeof__"), &[])?;
            vm.binary(BinaryOp::Add, &inner, &this.header().map_or(0, crate::object::heap::size_of_object).into())
        }),
        def1("keys", |vm, this| vm.instantiate(vm.class(&KEYS), dict::view(this.this(), Part::Keys))),
        def1("values", |vm, this| vm.instantiate(vm.class(&VALUES), dict::view(this.this(), Part::Values))),
        def1("items", |vm, this| vm.instantiate(vm.class(&ITEMS), dict::view(this.this(), Part::Items))),
        def_keywords("update", update),
        def_keywords("setdefault", set_default),
        def_keywords("pop", |vm, args| {
            let (this, args) = args.receiver();
            let ([key], [default]) = args.bind("pop", ["key"], ["default"])?;
            vm.dict_remove(of(this), key)?.or_else(|| default.cloned()).ok_or_else(|| dict::key_error(key))
        }),
        def_keywords("popitem", pop_item),
        def_keywords("move_to_end", move_to_end),
        def1("copy", copy),
        def_keywords("fromkeys", |vm, args| {
            let (class, args) = args.receiver();
            let ([keys], [value]) = args.bind("fromkeys", ["iterable"], ["value"])?;
            dict::from_keys(vm, class, keys, value)
        })
        .class_method(),
    ]);

#[inline(always)]
fn of(this: &Value) -> &Dict {
    this.this::<Dict>()
}

fn update(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    match args.positional() {
        [] => {}
        [source] => update_from(vm, this, source)?,
        many => raise!(TypeError, "update() takes at most 1 positional argument ({} given)", many.len()),
    }
    args.given_keywords().try_for_each(|(name, value)| vm.setitem(this, name, value.clone())).map(Value::from)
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

fn set_default(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([key], [default]) = args.bind("setdefault", ["key"], ["default"])?;
    let accessors = [name!("__contains__"), name!("__getitem__"), name!("__setitem__")];
    if let Some(dict) = dict_unless_overridden(vm, this, &accessors) {
        dict::set_default(vm, dict, key, default)
    } else if vm.contains(this, key)? {
        vm.getitem(this, key)
    } else {
        vm.setitem(this, key, default.cloned().into()).map(|()| default.cloned().into())
    }
}

fn is_last(vm: &Vm, last: Option<&Value>) -> PyResult<bool> {
    last.map_or(Ok(true), |last| vm.truth(last))
}

fn pop_item(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let (dict, ([], [last])) = (of(this), args.bind("popitem", [], ["last"])?);
    let item = if is_last(vm, last)? { dict.pop_last() } else { dict.next_position(0).map(|at| dict.remove_at(at)) };
    item.map(|(key, value)| Value::tuple([key, value])).ok_or_else(|| error!(KeyError, "dictionary is empty"))
}

fn move_to_end(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let (dict, ([key], [last])) = (of(this), args.bind("move_to_end", ["key"], ["last"])?);
    let last = is_last(vm, last)?;
    let position = if dict.is_empty() { None } else { vm.dict_find(dict, key)?.1 };
    let position = position.ok_or_else(|| dict::key_error(key))?;
    if last {
        dict.move_to_back(position);
    } else if dict.next_position(0) != Some(position) {
        dict.move_to_front(position);
    }
    Ok(Value::NONE)
}

fn copy(vm: &Vm, this: &Value) -> PyResult {
    let class = vm.class_of(this);
    if class.is(vm.class(&ORDERED_DICT)) {
        return vm.instantiate(&class, dict::copy_table(vm, of(this))?);
    }
    let copy = vm.call(class.as_value(), &[])?;
    for key in vm.collect(this.unwrapped())? {
        vm.setitem(&copy, &key, vm.getitem(this, &key)?)?;
        vm.poll()?;
    }
    Ok(copy)
}

fn union(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    if left.get::<Dict>().is_none() || right.get::<Dict>().is_none() {
        return Ok(Value::NOT_IMPLEMENTED);
    }
    let model = if vm.is_a(left, &ORDERED_DICT) { left } else { right };
    let union = vm.call(vm.class_of(model).as_value(), std::slice::from_ref(left))?;
    update_from(vm, &union, right).map(|()| union)
}

fn repr(vm: &Vm, this: &Value) -> PyResult {
    let name = class_name(vm, this);
    if of(this).is_empty() {
        return Ok(format!("{name}()").into());
    }
    show_once(vm, this, "...", || {
        let items = Dict::empty();
        vm.dict_update(&items, this)?;
        crate::builtins::sequence::show(vm, &format!("{name}("), &*Tuple::of([items.into()]), ")")
    })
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

const VIEW_METHODS: &[NativeDef] =
    &[def1("__iter__", |_, view| iterate_view(view, false)), def1("__reversed__", |_, view| iterate_view(view, true))];

fn iterate_view(view: &Value, backwards: bool) -> PyResult {
    Ok(dict::view_parts(view).map(|(dict, part)| OrderedIter::over(dict, part, backwards)).into())
}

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
    .methods(&[def1("__reduce__", |vm, this| {
        let this = this.this::<OrderedIter>();
        this.entries.reduce(vm, this.part, this.backwards)
    })]);
