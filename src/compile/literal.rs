//! The values of literals, and of the expressions that are constant without any arithmetic.

use std::hash::{Hash, Hasher};

use dashu_int::{IBig, UBig};
use ruff_python_ast::{
    self as ast, ConversionFlag, Expr, ExprContext, FStringPart, InterpolatedElement, InterpolatedStringElement,
    Number, Operator, Stmt, UnaryOp,
};
use ruff_text_size::{Ranged, TextRange, TextSize};
use rustpython_wtf8::{CodePoint, Wtf8, Wtf8Buf};

use super::{Constant, SourceMap};

/// Folding is tried at every level of an expression, so its own reach must be bounded.
const MAX_FOLD_DEPTH: u32 = 16;

impl Constant {
    pub fn text(text: &str) -> Self {
        Self::Str(text.into())
    }

    pub fn integer(value: IBig) -> Self {
        i64::try_from(&value).map_or(Self::BigInt(value), Self::Int)
    }

    pub fn is_true(&self) -> bool {
        match self {
            Self::None => false,
            Self::Bool(value) => *value,
            Self::Int(value) => *value != 0,
            Self::Float(value) => *value != 0.0,
            Self::Complex(real, imaginary) => *real != 0.0 || *imaginary != 0.0,
            Self::Str(text) => !text.is_empty(),
            Self::Bytes(bytes) => !bytes.is_empty(),
            Self::Tuple(items) | Self::FrozenSet(items) => !items.is_empty(),
            Self::Ellipsis | Self::BigInt(_) | Self::Slice(_) | Self::Code(_) => true,
        }
    }

    pub fn type_name(&self) -> &'static str {
        match self {
            Self::None => "NoneType",
            Self::Bool(_) => "bool",
            Self::Ellipsis => "ellipsis",
            Self::Int(_) | Self::BigInt(_) => "int",
            Self::Float(_) => "float",
            Self::Complex(..) => "complex",
            Self::Str(_) => "str",
            Self::Bytes(_) => "bytes",
            Self::Tuple(_) => "tuple",
            Self::FrozenSet(_) => "frozenset",
            Self::Slice(_) => "slice",
            Self::Code(_) => "code",
        }
    }

    fn negated(self) -> Option<Self> {
        match self {
            Self::Int(value) => Some(value.checked_neg().map_or_else(|| Self::BigInt(-IBig::from(value)), Self::Int)),
            Self::BigInt(value) => Some(Self::integer(-value)),
            Self::Float(value) => Some(Self::Float(-value)),
            Self::Complex(real, imaginary) => Some(Self::Complex(-real, -imaginary)),
            _ => None,
        }
    }
}

/// Two constants are equal if one can stand for the other: `1` and `1.0` differ, as do `0.0` and `-0.0`.
impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::None, Self::None) | (Self::Ellipsis, Self::Ellipsis) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::BigInt(a), Self::BigInt(b)) => a == b,
            (Self::Float(a), Self::Float(b)) => a.to_bits() == b.to_bits(),
            (Self::Complex(a, i), Self::Complex(b, j)) => (a.to_bits(), i.to_bits()) == (b.to_bits(), j.to_bits()),
            (Self::Str(a), Self::Str(b)) => a == b,
            (Self::Bytes(a), Self::Bytes(b)) => a == b,
            (Self::Tuple(a), Self::Tuple(b)) | (Self::FrozenSet(a), Self::FrozenSet(b)) => a == b,
            (Self::Slice(a), Self::Slice(b)) => a == b,
            (Self::Code(a), Self::Code(b)) => std::ptr::eq(&**a, &**b),
            _ => false,
        }
    }
}

impl Eq for Constant {}

impl Hash for Constant {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Self::None | Self::Ellipsis => {}
            Self::Bool(value) => value.hash(state),
            Self::Int(value) => value.hash(state),
            Self::BigInt(value) => value.hash(state),
            Self::Float(value) => value.to_bits().hash(state),
            Self::Complex(real, imaginary) => (real.to_bits(), imaginary.to_bits()).hash(state),
            Self::Str(text) => text.as_bytes().hash(state),
            Self::Bytes(bytes) => bytes.hash(state),
            Self::Tuple(items) | Self::FrozenSet(items) => items.hash(state),
            Self::Slice(parts) => parts.hash(state),
            Self::Code(code) => std::ptr::hash(&**code, state),
        }
    }
}

/// The value of `expr` if it is a single literal.
pub fn value(expr: &Expr, source: &SourceMap) -> Option<Constant> {
    Some(match expr {
        Expr::NoneLiteral(_) => Constant::None,
        Expr::EllipsisLiteral(node) => {
            source.embedded_constant(&node.node_index).cloned().unwrap_or(Constant::Ellipsis)
        }
        Expr::BooleanLiteral(literal) => Constant::Bool(literal.value),
        Expr::NumberLiteral(literal) => number(&literal.value),
        Expr::StringLiteral(literal) => Constant::Str(string(literal, source)),
        Expr::BytesLiteral(literal) => Constant::Bytes(literal.value.bytes().collect()),
        _ => return None,
    })
}

