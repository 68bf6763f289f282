//! Shapes, which say which attribute of an instance is in which slot, and what types the slots have held.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::heap::{self, Change};
use super::realm;
use super::{Flags, Instance, Kind, Layout, Ref, StoredType, Str, Value};

/// A class's shapes stop branching here; instances that need more keep their attributes in a dict.
const MAX_TRANSITIONS: usize = 16;
/// A tree stops growing here, since shapes last as long as their class. Instances that need more are loose.
const MAX_SHAPES: u32 = 500;

/// Where an instance keeps its attributes.
#[derive(Clone, Copy, PartialEq)]
pub enum Keeping {
    /// In the slots that the shape names.
    Slots,
    /// In a dict, or an instance of a subclass of dict, in the slot after the fixed ones.
    Dict,
    /// In slots whose names are in a tuple of the instance's own, in the slot before them.
    Loose,
}

/// The class and slot assignment that some instances share. A class owns a tree of shapes, and
/// each instance owns a reference to its class, so a shape outlives its instances.
#[repr(C)]
pub struct Shape {
    layout: Layout,
    /// The class, uncounted.
    pub(super) class: u64,
    /// Never reused, so a cache may compare it after the shape is gone.
    pub id: u64,
    /// Slots in use.
    pub len: u32,
    pub fixed: u32,
    pub capacity: u32,
    /// The header flags of a new instance.
    pub(super) flags: u8,
    pub keeping: Keeping,
    /// Some instance has changed from this shape to another.
    pub was_left: Cell<bool>,
    names: Box<[Ref<Str>]>,
    tree: Rc<Tree>,
    #[expect(clippy::vec_box, reason = "instances point to their shapes, which therefore must not move")]
    transitions: RefCell<Vec<Box<Shape>>>,
    /// That of the tree, which owns this one; null for the root itself.
    root: *const Shape,
    /// Only a root has one.
    dict_shape: OnceCell<Box<Shape>>,
    /// For a root, the loose shape with no attributes; for a loose shape, that with one more.
    next_loose: OnceCell<Box<Shape>>,
}

/// How a class's instances hash and compare.
#[derive(Clone, Copy, PartialEq, Default)]
pub enum Equality {
    #[default]
    Unknown,
    /// As `object` has it.
    ByIdentity,
    /// As the tuples, strings or ints that they wrap do.
    AsWrapped,
    Custom,
}

/// What the shapes of one tree share.
struct Tree {
    stored_types: Box<[Cell<StoredType>]>,
    equality: Cell<Equality>,
    shapes: Cell<u32>,
}

impl Shape {
    /// The shape of new instances of `class`, with room for `attributes` (at least one, for the dict).
    ///
    /// # Safety
    /// `class` must own the shape, and keep it until it is itself dropped.
    pub unsafe fn root(class: &Value, wraps: bool, fixed: u32, attributes: u32) -> Box<Shape> {
        let flags = if wraps { Flags::WRAPPER } else { 0 };
        let stored_types = (0..fixed + attributes).map(|_| Cell::default()).collect();
        Box::new(Shape {
            layout: Layout::of::<Instance>(Kind::Instance),
            class: class.bits(),
            id: realm().shape_ids.next(),
            len: fixed,
            fixed,
            capacity: fixed + attributes,
            flags,
            keeping: Keeping::Slots,
            was_left: Cell::new(false),
            names: Box::default(),
            tree: Rc::new(Tree { stored_types, equality: Cell::default(), shapes: Cell::new(1) }),
            root: std::ptr::null(),
            next_loose: OnceCell::new(),
            transitions: RefCell::default(),
            dict_shape: OnceCell::new(),
        })
    }

    /// Another shape of this one's tree.
    fn relative(&self, names: Box<[Ref<Str>]>, keeping: Keeping) -> Box<Shape> {
        self.tree.shapes.update(|count| count + 1);
        Box::new(Shape {
            layout: Layout::of::<Instance>(Kind::Instance),
            id: realm().shape_ids.next(),
            len: self.len + 1,
            capacity: if keeping == Keeping::Dict { self.fixed + 1 } else { self.capacity },
            keeping,
            root: self.tree_root(),
            next_loose: OnceCell::new(),
            was_left: Cell::new(false),
            names,
            tree: self.tree.clone(),
            transitions: RefCell::default(),
            dict_shape: OnceCell::new(),
            ..*self
        })
    }

