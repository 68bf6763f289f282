//! Exported memory, and the layout of a view of it.

use std::cell::Cell;

use smallvec::{SmallVec, smallvec};

use super::MEMORYVIEW;
use crate::builtins::bytearray::ByteArray;
use crate::object::Flags;
use crate::prelude::*;
use crate::runtime::NativeFunction;
use crate::runtime::exception::report;

/// The flags of `__buffer__` that ask for everything, to read only, and the one that asks to write.
const FULL_READ_ONLY: i64 = 0x11C;
const WRITABLE: i64 = 1;

/// One loan of an object's memory, which views share. A `bytearray` keeps its length until the loan ends.
pub(super) struct Export {
    pub owner: Value,
    /// Exactly a `bytes` or a `bytearray`.
    memory: Value,
    /// The view that a `__buffer__` in Python returned, to be handed to its `__release_buffer__`.
    borrowed: Field<Option<Ref<MemoryView>>>,
}

trace_fields!(Export: owner, memory, borrowed);
payload!(Export, EXPORT);

static EXPORT: TypeDef = TypeDef::of::<Export>("managedbuffer").methods(EXPORT_METHODS);

natives!(
    static EXPORT_METHODS: Methods;

    fn __del__(vm: &Vm, this: &Ref<Export>) -> PyResult<()> {
        this.give_back(vm)
    }
);

impl Export {
    fn new(owner: Value, memory: Value, borrowed: Option<Ref<MemoryView>>) -> Ref<Export> {
        if let Some(array) = memory.exact::<ByteArray>() {
            array.exports.set(array.exports.get() + 1);
        }
        let export = Ref::new(Export { owner, memory, borrowed: Field::new(borrowed) });
        if export.borrowed.is_some() {
            export.header().set(Flags::FINALIZE);
        }
        export
    }

    fn give_back(&self, vm: &Vm) -> PyResult<()> {
        match self.borrowed.take() {
            Some(view) => vm.call_special(&self.owner, name!("__release_buffer__"), &[view.into()]).map(drop),
            None => Ok(()),
        }
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        if let Some(array) = self.memory.exact::<ByteArray>() {
            array.exports.set(array.exports.get() - 1);
        }
    }
}

/// Where a view's items are. Only the first dimension can be sliced, so each of its rows is contiguous.
#[derive(Clone)]
pub(super) struct Geometry {
    pub format: &'static str,
    pub item_size: usize,
    pub shape: SmallVec<[usize; 2]>,
    /// Of the first row.
    pub offset: usize,
    /// From one row to the next.
    pub stride: isize,
    pub read_only: bool,
}

impl Geometry {
    pub fn rows(&self) -> usize {
        self.shape.first().copied().unwrap_or(1)
    }

    /// The size of the block of items that has the dimensions from `first` on.
    pub fn block_size(&self, first: usize) -> usize {
        self.shape.iter().skip(first).product::<usize>() * self.item_size
    }

    pub fn row_offset(&self, row: usize) -> usize {
        self.offset.wrapping_add_signed(self.stride.wrapping_mul(row as isize))
    }

    pub fn is_contiguous(&self) -> bool {
        self.rows() <= 1 || self.stride == self.block_size(1) as isize
    }
}

pub struct MemoryView {
    /// `None` once released.
    export: Field<Option<Ref<Export>>>,
    pub(super) geometry: Geometry,
    pub(super) hash: Cell<Option<i64>>,
    /// How many of its own methods are waiting for Python code, which must not release it.
    pub(super) holds: Cell<usize>,
}

trace_fields!(MemoryView: export);
payload!(MemoryView, MEMORYVIEW);

impl MemoryView {
    /// A writable view of all of `memory`, on behalf of `owner`. A native type becomes bytes-like by keeping
    /// its data in a [`ByteArray`] and returning this from its `__buffer__` method.
    pub fn export(owner: &Value, memory: &Ref<ByteArray>, format: &'static str, item_size: usize) -> Value {
        MemoryView::whole(owner, memory.as_value(), memory.len(), format, item_size).into()
    }

    fn whole(owner: &Value, memory: &Value, len: usize, format: &'static str, item_size: usize) -> Ref<MemoryView> {
        let (shape, stride, read_only) = (smallvec![len / item_size], item_size as isize, memory.kind() == Kind::Bytes);
        let export = Export::new(owner.clone(), memory.clone(), None);
        MemoryView::of(export, Geometry { format, item_size, shape, offset: 0, stride, read_only })
    }

