//! From values to JSON text.

use hashbrown::HashSet;

use super::check_depth;
use super::strings::write_quoted;
use crate::builtins::format::build;
use crate::builtins::str::{append, check_size, reserve};
use crate::builtins::{float, int, list};
use crate::prelude::*;
use crate::runtime::{NativeFunction, Owner};

pub(super) struct Encoder {
    checks_cycles: bool,
    default: Value,
    quote: Value,
    /// If `quote` is one of this module's functions: whether it escapes all but ASCII.
    quotes_natively: Option<bool>,
    indent: Value,
    key_separator: Ref<Str>,
    item_separator: Ref<Str>,
    sorts_keys: bool,
    skips_keys: bool,
    allows_nan: bool,
}

trace_fields!(Encoder: default, quote, indent);
payload!(Encoder, ENCODER);

pub(super) static ENCODER: TypeDef = TypeDef::of::<Encoder>("_json.Encoder").new(&NEW).methods(METHODS);

natives!(
    static NEW: Constructor;

    /// A function from a value and a level of indentation to the pieces of its JSON text.
    fn make_encoder(
        vm: &Vm,
        class: &Ref<Class>,
        #[named] markers: &Value,
        #[named] default: &Value,
        #[named] encoder: &Value,
        #[named] indent: &Value,
        #[named] key_separator: &Value,
        #[named] item_separator: &Value,
        #[named] sort_keys: bool,
        #[named] skipkeys: bool,
        #[named] allow_nan: bool,
    ) -> PyResult {
        let native = encoder.exact::<NativeFunction>().filter(|native| matches!(native.owner, Owner::Module("_json")));
        let settings = Encoder {
            checks_cycles: !markers.is_none(),
            default: default.clone(),
            quote: encoder.clone(),
            quotes_natively: native
                .and_then(|function| function.def.name.strip_prefix("encode_basestring"))
                .map(|rest| !rest.is_empty()),
            indent: indent.clone(),
            key_separator: vm.expect_str(key_separator, "make_encoder() argument 5")?.clone(),
            item_separator: vm.expect_str(item_separator, "make_encoder() argument 6")?.clone(),
            sorts_keys: sort_keys,
            skips_keys: skipkeys,
            allows_nan: allow_nan,
        };
        if settings.checks_cycles && markers.get::<Dict>().is_none() {
            raise!(TypeError, "make_encoder() argument 1 must be dict or None, not {}", vm.class_of(markers));
        }
        vm.instantiate(class, Ref::new(settings))
    }
);

natives!(
    static METHODS: Methods;

    // The parameter loses one underscore on its way to Python.
    #[called("_iterencode")]
    fn __call__(
        vm: &Vm,
        this: &Ref<Encoder>,
        #[named] obj: &Value,
        #[named] __current_indent_level: isize,
    ) -> PyResult<[Value; 1]> {
        let level = __current_indent_level.max(0) as usize;
        let indent = this.indent.unless_none().map(|indent| vm.expect_str(indent, "indent")).transpose()?;
        let indent = indent.map(|indent| indent.text());
        check_size(vm, level.saturating_mul(indent.map_or(0, Wtf8::len)))?;
        let open = HashSet::new();
        Ok([build(|out| Writer { vm, settings: this, out, indent, level, depth: 0, open }.value(obj))?.into()])
    }
);

struct Writer<'a> {
    vm: &'a Vm,
    settings: &'a Encoder,
    out: &'a mut Wtf8Buf,
    indent: Option<&'a Wtf8>,
    /// Of indentation.
    level: usize,
    depth: usize,
    /// The identities of the values being written.
    open: HashSet<u64>,
}

