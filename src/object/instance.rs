//! Instances of classes.
//!
//! ```text
//! header (layout = the shape) | fixed slots | attributes, kept as the shape says | spare room
//! ```
//! The fixed slots hold the wrapped built-in value, if any, and then the members named by `__slots__`.
//! An instance has no dict until one is asked for, an attribute is deleted, or the room runs out.

use super::{
    Dict, Field, Flags, Header, Keeping, Kind, Layout, Payload, Ref, Shape, Str, Trace, Tracer, Tuple, Value, heap,
};

/// The slots follow the header in the same allocation.
#[repr(C)]
pub struct Instance {
    slots: [Field; 0],
}

// SAFETY: only `Instance::of` makes instances, always with a shape, whose layout is `Layout::of::<Instance>`.
unsafe impl Payload for Instance {
    const KIND: Kind = Kind::Instance;

    fn layout() -> &'static Layout {
        unreachable!("an instance's layout is its shape")
    }
}

impl Instance {
    /// An instance with the root shape `shape` and unbound fixed slots, the first of which takes `wrapped`.
    ///
    /// # Safety
    /// The shape must be a root, and `wrapped` be given just if it is a wrapper's.
    #[inline(always)]
    pub unsafe fn of(shape: &Shape, wrapped: Option<Value>) -> Ref<Instance> {
        debug_assert!(shape.len == shape.fixed && wrapped.is_some() == (shape.flags & Flags::WRAPPER != 0));
        // SAFETY: the instance holds its class, which owns the shape; all the slots in use are written here.
        unsafe {
            let instance = Ref::with_layout(Instance { slots: [] }, shape.layout(), shape.capacity as usize * 8);
            (*(shape.class as *const Header)).retain();
            for slot in 0..shape.fixed as usize {
                instance.slot_address(slot).write(Value::UNBOUND);
            }
            if let Some(wrapped) = wrapped {
                instance.header().set(Flags::WRAPPER);
                instance.slot_address(0).write(wrapped);
            }
            instance
        }
    }

    #[inline(always)]
    fn header(&self) -> &Header {
        // SAFETY: an `Instance` exists only as the payload of an object, which starts with a header.
        unsafe { &*std::ptr::from_ref(self).cast::<Header>().sub(1) }
    }

    #[inline(always)]
    pub fn shape(&self) -> &Shape {
        // SAFETY: this is an instance's layout.
        unsafe { Shape::from_layout(self.header().layout()) }
    }

    #[inline(always)]
    pub fn slot_address(&self, slot: usize) -> *mut Value {
        self.slots.as_ptr().wrapping_add(slot).cast_mut().cast()
    }

    /// The slots in use. A member that is not set holds [`Value::UNBOUND`].
    #[inline(always)]
    fn slots(&self) -> &[Field] {
        // SAFETY: the shape counts the initialised slots.
        unsafe { std::slice::from_raw_parts(self.slots.as_ptr(), self.shape().len as usize) }
    }

    /// A member that is not set reads as [`Value::UNBOUND`].
    #[inline(always)]
    pub fn slot(&self, slot: usize) -> Value {
        self.slots()[slot].get()
    }

    /// Replaces a member or an attribute. The wrapped value and the dict are not to be replaced this way.
    #[inline(always)]
    pub fn replace_slot(&self, slot: usize, value: Value) -> Value {
        assert!(slot != 0 || !self.header().has(Flags::WRAPPER));
        self.shape().note_store(slot, &value);
        self.slots()[slot].replace(value)
    }

    /// # Safety
    /// The instance must have the `WRAPPER` flag.
    #[inline(always)]
    pub(super) unsafe fn wrapped(&self) -> &Value {
        // SAFETY: a wrapper's first slot is never written again.
        unsafe { &*self.slot_address(0) }
    }

    /// The dict, if the attributes have moved to one.
    #[inline]
    pub fn existing_dict(&self) -> Option<Ref<Dict>> {
        self.dict_object()?.get().cloned()
    }

    /// The same as it was given, which may be an instance of a subclass.
    #[inline]
    pub fn dict_object(&self) -> Option<Value> {
        (self.shape().keeping == Keeping::Dict).then(|| self.slot(self.shape().fixed as usize))
    }

    fn loose_names(&self) -> Option<Ref<Tuple>> {
        (self.shape().keeping == Keeping::Loose).then(|| self.slot(self.shape().fixed as usize))?.into_exact().ok()
    }

    fn loose_slot(&self, name: &Ref<Str>) -> Option<usize> {
        let index = self.loose_names()?.iter().position(|known| known.is(name.as_value()))?;
        Some(self.shape().fixed as usize + 1 + index)
    }

    /// The instance's own attribute `name`, which must be interned.
    #[inline]
    pub fn attribute(&self, name: &Ref<Str>) -> Option<Value> {
        match self.shape().keeping {
            Keeping::Slots => self.shape().slot_of(name).map(|slot| self.slot(slot)),
            Keeping::Dict => self.existing_dict()?.get_name(name),
            Keeping::Loose => self.loose_slot(name).map(|slot| self.slot(slot)),
        }
    }

