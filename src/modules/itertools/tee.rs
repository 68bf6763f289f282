//! `tee`: iterators that share a chain of chunks of items. A chunk is freed when the last of them has passed it.

use std::cell::{Cell, OnceCell, RefCell};

use crate::prelude::*;

const CHUNK_SIZE: usize = 64;

struct Chunk {
    iterator: Value,
    items: RefCell<Vec<Value>>,
    next: OnceCell<Ref<Chunk>>,
    is_reading: Cell<bool>,
}

trace_fields!(Chunk: iterator, items, next);
payload!(Chunk, TEE_CHUNK);

pub static TEE_CHUNK: TypeDef = TypeDef::of::<Chunk>("itertools._tee_dataobject");

impl Chunk {
    fn over(iterator: Value) -> Ref<Chunk> {
        Ref::new(Chunk { iterator, items: RefCell::default(), next: OnceCell::new(), is_reading: Cell::new(false) })
    }

    /// `index` is at most the number of items read so far.
    fn item(&self, vm: &Vm, index: usize) -> PyResult<Option<Value>> {
        if index == self.items.borrow().len() {
            if self.is_reading.replace(true) {
                raise!(RuntimeError, "cannot re-enter the tee iterator");
            }
            let item = vm.next(&self.iterator);
            self.is_reading.set(false);
            self.items.borrow_mut().extend(item?);
        }
        Ok(self.items.borrow().get(index).cloned())
    }
}

struct Tee {
    chunk: Field<Ref<Chunk>>,
    index: Cell<usize>,
}

trace_fields!(Tee: chunk);
payload!(Tee, TEE);

pub static TEE: TypeDef = TypeDef::of::<Tee>("itertools._tee")
    .weakly_referable()
    .new(&NEW)
    .iterator(|vm, this| {
        let this = this.this::<Tee>();
        if this.index.get() == CHUNK_SIZE {
            let full = this.chunk.get();
            this.chunk.set(full.next.get_or_init(|| Chunk::over(full.iterator.clone())).clone());
            this.index.set(0);
        }
        let item = this.chunk.get().item(vm, this.index.get())?;
        this.index.set(this.index.get() + usize::from(item.is_some()));
        Ok(item)
    })
    .methods(METHODS);

natives!(
    static NEW: Constructor;

    /// An iterator that can be copied.
    fn _tee(vm: &Vm, _: &Ref<Class>, iterable: &Value) -> PyResult {
        copyable(vm, iterable)
    }
);

natives!(
    static METHODS: Methods;

    fn __copy__(vm: &Vm, this: &Value) -> PyResult {
        copyable(vm, this)
    }
);

/// A new tee: a copy, if the iterable's iterator is one already.
fn copyable(vm: &Vm, iterable: &Value) -> PyResult {
    let (chunk, index) = match vm.iter(iterable)?.into_exact::<Tee>() {
        Ok(tee) => (tee.chunk.get(), tee.index.get()),
        Err(iterator) => (Chunk::over(iterator), 0),
    };
    Ok(Ref::new(Tee { chunk: Field::new(chunk), index: Cell::new(index) }).into())
}

natives!(
    pub static FUNCTIONS: Functions;

    /// Return a tuple of n independent iterators over the iterable.
    fn tee(vm: &Vm, iterable: &Value, #[default(2)] n: isize) -> PyResult<Ref<Tuple>> {
        let count = usize::try_from(n).map_err(|_| error!(ValueError, "n must be >= 0"))?;
        vm.check_allocation(count, size_of::<Tee>() * 4)?;
        let mut copies = Vec::with_capacity(count);
        for _ in 0..count {
            copies.push(copyable(vm, copies.first().unwrap_or(iterable))?);
            vm.poll()?;
        }
        Ok(Tuple::of(copies))
    }
);
