//! The `set` and `frozenset` types.

mod algebra;
mod iterator;
mod table;

use std::cell::Cell;
use std::ops::Deref;

use algebra::element_hash;
pub use algebra::{compare_by_inclusion, hashed_keys};
pub use iterator::SetIter;
pub use table::SetTable;

use super::dict::key_error;
use super::sequence::{self, comparison_methods};
use crate::prelude::*;

pub struct Set(SetTable);

/// The table comes first, so it is at the same offset as in a [`Set`].
#[repr(C)]
pub struct FrozenSet {
    table: SetTable,
    hash: Cell<Option<i64>>,
}

trace_fields!(Set: 0);
trace_fields!(FrozenSet: table);
payload!(Set, SET);
payload!(FrozenSet, FROZENSET);

impl Deref for Set {
    type Target = SetTable;

    #[inline(always)]
    fn deref(&self) -> &SetTable {
        &self.0
    }
}

impl Deref for FrozenSet {
    type Target = SetTable;

    #[inline(always)]
    fn deref(&self) -> &SetTable {
        &self.table
    }
}

impl FrozenSet {
    pub fn hash(&self) -> i64 {
        let hash = self.hash.get().unwrap_or_else(|| self.content_hash());
        self.hash.set(Some(hash));
        hash
    }
}

impl SetTable {
    pub fn into_set(self) -> Value {
        Ref::new(Set(self)).into()
    }

    pub fn into_frozenset(self) -> Value {
        Ref::new(FrozenSet { table: self, hash: Cell::new(None) }).into()
    }

    /// A set or a frozenset, whichever `model` is.
    fn into_like(self, model: &Value) -> Value {
        if model.get::<Set>().is_some() { self.into_set() } else { self.into_frozenset() }
    }

    fn of_items(vm: &Vm, items: &[Value]) -> PyResult<SetTable> {
        let table = SetTable::default();
        items.iter().try_for_each(|item| table.add(vm, item))?;
        Ok(table)
    }
}

/// The table of a set or a frozenset, or of an instance of a subclass of either.
#[inline(always)]
pub fn table_of(value: &Value) -> Option<&SetTable> {
    exact_table(value.unwrapped())
}

#[inline(always)]
pub fn exact_table(value: &Value) -> Option<&SetTable> {
    value.exact::<Set>().map(|set| &set.0).or_else(|| value.exact::<FrozenSet>().map(|set| &set.table))
}

#[inline(always)]
fn of(this: &Value) -> &SetTable {
    table_of(this).expect("the descriptor checks the receiver's type")
}

pub fn new_set(vm: &Vm, items: &[Value]) -> PyResult {
    SetTable::of_items(vm, items).map(SetTable::into_set)
}

pub fn new_frozenset(vm: &Vm, items: &[Value]) -> PyResult {
    SetTable::of_items(vm, items).map(SetTable::into_frozenset)
}

pub fn add(vm: &Vm, set: &Value, item: &Value) -> PyResult<()> {
    of(set).add(vm, item)
}

pub fn update(vm: &Vm, set: &Value, iterable: &Value) -> PyResult<()> {
    of(set).update(vm, iterable)
}

pub static SET: TypeDef = TypeDef::of::<Set>("set")
    .doc("An unordered collection of distinct, hashable items.")
    .subclassable()
    .weakly_referable()
    .unhashable()
    .generic()
    .constructor(|vm, class, _| vm.instantiate(class, SetTable::default().into_set()))
    .method_tables(SHARED_METHODS)
    .methods(&[
        def_keywords("__init__", |vm, args| {
            let (this, args) = args.receiver();
            let source = args.only_positional("set", 0, 1)?;
            of(this).clear();
            change_by_each(vm, this, source, SetTable::update)
        }),
        def2("add", |vm, this, key| add(vm, this, key).map(Value::from))
            .doc("add($self, object, /)\n--\n\nAdd an element, unless it is there already."),
        def2("discard", |vm, this, key| discard(vm, this, key).map(|_| Value::NONE))
            .doc("discard($self, object, /)\n--\n\nRemove an element, if it is there."),
        def2("remove", |vm, this, key| if discard(vm, this, key)? { Ok(Value::NONE) } else { Err(key_error(key)) })
            .doc("remove($self, object, /)\n--\n\nRemove an element, or raise KeyError."),
        def1("pop", |_, this| of(this).pop().ok_or_else(|| error!(KeyError, "pop from an empty set")))
            .doc("pop($self, /)\n--\n\nRemove and return some element."),
        def1("clear", |_, this| {
            of(this).clear();
            Ok(Value::NONE)
        })
        .doc("clear($self, /)\n--\n\nRemove all elements."),
        def_positional("update", 1, usize::MAX, |vm, args| change_by_each(vm, &args[0], &args[1..], SetTable::update))
            .doc("update($self, /, *others)\n--\n\nAdd the elements of the others."),
        def_positional("difference_update", 1, usize::MAX, |vm, args| {
            change_by_each(vm, &args[0], &args[1..], SetTable::subtract)
        })
        .doc("difference_update($self, /, *others)\n--\n\nRemove the elements of the others."),
        def_positional("intersection_update", 1, usize::MAX, |vm, args| {
            of(&args[0]).replace(intersect_all(vm, args)?);
            Ok(Value::NONE)
        })
        .doc("intersection_update($self, /, *others)\n--\n\nKeep only the elements that all the others have."),
        def2("symmetric_difference_update", |vm, this, other| of(this).toggle(vm, other).map(Value::from))
            .doc("symmetric_difference_update($self, other, /)\n--\n\nKeep the elements that only one of the two has."),
        def2("__ior__", |vm, this, other| in_place(vm, this, other, SetTable::update)),
        def2("__isub__", |vm, this, other| in_place(vm, this, other, SetTable::subtract)),
        def2("__ixor__", |vm, this, other| in_place(vm, this, other, SetTable::toggle)),
        def2("__iand__", |vm, this, other| {
            in_place(vm, this, other, |table, vm, other| table.intersection(vm, other).map(|kept| table.replace(kept)))
        }),
    ]);

