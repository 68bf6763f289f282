//! The views that `dict.keys`, `dict.values` and `dict.items` return.

use super::iterator::{self, Part};
use crate::builtins::mapping_proxy;
use crate::builtins::sequence::{self, comparison_methods};
use crate::builtins::set::{self, SetTable};
use crate::prelude::*;

struct Keys(Ref<Dict>);
struct Values(Ref<Dict>);
struct Items(Ref<Dict>);

trace_fields!(Keys: 0);
trace_fields!(Values: 0);
trace_fields!(Items: 0);
payload!(Keys, DICT_KEYS);
payload!(Values, DICT_VALUES);
payload!(Items, DICT_ITEMS);

pub static DICT_KEYS: TypeDef =
    TypeDef::of::<Keys>("dict_keys").unhashable().properties(PROPERTIES).methods(METHODS).method_tables(SET_METHODS);
pub static DICT_VALUES: TypeDef = TypeDef::of::<Values>("dict_values").properties(PROPERTIES).methods(METHODS);
pub static DICT_ITEMS: TypeDef =
    TypeDef::of::<Items>("dict_items").unhashable().properties(PROPERTIES).methods(METHODS).method_tables(SET_METHODS);

const PROPERTIES: &[Property] =
    &[Property::read_only("mapping", |_, this| Ok(mapping_proxy::new(of(this).0.to_value())))];

const METHODS: &[NativeDef] = &[
    def1("__len__", |_, this| Ok(of(this).0.len().into())),
    def1("__iter__", |_, this| Ok(iterator::forwards(of(this).0, of(this).1))),
    def1("__reversed__", |_, this| Ok(iterator::backwards(of(this).0, of(this).1))),
    def1("__repr__", |vm, this| {
        let open = format!("{}([", vm.class_of(this));
        sequence::show_once(vm, this, "...", || sequence::show(vm, &open, &*vm.to_tuple(this)?, "])"))
    }),
];

const SET_METHODS: &[&[NativeDef]] = &[
    comparison_methods!(compare),
    &[
        def2("__contains__", |vm, this, item| contains(vm, this, item).map(Value::bool)),
        def2("__and__", intersection),
        def2("__rand__", intersection),
        def2("__or__", |vm, this, other| combine(vm, this, other, SetTable::update)),
        def2("__ror__", |vm, this, other| combine(vm, other, this, SetTable::update)),
        def2("__sub__", |vm, this, other| combine(vm, this, other, SetTable::subtract)),
        def2("__rsub__", |vm, this, other| combine(vm, other, this, SetTable::subtract)),
        def2("__xor__", symmetric_difference),
        def2("__rxor__", |vm, this, other| symmetric_difference(vm, other, this)),
        def2("isdisjoint", is_disjoint),
    ],
];

pub fn view(dict: &Ref<Dict>, part: Part) -> Value {
    match part {
        Part::Keys => Ref::new(Keys(dict.clone())).into(),
        Part::Values => Ref::new(Values(dict.clone())).into(),
        Part::Items => Ref::new(Items(dict.clone())).into(),
    }
}

/// The dict behind a view, and the part of it that the view shows.
#[inline]
pub fn view_parts(value: &Value) -> Option<(&Ref<Dict>, Part)> {
    let value = value.unwrapped();
    (value.exact::<Items>().map(|view| (&view.0, Part::Items)))
        .or_else(|| value.exact::<Values>().map(|view| (&view.0, Part::Values)))
        .or_else(|| value.exact::<Keys>().map(|view| (&view.0, Part::Keys)))
}

#[inline]
fn of(this: &Value) -> (&Ref<Dict>, Part) {
    view_parts(this).expect("the descriptor checks the receiver's type")
}

/// The length of a set, or of a view that acts as one.
fn set_like_len(value: &Value) -> Option<usize> {
    match view_parts(value) {
        Some((dict, part)) => (part != Part::Values).then(|| dict.len()),
        None => set::table_of(value).map(SetTable::len),
    }
}

fn contains(vm: &Vm, this: &Value, item: &Value) -> PyResult<bool> {
    match (of(this), item.get::<Tuple>().map(|tuple| &tuple[..])) {
        ((dict, Part::Keys), _) => Ok(vm.dict_find(dict, item)?.1.is_some()),
        ((dict, _), Some([key, value])) => vm.dict_get(dict, key)?.map_or(Ok(false), |found| vm.same(&found, value)),
        _ => Ok(false),
    }
}

/// Whether `item in container` is `expected` for all the `items`.
fn membership_is(vm: &Vm, expected: bool, items: &Value, container: &Value) -> PyResult<bool> {
    let iterator = vm.iter(items)?;
    while let Some(item) = vm.next(&iterator)? {
        if vm.contains(container, &item)? != expected {
            return Ok(false);
        }
        vm.poll()?;
    }
    Ok(true)
}

fn compare(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    let Some(other_len) = set_like_len(other) else { return Ok(Value::NOT_IMPLEMENTED) };
    set::compare_by_inclusion(op, (this, of(this).0.len()), (other, other_len), |part, whole| {
        membership_is(vm, true, part, whole)
    })
}

fn is_disjoint(vm: &Vm, this: &Value, other: &Value) -> PyResult {
    let other_is_larger = set_like_len(other).is_some_and(|len| len > of(this).0.len());
    let (items, container) = if other_is_larger { (this, other) } else { (other, this) };
    membership_is(vm, false, items, container).map(Value::bool)
}

fn intersection(vm: &Vm, this: &Value, other: &Value) -> PyResult {
    let len = of(this).0.len();
    if let Some(set) = other.exact::<set::Set>().filter(|set| len <= set.len()) {
        return Ok(set.intersection(vm, this)?.into_set());
    }
    let other_is_larger = view_parts(other).is_some() && set_like_len(other).is_some_and(|other| other > len);
    let (items, container) = if other_is_larger { (this, other) } else { (other, this) };
    let common = SetTable::default();
    vm.for_each(items, |item| if contains(vm, container, &item)? { common.add(vm, &item) } else { Ok(()) })?;
    Ok(common.into_set())
}

fn combine(vm: &Vm, left: &Value, right: &Value, change: fn(&SetTable, &Vm, &Value) -> PyResult<()>) -> PyResult {
    let table = SetTable::of(vm, left.exact::<Keys>().map_or(left, |keys| keys.0.as_value()))?;
    change(&table, vm, right)?;
    Ok(table.into_set())
}

fn symmetric_difference(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    if left.get::<Items>().is_none() || right.get::<Items>().is_none() {
        return combine(vm, left, right, SetTable::toggle);
    }
    // Items that the two share need not be hashable.
    let table = SetTable::default();
    for (items, other) in [(right, left), (left, right)] {
        vm.for_each(items, |item| if contains(vm, other, &item)? { Ok(()) } else { table.add(vm, &item) })?;
    }
    Ok(table.into_set())
}
