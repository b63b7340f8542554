//! The ratio of noise to voicing.
//!
//! Laprie and Bonneau take it from the autocorrelation of the 2-4 kHz band and the energy above
//! 4 kHz. Here every band's power is divided by how well the band repeats after one period, which
//! makes the result a true ratio of powers.

use super::AHEAD;
use super::bands::{Bands, HISTORY};
use super::frame::MAX_RATIO_DB;
use super::kernels::{Kernels, LANES};

/// Lags tried either side of the period, which jitter and the bands' own delays need.
const SLACK: usize = 2;
/// What each band's correlation reaches on noise alone, through the choice of the best lag.
const CHANCE: [f32; 3] = [0.0, 0.15, 0.2];

/// The frication-to-voicing ratio in dB of a frame with this period, in samples.
pub(super) fn ratio_db(kernels: Kernels, bands: &Bands, period: f32) -> f32 {
    let lag = (period.round() as usize).clamp(LANES / 2, HISTORY / 2 - LANES);
    // The two stretches together are centred on the instant, and each spans at least a period.
    let length = (2 * AHEAD).saturating_sub(lag).max(lag).next_multiple_of(LANES);
    let (mut noise, mut voice) = (bands.treble_power() * length as f32, 0.0);
    for (band, chance) in bands.split.iter().zip(CHANCE) {
        let start = HISTORY - length;
        let recent = &band[start..];
        let earlier = |lag: usize| &band[start - lag..][..length];
        let products: [f32; 2 * SLACK + 3] =
            std::array::from_fn(|i| kernels.dot(recent, earlier(lag + i - SLACK - 1)));
        let energy = (kernels.dot(recent, recent) + 1e-15).sqrt()
            * (kernels.dot(earlier(lag), earlier(lag)) + 1e-15).sqrt();
        let correlation = products.windows(3).map(cosine_top).fold(0.0, f32::max) / energy;
        let periodic = ((correlation - chance) / (1.0 - chance)).clamp(0.0, 1.0);
        voice += periodic * energy;
        noise += (1.0 - periodic) * energy;
    }
    (10.0 * ((noise + 1e-20) / (voice + 1e-20)).log10()).clamp(-MAX_RATIO_DB, MAX_RATIO_DB)
}

/// The top of the cosine through three points around a maximum. At a few samples a cycle, a
/// parabola would fall well short.
fn cosine_top(points: &[f32]) -> f32 {
    let &[left, middle, right] = points else { return 0.0 };
    if middle <= 0.0 || middle < left || middle < right {
        return middle;
    }
    let cosine = ((left + right) / (2.0 * middle)).clamp(-0.8, 0.9999);
    middle.hypot((right - left) / (2.0 * (1.0 - cosine * cosine).sqrt()))
}
