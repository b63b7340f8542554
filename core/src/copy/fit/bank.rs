//! The summed response of parallel formants and its derivatives, at all points at once.
//!
//! This is [`Response::in_parallel`](crate::voices::Response::in_parallel) with the delay that all
//! branches share taken out, which leaves each feed purely real or purely imaginary.

use std::f32::consts::PI;

use fearless_simd::Simd;

use super::formant::Formant;
use super::poles::{Poles, half_angle};
use super::solver::{AMPLITUDE, BANDWIDTH, FREQUENCY, PowerPenalties};
use crate::copy::measure::envelope::{Envelope, POINTS, Row};
use crate::signal::{Place, Probe, Resonator};
use crate::simd::{F32s, Vector, VoiceVector};
use crate::voices::{FADE_PER_CYCLE, REFERENCE_RATE_HZ, feed_curvature, parallel_place};

/// What depends only on the frequencies of the points.
pub(crate) struct Axis {
    pub rate_hz: f32,
    pub len: usize,
    /// One minus the cosine of each point's angle.
    pub versine: Row,
    sine: Row,
    direct: Row,
    sloped: Row,
    frication: Row,
}

impl Axis {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, envelope: &Envelope, rate_hz: f32) -> Self {
        let zero = [0.0; POINTS];
        let mut axis = Self {
            rate_hz,
            len: envelope.padded(),
            versine: zero,
            sine: zero,
            direct: zero,
            sloped: zero,
            frication: zero,
        };
        let slope_gain = rate_hz / REFERENCE_RATE_HZ as f32;
        let vector = F32s::zero(simd);
        for at in vectors::<S>(axis.len) {
            let cycles = vector.load(&envelope.frequency_hz[at..]) / vector.broadcast(rate_hz);
            let (sin, cos) = half_angle(cycles.min(vector.splat(0.499)));
            let versine = (sin + sin) * sin;
            versine.store(&mut axis.versine[at..]);
            ((sin + sin) * cos).store(&mut axis.sine[at..]);
            let feeds = [
                (&mut axis.direct, Place::Direct, cos),
                (&mut axis.sloped, Place::Sloped, sin * f64::from(2.0 * slope_gain)),
                (&mut axis.frication, Place::Frication, vector.splat(1.0)),
            ];
            for (row, place, gain) in feeds {
                (gain * (versine * f64::from(feed_curvature(place)) + 1.0)).store(&mut row[at..]);
            }
        }
        axis
    }
}

/// One formant's complex response, and what its derivatives need.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Branch {
    response: [Row; 2],
    /// One over the denominator.
    inverse: [Row; 2],
    /// By log frequency and by log bandwidth: the changes of log gain and of stiffness.
    gain_slopes: [f32; 2],
    stiffness_slopes: [f32; 2],
    retention_slope: f32,
}

/// `N` formants side by side, and a bypass.
pub(crate) struct Sum<const N: usize> {
    sockets: [(Place, f64); N],
    power_weights: [f32; N],
    branches: [Branch; N],
    total: [Row; 2],
    /// The squared magnitude of the sum.
    pub power: Row,
}

impl<const N: usize> Sum<N> {
    pub fn new(formants: &[Formant; N]) -> Self {
        let zero = [[0.0; POINTS]; 2];
        let branch = Branch {
            response: zero,
            inverse: zero,
            gain_slopes: [0.0; 2],
            stiffness_slopes: [0.0; 2],
            retention_slope: 0.0,
        };
        let sockets = formants.each_ref().map(|formant| parallel_place(formant.id.0, formant.id.1));
        let power_weights =
            formants.each_ref().map(|formant| (formant.regularisation)().power_weight);
        Self { sockets, power_weights, branches: [branch; N], total: zero, power: zero[0] }
    }

