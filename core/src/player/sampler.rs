//! Reads a tier at every sample.

use super::clock::{BLOCK, Clock, Values};
use crate::grid::{Point, Tier};
use crate::lanes::Lanes;

/// Walks along the points of a tier, one block at a time.
pub(super) struct Sampler<'a> {
    points: Box<dyn Iterator<Item = Point> + Send + 'a>,
    from: Point,
    to: Point,
    per_s: f64,
    /// Whether the whole of the last block lay on this segment.
    settled: bool,
}

impl<'a> Sampler<'a> {
    /// Reads a tier; an empty one reads as 0.
    pub fn of_tier(tier: &'a Tier) -> Self {
        Self::new(tier.points().iter().copied())
    }

    pub fn new(mut points: impl Iterator<Item = Point> + Send + 'a) -> Self {
        let first = points.next().unwrap_or(Point { time_s: 0.0, value: 0.0 });
        Self { points: Box::new(points), from: first, to: first, per_s: 0.0, settled: false }
    }

    /// Whether this block will read the same as the last, so that it can be skipped.
    #[inline(always)]
    pub fn repeats(&self, clock: &Clock) -> bool {
        self.settled && self.per_s == 0.0 && self.to.time_s >= clock.time_s(BLOCK)
    }

    fn next_segment(&mut self) {
        self.from = self.to;
        self.to = self.points.next().unwrap_or(Point { time_s: f64::INFINITY, ..self.from });
        let span_s = self.to.time_s - self.from.time_s;
        self.per_s = if span_s > 0.0 { (self.to.value - self.from.value) / span_s } else { 0.0 };
    }

    #[inline(always)]
    pub fn read<T: Lanes<Real = f64>>(&mut self, zero: T, clock: &Clock, values: &mut Values) {
        let mut done = 0;
        loop {
            let end = clock.count_until(self.to.time_s).max(done);
            let first = self.from.value + self.per_s * (clock.time_s(0) - self.from.time_s);
            let per_sample = self.per_s * clock.step_s;
            if (done, end) == (0, BLOCK) {
                let (first, per_sample) = (zero.splat(first), zero.splat(per_sample));
                let mut index = zero.counting();
                for vector in values.chunks_exact_mut(T::LEN) {
                    index.mul_add(per_sample, first).store(vector);
                    index = index + T::LEN as f64;
                }
            } else {
                for (value, index) in values[done..end].iter_mut().zip(done as u32..) {
                    *value = first + per_sample * f64::from(index);
                }
            }
            if end == BLOCK {
                self.settled = done == 0;
                return;
            }
            done = end;
            self.next_segment();
        }
    }
}
