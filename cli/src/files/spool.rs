//! Holds a whole sound in constant memory, so that its peak is known before it is written.

use std::fs::File;
use std::io::{Read, Seek, Write};

use anyhow::{Context, Result};

use super::output::Output;
use super::wav::WavWriter;

const SAMPLE_BYTES: usize = size_of::<f32>();
/// A few seconds of sound, so that a short one never touches the disk.
const HELD_BYTES: usize = 1 << 20;
const BLOCK_BYTES: usize = 1 << 16;
const NO_SCRATCH: &str = "cannot use a temporary file beside the output";

#[derive(Default)]
pub struct Spool {
    held: Vec<u8>,
    spilled: Option<File>,
    /// The bits of the largest magnitude. Those order as the numbers do, and compare faster.
    peak_bits: u32,
}

impl Spool {
    /// Appends finite samples. What does not fit in memory goes to a file beside `output`.
    pub fn push(&mut self, samples: &[f32], output: &Output) -> Result<()> {
        let magnitudes = samples.iter().map(|sample| sample.abs().to_bits());
        self.peak_bits = magnitudes.fold(self.peak_bits, u32::max);
        self.held.extend(samples.iter().flat_map(|sample| sample.to_ne_bytes()));
        if self.held.len() >= HELD_BYTES {
            let file = match &mut self.spilled {
                Some(file) => file,
                none => none.insert(output.scratch_file()?),
            };
            file.write_all(&self.held).context(NO_SCRATCH)?;
            self.held.clear();
        }
        Ok(())
    }

    /// The largest magnitude so far.
    pub fn peak(&self) -> f64 {
        f32::from_bits(self.peak_bits).into()
    }

    /// Writes everything with its largest magnitude at `peak`. Silence stays silence.
    pub fn write_scaled(self, peak: f64, wav: &mut WavWriter) -> Result<()> {
        let gain = if self.peak() > 0.0 { peak / self.peak() } else { 1.0 };
        let scale =
            |bytes: &[u8; SAMPLE_BYTES]| (f64::from(f32::from_ne_bytes(*bytes)) * gain) as f32;
        let mut samples = Vec::new();
        let mut write = |bytes: &[u8]| {
            samples.clear();
            samples.extend(bytes.as_chunks().0.iter().map(scale));
            wav.write(&samples)
        };
        if let Some(mut file) = self.spilled {
            let mut left = file.stream_position().context(NO_SCRATCH)?;
            file.rewind().context(NO_SCRATCH)?;
            let mut block = vec![0; BLOCK_BYTES];
            while left > 0 {
                let block = &mut block[..left.min(BLOCK_BYTES as u64) as usize];
                file.read_exact(block).context(NO_SCRATCH)?;
                write(block)?;
                left -= block.len() as u64;
            }
        }
        self.held.chunks(BLOCK_BYTES).try_for_each(write)
    }
}
