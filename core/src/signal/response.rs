//! The frequency response of a resonator. Whatever fits, predicts or draws one uses this.
//!
//! Apart from one sample of delay, the denominator of the filter in `resonator.rs` at angle ω is
//!
//! ```text
//! D(ω) = stiffness − mass · (1 − cos ω) + j · damping · sin ω
//! ```
//!
//! with `mass = 1 + retention` and `damping = 1 − retention`. As the sample rate grows, that tends
//! to the analogue `D(f) = (F² + B²/4) − f² + j·B·f`, which has the same three terms.

use rustfft::num_complex::Complex;
use rustfft::num_traits::{Float, FloatConst};

/// A frequency at which responses are read.
#[derive(Clone, Copy)]
pub(crate) struct Probe<T> {
    /// `1 − cos ω`, or `f²`.
    pub versine: T,
    /// `sin ω`, or `f`.
    pub sine: T,
}

impl<T: Float + FloatConst> Probe<T> {
    /// For digital resonators, at a frequency in cycles per sample.
    #[inline(always)]
    pub fn digital(frequency: T) -> Self {
        let (sin, cos) = (T::PI() * frequency).sin_cos();
        Self { versine: (sin + sin) * sin, sine: (sin + sin) * cos }
    }

    /// For analogue resonators.
    #[inline(always)]
    pub fn analogue(frequency_hz: T) -> Self {
        Self { versine: frequency_hz * frequency_hz, sine: frequency_hz }
    }
}

/// The poles of a formant, or the zeros of an antiformant.
#[derive(Clone, Copy)]
pub(crate) struct Resonator<T> {
    pub stiffness: T,
    pub mass: T,
    pub damping: T,
}

impl<T: Float + FloatConst> Resonator<T> {
    /// Frequency and bandwidth are in cycles per sample.
    #[inline(always)]
    pub fn digital(frequency: T, bandwidth: T) -> Self {
        Self::at_pole(-(-T::PI() * bandwidth).exp_m1(), Probe::digital(frequency).versine)
    }

    /// By its pole's distance from the unit circle, and the versine of its angle.
    #[inline(always)]
    pub fn at_pole(gap: T, versine: T) -> Self {
        let radius = T::one() - gap;
        let stiffness = (radius + radius) * versine + gap * gap;
        Self::with_damping(stiffness, gap * (T::one() + radius))
    }

    /// A digital resonator by its coefficients; `damping` is one minus its retention.
    #[inline(always)]
    pub fn with_damping(stiffness: T, damping: T) -> Self {
        Self { stiffness, mass: T::one() + T::one() - damping, damping }
    }

    #[inline(always)]
    pub fn analogue(frequency_hz: T, bandwidth_hz: T) -> Self {
        let half_width_hz = bandwidth_hz / (T::one() + T::one());
        let stiffness = frequency_hz * frequency_hz + half_width_hz * half_width_hz;
        Self { stiffness, mass: T::one(), damping: bandwidth_hz }
    }

    #[inline(always)]
    pub fn denominator(&self, at: Probe<T>) -> Complex<T> {
        Complex::new(self.stiffness - self.mass * at.versine, self.damping * at.sine)
    }

    /// `|D|²` of an analogue resonator, at the square of a frequency.
    #[inline(always)]
    pub fn analogue_loss(&self, square_hz: T) -> T {
        let real = self.stiffness - square_hz;
        real * real + self.damping * self.damping * square_hz
    }

    /// `1 / D`: the response with an input gain of 1.
    #[inline(always)]
    pub fn response(&self, at: Probe<T>) -> Complex<T> {
        let denominator = self.denominator(at);
        denominator.conj() * denominator.norm_sqr().recip()
    }

    /// The power gain in cascade, which is 1 at 0 Hz.
    #[inline(always)]
    pub fn power_gain(&self, at: Probe<T>) -> T {
        self.stiffness * self.stiffness / self.denominator(at).norm_sqr()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use super::*;

    #[test]
    fn is_the_response_of_klatts_difference_equation() {
        for (frequency, bandwidth, at) in [(0.01, 0.002, 0.011), (0.2, 0.05, 0.4), (0.3, 0.01, 0.0)]
        {
            let radius = (-PI * bandwidth).exp();
            let (b, c) = (2.0 * radius * (TAU * frequency).cos(), -radius * radius);
            let delay = Complex::cis(-TAU * at);
            let wanted = delay / (1.0 - b * delay - c * delay * delay);
            let got = Resonator::digital(frequency, bandwidth).response(Probe::digital(at));
            assert!((got / wanted - 1.0).norm() < 1e-9);
        }
    }

    #[test]
    fn the_analogue_form_is_the_limit_of_the_digital_one() {
        const RATE_HZ: f64 = 1e7;
        let digital = Resonator::digital(700.0 / RATE_HZ, 90.0 / RATE_HZ);
        for hz in [0.0, 650.0, 700.0, 9000.0] {
            let wanted = digital.power_gain(Probe::digital(hz / RATE_HZ));
            let got = Resonator::analogue(700.0, 90.0).power_gain(Probe::analogue(hz));
            assert!((got / wanted - 1.0).abs() < 1e-4, "{hz}");
        }
    }
}
