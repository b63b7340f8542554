//! The frequency response of the parts of a live voice, for fitting tiers and for drawing them.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::acoustics::{self, FORMANT_BLEND, NOISE_BLEND, Resonance};
use crate::grid::Bank;
use crate::params::{Param, Patch};
use crate::signal::{
    ASPIRATION_GAIN, NoiseColour, Probe, PulseShape, Resonator, Tuning, tilt_pole, tilt_versine,
};

/// The glottal flow of a patch, which peaks at 1, and its slope, as a function of the time since
/// the glottis opened. Time is in periods.
#[doc(hidden)]
pub fn glottal_pulse(patch: &Patch) -> impl Fn(f64) -> (f64, f64) + use<> {
    let [power1, power2, collision_phase, open_phase] =
        [Param::Power1, Param::Power2, Param::CollisionPhase, Param::OpenPhase]
            .map(|param| f64::from(patch[param]));
    let shape = PulseShape::new(power1, power2.max(power1 + 0.1), collision_phase);
    move |periods| {
        let u = periods / open_phase;
        let (flow, slope) = if (0.0..=shape.junction).contains(&u) {
            shape.open_phase(u)
        } else if u > 0.0 && collision_phase > 0.0 {
            let flow = shape.curve().tail(u - shape.junction);
            (flow, -flow / collision_phase)
        } else {
            (0.0, 0.0)
        };
        (flow, slope / open_phase)
    }
}

/// The exact response of each part of a live voice, at one frequency and one sample rate.
#[derive(Clone, Copy, Debug)]
pub struct Response {
    rate_hz: f64,
    /// One sample of delay at this frequency.
    delay: Complex64,
}

impl Response {
    /// The response at `frequency_hz`.
    pub fn at(frequency_hz: f64, sample_rate_hz: f64) -> Self {
        Self {
            rate_hz: sample_rate_hz,
            delay: Complex64::cis(-TAU * frequency_hz / sample_rate_hz),
        }
    }

    fn resonance(&self, frequency_hz: f64, bandwidth_hz: f64) -> Resonance<f64> {
        Resonance { frequency: frequency_hz / self.rate_hz, bandwidth: bandwidth_hz / self.rate_hz }
    }

    /// The response of a filter's poles, with an input gain of 1.
    fn poles(&self, tuning: Tuning<f64>) -> Complex64 {
        let at = Probe { versine: 1.0 - self.delay.re, sine: -self.delay.im };
        Resonator::with_damping(tuning.stiffness, 1.0 - tuning.retention).response(at) / self.delay
    }

    fn blend(&self, share: f64) -> Complex64 {
        1.0 - share + share * self.delay
    }

    /// A formant or antiformant of `bank` in cascade.
    pub fn in_cascade(&self, bank: Bank, frequency_hz: f64, bandwidth_hz: f64) -> Complex64 {
        let tuning = self.resonance(frequency_hz, bandwidth_hz).in_cascade(1.0);
        let formant = tuning.stiffness * self.poles(tuning);
        match bank {
            Bank::NasalAnti | Bank::TrachealAnti => formant.inv(),
            Bank::Oral => formant * self.blend(FORMANT_BLEND),
            _ => formant,
        }
    }

    /// Formant `number` of `bank` in parallel at 0 dB, with its sign and its feed from the source.
    pub fn in_parallel(
        &self,
        bank: Bank,
        number: usize,
        frequency_hz: f64,
        bandwidth_hz: f64,
    ) -> Complex64 {
        let (place, sign) = super::parallel_place(bank, number);
        let taps = acoustics::taps(place, self.rate_hz);
        let feed = taps.iter().rev().fold(Complex64::ZERO, |sum, tap| sum * self.delay + tap);
        let tuning = self.resonance(frequency_hz, bandwidth_hz).in_parallel(sign);
        feed * tuning.gain * self.poles(tuning)
    }

    /// The spectral tilt filter, which voicing and breathiness pass.
    pub fn tilt(&self, tilt_db: f64) -> Complex64 {
        let pole = tilt_pole(tilt_db, tilt_versine(self.rate_hz));
        (1.0 - pole) / (1.0 - pole * self.delay)
    }

    /// The one-sided power density of breathiness at a level of 1 Pa and a flow of 1, in Pa²/Hz.
    pub fn breathiness_density(&self) -> f64 {
        // Uniform noise has a power of a third, spread over half the sample rate.
        acoustics::white_gain(self.rate_hz).powi(2) * 2.0 / 3.0 / self.rate_hz
    }

    /// The same for aspiration.
    pub fn aspiration_density(&self) -> f64 {
        self.noise_density(NoiseColour::aspiration(0.0).pole) * ASPIRATION_GAIN.powi(2)
    }

    /// The same for frication, before its formants and bypass.
    pub fn frication_density(&self) -> f64 {
        self.noise_density(NoiseColour::frication(0.0).pole)
    }

    fn noise_density(&self, reference_pole: f64) -> f64 {
        let (pole, gain) = acoustics::noise_filter(reference_pole, self.rate_hz);
        let filter = gain * self.blend(NOISE_BLEND) / (1.0 - pole * self.delay);
        filter.norm_sqr() * 2.0 / 3.0 / self.rate_hz
    }
}
