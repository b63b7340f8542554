//! How much of each part of the spectrum is noise. The frication-to-voicing ratio and the noise of
//! a copy both come from this.
//!
//! A whole number `K` of periods is resampled along the pitch contour, and transformed under a Hann
//! window. Harmonic `k` then lies in bins `kK − 1` to `kK + 1` alone, and the bins between hold only
//! noise (pitch-scaled harmonic filtering).

use std::f32::consts::PI;

use rustfft::num_complex::Complex32;

use super::bands::{Bands, newest};
use super::fourier::Fourier;
use super::kernels::{Kernels, SIMD_WIDTH, interpolate, ln, make_room, whole_part};
use super::resampler::low_pass_tap;
use super::{AHEAD, HOP, RATE_HZ};
use crate::simd::vectorized;

/// The window is about this many samples long, or [`LEAST_PERIODS`] if those are longer.
const WINDOW: f32 = 2.0 * AHEAD as f32;
const LEAST_PERIODS: usize = 4;
/// Enough for four periods of the lowest pitch.
const HISTORY: usize = 20 * HOP;
const SIZES: [usize; 2] = [512, 1024];
/// The interpolating filter has [`SIMD_WIDTH`] taps, for each of this many fractions of a sample.
const FRACTIONS: usize = 256;
/// The pitch contour is corrected from the harmonics up to this one.
const GUIDING_HARMONICS: usize = 8;
/// The most that it is corrected: in its middle, and from end to end.
const MAX_BEND: [f32; 2] = [0.04, 0.2];
/// The part of the way that a share moves in a hop.
const PACE: f32 = 0.35;
/// Noise alone measures as at least this share, nine times in ten.
const CHANCE: f32 = 0.72;

const BANDS: usize = 16;
/// The bands are even in the logarithm of frequency plus a corner.
const CORNER_HZ: f32 = 1000.0;
const TOP_HZ: f32 = 7200.0;

/// The place of a frequency among the bands.
fn place(frequency_hz: f32) -> f32 {
    (BANDS - 1) as f32 * ln(1.0 + frequency_hz / CORNER_HZ) / ln(1.0 + TOP_HZ / CORNER_HZ)
}

/// The furthest that the ratio of noise to voice goes, either way.
pub(super) const MAX_RATIO_DB: f32 = 40.0;

/// The part of the power that is noise, across the spectrum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct NoiseShares {
    /// Square roots, which average better than the shares themselves.
    roots: [f32; BANDS],
}

impl NoiseShares {
    pub const CLEAR: Self = Self { roots: [0.03; BANDS] };

    /// From 0 to 1.
    pub fn at(&self, frequency_hz: f32) -> f32 {
        share_of(interpolate(&self.roots, place(frequency_hz)))
    }
}

fn share_of(root: f32) -> f32 {
    let share = root.powi(2).min(CHANCE);
    share / (1.0 - share * (1.0 - CHANCE) / CHANCE)
}

/// The pitch under the window: its period in the middle, in samples, and the part by which the
/// pitch rises from end to end.
#[derive(Clone, Copy)]
struct Contour {
    period: f32,
    rise: f32,
    periods: usize,
}

struct Transform {
    fourier: Fourier,
    window: Vec<f32>,
}

pub(super) struct Frication {
    kernels: Kernels,
    history: [f32; HISTORY],
    filters: Box<[[f32; SIMD_WIDTH]; FRACTIONS]>,
    transforms: [Transform; 2],
    windowed: Vec<f32>,
    bins: Vec<Complex32>,
    /// The last hop's contour, if it had one.
    contour: Option<Contour>,
    pub shares: NoiseShares,
}

impl Frication {
    pub fn new(kernels: Kernels) -> Self {
        let transforms = SIZES.map(|size| {
            // The squares of the bins add up to the mean square.
            let scale = (2.0 / 0.375f32).sqrt() / size as f32;
            let hann = |index: usize| scale * (PI * index as f32 / size as f32).sin().powi(2);
            Transform { fourier: Fourier::new(size), window: (0..size).map(hann).collect() }
        });
        let filter = |fraction: usize| {
            let centre = (SIMD_WIDTH / 2 - 1) as f64 + (fraction as f64 + 0.5) / FRACTIONS as f64;
            std::array::from_fn(|tap| {
                low_pass_tap(tap as f64 - centre, 1.0, (SIMD_WIDTH / 2) as f64)
            })
        };
        Self {
            kernels,
            history: [0.0; HISTORY],
            filters: Box::new(std::array::from_fn(filter)),
            windowed: vec![0.0; SIZES[1]],
            bins: transforms[1].fourier.make_bins(),
            transforms,
            contour: None,
            shares: NoiseShares::CLEAR,
        }
    }

    pub fn reset(&mut self) {
        self.history.fill(0.0);
        self.contour = None;
        self.shares = NoiseShares::CLEAR;
    }

    /// Takes the newest hop, and its period in samples or 0. Returns the frication-to-voicing
    /// ratio in dB. Without a period the shares stay as they were.
    pub fn update(&mut self, bands: &Bands, period: f32) -> f32 {
        make_room(&mut self.history, HOP).copy_from_slice(newest(&bands.full, HOP));
        let last = self.contour.take();
        if period <= 0.0 {
            return MAX_RATIO_DB;
        }
        let periods = ((WINDOW / period).round() as usize).max(LEAST_PERIODS);
        let same_note = last.filter(|last| (last.period / period - 1.0).abs() < 0.1);
        let guess =
            Contour { period, rise: same_note.map_or(0.0, |last| 0.7 * last.rise), periods };
        self.transform(guess, GUIDING_HARMONICS * periods + 2);
        let contour = self.corrected(guess);
        self.transform(contour, self.bins.len());
        self.contour = Some(contour);

        let totals = self.follow_shares(contour);
        let mut noise = bands.treble_power();
        let mut voice = 0.0;
        for (total, share) in totals.into_iter().zip(self.shares.roots.map(share_of)) {
            noise += share * total;
            voice += (1.0 - share).max(0.0) * total;
        }
        (10.0 * ((noise + 1e-20) / (voice + 1e-20)).log10()).clamp(-MAX_RATIO_DB, MAX_RATIO_DB)
    }

