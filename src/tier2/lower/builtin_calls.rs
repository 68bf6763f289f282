//! Calls of native functions: the commonest as instructions with known result types, the rest without a lookup.

use super::arithmetic::is_number;
use super::{arithmetic, attributes, branches, calls, complex, construction, containers, iteration, plain_calls};
use crate::builtins::deque::Deque;
use crate::builtins::range::Range;
use crate::builtins::real_functions;
use crate::builtins::set::Set;
use crate::compile::Op;
use crate::object::Payload;
use crate::object::layout_address;
use crate::prelude::*;
use crate::runtime::{After, Binding, NativeFunction, Owner, Signature};
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;
use crate::tier2::generate::Call;
use crate::tier2::generate::op;
use crate::tier2::generate::{Generator, Lowered};

/// `None` where the built-in has no instruction for these arguments.
type Attempt = Option<Lowered>;

pub(super) fn call_native(
    generator: &mut Generator,
    callable: Variable,
    native: &Ref<NativeFunction>,
    call: &Call,
) -> Lowered {
    if let Some(lowered) = construction::call_builtin_new(generator, callable, call) {
        return lowered;
    }
    let mut call = call.clone();
    let unbound = match (&native.receiver, native.owner) {
        (None, _) => generator.know_identity(callable),
        (Some(receiver), Owner::Type(owner)) if native.def.binding == Binding::Instance => {
            let descriptor = generator.vm.class(owner).dict.get_name(&Str::intern(native.def.name));
            let descriptor = descriptor.filter(|found| {
                found.exact::<NativeFunction>().is_some_and(|found| std::ptr::eq(found.def, native.def))
            });
            if descriptor.is_some() && generator.context.known_value(callable).is_some() {
                call.arguments.insert(0, generator.constant(receiver));
            } else if descriptor.is_some() && generator.may_guard() {
                let caches = [std::ptr::from_ref(native.def) as u64, std::ptr::from_ref(owner) as u64];
                call.arguments
                    .insert(0, generator.emit_rung(op(Op::UNBIND_NATIVE, &[callable]).caches(&caches), callable, None));
            } else {
                return generator.generic();
            }
            descriptor
        }
        _ => None,
    };
    let Some(unbound) = unbound else { return generator.generic() };
    let (module, has_receiver) = match native.owner {
        Owner::Module(module) => (module, false),
        Owner::Type(owner) => (owner.name, native.def.binding != Binding::Static),
    };
    if let (Owner::Type(owner), true, None) = (native.owner, has_receiver, &native.receiver) {
        let Some(&receiver) = call
            .arguments
            .first()
            .filter(|_| native.def.binding == Binding::Instance && call.arguments.len() > call.names.len())
        else {
            return generator.generic();
        };
        generator.know(receiver);
        if !generator.class_of(receiver).is_some_and(|class| class.is_subclass_of(generator.vm.class(owner))) {
            return generator.generic();
        }
    }
    if call.names.is_empty()
        && !generator.is_careful()
        && let Some(lowered) = builtin_function(generator, module, native.def.name, &call)
            .or_else(|| plain_calls::call_plain(generator, &unbound, &call))
    {
        return lowered;
    }
    let arguments = &call.arguments[..];
    let request = match (native.def.signature, arguments.len()) {
        (Signature::One(function), 1) if call.names.is_empty() => {
            op(Op::CALL_NATIVE_1, arguments).caches(&[function as usize as u64])
        }
        (Signature::Two(function), 2) if call.names.is_empty() => {
            op(Op::CALL_NATIVE_2, arguments).caches(&[function as usize as u64])
        }
        _ => {
            op(Op::CALL_NATIVE, arguments).arg(arguments.len()).caches(&[unbound.bits(), call.names.as_value().bits()])
        }
    };
    generator.call_out(request, call.consumed)
}

