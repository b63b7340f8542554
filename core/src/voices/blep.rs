//! Band-limits a corner that is gentle on both sides, with BLEP, BLAMP and their higher integrals.
//!
//! A jump in the value is corrected by a band-limited step (BLEP), one in the slope by
//! a band-limited ramp (BLAMP), and so on:
//!
//! ```text
//! out(t) += Σ_n jump_n · (h_n(t − t₀) − max(t − t₀, 0)ⁿ / n!)
//! ```
//!
//! where `h_n` is the low-pass kernel integrated `n + 1` times. Tables hold these residuals. This costs
//! a tenth of what [`Edges`](super::edges::Edges) does, but needs a series that converges.

use super::edges::{REACH, kernel, window};
use crate::simd::{Real, Vector};

/// The value and its first derivatives.
pub(super) const ORDERS: usize = 5;
/// The series serves for a waveform that takes this many samples to change by a factor of e.
pub(super) const SHORTEST_TIME_CONSTANT: f64 = 1.25;

const TAPS: usize = 2 * REACH;
const PHASES: usize = 64;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Residuals<R>([[R; TAPS]; ORDERS]);

pub(super) struct Blep<R> {
    /// For a corner at each phase between two samples, both ends included.
    phases: Vec<Residuals<R>>,
}

/// The running integral of a curve that has [`PHASES`] points a sample.
fn integral(curve: &[f64]) -> Vec<f64> {
    let areas = curve.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0 / PHASES as f64);
    let sums = areas.scan(0.0, |sum, area| {
        *sum += area;
        Some(*sum)
    });
    std::iter::once(0.0).chain(sums).collect()
}

/// The times of a curve's points, in samples from the corner.
fn times() -> impl Iterator<Item = f64> {
    (0..=TAPS * PHASES).map(|point| point as f64 / PHASES as f64 - REACH as f64)
}

/// The low-pass kernel, changed a little so that it leaves every polynomial of the series as it is.
/// Only then does each residual end where the kernel does.
fn flat_kernel() -> Vec<f64> {
    let (mut curve, weights): (Vec<f64>, Vec<f64>) =
        times().map(|t| (kernel(t), window(t))).unzip();
    let product =
        |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / PHASES as f64;
    // Even polynomials that are orthogonal under the window, so that no change undoes another.
    let mut done: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
    for degree in (0..ORDERS as i32).step_by(2) {
        let mut polynomial: Vec<f64> = times().map(|time| time.powi(degree)).collect();
        for (lower, windowed) in &done {
            let share = product(&polynomial, windowed) / product(lower, windowed);
            polynomial.iter_mut().zip(lower).for_each(|(value, lower)| *value -= share * lower);
        }
        let windowed: Vec<f64> = polynomial.iter().zip(&weights).map(|(a, b)| a * b).collect();
        let missing = polynomial[REACH * PHASES] - product(&curve, &polynomial);
        let share = missing / product(&windowed, &polynomial);
        curve.iter_mut().zip(&windowed).for_each(|(value, change)| *value += share * change);
        done.push((polynomial, windowed));
    }
    curve
}

impl<R: Real> Blep<R> {
    pub fn new() -> Self {
        let step = integral(&flat_kernel());
        let ramp = integral(&step).into_iter().zip(times()).map(|(sum, time)| sum - time.max(0.0));
        let mut curves = vec![step.clone(), ramp.collect()];
        while curves.len() < ORDERS {
            // What the sums' own error leaves at the end is taken away as a band-limited step.
            let sums = integral(&curves[curves.len() - 1]);
            let left = sums[TAPS * PHASES];
            curves.push(sums.iter().zip(&step).map(|(sum, step)| sum - left * step).collect());
        }
        let at = |phase: usize, order: usize, tap: usize| {
            let sampled = f64::from(u8::from(order == 0 && tap >= REACH));
            R::from_f64(curves[order][(tap + 1) * PHASES - phase] - sampled)
        };
        let residuals = |phase| {
            Residuals(std::array::from_fn(|order| std::array::from_fn(|tap| at(phase, order, tap))))
        };
        Self { phases: (0..=PHASES).map(residuals).collect() }
    }

    /// Corrects `out` for a corner at `time`, in samples. A sample at that very time counts as
    /// before the corner.
    #[inline(always)]
    pub fn add<V: Vector<Real = R>>(&self, zero: V, time: f64, jumps: &[R; ORDERS], out: &mut [R]) {
        let whole = time as u32 as usize;
        let phase = (time - whole as f64) * PHASES as f64;
        let step = (phase as u32 as usize).min(PHASES - 1);
        let first = (whole + 1).saturating_sub(REACH);
        let (Some(out), Some([earlier, later])) =
            (out.get_mut(first..first + TAPS), self.phases.get(step..step + 2))
        else {
            return;
        };
        for tap in (0..TAPS).step_by(V::LEN) {
            let (mut before, mut after) = (zero, zero);
            for ((&jump, earlier), later) in jumps.iter().zip(&earlier.0).zip(&later.0) {
                before = zero.load(&earlier[tap..]).mul_add(zero.broadcast(jump), before);
                after = zero.load(&later[tap..]).mul_add(zero.broadcast(jump), after);
            }
            let residual = (after - before).mul_add(zero.splat(phase - step as f64), before);
            (zero.load(&out[tap..]) + residual).store(&mut out[tap..]);
        }
    }
}
