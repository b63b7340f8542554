//! One linear layer of a network, laid out to be run quickly.
//!
//! Most of the time would go into fetching the weights. So they have 16 bits each, which leaves the
//! networks room in a core's own cache, and each is fetched once for all the cases of a frame.

use fearless_simd::prelude::*;

use super::kernels::SIMD_WIDTH;

/// The most inputs or outputs. It is even.
pub(super) const MAX_WIDTH: usize = 304;
/// What goes into a layer or comes out of it, for one case.
pub(super) type Values = [f32; MAX_WIDTH];

/// How many steps of the low half of a word make one of the high half.
const HALF_WORD: f32 = 65_536.0;
/// The largest weight of each output, in steps. The last step is left for the rounding.
const MAX_STEPS: f32 = 32_766.0;

/// The weights from two inputs to [`SIMD_WIDTH`] outputs. A word read as a signed number is the first
/// input's weight, and shifted up by 16 bits it is the second's.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([u32; SIMD_WIDTH]);

pub(super) struct Layer {
    inputs: usize,
    biases: Vec<f32>,
    /// For each output, what a 1 in a word stands for.
    scales: Vec<f32>,
    /// All the lines of the first outputs, then all those of the next.
    lines: Vec<Line>,
}

impl Layer {
    /// `weights` has a row of outputs for each input. The outputs are a multiple of [`SIMD_WIDTH`].
    pub fn new(biases: Vec<f32>, weights: &[f32]) -> Self {
        let (outputs, inputs) = (biases.len(), weights.len() / biases.len());
        let step_of = |output| {
            let own = weights[output..].iter().step_by(outputs);
            own.fold(1e-9, |most, weight| weight.abs().max(most)) / MAX_STEPS
        };
        let steps: Vec<f32> = (0..outputs).map(step_of).collect();
        let word = |pair: usize, output: usize| {
            let [first, second] = [2 * pair, 2 * pair + 1]
                .map(|input| weights.get(input * outputs + output).unwrap_or(&0.0) / steps[output]);
            let low = (second.round() as i16).cast_unsigned();
            let high = ((first - f32::from(low) / HALF_WORD).round() as i16).cast_unsigned();
            u32::from(high) << 16 | u32::from(low)
        };
        let mut lines = Vec::new();
        for first in (0..outputs).step_by(SIMD_WIDTH) {
            let line = |pair| Line(std::array::from_fn(|output| word(pair, first + output)));
            lines.extend((0..inputs.div_ceil(2)).map(line));
        }
        Self { inputs, biases, scales: steps.iter().map(|step| step / HALF_WORD).collect(), lines }
    }

    /// Fills the first of each case's outputs, with nothing under `floor`. After an odd number of
    /// inputs there must be a 0.
    #[inline(always)]
    pub fn run<S: Simd, const CASES: usize>(
        &self,
        simd: S,
        (inputs, floor): (&[Values; CASES], f32),
        outputs: &mut [Values; CASES],
    ) {
        // As many sums as the registers hold, so that no addition waits for the one before.
        let (mut done, lanes) = (0, S::f32s::LEN);
        while done < self.biases.len() {
            let (work, left) = ((inputs, floor, done), (self.biases.len() - done) / lanes);
            done += match (CASES, left) {
                (1, 8..) => self.fill::<S, CASES, 8>(simd, work, outputs),
                (1, 4..) => self.fill::<S, CASES, 4>(simd, work, outputs),
                (_, 2..) => self.fill::<S, CASES, 2>(simd, work, outputs),
                _ => self.fill::<S, CASES, 1>(simd, work, outputs),
            };
        }
    }

    /// Fills some vectors of outputs from `first` on. Returns how many outputs that is.
    #[inline(always)]
    fn fill<S: Simd, const CASES: usize, const VECTORS: usize>(
        &self,
        simd: S,
        (inputs, floor, first): (&[Values; CASES], f32, usize),
        outputs: &mut [Values; CASES],
    ) -> usize {
        let (lanes, pairs) = (S::f32s::LEN, self.inputs.div_ceil(2).min(MAX_WIDTH / 2));
        // Vectors that fill whole lines start on one.
        let offset = if VECTORS * lanes >= SIMD_WIDTH { 0 } else { first % SIMD_WIDTH };
        let offset = offset.min(SIMD_WIDTH.saturating_sub(VECTORS * lanes));
        let mut lines = [&self.lines[..pairs]; VECTORS];
        for (vector, lines) in lines.iter_mut().enumerate() {
            *lines =
                &self.lines[(first / SIMD_WIDTH + vector * lanes / SIMD_WIDTH) * pairs..][..pairs];
        }
        let mut sums = [[S::f32s::splat(simd, 0.0); CASES]; VECTORS];
        // One case waits for its weights, and so goes through them once. Several have no registers
        // left for both halves of a word.
        if CASES == 1 {
            add_halves(simd, [0, 1], (&lines, offset), inputs, &mut sums);
        } else {
            add_halves(simd, [0], (&lines, offset), inputs, &mut sums);
            add_halves(simd, [1], (&lines, offset), inputs, &mut sums);
        }
        for (vector, sums) in sums.iter().enumerate() {
            let own = first + vector * lanes..first + (vector + 1) * lanes;
            let scales = S::f32s::from_slice(simd, &self.scales[own.clone()]);
            let biases = S::f32s::from_slice(simd, &self.biases[own.clone()]);
            for (sum, outputs) in sums.iter().zip(outputs.iter_mut()) {
                let (total, floor) = (sum.mul_add(scales, biases), S::f32s::splat(simd, floor));
                total.simd_gt(floor).select(total, floor).store_slice(&mut outputs[own.clone()]);
            }
        }
        VECTORS * lanes
    }
}

/// Adds the inputs whose weights are in these halves of the words: 0 is the high one. Each vector has
/// its own lines, and the first starts at `offset` in them.
#[inline(always)]
fn add_halves<S: Simd, const HALVES: usize, const CASES: usize, const VECTORS: usize>(
    simd: S,
    halves: [usize; HALVES],
    (lines, offset): (&[&[Line]; VECTORS], usize),
    inputs: &[Values; CASES],
    sums: &mut [[S::f32s; CASES]; VECTORS],
) {
    let lanes = S::f32s::LEN;
    for pair in 0..lines[0].len() {
        for (case, inputs) in inputs.iter().enumerate() {
            for (vector, (lines, sums)) in lines.iter().zip(&mut *sums).enumerate() {
                let words = &lines[pair].0[offset + vector * lanes % SIMD_WIDTH..][..lanes];
                let words = S::u32s::from_slice(simd, words);
                for &half in &halves {
                    let weights: S::f32s = (words << (16 * half as u32)).cast_signed().to_float();
                    let input = S::f32s::splat(simd, inputs[2 * pair + half]);
                    sums[case] = weights.mul_add(input, sums[case]);
                }
            }
        }
    }
}