fn builtin_function(generator: &mut Generator, module: &str, name: &str, call: &Call) -> Attempt {
    let consumed = call.consumed;
    match (module, name, &call.arguments[..]) {
        ("builtins", "len", &[container]) => {
            generator.know(container);
            if let Some(method) = generator.python_method(container, name!("__len__")) {
                return Some(calls::call_function(
                    generator,
                    method,
                    &Call::positional(&[container], consumed, After::Length),
                ));
            }
            let length = containers::length(generator, container)?;
            Some(generator.finish_with(&[length], consumed))
        }
        ("builtins", "abs", &[number]) if generator.live(number).kind() == Kind::Instance => {
            generator.know(number);
            let method = generator.python_method(number, name!("__abs__"))?;
            Some(calls::call_function(generator, method, &Call::positional(&[number], consumed, After::Push)))
        }
        ("builtins", "abs", &[number]) if complex::know_complex(generator, number) => {
            Some(generator.finish(op(Op::ABS_COMPLEX, &[number]), consumed))
        }
        ("builtins", "abs", &[number]) => {
            let request = if guard_if_number(generator, number)? {
                op(Op::ABS_FLOAT, &[arithmetic::as_float(generator, number)])
            } else {
                op(Op::ABS_INT, &[arithmetic::as_int(generator, number)])
            };
            Some(generator.finish(request, consumed))
        }
        ("builtins", "min" | "max", numbers @ [_, _, ..]) => extreme(generator, numbers, name == "max", consumed),
        ("builtins", "ord", &[text]) => {
            (generator.know(text).ty == Type::Str).then(|| generator.finish(op(Op::ORD, &[text]), consumed))
        }
        ("builtins", "chr", &[code]) => (generator.know(code).ty == Type::Int)
            .then(|| generator.finish(op(Op::CHR, &[code]).caches(&[containers::characters(generator)]), consumed)),
        ("builtins", "divmod", &[left, right]) => divmod(generator, left, right, consumed),
        ("builtins", "isinstance", &[object, classes]) => isinstance(generator, object, classes, consumed),
        ("builtins", "hasattr", &[owner, name]) => {
            let is_present = attributes::plain_attribute(generator, owner, name)?.is_some();
            Some(generator.finish_with_constant(&is_present.into(), consumed))
        }
        ("builtins", "getattr", &[owner, name, ref default @ ..]) if default.len() <= 1 => {
            let value = attributes::plain_attribute(generator, owner, name)?.or(default.first().copied())?;
            Some(generator.finish_with(&[value], consumed))
        }
        ("object", "__setattr__", &[owner, name, value]) => {
            attributes::call_object_setattr(generator, [owner, name, value], consumed)
        }
        ("builtins", "next", &[resumed] | &[resumed, _])
            if call.arguments.len() == generator.bytecode(0).1 as usize =>
        {
            iteration::advance_generator(generator, resumed, None)
        }
        ("generator", "send", &[resumed, sent]) => iteration::advance_generator(generator, resumed, Some(sent)),
        ("math", _, &[number]) => math_function(generator, name, number, consumed),
        (_, _, [receiver, arguments @ ..]) => builtin_method(generator, module, name, *receiver, arguments, consumed),
        _ => None,
    }
}

fn builtin_method(
    generator: &mut Generator,
    owner: &str,
    name: &str,
    receiver: Variable,
    arguments: &[Variable],
    consumed: usize,
) -> Attempt {
    if !matches!(
        (owner, name),
        ("list", "append" | "pop" | "insert")
            | ("dict", "get" | "pop" | "setdefault")
            | ("set", "add")
            | ("collections.deque", "append" | "pop" | "popleft")
    ) {
        return None;
    }
    let receiver =
        if generator.know(receiver).shape().is_some() { containers::unwrap(generator, receiver)? } else { receiver };
    let fact = generator.fact(receiver);
    let request = match (fact.ty, name, arguments) {
        (Type::List, "append", &[item]) => op(Op::APPEND_TO_LIST, &[item, receiver]),
        (Type::List, "pop", []) => op(Op::POP_FROM_LIST, &[receiver]),
        (Type::List, "pop", &[index]) => {
            op(Op::POP_FROM_LIST_AT, &[receiver, containers::know_index(generator, index)?])
        }
        (Type::List, "insert", &[index, item]) => {
            op(Op::INSERT_INTO_LIST, &[item, receiver, containers::know_index(generator, index)?])
        }
        (Type::Dict, "pop", &[key]) if containers::is_plain_key(generator, key) => {
            return Some(generator.finish_store(op(Op::POP_DICT_ITEM, &[receiver, key]), consumed));
        }
        (Type::Dict, "get", &[key]) if containers::is_plain_key(generator, key) => {
            op(Op::DICT_GET, &[receiver, key, generator.constant(&Value::NONE)])
        }
        (Type::Dict, "get", &[key, default]) if containers::is_plain_key(generator, key) => {
            op(Op::DICT_GET, &[receiver, key, default])
        }
        (Type::Dict, "setdefault", &[key, default]) if containers::is_plain_key(generator, key) => {
            op(Op::DICT_SET_DEFAULT, &[receiver, key, default])
        }
        (_, _, &[item]) if fact.is::<Set>() && containers::is_plain_key(generator, item) => {
            op(Op::ADD_TO_SET, &[item, receiver])
        }
        (_, "append", &[item]) if fact.is::<Deque>() => op(Op::APPEND_TO_DEQUE, &[item, receiver]),
        (_, "pop" | "popleft", []) if fact.is::<Deque>() => {
            op(Op::POP_FROM_DEQUE, &[receiver]).arg(u32::from(name == "popleft"))
        }
        _ => return None,
    };
    let has_result = request.op.signature().outputs.iter().any(|output| !output.kept);
    generator.emit_last(request, consumed);
    if !has_result {
        generator.constant(&Value::NONE);
    }
    Some(generator.advance())
}

