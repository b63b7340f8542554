//! WAV output as a stream.
//!
//! The header is the plain kind, written here: `hound` marks 24-bit mono as the left speaker only.

use std::io::{Seek, Write};

use anyhow::{Result, ensure};

use crate::output::{Output, cannot_write};

/// What a WAV file's 32-bit sizes can count, less the header.
const MAX_DATA_BYTES: u64 = u32::MAX as u64 - 64;
const PCM_FULL_SCALE: f32 = 8_388_608.0;
const OTHER_EXTENSIONS: [&str; 8] = ["aif", "aifc", "aiff", "flac", "m4a", "mp3", "ogg", "opus"];

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    /// Clips at ±1.
    Pcm24,
    Float32,
}

impl Encoding {
    fn bytes(self) -> u16 {
        match self {
            Self::Pcm24 => 3,
            Self::Float32 => 4,
        }
    }
}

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
        let extension = output.path().extension().unwrap_or_default();
        let is_other = OTHER_EXTENSIONS.iter().any(|other| extension.eq_ignore_ascii_case(other));
        ensure!(!is_other, "{}: sound is written as .wav", cannot_write(output.path()));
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
        self.block.resize(samples.len() * usize::from(self.encoding.bytes()), 0);
        match self.encoding {
            Encoding::Pcm24 => fill(&mut self.block, samples, to_pcm24),
            Encoding::Float32 => fill(&mut self.block, samples, f32::to_le_bytes),
        }
        self.data_bytes += self.block.len() as u64;
        self.check_size(self.data_bytes)?;
        Ok(self.output.write_all(&self.block)?)
    }

    /// Completes the file and puts it in place.
    pub fn commit(mut self) -> Result<()> {
        if self.data_bytes % 2 == 1 {
            self.output.write_all(&[0])?;
        }
        self.output.rewind()?;
        self.write_header()?;
        self.output.commit()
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
        let is_float = self.encoding == Encoding::Float32;
        let (data_bytes, frame_bytes) = (self.data_bytes as u32, self.frame_bytes());
        let format = [
            &if is_float { 3u16 } else { 1 }.to_le_bytes()[..],
            &self.channels.to_le_bytes(),
            &self.rate_hz.to_le_bytes(),
            &(self.rate_hz * u32::from(frame_bytes)).to_le_bytes(),
            &frame_bytes.to_le_bytes(),
            &(8 * self.encoding.bytes()).to_le_bytes(),
            // Any format but PCM states the size of its extension, and has a `fact` chunk.
            if is_float { &[0, 0] } else { &[] },
        ]
        .concat();
        let chunk = |name: &[u8], len: u32, body: &[u8]| [name, &len.to_le_bytes(), body].concat();
        let mut body = b"WAVE".to_vec();
        body.extend(chunk(b"fmt ", format.len() as u32, &format));
        if is_float {
            body.extend(chunk(b"fact", 4, &(data_bytes / u32::from(frame_bytes)).to_le_bytes()));
        }
        body.extend(chunk(b"data", data_bytes, &[]));
        let len = body.len() as u32 + data_bytes.next_multiple_of(2);
        Ok(self.output.write_all(&chunk(b"RIFF", len, &body))?)
    }
}

fn fill<const N: usize>(bytes: &mut [u8], samples: &[f32], encode: impl Fn(f32) -> [u8; N]) {
    for (bytes, &sample) in bytes.as_chunks_mut().0.iter_mut().zip(samples) {
        *bytes = encode(sample);
    }
}

fn to_pcm24(sample: f32) -> [u8; 3] {
    // Adding 1.5 × 2^52 leaves the rounded integer in the low bits, with no call to `round`.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    let scaled = (sample * PCM_FULL_SCALE).clamp(-PCM_FULL_SCALE, PCM_FULL_SCALE - 1.0);
    let [low, middle, high, ..] = (f64::from(scaled) + ROUNDER).to_le_bytes();
    [low, middle, high]
}