    pub(super) fn of(export: Ref<Export>, geometry: Geometry) -> Ref<MemoryView> {
        Ref::new(MemoryView { export: Field::new(Some(export)), geometry, hash: Cell::new(None), holds: Cell::new(0) })
    }

    /// A view of a `bytes`, a `bytearray` or another view, whatever `__buffer__` a subclass has.
    fn of_builtin(value: &Value) -> PyResult<Ref<MemoryView>> {
        let memory = value.unwrapped();
        let len = match (memory.exact::<Bytes>(), memory.exact::<ByteArray>()) {
            (Some(bytes), _) => bytes.len(),
            (_, Some(array)) => array.len(),
            _ => return memory.this::<MemoryView>().with_geometry(|_| ()),
        };
        Ok(MemoryView::whole(value, memory, len, "B", 1))
    }

    /// The `__buffer__` of `bytes`, `bytearray` and `memoryview`.
    pub fn export_own(vm: &Vm, this: &Value, flags: &Value) -> PyResult {
        let Ok(flags) = i32::try_from(vm.to_i64(flags)?) else { raise!(OverflowError, "buffer flags out of range") };
        let view = MemoryView::of_builtin(this)?;
        if i64::from(flags) & WRITABLE != 0 && view.geometry.read_only {
            raise!(BufferError, "Object is not writable.");
        }
        Ok(view.into())
    }

    /// The `__release_buffer__` of a native type.
    pub fn release_own(vm: &Vm, this: &Value, view: &Value) -> PyResult {
        let Some(view) = view.exact::<MemoryView>() else { raise!(TypeError, "expected a memoryview object") };
        let owner = this.exact::<MemoryView>().and_then(|this| this.export.get()).map(|export| export.owner.clone());
        match view.export.get() {
            None => raise!(ValueError, "memoryview's buffer has already been released"),
            Some(export) if !export.owner.is(owner.as_ref().unwrap_or(this)) => {
                raise!(ValueError, "memoryview's buffer does not point to this object")
            }
            Some(_) => {}
        }
        view.release(vm);
        Ok(Value::NONE)
    }

    /// A new view of a bytes-like object; `None` for any other.
    pub fn acquire(vm: &Vm, value: &Value) -> PyResult<Option<Ref<MemoryView>>> {
        if value.kind() == Kind::Bytes || value.exact::<ByteArray>().is_some() || value.exact::<Self>().is_some() {
            return MemoryView::of_builtin(value).map(Some);
        }
        let Some(result) = vm.call_special(value, name!("__buffer__"), &[FULL_READ_ONLY.into()])? else {
            return Ok(None);
        };
        let Ok(view) = result.into_exact::<MemoryView>() else {
            raise!(TypeError, "__buffer__ returned non-memoryview object");
        };
        let release = vm.lookup(&vm.class_of(value), name!("__release_buffer__"));
        if release.is_none_or(|method| method.exact::<NativeFunction>().is_some()) {
            return view.with_geometry(|_| ()).map(Some);
        }
        let export = Export::new(value.clone(), view.live_export()?.memory.clone(), Some(view.clone()));
        Ok(Some(MemoryView::of(export, view.geometry.clone())))
    }

    pub fn is_released(&self) -> bool {
        !self.export.is_some()
    }

    pub fn is_contiguous(&self) -> bool {
        self.geometry.is_contiguous()
    }

    pub fn is_read_only(&self) -> bool {
        self.geometry.read_only
    }

    pub(super) fn live_export(&self) -> PyResult<Ref<Export>> {
        self.export.get().ok_or_else(|| error!(ValueError, "operation forbidden on released memoryview object"))
    }

    /// The geometry, unless the view was released.
    pub(super) fn live(&self) -> PyResult<&Geometry> {
        self.live_export().map(|_| &self.geometry)
    }

    /// Another view of the same memory.
    pub(super) fn with_geometry(&self, change: impl FnOnce(&mut Geometry)) -> PyResult<Ref<MemoryView>> {
        let mut geometry = self.geometry.clone();
        change(&mut geometry);
        Ok(MemoryView::of(self.live_export()?, geometry))
    }