    #[inline(always)]
    pub fn evaluate<S: Simd>(&mut self, simd: S, axis: &Axis, unknowns: &[f32], bypass: f32) {
        let (len, poles) =
            (axis.len.min(POINTS), Poles::new(simd, &unknowns[..3 * N], axis.rate_hz));
        let zero = F32s::zero(simd);
        self.total = [[bypass; POINTS], [0.0; POINTS]];
        for (index, (branch, &(place, sign))) in
            self.branches.iter_mut().zip(&self.sockets).enumerate()
        {
            let (frequency, bandwidth) = (poles.frequency[index], poles.bandwidth[index]);
            let (gap, pole) = (
                poles.gap[index],
                Probe { versine: poles.versine[index], sine: poles.sine[index] },
            );
            let resonator = Resonator::at_pole(gap, pole.versine);
            let stiffness = resonator.stiffness;
            let natural = frequency * frequency + bandwidth * bandwidth / 4.0;
            let fade = ((0.5 - frequency) * FADE_PER_CYCLE as f32).min(1.0);
            let gain = sign as f32 * poles.amplitude[index] * fade * stiffness;
            let gain = gain * frequency * bandwidth / natural;

            // With stiffness = 2·radius·versine + (1 − radius)², and radius = exp(−decay).
            let (radius, decay) = (1.0 - gap, PI * bandwidth);
            let slopes = [
                4.0 * PI * frequency * radius * pole.sine,
                2.0 * decay * radius * (gap - pole.versine),
            ];
            let share = 2.0 * frequency * frequency / natural;
            branch.stiffness_slopes = slopes;
            branch.gain_slopes =
                [1.0 - share + slopes[0] / stiffness, share - 1.0 + slopes[1] / stiffness];
            branch.retention_slope = -2.0 * decay * radius * radius;

            let feed = match place {
                Place::Sloped => &axis.sloped,
                Place::Frication => &axis.frication,
                _ => &axis.direct,
            };
            let [stiffness, mass, damping, gain] = [
                zero.broadcast(stiffness),
                zero.broadcast(resonator.mass),
                zero.broadcast(resonator.damping),
                zero.broadcast(gain),
            ];
            for at in vectors::<S>(len) {
                let re = (-mass).mul_add(zero.load(&axis.versine[at..]), stiffness);
                let im = damping * zero.load(&axis.sine[at..]);
                let scale = zero.splat(1.0) / re.mul_add(re, im * im);
                let (re, im) = (re * scale, -im * scale);
                store([re, im], &mut branch.inverse, at);
                let feed = zero.load(&feed[at..]) * gain;
                let response = match place {
                    Place::Sloped => [-feed * im, feed * re],
                    _ => [feed * re, feed * im],
                };
                store(response, &mut branch.response, at);
                let total = load(zero, &self.total, at);
                store([total[0] + response[0], total[1] + response[1]], &mut self.total, at);
            }
        }
        for at in vectors::<S>(len) {
            (squared(load(zero, &self.total, at)) + 1e-12).store(&mut self.power[at..]);
        }
    }

    /// Fills three rows for each formant with `scale` times the derivatives of the log magnitude.
    ///
    /// With `H = Σ H_k` and `H_k = gain · feed / D`, as in `signal::response`:
    /// `∂ ln|H| = Re((H_k / H) · (∂ ln gain − ∂D / D))`.
    #[inline(always)]
    pub fn differentiate<S: Simd>(&self, simd: S, axis: &Axis, scale: &Row, rows: &mut [Row]) {
        let zero = F32s::zero(simd);
        for at in vectors::<S>(axis.len) {
            let scale = zero.load(&scale[at..]) / zero.load(&self.power[at..]);
            let total = load(zero, &self.total, at);
            let against = [total[0] * scale, -total[1] * scale];
            let (versine, sine) = (zero.load(&axis.versine[at..]), zero.load(&axis.sine[at..]));
            for (branch, rows) in self.branches.iter().zip(rows.as_chunks_mut::<3>().0) {
                let share = times(load(zero, &branch.response, at), against);
                let [re, im] = times(share, load(zero, &branch.inverse, at));
                let Branch { gain_slopes, stiffness_slopes, retention_slope, .. } = *branch;
                let by_frequency = share[0] * zero.broadcast(gain_slopes[0])
                    - re * zero.broadcast(stiffness_slopes[0]);
                let by_bandwidth = share[0] * zero.broadcast(gain_slopes[1])
                    - re * zero.broadcast(stiffness_slopes[1])
                    + (re * versine - im * sine) * zero.broadcast(retention_slope);
                share[0].store(&mut rows[AMPLITUDE][at..]);
                by_frequency.store(&mut rows[FREQUENCY][at..]);
                by_bandwidth.store(&mut rows[BANDWIDTH][at..]);
            }
        }
    }

    /// Each formant's penalty, times its weighted share of the power of the sum.
    #[inline(always)]
    pub fn power_penalties<S: Simd>(&self, simd: S, axis: &Axis, weight: &Row) -> PowerPenalties {
        let zero = F32s::zero(simd);
        let mut sums = [zero; N];
        for at in vectors::<S>(axis.len) {
            let scale = zero.load(&weight[at..]) / zero.load(&self.power[at..]);
            for (sum, branch) in sums.iter_mut().zip(&self.branches) {
                *sum = squared(load(zero, &branch.response, at)).mul_add(scale, *sum);
            }
        }
        let mut penalties = PowerPenalties::default();
        for ((penalty, sum), weight) in penalties.iter_mut().zip(sums).zip(self.power_weights) {
            *penalty = weight * sum.total();
        }
        penalties
    }

