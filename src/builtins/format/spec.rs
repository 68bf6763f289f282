//! Parsing of `[[fill]align][sign][z][#][0][width][grouping][.[precision][grouping]][type]`.

use crate::builtins::number::numeral;
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Align {
    Left,
    Right,
    Center,
    /// The padding goes between a number's sign and its digits.
    AfterSign,
}

/// Which numbers show a sign.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Sign {
    Negative,
    Always,
    /// A space stands for the plus.
    Space,
}

#[derive(Clone, Copy, Debug)]
pub struct Spec {
    pub fill: CodePoint,
    /// Numbers go right by default, and text left.
    pub align: Option<Align>,
    pub sign: Option<Sign>,
    /// `z`.
    pub no_negative_zero: bool,
    /// `#`.
    pub alternate: bool,
    pub width: usize,
    /// The separator of groups of digits before the point.
    pub grouping: Option<char>,
    pub precision: Option<usize>,
    /// The separator of groups of digits after the point.
    pub fraction_grouping: Option<char>,
    /// The presentation type.
    pub kind: Option<char>,
}

impl Default for Spec {
    fn default() -> Spec {
        Spec::EMPTY
    }
}

impl Spec {
    pub const EMPTY: Spec = Spec {
        fill: CodePoint::from_char(' '),
        align: None,
        sign: None,
        no_negative_zero: false,
        alternate: false,
        width: 0,
        grouping: None,
        precision: None,
        fraction_grouping: None,
        kind: None,
    };

    /// Parses the spec for `subject`. If that is a string, the type defaults to `s` and `0` only sets the fill.
    #[inline]
    pub fn parse(vm: &Vm, text: &Wtf8, subject: &Value) -> PyResult<Spec> {
        let is_text = subject.get::<Str>().is_some();
        let mut spec = Spec { kind: is_text.then_some('s'), ..Spec::EMPTY };
        let mut cursor = Cursor { text, at: 0 };
        let has_fill = cursor.fill_and_align(&mut spec);
        spec.sign = cursor.take_if(|byte| match byte {
            b'-' => Some(Sign::Negative),
            b'+' => Some(Sign::Always),
            b' ' => Some(Sign::Space),
            _ => None,
        });
        spec.no_negative_zero = cursor.skip(b'z');
        spec.alternate = cursor.skip(b'#');
        if !has_fill && cursor.skip(b'0') {
            spec.fill = '0'.into();
            spec.align = spec.align.or((!is_text).then_some(Align::AfterSign));
        }
        spec.width = cursor.number()?.unwrap_or(0);
        spec.grouping = cursor.separator()?;
        if cursor.skip(b'.') {
            spec.precision = cursor.number()?;
            spec.fraction_grouping = cursor.separator()?;
            if spec.precision.is_none() && spec.fraction_grouping.is_none() {
                raise!(ValueError, "Format specifier missing precision");
            }
        }
        spec.kind = cursor.take_char().map(CodePoint::to_char_lossy).or(spec.kind);
        if cursor.at < text.len() {
            raise!(ValueError, "Invalid format specifier '{text}' for object of type '{}'", vm.class_of(subject));
        }
        spec.check_grouping()?;
        Spec::check_length(vm, spec.width)?;
        Ok(spec)
    }

    fn check_grouping(&self) -> PyResult<()> {
        let refused = match (self.grouping, self.kind) {
            (_, Some('n')) => self.grouping.or(self.fraction_grouping),
            (_, None | Some('d' | 'e' | 'E' | 'f' | 'F' | 'g' | 'G' | '%')) => None,
            (Some('_'), Some('b' | 'o' | 'x' | 'X')) => None,
            (grouping, _) => grouping,
        };
        match refused {
            Some(separator) => raise!(ValueError, "Cannot specify '{separator}' with '{}'.", self.shown_kind()),
            None => Ok(()),
        }
    }

    /// Raises MemoryError unless there is room for a field of that width or precision.
    #[inline]
    pub fn check_length(vm: &Vm, characters: usize) -> PyResult<()> {
        match characters {
            0..=0xFFFF => Ok(()),
            _ if characters > Str::MAX_BYTES / 4 => Err(PyErr::bare(Exc::MemoryError)),
            _ => vm.check_allocation(characters, 4),
        }
    }

