//! A delay of a few whole samples.

use super::control::Block;
use crate::simd::Vector;

pub(crate) struct Delay<V, const N: usize> {
    /// Oldest first. Its length stays the same, so it never allocates.
    line: Vec<V>,
    out: [V; N],
}

impl<V: Vector, const N: usize> Delay<V, N> {
    pub fn new(zero: V, samples: usize) -> Self {
        Self { line: vec![zero; samples], out: [zero; N] }
    }

    #[inline(always)]
    pub(super) fn process<'a>(&'a mut self, block: Block<V, N>, input: &'a [V; N]) -> &'a [V; N] {
        if self.line.is_empty() {
            return input;
        }
        let (input, out) = (&input[block.samples()], &mut self.out[block.samples()]);
        let count = self.line.len().min(input.len());
        let (passing, staying) = input.split_at(input.len() - count);
        out[..count].copy_from_slice(&self.line[..count]);
        out[count..].copy_from_slice(passing);
        self.line.drain(..count);
        self.line.extend_from_slice(staying);
        &self.out
    }

    #[inline(always)]
    pub(super) fn change_memory(&mut self, change: &impl Fn(V) -> V) {
        for sample in &mut self.line {
            *sample = change(*sample);
        }
    }
}
