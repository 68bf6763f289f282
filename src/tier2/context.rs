//! The type context: a forest over a frame's variables, in which one tree is one value.
//!
//! The variables are the function, the locals and the stack, followed by the same for each inlined call.
//! Trees are kept flat, with their lowest variable as the root, so equal knowledge means equal contexts.

use smallvec::SmallVec;

use super::fact::{Fact, Hold, Place, Slot, Type};
use super::packed::{Pack, Reader, Writer, pack_as_number, pack_fields};
use crate::prelude::*;
use crate::runtime::{After, Code, Frame, Function};

/// An index into a context's variables. In a frame of tier 1, it is also the variable's slot.
pub type Variable = usize;

/// A function's code and the namespaces that its names resolve in. Whichever unit uses one watches all three.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Scope {
    code: u64,
    globals: u64,
    builtins: u64,
}

impl Scope {
    #[inline]
    pub fn of(function: &Function, code: &Code) -> Scope {
        let (globals, builtins) = (function.globals.as_value().bits(), function.builtins.as_value().bits());
        Scope { code: code.to_ref().as_value().bits(), globals, builtins }
    }

    /// The code, the globals and the builtins.
    pub fn words(self) -> [u64; 3] {
        [self.code, self.globals, self.builtins]
    }

    fn part<'a, T: crate::object::Payload>(bits: u64) -> &'a T {
        // SAFETY: see the type; an object does not move.
        unsafe { &*std::ptr::from_ref::<T>(Value::view(bits).known::<T>()) }
    }

    pub fn code<'a>(self) -> &'a Code {
        Scope::part(self.code)
    }

    pub fn globals<'a>(self) -> &'a Dict {
        Scope::part(self.globals)
    }

    pub fn builtins<'a>(self) -> &'a Dict {
        Scope::part(self.builtins)
    }
}

/// The real frame, or a call inlined into it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Activation {
    pub scope: Scope,
    /// The variable that holds its function.
    pub base: Variable,
    /// The instruction that it is about to run, or that is waiting for a result.
    pub pc: u32,
    /// Set while it waits for a call. In the innermost activation, the result is then on top of the stack.
    pub waiting: Option<After>,
}

impl Activation {
    pub fn first_stack_variable(&self) -> Variable {
        self.base + Frame::FIRST_LOCAL + self.scope.code().local_names.len()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
struct Node {
    root: u16,
    /// Default in any node but a root.
    fact: Fact,
    place: Place,
}

/// The source of a type operation.
#[derive(Clone, Copy)]
pub enum Source {
    Node(Variable),
    Type(Type),
    Layout(u64),
    /// A new root, with its place.
    Root(Fact, Place),
}

impl Source {
    pub fn constant(value: &Value) -> Source {
        Source::Root(Fact::of_value(value), Place::constant(value))
    }
}

#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub struct Context {
    nodes: Vec<Node>,
    /// By slot. An owned slot that no variable is in is garbage, which the generator has yet to release.
    holds: SmallVec<[Hold; 16]>,
    /// The garbage, in the order in which tier 1 would have released it. Finalisers show that order.
    abandoned: SmallVec<[Slot; 4]>,
    /// The real frame first.
    pub activations: SmallVec<[Activation; 1]>,
    /// The frame's header holds a frame object.
    pub has_object: bool,
    /// The frame's header holds a generator.
    pub in_generator: bool,
}

impl Context {
    #[expect(clippy::len_without_is_empty, reason = "a context always has its function")]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn variables(&self) -> std::ops::Range<Variable> {
        0..self.len()
    }

    pub fn innermost(&self) -> &Activation {
        self.activations.last().expect("a context has its real frame")
    }

    pub fn innermost_mut(&mut self) -> &mut Activation {
        self.activations.last_mut().expect("a context has its real frame")
    }

    pub fn is_inlining(&self) -> bool {
        self.activations.len() > 1
    }

    /// The activation that a variable belongs to.
    pub fn activation_of(&self, variable: Variable) -> &Activation {
        self.activations.iter().rfind(|activation| activation.base <= variable).expect("the real frame starts at zero")
    }

