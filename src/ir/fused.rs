//! A product and a sum that are rounded once, on every platform.

/// `a * b + c`.
#[inline(always)]
pub(super) fn mul_add(a: f32, b: f32, c: f32) -> f32 {
    // Outside vector code `f32::mul_add` calls the C library, and MinGW's rounds more than once.
    if cfg!(all(windows, target_env = "gnu")) { through_doubles(a, b, c) } else { a.mul_add(b, c) }
}

/// The product is exact as a double. An inexact sum is made odd, so that rounding it again cannot meet a false tie.
#[inline(always)]
fn through_doubles(a: f32, b: f32, c: f32) -> f32 {
    let (product, addend) = (f64::from(a) * f64::from(b), f64::from(c));
    let sum = product + addend;
    let taken = sum - product;
    let lost = (product - (sum - taken)) + (addend - taken);
    let (is_inexact, is_too_large) = (lost.abs() > 0.0, (lost < 0.0) != (sum < 0.0));
    f64::from_bits((sum.to_bits() - u64::from(is_inexact & is_too_large)) | u64::from(is_inexact)) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_addend_too_small_for_a_double_still_breaks_a_tie() {
        // 4097² is 2²⁴ + 8193, half way between two floats.
        for (addend, expected) in [(0.0, 16_785_408.0), (1e-20, 16_785_410.0), (-1e-20, 16_785_408.0)] {
            assert_eq!(through_doubles(4097.0, 4097.0, addend), expected);
            assert_eq!(through_doubles(-4097.0, 4097.0, -addend), -expected);
        }
    }

    #[test]
    #[cfg(not(all(windows, target_env = "gnu")))]
    fn doubles_agree_with_the_standard_library() {
        let special = [0.0, -0.0, 1.0, -1.0, f32::MAX, f32::MIN_POSITIVE, 1e-45, f32::INFINITY, f32::NAN];
        let scattered = (1..60u32).map(|index| f32::from_bits(index.wrapping_mul(0x9e37_79b9)));
        let numbers: Vec<_> =
            scattered.chain((1..30u8).map(|index| f32::from(index) / 7.0 - 2.0)).chain(special).collect();
        for (a, b) in numbers.iter().flat_map(|&a| numbers.iter().map(move |&b| (a, b))) {
            for &c in &numbers {
                let (found, expected) = (through_doubles(a, b, c), a.mul_add(b, c));
                assert!(found.to_bits() == expected.to_bits() || found.is_nan() && expected.is_nan(), "{a} {b} {c}");
            }
        }
    }
}
