//! Lowers the instructions that read textures. An image is a texture with one mipmap level and one layer.

use super::Lowerer;
use crate::front::Dimension;
use crate::front::sm4::integer;
use crate::front::sm4::keyword::{Layout, SizeFormat};
use crate::front::sm4::listing::{Instruction, Operand};
use crate::front::sm4::opcode::{self, Access, Role};
use crate::front::sm4::register::{File, Register};
use crate::ir::{Axis, Binary, Input, Sample, SampleMode, Unary, Value};
use crate::source::{Fallible, Span};

/// One instruction's use of a texture.
#[derive(Clone, Copy)]
struct Lookup {
    sample: Sample,
    layout: Layout,
    span: Span,
}

impl Lookup {
    fn is_one_row(self) -> bool {
        matches!(self.layout, Layout::Line | Layout::Lines)
    }

    /// The lane of an address or a size that is about an array's layers.
    fn layer_lane(self) -> Option<usize> {
        match self.layout {
            Layout::Lines => Some(1),
            Layout::Images | Layout::Volume => Some(2),
            _ => None,
        }
    }
}

fn operand_for(instruction: &Instruction, wanted: Role) -> Option<&Operand> {
    instruction.opcode.sources.iter().position(|&role| role == wanted).map(|position| &instruction.sources()[position])
}

impl Lowerer {
    /// The instruction's four results, after the texture operand's swizzle.
    pub(super) fn access(&mut self, instruction: &Instruction, access: Access) -> Fallible<[Value; 4]> {
        let lookup = self.lookup(instruction, access)?;
        let values = match access {
            Access::Sample => {
                let coordinates = self.coordinates(instruction, lookup)?;
                self.texel(lookup, coordinates)
            }
            Access::Gather | Access::GatherAt => self.gather(instruction, access, lookup)?,
            Access::Load => self.load(instruction, lookup)?,
            Access::Size => self.size_query(instruction, lookup)?,
            Access::DetailLevel => self.detail_level(instruction, lookup)?,
        };
        let swizzle = operand_for(instruction, Role::Texture).map_or([0, 1, 2, 3], |texture| texture.components.lanes);
        Ok(swizzle.map(|component| values[usize::from(component)]))
    }

    fn lookup(&self, instruction: &Instruction, access: Access) -> Fallible<Lookup> {
        let number = |role| operand_for(instruction, role).map(Operand::number);
        let texture = number(Role::Texture).unwrap_or(0);
        let register = Register(File::Texture, texture);
        let resource = instruction.suffixes.resource.or(self.resources.get(&register).copied()).unwrap_or_default();
        let refuse = |feature| Err(opcode::unsupported(instruction.span, &format!("reading `{register}`"), feature));
        match resource.layout {
            Layout::Buffer => refuse(opcode::BUFFERS),
            Layout::Multisampled => refuse(opcode::MULTISAMPLING),
            _ if !resource.holds_floats && access != Access::Size => refuse("integer textures"),
            layout => {
                let sampler = number(Role::Sampler).unwrap_or(0) as u8;
                let sample =
                    Sample { sampler, offset: instruction.suffixes.texel_offset, ..Sample::stage(texture as u8) };
                Ok(Lookup { sample, layout, span: instruction.span })
            }
        }
    }

    fn texel(&mut self, lookup: Lookup, coordinates: [Value; 2]) -> [Value; 4] {
        let dimension = match lookup.layout {
            Layout::Cube => Dimension::Cube,
            Layout::Volume => Dimension::Volume,
            _ => Dimension::Flat,
        };
        self.flow.sample(lookup.sample, dimension, coordinates, lookup.span)
    }

    fn coordinates(&mut self, instruction: &Instruction, lookup: Lookup) -> Fallible<[Value; 2]> {
        let [u, v] = self.pair(instruction, 0)?;
        Ok([u, if lookup.is_one_row() { self.flow.ir.float(0.5) } else { v }])
    }

    /// The width and the height, as floats.
    fn size(&mut self, lookup: Lookup) -> [Value; 2] {
        [Axis::X, Axis::Y].map(|axis| self.flow.ir.input(Input::TextureSize(lookup.sample.texture, axis)))
    }

