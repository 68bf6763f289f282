//! The dict's table, against a list of pairs.

use proptest::collection::vec;
use proptest::prelude::*;
use pyladder::internals::{Dict, Value};

const KEYS: i32 = 48;

#[derive(Clone, Copy, Debug)]
enum Operation {
    Set(i32, i32),
    Remove(i32),
    PopLast,
    MoveToBack(i32),
    MoveToFront(i32),
    Reserve(usize),
    Copy,
    Clear,
}

fn operation() -> impl Strategy<Value = Operation> {
    prop_oneof![
        60 => (0..KEYS, any::<i32>()).prop_map(|(key, value)| Operation::Set(key, value)),
        25 => (0..KEYS).prop_map(Operation::Remove),
        10 => Just(Operation::PopLast),
        10 => (0..KEYS).prop_map(Operation::MoveToBack),
        10 => (0..KEYS).prop_map(Operation::MoveToFront),
        2 => (0..40usize).prop_map(Operation::Reserve),
        2 => Just(Operation::Copy),
        1 => Just(Operation::Clear),
    ]
}

fn numbers((key, value): (Value, Value)) -> (i32, i32) {
    (key.as_small_int().unwrap() as i32, value.as_small_int().unwrap() as i32)
}

/// With few `hashes`, nearly every key collides.
fn check(operations: &[Operation], hashes: i32) -> Result<(), TestCaseError> {
    let (mut dict, mut model) = (Dict::empty(), Vec::<(i32, i32)>::new());
    let hash = |key: i32| i64::from(key % hashes);
    for &operation in operations {
        let find = |dict: &Dict, key: i32| dict.find_plain(hash(key), &key.into()).unwrap();
        let place = |key: i32| find(&dict, key).zip(model.iter().position(|pair| pair.0 == key));
        match operation {
            Operation::Set(key, value) => match place(key) {
                Some((position, index)) => {
                    dict.replace_at(position, value.into());
                    model[index].1 = value;
                }
                None => {
                    dict.push(hash(key), key.into(), value.into());
                    model.push((key, value));
                }
            },
            Operation::Remove(key) | Operation::MoveToBack(key) | Operation::MoveToFront(key) => {
                let Some((position, index)) = place(key) else { continue };
                let pair = model.remove(index);
                match operation {
                    Operation::Remove(_) => prop_assert_eq!(numbers(dict.remove_at(position)), pair),
                    Operation::MoveToBack(_) => {
                        dict.move_to_back(position);
                        model.push(pair);
                    }
                    _ => {
                        dict.move_to_front(position);
                        model.insert(0, pair);
                    }
                }
            }
            Operation::PopLast => prop_assert_eq!(dict.pop_last().map(numbers), model.pop()),
            Operation::Reserve(additional) => dict.reserve(additional),
            Operation::Copy => dict = dict.copy(),
            Operation::Clear => {
                dict.clear();
                model.clear();
            }
        }
        prop_assert_eq!(&dict.iter().map(numbers).collect::<Vec<_>>(), &model);
        prop_assert_eq!(dict.len(), model.len());
        for key in 0..KEYS {
            let found = find(&dict, key).map(|position| numbers((dict.key_at(position), dict.value_at(position))));
            prop_assert_eq!(found, model.iter().copied().find(|pair| pair.0 == key));
        }
    }
    Ok(())
}

#[test]
fn a_dict_is_an_ordered_list_of_pairs() {
    crate::in_realm(|| {
        proptest!(crate::seeded(500), |(operations in vec(operation(), 0..400), hashes in 1..=KEYS)| {
            check(&operations, hashes)?;
        });
    });
}
