//! Finds the periods that a frame might have, and describes each for the network that rates them.

use arrayvec::ArrayVec;

use super::context::{self, Context};
use super::correlation::{Correlation, Curve, LAGS};
use crate::analysis::bands::{Bands, Biquad, HISTORY, newest};
use crate::analysis::kernels::{Kernels, concatenate, interpolate, ln, make_room, parabola_top};
use crate::analysis::spectrum::{BIN_HZ, ORDERS, POWER_FLOOR, Spectrum};
use crate::analysis::{HOP, RATE_HZ};
use crate::simd::{larger, largest, sum_of, vectorized};

/// The most candidates that a frame has.
pub(in crate::analysis) const CANDIDATES: usize = 6;
/// Numbers that describe a candidate: its own, then those of the whole frame.
pub(in crate::analysis) const FEATURES: usize = OWN_FEATURES + SHARED_FEATURES + context::FEATURES;
const OWN_FEATURES: usize = 33;
const SHARED_FEATURES: usize = 24;
/// The period of 1,330 Hz.
pub(super) const MIN_LAG: usize = 12;
/// The loudest recent level falls by this much, in nepers of power, each frame: 13 dB a second.
const PEAK_FALL: f32 = 0.012;
/// How far below that level a clear voice can stay, in nepers of power: 26 dB.
const MAX_VOICE_DEPTH: f32 = 6.0;
/// Until the sound passes this, in nepers of power, it is no guide to the voice that follows: -85 dB.
const FAINTEST_LEVEL: f32 = -19.6;

/// A peak of the correlation.
#[derive(Clone, Copy)]
pub(in crate::analysis) struct Peak {
    /// In samples.
    pub period: f32,
    lag: usize,
    strength: f32,
    /// Strength, with a bias for continuity and against multiples of the period.
    rank: f32,
}

pub(in crate::analysis) struct Candidates {
    kernels: Kernels,
    /// The low end of the prediction residual, in which no formant favours one harmonic.
    residual: [f32; HISTORY],
    residual_filter: Biquad,
    of_bass: Correlation,
    of_residual: Correlation,
    /// The mean of the two centred correlations.
    combined: Curve,
    /// `combined`, averaged over the last 30 ms.
    pub(super) recent: Curve,
    /// The same over the last 200 ms, along the best path to each lag, which follows vibrato. In
    /// this a held note stands out of a crowd.
    lasting: Curve,
    context: Context,
    /// Log power of the bass and of the 2-4 kHz band in each hop, oldest first.
    bass_levels: [f32; 8],
    middle_levels: [f32; 4],
    peak_level: f32,
    /// Mean log power of the bass over the last 100 ms.
    recent_level: f32,
    /// How much of the last half second held one pitch, which tells song from speech.
    steadiness: f32,
    /// The best strength in each frame, oldest first.
    strengths: [f32; 6],
    /// Running mean of the log period in clearly voiced frames, and the weight behind it.
    usual: (f32, f32),
    /// Best rank first.
    pub peaks: ArrayVec<Peak, CANDIDATES>,
    /// One row for each peak.
    pub features: [[f32; FEATURES]; CANDIDATES],
}

impl Candidates {
    pub fn new(kernels: Kernels) -> Self {
        let silence = ln(POWER_FLOOR);
        Self {
            kernels,
            residual: [0.0; HISTORY],
            residual_filter: Biquad::low_pass(1200.0),
            of_bass: Correlation::new(),
            of_residual: Correlation::new(),
            combined: [0.0; LAGS],
            recent: [0.0; LAGS],
            lasting: [0.0; LAGS],
            context: Context::new(),
            bass_levels: [silence; 8],
            middle_levels: [silence; 4],
            peak_level: silence,
            recent_level: silence,
            steadiness: 0.0,
            strengths: [0.0; 6],
            usual: (0.0, 0.0),
            peaks: ArrayVec::new(),
            features: [[0.0; FEATURES]; CANDIDATES],
        }
    }

    pub fn update(&mut self, bands: &Bands, spectrum: &Spectrum) {
        self.extend_residual(bands, spectrum);
        self.of_bass.update(self.kernels, &bands.bass);
        self.of_residual.update(self.kernels, &self.residual);
        vectorized(
            #[inline(always)]
            || self.follow_correlations(),
        );
        self.find_peaks();
        self.follow_levels(bands);
        if self.peak_level < FAINTEST_LEVEL {
            self.lasting = [0.0; LAGS];
            self.context = Context::new();
            self.steadiness = 0.0;
            self.usual.1 = 0.0;
        }
        let shared = self.describe_frame(bands, spectrum);
        let context = self.context.update(self.bass_levels[7], self.strengths[5]);
        let strongest = largest(&spectrum.log_power[..48]);
        let most_lasting = largest(&self.lasting[MIN_LAG..]);
        for index in 0..self.peaks.len() {
            let own = self.describe_peak(self.peaks[index], spectrum, [strongest, most_lasting]);
            concatenate(&[&own, &shared, &context], &mut self.features[index]);
        }
        self.follow_usual_period();
    }

