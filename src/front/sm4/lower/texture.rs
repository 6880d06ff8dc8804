//! Lowers the instructions that read textures. An image is an array of one layer.

use super::Lowerer;
use crate::front::Dimension;
use crate::front::read::{Detail, Read, level_for};
use crate::front::sm4::integer;
use crate::front::sm4::keyword::{Layout, SizeFormat};
use crate::front::sm4::listing::{Instruction, Operand};
use crate::front::sm4::opcode::{self, Access, Role};
use crate::front::sm4::register::{File, Register};
use crate::ir::{Axis, Binary, Extent, Input, Sample, SampleMode, Unary, Value};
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

    fn at(self, position: [Value; 3], detail: Detail) -> Read {
        let dimension = match self.layout {
            Layout::Cube => Dimension::Cube,
            Layout::Volume => Dimension::Volume,
            _ => Dimension::Flat,
        };
        Read { sample: self.sample, dimension, position, detail, span: self.span }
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
            Access::Sample | Access::SampleAtLevel | Access::SampleBiased | Access::SampleWithGradients => {
                let (position, detail) = (self.coordinates(instruction, lookup)?, self.detail(instruction, access)?);
                self.flow.sample(lookup.at(position, detail))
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

    fn detail(&mut self, instruction: &Instruction, access: Access) -> Fallible<Detail> {
        Ok(match access {
            Access::SampleAtLevel => Detail::Level(self.source(instruction, 3, 0)?),
            Access::SampleBiased => Detail::Bias(self.source(instruction, 3, 0)?),
            Access::SampleWithGradients => {
                Detail::Gradients([self.triple(instruction, 3)?, self.triple(instruction, 4)?])
            }
            _ => Detail::USUAL,
        })
    }

    fn triple(&mut self, instruction: &Instruction, position: usize) -> Fallible<[Value; 3]> {
        let [first, second] = self.pair(instruction, position)?;
        Ok([first, second, self.source(instruction, position, 2)?])
    }

    fn coordinates(&mut self, instruction: &Instruction, lookup: Lookup) -> Fallible<[Value; 3]> {
        if matches!(lookup.layout, Layout::Cube | Layout::Volume) {
            return self.triple(instruction, 0);
        }
        let [u, v] = self.pair(instruction, 0)?;
        Ok([u, if lookup.is_one_row() { self.flow.ir.float(0.5) } else { v }, Value::ZERO])
    }

    /// The width and the height, as floats.
    fn size(&mut self, lookup: Lookup) -> [Value; 2] {
        let stage = lookup.sample.texture;
        [Extent::Width, Extent::Height].map(|extent| self.flow.ir.input(Input::TextureSize(stage, extent)))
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
            self.flow.sample(Lookup { sample, ..lookup }.at(coordinates, Detail::USUAL))[usize::from(channel)]
        }))
    }

    fn load(&mut self, instruction: &Instruction, mut lookup: Lookup) -> Fallible<[Value; 4]> {
        let [column, row] = self.pair(instruction, 0)?;
        let level = self.source(instruction, 0, 3)?;
        let layer = lookup.layer_lane().map_or(Ok(Value::ZERO), |lane| self.source(instruction, 0, lane))?;
        lookup.sample.mode = SampleMode::Load;
        let position = [column, if lookup.is_one_row() { Value::ZERO } else { row }, layer];
        Ok(self.flow.sample(lookup.at(position, Detail::Level(level))))
    }

    /// The width, height and layers at a mipmap level, and the number of levels.
    fn size_query(&mut self, instruction: &Instruction, lookup: Lookup) -> Fallible<[Value; 4]> {
        let level = self.source(instruction, 0, 0)?;
        let [width, height, depth, levels] = self.flow.texture_size(lookup.sample.texture, level);
        let format = instruction.suffixes.size_format;
        let ir = &mut self.flow.ir;
        let mut extent = |size: Value, has_reciprocal: bool| {
            if has_reciprocal && format == SizeFormat::Reciprocal { ir.rcp(size) } else { size }
        };
        let mut sizes = [extent(width, true), Value::ZERO, Value::ZERO, levels];
        if !lookup.is_one_row() {
            sizes[1] = extent(height, true);
        }
        if let Some(lane) = lookup.layer_lane() {
            sizes[lane] = extent(depth, lookup.layout == Layout::Volume);
        }
        Ok(if format == SizeFormat::Uint { sizes.map(|size| ir.unary(Unary::FloatToInt, size)) } else { sizes })
    }

    /// The level that is sampled, and the level that would be if the texture had every one.
    fn detail_level(&mut self, instruction: &Instruction, lookup: Lookup) -> Fallible<[Value; 4]> {
        let position = self.coordinates(instruction, lookup)?;
        let ir = &mut self.flow.ir;
        let steps = [Axis::X, Axis::Y].map(|axis| position.map(|coordinate| ir.derivative(axis, coordinate)));
        let level = level_for(ir, &lookup.at(position, Detail::USUAL), steps);
        let levels = ir.input(Input::TextureSize(lookup.sample.texture, Extent::Levels));
        let level = integer::choose(ir, levels, level, Value::ZERO);
        let last = ir.sub(levels, Value::ONE);
        let sampled = ir.min(level, last);
        Ok([ir.max(sampled, Value::ZERO), level, Value::ZERO, Value::ZERO])
    }
}
