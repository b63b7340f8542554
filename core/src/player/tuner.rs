//! Turns a formant's tiers into filter coefficients for every sample.

use super::clock::{BLOCK, Clock, Values};
use super::gains::peak;
use super::sampler::Sampler;
use crate::lanes::Lanes;
use crate::signal::{OCTAVES_PER_DB, Pole, Role, Tuning};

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
    pub fn tune<T: Lanes<Real = f64>>(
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
        let [frequencies, bandwidths] = scratch;
        self.frequency.read(zero, clock, frequencies);
        self.bandwidth.read(zero, clock, bandwidths);
        if let Some(amplitude) = &mut self.amplitude {
            amplitude.read(zero, clock, &mut tuning.gain);
        }
        for index in (0..BLOCK).step_by(T::LEN) {
            let frequency = zero.load(&frequencies[index..]) * clock.step_s;
            let pole = Pole::new(frequency, zero.load(&bandwidths[index..]) * clock.step_s);
            pole.stiffness.store(&mut tuning.stiffness[index..]);
            pole.retention.store(&mut tuning.retention[index..]);
            let gains = &mut tuning.gain[index..];
            if self.role == Role::Antiformant {
                (zero.splat(1.0) / pole.stiffness).store(gains);
            } else if self.amplitude.is_some() {
                let amplitude = (zero.load(gains) * OCTAVES_PER_DB).exp2();
                (amplitude * pole.unit_peak_gain() * self.sign).store(gains);
            }
        }
        let may_degenerate = self.role == Role::Antiformant
            && frequencies.iter().fold(false, |any, &hz| any | (hz <= 0.0));
        if may_degenerate || peak(zero, frequencies) > clock.rate_hz / 2.0 {
            self.apply_exceptions(clock.rate_hz / 2.0, scratch, tuning);
        }
        self.held = tuning.map(|values| values[BLOCK - 1]);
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
