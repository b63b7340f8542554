//! Draws a low voice's formants toward the poles of a robust linear predictor.
//!
//! The networks see only magnitudes, which mix the tract's resonances with the glottis open and
//! shut. A low voice leaves time between its pulses, and Huber's weights fit the ringing there.
//! The networks have already said which pole is which, and where the ceiling is.

use std::f64::consts::{PI, TAU};

use realfft::num_complex::Complex64;

use super::Estimate;
use crate::analysis::bands::newest;
use crate::analysis::frame::FORMANTS;
use crate::analysis::kernels::{Kernels, SIMD_WIDTH};
use crate::analysis::lpc::{self, HUBER_LIMIT, MEDIAN_DEVIATIONS};
use crate::analysis::resampler::low_pass_tap;
use crate::analysis::{AHEAD, RATE_HZ};

const ORDER: usize = 2 * FORMANTS;
const TAPS: usize = 32;
/// The signal is resampled to twice the ceiling, in steps of so many sixteenths of a sample:
/// ceilings from 6,400 Hz down to 4,270 Hz.
const PHASES: usize = 16;
const STEPS: std::ops::RangeInclusive<usize> = 20..=30;
/// The samples that are predicted: 19 ms at a ceiling of 5,000 Hz.
const LONGEST: usize = 15 * SIMD_WIDTH;
const PRE_EMPHASIS: f32 = 0.97;
/// Praat's ceiling for a man over his F4.
const CEILING_OVER_F4: f32 = 5000.0 / 3500.0;
/// The speaker's F4 is averaged over this many frames.
const SPEAKER_FRAMES: f32 = 250.0;
/// Tuned, like the next three, on synthetic speech and vocal-tract models: the pull is whole below
/// the first pitch, and gone above the second.
const PITCHES_HZ: (f32, f32) = (120.0, 240.0);
/// The most of the way to its pole that each of F1 to F3 moves.
const MAX_SHARES: [f32; 3] = [1.0, 0.85, 0.85];
/// A pole pulls half as hard if it is this far off, in Hz and as a part of the formant, or this wide.
const REACH: (f32, f32) = (60.0, 0.06);
const WIDEST_HZ: f32 = 500.0;

type Predictor = [f64; ORDER + 1];

/// A resampler to one ceiling.
struct Band {
    step: usize,
    filters: [[f32; TAPS]; PHASES],
    /// Hamming's, and then zeros.
    window: [f32; LONGEST],
    length: usize,
}

impl Band {
    fn new(step: usize) -> Self {
        let length = (2 * AHEAD - TAPS) * PHASES / step - ORDER - 1;
        let length = length.min(LONGEST);
        let tap = |phase: usize, tap: usize| {
            let offset = (tap + 1) as f64 - (TAPS / 2) as f64 - phase as f64 / PHASES as f64;
            low_pass_tap(offset, PHASES as f64 / step as f64, TAPS as f64 / 2.0)
        };
        let weight = |index: usize| match index < length {
            true => (0.54 - 0.46 * (TAU * (index as f64 + 0.5) / length as f64).cos()) as f32,
            false => 0.0,
        };
        Self {
            step,
            filters: std::array::from_fn(|phase| std::array::from_fn(|index| tap(phase, index))),
            window: std::array::from_fn(weight),
            length,
        }
    }

    fn rate_hz(&self) -> f32 {
        RATE_HZ * PHASES as f32 / self.step as f32
    }
}

pub(super) struct Poles {
    kernels: Kernels,
    bands: Vec<Band>,
    speaker_f4_hz: f32,
    /// How many frames that average holds.
    speaker_frames: f32,
}

impl Poles {
    pub fn new(kernels: Kernels) -> Self {
        let bands = STEPS.map(Band::new).collect();
        Self { kernels, bands, speaker_f4_hz: 0.0, speaker_frames: 0.0 }
    }

    pub fn reset(&mut self) {
        self.speaker_frames = 0.0;
    }

