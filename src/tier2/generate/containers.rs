//! Subscripts, membership, length, displays and unpacking.

use super::calls::Call;
use super::emit::{Request, op};
use super::{Generator, Lowered};
use crate::builtins::bytearray::ByteArray;
use crate::builtins::dict::DICT;
use crate::builtins::list::LIST;
use crate::builtins::set::{FrozenSet, Set};
use crate::builtins::tuple::TUPLE;
use crate::compile::Op;
use crate::interpreter::instruction::fast::ARRAY_INT_CODES;
use crate::modules::array::Array;
use crate::modules::collections::Deque;
use crate::prelude::*;
use crate::runtime::After;
use crate::runtime::native::is_method;
use crate::tier2::block::Origin;
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;

impl Generator<'_> {
    /// The built-in value inside an instance of a subclass, if the subclass inherits its method `name` from `base`.
    pub(super) fn unwrapped(
        &mut self,
        instance: Variable,
        base: &'static TypeDef,
        name: &Ref<Str>,
    ) -> Option<Variable> {
        let class = self
            .class_of(instance)
            .filter(|class| class.layout.native_base.is_some() && class.is_subclass_of(self.vm.class(base)))?;
        self.lookup(&class, name)?.filter(|method| is_method(method, base, name.as_str().unwrap_or_default()))?;
        self.unwrap(instance)
    }

    /// Like [`Generator::unwrapped`], for a subclass of dict, list or tuple.
    pub(super) fn unwrapped_container(&mut self, instance: Variable, name: &Ref<Str>) -> Option<Variable> {
        [&DICT, &LIST, &TUPLE].into_iter().find_map(|base| self.unwrapped(instance, base, name))
    }

    /// The dict, list or tuple in an instance whose shape is known.
    pub(super) fn unwrap(&mut self, instance: Variable) -> Option<Variable> {
        let ty = Type::of(self.live(instance).unwrapped());
        matches!(ty, Type::Dict | Type::List | Type::Tuple).then(|| {
            let inner = self.emit(op(Op::LOAD_SLOT, &[instance]));
            self.context.set_fact(inner, ty.into());
            inner
        })
    }

    /// An int index, with a guard if need be.
    pub(super) fn know_index(&mut self, key: Variable) -> Option<Variable> {
        let ty = self.know_if(key, |key| matches!(key.kind(), Kind::Int | Kind::Bool)).ty;
        matches!(ty, Type::Int | Type::Bool).then(|| self.as_int(key))
    }

    /// The typecode of an array whose items are floats, or one of `ARRAY_INT_CODES` with its index.
    fn array_kind(&self, array: Variable) -> Option<Option<usize>> {
        let code = self.live(array).exact::<Array>().filter(|_| self.fact(array).is::<Array>())?.code;
        if code == b'd' { Some(None) } else { ARRAY_INT_CODES.iter().position(|&known| known == code).map(Some) }
    }

    pub(super) fn is_plain_key(&self, key: Variable) -> bool {
        self.live(key).plain_hash().is_some()
    }

    pub(super) fn subscript(&mut self) -> Lowered {
        let (container, key) = (self.top(1), self.top(0));
        if self.is_careful() {
            return self.generic();
        }
        let name = name!("__getitem__");
        let inner = match self.know(container).ty {
            Type::Instance => match self.python_method(container, name) {
                Some(method) => {
                    return self.call_function(method, &Call::positional(&[container, key], 2, After::Push));
                }
                None => self.unwrapped_container(container, name),
            },
            _ => Some(container),
        };
        match inner.and_then(|inner| self.item_request(inner, key)) {
            Some(request) if request.op == Op::TUPLE_ITEM => self.tuple_item(request),
            Some(request) => self.finish(request, 2),
            None if self.context.ty(container) == Type::Object => self.call_special(name, &[container, key]),
            None => self.generic(),
        }
    }

    fn tuple_item(&mut self, request: Request) -> Lowered {
        let index = self.context.known_value(request.inputs[1]).and_then(|index| index.as_small_int());
        let contents = self.fact(request.inputs[0]).contents;
        let item = self.emit_last(request, 2);
        self.recall(item, index.map_or(Type::Unknown, |index| contents.get(index as usize)));
        self.advance()
    }

    fn item_request(&mut self, container: Variable, key: Variable) -> Option<Request> {
        let fact = self.fact(container);
        let (instruction, oparg) = match fact.ty {
            Type::Dict => return self.is_plain_key(key).then(|| op(Op::DICT_ITEM, &[container, key])),
            Type::List if self.live(key).kind() == Kind::Slice => {
                return Some(op(Op::LIST_EXTENDED_SLICE, &[container, key]));
            }
            Type::List => (Op::LIST_ITEM, 0),
            Type::Tuple => (Op::TUPLE_ITEM, 0),
            Type::Bytes => (Op::BYTES_ITEM, 0),
            Type::Str if self.live(container).exact::<Str>().is_some_and(|text| text.is_ascii()) => (Op::STR_ITEM, 0),
            Type::Str => (Op::WIDE_STR_ITEM, 0),
            _ if fact.is::<ByteArray>() => (Op::BYTEARRAY_ITEM, 0),
            _ => self.array_kind(container)?.map_or((Op::ARRAY_FLOAT, 0), |code| (Op::ARRAY_INT, code)),
        };
        let index = self.know_index(key)?;
        Some(op(instruction, &[container, index]).arg(oparg).caches(&[if instruction == Op::STR_ITEM {
            self.characters()
        } else {
            0
        }]))
    }

    /// The address of the table of one-character strings.
    pub(super) fn characters(&self) -> u64 {
        self.vm
            .tier2
            .characters
            .get_or_init(|| (0..128).map(|byte| Str::ascii_char(byte).to_value()).collect())
            .as_ptr() as u64
    }

    pub(super) fn store_subscript(&mut self) -> Lowered {
        let (value, mut container, key) = (self.top(2), self.top(1), self.top(0));
        if self.is_careful() {
            return self.generic();
        }
        if self.know(container).ty == Type::Instance {
            if let Some(method) = self.python_method(container, name!("__setitem__")) {
                return self.call_function(method, &Call::positional(&[container, key, value], 3, After::Discard));
            }
            container = self.unwrapped(container, &DICT, name!("__setitem__")).unwrap_or(container);
        }
        let fact = self.fact(container);
        if fact.ty == Type::Dict && self.is_plain_key(key) {
            return self.finish_store(op(Op::STORE_DICT_ITEM, &[value, container, key]), 3);
        }
        let array = self.array_kind(container);
        let is_sequence = fact.ty == Type::List || fact.is::<ByteArray>() || array.is_some();
        let Some(index) = is_sequence.then(|| self.know_index(key)).flatten() else { return self.generic() };
        if fact.ty == Type::List {
            return self.finish_store(op(Op::STORE_LIST_ITEM, &[value, container, index]), 3);
        }
        let request = match (array, self.know_number(value)) {
            (Some(None), Some(_)) => op(Op::STORE_ARRAY_FLOAT, &[self.as_float(value), container, index]),
            (Some(Some(code)), Some(false)) => {
                op(Op::STORE_ARRAY_INT, &[self.as_int(value), container, index]).arg(code)
            }
            (None, Some(false)) => op(Op::STORE_BYTEARRAY_ITEM, &[self.as_int(value), container, index]),
            _ => return self.generic(),
        };
        self.finish(request, 3)
    }

    /// A temporary with the length of a variable whose exact type is known.
    pub(super) fn length(&mut self, variable: Variable) -> Option<Variable> {
        let fact = self.fact(variable);
        let instruction = match fact.ty {
            Type::List => Op::LIST_LEN,
            Type::Tuple => Op::TUPLE_LEN,
            Type::Str => Op::STR_LEN,
            Type::Dict => Op::DICT_LEN,
            Type::Bytes => Op::OTHER_LEN,
            Type::Instance => {
                return self.unwrapped_container(variable, name!("__len__")).and_then(|inner| self.length(inner));
            }
            _ if fact.is::<Set>()
                || fact.is::<FrozenSet>()
                || fact.is::<Deque>()
                || fact.is::<ByteArray>()
                || fact.is::<Array>() =>
            {
                Op::OTHER_LEN
            }
            _ => return None,
        };
        Some(self.emit(op(instruction, &[variable])))
    }

    pub(super) fn contains_op(&mut self, invert: u32) -> Lowered {
        let (item, mut container) = (self.top(1), self.top(0));
        if self.is_careful() {
            return self.generic();
        }
        if self.know(container).ty == Type::Instance {
            if let Some(method) = self.python_method(container, name!("__contains__")) {
                return self.call_function(method, &Call::positional(&[container, item], 2, After::Membership));
            }
            container = self.unwrapped(container, &DICT, name!("__contains__")).unwrap_or(container);
        }
        let fact = self.fact(container);
        let instruction = match fact.ty {
            _ if !self.is_plain_key(item) => return self.generic(),
            Type::Dict => Op::IN_DICT,
            Type::List | Type::Tuple => Op::IN_SEQUENCE,
            Type::Str if self.know(item).ty == Type::Str => Op::IN_STR,
            _ if fact.is::<Set>() || fact.is::<FrozenSet>() => Op::IN_SET,
            _ => return self.generic(),
        };
        self.finish(op(instruction, &[item, container]).arg(invert), 2)
    }

    pub(super) fn unpack(&mut self, count: u32) -> Lowered {
        let mut sequence = self.top(0);
        if self.is_careful() && self.origin != Origin::Fallback(Op::UNPACK_FLOATS) {
            return self.generic();
        }
        if self.know(sequence).ty == Type::Instance {
            sequence = self.unwrapped(sequence, &TUPLE, name!("__iter__")).unwrap_or(sequence);
        }
        let instruction = match self.context.ty(sequence) {
            Type::Tuple => Op::UNPACK_TUPLE,
            Type::List => Op::UNPACK_LIST,
            _ => return self.generic(),
        };
        if !instruction.signature().replicas.contains(&count) {
            return self.finish(op(Op::UNPACK_MANY, &[sequence]).arg(count), 1);
        }
        let value = self.live(sequence);
        let all_floats = value.with_items(|items| items.iter().all(Value::is_inline_float));
        let as_floats = all_floats == Some(true) && !self.is_careful() && !self.vm.options.without.unboxing;
        if as_floats {
            return self.finish(op(Op::UNPACK_FLOATS, &[sequence]).arg(count), 1);
        }
        let contents = self.fact(sequence).contents;
        let first_item = self.emit_last(op(instruction, &[sequence]).arg(count), 1);
        self.recall_unpacked(first_item, count as usize, contents);
        self.advance()
    }

    /// `LIST_APPEND`, for the list of a comprehension.
    pub(super) fn append_to_display(&mut self, depth: u32) -> Lowered {
        if self.origin == Origin::Fallback(Op::APPEND_TO_LIST) {
            return self.leave_to_tier1();
        }
        self.finish(op(Op::APPEND_TO_LIST, &[self.top(0), self.top(depth as usize)]), 1)
    }

    /// `MAP_ADD` or `SET_ADD`, for the dict or set of a comprehension.
    pub(super) fn add_to_display(&mut self, bytecode: Op, depth: u32) -> Lowered {
        let consumed = if bytecode == Op::MAP_ADD { 2 } else { 1 };
        let (key, display) = (self.top(consumed - 1), self.top(consumed - 1 + depth as usize));
        match bytecode {
            _ if self.is_careful() || !self.is_plain_key(key) => self.generic(),
            Op::MAP_ADD => self.finish_store(op(Op::STORE_DICT_ITEM, &[self.top(0), display, key]), 2),
            _ => self.finish(op(Op::ADD_TO_SET, &[key, display]), 1),
        }
    }

    /// A new dict of constant strings, which must differ, and their values.
    pub(super) fn new_dict(&mut self, entries: &[(Value, Variable)]) -> Variable {
        let dict = self.emit(op(Op::NEW_DICT, &[]).arg(entries.len()));
        for (key, value) in entries {
            let caches = [key.this::<Str>().hash() as u64, key.bits()];
            self.emit(op(Op::ADD_TO_DICT, &[*value, dict]).caches(&caches));
        }
        dict
    }

    pub(super) fn build_map(&mut self, count: u32) -> Lowered {
        if count == 0 && self.pass_keywords_on() {
            return Ok(());
        }
        let first = self.height - 2 * count as usize;
        let mut entries: Vec<(Value, Variable)> = Vec::new();
        for key in (first..self.height).step_by(2) {
            let is_new = |key: &Value| entries.iter().all(|(other, _)| other.plain_eq(key) == Some(false));
            match self.context.known_value(key).filter(|key| key.kind() == Kind::Str && is_new(key)) {
                Some(text) => entries.push((text, key + 1)),
                None => return self.generic(),
            }
        }
        let dict = self.new_dict(&entries);
        self.finish_with(&[dict], 2 * count as usize)
    }

    pub(super) fn delete_subscript(&mut self) -> Lowered {
        let (container, key) = (self.top(1), self.top(0));
        if self.is_careful() || self.know(container).ty != Type::Dict || !self.is_plain_key(key) {
            return self.generic();
        }
        let stored_key = self.emit_last(op(Op::POP_DICT_ITEM, &[container, key]), 2);
        // The key is released first.
        self.context.truncate(stored_key);
        self.context.truncate(stored_key - 1);
        self.advance()
    }

    pub(super) fn build_tuple(&mut self, count: u32) -> Lowered {
        if let Some(lowered) = self.isinstance_of_display(count) {
            return lowered;
        }
        if self.return_unpacked(count) {
            return Ok(());
        }
        if Op::BUILD_SHORT_TUPLE.signature().replicas.contains(&count) {
            let items: Vec<Variable> = (self.height - count as usize..self.height).collect();
            self.emit_tuple(op(Op::BUILD_SHORT_TUPLE, &items).arg(count), Some(items.len()));
            return self.advance();
        }
        self.generic()
    }
}
