//! The constants and tables of generated code, laid out so that it reads each kind as one stream.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::WIDTH;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(C, align(32))]
pub(super) struct Vector(pub [u32; WIDTH]);

/// Collects data as the code asks for it. Each method returns an offset in bytes.
#[derive(Default)]
pub(super) struct DataBuilder {
    group: usize,
    constants: Vec<Vector>,
    known_constants: FxHashMap<Vector, usize>,
    columns: Vec<Vec<Vector>>,
    rows: Vec<Arc<[u32]>>,
}

#[derive(Debug)]
pub(super) struct Data {
    /// Blocks in a group.
    pub group: usize,
    constants: Vec<Vector>,
    /// Every table's vectors for the first group, then for the second, and so on.
    columns: Vec<Vector>,
    column_tables: usize,
    /// Every table's word for the first row, then for the second, and so on.
    rows: Vec<u32>,
    row_tables: usize,
}

/// Splits a word for each column into blocks. The last block is filled up with the last word.
pub(super) fn blocks_of(words: &[u32]) -> Vec<Vector> {
    let (whole, rest) = words.as_chunks::<WIDTH>();
    let last = (!rest.is_empty()).then(|| std::array::from_fn(|lane| rest[lane.min(rest.len() - 1)]));
    whole.iter().copied().chain(last).map(Vector).collect()
}

impl DataBuilder {
    pub fn new(group: usize) -> Self {
        Self { group, ..Self::default() }
    }

    pub fn constant(&mut self, vector: Vector) -> usize {
        let index = *self.known_constants.entry(vector).or_insert_with(|| {
            self.constants.push(vector);
            self.constants.len() - 1
        });
        index * size_of::<Vector>()
    }

    /// Adds a table with a vector for each block.
    pub fn column(&mut self, blocks: Vec<Vector>) -> usize {
        self.columns.push(blocks);
        self.group_stride() - self.group * size_of::<Vector>()
    }

    /// Whether further tables may be added where the code could do without them.
    pub fn has_room_for_columns(&self) -> bool {
        const MOST_BYTES: usize = 32 << 20;
        self.columns.first().is_none_or(|table| self.columns.len() * table.len() * size_of::<Vector>() < MOST_BYTES)
    }

    /// Adds a table with a word for each row.
    pub fn row(&mut self, words: Arc<[u32]>) -> usize {
        self.rows.push(words);
        (self.rows.len() - 1) * size_of::<u32>()
    }

    /// The bytes from one group's vectors to the next group's.
    pub fn group_stride(&self) -> usize {
        self.columns.len() * self.group * size_of::<Vector>()
    }

    pub fn finish(self, [width, height]: [usize; 2]) -> Data {
        let (group, blocks) = (self.group, width.div_ceil(WIDTH));
        let mut columns = Vec::with_capacity(blocks.next_multiple_of(group) * self.columns.len());
        for first in (0..blocks).step_by(group) {
            for table in &self.columns {
                // The last group is filled up with the last block.
                columns.extend((first..first + group).map(|block| table[block.min(blocks - 1)]));
            }
        }
        Data {
            group,
            columns,
            column_tables: self.columns.len(),
            rows: (0..height).flat_map(|row| self.rows.iter().map(move |table| table[row])).collect(),
            row_tables: self.rows.len(),
            constants: self.constants,
        }
    }
}

impl Data {
    pub fn constants(&self) -> &[Vector] {
        &self.constants
    }

    pub fn blocks(&self, blocks: Range<usize>) -> &[Vector] {
        &self.columns[blocks.start * self.column_tables..blocks.end * self.column_tables]
    }

    pub fn row(&self, row: usize) -> &[u32] {
        &self.rows[row * self.row_tables..][..self.row_tables]
    }
}
