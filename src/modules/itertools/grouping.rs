//! The iterators that put neighbouring items together.

use std::cell::Cell;

use super::Source;
use crate::builtins::sequence::check_room;
use crate::prelude::*;

struct Batched {
    source: Source,
    size: usize,
    strict: bool,
}

tool!(
    Batched { source }, BATCHED;

    /// Tuples of n items. The last may be shorter, unless strict is true.
    ///
    /// >>> list(batched(range(5), 2))
    /// [(0, 1), (2, 3), (4,)]
    fn batched(
        vm: &Vm,
        #[named] iterable: &Value,
        #[named] n: isize,
        #[keyword(False)] strict: bool,
    ) -> PyResult<Batched> {
        if n < 1 {
            raise!(ValueError, "n must be at least one");
        }
        Ok(Batched { source: Source::over(vm, iterable)?, size: n as usize, strict })
    }
);

impl Batched {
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

tool!(
    Pairwise { source, previous }, PAIRWISE;

    /// Each item paired with the next.
    fn pairwise(vm: &Vm, iterable: &Value) -> PyResult<Pairwise> {
        Ok(Pairwise { source: Source::over(vm, iterable)?, previous: Field::new(None) })
    }
);

impl Pairwise {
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
    GroupBy { iterator, key_function, group_key, item, key }, GROUPBY;

    /// Pairs of a key and an iterator over consecutive items that have that key.
    fn groupby(vm: &Vm, #[named] iterable: &Value, #[named] key: Option<&Value>) -> PyResult<GroupBy> {
        let key_function = key.cloned();
        let (group_key, item, key, group_number) = Default::default();
        Ok(GroupBy { iterator: vm.iter(iterable)?, key_function, group_key, item, key, group_number })
    }
);

impl GroupBy {
    fn next(this: &Ref<GroupBy>, vm: &Vm) -> PyResult<Option<Value>> {
        this.group_number.set(this.group_number.get() + 1);
        while let Some(key) = this.key_ahead(vm)? {
            if !this.group_key.get().map_or(Ok(false), |group_key| vm.same(&group_key, &key))? {
                this.group_key.set(Some(key.clone()));
                let group = Grouper { parent: this.clone(), key: key.clone(), number: this.group_number.get() };
                return Ok(Some(Value::tuple([key, Ref::new(group).into()])));
            }
            this.take_item();
            vm.poll()?;
        }
        Ok(None)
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
