//! A delay of a few whole samples.

use super::control::Block;
use crate::simd::Vector;

pub(crate) struct Delay<V, const N: usize> {
    line: Vec<V>,
    oldest: usize,
    out: [V; N],
}

impl<V: Vector, const N: usize> Delay<V, N> {
    pub fn new(zero: V, samples: usize) -> Self {
        Self { line: vec![zero; samples], oldest: 0, out: [zero; N] }
    }

    #[inline(always)]
    pub(super) fn process<'a>(&'a mut self, block: Block<V, N>, input: &'a [V; N]) -> &'a [V; N] {
        if self.line.is_empty() {
            return input;
        }
        let (line, mut oldest) = (&mut self.line[..], self.oldest);
        for tick in block {
            self.out[tick.index] = line[oldest];
            line[oldest] = input[tick.index];
            oldest = if oldest + 1 < line.len() { oldest + 1 } else { 0 };
        }
        self.oldest = oldest;
        &self.out
    }

    #[inline(always)]
    pub(super) fn change_memory(&mut self, change: &impl Fn(V) -> V) {
        for sample in &mut self.line {
            *sample = change(*sample);
        }
    }
}