pub static FROZENSET: TypeDef = TypeDef::of::<FrozenSet>("frozenset")
    .doc("An immutable, unordered collection of distinct, hashable items.")
    .subclassable()
    .weakly_referable()
    .generic()
    .constructor(|vm, class, args| {
        let args = sequence::without_keywords(vm, class, &FROZENSET, args);
        let frozen = match args.only_positional("frozenset", 0, 1)? {
            [source] if source.exact::<FrozenSet>().is_some() => source.clone(),
            [source] => SetTable::of(vm, source)?.into_frozenset(),
            _ => SetTable::default().into_frozenset(),
        };
        vm.instantiate(class, frozen)
    })
    .method_tables(SHARED_METHODS)
    .methods(&[def1("__hash__", |_, this| Ok(this.this::<FrozenSet>().hash().into()))]);

const SHARED_METHODS: &[&[NativeDef]] = &[
    comparison_methods!(compare),
    &[
        def1("__repr__", repr),
        def1("__len__", |_, this| Ok(of(this).len().into())),
        def1("__iter__", |_, this| Ok(Ref::new(SetIter::new(this.unwrapped())).into())),
        def2("__contains__", |vm, this, key| contains(vm, of(this), key).map(Value::bool)),
        def1("__sizeof__", |_, this| Ok((16 + size_of::<Set>() + of(this).buffer_size()).into())),
        def1("__reduce__", |vm, this| {
            let arguments = Value::tuple([Value::list(vm.collect(this)?)]);
            Ok(Value::tuple([vm.class_of(this).into(), arguments, vm.call_method(this, name!("__getstate__"), &[])?]))
        }),
        def1("copy", |vm, this| {
            Ok(if this.exact::<FrozenSet>().is_some() { this.clone() } else { of(this).copy(vm)?.into_like(this) })
        })
        .doc("copy($self, /)\n--\n\nA shallow copy."),
        def_positional("union", 1, usize::MAX, |vm, args| {
            let union = of(&args[0]).copy(vm)?;
            args[1..].iter().filter(|other| !other.is(&args[0])).try_for_each(|other| union.update(vm, other))?;
            Ok(union.into_like(&args[0]))
        })
        .doc("union($self, /, *others)\n--\n\nThe elements of this set and of the others."),
        def_positional("intersection", 1, usize::MAX, |vm, args| Ok(intersect_all(vm, args)?.into_like(&args[0])))
            .doc("intersection($self, /, *others)\n--\n\nThe elements that the others all have too."),
        def_positional("difference", 1, usize::MAX, |vm, args| {
            let this = of(&args[0]);
            let rest = args.get(1).map_or_else(|| this.copy(vm), |other| this.difference(vm, other))?;
            args.iter().skip(2).try_for_each(|other| rest.subtract(vm, other))?;
            Ok(rest.into_like(&args[0]))
        })
        .doc("difference($self, /, *others)\n--\n\nThe elements that none of the others has."),
        def2("symmetric_difference", |vm, this, other| Ok(of(this).symmetric_difference(vm, other)?.into_like(this)))
            .doc("symmetric_difference($self, other, /)\n--\n\nThe elements that only one of the two has."),
        def2("issubset", |vm, this, other| of(this).is_subset(vm, other).map(Value::bool))
            .doc("issubset($self, other, /)\n--\n\nWhether the other has every element of this set."),
        def2("issuperset", |vm, this, other| of(this).is_superset(vm, other).map(Value::bool))
            .doc("issuperset($self, other, /)\n--\n\nWhether this set has every element of the other."),
        def2("isdisjoint", |vm, this, other| of(this).is_disjoint(vm, other).map(Value::bool))
            .doc("isdisjoint($self, other, /)\n--\n\nWhether the two have no element in common."),
        def2("__or__", |vm, this, other| operator(vm, this, other, union)),
        def2("__ror__", |vm, this, other| operator(vm, other, this, union)),
        def2("__and__", |vm, this, other| operator(vm, this, other, SetTable::intersection)),
        def2("__rand__", |vm, this, other| operator(vm, other, this, SetTable::intersection)),
        def2("__sub__", |vm, this, other| operator(vm, this, other, SetTable::difference)),
        def2("__rsub__", |vm, this, other| operator(vm, other, this, SetTable::difference)),
        def2("__xor__", |vm, this, other| operator(vm, this, other, SetTable::symmetric_difference)),
        def2("__rxor__", |vm, this, other| operator(vm, other, this, SetTable::symmetric_difference)),
    ],
];

