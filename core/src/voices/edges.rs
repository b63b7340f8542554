//! Band-limits the corners of a glottal pulse.
//!
//! A taper splits the waveform near each corner in two. The part that fades out towards the corner
//! is smooth, and is simply sampled. The short part that holds the corner is integrated against a
//! low-pass kernel by Gauss-Legendre quadrature. A sum of shifted kernels cannot alias, so this
//! works for any powers and any collision phase.

use std::f64::consts::PI;

use crate::simd::{Real, Vector};

/// The length of an edge, in samples.
pub(super) const EDGE: f64 = 7.0;
/// How many samples the kernel reaches to each side.
pub(super) const REACH: usize = 8;
/// Room for all that one edge writes, in whole vectors.
pub(super) const SPREAD: usize = 32;

const NODES: usize = 12;
/// `NODES`, rounded up to the widest vector.
const PADDED_NODES: usize = 16;
const PHASES: usize = 64;
/// A kernel, with zeros around it so that it can be read shifted.
const ROW: usize = REACH + SPREAD;

/// Rises from 0 at a corner to 1 at a `share` of one edge away from it: `35x⁴ − 84x⁵ + 70x⁶ − 20x⁷`,
/// the smoothstep whose first three derivatives are 0 at both ends.
#[inline(always)]
pub(super) fn taper<V: Vector>(share: V) -> V {
    let x = share.clamp(0.0, 1.0);
    let square = x * x;
    let cubic = x.mul_add(x.splat(-20.0), x.splat(70.0)).mul_add(x, x.splat(-84.0));
    cubic.mul_add(x, x.splat(35.0)) * square * square
}

/// How much of the waveform an edge takes.
#[derive(Clone, Copy)]
pub(super) enum Share {
    /// What the taper leaves, with the corner at the start.
    AfterCorner,
    /// What the taper leaves, with the corner at the end.
    BeforeCorner,
    /// All of it, for a pulse too short to taper.
    Whole,
}

pub(super) struct Edges<R> {
    kernels: Vec<R>,
    /// The quadrature's nodes, between 0 and 1.
    nodes: [R; PADDED_NODES],
    /// Its weights, for each [`Share`].
    weights: [[R; PADDED_NODES]; 3],
}

impl<R: Real> Edges<R> {
    pub fn new() -> Self {
        let kernel_at = |index: usize| {
            let (phase, tap) = (index / ROW, index % ROW);
            R::from_f64(kernel(
                tap as f64 + 1.0 - 2.0 * REACH as f64 - phase as f64 / PHASES as f64,
            ))
        };
        let mut edges = Self {
            kernels: (0..(PHASES + 1) * ROW).map(kernel_at).collect(),
            nodes: [R::default(); PADDED_NODES],
            weights: [[R::default(); PADDED_NODES]; 3],
        };
        for index in 0..NODES {
            let (node, weight) = gauss_legendre(index);
            edges.nodes[index] = R::from_f64(node);
            for (weights, share) in
                edges.weights.iter_mut().zip([1.0 - taper(node), taper(node), 1.0])
            {
                weights[index] = R::from_f64(weight * share);
            }
        }
        edges
    }

    /// Adds `share` of `waveform` from `start` to `start + length`, both in samples, to `out`.
    /// The waveform is given the time since `start`.
    #[inline(always)]
    pub fn add<V: Vector<Real = R>>(
        &self,
        zero: V,
        (start, length): (f64, f64),
        share: Share,
        waveform: impl Fn(V) -> V,
        out: &mut [R],
    ) {
        let whole_start = start as usize;
        let (mut amounts, mut phases) =
            ([R::default(); PADDED_NODES], [R::default(); PADDED_NODES]);
        for index in (0..NODES).step_by(V::LEN) {
            let times = zero.load(&self.nodes[index..]) * length;
            let weights = zero.load(&self.weights[share as usize][index..]) * length;
            (waveform(times) * weights).store(&mut amounts[index..]);
            ((times + (start - whole_start as f64)) * PHASES as f64).store(&mut phases[index..]);
        }

        let first = (whole_start + 1).saturating_sub(REACH);
        let Some(out) = out.get_mut(first..first + SPREAD) else { return };
        let mut sums = [zero; SPREAD];
        let vectors = (3 * REACH).div_ceil(V::LEN);
        for (&amount, &phase) in amounts[..NODES].iter().zip(&phases) {
            let step = (phase.into() as u32 as usize).min(REACH * PHASES - 1);
            let later = zero.broadcast(amount) * (zero.broadcast(phase) - step as f64);
            let earlier = zero.broadcast(amount) - later;
            let kernels =
                &self.kernels[step % PHASES * ROW + REACH - step / PHASES..][..ROW + SPREAD];
            for (vector, sum) in sums[..vectors].iter_mut().enumerate() {
                *sum = zero.load(&kernels[vector * V::LEN..]).mul_add(earlier, *sum);
                *sum = zero.load(&kernels[ROW + vector * V::LEN..]).mul_add(later, *sum);
            }
        }
        for (&sum, out) in sums[..vectors].iter().zip(out.chunks_exact_mut(V::LEN)) {
            (zero.load(out) + sum).store(out);
        }
    }
}

/// A Kaiser-windowed sinc: flat to 3/8 of the sample rate, and 65 dB down from 5/8.
pub(super) fn kernel(time: f64) -> f64 {
    if time == 0.0 { 1.0 } else { (PI * time).sin() / (PI * time) * window(time) }
}

pub(super) fn window(time: f64) -> f64 {
    const BETA: f64 = 6.2;
    let bessel =
        |x: f64| (1..25).rev().fold(1.0, |sum, k| 1.0 + sum * (x / 2.0 / f64::from(k)).powi(2));
    let inside = 1.0 - (time / REACH as f64).powi(2);
    if inside <= 0.0 { 0.0 } else { bessel(BETA * inside.sqrt()) / bessel(BETA) }
}

/// One node and weight of the quadrature on 0 to 1, by Newton's method on the Legendre polynomial.
fn gauss_legendre(index: usize) -> (f64, f64) {
    let order = NODES as f64;
    let (mut x, mut slope) = ((PI * (index as f64 + 0.75) / (order + 0.5)).cos(), 1.0);
    for _ in 0..8 {
        let (mut value, mut lower) = (x, 1.0);
        for degree in (2..=NODES).map(|degree| degree as f64) {
            (value, lower) =
                (((2.0 * degree - 1.0) * x * value - (degree - 1.0) * lower) / degree, value);
        }
        slope = order * (x * value - lower) / (x * x - 1.0);
        x -= value / slope;
    }
    ((1.0 - x) / 2.0, 1.0 / ((1.0 - x * x) * slope * slope))
}