    /// `locals[index]` of the innermost activation.
    pub fn local(&self, index: u32) -> Variable {
        self.innermost().base + Frame::FIRST_LOCAL + index as usize
    }

    /// `consts[index]` of the innermost activation.
    pub fn constant(&self, index: u32) -> Source {
        Source::constant(&self.innermost().scope.code().constants[index as usize])
    }

    pub fn root(&self, variable: Variable) -> Variable {
        self.nodes[variable].root.into()
    }

    pub fn fact(&self, variable: Variable) -> Fact {
        self.nodes[self.root(variable)].fact
    }

    pub fn ty(&self, variable: Variable) -> Type {
        self.fact(variable).ty
    }

    pub fn place(&self, variable: Variable) -> Place {
        self.nodes[variable].place
    }

    pub fn slot(&self, variable: Variable) -> Option<Slot> {
        self.place(variable).as_slot()
    }

    /// The variable's value, if that is known.
    pub fn known_value(&self, variable: Variable) -> Option<Value> {
        let word = match self.ty(variable) {
            Type::None => Some(Value::NONE.into_bits()),
            Type::Unbound => Some(Value::UNBOUND.into_bits()),
            _ => self.fact(variable).constant(),
        };
        // SAFETY: a constant in a fact is watched, so alive.
        let value = self.place(variable).as_constant().or(word.map(|word| unsafe { Value::view(word) }));
        value.map(|value| Value::clone(&value))
    }

    fn resolve(&self, source: Source) -> (Fact, Place) {
        match source {
            Source::Node(variable) => (self.fact(variable), self.place(variable)),
            Source::Type(Type::Unbound) => (Type::Unbound.into(), Place::constant(&Value::UNBOUND)),
            Source::Type(ty) => (ty.into(), Place::PENDING),
            // SAFETY: the generator watches the class of any shape that it puts in a guard.
            Source::Layout(address) => (unsafe { Fact::of_layout(address) }, Place::PENDING),
            Source::Root(fact, place) => (fact, place),
        }
    }

    /// Takes a variable out of its tree, leaving it the root of its own with nothing known.
    fn detach(&mut self, variable: Variable) {
        let node = self.nodes[variable];
        let is_child = |child: &Variable| self.root(*child) == variable;
        if let Some(heir) =
            (self.root(variable) == variable).then(|| (variable + 1..self.len()).find(is_child)).flatten()
        {
            self.update_tree(variable, |member| member.root = heir as u16);
            self.nodes[heir].fact = node.fact;
        }
        self.nodes[variable] = Node { root: variable as u16, fact: Fact::default(), ..node };
    }

    fn update_tree(&mut self, root: Variable, change: impl Fn(&mut Node)) {
        self.nodes[root..].iter_mut().filter(|member| usize::from(member.root) == root).for_each(change);
    }

    /// Gives one variable another place, and notes if that leaves its old slot as garbage.
    fn relocate(&mut self, variable: Variable, place: Place) {
        let old = std::mem::replace(&mut self.nodes[variable].place, place);
        self.abandoned.retain(|slot| Place::slot(*slot) != place);
        let garbage = old.as_slot().filter(|&slot| self.is_garbage(slot));
        self.abandoned.extend(garbage);
    }

    /// Hangs the tree of `from` under `to`, whose fact it takes.
    fn graft(&mut self, from: Variable, to: Variable) {
        let (roots, fact) = ([self.root(from), self.root(to)], self.fact(to));
        let (lowest, highest) = (roots[0].min(roots[1]), roots[0].max(roots[1]));
        self.update_tree(highest, |member| (member.root, member.fact) = (lowest as u16, Fact::default()));
        self.nodes[lowest].fact = fact;
    }

    /// `TYPE_OVERWRITE`: the target now holds the source's value, and its old tree goes on without it.
    pub fn type_overwrite(&mut self, source: Source, target: Variable) {
        let (fact, place) = self.resolve(source);
        if matches!(source, Source::Node(node) if node == target) {
            return;
        }
        self.detach(target);
        self.relocate(target, place);
        match source {
            Source::Node(node) => self.graft(target, node),
            _ => self.nodes[target].fact = fact,
        }
    }

