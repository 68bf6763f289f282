//! Appends instructions, labels and exception handlers to the unit being generated.

use ruff_text_size::Ranged;

use super::Generator;
use crate::compile::flow::{Handler, HandlerId, Instruction, Label, Marker};
use crate::compile::{Constant, Intrinsic1, Intrinsic2, Op, op};

/// A stretch of code whose exceptions go to a handler.
#[derive(Clone, Copy)]
pub struct Protection {
    /// Where the handler starts, with the exception pushed.
    pub target: Label,
    /// The handler that was in force before.
    pub outer: Option<HandlerId>,
}

impl<'a> Generator<'a> {
    /// Attributes the instructions that follow to `node`.
    pub(super) fn at(&mut self, node: impl Ranged) -> &mut Self {
        self.range = node.range();
        self
    }

    /// For instructions that stand for no source of their own.
    pub(super) fn at_previous_instruction(&mut self) -> &mut Self {
        self.range = self.flow.code.last().map_or(self.range, |previous| previous.range);
        self
    }

    /// Runs `generate` with its instructions attributed to `node`.
    pub(super) fn within<T>(&mut self, node: impl Ranged, generate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.range, node.range());
        let result = generate(self);
        self.range = outer;
        result
    }

    pub(super) fn emit(&mut self, op: Op, arg: u32) {
        self.emit_marked(op, arg, Marker::None);
    }

    pub(super) fn emit_marked(&mut self, op: Op, arg: u32, marker: Marker) {
        self.flow.code.push(Instruction { op, arg, range: self.range, handler: self.handler, marker });
    }

    /// Emits an instruction whose argument is a number of items.
    pub(super) fn emit_counted(&mut self, op: Op, count: usize) {
        self.emit(op, count as u32);
    }

    pub(super) fn name_index(&mut self, name: &'a str) -> u32 {
        self.names.insert_full(self.mangle(name)).0 as u32
    }

    /// Emits an instruction whose argument is a name, which is mangled if it is private.
    pub(super) fn emit_named(&mut self, op: Op, name: &'a str) {
        let index = self.name_index(name);
        self.emit(op, index);
    }

    pub(super) fn load_constant(&mut self, constant: Constant) {
        let (index, _) = self.constants.insert_full(constant);
        self.emit_counted(op!(LOAD_CONST), index);
    }

    pub(super) fn load_text(&mut self, text: &str) {
        self.load_constant(Constant::text(text));
    }

    pub(super) fn load_texts<'t>(&mut self, texts: impl IntoIterator<Item = &'t str>) {
        self.load_constant(Constant::Tuple(texts.into_iter().map(Constant::text).collect()));
    }

    pub(super) fn load_count(&mut self, count: usize) {
        self.load_constant(Constant::Int(count as i64));
    }

    pub(super) fn intrinsic1(&mut self, intrinsic: Intrinsic1) {
        self.emit(op!(CALL_INTRINSIC_1), intrinsic as u32);
    }

    pub(super) fn intrinsic2(&mut self, intrinsic: Intrinsic2) {
        self.emit(op!(CALL_INTRINSIC_2), intrinsic as u32);
    }

    pub(super) fn pop(&mut self) {
        self.emit(op!(POP_TOP), 0);
    }

    /// Pushes the value that is `depth` from the top, the top being 1.
    pub(super) fn copy(&mut self, depth: usize) {
        self.emit_counted(op!(COPY), depth);
    }

    /// Exchanges the top with the value that is `depth` from it, the top being 1.
    pub(super) fn swap(&mut self, depth: usize) {
        if depth > 1 {
            self.emit_counted(op!(SWAP), depth);
        }
    }

    /// Rearranges the top values: counting from the lowest of them, the one at `i` moves to `destinations[i]`.
    pub(super) fn permute(&mut self, destinations: impl IntoIterator<Item = usize>) {
        let mut destinations: Vec<usize> = destinations.into_iter().collect();
        let count = destinations.len();
        for unsettled in 0..count {
            while destinations[unsettled] != unsettled {
                let top = count - 1;
                let other = if destinations[top] == top { unsettled } else { destinations[top] };
                destinations.swap(other, top);
                self.swap(count - other);
            }
        }
    }

    pub(super) fn new_label(&mut self) -> Label {
        self.flow.labels.push(0);
        Label(self.flow.labels.len() as u32 - 1)
    }

    pub(super) fn place(&mut self, label: Label) {
        self.flow.labels[label.0 as usize] = self.flow.code.len() as u32;
    }

    pub(super) fn label_here(&mut self) -> Label {
        let label = self.new_label();
        self.place(label);
        label
    }

    /// Emits a conditional jump, whose target must lie ahead.
    pub(super) fn branch(&mut self, op: Op, target: Label) {
        self.emit(op, target.0);
    }

    pub(super) fn jump(&mut self, target: Label) {
        let range = self.range;
        self.at_previous_instruction().emit(op!(JUMP_FORWARD), target.0);
        self.range = range;
    }

    /// Sends exceptions from here on to a new handler, which finds the stack as it is now less `discarded` values.
    pub(super) fn protect(&mut self, discarded: u32) -> Protection {
        let target = self.new_label();
        let outer = self.handler.replace(self.flow.handlers.len() as HandlerId);
        self.flow.handlers.push(Handler { target, discarded });
        self.emit_marked(op!(NOP), 0, Marker::ProtectionStart);
        Protection { target, outer }
    }

    pub(super) fn end_protection(&mut self, protection: Protection) {
        self.handler = protection.outer;
    }
}
