//! The input, delayed to line up with its copy and mixed back in.

const FADE_S: f64 = 0.02;
const ALL_WET: [f32; 2] = [1.0, 0.0];

pub(super) struct Dry {
    delayed: Vec<[f32; 2]>,
    next: usize,
    /// The gains of the synthesizer and of the input; `None` before the first sample.
    gains: Option<[f32; 2]>,
    fade_step: f32,
}

impl Dry {
    pub fn new(rate_hz: f64, delay_samples: usize) -> Self {
        let fade_step = (FADE_S * rate_hz).recip() as f32;
        Self { delayed: vec![[0.0; 2]; delay_samples.max(1)], next: 0, gains: None, fade_step }
    }

    pub fn reset(&mut self) {
        self.delayed.fill([0.0; 2]);
        self.gains = None;
    }

    /// Mixes the delayed input into `left` and `right`, fading towards the `wanted` gains.
    pub fn mix(
        &mut self,
        input: [&[f32]; 2],
        wanted: [f32; 2],
        left: &mut [f32],
        right: &mut [f32],
    ) {
        let (mut gains, mut next) = (self.gains.unwrap_or(wanted), self.next);
        let audible = gains != ALL_WET || wanted != ALL_WET;
        for ((&new_left, &new_right), (left, right)) in
            input[0].iter().zip(input[1]).zip(left.iter_mut().zip(right))
        {
            let old = std::mem::replace(&mut self.delayed[next], [new_left, new_right]);
            next = if next + 1 < self.delayed.len() { next + 1 } else { 0 };
            if audible {
                gains = [0, 1].map(|side| {
                    wanted[side].clamp(gains[side] - self.fade_step, gains[side] + self.fade_step)
                });
                *left = *left * gains[0] + old[0] * gains[1];
                *right = *right * gains[0] + old[1] * gains[1];
            }
        }
        (self.gains, self.next) = (Some(gains), next);
    }
}
