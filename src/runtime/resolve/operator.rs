//! Whose method an operator calls, and whose next if that one returns `NotImplemented`.

use super::Lookup;
use crate::prelude::*;
use crate::runtime::NativeFunction;
use crate::upward::types::{BOOL, BYTEARRAY, BYTES, FLOAT, INT, STR};

/// The turns of a binary operator, in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Turn {
    /// `left.__iadd__`, for `+=`.
    InPlace,
    /// `right.__radd__`, if the right operand is of a subclass that overrides it.
    Overriding,
    /// `left.__add__`.
    Forward,
    /// `right.__radd__`.
    Reflected,
    /// The left operand is a built-in sequence, to be added to or repeated.
    LeftSequence,
    /// The right operand is a built-in sequence, to be repeated.
    RightSequence,
}

/// A binary operator between instances of two classes.
pub struct Operation<'a> {
    pub names: Names,
    pub left: &'a Ref<Class>,
    pub right: &'a Ref<Class>,
}

/// An operator's methods.
#[derive(Clone, Copy)]
pub struct Names {
    forward: &'static Ref<Str>,
    reflected: &'static Ref<Str>,
    in_place: Option<&'static Ref<Str>>,
    /// `None` for `divmod`.
    operator: Option<BinaryOp>,
}

impl Names {
    #[inline]
    pub fn of(operator: BinaryOp, is_in_place: bool) -> Names {
        let [forward, reflected, in_place] = operator.method_names();
        Names { forward, reflected, in_place: is_in_place.then_some(in_place), operator: Some(operator) }
    }

    pub fn of_oparg(oparg: u32) -> Names {
        Names::of(BinaryOp::of_oparg(oparg), BinaryOp::is_in_place(oparg))
    }

    pub fn of_divmod() -> Names {
        Names { forward: name!("__divmod__"), reflected: name!("__rdivmod__"), in_place: None, operator: None }
    }

    /// Whether the operator repeats a sequence.
    pub fn repeats(self) -> bool {
        self.operator == Some(BinaryOp::Multiply)
    }

    /// The method of [`Turn::InPlace`], which the right operand has no say in.
    #[inline]
    pub fn in_place_method(self, lookup: &mut impl Lookup, left: &Ref<Class>) -> Option<Option<Value>> {
        let Some(name) = self.in_place else { return Some(None) };
        Some(lookup.find(left, name)?.filter(|method| left.def.is_none() || !self.is_for_sequence(method)))
    }

    /// Whether `method` concatenates or repeats a built-in sequence, and so comes after all arithmetic.
    #[inline]
    fn is_for_sequence(self, method: &Value) -> bool {
        let is_text = |def| [&STR, &BYTES, &BYTEARRAY].iter().any(|text| std::ptr::eq(*text, def));
        matches!(self.operator, Some(BinaryOp::Add | BinaryOp::Multiply))
            && (method.exact::<NativeFunction>().and_then(|function| function.method_of()))
                .is_some_and(|def| def.is_sequence || is_text(def))
    }
}

impl Operation<'_> {
    /// The first turn after `last` that has a method, and that method.
    #[inline]
    pub fn next(&self, lookup: &mut impl Lookup, last: Option<Turn>) -> Option<Option<(Turn, Value)>> {
        macro_rules! first_of {
            ($($turn:ident)*) => {$(
                if last < Some(Turn::$turn) && let Some(method) = self.method(lookup, Turn::$turn)? {
                    return Some(Some((Turn::$turn, method)));
                }
            )*};
        }
        first_of!(InPlace Overriding Forward Reflected LeftSequence RightSequence);
        Some(None)
    }

    #[inline(always)]
    fn method(&self, lookup: &mut impl Lookup, turn: Turn) -> Option<Option<Value>> {
        let Operation { names, left, right } = *self;
        let is_arithmetic = |method: &Value| !names.is_for_sequence(method);
        Some(match turn {
            Turn::InPlace => names.in_place_method(lookup, left)?,
            Turn::Forward if declines(left, right) => None,
            Turn::Forward => lookup.find(left, names.forward)?.filter(is_arithmetic),
            Turn::Overriding | Turn::Reflected if left.is(right) || declines(right, left) => None,
            Turn::Overriding if !right.is_subclass_of(left) => None,
            Turn::Overriding | Turn::Reflected => {
                let Some(method) = lookup.find(right, names.reflected)?.filter(is_arithmetic) else {
                    return Some(None);
                };
                let overrides = right.is_subclass_of(left)
                    && lookup.find(left, names.reflected)?.is_none_or(|inherited| !inherited.is(&method));
                (overrides == (turn == Turn::Overriding)).then_some(method)
            }
            Turn::LeftSequence => {
                let in_place =
                    names.in_place.filter(|_| left.def.is_some()).map_or(Some(None), |name| lookup.find(left, name))?;
                match in_place.filter(|method| names.is_for_sequence(method)) {
                    None => lookup.find(left, names.forward)?.filter(|method| names.is_for_sequence(method)),
                    method => method,
                }
            }
            Turn::RightSequence if !names.repeats() => None,
            Turn::RightSequence => lookup.find(right, names.reflected)?.filter(|method| names.is_for_sequence(method)),
        })
    }
}

/// Whether `class` is a built-in number, whose methods are sure to return `NotImplemented` for an `other`.
#[inline(always)]
fn declines(class: &Class, other: &Class) -> bool {
    let is_number = |def: &TypeDef| [&INT, &FLOAT, &BOOL].iter().any(|number| std::ptr::eq(*number, def));
    class.def.is_some_and(is_number)
        && !other.def.is_some_and(is_number)
        && !other.layout.native_base.is_some_and(is_number)
}

/// Whether a comparison asks the right operand first.
#[inline(always)]
pub fn right_compares_first(left: &Ref<Class>, right: &Ref<Class>) -> bool {
    !left.is(right) && right.is_subclass_of(left)
}
