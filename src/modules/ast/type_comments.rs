//! Finds the `# type:` comments of a source, and the nodes that they belong to.

use std::cell::Cell;

use ruff_python_ast::Stmt;
use ruff_text_size::{Ranged, TextRange, TextSize};

use crate::compile::syntax::tokenizer::{TokenKind, Tokenizer};
use crate::compile::{CompileResult, SourceMap};

struct TypeComment<'a> {
    text: &'a str,
    range: TextRange,
    /// Where the code before it ends, less a comma.
    preceding_end: TextSize,
    /// Where the code after it starts.
    following_start: TextSize,
    has_own_line: bool,
    is_claimed: Cell<bool>,
}

#[derive(Default)]
pub struct TypeComments<'a> {
    comments: Vec<TypeComment<'a>>,
    /// The line and the tag of each `# type: ignore`.
    pub ignores: Vec<(u32, &'a str)>,
}

fn type_text(comment: &str) -> Option<&str> {
    Some(comment[1..].trim_start_matches([' ', '\t']).strip_prefix("type:")?.trim_start_matches([' ', '\t']))
}

fn ignore_tag(text: &str) -> Option<&str> {
    text.strip_prefix("ignore")
        .filter(|tag| !tag.starts_with(|next: char| next.is_ascii_alphanumeric() || !next.is_ascii()))
}

impl<'a> TypeComments<'a> {
    pub fn find(source: &SourceMap<'a>) -> CompileResult<Self> {
        let (mut found, mut tokenizer) = (Self::default(), Tokenizer::new(source.text, false));
        let (mut preceding_end, mut has_own_line, mut settled) = (TextSize::default(), true, 0);
        while let Some(token) = tokenizer.next_token()? {
            match token.kind {
                TokenKind::Comment => {
                    let Some(text) = type_text(source.slice(token)) else { continue };
                    if let Some(tag) = ignore_tag(text) {
                        found.ignores.push((source.line(token.start()), tag));
                        continue;
                    }
                    let range = TextRange::new(token.end() - TextSize::of(text), token.end());
                    let (following_start, is_claimed) = (token.end(), Cell::new(false));
                    found.comments.push(TypeComment {
                        text,
                        range,
                        preceding_end,
                        following_start,
                        has_own_line,
                        is_claimed,
                    });
                }
                TokenKind::Newline => has_own_line = true,
                TokenKind::BlankLine | TokenKind::Indent | TokenKind::Dedent => {}
                _ => {
                    found.comments[settled..].iter_mut().for_each(|comment| comment.following_start = token.start());
                    (settled, has_own_line) = (found.comments.len(), false);
                    if source.slice(token) != "," {
                        preceding_end = token.end();
                    }
                }
            }
        }
        Ok(found)
    }

    /// The comment of an assignment or a parameter.
    pub fn after(&self, node: impl Ranged) -> Option<&'a str> {
        let next = self.comments.get(self.comments.partition_point(|comment| comment.range.start() < node.end()))?;
        (next.preceding_end <= node.end() && !next.has_own_line).then(|| next.claim())
    }

    /// The comment of a compound statement. That of a function may be on a line of its own.
    pub fn before(&self, body: &[Stmt], is_function: bool) -> Option<&'a str> {
        let start = body.first()?.start();
        let next = self.comments.get(self.comments.partition_point(|comment| comment.following_start < start))?;
        (next.following_start == start && (is_function || !next.has_own_line)).then(|| next.claim())
    }

    /// Refuses a comment that no node has asked for.
    pub fn check_claimed(&self, source: &SourceMap) -> CompileResult {
        let Some(index) = self.comments.iter().position(|comment| !comment.is_claimed.get()) else { return Ok(()) };
        let stray = &self.comments[index];
        let is_second = self.comments[..index].last().is_some_and(|first| {
            first.preceding_end == stray.preceding_end && source.text[..first.preceding_end.into()].ends_with(':')
        });
        Err(match is_second {
            true => source.error(
                TextRange::empty(stray.following_start - TextSize::new(1)),
                "Cannot have two type comments on def",
            ),
            false => source.error(stray.range, "invalid syntax"),
        })
    }
}

impl<'a> TypeComment<'a> {
    fn claim(&self) -> &'a str {
        self.is_claimed.set(true);
        self.text
    }
}
