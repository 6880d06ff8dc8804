//! Keeps large blocks of memory for the next image.
//!
//! The system's allocators hand such a block back when it is freed, and each page of the next one then costs a fault.
//! That was two fifths of the time of a batch of screenshots.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::RangeInclusive;
use std::ptr::with_exposed_provenance_mut;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The sizes that are kept. The largest holds a 4K frame.
const LARGE: RangeInclusive<usize> = 1 << 20..=40 << 20;
const MOST_BLOCKS: usize = 32;
const MOST_BYTES: usize = 128 << 20;

#[derive(Clone, Copy)]
struct Block {
    address: usize,
    layout: Layout,
}

/// The system's allocator, with a store of the large blocks that were freed last, the newest first.
pub struct Recycler(Mutex<[Option<Block>; MOST_BLOCKS]>);

/// The layout of the block that serves a large request. There are four sizes to an octave, so that files of about the
/// same length share one.
fn block_for(layout: Layout) -> Option<Layout> {
    let size = Some(layout.size()).filter(|size| LARGE.contains(size))?;
    Layout::from_size_align(size.next_multiple_of(1 << (size.ilog2() - 2)), layout.align()).ok()
}

impl Recycler {
    pub const fn new() -> Self {
        Self(Mutex::new([None; MOST_BLOCKS]))
    }

    fn blocks(&self) -> MutexGuard<'_, [Option<Block>; MOST_BLOCKS]> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self, layout: Layout) -> Option<*mut u8> {
        let taken = self.blocks().iter_mut().find_map(|block| block.take_if(|block| block.layout == layout));
        taken.map(|block| with_exposed_provenance_mut(block.address))
    }

    /// Returns the older blocks that there is no longer room for.
    fn keep(&self, block: Block) -> [Option<Block>; MOST_BLOCKS] {
        let mut blocks = self.blocks();
        let gap = blocks.iter().position(Option::is_none).unwrap_or(MOST_BLOCKS - 1);
        blocks[..=gap].rotate_right(1);
        let (mut surplus, mut bytes) = ([None; MOST_BLOCKS], block.layout.size());
        surplus[0] = blocks[0].replace(block);
        for (older, surplus) in blocks.iter_mut().zip(&mut surplus).skip(1) {
            bytes += older.map_or(0, |older| older.layout.size());
            *surplus = older.take_if(|_| bytes > MOST_BYTES);
        }
        surplus
    }
}

// SAFETY: Every block comes from `System`, and goes back to it with the layout that it was made with: the caller's own,
// or the one that `block_for` gives for that, which is as aligned and no smaller. A block in the store has no other
// owner, and leaves the store before it is handed out.
unsafe impl GlobalAlloc for Recycler {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let block = block_for(layout);
        // SAFETY: Neither layout has a size of zero.
        block.and_then(|block| self.take(block)).unwrap_or_else(|| unsafe { System.alloc(block.unwrap_or(layout)) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let block = block_for(layout);
        match block.and_then(|block| self.take(block)) {
            Some(start) => {
                // SAFETY: The block is now ours alone, and at least this long.
                unsafe { start.write_bytes(0, layout.size()) };
                start
            }
            // SAFETY: Neither layout has a size of zero.
            None => unsafe { System.alloc_zeroed(block.unwrap_or(layout)) },
        }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        let Some(layout) = block_for(layout) else {
            // SAFETY: It was made with this layout.
            return unsafe { System.dealloc(start, layout) };
        };
        for Block { address, layout } in
            self.keep(Block { address: start.expose_provenance(), layout }).into_iter().flatten()
        {
            // SAFETY: It was made with this layout, and has left the store.
            unsafe { System.dealloc(with_exposed_provenance_mut(address), layout) };
        }
    }

    unsafe fn realloc(&self, start: *mut u8, old: Layout, size: usize) -> *mut u8 {
        let Ok(new) = Layout::from_size_align(size, old.align()) else { return std::ptr::null_mut() };
        let blocks = [old, new].map(block_for);
        if blocks[0].is_some() && blocks[0] == blocks[1] {
            return start;
        }
        let Some(kept) = blocks[1].and_then(|block| self.take(block)) else {
            // SAFETY: It was made with the first of these layouts, and is given the size that `new` leads to.
            return unsafe { System.realloc(start, blocks[0].unwrap_or(old), blocks[1].unwrap_or(new).size()) };
        };
        // SAFETY: These are two blocks, and each is at least this long. The caller gives up the old one.
        unsafe {
            kept.copy_from_nonoverlapping(start, size.min(old.size()));
            self.dealloc(start, old);
        }
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytes(size: usize) -> Layout {
        Layout::from_size_align(size, 4).unwrap()
    }

    #[test]
    fn a_freed_block_serves_again_and_is_zeroed_or_copied_into() {
        let (memory, frame, file) = (Recycler::new(), bytes(8_294_400), bytes(8_000_000));
        // SAFETY: Each block is used within its layout, and freed once.
        unsafe {
            let first = memory.alloc(frame);
            first.write_bytes(7, frame.size());
            memory.dealloc(first, frame);
            assert_eq!(memory.alloc_zeroed(file), first);
            assert!(std::slice::from_raw_parts(first, file.size()).iter().all(|&byte| byte == 0));
            memory.dealloc(first, file);

            let (mut start, mut size) = (memory.alloc(bytes(100)), 100);
            start.write_bytes(9, size);
            for next in [frame.size(), file.size(), 3 << 20, 50 << 20, 200] {
                (start, size) = (memory.realloc(start, bytes(size), next), next);
                assert_eq!(std::slice::from_raw_parts(start, 100), [9; 100]);
                start.add(size - 1).write(1);
            }
            memory.dealloc(start, bytes(size));
        }
    }

    #[test]
    fn the_store_is_bounded_in_blocks_and_in_bytes() {
        for (size, room) in [(1 << 20, MOST_BLOCKS), (32 << 20, 4)] {
            let memory = Recycler::new();
            let surplus = (0..40).flat_map(|address| memory.keep(Block { address, layout: bytes(size) })).flatten();
            assert!(surplus.map(|block| block.address).eq(0..40 - room));
        }
    }
}