    /// The derivative of the log magnitude by the bypass gain.
    #[inline(always)]
    pub fn bypass_slope(&self, point: usize) -> f32 {
        self.total[0][point] / self.power[point]
    }
}

/// Where each vector of the first `len` points starts.
#[inline(always)]
fn vectors<S: Simd>(len: usize) -> impl Iterator<Item = usize> {
    (0..len.min(POINTS) / F32s::<S>::LEN).map(|index| index * F32s::<S>::LEN)
}

/// The real and imaginary parts at a vector of points.
#[inline(always)]
fn load<V: Vector<Real = f32>>(zero: V, rows: &[Row; 2], at: usize) -> [V; 2] {
    [zero.load(&rows[0][at..]), zero.load(&rows[1][at..])]
}

#[inline(always)]
fn store<V: Vector<Real = f32>>([re, im]: [V; 2], rows: &mut [Row; 2], at: usize) {
    re.store(&mut rows[0][at..]);
    im.store(&mut rows[1][at..]);
}

#[inline(always)]
fn times<V: Vector>(a: [V; 2], b: [V; 2]) -> [V; 2] {
    [a[0].mul_add(b[0], -a[1] * b[1]), a[0].mul_add(b[1], a[1] * b[0])]
}

#[inline(always)]
fn squared<V: Vector>([re, im]: [V; 2]) -> V {
    re.mul_add(re, im * im)
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::copy::fit::{frication, tract};
    use crate::voices::Response;

    fn axis_of(envelope: &Envelope, rate_hz: f32) -> Axis {
        dispatch!(Level::new(), simd => Axis::new(simd, envelope, rate_hz))
    }

    fn evaluate(sum: &mut Sum<3>, axis: &Axis, unknowns: &[f32], bypass: f32) {
        dispatch!(Level::new(), simd => sum.evaluate(simd, axis, unknowns, bypass));
    }

    fn first_three(formants: &'static [Formant]) -> &'static [Formant; 3] {
        formants.first_chunk().unwrap()
    }

    const VALUES: [f32; 9] = [400.0, 80.0, 2.0, 1700.0, 150.0, 9.0, 3200.0, 600.0, 5.0];

    #[test]
    fn matches_the_response_of_the_voices() {
        for (formants, bypass) in
            [(&tract::FORMANTS[..], 0.0), (&tract::FORMANTS[8..], 0.0), (&frication::FORMANTS, 0.3)]
        {
            for rate_hz in [8000.0, 48_000.0, 384_000.0] {
                let envelope = Envelope::new(100.0, 0.49 * rate_hz);
                let mut sum = Sum::new(first_three(formants));
                evaluate(&mut sum, &axis_of(&envelope, rate_hz), &VALUES.map(f32::ln), bypass);
                for (&hz, power) in envelope.frequency_hz[..envelope.count].iter().zip(sum.power) {
                    let response = Response::at(hz.into(), rate_hz.into());
                    let mut wanted = rustfft::num_complex::Complex64::from(f64::from(bypass));
                    for (&Formant { id: (bank, number), .. }, own) in
                        formants.iter().zip(VALUES.chunks(3))
                    {
                        let [hz, width_hz, gain] = [0, 1, 2].map(|part| f64::from(own[part]));
                        wanted += gain * response.in_parallel(bank, number, hz, width_hz);
                    }
                    let ratio = f64::from(power) / wanted.norm_sqr();
                    assert!((ratio - 1.0).abs() < 0.005, "{ratio} at {hz} of {rate_hz} Hz");
                }
            }
        }
    }

    #[test]
    fn derivatives_match_differences() {
        const STEP: f32 = 0.001;
        let envelope = Envelope::new(100.0, 7800.0);
        let (axis, mut sum) =
            (axis_of(&envelope, 16_000.0), Sum::new(first_three(&tract::FORMANTS)));
        let mut rows = [[0.0; POINTS]; 9];
        evaluate(&mut sum, &axis, &VALUES.map(f32::ln), 0.0);
        dispatch!(Level::new(), simd => sum.differentiate(simd, &axis, &[1.0; POINTS], &mut rows));
        for (unknown, row) in rows.iter().enumerate() {
            let [below, above] = [-STEP, STEP].map(|step| {
                let mut unknowns = VALUES.map(f32::ln);
                unknowns[unknown] += step;
                evaluate(&mut sum, &axis, &unknowns, 0.0);
                sum.power
            });
            for point in 0..envelope.count {
                let wanted = (above[point] / below[point]).ln() / (4.0 * STEP);
                assert!((row[point] - wanted).abs() < 0.02 * wanted.abs().max(1.0), "{unknown}");
            }
        }
    }
}
