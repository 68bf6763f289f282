//! The `memoryview` type.

mod item;
mod view;

use std::cell::Cell;

use item::ItemFormat;
use smallvec::{SmallVec, smallvec};
use view::Geometry;
pub use view::{EXPORTING, MemoryView, RELEASING, while_exported};

use super::bytes::hex::TO_HEX;
use super::slice::{self, clamped_position, position};
use crate::builtins::buffer;
use crate::object::hash;
use crate::prelude::*;

const MAX_DIMENSIONS: usize = 64;

pub static MEMORYVIEW: TypeDef = TypeDef::of::<MemoryView>("memoryview")
    .weakly_referable()
    .generic()
    .sequence()
    .new(&NEW)
    .properties(&[
        Property::read_only("obj", |_, this| Ok(this.this::<MemoryView>().live_export()?.owner.clone())),
        Property::read_only("nbytes", |_, this| Ok(geometry(this)?.block_size(0).into())),
        Property::read_only("readonly", |_, this| Ok(geometry(this)?.read_only.into())),
        Property::read_only("itemsize", |_, this| Ok(geometry(this)?.item_size.into())),
        Property::read_only("format", |_, this| Ok(geometry(this)?.format.into())),
        Property::read_only("ndim", |_, this| Ok(geometry(this)?.shape.len().into())),
        Property::read_only("shape", |_, this| Ok(Value::tuple(geometry(this)?.shape.iter().map(|&n| n.into())))),
        Property::read_only("strides", |_, this| {
            let geometry = geometry(this)?;
            Ok(Value::tuple((0..geometry.shape.len()).map(|dimension| stride(geometry, dimension).into())))
        }),
        Property::read_only("suboffsets", |_, this| geometry(this).map(|_| Value::tuple([]))),
        Property::read_only("contiguous", |_, this| Ok(geometry(this)?.is_contiguous().into())),
        Property::read_only("c_contiguous", |_, this| Ok(geometry(this)?.is_contiguous().into())),
        Property::read_only("f_contiguous", |_, this| {
            let geometry = geometry(this)?;
            Ok((geometry.is_contiguous() && geometry.shape.iter().filter(|&&n| n > 1).count() <= 1).into())
        }),
    ])
    .method_tables(&[TO_HEX, EXPORTING, RELEASING])
    .methods(METHODS);

natives!(
    static NEW: Constructor;

    /// A view of the memory of a bytes-like object, made without copying it.
    fn memoryview(vm: &Vm, _: &Ref<Class>, #[named] object: &Value) -> PyResult<Ref<MemoryView>> {
        MemoryView::acquire(vm, object)?.ok_or_else(|| {
            error!(TypeError, "memoryview: a bytes-like object is required, not '{}'", vm.class_of(object))
        })
    }
);