    fn gather(&mut self, instruction: &Instruction, access: Access, mut lookup: Lookup) -> Fallible<[Value; 4]> {
        /// Anticlockwise from the bottom left.
        const CORNERS: [[i8; 2]; 4] = [[0, 1], [1, 1], [1, 0], [0, 0]];
        let mut coordinates = self.coordinates(instruction, lookup)?;
        if access == Access::GatherAt {
            let (offset, size) = (self.pair(instruction, 1)?, self.size(lookup));
            let ir = &mut self.flow.ir;
            for axis in 0..2 {
                let width = ir.word(6);
                let texels = integer::low_bits(ir, Binary::ShiftRightSigned, offset[axis], width);
                if let Some(texels) = ir.constant(texels) {
                    lookup.sample.offset[axis] += texels as i8;
                } else {
                    let texels = ir.unary(Unary::IntToFloat, texels);
                    let distance = ir.div(texels, size[axis]);
                    coordinates[axis] = ir.add(coordinates[axis], distance);
                }
            }
        }
        let channel = operand_for(instruction, Role::Sampler).map_or(0, |sampler| sampler.components.lanes[0]);
        Ok(CORNERS.map(|corner| {
            let offset = [0, 1].map(|axis| lookup.sample.offset[axis] + corner[axis]);
            let sample = Sample { mode: SampleMode::Corner, offset, ..lookup.sample };
            self.texel(Lookup { sample, ..lookup }, coordinates)[usize::from(channel)]
        }))
    }

    fn load(&mut self, instruction: &Instruction, mut lookup: Lookup) -> Fallible<[Value; 4]> {
        let [column, row] = self.pair(instruction, 0)?;
        let level = self.source(instruction, 0, 3)?;
        let layer = lookup.layer_lane().map_or(Ok(Value::ZERO), |lane| self.source(instruction, 0, lane))?;
        let elsewhere = self.flow.ir.or(level, layer);
        lookup.sample.mode = SampleMode::Load;
        let texel = self.texel(lookup, [column, if lookup.is_one_row() { Value::ZERO } else { row }]);
        Ok(texel.map(|channel| integer::choose(&mut self.flow.ir, elsewhere, Value::ZERO, channel)))
    }

    /// The width, height and layers at a mipmap level, and the number of levels.
    fn size_query(&mut self, instruction: &Instruction, lookup: Lookup) -> Fallible<[Value; 4]> {
        let (level, [width, height]) = (self.source(instruction, 0, 0)?, self.size(lookup));
        let format = instruction.suffixes.size_format;
        let ir = &mut self.flow.ir;
        let one_if_bound = ir.min(width, Value::ONE);
        let mut extent = |size: Value, has_reciprocal: bool| {
            let size = integer::choose(ir, level, Value::ZERO, size);
            if has_reciprocal && format == SizeFormat::Reciprocal { ir.rcp(size) } else { size }
        };
        let mut sizes = [extent(width, true), Value::ZERO, Value::ZERO, one_if_bound];
        if !lookup.is_one_row() {
            sizes[1] = extent(height, true);
        }
        if let Some(lane) = lookup.layer_lane() {
            sizes[lane] = extent(one_if_bound, lookup.layout == Layout::Volume);
        }
        Ok(if format == SizeFormat::Uint { sizes.map(|size| ir.unary(Unary::FloatToInt, size)) } else { sizes })
    }

    /// The level that is sampled, which is always 0, and the level that would be if there were mipmaps.
    fn detail_level(&mut self, instruction: &Instruction, lookup: Lookup) -> Fallible<[Value; 4]> {
        let (coordinates, size) = (self.coordinates(instruction, lookup)?, self.size(lookup));
        let ir = &mut self.flow.ir;
        let texels = [0, 1].map(|axis| ir.mul(coordinates[axis], size[axis]));
        let [across, down] = [Axis::X, Axis::Y].map(|axis| {
            let step = texels.map(|position| ir.derivative(axis, position));
            ir.dot(&step, &step)
        });
        let longest_squared = ir.max(across, down);
        let doubled = ir.log2(longest_squared);
        let level = ir.with_float(Binary::Mul, doubled, 0.5);
        Ok([Value::ZERO, integer::choose(ir, size[0], level, Value::ZERO), Value::ZERO, Value::ZERO])
    }
}
