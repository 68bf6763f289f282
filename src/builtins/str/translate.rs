//! `str.translate` and `str.maketrans`.

use super::{append, checked, code_point_of, only_char, reserve};
use crate::prelude::*;

#[derive(Clone)]
enum Translation {
    Delete,
    Char(CodePoint),
    Text(Ref<Str>),
}

fn look_up(vm: &Vm, table: &Value, c: CodePoint) -> PyResult<Translation> {
    let key = Value::from(c.to_u32());
    let found = match table.exact::<Dict>() {
        Some(dict) => vm.dict_get(dict, &key)?,
        None => vm.catch(Exc::LookupError, vm.getitem(table, &key))?,
    };
    let Some(found) = found else { return Ok(Translation::Char(c)) };
    if found.is_none() {
        Ok(Translation::Delete)
    } else if let Some(text) = found.get::<Str>() {
        Ok(Translation::Text(text.clone()))
    } else if found.is_int_like() {
        let c = found.as_small_int_like().and_then(code_point_of);
        c.map(Translation::Char).ok_or_else(|| error!(ValueError, "character mapping must be in range(0x110000)"))
    } else {
        raise!(TypeError, "character mapping must return integer, None or str")
    }
}

pub(super) fn translate(vm: &Vm, this: &Value, table: &Value) -> PyResult {
    let text = this.this::<Str>().text();
    let mut known_ascii: [Option<Translation>; 128] = [const { None }; 128];
    let mut out = Wtf8Buf::new();
    reserve(vm, &mut out, text.len() + 4)?;
    for c in text.code_points() {
        let translation = match known_ascii.get_mut(c.to_u32() as usize) {
            Some(Some(known)) => known,
            Some(unknown) => unknown.insert(look_up(vm, table, c)?),
            None => &mut vm.poll().and_then(|()| look_up(vm, table, c))?,
        };
        match translation {
            Translation::Delete => {}
            Translation::Char(c) => reserve(vm, &mut out, 4).map(|()| out.push(*c))?,
            Translation::Text(text) => append(vm, &mut out, text.text())?,
        }
    }
    Ok(checked(&out)?.into())
}

pub(super) fn make_table(vm: &Vm, args: &[Value]) -> PyResult {
    let table = Dict::empty();
    let number = |c: CodePoint| Value::from(c.to_u32());
    if let [mapping] = args {
        let Some(mapping) = mapping.exact::<Dict>() else {
            raise!(TypeError, "if you give only one argument to maketrans it must be a dict");
        };
        for (key, value) in mapping.iter() {
            let key = match key.get::<Str>().map(|key| only_char(key)) {
                Some(Some(c)) => number(c),
                Some(None) => raise!(ValueError, "string keys in translate table must be of length 1"),
                None if key.is_int_like() => key,
                None => raise!(TypeError, "keys in translate table must be strings or integers"),
            };
            vm.dict_set(&table, &key, value)?;
        }
        return Ok(table.into());
    }
    let to = vm.expect_str(&args[1], "maketrans() argument 2")?;
    let deleted = args.get(2).map(|deleted| vm.expect_str(deleted, "maketrans() argument 3")).transpose()?;
    let Some(from) = args[0].get::<Str>() else {
        raise!(TypeError, "first maketrans argument must be a string if there is a second argument");
    };
    if from.len() != to.len() {
        raise!(ValueError, "the first two maketrans arguments must have equal length");
    }
    for (from, to) in from.text().code_points().zip(to.text().code_points()) {
        vm.dict_set(&table, &number(from), number(to))?;
    }
    for c in deleted.iter().flat_map(|deleted| deleted.text().code_points()) {
        vm.dict_set(&table, &number(c), Value::NONE)?;
    }
    Ok(table.into())
}
