//! Operators that are methods, in Python or native, found while the block is generated.

use super::calls::Call;
use super::emit::op;
use super::{Generator, Lowered};
use crate::compile::Op;
use crate::prelude::*;
use crate::runtime::{After, NativeFunction, Signature};
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;

impl Generator<'_> {
    /// `BINARY_OP`, where the left operand is an instance.
    pub(super) fn binary_on_instance(&mut self, oparg: u32) -> Lowered {
        let ([name, _, in_place_name], left) = (BinaryOp::of_oparg(oparg).method_names(), self.top(1));
        let Some(class) = self.class_of(left) else { return self.generic() };
        if !BinaryOp::is_in_place(oparg) || matches!(self.lookup(&class, in_place_name), Some(None)) {
            return self.call_operator(name);
        }
        let Some(method) = self.python_method(left, in_place_name) else { return self.generic() };
        self.call_function(method, &Call::positional(&[left, self.top(0)], 2, After::InPlaceOperator))
    }

    /// Calls the left operand's Python method, unless the right operand's class has the first say.
    pub(super) fn call_operator(&mut self, name: &Ref<Str>) -> Lowered {
        let (left, right) = (self.top(1), self.top(0));
        let Some(method) = self.python_method(left, name) else { return self.generic() };
        self.know(right);
        match (self.class_of(left), self.class_of(right)) {
            (Some(own), Some(other)) if own.is(&other) || !other.is_subclass_of(&own) => {
                self.call_function(method, &Call::positional(&[left, right], 2, After::Operator))
            }
            _ => self.generic(),
        }
    }

    /// `BINARY_OP`, where the left operand is a number, whose own method declines any instance that wraps nothing.
    pub(super) fn binary_reflected(&mut self, operator: BinaryOp) -> Lowered {
        let (left, right) = (self.top(1), self.top(0));
        let is_plain = self.class_of(right).is_some_and(|class| class.layout.native_base.is_none());
        match self.python_method(right, operator.method_names()[1]).filter(|_| is_plain) {
            Some(method) => self.call_function(method, &Call::positional(&[right, left], 2, After::ReflectedOperator)),
            None => self.generic(),
        }
    }

    /// The special method `name` of a value whose type is known and built in.
    fn native_method(&self, owner: Variable, name: &Ref<Str>) -> Option<Signature> {
        let class = self.class_of(owner).filter(|class| class.def.is_some())?;
        let method = self.vm.lookup(&class, name)?.into_exact::<NativeFunction>().ok()?;
        class.is_subclass_of(self.vm.class(method.method_of()?)).then_some(method.def.signature)
    }

    /// Completes an instruction with a built-in type's own special method, called with no lookup.
    pub(super) fn call_special(&mut self, name: &Ref<Str>, arguments: &[Variable]) -> Lowered {
        let (call, function) = match (self.native_method(arguments[0], name), arguments.len()) {
            (Some(Signature::One(function)), 1) => (Op::CALL_NATIVE_1, function as usize),
            (Some(Signature::Two(function)), 2) => (Op::CALL_NATIVE_2, function as usize),
            _ => return self.generic(),
        };
        self.call_out(op(call, arguments).caches(&[function as u64]), arguments.len())
    }

    /// `BINARY_OP` on values of built-in types, where no method of the right operand can come first.
    pub(super) fn binary_builtin(&mut self, oparg: u32) -> Lowered {
        let (operator, left, right) = (BinaryOp::of_oparg(oparg), self.top(1), self.top(0));
        let Some(class) = self.class_of(left).filter(|class| class.def.is_some()) else { return self.generic() };
        self.know_if(right, |right| right.kind() != Kind::Instance);
        // Adding to or repeating a sequence comes after the right operand's arithmetic.
        let has_first_say = self.class_of(right).is_some_and(|other| match operator {
            _ if other.def.is_none() || !other.is(&class) && other.is_subclass_of(&class) => false,
            BinaryOp::Add => other.is(&class) || self.context.ty(right) == Type::Int,
            BinaryOp::Multiply => self.context.ty(right) == Type::Int,
            _ => true,
        });
        let [name, _, in_place_name] = operator.method_names();
        let is_in_place = BinaryOp::is_in_place(oparg) && self.vm.lookup(&class, in_place_name).is_some();
        match self.native_method(left, if is_in_place { in_place_name } else { name }).filter(|_| has_first_say) {
            Some(Signature::Two(function)) => {
                self.call_out(op(Op::BINARY_NATIVE, &[left, right]).arg(oparg).caches(&[function as usize as u64]), 2)
            }
            _ => self.generic(),
        }
    }

    /// `COMPARE_OP` on two values of one built-in type.
    pub(super) fn compare_builtin(&mut self, operator: CompareOp) -> Lowered {
        let (left, right) = (self.top(1), self.top(0));
        self.know_if(right, |right| right.kind() != Kind::Instance);
        let is_same_type = self.class_of(left).zip(self.class_of(right)).is_some_and(|(own, other)| own.is(&other));
        match self.native_method(left, operator.method_name()).filter(|_| is_same_type) {
            Some(Signature::Two(function)) => {
                let request = op(Op::COMPARE_NATIVE, &[left, right]).arg(operator as u32);
                self.call_out(request.caches(&[function as usize as u64]), 2)
            }
            _ => self.generic(),
        }
    }

    /// A unary operator on an instance.
    pub(super) fn unary_on_instance(&mut self, bytecode: Op) -> Lowered {
        let name = match bytecode {
            Op::UNARY_NEGATIVE => name!("__neg__"),
            Op::UNARY_POSITIVE => name!("__pos__"),
            _ => name!("__invert__"),
        };
        self.know(self.top(0));
        match self.python_method(self.top(0), name) {
            Some(method) => self.call_function(method, &Call::positional(&[self.top(0)], 1, After::Push)),
            None => self.generic(),
        }
    }

    /// Replaces the value on top by the result of its `__bool__` or `__len__`, for the instruction to start again.
    pub(super) fn ask_for_truth(&mut self) -> Lowered {
        let value = self.top(0);
        let (name, after) = match self.class_of(value).and_then(|class| self.lookup(&class, name!("__bool__"))) {
            Some(Some(_)) => (name!("__bool__"), After::Truth),
            Some(None) => (name!("__len__"), After::TruthByLength),
            None => return self.generic(),
        };
        match self.python_method(value, name) {
            Some(method) => self.call_function(method, &Call::positional(&[value], 1, after)),
            None => self.generic(),
        }
    }
}