    /// `TYPE_SET`: the target's whole tree is now known to have the source's type.
    pub fn type_set(&mut self, source: Source, target: Variable) {
        match source {
            Source::Node(node) => self.graft(target, node),
            _ => self.set_fact(target, self.resolve(source).0),
        }
    }

    /// `TYPE_SWAP`: two variables exchange their values.
    pub fn type_swap(&mut self, first: Variable, second: Variable) {
        let spare = self.push(Source::Node(first));
        self.type_overwrite(Source::Node(second), first);
        self.type_overwrite(Source::Node(spare), second);
        self.truncate(spare);
    }

    /// Replaces what is known about a variable's tree.
    pub fn set_fact(&mut self, variable: Variable, fact: Fact) {
        let root = self.root(variable);
        self.nodes[root].fact = fact;
        if let Some(slot) =
            self.slot(variable).filter(|_| fact.ty.is_uncounted() && self.place(variable) != Place::PENDING)
        {
            self.set_hold(slot, Hold::Plain);
        }
    }

    /// Moves a variable's tree.
    pub fn set_place(&mut self, variable: Variable, place: Place) {
        self.update_tree(self.root(variable), |member| member.place = place);
    }

    /// Makes room for an instruction's outputs, and returns where its inputs start.
    pub fn begin(&mut self, inputs: usize, outputs: usize) -> Variable {
        let base = self.len() - inputs;
        while self.len() < base + outputs {
            self.nodes.push(Node { root: self.len() as u16, fact: Fact::default(), place: Place::PENDING });
        }
        base
    }

    pub fn push(&mut self, source: Source) -> Variable {
        let variable = self.begin(0, 1);
        self.type_overwrite(source, variable);
        variable
    }

    /// Pushes an alias of each variable.
    pub fn push_copies(&mut self, variables: &[Variable]) {
        for &variable in variables {
            self.push(Source::Node(variable));
        }
    }

    /// A root is the lowest of its tree, so dropping the highest variables orphans nothing.
    pub fn truncate(&mut self, len: usize) {
        self.let_go(len..self.len());
        self.nodes.truncate(len);
    }

    /// For variables that are about to go. They release their values from the top down, as in tier 1.
    fn let_go(&mut self, variables: std::ops::Range<Variable>) {
        for variable in variables.rev() {
            if self.hold_of(variable) == Hold::Owned {
                self.relocate(variable, Place::PENDING);
            }
        }
    }

    /// Orders the garbage as if it had been dropped from a stack whose values were in `slots`.
    pub fn abandon_from_top(&mut self, slots: &[Slot]) {
        self.abandoned.sort_by_key(|slot| std::cmp::Reverse(slots.iter().position(|other| other == slot)));
    }

    /// Removes some variables, and moves those above them down.
    pub fn remove(&mut self, range: std::ops::Range<Variable>) {
        self.let_go(range.clone());
        for variable in range.end..self.len() {
            self.type_overwrite(Source::Node(variable), variable - range.len());
        }
        self.truncate(self.len() - range.len());
    }

    pub fn hold(&self, slot: Slot) -> Hold {
        self.holds.get(usize::from(slot)).copied().unwrap_or_default()
    }

    /// A constant is lent by whatever the unit depends on for it.
    pub fn hold_of(&self, variable: Variable) -> Hold {
        match self.place(variable).as_constant() {
            Some(value) if value.is_object() => Hold::Lent,
            Some(_) => Hold::Plain,
            None => self.slot(variable).map_or(Hold::Plain, |slot| self.hold(slot)),
        }
    }

    pub fn set_hold(&mut self, slot: Slot, hold: Hold) {
        self.holds.resize(self.holds.len().max(usize::from(slot) + 1), Hold::Plain);
        self.holds[usize::from(slot)] = hold;
        self.abandoned.retain(|other| *other != slot);
        while self.holds.last() == Some(&Hold::Plain) {
            self.holds.pop();
        }
    }

    /// The lowest variable whose value is in `slot`.
    pub fn occupant(&self, slot: Slot) -> Option<Variable> {
        self.nodes.iter().position(|node| node.place == Place::slot(slot))
    }

