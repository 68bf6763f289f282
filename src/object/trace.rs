//! How the cycle collector finds the references that an object holds.

use std::cell::{OnceCell, RefCell};
use std::collections::VecDeque;

use super::{Age, Flags, Header, Ref, Value};

/// Reports the references that a payload owns, each exactly once. Leaving one out can leak a cycle;
/// reporting one that is not owned (or is shared through an `Rc`) would free live objects.
pub trait Trace {
    const HOLDS_REFERENCES: bool = true;
    fn trace(&self, tracer: &mut Tracer);
}

/// Implements [`Trace`] by listing the fields that hold references: `trace_fields!(Map: function, iterators)`.
macro_rules! trace_fields {
    ($type:ty) => {
        impl $crate::object::Trace for $type {
            const HOLDS_REFERENCES: bool = false;
            fn trace(&self, _: &mut $crate::object::Tracer) {}
        }
    };
    ($type:ty: $($field:tt),+) => {
        impl $crate::object::Trace for $type {
            fn trace(&self, tracer: &mut $crate::object::Tracer) {
                $($crate::object::Trace::trace(&self.$field, tracer);)+
            }
        }
    };
}
pub(crate) use trace_fields;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pass {
    /// Take each reference off its target's count.
    Subtract,
    /// Put each reference back, and queue targets not yet reached.
    Reach,
    /// Put each reference back.
    Restore,
    /// Queue every target, containers or not.
    List,
}

pub struct Tracer {
    pub(super) pass: Pass,
    /// References to anything older are passed over.
    pub(super) oldest: Age,
    pub(super) queue: Vec<*const Header>,
}

impl Tracer {
    #[inline]
    fn visit(&mut self, object: &Header) {
        if self.pass == Pass::List {
            return self.queue.push(object);
        }
        if object.age() > self.oldest {
            return;
        }
        if self.pass == Pass::Subtract {
            object.release();
            return;
        }
        object.retain();
        if self.pass == Pass::Reach && !object.has(Flags::REACHED) {
            object.set(Flags::REACHED);
            self.queue.push(object);
        }
    }
}

impl Trace for Value {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        if let Some(header) = self.header() {
            tracer.visit(header);
        }
    }
}

impl<T> Trace for Ref<T> {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(self.header());
    }
}

impl<T: Trace> Trace for [T] {
    fn trace(&self, tracer: &mut Tracer) {
        self.iter().for_each(|item| item.trace(tracer));
    }
}

macro_rules! trace_each {
    ($($collection:ty),+) => {$(
        impl<T: Trace> Trace for $collection {
            fn trace(&self, tracer: &mut Tracer) {
                self.iter().for_each(|item| item.trace(tracer));
            }
        }
    )+};
}
trace_each!(Option<T>, Vec<T>, VecDeque<T>);

impl<T: Trace + ?Sized> Trace for Box<T> {
    fn trace(&self, tracer: &mut Tracer) {
        T::trace(self, tracer);
    }
}

impl<A: Trace, B: Trace> Trace for (A, B) {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.trace(tracer);
        self.1.trace(tracer);
    }
}

impl<T: Trace> Trace for OnceCell<T> {
    fn trace(&self, tracer: &mut Tracer) {
        self.get().into_iter().for_each(|inner| inner.trace(tracer));
    }
}

impl<T: Trace> Trace for RefCell<T> {
    fn trace(&self, tracer: &mut Tracer) {
        // Contents that are being changed count as held from outside, in every pass alike.
        if let Ok(inner) = self.try_borrow() {
            inner.trace(tracer);
        }
    }
}
