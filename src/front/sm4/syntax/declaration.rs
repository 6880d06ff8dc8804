//! Parses declarations, and keeps what the instructions cannot do without.

use nom::Parser;
use nom::combinator::{cond, cut, opt};
use nom::multi::{many0_count, separated_list0, separated_list1};
use nom::sequence::{delimited, preceded};

use super::operand::{operand, vector, word};
use super::{Mnemonic, keyword};
use crate::front::parse::{Parsed, Tokens, caseless, exactly, fail, number};
use crate::front::sm4::keyword::{
    BUFFER_INDEXING, GLOBAL_FLAGS, INTERPOLATIONS, LAYOUTS, Layout, PRIMITIVES, SAMPLER_MODES, SYSTEM_VALUES,
    TEXEL_TYPES, TOPOLOGIES,
};
use crate::front::sm4::listing::{Declarations, Index, InputDeclaration, Operand, Place, Resource};
use crate::front::sm4::opcode::{Form, Role};
use crate::front::sm4::register::{File, LONGEST_ARRAY, Register};
use crate::source::Fault;

pub(super) fn declaration<'a>(
    input: Tokens<'a>,
    mnemonic: &Mnemonic<'a, '_>,
    form: Form,
    declarations: &mut Declarations,
) -> Parsed<'a, ()> {
    let suffix = mnemonic.suffixes.strip_prefix('_');
    let layout = match suffix.map(|suffix| (suffix, LAYOUTS.meaning(suffix))) {
        None => Layout::Image,
        Some((_, Some(layout))) if form == Form::Resource => layout,
        Some((suffix, _)) => return fail(mnemonic.bad_suffix(suffix)),
    };
    let target = |input| declared(input, mnemonic, form);
    let count = |input| word(input, Role::Int);
    let then = |keywords| opt(preceded(exactly(","), cut(keyword(keywords))));
    match form {
        Form::GlobalFlags => separated_list0(exactly("|"), keyword(GLOBAL_FLAGS)).map(drop).parse(input),
        Form::Sampler => (target, then(SAMPLER_MODES)).map(drop).parse(input),
        Form::Output | Form::Stream => target.map(drop).parse(input),
        Form::SystemOutput => {
            let (input, ((register, _), _, value)) = (target, exactly(","), keyword(SYSTEM_VALUES)).parse(input)?;
            declarations.system_outputs.push((register.1, value, input.span_since(mnemonic.start)));
            Ok((input, ()))
        }
        Form::Primitive => keyword(PRIMITIVES).map(|corners| declarations.takes = Some(corners)).parse(input),
        Form::Topology => keyword(TOPOLOGIES).map(|corners| declarations.gives = Some(corners)).parse(input),
        Form::MostVertices => count.map(|count| declarations.most_vertices = Some(count)).parse(input),
        Form::Instances => count.map(|count| declarations.instances = Some(count)).parse(input),
        Form::Temps => number.map(drop).parse(input),
        Form::IndexRange => (target, opt(exactly(",")), number).map(drop).parse(input),
        Form::ConstantBuffer | Form::IndexableTemp => {
            let (input, (register, array)) = target(input)?;
            let Place::Element(_, Index { relative: None, offset: length }) = array.place else {
                return fail(Fault::new(array.span, "an array's length must be a number"));
            };
            declarations.lengths.push((register, length));
            if form == Form::ConstantBuffer {
                then(BUFFER_INDEXING).map(drop).parse(input)
            } else {
                opt((exactly(","), cut(number))).map(drop).parse(input)
            }
        }
        Form::Resource => {
            let samples = opt((exactly("("), number, exactly(")")));
            let (input, (_, holds_floats, (register, _))) = (samples, opt(texel_types), target).parse(input)?;
            declarations.resources.push((register, Resource { layout, holds_floats: holds_floats.unwrap_or(true) }));
            Ok((input, ()))
        }
        Form::Input | Form::SystemInput => {
            let system_value = cond(form == Form::SystemInput, preceded(exactly(","), keyword(SYSTEM_VALUES)));
            let (input, (is_flat, (register, operand), system_value)) =
                (interpolation, target, system_value).parse(input)?;
            if let Register(File::Input, number) = register {
                let (components, span) = (operand.components, input.span_since(mnemonic.start));
                declarations.inputs.push(InputDeclaration { number, components, is_flat, system_value, span });
            }
            Ok((input, ()))
        }
        Form::ImmediateBuffer => {
            let (input, rows) = immediate_buffer(input)?;
            match declarations.immediate_buffer.replace(rows) {
                None => Ok((input, ())),
                Some(_) => fail(Fault::new(mnemonic.start.span(), "a shader has only one immediate constant buffer")),
            }
        }
    }
}

/// The register that is being declared.
fn declared<'a>(input: Tokens<'a>, mnemonic: &Mnemonic<'a, '_>, form: Form) -> Parsed<'a, (Register, Operand)> {
    let (input, operand) = operand(input, Role::Untyped, 0)?;
    match operand.register().filter(|&Register(file, _)| form.declares(file)) {
        Some(register) => Ok((input, (register, operand))),
        None => fail(Fault::new(operand.span, format!("`{}` cannot declare this", mnemonic.opcode.name))),
    }
}

/// `(float,float,float,float)`. Gives whether they are all read as floats.
pub(super) fn texel_types(input: Tokens<'_>) -> Parsed<'_, bool> {
    let types = separated_list1(exactly(","), cut(keyword(TEXEL_TYPES)));
    delimited(exactly("("), types, cut(exactly(")"))).map(|are_floats| !are_floats.contains(&false)).parse(input)
}

/// Gives whether the input is flat. The other modes agree on a rectangle that faces the viewer.
fn interpolation(input: Tokens<'_>) -> Parsed<'_, bool> {
    let refinement = caseless("centroid").or(caseless("noperspective")).or(caseless("sample"));
    (opt(keyword(INTERPOLATIONS)), many0_count(refinement)).map(|(is_flat, _)| is_flat == Some(true)).parse(input)
}

/// `{ { 1.0, 0, 0, 0}, … }`.
fn immediate_buffer(start: Tokens<'_>) -> Parsed<'_, Vec<[u32; 4]>> {
    let row = delimited(exactly("{"), |input| vector(input, Role::Untyped), cut(exactly("}")));
    let rows = separated_list0(exactly(","), row.map(|(words, _)| words));
    let (input, rows) = delimited(exactly("{"), rows, (opt(exactly(",")), exactly("}"))).parse(start)?;
    if rows.len() > LONGEST_ARRAY as usize {
        return fail(Fault::new(start.span(), format!("an array has at most {LONGEST_ARRAY} elements")));
    }
    Ok((input, rows))
}
