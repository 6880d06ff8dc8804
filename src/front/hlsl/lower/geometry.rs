//! A function as a geometry shader: it takes an array of vertices, and appends others to a stream.

use super::semantics::{Field, fields};
use super::{Compiled, Entry, Lowerer, Words};
use crate::front::hlsl::tree::{Compilation, Function, Operand, Variable};
use crate::front::hlsl::{Scalar, Type};
use crate::front::{Emission, Emitter};
use crate::ir::{Input, Output, Value};
use crate::source::{Fallible, Fault, Span};

impl<'a> Lowerer<'a> {
    pub(super) fn geometry_shader(mut self, compilation: &Compilation, entry: Entry) -> Fallible<Compiled> {
        let &Compilation { target, function: handle, ref arguments, span } = compilation;
        let (unit, function) = (self.unit, &self.unit[handle]);
        let (emission, vertex) = self.emission(function)?;
        let emitter = Emitter::declare(&mut self.flow, emission, vertex.size());
        self.emitter = Some((emitter, vertex));

        let (mut arguments, mut values) = (arguments.iter(), Vec::new());
        for parameter in &function.parameters {
            let variable = &unit[parameter.variable];
            values.push(if parameter.is_uniform {
                arguments.next().map(|&argument| self.expression(argument)).transpose()?
            } else {
                Some(self.geometry_input(variable, emitter)?)
            });
        }
        self.inline(handle, values, span)?;

        let mut outputs = Vec::new();
        for field in fields(vertex, &function.name, None) {
            let semantic = field.link().ok_or_else(|| lacks_semantic(&field, "X3503"))?;
            outputs.extend((0..field.length as u8).map(|component| Output::Varying(semantic, component)));
        }
        let mut outputs = outputs.into_iter().zip(emitter.kept(&self.flow)).collect();
        super::semantics::promote_position(&mut outputs);
        let mut compiled = self.assign_registers(target, function.name.span, outputs, entry.by_position)?;
        compiled.shader.emission = Some(emission);
        Ok(compiled)
    }

    /// Also returns the type of the vertices that it emits.
    fn emission(&self, function: &Function) -> Fallible<(Emission, &'a Type)> {
        let (unit, span) = (self.unit, function.name.span);
        let lacks = |what: &str| Fault::new(span, format!("a geometry shader needs {what}")).refused("X3514");
        let varying = function.parameters.iter().filter(|parameter| !parameter.is_uniform);
        let types = varying.map(|parameter| &unit[parameter.variable].declared.ty);
        let length = |ty: &Type| if let &Type::Array(_, length) = ty { Some(length) } else { None };
        let takes =
            types.clone().find_map(length).ok_or_else(|| lacks("an input such as `triangle Vertex corners[3]`"))?;
        let mut streams = types.filter_map(Type::stream);
        let (gives, vertex) =
            streams.next().ok_or_else(|| lacks("a stream such as `inout TriangleStream<Vertex> stream`"))?;
        if streams.next().is_some() {
            return Err(Fault::new(span, "madfx does not run HLSL that has more than one stream"));
        }
        let most = function.most_vertices.ok_or_else(|| lacks("an attribute such as `[maxvertexcount(3)]`"))?;
        let (takes, instances) = (takes.try_into().unwrap_or(u8::MAX), function.instances.unwrap_or(1));
        Ok((Emission { takes, gives, most, instances }.checked(span)?, vertex))
    }

    fn geometry_input(&mut self, variable: &Variable, emitter: Emitter) -> Fallible<Words> {
        let Variable { name, declared, semantic, .. } = variable;
        let label = semantic.as_ref().map(|semantic| semantic.text.to_ascii_lowercase());
        let mut parts = Vec::new();
        match (&declared.ty, label.as_deref()) {
            (ty, _) if ty.stream().is_some() => return Ok(std::iter::repeat_n(Value::ZERO, ty.size()).collect()),
            (Type::Array(vertex, corners), _) if *corners == emitter.emission.takes.into() && !vertex.has_objects() => {
                let fields = fields(vertex, name, semantic.as_ref());
                for (corner, field) in (0..*corners as u8).flat_map(|at| fields.iter().map(move |field| (at, field))) {
                    let link = field.link().ok_or_else(|| lacks_semantic(field, "X3502"))?;
                    let inputs = (0..field.length as u8).map(|component| Input::Corner(corner, link, component));
                    parts.extend(inputs.map(|input| (self.flow.ir.input(input), Some(Scalar::Float))));
                }
            }
            (ty, Some("sv_primitiveid")) if ty.size() == 1 => {
                parts.push((emitter.primitive(&mut self.flow), Some(Scalar::Uint)))
            }
            (ty, Some("sv_gsinstanceid")) if ty.size() == 1 => {
                parts.push((emitter.instance(&mut self.flow), Some(Scalar::Uint)))
            }
            _ => {
                let fault = Fault::new(name.span, format!("nothing gives a geometry shader its `{}`", name.text));
                return Err(fault.help("it takes one primitive's vertices, `SV_PrimitiveID` and `SV_GSInstanceID`"));
            }
        }
        Ok(self.assemble(parts, &declared.ty))
    }

    /// `Append(vertex)`, or with no vertex `RestartStrip()`.
    pub(super) fn emit(&mut self, vertex: Option<Operand>, span: Span) -> Fallible<()> {
        let fits = |(_, ty): &(_, &Type)| vertex.is_none_or(|vertex| self.ty(vertex) == *ty);
        let misplaced = || Fault::new(span, "this is not the stream of a geometry shader");
        let (emitter, ty) = self.emitter.filter(fits).ok_or_else(misplaced)?;
        match vertex {
            Some(vertex) => {
                let words = self.expression(vertex)?;
                let floats = self.convert(words, ty, &Type::Array(Type::FLOAT.into(), ty.size()));
                emitter.emit(&mut self.flow, &floats);
            }
            None => emitter.cut(&mut self.flow),
        }
        Ok(())
    }
}

fn lacks_semantic(field: &Field, code: &'static str) -> Fault {
    Fault::new(field.span, format!("`{}` needs a semantic", field.name)).refused(code)
}
