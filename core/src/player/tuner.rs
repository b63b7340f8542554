//! Turns a formant's tiers into filter coefficients for every sample.

use std::f64::consts::{FRAC_PI_2, PI};

use super::clock::{BLOCK, Clock, Values};
use super::gains::peak;
use super::line::{Line, Powers, Sines};
use super::sampler::Sampler;
use crate::signal::{OCTAVES_PER_DB, Pole, RADIUS_OCTAVES, Role, Tuning};
use crate::simd::Vector;

/// What Praat makes of an antiformant whose frequency and bandwidth are both 0 or less.
const DEGENERATE_ANTIFORMANT: Tuning<f64> = Tuning { stiffness: 2.0, retention: -1.0, gain: 1.0 };

pub(super) struct Tuner<'a> {
    role: Role,
    frequency: Sampler<'a>,
    bandwidth: Sampler<'a>,
    /// In a parallel bank only.
    amplitude: Option<Sampler<'a>>,
    sign: f64,
    /// The coefficients of the last sample, which stay while the frequency is above Nyquist.
    held: Tuning<f64>,
}

impl<'a> Tuner<'a> {
    pub fn new(
        role: Role,
        [frequency, bandwidth]: [Sampler<'a>; 2],
        amplitude: Option<Sampler<'a>>,
        sign: f64,
    ) -> Self {
        Self {
            role,
            frequency,
            bandwidth,
            amplitude,
            sign,
            held: Tuning { gain: sign, ..Tuning::WIRE },
        }
    }

    #[inline(always)]
    pub fn tune<T: Vector<Real = f64>>(
        &mut self,
        zero: T,
        clock: &Clock,
        scratch: &mut [Values; 2],
        tuning: &mut Tuning<Values>,
    ) {
        if self.frequency.repeats(clock)
            && self.bandwidth.repeats(clock)
            && self.amplitude.as_ref().is_none_or(|amplitude| amplitude.repeats(clock))
        {
            return;
        }
        if self.tune_along_lines(zero, clock, tuning).is_none() {
            self.tune_each_sample(zero, clock, scratch, tuning);
        }
        self.held = tuning.map(|values| values[BLOCK - 1]);
    }

    /// While its tiers are straight, a pole moves geometrically. `None` if they are not, or come
    /// near an exception.
    #[inline(always)]
    fn tune_along_lines<T: Vector<Real = f64>>(
        &mut self,
        zero: T,
        clock: &Clock,
        tuning: &mut Tuning<Values>,
    ) -> Option<()> {
        let in_reach = |octaves: &Line| octaves.is_within(-Powers::<T>::REACH, Powers::<T>::REACH);
        let half_angle = Some(self.frequency.line(clock)?.times(PI * clock.step_s))
            .filter(|angle| angle.is_within(0.0, FRAC_PI_2))?;
        let radius = Some(self.bandwidth.line(clock)?.times(RADIUS_OCTAVES * clock.step_s))
            .filter(in_reach)?;
        let (mut radii, mut sines) = (Powers::new(zero, radius, 1.0), Sines::new(zero, half_angle));
        let Some(amplitude) = &mut self.amplitude else {
            for index in vector_starts::<T>() {
                store(Pole::from_polar(radii.next(), sines.next()), index, tuning);
            }
            self.set_antiformant_gains(zero, tuning);
            return Some(());
        };
        let octaves = Some(amplitude.line(clock)?.times(OCTAVES_PER_DB)).filter(in_reach)?;
        let Line { first, per_sample } = half_angle;
        let mut amplitudes = Powers::new(zero, octaves, self.sign);
        let mut cosines =
            Sines::new(zero, Line { first: FRAC_PI_2 - first, per_sample: -per_sample });
        for index in vector_starts::<T>() {
            let pole = Pole::from_polar(radii.next(), sines.next());
            store(pole, index, tuning);
            (amplitudes.next() * pole.unit_peak_gain(cosines.next()))
                .store(&mut tuning.gain[index..]);
        }
        Some(())
    }

    #[inline(always)]
    fn set_antiformant_gains<T: Vector<Real = f64>>(&self, zero: T, tuning: &mut Tuning<Values>) {
        if self.role == Role::Antiformant {
            for index in vector_starts::<T>() {
                let stiffness = zero.load(&tuning.stiffness[index..]);
                (zero.splat(1.0) / stiffness).store(&mut tuning.gain[index..]);
            }
        }
    }

    #[inline(always)]
    fn tune_each_sample<T: Vector<Real = f64>>(
        &mut self,
        zero: T,
        clock: &Clock,
        scratch: &mut [Values; 2],
        tuning: &mut Tuning<Values>,
    ) {
        let [frequencies, bandwidths] = scratch;
        self.frequency.read(zero, clock, frequencies);
        self.bandwidth.read(zero, clock, bandwidths);
        if let Some(amplitude) = &mut self.amplitude {
            amplitude.read(zero, clock, &mut tuning.gain);
        }
        for index in vector_starts::<T>() {
            let frequency = zero.load(&frequencies[index..]) * clock.step_s;
            let pole = Pole::new(frequency, zero.load(&bandwidths[index..]) * clock.step_s);
            store(pole, index, tuning);
            if self.amplitude.is_some() {
                let gains = &mut tuning.gain[index..];
                let amplitude = (zero.load(gains) * OCTAVES_PER_DB).exp2();
                (amplitude * pole.unit_peak_gain(pole.half_cosine()) * self.sign).store(gains);
            }
        }
        self.set_antiformant_gains(zero, tuning);
        let may_degenerate = self.role == Role::Antiformant
            && frequencies.iter().fold(false, |any, &hz| any | (hz <= 0.0));
        if may_degenerate || peak(zero, frequencies) > clock.rate_hz / 2.0 {
            self.apply_exceptions(clock.rate_hz / 2.0, scratch, tuning);
        }
    }

    fn apply_exceptions(
        &mut self,
        nyquist_hz: f64,
        [frequencies, bandwidths]: &[Values; 2],
        tuning: &mut Tuning<Values>,
    ) {
        for index in 0..BLOCK {
            if self.role == Role::Antiformant
                && frequencies[index] <= 0.0
                && bandwidths[index] <= 0.0
            {
                self.held = DEGENERATE_ANTIFORMANT;
            } else if frequencies[index] <= nyquist_hz {
                self.held = tuning.map(|values| values[index]);
            }
            tuning.stiffness[index] = self.held.stiffness;
            tuning.retention[index] = self.held.retention;
            tuning.gain[index] = self.held.gain;
        }
    }
}

#[inline(always)]
fn vector_starts<T: Vector>() -> impl Iterator<Item = usize> {
    (0..BLOCK / T::LEN).map(|vector| vector * T::LEN)
}

#[inline(always)]
fn store<T: Vector<Real = f64>>(pole: Pole<T>, index: usize, tuning: &mut Tuning<Values>) {
    pole.stiffness.store(&mut tuning.stiffness[index..]);
    pole.retention.store(&mut tuning.retention[index..]);
}
