//! Decides what each component of the `v#` registers holds.
//!
//! A system value's declaration comes first, then the signature's table, then the order in which the host passes
//! its inputs.

use crate::front::sm4::keyword::SystemValue;
use crate::front::sm4::listing::InputDeclaration;
use crate::front::sm4::register::File;
use crate::front::sm4::signature::Row;
use crate::front::{InputOrder, Stage};
use crate::ir::{Builder, Input, Semantic, Usage, Value};
use crate::source::{Fault, Span};

#[derive(Clone, Copy, Debug)]
enum Content {
    Varying(Semantic, u8),
    IsFrontFace,
    VertexId,
    Zero,
    /// Nothing that a host provides, as said at this place.
    Unknown(Span),
}

#[derive(Debug)]
pub(super) struct Inputs {
    registers: Vec<[Content; 4]>,
    pub signature: Vec<(Semantic, Span)>,
    pub warnings: Vec<Fault>,
}

impl Inputs {
    /// A pixel shader with no `order` follows another shader, which gives it its inputs by name.
    pub fn new(stage: Stage, named: &[Row], declarations: &[InputDeclaration], order: InputOrder) -> Self {
        let order: Vec<_> = if stage == Stage::Pixel { order.semantics().collect() } else { vec![Semantic::POSITION] };
        let usual: Vec<_> =
            (0..File::Input.count().unwrap_or(0)).map(|number| usual_semantic(number, declarations, &order)).collect();
        let whole = |&semantic| [0, 1, 2, 3].map(|component| Content::Varying(semantic, component));
        let mut inputs =
            Self { registers: usual.iter().map(whole).collect(), signature: Vec::new(), warnings: Vec::new() };
        if named.is_empty() {
            // Declarations leave out the inputs that are not used, which a signature does not.
            inputs.signature.extend((0..).zip(usual).map_while(|(number, semantic)| {
                let nearest = declarations.iter().filter(|declared| declared.number >= number).min_by_key(|d| d.number);
                Some((semantic, nearest?.span))
            }));
        }
        inputs.apply_table(stage, named, &order);
        declarations.iter().for_each(|declaration| inputs.apply_declaration(declaration));
        inputs
    }

    fn apply_table(&mut self, stage: Stage, named: &[Row], order: &[Semantic]) {
        for input in named {
            self.registers[input.register as usize] = [Content::Zero; 4];
        }
        let is_unclaimed = |usual: &Semantic| named.iter().all(|input| provided_semantic(input) != Some(*usual));
        for input in named {
            // A host fills registers whatever their names, so `float4 tint : POSITION` works.
            let number = input.register as usize;
            let usual = order.get(number).copied().filter(|usual| !input.is_system_value && is_unclaimed(usual));
            let semantic = match stage {
                Stage::Vertex => input.semantic,
                Stage::Pixel if !order.is_empty() => provided_semantic(input).or(usual),
                _ => Some(input.link),
            };
            for (part, &component) in (0..).zip(&input.components) {
                self.registers[number][component] =
                    semantic.map_or(Content::Unknown(input.span), |semantic| Content::Varying(semantic, part));
            }
            self.signature.extend(semantic.or(input.semantic).map(|semantic| (semantic, input.span)));
        }
    }

    fn apply_declaration(&mut self, declaration: &InputDeclaration) {
        for component in declaration.components.iter() {
            let content = &mut self.registers[declaration.number as usize][component];
            *content = match (declaration.system_value, *content) {
                (Some(SystemValue::Position), _) => Content::Varying(Semantic::POSITION, component as u8),
                (Some(SystemValue::IsFrontFace), _) => Content::IsFrontFace,
                (Some(SystemValue::VertexId), _) => Content::VertexId,
                (Some(SystemValue::Zero), _) => Content::Zero,
                (Some(SystemValue::Unknown), _) => Content::Unknown(declaration.span),
                // It would be the coordinate of whichever corner a game draws first.
                (None, Content::Varying(Semantic(Usage::TexCoord | Usage::Label(_), _), _)) if declaration.is_flat => {
                    Content::Unknown(declaration.span)
                }
                (None, content) => content,
            };
        }
    }

    pub fn count(&self) -> usize {
        self.registers.len()
    }

    /// A geometry shader's input.
    pub fn at_corner(&mut self, ir: &mut Builder, corner: u8, number: usize, component: usize) -> Value {
        match self.registers[number][component] {
            Content::Varying(semantic, part) => ir.input(Input::Corner(corner, semantic, part)),
            _ => self.read(ir, number, component),
        }
    }

    pub fn read(&mut self, ir: &mut Builder, number: usize, component: usize) -> Value {
        match self.registers[number][component] {
            Content::Varying(semantic, part) => ir.input(Input::Varying(semantic, part)),
            Content::IsFrontFace => {
                let face = ir.input(Input::Face);
                ir.less(Value::ZERO, face)
            }
            Content::VertexId => ir.input(Input::VertexId),
            Content::Zero => Value::ZERO,
            Content::Unknown(span) => {
                let warning = Fault::new(span, "madfx has no value for this input, so it reads as 0")
                    .help("an effect's inputs are `COLOR0`, an interpolated `TEXCOORD0`, and `SV_POSITION`");
                if !self.warnings.contains(&warning) {
                    self.warnings.push(warning);
                }
                Value::ZERO
            }
        }
    }
}

/// The input's semantic, if it is one that a host has a value for.
fn provided_semantic(input: &Row) -> Option<Semantic> {
    input.semantic.filter(|Semantic(usage, _)| input.is_system_value || matches!(usage, Usage::Color | Usage::TexCoord))
}

/// What a register holds if no table says.
fn usual_semantic(number: u32, declarations: &[InputDeclaration], order: &[Semantic]) -> Semantic {
    let is_usually_position = order.get(number as usize) == Some(&Semantic::POSITION);
    let is_position = |declared: &&InputDeclaration| declared.system_value == Some(SystemValue::Position);
    let position = declarations.iter().find(is_position).map(|declared| declared.number);
    let mut ordinary = declarations.iter().filter(|declared| declared.system_value.is_none());
    let is_declared = ordinary.clone().any(|declared| declared.number == number);
    if position.map_or(is_usually_position && (!is_declared || number == 0), |position| position == number) {
        return Semantic::POSITION;
    }
    // A shader whose only input has two components is not reading a colour.
    if is_declared && ordinary.all(|declared| declared.number == number && declared.components.iter().eq([0, 1])) {
        return Semantic(Usage::TexCoord, 0);
    }
    semantic_by_rank(number, position.or(order.first().filter(|&&first| first == Semantic::POSITION).map(|_| 0)))
}

/// Apart from the register of the `position`, the first is a colour and the others are coordinates.
pub(super) fn semantic_by_rank(number: u32, position: Option<u32>) -> Semantic {
    match number - u32::from(position.is_some_and(|position| position < number)) {
        _ if position == Some(number) => Semantic::POSITION,
        0 => Semantic(Usage::Color, 0),
        rank => Semantic(Usage::TexCoord, rank as u8 - 1),
    }
}
