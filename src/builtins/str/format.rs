//! `str.format`, `str.format_map` and `str.__format__`.

use super::check_size;
use super::fields::{Accessor, Accessors, Replacement, Template, number_in};
use crate::builtins::format::{Align, Sign, Spec, build};
use crate::builtins::int;
use crate::prelude::*;

/// A field's spec may hold fields, whose specs may not.
const MAX_DEPTH: u32 = 2;

pub(super) fn format_spec(vm: &Vm, this: &Value, spec: &Value) -> PyResult {
    let spec = vm.expect_str(spec, "__format__() argument")?;
    if spec.is_empty() {
        return Ok(vm.str(this)?.into());
    }
    Ok(build(|out| write_by_spec(vm, out, this, spec.text()))?.into())
}

fn write_by_spec(vm: &Vm, out: &mut Wtf8Buf, this: &Value, spec: &Wtf8) -> PyResult<()> {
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
            spec.pad(out, &string.text()[..string.byte_offset(len)], len, Align::Left);
            return Ok(());
        }
    };
    raise!(ValueError, "{refused} not allowed in string format specifier")
}

pub(super) fn format(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    Formatter { vm, source: Source::Arguments(args), numbering: Numbering::Undecided }.run(this.this::<Str>())
}

pub(super) fn format_map(vm: &Vm, this: &Value, mapping: &Value) -> PyResult {
    Formatter { vm, source: Source::Mapping(mapping), numbering: Numbering::Undecided }.run(this.this::<Str>())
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
    fn run(mut self, template: &Str) -> PyResult {
        Ok(build(|out| self.write(out, template.text(), MAX_DEPTH))?.into())
    }

    fn write(&mut self, out: &mut Wtf8Buf, template: &Wtf8, depth: u32) -> PyResult<()> {
        if depth == 0 {
            raise!(ValueError, "Max string recursion exceeded");
        }
        let mut template = Template(template);
        while let Some((literal, field)) = template.next_part()? {
            out.push_wtf8(literal);
            if let Some(field) = field {
                self.write_field(out, &field, depth)?;
            }
        }
        Ok(())
    }

    fn write_field(&mut self, out: &mut Wtf8Buf, field: &Replacement<'_>, depth: u32) -> PyResult<()> {
        let vm = self.vm;
        let mut value = self.evaluate(field.name)?;
        if let Some(conversion) = field.conversion {
            value = convert(vm, &value, conversion)?.into();
        }
        let mut expanded = Wtf8Buf::new();
        let spec = if field.spec.as_bytes().contains(&b'{') {
            self.write(&mut expanded, field.spec, depth - 1)?;
            &expanded
        } else {
            field.spec
        };
        let text = match value.kind() {
            Kind::Int if spec.is_empty() => return int::write_repr(vm, &value, out),
            Kind::Str if !spec.is_empty() => return write_by_spec(vm, out, &value, spec),
            Kind::Str => value.this::<Str>().clone(),
            _ => vm.format(&value, &super::checked(spec)?)?,
        };
        if out.len() + text.as_bytes().len() > out.capacity() {
            check_size(vm, out.len() + text.as_bytes().len())?;
        }
        out.push_wtf8(text.text());
        Ok(())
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

fn convert(vm: &Vm, value: &Value, conversion: CodePoint) -> PyResult<Ref<Str>> {
    match conversion.to_char_lossy() {
        'r' => vm.repr(value),
        's' => vm.str(value),
        'a' => vm.ascii(value),
        other @ '!'..='~' => raise!(ValueError, "Unknown conversion specifier {other}"),
        _ => raise!(ValueError, "Unknown conversion specifier \\x{:x}", conversion.to_u32()),
    }
}
