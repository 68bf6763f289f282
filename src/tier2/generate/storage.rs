//! Loads from and stores to slots and globals. One that has only ever held one type needs no guard when it is read,
//! because every store makes sure of the type instead.

use super::emit::{Request, op};
use super::{Generator, Lowered};
use crate::compile::Op;
use crate::object::StoredType;
use crate::object::layout_address;
use crate::prelude::*;
use crate::tier2::assume::Entry;
use crate::tier2::assume::Storage;
use crate::tier2::context::Variable;
use crate::tier2::fact::{Fact, Hold, Type};

/// Code that has been revoked more often relies on no stored type: each is one more way to be revoked.
const MAX_REVOCATIONS: u32 = 4;

/// Whether a context could keep knowing the type of such a value, and gain by it.
fn is_worth_knowing(value: &Value) -> bool {
    match value.exact::<Instance>() {
        Some(instance) => !instance.shape().was_left.get(),
        None => value.is_inline_float() || !matches!(value.kind(), Kind::Unbound | Kind::Float | Kind::BigInt),
    }
}

/// The form of `load` for a place that holds an inline float.
fn unboxing(load: Request) -> Request {
    let op = match load.op {
        Op::LOAD_SLOT => Op::LOAD_FLOAT_SLOT,
        Op::LOAD_MEMBER => Op::LOAD_FLOAT_MEMBER,
        _ => Op::LOAD_FLOAT_AT,
    };
    Request { op, ..load }
}

impl Generator<'_> {
    /// Whether the unit may take it that `storage` always holds values of the type of `value`.
    fn relies_on_type(&mut self, storage: Storage, value: &Value) -> bool {
        let is_reliable = self.state.units[self.unit].scope.code().tier2.revocations.get() <= MAX_REVOCATIONS
            && !self.vm.options.without.shapes
            && is_worth_knowing(value)
            && self.state.stored_type(storage) == StoredType::of(value);
        if is_reliable {
            self.state.assume_stored_type(self.unit, storage);
        }
        is_reliable
    }

    /// Emits `load`, which reads `storage` and would now find `held`.
    fn load_stored(&mut self, load: Request, storage: Storage, held: &Value) -> Variable {
        if held.is_inline_float() && self.vm.options.without.unboxing || !self.relies_on_type(storage, held) {
            return self.emit(load);
        }
        if held.is_inline_float() {
            return self.emit(unboxing(load));
        }
        let fact = held.exact::<Instance>().map_or(Fact::of_value(held), |instance| {
            self.state.watch(self.unit, instance.shape().class());
            self.state.assume_stable(self.unit, instance.shape());
            // SAFETY: the unit now watches the shape's class.
            unsafe { Fact::of_layout(layout_address(instance.shape().layout())) }
        });
        let result = self.emit(load);
        self.context.set_fact(result, fact);
        result
    }

    /// Emits `LOAD_SLOT` or `LOAD_MEMBER` for `owner`, whose shape is known to be that of `instance`.
    pub fn load_slot(&mut self, load: Op, owner: Variable, instance: &Value, slot: usize) -> Variable {
        let instance = instance.this::<Instance>();
        let (load, storage) = (op(load, &[owner]).caches(&[slot as u64]), Storage::Slot(instance.shape(), slot));
        match self.fact(owner).contents.get(slot) {
            Type::RawFloat if !self.vm.options.without.unboxing => self.emit(unboxing(load)),
            Type::Unknown | Type::Integer | Type::RawFloat => self.load_stored(load, storage, &instance.slot(slot)),
            known => {
                let value = self.emit(load);
                self.recall(value, known);
                value
            }
        }
    }

    /// A temporary with the value of `name` in a namespace: `None` if nothing can be assumed, `Some(None)` if it is absent.
    pub fn load_entry(&mut self, namespace: &Dict, name: &Ref<Str>) -> Option<Option<Variable>> {
        if self.vm.options.without.constants && namespace.find_name(name).is_some() {
            self.make_variable(namespace, name);
        }
        let Some(entry) = self.assume_entry(namespace, name) else {
            self.blame_rebinding();
            return None;
        };
        Some(match entry {
            Entry::Absent => None,
            Entry::Constant(value) => Some(self.constant(&value)),
            Entry::At(address) => Some(self.load_at(namespace, address, &namespace.get_name(name)?)),
        })
    }

    fn load_at(&mut self, namespace: &Dict, address: *mut Value, held: &Value) -> Variable {
        self.load_stored(op(Op::LOAD_AT, &[]).caches(&[address as u64]), Storage::Entry(namespace, address), held)
    }

    /// Whether the context decides the stored type of a boxed variable.
    fn has_one_stored_type(&self, variable: Variable) -> bool {
        let fact = self.fact(variable);
        match fact.ty {
            Type::Float => self.context.hold_of(variable) == Hold::Plain,
            Type::Integer => false,
            Type::Object => fact.layout().is_some() || fact.constant().is_some(),
            _ => fact.is_exact(),
        }
    }

    /// Gets `value` ready to go into `storage`, with a guard if that keeps its stored type. If the store would
    /// break an assumption, ends the block instead.
    pub fn prepare_store(&mut self, storage: Storage, value: Variable) -> Lowered<Variable> {
        let (stored, live) = (self.state.stored_type(storage), self.live(value));
        if stored == StoredType::MIXED {
            return Ok(value);
        }
        if stored.with(&live) != StoredType::MIXED && is_worth_knowing(&live) {
            if !self.has_one_stored_type(value) {
                self.know(value);
            }
            let boxed = self.boxed(value);
            if self.has_one_stored_type(boxed) {
                self.state.set_stored_type(storage, stored.with(&live));
                return Ok(boxed);
            }
        }
        if self.state.is_stored_type_assumed(storage) {
            return Err(self.postpone(None).expect_err("the generic form of a store calls out"));
        }
        self.state.set_stored_type(storage, StoredType::MIXED);
        Ok(value)
    }

    /// Completes an instruction with `store`, whose first input has been prepared for `storage`.
    pub fn finish_typed_store(&mut self, store: Request, storage: Storage, consumed: usize) -> Lowered {
        let value = self.live(store.inputs[0]);
        let replaces_inline = !value.is_object() && self.relies_on_type(storage, &value);
        let replaced = self.emit_last(store, consumed);
        if replaces_inline {
            self.context.set_fact(replaced, Type::Inline.into());
        }
        self.context.truncate(replaced);
        self.advance()
    }
}
