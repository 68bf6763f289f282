//! The `_operator` module.

mod getters;

use crate::prelude::*;
use crate::runtime::NativeFunction;

pub static MODULE: ModuleDef = ModuleDef::named("_operator")
    .doc("Operator interface.\n\nThis module exports functions that correspond to the operators of Python.")
    .functions(FUNCTIONS)
    .types(&[&getters::ATTRIBUTE_GETTER, &getters::ITEM_GETTER, &getters::METHOD_CALLER]);

static FUNCTIONS: &[NativeDef] = &[
    def2("add", |vm, a, b| vm.binary(BinaryOp::Add, a, b)),
    def2("and_", |vm, a, b| vm.binary(BinaryOp::And, a, b)),
    def2("floordiv", |vm, a, b| vm.binary(BinaryOp::FloorDivide, a, b)),
    def2("lshift", |vm, a, b| vm.binary(BinaryOp::LeftShift, a, b)),
    def2("matmul", |vm, a, b| vm.binary(BinaryOp::MatrixMultiply, a, b)),
    def2("mul", |vm, a, b| vm.binary(BinaryOp::Multiply, a, b)),
    def2("mod", |vm, a, b| vm.binary(BinaryOp::Remainder, a, b)),
    def2("or_", |vm, a, b| vm.binary(BinaryOp::Or, a, b)),
    def2("pow", |vm, a, b| vm.binary(BinaryOp::Power, a, b)),
    def2("rshift", |vm, a, b| vm.binary(BinaryOp::RightShift, a, b)),
    def2("sub", |vm, a, b| vm.binary(BinaryOp::Subtract, a, b)),
    def2("truediv", |vm, a, b| vm.binary(BinaryOp::TrueDivide, a, b)),
    def2("xor", |vm, a, b| vm.binary(BinaryOp::Xor, a, b)),
    def2("iadd", |vm, a, b| vm.in_place(BinaryOp::Add, a, b)),
    def2("iand", |vm, a, b| vm.in_place(BinaryOp::And, a, b)),
    def2("ifloordiv", |vm, a, b| vm.in_place(BinaryOp::FloorDivide, a, b)),
    def2("ilshift", |vm, a, b| vm.in_place(BinaryOp::LeftShift, a, b)),
    def2("imatmul", |vm, a, b| vm.in_place(BinaryOp::MatrixMultiply, a, b)),
    def2("imul", |vm, a, b| vm.in_place(BinaryOp::Multiply, a, b)),
    def2("imod", |vm, a, b| vm.in_place(BinaryOp::Remainder, a, b)),
    def2("ior", |vm, a, b| vm.in_place(BinaryOp::Or, a, b)),
    def2("ipow", |vm, a, b| vm.in_place(BinaryOp::Power, a, b)),
    def2("irshift", |vm, a, b| vm.in_place(BinaryOp::RightShift, a, b)),
    def2("isub", |vm, a, b| vm.in_place(BinaryOp::Subtract, a, b)),
    def2("itruediv", |vm, a, b| vm.in_place(BinaryOp::TrueDivide, a, b)),
    def2("ixor", |vm, a, b| vm.in_place(BinaryOp::Xor, a, b)),
    def2("lt", |vm, a, b| vm.compare(CompareOp::Lt, a, b)),
    def2("le", |vm, a, b| vm.compare(CompareOp::Le, a, b)),
    def2("eq", |vm, a, b| vm.compare(CompareOp::Eq, a, b)),
    def2("ne", |vm, a, b| vm.compare(CompareOp::Ne, a, b)),
    def2("gt", |vm, a, b| vm.compare(CompareOp::Gt, a, b)),
    def2("ge", |vm, a, b| vm.compare(CompareOp::Ge, a, b)),
    def1("abs", |vm, a| vm.unary(UnaryOp::Absolute, a)),
    def1("neg", |vm, a| vm.unary(UnaryOp::Negative, a)),
    def1("pos", |vm, a| vm.unary(UnaryOp::Positive, a)),
    def1("inv", |vm, a| vm.unary(UnaryOp::Invert, a)),
    def1("invert", |vm, a| vm.unary(UnaryOp::Invert, a)),
    def1("index", Vm::index),
    def1("truth", |vm, a| Ok(vm.truth(a)?.into())),
    def1("not_", |vm, a| Ok((!vm.truth(a)?).into())),
    def2("is_", |_, a, b| Ok(a.is(b).into())),
    def2("is_not", |_, a, b| Ok((!a.is(b)).into())),
    def1("is_none", |_, a| Ok(a.is_none().into())),
    def1("is_not_none", |_, a| Ok((!a.is_none()).into())),
    def2("concat", |vm, a, b| concatenate(vm, a, b, false)),
    def2("iconcat", |vm, a, b| concatenate(vm, a, b, true)),
    def2("contains", |vm, a, b| Ok(vm.contains(a, b)?.into())),
    def2("getitem", Vm::getitem),
    def3("setitem", |vm, a, b, c| vm.setitem(a, b, c.clone()).map(Value::from)),
    def2("delitem", |vm, a, b| vm.delitem(a, b).map(Value::from)),
    def2("countOf", count_of),
    def2("indexOf", |vm, a, b| match vm.search(&vm.iter(a)?, b)? {
        Some(index) => Ok(index.into()),
        None => raise!(ValueError, "sequence.index(x): x not in sequence"),
    }),
    def_positional("length_hint", 1, 2, length_hint).doc("length_hint($module, obj, default=0, /)\n--\n\n"),
    def_keywords("call", call).doc("call($module, obj, /, *args, **kwargs)\n--\n\n"),
    def2("_compare_digest", compare_digest),
];