/// The value of `expr` if it is made of literals, signs, `not` and tuples.
pub fn fold(expr: &Expr, source: &SourceMap) -> Option<Constant> {
    fold_within(expr, source, MAX_FOLD_DEPTH)
}

fn fold_within(expr: &Expr, source: &SourceMap, depth: u32) -> Option<Constant> {
    let inner = |expr| fold_within(expr, source, depth.checked_sub(1)?);
    match expr {
        Expr::Tuple(tuple) if tuple.ctx == ExprContext::Load => {
            tuple.elts.iter().map(inner).collect::<Option<_>>().map(Constant::Tuple)
        }
        Expr::UnaryOp(unary) => match (unary.op, inner(&unary.operand)?) {
            (UnaryOp::Not, operand) => Some(Constant::Bool(!operand.is_true())),
            (UnaryOp::USub, operand) => operand.negated(),
            (UnaryOp::UAdd, operand @ (Constant::Int(_) | Constant::Float(_))) => Some(operand),
            _ => None,
        },
        _ => value(expr, source),
    }
}

/// The value of a literal in a pattern, where `1 + 2j` counts as one.
pub fn in_pattern(expr: &Expr, source: &SourceMap) -> Option<Constant> {
    let Expr::BinOp(sum) = expr else { return fold(expr, source) };
    let Constant::Complex(_, imaginary) = fold(&sum.right, source)? else { return None };
    let real = match fold(&sum.left, source)? {
        Constant::Int(value) => value as f64,
        Constant::BigInt(value) => value.to_f64().value(),
        Constant::Float(value) => value,
        _ => return None,
    };
    Some(Constant::Complex(real, if sum.op == Operator::Sub { -imaginary } else { imaginary }))
}

fn number(number: &Number) -> Constant {
    match number {
        Number::Int(int) => int.as_i64().map_or_else(|| big_integer(&int.to_string()), Constant::Int),
        Number::Float(value) => Constant::Float(*value),
        Number::Complex { real, imag } => Constant::Complex(*real, *imag),
    }
}

fn big_integer(token: &str) -> Constant {
    let token = token.replace('_', "").to_ascii_lowercase();
    let (value, _radix) = UBig::from_str_with_radix_prefix(&token).expect("the lexer checked the digits");
    Constant::integer(value.into())
}

pub fn string(literal: &ast::ExprStringLiteral, source: &SourceMap) -> Wtf8Buf {
    if let Some(Constant::Str(text)) = source.embedded_constant(&literal.node_index) {
        return text.clone();
    }
    let mut text = Wtf8Buf::new();
    for part in &literal.value {
        push_text(&mut text, &part.value, part.range, source);
    }
    text
}

/// Appends `parsed`, the parser's reading of the literal at `range`, in which lone surrogates became U+FFFD.
fn push_text(text: &mut Wtf8Buf, parsed: &str, range: TextRange, source: &SourceMap) {
    const REPLACEMENT: char = char::REPLACEMENT_CHARACTER;
    if parsed.is_ascii() || !parsed.contains(REPLACEMENT) {
        return text.push_str(parsed);
    }
    let mut originals = replaced_code_points(source.slice(range)).into_iter();
    // A raw literal has no escapes, so its replacement characters are all real.
    let has_escapes = originals.len() == parsed.matches(REPLACEMENT).count();
    for character in parsed.chars() {
        let original = if character == REPLACEMENT && has_escapes { originals.next() } else { None };
        text.push(original.unwrap_or(character.into()));
    }
}

/// What each thing in `spelling` that the parser reads as U+FFFD really stands for.
fn replaced_code_points(spelling: &str) -> Vec<CodePoint> {
    const BY_NAME: &str = "N{REPLACEMENT CHARACTER}";
    let mut found = Vec::new();
    let mut characters = spelling.chars();
    while let Some(character) = characters.next() {
        let rest = characters.as_str();
        let hexadecimal = |digits: usize| rest.get(1..=digits).and_then(|text| u32::from_str_radix(text, 16).ok());
        let code = match (character, rest.bytes().next()) {
            ('\\', Some(b'\\')) => characters.next().map(u32::from),
            ('\\', Some(b'u')) => hexadecimal(4),
            ('\\', Some(b'U')) => hexadecimal(8),
            ('\\', _) => rest.get(..BY_NAME.len()).filter(|name| name.eq_ignore_ascii_case(BY_NAME)).map(|_| 0xFFFD),
            _ => Some(character.into()),
        };
        found.extend(code.filter(|code| matches!(code, 0xD800..=0xDFFF | 0xFFFD)).and_then(CodePoint::from_u32));
    }
    found
}

/// A stretch of an f-string, a t-string or a format specification.
pub enum Piece<'a> {
    /// Never empty, and never next to another.
    Text(Wtf8Buf, TextRange),
    Field(&'a InterpolatedElement),
}

