//! Reading rows.

use std::cell::Cell;

use super::dialect::{Dialect, Quoting};
use super::{malformed, state};
use crate::builtins::float;
use crate::builtins::str::{append, checked};
use crate::builtins::text::push_new;
use crate::prelude::*;

struct Reader {
    lines: Value,
    dialect: Ref<Dialect>,
    line_number: Cell<usize>,
    /// The number of fields in the last row, which the next is likely to have too.
    width: Cell<usize>,
    /// The source of lines may itself take a row from this reader, which clears this.
    is_in_row: Cell<bool>,
}

trace_fields!(Reader: lines);
payload!(Reader, READER);

pub(super) static READER: TypeDef = TypeDef::of::<Reader>("_csv.reader")
    .doc("An iterator over the rows of delimited text.")
    .iterator(next_row)
    .properties(&[
        Property::read_only("dialect", |_, this| Ok(this.this::<Reader>().dialect.to_value())),
        Property::read_only("line_num", |_, this| Ok(this.this::<Reader>().line_number.get().into())),
    ]);

pub(super) fn new(vm: &Vm, lines: &Value, dialect: Ref<Dialect>) -> PyResult {
    let (line_number, width, is_in_row) = <_>::default();
    Ok(Ref::new(Reader { lines: vm.iter(lines)?, dialect, line_number, width, is_in_row }).into())
}