type Operation<Output> = fn(&SetTable, &Vm, &Value) -> PyResult<Output>;

fn operator(vm: &Vm, left: &Value, right: &Value, operation: Operation<SetTable>) -> PyResult {
    match (table_of(left), table_of(right)) {
        (Some(table), Some(_)) => Ok(operation(table, vm, right)?.into_like(left)),
        _ => Ok(Value::NOT_IMPLEMENTED),
    }
}

fn in_place(vm: &Vm, this: &Value, other: &Value, change: Operation<()>) -> PyResult {
    match table_of(other) {
        Some(_) => change(of(this), vm, other).map(|()| this.clone()),
        None => Ok(Value::NOT_IMPLEMENTED),
    }
}

fn change_by_each(vm: &Vm, this: &Value, others: &[Value], change: Operation<()>) -> PyResult {
    others.iter().try_for_each(|other| change(of(this), vm, other)).map(Value::from)
}

fn union(left: &SetTable, vm: &Vm, right: &Value) -> PyResult<SetTable> {
    let union = left.copy(vm)?;
    if !std::ptr::eq(left, of(right)) {
        union.merge(vm, of(right))?;
    }
    Ok(union)
}

fn intersect_all(vm: &Vm, args: &[Value]) -> PyResult<SetTable> {
    let first = of(&args[0]).intersection(vm, args.get(1).unwrap_or(&args[0]))?;
    args.iter().skip(2).try_fold(first, |common, other| common.intersection(vm, other))
}

/// Like [`element_hash`], but a set stands for the frozenset that equals it.
#[inline]
fn lookup_hash(vm: &Vm, key: &Value) -> PyResult<i64> {
    match (element_hash(vm, key), key.get::<Set>()) {
        (Err(error), Some(set)) if vm.matches(&error, Exc::TypeError) => Ok(set.content_hash()),
        (hash, _) => hash,
    }
}

/// `key in set`.
pub fn contains(vm: &Vm, table: &SetTable, key: &Value) -> PyResult<bool> {
    table.contains_hashed(vm, lookup_hash(vm, key)?, key)
}

fn discard(vm: &Vm, this: &Value, key: &Value) -> PyResult<bool> {
    of(this).discard_hashed(vm, lookup_hash(vm, key)?, key)
}

fn compare(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    let (left, Some(right)) = (of(this), table_of(other)) else { return Ok(Value::NOT_IMPLEMENTED) };
    let known_hash = |set: &Value| set.get::<FrozenSet>().and_then(|frozen| frozen.hash.get());
    if matches!(op, CompareOp::Eq | CompareOp::Ne)
        && known_hash(this).zip(known_hash(other)).is_some_and(|(a, b)| a != b)
    {
        return Ok((op == CompareOp::Ne).into());
    }
    vm.check_native_stack()?;
    compare_by_inclusion(op, (left, left.len()), (right, right.len()), |part, whole| part.is_within(vm, whole))
}

fn repr(vm: &Vm, this: &Value) -> PyResult {
    let class = vm.class_of(this);
    if of(this).is_empty() {
        return Ok(format!("{class}()").into());
    }
    let (open, close) = if this.exact::<Set>().is_some() { ("{".into(), "}") } else { (format!("{class}({{"), "})") };
    sequence::show_once(vm, this, &format!("{class}(...)"), || {
        sequence::check_room(vm, of(this).len())?;
        sequence::show(vm, &open, &*List::of(of(this).to_vec()), close)
    })
}
