//! The patterns of a tree that is made out of Python objects.

use ruff_python_ast::{self as ast, Expr, Identifier, Pattern};

use super::import::{Reader, build};
use super::schema::Node;
use crate::compile::Constant;
use crate::prelude::*;

impl Reader<'_> {
    pub fn case(&self) -> PyResult<ast::MatchCase> {
        let pattern = self.child(&self.required("pattern")?, Node::pattern)?.pattern()?;
        Ok(build!(self, MatchCase { pattern, guard: self.optional_boxed("guard")?, body: self.body()? }))
    }

    fn patterns(&self, field: &str) -> PyResult<Vec<Pattern>> {
        let convert = if self.node == Node::MatchSequence { Reader::sequence_item } else { Reader::pattern };
        self.each(field, Node::pattern, convert)
    }

    fn capture_name(&self, field: &str) -> PyResult<Option<Identifier>> {
        match self.optional_identifier(field)? {
            Some(name) if name.as_str() == "_" => raise!(ValueError, "can't capture name '_' in patterns"),
            name => Ok(name),
        }
    }

    /// Refuses what a value pattern cannot compare with. A key may be `None`, `True` or `False` as well.
    fn check_pattern_value(&self, value: &Expr, is_key: bool) -> PyResult<()> {
        let is_allowed = match value {
            Expr::NoneLiteral(_) => is_key,
            Expr::EllipsisLiteral(node) => match self.importer.embedded(&node.node_index) {
                Some(Constant::Bool(_)) => is_key,
                other => !matches!(other, Some(Constant::Ellipsis | Constant::Tuple(_) | Constant::FrozenSet(_))),
            },
            Expr::StringLiteral(_)
            | Expr::FString(_)
            | Expr::TString(_)
            | Expr::Attribute(_)
            | Expr::UnaryOp(_)
            | Expr::BinOp(_) => true,
            _ => raise!(ValueError, "patterns may only match literals and attribute lookups"),
        };
        if !is_allowed {
            raise!(ValueError, "unexpected constant inside of a literal pattern");
        }
        Ok(())
    }

    fn sequence_item(&self) -> PyResult<Pattern> {
        match self.node {
            Node::MatchStar => Ok(build!(self, PatternMatchStar { name: self.capture_name("name")? })),
            _ => self.pattern(),
        }
    }

    fn pattern(&self) -> PyResult<Pattern> {
        Ok(match self.node {
            Node::MatchValue => {
                let value = self.boxed("value")?;
                self.check_pattern_value(&value, false)?;
                build!(self, PatternMatchValue { value })
            }
            Node::MatchSingleton => {
                let value = match self.value("value")?.unless_none().map(Value::as_bool) {
                    None => ast::Singleton::None,
                    Some(Some(truth)) => truth.into(),
                    Some(None) => raise!(ValueError, "MatchSingleton can only contain None, True and False"),
                };
                build!(self, PatternMatchSingleton { value })
            }
            Node::MatchSequence => build!(self, PatternMatchSequence { patterns: self.patterns("patterns")? }),
            Node::MatchMapping => {
                let (keys, patterns) = (self.expressions("keys")?, self.patterns("patterns")?);
                if keys.len() != patterns.len() {
                    raise!(ValueError, "MatchMapping doesn't have the same number of keys as patterns");
                }
                keys.iter().try_for_each(|key| self.check_pattern_value(key, true))?;
                let rest = self.capture_name("rest")?;
                build!(self, PatternMatchMapping { keys: keys.into(), patterns: patterns.into(), rest })
            }
            Node::MatchClass => {
                let (names, named) = (self.identifiers("kwd_attrs")?, self.patterns("kwd_patterns")?);
                if names.len() != named.len() {
                    raise!(ValueError, "MatchClass doesn't have the same number of keyword attributes as patterns");
                }
                let keywords = names.into_iter().zip(named);
                let keywords = keywords
                    .map(|(attr, pattern)| -> ast::PatternKeyword { build!(self, PatternKeyword { attr, pattern }) });
                let patterns = self.patterns("patterns")?.into();
                let arguments = build!(self, PatternArguments { patterns, keywords: keywords.collect() });
                let cls = self.boxed("cls")?;
                let owners = std::iter::successors(Some(&*cls), |part| Some(&*part.as_attribute_expr()?.value));
                if !owners.last().is_some_and(Expr::is_name_expr) {
                    raise!(ValueError, "MatchClass cls field can only contain Name or Attribute nodes.");
                }
                build!(self, PatternMatchClass { cls, arguments })
            }
            Node::MatchStar => raise!(ValueError, "can't use MatchStar here"),
            Node::MatchAs => {
                let pattern =
                    self.optional("pattern", |inner| self.child(inner, Node::pattern)?.pattern().map(Box::new))?;
                let name = self.capture_name("name")?;
                if pattern.is_some() && name.is_none() {
                    raise!(ValueError, "MatchAs must specify a target name if a pattern is given");
                }
                build!(self, PatternMatchAs { pattern, name })
            }
            _ => match self.patterns("patterns")? {
                patterns if patterns.len() < 2 => raise!(ValueError, "MatchOr requires at least 2 patterns"),
                patterns => build!(self, PatternMatchOr { patterns }),
            },
        })
    }
}
