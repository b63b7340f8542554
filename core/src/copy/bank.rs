//! The summed response of parallel formants and its derivatives, at all points at once.
//!
//! This is [`Response::in_parallel`](crate::voices::Response::in_parallel) with the delay that all
//! branches share taken out, which leaves each feed purely real or purely imaginary.

use std::f32::consts::PI;

use rustfft::num_complex::Complex32;

use super::envelope::{Envelope, POINTS, Row, SIMD_WIDTH};
use super::formant::Formant;
use super::solver::{AMPLITUDE, BANDWIDTH, FREQUENCY, PowerPenalties};
use crate::signal::{Place, Probe, Resonator};
use crate::voices::{FADE_PER_CYCLE, REFERENCE_RATE_HZ, feed_curvature, parallel_place};

/// What depends only on the frequencies of the points.
pub(super) struct Axis {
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
    pub fn new(envelope: &Envelope, rate_hz: f32) -> Self {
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
        for point in 0..axis.len {
            let at = Probe::digital((envelope.frequency_hz[point] / rate_hz).min(0.499));
            axis.versine[point] = at.versine;
            axis.sine[point] = at.sine;
            // Of half the angle.
            let (versine, sin) = (at.versine, (at.versine / 2.0).sqrt());
            let cos = at.sine / (2.0 * sin);
            let curve = |place| 1.0 + feed_curvature(place) * versine;
            axis.direct[point] = cos * curve(Place::Direct);
            axis.sloped[point] = 2.0 * slope_gain * sin * curve(Place::Sloped);
            axis.frication[point] = curve(Place::Frication);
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
pub(super) struct Sum<const N: usize> {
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
    pub fn evaluate(&mut self, axis: &Axis, unknowns: &[f32], bypass: f32) {
        let len = axis.len.min(POINTS);
        self.total = [[bypass; POINTS], [0.0; POINTS]];
        for ((branch, &(place, sign)), own) in
            self.branches.iter_mut().zip(&self.sockets).zip(unknowns.as_chunks::<3>().0)
        {
            let frequency = (own[FREQUENCY].exp() / axis.rate_hz).min(0.5);
            let bandwidth = own[BANDWIDTH].exp() / axis.rate_hz;
            let resonator = Resonator::digital(frequency, bandwidth);
            let stiffness = resonator.stiffness;
            let natural = frequency * frequency + bandwidth * bandwidth / 4.0;
            let fade = ((0.5 - frequency) * FADE_PER_CYCLE as f32).min(1.0);
            let gain = sign as f32 * own[AMPLITUDE].exp() * fade * stiffness;
            let gain = gain * frequency * bandwidth / natural;

            // With stiffness = 2·radius·versine + (1 − radius)², and radius = exp(−decay).
            let (pole, decay) = (Probe::digital(frequency), PI * bandwidth);
            let radius = (1.0 - resonator.damping).sqrt();
            let gap = resonator.damping / (1.0 + radius);
            let slopes = [
                4.0 * PI * frequency * radius * pole.sine,
                2.0 * decay * radius * (gap - pole.versine),
            ];
            let share = 2.0 * frequency * frequency / natural;
            branch.stiffness_slopes = slopes;
            branch.gain_slopes =
                [1.0 - share + slopes[0] / stiffness, share - 1.0 + slopes[1] / stiffness];
            branch.retention_slope = -2.0 * decay * radius * radius;

            let (feed, [real, imaginary]) = match place {
                Place::Sloped => (&axis.sloped, [0.0, gain]),
                Place::Frication => (&axis.frication, [gain, 0.0]),
                _ => (&axis.direct, [gain, 0.0]),
            };
            for (point, feed) in feed[..len].iter().enumerate() {
                let at = Probe { versine: axis.versine[point], sine: axis.sine[point] };
                let Complex32 { re, im } = resonator.response(at);
                (branch.inverse[0][point], branch.inverse[1][point]) = (re, im);
                let (re, im) =
                    (feed * (real * re - imaginary * im), feed * (real * im + imaginary * re));
                (branch.response[0][point], branch.response[1][point]) = (re, im);
                self.total[0][point] += re;
                self.total[1][point] += im;
            }
        }
        for point in 0..len {
            self.power[point] = self.total[0][point].powi(2) + self.total[1][point].powi(2) + 1e-12;
        }
    }

    /// Fills three rows for each formant with `scale` times the derivatives of the log magnitude.
    ///
    /// With `H = Σ H_k` and `H_k = gain · feed / D`, as in `signal::response`:
    /// `∂ ln|H| = Re((H_k / H) · (∂ ln gain − ∂D / D))`.
    #[inline(always)]
    pub fn differentiate(&self, axis: &Axis, scale: &Row, rows: &mut [Row]) {
        let len = axis.len.min(POINTS);
        let mut against = [[0.0; POINTS]; 2];
        for point in 0..len {
            let scale = scale[point] / self.power[point];
            against[0][point] = self.total[0][point] * scale;
            against[1][point] = -self.total[1][point] * scale;
        }
        for (branch, rows) in self.branches.iter().zip(rows.as_chunks_mut::<3>().0) {
            let Branch { response, inverse, gain_slopes, stiffness_slopes, retention_slope } =
                branch;
            for point in 0..len {
                let times = |a: [f32; 2], b: &[Row; 2]| {
                    let b = [b[0][point], b[1][point]];
                    [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]]
                };
                let share = times([response[0][point], response[1][point]], &against);
                let [re, im] = times(share, inverse);
                rows[AMPLITUDE][point] = share[0];
                rows[FREQUENCY][point] = share[0] * gain_slopes[0] - re * stiffness_slopes[0];
                rows[BANDWIDTH][point] = share[0] * gain_slopes[1] - re * stiffness_slopes[1]
                    + retention_slope * (re * axis.versine[point] - im * axis.sine[point]);
            }
        }
    }

    /// Each formant's penalty, times its weighted share of the power of the sum.
    #[inline(always)]
    pub fn power_penalties(&self, axis: &Axis, weight: &Row) -> PowerPenalties {
        let mut penalties = PowerPenalties::default();
        let mut scale = [0.0; POINTS];
        for ((scale, weight), power) in scale.iter_mut().zip(weight).zip(&self.power).take(axis.len)
        {
            *scale = weight / power;
        }
        for (index, Branch { response: [re, im], .. }) in self.branches.iter().enumerate() {
            let mut sums = [0.0; SIMD_WIDTH];
            for start in (0..POINTS).step_by(SIMD_WIDTH) {
                for (sum, point) in sums.iter_mut().zip(start..) {
                    *sum += scale[point] * (re[point] * re[point] + im[point] * im[point]);
                }
            }
            penalties[index] = self.power_weights[index] * sums.iter().sum::<f32>();
        }
        penalties
    }

    /// The derivative of the log magnitude by the bypass gain.
    #[inline(always)]
    pub fn bypass_slope(&self, point: usize) -> f32 {
        self.total[0][point] / self.power[point]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::copy::{hiss, tract};
    use crate::voices::Response;

    fn first_three(formants: &'static [Formant]) -> &'static [Formant; 3] {
        formants.first_chunk().unwrap()
    }

    const VALUES: [f32; 9] = [400.0, 80.0, 2.0, 1700.0, 150.0, 9.0, 3200.0, 600.0, 5.0];

    #[test]
    fn matches_the_response_of_the_voices() {
        for (formants, bypass) in
            [(&tract::FORMANTS[..], 0.0), (&tract::FORMANTS[8..], 0.0), (&hiss::FORMANTS, 0.3)]
        {
            for rate_hz in [8000.0, 48_000.0, 384_000.0] {
                let envelope = Envelope::new(100.0, 0.49 * rate_hz);
                let mut sum = Sum::new(first_three(formants));
                sum.evaluate(&Axis::new(&envelope, rate_hz), &VALUES.map(f32::ln), bypass);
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
            (Axis::new(&envelope, 16_000.0), Sum::new(first_three(&tract::FORMANTS)));
        let mut rows = [[0.0; POINTS]; 9];
        sum.evaluate(&axis, &VALUES.map(f32::ln), 0.0);
        sum.differentiate(&axis, &[1.0; POINTS], &mut rows);
        for (unknown, row) in rows.iter().enumerate() {
            let [below, above] = [-STEP, STEP].map(|step| {
                let mut unknowns = VALUES.map(f32::ln);
                unknowns[unknown] += step;
                sum.evaluate(&axis, &unknowns, 0.0);
                sum.power
            });
            for point in 0..envelope.count {
                let wanted = (above[point] / below[point]).ln() / (4.0 * STEP);
                assert!((row[point] - wanted).abs() < 0.02 * wanted.abs().max(1.0), "{unknown}");
            }
        }
    }
}
