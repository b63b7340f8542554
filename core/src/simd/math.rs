//! Power series behind the vectors' `exp2`, `log2` and `sin`.

use std::f64::consts::LN_2;

use super::Vector;

/// How many terms of each series a precision needs.
pub(super) struct Terms {
    pub exp: usize,
    pub log: usize,
    pub sin: usize,
}

/// Relative error below 4e-7.
pub(super) const SINGLE: Terms = Terms { exp: 7, log: 4, sin: 6 };
/// Relative error below 1e-11, which is 120 dB better than a render has to be.
pub(super) const DOUBLE: Terms = Terms { exp: 10, log: 7, sin: 8 };

const MAX_TERMS: usize = 10;

/// The coefficients that start at `$first`, each made from the one before and its index.
macro_rules! series {
    ($first:expr, |$before:ident, $index:ident| $next:expr) => {{
        let mut coefficients = [$first; MAX_TERMS];
        let mut term = 1;
        while term < MAX_TERMS {
            let ($before, $index) = (coefficients[term - 1], term as f64);
            coefficients[term] = $next;
            term += 1;
        }
        coefficients
    }};
}

const EXP2: [f64; MAX_TERMS] = series!(1.0, |before, n| before * LN_2 / n);
const SINE: [f64; MAX_TERMS] = series!(1.0, |before, n| -before / (2.0 * n * (2.0 * n + 1.0)));
const ARTANH: [f64; MAX_TERMS] =
    series!(2.0 / LN_2, |before, n| before * (2.0 * n - 1.0) / (2.0 * n + 1.0));

/// Evaluates a polynomial whose coefficients run from the constant up.
#[inline(always)]
fn polynomial<V: Vector>(x: V, coefficients: &[f64]) -> V {
    let mut sum = x.splat(coefficients[coefficients.len() - 1]);
    for &coefficient in coefficients.iter().rev().skip(1) {
        sum = sum.mul_add(x, x.splat(coefficient));
    }
    sum
}

/// 2^x for x between -½ and ½.
#[inline(always)]
pub(super) fn exp2_fraction<V: Vector>(x: V, terms: usize) -> V {
    polynomial(x, &EXP2[..terms])
}

/// log2(x) for x between √½ and √2.
#[inline(always)]
pub(super) fn log2_near_one<V: Vector>(x: V, terms: usize) -> V {
    let ratio = (x - 1.0) / (x + 1.0);
    polynomial(ratio * ratio, &ARTANH[..terms]) * ratio
}

/// [`exp2_fraction`] within 1e-7, by a minimax fit that is exact at 0.
#[inline(always)]
pub(super) fn quick_exp2_fraction<V: Vector>(x: V) -> V {
    const FITTED: [f64; 5] =
        [0.693_146_977_6, 0.240_222_420_3, 0.055_507_337_6, 0.009_671_516_6, 0.001_326_473_7];
    // Estrin's order, which waits less than Horner's.
    let square = x * x;
    let high = polynomial(x, &FITTED[3..]).mul_add(square, polynomial(x, &FITTED[1..3]));
    high.mul_add(square, x.mul_add(x.splat(FITTED[0]), x.splat(1.0)))
}

/// `whole` plus [`log2_near_one`] within 1.2e-7, by a minimax fit.
#[inline(always)]
pub(super) fn quick_log2_near_one<V: Vector>(x: V, whole: V) -> V {
    const FITTED: [f64; 3] = [2.885_390_424_3, 0.961_588_303_9, 0.595_781_742_7];
    let ratio = (x - 1.0) / (x + 1.0);
    polynomial(ratio * ratio, &FITTED).mul_add(ratio, whole)
}

#[inline(always)]
pub(super) fn sin_quadrant<V: Vector>(angle: V, terms: usize) -> V {
    polynomial(angle * angle, &SINE[..terms]) * angle
}

/// Unlike `f32::min`, this is a single instruction.
pub(crate) fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// Likewise for `f32::max`.
pub(crate) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Folds values in several strands, which become vector code. One strand would wait for each result.
#[inline(always)]
fn fold_abreast(values: &[f32], neutral: f32, join: impl Fn(f32, f32) -> f32) -> f32 {
    let (mut strands, (eights, rest)) = ([neutral; 8], values.as_chunks::<8>());
    for eight in eights {
        for (strand, &value) in strands.iter_mut().zip(eight) {
            *strand = join(value, *strand);
        }
    }
    let [a, b, c, d, e, f, g, h] = strands;
    let whole = join(join(join(a, e), join(c, g)), join(join(b, f), join(d, h)));
    rest.iter().fold(whole, |all, &value| join(value, all))
}

/// The largest that is a number, or `f32::MIN`.
#[inline(always)]
pub(crate) fn largest(values: &[f32]) -> f32 {
    fold_abreast(values, f32::MIN, larger)
}

#[inline(always)]
pub(crate) fn sum_of(values: &[f32]) -> f32 {
    fold_abreast(values, 0.0, |a, b| a + b)
}

/// One cycle of a sine, within 0.002, for a phase from 0 to 1. It is for slow wobbles.
pub(crate) fn rough_sine(phase: f32) -> f32 {
    let centred = 1.0 - 2.0 * phase;
    let arch = 4.0 * centred * (1.0 - centred.abs());
    arch * (0.775 + 0.225 * arch.abs())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_rough_sine_holds_over_its_cycle() {
        for phase in (0..=1000u16).map(|step| f32::from(step) / 1000.0) {
            assert!(
                (super::rough_sine(phase) - (std::f32::consts::TAU * phase).sin()).abs() < 0.002
            );
        }
    }
}
