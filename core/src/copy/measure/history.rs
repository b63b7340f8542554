//! The recent input, without DC, at a rate no higher than the spectrum needs.

use std::f64::consts::TAU;

use crate::simd::{sum_of, vectorized};

/// Faster input is averaged down by a whole factor.
const MAX_RATE_HZ: f64 = 50_000.0;
const HIGH_PASS_HZ: f64 = 12.0;
const KEPT_S: f64 = 0.08;

fn is_silent(samples: &[f32]) -> bool {
    // A sound shows in its first sample, and the rest are asked all at once.
    samples.first().is_none_or(|&first| first == 0.0)
        && samples.iter().fold(true, |silent, &sample| silent & (sample == 0.0))
}

pub(crate) struct History {
    /// Twice as long as what is kept, so that it is moved back only now and then.
    samples: Vec<f32>,
    end: usize,
    factor: usize,
    rate_hz: f64,
    sum: f64,
    summed: usize,
    offset: f64,
}

impl History {
    pub fn new(input_rate_hz: f64) -> Self {
        let factor = (input_rate_hz / MAX_RATE_HZ).ceil();
        let rate_hz = input_rate_hz / factor;
        let kept = (KEPT_S * rate_hz) as usize;
        let (samples, factor) = (vec![0.0; 2 * kept], factor as usize);
        Self { samples, end: kept, factor, rate_hz, sum: 0.0, summed: 0, offset: 0.0 }
    }

    pub fn reset(&mut self) {
        self.samples.fill(0.0);
        self.sum = 0.0;
        self.summed = 0;
        self.offset = 0.0;
    }

    pub fn rate_hz(&self) -> f32 {
        self.rate_hz as f32
    }

    pub fn push(&mut self, input: &[f32]) {
        let (kept, share) = (self.samples.len() / 2, (self.factor as f64).recip());
        // An idle plugin hears zeros, which need no filtering once the offset has died away.
        let is_settled = self.factor == 1 && self.offset.abs() < 1e-9;
        if let Some(room) = self.samples.get_mut(self.end..self.end + input.len())
            && is_settled
            && is_silent(input)
        {
            room.fill(0.0);
            self.end += input.len();
            return;
        }
        let leak = TAU * HIGH_PASS_HZ / self.rate_hz;
        for &sample in input {
            self.sum += f64::from(sample);
            self.summed += 1;
            if self.summed < self.factor {
                continue;
            }
            if self.end == self.samples.len() {
                self.samples.copy_within(kept.., 0);
                self.end = kept;
            }
            let mut clean = self.sum * share - self.offset;
            // Ending the decay keeps subnormal numbers out.
            if clean.abs() < 1e-9 {
                clean = 0.0;
            }
            self.offset += leak * clean;
            self.samples[self.end] = clean as f32;
            self.end += 1;
            self.sum = 0.0;
            self.summed = 0;
        }
    }

    /// The signal around the instant `ago_s` before its end.
    pub fn around(&self, ago_s: f32) -> Excerpt<'_> {
        let samples = &self.samples[self.end - self.samples.len() / 2..self.end];
        let rate_hz = self.rate_hz();
        Excerpt { samples, centre: samples.len() as f32 - ago_s * rate_hz, rate_hz }
    }
}

/// A whole recording, cleaned in the same way, with silence before and after it.
pub(crate) struct Whole {
    samples: Vec<f32>,
    margin: usize,
    rate_hz: f64,
    /// How far the middle of an average lies after its first sample.
    offset_s: f64,
}

impl Whole {
    pub fn new(input: &[f32], input_rate_hz: f64) -> Self {
        let mut history = History::new(input_rate_hz);
        let margin = history.end / 2;
        let mut samples = vec![0.0; margin];
        for chunk in input.chunks(history.factor * margin) {
            history.push(chunk);
            samples
                .extend(&history.samples[history.end - chunk.len() / history.factor..history.end]);
        }
        samples.resize(samples.len() + 2 * margin, 0.0);
        let offset_s = (history.factor - 1) as f64 / 2.0 / input_rate_hz;
        Self { samples, margin, rate_hz: history.rate_hz, offset_s }
    }

    pub fn rate_hz(&self) -> f32 {
        self.rate_hz as f32
    }

    /// The signal around a time.
    pub fn around(&self, time_s: f64) -> Excerpt<'_> {
        let position = (time_s - self.offset_s).max(0.0) * self.rate_hz;
        let first = (position as usize).min(self.samples.len() - 2 * self.margin);
        let centre = self.margin as f32 + position.fract() as f32;
        Excerpt {
            samples: &self.samples[first..][..2 * self.margin],
            centre,
            rate_hz: self.rate_hz(),
        }
    }
}

/// A stretch of signal and an instant in it.
#[derive(Clone, Copy)]
pub(crate) struct Excerpt<'a> {
    pub samples: &'a [f32],
    /// The instant, as a position in `samples`.
    pub centre: f32,
    pub rate_hz: f32,
}

impl Excerpt<'_> {
    /// How much signal there is after the instant.
    pub fn ahead_s(&self) -> f32 {
        (self.samples.len() as f32 - self.centre) / self.rate_hz
    }

    pub fn shifted(self, by_s: f32) -> Self {
        Self { centre: self.centre + by_s * self.rate_hz, ..self }
    }

    /// The samples between two times, counted from the instant.
    pub fn between(&self, from_s: f32, to_s: f32) -> &[f32] {
        let place =
            |time_s: f32| ((self.centre + time_s * self.rate_hz) as usize).min(self.samples.len());
        self.samples.get(place(from_s)..place(to_s)).unwrap_or_default()
    }

    /// The mean square under a triangle that reaches `reach_s` to each side. Where that is a whole
    /// number of periods, the result does not depend on where the pulses fall.
    pub fn power(&self, reach_s: f32) -> f32 {
        let reach = (reach_s * self.rate_hz).max(1.0);
        let first = (self.centre - reach).ceil().max(0.0) as usize;
        let samples = self.samples.get(first..).unwrap_or_default();
        let samples = &samples[..samples.len().min(2 * reach as usize)];
        if is_silent(samples) {
            return 0.0;
        }
        let start = first as f32 - self.centre;
        vectorized(
            #[inline(always)]
            || mean_square_under_triangle(samples, start, reach),
        )
    }
}

/// The first sample lies at `start`, counted from the triangle's top.
#[inline(always)]
fn mean_square_under_triangle(samples: &[f32], start: f32, reach: f32) -> f32 {
    // Several sums side by side become vector code.
    const SUMS: usize = 16;
    let mut offsets: [f32; SUMS] = std::array::from_fn(|element| start + element as f32);
    let (mut energies, mut totals) = ([0.0; SUMS], [5e-10; SUMS]);
    let (whole, rest) = samples.as_chunks::<SUMS>();
    for samples in whole {
        for element in 0..SUMS {
            let weight = reach - offsets[element].abs();
            energies[element] += weight * samples[element] * samples[element];
            totals[element] += weight;
            offsets[element] += SUMS as f32;
        }
    }
    let (mut energy, mut total) = (sum_of(&energies), sum_of(&totals));
    for (sample, offset) in rest.iter().zip(offsets) {
        energy += (reach - offset.abs()) * sample * sample;
        total += reach - offset.abs();
    }
    energy / total
}
