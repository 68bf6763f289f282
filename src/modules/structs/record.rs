//! Format strings, compiled to the places of their fields.

use smallvec::SmallVec;

use super::failure;
use super::field::{Encoding, FieldType};
use crate::prelude::*;

/// `count` fields of one type, side by side.
struct Run {
    field: FieldType,
    offset: usize,
    count: usize,
}

pub(super) struct Record {
    pub format: String,
    /// In bytes; at most `isize::MAX`.
    pub size: usize,
    field_count: usize,
    runs: Vec<Run>,
}

impl Record {
    pub fn parse(format: &[u8]) -> Result<Record, &'static str> {
        const TOO_LONG: &str = "total struct size too long";
        if format.contains(&0) {
            return Err("embedded null character");
        }
        let (order, codes) = match format {
            [order @ (b'@' | b'=' | b'<' | b'>' | b'!'), codes @ ..] => (*order, codes),
            _ => (b'@', format),
        };
        let mut record =
            Record { format: String::from_utf8_lossy(format).into(), size: 0, field_count: 0, runs: Vec::new() };
        let mut repeat: Option<usize> = None;
        for &code in codes {
            if code.is_ascii_digit() {
                let tens = repeat.unwrap_or(0).checked_mul(10);
                repeat = Some(tens.and_then(|tens| tens.checked_add((code - b'0').into())).ok_or(TOO_LONG)?);
            } else if repeat.is_some() || !matches!(code, b' ' | b'\t'..=b'\r') {
                let repeat = repeat.take().unwrap_or(1);
                let field = FieldType::new(code, order, repeat).ok_or("bad char in struct format")?;
                record.append(field, repeat).ok_or(TOO_LONG)?;
            }
        }
        if repeat.is_some() { Err("repeat count given without format specifier") } else { Ok(record) }
    }

    /// `None` if the record grows too large.
    fn append(&mut self, field: FieldType, repeat: usize) -> Option<()> {
        let count = if matches!(field.encoding, Encoding::Bytes | Encoding::Pascal) { 1 } else { repeat };
        let offset = self.size.checked_next_multiple_of(field.alignment)?;
        self.size = offset.checked_add(count.checked_mul(field.size)?).filter(|&size| size <= isize::MAX as usize)?;
        if !matches!(field.encoding, Encoding::Padding) {
            self.field_count += count;
            self.runs.push(Run { field, offset, count });
        }
        Some(())
    }

    pub fn memory_used(&self) -> usize {
        size_of::<Record>() + self.format.len() + size_of_val(&self.runs[..])
    }

    fn fields(&self) -> impl Iterator<Item = (&FieldType, usize)> {
        self.runs.iter().flat_map(|run| (0..run.count).map(|index| (&run.field, run.offset + index * run.field.size)))
    }

    pub fn pack(&self, vm: &Vm, function: &str, values: &[Value]) -> PyResult<Vec<u8>> {
        if values.len() != self.field_count {
            let (expected, given) = (self.field_count, values.len());
            return Err(failure(vm, format!("{function} expected {expected} items for packing (got {given})")));
        }
        vm.check_allocation(self.size, 1)?;
        let mut memory = vec![0; self.size];
        for ((field, offset), value) in self.fields().zip(values) {
            vm.poll()?;
            field.pack(vm, value, &mut memory[offset..][..field.size])?;
        }
        Ok(memory)
    }

    /// The tuple of the record at the start of `memory`.
    pub fn unpack(&self, vm: &Vm, memory: &[u8]) -> PyResult {
        // The values are held twice: here and in the tuple.
        vm.check_allocation(self.field_count.saturating_mul(2 * size_of::<Value>()).saturating_add(self.size), 1)?;
        let mut values = SmallVec::<[Value; 8]>::with_capacity(self.field_count);
        self.fields().try_for_each(|(field, offset)| {
            values.push(field.unpack(&memory[offset..][..field.size]));
            vm.check_memory()
        })?;
        Ok(Value::tuple(values))
    }
}
