//! Calls of native functions: the commonest as instructions with known result types, the rest without a lookup.

use super::arithmetic::is_number;
use super::calls::Call;
use super::emit::op;
use super::{Generator, Lowered};
use crate::builtins::range::Range;
use crate::builtins::set::Set;
use crate::compile::Op;
use crate::modules::collections::Deque;
use crate::modules::math;
use crate::object::Payload;
use crate::object::layout_address;
use crate::prelude::*;
use crate::runtime::{After, Binding, NativeFunction, Owner, Signature};
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;

/// `None` where the built-in has no instruction for these arguments.
type Attempt = Option<Lowered>;

impl Generator<'_> {
    pub(super) fn call_native(&mut self, callable: Variable, native: &Ref<NativeFunction>, call: &Call) -> Lowered {
        if let Some(lowered) = self.call_builtin_new(callable, call) {
            return lowered;
        }
        let mut call = call.clone();
        let unbound = match (&native.receiver, native.owner) {
            (None, _) => self.know_identity(callable),
            (Some(receiver), Owner::Type(owner)) if native.def.binding == Binding::Instance => {
                let descriptor = self.vm.class(owner).dict.get_name(&Str::intern(native.def.name));
                let descriptor = descriptor.filter(|found| {
                    found.exact::<NativeFunction>().is_some_and(|found| std::ptr::eq(found.def, native.def))
                });
                if descriptor.is_some() && self.context.known_value(callable).is_some() {
                    call.arguments.insert(0, self.constant(receiver));
                } else if descriptor.is_some() && self.may_guard() {
                    let caches = [std::ptr::from_ref(native.def) as u64, std::ptr::from_ref(owner) as u64];
                    call.arguments
                        .insert(0, self.emit_rung(op(Op::UNBIND_NATIVE, &[callable]).caches(&caches), callable, None));
                } else {
                    return self.generic();
                }
                descriptor
            }
            _ => None,
        };
        let Some(unbound) = unbound else { return self.generic() };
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
                return self.generic();
            };
            self.know(receiver);
            if !self.class_of(receiver).is_some_and(|class| class.is_subclass_of(self.vm.class(owner))) {
                return self.generic();
            }
        }
        if call.names.is_empty()
            && !self.is_careful()
            && let Some(lowered) = self
                .builtin_function(module, native.def.name, &call)
                .or_else(|| self.call_plain(&unbound, module, native.def.name, &call))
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
            _ => op(Op::CALL_NATIVE, arguments)
                .arg(arguments.len())
                .caches(&[unbound.bits(), call.names.as_value().bits()]),
        };
        self.call_out(request, call.consumed)
    }

    fn builtin_function(&mut self, module: &str, name: &str, call: &Call) -> Attempt {
        let consumed = call.consumed;
        match (module, name, &call.arguments[..]) {
            ("builtins", "len", &[container]) => {
                self.know(container);
                if let Some(method) = self.python_method(container, name!("__len__")) {
                    return Some(self.call_function(method, &Call::positional(&[container], consumed, After::Length)));
                }
                let length = self.length(container)?;
                Some(self.finish_with(&[length], consumed))
            }
            ("builtins", "abs", &[number]) if self.live(number).kind() == Kind::Instance => {
                self.know(number);
                let method = self.python_method(number, name!("__abs__"))?;
                Some(self.call_function(method, &Call::positional(&[number], consumed, After::Push)))
            }
            ("builtins", "abs", &[number]) if self.know_complex(number) => {
                Some(self.finish(op(Op::ABS_COMPLEX, &[number]), consumed))
            }
            ("builtins", "abs", &[number]) => {
                let request = if self.number(number)? {
                    op(Op::ABS_FLOAT, &[self.as_float(number)])
                } else {
                    op(Op::ABS_INT, &[self.as_int(number)])
                };
                Some(self.finish(request, consumed))
            }
            ("builtins", "min" | "max", numbers @ [_, _, ..]) => self.extreme(numbers, name == "max", consumed),
            ("builtins", "ord", &[text]) => {
                (self.know(text).ty == Type::Str).then(|| self.finish(op(Op::ORD, &[text]), consumed))
            }
            ("builtins", "chr", &[code]) => (self.know(code).ty == Type::Int)
                .then(|| self.finish(op(Op::CHR, &[code]).caches(&[self.characters()]), consumed)),
            ("builtins", "divmod", &[left, right]) => self.divmod(left, right, consumed),
            ("builtins", "isinstance", &[object, classes]) => self.isinstance(object, classes, consumed),
            ("builtins", "hasattr", &[owner, name]) => {
                let is_present = self.plain_attribute(owner, name)?.is_some();
                Some(self.finish_with_constant(&is_present.into(), consumed))
            }
            ("builtins", "getattr", &[owner, name, ref default @ ..]) if default.len() <= 1 => {
                let value = self.plain_attribute(owner, name)?.or(default.first().copied())?;
                Some(self.finish_with(&[value], consumed))
            }
            ("object", "__setattr__", &[owner, name, value]) => {
                self.call_object_setattr([owner, name, value], consumed)
            }
            ("builtins", "next", &[generator] | &[generator, _])
                if call.arguments.len() == self.bytecode(0).1 as usize =>
            {
                self.advance_generator(generator, None)
            }
            ("generator", "send", &[generator, sent]) => self.advance_generator(generator, Some(sent)),
            ("math", _, &[number]) => self.math_function(name, number, consumed),
            (_, _, [receiver, arguments @ ..]) => self.builtin_method(module, name, *receiver, arguments, consumed),
            _ => None,
        }
    }

    fn builtin_method(
        &mut self,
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
        let receiver = if self.know(receiver).shape().is_some() { self.unwrap(receiver)? } else { receiver };
        let fact = self.fact(receiver);
        let request = match (fact.ty, name, arguments) {
            (Type::List, "append", &[item]) => op(Op::APPEND_TO_LIST, &[item, receiver]),
            (Type::List, "pop", []) => op(Op::POP_FROM_LIST, &[receiver]),
            (Type::List, "pop", &[index]) => op(Op::POP_FROM_LIST_AT, &[receiver, self.know_index(index)?]),
            (Type::List, "insert", &[index, item]) => {
                op(Op::INSERT_INTO_LIST, &[item, receiver, self.know_index(index)?])
            }
            (Type::Dict, "pop", &[key]) if self.is_plain_key(key) => {
                return Some(self.finish_store(op(Op::POP_DICT_ITEM, &[receiver, key]), consumed));
            }
            (Type::Dict, "get", &[key]) if self.is_plain_key(key) => {
                op(Op::DICT_GET, &[receiver, key, self.constant(&Value::NONE)])
            }
            (Type::Dict, "get", &[key, default]) if self.is_plain_key(key) => {
                op(Op::DICT_GET, &[receiver, key, default])
            }
            (Type::Dict, "setdefault", &[key, default]) if self.is_plain_key(key) => {
                op(Op::DICT_SET_DEFAULT, &[receiver, key, default])
            }
            (_, _, &[item]) if fact.is::<Set>() && self.is_plain_key(item) => op(Op::ADD_TO_SET, &[item, receiver]),
            (_, "append", &[item]) if fact.is::<Deque>() => op(Op::APPEND_TO_DEQUE, &[item, receiver]),
            (_, "pop" | "popleft", []) if fact.is::<Deque>() => {
                op(Op::POP_FROM_DEQUE, &[receiver]).arg(u32::from(name == "popleft"))
            }
            _ => return None,
        };
        let has_result = request.op.signature().outputs.iter().any(|output| !output.kept);
        self.emit_last(request, consumed);
        if !has_result {
            self.constant(&Value::NONE);
        }
        Some(self.advance())
    }

    /// Like [`Generator::know_number`], but guards nothing that is not a number now.
    fn number(&mut self, variable: Variable) -> Option<bool> {
        is_number(&self.live(variable)).then(|| self.know_number(variable))?
    }

    /// `min` or `max` of ints, of floats, or of two numbers of either kind.
    fn extreme(&mut self, numbers: &[Variable], is_max: bool, consumed: usize) -> Attempt {
        let types: Vec<Type> = numbers
            .iter()
            .map(|&number| self.number(number).map(|_| self.context.ty(number)))
            .collect::<Option<_>>()?;
        let is_raw = |&number: &Variable| {
            self.context.ty(number) == Type::RawFloat
                || self.context.known_value(number).is_some_and(|value| value.is_inline_float())
        };
        let instruction = match numbers {
            _ if types.iter().all(|&ty| ty == Type::Int) => Op::EXTREME_INT,
            _ if numbers.iter().all(is_raw) => Op::EXTREME_FLOAT,
            &[first, second] => {
                let replaces = self.compare_numbers(if is_max { CompareOp::Gt } else { CompareOp::Lt }, second, first);
                return Some(self.branch(replaces, |this, replaces| {
                    drop(this.finish_with(&[if replaces { second } else { first }], consumed))
                }));
            }
            _ => return None,
        };
        let result = numbers[1..]
            .iter()
            .fold(numbers[0], |best, &next| self.emit(op(instruction, &[best, next]).arg(u32::from(is_max))));
        Some(self.finish_with(&[result], consumed))
    }

    fn divmod(&mut self, left: Variable, right: Variable, consumed: usize) -> Attempt {
        if self.number(left)? || self.number(right)? {
            return None;
        }
        let (left, right) = (self.as_int(left), self.as_int(right));
        let [quotient, remainder] = [BinaryOp::FloorDivide, BinaryOp::Remainder].map(|operator| {
            let request = self.int_operation(operator, left, right);
            self.emit(request)
        });
        if self.followed_by(Op::UNPACK_SEQUENCE) == Some(2) {
            return Some(self.finish_with(&[remainder, quotient], consumed).and_then(|()| self.advance()));
        }
        Some(self.finish(op(Op::BUILD_SHORT_TUPLE, &[quotient, remainder]).arg(2), consumed))
    }

    /// Decided while generating, for classes whose metaclass is `type` and objects that do not pose as others.
    fn isinstance(&mut self, object: Variable, classes: Variable, consumed: usize) -> Attempt {
        let classes = if self.live(classes).kind() == Kind::Class {
            self.know_identity(classes)
        } else {
            self.context.known_value(classes)
        }?;
        let classes = classes.exact::<Tuple>().map_or(std::slice::from_ref(&classes), |tuple| tuple);
        self.is_instance_of_any(object, classes).map(|truth| self.finish_with_constant(&truth.into(), consumed))
    }

    /// `BUILD_TUPLE` of constants, together with a call of `isinstance` that follows it.
    pub(super) fn isinstance_of_display(&mut self, count: u32) -> Attempt {
        let count = count as usize;
        self.followed_by(Op::CALL).filter(|&arguments| arguments == 2)?;
        let callable = self.context.known_value(self.top(count + 2))?.into_exact::<NativeFunction>().ok()?;
        let is_isinstance = matches!(callable.owner, Owner::Module("builtins")) && callable.def.name == "isinstance";
        if !is_isinstance || self.context.ty(self.top(count + 1)) != Type::Unbound {
            return None;
        }
        let classes: Vec<Value> =
            (0..count).map(|depth| self.context.known_value(self.top(depth))).collect::<Option<_>>()?;
        let truth = self.is_instance_of_any(self.top(count), &classes)?;
        Some(self.finish_with_constant(&truth.into(), count + 3).and_then(|()| self.advance()))
    }

    fn is_instance_of_any(&mut self, object: Variable, classes: &[Value]) -> Option<bool> {
        let classes: Vec<&Ref<Class>> = classes
            .iter()
            .map(|class| class.exact::<Class>().filter(|class| !class.metaclass.is_some()))
            .collect::<Option<_>>()?;
        let own = self.know_true_class(object)?;
        Some(classes.iter().any(|class| own.is_subclass_of(class)))
    }

    /// The object's class, if its `__class__` attribute is sure to say the same.
    pub(super) fn know_true_class(&mut self, object: Variable) -> Option<Ref<Class>> {
        self.know(object);
        let (class, plain) = (self.class_of(object)?, self.vm.class(&crate::builtins::object::OBJECT));
        let is_inherited = |name| {
            self.lookup(&class, name)
                .flatten()
                .zip(plain.dict.get_name(name))
                .is_some_and(|(own, plain)| own.is(&plain))
        };
        [name!("__class__"), name!("__getattribute__")].into_iter().all(is_inherited).then_some(class)
    }

    fn math_function(&mut self, name: &str, number: Variable, consumed: usize) -> Attempt {
        let rounding = ["trunc", "floor", "ceil"].iter().position(|known| *known == name);
        let function = math::plain_function(name);
        if rounding.is_none() && function.is_none() {
            return None;
        }
        if !self.number(number)? && rounding.is_some() {
            let int = self.as_int(number);
            return Some(self.finish_with(&[int], consumed));
        }
        let float = [self.as_float(number)];
        let request = match (rounding, name) {
            (Some(rounding), _) => op(Op::FLOAT_TO_INT, &float).arg(rounding),
            (None, "sqrt") => op(Op::SQUARE_ROOT, &float),
            (None, _) => op(Op::MATH_FUNCTION, &float).caches(&[function? as usize as u64]),
        };
        Some(self.finish(request, consumed))
    }

    pub(super) fn call_builtin_class(&mut self, class: &Ref<Class>, call: &Call) -> Lowered {
        if call.names.is_empty()
            && !self.is_careful()
            && let Some(lowered) = self.conversion(class.def.map_or("", |def| def.name), call)
        {
            return lowered;
        }
        // `type(x)` is no construction.
        if !call.names.is_empty() || class.def.is_none_or(|def| def.constructor.is_none() || def.name == "type") {
            return self.generic();
        }
        let init = match self.vm.own_init(class) {
            Some(init) if init.kind() != Kind::NativeFunction => return self.generic(),
            init => init.map_or(0, |init| init.bits()),
        };
        let request = op(Op::CALL_BUILTIN_CLASS, &call.arguments).arg(call.arguments.len());
        self.call_out(request.caches(&[class.as_value().bits(), init]), call.consumed)
    }

    fn conversion(&mut self, class: &str, call: &Call) -> Attempt {
        let consumed = call.consumed;
        let result = match (class, &call.arguments[..]) {
            ("int" | "float", &[text]) if self.live(text).kind() == Kind::Str && self.know_plain(text) => {
                self.emit(op(if class == "int" { Op::STR_TO_INT } else { Op::STR_TO_FLOAT }, &[text]))
            }
            ("int", &[number]) => match self.number(number)? {
                true => {
                    let float = self.as_float(number);
                    self.emit(op(Op::FLOAT_TO_INT, &[float]))
                }
                false => self.as_int(number),
            },
            ("float", &[number]) => {
                if self.number(number)? {
                    number
                } else {
                    self.as_float(number)
                }
            }
            ("complex", &[real, imaginary]) => {
                self.number(real)?;
                self.number(imaginary)?;
                self.new_complex(real, imaginary)
            }
            ("str", &[value]) => self.as_text(value)?,
            ("bool", &[value]) => {
                let condition = self.truth(value)?;
                return Some(self.finish_with_truth(condition, consumed));
            }
            ("type", &[value]) => {
                self.know(value);
                let class = self.class_of(value)?;
                self.constant(class.as_value())
            }
            ("range", bounds @ ([_] | [_, _] | [_, _, _])) => return self.range(bounds, consumed),
            _ => return None,
        };
        Some(self.finish_with(&[result], consumed))
    }

    /// A range that is iterated at once is never made.
    fn range(&mut self, bounds: &[Variable], consumed: usize) -> Attempt {
        if !bounds.iter().all(|&bound| self.know_if(bound, Value::is_small_int).ty == Type::Int) {
            return None;
        }
        let inputs = match *bounds {
            [stop] => [self.int(0), stop, self.int(1)],
            [start, stop] => [start, stop, self.int(1)],
            _ => [bounds[0], bounds[1], bounds[2]],
        };
        if self.followed_by(Op::GET_ITER).is_some() {
            return Some(self.finish(op(Op::NEW_RANGE_ITERATOR, &inputs), consumed).and_then(|()| self.advance()));
        }
        Some(self.finish(op(Op::NEW_RANGE, &inputs).caches(&[layout_address(Range::layout())]), consumed))
    }
}