impl Writer<'_> {
    fn value(&mut self, value: &Value) -> PyResult<()> {
        let contents = value.unwrapped();
        let write = match contents.kind() {
            Kind::Str => return self.string(value),
            Kind::List | Kind::Tuple => Writer::array,
            Kind::Dict => Writer::object,
            _ if write_scalar(self.vm, self.out, contents, self.settings.allows_nan)? => return Ok(()),
            _ if self.vm.is_a(value, &crate::builtins::dict::DICT) => Writer::object,
            _ => Writer::converted,
        };
        self.depth += 1;
        check_depth(self.vm, self.depth, "encoding a JSON object")?;
        if self.settings.checks_cycles && !self.open.insert(value.bits()) {
            raise!(ValueError, "Circular reference detected");
        }
        write(self, value)?;
        self.open.remove(&value.bits());
        self.depth -= 1;
        Ok(())
    }

    #[inline]
    fn string(&mut self, string: &Value) -> PyResult<()> {
        if let Some(ascii_only) = self.settings.quotes_natively {
            return write_quoted(self.vm, self.out, string.this::<Str>().text(), ascii_only);
        }
        let quoted = self.vm.call(&self.settings.quote, std::slice::from_ref(string))?;
        let Some(quoted) = quoted.get::<Str>() else {
            raise!(TypeError, "encoder() must return a string, not {}", self.vm.class_of(&quoted));
        };
        append(self.vm, self.out, quoted.text())
    }

    fn converted(&mut self, value: &Value) -> PyResult<()> {
        let converted = self.vm.call(&self.settings.default, std::slice::from_ref(value))?;
        self.value(&converted).map_err(|error| self.note(error, value, format_args!("object")))
    }

    #[cold]
    fn note(&self, error: PyErr, container: &Value, part: std::fmt::Arguments<'_>) -> PyErr {
        self.vm.add_note(error, &format!("when serializing {} {part}", self.vm.class_of(container).name.get()))
    }

    #[inline]
    fn new_line(&mut self) {
        if let Some(indent) = self.indent {
            self.out.push_str("\n");
            (0..self.level).filter(|_| !indent.is_empty()).for_each(|_| self.out.push_wtf8(indent));
        }
    }

    #[inline]
    fn start_member(&mut self, earlier: usize) -> PyResult<()> {
        // Enough for a number and the punctuation after it.
        const SMALL_MEMBER: usize = 64;
        self.vm.poll()?;
        let indentation = self.indent.map_or(0, |indent| indent.len().saturating_mul(self.level + 1));
        reserve(self.vm, self.out, indentation + self.settings.item_separator.as_bytes().len() + SMALL_MEMBER)?;
        match earlier {
            0 => self.level += 1,
            _ => self.out.push_wtf8(self.settings.item_separator.text()),
        }
        self.new_line();
        Ok(())
    }

    #[inline]
    fn close(&mut self, members: usize, closer: &str) {
        if members > 0 {
            self.level -= 1;
            self.new_line();
        }
        self.out.push_str(closer);
    }

    fn array(&mut self, array: &Value) -> PyResult<()> {
        let items = if array.kind() == Kind::Instance {
            self.vm.to_tuple(&self.vm.iter(array)?)?.into()
        } else {
            array.clone()
        };
        let item = |index| {
            items.exact::<List>().map_or_else(|| items.this::<Tuple>().get(index).cloned(), |list| list.item(index))
        };
        self.out.push_str("[");
        let mut index = 0;
        while let Some(item) = item(index) {
            self.start_member(index)?;
            self.value(&item).map_err(|error| self.note(error, array, format_args!("item {index}")))?;
            index += 1;
        }
        self.close(index, "]");
        Ok(())
    }

    fn object(&mut self, object: &Value) -> PyResult<()> {
        let (vm, mut members) = (self.vm, 0);
        self.out.push_str("{");
        if let Some(dict) = object.exact::<Dict>().filter(|_| !self.settings.sorts_keys) {
            dict.iter().try_for_each(|(key, value)| self.member(object, &key, &value, &mut members))?;
        } else {
            let items = List::of(vm.collect(&vm.call_method(object, name!("items"), &[])?)?);
            if self.settings.sorts_keys {
                list::sort(vm, &items, None, false)?;
            }
            for item in items.to_vec() {
                let Some([key, value]) = item.get::<Tuple>().map(|pair| &pair[..]) else {
                    raise!(ValueError, "items must return 2-tuples");
                };
                self.member(object, key, value, &mut members)?;
            }
        }
        self.close(members, "}");
        Ok(())
    }

    #[inline]
    fn member(&mut self, object: &Value, key: &Value, value: &Value, members: &mut usize) -> PyResult<()> {
        let (vm, mut spelled) = (self.vm, Wtf8Buf::new());
        let name = match key.get::<Str>() {
            Some(_) => key,
            None if write_scalar(vm, &mut spelled, key.unwrapped(), self.settings.allows_nan)? => &spelled.into(),
            None if self.settings.skips_keys => return Ok(()),
            None => {
                raise!(TypeError, "keys must be str, int, float, bool or None, not {}", vm.class_of(key).name.get())
            }
        };
        self.start_member(std::mem::replace(members, *members + 1))?;
        self.string(name)?;
        append(vm, self.out, self.settings.key_separator.text())?;
        self.value(value).or_else(|error| Err(self.note(error, object, format_args!("item {}", vm.repr(key)?))))
    }
}

/// Writes `None`, a bool or a number. Returns false for anything else.
#[inline]
fn write_scalar(vm: &Vm, out: &mut Wtf8Buf, value: &Value, allows_nan: bool) -> PyResult<bool> {
    match (value.kind(), value.as_float()) {
        (Kind::None, _) => out.push_str("null"),
        (Kind::Bool, _) => out.push_str(if value.is_true() { "true" } else { "false" }),
        (Kind::Int | Kind::BigInt, _) => int::write_repr(vm, value, out)?,
        (_, None) => return Ok(false),
        (_, Some(x)) if x.is_finite() => float::write_repr(x, out),
        _ if !allows_nan => raise!(ValueError, "Out of range float values are not JSON compliant: {}", vm.repr(value)?),
        (_, Some(x)) if x.is_nan() => out.push_str("NaN"),
        (_, Some(x)) => out.push_str(if x > 0.0 { "Infinity" } else { "-Infinity" }),
    }
    Ok(true)
}
