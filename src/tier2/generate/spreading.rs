//! `callable(*sequence, **keywords)`, as an ordinary call for each length and each set of names that occurs.

use super::calls::{Call, Variables};
use super::emit::op;
use super::{Generator, Lowered};
use crate::compile::Op;
use crate::object::Flags;
use crate::prelude::*;
use crate::runtime::After;
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;

const MAX_KEYWORDS: usize = 6;

impl Generator<'_> {
    /// `BUILD_MAP 0`, where it starts a call's only `**local`. Nothing can change the dict meanwhile, so it is not copied.
    pub(super) fn pass_keywords_on(&mut self) -> bool {
        let [(load, index), (merge, _), (call, _)] = [1, 2, 3].map(|ahead| self.bytecode(ahead));
        if (load, merge, call) != (Op::LOAD_FAST, Op::DICT_MERGE, Op::CALL_FUNCTION_EX) || self.is_careful() {
            return false;
        }
        let keywords = self.context.local(index);
        if self.know(keywords).ty != Type::Dict || !matches!(self.know(self.top(0)).ty, Type::Tuple | Type::List) {
            return false;
        }
        self.replace_inputs(&[keywords], 0);
        self.context.innermost_mut().pc += 3;
        true
    }

    /// `CALL_FUNCTION_EX`.
    pub(super) fn call_spread(&mut self) -> Lowered {
        match self.spread_arguments() {
            Some(call) => self.call_value(self.top(2), &call),
            None => self.generic(),
        }
    }

    fn spread_arguments(&mut self) -> Option<Call> {
        let (callable, sequence, keywords) = (self.top(2), self.top(1), self.top(0));
        let count = self.live(sequence).with_items(|items| items.len())?;
        let names = self.live(keywords).exact::<Dict>().map_or(Some(Vec::new()), |dict| names_in(dict))?;
        // A call of a native function would point to the tuple of names, which nothing keeps.
        let takes_names = self.live(callable).kind() == Kind::Function;
        let has_handler = count == 0 || Op::UNPACK_TUPLE.signature().replicas.contains(&(count as u32));
        if !has_handler || !names.is_empty() && !takes_names || !self.may_guard() {
            return None;
        }
        let mut arguments = self.positional_arguments(sequence, count)?;
        if self.know_if_bound(keywords)? {
            (self.know(keywords).ty == Type::Dict).then_some(())?;
            self.know_length(keywords, names.len())?;
            for (position, name) in names.iter().enumerate() {
                self.state.watch(self.unit, name);
                let value = op(Op::KEYWORD_AT, &[keywords]).caches(&[name.bits(), position as u64]);
                arguments.push(self.emit_rung(value, keywords, None));
            }
        }
        Some(Call { arguments, names: Tuple::of(names), consumed: 3, after: After::Push })
    }

    fn positional_arguments(&mut self, sequence: Variable, count: usize) -> Option<Variables> {
        let unpack = match self.know(sequence).ty {
            Type::Tuple => Op::UNPACK_TUPLE,
            Type::List => Op::UNPACK_LIST,
            _ => return None,
        };
        if count == 0 {
            return self.know_length(sequence, 0).map(|()| Variables::new());
        }
        let first = self.emit_rung(op(unpack, &[sequence]).arg(count), sequence, None);
        self.recall_unpacked(first, count, self.fact(sequence).contents);
        Some((0..count).map(|index| first - index).collect())
    }

    fn know_length(&mut self, container: Variable, expected: usize) -> Option<()> {
        let operands = [self.length(container)?, self.int(expected as i64)];
        self.emit_rung(op(Op::TEST_INT, &operands).arg(CompareOp::Eq as u32), container, None);
        Some(())
    }
}

/// The keys of a small dict with no gaps, if they are names from some code, and so likely to come again.
fn names_in(dict: &Dict) -> Option<Vec<Value>> {
    let is_name = |key: &Value| key.exact::<Str>().is_some_and(|name| name.header().has(Flags::INTERNED));
    (dict.len() <= MAX_KEYWORDS && dict.end() == dict.len()).then_some(())?;
    dict.iter().map(|(key, _)| Some(key).filter(is_name)).collect()
}
