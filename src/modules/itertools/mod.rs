//! The `itertools` module.

/// Declares a subclassable iterator type, for a struct with the method `next`.
///
/// The struct's fields that hold references come in braces, and any more of the declaration in brackets. The function
/// is a constructor as in [`natives!`], except that it takes no class and returns the struct.
macro_rules! tool {
    (
        $type:ident { $($field:tt),+ }, $def:ident $(, [$($more:tt)+])?;
        $(#[doc = $doc:literal])+
        fn $name:ident(
            $vm:ident: &Vm $(, $(#[$kind:ident $(($($default:tt)+))?])? $parameter:ident: $parameter_type:ty)* $(,)?
        ) -> $result:ty $body:block
    ) => {
        trace_fields!($type: $($field),+);
        payload!($type, $def);

        pub static $def: TypeDef = {
            natives!(
                static NEW: Constructor;

                $(#[doc = $doc])+
                fn $name(
                    $vm: &Vm, class: &Ref<Class> $(, $(#[$kind $(($($default)+))?])? $parameter: $parameter_type)*
                ) -> PyResult {
                    let tool: $result = $body;
                    $vm.instantiate(class, Ref::new(tool?))
                }
            );
            fn screen<'a>(vm: &Vm, class: &Class, args: Args<'a>) -> PyResult<Args<'a>> {
                super::screen_keywords(vm, class, NEW.interface, args)
            }
            TypeDef::of::<$type>(concat!("itertools.", stringify!($name)))
                .subclassable()
                .new(crate::builtins::sequence::screened!(NEW, screen))
                .iterator(|vm, this| <$type>::next(this.this::<$type>(), vm))
                $($($more)+)?
        };
    };
}

mod combinatoric;
mod combining;
mod endless;
mod grouping;
mod selecting;
mod tee;

use crate::builtins::sequence::without_keywords;
use crate::prelude::*;
use crate::runtime::native::{Interface, Passing};

pub static MODULE: ModuleDef = ModuleDef::named("itertools")
    .doc("Building blocks for making and combining iterators.")
    .functions(tee::FUNCTIONS)
    .types(&[
        &combinatoric::COMBINATIONS,
        &combinatoric::COMBINATIONS_WITH_REPLACEMENT,
        &combinatoric::PERMUTATIONS,
        &combinatoric::PRODUCT,
        &combining::ACCUMULATE,
        &combining::CHAIN,
        &combining::STARMAP,
        &combining::ZIP_LONGEST,
        &endless::COUNT,
        &endless::CYCLE,
        &endless::REPEAT,
        &grouping::BATCHED,
        &grouping::GROUPBY,
        &grouping::GROUPER,
        &grouping::PAIRWISE,
        &selecting::COMPRESS,
        &selecting::DROPWHILE,
        &selecting::FILTERFALSE,
        &selecting::ISLICE,
        &selecting::TAKEWHILE,
        &tee::TEE,
        &tee::TEE_CHUNK,
    ]);

/// A tool that takes no keywords leaves them to the `__init__` of a subclass.
#[inline(always)]
fn screen_keywords<'a>(vm: &Vm, class: &Class, tool: &Interface, args: Args<'a>) -> PyResult<Args<'a>> {
    let takes_keywords = || tool.parameters.iter().any(|it| matches!(it.passing, Passing::Named | Passing::Keyword));
    if args.names.is_empty() || takes_keywords() { Ok(args) } else { without_keywords(vm, class, args) }
}

/// An iterator that is let go once it has ended or raised.
struct Source(Field<Option<Value>>);

trace_fields!(Source: 0);

impl Source {
    fn over(vm: &Vm, iterable: &Value) -> PyResult<Source> {
        Ok(Source(Field::new(Some(vm.iter(iterable)?))))
    }

    #[inline]
    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        self.advance(|iterator| vm.next(iterator))
    }

    /// See [`Vm::relay_next`].
    #[inline]
    fn relay_next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        self.advance(|iterator| vm.relay_next(iterator))
    }

    #[inline(always)]
    fn advance(&self, next: impl FnOnce(&Value) -> PyResult<Option<Value>>) -> PyResult<Option<Value>> {
        let item = self.0.get().map_or(Ok(None), |iterator| next(&iterator));
        if !matches!(item, Ok(Some(_))) {
            self.close();
        }
        item
    }

    fn close(&self) {
        self.0.set(None);
    }

    fn is_open(&self) -> bool {
        self.0.is_some()
    }
}
