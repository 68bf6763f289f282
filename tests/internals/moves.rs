//! The parallel move, against reading every source first.

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use pyladder::internals::Operand;
use pyladder::internals::moves::{Passage, in_sequence};

const SLOTS: u16 = 8;

fn check(sources: &[Option<u16>]) -> Result<(), TestCaseError> {
    let passages = (0..).zip(sources).filter_map(|(slot, &from)| Some(Passage { source: Operand::slot(from?), slot }));
    let sequence = in_sequence(passages.collect(), SLOTS);

    let mut frame: Vec<u16> = (0..=SLOTS).collect();
    for Passage { source, slot } in &sequence {
        frame[usize::from(*slot)] = frame[usize::from(source.place.as_slot().unwrap())];
    }
    let expected: Vec<u16> = (0..).zip(sources).map(|(slot, from)| from.unwrap_or(slot)).collect();
    prop_assert_eq!(&frame[..expected.len()], &expected[..]);

    // Each value that changes its place moves once, and a cycle, of two or more, costs one move besides.
    let displaced = (0..).zip(&expected).filter(|&(slot, &from)| slot != from).count();
    let set_aside = sequence.iter().filter(|passage| passage.slot == SLOTS).count();
    prop_assert_eq!(sequence.len() - set_aside, displaced);
    prop_assert!(set_aside <= displaced / 2);
    Ok(())
}

proptest! {
    #![proptest_config(crate::seeded(5000))]

    #[test]
    fn any_slots_are_filled_as_if_at_once(sources in vec(option::of(0..SLOTS), usize::from(SLOTS))) {
        check(&sources)?;
    }

    #[test]
    fn cycles_are_broken(sources in Just((0..SLOTS).map(Some).collect::<Vec<_>>()).prop_shuffle()) {
        check(&sources)?;
    }
}
