//! Compresses the colours of a 4×4 block, as DXT1, DXT3 and DXT5 store them: two ends in 5:6:5, and for each texel one
//! of the steps between them.
//!
//! The ends start at the extremes of the colours' main axis. Then the texels choose steps and the steps choose ends,
//! in turns, for as long as the error falls.

use std::array::from_fn;
use std::sync::LazyLock;

type Color = [f32; 3];
/// Red, green and blue of each end, in their own bits.
type Ends = [[u8; 3]; 2];

const LARGEST: [u8; 3] = [31, 63, 31];
const MOST_TURNS: usize = 4;

/// Texels by channel, so that loops over them use SIMD.
struct Block {
    channels: [[f32; 16]; 3],
    /// 1 for a texel that shows, and 0 for a transparent one.
    weights: [f32; 16],
    count: f32,
    /// The step that is the second end: 3, or 2 where one index must stand for transparency.
    last: f32,
}

struct Fit {
    ends: Ends,
    steps: [f32; 16],
    error: f32,
}

/// With `cuts_out`, as in DXT1, a texel of less than half alpha becomes transparent.
pub(super) fn compress(texels: &[[u8; 4]; 16], cuts_out: bool) -> [u8; 8] {
    let weights = texels.map(|texel| f32::from(!cuts_out || texel[3] >= 128));
    let count = sum(|at| weights[at]);
    if count == 0.0 {
        return [0, 0, 0, 0, 0xff, 0xff, 0xff, 0xff];
    }
    let channels = from_fn(|channel| texels.map(|texel| f32::from(texel[channel])));
    let block = Block { channels, weights, count, last: if count < 16.0 { 2.0 } else { 3.0 } };
    let mean = channels.map(|levels| sum(|at| levels[at] * weights[at]) / count);
    // Where the colours are nearly one, a step between two ends can be nearer to it than any end.
    let mut best = block.fit(block.solid_ends(mean));
    if let Some(mut steps) = block.steps_on_main_axis(mean) {
        let mut error = f32::INFINITY;
        for _ in 0..MOST_TURNS {
            let Some(fit) = block.ends_for(&steps).map(|ends| block.fit(ends)).filter(|fit| fit.error < error) else {
                break;
            };
            let is_settled = fit.steps == steps;
            (steps, error) = (fit.steps, fit.error);
            best = if fit.error < best.error { fit } else { best };
            if is_settled {
                break;
            }
        }
    }
    block.bytes(&best)
}

/// In four lanes, as the compiler may not reorder a sum of floats by itself.
#[inline(always)]
fn sum(term: impl Fn(usize) -> f32) -> f32 {
    let mut lanes = [0.0; 4];
    for at in 0..16 {
        lanes[at % 4] += term(at);
    }
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}

/// The nearest whole number from 0 to `last`. Adding 2²³ drops the fraction, where `round` would call a function.
#[inline(always)]
fn nearest(number: f32, last: f32) -> f32 {
    const SHIFT: f32 = (1 << 23) as f32;
    let number = if number > 0.0 { number } else { 0.0 };
    (if number < last { number } else { last } + SHIFT) - SHIFT
}

#[inline(always)]
fn expand(end: u8, channel: usize) -> f32 {
    nearest(f32::from(end) * (255.0 / f32::from(LARGEST[channel])), 255.0)
}

impl Block {
    /// Gives each texel the nearest step between the ends.
    fn fit(&self, ends: Ends) -> Fit {
        let start: Color = from_fn(|c| expand(ends[0][c], c));
        let stride: Color = from_fn(|c| (expand(ends[1][c], c) - start[c]) / self.last);
        let scale = 1.0 / stride.iter().map(|part| part * part).sum::<f32>().max(1e-6);
        let (mut steps, mut errors) = ([0.0; 16], [0.0; 16]);
        for at in 0..16 {
            let [red, green, blue] =
                [self.channels[0][at] - start[0], self.channels[1][at] - start[1], self.channels[2][at] - start[2]];
            let step = nearest((red * stride[0] + green * stride[1] + blue * stride[2]) * scale, self.last);
            let [red, green, blue] = [red - step * stride[0], green - step * stride[1], blue - step * stride[2]];
            (steps[at], errors[at]) = (step, (red * red + green * green + blue * blue) * self.weights[at]);
        }
        Fit { ends, steps, error: sum(|at| errors[at]) }
    }

