//! The parallel move: an order in which to fill several slots so that none is overwritten before it is read.

use super::block::Operand;
use super::fact::{Place, Slot};

/// A value on its way into a slot of the target context.
#[derive(Clone, Copy)]
pub struct Passage {
    /// `counted` says that the target needs a count which the source cannot give up.
    pub source: Operand,
    pub slot: Slot,
}

/// The moves to make, one after another. No two passages may have one slot, and none may mention `spare`.
pub fn in_sequence(mut pending: Vec<Passage>, spare: Slot) -> Vec<Passage> {
    pending.retain(|passage| passage.source.place != Place::slot(passage.slot));
    let mut sequence = Vec::with_capacity(pending.len());
    while let Some(first) = pending.first().map(|passage| passage.slot) {
        let is_awaited = |slot: Slot| pending.iter().any(|passage| passage.source.place == Place::slot(slot));
        if let Some(ready) = pending.iter().position(|passage| !is_awaited(passage.slot)) {
            sequence.push(pending.remove(ready));
        } else {
            // Only cycles are left: set one value aside.
            sequence.push(Passage { source: Operand::slot(first), slot: spare });
            let readers = pending.iter_mut().filter(|passage| passage.source.place == Place::slot(first));
            readers.for_each(|passage| passage.source.place = Place::slot(spare));
        }
    }
    sequence
}
