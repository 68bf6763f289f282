//! Subscripts, membership, length, displays and unpacking.

use super::{arithmetic, builtin_calls, calls, operators, spreading};
use crate::builtins::array::Array;
use crate::builtins::bytearray::ByteArray;
use crate::builtins::deque::Deque;
use crate::builtins::dict::DICT;
use crate::builtins::list::LIST;
use crate::builtins::set::{FrozenSet, Set};
use crate::builtins::tuple::TUPLE;
use crate::compile::Op;
use crate::interpreter::instruction::fast::ARRAY_INT_CODES;
use crate::prelude::*;
use crate::runtime::After;
use crate::runtime::native::is_method;
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;
use crate::tier2::generate::Call;
use crate::tier2::generate::{Generator, Lowered};
use crate::tier2::generate::{Request, op};

/// The built-in value inside an instance of a subclass, if the subclass inherits its method `name` from `base`.
pub(super) fn unwrapped(
    generator: &mut Generator,
    instance: Variable,
    base: &'static TypeDef,
    name: &Ref<Str>,
) -> Option<Variable> {
    let class = generator
        .class_of(instance)
        .filter(|class| class.layout.native_base.is_some() && class.is_subclass_of(generator.vm.class(base)))?;
    generator.lookup(&class, name)?.filter(|method| is_method(method, base, name.as_str().unwrap_or_default()))?;
    unwrap(generator, instance)
}

/// Like [`Generator::unwrapped`], for a subclass of dict, list or tuple.
pub(super) fn unwrapped_container(generator: &mut Generator, instance: Variable, name: &Ref<Str>) -> Option<Variable> {
    [&DICT, &LIST, &TUPLE].into_iter().find_map(|base| unwrapped(generator, instance, base, name))
}

/// The dict, list or tuple in an instance whose shape is known.
pub(super) fn unwrap(generator: &mut Generator, instance: Variable) -> Option<Variable> {
    let ty = Type::of(generator.live(instance).unwrapped());
    matches!(ty, Type::Dict | Type::List | Type::Tuple).then(|| {
        let inner = generator.emit(op(Op::LOAD_SLOT, &[instance]));
        generator.context.set_fact(inner, ty.into());
        inner
    })
}

/// An int index, with a guard if need be.
pub(super) fn know_index(generator: &mut Generator, key: Variable) -> Option<Variable> {
    let ty = generator.know_if(key, |key| matches!(key.kind(), Kind::Int | Kind::Bool)).ty;
    matches!(ty, Type::Int | Type::Bool).then(|| arithmetic::as_int(generator, key))
}

/// The typecode of an array whose items are floats, or one of `ARRAY_INT_CODES` with its index.
fn array_kind(generator: &Generator, array: Variable) -> Option<Option<usize>> {
    let code = generator.live(array).exact::<Array>().filter(|_| generator.fact(array).is::<Array>())?.code;
    if code == b'd' { Some(None) } else { ARRAY_INT_CODES.iter().position(|&known| known == code).map(Some) }
}

pub(super) fn is_plain_key(generator: &Generator, key: Variable) -> bool {
    generator.live(key).plain_hash().is_some()
}

pub(super) fn subscript(generator: &mut Generator) -> Lowered {
    let (container, key) = (generator.top(1), generator.top(0));
    if generator.is_careful() {
        return generator.generic();
    }
    let name = name!("__getitem__");
    let inner = match generator.know(container).ty {
        Type::Instance => match generator.python_method(container, name) {
            Some(method) => {
                return calls::call_function(generator, method, &Call::positional(&[container, key], 2, After::Push));
            }
            None => unwrapped_container(generator, container, name),
        },
        _ => Some(container),
    };
    match inner.and_then(|inner| item_request(generator, inner, key)) {
        Some(request) if request.op == Op::TUPLE_ITEM => tuple_item(generator, request),
        Some(request) => generator.finish(request, 2),
        None if generator.context.ty(container) == Type::Object => {
            operators::call_special(generator, name, &[container, key])
        }
        None => generator.generic(),
    }
}

fn tuple_item(generator: &mut Generator, request: Request) -> Lowered {
    let index = generator.context.known_value(request.inputs[1]).and_then(|index| index.as_small_int());
    let contents = generator.fact(request.inputs[0]).contents;
    let item = generator.emit_last(request, 2);
    generator.recall(item, index.map_or(Type::Unknown, |index| contents.get(index as usize)));
    generator.advance()
}

