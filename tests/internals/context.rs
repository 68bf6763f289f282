//! The type context's three operations, against a naive model.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use pyladder::internals::{Context, Source, Type};

use crate::random::Random;

const TYPES: [Type; 4] = [Type::Unknown, Type::Int, Type::Float, Type::List];
const MAX_VARIABLES: usize = 6;

#[derive(Clone, Copy, Debug)]
enum From {
    Variable(usize),
    Literal(Type),
}

#[derive(Clone, Copy, Debug)]
enum Operation {
    Set(From, usize),
    Overwrite(From, usize),
    Swap(usize, usize),
    Push(From),
    Pop,
    Remove(usize),
}

/// Each variable holds a numbered value, and each value has a type.
#[derive(Default)]
struct Model {
    variables: Vec<usize>,
    types: Vec<Type>,
}

/// For each variable, the first that holds the same value, and the value's type.
type Knowledge = Vec<(usize, Type)>;

impl Model {
    fn value(&mut self, from: From) -> usize {
        match from {
            From::Variable(variable) => self.variables[variable],
            From::Literal(ty) => {
                self.types.push(ty);
                self.types.len() - 1
            }
        }
    }

    fn apply(&mut self, operation: Operation) {
        match operation {
            Operation::Set(from, target) => {
                let (old, new) = (self.variables[target], self.value(from));
                self.variables.iter_mut().filter(|value| **value == old).for_each(|value| *value = new);
            }
            Operation::Overwrite(from, target) => self.variables[target] = self.value(from),
            Operation::Swap(first, second) => self.variables.swap(first, second),
            Operation::Push(from) => {
                let value = self.value(from);
                self.variables.push(value);
            }
            Operation::Pop => _ = self.variables.pop(),
            Operation::Remove(variable) => _ = self.variables.remove(variable),
        }
    }

    fn knowledge(&self) -> Knowledge {
        let first_holder = |value| self.variables.iter().position(|&other| other == value).unwrap();
        self.variables.iter().map(|&value| (first_holder(value), self.types[value])).collect()
    }
}

fn apply(context: &mut Context, operation: Operation) {
    let source = |from| match from {
        From::Variable(variable) => Source::Node(variable),
        From::Literal(ty) => Source::Type(ty),
    };
    match operation {
        Operation::Set(from, target) => context.type_set(source(from), target),
        Operation::Overwrite(from, target) => context.type_overwrite(source(from), target),
        Operation::Swap(first, second) => context.type_swap(first, second),
        Operation::Push(from) => _ = context.push(source(from)),
        Operation::Pop => context.truncate(context.len() - 1),
        Operation::Remove(variable) => context.remove(variable..variable + 1),
    }
}

fn knowledge(context: &Context) -> Knowledge {
    context.variables().map(|variable| (context.root(variable), context.ty(variable))).collect()
}

fn any_operation(random: &mut Random, variables: usize) -> Operation {
    let literal = From::Literal(*random.pick(&TYPES));
    if variables == 0 {
        return Operation::Push(literal);
    }
    let (target, other) = (random.below(variables), random.below(variables));
    let from = *random.pick(&[literal, From::Variable(other)]);
    let grow = if variables < MAX_VARIABLES { Operation::Push(from) } else { Operation::Pop };
    let shrink = *random.pick(&[Operation::Pop, Operation::Remove(target)]);
    let overwrite = Operation::Overwrite(from, target);
    *random.pick(&[
        Operation::Set(from, target),
        overwrite,
        overwrite,
        Operation::Swap(target, other),
        grow,
        grow,
        shrink,
    ])
}

/// Calls `check` after each step of many random histories.
fn explore(mut check: impl FnMut(&Context, &Model, &[Operation])) {
    for seed in 0..2000 {
        let (mut random, mut history) = (Random(seed), Vec::new());
        let (mut context, mut model) = (Context::default(), Model::default());
        for _ in 0..40 {
            let operation = any_operation(&mut random, context.len());
            apply(&mut context, operation);
            model.apply(operation);
            history.push(operation);
            check(&context, &model, &history);
        }
    }
}

fn after(operations: &[Operation]) -> Knowledge {
    let mut context = Context::default();
    operations.iter().for_each(|&operation| apply(&mut context, operation));
    knowledge(&context)
}

#[test]
fn the_context_knows_what_the_model_knows() {
    explore(|context, model, history| assert_eq!(knowledge(context), model.knowledge(), "after {history:?}"));
}

#[test]
fn contexts_are_equal_exactly_when_their_knowledge_is() {
    let hasher = RandomState::new();
    let (mut by_knowledge, mut by_context) = (HashMap::new(), HashMap::new());
    let mut steps = 0;
    explore(|context, model, history| {
        let first = &*by_knowledge.entry(model.knowledge()).or_insert_with(|| context.clone());
        assert_eq!((first, hasher.hash_one(first)), (context, hasher.hash_one(context)), "after {history:?}");
        assert_eq!(*by_context.entry(context.clone()).or_insert_with(|| model.knowledge()), model.knowledge());
        steps += 1;
    });
    assert!(by_knowledge.len() > 1000 && by_knowledge.len() < steps / 2, "histories must differ, and often meet");
}

const THREE_ALIASES: [Operation; 3] = [
    Operation::Push(From::Literal(Type::Unknown)),
    Operation::Push(From::Variable(0)),
    Operation::Push(From::Variable(1)),
];

#[test]
fn type_set_reaches_every_alias() {
    let learn = Operation::Set(From::Literal(Type::Int), 2);
    assert_eq!(after(&[&THREE_ALIASES[..], &[learn]].concat()), [(0, Type::Int); 3]);
}

#[test]
fn type_overwrite_of_a_root_leaves_its_children_together() {
    let steps = [Operation::Set(From::Literal(Type::Int), 0), Operation::Overwrite(From::Literal(Type::List), 0)];
    assert_eq!(after(&[&THREE_ALIASES[..], &steps].concat()), [(0, Type::List), (1, Type::Int), (1, Type::Int)]);
}

#[test]
fn type_swap_exchanges_membership_of_trees() {
    let steps = [Operation::Overwrite(From::Literal(Type::List), 2), Operation::Swap(0, 2)];
    let expected = [(0, Type::List), (1, Type::Unknown), (1, Type::Unknown)];
    assert_eq!(after(&[&THREE_ALIASES[..], &steps].concat()), expected);
}