/// Like [`arithmetic::know_number`], but guards nothing that is not a number now.
fn guard_if_number(generator: &mut Generator, variable: Variable) -> Option<bool> {
    is_number(&generator.live(variable)).then(|| arithmetic::know_number(generator, variable))?
}

/// `min` or `max` of ints, of floats, or of two numbers of either kind.
fn extreme(generator: &mut Generator, numbers: &[Variable], is_max: bool, consumed: usize) -> Attempt {
    let types: Vec<Type> = numbers
        .iter()
        .map(|&number| guard_if_number(generator, number).map(|_| generator.context.ty(number)))
        .collect::<Option<_>>()?;
    let is_raw = |&number: &Variable| {
        generator.context.ty(number) == Type::RawFloat
            || generator.context.known_value(number).is_some_and(|value| value.is_inline_float())
    };
    let instruction = match numbers {
        _ if types.iter().all(|&ty| ty == Type::Int) => Op::EXTREME_INT,
        _ if numbers.iter().all(is_raw) => Op::EXTREME_FLOAT,
        &[first, second] => {
            let replaces =
                branches::compare_numbers(generator, if is_max { CompareOp::Gt } else { CompareOp::Lt }, second, first);
            return Some(generator.branch(replaces, |generator, replaces| {
                drop(generator.finish_with(&[if replaces { second } else { first }], consumed))
            }));
        }
        _ => return None,
    };
    let result = numbers[1..]
        .iter()
        .fold(numbers[0], |best, &next| generator.emit(op(instruction, &[best, next]).arg(u32::from(is_max))));
    Some(generator.finish_with(&[result], consumed))
}

fn divmod(generator: &mut Generator, left: Variable, right: Variable, consumed: usize) -> Attempt {
    if guard_if_number(generator, left)? || guard_if_number(generator, right)? {
        return None;
    }
    let (left, right) = (arithmetic::as_int(generator, left), arithmetic::as_int(generator, right));
    let [quotient, remainder] = [BinaryOp::FloorDivide, BinaryOp::Remainder].map(|operator| {
        let request = arithmetic::int_operation(generator, operator, left, right);
        generator.emit(request)
    });
    if generator.followed_by(Op::UNPACK_SEQUENCE) == Some(2) {
        return Some(generator.finish_with(&[remainder, quotient], consumed).and_then(|()| generator.advance()));
    }
    Some(generator.finish(op(Op::BUILD_SHORT_TUPLE, &[quotient, remainder]).arg(2), consumed))
}

/// Decided while generating, for classes whose metaclass is `type` and objects that do not pose as others.
fn isinstance(generator: &mut Generator, object: Variable, classes: Variable, consumed: usize) -> Attempt {
    let classes = if generator.live(classes).kind() == Kind::Class {
        generator.know_identity(classes)
    } else {
        generator.context.known_value(classes)
    }?;
    let classes = classes.exact::<Tuple>().map_or(std::slice::from_ref(&classes), |tuple| tuple);
    is_instance_of_any(generator, object, classes).map(|truth| generator.finish_with_constant(&truth.into(), consumed))
}

/// `BUILD_TUPLE` of constants, together with a call of `isinstance` that follows it.
pub(super) fn isinstance_of_display(generator: &mut Generator, count: u32) -> Attempt {
    let count = count as usize;
    generator.followed_by(Op::CALL).filter(|&arguments| arguments == 2)?;
    let callable = generator.context.known_value(generator.top(count + 2))?.into_exact::<NativeFunction>().ok()?;
    let is_isinstance = matches!(callable.owner, Owner::Module("builtins")) && callable.def.name == "isinstance";
    if !is_isinstance || generator.context.ty(generator.top(count + 1)) != Type::Unbound {
        return None;
    }
    let classes: Vec<Value> =
        (0..count).map(|depth| generator.context.known_value(generator.top(depth))).collect::<Option<_>>()?;
    let truth = is_instance_of_any(generator, generator.top(count), &classes)?;
    Some(generator.finish_with_constant(&truth.into(), count + 3).and_then(|()| generator.advance()))
}

fn is_instance_of_any(generator: &mut Generator, object: Variable, classes: &[Value]) -> Option<bool> {
    let classes: Vec<&Ref<Class>> = classes
        .iter()
        .map(|class| class.exact::<Class>().filter(|class| !class.metaclass.is_some()))
        .collect::<Option<_>>()?;
    let own = know_true_class(generator, object)?;
    Some(classes.iter().any(|class| own.is_subclass_of(class)))
}