natives!(
    static METHODS: Methods;

    fn __repr__(_: &Vm, this: &Ref<MemoryView>) -> String {
        let state = if this.is_released() { "released " } else { "" };
        format!("<{state}memory at {:#x}>", this.as_value().bits())
    }

    fn __len__(_: &Vm, this: &Ref<MemoryView>) -> PyResult<usize> {
        this.live()?.shape.first().copied().ok_or_else(|| error!(TypeError, "0-dim memory has no length"))
    }

    fn __getitem__(vm: &Vm, this: &Ref<MemoryView>, key: &Value) -> PyResult {
        match select(vm, this, key)? {
            Selection::View(part) => Ok(part.into()),
            Selection::Item { offset } => {
                let format = ItemFormat::of(this.geometry.format)?;
                this.read(|memory| format.unpack(&memory[offset..]))
            }
        }
    }

    fn __setitem__(vm: &Vm, this: &Ref<MemoryView>, key: &Value, value: &Value) -> PyResult<()> {
        let format = ItemFormat::of(this.live()?.format)?;
        this.write(|_| ())?;
        let offset = match select(vm, this, key)? {
            Selection::Item { offset } => offset,
            Selection::View(part) if part.is(this) => this.geometry.offset,
            Selection::View(part) => return assign_slice(vm, this, &part.geometry, value),
        };
        let bits = format.pack(vm, value)?;
        this.write(|memory| format.store(bits, &mut memory[offset..]))
    }

    fn __delitem__(_: &Vm, this: &Ref<MemoryView>, _key: &Value) -> PyResult<()> {
        match this.live()?.read_only {
            true => raise!(TypeError, "cannot modify read-only memory"),
            false => raise!(TypeError, "cannot delete memory"),
        }
    }

    fn __iter__(_: &Vm, this: &Ref<MemoryView>) -> PyResult<Ref<MemoryIter>> {
        Ok(Ref::new(MemoryIter { format: one_dimensional(this)?, view: this.clone(), index: Cell::new(0) }))
    }

    fn __eq__(vm: &Vm, this: &Ref<MemoryView>, other: &Value) -> PyResult {
        compare(vm, this, other, true)
    }

    fn __ne__(vm: &Vm, this: &Ref<MemoryView>, other: &Value) -> PyResult {
        compare(vm, this, other, false)
    }

    fn __hash__(vm: &Vm, this: &Ref<MemoryView>) -> PyResult<Option<i64>> {
        if this.hash.get().is_none() {
            if !this.live()?.read_only {
                raise!(ValueError, "cannot hash writable memoryview object");
            }
            if !ItemFormat::find(this.geometry.format).is_some_and(ItemFormat::is_byte) {
                raise!(ValueError, "memoryview: hashing is restricted to formats 'B', 'b' or 'c'");
            }
            let owner = this.live_export()?.owner.clone();
            while_exported(this.as_value(), || vm.hash(&owner))?;
            this.hash.set(Some(hash::of_bytes(&this.to_vec()?)));
        }
        Ok(this.hash.get())
    }

    fn __enter__(_: &Vm, this: &Ref<MemoryView>) -> PyResult<Ref<MemoryView>> {
        this.live().map(|_| this.clone())
    }

    fn __exit__(vm: &Vm, this: &Ref<MemoryView>, #[rest] _exc_info: &[Value]) -> PyResult<()> {
        release(vm, this)
    }

    /// Let go of the memory, so that its owner may resize it. The view is of no use afterwards.
    fn release(vm: &Vm, this: &Ref<MemoryView>) -> PyResult<()> {
        if let holds @ 1.. = this.holds.get() {
            raise!(BufferError, "memoryview has {holds} exported buffer{}", if holds == 1 { "" } else { "s" });
        }
        this.release(vm);
        Ok(())
    }

    /// Return a copy of the items as bytes: row by row, or column by column if `order` is 'F'.
    fn tobytes(
        _: &Vm,
        this: &Ref<MemoryView>,
        #[named(omitted, "'C'")] order: Option<Option<&str>>,
    ) -> PyResult<Vec<u8>> {
        let (bytes, Geometry { shape, item_size, .. }) = (this.to_vec()?, this.live()?);
        match order.flatten() {
            None | Some("C" | "A") => Ok(bytes),
            Some("F") => {
                // Reading an index's digits in the opposite order transposes the array.
                let transposed =
                    |index: usize| shape.iter().fold((index, 0), |(rest, at), n| (rest / n, at * n + rest % n)).1;
                let item = |index| &bytes[transposed(index) * item_size..][..*item_size];
                Ok((0..bytes.len() / item_size).flat_map(item).copied().collect())
            }
            Some(_) => raise!(ValueError, "order must be 'C', 'F' or 'A'"),
        }
    }

    /// Return the items as a list, with a level of lists for each dimension.
    fn tolist(vm: &Vm, this: &Ref<MemoryView>) -> PyResult {
        let geometry = this.live()?;
        nested_list(vm, &this.to_vec()?, &geometry.shape, ItemFormat::of(geometry.format)?)
    }

    /// Return a view of the same memory that cannot change it.
    fn toreadonly(_: &Vm, this: &Ref<MemoryView>) -> PyResult<Ref<MemoryView>> {
        this.with_geometry(|geometry| geometry.read_only = true)
    }

    /// Return a view of the same memory with another format of `struct`, or another shape.
    fn cast(
        vm: &Vm,
        this: &Ref<MemoryView>,
        #[named] format: &Ref<Str>,
        #[named(omitted)] shape: Option<&Value>,
    ) -> PyResult<Ref<MemoryView>> {
        let (name, old) = (format.as_str().unwrap_or(""), this.live()?);
        if !old.is_contiguous() {
            raise!(TypeError, "memoryview: casts are restricted to C-contiguous views");
        }
        if (shape.is_some() || old.shape.len() != 1) && old.shape.contains(&0) {
            raise!(TypeError, "memoryview: cannot cast view with zeros in shape or strides");
        }
        let shape = shape.map(|shape| parse_shape(vm, shape, old.shape.len())).transpose()?;
        let Some((format, name)) = ItemFormat::with_name(name) else {
            let expected = "a native single character format prefixed with an optional '@'";
            raise!(ValueError, "memoryview: destination format must be {expected}");
        };
        if !format.is_byte() && !ItemFormat::find(old.format).is_some_and(ItemFormat::is_byte) {
            raise!(TypeError, "memoryview: cannot cast between two non-byte formats");
        }
        let size = old.block_size(0);
        if !size.is_multiple_of(format.size()) {
            raise!(TypeError, "memoryview: length is not a multiple of itemsize");
        }
        let shape = shape.unwrap_or_else(|| smallvec![size / format.size()]);
        match shape.iter().try_fold(format.size() as isize, |size, &n| size.checked_mul(n as isize)) {
            None => raise!(ValueError, "memoryview.cast(): product(shape) > SSIZE_MAX"),
            Some(product) if product as usize != size => {
                raise!(TypeError, "memoryview: product(shape) * itemsize != buffer size")
            }
            Some(_) => {}
        }
        let recast = |new: &mut Geometry| {
            (new.format, new.item_size, new.shape) = (name, format.size(), shape);
            new.stride = new.block_size(1) as isize;
        };
        this.with_geometry(recast)
    }

    /// Return how many items equal `value`.
    fn count(vm: &Vm, this: &Ref<MemoryView>, value: &Value) -> PyResult<usize> {
        let format = one_dimensional(this)?;
        let matches = |index| vm.poll().and_then(|()| vm.same(&row(this, format, index)?, value)).map(usize::from);
        (0..this.geometry.rows()).map(matches).sum()
    }

    /// Return where `value` first occurs within [start:stop]. Raise ValueError if it does not.
    fn index(
        vm: &Vm,
        this: &Ref<MemoryView>,
        value: &Value,
        #[default(0)] start: &Value,
        #[default(omitted, "sys.maxsize")] stop: Option<&Value>,
    ) -> PyResult<usize> {
        let (format, len) = (one_dimensional(this)?, this.geometry.rows());
        let bound = |bound| vm.to_isize_clamped(bound).map(|bound| clamped_position(bound, len));
        for index in bound(start)?..stop.map_or(Ok(len), bound)? {
            vm.poll()?;
            if vm.same(&row(this, format, index)?, value)? {
                return Ok(index);
            }
        }
        raise!(ValueError, "memoryview.index(x): x not found")
    }
);

