//! WAV output as a stream.

use std::io::{Seek, Write};

use anyhow::{Result, ensure};
pub use klattice_core::formats::wav::Encoding;
use klattice_core::formats::wav::MAX_DATA_BYTES;

use super::output::{Finished, Output};

pub struct WavWriter {
    output: Output,
    rate_hz: u32,
    channels: u16,
    encoding: Encoding,
    data_bytes: u64,
    block: Vec<u8>,
}

impl WavWriter {
    pub fn new(output: Output, rate_hz: u32, channels: u16, encoding: Encoding) -> Result<Self> {
        let mut writer = Self { output, rate_hz, channels, encoding, data_bytes: 0, block: vec![] };
        writer.write_header()?;
        Ok(writer)
    }

    pub fn output(&self) -> &Output {
        &self.output
    }

    /// Refuses a length that the file cannot hold, before any work is spent on it.
    pub fn check_room(&self, frames: u64) -> Result<()> {
        self.check_size(frames.saturating_mul(self.frame_bytes().into()))
    }

    /// Appends samples, with the channels interleaved.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        self.encoding.encode(samples, &mut self.block);
        self.data_bytes += self.block.len() as u64;
        self.check_size(self.data_bytes)?;
        Ok(self.output.write_all(&self.block)?)
    }

    pub fn finish(mut self) -> Result<Finished> {
        if self.data_bytes % 2 == 1 {
            self.output.write_all(&[0])?;
        }
        self.output.rewind()?;
        self.write_header()?;
        self.output.finish()
    }

    fn frame_bytes(&self) -> u16 {
        self.channels * self.encoding.bytes()
    }

    fn check_size(&self, data_bytes: u64) -> Result<()> {
        let limit_s = MAX_DATA_BYTES / u64::from(self.frame_bytes()) / u64::from(self.rate_hz);
        ensure!(
            data_bytes <= MAX_DATA_BYTES,
            "the sound is too long: a WAV file holds 4 GiB, which is {limit_s} s at {} Hz",
            self.rate_hz
        );
        Ok(())
    }

    fn write_header(&mut self) -> Result<()> {
        let header = self.encoding.header(self.rate_hz, self.channels, self.data_bytes as u32);
        Ok(self.output.write_all(&header)?)
    }
}
