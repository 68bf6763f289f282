//! The `match` statement.
//!
//! A pattern consumes the subject on top of the stack. What it captures stays on the stack,
//! beneath the values still being worked on, and is bound only once the whole case has matched.

use ruff_python_ast::{self as ast, CmpOp, Expr, Operator, Pattern, Singleton};

use super::Generator;
use super::expression::binary_operator;
use crate::compile::flow::Label;
use crate::compile::{CompileResult, Constant, Op, OrderedSet, literal, op, unparse, with_stack_room};

/// The state of one case, or of one alternative of an or-pattern.
#[derive(Default)]
struct Attempt<'a> {
    /// The names of the captured values, lowest first.
    captures: OrderedSet<&'a str>,
    /// How many values lie between the captures and the current subject.
    pending: usize,
    /// Indexed by the number of values that a failure must pop.
    failures: Vec<Label>,
    /// Nothing comes after it that a pattern which always matches would make unreachable.
    may_be_irrefutable: bool,
}

fn is_wildcard(pattern: &Pattern) -> bool {
    matches!(
        pattern,
        Pattern::MatchAs(ast::PatternMatchAs { pattern: None, name: None, .. })
            | Pattern::MatchStar(ast::PatternMatchStar { name: None, .. })
    )
}

/// One representative for the keys that compare equal.
fn canonical_key(key: Constant) -> Constant {
    match key {
        Constant::Bool(value) => Constant::Int(value.into()),
        Constant::Complex(real, 0.0) => canonical_key(Constant::Float(real)),
        Constant::Float(value) if value as i64 as f64 == value => Constant::Int(value as i64),
        _ => key,
    }
}

impl<'a> Generator<'a> {
    pub(super) fn match_statement(&mut self, statement: &'a ast::StmtMatch) -> CompileResult {
        self.expression(&statement.subject)?;
        let end = self.new_label();
        for (index, case) in statement.cases.iter().enumerate() {
            let is_last = index + 1 == statement.cases.len();
            let mut attempt = Attempt { may_be_irrefutable: is_last || case.guard.is_some(), ..Attempt::default() };
            self.at(&case.pattern);
            if !is_last {
                self.copy(1);
            }
            self.pattern(&case.pattern, &mut attempt)?;
            // Locals get their slots in order of appearance, though the last capture is stored first.
            attempt.captures.iter().for_each(|name| _ = self.storage(name));
            attempt.captures.drain(..).rev().for_each(|name| self.store_variable(name));
            if let Some(guard) = &case.guard {
                let failure = self.failure(&mut attempt, 0);
                self.jump_if(guard, false, failure)?;
            }
            if !is_last {
                self.pop();
            }
            self.statements(&case.body)?;
            self.jump(end);
            self.place_failures(&attempt);
        }
        self.place(end);
        Ok(())
    }

    /// Where to go when the attempt fails with `extra` values above the pending ones.
    fn failure(&mut self, attempt: &mut Attempt, extra: usize) -> Label {
        let count = attempt.captures.len() + attempt.pending + extra;
        while attempt.failures.len() <= count {
            attempt.failures.push(self.new_label());
        }
        attempt.failures[count]
    }

    fn fail_by(&mut self, branch: Op, attempt: &mut Attempt, extra: usize) {
        let failure = self.failure(attempt, extra);
        self.branch(branch, failure);
    }

    fn place_failures(&mut self, attempt: &Attempt) {
        for (count, &label) in attempt.failures.iter().enumerate().rev() {
            self.place(label);
            if count > 0 {
                self.pop();
            }
        }
    }

    fn subpattern(&mut self, pattern: &'a Pattern, attempt: &mut Attempt<'a>) -> CompileResult {
        let outer = std::mem::replace(&mut attempt.may_be_irrefutable, true);
        self.pattern(pattern, attempt)?;
        attempt.may_be_irrefutable = outer;
        Ok(())
    }