    fn tree_root(&self) -> &Shape {
        // SAFETY: the root owns this shape.
        unsafe { self.root.as_ref() }.unwrap_or(self)
    }

    /// Whether the shape says which attributes an instance has.
    #[inline(always)]
    pub fn names_all(&self) -> bool {
        self.keeping == Keeping::Slots
    }

    /// # Safety
    /// `layout` must be that of an instance.
    #[inline(always)]
    pub unsafe fn from_layout(layout: &Layout) -> &Shape {
        // SAFETY: an instance's layout is the first field of its shape.
        unsafe { &*std::ptr::from_ref(layout).cast() }
    }

    #[inline(always)]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    #[inline(always)]
    pub fn class(&self) -> &Value {
        // SAFETY: the class owns this shape, so it is alive; a `Value` is one word.
        unsafe { &*std::ptr::from_ref(&self.class).cast() }
    }

    /// The attributes in the order of their slots.
    pub fn names(&self) -> &[Ref<Str>] {
        &self.names
    }

    /// The slot of the attribute `name`, which must be interned.
    #[inline]
    pub fn slot_of(&self, name: &Ref<Str>) -> Option<usize> {
        self.names.iter().position(|known| known.is(name)).map(|index| self.fixed as usize + index)
    }

    /// The shape that adds the interned `name` in the next slot, if there is room.
    pub fn with_attribute(&self, name: &Ref<Str>) -> Option<&Shape> {
        if !self.names_all() || self.len == self.capacity {
            return None;
        }
        let mut transitions = self.transitions.borrow_mut();
        let known = transitions.iter().position(|next| next.names.last().is_some_and(|last| last.is(name)));
        if known.is_none() {
            if transitions.len() == MAX_TRANSITIONS || self.is_tree_full() {
                return None;
            }
            let names = self.names.iter().chain([name]).cloned().collect();
            transitions.push(self.relative(names, Keeping::Slots));
        }
        let next: *const Shape = &*transitions[known.unwrap_or(transitions.len() - 1)];
        // SAFETY: transitions are boxed and never removed, so the shape lives as long as `self`.
        Some(unsafe { &*next })
    }

    /// The shape of instances of the same class whose attributes are in a dict.
    pub fn with_dict(&self) -> &Shape {
        let root = self.tree_root();
        root.dict_shape.get_or_init(|| root.relative(Box::default(), Keeping::Dict))
    }

    fn is_tree_full(&self) -> bool {
        self.tree.shapes.get() >= MAX_SHAPES
    }

    /// The loose shape with one attribute more than this has, if the tree is full and there is room.
    pub(super) fn with_loose_attribute(&self) -> Option<&Shape> {
        fn next(shape: &Shape) -> &Shape {
            shape.next_loose.get_or_init(|| shape.relative(Box::default(), Keeping::Loose))
        }
        match self.keeping {
            Keeping::Loose if self.len < self.capacity => Some(next(self)),
            Keeping::Slots if self.len + 1 < self.capacity && self.is_tree_full() => {
                Some((0..self.names.len() + 2).fold(self.tree_root(), |shape, _| next(shape)))
            }
            _ => None,
        }
    }

    /// What all instances have ever had in a member's or an attribute's slot.
    #[inline(always)]
    pub fn stored_type(&self, slot: usize) -> &Cell<StoredType> {
        &self.tree.stored_types[slot]
    }

    /// Set when an instance is first hashed or compared, and reset whenever the class changes.
    #[inline(always)]
    pub fn equality(&self) -> &Cell<Equality> {
        &self.tree.equality
    }

    /// Keeps [`Shape::stored_type`] true. Call it before the store.
    #[inline]
    pub(super) fn note_store(&self, slot: usize, value: &Value) {
        let stored = self.stored_type(slot);
        if !stored.get().admits(value)
            && !value.is_unbound()
            && stored.replace(stored.get().with(value)) != StoredType::EMPTY
        {
            heap::report(Change::Retyped(self, slot));
        }
    }

    /// Records that instances leave this shape. Do it before any does.
    #[inline]
    pub fn mark_left(&self) {
        if !self.was_left.replace(true) {
            heap::report(Change::ShapeLeft(self));
        }
    }
}
