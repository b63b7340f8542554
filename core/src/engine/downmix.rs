//! Makes one voice of a stereo input.

use crate::params::InputChannel;

/// How far back the two sides are compared.
const MEMORY_S: f64 = 0.1;
const FADE_S: f64 = 0.003;
/// The right side is turned over below the first of these correlations, and back above the second.
const TURNING: (f32, f32) = (-0.6, 0.0);

pub(super) struct Downmix {
    memory_share: f32,
    fade_step: f32,
    /// Running means of left², right² and left·right.
    products: [f32; 3],
    is_opposite: bool,
    /// Of the left and the right side; `None` before the first sample.
    weights: Option<[f32; 2]>,
}

impl Downmix {
    pub fn new(rate_hz: f64) -> Self {
        Self {
            memory_share: (MEMORY_S * rate_hz).recip() as f32,
            fade_step: (FADE_S * rate_hz).recip() as f32,
            products: [0.0; 3],
            is_opposite: false,
            weights: None,
        }
    }

    pub fn reset(&mut self) {
        self.products = [0.0; 3];
        self.is_opposite = false;
        self.weights = None;
    }

    pub fn weights(&self) -> [f32; 2] {
        self.weights.unwrap_or([0.5; 2])
    }

    pub fn mix(&mut self, channel: InputChannel, [left, right]: [&[f32]; 2], mono: &mut [f32]) {
        for ((mono, &left), &right) in mono.iter_mut().zip(left).zip(right) {
            let wanted = match channel {
                InputChannel::Left => [1.0, 0.0],
                InputChannel::Right => [0.0, 1.0],
                InputChannel::Both => [0.5, 0.5 * self.polarity(left, right)],
            };
            let weights = self.weights.get_or_insert(wanted);
            for (weight, wanted) in weights.iter_mut().zip(wanted) {
                *weight = wanted.clamp(*weight - self.fade_step, *weight + self.fade_step);
            }
            *mono = weights[0] * left + weights[1] * right;
        }
    }

    /// -1 while the sides would cancel, and else 1.
    fn polarity(&mut self, left: f32, right: f32) -> f32 {
        let products = [left * left, right * right, left * right];
        for (mean, product) in self.products.iter_mut().zip(products) {
            // The offset keeps a decay from reaching subnormal numbers.
            *mean += self.memory_share * (product + 1e-20 - *mean);
        }
        let [left_power, right_power, shared] = self.products;
        let limit = if self.is_opposite { TURNING.1 } else { TURNING.0 };
        self.is_opposite = shared < limit * (left_power + right_power) / 2.0;
        if self.is_opposite { -1.0 } else { 1.0 }
    }
}
