//! Where the objects of each age are, so that a collection visits only those that it may free.
//!
//! A page is listed under the youngest age that it may hold, and a large object under its own.

use std::cell::RefCell;

use super::bin::Page;
use super::large;
use crate::object::{Age, Header};

const AGES: usize = Age::Untracked as usize + 1;

pub(super) struct Census {
    pages: [RefCell<Vec<&'static Page>>; AGES],
    large: [RefCell<Vec<*mut Header>>; AGES],
}

impl Census {
    pub const fn new() -> Census {
        Census { pages: [const { RefCell::new(Vec::new()) }; _], large: [const { RefCell::new(Vec::new()) }; _] }
    }

    pub fn add_page(&self, page: &'static Page, age: Age) {
        let mut pages = self.pages[age as usize].borrow_mut();
        page.age.set(age);
        page.position.set(pages.len() as u32);
        pages.push(page);
    }

    pub fn remove_page(&self, page: &Page) {
        let (mut pages, position) = (self.pages[page.age.get() as usize].borrow_mut(), page.position.get());
        pages.swap_remove(position as usize);
        pages.get(position as usize).inspect(|moved| moved.position.set(position));
    }

    /// # Safety
    /// `object` must be a large object that is not listed.
    pub unsafe fn add_large(&self, object: *mut Header, age: Age) {
        let mut listed = self.large[age as usize].borrow_mut();
        // SAFETY: as the caller promises.
        unsafe { (*large::prefix(object)).position = listed.len() };
        listed.push(object);
    }

    /// # Safety
    /// `object` must be a large object that is listed.
    pub unsafe fn remove_large(&self, object: *mut Header) {
        // SAFETY: as the caller promises, and only large objects are listed.
        unsafe {
            let (mut listed, position) =
                (self.large[(*object).age.get() as usize].borrow_mut(), (*large::prefix(object)).position);
            listed.swap_remove(position);
            listed.get(position).inspect(|&&moved| (*large::prefix(moved)).position = position);
        }
    }

    /// Visits every live object up to the age `oldest`. `visit` must neither allocate nor free objects.
    #[inline]
    pub fn for_each(&self, oldest: Age, mut visit: impl FnMut(&Header)) {
        let oldest_container = oldest.clamp(Age::Old, Age::Frozen);
        for age in 0..=oldest as usize {
            for page in self.pages[age].borrow().iter() {
                let mut holds_containers = false;
                // SAFETY: every cell starts with a header's worth of bytes, whose count is zero if it is free.
                for cell in page.cells().filter(|&cell| unsafe { cell.cast::<u32>().read() } != 0) {
                    // SAFETY: the cell holds an object.
                    let object = unsafe { &*cell.cast::<Header>() };
                    holds_containers |= object.age.get() <= oldest_container;
                    if object.age.get() <= oldest {
                        visit(object);
                    }
                }
                page.holds_containers.set(holds_containers);
            }
            // SAFETY: listed objects are allocated.
            let large = |&object: &*mut Header| unsafe { &*object };
            self.large[age].borrow().iter().map(large).filter(|object| object.count.get() != 0).for_each(&mut visit);
        }
    }

    /// Lists anew what [`Census::for_each`] has just visited, after ages have changed. `youngest` gives the least age
    /// that a page may now hold, from the one that it was listed under.
    pub fn refile(&self, oldest: Age, youngest: impl Fn(Age) -> Age) {
        let taken: Vec<_> = (0..=oldest as usize).map(|age| (self.pages[age].take(), self.large[age].take())).collect();
        for (pages, large) in taken {
            for page in pages {
                let age = match (page.is_current(), page.holds_containers.get()) {
                    (true, _) => Age::Young,
                    (_, true) => youngest(page.age.get()),
                    (_, false) => Age::Frozen,
                };
                self.add_page(page, age);
            }
            // SAFETY: these were listed until now.
            large.into_iter().for_each(|object| unsafe { self.add_large(object, (*object).age.get()) });
        }
    }
}
