//! Where Direct3D 11 puts each variable in a constant buffer.

use super::declared::Declared;
use super::{Scalar, Shape, Type};
use crate::source::Span;

/// A variable in a constant buffer.
#[derive(Clone, Debug)]
pub(crate) struct BufferMember {
    pub name: String,
    pub span: Span,
    pub buffer: u8,
    /// For each of its words, the kind and the position in the buffer.
    pub words: Vec<(Scalar, usize)>,
    pub is_used: bool,
}

/// Lays values out in registers of four words.
#[derive(Debug, Default)]
pub(super) struct Packer {
    /// The first free word.
    pub cursor: usize,
}

impl Packer {
    fn start_register(&mut self) {
        self.cursor = self.cursor.next_multiple_of(4);
    }

    /// The positions of the words of each member of a buffer. Those that ask for no word come after those that do.
    pub fn lay_out<'m>(members: impl Iterator<Item = (&'m Declared, Option<usize>)> + Clone) -> Vec<Vec<usize>> {
        let mut rest = Self::default();
        let placed: Vec<_> = (members.clone())
            .map(|(declared, wanted)| {
                let mut own = Self { cursor: wanted? };
                let positions = own.place(declared);
                rest.cursor = rest.cursor.max(own.cursor);
                Some(positions)
            })
            .collect();
        members.zip(placed).map(|((declared, _), placed)| placed.unwrap_or_else(|| rest.place(declared))).collect()
    }

    /// Places a value, and returns the position of each of its words. An object takes no room.
    pub fn place(&mut self, declared: &Declared) -> Vec<usize> {
        let mut positions = Vec::new();
        self.append(&declared.ty, declared.traits.packs_rows == Some(true), &mut positions);
        positions
    }

    fn append(&mut self, ty: &Type, packs_rows: bool, positions: &mut Vec<usize>) {
        match ty {
            _ if ty.size() == 0 => {}
            Type::Void | Type::Object(_) => positions.push(self.cursor),
            Type::Array(element, length) => (0..*length).for_each(|_| {
                self.start_register();
                self.append(element, packs_rows, positions);
            }),
            Type::Struct(definition) => {
                self.start_register();
                for member in &definition.members {
                    self.append(&member.ty, member.packs_rows, positions);
                }
            }
            Type::Numeric(_, shape) => {
                let (rows, columns) = shape.rows_and_columns();
                let by_rows = packs_rows || !matches!(shape, Shape::Matrix(..));
                let (registers, width) = if by_rows { (rows, columns) } else { (columns, rows) };
                if registers > 1 || self.cursor % 4 + width > 4 {
                    self.start_register();
                }
                positions.extend((0..rows * columns).map(|index| {
                    let (row, column) = (index / columns, index % columns);
                    self.cursor + if by_rows { row * 4 + column } else { column * 4 + row }
                }));
                self.cursor += (registers - 1) * 4 + width;
            }
        }
    }
}
