//! Leaving tier 2: the one routine that turns a frame back into the form of tier 1.
//!
//! It serves exceptions, safe points, invalidation and frame inspection alike.

use smallvec::SmallVec;

use super::Site;
use super::context::{Activation, Context, Variable};
use super::fact::{Hold, Place, Slot, Type};
use crate::prelude::*;
use crate::runtime::Frame;

/// The word that a place stands for, in a frame that has that place.
pub fn word_at(frame: Frame, place: Place) -> u64 {
    match place.as_constant() {
        Some(value) => value.bits(),
        // SAFETY: a context names only slots that have been written.
        None => place.as_slot().map_or(0, |slot| unsafe { frame.slot(slot.into()).cast::<u64>().read() }),
    }
}

/// Where the value of a variable that is not in its own slot comes from.
#[derive(Clone, Copy)]
enum Origin {
    Boxed(Place),
    RawFloat(Place),
    /// An earlier one of the moved values. Aliases share one box, as a NaN is equal to itself only by identity.
    Alias(usize),
}

/// What it takes to rebuild a frame that one context describes. A site that exceptions cross keeps its own.
pub struct Recipe {
    /// In the order of the variables.
    moves: SmallVec<[(Variable, Origin); 8]>,
    /// Only garbage can die here. It comes last, in the order that finalisers show.
    releases: SmallVec<[Slot; 8]>,
    activations: SmallVec<[Activation; 1]>,
    variables: usize,
    has_object: bool,
    in_generator: bool,
}

impl Recipe {
    pub fn of(context: &Context) -> Recipe {
        let outermost = context.activations.get(1).map_or(context.len(), |inner| inner.base);
        let is_settled = |variable: Variable| {
            variable < outermost
                && context.slot(variable) == Some(variable as Slot)
                && context.ty(variable) != Type::RawFloat
                && matches!(context.hold_of(variable), Hold::Owned | Hold::Plain)
        };
        let mut moves = SmallVec::<[(Variable, Origin); 8]>::new();
        for variable in context.variables().filter(|&variable| !is_settled(variable)) {
            let origin = match context.ty(variable) {
                Type::RawFloat => (moves.binary_search_by_key(&context.root(variable), |&(moved, _)| moved))
                    .map_or(Origin::RawFloat(context.place(variable)), Origin::Alias),
                _ => Origin::Boxed(context.place(variable)),
            };
            moves.push((variable, origin));
        }
        let garbage = context.garbage();
        let vacated = context.owned_slots().filter(|&slot| !is_settled(slot.into()) && !garbage.contains(&slot));
        Recipe {
            moves,
            releases: vacated.chain(garbage.iter().copied()).collect(),
            activations: context.activations.iter().copied().collect(),
            variables: context.len(),
            has_object: context.has_object,
            in_generator: context.in_generator,
        }
    }

    /// Puts every variable in its own slot, boxed and counted, and gives each inlined call a frame.
    /// Returns the innermost. Only the top frame can have inlined calls, so there is room for them.
    ///
    /// # Safety
    /// The recipe's context must describe `frame`.
    pub unsafe fn apply(&self, frame: Frame) -> Frame {
        let mut words = SmallVec::<[u64; 24]>::new();
        for &(_, origin) in &self.moves {
            // SAFETY: whatever holds the value has not let go yet.
            let counted = |word| Value::clone(&*unsafe { Value::view(word) });
            let value = match origin {
                Origin::Boxed(place) => counted(word_at(frame, place)),
                Origin::RawFloat(place) => Value::float(f64::from_bits(word_at(frame, place))),
                Origin::Alias(earlier) => counted(words[earlier]),
            };
            words.push(value.into_bits());
        }
        // SAFETY: an owned slot has a count, and each of these is about to be overwritten or abandoned.
        self.releases.iter().for_each(|&slot| unsafe { frame.slot(slot.into()).drop_in_place() });

        let (object, generator) = (frame.object.get(), frame.generator.get());
        let (mut moved, mut current) = (0, frame);
        for (depth, activation) in self.activations.iter().enumerate() {
            let caller = if depth == 0 { frame.previous.get() } else { current };
            current = if depth == 0 { frame } else { current.end() };
            let end = self.activations.get(depth + 1).map_or(self.variables, |inner| inner.base);
            while let Some(&(variable, _)) = self.moves.get(moved).filter(|&&(variable, _)| variable < end) {
                // SAFETY: the activation's code has that many slots, and the word has a count for this one.
                unsafe { current.slot(variable - activation.base).cast::<u64>().write(words[moved]) };
                moved += 1;
            }
            let code = activation.scope.code();
            current.initialise(caller, code, end - activation.base);
            current.ip.set(code.instruction_at(activation.pc));
            activation.waiting.into_iter().for_each(|after| current.after.set(after));
        }
        frame.object.set(if self.has_object { object } else { 0 });
        frame.generator.set(if self.in_generator { generator } else { 0 });
        current
    }
}

