//! `str.format`, `str.format_map` and `str.__format__`.

use super::fields::{Accessor, Accessors, Replacement, Template, number_in};
use super::{append, reserve};
use crate::builtins::format::{Align, Sign, Spec, build_or_pass_on};
use crate::builtins::int;
use crate::prelude::*;

/// A field's spec may hold fields, whose specs may not.
const MAX_DEPTH: u32 = 2;

natives!(
    pub(super) static METHODS: Methods;

    fn __format__(vm: &Vm, this: &Value, format_spec: &Ref<Str>) -> PyResult {
        if format_spec.is_empty() {
            return vm.str_object(this);
        }
        build_or_pass_on(|out| write_by_spec(vm, out, this, format_spec.text()))
    }

    /// Return a copy in which each field in braces is replaced by the argument that it numbers or names.
    fn format(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult {
        Formatter { vm, source: Source::Arguments(args), numbering: Numbering::Undecided }.run(this)
    }

    /// Like format(), but the names in the fields are looked up in `mapping`.
    fn format_map(vm: &Vm, this: &Value, mapping: &Value) -> PyResult {
        Formatter { vm, source: Source::Mapping(mapping), numbering: Numbering::Undecided }.run(this)
    }
);

/// Gives the string back, unwritten, if the spec leaves it as it is.
fn write_by_spec(vm: &Vm, out: &mut Wtf8Buf, this: &Value, spec: &Wtf8) -> PyResult<Option<Value>> {
    let spec = Spec::parse(vm, spec, this)?;
    let refused = match spec {
        _ if spec.kind != Some('s') => return Err(spec.unknown_kind(vm, this)),
        Spec { sign: Some(Sign::Space), .. } => "Space",
        Spec { sign: Some(_), .. } => "Sign",
        Spec { no_negative_zero: true, .. } => "Negative zero coercion (z)",
        Spec { alternate: true, .. } => "Alternate form (#)",
        Spec { align: Some(Align::AfterSign), .. } => "'=' alignment",
        _ => {
            let string = this.this::<Str>();
            let len = spec.precision.map_or(string.len(), |precision| precision.min(string.len()));
            if len == string.len() && spec.width <= len {
                return Ok(Some(this.clone()));
            }
            let shown = &string.text()[..string.byte_offset(len)];
            reserve(vm, out, shown.len() + spec.width)?;
            spec.pad(out, shown, len, Align::Left);
            return Ok(None);
        }
    };
    raise!(ValueError, "{refused} not allowed in string format specifier")
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Arguments(Args<'a>),
    Mapping(&'a Value),
}

#[derive(Clone, Copy)]
enum Numbering {
    Undecided,
    Manual,
    Automatic { last: usize },
}

struct Formatter<'a> {
    vm: &'a Vm,
    source: Source<'a>,
    numbering: Numbering,
}

impl Formatter<'_> {
    fn run(mut self, template: &Value) -> PyResult {
        let text = template.this::<Str>().text();
        let is_literal = !text.as_bytes().iter().any(|byte| matches!(byte, b'{' | b'}'));
        build_or_pass_on(|out| if is_literal { Ok(Some(template.clone())) } else { self.write(out, text, MAX_DEPTH) })
    }

    /// Gives back the text of a last field that is the whole result.
    fn write(&mut self, out: &mut Wtf8Buf, template: &Wtf8, depth: u32) -> PyResult<Option<Value>> {
        if depth == 0 {
            raise!(ValueError, "Max string recursion exceeded");
        }
        let mut template = Template(template);
        while let Some((literal, field)) = template.next_part()? {
            append(self.vm, out, literal)?;
            if let Some(field) = field
                && let Some(text) = self.write_field(out, &field, depth)?
            {
                if depth == MAX_DEPTH && out.is_empty() && template.0.is_empty() {
                    return Ok(Some(text));
                }
                append(self.vm, out, text.this::<Str>().text())?;
            }
        }
        Ok(None)
    }

    /// Writes the field, or gives a string that is its text.
    fn write_field(&mut self, out: &mut Wtf8Buf, field: &Replacement<'_>, depth: u32) -> PyResult<Option<Value>> {
        let vm = self.vm;
        let mut value = self.evaluate(field.name)?;
        if let Some(conversion) = field.conversion {
            value = convert(vm, &value, conversion)?;
        }
        let mut expanded = Wtf8Buf::new();
        let spec = if field.spec.as_bytes().contains(&b'{') {
            self.write(&mut expanded, field.spec, depth - 1)?;
            &expanded
        } else {
            field.spec
        };
        match value.kind() {
            Kind::Int if spec.is_empty() => int::write_repr(vm, &value, out).map(|()| None),
            Kind::Str if spec.is_empty() => Ok(Some(value)),
            Kind::Str => write_by_spec(vm, out, &value, spec),
            _ => vm.format_object(&value, super::checked(spec)?.as_value()).map(Some),
        }
    }

    fn evaluate(&mut self, name: &Wtf8) -> PyResult {
        let (first, mut accessors) = Accessors::split(name);
        let mut value = match (self.position(first)?, self.source) {
            (Some(_), Source::Mapping(_)) => raise!(ValueError, "Format string contains positional fields"),
            (Some(index), Source::Arguments(args)) => match args.positional().get(index) {
                Some(value) => value.clone(),
                None => raise!(IndexError, "Replacement index {index} out of range for positional args tuple"),
            },
            (None, Source::Mapping(mapping)) => self.vm.getitem(mapping, &first.into())?,
            (None, Source::Arguments(args)) => match args.keywords().find(|(name, _)| name.text() == first) {
                Some((_, value)) => value.clone(),
                None => return Err(PyErr::new(Exc::KeyError, first)),
            },
        };
        while let Some(accessor) = accessors.next_accessor()? {
            value = match accessor {
                Accessor::Attribute(name) => self.vm.getattr(&value, &Str::intern(name))?,
                Accessor::Item(key) => self.vm.getitem(&value, &key)?,
            };
        }
        Ok(value)
    }

    /// The positional argument that a field names, if it names one.
    fn position(&mut self, first: &Wtf8) -> PyResult<Option<usize>> {
        if first.is_empty() {
            let next = match self.numbering {
                Numbering::Undecided => 0,
                Numbering::Automatic { last } => last + 1,
                Numbering::Manual => {
                    raise!(ValueError, "cannot switch from manual field specification to automatic field numbering")
                }
            };
            self.numbering = Numbering::Automatic { last: next };
            return Ok(Some(next));
        }
        let Some(index) = number_in(first)? else { return Ok(None) };
        if let Numbering::Automatic { .. } = std::mem::replace(&mut self.numbering, Numbering::Manual) {
            raise!(ValueError, "cannot switch from automatic field numbering to manual field specification");
        }
        Ok(Some(index))
    }
}

fn convert(vm: &Vm, value: &Value, conversion: CodePoint) -> PyResult {
    match conversion.to_char_lossy() {
        'r' => vm.repr_object(value),
        's' => vm.str_object(value),
        'a' => vm.ascii_object(value),
        other @ '!'..='~' => raise!(ValueError, "Unknown conversion specifier {other}"),
        _ => raise!(ValueError, "Unknown conversion specifier \\x{:x}", conversion.to_u32()),
    }
}
