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

natives!(
    pub(super) static METHODS: Methods;

    /// Return a copy in which each character is replaced by `table[ord(character)]`.
    ///
    /// That may be a code point, a string, or None to delete it. One that the table lacks stays.
    fn translate(vm: &Vm, this: &Ref<Str>, table: &Value) -> PyResult<Ref<Str>> {
        let text = this.text();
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
        checked(&out)
    }

    /// Return a table for translate().
    ///
    /// Alone, `x` is a dict whose keys are characters or code points. Otherwise each character of `x`
    /// becomes the one at its position in `y`, and those of `z` are deleted.
    #[staticmethod]
    fn maketrans(
        vm: &Vm,
        x: &Value,
        #[default(omitted)] y: Option<&Ref<Str>>,
        #[default(omitted)] z: Option<&Ref<Str>>,
    ) -> PyResult<Ref<Dict>> {
        let table = Dict::empty();
        let number = |c: CodePoint| Value::from(c.to_u32());
        let Some(to) = y else {
            let Some(mapping) = x.exact::<Dict>() else {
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
            return Ok(table);
        };
        let Some(from) = x.get::<Str>() else {
            raise!(TypeError, "first maketrans argument must be a string if there is a second argument");
        };
        if from.len() != to.len() {
            raise!(ValueError, "the first two maketrans arguments must have equal length");
        }
        for (from, to) in from.text().code_points().zip(to.text().code_points()) {
            vm.dict_set(&table, &number(from), number(to))?;
        }
        for c in z.iter().flat_map(|deleted| deleted.text().code_points()) {
            vm.dict_set(&table, &number(c), Value::NONE)?;
        }
        Ok(table)
    }
);
