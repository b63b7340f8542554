//! Fits a model's spectrum to a target: damped Gauss-Newton steps with priors and bounds.

use fearless_simd::{f32x16, prelude::*};

use super::envelope::{LANES, POINTS, Row};

/// The most unknowns, in whole vectors.
const WIDTH: usize = 3 * LANES;

/// What is believed of one unknown before the spectrum is seen.
#[derive(Clone, Copy, Default)]
pub(super) struct Prior {
    pub usual: f32,
    /// The costs of a squared distance from the usual value, and from the last hop's.
    pub pull: f32,
    pub inertia: f32,
    pub lowest: f32,
    pub highest: f32,
    /// The largest move in one step.
    pub stride: f32,
}

impl Prior {
    #[inline(always)]
    fn bound(&self, value: f32) -> f32 {
        value.max(self.lowest).min(self.highest)
    }
}

/// A spectrum that depends on `N` unknowns. The last is a log gain, which the solver applies.
pub(super) trait Model<const N: usize> {
    /// The power density at each point, before the gain.
    fn evaluate(&mut self, unknowns: &[f32; N], density: &mut Row);
    /// Fills all rows but the last with `scale` times the derivatives of the log magnitude, where
    /// it was last evaluated.
    fn differentiate(&self, scale: &Row, rows: &mut [Row; N]);
}

/// The densities to reach.
pub(super) struct Target {
    /// A multiple of [`LANES`].
    pub len: usize,
    pub density: Row,
    pub weight: Row,
}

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
        let root_weight = target.weight.map(f32::sqrt);
        let (mut least, mut damping) = (f32::INFINITY, 0.003);
        for step in 0..=steps {
            model.evaluate(&trial, &mut density);
            if step == 0 {
                trial[N - 1] = matching_gain(&density, target);
            }
            let gain = (2.0 * trial[N - 1]).exp();
            let asym = 0.5;
            for point in 0..len {
                density[point] *= gain;
                // Close to the log of the ratio of magnitudes, and cheaper.
                let ratio = (density[point] / target.density[point] + 1e-6).sqrt().sqrt().sqrt();
                let inverse = ratio.recip();
                residual[point] = 4.0
                    * root_weight[point]
                    * (asym * (ratio - 1.0) + (1.0 - asym) * (1.0 - inverse));
                scale[point] = root_weight[point] * (asym * ratio + (1.0 - asym) * inverse);
            }
            let mut cost = dot(simd, &residual, &residual, len);
            for ((prior, value), before) in priors.iter().zip(trial).zip(before) {
                cost += prior.pull * (value - prior.usual).powi(2)
                    + prior.inertia * (value - before).powi(2);
            }
            if cost < least {
                let settled = cost > 0.98 * least;
                (least, *unknowns, self.density) = (cost, trial, density);
                if step == steps || settled {
                    break;
                }
                model.differentiate(&scale, &mut self.rows);
                self.rows[N - 1] = scale;
                self.set_up(simd, &residual, len);
                trial = self.step(simd, priors, [unknowns, &before], damping);
            } else {
                damping *= 4.0;
                for (trial, best) in trial.iter_mut().zip(*unknowns) {
                    *trial = best + 0.35 * (*trial - best);
                }
            }
        }
    }

    #[inline(always)]
    fn set_up<S: Simd>(&mut self, simd: S, residual: &Row, len: usize) {
        for (index, (row, normal)) in self.rows.iter().zip(&mut self.normal).enumerate() {
            *normal = [0.0; WIDTH];
            for (other, entry) in self.rows[index..].iter().zip(&mut normal[index..]) {
                *entry = dot(simd, row, other, len);
            }
            normal[N] = -dot(simd, row, residual, len);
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
            row[N] += prior.pull * (prior.usual - value) + prior.inertia * (before[index] - value);
            let blocked = if row[N] > 0.0 { value >= prior.highest } else { value <= prior.lowest };
            let hold = if blocked { 1e6 } else { damping / (prior.stride * prior.stride) };
            row[index] = row[index] * 1.001 + prior.pull + prior.inertia + hold;
        }
        for index in 0..N {
            let (pivot, per_pivot) = (self.normal[index], self.normal[index][index].recip());
            for below in index + 1..N {
                let factor = f32x16::splat(simd, -pivot[below] * per_pivot);
                let pairs =
                    self.normal[below].chunks_exact_mut(LANES).zip(pivot.chunks_exact(LANES));
                for (row, pivot) in pairs {
                    let sum = f32x16::from_slice(simd, row);
                    f32x16::from_slice(simd, pivot).mul_add(factor, sum).store_slice(row);
                }
            }
        }
        let mut moves = [0.0; N];
        for (index, row) in self.normal.iter().enumerate().rev() {
            let known: f32 = (index + 1..N).map(|other| row[other] * moves[other]).sum();
            moves[index] = (row[N] - known) / row[index];
        }
        std::array::from_fn(|index| {
            let prior = &priors[index];
            prior.bound(now[index] + moves[index].max(-prior.stride).min(prior.stride))
        })
    }
}

/// The log gain that brings `density` to the target on average.
#[inline(always)]
fn matching_gain(density: &Row, target: &Target) -> f32 {
    let (mut over, mut under) = (1e-20, 1e-20);
    for ((density, wanted), weight) in
        density.iter().zip(&target.density).zip(&target.weight).take(target.len)
    {
        let ratio = (density.sqrt() / wanted.sqrt()).sqrt().sqrt();
        (over, under) = (over + weight * ratio, under + weight / ratio);
    }
    2.0 * (under / over).ln()
}

#[inline(always)]
fn dot<S: Simd>(simd: S, a: &Row, b: &Row, len: usize) -> f32 {
    let mut sum = f32x16::splat(simd, 0.0);
    for start in (0..POINTS).step_by(LANES) {
        if start < len {
            let load = |row: &Row| f32x16::from_slice(simd, &row[start..start + LANES]);
            sum = load(a).mul_add(load(b), sum);
        }
    }
    sum.reduce_sum()
}
