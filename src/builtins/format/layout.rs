//! Signs, padding and groups of digits, which are the same for every kind of number.

use super::{Align, Sign, Spec};
use crate::prelude::*;

/// A number's text in parts, all ASCII.
#[derive(Default)]
pub struct Parts<'a> {
    pub negative: bool,
    /// `0x` or its like.
    pub prefix: &'a str,
    /// The digits before the point.
    pub whole: &'a str,
    /// Zeros are put in front until there are this many of them.
    pub min_whole: usize,
    /// The point and the digits after it.
    pub fraction: &'a str,
    /// An exponent, `%`, `inf` or `nan`.
    pub suffix: &'a str,
}

impl Parts<'_> {
    #[inline]
    pub fn write(&self, out: &mut Wtf8Buf, spec: &Spec) {
        let sign = match spec.sign {
            _ if self.negative => "-",
            Some(Sign::Always) => "+",
            Some(Sign::Space) => " ",
            _ => "",
        };
        let fraction_separators = spec.fraction_grouping.map_or(0, |_| self.fraction.len().saturating_sub(2) / 3);
        let others = sign.len() + self.prefix.len() + self.fraction.len() + fraction_separators + self.suffix.len();
        let pads_inside = spec.align == Some(Align::AfterSign);
        let grouping = spec.grouping.filter(|_| !self.whole.is_empty());
        let group = if matches!(spec.kind, Some('b' | 'o' | 'x' | 'X')) { 4 } else { 3 };

        let mut digits = self.whole.len().max(self.min_whole);
        if grouping.is_some() && pads_inside && spec.fill == '0' {
            // Zeros that pad are grouped like any other digits.
            let room = spec.width.saturating_sub(others);
            digits = digits.max(room - room.saturating_sub(1) / (group + 1));
        }
        let separators = grouping.map_or(0, |_| (digits - 1) / group);
        let (before, after) = spec.margins(others + digits + separators, Align::Right);

        spec.write_fill(out, if pads_inside { 0 } else { before });
        push_unless_empty(out, sign);
        push_unless_empty(out, self.prefix);
        spec.write_fill(out, if pads_inside { before } else { 0 });
        let zeros = std::iter::repeat_n('0', digits - self.whole.len());
        if let Some(separator) = grouping {
            write_groups(out, zeros.chain(self.whole.chars()), (digits - 1) % group + 1, group, separator);
        } else {
            out.extend(zeros);
            out.push_str(self.whole);
        }
        match spec.fraction_grouping {
            Some(separator) => write_groups(out, self.fraction.chars(), ".123".len(), 3, separator),
            None => push_unless_empty(out, self.fraction),
        }
        push_unless_empty(out, self.suffix);
        spec.write_fill(out, after);
    }
}

#[inline]
fn push_unless_empty(out: &mut Wtf8Buf, text: &str) {
    if !text.is_empty() {
        out.push_str(text);
    }
}

fn write_groups(out: &mut Wtf8Buf, digits: impl Iterator<Item = char>, first: usize, group: usize, separator: char) {
    let mut left_in_group = first;
    for digit in digits {
        if left_in_group == 0 {
            out.push_char(separator);
            left_in_group = group;
        }
        out.push_char(digit);
        left_in_group -= 1;
    }
}
