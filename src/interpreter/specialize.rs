//! Tier 1: choosing a family's member for the values at hand, and filling its cache.

use crate::builtins::array::Array;
use crate::compile::Op;
use crate::object::layout_address;
use crate::prelude::*;
use crate::runtime::Frame;
use crate::runtime::Instruction;
use crate::runtime::class::is_data;
use crate::runtime::descriptor::PropertyObject;
use crate::runtime::resolve::Lookup;
use crate::runtime::resolve::plans::{self, Construction, Load, Store};

/// Misses that a specialised instruction survives before it is chosen again.
const MISSES: u16 = 50;
/// Generic executions after a failed attempt. The wait doubles with each failure.
const FIRST_BACK_OFF: u64 = 16;

/// A member and its cache entries.
type Choice = Option<(Op, [u64; 3])>;

/// Rewrites the instruction that `frame` is about to run, to a specialised form or back to the generic one.
#[inline(never)]
pub fn specialize(vm: &Vm, frame: Frame, instruction: &mut Instruction) {
    let generic = instruction.op.signature().generic;
    let choice = if vm.options.tier == 0 { None } else { choose(vm, frame, generic, instruction.oparg) };
    let Some((member, entries)) = choice else {
        let last_wait = if instruction.op == generic { instruction.cache[0] } else { 0 };
        let wait = (last_wait * 2).clamp(FIRST_BACK_OFF, u16::MAX.into());
        (instruction.op, instruction.counter, instruction.cache[0]) = (generic, wait as u16, wait);
        return;
    };
    let (mut packed, mut shift) = (0u128, 0);
    for (&(_, units), entry) in member.signature().caches.iter().zip(entries) {
        packed |= u128::from(entry) << shift;
        shift += 16 * units;
    }
    (instruction.op, instruction.counter, instruction.cache) = (member, MISSES, [packed as u64, (packed >> 64) as u64]);
}

/// Tier 1 guards on one class's version, so it can rely on nothing outside that class's MRO.
struct OwnClass<'a>(&'a Vm);

impl Lookup for OwnClass<'_> {
    fn find(&mut self, class: &Ref<Class>, name: &Ref<Str>) -> Option<Option<Value>> {
        Some(self.0.lookup(class, name))
    }

    /// `LOAD_ATTR_PROPERTY` reads the getter each time.
    fn rely_on(&mut self, object: &Value) -> bool {
        object.exact::<PropertyObject>().is_some()
    }
}

fn plain(member: Op) -> Choice {
    Some((member, [0; 3]))
}

fn choose(vm: &Vm, frame: Frame, generic: Op, oparg: u32) -> Choice {
    // SAFETY: the instruction's inputs are on the stack, and stay there while this runs.
    let top = |depth: usize| unsafe { &*frame.slot(frame.live.get() as usize - 1 - depth) };
    let name = || frame.running_code().name_at(oparg).clone();
    match generic {
        Op::LOAD_GLOBAL => global(frame, &name()),
        Op::BINARY_OP => arithmetic(frame, BinaryOp::of_oparg(oparg), top(1), top(0)),
        Op::COMPARE_OP => match (top(1).kind(), top(0).kind()) {
            (Kind::Int, Kind::Int) => plain(Op::COMPARE_OP_INT),
            (Kind::Float, Kind::Float) => plain(Op::COMPARE_OP_FLOAT),
            (Kind::Str, Kind::Str) => plain(Op::COMPARE_OP_STR),
            _ => None,
        },
        Op::BINARY_SUBSCR => match (top(1).kind(), top(0).kind()) {
            (Kind::List, Kind::Int) => plain(Op::BINARY_SUBSCR_LIST_INT),
            (Kind::Tuple, Kind::Int) => plain(Op::BINARY_SUBSCR_TUPLE_INT),
            (Kind::Dict, _) => top(0).plain_hash().and(plain(Op::BINARY_SUBSCR_DICT)),
            (_, Kind::Int) if holds_floats(top(1)) => plain(Op::BINARY_SUBSCR_ARRAY_FLOAT),
            _ => python_method(vm, Op::BINARY_SUBSCR_METHOD, top(1), name!("__getitem__")),
        },
        Op::STORE_SUBSCR => match (top(1).kind(), top(0).kind()) {
            (Kind::List, Kind::Int) => plain(Op::STORE_SUBSCR_LIST_INT),
            (Kind::Dict, _) => top(0).plain_hash().and(plain(Op::STORE_SUBSCR_DICT)),
            (_, Kind::Int) if holds_floats(top(1)) => plain(Op::STORE_SUBSCR_ARRAY_FLOAT),
            _ => python_method(vm, Op::STORE_SUBSCR_METHOD, top(1), name!("__setitem__")),
        },
        Op::FOR_ITER => match top(0).kind() {
            Kind::RangeIter => plain(Op::FOR_ITER_RANGE),
            Kind::ListIter => plain(Op::FOR_ITER_LIST),
            Kind::TupleIter => plain(Op::FOR_ITER_TUPLE),
            _ => None,
        },
        Op::LOAD_ATTR | Op::LOAD_METHOD => attribute(vm, generic, top(0), &name()),
        Op::STORE_ATTR => match plans::store(vm, &mut OwnClass(vm), top(0), &name())? {
            Store::Slot(slot) => by_shape(Op::STORE_ATTR_SLOT, top(0), slot as u64),
            Store::Add(next) if top(0).this::<Instance>().shape().was_left.get() => {
                by_shape(Op::STORE_ATTR_NEW, top(0), next as u64)
            }
            _ => None,
        },
        Op::CALL => call(vm, top(oparg as usize + 1)),
        _ => None,
    }
}

