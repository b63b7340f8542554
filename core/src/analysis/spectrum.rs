//! The short-time spectrum around the instant described, and its all-pole envelopes.

use std::f32::consts::PI;

use rustfft::num_complex::Complex32;

use super::bands::newest;
use super::fourier::Fourier;
use super::kernels::{Kernels, SIMD_WIDTH, ln};
use super::{AHEAD, RATE_HZ, lpc};
use crate::simd::vectorized;

const WINDOW: usize = 2 * AHEAD;
const FFT_SIZE: usize = 512;
pub(super) const BINS: usize = FFT_SIZE / 2 + 1;
pub(super) const BIN_HZ: f32 = RATE_HZ / FFT_SIZE as f32;
/// The low order suits short vocal tracts and high voices, the high order long tracts.
pub(super) const ORDERS: [usize; 2] = [14, 20];
const LAGS: usize = 2 * SIMD_WIDTH;
const PRE_EMPHASIS: f32 = 0.97;
/// Added to every power before its logarithm is taken: -160 dB.
pub(super) const POWER_FLOOR: f32 = 1e-16;

/// Triangular bands over a spectrum.
pub(super) struct FilterBank {
    kernels: Kernels,
    /// Each band's first bin and its weights, with zeros to make whole vectors.
    bands: Vec<(usize, Vec<f32>)>,
}

impl FilterBank {
    /// One band for each corner but the first and the last, which reaches to its neighbours.
    pub fn new(kernels: Kernels, corners_hz: &[f32]) -> Self {
        let band = |corners: &[f32]| {
            let [low, centre, high] = [0, 1, 2].map(|i| corners[i] / BIN_HZ);
            let bins = low.ceil() as usize..=(high as usize).min(BINS - 1);
            let count = bins.clone().count().next_multiple_of(SIMD_WIDTH).min(BINS - 1);
            let weight = |bin: usize| {
                let bin = bin as f32;
                ((bin - low) / (centre - low)).min((high - bin) / (high - centre)).max(0.0)
            };
            let first = *bins.start().min(&(BINS - count));
            (first, (first..first + count).map(weight).collect())
        };
        Self { kernels, bands: corners_hz.windows(3).map(band).collect() }
    }

    /// `out` has a place for each band.
    pub fn apply(&self, power: &[f32; BINS], out: &mut [f32]) {
        self.kernels.dots(
            out,
            #[inline(always)]
            |band| [&self.bands[band].1, &power[self.bands[band].0..]],
        );
    }
}

pub(super) struct Spectrum {
    kernels: Kernels,
    fourier: Fourier,
    bins: Vec<Complex32>,
    hann: [f32; WINDOW],
    hamming: [f32; WINDOW],
    previous_autocorrelation: [f64; LAGS],
    /// Mean square under the window.
    pub mean_square: f32,
    /// Power in each bin; the bins add up to the mean square.
    pub power: [f32; BINS],
    /// Natural logarithm of `power`.
    pub log_power: [f32; BINS],
    /// Log power of the pre-emphasised signal's all-pole models, less their gain. The one of high
    /// order also covers the previous frame, which steadies it for low voices.
    pub envelopes: [[f32; BINS]; 2],
    /// The predictor of low order.
    pub predictor: [f64; ORDERS[0] + 1],
}

impl Spectrum {
    pub fn new(kernels: Kernels) -> Self {
        let fourier = Fourier::new(FFT_SIZE);
        let hann = std::array::from_fn(|i| (PI * (i as f32 + 0.5) / WINDOW as f32).sin().powi(2));
        Self {
            kernels,
            bins: fourier.make_bins(),
            fourier,
            hann,
            hamming: hann.map(|weight| 0.08 + 0.92 * weight),
            previous_autocorrelation: [0.0; LAGS],
            mean_square: 0.0,
            power: [0.0; BINS],
            log_power: [0.0; BINS],
            envelopes: [[0.0; BINS]; 2],
            predictor: [0.0; ORDERS[0] + 1],
        }
    }

    pub fn reset(&mut self) {
        self.previous_autocorrelation = [0.0; LAGS];
        self.mean_square = 0.0;
    }

    pub fn update(&mut self, history: &[f32]) {
        vectorized(
            #[inline(always)]
            || self.analyse(history),
        );
    }

    #[inline(always)]
    fn analyse(&mut self, history: &[f32]) {
        let samples = newest(history, WINDOW);
        let mut windowed = [0.0; WINDOW];
        for ((out, sample), weight) in windowed.iter_mut().zip(samples).zip(&self.hann) {
            *out = sample * weight;
        }
        self.mean_square = self.kernels.dot(&windowed, samples) / (0.5 * WINDOW as f32);
        let scale = 2.0 / (FFT_SIZE as f32 * 0.375 * WINDOW as f32);
        self.fourier.apply(&windowed, &mut self.bins);
        for ((power, log), bin) in self.power.iter_mut().zip(&mut self.log_power).zip(&self.bins) {
            *power = bin.norm_sqr() * scale;
            *log = ln(*power + POWER_FLOOR);
        }

        let current = self.autocorrelation(newest(history, WINDOW + 1));
        let previous = std::mem::replace(&mut self.previous_autocorrelation, current);
        let steadied: [f64; LAGS] = std::array::from_fn(|lag| current[lag] + 0.6 * previous[lag]);
        let (mut low, mut high) = ([0.0; ORDERS[0] + 1], [0.0; ORDERS[1] + 1]);
        lpc::levinson(&current, &mut low);
        lpc::levinson(&steadied, &mut high);
        self.set_envelope(0, &low);
        self.set_envelope(1, &high);
        self.predictor = low;
    }

    #[inline(always)]
    fn autocorrelation(&self, samples: &[f32]) -> [f64; LAGS] {
        let mut windowed = [0.0; WINDOW + LAGS];
        for ((out, pair), weight) in windowed.iter_mut().zip(samples.windows(2)).zip(&self.hamming)
        {
            *out = (pair[1] - PRE_EMPHASIS * pair[0]) * weight;
        }
        let mut lags = [0.0; LAGS];
        self.kernels.correlate(&windowed[..WINDOW], &windowed, &mut lags);
        // A noise floor above the rounding error keeps band-limited input well conditioned.
        lags[0] = lags[0] * 1.00002 + POWER_FLOOR;
        lags.map(f64::from)
    }

    #[inline(always)]
    fn set_envelope(&mut self, which: usize, predictor: &[f64]) {
        let mut padded = [0.0; LAGS];
        padded.iter_mut().zip(predictor).for_each(|(out, &a)| *out = a as f32);
        self.fourier.apply(&padded, &mut self.bins);
        for (log, bin) in self.envelopes[which].iter_mut().zip(&self.bins) {
            *log = -ln(bin.norm_sqr() + POWER_FLOOR);
        }
    }
}
