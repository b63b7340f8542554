//! Turns each hop of input into exactly [`HOP`] analysis samples, 1 ms late.
//!
//! Tying the ratio to the hop makes the filter phases repeat every hop, so they are a fixed table
//! and the frames cannot drift against the input.

use std::f64::consts::PI;

use super::HOP;
use super::kernels::{Kernels, SIMD_WIDTH, make_room};

/// Half the length of the filter, in analysis samples.
pub(super) const DELAY: usize = 16;
/// The power above the analysis band is sampled at one instant in this many.
const TREBLE_STEP: usize = 2;
/// Outputs are made this many at a time, so that their rounding does not depend on the buffers.
const BATCH: usize = 4 * TREBLE_STEP;
/// Input beyond this is clipped, so that no power overflows.
const MAX_AMPLITUDE: f32 = 1e3;
/// Input below this is silence, so that no power is subnormal.
const MIN_AMPLITUDE: f32 = 1e-9;

pub(super) struct Resampler {
    kernels: Kernels,
    hop: usize,
    taps: usize,
    /// The previous hop, the hop being filled, then zeros for the filters' padding to read.
    input: Vec<f32>,
    filled: usize,
    /// For each output, where in `input` its filter starts.
    starts: [usize; HOP],
    filters: Vec<f32>,
    /// Passes what the analysis band leaves out. Empty if the input has nothing there.
    treble_filter: Vec<f32>,
    /// The hop's outputs and its treble, and how many of the outputs are ready.
    outputs: [f32; HOP],
    treble: [f32; HOP / TREBLE_STEP],
    ready: usize,
}

/// A Hann-windowed sinc. `cutoff` is a part of the Nyquist frequency, the rest are in samples.
pub(super) fn low_pass_tap(distance: f64, cutoff: f64, half_width: f64) -> f32 {
    if distance.abs() >= half_width {
        return 0.0;
    }
    let angle = PI * cutoff * distance;
    let sinc = if angle.abs() < 1e-9 { 1.0 } else { angle.sin() / angle };
    (cutoff * sinc * (0.5 + 0.5 * (PI * distance / half_width).cos())) as f32
}

impl Resampler {
    pub fn new(kernels: Kernels, hop: usize) -> Self {
        let step = hop as f64 / HOP as f64;
        let half_width = DELAY as f64 * step;
        let taps = (2.0 * half_width + 1.0) as usize;
        let taps = taps.next_multiple_of(SIMD_WIDTH);
        let cutoff = step.recip().min(1.0);
        let filter = |centre: f64| {
            (0..taps).map(move |tap| low_pass_tap(tap as f64 - centre, cutoff, half_width))
        };

        let mut starts = [0; HOP];
        let mut filters = Vec::with_capacity(HOP * taps);
        for (output, start) in starts.iter_mut().enumerate() {
            let centre = (HOP + output - DELAY) as f64 * step;
            *start = (centre - half_width).ceil() as usize;
            filters.extend(filter(centre - *start as f64));
        }
        let mut treble_filter = Vec::new();
        if hop > HOP {
            treble_filter.extend(filter(half_width.floor()).map(|tap| -tap));
            treble_filter[half_width as usize] += 1.0;
        }
        let input = vec![0.0; 2 * hop + taps];
        Self {
            kernels,
            hop,
            taps,
            input,
            filled: 0,
            starts,
            filters,
            treble_filter,
            outputs: [0.0; _],
            treble: [0.0; _],
            ready: 0,
        }
    }

    pub fn reset(&mut self) {
        self.input.fill(0.0);
        (self.filled, self.ready) = (0, 0);
    }

    pub fn hop(&self) -> usize {
        self.hop
    }

    /// How many more samples fill the hop.
    pub fn wanted(&self) -> usize {
        self.hop - self.filled
    }

    /// Takes up to [`Self::wanted`] samples. What is not a finite number counts as silence.
    pub fn push(&mut self, samples: &[f32]) {
        let room = &mut self.input[self.hop + self.filled..2 * self.hop];
        self.filled += samples.len().min(room.len());
        for (slot, &sample) in room.iter_mut().zip(samples) {
            let usable = (MIN_AMPLITUDE..f32::INFINITY).contains(&sample.abs());
            *slot = if usable { sample.clamp(-MAX_AMPLITUDE, MAX_AMPLITUDE) } else { 0.0 };
        }
    }

    /// Whether the full hop is all zeros.
    pub fn is_silent(&self) -> bool {
        self.input[self.hop..2 * self.hop].iter().fold(0, |bits, x| bits | x.to_bits()) == 0
    }

    /// Makes the outputs whose input has all come.
    pub fn work_ahead(&mut self) {
        let has_come = |starts: &&[usize]| starts[BATCH - 1] + self.taps <= self.hop + self.filled;
        self.resample_up_to(BATCH * self.starts.chunks_exact(BATCH).take_while(has_come).count());
    }

    /// The full hop, and the mean square of what lies above the analysis band.
    pub fn resample(&mut self) -> (&[f32; HOP], f32) {
        self.resample_up_to(HOP);
        let energy = self.kernels.dot(&self.treble, &self.treble);
        (&self.outputs, energy * TREBLE_STEP as f32 / HOP as f32)
    }

    fn resample_up_to(&mut self, end: usize) {
        let first = std::mem::replace(&mut self.ready, end);
        let input = |index: usize| &self.input[self.starts[first + index]..][..self.taps];
        self.kernels.dots(
            &mut self.outputs[first..end],
            #[inline(always)]
            |index| [&self.filters[(first + index) * self.taps..], input(index)],
        );
        if !self.treble_filter.is_empty() {
            self.kernels.dots(
                &mut self.treble[first / TREBLE_STEP..end / TREBLE_STEP],
                #[inline(always)]
                |index| [&self.treble_filter, input(index * TREBLE_STEP)],
            );
        }
    }

    /// Starts the next hop.
    pub fn advance(&mut self) {
        make_room(&mut self.input[..2 * self.hop], self.hop);
        (self.filled, self.ready) = (0, 0);
    }
}
