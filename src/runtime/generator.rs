//! Generators, coroutines and asynchronous generators: frames that can be suspended.
//!
//! A running generator's frame is on the stack like any other. Suspending copies its slots into the
//! generator, always in the form of tier 1; tier 2 also leaves the site at which it knows their types.

use std::cell::Cell;
use std::mem::MaybeUninit;

use super::frame_object::Whereabouts;
use super::{Code, Frame, FrameObject};
use crate::compile::Op;
use crate::compile::unit::flags;
use crate::object::Flags;
use crate::prelude::*;
use crate::runtime::Instruction;
use crate::upward::tier2::{self, Site};
use crate::upward::types::{ASYNC_GENERATOR, COROUTINE, GENERATOR};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GeneratorKind {
    Generator,
    Coroutine,
    AsyncGenerator,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GeneratorState {
    Created,
    Suspended,
    Running,
    Finished,
}

pub enum Resumed {
    Yielded(Value),
    Returned(Value),
}

/// Takes an item in place of a yield, as [`super::Consumer::take_plain`] does.
type Taker<'a> = &'a mut dyn FnMut(&Value) -> bool;

/// One that could need closing, and every coroutine, carries `Flags::FINALIZE` until it finishes.
/// Room for the frame's slots follows in the same allocation.
#[repr(C)]
pub struct Generator {
    pub kind: GeneratorKind,
    pub state: Cell<GeneratorState>,
    /// How many slots are saved. Zero while the frame is on the stack.
    live: Cell<u32>,
    /// Where tier 2 suspended it. Valid only while `epoch` is the interpreter's.
    site: Cell<*const Site>,
    epoch: Cell<u64>,
    ip: Cell<*mut Instruction>,
    /// The [`Taker`] for which it is running, or null.
    taker: Cell<*mut ()>,
    object: Field<Option<Ref<FrameObject>>>,
    pub code: Ref<Code>,
    pub name: Field<Ref<Str>>,
    pub qualname: Field<Ref<Str>>,
    /// What only coroutines and asynchronous generators need, such as the finaliser hook. `None` at first.
    pub async_state: Field,
    slots: [Cell<u64>; 0],
}

payload!(Generator, GENERATOR, Generator);

impl Trace for Generator {
    fn trace(&self, tracer: &mut Tracer) {
        self.code.trace(tracer);
        self.name.trace(tracer);
        self.qualname.trace(tracer);
        self.async_state.trace(tracer);
        self.object.trace(tracer);
        self.saved().trace(tracer);
    }
}

impl Drop for Generator {
    #[inline]
    fn drop(&mut self) {
        self.release_frame();
    }
}

/// Slots are copied this many at a time, so a generator's room is a multiple of it. Frames have that much to spare.
const COPY_STEP: usize = Frame::SPARE_SLOTS;

/// Frames are a few words long, so a call to `memcpy` would cost more than it saved. Whole words are read, as
/// they were just written: a wider read would wait for the writes to reach the cache.
#[inline(always)]
unsafe fn copy_slots(from: *const Value, to: *mut Value, count: usize) {
    let (from, to) = (from.cast::<MaybeUninit<u64>>(), to.cast::<MaybeUninit<u64>>());
    // SAFETY: the caller passes two runs of at least one slot, with room to round `count` up.
    let copy = |slot: usize| unsafe { to.add(slot).write(from.add(slot).read_volatile()) };
    // Counting down needs one register fewer, and a small frame no loop at all.
    let mut end = count.next_multiple_of(COPY_STEP);
    while end > COPY_STEP {
        end -= COPY_STEP;
        (end..end + COPY_STEP).for_each(copy);
    }
    (0..COPY_STEP).for_each(copy);
}

impl Generator {
    /// A generator for `code`, with no frame saved yet.
    #[inline]
    pub fn for_frame(frame: Frame, code: &Code) -> Ref<Generator> {
        let (kind, def) = match code.flags & (flags::COROUTINE | flags::ASYNC_GENERATOR) {
            0 => (GeneratorKind::Generator, &GENERATOR),
            flags::COROUTINE => (GeneratorKind::Coroutine, &COROUTINE),
            _ => (GeneratorKind::AsyncGenerator, &ASYNC_GENERATOR),
        };
        let head = Generator {
            kind,
            state: Cell::new(GeneratorState::Created),
            live: Cell::new(0),
            site: Cell::new(Site::interpreted()),
            epoch: Cell::new(0),
            ip: Cell::new(std::ptr::null_mut()),
            taker: Cell::new(std::ptr::null_mut()),
            object: Field::default(),
            code: code.to_ref(),
            name: Field::new(frame.function().name.get()),
            qualname: Field::new(frame.function().qualname.get()),
            async_state: Field::default(),
            slots: [],
        };
        // SAFETY: the three declarations are all of `Generator`, and no slot is read until `live` counts it.
        let generator =
            unsafe { Ref::with_layout(head, &def.layout, code.slot_count().next_multiple_of(COPY_STEP) * 8) };
        if kind != GeneratorKind::Generator || code.may_need_closing {
            generator.header().set(Flags::FINALIZE);
        }
        generator
    }

    #[inline(always)]
    pub fn slot(&self, slot: usize) -> *mut Value {
        self.slots.as_ptr().wrapping_add(slot).cast_mut().cast()
    }

    fn saved(&self) -> &[Value] {
        // SAFETY: `live` slots are saved; callers are done with them before the generator can run.
        unsafe { std::slice::from_raw_parts(self.slot(0), self.live.get() as usize) }
    }

    /// Takes over the first `live` slots of `frame`, which stands at `site` and `ip`.
    ///
    /// # Safety
    /// The slots must be in the form of tier 1, and the frame must then be abandoned.
    #[inline(always)]
    pub unsafe fn save(&self, frame: Frame, live: u32, ip: *mut Instruction, site: *const Site, epoch: u64) {
        self.live.set(live);
        self.ip.set(ip);
        self.site.set(site);
        self.epoch.set(epoch);
        // SAFETY: the generator has room for all the slots of its code.
        unsafe { copy_slots(frame.slot(0), self.slot(0), live as usize) };
    }

    /// Takes over the object of a frame that is being saved.
    pub fn save_object(&self, vm: &Vm, frame: Frame) {
        // SAFETY: this is the frame's own reference, if it has one.
        let object = unsafe { frame.object.as_ptr().cast::<Option<Ref<FrameObject>>>().replace(None) };
        if let Some(object) = &object {
            object.whereabouts.set(Whereabouts::Suspended(self));
            object.handled.is_some().then(|| vm.handling.note(object, false));
        }
        self.object.set(object);
    }

    /// Moves the saved slots to `frame`, and links it to `caller`. That is all that tier 2 needs.
    ///
    /// # Safety
    /// The generator must be created or suspended, and `frame` must have room.
    #[inline(always)]
    pub unsafe fn restore(generator: &Ref<Generator>, frame: Frame, caller: Frame) -> usize {
        let live = generator.live.replace(0) as usize;
        // SAFETY: as the caller promises.
        unsafe { copy_slots(generator.slot(0), frame.slot(0), live) };
        generator.state.set(GeneratorState::Running);
        frame.previous.set(caller);
        frame.level.set(caller.level.get() + 1);
        frame.generator.set(generator.as_value().bits());
        live
    }

    /// Like [`Generator::restore`], and gives the frame its object and makes it the current one.
    ///
    /// # Safety
    /// `frame` must have room.
    #[inline(always)]
    pub unsafe fn restore_with_object(vm: &Vm, generator: &Ref<Generator>, frame: Frame, caller: Frame) -> usize {
        assert!(generator.live.get() != 0, "only a created or suspended generator can be resumed");
        vm.frames.current.set(frame);
        let object = generator.object.take();
        if let Some(object) = &object {
            object.whereabouts.set(Whereabouts::Running(frame));
            object.handled.is_some().then(|| vm.handling.note(object, true));
        }
        frame.object.set(object.map_or(0, |object| Value::from(object).into_bits()));
        // SAFETY: the state was just checked, and the caller promises the room.
        unsafe { Generator::restore(generator, frame, caller) }
    }

    /// The instruction that suspended it.
    pub fn ip(&self) -> *mut Instruction {
        self.ip.get()
    }

    /// The site at which tier 2 can resume the generator, if there is one.
    #[inline(always)]
    pub fn site(&self, vm: &Vm) -> Option<*const Site> {
        (self.epoch.get() == vm.tier2.epoch.get()).then(|| self.site.get())
    }

    /// The same, unless it has a frame object.
    #[inline(always)]
    pub fn plain_site(&self, vm: &Vm) -> Option<*const Site> {
        self.site(vm).filter(|_| !self.object.is_some())
    }

    /// Lets tier 2 offer items to `taker` while `resume` runs the generator.
    #[inline(always)]
    pub fn offering_to<T>(&self, mut taker: Taker, resume: impl FnOnce() -> T) -> T {
        let outer = self.taker.replace((&raw mut taker).cast());
        let result = resume();
        self.taker.set(outer);
        result
    }

    pub fn has_taker(&self) -> bool {
        !self.taker.get().is_null()
    }

    /// Whether the running generator's consumer has taken the item, so that it need not be yielded.
    #[inline(always)]
    pub fn offer(&self, item: &Value) -> bool {
        // SAFETY: `offering_to` holds the taker, unused, for as long as it is set; and it runs no Python code.
        unsafe { self.taker.get().cast::<Taker>().as_mut() }.is_some_and(|taker| taker(item))
    }

    /// Makes the generator resume in tier 1.
    pub fn forget_site(&self) {
        self.epoch.set(0);
    }

    #[inline(always)]
    pub fn can_be_iterated(&self) -> bool {
        self.kind == GeneratorKind::Generator
            && matches!(self.state.get(), GeneratorState::Created | GeneratorState::Suspended)
    }

    /// Whether `SEND` may simply resume it.
    #[inline(always)]
    pub fn can_be_sent(&self, value: &Value) -> bool {
        let state = self.state.get();
        self.kind != GeneratorKind::AsyncGenerator
            && (state == GeneratorState::Suspended || state == GeneratorState::Created && value.is_none())
    }

    pub fn instruction_index(&self) -> u32 {
        self.code.index_of(self.ip.get())
    }

    #[inline(always)]
    pub fn mark_finished(&self) {
        self.state.set(GeneratorState::Finished);
        // SAFETY: a generator exists only inside a `Ref`, after its header.
        unsafe { &*std::ptr::from_ref(self).cast::<crate::object::Header>().sub(1) }.clear(Flags::FINALIZE);
    }

    /// What a suspended generator is delegating to with `yield from` or `await`.
    pub fn delegate(&self) -> Option<Value> {
        let top = self.saved().last()?;
        (self.code.instructions[self.instruction_index() as usize] == (Op::YIELD_VALUE, 1)).then(|| top.clone())
    }

    /// `None` once finished.
    pub fn frame_object(&self, vm: &Vm) -> Option<Ref<FrameObject>> {
        if let Some(function) = self.saved().first().filter(|_| !self.object.is_some()) {
            self.object.set(Some(FrameObject::new(function.this(), &self.code, None, Whereabouts::Suspended(self))));
            self.forget_site();
        }
        self.object.get().or_else(|| {
            let frames = vm.frames.current.get().python_frames();
            let mut running = frames.filter(|frame| {
                self.state.get() == GeneratorState::Running && std::ptr::eq(frame.running_code(), &*self.code)
            });
            let frame = running.find(|frame| {
                tier2::rebuild(vm, *frame);
                frame.owning_generator().is_some_and(|owner| std::ptr::eq(&**owner, self))
            })?;
            Some(frame.frame_object(vm))
        })
    }

    /// Whether GeneratorExit would run any code: the generator is suspended in a `try` or `with`, or in a delegate.
    pub fn needs_closing(&self) -> bool {
        self.live.get() != 0 && (self.code.handler_for(self.instruction_index()).is_some() || self.delegate().is_some())
    }

    /// Finishes a generator that is not running, without running any of its code.
    pub fn discard(&self, _: &Vm) {
        self.mark_finished();
        self.release_frame();
    }

    #[inline]
    fn release_frame(&self) {
        if let Some(object) =
            self.object.take().filter(|object| object.whereabouts.get() == Whereabouts::Suspended(self))
        {
            if object.as_value().is_unique() {
                object.whereabouts.set(Whereabouts::Finished(0));
            } else {
                // SAFETY: a generator with a frame object has saved its variables.
                unsafe { object.take_locals(self.slot(Frame::FIRST_LOCAL), self.instruction_index()) };
            }
        }
        // SAFETY: the slots were live, and no longer are.
        (0..self.live.replace(0) as usize).rev().for_each(|slot| unsafe { self.slot(slot).drop_in_place() });
    }
}
