//! The input, delayed to line up with its copy: mixed back in, or passed on by a bypass.

use crate::params::{Param, Patch};
use crate::tiers::param_in_dsp_units;

/// Input is clipped here, 40 dB over full scale.
const LOUDEST_INPUT: f32 = 100.0;
/// Input below this is silence, which keeps denormals out.
const QUIETEST_INPUT: f32 = 1e-15;
const FADE_S: f64 = 0.02;
/// The time constant of each of the two stages that average the products of copy and input.
const CORRELATION_S: f64 = 0.003;
/// The most of the louder sound that the other is taken to hold, which bounds the gain at an onset.
const MAX_SHARED: f32 = 2.5;

/// A sample as the engine can work with it.
pub(super) fn tame(sample: f32) -> f32 {
    let is_number = (sample.abs() > QUIETEST_INPUT) & (sample.abs() <= f32::MAX);
    if is_number { sample.clamp(-LOUDEST_INPUT, LOUDEST_INPUT) } else { 0.0 }
}

pub(super) struct Delay {
    frames: Vec<[f32; 2]>,
    least: usize,
    /// How many of the frames are in use.
    length: usize,
    next: usize,
}

impl Delay {
    /// A delay of `samples`, with room for `spare` more.
    pub fn new(samples: usize, spare: usize) -> Self {
        let least = samples.max(1);
        Self { frames: vec![[0.0; 2]; least + spare], least, length: least, next: 0 }
    }

    /// A change of length starts it again from silence.
    pub fn lengthen_by(&mut self, samples: usize) {
        let length = (self.least + samples).min(self.frames.len());
        if length != self.length {
            self.length = length;
            self.next = 0;
            self.reset();
        }
    }

    pub fn reset(&mut self) {
        self.frames[..self.length].fill([0.0; 2]);
    }

    pub fn process(&mut self, input: [&[f32]; 2], output: &mut [[f32; 2]]) {
        for ((&left, &right), output) in input[0].iter().zip(input[1]).zip(output) {
            *output = std::mem::replace(&mut self.frames[self.next], [left, right]);
            self.next = if self.next + 1 < self.length { self.next + 1 } else { 0 };
        }
    }
}

/// Fades between a sound and the delayed input.
pub(super) struct Crossfade {
    /// The input's share; `None` before the first sample.
    share: Option<f32>,
    step: f32,
}

impl Crossfade {
    pub fn new(rate_hz: f64) -> Self {
        Self { share: None, step: (FADE_S * rate_hz).recip() as f32 }
    }

    pub fn reset(&mut self) {
        self.share = None;
    }

    /// Mixes what `read` makes of the input into `sound`, fading toward the `wanted` share of it.
    pub fn mix(
        &mut self,
        input: &[[f32; 2]],
        read: impl Fn(f32) -> f32,
        wanted: f32,
        [left, right]: [&mut [f32]; 2],
    ) {
        let share = self.share.get_or_insert(wanted);
        if *share == 0.0 && wanted == 0.0 {
            return;
        }
        for (input, (left, right)) in input.iter().zip(left.iter_mut().zip(right)) {
            *share = wanted.clamp(*share - self.step, *share + self.step);
            *left = *left * (1.0 - *share) + read(input[0]) * *share;
            *right = *right * (1.0 - *share) + read(input[1]) * *share;
        }
    }
}

/// Mixes the delayed input with its copy, at the level of two voices that have nothing in common.
///
/// The two share a pitch, and drift in and out of phase. A plain sum would all but vanish wherever
/// one harmonic is much the strongest, so the louder one makes up for what they cancel.
pub(super) struct DryMix {
    /// The gains of the input and of the sound, and for each whether it is the one that makes up.
    /// `None` before the first sample.
    gains: Option<[f32; 4]>,
    step: f32,
    smoothing: f32,
    /// For each side and each stage: the mean squares of the two, and their mean product.
    means: [[[f32; 3]; 2]; 2],
}

impl DryMix {
    pub fn new(rate_hz: f64) -> Self {
        let [step, smoothing] = [FADE_S, CORRELATION_S].map(|it| (it * rate_hz).recip() as f32);
        Self { gains: None, step, smoothing, means: Default::default() }
    }

    pub fn reset(&mut self) {
        (self.gains, self.means) = Default::default();
    }

    pub fn mix(&mut self, input: &[[f32; 2]], knobs: &Patch, [left, right]: [&mut [f32]; 2]) {
        let share = knobs[Param::CopyMix] / 100.0;
        let [added, lead] =
            [Param::DryLevel, Param::LeadLevel].map(|it| param_in_dsp_units(it, knobs[it]));
        let dry_gain = 1.0 - share + added;
        // The input goes first, since raising it sounds like nothing but the singer.
        let is_louder = [dry_gain > 0.6 * share * lead, dry_gain <= 0.6 * share * lead];
        let [dry_leads, wet_leads] =
            is_louder.map(|it| f32::from(it && dry_gain > 0.0 && knobs.is_on(Param::Copy)));
        let wanted = [dry_gain, share, dry_leads, wet_leads];
        let gains = self.gains.get_or_insert(wanted);
        if *gains == [0.0, 1.0, 0.0, 0.0] && wanted == *gains {
            return;
        }
        for (input, (left, right)) in input.iter().zip(left.iter_mut().zip(right)) {
            *gains = std::array::from_fn(|it| {
                wanted[it].clamp(gains[it] - self.step, gains[it] + self.step)
            });
            for ((sound, input), [first, second]) in
                [left, right].into_iter().zip(input).zip(&mut self.means)
            {
                let [dry, wet] = [tame(*input) * gains[0], *sound * gains[1]];
                for (index, product) in [dry * dry, wet * wet, dry * wet].into_iter().enumerate() {
                    first[index] += self.smoothing * (product + 1e-20 - first[index]);
                    second[index] += self.smoothing * (first[index] - second[index]);
                }
                let [dry_factor, wet_factor] = [0, 1].map(|it| {
                    // The root of: the sum's power is the sum of the powers.
                    let shared = (second[2] / (second[it] + 1e-12)).clamp(-MAX_SHARED, MAX_SHARED);
                    1.0 + gains[2 + it] * ((shared * shared + 1.0).sqrt() - shared - 1.0)
                });
                *sound = wet * wet_factor + dry * dry_factor;
            }
        }
    }
}