    /// Fills the first `count` of `bins` from the newest periods, resampled so that their pitch is steady.
    fn transform(&mut self, Contour { period, rise, periods }: Contour, count: usize) {
        let length = (periods as f32 * period).min((HISTORY - 2 * SIMD_WIDTH) as f32);
        let Transform { fourier, window } =
            &mut self.transforms[usize::from(length > SIZES[0] as f32)];
        let (size, start) = (window.len(), (HISTORY - SIMD_WIDTH - 1) as f32 - length);
        let (history, filters) = (&self.history, &self.filters);
        let (windowed, places) = (&mut self.windowed[..size], &mut [0; SIZES[1]][..size]);
        vectorized(
            #[inline(always)]
            || {
                for (index, place) in (0i32..).zip(places.iter_mut()) {
                    let phase = index as f32 * (size as f32).recip();
                    let position = start + length * phase * (1.0 + 0.5 * rise * (1.0 - phase));
                    *place = whole_part(position * FRACTIONS as f32);
                }
            },
        );
        self.kernels.dots(
            windowed,
            #[inline(always)]
            |index| {
                let place = places[index] as usize;
                let samples = &history[(place / FRACTIONS).min(HISTORY - SIMD_WIDTH)..];
                [&filters[place % FRACTIONS], &samples[..SIMD_WIDTH]]
            },
        );
        windowed.iter_mut().zip(&*window).for_each(|(sample, weight)| *sample *= weight);
        let count = count.min(self.bins.len());
        let (bins, rest) = self.bins[..count].split_at_mut(count.min(size / 2 + 1));
        rest.fill(Complex32::ZERO);
        fourier.apply(windowed, bins);
    }

    /// The contour that leaves the harmonics steady.
    ///
    /// A harmonic in bin `m` whose frequency is `δ + γ·v` bins too high, for `v` from −½ to ½ across
    /// the window, has `Re((Y[m−1] − Y[m+1]) / Y[m]) ≈ 1.5·δ` and `Im((Y[m−1] + Y[m+1]) / Y[m]) ≈ 0.119·γ`.
    fn corrected(&self, guess: Contour) -> Contour {
        let (mut offset, mut slope, mut total) = (0.0, 0.0, 1e-20);
        for middle in (1..=GUIDING_HARMONICS).map(|harmonic| harmonic * guess.periods) {
            let Some(&[below, own, above]) = self.bins.get(middle - 1..=middle + 1) else { break };
            let weight = own.norm_sqr().sqrt() + 1e-15;
            offset += ((below - above) * own.conj()).re / weight / 1.5;
            slope += ((below + above) * own.conj()).im / weight / 0.119;
            total += middle as f32 * weight;
        }
        Contour {
            period: guess.period / (1.0 + (offset / total).clamp(-MAX_BEND[0], MAX_BEND[0])),
            rise: (guess.rise + slope / total).clamp(-MAX_BEND[1], MAX_BEND[1]),
            ..guess
        }
    }

    /// Moves the shares towards those of `bins`. Returns the power in each band.
    fn follow_shares(&mut self, Contour { period, periods, .. }: Contour) -> [f32; BANDS] {
        let pitch_hz = RATE_HZ / period;
        // The bins next to a harmonic's own also hold its shimmer.
        let margin = (periods / 3).max(2);
        let (mut noises, mut totals) = ([0.0; BANDS], [0.0; BANDS]);
        // For each band: the share in the nearest gap at or above it, for bands between gaps.
        let mut gaps = [(0.0, 1.0); BANDS];
        let (mut filled, mut last) = (0, None);
        let count = (period / 2.0) as usize;
        for (gap, bins) in self.bins.windows(periods + 1).step_by(periods).take(count).enumerate() {
            let power = |bins: &[Complex32]| bins.iter().map(Complex32::norm_sqr).sum::<f32>();
            let between = &bins[margin..=periods - margin];
            let noise = power(between) * periods as f32 / between.len() as f32;
            let total = power(bins) - (bins[0].norm_sqr() + bins[periods].norm_sqr()) / 2.0;
            let here = place((gap as f32 + 0.5) * pitch_hz).min((BANDS - 1) as f32 - 1e-3);
            let band = here as u8;
            let (band, above) = (usize::from(band), here - f32::from(band));
            for (band, weight) in [(band, 1.0 - above), (band + 1, above)] {
                noises[band] += weight * noise;
                totals[band] += weight * total;
            }
            let own = (here, (noise / (total + 1e-24)).sqrt());
            let before: (f32, f32) = last.replace(own).unwrap_or((-1.0, own.1));
            while filled <= band {
                let onward = (filled as f32 - before.0) / (here - before.0 + 1e-6);
                gaps[filled] = (here - before.0, before.1 + onward * (own.1 - before.1));
                filled += 1;
            }
        }
        for (band, root) in self.shares.roots.iter_mut().enumerate() {
            let (spacing, between) = gaps[band];
            let is_sparse = spacing > 1.0 || totals[band] == 0.0;
            let measured = if is_sparse { between } else { (noises[band] / totals[band]).sqrt() };
            *root += PACE * (measured.clamp(1e-4, 1.3) - *root);
        }
        totals
    }
}
