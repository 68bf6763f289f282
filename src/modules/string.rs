//! `_string`: the parser of `str.format`, for `string.Formatter`.

use std::cell::Cell;

use crate::builtins::str::fields::{Accessor, Accessors, Template, key_of};
use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_string").functions(FUNCTIONS);

natives!(
    static FUNCTIONS: Functions;

    /// Return an iterator over the parts of a format string: (literal, field name, spec, conversion).
    fn formatter_parser(vm: &Vm, object: &Value) -> PyResult<Ref<PartIter>> {
        Ok(Ref::new(PartIter(Cursor::new(text(vm, object)?, 0))))
    }

    /// Return the first part of a field's name, and an iterator over the others: (is an attribute, key).
    fn formatter_field_name_split(vm: &Vm, object: &Value) -> PyResult<[Value; 2]> {
        let name = text(vm, object)?;
        let (first, _) = Accessors::split(name.text());
        Ok([key_of(first)?, Ref::new(AccessorIter(Cursor::new(name, first.len()))).into()])
    }
);

fn text<'a>(vm: &Vm, value: &'a Value) -> PyResult<&'a Ref<Str>> {
    value.get().ok_or_else(|| error!(TypeError, "expected str, got {}", vm.class_of(value)))
}

struct Cursor {
    string: Ref<Str>,
    offset: Cell<usize>,
}

impl Cursor {
    fn new(string: &Ref<Str>, offset: usize) -> Cursor {
        Cursor { string: string.clone(), offset: Cell::new(offset) }
    }

    fn rest(&self) -> &Wtf8 {
        &self.string.text()[self.offset.get()..]
    }

    fn leave(&self, rest: &Wtf8) {
        self.offset.set(self.string.as_bytes().len() - rest.len());
    }
}

struct PartIter(Cursor);
struct AccessorIter(Cursor);

trace_fields!(PartIter);
trace_fields!(AccessorIter);
payload!(PartIter, PART_ITERATOR);
payload!(AccessorIter, ACCESSOR_ITERATOR);

static PART_ITERATOR: TypeDef = TypeDef::of::<PartIter>("formatteriterator").iterator(|_, this| {
    let cursor = &this.this::<PartIter>().0;
    let mut template = Template(cursor.rest());
    let Some((literal, field)) = template.next_part()? else { return Ok(None) };
    cursor.leave(template.0);
    let [name, spec, conversion] = field.map_or_else(Default::default, |field| {
        [field.name.into(), field.spec.into(), field.conversion.map(Str::from_code_point).into()]
    });
    Ok(Some(Value::tuple([literal.into(), name, spec, conversion])))
});

static ACCESSOR_ITERATOR: TypeDef = TypeDef::of::<AccessorIter>("fieldnameiterator").iterator(|_, this| {
    let cursor = &this.this::<AccessorIter>().0;
    let mut accessors = Accessors(cursor.rest());
    let accessor = accessors.next_accessor()?;
    cursor.leave(accessors.0);
    Ok(accessor.map(|accessor| match accessor {
        Accessor::Attribute(name) => Value::tuple([Value::TRUE, name.into()]),
        Accessor::Item(key) => Value::tuple([Value::FALSE, key]),
    }))
});
