//! What is done to pixels before and after an effect.

use madfx::Image;

/// A copy of `image` with its pixels edited.
fn edited(image: &Image, edit: impl FnOnce(&mut [[u8; 4]])) -> Image {
    let mut bytes = image.as_bytes().to_vec();
    edit(bytes.as_chunks_mut().0);
    Image::new(image.width(), image.height(), bytes).expect("the size is that of an image")
}

/// Makes every pixel of this red, green and blue transparent black, so that filtering does not spread the key.
pub fn key_out(image: &Image, key: [u8; 3]) -> Image {
    edited(image, |pixels| pixels.iter_mut().filter(|pixel| pixel[..3] == key).for_each(|pixel| *pixel = [0; 4]))
}

/// The background, with `object` drawn over it. `origin` is where its top left corner lies: `Settings::origin`.
pub fn composite(object: &Image, background: &Image, origin: (i32, i32)) -> Image {
    // How many of the object's and the background's rows or columns come before the two overlap.
    let skipped = |offset: i32| (offset.min(0).unsigned_abs() as usize, offset.max(0) as usize);
    let ((object_left, left), (object_top, top)) = (skipped(origin.0), skipped(origin.1));
    edited(background, |pixels| {
        let object_rows = object.pixels().chunks(object.width() as usize).skip(object_top);
        for (row, object_row) in pixels.chunks_mut(background.width() as usize).skip(top).zip(object_rows) {
            for (below, &above) in row.iter_mut().skip(left).zip(object_row.iter().skip(object_left)) {
                *below = over(above, *below);
            }
        }
    })
}

/// Porter and Duff's "over" for straight alpha, rounded to nearest.
pub(super) fn over(above: [u8; 4], below: [u8; 4]) -> [u8; 4] {
    match above[3] {
        0 => below,
        255 => above,
        alpha => {
            let (upper, lower) = (u32::from(alpha) * 255, u32::from(below[3]) * u32::from(255 - alpha));
            let total = upper + lower;
            let mix =
                |index: usize| (u32::from(above[index]) * upper + u32::from(below[index]) * lower + total / 2) / total;
            [mix(0), mix(1), mix(2), (total + 127) / 255].map(|level| level as u8)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn over_weighs_colours_by_their_coverage() {
        // 0.2 over 1: 0.2 × 255 and 0.8 × 255.
        assert_eq!(over([255, 0, 0, 51], [0, 0, 255, 255]), [51, 0, 204, 255]);
        // 0.2 over 0.2 covers 0.36, of which the upper colour has 5/9.
        assert_eq!(over([90, 0, 0, 51], [0, 90, 0, 51]), [50, 40, 0, 92]);
        assert_eq!(over([90, 0, 0, 51], [9, 9, 9, 0]), [90, 0, 0, 51]);
    }

    #[test]
    fn an_object_is_cut_at_the_edges() {
        let object = Image::new(2, 2, (1..=4).flat_map(|red| [red, 0, 0, 255]).collect()).unwrap();
        let background = Image::new(2, 2, vec![0; 16]).unwrap();
        let reds = |origin| composite(&object, &background, origin).pixels().iter().map(|p| p[0]).collect::<Vec<_>>();
        assert_eq!(reds((-1, 1)), [0, 0, 2, 0]);
        assert_eq!(reds((1, -1)), [0, 3, 0, 0]);
        assert_eq!(reds((i32::MIN, i32::MAX)), [0; 4]);
    }
}