fn next_row(vm: &Vm, this: &Value) -> PyResult<Option<Value>> {
    let reader = this.this::<Reader>();
    let mut row = Row {
        vm,
        dialect: &reader.dialect,
        limit: state(vm).field_limit.get(),
        place: Place::RowStart,
        field: Wtf8Buf::new(),
        is_quoted: false,
        fields: Vec::with_capacity(reader.width.get()),
    };
    reader.is_in_row.set(true);
    loop {
        vm.poll()?;
        let Some(line) = vm.next(&reader.lines)? else { return row.end_of_input() };
        let Some(line) = line.get::<Str>() else {
            let advice = "the file should be opened in text mode";
            return Err(malformed(
                vm,
                &format!("iterator should return strings, not {} ({advice})", vm.class_of(&line)),
            ));
        };
        if !reader.is_in_row.get() {
            return Err(malformed(vm, "iterator has already advanced the reader"));
        }
        reader.line_number.set(reader.line_number.get() + 1);
        row.read_line(line)?;
        if row.place == Place::RowStart {
            reader.is_in_row.set(false);
            reader.width.set(row.fields.len());
            return Ok(Some(Value::list(row.fields)));
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    RowStart,
    FieldStart,
    Bare,
    BareEscape,
    /// In a field without quotes that goes on past the end of its line.
    BareContinued,
    Quoted,
    QuotedEscape,
    /// After a quote that either closes its field or is doubled.
    QuoteInQuoted,
    RowEnd,
}

struct Row<'a> {
    vm: &'a Vm,
    dialect: &'a Dialect,
    limit: isize,
    place: Place,
    field: Wtf8Buf,
    is_quoted: bool,
    fields: Vec<Value>,
}

impl Row<'_> {
    fn read_line(&mut self, line: &Str) -> PyResult<()> {
        let mut rest = line.text();
        loop {
            let at_start =
                matches!(self.place, Place::RowStart | Place::FieldStart) && !self.dialect.skips_initial_space;
            if at_start || matches!(self.place, Place::Bare | Place::Quoted) {
                let plain = self.dialect.plain_len(rest);
                append(self.vm, &mut self.field, &rest[..plain])?;
                rest = &rest[plain..];
                if at_start && plain > 0 {
                    self.place = Place::Bare;
                }
            }
            let c = rest.code_points().next();
            self.place = self.step(c)?;
            match c {
                Some(c) => rest = &rest[c.len_wtf8()..],
                None => return self.check_limit(),
            }
        }
    }

    /// Takes one character, or `None` at the end of a line, and returns the place after it.
    #[inline]
    fn step(&mut self, c: Option<CodePoint>) -> PyResult<Place> {
        use Place::{
            Bare, BareContinued, BareEscape, FieldStart, QuoteInQuoted, Quoted, QuotedEscape, RowEnd, RowStart,
        };
        let dialect = self.dialect;
        let Some(c) = c else {
            return Ok(match self.place {
                RowStart | RowEnd => RowStart,
                FieldStart | Bare | QuoteInQuoted => self.end_field(RowStart)?,
                BareEscape => self.keep('\n'.into(), Bare),
                QuotedEscape => self.keep('\n'.into(), Quoted),
                BareContinued | Quoted => self.place,
            });
        };
        let is_newline = c == '\n' || c == '\r';
        let is_quote = Some(c) == dialect.quote && dialect.quoting != Quoting::Nothing;
        Ok(match self.place {
            RowStart | RowEnd if is_newline => RowEnd,
            RowEnd => {
                let advice = "do you need to open the file with newline=''?";
                return Err(malformed(self.vm, &format!("new-line character seen in unquoted field - {advice}")));
            }
            BareEscape => self.keep(c, if is_newline { BareContinued } else { Bare }),
            QuotedEscape => self.keep(c, Quoted),
            Quoted if Some(c) == dialect.escape => QuotedEscape,
            Quoted if is_quote && dialect.doubles_quotes => QuoteInQuoted,
            Quoted if is_quote => Bare,
            Quoted => self.keep(c, Quoted),
            QuoteInQuoted if is_quote => self.keep(c, Quoted),
            RowStart | FieldStart if is_quote => {
                self.is_quoted = true;
                Quoted
            }
            RowStart | FieldStart if c == ' ' && dialect.skips_initial_space => FieldStart,
            _ if is_newline => self.end_field(RowEnd)?,
            _ if c == dialect.delimiter => self.end_field(FieldStart)?,
            QuoteInQuoted if dialect.is_strict => {
                let quote = dialect.quote.unwrap_or(c);
                return Err(malformed(self.vm, &format!("'{}' expected after '{quote}'", dialect.delimiter)));
            }
            RowStart | FieldStart | Bare | BareContinued if Some(c) == dialect.escape => BareEscape,
            BareContinued => self.keep(c, BareContinued),
            _ => self.keep(c, Bare),
        })
    }

    #[inline]
    fn keep(&mut self, c: CodePoint, next: Place) -> Place {
        self.field.push(c);
        next
    }

    #[inline]
    fn check_limit(&self) -> PyResult<()> {
        let most = self.limit.clamp(0, Str::MAX_BYTES as isize / 4) as usize;
        if self.field.len() > most && Str::count_starts(self.field.as_bytes()) > most {
            return Err(malformed(self.vm, &format!("field larger than field limit ({})", self.limit)));
        }
        Ok(())
    }

    fn end_field(&mut self, next: Place) -> PyResult<Place> {
        self.check_limit()?;
        let (text, quoting) = (Value::from(checked(&self.field)?), self.dialect.quoting);
        let field = match (std::mem::take(&mut self.is_quoted), self.field.is_empty()) {
            (false, true) if quoting.has_nulls() => Value::NONE,
            (false, false) if matches!(quoting, Quoting::NonNumeric | Quoting::Strings) => {
                float::from_value(self.vm, &text)?
            }
            _ => text,
        };
        push_new(self.vm, &mut self.fields, field)?;
        self.field.clear();
        Ok(next)
    }

    fn end_of_input(mut self) -> PyResult<Option<Value>> {
        if self.field.is_empty() && self.place != Place::Quoted {
            return Ok(None);
        }
        if self.dialect.is_strict {
            return Err(malformed(self.vm, "unexpected end of data"));
        }
        self.end_field(Place::RowStart)?;
        Ok(Some(Value::list(self.fields)))
    }
}
