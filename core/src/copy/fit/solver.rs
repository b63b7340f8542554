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
//! The misfit is a Box-Cox transform of the ratio of magnitudes. Near a fit it
//! is the squared log ratio, but it stays finite in a dip, where parallel formants cancel.
//!
//! Each step solves the Gauss-Newton equations `(JᵀJ + α + β + λ) δ = −½ ∇cost`, with the damping
//! `λ` of the Levenberg-Marquardt method. An unknown that presses on a bound is held there.

use std::hint::select_unpredictable;

use fearless_simd::Simd;

use super::equations::Equations;
use crate::copy::measure::envelope::{POINTS, Row, SIMD_WIDTH};
use crate::copy::tuned::TUNED;
use crate::simd::{larger, smaller, sum_of};

/// Where a formant's unknowns lie among its three. All are natural logarithms.
pub(crate) const FREQUENCY: usize = 0;
pub(crate) const BANDWIDTH: usize = 1;
pub(crate) const AMPLITUDE: usize = 2;

/// A fit ends once a step leaves this part of the cost. This and the next are tuned.
const SETTLED: f32 = 0.98;
/// The part of a step that is tried after the whole made things worse.
const RETREAT: f32 = 0.35;

/// For each formant, a cost that grows with the power that it puts out.
pub(crate) type PowerPenalties = [f32; SIMD_WIDTH];

/// What is believed of one unknown before the spectrum is seen.
#[derive(Clone, Copy)]
pub(crate) struct Prior {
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
        smaller(larger(value, self.lowest), self.highest)
    }
}

/// A spectrum that depends on `N` unknowns. The first are those of its formants, and the last is
/// a log gain, which the solver applies.
pub(crate) trait Model<const N: usize> {
    /// The power density at each point, before the gain.
    fn evaluate<S: Simd>(&mut self, simd: S, unknowns: &[f32; N], density: &mut Row);
    /// Fills all rows but the last with `scale` times the derivatives of the log magnitude, where
    /// it was last evaluated.
    fn differentiate<S: Simd>(&self, simd: S, scale: &Row, rows: &mut [Row; N]);
    /// The formants' penalties where it was last evaluated.
    fn power_penalties<S: Simd>(&self, simd: S, weight: &Row) -> PowerPenalties;
}

/// The densities to reach.
pub(crate) struct Target {
    /// A multiple of [`SIMD_WIDTH`].
    pub len: usize,
    pub density: Row,
    pub weight: Row,
}

pub(crate) struct Solver<const N: usize> {
    equations: Equations<N>,
    /// The model's density after the last fit, with its gain.
    pub density: Row,
}

impl<const N: usize> Solver<N> {
    pub fn new() -> Self {
        Self { equations: Equations::new(), density: [0.0; POINTS] }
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
        let (mut misfits, mut penalty_weight) = ([0.0; POINTS], [0.0; POINTS]);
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
                misfits[point] = residual[point] * residual[point];
                // The residual's derivative by the log magnitude.
                scale[point] = root_weight[point] * ratio;
            }
            let penalties = model.power_penalties(simd, &penalty_weight);
            let mut cost = sum_of(&misfits) + sum_of(&penalties);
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
                let rows = self.equations.derivatives();
                model.differentiate(simd, &scale, rows);
                rows[N - 1] = scale;
                self.equations.set_up(simd, &residual, len);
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

    /// A penalty is the square of a residual that grows with the formant's amplitude, with the gain,
    /// and with the root of its bandwidth.
    #[inline(always)]
    fn add_penalties(&mut self, penalties: &PowerPenalties) {
        for (formant, penalty) in penalties.iter().enumerate().take((N - 1) / 3) {
            let slopes =
                [(3 * formant + BANDWIDTH, 0.5), (3 * formant + AMPLITUDE, 1.0), (N - 1, 1.0)];
            for (place, &(row, slope)) in slopes.iter().enumerate() {
                self.equations.normal[row][N] -= penalty * slope;
                for &(column, other_slope) in &slopes[place..] {
                    self.equations.normal[row][column] += penalty * slope * other_slope;
                }
            }
        }
    }

    /// Adds the priors to the normal equations and solves them.
    #[inline(always)]
    fn step<S: Simd>(
        &mut self,
        simd: S,
        priors: &[Prior; N],
        [now, before]: [&[f32; N]; 2],
        damping: f32,
    ) -> [f32; N] {
        for (index, (prior, row)) in priors.iter().zip(&mut self.equations.normal).enumerate() {
            let value = now[index];
            row[N] += prior.weight * (prior.mean - value)
                + prior.continuity_weight * (before[index] - value);
            // Which way it presses cannot be predicted, so that is not asked first.
            let rises = row[N] > 0.0;
            let blocked = (rises & (value >= prior.highest)) | (!rises & (value <= prior.lowest));
            let hold = select_unpredictable(blocked, 1e6, damping / prior.max_step.powi(2));
            row[index] = row[index] * 1.001 + prior.weight + prior.continuity_weight + hold;
        }
        let moves = self.equations.solve(simd);
        std::array::from_fn(|index| {
            let prior = &priors[index];
            prior.bound(now[index] + smaller(larger(moves[index], -prior.max_step), prior.max_step))
        })
    }
}

/// The log gain that brings `density` to the target on average. With `r = (P / T)^⅛`, a gain `g`
/// multiplies `r` by `exp(g / 4)`, and this one makes `Σ w·r` and `Σ w / r` equal.
#[inline(always)]
fn matching_gain(density: &Row, target: &Target) -> f32 {
    let (mut over, mut under) = ([0.0; POINTS], [0.0; POINTS]);
    for point in 0..target.len.min(POINTS) {
        let ratio = (density[point].sqrt() / target.density[point].sqrt()).sqrt().sqrt();
        (over[point], under[point]) = (target.weight[point] * ratio, target.weight[point] / ratio);
    }
    2.0 * ((sum_of(&under) + 1e-20) / (sum_of(&over) + 1e-20)).ln()
}
