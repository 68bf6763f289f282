//! The allocator: blocks are aligned, keep their contents and never overlap, whichever thread frees them.

use std::alloc::{GlobalAlloc, Layout};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use pyladder::Allocator;

#[derive(Clone, Copy, Debug)]
enum Operation {
    /// Several blocks at once, so that pages fill up.
    Allocate {
        size: usize,
        align: usize,
        is_zeroed: bool,
        count: usize,
    },
    Resize(Index, usize),
    Free(Index),
    FreeFrom(Index),
    FreeOnAnotherThread(Index),
}

/// A block that is filled with its mark.
struct Block {
    address: usize,
    layout: Layout,
    mark: u8,
}

impl Block {
    fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: the block is allocated for as long as this exists, and every byte is written before it is read.
        unsafe { std::slice::from_raw_parts_mut(self.address as *mut u8, self.layout.size()) }
    }

    fn new(layout: Layout, is_zeroed: bool, mark: u8) -> Block {
        // SAFETY: the size is not zero.
        let address = unsafe { if is_zeroed { Allocator.alloc_zeroed(layout) } else { Allocator.alloc(layout) } };
        let mut block = Block { address: address as usize, layout, mark };
        assert!(block.address != 0 && block.address.is_multiple_of(layout.align()));
        assert!(!is_zeroed || block.bytes().iter().all(|&byte| byte == 0));
        block.bytes().fill(mark);
        block
    }

    fn resize(&mut self, size: usize) {
        let (kept, mark) = (size.min(self.layout.size()), self.mark);
        // SAFETY: the block has this layout, and the new size is not zero.
        self.address = unsafe { Allocator.realloc(self.address as *mut u8, self.layout, size) } as usize;
        self.layout = Layout::from_size_align(size, self.layout.align()).unwrap();
        assert!(self.address != 0 && self.address.is_multiple_of(self.layout.align()));
        assert!(self.bytes()[..kept].iter().all(|&byte| byte == mark));
        self.bytes().fill(mark);
    }

    fn free(mut self) {
        let mark = self.mark;
        assert!(self.bytes().iter().all(|&byte| byte == mark));
        // SAFETY: the block has this layout, and is not used again.
        unsafe { Allocator.dealloc(self.address as *mut u8, self.layout) };
    }
}

fn operation() -> impl Strategy<Value = Operation> {
    let size = || prop_oneof![6 => 1..80usize, 3 => 1..1100usize, 1 => 1..20_000usize];
    prop_oneof![
        8 => (size(), 0..7u32, any::<bool>(), 1..200usize).prop_map(|(size, power, is_zeroed, count)| {
            Operation::Allocate { size, align: 1usize << power, is_zeroed, count }
        }),
        8 => (any::<Index>(), size()).prop_map(|(index, size)| Operation::Resize(index, size)),
        8 => any::<Index>().prop_map(Operation::Free),
        2 => any::<Index>().prop_map(Operation::FreeFrom),
        1 => any::<Index>().prop_map(Operation::FreeOnAnotherThread),
    ]
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn blocks_keep_their_contents_and_stay_apart(operations in vec(operation(), 0..60)) {
        let (mut blocks, mut marks) = (Vec::new(), (1..=u8::MAX).cycle());
        for operation in operations {
            let len = blocks.len();
            match operation {
                Operation::Allocate { size, align, is_zeroed, count } => {
                    let layout = Layout::from_size_align(size, align).unwrap();
                    blocks.extend(marks.by_ref().take(count).map(|mark| Block::new(layout, is_zeroed, mark)));
                }
                _ if len == 0 => {}
                Operation::Resize(index, size) => index.get_mut(&mut blocks).resize(size),
                Operation::Free(index) => blocks.swap_remove(index.index(len)).free(),
                Operation::FreeFrom(index) => blocks.drain(index.index(len)..).for_each(Block::free),
                Operation::FreeOnAnotherThread(index) => {
                    let foreign = blocks.split_off(index.index(len));
                    std::thread::spawn(|| foreign.into_iter().for_each(Block::free)).join().unwrap();
                }
            }
        }
        blocks.sort_by_key(|block| block.address);
        prop_assert!(blocks.windows(2).all(|pair| pair[0].address + pair[0].layout.size() <= pair[1].address));
        blocks.into_iter().for_each(Block::free);
    }
}
