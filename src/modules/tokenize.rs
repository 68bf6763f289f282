//! `_tokenize`: the tokenizer behind the `tokenize` module.

use std::cell::RefCell;

use ruff_text_size::Ranged;

use crate::builtins::codecs;
use crate::compile::syntax::tokenizer::{STRAY_BACKSLASH, Token, TokenKind, Tokenizer};
use crate::compile::{CompileError, CompileResult, ErrorKind, Mode, SourceMap};
use crate::prelude::*;
use crate::runtime::Compilation;
use crate::runtime::import;

pub static MODULE: ModuleDef = ModuleDef::named("_tokenize").types(&[&TOKENIZER_ITER]);

const UNFINISHED: &str = "unexpected EOF in multi-line statement";

/// Reads a line only when the next token needs it.
struct TokenizerIter {
    readline: Value,
    encoding: Option<String>,
    /// Comments and blank lines give tokens too, and every operator is just `OP`.
    extra_tokens: bool,
    input: RefCell<Input>,
    /// The text of [`Input::quoted`], which the tokens of one line share.
    quoted_lines: Field<Option<Value>>,
}

#[derive(Default)]
struct Input {
    /// All that has been read. Each line ends in a newline.
    text: String,
    /// The last line was given none.
    has_implicit_newline: bool,
    is_exhausted: bool,
    tokenizer: Tokenizer<'static>,
    /// The end of the latest token.
    place: Place,
    /// The start and the end of the lines of the latest token.
    quoted: (usize, usize),
    /// The start of a comment that was not asked for, and so is part of the next newline.
    skipped_comment: Option<Place>,
}

#[derive(Clone, Copy, Default)]
struct Place {
    offset: usize,
    /// From 0.
    line: usize,
    line_start: usize,
    /// In characters.
    column: usize,
}

trace_fields!(TokenizerIter: readline, quoted_lines);
payload!(TokenizerIter, TOKENIZER_ITER);

static TOKENIZER_ITER: TypeDef = TypeDef::of::<TokenizerIter>("_tokenize.TokenizerIter")
    .new(&NEW)
    .iterator(|vm, this| this.this::<TokenizerIter>().next(vm));

natives!(
    static NEW: Constructor;

    /// An iterator over the tokens in the lines that `readline` returns, which are bytes if there is an encoding.
    fn tokenizeriter(
        vm: &Vm,
        class: &Ref<Class>,
        readline: &Value,
        #[keyword(False)] extra_tokens: bool,
        #[keyword(omitted)] encoding: Option<&str>,
    ) -> PyResult {
        let iterator = TokenizerIter {
            readline: readline.clone(),
            encoding: encoding.map(String::from),
            extra_tokens,
            input: RefCell::new(Input { tokenizer: Tokenizer::new("", extra_tokens), ..<_>::default() }),
            quoted_lines: Field::default(),
        };
        vm.instantiate(class, Ref::new(iterator))
    }
);

impl Input {
    fn next_token(&mut self) -> CompileResult<Option<Token>> {
        let mut tokenizer = std::mem::take(&mut self.tokenizer).resume(&self.text, !self.is_exhausted);
        let token = tokenizer.next_token();
        self.tokenizer = tokenizer.resume("", true);
        token
    }

    fn move_to(&mut self, offset: usize) -> Place {
        let place = &mut self.place;
        for &byte in &self.text.as_bytes()[place.offset..offset] {
            place.offset += 1;
            match byte {
                b'\n' => *place = Place { line: place.line + 1, line_start: place.offset, column: 0, ..*place },
                0x80..0xC0 => {}
                _ => place.column += 1,
            }
        }
        *place
    }

    /// The last line, and its number.
    fn last_line(&self) -> (&str, usize) {
        (self.text.split_terminator('\n').next_back().unwrap_or(""), self.text.matches('\n').count())
    }
}