struct MemoryIter {
    view: Ref<MemoryView>,
    format: ItemFormat,
    index: Cell<usize>,
}

trace_fields!(MemoryIter: view);
payload!(MemoryIter, MEMORY_ITERATOR);

static MEMORY_ITERATOR: TypeDef = TypeDef::of::<MemoryIter>("memory_iterator").iterator(|_, this| {
    let MemoryIter { view, format, index } = &**this.this::<MemoryIter>();
    (index.get() < view.geometry.rows()).then(|| row(view, *format, index.replace(index.get() + 1))).transpose()
});

fn geometry(this: &Value) -> PyResult<&Geometry> {
    this.this::<MemoryView>().live()
}

fn stride(geometry: &Geometry, dimension: usize) -> isize {
    if dimension == 0 { geometry.stride } else { geometry.block_size(dimension + 1) as isize }
}

fn one_dimensional(view: &MemoryView) -> PyResult<ItemFormat> {
    match view.live()?.shape.len() {
        0 => raise!(TypeError, "invalid indexing of 0-dim memory"),
        1 => ItemFormat::of(view.geometry.format),
        _ => raise!(NotImplementedError, "multi-dimensional sub-views are not implemented"),
    }
}

fn row(view: &MemoryView, format: ItemFormat, index: usize) -> PyResult {
    view.read(|memory| format.unpack(&memory[view.geometry.row_offset(index)..]))
}

fn nested_list(vm: &Vm, bytes: &[u8], shape: &[usize], format: ItemFormat) -> PyResult {
    let &[rows, ref inner @ ..] = shape else { return Ok(format.unpack(bytes)) };
    let mut items = Vec::new();
    vm.reserve(&mut items, rows)?;
    for row in bytes.chunks(bytes.len().checked_div(rows).unwrap_or(1)) {
        vm.check_memory()?;
        items.push(if inner.is_empty() { format.unpack(row) } else { nested_list(vm, row, inner, format)? });
    }
    Ok(Value::list(items))
}

/// What a subscript names.
enum Selection {
    Item { offset: usize },
    View(Ref<MemoryView>),
}

