//! Reads a tier at every sample.

use super::clock::{BLOCK, Clock, Values};
use super::line::Line;
use crate::grid::{Point, Tier};
use crate::simd::Vector;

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

    #[inline(always)]
    fn segment(&self, clock: &Clock) -> Line {
        let first = self.from.value + self.per_s * (clock.time_s(0) - self.from.time_s);
        Line { first, per_sample: self.per_s * clock.step_s }
    }

    /// Reads the block as a line, unless a point falls in it.
    #[inline(always)]
    pub fn line(&mut self, clock: &Clock) -> Option<Line> {
        self.settled = self.to.time_s >= clock.time_s(BLOCK);
        self.settled.then(|| self.segment(clock))
    }

    fn next_segment(&mut self) {
        self.from = self.to;
        self.to = self.points.next().unwrap_or(Point { time_s: f64::INFINITY, ..self.from });
        let span_s = self.to.time_s - self.from.time_s;
        self.per_s = if span_s > 0.0 { (self.to.value - self.from.value) / span_s } else { 0.0 };
    }

    #[inline(always)]
    pub fn read<T: Vector<Real = f64>>(&mut self, zero: T, clock: &Clock, values: &mut Values) {
        let mut done = 0;
        loop {
            let end = clock.count_until(self.to.time_s).max(done);
            let Line { first, per_sample } = self.segment(clock);
            // Whole vectors are written: the segments before are kept, and those after overwrite.
            let (start, until) = (done / T::LEN * T::LEN, end.next_multiple_of(T::LEN).min(BLOCK));
            let mut index = zero.counting() + f64::from(start as u32);
            let kept_until = zero.splat(f64::from(done as u32));
            for vector in values[start..until].chunks_exact_mut(T::LEN) {
                let own = index.mul_add(zero.splat(per_sample), zero.splat(first));
                index.if_below(kept_until, zero.load(vector), own).store(vector);
                index = index + T::LEN as f64;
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
