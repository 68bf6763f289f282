//! Replacing matches, by a template or by a function.

use std::ops::Range;

use super::engine::Captures;
use super::matched::Match;
use super::pattern::{Pattern, Scan, limit};
use super::subject::{Subject, within};
use crate::builtins::buffer;
use crate::builtins::str::{append, checked};
use crate::prelude::*;
use crate::runtime::import;

/// Literal texts, with references to groups between them.
pub(super) struct Template {
    /// The replacement that it was made from, if that is exactly a `str` or a `bytes`.
    source: Field,
    first: Value,
    rest: Box<[(usize, Value)]>,
}

trace_fields!(Template);
payload!(Template, TEMPLATE);

static TEMPLATE: TypeDef = TypeDef::of::<Template>("_sre.SRE_Template");

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return the template for a replacement that `re` has parsed into texts with numbers of groups between them.
    fn template(vm: &Vm, _pattern: &Value, template: &Ref<List>) -> PyResult<Ref<Template>> {
        let items = template.to_vec();
        let invalid = || error!(TypeError, "invalid template");
        let literal = |text: &Value| match text.unwrapped() {
            text if matches!(text.kind(), Kind::Str | Kind::Bytes) => Ok(text.clone()),
            _ => Err(invalid()),
        };
        let (first, rest) = items.split_first().filter(|(_, rest)| rest.len().is_multiple_of(2)).ok_or_else(invalid)?;
        let reference = |pair: &[Value]| match pair[0].is_int_like() {
            true => Ok((usize::try_from(vm.to_isize_clamped(&pair[0])?).map_err(|_| invalid())?, literal(&pair[1])?)),
            false => raise!(TypeError, "an integer is required"),
        };
        let rest = rest.chunks(2).map(reference).collect::<PyResult<_>>()?;
        Ok(Ref::new(Template { source: Field::default(), first: literal(first)?, rest }))
    }
);

/// `re` parses a template and caches it; the pattern also remembers its last one, which spares that call.
fn template_for(vm: &Vm, pattern: &Ref<Pattern>, replacement: &Value) -> PyResult<Ref<Template>> {
    let replacement = match replacement.get::<Str>() {
        Some(string) => string.to_value(),
        None if buffer::is_bytes_like(vm, replacement) => buffer::to_bytes(vm, replacement)?.into(),
        None => replacement.clone(),
    };
    if let Some(known) = pattern.last_template.get().filter(|known| known.source.get().is(&replacement)) {
        return Ok(known);
    }
    let compiled =
        vm.call(&import::attribute(vm, "re", "_compile_template")?, &[pattern.to_value(), replacement.clone()])?;
    let template = compiled.into_exact::<Template>().map_err(|other| {
        error!(RuntimeError, "the result of compiling a replacement string is {}", vm.class_of(&other))
    })?;
    if template.rest.iter().any(|&(group, _)| group > pattern.groups) {
        raise!(IndexError, "no such group");
    }
    if matches!(replacement.kind(), Kind::Str | Kind::Bytes) {
        template.source.set(replacement);
        pattern.last_template.set(Some(template.clone()));
    }
    Ok(template)
}

/// A result being put together from pieces of the subject and of replacements.
struct Output<'a> {
    vm: &'a Vm,
    is_bytes: bool,
    text: Wtf8Buf,
    bytes: Vec<u8>,
    /// How many pieces there are so far, which an error names.
    pieces: usize,
}

