//! Stands in for the generated opcodes when the compiler runs in the build script, before they exist.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;

use crate::generator::model::{InstructionSet, Variable};

/// The name of an instruction in `dsl/`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Op(pub &'static str);

macro_rules! op {
    ($name:ident) => {
        $crate::compile::Op(stringify!($name))
    };
}
pub(super) use op;

thread_local! {
    static DEFINITIONS: OnceCell<InstructionSet> = const { OnceCell::new() };
    static KNOWN_EFFECTS: RefCell<HashMap<(Op, u32, bool), i32, foldhash::fast::FixedState>> = RefCell::default();
}

impl Op {
    /// Must be called before anything is compiled.
    pub fn define_all(definitions: InstructionSet) {
        DEFINITIONS.with(|cell| _ = cell.set(definitions));
    }

    pub fn stack_effect(self, oparg: u32, jumps: bool) -> i32 {
        let work_out = |definitions: &OnceCell<InstructionSet>| {
            let instruction = definitions.get().and_then(|set| set.named(self.0)).expect("the instruction is defined");
            let size = |entry: &Variable| entry.size.as_ref().map_or(1, |size| evaluate(size, oparg as i32));
            let pushed: i32 =
                instruction.outputs.iter().filter(|output| !(jumps && output.conditional)).map(size).sum();
            pushed - instruction.inputs.iter().map(size).sum::<i32>()
        };
        KNOWN_EFFECTS
            .with_borrow_mut(|known| *known.entry((self, oparg, jumps)).or_insert_with(|| DEFINITIONS.with(work_out)))
    }
}

/// The value of the size of a stack entry, such as `oparg * 2`.
fn evaluate(size: &str, oparg: i32) -> i32 {
    let size = size.trim().trim_end_matches(" as usize");
    let is_outermost =
        |&(index, _): &(usize, &str)| size[..index].matches('(').count() == size[..index].matches(')').count();
    for level in [&["&"][..], &[">>"], &["+", "-"], &["*"]] {
        if let Some((index, symbol)) =
            level.iter().flat_map(|symbol| size.match_indices(symbol)).filter(is_outermost).max()
        {
            let (left, right) = (evaluate(&size[..index], oparg), evaluate(&size[index + symbol.len()..], oparg));
            return match symbol {
                "&" => left & right,
                ">>" => left >> right,
                "+" => left + right,
                "-" => left - right,
                _ => left * right,
            };
        }
    }
    match size.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')) {
        Some(inner) => evaluate(inner, oparg),
        None if size == "oparg" => oparg,
        None => (size.strip_prefix("0x").map_or_else(|| size.parse(), |digits| i32::from_str_radix(digits, 16)))
            .unwrap_or_else(|_| panic!("cannot evaluate the stack size `{size}`")),
    }
}