    pub fn release(&self, vm: &Vm) {
        if let Some(export) = self.export.take().filter(|export| export.as_value().is_unique()) {
            export.header().clear(Flags::FINALIZE);
            if let Err(error) = export.give_back(vm) {
                report::unraisable(vm, error, "Exception ignored in __release_buffer__", None);
            }
        }
    }

    /// Reads the whole of the exported memory, to which the geometry's offsets refer.
    pub(super) fn read<T>(&self, read: impl FnOnce(&[u8]) -> T) -> PyResult<T> {
        let export = self.live_export()?;
        match export.memory.exact::<Bytes>() {
            Some(bytes) => Ok(read(bytes)),
            None => export.memory.this::<ByteArray>().read(read),
        }
    }

    pub(super) fn write<T>(&self, write: impl FnOnce(&mut [u8]) -> T) -> PyResult<T> {
        match self.live_export()?.memory.exact::<ByteArray>() {
            Some(array) if !self.geometry.read_only => array.write(write),
            _ => raise!(TypeError, "cannot modify read-only memory"),
        }
    }

    fn contiguous_range(&self) -> PyResult<std::ops::Range<usize>> {
        let geometry = self.live()?;
        if !geometry.is_contiguous() {
            raise!(BufferError, "memoryview: underlying buffer is not C-contiguous");
        }
        Ok(geometry.offset..geometry.offset + geometry.block_size(0))
    }

    pub fn read_contiguous<T>(&self, read: impl FnOnce(&[u8]) -> T) -> PyResult<T> {
        let range = self.contiguous_range()?;
        self.read(|memory| read(&memory[range]))
    }

    pub fn write_contiguous<T>(&self, write: impl FnOnce(&mut [u8]) -> T) -> PyResult<T> {
        let range = self.contiguous_range()?;
        self.write(|memory| write(&mut memory[range]))
    }

    /// The items in order, with no gaps.
    pub fn to_vec(&self) -> PyResult<Vec<u8>> {
        let geometry = self.live()?;
        if !crate::object::exhaustion::can_allocate(geometry.block_size(0)) {
            return Err(PyErr::bare(Exc::MemoryError));
        }
        if geometry.is_contiguous() {
            return self.read_contiguous(<[u8]>::to_vec);
        }
        let rows = (0..geometry.rows()).map(|row| geometry.row_offset(row));
        let (row_size, mut bytes) = (geometry.block_size(1), Vec::with_capacity(geometry.block_size(0)));
        self.read(|memory| match row_size {
            1 => bytes.extend(rows.map(|start| memory[start])),
            _ => rows.for_each(|start| bytes.extend_from_slice(&memory[start..start + row_size])),
        })?;
        Ok(bytes)
    }

    /// Whether `test` holds for each pair of rows of two views of one shape. It must not run Python code.
    pub(super) fn all_rows(&self, other: &MemoryView, test: impl Fn(&[u8], &[u8]) -> bool) -> PyResult<bool> {
        let (left, right) = (&self.geometry, &other.geometry);
        let (left_size, right_size) = (left.block_size(1), right.block_size(1));
        self.read(|first| {
            other.read(|second| {
                (0..left.rows()).all(|row| {
                    test(&first[left.row_offset(row)..][..left_size], &second[right.row_offset(row)..][..right_size])
                })
            })
        })?
    }
}

/// Runs `action`, during which `source` cannot be released if it is a view, or resized if it is a `bytearray`.
pub fn while_exported<T>(source: &Value, action: impl FnOnce() -> T) -> T {
    let of_view = source.exact::<MemoryView>().map(|view| &view.holds);
    let count = of_view.or_else(|| source.exact::<ByteArray>().map(|array| &array.exports));
    count.inspect(|count| count.set(count.get() + 1));
    let result = action();
    count.inspect(|count| count.set(count.get() - 1));
    result
}

natives!(
    pub static EXPORTING: Methods;

    fn __buffer__(vm: &Vm, this: &Value, flags: &Value) -> PyResult {
        MemoryView::export_own(vm, this, flags)
    }
);

natives!(
    pub static RELEASING: Methods;

    fn __release_buffer__(vm: &Vm, this: &Value, buffer: &Value) -> PyResult {
        MemoryView::release_own(vm, this, buffer)
    }
);