    fn shown_kind(&self) -> String {
        match self.kind.unwrap_or_default() {
            kind @ '!'..='\x7f' => kind.to_string(),
            kind => format!("\\x{:x}", u32::from(kind)),
        }
    }

    /// The error for a presentation type that `subject` does not have.
    pub fn unknown_kind(&self, vm: &Vm, subject: &Value) -> PyErr {
        error!(ValueError, "Unknown format code '{}' for object of type '{}'", self.shown_kind(), vm.class_of(subject))
    }

    /// Writes `text`, which has `len` characters, filled to the width. The precision is not applied.
    pub fn pad(&self, out: &mut Wtf8Buf, text: &Wtf8, len: usize, default: Align) {
        let (before, after) = self.margins(len, default);
        self.write_fill(out, before);
        out.push_wtf8(text);
        self.write_fill(out, after);
    }

    /// How much fill goes before and after `len` characters.
    #[inline]
    pub(super) fn margins(&self, len: usize, default: Align) -> (usize, usize) {
        let spare = self.width.saturating_sub(len);
        match self.align.unwrap_or(default) {
            Align::Left => (0, spare),
            Align::Center => (spare / 2, spare - spare / 2),
            Align::Right | Align::AfterSign => (spare, 0),
        }
    }

    #[inline]
    pub(super) fn write_fill(&self, out: &mut Wtf8Buf, count: usize) {
        (0..count).for_each(|_| out.push(self.fill));
    }
}

struct Cursor<'a> {
    text: &'a Wtf8,
    at: usize,
}

impl Cursor<'_> {
    #[inline]
    fn take_if<T>(&mut self, meaning: impl FnOnce(u8) -> Option<T>) -> Option<T> {
        self.text.as_bytes().get(self.at).and_then(|&byte| meaning(byte)).inspect(|_| self.at += 1)
    }

    #[inline]
    fn skip(&mut self, expected: u8) -> bool {
        self.take_if(|byte| (byte == expected).then_some(())).is_some()
    }

    #[inline]
    fn take_char(&mut self) -> Option<CodePoint> {
        self.take_if(|byte| byte.is_ascii().then(|| byte.into()))
            .or_else(|| self.text[self.at..].code_points().next().inspect(|next| self.at += next.len_wtf8()))
    }

    /// Returns whether there was a fill character.
    #[inline]
    fn fill_and_align(&mut self, spec: &mut Spec) -> bool {
        let align = |byte| match byte {
            b'<' => Some(Align::Left),
            b'>' => Some(Align::Right),
            b'^' => Some(Align::Center),
            b'=' => Some(Align::AfterSign),
            _ => None,
        };
        if let (Some(fill), Some(align)) = (self.take_char(), self.take_if(align)) {
            (spec.fill, spec.align) = (fill, Some(align));
            return true;
        }
        self.at = 0;
        spec.align = self.take_if(align);
        false
    }

    #[inline]
    fn digit(&mut self) -> Option<u32> {
        if self.text.as_bytes().get(self.at)?.is_ascii() {
            return self.take_if(|byte| char::from(byte).to_digit(10));
        }
        let next = self.text[self.at..].code_points().next()?;
        numeral::decimal_digit(next).inspect(|_| self.at += next.len_wtf8())
    }

    #[inline]
    fn number(&mut self) -> PyResult<Option<usize>> {
        let mut number = None;
        while let Some(digit) = self.digit() {
            number = number.unwrap_or(0_isize).checked_mul(10).and_then(|tens| tens.checked_add(digit as isize));
            if number.is_none() {
                raise!(ValueError, "Too many decimal digits in format string");
            }
        }
        Ok(number.map(isize::unsigned_abs))
    }

    #[inline]
    fn separator(&mut self) -> PyResult<Option<char>> {
        let separator = self.take_if(|byte| matches!(byte, b',' | b'_').then_some(char::from(byte)));
        if separator.is_some_and(|first| self.skip(if first == ',' { b'_' } else { b',' })) {
            raise!(ValueError, "Cannot specify both ',' and '_'.");
        }
        Ok(separator)
    }
}