    /// The log power of the bass in the newest hop.
    pub(super) fn bass_level(&self) -> f32 {
        self.bass_levels[7]
    }

    /// The level against the loudest recent one: 0 at that level, -1 at 22 dB below.
    pub fn relative_level(&self, log_power: f32) -> f32 {
        (0.2 * (log_power - self.peak_level)).clamp(-2.5, 1.0)
    }

    fn extend_residual(&mut self, bands: &Bands, spectrum: &Spectrum) {
        let reversed: [f32; ORDERS[0] + 1] =
            std::array::from_fn(|i| spectrum.predictor[ORDERS[0] - i] as f32);
        let room = make_room(&mut self.residual, HOP);
        self.kernels.correlate(&reversed, newest(&bands.full, HOP + ORDERS[0]), room);
        for sample in room {
            *sample = self.residual_filter.process(f64::from(*sample)) as f32;
        }
        self.residual_filter.flush();
    }

    #[inline(always)]
    fn follow_correlations(&mut self) {
        for lag in 0..LAGS {
            let combined =
                0.6 * self.of_bass.curves[1][lag] + 0.4 * self.of_residual.curves[1][lag];
            self.combined[lag] = combined;
            // The offset keeps a decay from reaching subnormal numbers.
            self.recent[lag] += 0.125 * (larger(combined, 1e-6) - self.recent[lag]);
        }
        let before = self.lasting;
        for lag in 1..LAGS - 1 {
            // A step of one lag is a larger step of pitch where the lag is short.
            let beside = larger(before[lag - 1], before[lag + 1]) - 0.6 / lag as i32 as f32;
            let best = larger(beside, before[lag]);
            self.lasting[lag] = best + 0.02 * (larger(self.combined[lag], 1e-6) - best);
        }
    }

    fn find_peaks(&mut self) {
        self.peaks.clear();
        for lag in MIN_LAG..LAGS - 2 {
            let [left, middle, right] = [lag - 1, lag, lag + 1].map(|lag| self.combined[lag]);
            // One rare branch is quicker than three that cannot be predicted.
            if !((middle > left) & (middle >= right) & (middle >= 0.05)) {
                continue;
            }
            let (offset, strength) = parabola_top(left, middle, right);
            let period = lag as f32 + offset;
            let rank = strength + 0.3 * self.recent[lag] - 0.07 * ln(period);
            let place = self.peaks.iter().take_while(|peak| peak.rank >= rank).count();
            if place < CANDIDATES {
                self.peaks.truncate(CANDIDATES - 1);
                self.peaks.insert(place, Peak { period, lag, strength, rank });
            }
        }
    }

    fn follow_levels(&mut self, bands: &Bands) {
        let level = |band: &[f32]| {
            let hop = newest(band, HOP);
            ln(self.kernels.dot(hop, hop) / HOP as f32 + POWER_FLOOR)
        };
        let (bass, middle) = (level(&bands.bass), level(&bands.middle));
        make_room(&mut self.bass_levels, 1)[0] = bass;
        make_room(&mut self.middle_levels, 1)[0] = middle;
        let best = self.peaks.iter().map(|peak| peak.strength).fold(0.0, f32::max);
        make_room(&mut self.strengths, 1)[0] = best;

        // A clear voice far below the peak means that the peak was a bang, or someone else.
        let is_clear = self.strengths[2..].iter().all(|&strength| strength > 0.85);
        let loudest = self.bass_levels[4..].iter().copied().fold(f32::MIN, f32::max);
        let excess = (self.peak_level - loudest - MAX_VOICE_DEPTH).max(0.0);
        let fall = PEAK_FALL + if is_clear { 0.3 * excess } else { 0.0 };
        self.peak_level = bass.max(self.peak_level - fall).min(0.0);
        self.recent_level =
            (self.recent_level + 0.04 * (bass - self.recent_level)).clamp(bass - 12.0, bass + 6.0);
        let held = self.peaks.first().map_or(0.0, |peak| self.recent[peak.lag].powi(4));
        self.steadiness += 0.008 * (held.max(1e-6) - self.steadiness);
    }