/// Moves a waiting frame to tier 1, if it is in tier 2.
#[inline]
pub fn rebuild(vm: &Vm, frame: Frame) {
    if let Some(layout) = &frame.site().layout {
        // The handler in progress will release all its inputs, as their lenders may be gone by then.
        for input in &layout.borrowed_inputs {
            // SAFETY: the input's lender has not let go yet.
            std::mem::forget(Value::clone(&*unsafe { Value::view(word_at(frame, input.place)) }));
        }
        rebuild_without_inputs(vm, frame);
    }
}

pub(super) fn rebuild_without_inputs(vm: &Vm, frame: Frame) {
    let site: &Site = frame.site();
    if let Some(layout) = &site.layout {
        vm.tier2.rebuilt_frames.update(|count| count + 1);
        let recipe = layout.recipe.get_or_init(|| Box::new(Recipe::of(&layout.context.copy())));
        // SAFETY: a site's context describes the frames that wait at it.
        unsafe { recipe.apply(frame) };
    }
}

/// Moves every frame to tier 1. Inner frames go first, while what they borrow is still held.
pub fn rebuild_all(vm: &Vm) {
    vm.frames.current.get().python_frames().for_each(|frame| rebuild(vm, frame));
}

/// A count on each value that a waiting frame holds without one. The collector would take such a value for
/// garbage if its lender is garbage, as a function is to its defaults, or a class to its attributes.
pub fn borrowed_values(vm: &Vm) -> Vec<Value> {
    let mut values = Vec::new();
    for frame in vm.frames.current.get().python_frames() {
        let Some(layout) = &frame.site().layout else { continue };
        let context = layout.context.copy();
        let lent = context.roots().filter(|&root| context.hold_of(root) == Hold::Lent).map(|root| context.place(root));
        let places = lent.chain(layout.borrowed_inputs.iter().map(|input| input.place));
        // SAFETY: the lenders have not let go yet.
        values.extend(places.map(|place| Value::clone(&*unsafe { Value::view(word_at(frame, place)) })));
    }
    values
}

/// Panics unless `context` describes `frame`: the work of `--verify`.
pub fn verify(frame: Frame, context: &Context) {
    for variable in context.variables() {
        let (root, place, fact) = (context.root(variable), context.place(variable), context.fact(variable));
        if root != variable && place == context.place(root) {
            continue;
        }
        let word = word_at(frame, place);
        // SAFETY: a context that is wrong about this much is beyond checking.
        let value = (fact.ty != Type::RawFloat).then(|| unsafe { Value::view(word) });
        let is_held = (value.as_ref().and_then(|value| value.header()))
            .is_none_or(|header| header.count.get() > 0 && context.hold_of(variable) != Hold::Plain);
        let is_described = if root == variable {
            fact.ty == Type::Unknown || value.as_ref().is_none_or(|value| fact.describes(value))
        } else {
            word == word_at(frame, context.place(root))
        };
        assert!(
            is_held && is_described,
            "--verify: in {} at instruction {}, variable {variable} is {}, not {fact:?} held as {:?}",
            context.innermost().scope.code().qualname,
            context.innermost().pc,
            value.map_or_else(|| f64::from_bits(word).to_string(), |value| format!("{:?}", *value)),
            context.hold_of(variable),
        );
    }
}
