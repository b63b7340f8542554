//! The normal equations of a least-squares step, and their solution by elimination.

use fearless_simd::{f32x16, prelude::*};

use crate::copy::measure::envelope::{POINTS, Row, SIMD_WIDTH};
use crate::simd::{F32s, Vector};

/// The most unknowns and the right side, in whole vectors.
const WIDTH: usize = 3 * SIMD_WIDTH;
/// The rows below are changed for this many pivots at once, which saves reading and writing them.
const PIVOTS: usize = 4;

/// Its rows lie on cache lines, which doubles the speed of the widest loads.
#[repr(C, align(64))]
pub(crate) struct Equations<const N: usize> {
    /// The derivatives of the residual by each of `N` unknowns, the residual negated, then zeros.
    rows: [Row; WIDTH],
    /// The upper triangle, with the right side in column `N`. Nothing else in it is read.
    pub normal: [[f32; WIDTH]; WIDTH],
}

impl<const N: usize> Equations<N> {
    pub fn new() -> Self {
        const { assert!(N < WIDTH) };
        Self { rows: [[0.0; _]; _], normal: [[0.0; _]; _] }
    }

    /// To be filled before [`Self::set_up`].
    #[inline(always)]
    pub fn derivatives(&mut self) -> &mut [Row; N] {
        &mut self.rows.as_chunks_mut().0[0]
    }

    /// Makes them from the first `len` points, which are whole vectors.
    #[inline(always)]
    pub fn set_up<S: Simd>(&mut self, simd: S, residual: &Row, len: usize) {
        self.rows[N] = residual.map(|residual| -residual);
        let (zero, lanes) = (F32s::zero(simd), F32s::<S>::LEN);
        let pairs = self.rows.as_chunks::<2>().0.iter().zip(self.normal.as_chunks_mut::<2>().0);
        for (pair, (rows, normals)) in pairs.enumerate().take(N.div_ceil(2)) {
            *normals = [[0.0; WIDTH]; 2];
            // Each vector that is loaded serves several sums. With more, SSE2 runs out of registers.
            for first in (pair / 2..N / 4 + 1).map(|four| 4 * four) {
                let (others, mut sums) = (&self.rows[first..first + 4], [[zero; 4]; 2]);
                for at in (0..len.min(POINTS) / lanes).map(|vector| vector * lanes) {
                    for (column, other) in others.iter().enumerate() {
                        let other = zero.load(&other[at..]);
                        for (sums, row) in sums.iter_mut().zip(rows) {
                            sums[column] = zero.load(&row[at..]).mul_add(other, sums[column]);
                        }
                    }
                }
                for (sums, normal) in sums.iter().zip(normals.iter_mut()) {
                    F32s::four_sums(sums).store_slice(&mut normal[first..first + 4]);
                }
            }
        }
    }

    /// The unknowns, for equations that are positive definite. It uses them up.
    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S) -> [f32; N] {
        let (mut per_pivots, mut factors) = ([0.0; WIDTH], [[0.0; WIDTH]; PIVOTS]);
        for first in (0..N).step_by(PIVOTS) {
            let (done, below) = self.normal.split_at_mut(first + PIVOTS);
            let (block, vectors) = (&mut done[first..], first / SIMD_WIDTH..N / SIMD_WIDTH + 1);
            for pivot in 0..PIVOTS.min(N - first) {
                let (pivot_row, later) = block[pivot..].split_at_mut(1);
                let per_pivot = pivot_row[0][first + pivot].recip();
                per_pivots[first + pivot] = per_pivot;
                for vector in vectors.clone() {
                    let own = load(simd, &pivot_row[0], vector);
                    store(own * -per_pivot, &mut factors[pivot], vector);
                    for (row, entry) in later.iter_mut().zip(&pivot_row[0][first + pivot + 1..]) {
                        let factor = f32x16::splat(simd, entry * -per_pivot);
                        store(own.mul_add(factor, load(simd, row, vector)), row, vector);
                    }
                }
            }
            for vector in vectors {
                let mut pivots = [f32x16::splat(simd, 0.0); PIVOTS];
                for (pivot, row) in pivots.iter_mut().zip(&*block) {
                    *pivot = load(simd, row, vector);
                }
                let numbers = first + PIVOTS..N.min((vector + 1) * SIMD_WIDTH);
                for (number, row) in numbers.zip(&mut *below) {
                    let mut rest = load(simd, row, vector);
                    for (pivot, factors) in pivots.iter().zip(&factors) {
                        rest = pivot.mul_add(f32x16::splat(simd, factors[number]), rest);
                    }
                    store(rest, row, vector);
                }
            }
        }
        // By columns, so that each unknown waits for one product and not for a whole sum.
        let mut unknowns: [f32; N] = std::array::from_fn(|index| self.normal[index][N]);
        for index in (0..N).rev() {
            unknowns[index] *= per_pivots[index];
            let solved = unknowns[index];
            for (rest, row) in unknowns[..index].iter_mut().zip(&self.normal) {
                *rest -= row[index] * solved;
            }
        }
        unknowns
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, row: &[f32; WIDTH], vector: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &row.as_chunks::<SIMD_WIDTH>().0[vector])
}

#[inline(always)]
fn store<S: Simd>(values: f32x16<S>, row: &mut [f32; WIDTH], vector: usize) {
    values.store_slice(&mut row.as_chunks_mut::<SIMD_WIDTH>().0[vector]);
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::copy::fit::{frication, tract};
    use crate::simd::levels;

    fn finds_the_step_that_leaves_no_residual<const N: usize>() {
        let wanted: [f32; N] = std::array::from_fn(|index| (index as f32).cos());
        let (mut equations, mut residual) = (Box::new(Equations::<N>::new()), [0.0; POINTS]);
        for (unknown, row) in equations.derivatives().iter_mut().enumerate() {
            *row = std::array::from_fn(|point| ((unknown * POINTS + point) as f32).powi(2).sin());
            residual.iter_mut().zip(row).for_each(|(sum, slope)| *sum -= *slope * wanted[unknown]);
        }
        for (len, (_, level)) in
            [64, POINTS].into_iter().flat_map(|len| levels().iter().map(move |it| (len, it)))
        {
            let got = dispatch!(*level, simd => {
                equations.set_up(simd, &residual, len);
                equations.solve(simd)
            });
            assert!(got.iter().zip(wanted).all(|(got, it)| (got - it).abs() < 1e-4), "{got:?}");
        }
    }

    #[test]
    fn both_fits_are_solved() {
        finds_the_step_that_leaves_no_residual::<{ tract::UNKNOWNS }>();
        finds_the_step_that_leaves_no_residual::<{ frication::UNKNOWNS }>();
    }
}
