//! The weak references to each object, listed on the side, so that an object pays one flag bit for being referable.

use hashbrown::HashMap;
use slotmap::{DefaultKey, SlotMap};
use smallvec::SmallVec;

/// What sort of reference it is. An object has at most one of each shared sort, which is handed out again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    SharedReference,
    SharedProxy,
    Unshared,
}

/// A place in the list of references to one target. Any of them can leave it in constant time.
struct Entry {
    /// The address of the object that Python code knows as the reference. It is not counted.
    owner: u64,
    rank: Rank,
    previous: Option<DefaultKey>,
    next: Option<DefaultKey>,
}

/// Each list is in order of rank, and then from the newest to the oldest, as in CPython.
#[derive(Default)]
pub struct WeakTable {
    /// By the target's address.
    firsts: HashMap<u64, DefaultKey>,
    entries: SlotMap<DefaultKey, Entry>,
}

impl WeakTable {
    /// The addresses of the references to `target`, in order.
    pub fn owners(&self, target: u64) -> impl Iterator<Item = u64> {
        let keys = std::iter::successors(self.firsts.get(&target).copied(), |&key| self.entries[key].next);
        keys.map(|key| self.entries[key].owner)
    }

    pub fn insert(&mut self, target: u64, owner: u64, rank: Rank) -> DefaultKey {
        let (mut previous, mut next) = (None, self.firsts.get(&target).copied());
        while let Some(key) = next.filter(|&key| self.entries[key].rank < rank) {
            (previous, next) = (next, self.entries[key].next);
        }
        let key = self.entries.insert(Entry { owner, rank, previous, next });
        self.join(target, previous, Some(key));
        self.join(target, Some(key), next);
        key
    }

    /// Returns whether it was the only one.
    pub fn remove(&mut self, target: u64, key: DefaultKey) -> bool {
        let Entry { previous, next, .. } = self.entries.remove(key).expect("a link with a target is in the table");
        self.join(target, previous, next);
        previous.or(next).is_none()
    }

    /// Returns the owners, in order.
    pub fn remove_all(&mut self, target: u64) -> SmallVec<[u64; 2]> {
        let (mut owners, mut next) = (SmallVec::new(), self.firsts.remove(&target));
        while let Some(entry) = next.and_then(|key| self.entries.remove(key)) {
            owners.push(entry.owner);
            next = entry.next;
        }
        owners
    }

    fn join(&mut self, target: u64, previous: Option<DefaultKey>, next: Option<DefaultKey>) {
        match (previous, next) {
            (Some(previous), _) => self.entries[previous].next = next,
            (None, Some(next)) => _ = self.firsts.insert(target, next),
            (None, None) => _ = self.firsts.remove(&target),
        }
        if let Some(next) = next {
            self.entries[next].previous = previous;
        }
    }
}
