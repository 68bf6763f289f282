//! Respells what the parser would misread. Nothing moves, so the tree's offsets hold for the original.

use ruff_python_ast::token::{Token, TokenKind};
use ruff_python_ast::visitor::transformer::{self, Transformer};
use ruff_python_ast::{Expr, Mod, Stmt};
use ruff_text_size::{Ranged, TextSize};

use super::tokenizer::{self, Tokenizer};
use crate::compile::{CompileResult, SourceMap, with_stack_room};

const MATCH: &str = "match";
const MATCH_STAND_IN: &str = "MATCH";

fn overwrite(text: &mut String, start: TextSize, spelling: &str) {
    text.replace_range(start.to_usize()..start.to_usize() + spelling.len(), spelling);
}

/// After a semicolon `match` can only be a name. With `has_diamonds`, `<>` is an operator.
pub fn misread_tokens(text: &str, tokens: &[Token], has_diamonds: bool) -> Option<String> {
    let mut respelt = None;
    for pair in tokens.windows(2) {
        let (token, spelling) = match (pair[0].kind(), pair[1].kind()) {
            (TokenKind::Semi, _) if &text[pair[1].range()] == MATCH => (pair[1], MATCH_STAND_IN),
            (TokenKind::Less, TokenKind::Greater) if has_diamonds && pair[0].end() == pair[1].start() => {
                (pair[0], "!=")
            }
            _ => continue,
        };
        overwrite(respelt.get_or_insert_with(|| text.to_owned()), token.start(), spelling);
    }
    respelt
}

/// Gives back their names to the variables that [`misread_tokens`] renamed.
pub fn restore_names(root: &mut Mod, source: &SourceMap) {
    if let Mod::Module(module) = root {
        Restorer(source).visit_body(&mut module.body);
    }
}

struct Restorer<'a>(&'a SourceMap<'a>);

impl Transformer for Restorer<'_> {
    fn visit_stmt(&self, statement: &mut Stmt) {
        with_stack_room(|| transformer::walk_stmt(self, statement));
    }

    fn visit_expr(&self, expr: &mut Expr) {
        match expr {
            Expr::Name(name) if self.0.slice(name.range) == MATCH => name.id = MATCH.into(),
            _ => with_stack_room(|| transformer::walk_expr(self, expr)),
        }
    }
}

/// Turns `(a, *b, **c) -> d` into `[a,  b,   c] ,  d`.
pub fn function_type(source: &SourceMap) -> CompileResult<String> {
    use tokenizer::TokenKind::{BlankLine, Comment};
    let (mut tokenizer, mut text) = (Tokenizer::new(source.text, false), source.text.to_owned());
    let (mut depth, mut stars, mut previous) = (0, 0, "");
    let (mut is_past_arguments, mut is_past_arrow) = (false, false);
    while let Some(token) = tokenizer.next_token()? {
        if matches!(token.kind, BlankLine | Comment) {
            continue;
        }
        let spelling = source.slice(token);
        let starts_argument = depth == 1 && !is_past_arguments && matches!(previous, "(" | ",");
        let refuse = || Err(source.error(token, "invalid syntax"));
        match spelling {
            "(" if depth == 0 && !is_past_arguments => overwrite(&mut text, token.start(), "["),
            ")" if starts_argument && previous == "," => return refuse(),
            ")" if depth == 1 && !is_past_arguments => {
                overwrite(&mut text, token.start(), "]");
                is_past_arguments = true;
            }
            "*" | "**" if starts_argument && spelling.len() > stars => {
                stars = spelling.len();
                overwrite(&mut text, token.start(), &"  "[..stars]);
            }
            "->" if is_past_arguments && !is_past_arrow => {
                overwrite(&mut text, token.start(), ", ");
                is_past_arrow = true;
            }
            "*" | "**" if starts_argument || depth == 1 && matches!(previous, "*" | "**") => return refuse(),
            "for" if depth == 1 && !is_past_arguments => return refuse(),
            "," if depth == 0 || depth == 1 && stars == 2 && !is_past_arguments => return refuse(),
            "" | "\n" | "*" if previous == "->" => return refuse(),
            _ if starts_argument && stars > 0 || depth == 0 && !is_past_arrow => return refuse(),
            _ => {}
        }
        depth += i32::from(matches!(spelling, "(" | "[" | "{")) - i32::from(matches!(spelling, ")" | "]" | "}"));
        previous = spelling;
    }
    Ok(text)
}

/// Where `<>` is the operator, `!=` is not.
pub fn refuse_not_equal(tokens: &[Token], source: &SourceMap) -> CompileResult {
    match tokens.iter().find(|token| token.kind() == TokenKind::NotEqual && source.slice(token) == "!=") {
        Some(token) => Err(source.error(token, "with Barry as BDFL, use '<>' instead of '!='")),
        None => Ok(()),
    }
}
