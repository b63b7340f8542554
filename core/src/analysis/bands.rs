//! The recent past of the signal, cleaned of DC and hum, and split into bands.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use super::kernels::make_room;
use super::{HOP, RATE_HZ};

/// Samples kept of each band: 48 ms.
pub(super) const HISTORY: usize = 12 * HOP;
/// Hops that the analysis window covers.
const WINDOW_HOPS: usize = 5;

/// A second-order section in transposed direct form.
#[derive(Clone, Copy)]
pub(super) struct Biquad {
    zeros: [f64; 3],
    poles: [f64; 2],
    state: [f64; 2],
}

impl Biquad {
    /// The bilinear transform of `(high s² + low) / (s² + s / q + 1)`.
    fn new(frequency_hz: f64, q: f64, low: f64, high: f64) -> Self {
        let k = (0.5 * TAU * frequency_hz / f64::from(RATE_HZ)).tan();
        let scale = (1.0 + k / q + k * k).recip();
        let outer = (high + low * k * k) * scale;
        Self {
            zeros: [outer, 2.0 * (low * k * k - high) * scale, outer],
            poles: [2.0 * (k * k - 1.0) * scale, (1.0 - k / q + k * k) * scale],
            state: [0.0; 2],
        }
    }

    pub fn low_pass(frequency_hz: f64) -> Self {
        Self::new(frequency_hz, FRAC_1_SQRT_2, 1.0, 0.0)
    }

    pub fn high_pass(frequency_hz: f64) -> Self {
        Self::new(frequency_hz, FRAC_1_SQRT_2, 0.0, 1.0)
    }

    fn notch(frequency_hz: f64, width_hz: f64) -> Self {
        Self::new(frequency_hz, frequency_hz / width_hz, 1.0, 1.0)
    }

    #[inline(always)]
    pub fn process(&mut self, input: f64) -> f64 {
        let output = self.zeros[0] * input + self.state[0];
        self.state[0] = self.zeros[1] * input + self.state[1] - self.poles[0] * output;
        self.state[1] = self.zeros[2] * input - self.poles[1] * output;
        output
    }

    /// Ends a decay before it reaches subnormal numbers, which are slow.
    pub fn flush(&mut self) {
        if self.state[0].abs() + self.state[1].abs() < 1e-12 {
            self.state = [0.0; 2];
        }
    }
}

/// Histories, oldest sample first.
pub(super) struct Bands {
    filters: [Biquad; 6],
    /// Everything up to 8 kHz.
    pub full: [f32; HISTORY],
    /// Below 900 Hz, where the pitch is clearest.
    pub bass: [f32; HISTORY],
    /// 2 to 4 kHz.
    pub middle: [f32; HISTORY],
    /// Mean square above 8 kHz in each hop.
    treble_powers: [f32; WINDOW_HOPS],
    /// Sum of squares in each hop, before cleaning.
    input_energies: [f32; 4],
    /// The same for what the notches took out.
    hum_energies: [f32; 4],
}

impl Bands {
    pub fn new() -> Self {
        Self {
            filters: [
                Biquad::high_pass(35.0),
                Biquad::notch(50.0, 5.0),
                Biquad::notch(60.0, 5.0),
                Biquad::low_pass(900.0),
                Biquad::high_pass(2000.0),
                Biquad::low_pass(4000.0),
            ],
            full: [0.0; HISTORY],
            bass: [0.0; HISTORY],
            middle: [0.0; HISTORY],
            treble_powers: [0.0; WINDOW_HOPS],
            input_energies: [0.0; 4],
            hum_energies: [0.0; 4],
        }
    }

    pub fn push(&mut self, samples: &[f32; HOP], treble_power: f32) {
        make_room(&mut self.treble_powers, 1)[0] = treble_power;
        let full = make_room(&mut self.full, HOP);
        let bass = make_room(&mut self.bass, HOP);
        let middle = make_room(&mut self.middle, HOP);
        let [dc, hum_50, hum_60, below_900, above_2k, below_4k] = &mut self.filters;
        let mut hum_energy = 0.0;
        for (i, &sample) in samples.iter().enumerate() {
            let centred = dc.process(f64::from(sample));
            let clean = hum_60.process(hum_50.process(centred));
            hum_energy += (centred - clean).powi(2);
            full[i] = clean as f32;
            bass[i] = below_900.process(clean) as f32;
            middle[i] = below_4k.process(above_2k.process(clean)) as f32;
        }
        self.filters.iter_mut().for_each(Biquad::flush);
        make_room(&mut self.hum_energies, 1)[0] = hum_energy as f32;

        // After a bang the narrow notches would ring on, over a quiet voice.
        let energy = |samples: &[f32]| samples.iter().map(|sample| sample * sample).sum::<f32>();
        make_room(&mut self.input_energies, 1)[0] = energy(samples);
        if energy(full) > 2.0 * self.input_energies.iter().sum::<f32>() {
            self.filters[..3].iter_mut().for_each(|filter| filter.state = [0.0; 2]);
        }
    }

    /// Mean square near 50 and 60 Hz in the last 16 ms.
    pub fn hum_power(&self) -> f32 {
        self.hum_energies.iter().sum::<f32>() / (self.hum_energies.len() * HOP) as f32
    }

    /// Mean square above 8 kHz around the instant described.
    pub fn treble_power(&self) -> f32 {
        let weights = [0.11, 0.29, 0.35, 0.21, 0.04];
        self.treble_powers.iter().zip(weights).map(|(power, weight)| power * weight).sum()
    }
}

/// The newest `count` samples of a history.
pub(super) fn newest(history: &[f32], count: usize) -> &[f32] {
    &history[history.len() - count..]
}
