//! The poles of all the formants of a fit, worked out at once from its unknowns.

use std::f64::consts::{LOG2_E, PI};

use fearless_simd::Simd;

use super::solver::{AMPLITUDE, BANDWIDTH, FREQUENCY};
use crate::copy::measure::envelope::SIMD_WIDTH;
use crate::simd::{F32s, Vector};

/// A value for each formant.
type Each = [f32; SIMD_WIDTH];

#[derive(Default)]
pub(crate) struct Poles {
    /// In cycles per sample.
    pub frequency: Each,
    pub bandwidth: Each,
    pub amplitude: Each,
    /// One minus the radius.
    pub gap: Each,
    /// Of the angle.
    pub versine: Each,
    pub sine: Each,
}

impl Poles {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, unknowns: &[f32], rate_hz: f32) -> Self {
        let (zero, mut poles) = (F32s::zero(simd), Self::default());
        let mut logs = [Each::default(); 3];
        for (index, own) in unknowns.as_chunks::<3>().0.iter().enumerate().take(SIMD_WIDTH) {
            [logs[0][index], logs[1][index], logs[2][index]] = *own;
        }
        let step_s = f64::from(rate_hz).recip();
        for at in (0..unknowns.len() / 3).step_by(F32s::<S>::LEN) {
            let frequency = (exp(zero.load(&logs[FREQUENCY][at..])) * step_s).min(zero.splat(0.5));
            let bandwidth = exp(zero.load(&logs[BANDWIDTH][at..])) * step_s;
            let (sin, cos) = half_angle(frequency);
            frequency.store(&mut poles.frequency[at..]);
            bandwidth.store(&mut poles.bandwidth[at..]);
            exp(zero.load(&logs[AMPLITUDE][at..])).store(&mut poles.amplitude[at..]);
            gap(bandwidth * PI).store(&mut poles.gap[at..]);
            ((sin + sin) * sin).store(&mut poles.versine[at..]);
            ((sin + sin) * cos).store(&mut poles.sine[at..]);
        }
        poles
    }
}

/// The sine and cosine of half the angle of a frequency, from 0 to ½ cycle per sample.
#[inline(always)]
pub(crate) fn half_angle<V: Vector>(cycles: V) -> (V, V) {
    ((cycles * PI).sin_quadrant(), ((-cycles + 0.5) * PI).sin_quadrant())
}

#[inline(always)]
fn exp<V: Vector>(x: V) -> V {
    (x * LOG2_E).exp2()
}

/// `1 − exp(−decay)`, by its series where the difference would lose its digits.
#[inline(always)]
fn gap<V: Vector>(decay: V) -> V {
    let series = decay * (decay * (decay * (decay * (-1.0 / 24.0) + 1.0 / 6.0) - 0.5) + 1.0);
    decay.if_below(decay.splat(0.1), series, -exp(-decay) + 1.0)
}