    /// `None` if the colours are all one.
    fn steps_on_main_axis(&self, mean: Color) -> Option<[f32; 16]> {
        let offsets: [[f32; 16]; 3] = from_fn(|c| from_fn(|at| (self.channels[c][at] - mean[c]) * self.weights[at]));
        let spread: [Color; 3] = from_fn(|a| from_fn(|b| sum(|at| offsets[a][at] * offsets[b][at])));
        let widest = (0..3).max_by(|&a, &b| spread[a][a].total_cmp(&spread[b][b])).filter(|&c| spread[c][c] > 0.1)?;
        // Each product with the covariance turns a vector towards the main axis.
        let (mut axis, scale) = (spread[widest], 1.0 / spread[widest][widest]);
        for _ in 0..3 {
            axis = spread.map(|row| (row[0] * axis[0] + row[1] * axis[1] + row[2] * axis[2]) * scale);
        }
        let along: [f32; 16] =
            from_fn(|at| offsets[0][at] * axis[0] + offsets[1][at] * axis[1] + offsets[2][at] * axis[2]);
        let (least, most) = along.iter().fold((0.0_f32, 0.0_f32), |(least, most), &at| (least.min(at), most.max(at)));
        let scale = self.last / (most - least);
        Some(along.map(|place| nearest((place - least) * scale, self.last)))
    }

    /// The ends with the least squared error for these steps. `None` if all texels have one step.
    fn ends_for(&self, steps: &[f32; 16]) -> Option<Ends> {
        let second: [f32; 16] = from_fn(|at| steps[at] * (1.0 / self.last) * self.weights[at]);
        let first: [f32; 16] = from_fn(|at| self.weights[at] - second[at]);
        let (aa, bb) = (sum(|at| first[at] * first[at]), sum(|at| second[at] * second[at]));
        let ab = (self.count - aa - bb) / 2.0;
        let scale = Some(aa * bb - ab * ab).filter(|&determinant| determinant > 0.01)?.recip();
        let pairs: [[u8; 2]; 3] = from_fn(|c| {
            let [ax, bx] = [first, second].map(|shares| sum(|at| shares[at] * self.channels[c][at]));
            let below = |level: f32| ((level * scale * (f32::from(LARGEST[c]) / 255.0)) as u8).min(LARGEST[c] - 1);
            let (a, b) = (below(ax * bb - bx * ab), below(bx * aa - ax * ab));
            // Rounding one end up often makes up for rounding the other down.
            let error = |[a, b]: [f32; 2]| a * (a * aa + 2.0 * (b * ab - ax)) + b * (b * bb - 2.0 * bx);
            let pairs = [[a, b], [a + 1, b], [a, b + 1], [a + 1, b + 1]]
                .map(|pair| (error(pair.map(|end| expand(end, c))), pair));
            pairs.into_iter().fold(pairs[0], |best, pair| if pair.0 < best.0 { pair } else { best }).1
        });
        Some(from_fn(|end| pairs.map(|pair| pair[end])))
    }

    /// The ends whose first step is nearest to `color`.
    fn solid_ends(&self, color: Color) -> Ends {
        /// By the last step less 2, by the channel, and by the level.
        static PAIRS: LazyLock<[[[[u8; 2]; 256]; 3]; 2]> = LazyLock::new(|| {
            [2.0, 3.0].map(|last| from_fn(|channel| from_fn(|level| solid_pair(last, channel, level))))
        });
        let pairs = &PAIRS[self.last as usize - 2];
        from_fn(|end| from_fn(|c| pairs[c][(color[c] + 0.5) as usize][end]))
    }

    fn bytes(&self, fit: &Fit) -> [u8; 8] {
        let [first, second] = fit.ends.map(|end| u16::from(end[0]) << 11 | u16::from(end[1]) << 5 | u16::from(end[2]));
        // The greater end comes first in a block of four colours, and last in one of three.
        let has_four = self.last == 3.0;
        let is_swapped = if has_four { first < second } else { first > second };
        let index = |at: usize| match if is_swapped { self.last - fit.steps[at] } else { fit.steps[at] } {
            _ if self.weights[at] == 0.0 => 3,
            step if has_four => [0, 2, 3, 1][step as usize],
            step => [0, 2, 1][step as usize],
        };
        let indices = (0..16).fold(0, |indices: u64, at| indices | index(at) << (2 * at));
        let [first, second] = if is_swapped { [second, first] } else { [first, second] }.map(u64::from);
        (first | second << 16 | indices << 32).to_le_bytes()
    }
}

/// The ends are kept close, as graphics cards differ a little in the steps between them.
fn solid_pair(last: f32, channel: usize, level: usize) -> [u8; 2] {
    let middle = (level * usize::from(LARGEST[channel]) / 255) as u8;
    let near = || middle.saturating_sub(2)..=LARGEST[channel].min(middle + 3);
    let cost = |pair: &[u8; 2]| {
        let [first, second] = pair.map(|end| expand(end, channel));
        (first + (second - first) / last - level as f32).abs() + 0.03 * (second - first).abs()
    };
    near().flat_map(|a| near().map(move |b| [a, b])).min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or_default()
}
