//! The `set` and `frozenset` types as Python sees them.

use super::{FrozenSet, Set, SetIter, SetTable, compare_by_inclusion, contains, lookup_hash, of, table_of};
use crate::builtins::dict::key_error;
use crate::builtins::sequence::{self, comparison_methods, screened};
use crate::prelude::*;
use crate::runtime::native::Position;

pub static SET: TypeDef = TypeDef::of::<Set>("set")
    .subclassable()
    .weakly_referable()
    .unhashable()
    .generic()
    .constructor(|vm, class, _| vm.instantiate(class, SetTable::default().into_set()))
    .iter(iterate)
    .len(|set| of(set).len())
    .contains(|vm, set, key| contains(vm, of(set), key))
    .method_tables(SHARED_TABLES)
    .methods(SET_METHODS);

pub static FROZENSET: TypeDef = TypeDef::of::<FrozenSet>("frozenset")
    .subclassable()
    .weakly_referable()
    .generic()
    .new(screened!(NEW_FROZENSET, sequence::without_keywords))
    .iter(iterate)
    .len(|set| of(set).len())
    .contains(|vm, set, key| contains(vm, of(set), key))
    .method_tables(SHARED_TABLES)
    .methods(FROZENSET_METHODS);

fn iterate(set: &Value) -> Value {
    Ref::new(SetIter::new(set)).into()
}

static SHARED_TABLES: &[&[NativeDef]] = &[comparison_methods!(compare), SHARED_METHODS];

natives!(
    static SET_METHODS: Methods;

    /// An unordered collection of distinct, hashable items.
    #[called("set")]
    fn __init__(vm: &Vm, this: &Ref<Set>, #[default(omitted, "()")] iterable: Option<&Value>) -> PyResult<()> {
        this.clear();
        iterable.map_or(Ok(()), |iterable| this.update(vm, iterable))
    }

    /// Add an element, unless it is there already.
    fn add(vm: &Vm, this: &Ref<Set>, object: &Value) -> PyResult<()> {
        this.add(vm, object)
    }

    /// Remove an element, if it is there.
    fn discard(vm: &Vm, this: &Ref<Set>, object: &Value) -> PyResult<()> {
        this.discard_hashed(vm, lookup_hash(vm, object)?, object).map(drop)
    }

    /// Remove an element, or raise KeyError.
    fn remove(vm: &Vm, this: &Ref<Set>, object: &Value) -> PyResult<()> {
        if this.discard_hashed(vm, lookup_hash(vm, object)?, object)? { Ok(()) } else { Err(key_error(object)) }
    }

    /// Remove and return some element.
    fn pop(_: &Vm, this: &Ref<Set>) -> PyResult {
        this.pop().ok_or_else(|| error!(KeyError, "pop from an empty set"))
    }

    /// Remove all elements.
    fn clear(_: &Vm, this: &Ref<Set>) {
        this.clear();
    }

    /// Add the elements of the others.
    fn update(vm: &Vm, this: &Ref<Set>, #[rest] others: &[Value]) -> PyResult<()> {
        others.iter().try_for_each(|other| this.update(vm, other))
    }

    /// Remove the elements of the others.
    fn difference_update(vm: &Vm, this: &Ref<Set>, #[rest] others: &[Value]) -> PyResult<()> {
        others.iter().try_for_each(|other| this.subtract(vm, other))
    }

    /// Keep only the elements that all the others have.
    fn intersection_update(vm: &Vm, this: &Value, #[rest] others: &[Value]) -> PyResult<()> {
        intersect_all(vm, this, others).map(|common| of(this).replace(common))
    }

    /// Keep the elements that only one of the two has.
    fn symmetric_difference_update(vm: &Vm, this: &Ref<Set>, other: &Value) -> PyResult<()> {
        this.toggle(vm, other)
    }

    fn __ior__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        in_place(vm, this, value, SetTable::update)
    }

    fn __isub__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        in_place(vm, this, value, SetTable::subtract)
    }

    fn __ixor__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        in_place(vm, this, value, SetTable::toggle)
    }

    fn __iand__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        in_place(vm, this, value, |table, vm, other| table.intersection(vm, other).map(|kept| table.replace(kept)))
    }
);

natives!(
    static NEW_FROZENSET: Constructor;

    /// An immutable, unordered collection of distinct, hashable items.
    fn frozenset(vm: &Vm, class: &Ref<Class>, #[default(omitted, "()")] iterable: Option<&Value>) -> PyResult {
        let frozen = match iterable {
            Some(source) if source.exact::<FrozenSet>().is_some() => source.clone(),
            Some(source) => SetTable::of(vm, source)?.into_frozenset(),
            None => SetTable::default().into_frozenset(),
        };
        vm.instantiate(class, frozen)
    }
);

