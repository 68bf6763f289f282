//! `code.replace()`, which allows only the changes that leave the instructions safe to run.

use super::{PROPERTIES, names_of_kind, of};
use crate::compile::unit::{flags, local_kind};
use crate::prelude::*;
use crate::runtime::{Code, CodeData};

/// The flags that decide how a frame is laid out and run.
const STRUCTURAL_FLAGS: u32 = flags::OPTIMIZED
    | flags::NEW_LOCALS
    | flags::VARARGS
    | flags::VAR_KEYWORDS
    | flags::GENERATOR
    | flags::COROUTINE
    | flags::ASYNC_GENERATOR;

natives!(
    pub(super) static METHODS: Methods;

    fn __replace__(vm: &Vm, this: &Value, #[keywords] changes: Args<'_>) -> PyResult<Ref<Code>> {
        replace(vm, this, changes)
    }

    /// Return a copy with other values for the named `co_` attributes. What the instructions rely on cannot change.
    fn replace(vm: &Vm, this: &Value, #[keywords] changes: Args<'_>) -> PyResult<Ref<Code>> {
        let mut code = of(this).clone();
        for (keyword, value) in changes.keywords() {
            let Some(attribute) = PROPERTIES.iter().find(|attribute| *keyword == attribute.name) else {
                raise!(TypeError, "replace() got an unexpected keyword argument '{keyword}'");
            };
            let argument = Argument { vm, name: attribute.name, value };
            match attribute.name {
                "co_name" => code.name = argument.text()?,
                "co_qualname" => code.qualname = argument.text()?,
                "co_filename" => code.filename = argument.text()?,
                "co_firstlineno" => move_to_line(&mut code, argument.number()?),
                "co_flags" if (argument.number()? ^ code.flags) & STRUCTURAL_FLAGS == 0 => {
                    code.flags = (argument.number()? & !STRUCTURAL_FLAGS) | (code.flags & STRUCTURAL_FLAGS);
                }
                "co_consts" => code.constants = argument.constants(&code.constants)?,
                "co_names" => code.names = argument.names(code.names.len())?,
                "co_varnames" => argument.rename(&mut code, local_kind::LOCAL)?,
                "co_cellvars" => argument.rename(&mut code, local_kind::CELL)?,
                "co_freevars" => argument.rename(&mut code, local_kind::FREE)?,
                _ if vm.same(value, &(attribute.get)(vm, this)?)? => {}
                _ => return Err(argument.refusal("")),
            }
        }
        Ok(Code::new(code))
    }
);

/// Lines count from the first, so all of them move with it.
fn move_to_line(code: &mut CodeData, first_line: u32) {
    let shift = i64::from(first_line) - i64::from(std::mem::replace(&mut code.first_line, first_line));
    for position in code.positions.iter_mut().filter(|position| position.line != 0) {
        for line in [&mut position.line, &mut position.end_line] {
            *line = u32::try_from(i64::from(*line) + shift).unwrap_or(0);
        }
    }
}

struct Argument<'a> {
    vm: &'a Vm,
    name: &'a str,
    value: &'a Value,
}

impl Argument<'_> {
    fn refusal(&self, part: &str) -> PyErr {
        error!(NotImplementedError, "code.replace() cannot change {part}{}: the instructions depend on it", self.name)
    }

    fn text(&self) -> PyResult<Ref<Str>> {
        self.vm.expect_str(self.value, &format!("replace() argument '{}'", self.name)).cloned()
    }

    fn number(&self) -> PyResult<u32> {
        let number = self.vm.to_i64(self.value)?;
        u32::try_from(number).map_err(|_| error!(ValueError, "{} must be a positive integer", self.name))
    }

    fn items(&self, count: usize) -> PyResult<&[Value]> {
        let Some(items) = self.value.get::<Tuple>() else {
            raise!(TypeError, "replace() argument '{}' must be tuple, not {}", self.name, self.vm.class_of(self.value));
        };
        if items.len() == count { Ok(items) } else { Err(self.refusal("the length of ")) }
    }

    fn names(&self, count: usize) -> PyResult<Box<[Ref<Str>]>> {
        let intern = |name| self.vm.expect_str(name, "a name in a code object").map(Str::interned);
        self.items(count)?.iter().map(intern).collect()
    }

    fn rename(&self, code: &mut CodeData, kind: u8) -> PyResult<()> {
        let names = self.names(names_of_kind(code, kind).count())?;
        let slots = code.local_names.iter_mut().zip(&code.local_kinds).filter(|(_, kinds)| *kinds & kind != 0);
        slots.zip(names).for_each(|((slot, _), name)| *slot = name);
        Ok(())
    }

    fn constants(&self, old: &[Value]) -> PyResult<Box<[Value]>> {
        let new = self.items(old.len())?;
        if old.iter().zip(new).all(|(old, new)| can_stand_in(old, new)) {
            Ok(new.into())
        } else {
            Err(self.refusal("the form of a string, tuple or code object in "))
        }
    }
}

/// Instructions take these on trust: a string in an f-string, a tuple of keyword names, the code of a closure.
fn can_stand_in(old: &Value, new: &Value) -> bool {
    if let Some(old) = old.exact::<Code>() {
        let free = |code: &Code| names_of_kind(code, local_kind::FREE).count();
        return new.exact::<Code>().is_some_and(|new| free(old) == free(new));
    }
    if let Some(old) = old.exact::<Tuple>() {
        let keeps_string = |(old, new): (&Value, &Value)| old.kind() != Kind::Str || new.kind() == Kind::Str;
        return new
            .exact::<Tuple>()
            .is_some_and(|new| old.len() == new.len() && old.iter().zip(new.iter()).all(keeps_string));
    }
    old.kind() != Kind::Str || new.kind() == Kind::Str
}