    /// Sets the attribute `name`, which must be interned, in a slot. Gives the value back if it belongs in the dict.
    pub fn try_set_attribute(&self, name: &Ref<Str>, value: Value) -> Result<(), Value> {
        let shape = self.shape();
        if let Some(slot) = shape.slot_of(name) {
            shape.note_store(slot, &value);
            self.slots()[slot].set(value);
        } else if let Some(next) = shape.with_attribute(name) {
            shape.mark_left();
            shape.note_store(shape.len as usize, &value);
            // SAFETY: `next` is a transition from the current shape.
            unsafe { self.add_attribute(next, shape.len as usize, value) };
        } else if let Some(slot) = self.loose_slot(name) {
            self.slots()[slot].set(value);
        } else if let Some(next) = shape.with_loose_attribute() {
            self.add_loose_attribute(next, name, value);
        } else {
            return Err(value);
        }
        Ok(())
    }

    /// No tier reads these slots by their shape, so their stored types are not kept.
    fn add_loose_attribute(&self, next: &Shape, name: &Ref<Str>, value: Value) {
        let (shape, first) = (self.shape(), self.shape().fixed as usize);
        shape.mark_left();
        let mut names = self.attribute_names();
        names.push(name.to_value());
        let names = Value::tuple(names);
        // SAFETY: `next` has room for the names and one more value, and each of its new slots is written once.
        unsafe {
            if shape.names_all() {
                self.slot_address(first).copy_to(self.slot_address(first + 1), shape.names().len());
                self.slot_address(first).write(names);
            } else {
                self.slots()[first].set(names);
            }
            self.add_attribute(next, next.len as usize - 1, value);
        }
    }

    /// The names of the attributes that are in slots, which are the last ones.
    pub fn attribute_names(&self) -> Vec<Value> {
        let in_shape = || self.shape().names().iter().map(Ref::to_value).collect();
        self.loose_names().map_or_else(in_shape, |names| names.to_vec())
    }

    /// # Safety
    /// `next` must be a transition from the current shape, which is marked as left, and `slot` its new slot.
    /// The slot's stored type must admit the value.
    #[inline(always)]
    pub unsafe fn add_attribute(&self, next: *const Shape, slot: usize, value: Value) {
        // SAFETY: a transition exists only where the capacity has room for its slot.
        unsafe { self.slot_address(slot).write(value) };
        self.header().layout.set(next.cast());
    }

    /// The instance's `__dict__`, moving the attributes into it on first use. The class must allow one.
    pub fn dict(&self) -> Ref<Dict> {
        self.existing_dict().unwrap_or_else(|| {
            let dict = self.attributes_copy();
            self.set_dict(dict.clone());
            dict
        })
    }

    /// A new dict with the attributes. Unlike [`Instance::dict`], it leaves the instance fast.
    pub fn attributes_copy(&self) -> Ref<Dict> {
        if let Some(dict) = self.existing_dict() {
            return dict.copy();
        }
        let names = self.attribute_names();
        let (dict, slots) = (Dict::with_capacity(names.len()), &self.slots()[self.slots().len() - names.len()..]);
        for (name, slot) in names.into_iter().zip(slots) {
            dict.push(name.this::<Str>().hash(), name, slot.get());
        }
        dict
    }

    /// Replaces all attributes by those of `dict`, a dict or an instance of a subclass of dict.
    pub fn set_dict(&self, dict: impl Into<Value>) {
        let dict = dict.into();
        assert!(dict.get::<Dict>().is_some());
        let shape = self.shape();
        assert!(shape.capacity > shape.fixed, "the class allows no dict");
        shape.mark_left();
        let old: Vec<Value> = self.slots()[shape.fixed as usize..].iter().map(Field::take).collect();
        // SAFETY: the slot is within the capacity, and its old value was taken out.
        unsafe { self.slot_address(shape.fixed as usize).write(dict) };
        self.header().layout.set(shape.with_dict().layout());
        drop(old);
    }

    /// Makes this an instance of the class whose root shape is `root`. Returns false, and changes
    /// nothing, if the two classes lay out their instances differently.
    pub fn change_class(&self, root: &Shape) -> bool {
        let shape = self.shape();
        let allows_dict = shape.capacity > shape.fixed;
        if (root.fixed, root.flags, root.capacity > root.fixed) != (shape.fixed, shape.flags, allows_dict) {
            return false;
        }
        shape.mark_left();
        let room = (heap::size_of_object(self.header()) - size_of::<Header>()) / 8;
        let same_slots = (shape.names_all() && root.capacity as usize <= room)
            .then(|| shape.names().iter().try_fold(root, |next, name| next.with_attribute(name)))
            .flatten();
        let next = same_slots.unwrap_or_else(|| {
            self.dict();
            root.with_dict()
        });
        (0..next.len as usize).for_each(|slot| next.note_store(slot, &self.slot(slot)));
        std::mem::forget(root.class().clone());
        // SAFETY: this is the reference that the instance held to its old class.
        let _old_class = unsafe { Value::from_bits(shape.class) };
        self.header().layout.set(next.layout());
        true
    }
}

impl Drop for Instance {
    #[inline(always)]
    fn drop(&mut self) {
        let (len, class) = (self.shape().len as usize, self.shape().class);
        // SAFETY: the instance owns `len` slots and a reference to its class, and is never used again.
        unsafe {
            std::ptr::slice_from_raw_parts_mut(self.slot_address(0), len).drop_in_place();
            drop(Value::from_bits(class));
        }
    }
}

impl Trace for Instance {
    fn trace(&self, tracer: &mut Tracer) {
        self.slots().trace(tracer);
        self.shape().class().trace(tracer);
    }
}