fn holds_floats(array: &Value) -> bool {
    array.exact::<Array>().is_some_and(|array| array.code == b'd')
}

fn python_method(vm: &Vm, member: Op, owner: &Value, name: &Ref<Str>) -> Choice {
    let method = vm.lookup(&vm.class_of(owner), name).filter(|method| method.kind() == Kind::Function)?;
    by_shape(member, owner, method.bits())
}

fn arithmetic(frame: Frame, operator: BinaryOp, left: &Value, right: &Value) -> Choice {
    let is_basic = matches!(operator, BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::TrueDivide);
    let member = match (left.kind(), right.kind(), operator) {
        (.., BinaryOp::MatrixMultiply) => return None,
        (Kind::Int, Kind::Int, BinaryOp::Add) => Op::BINARY_OP_ADD_INT,
        (Kind::Int, Kind::Int, BinaryOp::Subtract) => Op::BINARY_OP_SUBTRACT_INT,
        (Kind::Int, Kind::Int, BinaryOp::Multiply) => Op::BINARY_OP_MULTIPLY_INT,
        (Kind::Int, Kind::Int, _) => Op::BINARY_OP_OTHER_INT,
        (Kind::Float, Kind::Float, BinaryOp::Add) => Op::BINARY_OP_ADD_FLOAT,
        (Kind::Float, Kind::Float, BinaryOp::Subtract) => Op::BINARY_OP_SUBTRACT_FLOAT,
        (Kind::Float, Kind::Float, BinaryOp::Multiply) => Op::BINARY_OP_MULTIPLY_FLOAT,
        (Kind::Int | Kind::Float, Kind::Int | Kind::Float, _) if is_basic => Op::BINARY_OP_MIXED,
        (Kind::Str, Kind::Str, BinaryOp::Add) => {
            let (next, target) = frame.running_code().instructions[frame.instruction_index() as usize + 1];
            // SAFETY: the argument of a store names a local.
            let is_appending = next == Op::STORE_FAST && unsafe { frame.locals().get(target) }.is(left);
            return is_appending.then_some((Op::BINARY_OP_APPEND_STR, [target.into(), 0, 0]));
        }
        _ => return None,
    };
    Some((member, [operator as u64, 0, 0]))
}

/// A member that starts with `GUARD_SHAPE`, and has one more cache entry.
fn by_shape(member: Op, owner: &Value, entry: u64) -> Choice {
    let shape = owner.exact::<Instance>()?.shape();
    let version = shape.class().exact::<Class>()?.version();
    u32::try_from(shape.id | version).is_ok().then_some((member, [shape.id, version, entry]))
}

fn attribute(vm: &Vm, generic: Op, owner: &Value, name: &Ref<Str>) -> Choice {
    match (generic, plans::load(vm, &mut OwnClass(vm), owner, name)?) {
        (Op::LOAD_ATTR, Load::Slot(slot) | Load::Member(slot)) => by_shape(Op::LOAD_ATTR_SLOT, owner, slot as u64),
        (Op::LOAD_ATTR, Load::InDict(position)) => by_shape(Op::LOAD_ATTR_DICT, owner, position as u64),
        (Op::LOAD_ATTR, Load::Constant(value)) if is_data(&value) => {
            by_shape(Op::LOAD_ATTR_DATA, owner, vm.class_of(owner).address_of(name)? as u64)
        }
        (Op::LOAD_ATTR, Load::Constant(value)) => by_shape(Op::LOAD_ATTR_CONSTANT, owner, value.bits()),
        (Op::LOAD_ATTR, Load::Property(_)) => {
            by_shape(Op::LOAD_ATTR_PROPERTY, owner, vm.lookup(&vm.class_of(owner), name)?.bits())
        }
        (Op::LOAD_METHOD, Load::InDict(position)) => by_shape(Op::LOAD_METHOD_DICT, owner, position as u64),
        (Op::LOAD_METHOD, Load::Method(method)) => match owner.header()? {
            header if header.kind == Kind::Instance => by_shape(Op::LOAD_METHOD_INSTANCE, owner, method.bits()),
            header if header.kind == Kind::NativeFunction => None,
            header => Some((Op::LOAD_METHOD_BUILTIN, [layout_address(header.layout()), method.bits(), 0])),
        },
        _ => None,
    }
}

fn call(vm: &Vm, callable: &Value) -> Choice {
    match callable.kind() {
        Kind::Function => plain(Op::CALL_PYTHON),
        Kind::NativeFunction => plain(Op::CALL_BUILTIN),
        _ => {
            let class = callable.exact::<Class>().filter(|class| !class.metaclass.is_some())?;
            let Construction::Init(init) = plans::construction(vm, &mut OwnClass(vm), class)? else { return None };
            Some((Op::CALL_CLASS, [class.version(), init.as_value().bits(), 0]))
        }
    }
}

fn global(frame: Frame, name: &Ref<Str>) -> Choice {
    let function = frame.function();
    if function.globals_object.is_some() {
        return None;
    }
    if let Some(position) = function.globals.find_name(name) {
        return Some((Op::LOAD_GLOBAL_MODULE, [position as u64, 0, 0]));
    }
    let (position, version) = (function.builtins.find_name(name)?, function.globals.keys_version()?);
    Some((Op::LOAD_GLOBAL_BUILTIN, [position as u64, version.into(), 0]))
}
