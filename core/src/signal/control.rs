//! Values that move within a block.

use std::ops::Range;

use crate::simd::{Real, Vector};

/// How many samples are reached by [`Control::step`]. With more, its rounding errors would show.
const SPAN: usize = 16;

/// One sample of a block.
#[derive(Clone, Copy)]
pub(crate) struct Tick<V> {
    pub index: usize,
    /// The index again, in every element.
    clock: V,
}

impl<V> Tick<V> {
    /// Another sample in each element. Only ramps can be read so.
    #[inline(always)]
    pub fn each(clock: V) -> Self {
        Self { index: 0, clock }
    }
}

impl<V: Vector> Tick<V> {
    /// For a loop that has no register to count in. Only ramps can be read so.
    #[inline(always)]
    pub fn looked_up(zero: V, index: usize) -> Self {
        Self { index, clock: zero.broadcast(V::Real::COUNTING[index % V::Real::COUNTING.len()]) }
    }
}

/// The samples to render, out of a block of `N`. Its indices need no bounds checks.
#[derive(Clone, Copy)]
pub(crate) struct Block<V, const N: usize> {
    next: Tick<V>,
    end: usize,
    /// The only element that is listened to, if the others may be left wrong.
    pub single_voice: Option<usize>,
}

impl<V: Vector, const N: usize> Block<V, N> {
    #[inline(always)]
    pub fn new(zero: V, samples: Range<usize>) -> Self {
        let next = Tick { index: samples.start, clock: zero.splat(samples.start as f64) };
        Self { next, end: samples.end.min(N), single_voice: None }
    }

    #[inline(always)]
    pub fn samples(&self) -> Range<usize> {
        self.next.index..self.end
    }

    #[inline(always)]
    pub fn first(&self) -> Tick<V> {
        Tick { index: self.next.index % N, ..self.next }
    }

    /// Takes the samples up to the next multiple of [`SPAN`]. With them come the sample before the
    /// last such multiple, which only ramps can be read at, and how many have passed since.
    #[inline(always)]
    pub fn next_span(&mut self) -> Option<(Self, Tick<V>, usize)> {
        let Tick { index, clock } = self.next;
        if index >= self.end {
            return None;
        }
        let (passed, mut taken) = (index % SPAN, *self);
        taken.end = self.end.min(index - passed + SPAN);
        let at = |index: usize| clock.splat(f64::from(index as u32));
        self.next = Tick { index: taken.end, clock: at(taken.end) };
        Some((taken, Tick::each(at(index - passed) - 1.0), passed))
    }
}

impl<V: Vector, const N: usize> Iterator for Block<V, N> {
    type Item = Tick<V>;

    #[inline(always)]
    fn next(&mut self) -> Option<Tick<V>> {
        let tick = self.next;
        if tick.index >= self.end {
            return None;
        }
        self.next = Tick { index: tick.index + 1, clock: tick.clock + 1.0 };
        Some(tick)
    }
}

/// A value for each sample of a block.
pub(crate) trait Control<V>: Copy {
    /// Whether it is that of live voices. The grid player has no blends and only one path, and
    /// saves that work.
    const IS_RAMP: bool;

    fn constant(value: V) -> Self;
    fn at(&self, tick: Tick<V>) -> V;
    /// The same from its value a sample earlier, which for a ramp is one addition.
    #[inline(always)]
    fn step(&self, tick: Tick<V>, _before: V) -> V {
        self.at(tick)
    }
    /// True promises that it is 1 throughout the block.
    fn is_one(&self) -> bool;
    fn equals(&self, other: &Self) -> bool;
    fn copy_element(&mut self, to: usize, other: &Self, from: usize);
}

impl<V: Vector<Real = f64>, const N: usize> Control<V> for [f64; N] {
    const IS_RAMP: bool = false;

    fn constant(value: V) -> Self {
        [value.elements()[0]; N]
    }

    #[inline(always)]
    fn at(&self, tick: Tick<V>) -> V {
        tick.clock.broadcast(self[tick.index])
    }

    fn is_one(&self) -> bool {
        false
    }

    fn equals(&self, other: &Self) -> bool {
        self == other
    }

    fn copy_element(&mut self, _: usize, other: &Self, _: usize) {
        *self = *other;
    }
}

/// A straight line through a block.
#[derive(Clone, Copy)]
pub(crate) struct Ramp<V> {
    at_start: V,
    per_sample: V,
}

impl<V: Vector> Ramp<V> {
    /// The value at a sample position, which may be the block's end.
    #[inline(always)]
    pub fn value(&self, position: V) -> V {
        self.per_sample.mul_add(position, self.at_start)
    }

    #[inline(always)]
    pub fn is_level(&self) -> bool {
        self.per_sample.equals(self.per_sample.splat(0.0))
    }

    /// One element's line, in every element.
    #[inline(always)]
    pub fn of_element(&self, element: usize) -> Self {
        let Self { at_start, per_sample } = self;
        Self {
            at_start: at_start.broadcast(at_start.elements()[element]),
            per_sample: per_sample.broadcast(per_sample.elements()[element]),
        }
    }

    /// The line that has `value` at `position` and rises by `per_sample`.
    #[inline(always)]
    pub fn through(position: V, value: V, per_sample: V) -> Self {
        Self { at_start: value.less_product(per_sample, position), per_sample }
    }
}

impl<V: Vector> Control<V> for Ramp<V> {
    const IS_RAMP: bool = true;

    #[inline(always)]
    fn constant(value: V) -> Self {
        Self { at_start: value, per_sample: value.splat(0.0) }
    }

    #[inline(always)]
    fn at(&self, tick: Tick<V>) -> V {
        self.value(tick.clock)
    }

    #[inline(always)]
    fn step(&self, _: Tick<V>, before: V) -> V {
        before + self.per_sample
    }

    #[inline(always)]
    fn is_one(&self) -> bool {
        self.equals(&Self::constant(self.at_start.splat(1.0)))
    }

    #[inline(always)]
    fn equals(&self, other: &Self) -> bool {
        self.at_start.equals(other.at_start) & self.per_sample.equals(other.per_sample)
    }

    #[inline(always)]
    fn copy_element(&mut self, to: usize, other: &Self, from: usize) {
        self.at_start.elements_mut()[to] = other.at_start.elements()[from];
        self.per_sample.elements_mut()[to] = other.per_sample.elements()[from];
    }
}
