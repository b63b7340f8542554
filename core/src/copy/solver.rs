//! Fits a model's spectrum to a target: regularised least squares, within bounds.
//!
//! The unknowns `x` are logarithms of frequencies, bandwidths and amplitudes. They minimise
//!
//! ```text
//!   Σ_points   w · (4 · ((P / T)^⅛ − 1))²        the misfit
//! + Σ_unknowns α · (x − mean)²                   a Gaussian prior
//! + Σ_unknowns β · (x − x_last)²                 continuity with the last hop
//! + Σ_formants γ · Σ_points w · min(P / T, 1) · |H_formant|² / |H|²      a penalty on power
//! ```
//!
//! `P` is the model's power density at a point, `T` the target's, and `w` the point's weight. `H` is
//! the summed response of the formants. `α`, `β` and `γ` are the weights in `Regularisation`.
//!
//! The misfit is a Box-Cox transform (Box and Cox 1964) of the ratio of magnitudes. Near a fit it
//! is the squared log ratio, but it stays finite in a dip, where parallel formants cancel.
//!
//! Each step solves the Gauss-Newton equations `(JᵀJ + α + β + λ) δ = −½ ∇cost`, with the damping
//! `λ` of Levenberg (1944) and Marquardt (1963). An unknown that presses on a bound is held there.

use fearless_simd::{f32x16, prelude::*};

use super::envelope::{POINTS, Row, SIMD_WIDTH};
use super::tuned::TUNED;
use crate::simd::four_sums;

/// Where a formant's unknowns lie among its three. All are natural logarithms.
pub(super) const FREQUENCY: usize = 0;
pub(super) const BANDWIDTH: usize = 1;
pub(super) const AMPLITUDE: usize = 2;

/// The most unknowns, in whole vectors.
const WIDTH: usize = 3 * SIMD_WIDTH;
/// A fit ends once a step leaves this part of the cost. This and the next are tuned.
const SETTLED: f32 = 0.98;
/// The part of a step that is tried after the whole made things worse.
const RETREAT: f32 = 0.35;

/// For each formant, a cost that grows with the power that it puts out.
pub(super) type PowerPenalties = [f32; SIMD_WIDTH];

/// What is believed of one unknown before the spectrum is seen.
#[derive(Clone, Copy)]
pub(super) struct Prior {
    pub mean: f32,
    /// `α`: the cost of a squared distance from the mean.
    pub weight: f32,
    /// `β`: the same from the last hop's value.
    pub continuity_weight: f32,
    pub lowest: f32,
    pub highest: f32,
    /// The largest move in one step.
    pub max_step: f32,
}

impl Prior {
    pub const FREE: Self = Self {
        mean: 0.0,
        weight: 0.0,
        continuity_weight: 0.0,
        lowest: -40.0,
        highest: 40.0,
        max_step: 2.0,
    };

    #[inline(always)]
    fn bound(&self, value: f32) -> f32 {
        value.max(self.lowest).min(self.highest)
    }
}

/// A spectrum that depends on `N` unknowns. The first are those of its formants, and the last is
/// a log gain, which the solver applies.
pub(super) trait Model<const N: usize> {
    /// The power density at each point, before the gain.
    fn evaluate<S: Simd>(&mut self, simd: S, unknowns: &[f32; N], density: &mut Row);
    /// Fills all rows but the last with `scale` times the derivatives of the log magnitude, where
    /// it was last evaluated.
    fn differentiate<S: Simd>(&self, simd: S, scale: &Row, rows: &mut [Row; N]);
    /// The formants' penalties where it was last evaluated.
    fn power_penalties<S: Simd>(&self, simd: S, weight: &Row) -> PowerPenalties;
}

/// The densities to reach.
pub(super) struct Target {
    /// A multiple of [`SIMD_WIDTH`].
    pub len: usize,
    pub density: Row,
    pub weight: Row,
}

/// Its rows lie on cache lines, which doubles the speed of the widest loads.
#[repr(C, align(64))]
pub(super) struct Solver<const N: usize> {
    rows: [Row; N],
    /// The upper triangle of the normal equations, with their right side in column `N`.
    normal: [[f32; WIDTH]; N],
    /// The model's density after the last fit, with its gain.
    pub density: Row,
}

