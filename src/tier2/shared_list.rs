//! A list whose clones share their unchanged parts. Every stub keeps a context, and neighbours differ little.

use std::rc::Rc;

const CHUNK: usize = 4;

/// Places past the end hold the default item, so that equal lists have equal chunks.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub struct SharedList<T> {
    chunks: Vec<Rc<[T; CHUNK]>>,
    len: usize,
}

impl<T: Copy + Default + PartialEq> SharedList<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn get(&self, index: usize) -> T {
        debug_assert!(index < self.len);
        self.chunks[index / CHUNK][index % CHUNK]
    }

    #[inline]
    pub fn set(&mut self, index: usize, item: T) {
        let chunk = &mut self.chunks[index / CHUNK];
        if chunk[index % CHUNK] != item {
            Rc::make_mut(chunk)[index % CHUNK] = item;
        }
    }

    pub fn update(&mut self, index: usize, change: impl FnOnce(&mut T)) {
        let mut item = self.get(index);
        change(&mut item);
        self.set(index, item);
    }

    pub fn push(&mut self, item: T) {
        if self.len.is_multiple_of(CHUNK) {
            self.chunks.push(Rc::new([T::default(); CHUNK]));
        }
        self.len += 1;
        self.set(self.len - 1, item);
    }

    pub fn truncate(&mut self, len: usize) {
        self.chunks.truncate(len.div_ceil(CHUNK));
        (len..self.len.min(len.next_multiple_of(CHUNK))).for_each(|index| self.set(index, T::default()));
        self.len = self.len.min(len);
    }

    /// The items, and then the default ones that fill the last chunk.
    #[inline]
    pub fn chunks(&self) -> impl Iterator<Item = &[T; CHUNK]> {
        self.chunks.iter().map(|chunk| &**chunk)
    }

    /// The first item that `accept`s, which must not accept the default one.
    #[inline]
    pub fn position(&self, accept: impl Fn(&T) -> bool) -> Option<usize> {
        self.chunks().enumerate().find_map(|(index, chunk)| Some(index * CHUNK + chunk.iter().position(&accept)?))
    }
}