fn item_request(generator: &mut Generator, container: Variable, key: Variable) -> Option<Request> {
    let fact = generator.fact(container);
    let (instruction, oparg) = match fact.ty {
        Type::Dict => return is_plain_key(generator, key).then(|| op(Op::DICT_ITEM, &[container, key])),
        Type::List if generator.live(key).kind() == Kind::Slice => {
            return Some(op(Op::LIST_EXTENDED_SLICE, &[container, key]));
        }
        Type::List => (Op::LIST_ITEM, 0),
        Type::Tuple => (Op::TUPLE_ITEM, 0),
        Type::Bytes => (Op::BYTES_ITEM, 0),
        Type::Str if generator.live(container).exact::<Str>().is_some_and(|text| text.is_ascii()) => (Op::STR_ITEM, 0),
        Type::Str => (Op::WIDE_STR_ITEM, 0),
        _ if fact.is::<ByteArray>() => (Op::BYTEARRAY_ITEM, 0),
        _ => array_kind(generator, container)?.map_or((Op::ARRAY_FLOAT, 0), |code| (Op::ARRAY_INT, code)),
    };
    let index = know_index(generator, key)?;
    Some(op(instruction, &[container, index]).arg(oparg).caches(&[if instruction == Op::STR_ITEM {
        characters(generator)
    } else {
        0
    }]))
}

/// The address of the table of one-character strings.
pub(super) fn characters(generator: &Generator) -> u64 {
    generator
        .vm
        .tier2
        .characters
        .get_or_init(|| (0..128).map(|byte| Str::ascii_char(byte).to_value()).collect())
        .as_ptr() as u64
}

pub(super) fn store_subscript(generator: &mut Generator) -> Lowered {
    let (value, mut container, key) = (generator.top(2), generator.top(1), generator.top(0));
    if generator.is_careful() {
        return generator.generic();
    }
    if generator.know(container).ty == Type::Instance {
        if let Some(method) = generator.python_method(container, name!("__setitem__")) {
            return calls::call_function(
                generator,
                method,
                &Call::positional(&[container, key, value], 3, After::Discard),
            );
        }
        container = unwrapped(generator, container, &DICT, name!("__setitem__")).unwrap_or(container);
    }
    let fact = generator.fact(container);
    if fact.ty == Type::Dict && is_plain_key(generator, key) {
        return generator.finish_store(op(Op::STORE_DICT_ITEM, &[value, container, key]), 3);
    }
    let array = array_kind(generator, container);
    let is_sequence = fact.ty == Type::List || fact.is::<ByteArray>() || array.is_some();
    let Some(index) = is_sequence.then(|| know_index(generator, key)).flatten() else { return generator.generic() };
    if fact.ty == Type::List {
        return generator.finish_store(op(Op::STORE_LIST_ITEM, &[value, container, index]), 3);
    }
    let request = match (array, arithmetic::know_number(generator, value)) {
        (Some(None), Some(_)) => op(Op::STORE_ARRAY_FLOAT, &[arithmetic::as_float(generator, value), container, index]),
        (Some(Some(code)), Some(false)) => {
            op(Op::STORE_ARRAY_INT, &[arithmetic::as_int(generator, value), container, index]).arg(code)
        }
        (None, Some(false)) => op(Op::STORE_BYTEARRAY_ITEM, &[arithmetic::as_int(generator, value), container, index]),
        _ => return generator.generic(),
    };
    generator.finish(request, 3)
}

