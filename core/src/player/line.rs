//! A value that is straight over a whole block, and functions of it that cost one multiplication
//! for each vector of samples.

use super::clock::BLOCK;
use crate::simd::Vector;

#[derive(Clone, Copy)]
pub(super) struct Line {
    pub first: f64,
    pub per_sample: f64,
}

impl Line {
    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        Self { first: self.first * factor, per_sample: self.per_sample * factor }
    }

    /// Whether the whole block lies strictly between two values.
    #[inline(always)]
    pub fn is_within(self, lowest: f64, highest: f64) -> bool {
        let last = self.first + self.per_sample * (BLOCK - 1) as f64;
        self.first.min(last) > lowest && self.first.max(last) < highest
    }

    #[inline(always)]
    pub fn first_vector<T: Vector>(self, zero: T) -> T {
        zero.counting().mul_add(zero.splat(self.per_sample), zero.splat(self.first))
    }

    #[inline(always)]
    pub fn per_vector<T: Vector>(self, zero: T) -> T {
        zero.splat(self.per_sample * T::LEN as f64)
    }
}

/// Two to the power of a line.
pub(super) struct Powers<T> {
    value: T,
    ratio: T,
}

impl<T: Vector> Powers<T> {
    /// The line must stay this near 0, where no power is cut off.
    pub const REACH: f64 = 200.0;

    #[inline(always)]
    pub fn new(zero: T, octaves: Line, factor: f64) -> Self {
        let value = octaves.first_vector(zero).exp2() * factor;
        Self { value, ratio: octaves.per_vector(zero).exp2() }
    }

    #[inline(always)]
    pub fn next(&mut self) -> T {
        let next = self.value * self.ratio;
        std::mem::replace(&mut self.value, next)
    }
}

/// The sine of a line that stays between -π/2 and π/2.
pub(super) struct Sines<T> {
    values: [T; 2],
    twice_cosine: T,
}

impl<T: Vector> Sines<T> {
    #[inline(always)]
    pub fn new(zero: T, angle: Line) -> Self {
        let (first, step) = (angle.first_vector(zero), angle.per_vector(zero));
        let half_sine = (step * 0.5).sin_quadrant();
        Self {
            values: [first.sin_quadrant(), (first + step).sin_quadrant()],
            twice_cosine: (half_sine * -4.0).mul_add(half_sine, zero.splat(2.0)),
        }
    }

    #[inline(always)]
    pub fn next(&mut self) -> T {
        let [now, next] = self.values;
        self.values = [next, next.mul_add(self.twice_cosine, -now)];
        now
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::simd::F64s;

    fn check<T: Vector<Real = f64>>(zero: T) {
        let shares = || (-10..=10).map(|step| f64::from(step) / 10.0);
        for (from, to) in shares().flat_map(|from| shares().map(move |to| (from, to))) {
            let line = Line { first: from, per_sample: (to - from) / (BLOCK - 1) as f64 };
            let mut powers = Powers::new(zero, line.times(Powers::<T>::REACH), 1.0);
            let mut sines = Sines::new(zero, line.times(FRAC_PI_2));
            for index in (0..BLOCK).step_by(T::LEN) {
                let exact = from + line.per_sample * index as f64;
                let power = powers.next().elements()[0] / (exact * Powers::<T>::REACH).exp2();
                let sine = sines.next().elements()[0] - (exact * FRAC_PI_2).sin();
                assert!((power - 1.0).abs() < 1e-9 && sine.abs() < 1e-9, "{from} to {to}");
            }
        }
    }

    #[test]
    fn recurrences_hold_over_their_whole_range() {
        for level in [Level::baseline(), Level::new()] {
            dispatch!(level, simd => check(F64s::zero(simd)));
        }
    }
}