impl<const N: usize> Solver<N> {
    pub fn new() -> Self {
        const { assert!(N < WIDTH) };
        Self { rows: [[0.0; POINTS]; N], normal: [[0.0; WIDTH]; N], density: [0.0; POINTS] }
    }

    /// Moves `unknowns` from the last hop's values towards the target.
    #[inline(always)]
    pub fn fit<S: Simd>(
        &mut self,
        simd: S,
        model: &mut impl Model<N>,
        (target, priors): (&Target, &[Prior; N]),
        unknowns: &mut [f32; N],
        steps: usize,
    ) {
        let (before, len) = (*unknowns, target.len.min(POINTS));
        let mut trial: [f32; N] = std::array::from_fn(|index| priors[index].bound(before[index]));
        let (mut density, mut residual, mut scale) = ([0.0; POINTS], [0.0; POINTS], [0.0; POINTS]);
        let mut penalty_weight = [0.0; POINTS];
        let root_weight = target.weight.map(f32::sqrt);
        let (mut least, mut damping) = (f32::INFINITY, TUNED.damping);
        for step in 0..=steps {
            model.evaluate(simd, &trial, &mut density);
            if step == 0 {
                trial[N - 1] = matching_gain(&density, target);
            }
            let gain = (2.0 * trial[N - 1]).exp();

            for point in 0..len {
                density[point] *= gain;
                let excess = density[point] / target.density[point];
                let ratio = (excess + 1e-6).sqrt().sqrt().sqrt();
                penalty_weight[point] = target.weight[point] * excess.min(1.0);
                residual[point] = 4.0 * root_weight[point] * (ratio - 1.0);
                // The residual's derivative by the log magnitude.
                scale[point] = root_weight[point] * ratio;
            }
            let penalties = model.power_penalties(simd, &penalty_weight);
            let mut cost = dot(simd, &residual, &residual, len) + penalties.iter().sum::<f32>();
            for ((prior, value), before) in priors.iter().zip(trial).zip(before) {
                cost += prior.weight * (value - prior.mean).powi(2)
                    + prior.continuity_weight * (value - before).powi(2);
            }
            if cost < least {
                let settled = cost > SETTLED * least;
                least = cost;
                *unknowns = trial;
                self.density = density;
                if step == steps || settled {
                    break;
                }
                model.differentiate(simd, &scale, &mut self.rows);
                self.rows[N - 1] = scale;
                self.set_up(simd, &residual, len);
                self.add_penalties(&penalties);
                trial = self.step(simd, priors, [unknowns, &before], damping);
            } else {
                damping *= 4.0;
                for (trial, best) in trial.iter_mut().zip(*unknowns) {
                    *trial = best + RETREAT * (*trial - best);
                }
            }
        }
    }

    #[inline(always)]
    fn set_up<S: Simd>(&mut self, simd: S, residual: &Row, len: usize) {
        for (index, (row, normal)) in self.rows.iter().zip(&mut self.normal).enumerate() {
            *normal = [0.0; WIDTH];
            // Whole fours reach a little under the diagonal, where nothing is read.
            let (fours, rest) = self.rows.as_chunks::<4>();
            for (others, entries) in fours.iter().zip(normal.as_chunks_mut::<4>().0).skip(index / 4)
            {
                let terms = [
                    products(simd, row, &others[0], len),
                    products(simd, row, &others[1], len),
                    products(simd, row, &others[2], len),
                    products(simd, row, &others[3], len),
                ];
                four_sums(terms).store_slice(entries);
            }
            for (other, entry) in rest.iter().zip(&mut normal[N - rest.len()..]) {
                *entry = dot(simd, row, other, len);
            }
            normal[N] = -dot(simd, row, residual, len);
        }
    }

    /// A penalty is the square of a residual that grows with the formant's amplitude, with the gain,
    /// and with the root of its bandwidth.
    #[inline(always)]
    fn add_penalties(&mut self, penalties: &PowerPenalties) {
        for (formant, penalty) in penalties.iter().enumerate().take((N - 1) / 3) {
            let slopes =
                [(3 * formant + BANDWIDTH, 0.5), (3 * formant + AMPLITUDE, 1.0), (N - 1, 1.0)];
            for (place, &(row, slope)) in slopes.iter().enumerate() {
                self.normal[row][N] -= penalty * slope;
                for &(column, other_slope) in &slopes[place..] {
                    self.normal[row][column] += penalty * slope * other_slope;
                }
            }
        }
    }

