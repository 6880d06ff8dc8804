//! Compiles and computes the HLSL in a description.
//!
//! The file is read as an effect in which each piece is a pass, and everything else is blank. So the front end's errors
//! fall at the right places in the XML.

use std::path::Path;

use super::description::Description;
use super::xml;
use crate::exec::Fuel;
use crate::frame::PixelCentres;
use crate::front::InputOrder;
use crate::front::effect::{self, Module, Pass, States};
use crate::front::lexer::Syntax;
use crate::front::preprocess::{Environment, preprocess};
use crate::host::constants::{apply_states, state_words};
use crate::host::{FRAME_RATE, Scene};
use crate::ir::Arithmetic;
use crate::source::{Fallible, Files, Sources, Span};

/// Macros that are short enough to stand where the tags were. Each sets its value as a pass sets a shader's constants.
const SCAFFOLDING: [(&str, &str); 6] = [
    (
        "_H",
        "float2 size; float2 output_size; float seconds; float frame; float frame_seconds; float4 tint; float _shift;
        static const float4x4 identity = float4x4(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1);
        static float4x4 pixels_to_clip = float4x4(2 / output_size.x, 0, 0, 0, 0, -2 / output_size.y, 0, 0, 0, 0, 1, 0,
            -1 - _shift / output_size.x, 1 + _shift / output_size.y, 0, 1);
        technique pieces { pass {}",
    ),
    ("_V", "pass { PixelShaderConstantF[0] = ("),
    ("_W", "); }"),
    ("_S", "pass {"),
    ("_T", "}"),
    ("_Z", "}"),
];

#[derive(Debug)]
pub(super) struct Expressions(Module);

impl Expressions {
    /// `sources` must be empty. Its first file becomes one whose offsets are those of `text`.
    pub fn compile(description: &Description, text: &str, sources: &mut Sources) -> Fallible<Self> {
        let mut source = vec![b' '; text.len()];
        let mut put = |at: usize, piece: &str| source[at..at + piece.len()].copy_from_slice(piece.as_bytes());
        put(0, "_H");
        for piece in &description.pieces {
            let [opening, closing] = if piece.is_states { ["_S", "_T"] } else { ["_V", "_W"] };
            put(piece.start, opening);
            if piece.content.is_empty() {
                put(piece.start + 3, closing);
            } else {
                put(piece.content.start, &xml::plain_text(&text[piece.content.clone()]));
                // On a line of its own, in case a comment comes last.
                put(piece.content.end, &format!("\n{closing}"));
            }
        }
        put(text.len() - 2, "_Z");

        let file = sources.add(Path::new(""), String::from_utf8_lossy(&source));
        let defines = SCAFFOLDING.map(|(name, text)| (name.to_owned(), text.replace('\n', " ")));
        let files = Files::in_memory([("", ""); 0]);
        let tokens = preprocess(
            sources,
            file,
            Syntax::Hlsl,
            Environment { files: &files, defines: &defines, include_folders: &[], built_in: &[] },
        )?;
        let options = effect::Options {
            grammar: effect::Grammar::Hlsl,
            arithmetic: Arithmetic::Legacy,
            entry: None,
            usual_entries: &[],
            other_entries: &[],
            input_order: InputOrder::default(),
            is_lenient: true,
            by_position: false,
        };
        effect::compile(&tokens, Span::new(file, 0..text.len()), sources, options).map(Self)
    }

    #[cfg(test)]
    pub fn warnings(&self) -> &[crate::source::Fault] {
        &self.0.warnings
    }

    fn pass(&self, piece: usize) -> Option<&Pass> {
        self.0.techniques[0].passes.get(piece + 1)
    }

    fn inputs(&self, scene: &Scene<'_>, output_size: [usize; 2]) -> Vec<u32> {
        let clock = [scene.seconds(), scene.frame_count(), (1.0 / FRAME_RATE) as f32];
        let numbers = scene.sides().into_iter().chain(output_size.map(|side| side as f32)).chain(clock);
        let tint = scene.settings.tint.map(|level| f32::from(level) / 255.0);
        let numbers = numbers.chain(tint).chain([f32::from(scene.centres() == PixelCentres::Whole)]);
        numbers.map(f32::to_bits).chain(std::iter::repeat(0)).take(self.0.globals.defaults.len()).collect()
    }

    /// An expression's numbers. A matrix's go row by row.
    pub fn numbers(&self, piece: usize, scene: &Scene<'_>, output_size: [usize; 2]) -> Option<Vec<f32>> {
        let pass = self.pass(piece)?;
        let words = state_words(pass, &self.inputs(scene, output_size), &mut Fuel::default()).ok()?;
        // A matrix fills a register with each column.
        let columns: Vec<_> = pass.states.iter().map(|register| &words[register.words.clone()]).collect();
        let rows = (0..columns.first()?.len()).flat_map(|row| columns.iter().filter_map(move |column| column.get(row)));
        Some(rows.map(|&word| f32::from_bits(word)).collect())
    }

    pub fn set_states(
        &self,
        piece: usize,
        scene: &Scene<'_>,
        output_size: [usize; 2],
        states: &mut States,
    ) -> Fallible<()> {
        let inputs = self.inputs(scene, output_size);
        self.pass(piece).map_or(Ok(()), |pass| apply_states(pass, &inputs, &mut Fuel::default(), states))
    }
}
