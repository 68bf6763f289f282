//! The `memoryview` type.

mod item;
mod view;

use std::cell::Cell;

use item::ItemFormat;
use smallvec::{SmallVec, smallvec};
use view::Geometry;
pub use view::MemoryView;

use super::bytes::hex::hex_method;
use super::slice::{self, clamped_position, position};
use crate::object::hash;
use crate::prelude::*;

const MAX_DIMENSIONS: usize = 64;

pub static MEMORYVIEW: TypeDef = TypeDef::of::<MemoryView>("memoryview")
    .doc("memoryview(object)\n\nA view of the memory of a bytes-like object, made without copying it.")
    .weakly_referable()
    .generic()
    .sequence()
    .constructor(|vm, _, args| Ok(view_of(vm, args.bind("memoryview", ["object"], [])?.0[0])?.into()))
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
    .methods(&[
        def1("__repr__", |_, this| {
            let state = if this.this::<MemoryView>().is_released() { "released " } else { "" };
            Ok(format!("<{state}memory at {:#x}>", this.bits()).into())
        }),
        def1("__len__", |_, this| match geometry(this)?.shape.first() {
            Some(&len) => Ok(len.into()),
            None => raise!(TypeError, "0-dim memory has no length"),
        }),
        def2("__getitem__", get_item),
        def3("__setitem__", set_item),
        def2("__delitem__", |_, this, _| match geometry(this)?.read_only {
            true => raise!(TypeError, "cannot modify read-only memory"),
            false => raise!(TypeError, "cannot delete memory"),
        }),
        def1("__iter__", |_, this| {
            let view = this.this::<MemoryView>().clone();
            Ok(Ref::new(MemoryIter { format: one_dimensional(&view)?, view, index: Cell::new(0) }).into())
        }),
        def2("__eq__", |vm, this, other| compare(vm, this, other, true)),
        def2("__ne__", |vm, this, other| compare(vm, this, other, false)),
        def1("__hash__", hash),
        def1("__enter__", |_, this| geometry(this).map(|_| this.clone())),
        def_positional("__exit__", 1, 4, |vm, args| release(vm, &args[0])),
        def2("__buffer__", MemoryView::export_own),
        def2("__release_buffer__", MemoryView::release_own),
        def1("release", release),
        def_keywords("tobytes", to_bytes),
        def_keywords("hex", hex_method),
        def1("tolist", |vm, this| {
            let (view, geometry) = (this.this::<MemoryView>(), geometry(this)?);
            nested_list(vm, &view.to_vec()?, &geometry.shape, ItemFormat::of(geometry.format)?)
        }),
        def1("toreadonly", |_, this| {
            Ok(this.this::<MemoryView>().with_geometry(|geometry| geometry.read_only = true)?.into())
        }),
        def_keywords("cast", cast),
        def2("count", count),
        def_positional("index", 2, 4, index),
    ]);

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

fn view_of(vm: &Vm, object: &Value) -> PyResult<Ref<MemoryView>> {
    MemoryView::acquire(vm, object)?
        .ok_or_else(|| error!(TypeError, "memoryview: a bytes-like object is required, not '{}'", vm.class_of(object)))
}

fn release(vm: &Vm, this: &Value) -> PyResult {
    this.this::<MemoryView>().release(vm);
    Ok(Value::NONE)
}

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

fn get_item(vm: &Vm, this: &Value, key: &Value) -> PyResult {
    let view = this.this::<MemoryView>();
    match select(vm, view, key)? {
        Selection::View(part) => Ok(part.into()),
        Selection::Item { offset } => {
            let format = ItemFormat::of(view.geometry.format)?;
            view.read(|memory| format.unpack(&memory[offset..]))
        }
    }
}