    /// Adds the priors to the normal equations and solves them by elimination.
    #[inline(always)]
    fn step<S: Simd>(
        &mut self,
        simd: S,
        priors: &[Prior; N],
        [now, before]: [&[f32; N]; 2],
        damping: f32,
    ) -> [f32; N] {
        for (index, (prior, row)) in priors.iter().zip(&mut self.normal).enumerate() {
            let value = now[index];
            row[N] += prior.weight * (prior.mean - value)
                + prior.continuity_weight * (before[index] - value);
            let blocked = if row[N] > 0.0 { value >= prior.highest } else { value <= prior.lowest };
            let hold = if blocked { 1e6 } else { damping / (prior.max_step * prior.max_step) };
            row[index] = row[index] * 1.001 + prior.weight + prior.continuity_weight + hold;
        }
        let mut per_pivots = [0.0; N];
        for index in 0..N {
            let (done, below) = self.normal.split_at_mut(index + 1);
            let pivot_row = &done[index];
            per_pivots[index] = pivot_row[index].recip();
            let pivots = vectors(simd, pivot_row);
            for (number, row) in (index + 1..N).zip(below) {
                let factor = f32x16::splat(simd, -pivot_row[number] * per_pivots[index]);
                for (vector, row) in row.as_chunks_mut::<SIMD_WIDTH>().0.iter_mut().enumerate() {
                    // Nothing under the diagonal is read, nor past the right side.
                    if (number / SIMD_WIDTH..=N / SIMD_WIDTH).contains(&vector) {
                        pivots[vector]
                            .mul_add(factor, f32x16::from_slice(simd, row))
                            .store_slice(row);
                    }
                }
            }
        }
        // By columns, so that each unknown waits for one product and not for a whole sum.
        let mut moves: [f32; N] = std::array::from_fn(|index| self.normal[index][N]);
        for index in (0..N).rev() {
            moves[index] *= per_pivots[index];
            let solved = moves[index];
            for (rest, row) in moves[..index].iter_mut().zip(&self.normal) {
                *rest -= row[index] * solved;
            }
        }
        std::array::from_fn(|index| {
            let prior = &priors[index];
            prior.bound(now[index] + moves[index].max(-prior.max_step).min(prior.max_step))
        })
    }
}

/// The log gain that brings `density` to the target on average. With `r = (P / T)^⅛`, a gain `g`
/// multiplies `r` by `exp(g / 4)`, and this one makes `Σ w·r` and `Σ w / r` equal.
#[inline(always)]
fn matching_gain(density: &Row, target: &Target) -> f32 {
    let (mut over, mut under) = (1e-20, 1e-20);
    for ((density, wanted), weight) in
        density.iter().zip(&target.density).zip(&target.weight).take(target.len)
    {
        let ratio = (density.sqrt() / wanted.sqrt()).sqrt().sqrt();
        over += weight * ratio;
        under += weight / ratio;
    }
    2.0 * (under / over).ln()
}

#[inline(always)]
fn dot<S: Simd, const ROOM: usize>(simd: S, a: &[f32; ROOM], b: &[f32; ROOM], len: usize) -> f32 {
    products(simd, a, b, len).reduce_sum()
}

/// The terms of a dot product, added up to one vector.
#[inline(always)]
fn products<S: Simd, const ROOM: usize>(
    simd: S,
    a: &[f32; ROOM],
    b: &[f32; ROOM],
    len: usize,
) -> f32x16<S> {
    let mut sum = f32x16::splat(simd, 0.0);
    for start in (0..ROOM).step_by(SIMD_WIDTH) {
        if start < len {
            let load =
                |row: &[f32; ROOM]| f32x16::from_slice(simd, &row[start..start + SIMD_WIDTH]);
            sum = load(a).mul_add(load(b), sum);
        }
    }
    sum
}

#[inline(always)]
fn vectors<S: Simd>(simd: S, row: &[f32; WIDTH]) -> [f32x16<S>; 3] {
    [
        f32x16::from_slice(simd, &row[..SIMD_WIDTH]),
        f32x16::from_slice(simd, &row[SIMD_WIDTH..2 * SIMD_WIDTH]),
        f32x16::from_slice(simd, &row[2 * SIMD_WIDTH..]),
    ]
}
