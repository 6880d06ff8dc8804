//! Finds the tables of one axis that are the same words moved along, as the columns of a blur's reads are.

use std::sync::Arc;

/// Tables that lie further apart than this are not matched.
const REACH: isize = 64;
/// Bounds the search where no table is like another.
const MOST_FAMILIES: usize = 32;

/// A table's entry for a pixel is its family's at that pixel plus `shift`.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub family: usize,
    pub shift: isize,
}

/// The words of tables that agree wherever they overlap.
struct Family {
    /// The position of the first word.
    start: isize,
    words: Vec<u32>,
}

impl Family {
    fn at(&self, position: isize) -> Option<u32> {
        self.words.get(usize::try_from(position - self.start).ok()?).copied()
    }

    /// Takes in the table, if it fits at some shift, and returns that.
    fn admit(&mut self, table: &[u32]) -> Option<isize> {
        let middle = table.len() / 2;
        let agrees = |shift: &isize| {
            let own = &self.words[(shift - self.start).max(0) as usize..];
            let theirs = &table[(self.start - shift).max(0) as usize..];
            let overlap = own.len().min(theirs.len());
            own[..overlap] == theirs[..overlap]
        };
        let nearest_first = (0..=REACH).flat_map(|distance| [distance, -distance - 1]);
        let shift =
            nearest_first.filter(|shift| self.at(middle as isize + shift) == Some(table[middle])).find(agrees)?;

        let end = self.start + self.words.len() as isize;
        self.words.extend(table.iter().skip((end - shift) as usize));
        self.words.splice(..0, table[..(self.start - shift).max(0) as usize].iter().copied());
        self.start = self.start.min(shift);
        Some(shift)
    }
}

pub(super) struct Shifts<'a> {
    tables: &'a [Arc<[u32]>],
    families: Vec<Family>,
    /// By table, for those that have been asked about.
    members: Vec<Option<Option<Member>>>,
}

impl<'a> Shifts<'a> {
    pub fn new(tables: &'a [Arc<[u32]>]) -> Self {
        Self { tables, families: Vec::new(), members: vec![None; tables.len()] }
    }

    pub fn member(&mut self, table: usize) -> Option<Member> {
        let (words, families) = (&self.tables[table], &mut self.families);
        *self.members[table].get_or_insert_with(|| {
            let joined = (families.iter_mut().enumerate())
                .find_map(|(index, family)| Some(Member { family: index, shift: family.admit(words)? }));
            joined.or_else(|| {
                (families.len() < MOST_FAMILIES).then(|| {
                    families.push(Family { start: 0, words: words.to_vec() });
                    Member { family: families.len() - 1, shift: 0 }
                })
            })
        })
    }

    /// `length` words of a member's family, from its shift on. Past the family's ends, the words at those ends.
    pub fn table(&self, Member { family, shift }: Member, length: usize) -> Arc<[u32]> {
        let Family { start, words } = &self.families[family];
        let last = words.len() as isize - 1;
        (shift - start..).take(length).map(|index| words[index.clamp(0, last) as usize]).collect()
    }
}
