//! The input, delayed to line up with its copy: mixed back in, or passed on by a bypass.

/// Input is clipped here, 40 dB over full scale.
const LOUDEST_INPUT: f32 = 100.0;
/// Input below this is silence, which keeps denormals out.
const QUIETEST_INPUT: f32 = 1e-15;
const FADE_S: f64 = 0.02;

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
