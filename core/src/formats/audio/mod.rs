//! Audio files as mono samples: WAV and its relatives, AIFF, CAF, AU, SPHERE, FLAC, MP3, M4A and Vorbis.
//!
//! Channels are averaged. A channel that is 30 dB or more below the loudest is left out, so that a
//! voice on one side keeps its level, and one in opposite phase is turned over, so that it does not
//! cancel. Finding those takes a first pass over a file that has several channels.

mod container;
mod downmix;
mod layout;
mod mp3;
mod mp4;
mod packets;
mod source;

use std::io::{Read, Seek};

use super::Error;
use super::error::NO_MEMORY;
use packets::Packets;

/// A whole recording.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Audio {
    /// Samples a second.
    pub rate_hz: u32,
    /// Mono and finite; full scale is ±1.
    pub samples: Vec<f32>,
}

/// Whether the bytes start like an audio file.
pub fn is_audio(bytes: &[u8]) -> bool {
    source::Kind::of(bytes).is_some()
}

/// Reads a whole file. [`Decoder`] gives the same samples in constant memory.
pub fn read(reader: impl Read + Seek + Send + Sync) -> Result<Audio, Error> {
    read_start(reader, f64::INFINITY)
}

/// The same, but it stops soon after `duration_s`, however long the file is.
pub fn read_start(reader: impl Read + Seek + Send + Sync, duration_s: f64) -> Result<Audio, Error> {
    let mut decoder = Decoder::open_start(reader, duration_s)?;
    Ok(Audio { rate_hz: decoder.rate_hz(), samples: decoder.read_to_end()? })
}

/// Adds a block to the samples so far. A recording within the limits can still outgrow the memory.
pub fn append(samples: &mut Vec<f32>, block: &[f32]) -> Result<(), Error> {
    samples.try_reserve(block.len()).map_err(|_| Error::new(NO_MEMORY))?;
    samples.extend_from_slice(block);
    Ok(())
}

/// Reads a file block by block.
pub struct Decoder<'a> {
    packets: Packets<'a>,
    weights: Vec<f32>,
    block: Vec<f32>,
}

impl<'a> Decoder<'a> {
    /// Finds the format from the content. The reader needs no buffer of its own.
    pub fn open(reader: impl Read + Seek + Send + Sync + 'a) -> Result<Self, Error> {
        Self::open_start(reader, f64::INFINITY)
    }

    fn open_start(mut reader: impl source::Bytes + 'a, duration_s: f64) -> Result<Self, Error> {
        let weights = downmix::weights(Packets::open(&mut reader, duration_s)?)?;
        Ok(Self { packets: Packets::open(reader, duration_s)?, weights, block: Vec::new() })
    }

    /// Takes one channel alone, counted from 0. A file with fewer gives its last.
    pub fn take_channel(&mut self, channel: usize) {
        let channel = channel.min(self.weights.len() - 1);
        for (index, weight) in self.weights.iter_mut().enumerate() {
            *weight = f32::from(index == channel);
        }
    }

    /// Samples a second.
    pub fn rate_hz(&self) -> u32 {
        self.packets.header.rate_hz
    }

    /// How much has been read, from 0 to 1. It stays 0 if the file does not state its length.
    pub fn progress(&self) -> f64 {
        let stated = self.packets.header.frames.filter(|&frames| frames > 0);
        stated.map_or(0.0, |frames| (self.packets.frames_read as f64 / frames as f64).min(1.0))
    }

    /// All the mono samples that are left.
    pub fn read_to_end(&mut self) -> Result<Vec<f32>, Error> {
        let mut samples = Vec::new();
        while let Some(block) = self.next_block()? {
            append(&mut samples, block)?;
        }
        Ok(samples)
    }

    /// The next mono samples, at least one, or `None` at the end.
    pub fn next_block(&mut self) -> Result<Option<&[f32]>, Error> {
        let Some(interleaved) = self.packets.next()? else { return Ok(None) };
        if self.weights.len() == 1 {
            return Ok(Some(interleaved));
        }
        let mix = |frame: &[f32]| frame.iter().zip(&self.weights).map(|(x, w)| x * w).sum::<f32>();
        self.block.clear();
        self.block.extend(interleaved.chunks_exact(self.weights.len()).map(mix));
        Ok(Some(&self.block))
    }
}
