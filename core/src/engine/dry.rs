//! The input, delayed to line up with its copy and mixed back in.

const FADE_S: f64 = 0.02;

pub(super) struct Dry {
    delayed: Vec<[f32; 2]>,
    next: usize,
    /// The share of the input in the output; `None` before the first sample.
    share: Option<f32>,
    fade_step: f32,
}

impl Dry {
    pub fn new(rate_hz: f64, delay_samples: usize) -> Self {
        let fade_step = (FADE_S * rate_hz).recip() as f32;
        Self { delayed: vec![[0.0; 2]; delay_samples.max(1)], next: 0, share: None, fade_step }
    }

    pub fn reset(&mut self) {
        self.delayed.fill([0.0; 2]);
        self.share = None;
    }

    /// Fades `left` and `right` towards a mix with `wanted_share` of the delayed input.
    pub fn mix(
        &mut self,
        input: [&[f32]; 2],
        wanted_share: f32,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        let mut share = self.share.unwrap_or(wanted_share);
        let audible = share > 0.0 || wanted_share > 0.0;
        for ((&new_left, &new_right), (left, right)) in
            input[0].iter().zip(input[1]).zip(left.iter_mut().zip(right))
        {
            let old = std::mem::replace(&mut self.delayed[self.next], [new_left, new_right]);
            self.next = if self.next + 1 < self.delayed.len() { self.next + 1 } else { 0 };
            if audible {
                share = wanted_share.clamp(share - self.fade_step, share + self.fade_step);
                *left = *left * (1.0 - share) + old[0] * share;
                *right = *right * (1.0 - share) + old[1] * share;
            }
        }
        self.share = Some(share);
    }
}