natives!(
    static FROZENSET_METHODS: Methods;

    fn __hash__(_: &Vm, this: &Ref<FrozenSet>) -> i64 {
        this.hash()
    }
);

natives!(
    static SHARED_METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Value) -> PyResult {
        let class = vm.class_of(this);
        if of(this).is_empty() {
            return Ok(format!("{class}()").into());
        }
        let is_literal = this.exact::<Set>().is_some();
        let (open, close) = if is_literal { ("{".into(), "}") } else { (format!("{class}({{"), "})") };
        sequence::show_once(vm, this, &format!("{class}(...)"), || {
            sequence::check_room(vm, of(this).len())?;
            sequence::show(vm, &open, &*List::of(of(this).to_vec()), close)
        })
    }

    #[pure]
    fn __len__(_: &Vm, this: &Value) -> Position {
        Position(of(this).len() as isize)
    }

    fn __iter__(_: &Vm, this: &Value) -> Ref<SetIter> {
        Ref::new(SetIter::new(this.unwrapped()))
    }

    fn __contains__(vm: &Vm, this: &Value, key: &Value) -> PyResult<bool> {
        contains(vm, of(this), key)
    }

    fn __sizeof__(_: &Vm, this: &Value) -> usize {
        16 + size_of::<Set>() + of(this).buffer_size()
    }

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult<[Value; 3]> {
        let arguments = Value::tuple([Value::list(vm.collect(this)?)]);
        Ok([vm.class_of(this).into(), arguments, vm.call_method(this, name!("__getstate__"), &[])?])
    }

    /// Return a shallow copy.
    fn copy(vm: &Vm, this: &Value) -> PyResult {
        Ok(if this.exact::<FrozenSet>().is_some() { this.clone() } else { of(this).copy(vm)?.into_like(this) })
    }

    /// Return the elements of this set and of the others.
    fn union(vm: &Vm, this: &Value, #[rest] others: &[Value]) -> PyResult {
        let all = of(this).copy(vm)?;
        others.iter().filter(|other| !other.is(this)).try_for_each(|other| all.update(vm, other))?;
        Ok(all.into_like(this))
    }

    /// Return the elements that the others all have too.
    fn intersection(vm: &Vm, this: &Value, #[rest] others: &[Value]) -> PyResult {
        Ok(intersect_all(vm, this, others)?.into_like(this))
    }

    /// Return the elements that none of the others has.
    fn difference(vm: &Vm, this: &Value, #[rest] others: &[Value]) -> PyResult {
        let rest = others.first().map_or_else(|| of(this).copy(vm), |other| of(this).difference(vm, other))?;
        others.iter().skip(1).try_for_each(|other| rest.subtract(vm, other))?;
        Ok(rest.into_like(this))
    }

    /// Return the elements that only one of the two has.
    fn symmetric_difference(vm: &Vm, this: &Value, other: &Value) -> PyResult {
        Ok(of(this).symmetric_difference(vm, other)?.into_like(this))
    }

    /// Return whether the other has every element of this set.
    fn issubset(vm: &Vm, this: &Value, other: &Value) -> PyResult<bool> {
        of(this).is_subset(vm, other)
    }

    /// Return whether this set has every element of the other.
    fn issuperset(vm: &Vm, this: &Value, other: &Value) -> PyResult<bool> {
        of(this).is_superset(vm, other)
    }

    /// Return whether the two have no element in common.
    fn isdisjoint(vm: &Vm, this: &Value, other: &Value) -> PyResult<bool> {
        of(this).is_disjoint(vm, other)
    }

    fn __or__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        operator(vm, this, value, united)
    }

    fn __ror__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        __or__(vm, value, this)
    }

    fn __and__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        operator(vm, this, value, SetTable::intersection)
    }

    fn __rand__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        __and__(vm, value, this)
    }

    fn __sub__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        operator(vm, this, value, SetTable::difference)
    }

    fn __rsub__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        __sub__(vm, value, this)
    }

    fn __xor__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        operator(vm, this, value, SetTable::symmetric_difference)
    }

    fn __rxor__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        __xor__(vm, value, this)
    }
);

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

fn united(left: &SetTable, vm: &Vm, right: &Value) -> PyResult<SetTable> {
    let all = left.copy(vm)?;
    if !std::ptr::eq(left, of(right)) {
        all.merge(vm, of(right))?;
    }
    Ok(all)
}

fn intersect_all(vm: &Vm, this: &Value, others: &[Value]) -> PyResult<SetTable> {
    let first = of(this).intersection(vm, others.first().unwrap_or(this))?;
    others.iter().skip(1).try_fold(first, |common, other| common.intersection(vm, other))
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