    /// Matches each pattern against one of the top values, the first against the topmost.
    fn subpatterns(&mut self, patterns: &[&'a Pattern], attempt: &mut Attempt<'a>) -> CompileResult {
        attempt.pending += patterns.len();
        patterns.iter().try_for_each(|pattern| {
            attempt.pending -= 1;
            self.subpattern(pattern, attempt)
        })
    }

    fn pattern(&mut self, pattern: &'a Pattern, attempt: &mut Attempt<'a>) -> CompileResult {
        let generate = |this: &mut Self| match pattern {
            Pattern::MatchValue(pattern) => this.value_pattern(&pattern.value, attempt),
            Pattern::MatchSingleton(pattern) => {
                this.singleton_pattern(pattern.value, attempt);
                Ok(())
            }
            Pattern::MatchSequence(pattern) => this.sequence_pattern(&pattern.patterns, attempt),
            Pattern::MatchMapping(pattern) => this.mapping_pattern(pattern, attempt),
            Pattern::MatchClass(pattern) => this.class_pattern(pattern, attempt),
            Pattern::MatchStar(pattern) => this.capture(pattern.name.as_deref(), attempt),
            Pattern::MatchAs(pattern) => this.as_pattern(pattern, attempt),
            Pattern::MatchOr(pattern) => this.or_pattern(&pattern.patterns, attempt),
        };
        with_stack_room(|| self.within(pattern, generate))
    }

    fn value_pattern(&mut self, value: &'a Expr, attempt: &mut Attempt) -> CompileResult {
        if !value.is_attribute_expr() && literal::in_pattern(value, self.source).is_none() {
            return Err(self.error(value, "patterns may only match literals and attribute lookups"));
        }
        self.expression(value)?;
        self.compare(CmpOp::Eq);
        self.fail_by(op!(POP_JUMP_IF_FALSE), attempt, 0);
        Ok(())
    }

    fn singleton_pattern(&mut self, value: Singleton, attempt: &mut Attempt) {
        if value == Singleton::None {
            return self.fail_by(op!(POP_JUMP_IF_NOT_NONE), attempt, 0);
        }
        self.load_constant(Constant::Bool(value == Singleton::True));
        self.compare(CmpOp::Is);
        self.fail_by(op!(POP_JUMP_IF_FALSE), attempt, 0);
    }

    fn capture(&mut self, name: Option<&'a str>, attempt: &mut Attempt<'a>) -> CompileResult {
        let Some(name) = name else {
            self.pop();
            return Ok(());
        };
        self.add_captures([name], attempt.pending, attempt)
    }

    /// Sinks the top values, which are those of `names`, beneath the next `passed`.
    fn add_captures(
        &mut self,
        names: impl IntoIterator<Item = &'a str>,
        passed: usize,
        attempt: &mut Attempt<'a>,
    ) -> CompileResult {
        let earlier = attempt.captures.len();
        if let Some(name) = names.into_iter().find(|name| !attempt.captures.insert(name)) {
            return Err(self.error(self.range, format!("multiple assignments to name '{name}' in pattern")));
        }
        let count = attempt.captures.len() - earlier;
        self.permute((count..count + passed).chain(0..count));
        Ok(())
    }

    fn as_pattern(&mut self, pattern: &'a ast::PatternMatchAs, attempt: &mut Attempt<'a>) -> CompileResult {
        if let Some(inner) = &pattern.pattern {
            self.copy(1);
            attempt.pending += 1;
            self.pattern(inner, attempt)?;
            attempt.pending -= 1;
        } else if !attempt.may_be_irrefutable {
            let what = pattern.name.as_ref().map_or("wildcard".to_owned(), |name| format!("name capture '{name}'"));
            return Err(self.error(pattern, format!("{what} makes remaining patterns unreachable")));
        }
        self.capture(pattern.name.as_deref(), attempt)
    }

    fn or_pattern(&mut self, alternatives: &'a [Pattern], attempt: &mut Attempt<'a>) -> CompileResult {
        let (matched, mut first_captures) = (self.new_label(), None);
        for (index, alternative) in alternatives.iter().enumerate() {
            let may_be_irrefutable = attempt.may_be_irrefutable && index + 1 == alternatives.len();
            let mut own = Attempt { may_be_irrefutable, ..Attempt::default() };
            self.copy(1);
            self.pattern(alternative, &mut own)?;
            // Every alternative must leave its captures in the order of the first.
            let order = first_captures.get_or_insert_with(|| own.captures.clone());
            if *order != own.captures {
                return Err(self.error(self.range, "alternative patterns bind different names"));
            }
            self.permute(own.captures.iter().filter_map(|name| order.get_index_of(name)));
            self.jump(matched);
            self.place_failures(&own);
        }
        let failure = self.failure(attempt, 1);
        self.jump(failure);
        self.place(matched);
        self.add_captures(first_captures.unwrap_or_default(), attempt.pending + 1, attempt)?;
        self.pop();
        Ok(())
    }

    /// Fails unless the length of the subject, which is kept, compares so with `length`.
    fn check_length(&mut self, operator: CmpOp, length: usize, attempt: &mut Attempt) {
        if operator == CmpOp::Eq || length > 0 {
            self.emit(op!(GET_LEN), 0);
            self.load_count(length);
            self.compare(operator);
            self.fail_by(op!(POP_JUMP_IF_FALSE), attempt, 1);
        }
    }

    fn sequence_pattern(&mut self, patterns: &'a [Pattern], attempt: &mut Attempt<'a>) -> CompileResult {
        let star = patterns.iter().position(Pattern::is_match_star);
        if star != patterns.iter().rposition(Pattern::is_match_star) {
            return Err(self.error(self.range, "multiple starred names in sequence pattern"));
        }
        self.emit(op!(MATCH_SEQUENCE), 0);
        self.fail_by(op!(POP_JUMP_IF_FALSE), attempt, 1);
        match star {
            Some(_) => self.check_length(CmpOp::GtE, patterns.len() - 1, attempt),
            None => self.check_length(CmpOp::Eq, patterns.len(), attempt),
        }
        if !star.map_or_else(|| patterns.iter().all(is_wildcard), |star| is_wildcard(&patterns[star])) {
            self.unpack(patterns.len(), star, "sequence pattern")?;
            return self.subpatterns(&patterns.iter().collect::<Vec<_>>(), attempt);
        }
        // Most of the sequence may be ignored, so the items that matter are fetched by index.
        attempt.pending += 1;
        for (index, pattern) in patterns.iter().enumerate().filter(|(_, pattern)| !is_wildcard(pattern)) {
            self.copy(1);
            if star.is_some_and(|star| index > star) {
                self.emit(op!(GET_LEN), 0);
                self.load_count(patterns.len() - index);
                self.emit(op!(BINARY_OP), binary_operator(Operator::Sub));
            } else {
                self.load_count(index);
            }
            self.emit(op!(BINARY_SUBSCR), 0);
            self.subpattern(pattern, attempt)?;
        }
        attempt.pending -= 1;
        self.pop();
        Ok(())
    }

    fn check_keys(&self, keys: &[Expr]) -> CompileResult {
        let mut seen = OrderedSet::default();
        for key in keys.iter().filter(|key| !key.is_attribute_expr()) {
            let Some(value) = literal::in_pattern(key, self.source) else {
                return Err(
                    self.error(self.range, "mapping pattern keys may only match literals and attribute lookups")
                );
            };
            if !seen.insert(canonical_key(value.clone())) {
                let key = unparse::constant(&value);
                return Err(self.error(self.range, format!("mapping pattern checks duplicate key ({key})")));
            }
        }
        Ok(())
    }

    /// Matches `patterns` against the tuple on top, or fails if that is `None`.
    fn match_extracted(&mut self, patterns: &[&'a Pattern], attempt: &mut Attempt<'a>) -> CompileResult {
        self.copy(1);
        self.fail_by(op!(POP_JUMP_IF_NONE), attempt, 1);
        self.emit_counted(op!(UNPACK_SEQUENCE), patterns.len());
        self.subpatterns(patterns, attempt)
    }

    fn mapping_pattern(&mut self, pattern: &'a ast::PatternMatchMapping, attempt: &mut Attempt<'a>) -> CompileResult {
        let keys = &*pattern.keys;
        self.check_keys(keys)?;
        self.emit(op!(MATCH_MAPPING), 0);
        self.fail_by(op!(POP_JUMP_IF_FALSE), attempt, 1);
        if keys.is_empty() && pattern.rest.is_none() {
            self.pop();
            return Ok(());
        }
        self.check_length(CmpOp::GtE, keys.len(), attempt);
        if let Some(constants) = keys.iter().map(|key| self.fold(key)).collect() {
            self.load_constant(Constant::Tuple(constants));
        } else {
            self.expressions(keys)?;
            self.emit_counted(op!(BUILD_TUPLE), keys.len());
        }
        self.emit(op!(MATCH_KEYS), 0);
        attempt.pending += 2;
        self.match_extracted(&pattern.patterns.iter().collect::<Vec<_>>(), attempt)?;
        attempt.pending -= 2;
        let Some(rest) = &pattern.rest else {
            self.pop();
            self.pop();
            return Ok(());
        };
        // From the subject and its keys, make a copy without those keys.
        self.emit(op!(BUILD_MAP), 0);
        self.permute([2, 0, 1]);
        self.emit(op!(DICT_UPDATE), 1);
        self.swap(2);
        self.emit_counted(op!(UNPACK_SEQUENCE), keys.len());
        for remaining in (1..=keys.len()).rev() {
            self.copy(remaining + 1);
            self.swap(2);
            self.emit(op!(DELETE_SUBSCR), 0);
        }
        self.capture(Some(rest), attempt)
    }

    fn class_pattern(&mut self, pattern: &'a ast::PatternMatchClass, attempt: &mut Attempt<'a>) -> CompileResult {
        let ast::PatternArguments { patterns, keywords, .. } = &pattern.arguments;
        let mut names = OrderedSet::default();
        if let Some(repeated) = keywords.iter().find(|keyword| !names.insert(keyword.attr.as_str())) {
            let message = format!("attribute name repeated in class pattern: {}", repeated.attr);
            return Err(self.error(&repeated.pattern, message));
        }
        self.expression(&pattern.cls)?;
        self.load_texts(names);
        self.emit_counted(op!(MATCH_CLASS), patterns.len());
        let all: Vec<_> = patterns.iter().chain(keywords.iter().map(|keyword| &keyword.pattern)).collect();
        self.match_extracted(&all, attempt)
    }
}