/// A built-in sequence's own method has the only say. Other sequences are added as numbers are.
fn concatenate(vm: &Vm, left: &Value, right: &Value, in_place: bool) -> PyResult {
    let class = vm.class_of(left);
    if vm.is_sequence(left) {
        let names = [name!("__iadd__"), name!("__add__")];
        let mut methods = names[usize::from(!in_place)..].iter().filter_map(|name| vm.lookup(&class, name));
        if let Some(method) = methods.find(|method| method.exact::<NativeFunction>().is_some()) {
            let joined = vm.call(&method, &[left.clone(), right.clone()])?;
            if !joined.is_not_implemented() {
                return Ok(joined);
            }
        } else if vm.is_sequence(right) {
            return if in_place {
                vm.in_place(BinaryOp::Add, left, right)
            } else {
                vm.binary(BinaryOp::Add, left, right)
            };
        }
    }
    raise!(TypeError, "'{class}' object can't be concatenated")
}

fn count_of(vm: &Vm, iterable: &Value, wanted: &Value) -> PyResult {
    let mut count = 0_usize;
    vm.for_each(iterable, |item| vm.same(&item, wanted).map(|is_same| count += usize::from(is_same)))?;
    Ok(count.into())
}

fn length_hint(vm: &Vm, arguments: &[Value]) -> PyResult {
    let default = arguments.get(1).map_or(Ok(0), |default| vm.to_isize(default))?;
    // A negative default comes back unchanged through the two casts.
    Ok((vm.length_hint(&arguments[0], default as usize)? as isize).into())
}

fn call(vm: &Vm, args: Args<'_>) -> PyResult {
    Args::of(args.positional()).only_positional("call", 1, usize::MAX)?;
    let (callable, args) = args.receiver();
    vm.check_native_stack()?;
    vm.call_args(callable, args)
}

/// Equality in a time that depends only on the length of the second operand.
fn compare_digest(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    let equal = |left: &[u8], right: &[u8]| {
        let (compared, start) = if left.len() == right.len() { (left, 0) } else { (right, 1) };
        let difference =
            compared.iter().zip(right).fold(start, |so_far, (a, b)| std::hint::black_box(so_far | (a ^ b)));
        Ok((difference == 0).into())
    };
    match (left.get::<Str>(), right.get::<Str>()) {
        (Some(left), Some(right)) if left.is_ascii() && right.is_ascii() => equal(left.as_bytes(), right.as_bytes()),
        (Some(_), Some(_)) => raise!(TypeError, "comparing strings with non-ASCII characters is not supported"),
        _ if vm.is_bytes_like(left) || vm.is_bytes_like(right) => equal(&vm.to_bytes(left)?, &vm.to_bytes(right)?),
        _ => {
            let (left, right) = (vm.class_of(left), vm.class_of(right));
            raise!(TypeError, "unsupported operand types(s) or combination of types: '{left}' and '{right}'")
        }
    }
}
