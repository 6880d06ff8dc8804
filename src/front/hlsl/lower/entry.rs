//! A function as a shader: its inputs and outputs, by their semantics.

use super::semantics::{Field, fields, promote_position, rename_labels};
use super::{Lowerer, ObjectSource, Words};
use crate::front::hlsl::audit::Trigger;
use crate::front::hlsl::tree::{Compilation, Parameter, Variable};
use crate::front::hlsl::{BufferMember, Scalar, Target};
use crate::front::{InputOrder, Shader, Stage};
use crate::ir::{Axis, Binary, Input, Output, Semantic, Unary, Usage, Value};
use crate::source::{Fallible, Fault};

/// How a host runs a shader.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    /// Whether globals are read from constant buffers, as the compiled shader would read them.
    pub by_position: bool,
    pub input_order: InputOrder,
}

/// A shader, and what an effect needs to know of its registers.
pub(crate) struct Compiled {
    pub shader: Shader,
    /// The samplers that it uses, with their stages.
    pub samplers: Vec<(u8, ObjectSource)>,
    /// The Direct3D 11 textures that it uses, with their stages.
    pub textures: Vec<(u8, ObjectSource)>,
    /// Where each global lies in a Direct3D 11 shader's constant buffers.
    pub buffer_members: Vec<BufferMember>,
    /// In Direct3D 9: each float of a global that names its register, and that register's component.
    pub placed_globals: Vec<(Input, Input)>,
    /// All that the effect has taken so far, towards the program size limit.
    pub work: usize,
}

