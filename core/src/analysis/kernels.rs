//! The inner loops, in the widest vectors that the processor has.

use fearless_simd::{Level, f32x16, prelude::*};

use crate::simd::{four_sums, larger, smaller, widest_level, with_simd};

/// Slices given to the kernels are a multiple of this long.
pub(super) const SIMD_WIDTH: usize = 16;

/// The processor's vector instructions, detected once, away from the audio thread.
#[derive(Clone, Copy)]
pub(super) struct Kernels(Level);

impl Kernels {
    pub fn new() -> Self {
        Self(widest_level())
    }

    /// The sum of `a[i] * b[i]`.
    pub fn dot(self, a: &[f32], b: &[f32]) -> f32 {
        with_simd!(self.0, simd => simd.vectorize(#[inline(always)] || products(simd, [a, b]).reduce_sum()))
    }

    /// Fills `out` with the dot product of the pair at each index. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub fn dots<'a>(self, out: &mut [f32], pair: impl Fn(usize) -> [&'a [f32]; 2]) {
        with_simd!(self.0, simd => simd.vectorize(#[inline(always)] || dots(simd, out, pair)));
    }

    /// `out[j] = sum of weights[i] * samples[i + j]`.
    pub fn correlate(self, weights: &[f32], samples: &[f32], out: &mut [f32]) {
        with_simd!(self.0, simd => simd.vectorize(#[inline(always)] || correlate(simd, weights, samples, out)));
    }
}

/// The terms of a dot product, added up to one vector.
#[inline(always)]
fn products<S: Simd>(simd: S, [a, b]: [&[f32]; 2]) -> f32x16<S> {
    let mut sum = f32x16::splat(simd, 0.0);
    for (a, b) in a.chunks_exact(SIMD_WIDTH).zip(b.chunks_exact(SIMD_WIDTH)) {
        sum = f32x16::from_slice(simd, a).mul_add(f32x16::from_slice(simd, b), sum);
    }
    sum
}

#[inline(always)]
fn dots<'a, S: Simd>(simd: S, out: &mut [f32], pair: impl Fn(usize) -> [&'a [f32]; 2]) {
    let (fours, rest) = out.as_chunks_mut::<4>();
    for (index, four) in (0..).step_by(4).zip(fours.iter_mut()) {
        let terms = [
            products(simd, pair(index)),
            products(simd, pair(index + 1)),
            products(simd, pair(index + 2)),
            products(simd, pair(index + 3)),
        ];
        four_sums(terms).store_slice(four);
    }
    for (index, out) in (4 * fours.len()..).zip(rest) {
        *out = products(simd, pair(index)).reduce_sum();
    }
}

#[inline(always)]
fn correlate<S: Simd>(simd: S, weights: &[f32], samples: &[f32], out: &mut [f32]) {
    let mut done = 0;
    while out.len() - done >= 4 * SIMD_WIDTH {
        done += correlate_some::<S, 4, 1>(simd, weights, &samples[done..], &mut out[done..]);
    }
    while out.len() - done >= 2 * SIMD_WIDTH {
        done += correlate_some::<S, 2, 2>(simd, weights, &samples[done..], &mut out[done..]);
    }
    if out.len() - done >= SIMD_WIDTH {
        correlate_some::<S, 1, 4>(simd, weights, &samples[done..], &mut out[done..]);
    }
}

/// Fills the first `VECTORS` vectors of `out`, with the sums held in registers. Each sum is kept
/// in `PARTS` parts, so that no addition waits for the one before.
#[inline(always)]
fn correlate_some<S: Simd, const VECTORS: usize, const PARTS: usize>(
    simd: S,
    weights: &[f32],
    samples: &[f32],
    out: &mut [f32],
) -> usize {
    let mut parts = [[f32x16::splat(simd, 0.0); VECTORS]; PARTS];
    let mut start = 0_usize;
    let (groups, rest) = weights.as_chunks::<PARTS>();
    for group in groups {
        for (sums, &weight) in parts.iter_mut().zip(group) {
            add_row(simd, sums, weight, &samples[start..start.wrapping_add(VECTORS * SIMD_WIDTH)]);
            start = start.wrapping_add(1);
        }
    }
    for &weight in rest {
        add_row(simd, &mut parts[0], weight, &samples[start..start + VECTORS * SIMD_WIDTH]);
        start += 1;
    }
    for (vector, out) in out[..VECTORS * SIMD_WIDTH].chunks_exact_mut(SIMD_WIDTH).enumerate() {
        let mut sum = parts[0][vector];
        for part in &parts[1..] {
            sum += part[vector];
        }
        sum.store_slice(out);
    }
    VECTORS * SIMD_WIDTH
}

#[inline(always)]
fn add_row<S: Simd>(simd: S, sums: &mut [f32x16<S>], weight: f32, row: &[f32]) {
    let weight = f32x16::splat(simd, weight);
    for (sum, row) in sums.iter_mut().zip(row.chunks_exact(SIMD_WIDTH)) {
        *sum = f32x16::from_slice(simd, row).mul_add(weight, *sum);
    }
}

/// The natural logarithm to within 1e-4, in a form that vectorises. Zero gives about -88.
#[inline(always)]
pub(super) fn ln(x: f32) -> f32 {
    let bits = x.to_bits() & 0x7fff_ffff;
    let exponent = (bits >> 23) as f32 - 127.0;
    let mantissa = f32::from_bits(bits & 0x007f_ffff | 0x3f80_0000);
    // The series for 2 artanh(s), about the middle of the mantissa's range.
    let s = (mantissa - std::f32::consts::SQRT_2) / (mantissa + std::f32::consts::SQRT_2);
    (exponent + 0.5) * std::f32::consts::LN_2 + s * (2.0 + s * s * (2.0 / 3.0 + 0.4 * s * s))
}

/// `x as u32` for `x` from 0 to 2²², in a form that vectorises.
#[inline(always)]
pub(super) fn whole_part(x: f32) -> u32 {
    // Adding this leaves the nearest whole number in the lowest bits.
    const SHIFT: f32 = (1 << 23) as f32;
    let nearest = x + SHIFT;
    (nearest.to_bits() & 0x007f_ffff).wrapping_sub(u32::from(nearest - SHIFT > x))
}

/// Offset, -0.5 to 0.5, and height of the parabola's top through three points around a maximum.
pub(super) fn parabola_top(left: f32, middle: f32, right: f32) -> (f32, f32) {
    let curvature = (2.0 * middle - left - right).max(1e-9);
    let offset = (0.5 * (right - left) / curvature).clamp(-0.5, 0.5);
    (offset, middle + 0.25 * (right - left) * offset)
}

/// A curve's value between its points; beyond its ends, the end's value.
#[inline(always)]
pub(super) fn interpolate(curve: &[f32], position: f32) -> f32 {
    let position = position.max(0.0).min((curve.len() - 1) as f32);
    let index = (position as u32 as usize).min(curve.len() - 2);
    curve[index] + (position - index as f32) * (curve[index + 1] - curve[index])
}

/// The same at several positions, with all but the fetching in vectors.
#[inline(always)]
pub(super) fn interpolate_each<const N: usize, const POINTS: usize>(
    curve: &[f32; POINTS],
    positions: &[f32; N],
) -> [f32; N] {
    let (mut indices, mut values) = ([0; N], [0.0; N]);
    for ((index, share), &position) in indices.iter_mut().zip(&mut values).zip(positions) {
        let position = smaller(larger(position, 0.0), (POINTS - 1) as f32);
        *index = whole_part(position).min(POINTS as u32 - 2);
        *share = position - index.cast_signed() as f32;
    }
    for (value, &index) in values.iter_mut().zip(&indices) {
        let index = (index as usize).min(POINTS - 2);
        *value = curve[index] + *value * (curve[index + 1] - curve[index]);
    }
    values
}

/// Drops the oldest `count` values and returns the room that makes at the end.
pub(super) fn make_room<T: Copy>(history: &mut [T], count: usize) -> &mut [T] {
    history.copy_within(count.., 0);
    let kept = history.len() - count;
    &mut history[kept..]
}

/// Fills `out` with the parts, one after another.
#[inline(always)]
pub(super) fn concatenate(parts: &[&[f32]], mut out: &mut [f32]) {
    for part in parts {
        let (filled, rest) = out.split_at_mut(part.len());
        filled.copy_from_slice(part);
        out = rest;
    }
}

/// How alike two stretches are in shape, from -1 to 1.
pub(crate) fn correlation(a: &[f32], b: &[f32]) -> f32 {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    dot(a, b) / (dot(a, a) * dot(b, b) + 1e-30).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ln_holds_for_every_normal_number() {
        // An odd step meets every exponent at many different mantissas.
        for x in (f32::MIN_POSITIVE.to_bits()..=f32::MAX.to_bits()).step_by(997).map(f32::from_bits)
        {
            assert!((ln(x) - x.ln()).abs() < 1e-4, "{x}");
        }
        assert!((ln(0.0) + 88.0).abs() < 0.1);
    }

    #[test]
    fn whole_part_truncates() {
        for x in (0..4_194_304f32.to_bits()).step_by(997).map(f32::from_bits).chain([1.0, 2.5]) {
            assert_eq!(whole_part(x), x as u32, "{x}");
        }
    }

    #[test]
    fn dots_match_single_dots() {
        let row: Vec<f32> = (0..100).map(|i| (i as f32 * 0.37).sin()).collect();
        let (kernels, mut out) = (Kernels::new(), [0.0; 11]);
        kernels.dots(&mut out, |index| [&row[..48], &row[index..]]);
        for (index, got) in out.iter().enumerate() {
            assert!((got - kernels.dot(&row[..48], &row[index..])).abs() < 1e-5);
        }
    }

    #[test]
    fn a_correlation_matches_the_plain_loop() {
        let samples: Vec<f32> = (0..1000).map(|i| (i as f32 * 0.37).sin()).collect();
        let (weights, mut out) = ([0.5, -1.0, 2.0], [0.0; 112]);
        Kernels::new().correlate(&weights, &samples, &mut out);
        for (j, got) in out.iter().enumerate() {
            let wanted: f32 = (0..3).map(|i| weights[i] * samples[i + j]).sum();
            assert!((got - wanted).abs() < 1e-5);
        }
    }

    #[test]
    fn interpolating_at_several_positions_matches_one_by_one() {
        let (curve, positions) =
            ([3.0, -1.0, 4.0, 1.5], [-2.0, 0.0, 0.25, 1.0, 2.9, 3.0, 1e9, f32::NAN]);
        assert_eq!(
            interpolate_each(&curve, &positions),
            positions.map(|at| interpolate(&curve, at))
        );
    }
}
