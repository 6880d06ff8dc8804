//! A function as a shader: its inputs and outputs, by their semantics.

use super::convert::Part;
use super::{BufferMember, Lowerer, ObjectSource, Scalar, Shape, Type, Typed};
use crate::front::syntax::{Declarator, Expr, Name, Parameter};
use crate::front::{InputOrder, Profile, Shader, Stage};
use crate::ir::{Axis, Binary, Input, Output, Semantic, Unary, Usage, Value};
use crate::source::{Fallible, Fault, Span};

/// A shader, and what an effect needs to know of its registers.
pub(crate) struct Compiled<'a> {
    pub shader: Shader,
    /// The samplers that it uses, with their stages.
    pub samplers: Vec<(u8, ObjectSource<'a>)>,
    /// The Direct3D 11 textures that it uses, with their stages.
    pub textures: Vec<(u8, ObjectSource<'a>)>,
    /// Where each global lies in a Direct3D 11 shader's constant buffers.
    pub buffer_members: Vec<BufferMember>,
}

/// Up to four words that go in one register.
struct Field {
    name: String,
    scalar: Scalar,
    length: usize,
    /// As written, and how many registers past that.
    semantic: Option<(String, u8)>,
}

/// Lists the registers that a value of type `ty` takes up. An outer semantic overrides those of members.
fn fields(ty: &Type, name: &str, semantic: &mut Option<(String, u8)>, found: &mut Vec<Field>) {
    match ty {
        _ if ty.size() == 0 => {}
        Type::Struct(definition) => {
            for member in &definition.members {
                let mut own = member.semantic.clone().map(|text| (text, 0));
                fields(&member.ty, &member.name, if semantic.is_some() { semantic } else { &mut own }, found);
            }
        }
        &Type::Numeric(scalar, shape @ (Shape::Single | Shape::Vector(_))) => {
            found.push(Field { name: name.to_owned(), scalar, length: shape.size(), semantic: semantic.clone() });
            if let Some((_, offset)) = semantic {
                *offset = offset.saturating_add(1);
            }
        }
        _ => {
            if let Some((element, length)) = ty.indexed() {
                (0..length).for_each(|_| fields(&element, name, semantic, found));
            }
        }
    }
}

fn fields_of(ty: &Type, name: &Name, semantic: Option<&Name>) -> Vec<Field> {
    let mut found = Vec::new();
    fields(ty, &name.text, &mut semantic.map(|semantic| (semantic.text.to_string(), 0)), &mut found);
    found
}

impl Field {
    fn parsed_semantic(&self) -> Option<Semantic> {
        let (text, offset) = self.semantic.as_ref()?;
        let text = text.to_ascii_lowercase();
        let Semantic(usage, index) = Semantic::parse(text.trim_end_matches("_centroid").trim_end_matches("_pp"))?;
        Some(Semantic(usage, index.saturating_add(*offset)))
    }

    /// Whether a Direct3D 11 host would know the semantic. Any other, even `POSITION`, is only a label.
    fn is_provided(&self) -> bool {
        let is_system_value = |(text, _): &(String, u8)| text.to_ascii_lowercase().starts_with("sv_");
        self.semantic.as_ref().is_none_or(is_system_value)
            || matches!(self.parsed_semantic(), Some(Semantic(Usage::Color | Usage::TexCoord, _)))
    }
}

/// A host fills a Direct3D 11 shader's registers whatever their names, so `float4 tint : POSITION` works.
fn rename_labels(inputs: &mut [Vec<Field>], order: InputOrder) {
    let provided = inputs.iter().flatten().filter(|field| field.is_provided());
    let claimed: Vec<_> = provided.filter_map(Field::parsed_semantic).collect();
    let usual = order.semantics().zip(order.0.iter().copied());
    for (field, (semantic, name)) in inputs.iter_mut().flatten().zip(usual) {
        if !field.is_provided() && !claimed.contains(&semantic) {
            field.semantic = Some((name.into(), 0));
        }
    }
}

impl Parameter {
    fn is_uniform(&self, ty: &Type) -> bool {
        self.modifiers.is_uniform || matches!(ty.element(), Type::Object(_))
    }

    /// The registers that the parameter reads, if it is one of the shader's inputs.
    fn input_fields(&self, ty: &Type) -> Vec<Field> {
        let Declarator { name, bindings, .. } = &self.declarator;
        if self.is_uniform(ty) || !self.is_read() {
            Vec::new()
        } else {
            fields_of(ty, name, bindings.semantic.as_ref())
        }
    }
}

impl<'a> Lowerer<'a> {
    /// Compiles `function`, whose `uniform` parameters take `arguments`.
    ///
    /// With `by_position`, globals are read from constant buffers as the compiled shader would read them.
    pub fn compile(
        mut self,
        profile: Profile,
        function: &Name,
        arguments: &'a [Expr],
        by_position: bool,
        order: InputOrder,
    ) -> Fallible<(Compiled<'a>, usize)> {
        let signature =
            self.functions.get(&function.text).and_then(|overloads| overloads.last()).cloned().ok_or_else(|| {
                Fault::new(function.span, format!("there is no function `{}`", function.text))
                    .suggest(&function.text, self.functions.keys().map(|name| &**name))
            })?;
        let declared = signature.function;
        let mut given = arguments.iter();
        let (mut values, mut inputs) = (Vec::new(), Vec::new());
        let parameters = || declared.parameters.iter().zip(&signature.parameters);
        self.flow.charge(signature.parameters.iter().map(Type::size).sum());
        self.flow.check_limits(function.span)?;
        let mut fields: Vec<_> = parameters().map(|(parameter, ty)| parameter.input_fields(ty)).collect();
        if self.has_true_integers() {
            rename_labels(&mut fields, order);
        }
        for (((parameter, ty), default), fields) in parameters().zip(&signature.defaults).zip(fields) {
            let name = &parameter.declarator.name;
            values.push(if parameter.is_uniform(ty) {
                let argument = given.next().or(*default).ok_or_else(|| {
                    Fault::new(function.span, format!("the uniform parameter `{}` needs a value here", name.text))
                })?;
                self.expression(argument)?
            } else if parameter.is_read() {
                let mut parts = Vec::new();
                for field in fields {
                    inputs.extend(field.parsed_semantic().map(|semantic| (semantic, name.span)));
                    parts.extend(self.input(&field, profile.stage, name.span)?);
                }
                self.assemble(&parts, ty.clone(), name.span)?
            } else {
                Typed::void(name.span)
            });
        }
        if let Some(extra) = given.next() {
            return Err(Fault::new(extra.span, format!("`{}` has no uniform parameter for this", function.text)));
        }

        let (result, finals) = self.inline(&signature, values, function.span)?;
        let mut outputs = Vec::new();
        self.output(&result, &declared.name, declared.semantic.as_ref(), &profile, &mut outputs)?;
        for (parameter, value) in
            declared.parameters.iter().zip(&finals).filter(|(parameter, _)| parameter.modifiers.is_out)
        {
            let declarator = &parameter.declarator;
            self.output(value, &declarator.name, declarator.bindings.semantic.as_ref(), &profile, &mut outputs)?;
        }
        let (needed, word) = match profile.stage {
            Stage::Pixel | Stage::Fill => {
                (Semantic(Usage::Color, 0), if profile.model < 4 { "COLOR" } else { "SV_TARGET" })
            }
            Stage::Vertex => (Semantic::POSITION, "POSITION"),
        };
        if !outputs.iter().any(|&(output, _)| output == Output::Varying(needed, 0)) {
            return Err(Fault::new(declared.name.span, format!("this shader has no `{word}` output")));
        }
        let work = self.flow.work();
        let mut compiled = self.assign_registers(profile, declared.name.span, outputs, by_position)?;
        compiled.shader.signature = inputs;
        Ok((compiled, work))
    }

    fn input(&mut self, field: &Field, stage: Stage, span: Span) -> Fallible<Vec<Part>> {
        let Some((written, _)) = &field.semantic else {
            return Err(Fault::new(span, format!("the shader's input `{}` has no semantic", field.name))
                .help("say what it receives, as in `float2 uv : TEXCOORD0`"));
        };
        let ir = &mut self.flow.ir;
        let words = match (written.to_ascii_lowercase().as_str(), field.parsed_semantic()) {
            ("vpos", _) => [ir.input(Input::Pixel(Axis::X)), ir.input(Input::Pixel(Axis::Y)), Value::ZERO, Value::ZERO],
            ("sv_vertexid", _) => {
                let number = ir.input(Input::VertexId);
                [ir.unary(Unary::IntToFloat, number); 4]
            }
            ("vface", _) => [ir.input(Input::Face); 4],
            ("sv_isfrontface", _) => {
                let face = ir.input(Input::Face);
                [ir.with_float(Binary::Greater, face, 0.0); 4]
            }
            (name, Some(Semantic::POSITION)) if stage == Stage::Pixel && !name.starts_with("sv_") => [Value::ZERO; 4],
            (_, Some(semantic)) => [0, 1, 2, 3].map(|component| ir.input(Input::Varying(semantic, component))),
            (_, None) => {
                self.warnings.push(
                    Fault::new(span, format!("nothing supplies the semantic `{written}`, so `{}` is 0", field.name))
                        .suggest(written, ["TEXCOORD0", "COLOR0", "SV_POSITION", "VPOS"]),
                );
                [Value::ZERO; 4]
            }
        };
        Ok(words[..field.length].iter().map(|&word| (word, Some(Scalar::Float))).collect())
    }

    fn output(
        &mut self,
        value: &Typed,
        name: &Name,
        semantic: Option<&Name>,
        profile: &Profile,
        outputs: &mut Vec<(Output, Value)>,
    ) -> Fallible<()> {
        let mut words = value.words.iter();
        for field in fields_of(&value.ty, name, semantic) {
            let is_plain_color = field.semantic.is_none() && profile.stage != Stage::Vertex && outputs.is_empty();
            let semantic = field.parsed_semantic().or(is_plain_color.then_some(Semantic(Usage::Color, 0)));
            let semantic = semantic.ok_or_else(|| {
                Fault::new(name.span, format!("the shader's output `{}` needs a semantic such as `COLOR0`", field.name))
            })?;
            let is_clamped = profile.stage == Stage::Vertex && profile.model < 3 && semantic.0 == Usage::Color;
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
