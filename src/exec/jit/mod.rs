//! Generates x86-64 machine code, with AVX2 and FMA, that draws a row in groups of blocks of eight pixels.
//!
//! The code is a leaf function in the System V convention, which Rust can call on Windows too. It uses no stack,
//! and touches no memory but what [`Runner::draw_row`] hands it:
//!
//! | Register | Points at |
//! |---|---|
//! | `rdi` | The thread's scratch: the images' addresses, then loop masks and spilled values |
//! | `rsi` | This group's part of the column tables |
//! | `rdx` | This row's part of the row tables |
//! | `rcx`, `r9` | The next group of the picture, and the end |
//! | `r8` | The constants |
//!
//! `r10` counts down the work left for loops, and `rax` and `r11` are temporaries.
#![allow(unsafe_code)]

mod assembler;
mod data;
mod emit;
mod fetch;
mod operations;
mod registers;

use data::{Data, Vector};
use memmap2::{Mmap, MmapMut};

use super::Texels;
use crate::opt::{Tabulated, legalize};

/// Pixels in one block.
const WIDTH: usize = 8;
/// The most blocks that the code works on at once.
const MAX_GROUP: usize = 4;

/// Compiling more operations than this would take too much memory.
const LONGEST_PROGRAM: usize = 100_000;

/// Returns 0 if it gave up on a loop.
type RowFunction = unsafe extern "sysv64" fn(
    scratch: *mut Vector,
    columns: *const Vector,
    row: *const u32,
    pixels: *mut [u8; 4],
    constants: *const Vector,
    end: *mut [u8; 4],
) -> u32;

#[derive(Debug)]
pub(super) struct Jit {
    code: Mmap,
    data: Data,
    size: [usize; 2],
    /// The code is safe only with images of these lengths.
    image_lengths: Vec<usize>,
    /// The program's tables, which the code reads as further images.
    tables: Vec<std::sync::Arc<[u32]>>,
    scratch_vectors: usize,
}

/// Generated code with one thread's memory.
pub(super) struct Runner<'a> {
    jit: &'a Jit,
    /// It holds the addresses of images that live for `'a`.
    scratch: Vec<Vector>,
}

impl Jit {
    /// `None` if the processor lacks the instructions, the program is too long or has an operation without one, or the system
    /// refuses executable memory.
    pub fn compile(code: &Tabulated, size: [usize; 2], images: &[Texels<'_>]) -> Option<Self> {
        if !is_x86_feature_detected!("avx2") || !is_x86_feature_detected!("fma") {
            return None;
        }
        if code.program.ops.len() > LONGEST_PROGRAM {
            return None;
        }
        let program = legalize(&code.program);
        let image_lengths: Vec<_> = images.iter().map(|image| image.len()).collect();
        let lengths: Vec<_> =
            image_lengths.iter().copied().chain(program.tables.iter().map(|table| table.len())).collect();
        // Gathers take signed indices.
        if lengths.iter().any(|&length| length == 0 || i32::try_from(length).is_err()) {
            return None;
        }
        let emitted = emit::emit(&program, &code.tables, size, &lengths, images.len())?;
        let mut writable = MmapMut::map_anon(emitted.bytes.len()).ok()?;
        writable.copy_from_slice(&emitted.bytes);
        let code = writable.make_exec().ok()?;
        Some(Self {
            code,
            data: emitted.data,
            size,
            image_lengths,
            tables: program.tables,
            scratch_vectors: emitted.scratch_vectors,
        })
    }

    pub fn runner<'a>(&'a self, images: &[Texels<'a>]) -> Runner<'a> {
        assert!(images.iter().map(|image| image.len()).eq(self.image_lengths.iter().copied()), "an image changed size");
        let mut scratch = vec![Vector::default(); self.scratch_vectors];
        let addresses = images.iter().map(|image| image.as_ptr().expose_provenance());
        let addresses = addresses.chain(self.tables.iter().map(|table| table.as_ptr().expose_provenance()));
        for (index, address) in addresses.enumerate() {
            let (vector, lane) = (index * 2 / WIDTH, index * 2 % WIDTH);
            scratch[vector].0[lane..lane + 2].copy_from_slice(&[address as u32, (address >> 32) as u32]);
        }
        Runner { jit: self, scratch }
    }
}

impl Runner<'_> {
    /// Returns false if a loop ran too long, in which case the row is not whole.
    pub fn draw_row(&mut self, row: usize, pixels: &mut [[u8; 4]]) -> bool {
        assert!(pixels.len() == self.jit.size[0] && row < self.jit.size[1]);
        let group = self.jit.data.group;
        let (whole, rest) = pixels.split_at_mut(pixels.len() - pixels.len() % (group * WIDTH));
        let (whole, mut last) = (whole.as_chunks_mut::<WIDTH>().0, [[[0; 4]; WIDTH]; MAX_GROUP]);
        let is_done = self.draw_blocks(row, 0, whole)
            && (rest.is_empty() || self.draw_blocks(row, whole.len(), &mut last[..group]));
        rest.copy_from_slice(&last.as_flattened()[..rest.len()]);
        is_done
    }

    /// `blocks` are whole groups.
    fn draw_blocks(&mut self, row: usize, first_block: usize, blocks: &mut [[[u8; 4]; WIDTH]]) -> bool {
        if blocks.is_empty() {
            return true;
        }
        let data = &self.jit.data;
        let (columns, row) = (data.blocks(first_block..first_block + blocks.len()), data.row(row));
        let pixels = blocks.as_flattened_mut().as_mut_ptr_range();
        // SAFETY: `code` is a whole function of this type, for instructions that the processor was found to have.
        // It writes only `scratch`, which has the size that it was emitted for, and the blocks, which are one or
        // more whole groups. It reads those, the three slices of `data`, and the images. The images outlive `self` and have
        // the lengths that every read is clamped to or was checked against.
        unsafe {
            let function = std::mem::transmute::<*const u8, RowFunction>(self.jit.code.as_ptr());
            function(
                self.scratch.as_mut_ptr(),
                columns.as_ptr(),
                row.as_ptr(),
                pixels.start,
                data.constants().as_ptr(),
                pixels.end,
            ) != 0
        }
    }
}