pub fn f_string_pieces<'a>(string: &'a ast::ExprFString, source: &SourceMap) -> Vec<Piece<'a>> {
    let mut pieces = Vec::new();
    for part in &string.value {
        match part {
            FStringPart::Literal(literal) => add_text(&mut pieces, &literal.value, literal.range, source),
            FStringPart::FString(part) => add_elements(&mut pieces, &part.elements, source),
        }
    }
    pieces
}

pub fn pieces<'a>(
    elements: impl IntoIterator<Item = &'a InterpolatedStringElement>,
    source: &SourceMap,
) -> Vec<Piece<'a>> {
    let mut pieces = Vec::new();
    add_elements(&mut pieces, elements, source);
    pieces
}

fn add_elements<'a>(
    pieces: &mut Vec<Piece<'a>>,
    elements: impl IntoIterator<Item = &'a InterpolatedStringElement>,
    source: &SourceMap,
) {
    for element in elements {
        match element {
            InterpolatedStringElement::Literal(literal) => add_text(pieces, &literal.value, literal.range, source),
            InterpolatedStringElement::Interpolation(field) => {
                if let Some(debug) = &field.debug_text {
                    let range = TextRange::at(field.start() + TextSize::of('{'), TextSize::of(debug.as_str()));
                    add_text(pieces, &without_comments(debug.as_str()), range, source);
                }
                pieces.push(Piece::Field(field));
            }
        }
    }
}

fn add_text(pieces: &mut Vec<Piece>, parsed: &str, range: TextRange, source: &SourceMap) {
    if let Some(Piece::Text(text, whole)) = pieces.last_mut() {
        *whole = whole.cover(range);
        push_text(text, parsed, range, source);
    } else if !parsed.is_empty() {
        let mut text = Wtf8Buf::new();
        push_text(&mut text, parsed, range, source);
        pieces.push(Piece::Text(text, range));
    }
}

fn without_comments(code: &str) -> String {
    let (mut quote, mut is_escaped, mut in_comment) = (None, false, false);
    let keep = |&character: &char| {
        match character {
            _ if in_comment => in_comment = character != '\n',
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            '\'' | '"' if quote.is_none() => quote = Some(character),
            _ if quote == Some(character) => quote = None,
            '#' => in_comment = quote.is_none(),
            _ => {}
        }
        !in_comment
    };
    code.chars().filter(keep).collect()
}

/// The conversion that applies to `field`: `{x=}` implies `!r`.
pub fn conversion(field: &InterpolatedElement) -> ConversionFlag {
    match field.conversion {
        ConversionFlag::None if field.debug_text.is_some() && field.format_spec.is_none() => ConversionFlag::Repr,
        written => written,
    }
}

/// The expression of a t-string's field, as it was written.
pub fn field_source(field: &InterpolatedElement, source: &SourceMap) -> String {
    if source.text.is_empty() {
        let Some(Constant::Str(text)) = source.embedded_constant(&field.node_index) else { return String::new() };
        return text.to_string_lossy().into_owned();
    }
    if let Some(debug) = &field.debug_text {
        return without_comments(debug.as_str()).rsplit_once('=').map_or_else(String::new, |(code, _)| code.to_owned());
    }
    let delimiter = field.format_spec.as_ref().map_or(field.end(), |spec| spec.start()) - TextSize::of(':');
    let inside = without_comments(source.slice(TextRange::new(field.start() + TextSize::of('{'), delimiter)));
    match inside.rsplit_once('!') {
        Some((code, _)) if !field.conversion.is_none() => code.to_owned(),
        _ => inside,
    }
}

pub fn docstring(body: &[Stmt]) -> Option<&ast::ExprStringLiteral> {
    body.first()?.as_expr_stmt()?.value.as_string_literal_expr()
}

/// Expands tabs and removes the indentation that the lines after the first have in common.
pub fn dedent_docstring(text: &Wtf8) -> Wtf8Buf {
    let expanded = expand_tabs(text.as_bytes());
    let indentation = |line: &[u8]| line.iter().take_while(|&&byte| byte == b' ').count();
    let lines = || expanded.split_inclusive(|&byte| byte == b'\n');
    let filled_lines = lines().skip(1).filter(|line| !matches!(line.get(indentation(line)), None | Some(b'\n')));
    let margin = filled_lines.map(indentation).min().unwrap_or(0);
    let mut dedented = Vec::with_capacity(expanded.len());
    for (index, line) in lines().enumerate() {
        let removed = if index == 0 { indentation(line) } else { indentation(line).min(margin) };
        dedented.extend_from_slice(&line[removed..]);
    }
    Wtf8Buf::from_bytes(dedented).unwrap_or_else(|_| text.to_owned())
}

fn expand_tabs(text: &[u8]) -> Vec<u8> {
    if !text.contains(&b'\t') {
        return text.to_vec();
    }
    let (mut expanded, mut column) = (Vec::new(), 0);
    for &byte in text {
        if byte == b'\t' {
            expanded.resize(expanded.len() + 8 - column % 8, b' ');
        } else {
            expanded.push(byte);
        }
        column = match byte {
            b'\t' | b'\n' | b'\r' => 0,
            0x80..=0xBF => column,
            _ => column + 1,
        };
    }
    expanded
}
