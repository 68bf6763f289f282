//! `callable(*sequence, **keywords)`, as an ordinary call for each length and each set of names that occurs.

use super::{calls, containers};
use crate::compile::Op;
use crate::object::Flags;
use crate::prelude::*;
use crate::runtime::After;
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;
use crate::tier2::generate::op;
use crate::tier2::generate::{Call, Variables};
use crate::tier2::generate::{Generator, Lowered};

const MAX_KEYWORDS: usize = 6;

/// `BUILD_MAP 0`, where it starts a call's only `**local`. Nothing can change the dict meanwhile, so it is not copied.
pub(super) fn pass_keywords_on(generator: &mut Generator) -> bool {
    let [(load, index), (merge, _), (call, _)] = [1, 2, 3].map(|ahead| generator.bytecode(ahead));
    if (load, merge, call) != (Op::LOAD_FAST, Op::DICT_MERGE, Op::CALL_FUNCTION_EX) || generator.is_careful() {
        return false;
    }
    let keywords = generator.context.local(index);
    if generator.know(keywords).ty != Type::Dict
        || !matches!(generator.know(generator.top(0)).ty, Type::Tuple | Type::List)
    {
        return false;
    }
    generator.replace_inputs(&[keywords], 0);
    generator.context.innermost_mut().pc += 3;
    true
}

/// `CALL_FUNCTION_EX`.
pub(super) fn call_spread(generator: &mut Generator) -> Lowered {
    match spread_arguments(generator) {
        Some(call) => calls::call_value(generator, generator.top(2), &call),
        None => generator.generic(),
    }
}

fn spread_arguments(generator: &mut Generator) -> Option<Call> {
    let (callable, sequence, keywords) = (generator.top(2), generator.top(1), generator.top(0));
    let count = generator.live(sequence).with_items(|items| items.len())?;
    let names = generator.live(keywords).exact::<Dict>().map_or(Some(Vec::new()), |dict| names_in(dict))?;
    // A call of a native function would point to the tuple of names, which nothing keeps.
    let takes_names = generator.live(callable).kind() == Kind::Function;
    let has_handler = count == 0 || Op::UNPACK_TUPLE.signature().replicas.contains(&(count as u32));
    if !has_handler || !names.is_empty() && !takes_names || !generator.may_guard() {
        return None;
    }
    let mut arguments = positional_arguments(generator, sequence, count)?;
    if generator.know_if_bound(keywords)? {
        (generator.know(keywords).ty == Type::Dict).then_some(())?;
        know_length(generator, keywords, names.len())?;
        for (position, name) in names.iter().enumerate() {
            generator.watch(name);
            let value = op(Op::KEYWORD_AT, &[keywords]).caches(&[name.bits(), position as u64]);
            arguments.push(generator.emit_rung(value, keywords, None));
        }
    }
    Some(Call { arguments, names: Tuple::of(names), consumed: 3, after: After::Push })
}

fn positional_arguments(generator: &mut Generator, sequence: Variable, count: usize) -> Option<Variables> {
    let unpack = match generator.know(sequence).ty {
        Type::Tuple => Op::UNPACK_TUPLE,
        Type::List => Op::UNPACK_LIST,
        _ => return None,
    };
    if count == 0 {
        return know_length(generator, sequence, 0).map(|()| Variables::new());
    }
    let first = generator.emit_rung(op(unpack, &[sequence]).arg(count), sequence, None);
    generator.recall_unpacked(first, count, generator.fact(sequence).contents);
    Some((0..count).map(|index| first - index).collect())
}

fn know_length(generator: &mut Generator, container: Variable, expected: usize) -> Option<()> {
    let operands = [containers::length(generator, container)?, generator.int(expected as i64)];
    generator.emit_rung(op(Op::TEST_INT, &operands).arg(CompareOp::Eq as u32), container, None);
    Some(())
}

/// The keys of a small dict with no gaps, if they are names from some code, and so likely to come again.
fn names_in(dict: &Dict) -> Option<Vec<Value>> {
    let is_name = |key: &Value| key.exact::<Str>().is_some_and(|name| name.header().has(Flags::INTERNED));
    (dict.len() <= MAX_KEYWORDS && dict.end() == dict.len()).then_some(())?;
    dict.iter().map(|(key, _)| Some(key).filter(is_name)).collect()
}
