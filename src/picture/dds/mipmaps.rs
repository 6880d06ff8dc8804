//! Makes each mip level from the one before, as the mean over the area that each texel covers.

use crate::picture::raster::Size;

/// The texels of a level of size `to`, from those of one of size `from`, which `texel` gives by their index.
///
/// With `is_cut_out`, transparent black is taken to have no colour, so that it does not darken the edges of a shape.
/// Other colours all count alike, since games keep more than coverage in alpha.
pub(super) fn shrink(from: Size, to: Size, is_cut_out: bool, texel: impl Fn(usize) -> [f32; 4]) -> Vec<[f32; 4]> {
    let [columns, rows, slices] = [0, 1, 2].map(|axis| shares(from[axis], to[axis]));
    let mut level = Vec::with_capacity(to.iter().product());
    let mut sums = vec![([0.0; 4], 0.0); to[0]];
    for (slices, rows) in slices.iter().flat_map(|slices| rows.iter().map(move |rows| (slices, rows))) {
        for (&(z, depth), &(y, height)) in slices.iter().flat_map(|slice| rows.iter().map(move |row| (slice, row))) {
            for ((sum, colored), columns) in sums.iter_mut().zip(&columns) {
                for &(x, width) in columns {
                    let (texel, share) = (texel((z * from[1] + y) * from[0] + x), width * height * depth);
                    *sum = std::array::from_fn(|channel| sum[channel] + texel[channel] * share);
                    *colored += if is_cut_out && texel == [0.0; 4] { 0.0 } else { share };
                }
            }
        }
        level.extend(sums.iter_mut().map(std::mem::take).map(
            |([red, green, blue, alpha], colored): ([f32; 4], f32)| {
                let colored = colored.max(f32::MIN_POSITIVE);
                [red / colored, green / colored, blue / colored, alpha]
            },
        ));
    }
    level
}

/// For each of `to` places along an axis, those of `from` that it covers, and the share of it that each has.
fn shares(from: usize, to: usize) -> Vec<Vec<(usize, f32)>> {
    let of_place = |place: usize| {
        // In units of which an old place has `to`, and a new one `from`.
        let (start, end) = (place * from, (place + 1) * from);
        let share = |old: usize| (end.min((old + 1) * to) - start.max(old * to)) as f32 / from as f32;
        (start / to..end.div_ceil(to)).map(|old| (old, share(old))).collect()
    };
    (0..to).map(of_place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_odd_texel_is_shared_by_its_neighbours() {
        assert_eq!(shares(5, 2), [[(0, 0.4), (1, 0.4), (2, 0.2)], [(2, 0.2), (3, 0.4), (4, 0.4)]]);
    }
}
