//! The views that `dict.keys`, `dict.values` and `dict.items` return.

use super::iterator::{self, Part};
use crate::builtins::mapping_proxy;
use crate::builtins::sequence::{self, comparison_methods};
use crate::builtins::set::{self, SetTable};
use crate::prelude::*;
use crate::runtime::native::Position;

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

natives!(
    static METHODS: Methods;

    #[pure]
    fn __len__(_: &Vm, this: &Value) -> Position {
        Position(of(this).0.len() as isize)
    }

    fn __iter__(_: &Vm, this: &Value) -> Value {
        let (dict, part) = of(this);
        iterator::forwards(dict, part)
    }

    fn __reversed__(_: &Vm, this: &Value) -> Value {
        let (dict, part) = of(this);
        iterator::backwards(dict, part)
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult {
        let open = format!("{}([", vm.class_of(this));
        sequence::show_once(vm, this, "...", || sequence::show(vm, &open, &*vm.to_tuple(this)?, "])"))
    }
);

static SET_METHODS: &[&[NativeDef]] = &[comparison_methods!(compare), SET_OPERATIONS];

natives!(
    static SET_OPERATIONS: Methods;

    fn __contains__(vm: &Vm, this: &Value, key: &Value) -> PyResult<bool> {
        match (of(this), key.get::<Tuple>().map(|tuple| &tuple[..])) {
            ((dict, Part::Keys), _) => Ok(vm.dict_find(dict, key)?.1.is_some()),
            ((dict, _), Some([key, value])) => {
                vm.dict_get(dict, key)?.map_or(Ok(false), |found| vm.same(&found, value))
            }
            _ => Ok(false),
        }
    }

    fn __and__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        let len = of(this).0.len();
        if let Some(set) = value.exact::<set::Set>().filter(|set| len <= set.len()) {
            return Ok(set.intersection(vm, this)?.into_set());
        }
        let other_is_larger = view_parts(value).is_some() && set_like_len(value).is_some_and(|other| other > len);
        let (items, view) = if other_is_larger { (this, value) } else { (value, this) };
        let common = SetTable::default();
        vm.for_each(items, |item| if __contains__(vm, view, &item)? { common.add(vm, &item) } else { Ok(()) })?;
        Ok(common.into_set())
    }

    fn __rand__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        __and__(vm, this, value)
    }

    fn __or__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        combine(vm, this, value, SetTable::update)
    }

    fn __ror__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        combine(vm, value, this, SetTable::update)
    }

    fn __sub__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        combine(vm, this, value, SetTable::subtract)
    }

    fn __rsub__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        combine(vm, value, this, SetTable::subtract)
    }

    fn __xor__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        if this.get::<Items>().is_none() || value.get::<Items>().is_none() {
            return combine(vm, this, value, SetTable::toggle);
        }
        // Items that the two share need not be hashable.
        let table = SetTable::default();
        for (items, other) in [(value, this), (this, value)] {
            vm.for_each(items, |item| if __contains__(vm, other, &item)? { Ok(()) } else { table.add(vm, &item) })?;
        }
        Ok(table.into_set())
    }

    fn __rxor__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        __xor__(vm, value, this)
    }

    /// Return whether the view and the iterable have no item in common.
    fn isdisjoint(vm: &Vm, this: &Value, object: &Value) -> PyResult<bool> {
        let other_is_larger = set_like_len(object).is_some_and(|len| len > of(this).0.len());
        let (items, container) = if other_is_larger { (this, object) } else { (object, this) };
        membership_is(vm, false, items, container)
    }
);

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

fn combine(vm: &Vm, left: &Value, right: &Value, change: fn(&SetTable, &Vm, &Value) -> PyResult<()>) -> PyResult {
    let table = SetTable::of(vm, left.exact::<Keys>().map_or(left, |keys| keys.0.as_value()))?;
    change(&table, vm, right)?;
    Ok(table.into_set())
}
