//! Writing rows.

use super::dialect::{Dialect, Quoting};
use super::malformed;
use crate::builtins::complex::COMPLEX;
use crate::builtins::format::build;
use crate::builtins::str::reserve;
use crate::prelude::*;

struct Writer {
    write: Value,
    dialect: Ref<Dialect>,
}

trace_fields!(Writer: write);
payload!(Writer, WRITER);

pub(super) static WRITER: TypeDef = TypeDef::of::<Writer>("_csv.writer")
    .doc("Writes rows as delimited text.")
    .properties(&[Property::read_only("dialect", |_, this| Ok(this.this::<Writer>().dialect.to_value()))])
    .methods(METHODS);

pub(super) fn new(vm: &Vm, file: &Value, dialect: Ref<Dialect>) -> PyResult {
    let write = vm.getattr_optional(file, name!("write"))?.filter(|write| vm.is_callable(write));
    let write = write.ok_or_else(|| error!(TypeError, "argument 1 must have a \"write\" method"))?;
    Ok(Ref::new(Writer { write, dialect }).into())
}

natives!(
    static METHODS: Methods;

    /// Write the fields as one line. Return what the file's write() returns.
    fn writerow(vm: &Vm, this: &Ref<Writer>, row: &Value) -> PyResult {
        let Writer { write, dialect } = &**this;
        if !vm.is_iterable(row) {
            return Err(malformed(vm, &format!("iterable expected, not {}", vm.class_of(row))));
        }
        let line = build(|out| {
            let (mut count, mut is_null) = (0, false);
            vm.for_each(row, |field| {
                out.extend((count > 0).then_some(dialect.delimiter));
                (count, is_null) = (count + 1, field.is_none());
                write_field(vm, dialect, out, &field)
            })?;
            // An empty line would be read as a row with no fields.
            if count == 1 && out.is_empty() {
                write_empty_quotes(vm, dialect, out, is_null, "single empty field record must be quoted")?;
            }
            out.push_wtf8(dialect.line_terminator.text());
            Ok(())
        })?;
        vm.call(write, &[line.into()])
    }

    /// Write a line for each row.
    fn writerows(vm: &Vm, this: &Ref<Writer>, rows: &Value) -> PyResult<()> {
        vm.for_each(rows, |row| writerow(vm, this, &row).map(drop))
    }
);

fn write_empty_quotes(vm: &Vm, dialect: &Dialect, out: &mut Wtf8Buf, is_null: bool, refusal: &str) -> PyResult<()> {
    if dialect.quoting == Quoting::Nothing || is_null && dialect.quoting.has_nulls() {
        return Err(malformed(vm, refusal));
    }
    out.extend([dialect.quote; 2].into_iter().flatten());
    Ok(())
}

fn is_number(vm: &Vm, value: &Value) -> bool {
    let class = vm.class_of(value);
    [name!("__float__"), name!("__int__"), name!("__index__")].iter().any(|method| vm.lookup(&class, method).is_some())
        || vm.is_a(value, &COMPLEX)
}

fn write_field(vm: &Vm, dialect: &Dialect, out: &mut Wtf8Buf, field: &Value) -> PyResult<()> {
    let mut is_quoted = match dialect.quoting {
        Quoting::Minimal | Quoting::Nothing => false,
        Quoting::All => true,
        Quoting::NonNumeric => !is_number(vm, field),
        Quoting::Strings => field.get::<Str>().is_some(),
        Quoting::NotNull => !field.is_none(),
    };
    let text = match field.get::<Str>() {
        Some(text) => text.clone(),
        None if field.is_none() => Str::of(""),
        None => vm.str(field)?,
    };
    if text.is_empty() && !is_quoted && dialect.delimiter == ' ' && dialect.skips_initial_space {
        let refusal = "empty field must be quoted if delimiter is a space and skipinitialspace is true";
        return write_empty_quotes(vm, dialect, out, field.is_none(), refusal);
    }
    let (start, mut rest) = (out.len(), text.text());
    loop {
        let plain = dialect.plain_len(rest);
        // With room for an escape, a character and the quotes.
        reserve(vm, out, plain + 16)?;
        out.push_wtf8(&rest[..plain]);
        let Some(c) = rest[plain..].code_points().next() else { break };
        let (is_quote, is_escape) = (Some(c) == dialect.quote, Some(c) == dialect.escape);
        let separates =
            c == dialect.delimiter || c == '\r' || c == '\n' || dialect.line_terminator.text().contains_code_point(c);
        if (separates || is_quote && dialect.doubles_quotes) && dialect.quoting != Quoting::Nothing {
            is_quoted = true;
            out.extend(is_quote.then_some(c));
        } else if separates || is_quote || is_escape {
            out.push(dialect.escape.ok_or_else(|| malformed(vm, "need to escape, but no escapechar set"))?);
        }
        out.push(c);
        rest = &rest[plain + c.len_wtf8()..];
    }
    if let Some(quote) = dialect.quote.filter(|_| is_quoted) {
        out.insert(start, quote);
        out.push(quote);
    }
    Ok(())
}