    /// Moves F1 to F3 of a voiced frame toward their poles.
    pub fn refine(&mut self, history: &[f32], pitch_hz: f32, estimates: &mut [Estimate; FORMANTS]) {
        let share = ((PITCHES_HZ.1 - pitch_hz) / (PITCHES_HZ.1 - PITCHES_HZ.0)).min(1.0);
        if share <= 0.0 {
            return;
        }
        // Noise and clipping bend every pole, and show first as doubt about F3.
        let trust = estimates[2].confidence.powi(2).max(1e-6);
        self.speaker_frames = (self.speaker_frames + trust).min(SPEAKER_FRAMES);
        self.speaker_f4_hz +=
            trust * (estimates[3].frequency_hz - self.speaker_f4_hz) / self.speaker_frames;
        let step = 0.5 * RATE_HZ * PHASES as f32 / (CEILING_OVER_F4 * self.speaker_f4_hz);
        let step = ((step + 0.5) as usize).clamp(*STEPS.start(), *STEPS.end());
        let band = &self.bands[step - STEPS.start()];
        let Some(predictor) = self.predictor(band, newest(history, 2 * AHEAD)) else { return };

        let share = share * trust;
        for (estimate, most) in estimates.iter_mut().zip(MAX_SHARES) {
            let pole = nearest_pole(&predictor, f64::from(estimate.frequency_hz / band.rate_hz()));
            let Some([frequency_hz, bandwidth_hz]) =
                pole.map(|pole| pole.map(|it| it as f32 * band.rate_hz()))
            else {
                continue;
            };
            let gap_hz = frequency_hz - estimate.frequency_hz;
            let reach_hz = REACH.0 + REACH.1 * estimate.frequency_hz;
            let doubt =
                (1.0 + (gap_hz / reach_hz).powi(4)) * (1.0 + (bandwidth_hz / WIDEST_HZ).powi(4));
            estimate.frequency_hz += share * most * estimate.confidence * gap_hz / doubt;
        }
    }

    /// By the covariance method, and once more with less weight on the pulses.
    fn predictor(&self, band: &Band, span: &[f32]) -> Option<Predictor> {
        let mut samples = [0.0; LONGEST + ORDER];
        let resampled = &mut [0.0; LONGEST + ORDER + 1][..=band.length + ORDER];
        self.kernels.dots(
            resampled,
            #[inline(always)]
            |index| {
                let place = index * band.step;
                [&band.filters[place % PHASES], &span[place / PHASES..]]
            },
        );
        for (sample, pair) in samples.iter_mut().zip(resampled.windows(2)) {
            *sample = pair[1] - PRE_EMPHASIS * pair[0];
        }
        let plain = self.least_squares(&samples, &band.window)?;

        let mut errors = [0.0; LONGEST];
        let taps: [f32; ORDER + 1] = std::array::from_fn(|tap| plain[ORDER - tap] as f32);
        self.kernels.correlate(&taps, &samples, &mut errors);
        let errors = errors.map(f32::abs);
        let mut sorted = errors;
        let median =
            *sorted[..band.length].select_nth_unstable_by(band.length / 2, f32::total_cmp).1;
        let limit = (HUBER_LIMIT / MEDIAN_DEVIATIONS) as f32 * median;
        let weights = std::array::from_fn(|at| band.window[at] * (limit / errors[at]).min(1.0));
        self.least_squares(&samples, &weights)
    }

    fn least_squares(&self, samples: &[f32], weights: &[f32; LONGEST]) -> Option<Predictor> {
        let delayed = |lag: usize| &samples[ORDER - lag..][..LONGEST];
        let mut covariance = [[0.0; ORDER + 1]; ORDER + 1];
        for (row, cells) in covariance.iter_mut().enumerate() {
            let samples = delayed(row);
            let weighted: [f32; LONGEST] = std::array::from_fn(|at| weights[at] * samples[at]);
            let mut sums = [0.0; ORDER + 1];
            self.kernels.dots(
                &mut sums[..=row],
                #[inline(always)]
                |column| [&weighted, delayed(column)],
            );
            *cells = sums.map(f64::from);
            // A noise floor above the rounding error.
            cells[row] *= 1.000_002;
        }
        lpc::least_squares(covariance)
    }
}

/// The frequency and bandwidth of the pole that Newton's method reaches from a frequency, all as
/// parts of the sample rate.
fn nearest_pole(predictor: &Predictor, frequency: f64) -> Option<[f64; 2]> {
    let mut root = Complex64::from_polar(0.96, TAU * frequency);
    for _ in 0..8 {
        let (value, slope) = lpc::value_and_slope(predictor, root);
        let step = value / slope;
        root -= step;
        if step.norm_sqr() < 1e-8 {
            return Some([root.arg() / TAU, root.norm().ln().abs() / PI]);
        }
    }
    None
}
