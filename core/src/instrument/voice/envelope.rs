//! A note's level, as a function of the sample time.

use super::smoothing::smoothstep;

/// Attack, decay, sustain and release. Its stages are polynomials, so each ends exactly.
#[derive(Clone, Copy)]
pub(crate) struct Envelope {
    /// When the attack or the release began, and at what level.
    since: u64,
    from: f32,
    /// The length of the attack or the release, in samples.
    length: f32,
    decay: f32,
    released: bool,
}

impl Envelope {
    /// Starts the attack from the present level, so that a stolen voice does not click.
    pub fn attack(&mut self, now: u64, sustain: f32, length: f32, decay: f32) {
        let from = self.level(now, sustain);
        *self = Self {
            since: now,
            from,
            length: length.max(1.0),
            decay: decay.max(1.0),
            released: false,
        };
    }

    /// Starts the release, unless one is under way that ends sooner.
    pub fn release(&mut self, now: u64, sustain: f32, length: f32) {
        if !self.released
            || self.elapsed(now) + length < self.length + self.since.saturating_sub(now) as f32
        {
            let from = self.level(now, sustain);
            *self = Self { since: now, from, length: length.max(1.0), decay: 1.0, released: true };
        }
    }

    /// Holds the level of `now` until `time`, and releases it from there.
    pub fn release_at(&mut self, time: u64, (now, sustain): (u64, f32), length: f32) {
        let from = self.level(now, sustain);
        *self = Self { since: time, from, length: length.max(1.0), decay: 1.0, released: true };
    }

    /// Holds the present level for this long before the attack or the release that has just begun.
    pub fn postpone(&mut self, samples: u64) {
        self.since += samples;
    }

    /// How long ago the release began, in samples.
    pub fn since_release(&self, time: u64) -> Option<f32> {
        self.released.then(|| self.elapsed(time))
    }

    pub const fn silent() -> Self {
        Self { since: 0, from: 0.0, length: 1.0, decay: 1.0, released: true }
    }

    pub fn is_released(&self) -> bool {
        self.released
    }

    pub fn is_over(&self, now: u64) -> bool {
        self.released && self.elapsed(now) >= self.length
    }

    fn elapsed(&self, time: u64) -> f32 {
        time.saturating_sub(self.since).cast_signed() as f32
    }

    pub fn level(&self, time: u64, sustain: f32) -> f32 {
        let elapsed = self.elapsed(time);
        let falling = |elapsed: f32, length: f32| (1.0 - elapsed / length).max(0.0).powi(3);
        if self.released {
            self.from * falling(elapsed, self.length)
        } else if elapsed < self.length {
            self.from + (1.0 - self.from) * smoothstep(elapsed / self.length)
        } else if elapsed - self.length >= self.decay {
            sustain
        } else {
            sustain + (1.0 - sustain) * falling(elapsed - self.length, self.decay)
        }
    }
}
