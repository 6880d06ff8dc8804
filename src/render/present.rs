//! Makes the picture from a frame's output, or from what the pixel inspector wants to see in its place.

use std::array::from_fn;

use super::compose::Composer;
use super::job::OpenJob;
use super::planes::PlaneId;
use super::sampling::Reader;
use super::surfaces::{Level, Surfaces};
use super::varyings::centre;
use super::{Color, blend, texel};
use crate::frame::{Alpha, Format, Sampler, SurfaceId};
use crate::ir::{Axis, Binary, Op, Unary, Value};
use crate::source::Fallible;

const ALPHA_BITS: u32 = 0xff00_0000;

impl Composer<'_> {
    /// The plane of the picture's RGBA8 words.
    pub fn present(&mut self) -> Fallible<PlaneId> {
        let frame = self.surfaces.frame;
        [frame.output, SurfaceId::SOURCE].into_iter().try_for_each(|id| self.surfaces.prepare(id))?;
        let shown = self.watches.shown()?;
        let build = |composer: &mut Self, job: &mut OpenJob| {
            let Some(layers) = &shown else { return Ok(result(&mut composer.surfaces, job)) };
            let brightest = layers.iter().fold([Value::ZERO; 4], |brightest: Color, layer| {
                let color = stretched(&mut composer.surfaces, job, layer);
                from_fn(|channel| job.ir.max(brightest[channel], color[channel]))
            });
            Ok(job.ir.push(Op::Pack(brightest)))
        };
        self.in_job((frame.size_of(frame.output), self.open_arithmetic()), build, |composer, job, word| {
            composer.watches.keep_picture(job, word);
            job.write_out(&mut composer.surfaces.planes, word)
        })
    }
}

fn result(surfaces: &mut Surfaces<'_>, job: &mut OpenJob) -> Value {
    let frame = surfaces.frame;
    let format = frame.surface(frame.output).format;
    let planes = surfaces.top(frame.output).planes.into_iter();
    let words: Vec<_> = planes.map(|id| job.reads.own_word(&mut job.ir, &surfaces.planes, id, job.size[0])).collect();
    let color = texel::decode(&mut job.ir, format, &words);
    let word = match frame.alpha {
        Alpha::Premultiplied => {
            let straight = blend::unpremultiply(&mut job.ir, color);
            job.ir.push(Op::Pack(straight))
        }
        _ if format.bits == [8; 4] => words[0],
        _ => job.ir.push(Op::Pack(color)),
    };
    let alpha = match frame.alpha {
        Alpha::Straight | Alpha::Premultiplied => return word,
        Alpha::Opaque => Value::TRUE,
        Alpha::Input if job.size == frame.size_of(SurfaceId::SOURCE) => {
            job.reads.own_word(&mut job.ir, &surfaces.planes, PlaneId::SOURCE, job.size[0])
        }
        Alpha::Input => {
            let source = surfaces.top(SurfaceId::SOURCE);
            let [.., alpha] = stretched(surfaces, job, &source);
            let level = job.ir.with_float(Binary::Mul, alpha, 255.0);
            let level = job.ir.unary(Unary::FloatToInt, level);
            job.ir.with_word(Binary::ShiftLeft, level, 24)
        }
    };
    let parts =
        [(word, !ALPHA_BITS), (alpha, ALPHA_BITS)].map(|(word, bits)| job.ir.with_word(Binary::And, word, bits));
    job.ir.any(parts)
}

/// The nearest texel of an RGBA8 level that is stretched over the picture.
fn stretched(surfaces: &mut Surfaces<'_>, job: &mut OpenJob, level: &Level) -> Color {
    let position = [Axis::X, Axis::Y].map(|axis| centre(&mut job.ir, axis, job.size));
    Reader::of_level(&mut job.ir, surfaces, &mut job.reads, Format::RGBA8, Sampler::plain(false))
        .read_level(level, position)
}
