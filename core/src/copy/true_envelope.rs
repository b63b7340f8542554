//! The iterative true envelope (Imai and Abe 1979), which Laprie and Bonneau copy from.
//!
//! It copies worse than reading the harmonics does (`docs/dev/copy.md`), so it is built only for that
//! comparison, and is chosen with `KLATTICE_TRUE_ENVELOPE=all` or `=between`.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use crate::decibels::{db_of_power, power_of_db};

/// The iteration ends when no peak stands further than this above the envelope.
const TOLERANCE_DB: f32 = 1.0;
const MOST_ITERATIONS: usize = 60;

/// The smooth curve that rests on the peaks of a power spectrum, which are `spacing_bins` apart.
pub(super) fn through_peaks(powers: &[f32], spacing_bins: f32) -> Vec<f32> {
    let size = 2 * (powers.len() - 1);
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    // Any higher, and the curve would ripple with the harmonics (Röbel and Rodet 2005).
    let order = (0.5 * size as f32 / spacing_bins) as usize;
    let (mut bins, mut cepstrum) = (inverse.make_input_vec(), inverse.make_output_vec());
    let mut levels_db: Vec<f32> = powers.iter().copied().map(db_of_power).collect();
    for _ in 0..MOST_ITERATIONS {
        bins.iter_mut()
            .zip(&levels_db)
            .for_each(|(bin, db)| *bin = Complex32::from(db / size as f32));
        // These fail only on wrong lengths.
        let _ = inverse.process(&mut bins, &mut cepstrum);
        cepstrum[order + 1..size - order].fill(0.0);
        let _ = forward.process(&mut cepstrum, &mut bins);
        if levels_db.iter().zip(&bins).all(|(db, smooth)| db - smooth.re < TOLERANCE_DB) {
            break;
        }
        levels_db.iter_mut().zip(&bins).for_each(|(db, smooth)| *db = db.max(smooth.re));
    }
    bins.iter().map(|smooth| power_of_db(smooth.re)).collect()
}

/// Replaces the points of a voiced envelope that the environment asks for. The bins are those of a
/// Hann window of this length.
#[cfg(feature = "training")]
pub(super) fn put_on_trial(
    envelope: &mut super::envelope::Envelope,
    (bins, bin_hz): (&[Complex32], f32),
    pitch_hz: f32,
    window_s: f32,
) {
    let Ok(points) = std::env::var("KLATTICE_TRUE_ENVELOPE") else { return };
    let powers: Vec<f32> = bins.iter().map(Complex32::norm_sqr).collect();
    let peaks = through_peaks(&powers, pitch_hz / bin_hz);
    // A harmonic's power is its peak's, over the window's noise bandwidth.
    let density_per_peak = 1.5 / window_s / bin_hz / pitch_hz;
    for point in 0..envelope.count {
        if points == "all" || envelope.width_hz[point] == 0.0 {
            let bin = (envelope.frequency_hz[point] / bin_hz).round() as usize;
            envelope.density[point] = peaks[bin] * density_per_peak;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_rests_on_the_harmonics_and_bridges_the_gaps() {
        let true_db = |bin: usize| 12.0 * (bin as f32 * std::f32::consts::PI / 128.0).cos();
        let gap_db = |bin: usize| 2.0 * (bin % 8).min(8 - bin % 8).pow(2) as f32;
        let powers: Vec<f32> =
            (0..=512).map(|bin| power_of_db(true_db(bin) - gap_db(bin))).collect();
        for (bin, power) in through_peaks(&powers, 8.0).into_iter().enumerate() {
            assert!((db_of_power(power) - true_db(bin)).abs() < 1.5, "bin {bin}");
        }
    }
}