impl Lowerer<'_> {
    pub fn compile(mut self, compilation: &Compilation, entry: Entry) -> Fallible<Compiled> {
        let &Compilation { target, function: handle, ref arguments, span } = compilation;
        let (unit, function) = (self.unit, &self.unit[handle]);
        self.target = Some(target);
        self.start_statics(handle)?;
        self.flow.charge(function.parameters.iter().map(|parameter| unit[parameter.variable].declared.ty.size()).sum());
        self.flow.check_limits(span)?;
        if target.stage == Stage::Geometry {
            return self.geometry_shader(compilation, entry);
        }
        let fields_of = |parameter: &Parameter| {
            let Variable { declared, name, semantic, .. } = &unit[parameter.variable];
            fields(&declared.ty, name, semantic.as_ref())
        };
        let is_input = |parameter: &&Parameter| parameter.is_in && !parameter.is_uniform;
        let mut inputs: Vec<_> = function.parameters.iter().filter(is_input).map(fields_of).collect();
        self.doubt_signature(target, inputs.iter().flatten());
        if self.has_true_integers() {
            rename_labels(&mut inputs, entry.input_order);
        }
        let signature =
            inputs.iter().flatten().filter_map(|field| Some((field.parsed_semantic()?, field.span))).collect();

        let (mut arguments, mut inputs, mut values) = (arguments.iter(), inputs.iter(), Vec::new());
        for parameter in &function.parameters {
            values.push(if parameter.is_uniform {
                arguments.next().map(|&argument| self.expression(argument)).transpose()?
            } else if parameter.is_in {
                inputs.next().map(|fields| self.inputs(&unit[parameter.variable], fields, target)).transpose()?
            } else {
                None
            });
        }
        let (result, finals) = self.inline(handle, values, span)?;

        let mut outputs = Vec::new();
        self.outputs(
            &fields(&function.result.ty, &function.name, function.semantic.as_ref()),
            &result,
            target,
            &mut outputs,
        )?;
        for (parameter, words) in function.parameters.iter().zip(&finals).filter(|(parameter, _)| parameter.is_out) {
            self.outputs(&fields_of(parameter), words, target, &mut outputs)?;
        }
        // There a geometry shader may give the position.
        let is_linked = unit.is_modern_effect && target.stage == Stage::Vertex;
        if is_linked {
            promote_position(&mut outputs);
        }
        let (needed, word, code) = match target.stage {
            Stage::Vertex => (Semantic::POSITION, "POSITION", Some("X4541")),
            _ if target.model < 4 => (Semantic(Usage::Color, 0), "COLOR", Some("X4530")),
            _ => (Semantic(Usage::Color, 0), "SV_TARGET", None),
        };
        if !is_linked && !outputs.iter().any(|&(output, _)| output == Output::Varying(needed, 0)) {
            let fault = Fault::new(function.name.span, format!("this shader has no `{word}` output"));
            return Err(if target.model < 4 { fault.refused(code) } else { fault });
        }
        let mut compiled = self.assign_registers(target, function.name.span, outputs, entry.by_position)?;
        compiled.shader.signature = signature;
        Ok(compiled)
    }

    /// The value of a parameter that comes in through `fields`.
    fn inputs(&mut self, parameter: &Variable, fields: &[Field], target: &Target) -> Fallible<Words> {
        if parameter.declared.ty.has_objects() {
            return Err(Fault::new(parameter.name.span, "a shader's input cannot hold a sampler or a texture"));
        }
        let mut parts = Vec::new();
        for field in fields {
            let words = self.input(field, target.stage)?;
            self.doubt_input(target, field, &words[..field.length]);
            parts.extend(words[..field.length].iter().map(|&word| (word, Some(Scalar::Float))));
        }
        Ok(self.assemble(parts, &parameter.declared.ty))
    }

    /// A register, as floats.
    fn input(&mut self, field: &Field, stage: Stage) -> Fallible<[Value; 4]> {
        let Some((written, _)) = &field.semantic else {
            let fault = Fault::new(field.span, format!("the shader's input `{}` has no semantic", field.name));
            return Err(fault.help("say what it receives, as in `float2 uv : TEXCOORD0`").refused("X3502"));
        };
        let (label, ir) = (field.label(), &mut self.flow.ir);
        let is_linked = self.unit.is_modern_effect && stage == Stage::Pixel && !label.starts_with("sv_");
        Ok(match (label.as_str(), if is_linked { field.link() } else { field.parsed_semantic() }) {
            ("vpos", _) => {
                let ([x, y], zero) =
                    ([Axis::X, Axis::Y].map(|axis| ir.input(Input::Pixel(axis))), self.placeholder(None));
                [x, y, zero, zero]
            }
            ("sv_vertexid", _) => {
                let number = ir.input(Input::VertexId);
                [ir.unary(Unary::IntToFloat, number); 4]
            }
            ("vface", _) => [ir.input(Input::Face); 4],
            ("sv_isfrontface", _) => {
                let face = ir.input(Input::Face);
                [ir.with_float(Binary::Greater, face, 0.0); 4]
            }
            (name, Some(Semantic::POSITION)) if stage == Stage::Pixel && !name.starts_with("sv_") => {
                [self.placeholder(None); 4]
            }
            (_, Some(semantic)) => [0, 1, 2, 3].map(|component| ir.input(Input::Varying(semantic, component))),
            (_, None) => {
                let fault = Fault::new(
                    field.span,
                    format!("nothing supplies the semantic `{written}`, so `{}` is 0", field.name),
                );
                self.doubt(
                    &[],
                    Trigger::Always,
                    fault.suggest(written, ["TEXCOORD0", "COLOR0", "SV_POSITION", "VPOS"]),
                );
                [self.placeholder(None); 4]
            }
        })
    }

    fn outputs(
        &mut self,
        fields: &[Field],
        words: &[Value],
        target: &Target,
        outputs: &mut Vec<(Output, Value)>,
    ) -> Fallible<()> {
        let mut words = words.iter();
        for field in fields {
            let is_plain_color = field.semantic.is_none() && target.stage != Stage::Vertex && outputs.is_empty();
            let is_linked = self.unit.is_modern_effect && target.stage == Stage::Vertex;
            let semantic = if is_linked { field.link() } else { field.parsed_semantic() };
            let semantic = semantic.or(is_plain_color.then_some(Semantic(Usage::Color, 0)));
            let semantic = semantic.ok_or_else(|| {
                let fault = Fault::new(
                    field.span,
                    format!("the shader's output `{}` needs a semantic such as `COLOR0`", field.name),
                );
                match field.semantic {
                    None => fault.refused("X3503"),
                    Some(_) if target.is_modern() => fault,
                    Some(_) => fault.refused("X4502"),
                }
            })?;
            let earlier = outputs.iter().rev().take(1024);
            self.doubt_output(
                target,
                field,
                semantic,
                earlier.clone().any(|&(output, _)| output == Output::Varying(semantic, 0)),
            );
            let is_clamped =
                target.stage == Stage::Vertex && target.model < 3 && !is_linked && semantic.0 == Usage::Color;
            for (component, &word) in (0..).zip(words.by_ref().take(field.length)) {
                let float = self.convert_word(word, field.scalar, Scalar::Float);
                outputs.push((
                    Output::Varying(semantic, component),
                    if is_clamped { self.flow.ir.saturate(float) } else { float },
                ));
            }
        }
        Ok(())
    }
}
