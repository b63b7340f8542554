//! Keeps the output finite and under full scale, without delay.

/// No output sample is larger than this, but for the input that a bypass passes.
pub const CEILING: f32 = 0.99;

/// Longer than a period of a low voice, so that the gain does not ripple.
const HOLD_S: f64 = 0.03;
const RECOVERY_DB_PER_S: f64 = 150.0;
/// Input beyond this is clipped, which bounds the time to recover.
const MAX_INPUT: f32 = 1000.0;

/// Turns loud sound down to [`CEILING`].
pub struct Limiter {
    /// The recent peak, and never less than the ceiling.
    peak: f32,
    hold_left: u32,
    hold: u32,
    decay: f32,
}

impl Limiter {
    /// For a sample rate.
    pub fn new(rate_hz: f64) -> Self {
        let decay = 10f64.powf(-RECOVERY_DB_PER_S / 20.0 / rate_hz) as f32;
        Self { peak: CEILING, hold_left: 0, hold: (HOLD_S * rate_hz) as u32, decay }
    }

    pub(super) fn reset(&mut self) {
        self.peak = CEILING;
        self.hold_left = 0;
    }

    /// Limits both sides alike.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let is_low =
            |side: &[f32]| side.iter().fold(true, |low, sample| low & (sample.abs() <= CEILING));
        if self.peak == CEILING && is_low(left) && is_low(right) {
            return;
        }
        for pair in left.iter_mut().zip(right) {
            let tame = |sample: f32| {
                if sample.is_nan() { 0.0 } else { sample.clamp(-MAX_INPUT, MAX_INPUT) }
            };
            let (left, right) = (tame(*pair.0), tame(*pair.1));
            let loudest = left.abs().max(right.abs());
            if loudest > self.peak {
                self.peak = loudest;
                self.hold_left = self.hold;
            } else if self.hold_left > 0 {
                self.hold_left -= 1;
            } else {
                self.peak = (self.peak * self.decay).max(loudest).max(CEILING);
            }
            let limit = |sample: f32| (sample * (CEILING / self.peak)).clamp(-CEILING, CEILING);
            *pair.0 = limit(left);
            *pair.1 = limit(right);
        }
    }
}