fn set_item(vm: &Vm, this: &Value, key: &Value, value: &Value) -> PyResult {
    let view = this.this::<MemoryView>();
    let format = ItemFormat::of(view.live()?.format)?;
    view.write(|_| ())?;
    let offset = match select(vm, view, key)? {
        Selection::Item { offset } => offset,
        Selection::View(part) if part.is(view) => view.geometry.offset,
        Selection::View(part) => return assign_slice(vm, view, &part.geometry, value).map(Value::from),
    };
    let bits = format.pack(vm, value)?;
    view.write(|memory| format.store(bits, &mut memory[offset..])).map(Value::from)
}

fn assign_slice(vm: &Vm, view: &MemoryView, target: &Geometry, value: &Value) -> PyResult<()> {
    if target.shape.len() > 1 {
        raise!(NotImplementedError, "memoryview slice assignments are currently restricted to ndim = 1");
    }
    let source = vm.buffer_of(value)?;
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

fn compare(vm: &Vm, this: &Value, other: &Value, equal: bool) -> PyResult {
    let view = this.this::<MemoryView>();
    if view.is_released() || other.exact::<MemoryView>().is_some_and(|other| other.is_released()) {
        return Ok((this.is(other) == equal).into());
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

fn hash(vm: &Vm, this: &Value) -> PyResult {
    let view = this.this::<MemoryView>();
    if view.hash.get().is_none() {
        if !view.live()?.read_only {
            raise!(ValueError, "cannot hash writable memoryview object");
        }
        if !ItemFormat::find(view.geometry.format).is_some_and(ItemFormat::is_byte) {
            raise!(ValueError, "memoryview: hashing is restricted to formats 'B', 'b' or 'c'");
        }
        vm.hash(&view.live_export()?.owner)?;
        view.hash.set(Some(hash::of_bytes(&view.to_vec()?)));
    }
    Ok(view.hash.get().into())
}

fn to_bytes(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([], [order]) = args.bind("tobytes", [], ["order"])?;
    let order = order.and_then(Value::unless_none).map(|order| vm.expect_str(order, "tobytes() argument 'order'"));
    let (bytes, Geometry { shape, item_size, .. }) = (this.this::<MemoryView>().to_vec()?, geometry(this)?);
    match order.transpose()?.map(|order| order.as_bytes()) {
        None | Some(b"C" | b"A") => Ok(Value::bytes(bytes)),
        Some(b"F") => {
            // Reading an index's digits in the opposite order transposes the array.
            let transposed =
                |index: usize| shape.iter().fold((index, 0), |(rest, at), n| (rest / n, at * n + rest % n)).1;
            let item = |index| &bytes[transposed(index) * item_size..][..*item_size];
            Ok(Value::bytes((0..bytes.len() / item_size).flat_map(item).copied().collect::<Vec<u8>>()))
        }
        Some(_) => raise!(ValueError, "order must be 'C', 'F' or 'A'"),
    }
}

fn cast(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([format], [shape]) = args.bind("cast", ["format"], ["shape"])?;
    let (name, old) = (vm.expect_str(format, "cast() argument 'format'")?.as_str().unwrap_or(""), geometry(this)?);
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
    Ok(this.this::<MemoryView>().with_geometry(recast)?.into())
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

fn count(vm: &Vm, this: &Value, wanted: &Value) -> PyResult {
    let view = this.this::<MemoryView>();
    let format = one_dimensional(view)?;
    let matches = |index| vm.poll().and_then(|()| vm.same(&row(view, format, index)?, wanted)).map(usize::from);
    (0..view.geometry.rows()).map(matches).sum::<PyResult<usize>>().map(Value::from)
}

fn index(vm: &Vm, args: &[Value]) -> PyResult {
    let view = args[0].this::<MemoryView>();
    let (format, len) = (one_dimensional(view)?, view.geometry.rows());
    let bound = |at: usize, default| {
        args.get(at).map_or(Ok(default), |bound| vm.to_isize_clamped(bound).map(|bound| clamped_position(bound, len)))
    };
    for index in bound(2, 0)?..bound(3, len)? {
        vm.poll()?;
        if vm.same(&row(view, format, index)?, &args[1])? {
            return Ok(index.into());
        }
    }
    raise!(ValueError, "memoryview.index(x): x not found")
}