/// The object's class, if its `__class__` attribute is sure to say the same.
pub(super) fn know_true_class(generator: &mut Generator, object: Variable) -> Option<Ref<Class>> {
    generator.know(object);
    let (class, plain) = (generator.class_of(object)?, generator.vm.class(&crate::builtins::object::OBJECT));
    let is_inherited = |name| {
        generator
            .lookup(&class, name)
            .flatten()
            .zip(plain.dict.get_name(name))
            .is_some_and(|(own, plain)| own.is(&plain))
    };
    [name!("__class__"), name!("__getattribute__")].into_iter().all(is_inherited).then_some(class)
}

fn math_function(generator: &mut Generator, name: &str, number: Variable, consumed: usize) -> Attempt {
    let rounding = ["trunc", "floor", "ceil"].iter().position(|known| *known == name);
    let function = real_functions::plain_function(name);
    if rounding.is_none() && function.is_none() {
        return None;
    }
    if !guard_if_number(generator, number)? && rounding.is_some() {
        let int = arithmetic::as_int(generator, number);
        return Some(generator.finish_with(&[int], consumed));
    }
    let float = [arithmetic::as_float(generator, number)];
    let request = match (rounding, name) {
        (Some(rounding), _) => op(Op::FLOAT_TO_INT, &float).arg(rounding),
        (None, "sqrt") => op(Op::SQUARE_ROOT, &float),
        (None, _) => op(Op::MATH_FUNCTION, &float).caches(&[function? as usize as u64]),
    };
    Some(generator.finish(request, consumed))
}

pub(super) fn call_builtin_class(generator: &mut Generator, class: &Ref<Class>, call: &Call) -> Lowered {
    if call.names.is_empty()
        && !generator.is_careful()
        && let Some(lowered) = conversion(generator, class.def.map_or("", |def| def.name), call)
    {
        return lowered;
    }
    // `type(x)` is no construction.
    if !call.names.is_empty() || class.def.is_none_or(|def| def.constructor.is_none() || def.name == "type") {
        return generator.generic();
    }
    let init = match generator.vm.own_init(class) {
        Some(init) if init.kind() != Kind::NativeFunction => return generator.generic(),
        init => init.map_or(0, |init| init.bits()),
    };
    let request = op(Op::CALL_BUILTIN_CLASS, &call.arguments).arg(call.arguments.len());
    generator.call_out(request.caches(&[class.as_value().bits(), init]), call.consumed)
}

fn conversion(generator: &mut Generator, class: &str, call: &Call) -> Attempt {
    let consumed = call.consumed;
    let result = match (class, &call.arguments[..]) {
        ("int" | "float", &[text])
            if generator.live(text).kind() == Kind::Str && plain_calls::know_plain(generator, text) =>
        {
            generator.emit(op(if class == "int" { Op::STR_TO_INT } else { Op::STR_TO_FLOAT }, &[text]))
        }
        ("int", &[number]) => match guard_if_number(generator, number)? {
            true => {
                let float = arithmetic::as_float(generator, number);
                generator.emit(op(Op::FLOAT_TO_INT, &[float]))
            }
            false => arithmetic::as_int(generator, number),
        },
        ("float", &[number]) => {
            if guard_if_number(generator, number)? {
                number
            } else {
                arithmetic::as_float(generator, number)
            }
        }
        ("complex", &[real, imaginary]) => {
            guard_if_number(generator, real)?;
            guard_if_number(generator, imaginary)?;
            complex::new_complex(generator, real, imaginary)
        }
        ("str", &[value]) => plain_calls::as_text(generator, value)?,
        ("bool", &[value]) => {
            let condition = branches::truth(generator, value)?;
            return Some(generator.finish_with_truth(condition, consumed));
        }
        ("type", &[value]) => {
            generator.know(value);
            let class = generator.class_of(value)?;
            generator.constant(class.as_value())
        }
        ("range", bounds @ ([_] | [_, _] | [_, _, _])) => return range(generator, bounds, consumed),
        _ => return None,
    };
    Some(generator.finish_with(&[result], consumed))
}

/// A range that is iterated at once is never made.
fn range(generator: &mut Generator, bounds: &[Variable], consumed: usize) -> Attempt {
    if !bounds.iter().all(|&bound| generator.know_if(bound, Value::is_small_int).ty == Type::Int) {
        return None;
    }
    let inputs = match *bounds {
        [stop] => [generator.int(0), stop, generator.int(1)],
        [start, stop] => [start, stop, generator.int(1)],
        _ => [bounds[0], bounds[1], bounds[2]],
    };
    if generator.followed_by(Op::GET_ITER).is_some() {
        return Some(
            generator.finish(op(Op::NEW_RANGE_ITERATOR, &inputs), consumed).and_then(|()| generator.advance()),
        );
    }
    Some(generator.finish(op(Op::NEW_RANGE, &inputs).caches(&[layout_address(Range::layout())]), consumed))
}
