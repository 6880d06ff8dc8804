//! The constants and tables of generated code, laid out so that it reads each kind as one stream.

use std::ops::{Deref, DerefMut, Range};
use std::sync::Arc;

use rustc_hash::FxHashMap;

/// Words in a cache line, and in the widest vector.
pub(super) const LINE: usize = 16;

/// Words that start on a cache line, so that no vector straddles two.
#[derive(Debug)]
pub(super) struct Aligned {
    words: Vec<u32>,
    used: Range<usize>,
}

impl Aligned {
    pub fn zeros(length: usize) -> Self {
        let words = vec![0; length + LINE];
        let start = words.as_ptr().addr().wrapping_neg() / size_of::<u32>() % LINE;
        Self { words, used: start..start + length }
    }
}

impl Deref for Aligned {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.words[self.used.clone()]
    }
}

impl DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut self.words[self.used.clone()]
    }
}

/// Tables that are read side by side: each one's words for the first step, then each one's for the second, and so on.
#[derive(Default)]
struct Stream {
    /// The words that each table has in a step, and all its words.
    tables: Vec<(Range<usize>, Arc<[u32]>)>,
    /// Words in a step.
    stride: usize,
    /// What is left of the last vector that was set aside for tables narrower than one.
    spare: Range<usize>,
}

impl Stream {
    /// Adds a table with `width` words in each step, and returns its offset in bytes.
    fn add(&mut self, words: Arc<[u32]>, width: usize, lanes: usize) -> usize {
        let mut start = self.spare.start;
        if width <= self.spare.len() {
            self.spare.start += width;
        } else {
            start = self.stride;
            self.stride += width.next_multiple_of(lanes);
            if start + width < self.stride {
                self.spare = start + width..self.stride;
            }
        }
        self.tables.push((start..start + width, words));
        start * size_of::<u32>()
    }

    /// A table that ends early goes on with its last word.
    fn interleave(&self, steps: usize) -> Aligned {
        let mut stream = Aligned::zeros(steps * self.stride);
        for (step, words) in stream.chunks_exact_mut(self.stride.max(1)).enumerate() {
            for (place, table) in &self.tables {
                let (words, rest) = (&mut words[place.clone()], table.get(step * place.len()..).unwrap_or_default());
                match (words, rest) {
                    ([word], [next, ..]) => *word = *next,
                    (words, rest) => {
                        let (given, filled) = words.split_at_mut(rest.len().min(place.len()));
                        given.copy_from_slice(&rest[..given.len()]);
                        filled.fill(table.last().copied().unwrap_or_default());
                    }
                }
            }
        }
        stream
    }
}

/// Collects data as the code asks for it. Each method returns an offset in bytes.
#[derive(Default)]
pub(super) struct DataBuilder {
    lanes: usize,
    group: usize,
    size: [usize; 2],
    constants: Stream,
    known_constants: FxHashMap<Arc<[u32]>, usize>,
    columns: Stream,
    rows: Stream,
}

#[derive(Debug)]
pub(super) struct Data {
    pub pixels_in_group: usize,
    constants: Aligned,
    columns: Aligned,
    words_in_group: usize,
    rows: Aligned,
    words_in_row: usize,
}

impl DataBuilder {
    /// `group` is the number of blocks in a group, and `size` the picture's.
    pub fn new(lanes: usize, group: usize, size: [usize; 2]) -> Self {
        Self { lanes, group, size, ..Self::default() }
    }

    /// Adds a few words, or whole vectors.
    pub fn constant(&mut self, words: &[u32]) -> usize {
        if let Some(&offset) = self.known_constants.get(words) {
            return offset;
        }
        let words: Arc<[u32]> = words.into();
        let offset = self.constants.add(words.clone(), words.len(), self.lanes);
        self.known_constants.insert(words, offset);
        offset
    }

    /// Adds a table with a word for each column.
    pub fn for_columns(&mut self, words: Arc<[u32]>) -> usize {
        self.columns.add(words, self.group * self.lanes, self.lanes)
    }

    /// Adds a table with a word for each block.
    pub fn for_blocks(&mut self, words: Arc<[u32]>) -> usize {
        self.columns.add(words, self.group, self.lanes)
    }

    /// Adds a table with a word for each row.
    pub fn for_rows(&mut self, words: Arc<[u32]>) -> usize {
        self.rows.add(words, 1, 1)
    }

    /// Whether further tables may be added where the code could do without them.
    pub fn has_room_for_columns(&self) -> bool {
        const MOST_BYTES: usize = 32 << 20;
        self.groups() * self.group_stride() < MOST_BYTES
    }

    /// The bytes from one group's part of the column tables to the next group's.
    pub fn group_stride(&self) -> usize {
        self.columns.stride * size_of::<u32>()
    }

    /// The picture's width, filled up to whole groups.
    pub fn padded_width(&self) -> usize {
        self.groups() * self.group * self.lanes
    }

    fn groups(&self) -> usize {
        self.size[0].div_ceil(self.group * self.lanes)
    }

    pub fn finish(self) -> Data {
        Data {
            pixels_in_group: self.group * self.lanes,
            constants: self.constants.interleave(1),
            columns: self.columns.interleave(self.groups()),
            words_in_group: self.columns.stride,
            rows: self.rows.interleave(self.size[1]),
            words_in_row: self.rows.stride,
        }
    }
}

impl Data {
    pub fn constants(&self) -> &[u32] {
        &self.constants
    }

    /// The tables for these columns, which are whole groups.
    pub fn columns(&self, columns: Range<usize>) -> &[u32] {
        let [start, end] = [columns.start, columns.end].map(|at| at / self.pixels_in_group * self.words_in_group);
        &self.columns[start..end]
    }

    pub fn row(&self, row: usize) -> &[u32] {
        &self.rows[row * self.words_in_row..][..self.words_in_row]
    }
}