    fn follow_usual_period(&mut self) {
        let (mean, weight) = &mut self.usual;
        *weight = (*weight * 0.995).max(1e-3);
        let loud = self.bass_levels[7] > self.peak_level - 3.5;
        if let Some(best) = self.peaks.first().filter(|best| loud && best.strength > 0.7) {
            *weight += 1.0;
            *mean += (ln(best.period) - *mean) / *weight;
        }
    }

    fn describe_frame(&self, bands: &Bands, spectrum: &Spectrum) -> [f32; SHARED_FEATURES] {
        let total = ln(sum_of(&spectrum.power) + POWER_FLOOR);
        let share = |low: usize, high: usize| {
            let power = sum_of(&spectrum.power[low..high]);
            (0.2 * (ln(power + POWER_FLOOR) - total)).max(-2.0)
        };
        let bass = self.bass_levels.map(|level| self.relative_level(level));
        let middle = self.middle_levels.map(|level| self.relative_level(level));
        [
            bass[7],
            bass[6],
            bass[5],
            bass[4],
            bass[3],
            bass[2].max(bass[1]).max(bass[0]),
            middle[3].max(middle[2]),
            middle[1].max(middle[0]),
            share(0, 3),
            share(3, 13),
            share(13, 32),
            share(32, 64),
            share(64, 112),
            // Absolute level only tells what is too faint to be a voice: below about -50 dB.
            (0.3 * (total + 11.5)).clamp(-2.0, 0.0),
            self.relative_level(total),
            self.strengths[5],
            self.strengths[4],
            self.strengths[2],
            self.strengths[0],
            (0.05 * self.usual.1).min(1.0),
            self.steadiness,
            // Hum is mostly its fundamental, and a voice as low is not.
            (0.4 * (ln(bands.hum_power() + POWER_FLOOR) - total)).clamp(-1.5, 1.0),
            self.relative_level(self.recent_level),
            (self.usual.1 / 200.0).min(1.0),
        ]
    }

    fn describe_peak(
        &self,
        peak: Peak,
        spectrum: &Spectrum,
        [strongest, most_lasting]: [f32; 2],
    ) -> [f32; OWN_FEATURES] {
        let near = |curve: &Curve, lag: usize| match curve.get(lag - 1..=lag + 1) {
            Some(around) => larger(larger(around[0], around[1]), around[2]),
            None => 0.0,
        };
        let at = |curve: &Curve, ratio: f32| near(curve, (peak.period * ratio + 0.5) as usize);
        let best_among = |keep: fn(usize, usize) -> bool| {
            let others = self.peaks.iter().filter(|other| keep(other.lag, peak.lag));
            others.map(|other| other.strength).fold(0.0, f32::max) - peak.strength
        };
        let harmonic = |number: f32| {
            let bin = number * RATE_HZ / peak.period / BIN_HZ;
            (0.2 * (interpolate(&spectrum.log_power, bin) - strongest)).max(-2.5)
        };
        let (bass, residual) = (&self.of_bass.curves, &self.of_residual.curves);
        let from_usual = (ln(peak.period) - self.usual.0) * (0.05 * self.usual.1).min(1.0);
        [
            ln(peak.period / 80.0),
            peak.strength,
            0.3 * ln(1.005 - peak.strength.min(1.0)),
            4.0 * (peak.rank - self.peaks[0].rank).max(-0.5),
            near(&bass[0], peak.lag),
            near(&bass[1], peak.lag),
            near(&bass[2], peak.lag),
            near(&residual[0], peak.lag),
            near(&residual[1], peak.lag),
            near(&residual[2], peak.lag),
            near(&self.recent, peak.lag),
            at(&self.recent, 0.5),
            at(&self.recent, 2.0),
            near(&self.lasting, peak.lag),
            at(&self.lasting, 0.5),
            at(&self.lasting, 1.0 / 3.0),
            at(&self.lasting, 2.0),
            4.0 * (near(&self.lasting, peak.lag) - most_lasting),
            at(&bass[1], 0.5),
            at(&residual[1], 0.5),
            at(&self.combined, 1.0 / 3.0),
            at(&self.combined, 1.5),
            at(&self.combined, 2.0),
            f32::from(2.0 * peak.period + 2.0 > LAGS as f32),
            (5.0 * best_among(|other, own| other < own)).clamp(-1.5, 1.5),
            (5.0 * best_among(|other, own| other > own)).clamp(-1.5, 1.5),
            from_usual.clamp(-1.5, 1.5),
            from_usual.abs().min(1.5),
            harmonic(0.5),
            harmonic(1.0),
            harmonic(1.5),
            harmonic(2.0),
            harmonic(3.0),
        ]
    }
}