    pub fn is_free(&self, slot: Slot) -> bool {
        self.hold(slot) != Hold::Owned && self.occupant(slot).is_none()
    }

    /// A bit for each of the 64 slots from `first` on that a variable is in. Those are nearly always all that matter.
    fn occupied_from(&self, first: Slot) -> u64 {
        let mut occupied = 0u64;
        for node in &self.nodes {
            let distance = node.place.as_slot().and_then(|slot| slot.checked_sub(first));
            occupied |= distance.and_then(|distance| 1u64.checked_shl(distance.into())).unwrap_or(0);
        }
        occupied
    }

    /// The slots from `first` on that hold nothing, in order.
    pub fn free_slots(&self, first: Slot) -> impl Iterator<Item = Slot> {
        let occupied = self.occupied_from(first);
        (first..).filter(move |&slot| match 1u64.checked_shl((slot - first).into()) {
            Some(bit) => occupied & bit == 0 && self.hold(slot) != Hold::Owned,
            None => self.is_free(slot),
        })
    }

    pub fn owned_slots(&self) -> impl Iterator<Item = Slot> {
        (0..self.holds.len() as Slot).filter(|&slot| self.hold(slot) == Hold::Owned)
    }

    pub fn is_garbage(&self, slot: Slot) -> bool {
        let is_at_home = || usize::from(slot) < self.len() && self.place(slot.into()) == Place::slot(slot);
        self.hold(slot) == Hold::Owned && !is_at_home() && self.occupant(slot).is_none()
    }

    /// The slots to release, in order.
    pub fn garbage(&self) -> SmallVec<[Slot; 4]> {
        let occupied = self.occupied_from(0);
        let may_be_garbage = |slot: Slot| occupied.checked_shr(slot.into()).is_none_or(|bits| bits & 1 == 0);
        let mut garbage: SmallVec<[Slot; 4]> =
            self.owned_slots().filter(|&slot| may_be_garbage(slot) && self.is_garbage(slot)).collect();
        garbage.sort_by_key(|slot| self.abandoned.iter().position(|other| other == slot));
        garbage
    }

    /// The roots of the trees, which stand for the distinct values.
    pub fn roots(&self) -> impl Iterator<Item = Variable> {
        self.variables().filter(|&variable| self.root(variable) == variable)
    }

    /// One more than the highest slot in use.
    pub fn slot_count(&self) -> usize {
        let occupied =
            self.nodes.iter().filter(|node| node.place != Place::PENDING).filter_map(|node| node.place.as_slot());
        occupied.chain(self.owned_slots()).max().map_or(0, |highest| usize::from(highest) + 1)
    }

    /// The same frames and position, with no variables yet.
    pub fn without_variables(&self) -> Context {
        Context {
            activations: self.activations.clone(),
            has_object: self.has_object,
            in_generator: self.in_generator,
            ..Context::default()
        }
    }

    /// Adds a variable that is in the slot of its own number.
    pub fn push_at_home(&mut self, fact: Fact, hold: Hold) {
        let slot = self.len() as Slot;
        self.push(Source::Root(fact, Place::slot(slot)));
        self.set_hold(slot, if fact.ty.is_uncounted() { Hold::Plain } else { hold });
    }
}

pack_as_number!(After: u8);
pack_fields!(Activation: scope, base, pc, waiting);
pack_fields!(Node: root, fact, place);
pack_fields!(Context: nodes, holds, abandoned, activations, has_object, in_generator);

impl Pack for Scope {
    fn write(&self, writer: &mut Writer) {
        self.words().into_iter().for_each(|word| writer.word(word));
    }

    fn read(reader: &mut Reader) -> Scope {
        Scope { code: reader.word(), globals: reader.word(), builtins: reader.word() }
    }
}

mod generated {
    #![allow(unused_variables, unused_parens, clippy::all)]
    use super::{Context, Source, Type};
    use crate::compile::Op;

    include!(concat!(env!("OUT_DIR"), "/propagator.rs"));
}
pub use generated::propagate;