fn select(vm: &Vm, view: &Ref<MemoryView>, key: &Value) -> PyResult<Selection> {
    let geometry = view.live()?;
    let indexes = key.get::<Tuple>().map_or(std::slice::from_ref(key), |tuple| tuple);
    if geometry.shape.is_empty() {
        return match indexes {
            [] => Ok(Selection::Item { offset: geometry.offset }),
            _ if key.kind() == Kind::Ellipsis => Ok(Selection::View(view.clone())),
            _ => raise!(TypeError, "invalid indexing of 0-dim memory"),
        };
    }
    if let Some(slice) = key.exact::<Slice>() {
        // Made first, so that the memory stays exported whatever `__index__` does.
        let pinned = view.with_geometry(|_| ())?;
        let span = slice::resolve(vm, slice)?.fit(geometry.rows());
        return Ok(Selection::View(pinned.with_geometry(|sliced| {
            sliced.offset = geometry.row_offset(span.indexes().next().unwrap_or(0));
            (sliced.shape[0], sliced.stride) = (span.count, geometry.stride.saturating_mul(span.step));
        })?));
    }
    if !indexes.iter().all(|index| vm.has_index(index)) {
        if indexes.iter().all(|index| index.kind() == Kind::Slice) {
            raise!(NotImplementedError, "multi-dimensional slicing is not implemented");
        }
        raise!(TypeError, "memoryview: invalid slice key");
    }
    match (geometry.shape.len(), indexes.len()) {
        (dimensions, given) if given < dimensions => raise!(NotImplementedError, "sub-views are not implemented"),
        (dimensions, given) if given > dimensions => {
            raise!(TypeError, "cannot index {dimensions}-dimension view with {given}-element tuple")
        }
        _ => {}
    }
    let mut offset = geometry.offset;
    for (dimension, index) in indexes.iter().enumerate() {
        let Some(index) = position(vm.to_isize_or(index, Exc::IndexError)?, geometry.shape[dimension]) else {
            raise!(IndexError, "index out of bounds on dimension {}", dimension + 1);
        };
        offset = offset.wrapping_add_signed(stride(geometry, dimension).wrapping_mul(index as isize));
    }
    Ok(Selection::Item { offset })
}

fn assign_slice(vm: &Vm, view: &MemoryView, target: &Geometry, value: &Value) -> PyResult<()> {
    if target.shape.len() > 1 {
        raise!(NotImplementedError, "memoryview slice assignments are currently restricted to ndim = 1");
    }
    let source = buffer::view_of(vm, value)?;
    let code = |geometry: &Geometry| geometry.format.trim_start_matches('@');
    if code(&source.geometry) != code(target) || source.geometry.shape != target.shape {
        raise!(ValueError, "memoryview assignment: lvalue and rvalue have different structures");
    }
    let bytes = source.to_vec()?;
    source.release(vm);
    let run = if target.is_contiguous() { bytes.len().max(1) } else { target.item_size };
    view.write(|memory| {
        for (row, part) in bytes.chunks(run).enumerate() {
            memory[target.row_offset(row)..][..part.len()].copy_from_slice(part);
        }
    })
}

fn compare(vm: &Vm, view: &Ref<MemoryView>, other: &Value, equal: bool) -> PyResult {
    if view.is_released() || other.exact::<MemoryView>().is_some_and(|other| other.is_released()) {
        return Ok((view.as_value().is(other) == equal).into());
    }
    let Ok(Some(other)) = MemoryView::acquire(vm, other) else { return Ok(Value::NOT_IMPLEMENTED) };
    let formats = ItemFormat::find(view.geometry.format).zip(ItemFormat::find(other.geometry.format));
    let same = match formats {
        _ if view.geometry.shape != other.geometry.shape => false,
        None => false,
        Some(_) if view.geometry.format == "B" && other.geometry.format == "B" => {
            if view.is_contiguous() && other.is_contiguous() {
                view.read_contiguous(|left| other.read_contiguous(|right| left == right))??
            } else {
                view.all_rows(&other, |left, right| left == right)?
            }
        }
        Some((first, second)) => view.all_rows(&other, |left, right| {
            left.chunks(first.size()).zip(right.chunks(second.size())).all(|(left, right)| {
                vm.compare_truth(CompareOp::Eq, &first.unpack(left), &second.unpack(right)).unwrap_or(false)
            })
        })?,
    };
    other.release(vm);
    Ok((same == equal).into())
}

fn parse_shape(vm: &Vm, shape: &Value, old_dimensions: usize) -> PyResult<SmallVec<[usize; 2]>> {
    if shape.get::<List>().is_none() && shape.get::<Tuple>().is_none() {
        raise!(TypeError, "shape must be a list or a tuple");
    }
    let shape = vm.to_tuple(shape.unwrapped())?;
    if shape.len() > MAX_DIMENSIONS {
        raise!(ValueError, "memoryview: number of dimensions must not exceed {MAX_DIMENSIONS}");
    }
    if old_dimensions != 1 && shape.len() != 1 {
        raise!(TypeError, "memoryview: cast must be 1D -> ND or ND -> 1D");
    }
    let length = |n: &Value| match n.is_int_like().then(|| vm.to_isize(n)).transpose()? {
        None => raise!(TypeError, "memoryview.cast(): elements of shape must be integers"),
        Some(..=0) => raise!(ValueError, "memoryview.cast(): elements of shape must be integers > 0"),
        Some(n) => Ok(n as usize),
    };
    shape.iter().map(length).collect()
}
