//! `SyntaxWarning`s for code that is legal but almost surely a slip.

use ruff_python_ast::{self as ast, CmpOp, Expr};

use super::{Constant, SourceMap, Warning, literal};

pub fn check_expression(expr: &Expr, source: &SourceMap) -> Option<Warning> {
    match expr {
        Expr::Compare(compare) => identity_with_literal(compare, source),
        Expr::Call(call) if !call.func.is_lambda_expr() => {
            let kind = evident_type(&call.func, source)?;
            Some(source.warning(&*call.func, format!("'{kind}' object is not callable; perhaps you missed a comma?")))
        }
        Expr::Subscript(subscript) if subscript.ctx.is_load() => impossible_subscript(subscript, source),
        _ => None,
    }
}

pub fn check_assertion(assertion: &ast::StmtAssert, source: &SourceMap) -> Option<Warning> {
    let is_tuple = assertion.test.as_tuple_expr().is_some_and(|tuple| !tuple.elts.is_empty());
    is_tuple.then(|| source.warning(assertion, "assertion is always true, perhaps remove parentheses?"))
}

fn identity_with_literal(compare: &ast::ExprCompare, source: &SourceMap) -> Option<Warning> {
    let lefts = std::iter::once(&*compare.left).chain(&compare.comparators);
    lefts.zip(&compare.ops).zip(&compare.comparators).find_map(|((left, operator), right)| {
        let (written, meant) = match operator {
            CmpOp::Is => ("is", "=="),
            CmpOp::IsNot => ("is not", "!="),
            _ => return None,
        };
        let mut constants = [left, right].into_iter().filter_map(|operand| literal::fold(operand, source));
        let constant =
            constants.find(|value| !matches!(value, Constant::None | Constant::Bool(_) | Constant::Ellipsis))?;
        let kind = constant.type_name();
        Some(source.warning(compare, format!("\"{written}\" with '{kind}' literal. Did you mean \"{meant}\"?")))
    })
}

fn impossible_subscript(subscript: &ast::ExprSubscript, source: &SourceMap) -> Option<Warning> {
    let problem = match evident_type(&subscript.value, source)? {
        "dict" => return None,
        kind @ ("str" | "bytes" | "tuple" | "list") => match evident_type(&subscript.slice, source)? {
            "int" | "bool" => return None,
            index => format!("{kind} indices must be integers or slices, not {index}"),
        },
        kind => format!("'{kind}' object is not subscriptable"),
    };
    Some(source.warning(&*subscript.value, format!("{problem}; perhaps you missed a comma?")))
}

/// The name of the type of `expr`, if its form alone settles that.
fn evident_type(expr: &Expr, source: &SourceMap) -> Option<&'static str> {
    Some(match expr {
        Expr::Tuple(_) => "tuple",
        Expr::List(_) | Expr::ListComp(_) => "list",
        Expr::Dict(_) | Expr::DictComp(_) => "dict",
        Expr::Set(_) | Expr::SetComp(_) => "set",
        Expr::Generator(_) => "generator",
        Expr::Lambda(_) => "function",
        Expr::FString(_) => "str",
        Expr::TString(_) => "string.templatelib.Template",
        _ => literal::value(expr, source)?.type_name(),
    })
}
