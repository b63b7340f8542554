//! Makes the live voices sound the same at every sample rate.
//!
//! A digital resonator is an analogue one times the skirts of its mirror images, which lift the
//! top of the spectrum by about `1 / sinc²(f / rate)` whatever its tuning. Each filter here takes
//! that lift back out, and the noises keep the spectrum that Praat gives them at 44.1 kHz.

use crate::signal::{Place, Pole, Tuning};
use crate::simd::Vector;

/// The sample rate at which a live voice matches Praat.
pub const REFERENCE_RATE_HZ: f64 = 44_100.0;

/// The blend of a formant's previous output that cancels its lift, up to a quarter of the rate.
pub(super) const FORMANT_BLEND: f64 = 0.218;
/// The same for a noise filter, which has one pole and so half the lift.
pub(super) const NOISE_BLEND: f64 = 0.097;

/// The outer taps of the three feeds. Like the blends, they are tuned to cancel the lift.
const DIRECT_SIDE: f64 = 0.023;
const SLOPED_SIDE: f64 = 0.048;
const FRICATION_SIDE: f64 = 0.092;
/// How fast a formant fades out below half the sample rate: within a fiftieth of that rate.
pub(crate) const FADE_PER_CYCLE: f64 = 50.0;

/// The filter in front of a parallel bank, which cancels the lift of all its formants.
///
/// Phase matters too, because the branches add. A resonator runs one sample ahead of its analogue
/// twin, so frication formants wait one sample for their bypass, and both feeds of the tract wait
/// one and a half.
pub(super) fn taps(place: Place, rate_hz: f64) -> [f64; 4] {
    match place {
        Place::Cascade => [1.0, 0.0, 0.0, 0.0],
        Place::Direct => [-DIRECT_SIDE, 0.5 + DIRECT_SIDE, 0.5 + DIRECT_SIDE, -DIRECT_SIDE],
        Place::Sloped | Place::Higher => {
            [SLOPED_SIDE, 1.0 - 3.0 * SLOPED_SIDE, 3.0 * SLOPED_SIDE - 1.0, -SLOPED_SIDE]
                .map(|tap| tap * rate_hz / REFERENCE_RATE_HZ)
        }
        Place::Frication => [FRICATION_SIDE, 1.0 - 2.0 * FRICATION_SIDE, FRICATION_SIDE, 0.0],
    }
}

/// The `k` in the magnitude of [`taps`]. As they are symmetric, at an angle ω that is
/// `1 + k · (1 − cos ω)`, times `cos(ω/2)` for the direct feed and `2 sin(ω/2)` for the sloped one.
pub(crate) const fn feed_curvature(place: Place) -> f32 {
    (match place {
        Place::Cascade => 0.0,
        Place::Direct => 4.0 * DIRECT_SIDE,
        Place::Sloped | Place::Higher => -2.0 * SLOPED_SIDE,
        Place::Frication => -2.0 * FRICATION_SIDE,
    }) as f32
}

/// How many samples the higher formants wait, so that they meet the cascade in the same phase at
/// every rate. Each of its eight formants runs a sample ahead, less its blend; they lag by a half.
pub(super) fn higher_delay(rate_hz: f64) -> usize {
    let lag = 8.0 * (1.0 - FORMANT_BLEND) + 0.5;
    (lag * (rate_hz / REFERENCE_RATE_HZ - 1.0)).round() as usize
}

/// The gain that keeps white noise at the same level per hertz.
pub(super) fn white_gain(rate_hz: f64) -> f64 {
    (rate_hz / REFERENCE_RATE_HZ).sqrt()
}

/// A noise filter's pole at this rate, and the gain that keeps its level per hertz.
pub(super) fn noise_filter(reference_pole: f64, rate_hz: f64) -> (f64, f64) {
    let pole = reference_pole.powf(REFERENCE_RATE_HZ / rate_hz);
    (pole, white_gain(rate_hz) * (1.0 - pole) / (1.0 - reference_pole))
}

/// A formant in cycles per sample.
#[derive(Clone, Copy)]
pub(super) struct Resonance<V> {
    pub frequency: V,
    pub bandwidth: V,
}

impl<V: Vector> Resonance<V> {
    #[inline(always)]
    pub fn equals(&self, other: &Self) -> bool {
        self.frequency.equals(other.frequency) && self.bandwidth.equals(other.bandwidth)
    }

    /// Falls from 1 to 0 as the frequency nears half the sample rate.
    #[inline(always)]
    fn fit(&self) -> V {
        ((-self.frequency + 0.5) * FADE_PER_CYCLE).clamp(0.0, 1.0)
    }

    /// With a gain of 1 at 0 Hz. As `presence` falls, it widens until it is a wire.
    #[inline(always)]
    pub fn in_cascade(&self, presence: f64) -> Tuning<V> {
        let absence = -self.fit() * presence + 1.0;
        let fourth = (absence * absence) * (absence * absence);
        let pole = Pole::new(self.frequency, (fourth * 4.0).mul_add(fourth, self.bandwidth));
        Tuning { stiffness: pole.stiffness, retention: pole.retention, gain: absence.splat(1.0) }
    }

    /// With a peak of about `gain`: one that passes 0 Hz whole peaks at `(F² + B²/4) / (F·B)`.
    #[inline(always)]
    pub fn in_parallel(&self, gain: V) -> Tuning<V> {
        let Self { frequency, bandwidth } = *self;
        let pole = Pole::new(frequency, bandwidth);
        let at_0_hz =
            frequency * bandwidth / frequency.mul_add(frequency, bandwidth * bandwidth * 0.25);
        let gain = gain * self.fit() * at_0_hz * pole.stiffness;
        Tuning { stiffness: pole.stiffness, retention: pole.retention, gain }
    }

    /// The formant while the glottis is open.
    ///
    /// Retuning a resonator once a period can pump it up, as on a swing. The change is kept small
    /// enough that the loss in a period always outweighs that.
    #[inline(always)]
    pub fn opened(&self, delta: Self, pitch: V) -> Self {
        let bandwidth = (self.bandwidth + delta.bandwidth).max(self.bandwidth * 0.25);
        let ratio = (bandwidth.min(self.bandwidth) / pitch * 2.5) + 1.0;
        let frequency = (self.frequency + delta.frequency).min(self.frequency * ratio);
        Self { frequency: frequency.max(self.frequency / ratio), bandwidth }
    }
}
