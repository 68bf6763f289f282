//! The iterators that put neighbouring items together.

use std::cell::Cell;

use super::Source;
use crate::builtins::sequence::{check_room, without_keywords};
use crate::prelude::*;

struct Batched {
    source: Source,
    size: usize,
    strict: bool,
}

tool!(
    Batched { source },
    BATCHED,
    "batched",
    "batched(iterable, n, *, strict=False)\n\nTuples of n items. The last may be shorter, unless strict is true."
);

impl Batched {
    fn new(vm: &Vm, _: &Class, args: Args<'_>) -> PyResult<Batched> {
        let ([iterable, size], [strict]) = args.bind("batched", ["iterable", "n"], ["*strict"])?;
        let (size, strict) = (vm.to_isize(size)?, strict.map_or(Ok(false), |strict| vm.truth(strict))?);
        if size < 1 {
            raise!(ValueError, "n must be at least one");
        }
        Ok(Batched { source: Source::over(vm, iterable)?, size: size as usize, strict })
    }

    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        check_room(vm, self.size)?;
        let mut batch = Vec::with_capacity(self.size);
        while batch.len() < self.size
            && let Some(item) = self.source.next(vm)?
        {
            batch.push(item);
            vm.poll()?;
        }
        if self.strict && (1..self.size).contains(&batch.len()) {
            raise!(ValueError, "batched(): incomplete batch");
        }
        check_room(vm, batch.len())?;
        Ok((!batch.is_empty()).then(|| Value::tuple(batch)))
    }
}

struct Pairwise {
    source: Source,
    previous: Field<Option<Value>>,
}

tool!(Pairwise { source, previous }, PAIRWISE, "pairwise", "pairwise(iterable, /)\n\nEach item paired with the next.");

impl Pairwise {
    fn new(vm: &Vm, class: &Class, args: Args<'_>) -> PyResult<Pairwise> {
        let iterable = &without_keywords(vm, class, &PAIRWISE, args).only_positional("pairwise", 1, 1)?[0];
        Ok(Pairwise { source: Source::over(vm, iterable)?, previous: Field::new(None) })
    }

    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        if !self.previous.is_some() {
            self.previous.set(self.source.relay_next(vm)?);
        }
        let (first, second) = (self.previous.get(), self.source.relay_next(vm)?);
        self.previous.set(second.clone());
        Ok(first.zip(second).map(|(first, second)| Value::tuple([first, second])))
    }
}

struct GroupBy {
    iterator: Value,
    key_function: Option<Value>,
    /// The key of the newest group.
    group_key: Field<Option<Value>>,
    /// The item that was read ahead, and its key.
    item: Field<Option<Value>>,
    key: Field<Option<Value>>,
    /// Counts the groups, so that one that was left behind can tell.
    group_number: Cell<u64>,
}

tool!(
    GroupBy { iterator, key_function, group_key, item, key },
    GROUPBY,
    "groupby",
    "groupby(iterable, key=None)\n\nPairs of a key and an iterator over consecutive items that have that key."
);

impl GroupBy {
    fn new(vm: &Vm, _: &Class, args: Args<'_>) -> PyResult<GroupBy> {
        let ([iterable], [key_function]) = args.bind("groupby", ["iterable"], ["key"])?;
        let key_function = key_function.and_then(Value::unless_none).cloned();
        let (group_key, item, key, group_number) = Default::default();
        Ok(GroupBy { iterator: vm.iter(iterable)?, key_function, group_key, item, key, group_number })
    }

    /// The key of the item ahead, which is read if there is none.
    fn key_ahead(&self, vm: &Vm) -> PyResult<Option<Value>> {
        if !self.key.is_some()
            && let Some(item) = vm.next(&self.iterator)?
        {
            self.key.set(Some(match &self.key_function {
                Some(function) => vm.call(function, std::slice::from_ref(&item))?,
                None => item.clone(),
            }));
            self.item.set(Some(item));
        }
        Ok(self.key.get())
    }

    fn take_item(&self) -> Option<Value> {
        self.key.set(None);
        self.item.take()
    }
}

impl Ref<GroupBy> {
    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        self.group_number.set(self.group_number.get() + 1);
        while let Some(key) = self.key_ahead(vm)? {
            if !self.group_key.get().map_or(Ok(false), |group_key| vm.same(&group_key, &key))? {
                self.group_key.set(Some(key.clone()));
                let group = Grouper { parent: self.clone(), key: key.clone(), number: self.group_number.get() };
                return Ok(Some(Value::tuple([key, Ref::new(group).into()])));
            }
            self.take_item();
            vm.poll()?;
        }
        Ok(None)
    }
}

struct Grouper {
    parent: Ref<GroupBy>,
    key: Value,
    number: u64,
}

trace_fields!(Grouper: parent, key);
payload!(Grouper, GROUPER);

pub static GROUPER: TypeDef = TypeDef::of::<Grouper>("itertools._grouper").iterator(|vm, this| {
    let Grouper { parent, key, number } = &**this.this::<Grouper>();
    if *number == parent.group_number.get()
        && let Some(key_ahead) = parent.key_ahead(vm)?
        && vm.same(key, &key_ahead)?
    {
        return Ok(parent.take_item());
    }
    Ok(None)
});