impl<'a> Output<'a> {
    fn new(vm: &'a Vm, is_bytes: bool) -> Output<'a> {
        Output { vm, is_bytes, text: Wtf8Buf::new(), bytes: Vec::new(), pieces: 0 }
    }

    #[inline]
    fn push_text(&mut self, text: &Wtf8) -> PyResult<()> {
        append(self.vm, &mut self.text, text)
    }

    fn push_bytes(&mut self, bytes: &[u8]) -> PyResult<()> {
        self.vm.reserve(&mut self.bytes, bytes.len())?;
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    #[inline]
    fn copy(&mut self, subject: &Subject, range: Range<usize>) -> PyResult<()> {
        self.pieces += usize::from(!range.is_empty());
        match subject {
            Subject::Str(string) => self.push_text(&string.text()[range]),
            _ => subject.read(|bytes| self.push_bytes(within(bytes, range)))?,
        }
    }

    #[inline]
    fn push(&mut self, piece: &Value) -> PyResult<()> {
        let (vm, index) = (self.vm, self.pieces);
        self.pieces += 1;
        match (self.is_bytes, piece.get::<Str>()) {
            (false, Some(string)) => self.push_text(string.text()),
            (true, None) if buffer::is_bytes_like(vm, piece) => self.push_bytes(&buffer::stable_bytes(vm, piece)?),
            (is_bytes, _) => {
                let expected = if is_bytes { "a bytes-like object" } else { "str instance" };
                raise!(TypeError, "sequence item {index}: expected {expected}, {} found", vm.class_of(piece))
            }
        }
    }

    fn expand(&mut self, template: &Template, subject: &Subject, captures: &Captures) -> PyResult<()> {
        self.push(&template.first)?;
        for (group, literal) in &template.rest {
            self.copy(subject, captures.group(*group).unwrap_or_default())?;
            self.push(literal)?;
        }
        Ok(())
    }

    fn finish(self) -> PyResult {
        Ok(if self.is_bytes { Value::bytes(self.bytes) } else { checked(&self.text)?.into() })
    }
}

enum Replacement<'a> {
    Literal(&'a Value),
    Template(Ref<Template>),
    Function(&'a Value),
}

/// The new text, and the number of replacements.
fn substitute(
    vm: &Vm,
    pattern: &Ref<Pattern>,
    replacement: &Value,
    string: &Value,
    limit: usize,
) -> PyResult<(Value, usize)> {
    let replacement = match replacement.kind() {
        kind if kind != Kind::Str && vm.is_callable(replacement) => Replacement::Function(replacement),
        _ if !Subject::of(vm, replacement)?.read(|text| text.contains(&b'\\'))? => Replacement::Literal(replacement),
        _ => Replacement::Template(template_for(vm, pattern, replacement)?),
    };
    let mut scan = Scan::new(vm, pattern, string, 0, isize::MAX)?;
    let (mut out, mut captures) = (Output::new(vm, scan.subject.is_bytes()), Captures::default());
    let (mut count, mut copied) = (0, 0);
    while count < limit && scan.advance(vm, &mut captures)? {
        out.copy(&scan.subject, copied..captures.whole().start)?;
        match &replacement {
            Replacement::Literal(text) => out.push(text)?,
            Replacement::Template(template) => out.expand(template, &scan.subject, &captures)?,
            Replacement::Function(function) => {
                let text = vm.call(function, &[Match::of(&scan, captures.clone())])?;
                text.unless_none().map_or(Ok(()), |text| out.push(text))?;
            }
        }
        (count, copied) = (count + 1, captures.whole().end);
    }
    if count == 0 {
        return Ok((scan.subject.piece(0..scan.rest.end)?, 0));
    }
    out.copy(&scan.subject, copied..scan.rest.end)?;
    Ok((out.finish()?, count))
}

natives!(
    pub(super) static PATTERN_METHODS: Methods;

    /// Return the string with each match replaced, or the first `count` of them if that is not 0.
    ///
    /// `repl` is a template, as for Match.expand(), or a function from a match to its replacement.
    fn sub(
        vm: &Vm,
        this: &Ref<Pattern>,
        #[named] repl: &Value,
        #[named] string: &Value,
        #[named(0)] count: isize,
    ) -> PyResult {
        Ok(substitute(vm, this, repl, string, limit(count))?.0)
    }

    /// Return what sub() would, and the number of replacements.
    fn subn(
        vm: &Vm,
        this: &Ref<Pattern>,
        #[named] repl: &Value,
        #[named] string: &Value,
        #[named(0)] count: isize,
    ) -> PyResult<[Value; 2]> {
        substitute(vm, this, repl, string, limit(count)).map(|(text, count)| [text, count.into()])
    }
);

natives!(
    pub(super) static MATCH_METHODS: Methods;

    /// Return the template with the texts of groups in place of `\1` and `\g<name>`, and its other escapes read.
    fn expand(vm: &Vm, this: &Ref<Match>, #[named] template: &Value) -> PyResult {
        let template = template_for(vm, &this.pattern, template)?;
        if template.rest.is_empty() {
            return Ok(template.first.clone());
        }
        let subject = Subject::of(vm, &this.string)?;
        let mut out = Output::new(vm, subject.is_bytes());
        out.expand(&template, &subject, &this.captures)?;
        out.finish()
    }
);