impl TokenizerIter {
    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        loop {
            let found = self.input.borrow_mut().next_token();
            match found.map_err(|error| self.python_error(vm, *error))? {
                Some(token) if self.extra_tokens => return Ok(Some(Value::tuple(self.describe(token)))),
                Some(Token { kind: TokenKind::BlankLine, .. }) => self.input.borrow_mut().skipped_comment = None,
                Some(Token { kind: TokenKind::Comment, range }) => {
                    let mut input = self.input.borrow_mut();
                    input.skipped_comment = Some(input.move_to(range.start().into()));
                }
                Some(token) => {
                    let mut fields = self.describe(token);
                    if token.kind == TokenKind::Operator
                        && let Some(exact) =
                            vm.getitem_optional(&import::attribute(vm, "token", "EXACT_TOKEN_TYPES")?, &fields[1])?
                    {
                        fields[0] = exact;
                    }
                    return Ok(Some(Value::tuple(fields)));
                }
                None if self.input.borrow().is_exhausted => return Ok(None),
                None => self.read_line(vm)?,
            }
        }
    }

    fn read_line(&self, vm: &Vm) -> PyResult<()> {
        vm.poll()?;
        let line = match vm.catch(Exc::StopIteration, vm.call(&self.readline, &[]))? {
            None => name!("").clone(),
            Some(line) => match (&self.encoding, line.get::<Bytes>(), line.get::<Str>()) {
                (Some(encoding), Some(bytes), _) => codecs::decode(vm, bytes, encoding, "replace")?,
                (None, _, Some(line)) => line.clone(),
                (Some(_), ..) => raise!(TypeError, "readline() returned a non-bytes object"),
                (None, ..) => raise!(TypeError, "readline() returned a non-string object"),
            },
        };
        let Some(line) = line.as_str() else {
            // It has a lone surrogate, for which the codec has the right error.
            return codecs::encode(vm, &line, "utf-8", "strict").map(drop);
        };
        let mut input = self.input.borrow_mut();
        if i32::try_from(input.text.len() + line.len()).is_err() || input.text.try_reserve(line.len() + 1).is_err() {
            raise!(MemoryError, "source code is too large");
        }
        // `readline` may itself have run this iterator to its end.
        input.is_exhausted |= line.is_empty();
        if !input.is_exhausted {
            input.has_implicit_newline = !line.ends_with('\n');
            input.text.push_str(line);
            if input.has_implicit_newline {
                input.text.push('\n');
            }
        }
        Ok(())
    }

    fn python_error(&self, vm: &Vm, error: CompileError) -> PyErr {
        let (input, filename) = (self.input.borrow(), name!("<string>"));
        let (text, line) = input.last_line();
        let line_end = text.chars().count() + 1;
        let (class, message, offset) = match error.kind {
            _ if error.message.ends_with("never closed") => (Exc::SyntaxError, UNFINISHED, 0),
            _ if error.message.starts_with("unexpected EOF") => (Exc::SyntaxError, UNFINISHED, line_end),
            ErrorKind::Indentation => (Exc::IndentationError, &*error.message, line_end),
            ErrorKind::Tab => (Exc::TabError, &*error.message, line_end),
            _ if error.message == STRAY_BACKSLASH => (Exc::SyntaxError, STRAY_BACKSLASH, line_end),
            _ => return Compilation::new(vm, filename, Mode::Exec).parsing_error(error, &SourceMap::new(&input.text)),
        };
        let details =
            Value::tuple([filename.to_value(), line.into(), offset.into(), text.into(), Value::NONE, Value::NONE]);
        PyErr::with_arguments(class, Tuple::of([message.into(), details]))
    }

    /// The type, text, start, end and lines of a token.
    fn describe(&self, token: Token) -> [Value; 5] {
        let input = &mut *self.input.borrow_mut();
        let is_newline = matches!(token.kind, TokenKind::Newline | TokenKind::BlankLine);
        let is_trailing = token.start().to_usize() == input.text.len();
        let start = input.move_to(token.start().into());
        let start = input.skipped_comment.take().unwrap_or(start);
        let last = input.move_to(token.end().to_usize() - usize::from(is_newline && !token.range.is_empty()));
        let mut text = &input.text[start.offset..token.end().to_usize()];
        let (mut from, mut to) = ((start.line + 1, start.column as i64), (last.line + 1, last.column as i64));
        match token.kind {
            _ if is_newline && !self.extra_tokens => text = text.trim_end_matches('\n'),
            _ if is_newline && input.has_implicit_newline && token.end().to_usize() == input.text.len() => {
                (text, to.1) = ("", to.1 + 1);
            }
            _ if is_newline => to.1 += 1,
            TokenKind::Indent | TokenKind::Dedent | TokenKind::End if !self.extra_tokens => {
                from = (from.0 - usize::from(is_trailing), -1);
                (text, to) = ("", from);
            }
            _ => {}
        }
        if input.quoted.0 != start.line_start || input.quoted.1 <= last.offset {
            let line_end =
                input.text[last.offset..].find('\n').map_or(last.offset, |newline| last.offset + newline + 1);
            let is_cut = input.has_implicit_newline && line_end == input.text.len() && !is_trailing;
            input.quoted = (start.line_start, line_end);
            self.quoted_lines.set(Some(input.text[start.line_start..line_end - usize::from(is_cut)].into()));
        }
        let pair = |(line, column): (usize, i64)| Value::tuple([line.into(), Value::int(column)]);
        [(token.kind as u8).into(), text.into(), pair(from), pair(to), self.quoted_lines.get().into()]
    }
}
