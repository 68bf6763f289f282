//! Loads, stores and deletes variables, and gives them their slots in the frame.

use ruff_python_ast::ExprContext;

use super::Generator;
use crate::compile::flow::Instruction;
use crate::compile::scope::{Binding, CLASS_DICT_CELL, FORMAT_PARAMETER, Scope, ScopeId, ScopeKind};
use crate::compile::unit::local_kind;
use crate::compile::{Local, OrderedSet, op};

/// Cells and free variables follow the plain locals, whose number is known only at the end.
/// Until then, one of these bits says which list a slot argument indexes.
const CELL_SLOT: u32 = 1 << 30;
const FREE_SLOT: u32 = 1 << 31;

pub struct Slots<'a> {
    /// The parameters, then the plain locals in order of appearance.
    locals: OrderedSet<&'a str>,
    /// The cells that are not parameters.
    cells: OrderedSet<&'a str>,
    /// The variables of comprehensions inlined in a module or class.
    pub hidden: OrderedSet<&'a str>,
}

impl<'a> Slots<'a> {
    pub fn new(scope: &Scope<'a>) -> Self {
        Self { locals: scope.parameters.iter().copied().collect(), cells: <_>::default(), hidden: <_>::default() }
    }

    /// Puts the variables in their final order, and corrects the slot arguments in `code`.
    pub fn lay_out(&self, scope: &Scope, code: &mut [Instruction]) -> Vec<Local> {
        let mut cells = self.cells.clone();
        cells.sort_unstable();
        for instruction in code.iter_mut().filter(|instruction| instruction.op != op!(UNPACK_EX)) {
            let index = (instruction.arg & !(CELL_SLOT | FREE_SLOT)) as usize;
            if instruction.arg & CELL_SLOT != 0 {
                let rank = cells.get_index_of(self.cells[index]).expect("both hold the same names");
                instruction.arg = (self.locals.len() + rank) as u32;
            } else if instruction.arg & FREE_SLOT != 0 {
                instruction.arg = (self.locals.len() + cells.len() + index) as u32;
            }
        }
        let own = |name: &str, kind| Local {
            name: if name == FORMAT_PARAMETER { "format" } else { name }.to_owned(),
            kind: if self.hidden.contains(name) { kind | local_kind::HIDDEN } else { kind },
        };
        let locals = self.locals.iter().enumerate().map(|(slot, name)| {
            let is_captured = slot < scope.parameters.len() && scope.binding(name) == Binding::Cell;
            own(name, if is_captured { local_kind::LOCAL | local_kind::CELL } else { local_kind::LOCAL })
        });
        let free = scope.free.keys().map(|&name| Local { name: name.to_owned(), kind: local_kind::FREE });
        locals.chain(cells.iter().map(|name| own(name, local_kind::CELL))).chain(free).collect()
    }
}

/// How a variable is reached.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Fast(u32),
    /// Through the cell in that slot.
    Cell(u32),
    Global,
    /// By name in the namespace of a module or class.
    Namespace,
}

impl<'a> Generator<'a> {
    /// The slot of the cell of `name`, a variable of `owner`.
    pub(super) fn cell_slot(&mut self, owner: ScopeId, name: &'a str) -> u32 {
        let host = self.host();
        if self.scopes[owner].host != host.host {
            return FREE_SLOT | host.free.get_index_of(name).expect("captured variables are in the closure") as u32;
        }
        match self.slots.locals.get_index_of(name) {
            Some(slot) if slot < host.parameters.len() && host.binding(name) == Binding::Cell => slot as u32,
            _ => CELL_SLOT | self.slots.cells.insert_full(name).0 as u32,
        }
    }

    /// Where the variable `name` of the function-like scope `owner` is.
    fn slot_storage(&mut self, owner: ScopeId, name: &'a str) -> Storage {
        let host = self.host();
        // A comprehension's variable borrows the slot of the function's variable of that name, cell or not.
        let is_cell = self.scopes[owner].host != host.host
            || self.scopes[owner].binding(name) == Binding::Cell
            || owner != host.host && host.binding(name) == Binding::Cell;
        if is_cell {
            Storage::Cell(self.cell_slot(owner, name))
        } else {
            Storage::Fast(self.slots.locals.insert_full(name).0 as u32)
        }
    }

