//! The `_operator` module.

mod getters;

use crate::builtins::buffer;
use crate::prelude::*;
use crate::runtime::NativeFunction;

pub static MODULE: ModuleDef = ModuleDef::named("_operator")
    .doc("Python's operators as functions.")
    .functions(FUNCTIONS)
    .types(&[&getters::ATTRIBUTE_GETTER, &getters::ITEM_GETTER, &getters::METHOD_CALLER]);

/// The table of functions: one for each of these operators, and then the others as [`natives!`] takes them.
macro_rules! functions {
    (
        binary [$($plain:ident $in_place:ident $binary:ident $symbol:literal,)+]
        comparing [$($comparing:ident $comparison:ident $relation:literal,)+]
        unary [$($prefix:ident $unary:ident $expression:literal,)+]
        $($others:tt)+
    ) => {
        natives!(
            static FUNCTIONS: Functions;

            $(
                #[doc = concat!("Return `a ", $symbol, " b`.")]
                fn $plain(vm: &Vm, a: &Value, b: &Value) -> PyResult {
                    vm.binary(BinaryOp::$binary, a, b)
                }

                #[doc = concat!("Return what `a ", $symbol, "= b` assigns.")]
                fn $in_place(vm: &Vm, a: &Value, b: &Value) -> PyResult {
                    vm.in_place(BinaryOp::$binary, a, b)
                }
            )+
            $(
                #[doc = concat!("Return `a ", $relation, " b`.")]
                fn $comparing(vm: &Vm, a: &Value, b: &Value) -> PyResult {
                    vm.compare(CompareOp::$comparison, a, b)
                }
            )+
            $(
                #[doc = concat!("Return `", $expression, "`.")]
                fn $prefix(vm: &Vm, a: &Value) -> PyResult {
                    vm.unary(UnaryOp::$unary, a)
                }
            )+
            $($others)+
        );
    };
}

functions!(
    binary [
        add iadd Add "+",
        and_ iand And "&",
        floordiv ifloordiv FloorDivide "//",
        lshift ilshift LeftShift "<<",
        matmul imatmul MatrixMultiply "@",
        mul imul Multiply "*",
        r#mod imod Remainder "%",
        or_ ior Or "|",
        pow ipow Power "**",
        rshift irshift RightShift ">>",
        sub isub Subtract "-",
        truediv itruediv TrueDivide "/",
        xor ixor Xor "^",
    ]
    comparing [lt Lt "<", le Le "<=", eq Eq "==", ne Ne "!=", gt Gt ">", ge Ge ">=",]
    unary [abs Absolute "abs(a)", neg Negative "-a", pos Positive "+a", inv Invert "~a", invert Invert "~a",]

    /// Return the int that a stands for, by its `__index__`.
    fn index(vm: &Vm, a: &Value) -> PyResult {
        vm.index(a)
    }

    /// Return `bool(a)`.
    fn truth(vm: &Vm, a: &Value) -> PyResult<bool> {
        vm.truth(a)
    }

    /// Return `not a`.
    fn not_(vm: &Vm, a: &Value) -> PyResult<bool> {
        Ok(!vm.truth(a)?)
    }

    /// Return `a is b`.
    #[pure]
    fn is_(_: &Vm, a: &Value, b: &Value) -> bool {
        a.is(b)
    }

    /// Return `a is not b`.
    #[pure]
    fn is_not(_: &Vm, a: &Value, b: &Value) -> bool {
        !a.is(b)
    }

    /// Return `a is None`.
    #[pure]
    fn is_none(_: &Vm, a: &Value) -> bool {
        a.is_none()
    }

    /// Return `a is not None`.
    #[pure]
    fn is_not_none(_: &Vm, a: &Value) -> bool {
        !a.is_none()
    }

    /// Return `a + b` for two sequences.
    fn concat(vm: &Vm, a: &Value, b: &Value) -> PyResult {
        concatenate(vm, a, b, false)
    }

    /// Return what `a += b` assigns, for two sequences.
    fn iconcat(vm: &Vm, a: &Value, b: &Value) -> PyResult {
        concatenate(vm, a, b, true)
    }

    /// Return `b in a`.
    fn contains(vm: &Vm, a: &Value, b: &Value) -> PyResult<bool> {
        vm.contains(a, b)
    }

    /// Return `a[b]`.
    fn getitem(vm: &Vm, a: &Value, b: &Value) -> PyResult {
        vm.getitem(a, b)
    }

    /// Do `a[b] = c`.
    fn setitem(vm: &Vm, a: &Value, b: &Value, c: &Value) -> PyResult<()> {
        vm.setitem(a, b, c.clone())
    }

    /// Do `del a[b]`.
    fn delitem(vm: &Vm, a: &Value, b: &Value) -> PyResult<()> {
        vm.delitem(a, b)
    }

    /// Return how many items of a equal b.
    #[name("countOf")]
    fn count_of(vm: &Vm, a: &Value, b: &Value) -> PyResult<usize> {
        let mut count = 0;
        vm.for_each(a, |item| vm.same(&item, b).map(|is_same| count += usize::from(is_same)))?;
        Ok(count)
    }

    /// Return the index of the first item of a that equals b, or raise ValueError.
    #[name("indexOf")]
    fn index_of(vm: &Vm, a: &Value, b: &Value) -> PyResult<usize> {
        vm.search(&vm.iter(a)?, b)?.ok_or_else(|| error!(ValueError, "sequence.index(x): x not in sequence"))
    }

    /// Return the object's length, or its own estimate of it, or else the default.
    fn length_hint(vm: &Vm, obj: &Value, #[default(0)] default: isize) -> PyResult<isize> {
        // A negative default comes back unchanged through the two casts.
        Ok(vm.length_hint(obj, default as usize)? as isize)
    }

    /// Return `obj(*args, **kwargs)`.
    fn call(vm: &Vm, obj: &Value, #[forward] args: Args<'_>) -> PyResult {
        vm.check_native_stack()?;
        vm.call_args(obj, args)
    }

    /// Return `a == b` for bytes or ASCII strings, in a time that depends only on the length of b.
    fn _compare_digest(vm: &Vm, a: &Value, b: &Value) -> PyResult<bool> {
        let equal = |left: &[u8], right: &[u8]| {
            let (compared, start) = if left.len() == right.len() { (left, 0) } else { (right, 1) };
            let difference =
                compared.iter().zip(right).fold(start, |so_far, (a, b)| std::hint::black_box(so_far | (a ^ b)));
            Ok(difference == 0)
        };
        match (a.get::<Str>(), b.get::<Str>()) {
            (Some(a), Some(b)) if a.is_ascii() && b.is_ascii() => equal(a.as_bytes(), b.as_bytes()),
            (Some(_), Some(_)) => raise!(TypeError, "comparing strings with non-ASCII characters is not supported"),
            _ if buffer::is_bytes_like(vm, a) || buffer::is_bytes_like(vm, b) => equal(&buffer::to_bytes(vm, a)?, &buffer::to_bytes(vm, b)?),
            _ => {
                let (left, right) = (vm.class_of(a), vm.class_of(b));
                raise!(TypeError, "unsupported operand types(s) or combination of types: '{left}' and '{right}'")
            }
        }
    }
);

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
