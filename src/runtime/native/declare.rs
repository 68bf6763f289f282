//! [`natives!`]: the one declaration of a function that is written in Rust.

use super::{Bound, Interface, NativeDef, Returns, Signature};
use crate::prelude::*;

/// Declares a table of ordinary Rust functions, and makes of each a native with CPython's binding of arguments, error
/// messages, `__doc__` and `__text_signature__`.
///
/// ```text
/// natives!(
///     pub static METHODS: Methods;
///
///     /// Return the pieces between the occurrences of `sep`.
///     #[plain]
///     fn split(vm: &Vm, this: &Ref<Str>, #[named] sep: Option<&Ref<Str>>, #[named(-1)] maxsplit: isize) -> Vec<Value> {
///         ..
///     }
/// );
/// ```
///
/// The first line names the table and its kind:
///
/// | Line | Table |
/// |---|---|
/// | `static NAME: Functions;` | For [`ModuleDef::functions`] |
/// | `static NAME: Methods;` | For [`TypeDef::methods`]. The parameter after `vm` is the receiver. |
/// | `const fn name<T: Trait>() -> Methods;` | The same, of functions that may each take `<T: Trait>` |
/// | `static NAME: Constructor;` | For [`TypeDef::new`]: one function, whose parameter after `vm` is `class: &Ref<Class>`. Its name, signature and comment are the type's. |
///
/// Parameters have types that are [`FromArgument`](super::FromArgument), and the result one that is
/// [`Returned`](super::Returned). Their names are Python's, less any `r#` or leading `_`.
///
/// | On a parameter | Meaning |
/// |---|---|
/// | Nothing | Positional only. An `Option` defaults to `None`, here and below. |
/// | `#[default(D)]` | The same, with a default |
/// | `#[named]`, `#[named(D)]` | By position or by name |
/// | `#[keyword]`, `#[keyword(D)]` | By name only |
/// | `#[rest]` | `*args`, as a `&[Value]` |
/// | `#[keywords]`, `#[forward]` | `**kwargs`, or `*args, **kwargs`, as an [`Args`]. Only required positional ones and `#[rest]` may come before. |
///
/// A default `D` is `None`, `True`, `False`, `()`, a number or a string, and is converted as an argument would be. With
/// `omitted` the parameter is an `Option` that is `None` only if no argument was given; `omitted, "text"` also says how
/// the signature shows that.
///
/// | On a function | Meaning |
/// |---|---|
/// | `#[name("text")]` | Its name in Python, where that is not its name in Rust |
/// | `#[called("text")]` | What error messages call it: for `__init__`, the type's name |
/// | `#[classmethod]`, `#[staticmethod]` | Its receiver is the class, or it has none |
/// | `#[plain]`, `#[pure]` | See [`Purity`](super::Purity) |
///
/// A special method needs no comment: each has a standard one.
macro_rules! natives {
    (
        $(#[$meta:meta])* $visibility:vis static $table:ident: Constructor;
        $(#[$($attribute:tt)*])*
        $own_visibility:vis fn $name:ident(
            $vm:tt: &Vm, $class:tt: &Ref<Class>
            $(, $(#[$kind:ident $(($($default:tt)+))?])? $parameter:ident: $type:ty)* $(,)?
        ) -> $result:ty $body:block
    ) => {
        $(#[$meta])* $visibility static $table: $crate::runtime::native::DeclaredConstructor = {
            static INTERFACE: $crate::runtime::native::Interface = $crate::runtime::native::interface!(
                Constructor, $name, [$([$($attribute)*])*], $([$($kind $($($default)+)?)?] $parameter: $type),*
            );
            fn call(vm: &Vm, class: &Ref<Class>, bound: &$crate::runtime::native::Bound<'_>) -> PyResult {
                #[allow(unused_mut, unused_variables)]
                let mut arguments = bound.read(vm, &INTERFACE);
                $crate::runtime::native::Returned::into_result($name(
                    vm, class $(, $crate::runtime::native::argument!(arguments $($kind $($($default)+)?)?))*
                ))
            }
            $crate::runtime::native::DeclaredConstructor {
                interface: &INTERFACE,
                construct: |vm, class, args| INTERFACE.bind(args, &|bound| call(vm, class, bound)),
            }
        };

        #[allow(clippy::too_many_arguments)]
        $own_visibility fn $name($vm: &Vm, $class: &Ref<Class> $(, $parameter: $type)*) -> $result $body
    };
    ($(#[$meta:meta])* $visibility:vis static $table:ident: $table_kind:ident; $($functions:tt)+) => {
        $crate::runtime::natives!(
            @ [$(#[$meta])* $visibility static $table: &[NativeDef] =] $table_kind [] $($functions)+
        );
    };
    (
        $(#[$meta:meta])* $visibility:vis const fn $table:ident<$generic:ident: $bound:path>() -> $table_kind:ident;
        $($functions:tt)+
    ) => {
        $crate::runtime::natives!(
            @ [$(#[$meta])* $visibility const fn $table<$generic: $bound>() -> &'static [NativeDef]] $table_kind [fn]
            $($functions)+
        );
    };
    (@ [$($head:tt)+] [] $table:expr) => { $($head)+ $table; };
    (@ [$($head:tt)+] [fn] $table:expr) => { $($head)+ { const { $table } } };
    (
        @ $head:tt $table_kind:ident $form:tt
        $(
            $(#[$($attribute:tt)*])*
            $visibility:vis fn $name:ident$(<$generic:ident: $bound:path>)?(
                $vm:tt: &Vm $(, $(#[$kind:ident $(($($default:tt)+))?])? $parameter:ident: $type:ty)* $(,)?
            ) $(-> $result:ty)? $body:block
        )+
    ) => {
        $crate::runtime::natives!(@ $head $form &[$({
            struct This$(<$generic>(::std::marker::PhantomData<$generic>))?;
            impl$(<$generic: $bound>)? $crate::runtime::native::Native for This$(<$generic>)? {
                const INTERFACE: &'static $crate::runtime::native::Interface = &$crate::runtime::native::interface!(
                    $table_kind, $name, [$([$($attribute)*])*], $([$($kind $($($default)+)?)?] $parameter: $type),*
                );
                #[allow(unused_parens)]
                const RETURNS: $crate::runtime::native::Returns = <($($result)?) as $crate::runtime::native::Returned>::TYPE;

                #[inline]
                fn call(vm: &Vm, bound: &$crate::runtime::native::Bound<'_>) -> PyResult {
                    #[allow(unused_mut, unused_variables)]
                    let mut arguments = bound.read(vm, Self::INTERFACE);
                    $crate::runtime::native::Returned::into_result($name$(::<$generic>)?(
                        vm $(, $crate::runtime::native::argument!(arguments $($kind $($($default)+)?)?))*
                    ))
                }
            }
            $crate::runtime::native::declare::<This$(<$generic>)?>()
        }),+]);

        $(
            #[allow(clippy::too_many_arguments, clippy::ptr_arg)]
            $visibility fn $name$(<$generic: $bound>)?($vm: &Vm $(, $parameter: $type)*) $(-> $result)? $body
        )+
    };
}

macro_rules! interface {
    ($table_kind:ident, $name:ident, [$([$($attribute:tt)*])*], $([$($marks:tt)*] $parameter:ident: $type:ty),*) => {{
        #[allow(unused_mut)]
        let mut interface = $crate::runtime::native::Interface::new(
            $crate::runtime::native::TableKind::$table_kind,
            stringify!($name),
            concat!($($crate::runtime::native::doc_line!($($attribute)*)),*),
            const { &[$($crate::runtime::native::parameter!($parameter: $type, $($marks)*)),*] },
        );
        $($crate::runtime::native::mark!(interface, $($attribute)*);)*
        interface.finish()
    }};
}

macro_rules! doc_line {
    (doc = $line:expr) => {
        concat!($line, "\n")
    };
    ($($other:tt)*) => {
        ""
    };
}

macro_rules! mark {
    ($interface:ident, doc = $line:expr) => {};
    ($interface:ident, name($name:expr)) => {
        ($interface.name, $interface.called) = ($name, $name)
    };
    ($interface:ident, called($name:expr)) => {
        $interface.called = $name
    };
    ($interface:ident, classmethod) => {
        $interface.binding = $crate::runtime::native::Binding::Class
    };
    ($interface:ident, staticmethod) => {
        $interface.binding = $crate::runtime::native::Binding::Static
    };
    ($interface:ident, plain) => {
        $interface.purity = $crate::runtime::native::Purity::Plain
    };
    ($interface:ident, pure) => {
        $interface.purity = $crate::runtime::native::Purity::Pure
    };
}

macro_rules! parameter {
    (@ $name:ident $passing:ident $default:expr) => {
        $crate::runtime::native::Parameter::new(stringify!($name), $crate::runtime::native::Passing::$passing, $default)
    };
    (@ $name:ident: $type:ty, $passing:ident) => {
        $crate::runtime::native::parameter!(@ $name $passing <$type as $crate::runtime::native::FromArgument>::DEFAULT)
    };
    (@ $name:ident: $type:ty, $passing:ident omitted) => {
        $crate::runtime::native::parameter!(@ $name $passing Some("<unrepresentable>"))
    };
    (@ $name:ident: $type:ty, $passing:ident omitted, $shown:literal) => {
        $crate::runtime::native::parameter!(@ $name $passing Some($shown))
    };
    (@ $name:ident: $type:ty, $passing:ident $($default:tt)+) => {
        $crate::runtime::native::parameter!(@ $name $passing Some(stringify!($($default)+)))
    };
    ($name:ident: $type:ty, $(default $($default:tt)+)?) => {
        $crate::runtime::native::parameter!(@ $name: $type, Positional $($($default)+)?)
    };
    ($name:ident: $type:ty, named $($default:tt)*) => { $crate::runtime::native::parameter!(@ $name: $type, Named $($default)*) };
    ($name:ident: $type:ty, keyword $($default:tt)*) => {
        $crate::runtime::native::parameter!(@ $name: $type, Keyword $($default)*)
    };
    ($name:ident: $type:ty, rest) => { $crate::runtime::native::parameter!(@ $name Rest None) };
    ($name:ident: $type:ty, keywords) => { $crate::runtime::native::parameter!(@ $name Keywords None) };
    ($name:ident: $type:ty, forward) => { $crate::runtime::native::parameter!(@ $name Forward None) };
}

/// The next parameter's value. A default is a temporary, which lasts until the function has returned.
macro_rules! argument {
    (@ $arguments:ident $given:expr,) => { $given.required()? };
    (@ $arguments:ident $given:expr, omitted $(, $shown:literal)?) => { $given.if_given()? };
    (@ $arguments:ident $given:expr, None) => { $given.or(&Value::NONE)? };
    (@ $arguments:ident $given:expr, True) => { $given.or(&Value::TRUE)? };
    (@ $arguments:ident $given:expr, False) => { $given.or(&Value::FALSE)? };
    (@ $arguments:ident $given:expr, ()) => { $given.or(Tuple::empty().as_value())? };
    (@ $arguments:ident $given:expr, $default:literal) => {
        $given.or_made(&mut None, || Value::from($default))?
    };
    ($arguments:ident rest) => { $arguments.rest() };
    ($arguments:ident keywords) => { $arguments.keywords() };
    ($arguments:ident forward) => { $arguments.forward() };
    ($arguments:ident keyword $($default:tt)*) => {
        $crate::runtime::native::argument!(@ $arguments $arguments.by_name(), $($default)*)
    };
    ($arguments:ident named $($default:tt)*) => {
        $crate::runtime::native::argument!(@ $arguments $arguments.by_position(), $($default)*)
    };
    ($arguments:ident $(default $($default:tt)+)?) => {
        $crate::runtime::native::argument!(@ $arguments $arguments.by_position(), $($($default)+)?)
    };
}

pub(crate) use {argument, doc_line, interface, mark, natives, parameter};

/// What [`natives!`] makes of each function.
pub trait Native {
    const INTERFACE: &'static Interface;
    const RETURNS: Returns;
    fn call(vm: &Vm, bound: &Bound<'_>) -> PyResult;
}

/// Functions with up to three parameters, all positional and required, take them in registers.
pub const fn declare<N: Native>() -> NativeDef {
    #[inline(always)]
    fn call<N: Native, const COUNT: usize>(vm: &Vm, arguments: [&Value; COUNT]) -> PyResult {
        N::call(vm, &Bound::of_each(&arguments.map(Some)))
    }
    let signature = match N::INTERFACE.exact_arity() {
        Some(0) => Signature::Zero(|vm| call::<N, 0>(vm, [])),
        Some(1) => Signature::One(|vm, first| call::<N, 1>(vm, [first])),
        Some(2) => Signature::Two(|vm, first, second| call::<N, 2>(vm, [first, second])),
        Some(3) => Signature::Three(|vm, first, second, third| call::<N, 3>(vm, [first, second, third])),
        _ => Signature::General(N::call),
    };
    let Interface { name, binding, .. } = *N::INTERFACE;
    NativeDef { name, signature, binding, interface: N::INTERFACE, returns: N::RETURNS }
}