    pub(super) fn storage(&mut self, name: &'a str) -> Storage {
        let (name, scope) = (self.mangle(name), &self.scopes[self.scope]);
        match scope.binding(name) {
            Binding::Local | Binding::Cell if scope.is_function_like() => self.slot_storage(self.scope, name),
            Binding::Outer(owner) => self.slot_storage(owner, name),
            Binding::DeclaredGlobal => Storage::Global,
            Binding::Global if scope.is_function_like() && self.host().kind != ScopeKind::Module => Storage::Global,
            _ => Storage::Namespace,
        }
    }

    pub(super) fn load_variable(&mut self, name: &'a str) {
        let scope = &self.scopes[self.scope];
        let class = scope.visible_class.filter(|_| scope.binding(self.mangle(name)) != Binding::DeclaredGlobal);
        match (self.storage(name), class) {
            (Storage::Fast(slot), _) => self.emit(op!(LOAD_FAST_CHECK), slot),
            (Storage::Cell(slot), _) if scope.kind == ScopeKind::Class => {
                self.emit(op!(LOAD_LOCALS), 0);
                self.emit(op!(LOAD_FROM_DICT_OR_DEREF), slot);
            }
            (Storage::Cell(slot), Some(class)) if scope.binding(self.mangle(name)) != Binding::Cell => {
                self.load_cell_contents(class, CLASS_DICT_CELL);
                self.emit(op!(LOAD_FROM_DICT_OR_DEREF), slot);
            }
            (Storage::Cell(slot), _) => self.emit(op!(LOAD_DEREF), slot),
            (Storage::Global, Some(class)) => {
                self.load_cell_contents(class, CLASS_DICT_CELL);
                self.emit_named(op!(LOAD_FROM_DICT_OR_GLOBALS), name);
            }
            (Storage::Global, None) => self.emit_named(op!(LOAD_GLOBAL), name),
            (Storage::Namespace, _) => self.emit_named(op!(LOAD_NAME), name),
        }
    }

    pub(super) fn store_variable(&mut self, name: &'a str) {
        match self.storage(name) {
            Storage::Fast(slot) => self.emit(op!(STORE_FAST), slot),
            Storage::Cell(slot) => self.emit(op!(STORE_DEREF), slot),
            Storage::Global => self.emit_named(op!(STORE_GLOBAL), name),
            Storage::Namespace => self.emit_named(op!(STORE_NAME), name),
        }
    }

    pub(super) fn delete_variable(&mut self, name: &'a str) {
        match self.storage(name) {
            Storage::Fast(slot) => self.emit(op!(DELETE_FAST), slot),
            Storage::Cell(slot) => self.emit(op!(DELETE_DEREF), slot),
            Storage::Global => self.emit_named(op!(DELETE_GLOBAL), name),
            Storage::Namespace => self.emit_named(op!(DELETE_NAME), name),
        }
    }

    pub(super) fn variable(&mut self, name: &'a str, context: ExprContext) {
        match context {
            ExprContext::Store => self.store_variable(name),
            ExprContext::Del => self.delete_variable(name),
            _ => self.load_variable(name),
        }
    }

    /// Pushes the cell itself.
    pub(super) fn load_cell(&mut self, owner: ScopeId, name: &'a str) {
        let slot = self.cell_slot(owner, name);
        self.emit(op!(LOAD_FAST), slot);
    }

    pub(super) fn load_cell_contents(&mut self, owner: ScopeId, name: &'a str) {
        let slot = self.cell_slot(owner, name);
        self.emit(op!(LOAD_DEREF), slot);
    }

    pub(super) fn store_cell_contents(&mut self, owner: ScopeId, name: &'a str) {
        let slot = self.cell_slot(owner, name);
        self.emit(op!(STORE_DEREF), slot);
    }
}
