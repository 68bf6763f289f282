//! `return`, `break` and `continue`, with the clean-up of every statement that they leave.

use ruff_python_ast::{Expr, Stmt};
use ruff_text_size::TextRange;

use super::Generator;
use crate::compile::flow::{HandlerId, Label};
use crate::compile::unit::flags;
use crate::compile::{CompileResult, Constant, op};

/// CPython's limit. It also bounds the copying of `finally` bodies.
const MAX_NESTED_BLOCKS: usize = 21;

#[derive(Clone, Copy)]
pub enum BlockKind<'a> {
    Loop {
        start: Label,
        end: Label,
        has_iterator: bool,
    },
    /// The body of a `try` that has `except` clauses.
    Try,
    /// What a `finally` clause guards.
    Finally(&'a [Stmt]),
    /// A `finally` clause run for an exception, which is on the stack above the previous one.
    FinallyWithException,
    /// A `finally` clause run for a `return`, whose value is on the stack.
    FinallyWithValue,
    /// An `except` clause, with its variable; the previous exception is on the stack.
    Except(Option<&'a str>),
    ExceptStar,
    /// The bound `__exit__` takes two places on the stack.
    With {
        is_async: bool,
        manager: TextRange,
    },
}

#[derive(Clone, Copy)]
pub struct Block<'a> {
    kind: BlockKind<'a>,
    /// The exception handler in force around the statement.
    outer_handler: Option<HandlerId>,
}

impl<'a> Generator<'a> {
    pub(super) fn in_block(
        &mut self,
        kind: BlockKind<'a>,
        body: impl FnOnce(&mut Self) -> CompileResult,
    ) -> CompileResult {
        self.in_protected_block(kind, self.handler, body)
    }

    /// Generates `body` as a block that has handlers of its own; `outer_handler` is in force after it.
    pub(super) fn in_protected_block(
        &mut self,
        kind: BlockKind<'a>,
        outer_handler: Option<HandlerId>,
        body: impl FnOnce(&mut Self) -> CompileResult,
    ) -> CompileResult {
        if self.blocks.len() >= MAX_NESTED_BLOCKS {
            return Err(self.error(self.range, "too many statically nested blocks"));
        }
        self.blocks.push(Block { kind, outer_handler });
        body(self)?;
        self.blocks.pop();
        self.handler = outer_handler;
        Ok(())
    }

    pub(super) fn return_statement(&mut self, value: Option<&'a Expr>) -> CompileResult {
        if !self.host().is_function_like() {
            return Err(self.error(self.range, "'return' outside function"));
        }
        if value.is_some() && self.unit.flags & flags::ASYNC_GENERATOR != 0 {
            return Err(self.error(self.range, "'return' with value in async generator"));
        }
        let constant = value.map_or(Some(Constant::None), |value| self.fold(value));
        if let (Some(value), None) = (value, &constant) {
            self.expression(value)?;
        }
        self.leave_blocks(0, constant.is_none(), |this| {
            if let Some(constant) = constant {
                this.load_constant(constant);
            }
            this.emit(op!(RETURN_VALUE), 0);
        })
    }

    pub(super) fn leave_loop(&mut self, is_break: bool) -> CompileResult {
        let innermost = self.blocks.iter().enumerate().rev().find_map(|(index, block)| match block.kind {
            BlockKind::Loop { end, .. } if is_break => Some((index, end)),
            BlockKind::Loop { start, .. } => Some((index + 1, start)),
            _ => None,
        });
        let Some((kept, target)) = innermost else {
            self.leave_blocks(0, false, |_| {})?;
            let message = if is_break { "'break' outside loop" } else { "'continue' not properly in loop" };
            return Err(self.error(self.range, message));
        };
        self.leave_blocks(kept, false, |this| this.emit(op!(JUMP_FORWARD), target.0))
    }

    /// Cleans up all but the outer `kept` blocks, and then emits `exit`. With `has_value`, the top value survives.
    fn leave_blocks(&mut self, kept: usize, has_value: bool, exit: impl FnOnce(&mut Self)) -> CompileResult {
        let (left, handler) = (self.blocks[kept..].to_vec(), self.handler);
        for block in left.iter().rev() {
            self.blocks.pop();
            self.handler = block.outer_handler;
            self.clean_up(block.kind, has_value)?;
        }
        exit(self);
        self.blocks.extend(left);
        self.handler = handler;
        Ok(())
    }

    fn clean_up(&mut self, kind: BlockKind<'a>, has_value: bool) -> CompileResult {
        let consume_next = |this: &mut Self, op| {
            this.swap(1 + usize::from(has_value));
            this.emit(op, 0);
        };
        match kind {
            BlockKind::Try | BlockKind::Loop { has_iterator: false, .. } => {}
            BlockKind::Loop { .. } | BlockKind::FinallyWithValue => consume_next(self, op!(POP_TOP)),
            BlockKind::Finally(body) if has_value => {
                self.in_block(BlockKind::FinallyWithValue, |this| this.statements(body))?;
            }
            BlockKind::Finally(body) => self.statements(body)?,
            BlockKind::FinallyWithException => {
                consume_next(self, op!(POP_TOP));
                consume_next(self, op!(POP_EXCEPT));
            }
            BlockKind::Except(name) => {
                consume_next(self, op!(POP_EXCEPT));
                self.clear_exception_variable(name);
            }
            BlockKind::ExceptStar => {
                return Err(
                    self.error(self.range, "'break', 'continue' and 'return' cannot appear in an except* block")
                );
            }
            BlockKind::With { is_async, manager } => self.within(manager, |this| {
                if has_value {
                    this.permute([1, 2, 0]);
                }
                this.exit_without_exception(is_async);
            }),
        }
        Ok(())
    }
}
