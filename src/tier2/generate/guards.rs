//! Ladders: guarding a value's type by what it is now, with an exit that adds the next rung.

use super::Generator;
use super::emit::{Request, op};
use crate::compile::Op;
use crate::object::layout_address;
use crate::prelude::*;
use crate::tier2::block::{Fallback, Origin};
use crate::tier2::context::{Source, Variable};
use crate::tier2::fact::{Fact, Type};
use crate::upward::journal;

/// After this many failed guards, an instruction takes its generic form.
const MAX_RUNGS: u8 = 8;
/// Code that has been revoked this often no longer guards on objects that may soon die.
const MAX_REVOCATIONS: u32 = 6;

impl Generator<'_> {
    fn rung(&self) -> u8 {
        if let Origin::Rung(failed) = self.origin { failed } else { 0 }
    }

    /// Whether another rung may be added to the current instruction.
    pub fn may_guard(&mut self) -> bool {
        if self.rung() >= MAX_RUNGS {
            self.fallback = Some(Fallback::TooManyTypes);
        }
        self.rung() < MAX_RUNGS && !self.is_careful() && self.diverged.is_none()
    }

    /// Emits a rung. Its exit starts the instruction again, knowing that `variable` is not of type `excluded`.
    pub fn emit_rung(&mut self, request: Request, variable: Variable, excluded: Option<Type>) -> Variable {
        let guard = request.op;
        let result = self.emit_exiting(request, None, |this| {
            let mut context = this.context.clone();
            let mut fact = context.fact(variable);
            fact.ruled_out |= excluded.filter(|_| fact.ty == Type::Unknown).map_or(0, Type::bit);
            context.set_fact(variable, fact);
            context.truncate(this.height);
            let exit = this.stub(Origin::Rung(this.rung() + 1), context);
            if this.vm.options.count {
                journal::rung_emitted(this.vm, exit, &this.context, guard, variable, &this.live(variable));
            }
            exit
        });
        self.fresh.clear();
        result
    }

    /// Learns the variable's exact type, or its shape, with a guard if it is not known and the ladder has room.
    /// An inline float is unboxed on the way.
    pub fn know(&mut self, variable: Variable) -> Fact {
        let (fact, is_constant) = (self.fact(variable), self.context.slot(variable).is_none());
        if fact.is_exact() && (!matches!(fact.ty, Type::Float | Type::Integer) || is_constant) || !self.may_guard() {
            return fact;
        }
        let value = self.live(variable);
        let shape = value.exact::<Instance>().map(|instance| instance.shape());
        if let Some(shape) = shape {
            if self.vm.options.without.shapes || self.code().tier2.revocations.get() > 4 * MAX_REVOCATIONS {
                return fact;
            }
            self.state.watch(self.unit, shape.class());
            if is_constant && self.state.assume_stable(self.unit, shape) {
                self.context.type_set(Source::Layout(layout_address(shape.layout())), variable);
                return self.fact(variable);
            }
        }
        let (ty, length) = (Type::of(&value), self.context.len());
        let request = match (ty, value.header()) {
            (Type::Float | Type::Integer, Some(_)) if fact.ty == ty => return fact,
            (_, Some(header)) => op(Op::GUARD_LAYOUT, &[variable]).caches(&[layout_address(header.layout())]),
            (Type::Int, _) => op(Op::GUARD_INT, &[variable]),
            (Type::Float, _) => op(Op::GUARD_FLOAT, &[variable]),
            (Type::Bool, _) => op(Op::GUARD_BOOL, &[variable]),
            (Type::None, _) => op(Op::GUARD_NONE, &[variable]),
            _ => return fact,
        };
        // A failed guard on a float, a big int or a shape leaves others of the same type possible.
        let excluded = !matches!(ty, Type::Float | Type::Integer | Type::Instance | Type::Object);
        self.emit_rung(request, variable, excluded.then_some(ty));
        self.context.truncate(length);
        self.fact(variable)
    }

    /// Like [`Generator::know`], but adds a guard only if `is_worth` accepts the live value.
    pub fn know_if(&mut self, variable: Variable, is_worth: impl FnOnce(&Value) -> bool) -> Fact {
        if is_worth(&self.live(variable)) { self.know(variable) } else { self.fact(variable) }
    }

    /// The variable's value, with a guard on its identity if it is not a constant yet.
    pub fn know_identity(&mut self, variable: Variable) -> Option<Value> {
        if let Some(value) = self.context.known_value(variable) {
            return Some(value);
        }
        if !self.may_guard() || self.code().tier2.revocations.get() > MAX_REVOCATIONS {
            return None;
        }
        let value = self.live(variable);
        self.state.watch(self.unit, &value);
        self.emit_rung(op(Op::GUARD_IDENTITY, &[variable]).caches(&[value.bits()]), variable, None);
        self.context.set_fact(variable, Fact::of_identity(&value));
        Some(value)
    }

    /// Guards the numbers that the last instruction loaded. That costs no dispatch now, and spares them all counting.
    pub(super) fn guard_fresh_numbers(&mut self) {
        for slot in std::mem::take(&mut self.fresh) {
            if let Some(variable) =
                self.context.occupant(slot).filter(|&variable| self.fact(variable) == Fact::default())
            {
                let wants_floats = !self.vm.options.without.unboxing;
                self.know_if(variable, |value| value.is_small_int() || value.is_inline_float() && wants_floats);
            }
        }
    }

    /// The class of a variable whose exact type or shape is known.
    pub fn class_of(&self, variable: Variable) -> Option<Ref<Class>> {
        let fact = self.fact(variable);
        if let Some(shape) = fact.shape() {
            return shape.class().exact().cloned();
        }
        let value = self.live(variable);
        // Classes share one layout whatever their metaclass, and native functions one whatever their type.
        let is_decided = fact.is_exact() && !matches!(value.kind(), Kind::Class | Kind::NativeFunction | Kind::Unbound);
        is_decided.then(|| self.vm.class_of(&value))
    }

    /// Whether the variable holds a value, with a guard if that is not known.
    pub fn know_if_bound(&mut self, variable: Variable) -> Option<bool> {
        if !matches!(self.context.ty(variable), Type::Unknown | Type::Inline) {
            return Some(self.context.ty(variable) != Type::Unbound);
        }
        let mut fact = self.fact(variable);
        if fact.ruled_out & Type::Unbound.bit() != 0 {
            return Some(true);
        }
        if !self.may_guard() {
            return None;
        }
        let (is_unbound, mark) = (self.live(variable).is_unbound(), self.constant(&Value::UNBOUND));
        self.emit_rung(op(Op::TEST_IS, &[variable, mark]).arg(u32::from(is_unbound)), variable, None);
        fact.ruled_out |= Type::Unbound.bit();
        self.context.set_fact(variable, if is_unbound { Type::Unbound.into() } else { fact });
        Some(!is_unbound)
    }
}
