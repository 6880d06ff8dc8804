//! Generates x86-64 machine code, for AVX2 or AVX-512, that draws a row in groups of blocks. A block is one vector.
//!
//! The code is a leaf function in the System V convention, which Rust can call on Windows too. It uses no stack,
//! and touches no memory but what [`Runner::draw_row`] hands it:
//!
//! | Register | Points at |
//! |---|---|
//! | `rdi` | The thread's scratch: the addresses of the images and the outputs, then loop masks and spilled values |
//! | `rsi` | This group's part of the column tables |
//! | `rdx` | This row's part of the row tables |
//! | `rcx`, `r9` | Hold the offset of the next group in the row, and the end |
//! | `r8` | The constants |
//!
//! `r10` counts down the work left for loops, and `rax` and `r11` are temporaries.
#![allow(unsafe_code)]

mod assembler;
mod data;
mod emit;
mod encodings;
mod fetch;
mod idioms;
mod loops;
mod operations;
mod prefetch;
mod registers;
mod scattered;

use data::{Aligned, Data};
use encodings::InstructionSet;
use fearless_simd::Level;
use memmap2::{Mmap, MmapMut};

use super::Texels;
use crate::opt::{Tabulated, legalize};

/// The most pixels in one block.
const MAX_LANES: usize = 16;
/// The most blocks that the code works on at once.
const MAX_GROUP: usize = 4;

/// Compiling a program that costs more than this would take too much memory.
const COSTLIEST_PROGRAM: usize = 3_000_000;

/// Returns 0 if it gave up on a loop.
type RowFunction = unsafe extern "sysv64" fn(
    scratch: *mut u32,
    columns: *const u32,
    row: *const u32,
    start: usize,
    constants: *const u32,
    end: usize,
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
    outputs: usize,
    scratch_words: usize,
}

/// Generated code with one thread's memory.
pub(super) struct Runner<'a> {
    jit: &'a Jit,
    scratch: Aligned,
    /// For each output, room for a group that reaches past the row's end.
    spare: Vec<[[u8; 4]; MAX_LANES * MAX_GROUP]>,
}

impl Jit {
    /// `None` if the level is below AVX2, the program is too long, or the system refuses executable memory.
    pub fn compile(code: &Tabulated, size: [usize; 2], images: &[Texels<'_>], level: Level) -> Option<Self> {
        let set = InstructionSet::of(level)?;
        if code.program.computed().map(|(_, op)| op.cost()).sum::<usize>() > COSTLIEST_PROGRAM {
            return None;
        }
        let program = legalize(&code.program, set.has_masks());
        let image_lengths: Vec<_> = images.iter().map(|image| image.len()).collect();
        let lengths: Vec<_> =
            image_lengths.iter().copied().chain(program.tables.iter().map(|table| table.len())).collect();
        // Gathers take signed indices.
        if lengths.iter().any(|&length| length == 0 || i32::try_from(length).is_err()) {
            return None;
        }
        let emitted = emit::emit(set, &program, &code.tables, size, &lengths, images.len())?;
        let mut writable = MmapMut::map_anon(emitted.bytes.len()).ok()?;
        writable.copy_from_slice(&emitted.bytes);
        let code = writable.make_exec().ok()?;
        Some(Self {
            code,
            data: emitted.data,
            size,
            image_lengths,
            outputs: program.outputs.len(),
            tables: program.tables,
            scratch_words: emitted.scratch_words,
        })
    }

    pub fn runner(&self) -> Runner<'_> {
        let mut scratch = Aligned::zeros(self.scratch_words);
        for (table, index) in self.tables.iter().zip(self.image_lengths.len()..) {
            store_address(&mut scratch, index, table.as_ptr().expose_provenance());
        }
        Runner { jit: self, scratch, spare: vec![[[0; 4]; MAX_LANES * MAX_GROUP]; self.outputs] }
    }

    /// Draws `pixels` of a row from column `first`, which are whole groups, at the start of each output.
    /// `scratch` is a runner's.
    fn draw_groups<'p>(
        &self,
        scratch: &mut [u32],
        images: &[Texels<'_>],
        [first, row]: [usize; 2],
        pixels: usize,
        outputs: impl ExactSizeIterator<Item = &'p mut [[u8; 4]]>,
    ) -> bool {
        if pixels == 0 {
            return true;
        }
        assert!(images.iter().map(|image| image.len()).eq(self.image_lengths.iter().copied()), "an image changed size");
        assert!(outputs.len() == self.outputs && pixels.is_multiple_of(self.data.pixels_in_group));
        let [start, end] = [first, first + pixels].map(|column| column * size_of::<u32>());
        for (index, image) in images.iter().enumerate() {
            store_address(scratch, index, image.as_ptr().expose_provenance());
        }
        for (output, index) in outputs.zip(images.len() + self.tables.len()..) {
            store_address(scratch, index, output[..pixels].as_mut_ptr().expose_provenance().wrapping_sub(start));
        }
        let (columns, row) = (self.data.columns(first..first + pixels), self.data.row(row));
        // SAFETY: `code` is a whole function of this type, for instructions that the processor was found to have.
        // It writes only `scratch`, which has the size that it was emitted for, and `pixels` words of each output,
        // which is borrowed for this call. It reads those, the three slices of `data`, the tables and the images, which
        // have the lengths that every read is clamped to or was checked against.
        unsafe {
            let function = std::mem::transmute::<*const u8, RowFunction>(self.code.as_ptr());
            let constants = self.data.constants().as_ptr();
            function(scratch.as_mut_ptr(), columns.as_ptr(), row.as_ptr(), start, constants, end) != 0
        }
    }
}

fn store_address(scratch: &mut [u32], index: usize, address: usize) {
    scratch[2 * index..][..2].copy_from_slice(&[address as u32, (address >> 32) as u32]);
}

impl Runner<'_> {
    /// Returns false if a loop ran too long, in which case the row is not whole.
    pub fn draw_row(&mut self, images: &[Texels<'_>], row: usize, planes: &mut [&mut [[u8; 4]]]) -> bool {
        let Self { jit, scratch, spare } = self;
        let ([width, height], group) = (jit.size, jit.data.pixels_in_group);
        assert!(row < height);
        let (whole, rest) = (width - width % group, width % group);
        let last = spare.iter_mut().map(|spare| &mut spare[..]);
        let is_done = jit.draw_groups(scratch, images, [0, row], whole, planes.iter_mut().map(|plane| &mut **plane))
            && jit.draw_groups(scratch, images, [whole, row], rest.next_multiple_of(group), last);
        planes.iter_mut().zip(spare).for_each(|(plane, spare)| plane[whole..].copy_from_slice(&spare[..rest]));
        is_done
    }
}
