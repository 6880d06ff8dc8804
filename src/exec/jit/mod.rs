//! Generates x86-64 machine code, with AVX2 and FMA, that draws a row in groups of blocks of eight pixels.
//!
//! The code is a leaf function in the System V convention, which Rust can call on Windows too. It uses no stack,
//! and touches no memory but what [`Runner::draw_row`] hands it:
//!
//! | Register | Points at |
//! |---|---|
//! | `rdi` | The thread's scratch: the addresses of the images and the outputs, then loop masks and spilled values |
//! | `rsi` | This group's part of the column tables |
//! | `rdx` | This row's part of the row tables |
//! | `rcx`, `r9` | Hold the offset of the next group in each output, and the end |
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
    start: usize,
    constants: *const Vector,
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
    scratch_vectors: usize,
}

/// Generated code with one thread's memory.
pub(super) struct Runner<'a> {
    jit: &'a Jit,
    /// It holds the addresses of images that live for `'a`.
    scratch: Vec<Vector>,
    /// For each output, room for a group that reaches past the row's end.
    spare: Vec<[[u8; 4]; WIDTH * MAX_GROUP]>,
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
            outputs: program.outputs.len(),
            tables: program.tables,
            scratch_vectors: emitted.scratch_vectors,
        })
    }

    pub fn runner<'a>(&'a self, images: &[Texels<'a>]) -> Runner<'a> {
        assert!(images.iter().map(|image| image.len()).eq(self.image_lengths.iter().copied()), "an image changed size");
        let mut scratch = vec![Vector::default(); self.scratch_vectors];
        let addresses = images.iter().map(|image| image.as_ptr().expose_provenance());
        let addresses = addresses.chain(self.tables.iter().map(|table| table.as_ptr().expose_provenance()));
        addresses.enumerate().for_each(|(index, address)| store_address(&mut scratch, index, address));
        Runner { jit: self, scratch, spare: vec![[[0; 4]; WIDTH * MAX_GROUP]; self.outputs] }
    }

    /// Draws `pixels` of a row from column `first`, which are whole groups, at the start of each output.
    fn draw_groups<'p>(
        &self,
        scratch: &mut [Vector],
        [first, row]: [usize; 2],
        pixels: usize,
        outputs: impl ExactSizeIterator<Item = &'p mut [[u8; 4]]>,
    ) -> bool {
        if pixels == 0 {
            return true;
        }
        assert!(outputs.len() == self.outputs && pixels.is_multiple_of(self.data.group * WIDTH));
        for (output, index) in outputs.zip(self.image_lengths.len() + self.tables.len()..) {
            store_address(scratch, index, output[..pixels].as_mut_ptr().expose_provenance());
        }
        let (columns, row) = (self.data.blocks(first / WIDTH..(first + pixels) / WIDTH), self.data.row(row));
        // SAFETY: `code` is a whole function of this type, for instructions that the processor was found to have.
        // It writes only `scratch`, which has the size that it was emitted for, and `pixels` words of each output,
        // which is borrowed for this call. It reads those, the three slices of `data`, and the images. The images outlive
        // the runner that owns `scratch`, and have the lengths that every read is clamped to or was checked against.
        unsafe {
            let function = std::mem::transmute::<*const u8, RowFunction>(self.code.as_ptr());
            let constants = self.data.constants().as_ptr();
            function(scratch.as_mut_ptr(), columns.as_ptr(), row.as_ptr(), 0, constants, pixels * size_of::<u32>()) != 0
        }
    }
}

fn store_address(scratch: &mut [Vector], index: usize, address: usize) {
    let (vector, lane) = (index * 2 / WIDTH, index * 2 % WIDTH);
    scratch[vector].0[lane..lane + 2].copy_from_slice(&[address as u32, (address >> 32) as u32]);
}

impl Runner<'_> {
    /// Returns false if a loop ran too long, in which case the row is not whole.
    pub fn draw_row(&mut self, row: usize, planes: &mut [&mut [[u8; 4]]]) -> bool {
        let Self { jit, scratch, spare } = self;
        let ([width, height], group) = (jit.size, jit.data.group * WIDTH);
        assert!(row < height);
        let (whole, rest) = (width - width % group, width % group);
        let last = spare.iter_mut().map(|spare| &mut spare[..]);
        let is_done = jit.draw_groups(scratch, [0, row], whole, planes.iter_mut().map(|plane| &mut **plane))
            && jit.draw_groups(scratch, [whole, row], rest.next_multiple_of(group), last);
        planes.iter_mut().zip(spare).for_each(|(plane, spare)| plane[whole..].copy_from_slice(&spare[..rest]));
        is_done
    }
}
