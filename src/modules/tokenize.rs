//! `_tokenize`: the tokenizer behind the `tokenize` module.

use std::cell::RefCell;
use std::collections::VecDeque;

use crate::compile::syntax::tokenizer::{Token, TokenKind, Tokenizer};
use crate::compile::{Mode, SourceMap};
use crate::prelude::*;
use crate::vm::Compilation;

pub static MODULE: ModuleDef = ModuleDef::named("_tokenize").types(&[&TOKENIZER_ITER]);

/// The whole input is read and split when the first token is asked for.
struct TokenizerIter {
    /// Taken once it has been read to the end.
    readline: Field<Option<Value>>,
    encoding: Option<String>,
    /// Comments and blank lines give tokens too, and every operator is just `OP`.
    extra_tokens: bool,
    tokens: RefCell<VecDeque<Value>>,
    /// Raised after the last of the tokens.
    error: Field<Option<Value>>,
}

trace_fields!(TokenizerIter: readline, error);
payload!(TokenizerIter, TOKENIZER_ITER);

static TOKENIZER_ITER: TypeDef = TypeDef::of::<TokenizerIter>("_tokenize.TokenizerIter")
    .constructor(|vm, class, args| {
        let ([readline], [extra_tokens, encoding]) =
            args.bind("tokenizeriter", ["/readline"], ["*extra_tokens", "*encoding"])?;
        let encoding = encoding.map(|name| vm.expect_str(name, "tokenizeriter() argument 'encoding'")).transpose()?;
        let iterator = TokenizerIter {
            readline: Field::new(Some(readline.clone())),
            encoding: encoding.map(Ref::to_string),
            extra_tokens: extra_tokens.map_or(Ok(false), |flag| vm.truth(flag))?,
            tokens: RefCell::default(),
            error: Field::default(),
        };
        vm.instantiate(class, Ref::new(iterator))
    })
    .iterator(|vm, this| {
        let this = this.this::<TokenizerIter>();
        if let Some(readline) = this.readline.take() {
            this.split(vm, &this.read_all(vm, &readline)?)?;
        }
        let token = this.tokens.borrow_mut().pop_front();
        token.map(Ok).or_else(|| this.error.take().map(|error| Err(vm.raise(&error)))).transpose()
    });

impl TokenizerIter {
    fn read_all(&self, vm: &Vm, readline: &Value) -> PyResult<String> {
        let mut text = String::new();
        while let Some(line) = vm.catch(Exc::StopIteration, vm.call(readline, &[]))? {
            let line = match (&self.encoding, line.get::<Bytes>(), line.get::<Str>()) {
                (Some(encoding), Some(bytes), _) => vm.decode(bytes, encoding, "replace")?,
                (None, _, Some(line)) => line.clone(),
                (Some(_), ..) => raise!(TypeError, "readline() returned a non-bytes object"),
                (None, ..) => raise!(TypeError, "readline() returned a non-string object"),
            };
            if line.is_empty() {
                break;
            }
            if !text.is_empty() && !text.ends_with('\n') {
                text.push('\n');
            }
            text.push_str(&line.text().to_string_lossy());
        }
        Ok(text)
    }

    fn split(&self, vm: &Vm, text: &str) -> PyResult<()> {
        let (source, operators) = (SourceMap::new(text), vm.import_attribute("token", "EXACT_TOKEN_TYPES")?);
        let (tokens, error) = Tokenizer::run(&source, self.extra_tokens);
        let mut lines = Lines { source: &source, numbers: (0, 0), text: Value::NONE };
        for token in tokens {
            let is_extra = matches!(token.kind, TokenKind::Comment | TokenKind::BlankLine);
            let number = match token.kind {
                _ if is_extra && !self.extra_tokens => continue,
                TokenKind::Operator if !self.extra_tokens => {
                    vm.getitem_optional(&operators, &source.slice(token).into())?
                }
                _ => None,
            };
            let described = self.describe(token, number.unwrap_or_else(|| (token.kind as u8).into()), &mut lines);
            self.tokens.borrow_mut().push_back(described);
        }
        if let Some(mut error) = error {
            if error.message.ends_with("never closed") || error.message.starts_with("unexpected EOF") {
                error.message = "unexpected EOF in multi-line statement".to_owned();
            }
            let error = Compilation::new(vm, name!("<string>"), Mode::Exec).python_error(*error, &source, true);
            self.error.set(Some(vm.exception_object(error)));
        }
        Ok(())
    }

    /// The type, text, start, end and lines of a token.
    fn describe(&self, token: Token, number: Value, lines: &mut Lines) -> Value {
        let source = lines.source;
        let mut text = source.slice(token);
        let [mut start, mut end] = [token.range.start(), token.range.end()].map(|offset| {
            let line = source.line(offset);
            (line, source.text[source.line_start(line).to_usize()..offset.to_usize()].chars().count())
        });
        match token.kind {
            TokenKind::Newline => {
                text = if self.extra_tokens { text } else { "" };
                end = (start.0, start.1 + if self.extra_tokens { text.len().max(1) } else { 0 });
            }
            TokenKind::BlankLine => end = (start.0, start.1 + text.len()),
            TokenKind::Dedent | TokenKind::End if token.range.start().to_usize() == source.text.len() => {
                start = (start.0 + u32::from(start.1 > 0), 0);
                end = start;
            }
            _ => {}
        }
        let pair = |(line, column): (u32, usize)| Value::tuple([line.into(), column.into()]);
        Value::tuple([number, text.into(), pair(start), pair(end), lines.spanning(start.0, end.0)])
    }
}

/// Lets the tokens of one line share its text.
struct Lines<'a> {
    source: &'a SourceMap<'a>,
    numbers: (u32, u32),
    text: Value,
}

impl Lines<'_> {
    fn spanning(&mut self, first: u32, last: u32) -> Value {
        if self.numbers != (first, last) {
            let range = self.source.line_start(first).to_usize()..self.source.line_start(last + 1).to_usize();
            (self.numbers, self.text) = ((first, last), self.source.text[range].into());
        }
        self.text.clone()
    }
}
