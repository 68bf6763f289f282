//! Turns byte offsets in the source into lines and columns.

use std::cell::Cell;

use ruff_python_ast::AtomicNodeIndex;
use ruff_text_size::{Ranged, TextRange, TextSize};

use super::{CompileError, Constant, ErrorKind, Position, Warning};

/// In a map without text, every line is this many bytes long.
const GRID_WIDTH: u32 = 2048;

/// Source text whose lines all end in `\n`, with an index of those lines.
pub struct SourceMap<'a> {
    pub text: &'a str,
    /// Empty if there is no text.
    line_starts: Vec<u32>,
    /// Successive queries are mostly about one line.
    recent_line: Cell<usize>,
    constants: Vec<Constant>,
}

impl<'a> SourceMap<'a> {
    pub fn new(text: &'a str) -> Self {
        let later_lines = memchr::memchr_iter(b'\n', text.as_bytes()).map(|newline| newline as u32 + 1);
        Self { text, line_starts: std::iter::once(0).chain(later_lines).collect(), ..Self::without_text(Vec::new()) }
    }

    /// For a tree that was built and not parsed. Its offsets come from [`Self::grid_offset`],
    /// and a node that has an index stands for that one of `constants`.
    pub fn without_text(constants: Vec<Constant>) -> Self {
        Self { text: "", line_starts: Vec::new(), recent_line: Cell::new(1), constants }
    }

    pub fn grid_offset(line: i64, column: i64) -> TextSize {
        let clamp = |number: i64, end: u32| number.clamp(0, i64::from(end) - 1) as u32;
        TextSize::new(clamp(line, u32::MAX / GRID_WIDTH) * GRID_WIDTH + clamp(column, GRID_WIDTH))
    }

    pub fn embedded_constant(&self, node: &AtomicNodeIndex) -> Option<&Constant> {
        self.constants.get(node.load().as_u32()? as usize)
    }

    /// The number, from 1, of the line that holds `offset`.
    pub fn line(&self, offset: TextSize) -> u32 {
        let (offset, recent) = (offset.to_u32(), self.recent_line.get());
        if self.line_starts.is_empty() {
            return offset / GRID_WIDTH;
        }
        if offset < self.line_starts[recent - 1] || self.line_starts.get(recent).is_some_and(|&next| offset >= next) {
            self.recent_line.set(self.line_starts.partition_point(|&start| start <= offset));
        }
        self.recent_line.get() as u32
    }

    /// A line after the last starts at the end of the text.
    pub fn line_start(&self, line: u32) -> TextSize {
        if self.line_starts.is_empty() {
            return Self::grid_offset(line.into(), 0);
        }
        self.line_starts.get(line as usize - 1).map_or(TextSize::of(self.text), |&start| start.into())
    }

    /// The text of a line, without its newline.
    pub fn line_text(&self, line: u32) -> &'a str {
        let start = self.line_starts.get((line as usize).wrapping_sub(1));
        start.and_then(|&start| self.text.get(start as usize..)?.split('\n').next()).unwrap_or("")
    }

    pub fn position(&self, range: TextRange) -> Position {
        let (line, end_line) = (self.line(range.start()), self.line(range.end()));
        let column = (range.start() - self.line_start(line)).to_u32();
        let end_column = (range.end() - self.line_start(end_line)).to_u32();
        Position { line, end_line, column, end_column }
    }

    pub fn slice(&self, node: impl Ranged) -> &'a str {
        self.text.get(node.start().to_usize()..node.end().to_usize()).unwrap_or("")
    }

    /// The range of a `def` or `class` without its decorators, which is the one Python reports.
    pub fn definition_range(&self, whole: TextRange, name: TextRange, keywords: &[&str]) -> TextRange {
        let mut before = self.slice(TextRange::new(whole.start(), name.start().max(whole.start())));
        for keyword in keywords.iter().rev() {
            match before.trim_end_matches([' ', '\t', '\x0c', '\\', '\n']).strip_suffix(keyword) {
                Some(rest) => before = rest,
                None => return whole,
            }
        }
        whole.add_start(TextSize::of(before))
    }

    pub fn error(&self, node: impl Ranged, message: impl Into<String>) -> Box<CompileError> {
        CompileError::new(ErrorKind::Syntax, message, self.position(node.range()))
    }

    pub fn warning(&self, node: impl Ranged, message: impl Into<String>) -> Warning {
        Warning { message: message.into(), position: self.position(node.range()) }
    }
}