/// A temporary with the length of a variable whose exact type is known.
pub(super) fn length(generator: &mut Generator, variable: Variable) -> Option<Variable> {
    let fact = generator.fact(variable);
    let instruction = match fact.ty {
        Type::List => Op::LIST_LEN,
        Type::Tuple => Op::TUPLE_LEN,
        Type::Str => Op::STR_LEN,
        Type::Dict => Op::DICT_LEN,
        Type::Bytes => Op::OTHER_LEN,
        Type::Instance => {
            return unwrapped_container(generator, variable, name!("__len__"))
                .and_then(|inner| length(generator, inner));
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
    Some(generator.emit(op(instruction, &[variable])))
}

pub(super) fn contains_op(generator: &mut Generator, invert: u32) -> Lowered {
    let (item, mut container) = (generator.top(1), generator.top(0));
    if generator.is_careful() {
        return generator.generic();
    }
    if generator.know(container).ty == Type::Instance {
        if let Some(method) = generator.python_method(container, name!("__contains__")) {
            return calls::call_function(
                generator,
                method,
                &Call::positional(&[container, item], 2, After::Membership),
            );
        }
        container = unwrapped(generator, container, &DICT, name!("__contains__")).unwrap_or(container);
    }
    let fact = generator.fact(container);
    let instruction = match fact.ty {
        _ if !is_plain_key(generator, item) => return generator.generic(),
        Type::Dict => Op::IN_DICT,
        Type::List | Type::Tuple => Op::IN_SEQUENCE,
        Type::Str if generator.know(item).ty == Type::Str => Op::IN_STR,
        _ if fact.is::<Set>() || fact.is::<FrozenSet>() => Op::IN_SET,
        _ => return generator.generic(),
    };
    generator.finish(op(instruction, &[item, container]).arg(invert), 2)
}

pub(super) fn unpack(generator: &mut Generator, count: u32) -> Lowered {
    let mut sequence = generator.top(0);
    if generator.is_careful() && !generator.has_failed(Op::UNPACK_FLOATS) {
        return generator.generic();
    }
    if generator.know(sequence).ty == Type::Instance {
        sequence = unwrapped(generator, sequence, &TUPLE, name!("__iter__")).unwrap_or(sequence);
    }
    let instruction = match generator.context.ty(sequence) {
        Type::Tuple => Op::UNPACK_TUPLE,
        Type::List => Op::UNPACK_LIST,
        _ => return generator.generic(),
    };
    if !instruction.signature().replicas.contains(&count) {
        return generator.finish(op(Op::UNPACK_MANY, &[sequence]).arg(count), 1);
    }
    let value = generator.live(sequence);
    let all_floats = value.with_items(|items| items.iter().all(Value::is_inline_float));
    let as_floats = all_floats == Some(true) && !generator.is_careful() && !generator.vm.options.without.unboxing;
    if as_floats {
        return generator.finish(op(Op::UNPACK_FLOATS, &[sequence]).arg(count), 1);
    }
    let contents = generator.fact(sequence).contents;
    let first_item = generator.emit_last(op(instruction, &[sequence]).arg(count), 1);
    generator.recall_unpacked(first_item, count as usize, contents);
    generator.advance()
}

/// `LIST_APPEND`, for the list of a comprehension.
pub(super) fn append_to_display(generator: &mut Generator, depth: u32) -> Lowered {
    if generator.has_failed(Op::APPEND_TO_LIST) {
        return generator.leave_to_tier1();
    }
    generator.finish(op(Op::APPEND_TO_LIST, &[generator.top(0), generator.top(depth as usize)]), 1)
}

/// `MAP_ADD` or `SET_ADD`, for the dict or set of a comprehension.
pub(super) fn add_to_display(generator: &mut Generator, bytecode: Op, depth: u32) -> Lowered {
    let consumed = if bytecode == Op::MAP_ADD { 2 } else { 1 };
    let (key, display) = (generator.top(consumed - 1), generator.top(consumed - 1 + depth as usize));
    match bytecode {
        _ if generator.is_careful() || !is_plain_key(generator, key) => generator.generic(),
        Op::MAP_ADD => generator.finish_store(op(Op::STORE_DICT_ITEM, &[generator.top(0), display, key]), 2),
        _ => generator.finish(op(Op::ADD_TO_SET, &[key, display]), 1),
    }
}

/// A new dict of constant strings, which must differ, and their values.
pub(super) fn new_dict(generator: &mut Generator, entries: &[(Value, Variable)]) -> Variable {
    let dict = generator.emit(op(Op::NEW_DICT, &[]).arg(entries.len()));
    for (key, value) in entries {
        let caches = [key.this::<Str>().hash() as u64, key.bits()];
        generator.emit(op(Op::ADD_TO_DICT, &[*value, dict]).caches(&caches));
    }
    dict
}

pub(super) fn build_map(generator: &mut Generator, count: u32) -> Lowered {
    if count == 0 && spreading::pass_keywords_on(generator) {
        return Ok(());
    }
    let first = generator.height() - 2 * count as usize;
    let mut entries: Vec<(Value, Variable)> = Vec::new();
    for key in (first..generator.height()).step_by(2) {
        let is_new = |key: &Value| entries.iter().all(|(other, _)| other.plain_eq(key) == Some(false));
        match generator.context.known_value(key).filter(|key| key.kind() == Kind::Str && is_new(key)) {
            Some(text) => entries.push((text, key + 1)),
            None => return generator.generic(),
        }
    }
    let dict = new_dict(generator, &entries);
    generator.finish_with(&[dict], 2 * count as usize)
}

pub(super) fn delete_subscript(generator: &mut Generator) -> Lowered {
    let (container, key) = (generator.top(1), generator.top(0));
    if generator.is_careful() || generator.know(container).ty != Type::Dict || !is_plain_key(generator, key) {
        return generator.generic();
    }
    let stored_key = generator.emit_last(op(Op::POP_DICT_ITEM, &[container, key]), 2);
    // The key is released first.
    generator.context.truncate(stored_key);
    generator.context.truncate(stored_key - 1);
    generator.advance()
}

pub(super) fn build_tuple(generator: &mut Generator, count: u32) -> Lowered {
    if let Some(lowered) = builtin_calls::isinstance_of_display(generator, count) {
        return lowered;
    }
    if generator.return_unpacked(count) {
        return Ok(());
    }
    if Op::BUILD_SHORT_TUPLE.signature().replicas.contains(&count) {
        let items: Vec<Variable> = (generator.height() - count as usize..generator.height()).collect();
        generator.emit_tuple(op(Op::BUILD_SHORT_TUPLE, &items).arg(count), Some(items.len()));
        return generator.advance();
    }
    generator.generic()
}
